//! The inputs, readings, times and truth of one experiment, or of several in a row.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{Moment, System, decimal_fraction};
use crate::text::excerpt;

/// The data of a scenario: one row of inputs and readings for each frame. The frames of several
/// [experiments](Self::experiments) follow one another.
///
/// The accessors panic if `k` is not below [`frames`](Self::frames).
#[derive(Clone, Debug)]
pub struct Record {
    /// The inputs, the readings and, if any of it is known, the truth. NaN is missing.
    rows: Matrix,
    inputs: usize,
    outputs: usize,
    /// The half-line of each reading that is beyond a limit, by its frame and its output.
    limits: BTreeMap<(usize, usize), Interval>,
    times: Times,
    /// There is at least one, and together they cover the frames.
    experiments: Vec<Experiment>,
    /// The line of each frame in its file. Zero, or none at all, for a frame that is in no file.
    lines: Vec<u32>,
    warnings: Vec<String>,
}

/// Some frames of a [`Record`] that start afresh from the initial set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Experiment {
    /// Empty for the only experiment of a record that names none.
    pub name: String,
    /// Its frames in the record. The equations count `k` from the first of them.
    pub frames: Range<usize>,
    /// Whether its readings are kept from the estimators, to be compared with what they predict.
    pub is_held_out: bool,
    /// The position of the file or the simulation that it comes from, among those of its scenario.
    pub(crate) source: usize,
    /// The cell that its rows share, if its file holds several experiments.
    pub(crate) cell: Option<String>,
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
        let (rows, (limits, lines, warnings)) =
            (Matrix::zeros(0, inputs + outputs + truths), Default::default());
        Self {
            rows,
            inputs,
            outputs,
            limits,
            times: Times::Unknown,
            experiments: vec![Experiment::default()],
            lines,
            warnings,
        }
    }

    /// The experiments of some records, one after another. There is at least one record, and all have the
    /// same inputs and outputs.
    pub(crate) fn joined(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let (inputs, outputs) = (parts[0].inputs, parts[0].outputs);
        let truths = parts.iter().map(|part| part.width() - inputs - outputs).max().unwrap_or(0);
        let mut all = Self { experiments: Vec::new(), ..Self::new(inputs, outputs, truths) };
        let times: Option<Vec<f64>> =
            parts.iter().flat_map(|part| (0..part.frames()).map(|k| part.time(k))).collect();
        all.times = times.map_or(Times::Unknown, Times::Listed);
        for mut part in parts {
            let (first, mut row) = (all.frames(), vec![f64::NAN; all.width()]);
            for own in part.rows.rows() {
                row[..own.len()].copy_from_slice(own);
                all.rows.push_row(&row);
            }
            part.lines.resize(part.frames(), 0);
            all.lines.extend(part.lines);
            all.limits.extend(part.limits.into_iter().map(|((k, output), side)| ((first + k, output), side)));
            for experiment in part.experiments {
                let frames = first + experiment.frames.start..first + experiment.frames.end;
                all.experiments.push(Experiment { frames, ..experiment });
            }
            all.warnings.extend(part.warnings);
        }
        all
    }

    /// Some frames in any order, as one experiment without a name, and without the warnings.
    pub(crate) fn selected(&self, frames: &[usize]) -> Self {
        let limits = frames.iter().enumerate().flat_map(|(new, &old)| {
            self.limits.range((old, 0)..(old + 1, 0)).map(move |(&(_, output), &side)| ((new, output), side))
        });
        Self {
            rows: self.rows.select_rows(frames.iter().copied()),
            limits: limits.collect(),
            times: match &self.times {
                Times::Listed(times) => Times::Listed(frames.iter().map(|&k| times[k]).collect()),
                regular => regular.clone(),
            },
            experiments: vec![Experiment { frames: 0..frames.len(), ..Experiment::default() }],
            lines: frames.iter().filter_map(|&k| self.lines.get(k).copied()).collect(),
            ..Self::new(self.inputs, self.outputs, 0)
        }
    }

    /// Whether both records are one experiment, and have the same first `frames`.
    pub(crate) fn starts_like(&self, other: &Self, frames: usize) -> bool {
        let is_same = |k: usize| {
            self.time(k) == other.time(k)
                && self.rows.row(k).iter().map(|x| x.to_bits()).eq(other
                    .rows
                    .row(k)
                    .iter()
                    .map(|x| x.to_bits()))
        };
        [self, other].iter().all(|record| record.experiments.len() == 1 && record.frames() >= frames)
            && self.experiments[0].is_held_out == other.experiments[0].is_held_out
            && self.limits.range(..(frames, 0)).eq(other.limits.range(..(frames, 0)))
            && (0..frames).all(is_same)
    }

    /// Changes each experiment as a record of its own.
    pub(crate) fn change_each_experiment(&mut self, mut change: impl FnMut(&mut Self)) {
        if self.experiments.len() == 1 {
            return change(self);
        }
        let parts = self.experiments.iter().map(|experiment| {
            let mut part = self.selected(&experiment.frames.clone().collect::<Vec<_>>());
            part.experiments[0] = Experiment { frames: 0..part.frames(), ..experiment.clone() };
            change(&mut part);
            part
        });
        let changed = Self::joined(parts.collect());
        *self = Self { warnings: std::mem::take(&mut self.warnings), ..changed };
    }

    /// The number of values in a row.
    pub(crate) fn width(&self) -> usize {
        self.rows.width()
    }

    /// Adds a frame: the inputs, the readings and the truth, with NaN for what is missing.
    pub(crate) fn push(&mut self, row: &[f64]) {
        self.rows.push_row(row);
        self.experiments.last_mut().into_iter().for_each(|last| last.frames.end += 1);
    }

    /// The same for a frame that stands on a line of a file.
    pub(crate) fn push_from_line(&mut self, row: &[f64], line: usize) {
        self.push(row);
        self.lines.push(line.try_into().unwrap_or_default());
    }

    #[cfg(test)]
    pub(crate) fn set_reading(&mut self, k: usize, output: usize, reading: f64) {
        self.rows[(k, self.inputs + output)] = reading;
    }

    /// Says that an output of frame `k`, with its noise, was somewhere on a half-line.
    pub(crate) fn set_limit(&mut self, k: usize, output: usize, half_line: Interval) {
        self.rows[(k, self.inputs + output)] = f64::NAN;
        self.limits.insert((k, output), half_line);
    }

    /// The experiments, to name them or to hold them out. Their frames must stay as they are.
    pub(crate) fn experiments_mut(&mut self) -> &mut [Experiment] {
        &mut self.experiments
    }

    /// The frames that are before `time`.
    pub(crate) fn frames_before(&self, time: f64) -> impl Iterator<Item = usize> {
        let is_early = move |k: &usize| self.time(*k).is_some_and(|own| own < time);
        self.experiments.iter().flat_map(move |experiment| experiment.frames.clone().take_while(is_early))
    }

    /// The time of the first experiment that starts shortly after zero, and so probably began at zero.
    pub(crate) fn late_start(&self) -> Option<f64> {
        let ends =
            |Experiment { frames, .. }: &Experiment| self.time(frames.start).zip(self.time(frames.end - 1));
        let mut spans = self.experiments.iter().filter_map(ends);
        spans.find(|(first, last)| 0.0 < *first && *first < last - first).map(|(first, _)| first)
    }

    /// Puts a frame at `time` before each experiment that starts later, with the same inputs as its first
    /// and no readings. That experiment then ends at its frame `last`, if that is given.
    pub(crate) fn start_at(&mut self, time: f64, last: Option<usize>) {
        self.change_each_experiment(|part| {
            if part.time(0) > Some(time) {
                part.insert_start(time, last);
            }
        });
    }

    fn insert_start(&mut self, time: f64, last: Option<usize>) {
        let frames = (self.frames() + 1).min(last.map_or(usize::MAX, |last| last.saturating_add(1)));
        let times = (0..self.frames()).filter_map(|k| self.time(k));
        self.times = Times::Listed([time].into_iter().chain(times).take(frames).collect());
        let first =
            Matrix::from_fn(1, self.width(), |_, j| self.inputs(0).get(j).copied().unwrap_or(f64::NAN));
        self.rows = first.above(&self.rows);
        self.rows.truncate(frames);
        self.lines.insert(0, 0);
        self.limits = self.limits.iter().map(|(&(k, output), &side)| ((k + 1, output), side)).collect();
        self.limits.retain(|(k, _), _| *k < frames);
        self.experiments[0].frames.end = frames;
    }

    /// The line of frame `k` in its file, if it has one.
    pub(crate) fn line(&self, k: usize) -> Option<usize> {
        self.lines.get(k).filter(|line| **line > 0).map(|line| *line as usize)
    }

    /// Where frame `k` is, for a message: its line or else its number, and its experiment.
    pub(crate) fn place(&self, k: usize) -> String {
        self.line(k)
            .map_or_else(|| self.frame_name(k), |line| self.with_experiment(format!("line {line}"), k))
    }

    /// Frame `k` as the results give it: "k = 3", or "k = 3 of experiment B".
    pub(crate) fn frame_name(&self, k: usize) -> String {
        self.with_experiment(format!("k = {}", self.number_in_experiment(k)), k)
    }

    fn with_experiment(&self, row: String, k: usize) -> String {
        match self.experiment_name(k) {
            Some(name) => format!("{row} of experiment {}", excerpt(name)),
            None => row,
        }
    }

    /// The name of frame `k`'s experiment, if there are several.
    pub(crate) fn experiment_name(&self, k: usize) -> Option<&str> {
        (self.experiments.len() > 1).then(|| self.experiment_of(k).name.as_str())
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

    /// The experiments in their order. A plain record is one.
    pub fn experiments(&self) -> &[Experiment] {
        &self.experiments
    }

    pub(crate) fn experiment_number(&self, k: usize) -> usize {
        self.experiments.partition_point(|experiment| experiment.frames.end <= k)
    }

    pub(crate) fn experiment_of(&self, k: usize) -> &Experiment {
        &self.experiments[self.experiment_number(k)]
    }

    /// The `k` that the equations and the results give to a frame.
    pub(crate) fn number_in_experiment(&self, k: usize) -> usize {
        k - self.experiment_of(k).frames.start
    }

    /// The time of frame `k`, or `None` if the scenario has no `time`. It never decreases within an experiment.
    pub fn time(&self, k: usize) -> Option<f64> {
        match &self.times {
            Times::Unknown => None,
            Times::Every { numerator, denominator } => Some(k as f64 * numerator / denominator),
            Times::Listed(times) => Some(times[k]),
        }
    }

    /// What the equations know in frame `k`.
    pub(crate) fn known(&self, system: &System, k: usize) -> Vec<f64> {
        let frames = &self.experiment_of(k).frames;
        let time = |k: usize| self.time(k.min(frames.end - 1)).unwrap_or_default();
        let moment =
            system.clock.until(Moment { k: k - frames.start, time: time(k), span: 0.0 }, time(k + 1));
        system.known(moment, self.inputs(k), self.inputs((k + 1).min(frames.end - 1)))
    }

    /// The inputs `u_k`.
    pub fn inputs(&self, k: usize) -> &[f64] {
        &self.rows.row(k)[..self.inputs]
    }

    /// The readings `y_k`, with `None` for one that is missing, beyond a limit or held out.
    pub fn readings(&self, k: usize) -> Vec<Option<f64>> {
        let is_used = !self.experiment_of(k).is_held_out;
        (0..self.outputs).map(|output| self.reading(k, output).filter(|_| is_used)).collect()
    }

    /// The number that was read, also in an experiment that is held out.
    pub(crate) fn reading(&self, k: usize, output: usize) -> Option<f64> {
        Some(self.rows[(k, self.inputs + output)]).filter(|value| !value.is_nan())
    }

    /// Where an output with its noise was: at a point, or on a half-line beyond a limit.
    pub(crate) fn observation(&self, k: usize, output: usize) -> Option<Interval> {
        self.reading(k, output).map(Interval::point).or_else(|| self.limits.get(&(k, output)).copied())
    }

    /// The observations of frame `k` that an estimator may use.
    pub(crate) fn observations(&self, k: usize) -> Vec<Option<Interval>> {
        let is_used = !self.experiment_of(k).is_held_out;
        (0..self.outputs).map(|output| self.observation(k, output).filter(|_| is_used)).collect()
    }

    /// The true value in frame `k` of a state or parameter, numbered in that order, if it is known.
    pub fn truth(&self, k: usize, variable: usize) -> Option<f64> {
        self.rows.row(k)[self.inputs + self.outputs..].get(variable).copied().filter(|value| !value.is_nan())
    }

    /// Whether it has a truth, and comes from no file.
    pub(crate) fn is_simulated(&self) -> bool {
        self.truth(0, 0).is_some() && self.lines.iter().all(|line| *line == 0)
    }

    /// What was odd about the data without making it unusable.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
