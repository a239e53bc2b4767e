//! Generator reduction onto a fan of directions, for zonotopes with very many similar generators.
//!
//! A generator between two kept directions is a sum of multiples of both, which loses only the
//! square of their angle. Absorbing it into one fixed parallelotope loses the angle itself.
//!
//! With unit directions `u_j`, each generator is written `g = α·u_j + β·u_l + r`. The length along
//! `u_j` then grows by `|α|`, that along `u_l` by `|β|`, and a box by the residual `|r|`. The pair is
//! chosen to make `|α| + |β| + √n·|r|₂` small, where `n` is the dimension.

use crate::matrix::kernels::{add_scaled, dot, row_products, zeros};
use crate::matrix::{Matrix, unit_scale};

/// Directions with a squared sine below this are one.
const PARALLEL: f64 = 1e-8;

/// Generators of a larger zonotope: at most `directions` of them, and one for each axis.
pub fn condense(generators: &Matrix, directions: usize) -> Matrix {
    let height = generators.height();
    let sums = generators.row_sums();
    let scales: Vec<f64> = sums.iter().map(|sum| unit_scale(*sum)).collect();
    let columns = Matrix::from_fn(generators.width(), height, |j, i| generators[(i, j)] * scales[i]);
    let fan = spread_directions(&columns, directions);
    let cosines = fan.times(&fan.transposed());

    let (mut lengths, mut boxed) = (zeros(fan.height()), zeros(height));
    let (mut projections, mut residual) = (zeros(fan.height()), zeros(height));
    for column in columns.rows() {
        row_products(&fan, column, &mut projections);
        residual.copy_from_slice(column);
        for (j, weight) in
            best_pair(&projections, &cosines, dot(column, column), height).into_iter().flatten()
        {
            add_scaled(&mut residual, -weight, fan.row(j));
            lengths[j] += weight.abs();
        }
        boxed.iter_mut().zip(&residual).for_each(|(boxed, residual)| *boxed += residual.abs());
    }
    let rounding = (generators.width() + 4) as f64 * f64::EPSILON;
    let kept = |i: usize, j: usize| fan[(j, i)] * lengths[j];
    let side =
        |i: usize| boxed[i] + rounding * (0..fan.height()).fold(boxed[i], |sum, j| sum + kept(i, j).abs());
    Matrix::from_fn(height, fan.height() + height, |i, j| match j.checked_sub(fan.height()) {
        None => kept(i, j) / scales[i],
        Some(axis) if axis == i => side(i) / scales[i],
        Some(_) => 0.0,
    })
}

/// Unit vectors along some of the rows: each time, the row with the largest distance from the lines of
/// those already taken.
fn spread_directions(columns: &Matrix, count: usize) -> Matrix {
    let squares: Vec<f64> = columns.rows().map(|column| dot(column, column)).collect();
    let (mut fan, mut squared_distances) = (Matrix::with_room(count, columns.width()), squares.clone());
    while fan.height() < count {
        let is_new = |&j: &usize| squared_distances[j] > PARALLEL * squares[j] && squares[j].is_normal();
        let Some(next) = (0..squared_distances.len())
            .filter(is_new)
            .max_by(|&a, &b| squared_distances[a].total_cmp(&squared_distances[b]))
        else {
            break;
        };
        fan.push_row(columns.row(next));
        fan.scale_row(fan.height() - 1, squares[next].sqrt().recip());
        for ((distance, square), column) in squared_distances.iter_mut().zip(&squares).zip(columns.rows()) {
            *distance = distance.min(square - dot(column, fan.row(fan.height() - 1)).powi(2));
        }
    }
    fan
}

/// The nearest direction and at most one more, with weights, that stand in for a generator at the
/// least cost. `projections` holds its product with each direction, and `square` its squared length.
fn best_pair(projections: &[f64], cosines: &Matrix, square: f64, height: usize) -> [Option<(usize, f64)>; 2] {
    let Some(first) =
        (0..projections.len()).max_by(|&a, &b| projections[a].abs().total_cmp(&projections[b].abs()))
    else {
        return [None; 2];
    };
    // A residual `r` goes into a box, whose half-widths sum to `|r|₁ ≤ √n·|r|₂`.
    let box_cost = |squared_residual: f64| (height as f64 * squared_residual.max(0.0)).sqrt();
    let (projection, squared_residual) = (projections[first], square - projections[first].powi(2));
    let (mut best, mut least) =
        ([Some((first, projection)), None], projection.abs() + box_cost(squared_residual));
    for (second, (&cosine, &other)) in cosines.row(first).iter().zip(projections).enumerate() {
        let (sine_squared, across) = (1.0 - cosine * cosine, other - cosine * projection);
        if sine_squared > PARALLEL {
            let weight = across / sine_squared;
            let cost = (projection - cosine * weight).abs()
                + weight.abs()
                + box_cost(squared_residual - weight * across);
            if cost < least {
                (best, least) = ([Some((first, projection - cosine * weight)), Some((second, weight))], cost);
            }
        }
    }
    best
}
