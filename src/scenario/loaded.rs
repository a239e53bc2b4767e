//! A scenario with its data, as the engine takes it.

use std::sync::Arc;

use super::doubts::doubts;
use super::{Definition, Scenario, ScenarioError};
use crate::problem::{Noises, Problem, Record};
use crate::run::Job;

/// A job, and the scenario that it came from.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub scenario: Scenario,
    pub job: Job,
    /// What is odd about the data, or about the model beside it.
    pub warnings: Arc<[String]>,
}

impl Scenario {
    /// Reads or simulates the data.
    pub(crate) fn load(self) -> Result<Loaded, ScenarioError> {
        let record = Arc::new(self.rows()?);
        Ok(self.loaded_with(record))
    }

    /// The same, but a file is not read again if `previous` has the same rows of it.
    pub(crate) fn reload(self, previous: Option<Loaded>) -> Result<Loaded, ScenarioError> {
        let has_same_rows = |old: &Loaded| {
            let (old, new) = (&old.scenario.definition, &self.definition);
            !new.data.has_simulation()
                && (&old.data, &old.time, old.start_time) == (&new.data, &new.time, new.start_time)
                && old.names().has_variables_of(&new.names())
        };
        match previous.filter(has_same_rows) {
            Some(old) => Ok(self.loaded_with(old.job.problem.record)),
            None => self.load(),
        }
    }

    pub(super) fn loaded_with(self, record: Arc<Record>) -> Loaded {
        let warnings = record.warnings().iter().cloned().chain(doubts(&self.system, &record)).collect();
        Loaded { job: self.job(record), scenario: self, warnings }
    }

    pub(crate) fn job(&self, record: Arc<Record>) -> Job {
        Job::new(
            Problem { system: self.system.clone(), record, errors: self.definition.errors },
            self.settings,
        )
    }
}

impl Loaded {
    /// The same data under `definition`, if that has the same model and data. Nothing is read again.
    pub fn retuned(&self, definition: &Arc<Definition>) -> Option<Result<Self, ScenarioError>> {
        let Definition { name, description, exercise, reduction, on_inconsistency, view, sketch, .. } =
            Definition::clone(definition);
        let old = Definition::clone(&self.scenario.definition);
        let retuned =
            Definition { name, description, exercise, reduction, on_inconsistency, view, sketch, ..old };
        let with = |settings| Self {
            scenario: Scenario { definition: definition.clone(), settings, ..self.scenario.clone() },
            job: Job { settings, ..self.job.clone() },
            warnings: self.warnings.clone(),
        };
        (retuned == **definition).then(|| definition.settings().map(with))
    }

    /// The job with each of the next `count` seeds, starting from its own. Measured data has none.
    pub fn reseeded(&self, count: usize) -> Vec<Job> {
        let scenarios = (0..count as u64).filter_map(|offset| self.scenario.reseeded(offset));
        scenarios
            .filter_map(|scenario| Some(Job { area_of: self.job.area_of, ..scenario.load().ok()?.job }))
            .collect()
    }

    /// The job that writing a factor into the scenario would give. A simulation then draws its noise
    /// from the new bounds too.
    pub fn with_scaled_noise(&self, noises: Noises, factor: f64) -> Option<Job> {
        let Scenario { definition, source, system, .. } = &self.scenario;
        if !definition.data.has_simulation() {
            return Some(Job {
                problem: self.job.problem.with_scaled_noise(noises, factor),
                ..self.job.clone()
            });
        }
        let scenario = Scenario::new(definition.with_scaled_noise(system, noises, factor), source.clone());
        Some(scenario.ok()?.load().ok()?.job)
    }
}
