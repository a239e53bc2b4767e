//! Gathers a scenario's files and simulations into one record.

use std::collections::HashSet;
use std::path::Path;

use super::error::{Checked, ScenarioError};
use super::limits::{MOST_EXPERIMENTS, MOST_FRAMES};
use super::shapes::check_limit;
use super::simulate::Simulation;
use super::{Data, Scenario};
use crate::problem::Record;
use crate::text::excerpt;

impl Scenario {
    /// The record, with only the warnings that do not depend on the equations.
    pub(super) fn rows(&self) -> Checked<Record> {
        self.gathered().map_err(|error| self.source.place(error))
    }

    fn gathered(&self) -> Checked<Record> {
        let (data, mut parts) = (&self.definition.data, Vec::new());
        let mut simulation = Simulation::new(&self.definition, &self.system);
        check_limit("data", "experiments", data.sources().len(), MOST_EXPERIMENTS)?;
        for (i, source) in data.sources().iter().enumerate() {
            let is_listed = matches!(data, Data::Experiments(_));
            let (part, name, held_out, default_name) = match source {
                Data::Csv { path, steps, name, held_out, .. } => {
                    let stem = Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into_owned();
                    (self.read_record(path, &source.format(), *steps), name, held_out, stem)
                }
                Data::Simulated { name, held_out, .. } => {
                    (simulation.run(source), name, held_out, (i + 1).to_string())
                }
                Data::Experiments(_) => {
                    return Err(ScenarioError::new(
                        "data",
                        "one list of experiments cannot stand in another",
                    )
                    .at_entry(i));
                }
            };
            let mut part = part.map_err(|error| if is_listed { error.in_experiment(i) } else { error })?;
            part.label(
                name.clone().unwrap_or(if is_listed { default_name } else { String::new() }),
                *held_out,
            );
            parts.push(part);
        }
        if parts.is_empty() {
            return Err(ScenarioError::new(
                "data",
                "the list is empty; add a `Csv(…)` or a `Simulated(…)` to it",
            ));
        }
        let record = Record::joined(parts);
        check_experiments(&record).map(|()| record)
    }
}

fn check_experiments(record: &Record) -> Checked<()> {
    check_limit("data", "experiments", record.experiments().len(), MOST_EXPERIMENTS)?;
    check_limit("data", "frames", record.frames(), MOST_FRAMES + 1)?;
    let mut names = HashSet::new();
    record.experiments().iter().find(|experiment| !names.insert(&experiment.name)).map_or(Ok(()), |twin| {
        let cause = format!("two experiments are called `{}`; give each its own `name`", excerpt(&twin.name));
        Err(ScenarioError::new("data", cause))
    })
}
