//! The dual simplex, with steepest-edge pricing and the bound-flipping ratio test.

use super::certificate::Constraints;
use super::tableau::{Tableau, perturb};
use crate::cancel;

/// A violation counts if it exceeds this share of its row's length.
const FEASIBILITY: f64 = 1e-14;
/// No pivot is smaller than this share of its row's length: it could be a rounding error.
const SMALLEST_PIVOT: f64 = 1e-13;
/// After this many rounds of loosening, the solver gives up.
const MOST_ROUNDS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Optimal,
    /// Optimal, after overlooking a violation that is too small to certify.
    Marginal,
    /// Certified.
    Empty,
    Stalled,
}

/// Restores primal feasibility, keeping the tableau optimal for its costs.
pub fn optimize(tableau: &mut Tableau, constraints: &mut Constraints) -> Outcome {
    let patience = 30 + 6 * tableau.basic.len();
    let (mut tolerance, mut success) = (FEASIBILITY, Outcome::Optimal);
    for _ in 0..MOST_ROUNDS {
        for iteration in 0..patience {
            let Some(row) = worst_row(tableau, tolerance) else { return success };
            if !repair(tableau, row, tolerance) {
                if constraints.proves_empty(&tableau.row_combination(row)) {
                    return Outcome::Empty;
                }
                // Infeasible only by rounding: move the problem instead of the vertex.
                success = Outcome::Marginal;
                let limit = tableau.basic[row].limit();
                tableau.basic_values[row] = tableau.basic_values[row].clamp(-limit, limit);
            }
            if iteration % 16 == 15 && cancel::requested() {
                return Outcome::Stalled;
            }
        }
        // Probably cycling on a degenerate vertex, which perturbed costs do not have.
        tolerance *= 10.0;
        perturb(&mut tableau.reduced_costs, &tableau.sides, tolerance);
    }
    Outcome::Stalled
}

/// The row whose basic variable is furthest out of bounds, for the length of its edge.
fn worst_row(tableau: &Tableau, tolerance: f64) -> Option<usize> {
    let (mut worst, mut worst_score) = (None, tolerance * tolerance);
    let rows = tableau.basic.iter().zip(&tableau.basic_values).zip(&tableau.row_lengths);
    for (row, ((variable, value), length)) in rows.enumerate() {
        let violation = value.abs() - variable.limit();
        let score = violation * violation.abs() / (1.0 + length);
        if score > worst_score {
            (worst, worst_score) = (Some(row), score);
        }
    }
    worst
}

/// Moves the basic variable of `row` to the bound that it violates. Nonbasic variables flip in
/// the order of their cost, until one would overshoot and enters the basis instead.
///
/// Returns `false` if flipping all of them is not enough.
fn repair(tableau: &mut Tableau, row: usize, tolerance: f64) -> bool {
    let direction = tableau.basic_values[row].signum();
    let bound = direction * tableau.basic[row].limit();
    let length = (1.0 + tableau.row_lengths[row]).sqrt();

    let mut count = 0;
    let columns = tableau.entries.row(row).iter().zip(&tableau.sides).zip(&tableau.reduced_costs);
    for (column, ((entry, side), cost)) in columns.enumerate() {
        let relief = -direction * entry * side;
        // Written without a branch, which would be mispredicted every other time.
        tableau.breakpoints[count] = (cost * side / relief, column);
        count += usize::from(relief > SMALLEST_PIVOT * length);
    }

    while count > 0 {
        let cheapest = cheapest(&tableau.breakpoints[..count]);
        let column = tableau.breakpoints[cheapest].1;
        let violation = direction * (tableau.basic_values[row] - bound);
        if 2.0 * tableau.entries[(row, column)].abs() >= violation - tolerance * length {
            let column = sturdiest_tie(tableau, row, cheapest, count);
            tableau.exchange(row, column, bound);
            return true;
        }
        tableau.flip(column);
        count -= 1;
        tableau.breakpoints.swap(cheapest, count);
    }
    false
}

fn cheapest(breakpoints: &[(f64, usize)]) -> usize {
    let (mut cheapest, mut least) = (0, f64::INFINITY);
    for (i, &(ratio, _)) in breakpoints.iter().enumerate() {
        cheapest = if ratio < least { i } else { cheapest };
        least = if ratio < least { ratio } else { least };
    }
    cheapest
}

/// The column of breakpoint `chosen`, unless its pivot is small and a larger one costs the same.
fn sturdiest_tie(tableau: &Tableau, row: usize, chosen: usize, count: usize) -> usize {
    const STURDY: f64 = 1e-3;
    const COST_NOISE: f64 = 1e-14;
    let size = |column: usize| tableau.entries[(row, column)].abs();
    let (ratio, column) = tableau.breakpoints[chosen];
    if size(column) >= STURDY {
        return column;
    }
    let candidates = &tableau.breakpoints[..count];
    let reach = (candidates.iter())
        .map(|&(ratio, column)| ratio + COST_NOISE / size(column))
        .fold(f64::INFINITY, f64::min)
        .max(ratio);
    let ties = candidates.iter().filter(|(ratio, _)| *ratio <= reach).map(|(_, column)| *column);
    ties.max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(column)
}
