mod fuzz;
mod live;
mod studies;
mod tables;
mod times;

use super::*;
use crate::problem::Record;

/// Each frame's inputs and readings.
type Frames = Vec<Vec<Option<f64>>>;

/// What is asked of a file.
struct Wish {
    inputs: &'static [&'static str],
    outputs: &'static [&'static str],
    truths: &'static [&'static str],
    format: Format,
    time: Option<Time>,
    last: Option<usize>,
}

impl Wish {
    fn of(inputs: &'static [&'static str], outputs: &'static [&'static str]) -> Self {
        Self { inputs, outputs, truths: &["x"], format: Format::default(), time: None, last: None }
    }

    /// The input `u` and the output `y`.
    fn usual() -> Self {
        Self::of(&["u"], &["y"])
    }

    /// The output `y` at the times in the column `t`.
    fn timed(unit: TimeUnit) -> Self {
        Self { time: Some(Time::Column { name: "t".to_owned(), unit }), ..Self::of(&[], &["y"]) }
    }

    fn with(mut self, change: impl FnOnce(&mut Format)) -> Self {
        change(&mut self.format);
        self
    }

    fn record(&self, text: &str) -> Result<Record, String> {
        self.outcome(text).map_err(|error| error.to_string())
    }

    fn outcome(&self, text: &str) -> Result<Record, DataError> {
        let [inputs, outputs, truths] = &[self.inputs, self.outputs, self.truths].map(owned);
        let (format, time) = (&self.format, self.time.as_ref());
        let request = Request { inputs, outputs, truths, format, time, is_sequence: true };
        read(text, &request, self.last)
    }

    fn frames(&self, text: &str) -> Result<Frames, String> {
        let record = self.record(text)?;
        let frame = |k| record.inputs(k).iter().copied().map(Some).chain(record.readings(k)).collect();
        Ok((0..record.frames()).map(frame).collect())
    }

    fn times(&self, text: &str) -> Result<Vec<f64>, String> {
        self.record(text).map(|record| (0..record.frames()).map(|k| record.time(k).unwrap()).collect())
    }

    fn warnings(&self, text: &str) -> String {
        self.record(text).unwrap().warnings().join("\n")
    }

    #[track_caller]
    fn assert_refuses(&self, text: &str, message: &str) {
        let found = self.frames(text);
        assert!(found.as_ref().is_err_and(|found| found.contains(message)), "{text}: {found:?}");
    }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| (*name).to_owned()).collect()
}
