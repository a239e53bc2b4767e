//! Gauss-Jordan elimination in interval arithmetic, which tells a zero from what cancellation leaves.

use std::ops::Range;

use crate::interval::Interval;

/// An entry that may be zero counts as zero, if it is below this share of the terms that it came from.
const ROUNDING: f64 = 1e-11;
/// An entry can be a pivot if it is above this share of those terms.
const CLEAR: f64 = 1e-9;

/// A coefficient.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub value: Interval,
    /// The size of the largest term that has gone into it.
    size: f64,
}

impl Entry {
    pub const ONE: Self = Self { value: Interval::ONE, size: 1.0 };

    /// A number as it was typed. Unless it is a short binary fraction, its last digits are taken as unknown:
    /// a matrix that is singular in decimals is rarely so in binary.
    pub fn typed(number: f64) -> Self {
        let is_short = f64::from(number as f32) == number;
        let value = Interval::point(number).loosened(if is_short { 0.0 } else { 2.0 * f64::EPSILON });
        Self { value, size: number.abs() }
    }

    pub fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }

    pub fn is_zero(self) -> bool {
        self.value.contains(0.0) && self.value.magnitude() <= ROUNDING * self.size
    }

    fn is_clear(self) -> bool {
        self.value.clamp(0.0).abs() > CLEAR * self.size
    }
}

/// The equation `Σ entry · variable = 0`.
#[derive(Clone, Debug)]
pub struct Row {
    pub entries: Vec<Entry>,
    /// The position of the model's row that it started as.
    pub origin: usize,
    /// The column in which it has a 1, and the other rows a 0.
    pub pivot: Option<usize>,
}

impl Row {
    /// The largest entry among some columns.
    pub fn magnitude(&self, columns: Range<usize>) -> f64 {
        self.entries[columns].iter().map(|entry| entry.value.magnitude()).fold(0.0, f64::max)
    }

    /// Removes the pivot column of `other` from this row.
    pub fn reduce_by(&mut self, other: &Self) {
        let Some(column) = other.pivot else { return };
        let factor = self.entries[column];
        for (entry, other) in self.entries.iter_mut().zip(&other.entries) {
            entry.value = entry.value - factor.value * other.value;
            entry.size = entry
                .size
                .max(factor.value.magnitude() * other.size)
                .max(factor.size * other.value.magnitude());
        }
        self.entries[column] = Entry::default();
    }

    fn normalize(&mut self, column: usize) {
        let pivot = self.entries[column].value;
        for entry in &mut self.entries {
            entry.value = entry.value.checked_div(pivot).unwrap_or(Interval::ENTIRE);
            entry.size /= pivot.magnitude();
        }
        (self.entries[column], self.pivot) = (Entry::ONE, Some(column));
    }
}

/// Gives a pivot among `columns` to as many of the rows without one as can have it.
///
/// Each is the largest clear entry of its row, and the one that has lost least to cancellation goes first. So
/// the scale of a row does not matter.
pub fn eliminate(rows: &mut [Row], columns: Range<usize>) {
    let candidate = |(i, row): (usize, &Row)| {
        let clear = columns.clone().filter(|&j| row.pivot.is_none() && row.entries[j].is_clear());
        let size = |j: usize| row.entries[j].value.magnitude();
        let j = clear.rev().max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
        Some((i, j, size(j) / row.entries[j].size))
    };
    while let Some((i, j, _)) =
        rows.iter().enumerate().rev().filter_map(candidate).max_by(|a, b| a.2.total_cmp(&b.2))
    {
        rows[i].normalize(j);
        let pivot = rows[i].clone();
        rows.iter_mut()
            .enumerate()
            .filter(|(other, _)| *other != i)
            .for_each(|(_, row)| row.reduce_by(&pivot));
    }
}
