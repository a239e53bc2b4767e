//! The inputs, readings and truth of a run, from a file or from a simulation.

mod cell;
mod clock;
mod layout;
mod reader;
mod simulate;
#[cfg(test)]
mod tests;

pub(crate) use cell::{Cell, read_cell};
pub(crate) use layout::Layout;
pub(crate) use reader::{Columns, read_csv};
pub(crate) use simulate::simulate;

use crate::matrix::Matrix;
use crate::model::Names;

/// The data of a scenario: one row of inputs and readings for each frame.
///
/// The accessors panic if `k` is not below [`frames`](Self::frames).
#[derive(Clone, Debug)]
pub struct Record {
    /// The inputs, the readings and, if any of it is known, the truth. NaN is missing.
    rows: Matrix,
    inputs: usize,
    outputs: usize,
    warnings: Vec<String>,
}

impl Record {
    fn new(names: &Names, has_truth: bool) -> Self {
        let (inputs, outputs) = (names.inputs.len(), names.outputs.len());
        let truth = if has_truth { names.variables.len() } else { 0 };
        Self { rows: Matrix::zeros(0, inputs + outputs + truth), inputs, outputs, warnings: Vec::new() }
    }

    /// The number of frames, which is at least one.
    pub fn frames(&self) -> usize {
        self.rows.height()
    }

    /// The inputs `u_k`.
    pub fn inputs(&self, k: usize) -> &[f64] {
        &self.rows.row(k)[..self.inputs]
    }

    /// The readings `y_k`, with `None` for a missing one.
    pub fn readings(&self, k: usize) -> Vec<Option<f64>> {
        (0..self.outputs).map(|output| self.reading(k, output)).collect()
    }

    pub(crate) fn reading(&self, k: usize, output: usize) -> Option<f64> {
        Some(self.rows[(k, self.inputs + output)]).filter(|value| !value.is_nan())
    }

    /// The true value in frame `k` of a state or parameter, numbered in that order, if it is known.
    pub fn truth(&self, k: usize, variable: usize) -> Option<f64> {
        self.rows.row(k)[self.inputs + self.outputs..].get(variable).copied().filter(|value| !value.is_nan())
    }

    /// What was odd about the data without making it unusable.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
