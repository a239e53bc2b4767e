//! Programs over the unit box whose rows should lie in bands.
//!
//! Row `i` is `aᵢᵀu` for `u ∈ [−1, 1]ᴷ`, and its excess `xᵢ` is how far that is beyond its band. A hard row
//! has no excess, and the soft rows share a budget: `Σ xᵢ² + tᵀu ≤ budget`. With hard rows alone that is a
//! linear program, and with soft ones it is least squares.
//!
//! Both are solved by [minimising](newton) `Σ Wᵢxᵢ² + (t − μ·g)ᵀu` for an objective `g`, with large weights
//! `W` on the hard rows. That only proposes the multipliers `λ = Wx`. Every bound is then certified from
//! `λ` alone: since `2λx ≤ λ² + x²`, each point that keeps to the hard rows has, for any `w`,
//!
//! ```text
//! Σ xᵢ² + wᵀu ≥ −‖2Aᵀλ + w‖₁ − 2·Σ λᵢ·(the end of band i on the side of λᵢ) − Σ_soft λᵢ²
//! ```

mod newton;
mod omission;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::interval::Interval;
use crate::matrix::kernels::{add_scaled, dot, norms};

pub use newton::{Maximum, Solver};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    /// It must lie in its band.
    Hard,
    /// It must too, unless it is one of those that are [omitted](Solver::maximize_omitting).
    Omissible,
    /// Its excess counts towards the budget.
    Soft,
}

/// A column that is zero outside some rows.
#[derive(Clone, Debug)]
struct Column {
    rows: Range<usize>,
    first_entry: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    columns: Vec<Column>,
    entries: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    kinds: Vec<RowKind>,
    /// `‖aᵢ‖₁`.
    sizes: Vec<f64>,
    /// Whether each column is expected to end inside `[−1, 1]`. The solver starts with those.
    is_leading: Vec<bool>,
}

impl Program {
    /// A program with these rows, and no columns yet.
    pub fn new(rows: impl Iterator<Item = (Interval, RowKind)>) -> Self {
        let (lower, upper, kinds): (Vec<_>, _, _) =
            rows.map(|(band, kind)| (band.lower(), band.upper(), kind)).collect();
        Self { sizes: vec![0.0; lower.len()], lower, upper, kinds, ..Self::default() }
    }

    /// Adds a column whose entries start in `first_row`. The solver is quickest if columns with few rows
    /// come first.
    pub fn push_column(&mut self, first_row: usize, entries: impl Iterator<Item = f64>, is_leading: bool) {
        let first_entry = self.entries.len();
        self.entries.extend(entries);
        let column = &self.entries[first_entry..];
        self.sizes[first_row..].iter_mut().zip(column).for_each(|(size, entry)| *size += entry.abs());
        self.columns.push(Column { rows: first_row..first_row + column.len(), first_entry });
        self.is_leading.push(is_leading);
    }

    pub fn height(&self) -> usize {
        self.kinds.len()
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    #[inline(always)]
    fn column(&self, j: usize) -> (Range<usize>, &[f64]) {
        let Column { rows, first_entry } = self.columns[j].clone();
        (rows.clone(), &self.entries[first_entry..][..rows.len()])
    }

    /// `aⱼᵀ·vector` for column `j`.
    #[inline(always)]
    fn times_column(&self, j: usize, vector: &[f64]) -> f64 {
        let (rows, entries) = self.column(j);
        dot(entries, &vector[rows])
    }

    /// `vector += factor·aⱼ`.
    #[inline(always)]
    fn add_column(&self, vector: &mut [f64], factor: f64, j: usize) {
        let (rows, entries) = self.column(j);
        add_scaled(&mut vector[rows], factor, entries);
    }

    /// The lower bound of the module's comment, less its rounding. `gradient` is `2Aᵀλ + w` as computed.
    fn certify(&self, multipliers: &[f64], gradient: &[f64], linear: &[f64]) -> f64 {
        let (mut sum, mut size) = (norms(gradient).sum, norms(linear).sum);
        for (i, &multiplier) in multipliers.iter().enumerate().filter(|(_, multiplier)| **multiplier != 0.0) {
            let end = if multiplier > 0.0 { self.upper[i] } else { self.lower[i] };
            let square = if self.kinds[i] == RowKind::Soft { multiplier * multiplier } else { 0.0 };
            sum += 2.0 * multiplier * end + square;
            size += 2.0 * multiplier.abs() * (self.sizes[i] + end.abs()) + square;
        }
        let rounding = (self.height() + self.width() + 8) as f64 * f64::EPSILON * size + f64::MIN_POSITIVE;
        Some(-sum - rounding).filter(|bound| bound.is_finite()).unwrap_or(f64::NEG_INFINITY)
    }
}
