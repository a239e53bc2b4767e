//! A record from values in memory.

use std::collections::HashSet;

use super::{MOST_EXPERIMENTS, Record};
use crate::interval::Interval;
use crate::text::{count, excerpt};

/// Values in memory do not make a [`Record`]. The message names the column, the frame and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RecordError(String);

/// Gathers the columns of a [`Record`]. Each has one value for each frame.
///
/// ```
/// let record = zonoscope::Record::builder()
///     .times([0.0, 0.5, 2.0])
///     .input([1.0, 1.0, 0.0])
///     .readings([Some(20.1), None, Some(24.8)])
///     .build()?;
/// assert_eq!((record.frames(), record.readings(1)), (3, vec![None]));
/// # Ok::<(), zonoscope::RecordError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RecordBuilder {
    inputs: Vec<Vec<f64>>,
    /// NaN is missing.
    readings: Vec<Vec<f64>>,
    limits: Vec<Limit>,
    times: Option<Vec<f64>>,
    name: String,
    is_held_out: bool,
}

/// A reading that is known only to be on one side of a value.
#[derive(Clone, Copy, Debug)]
struct Limit {
    /// `None` if no readings had been added.
    output: Option<usize>,
    k: usize,
    value: f64,
    is_below: bool,
}

impl Record {
    /// A record of values in memory, with no columns yet.
    pub fn builder() -> RecordBuilder {
        RecordBuilder::default()
    }

    /// The experiments of several records, one after another. All must have the same inputs and outputs,
    /// and either all have times or none has. One without a [name](RecordBuilder::name) gets its position,
    /// counted from 1.
    pub fn from_experiments(records: impl IntoIterator<Item = Self>) -> Result<Self, RecordError> {
        let mut records: Vec<Self> = records.into_iter().collect();
        let columns = |record: &Self| {
            let times = if record.time(0).is_some() { "times" } else { "no times" };
            format!(
                "{}, {} and {times}",
                count(record.inputs(0).len(), "input"),
                count(record.readings(0).len(), "output")
            )
        };
        let expected =
            records.first().map(columns).ok_or(RecordError("there are no experiments".to_owned()))?;
        if let Some((position, found)) =
            (1..).zip(records.iter().map(columns)).find(|(_, found)| *found != expected)
        {
            return Err(RecordError(format!(
                "record {position}: expected {expected}, as record 1 has, but found {found}"
            )));
        }
        let mut names = HashSet::new();
        for (position, experiment) in (1..).zip(records.iter_mut().flat_map(Self::experiments_mut)) {
            if experiment.name.is_empty() {
                experiment.name = position.to_string();
            }
            if position > MOST_EXPERIMENTS {
                return Err(RecordError(format!(
                    "there are more than the limit of {MOST_EXPERIMENTS} experiments"
                )));
            } else if !names.insert(experiment.name.clone()) {
                let name = excerpt(&experiment.name);
                return Err(RecordError(format!(
                    "experiment {position}: an earlier one is called `{name}` too"
                )));
            }
        }
        Ok(Self::joined(records))
    }
}

impl RecordBuilder {
    /// Adds the values of the next of the scenario's [inputs](crate::Scenario::inputs).
    pub fn input(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        self.inputs.push(values.into_iter().collect());
        self
    }

    /// Adds the readings of the next of the scenario's [outputs](crate::Scenario::outputs). A missing
    /// one is `None` or NaN.
    pub fn readings(mut self, values: impl IntoIterator<Item = impl Into<Option<f64>>>) -> Self {
        self.readings.push(values.into_iter().map(|value| value.into().unwrap_or(f64::NAN)).collect());
        self
    }

    /// Says that the output whose [`readings`](Self::readings) were added last was, with its noise, at
    /// most `limit` in frame `k`. This takes the place of that frame's reading.
    pub fn below(self, k: usize, limit: f64) -> Self {
        self.beyond(k, limit, true)
    }

    /// The same as [`below`](Self::below) for an output that was at least `limit`.
    pub fn above(self, k: usize, limit: f64) -> Self {
        self.beyond(k, limit, false)
    }

    fn beyond(mut self, k: usize, value: f64, is_below: bool) -> Self {
        self.limits.push(Limit { output: self.readings.len().checked_sub(1), k, value, is_below });
        self
    }

    /// Names the experiment, for a record that is to be [one of several](Record::from_experiments).
    pub fn name(mut self, name: &str) -> Self {
        name.clone_into(&mut self.name);
        self
    }

    /// Keeps the readings from the estimators, so that they can be compared with a prediction.
    pub fn held_out(mut self) -> Self {
        self.is_held_out = true;
        self
    }

    /// Sets the time of each frame, which must never decrease. A scenario with a period needs none.
    pub fn times(mut self, times: impl IntoIterator<Item = f64>) -> Self {
        self.times = Some(times.into_iter().collect());
        self
    }

    /// Checks that there are readings, that the columns are equally long, and that the numbers are finite.
    pub fn build(self) -> Result<Record, RecordError> {
        let frames = self.readings.first().map_or(0, Vec::len);
        if frames == 0 {
            return Err(RecordError("a record needs `readings`, for at least one frame".to_owned()));
        }
        for (i, column) in self.inputs.iter().enumerate() {
            check_column(&format!("input {}", i + 1), column, frames, f64::is_finite)?;
        }
        for (i, column) in self.readings.iter().enumerate() {
            check_column(&format!("output {}", i + 1), column, frames, |value| !value.is_infinite())?;
        }
        let mut record = Record::new(self.inputs.len(), self.readings.len(), 0);
        for k in 0..frames {
            record
                .push(&self.inputs.iter().chain(&self.readings).map(|column| column[k]).collect::<Vec<_>>());
        }
        self.limits.iter().try_for_each(|limit| limit.add_to(&mut record))?;
        let experiment = &mut record.experiments_mut()[0];
        (experiment.name, experiment.is_held_out) = (self.name, self.is_held_out);
        if let Some(times) = self.times {
            check_column("times", &times, frames, f64::is_finite)?;
            if let Some(k) = (1..frames).find(|&k| times[k] < times[k - 1]) {
                let (from, to) = (times[k - 1], times[k]);
                return Err(RecordError(format!(
                    "times, k = {k}: the time runs backwards, from {from} to {to}"
                )));
            }
            record.set_times(times);
        }
        Ok(record)
    }
}

impl Limit {
    fn add_to(self, record: &mut Record) -> Result<(), RecordError> {
        let Self { k, value, is_below, .. } = self;
        let output =
            self.output.ok_or(RecordError("a limit must follow the `readings` of its output".to_owned()))?;
        let fault = |cause: String| Err(RecordError(format!("output {}, k = {k}: {cause}", output + 1)));
        if k >= record.frames() {
            return fault(format!("the limit is past the last frame, {}", record.frames() - 1));
        } else if !value.is_finite() {
            return fault(format!("the limit {value} is not a finite number"));
        } else if record.reading(k, output).is_none() && record.observation(k, output).is_some() {
            return fault("a reading can be beyond only one limit".to_owned());
        }
        let [lower, upper] = if is_below { [f64::NEG_INFINITY, value] } else { [value, f64::INFINITY] };
        record.set_limit(k, output, Interval::new(lower, upper));
        Ok(())
    }
}

fn check_column(
    name: &str,
    values: &[f64],
    frames: usize,
    is_allowed: fn(f64) -> bool,
) -> Result<(), RecordError> {
    if values.len() != frames {
        let (expected, found) = (count(frames, "value"), values.len());
        return Err(RecordError(format!("{name}: expected {expected}, as output 1 has, but found {found}")));
    }
    match values.iter().position(|value| !is_allowed(*value)) {
        Some(k) => Err(RecordError(format!("{name}, k = {k}: {} is not a finite number", values[k]))),
        None => Ok(()),
    }
}
