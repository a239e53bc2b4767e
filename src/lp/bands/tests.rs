use super::*;
use crate::matrix::Matrix;
use crate::testing::{Random, matrix, oracle_maximum, vector};

/// Rows whose bands are about `miss` away from a common point. The last columns are weak, as monomials are.
fn random_rows(random: &mut Random, height: usize, miss: f64) -> (Matrix, Vec<Interval>) {
    let (width, size) = (2 + random.below(8), [1.0, 300.0][random.below(2)]);
    let dense = matrix(random, height, width);
    let a = Matrix::from_fn(height, width, |i, j| dense[(i, j)] * if j < 3 { size } else { 0.3 });
    let values = a.apply(&vector(random, width));
    let band =
        |value: &f64| Interval::point(value + miss * random.signed()).widened(0.3 * random.signed().abs());
    let bands = values.iter().map(band).collect();
    (a, bands)
}

fn program(a: &Matrix, bands: &[Interval], kind: RowKind) -> Program {
    let mut program = Program::new(bands.iter().map(|band| (*band, kind)));
    (0..a.width()).for_each(|j| program.push_column(0, a.column(j), j < 3));
    program
}

fn exact_maximum(a: &Matrix, bands: &[Interval], rows: &[usize], objective: &[f64]) -> f64 {
    let radii = Matrix::from_fn(rows.len(), rows.len(), |i, j| f64::from(i == j) * bands[rows[i]].radius());
    let middles: Vec<f64> = rows.iter().map(|&i| bands[i].midpoint()).collect();
    let costs = [objective, &vec![0.0; rows.len()]].concat();
    oracle_maximum(&a.select_rows(rows.iter().copied()).beside(&radii), &middles, &costs)
        .unwrap_or(f64::NEG_INFINITY)
}

/// Counts the bounds that are not within 1% of the exact one, none of which may be below it.
fn count_loose(bounds: impl Iterator<Item = (f64, f64)>) -> usize {
    let checked =
        bounds.inspect(|(bound, exact)| assert!(*bound >= exact - 1e-8, "{bound} is below {exact}"));
    checked.filter(|(bound, exact)| *bound > exact + 0.02).count()
}

#[test]
fn hard_rows_agree_with_minilp() {
    let random = &mut Random::new(0, 0);
    let bounds = (0..400).map(|round| {
        let (a, bands) = random_rows(random, 3 + round % 20, [0.05, 0.3][round % 2]);
        let objective = vector(random, 2);
        let exact = exact_maximum(
            &a,
            &bands,
            &Vec::from_iter(0..bands.len()),
            &[&objective[..], &vec![0.0; a.width() - 2]].concat(),
        );
        (Solver::new(&program(&a, &bands, RowKind::Hard), 1.0).maximize(&objective).bound, exact)
    });
    let loose = count_loose(bounds);
    assert!(loose <= 8, "{loose}");
}

#[test]
fn omitting_rows_agrees_with_trying_every_pair() {
    let random = &mut Random::new(1, 0);
    for most_solves in [0, 1000] {
        let bounds = (0..60).map(|_| {
            let ((a, bands), height) = (random_rows(random, 9, 0.3), 9);
            let objective = vector(random, a.width());
            let pairs = (0..height).flat_map(|i| {
                (0..i).map(move |j| Vec::from_iter((0..height).filter(|l| ![i, j].contains(l))))
            });
            let exact = pairs
                .map(|rows| exact_maximum(&a, &bands, &rows, &objective))
                .fold(f64::NEG_INFINITY, f64::max);
            let program = program(&a, &bands, RowKind::Omissible);
            (
                Solver::new(&program, 1.0).maximize_omitting(&objective, 2, f64::INFINITY, most_solves).bound,
                exact,
            )
        });
        let loose = count_loose(bounds);
        assert!(loose <= 3 || most_solves == 0, "{loose}");
    }
}

/// A point within the budget is a proof that no valid bound is lower, so the two pin the maximum.
#[test]
fn soft_rows_give_a_bound_that_a_point_within_the_budget_nearly_meets() {
    let random = &mut Random::new(2, 0);
    let bounds = (0..300).map(|round| {
        let (a, bands) = random_rows(random, 5 + round % 40, 1.0);
        let cost = |u: &[f64]| {
            a.apply(u).iter().zip(&bands).map(|(v, band)| (v - band.clamp(*v)).powi(2)).sum::<f64>()
        };
        let program = program(&a, &bands, RowKind::Soft);
        let mut solver = Solver::new(&program, 1.0);
        let (least, center) = (solver.least_cost(&[], f64::INFINITY, 1e-3), solver.point().to_vec());
        assert!((0.0..0.01).contains(&(cost(&center) - least)), "round {round}: {least}, {}", cost(&center));
        let (budget, objective) = (cost(&center) + 1.0, vector(random, 2));
        let bound = solver.maximize_within(&objective, &[], budget, 1e-3, f64::INFINITY).bound;
        let inside: Vec<f64> = solver.point().iter().zip(&center).map(|(u, c)| u + 0.002 * (c - u)).collect();
        assert!(cost(&inside) <= budget, "round {round}");
        (bound, dot(&objective, &inside))
    });
    assert_eq!(count_loose(bounds), 0);
}
