//! The dual simplex, with steepest-edge pricing and the bound-flipping ratio test.
//!
//! The tableau `T` is optimal for its reduced costs `d`, but a basic value `β_i` may be out of bounds.
//! One iteration has three parts:
//!
//! 1. The leaving row `i` has the largest `violation_i² / (1 + |T_i|²)`.
//! 2. Each nonbasic variable that can lessen the violation has the breakpoint `|d_j / T_ij|`. In that
//!    order they flip to their other bound, and each flip lessens the violation by `2·|T_ij|`.
//! 3. The first one whose flip would remove the violation enters the basis instead.
//!
//! If all of them flip and a violation remains, row `i` is a candidate for a proof of emptiness.

use multiversion::multiversion;

use super::certificate::Constraints;
use super::tableau::{Tableau, perturb};
use crate::cancel;
use crate::matrix::kernels::{least, squared_length};

/// A violation counts if it exceeds this share of its row's length.
const FEASIBILITY: f64 = 1e-14;
/// No pivot is smaller than this share of its row's length: it could be a rounding error.
const SMALLEST_PIVOT: f64 = 1e-13;
/// A smaller pivot gives way to a larger one of the same cost.
const SAFE_PIVOT: f64 = 1e-3;
/// The tolerance grows tenfold after each round of iterations. After this many, the solver gives up.
const MOST_ROUNDS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Optimal,
    /// Optimal, after overlooking a violation that is too small to certify.
    Marginal,
    /// A certificate proves that no point meets the constraints.
    Empty,
    Stalled,
}

/// Restores primal feasibility, keeping the tableau optimal for its costs.
#[multiversion(targets("x86_64+avx2"))]
pub fn optimize(tableau: &mut Tableau, constraints: &mut Constraints) -> Outcome {
    let most_iterations = 30 + 6 * tableau.basic.len();
    let (mut tolerance, mut success) = (FEASIBILITY, Outcome::Optimal);
    for _ in 0..MOST_ROUNDS {
        for iteration in 0..most_iterations {
            let Some((row, length)) = leaving_row(tableau, tolerance) else { return success };
            if !restore_feasibility(tableau, row, length, tolerance) {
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

/// The row whose basic variable is furthest out of bounds for the length of its edge, and that length.
#[inline(always)]
fn leaving_row(tableau: &Tableau, tolerance: f64) -> Option<(usize, f64)> {
    let (mut worst, mut worst_score) = (None, tolerance * tolerance);
    for (row, (variable, value)) in tableau.basic.iter().zip(&tableau.basic_values).enumerate() {
        let violation = value.abs() - variable.limit();
        // No edge is shorter than 1, so most rows need not be measured.
        if violation * violation.abs() > worst_score {
            let squared = 1.0 + squared_length(tableau.entries.row(row));
            if violation * violation > worst_score * squared {
                (worst, worst_score) = (Some((row, squared)), violation * violation / squared);
            }
        }
    }
    worst.map(|(row, squared)| (row, squared.sqrt()))
}

/// The low bits of a breakpoint hold its column, so that one vector minimum finds both.
const COLUMN_BITS: u64 = 0xffff;

fn column_of(breakpoint: f64) -> usize {
    (breakpoint.to_bits() & COLUMN_BITS) as usize
}

/// Moves the basic variable of `row` to the bound that it violates. Nonbasic variables flip in
/// the order of their cost, until one would overshoot and enters the basis instead.
///
/// Returns `false` if flipping all of them is not enough.
#[inline(always)]
fn restore_feasibility(tableau: &mut Tableau, row: usize, length: f64, tolerance: f64) -> bool {
    let direction = tableau.basic_values[row].signum();
    let bound = direction * tableau.basic[row].limit();
    let columns = tableau.entries.row(row).iter().zip(&tableau.sides).zip(&tableau.reduced_costs);
    for (column, (breakpoint, ((entry, side), cost))) in
        tableau.breakpoints.iter_mut().zip(columns).enumerate()
    {
        let rate = -direction * entry * side;
        let ratio = cost * side / rate;
        let ratio = if ratio > 1e-300 { ratio } else { 1e-300 };
        let tagged = f64::from_bits(ratio.to_bits() & !COLUMN_BITS | column as u64 & COLUMN_BITS);
        *breakpoint = if rate > SMALLEST_PIVOT * length && ratio < 1e300 { tagged } else { f64::INFINITY };
    }
    loop {
        let cheapest = least(&tableau.breakpoints);
        let column = column_of(cheapest);
        if tableau.breakpoints.get(column).is_none_or(|own| *own != cheapest || own.is_infinite()) {
            return false;
        }
        let violation = direction * (tableau.basic_values[row] - bound);
        let size = tableau.entries[(row, column)].abs();
        if 2.0 * size >= violation - tolerance * length {
            let column = if size < SAFE_PIVOT { largest_tied_pivot(tableau, row, cheapest) } else { column };
            tableau.exchange(row, column, bound);
            return true;
        }
        tableau.flip(column);
        tableau.breakpoints[column] = f64::INFINITY;
    }
}

/// The column with the largest pivot among those that cost no more than `cheapest`, to rounding.
#[cold]
fn largest_tied_pivot(tableau: &Tableau, row: usize, cheapest: f64) -> usize {
    const COST_NOISE: f64 = 1e-14;
    let candidates =
        || tableau.breakpoints.iter().zip(tableau.entries.row(row)).filter(|(ratio, _)| ratio.is_finite());
    let most_ratio =
        candidates().map(|(ratio, entry)| ratio + COST_NOISE / entry.abs()).fold(f64::INFINITY, f64::min);
    let largest = candidates()
        .filter(|(ratio, _)| **ratio <= most_ratio)
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    column_of(largest.map_or(cheapest, |(ratio, _)| *ratio))
}
