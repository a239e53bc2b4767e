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

#[test]
fn supporting_lines_keep_both_ends_of_a_flat_set() {
    for seed in 0..200 {
        let random = &mut Random::new(seed, 0);
        let line = set(random, 1, 6, 2);
        let scale = unit_scale(norms(line.generators.row(0)).sum);
        let [x, y] = [1.0, random.signed()]
            .map(|slope| line.generators.row(0).iter().map(|g| g * scale * slope).collect::<Vec<_>>());
        let polygon = convex_hull(supporting_polygon(&mut line.solver(), &x, &y, 4096));
        let drawn = polygon.iter().map(|point| Interval::point(point[0])).reduce(Interval::hull).unwrap();
        assert!(drawn.width() > line.solver().range(&x).width() - 1e-9, "seed {seed}");
    }
}
