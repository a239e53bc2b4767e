//! Runs and searches over a record that the library's user supplies.

use std::sync::Arc;

use super::{Scenario, Time};
use crate::estimator::Method;
use crate::identify::Search;
use crate::matrix::SizeError;
use crate::problem::Record;
use crate::run::{Job, Run};

impl Scenario {
    /// The names of the inputs, in the order in which a step or a record takes their values.
    pub fn inputs(&self) -> &[String] {
        &self.system.names.inputs
    }

    /// The names of the outputs, in the order in which a step or a record takes their readings.
    pub fn outputs(&self) -> &[String] {
        &self.system.names.outputs
    }

    /// Runs a method over a record, which must have this scenario's inputs and outputs.
    ///
    /// Each experiment whose first time is after the scenario's start time has one more frame in the run:
    /// its frame 0 is at the start, and has no readings.
    pub fn run(&self, method: Method, record: Record) -> Result<Run, SizeError> {
        Ok(Run::new(&self.checked_job("run", record)?, method))
    }

    /// The job for a record that may come from elsewhere. It gets this scenario's period and start time,
    /// as the rows of a file do.
    fn checked_job(&self, operation: &'static str, mut record: Record) -> Result<Job, SizeError> {
        SizeError::check(operation, "inputs", self.inputs().len(), record.inputs(0).len())?;
        SizeError::check(operation, "readings", self.outputs().len(), record.readings(0).len())?;
        if let (Some(Time::Every(period)), None) = (&self.definition.time, record.time(0)) {
            record.change_each_experiment(|experiment| experiment.set_period(*period));
        }
        let start = self.definition.start_time;
        if self.system.needs_time() || start.is_some() {
            SizeError::check(operation, "time columns", 1, record.time(0).is_some().into())?;
        }
        if let Some(start) = start {
            let early = record.frames_before(start).count();
            SizeError::check(operation, "frames before the scenario's start time", 0, early)?;
            record.start_at(start, None);
        }
        Ok(self.job(Arc::new(record)))
    }
}

impl Search {
    /// A search that has not begun. It takes a record as [`Scenario::run`] does.
    pub fn new(scenario: &Scenario, record: Record) -> Result<Self, SizeError> {
        Ok(Self::of_job(scenario.checked_job("search", record)?))
    }
}
