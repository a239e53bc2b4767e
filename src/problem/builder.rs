//! A record from values in memory.

use super::Record;
use crate::text::count;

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
    times: Option<Vec<f64>>,
}

impl Record {
    /// A record of values in memory, with no columns yet.
    pub fn builder() -> RecordBuilder {
        RecordBuilder::default()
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
