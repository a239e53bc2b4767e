//! The inputs, readings, times and truth of a run.

use crate::matrix::Matrix;
use crate::model::{Clock, Moment, decimal_fraction};

/// The data of a scenario: one row of inputs and readings for each frame.
///
/// The accessors panic if `k` is not below [`frames`](Self::frames).
#[derive(Clone, Debug)]
pub struct Record {
    /// The inputs, the readings and, if any of it is known, the truth. NaN is missing.
    rows: Matrix,
    inputs: usize,
    outputs: usize,
    times: Times,
    /// The line of each frame in its file. Zero, or none at all, for a frame that is in no file.
    lines: Vec<u32>,
    warnings: Vec<String>,
}

#[derive(Clone, Debug)]
enum Times {
    Unknown,
    /// The period is their quotient. With 1 and 10, frame 3 is at 0.3, and not at 0.30000000000000004.
    Every {
        numerator: f64,
        denominator: f64,
    },
    Listed(Vec<f64>),
}

impl Record {
    /// A record without frames, whose rows hold this many inputs, readings and true values.
    pub(crate) fn new(inputs: usize, outputs: usize, truths: usize) -> Self {
        let rows = Matrix::zeros(0, inputs + outputs + truths);
        Self { rows, inputs, outputs, times: Times::Unknown, lines: Vec::new(), warnings: Vec::new() }
    }

    /// The number of values in a row.
    pub(crate) fn width(&self) -> usize {
        self.rows.width()
    }

    /// Adds a frame: the inputs, the readings and the truth, with NaN for what is missing.
    pub(crate) fn push(&mut self, row: &[f64]) {
        self.rows.push_row(row);
    }

    /// The same for a frame that stands on a line of a file.
    pub(crate) fn push_from_line(&mut self, row: &[f64], line: usize) {
        self.push(row);
        self.lines.push(line.try_into().unwrap_or_default());
    }

    /// Puts a frame before the first, at an earlier time, with the same inputs and no readings.
    /// The record then ends at frame `last`, if that is given.
    pub(crate) fn start_at(&mut self, time: f64, last: Option<usize>) {
        let frames = (self.frames() + 1).min(last.map_or(usize::MAX, |last| last.saturating_add(1)));
        let times = (0..self.frames()).filter_map(|k| self.time(k));
        self.times = Times::Listed([time].into_iter().chain(times).take(frames).collect());
        let first =
            Matrix::from_fn(1, self.width(), |_, j| self.inputs(0).get(j).copied().unwrap_or(f64::NAN));
        self.rows = first.above(&self.rows);
        self.rows.truncate(frames);
        self.lines.insert(0, 0);
    }

    /// Where frame `k` is, for a message: its line, or else its number.
    pub(crate) fn place(&self, k: usize) -> String {
        self.lines
            .get(k)
            .filter(|line| **line > 0)
            .map_or_else(|| format!("k = {k}"), |line| format!("line {line}"))
    }

    pub(crate) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Puts frame `k` at the time `k * period`.
    pub(crate) fn set_period(&mut self, period: f64) {
        let ([numerator], denominator) = decimal_fraction([period]).unwrap_or(([period], 1.0));
        self.times = Times::Every { numerator, denominator };
    }

    pub(crate) fn set_times(&mut self, times: Vec<f64>) {
        self.times = Times::Listed(times);
    }

    /// The number of frames, which is at least one.
    pub fn frames(&self) -> usize {
        self.rows.height()
    }

    /// The time of frame `k`, or `None` if the scenario has no `time`. It never decreases.
    pub fn time(&self, k: usize) -> Option<f64> {
        match &self.times {
            Times::Unknown => None,
            Times::Every { numerator, denominator } => Some(k as f64 * numerator / denominator),
            Times::Listed(times) => Some(times[k]),
        }
    }

    /// What the equations know in frame `k`.
    pub(crate) fn known(&self, clock: Clock, k: usize) -> Vec<f64> {
        let time = |k: usize| self.time(k.min(self.frames() - 1)).unwrap_or_default();
        clock.until(Moment { k, time: time(k), span: 0.0 }, time(k + 1)).known(self.inputs(k))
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
