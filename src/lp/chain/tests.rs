use super::*;
use crate::testing::{Random, matrix, oracle_maximum, vector};

/// A random chain over three coordinates, and its rows written out over all the weights.
fn random_chain(random: &mut Random, offset: f64) -> (Chain, Matrix, Vec<f64>) {
    const DIMENSION: usize = 3;
    const WIDTH: usize = 100;
    let start: Vec<Interval> =
        (0..DIMENSION).map(|_| Interval::point(0.1 * random.signed()).widened(1.0)).collect();
    let mut chain = Chain::new(start.clone());
    // Each coordinate as its coefficients, and then a constant.
    let entry = |i: usize, j: usize| {
        if j == WIDTH { start[i].midpoint() } else { f64::from(i == j) * start[i].radius() }
    };
    let (mut point, mut rows) = (Matrix::from_fn(DIMENSION, WIDTH + 1, entry), Matrix::zeros(0, WIDTH + 1));
    for _ in 0..1 + random.below(12) {
        let (shared, constraints, moves) = (random.below(3), random.below(3), 2 * random.below(2));
        let link = Link {
            rows: matrix(random, constraints + moves, DIMENSION + shared),
            own: (0..constraints + moves).map(|_| 0.3 + 0.2 * random.signed()).collect(),
            centers: vector(random, constraints + moves).iter().map(|center| offset * center).collect(),
            constraints,
        };
        let weights = chain.push(&link, &point.row_sums());
        let mut images = link.rows.times(
            &point.above(&Matrix::from_fn(shared, WIDTH + 1, |i, j| f64::from(j == weights.start + i))),
        );
        for i in 0..constraints + moves {
            images[(i, weights.end + i)] += link.own[i];
            images[(i, WIDTH)] += link.centers[i];
        }
        rows = rows.above(&images.select_rows(0..constraints));
        point.paste(0, 0, &images.select_rows(constraints..constraints + moves));
    }
    let a = Matrix::from_fn(rows.height(), chain.weight_count, |i, j| rows[(i, j)]);
    (chain, a, rows.column(WIDTH).map(|constant| -constant).collect())
}

#[test]
fn a_chain_agrees_with_minilp() {
    let (random, mut empty) = (&mut Random::new(0, 0), 0);
    for round in 0..300 {
        let (chain, a, b) = random_chain(random, [0.2, 1.5][round % 2]);
        let objective = Objective { coordinate: random.below(3), sign: [1.0, -1.0][random.below(2)] };
        let costs: Vec<f64> =
            (0..a.width()).map(|j| objective.sign * f64::from(j == objective.coordinate)).collect();
        let Optimum { bound, weights } = chain.maximize(objective, 1e-6, 2.0);
        let Some(exact) = oracle_maximum(&a, &b, &costs) else {
            assert!(
                bound < -1.0 && chain.contract((0..3).flat_map(Objective::ends_of), 0.0, &mut 0).is_none(),
                "round {round}: {bound}"
            );
            empty += 1;
            continue;
        };
        assert!((-1e-9..1e-5).contains(&(bound - exact)), "round {round}: {bound}, not {exact}");
        let weights = weights.unwrap();
        assert!(a.apply(&weights).iter().zip(&b).all(|(value, b)| (value - b).abs() < 1e-6), "round {round}");
    }
    assert!((30..200).contains(&empty), "{empty}");
}
