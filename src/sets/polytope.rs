//! Constrained zonotopes from half-spaces.

use super::ConstrainedZonotope;
use crate::interval::Interval;
use crate::lp::general::{self, Failure};
use crate::matrix::kernels::{dot, norms};
use crate::matrix::{Matrix, unit_scale};

/// Why half-spaces do not describe a usable set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PolytopeError {
    Empty,
    Unbounded { variable: usize },
    Numerical,
}

impl ConstrainedZonotope {
    /// The bounded polytope `{z : a·z ≤ b}`: its bounding box, with one slack generator and one
    /// constraint for each half-space that cuts the box.
    pub(crate) fn from_halfspaces(a: &Matrix, b: &[f64]) -> Result<Self, PolytopeError> {
        // `minilp` certifies nothing, so its box is only a start. The polytope is convex: if the
        // certified hull of its part within a larger box is strictly inside, that part is all.
        let mut outer = estimate_box(a, b)?;
        for attempt in 0..8 {
            let margin =
                |side: &Interval| side.width() + 1e-9 * 10_f64.powi(attempt) * side.magnitude() + 1e-100;
            outer = outer.iter().map(|side| side.widened(margin(side))).collect();
            let part = Self::cut_box(&outer, a, b, 0.0);
            if part.is_empty() {
                continue;
            }
            let hull = part.interval_hull();
            let is_inside = |(inner, outer): (&Interval, &Interval)| {
                let gap = 1e-3 * outer.width();
                inner.lower() > outer.lower() + gap && inner.upper() < outer.upper() - gap
            };
            if hull.iter().zip(&outer).all(is_inside) {
                return Ok(Self::cut_box(&snapped(hull, a, b), a, b, 1e-12));
            }
        }
        Err(if Self::cut_box(&outer, a, b, 0.0).is_empty() {
            PolytopeError::Empty
        } else {
            PolytopeError::Numerical
        })
    }

    /// The part of a box within the half-spaces, leaving out those that cut less than `ignored`
    /// of it.
    fn cut_box(sides: &[Interval], a: &Matrix, b: &[f64], ignored: f64) -> Self {
        let whole = Self::from_box(sides);
        let (mut rows, mut bands) = (Vec::new(), Vec::new());
        for (i, row) in a.rows().enumerate() {
            let range = Interval::dot(row, sides.iter().copied());
            if b[i] < range.upper() - ignored * range.width() {
                let size: f64 = row.iter().zip(sides).map(|(a, side)| a.abs() * side.magnitude()).sum();
                rows.push(i);
                bands.push(Interval::new(range.lower().min(b[i]), b[i]).widened(2.0 * f64::EPSILON * size));
            }
        }
        whole.where_image_in(&whole.mapped(&a.select_rows(rows)), &Self::from_box(&bands))
    }
}

/// Trims a certified hull to the half-spaces that bound a single variable, so that `x ≥ 0` holds
/// without a rounding error.
fn snapped(mut hull: Vec<Interval>, a: &Matrix, b: &[f64]) -> Vec<Interval> {
    for (row, &bound) in a.rows().zip(b) {
        let mut used = row.iter().enumerate().filter(|(_, entry)| **entry != 0.0);
        if let (Some((j, &entry)), None) = (used.next(), used.next()) {
            let allowed = Interval::new(f64::NEG_INFINITY, bound);
            hull[j] = hull[j].where_product(Interval::point(entry), allowed).unwrap_or(hull[j]);
        }
    }
    hull
}

/// An approximate bounding box, solved in units that balance the matrix.
fn estimate_box(a: &Matrix, b: &[f64]) -> Result<Vec<Interval>, PolytopeError> {
    let dimension = a.width();
    let units = balancing_units(a, b);
    let scaled = Matrix::from_fn(a.height(), dimension, |i, j| a[(i, j)] * units[j]);
    let side = |variable: usize| {
        let reach = |sign: f64| {
            let objective: Vec<f64> = (0..dimension).map(|j| sign * f64::from(j == variable)).collect();
            match general::maximize(&scaled, b, &objective) {
                Ok(value) => Ok(sign * value * units[variable]),
                Err(Failure::Infeasible) => Err(PolytopeError::Empty),
                Err(Failure::Unbounded) => Err(PolytopeError::Unbounded { variable }),
                Err(Failure::Numerical) => Err(PolytopeError::Numerical),
            }
        };
        Ok(Interval::new(reach(-1.0)?, reach(1.0)?))
    };
    (0..dimension).map(side).collect()
}

/// A unit for each variable in which the entries of `[a | b]` are of similar size within each
/// row. `minilp`'s tolerances are absolute.
fn balancing_units(a: &Matrix, b: &[f64]) -> Vec<f64> {
    let system = a.beside(&Matrix::from_fn(b.len(), 1, |i, _| b[i]));
    let used = Matrix::from_fn(system.height(), system.width(), |i, j| f64::from(system[(i, j)] != 0.0));
    let logs = Matrix::from_fn(system.height(), system.width(), |i, j| {
        if system[(i, j)] == 0.0 { 0.0 } else { system[(i, j)].abs().log2() }
    });
    // Alternating least squares on the logarithms: geometric-mean scaling.
    let centring = |logs: &Matrix, used: &Matrix, other: &[f64]| -> Vec<f64> {
        let shift = |(logs, used): (&[f64], &[f64])| {
            -(logs.iter().sum::<f64>() + dot(used, other)) / norms(used).sum.max(1.0)
        };
        logs.rows().zip(used.rows()).map(shift).collect()
    };
    let (logs_by_column, used_by_column) = (logs.transposed(), used.transposed());
    let mut columns = vec![0.0; system.width()];
    for _ in 0..50 {
        columns = centring(&logs_by_column, &used_by_column, &centring(&logs, &used, &columns));
    }
    let right_side = columns.pop().unwrap_or(0.0);
    columns.iter().map(|column| unit_scale((right_side - column).exp2())).collect()
}
