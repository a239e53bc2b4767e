use super::*;
use crate::testing::{Random, oracle_maximum, set, vector};

#[test]
fn the_simplex_agrees_with_minilp() {
    for seed in 0..300 {
        let random = &mut Random::new(seed, 0);
        let (generators, constraints) = (2 + random.below(30), random.below(12));
        let set = set(random, 1, generators, constraints.min(generators - 1));
        let (a, b) = set.constraints();
        let mut solver = Solver::new(a, b);
        assert!(!solver.is_empty(), "seed {seed}");
        for _ in 0..8 {
            let objective = vector(random, generators);
            let (ours, theirs) = (solver.maximize(&objective), oracle_maximum(a, b, &objective).unwrap());
            assert!((ours - theirs).abs() < 1e-7, "seed {seed}: {ours} against {theirs}");
        }
    }
}

#[test]
fn bounds_do_not_depend_on_the_scale_of_rows_or_objectives() {
    for seed in 0..100 {
        let random = &mut Random::new(seed, 0);
        let set = set(random, 1, 20, 6);
        let (mut a, mut b) = (set.constraints().0.clone(), set.constraints().1.to_vec());
        let expected = Solver::new(&a, &b).maximize(set.generators().row(0));
        for (i, value) in b.iter_mut().enumerate() {
            let scale = 10_f64.powi(random.below(60) as i32 - 30);
            a.scale_row(i, scale);
            *value *= scale;
        }
        let objective: Vec<f64> = set.generators().row(0).iter().map(|g| g * 1e-20).collect();
        assert!((Solver::new(&a, &b).maximize(&objective) * 1e20 - expected).abs() < 1e-9, "seed {seed}");
    }
}

#[test]
fn emptiness_agrees_with_minilp() {
    let mut empty = 0;
    for seed in 0..300 {
        let random = &mut Random::new(seed, 0);
        let a = crate::testing::matrix(random, 4, 8);
        let b: Vec<f64> = vector(random, 4).iter().map(|value| 3.0 * value).collect();
        let is_empty = Solver::new(&a, &b).is_empty();
        assert_eq!(is_empty, oracle_maximum(&a, &b, &[1.0; 8]).is_none(), "seed {seed}");
        empty += usize::from(is_empty);
    }
    assert!((50..250).contains(&empty));
}

#[test]
fn a_box_that_is_met_only_at_a_corner_is_not_empty() {
    for seed in 0..200 {
        let random = &mut Random::new(seed, 0);
        let corner: Vec<f64> = vector(random, 6).iter().map(|x| x.signum()).collect();
        let a = crate::testing::matrix(random, 9, 6);
        let mut solver = Solver::new(&a, &a.apply(&corner));
        assert!(!solver.is_empty(), "seed {seed}");
        let objective = vector(random, 6);
        let (range, value) = (solver.range(&objective), crate::matrix::kernels::dot(&objective, &corner));
        assert!(range.contains(value) && range.width() < 1e-9, "seed {seed}: {range:?} against {value}");
    }
}

#[test]
fn any_multipliers_give_a_valid_bound_and_minilp_gives_good_ones() {
    for seed in 0..50 {
        let random = &mut Random::new(seed, 0);
        let set = set(random, 1, 14, 5);
        let ((a, b), objective) = (set.constraints(), set.generators().row(0));
        let mut constraints = Constraints::scaled(a, b);
        let maximum = oracle_maximum(a, b, objective).unwrap();
        assert!(constraints.upper_bound(objective, &vector(random, 5)).certified() >= maximum - 1e-9);
        let multipliers = general::box_multipliers(&constraints.a, &constraints.b, objective).unwrap();
        assert!(
            (constraints.upper_bound(objective, &multipliers).certified() - maximum).abs() < 1e-7,
            "seed {seed}"
        );
    }
}
