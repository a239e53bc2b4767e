use super::*;
use crate::testing::{Random, set};

#[test]
fn supporting_lines_find_the_same_area_as_the_walk() {
    for seed in 0..100 {
        let random = &mut Random::new(seed, 0);
        let constraints = 1 + random.below(8);
        let generators = constraints + 1 + random.below(30);
        let set = set(random, 2, generators, constraints);
        let offsets =
            supporting_polygon(&mut set.solver(), set.generators.row(0), set.generators.row(1), 4096);
        let (lines, walk) = (Outline { origin: [0.0; 2], offsets }.area(), set.outline(0, 1).unwrap().area());
        assert!((lines - walk).abs() < 1e-7 * (1.0 + walk), "seed {seed}: {lines} against {walk}");
    }
}
