//! The parametric simplex: the objective turns through a full circle, one vertex for each step.
//!
//! A quarter turn maximises `(p + λ·q)ᵀξ` as `λ` grows from 0, where `p` and `q` are two neighbours among
//! `x`, `y`, `−x` and `−y`. The basis changes at the least `λ` at which a reduced cost `d_j(p) + λ·d_j(q)`
//! changes its sign. Variable `j` then leaves its bound, and the point moves along one edge.

use super::certificate::Constraints;
use super::tableau::Tableau;
use crate::cancel;
use crate::matrix::kernels::{norms, zeros};

/// An edge shorter than this share of the objectives' size is a rounding error.
const SHORTEST_EDGE: f64 = 1e-14;
/// How far a basic variable may pass its bound, for the sake of a larger pivot.
const HARRIS_TOLERANCE: f64 = 1e-12;
/// The drift from the constraints, the start or a certified extreme, at which the result is rejected.
const MOST_DRIFT: f64 = 1e-8;

/// Walks anticlockwise around the image of the box under `(x, y)`, from a maximiser of `x`.
pub fn walk(
    tableau: &mut Tableau,
    constraints: &mut Constraints,
    x: &[f64],
    y: &[f64],
) -> Option<Vec<[f64; 2]>> {
    let width = tableau.sides.len();
    let most_steps = 1000 + 40 * width * (1 + tableau.basic.len());
    let size = norms(x).largest.max(norms(y).largest);
    let mut slopes = [zeros(width), zeros(width)];
    let mut points = Vec::new();
    let mut steps = 0;
    // Each quarter turn blends one axis into the next, until that one is at its maximum.
    for (from, from_sign, to_sign) in [(0, 1.0, 1.0), (1, 1.0, -1.0), (0, -1.0, -1.0), (1, -1.0, 1.0)] {
        tableau.price(x, &mut slopes[0]);
        tableau.price(y, &mut slopes[1]);
        let mut point = [tableau.value(x), tableau.value(y)];
        points.push(point);
        loop {
            let (old, new) = ((&slopes[from][..], from_sign), (&slopes[1 - from][..], to_sign));
            let Some(column) = next_edge(&tableau.sides, old, new, SHORTEST_EDGE * size) else {
                break;
            };
            let edge = [0, 1].map(|axis| -tableau.sides[column] * slopes[axis][column]);
            let (length, blocker) = ratio_test(tableau, column);
            match blocker {
                None => tableau.flip(column),
                Some((row, side)) => {
                    tableau.exchange(row, column, side);
                    slopes.iter_mut().for_each(|slopes| tableau.update_costs(slopes, column));
                }
            }
            if length > 0.0 {
                point = [0, 1].map(|axis| point[axis] + length * edge[axis]);
                points.push(point);
            }
            steps += 1;
            if steps > most_steps || (steps % 64 == 0 && cancel::requested()) {
                return None;
            }
        }
        let vertex = tableau.point();
        // A tiny pivot can spoil the slopes, and so the points, while the vertex stays sound.
        let position_error = (tableau.value(x) - point[0]).abs() + (tableau.value(y) - point[1]).abs();
        let objective: Vec<f64> = [y, x][from].iter().map(|g| to_sign * g).collect();
        let error = position_error + duality_gap(tableau, constraints, &objective);
        let drifts = [constraints.violation(&vertex), norms(&vertex).largest - 1.0, error / size.max(1e-300)];
        if !drifts.iter().all(|drift| *drift <= MOST_DRIFT) {
            return None;
        }
    }
    let closes = (tableau.value(x) - points[0][0]).abs() <= MOST_DRIFT * size;
    closes.then_some(points)
}

/// How far the maximum of `objective` may lie beyond the current vertex. Between nearly parallel
/// constraints, rounding can make a vertex in the middle of the set look like its end.
fn duality_gap(tableau: &mut Tableau, constraints: &mut Constraints, objective: &[f64]) -> f64 {
    let (mut reduced, mut multipliers) = (zeros(tableau.sides.len()), zeros(tableau.basic.len()));
    tableau.price(objective, &mut reduced);
    tableau.multipliers(objective, &reduced, &mut multipliers);
    (constraints.upper_bound(objective, &multipliers).certified() - tableau.value(objective)).abs()
}

/// The edge that gains on the `new` objective for the least loss on the `old` one.
fn next_edge(
    sides: &[f64],
    (old, old_sign): (&[f64], f64),
    (new, new_sign): (&[f64], f64),
    shortest: f64,
) -> Option<usize> {
    let (mut best, mut least) = (None, f64::INFINITY);
    for (column, ((side, old), new)) in sides.iter().zip(old).zip(new).enumerate() {
        let gain = -side * new_sign * new;
        let ratio = if gain > shortest { side * old_sign * old / gain } else { f64::INFINITY };
        if ratio < least {
            (best, least) = (Some(column), ratio);
        }
    }
    best
}

/// How far the variable of `column` can leave its bound, and the row and bound that stop it.
///
/// This is Harris's test: among the rows that block at nearly the same point, the largest pivot.
fn ratio_test(tableau: &Tableau, column: usize) -> (f64, Option<(usize, f64)>) {
    let side = tableau.sides[column];
    let rows = || {
        let states = tableau.basic.iter().zip(&tableau.basic_values);
        states.zip(tableau.entries.column(column)).map(move |((variable, value), entry)| {
            let direction = (entry * side).signum();
            let distance = (variable.limit() - direction * value).max(0.0);
            (distance, entry.abs(), direction * variable.limit())
        })
    };
    let most_length =
        rows().map(|(distance, rate, _)| (distance + HARRIS_TOLERANCE) / rate).fold(2.0, f64::min);
    if most_length >= 2.0 {
        return (2.0, None);
    }
    let blocking = rows().enumerate().filter(|(_, (distance, rate, _))| *distance <= most_length * rate);
    match blocking.max_by(|(_, a), (_, b)| a.1.total_cmp(&b.1)) {
        Some((row, (distance, rate, bound))) => (distance / rate, Some((row, bound))),
        None => (2.0, None),
    }
}
