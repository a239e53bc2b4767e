//! Gathers a scenario's files and simulations into one record, and names their experiments.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::error::{Checked, ScenarioError};
use super::limits::{MOST_EXPERIMENTS, MOST_FRAMES, MOST_VALUES};
use super::simulate::Simulation;
use super::{Data, Scenario};
use crate::problem::{Experiment, Record};
use crate::text::{excerpt, listed, shortened};

impl Scenario {
    /// The record, with only the warnings that do not depend on the equations.
    pub(super) fn rows(&self) -> Checked<Record> {
        self.gathered().map_err(|error| self.source.place(error))
    }

    fn gathered(&self) -> Checked<Record> {
        let (data, mut parts) = (&self.definition.data, Vec::new());
        let is_listed = matches!(data, Data::Experiments(_));
        let mut simulation = Simulation::new(&self.definition, &self.system);
        for (i, source) in data.sources().iter().enumerate() {
            let part = match source {
                Data::Csv { path, steps, .. } => self.read_record(path, &source.format(), *steps),
                Data::Simulated { .. } => simulation.run(source),
                Data::Experiments(_) => {
                    let cause = "one list of experiments cannot stand in another; put its entries here";
                    Err(ScenarioError::new("data", cause).at_entry(i))
                }
            };
            let part = part.and_then(|part| with_holds(part, source));
            parts.push(part.map_err(|error| if is_listed { error.in_experiment(i) } else { error })?);
            check_size(&parts)?;
        }
        if parts.is_empty() {
            return Err(ScenarioError::new(
                "data",
                "the list is empty; add a `Csv(…)` or a `Simulated(…)` to it",
            ));
        }
        name_experiments(&mut parts, data)?;
        Ok(Record::joined(parts))
    }
}

impl Data {
    /// The name that is written for a file or a simulation.
    fn given_name(&self) -> Option<&String> {
        match self {
            Self::Csv { name, .. } | Self::Simulated { name, .. } => name.as_ref(),
            Self::Experiments(_) => None,
        }
    }

    /// The name of each source. One that has none takes its file's stem or its position, and a number
    /// besides if that is taken.
    pub fn source_names(&self) -> Vec<String> {
        let Self::Experiments(sources) = self else {
            return vec![self.given_name().cloned().unwrap_or_default()];
        };
        let mut taken: HashSet<String> = sources.iter().filter_map(Self::given_name).cloned().collect();
        let name = |(i, source): (usize, &Self)| {
            source.given_name().cloned().unwrap_or_else(|| {
                let stem = match source {
                    Self::Csv { path, .. } => {
                        let path = path.replace('\\', "/");
                        Path::new(&path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
                    }
                    _ => (i + 1).to_string(),
                };
                let mut names =
                    [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
                names.find(|name| taken.insert(name.clone())).unwrap_or_default()
            })
        };
        sources.iter().enumerate().map(name).collect()
    }

    /// Whether an experiment that this data gave is held out now, which may be after an edit.
    pub fn holds_out(&self, experiment: &Experiment) -> bool {
        match self.sources().get(experiment.source) {
            Some(Self::Csv { held_out, hold_out, .. }) => {
                *held_out || hold_out.iter().any(|cell| experiment.cell.as_deref() == Some(cell.trim()))
            }
            other => matches!(other, Some(Self::Simulated { held_out: true, .. })),
        }
    }

    /// Holds out one of the `experiments` that this data gave, or takes it back in.
    pub fn set_held_out(&mut self, experiments: &[Experiment], number: usize, is_held_out: bool) {
        let source = experiments[number].source;
        let own = experiments.iter().enumerate().filter(|(_, experiment)| experiment.source == source);
        let (held, used): (Vec<_>, Vec<_>) = own
            .partition(|(i, experiment)| if *i == number { is_held_out } else { self.holds_out(experiment) });
        match self.sources_mut().get_mut(source) {
            Some(Self::Csv { held_out, hold_out, .. }) => {
                *held_out = used.is_empty();
                let cells = held.into_iter().filter_map(|(_, experiment)| experiment.cell.clone());
                *hold_out = cells.filter(|_| !used.is_empty()).collect();
            }
            Some(Self::Simulated { held_out, .. }) => *held_out = is_held_out,
            _ => {}
        }
    }
}

/// Marks the experiments that their `source` holds out.
fn with_holds(mut part: Record, source: &Data) -> Checked<Record> {
    let (are_all_held, cells) = match source {
        Data::Csv { held_out, hold_out, .. } => (*held_out, &hold_out[..]),
        other => (matches!(other, Data::Simulated { held_out: true, .. }), &[][..]),
    };
    part.experiments_mut().iter_mut().for_each(|experiment| experiment.is_held_out = are_all_held);
    for (i, cell) in cells.iter().enumerate() {
        let is_named = |experiment: &Experiment| experiment.cell.as_deref() == Some(cell.trim());
        let Some(number) = part.experiments().iter().position(is_named) else {
            let present = listed(
                part.experiments().iter().filter_map(|experiment| experiment.cell.as_deref().map(excerpt)),
            );
            let cause = if present.is_empty() {
                "this needs `split_by`; to hold out the whole file, write `held_out: true`".to_owned()
            } else {
                format!(
                    "the file has no experiment `{}`; choose among {}",
                    excerpt(cell),
                    shortened(&present, 200)
                )
            };
            return Err(ScenarioError::new("data.hold_out", cause).at_entry(i));
        };
        part.experiments_mut()[number].is_held_out = true;
    }
    Ok(part)
}

/// Checks the sources so far, so that no more is read once they are too many.
fn check_size(parts: &[Record]) -> Checked<()> {
    let total = |size: fn(&Record) -> usize| parts.iter().map(size).sum::<usize>();
    let excess = if total(|part| part.experiments().len()) > MOST_EXPERIMENTS {
        format!("{MOST_EXPERIMENTS} experiments; take some out of the list, or keep fewer rows with `only`")
    } else if parts.len() > 1
        && (total(Record::frames) > MOST_FRAMES || total(|part| part.frames() * part.width()) > MOST_VALUES)
    {
        format!(
            "{MOST_FRAMES} rows or {MOST_VALUES} values; take some out of the list, or lower their `steps`"
        )
    } else {
        return Ok(());
    };
    Err(ScenarioError::new("data", format!("with this entry, the data is beyond the limit of {excess}"))
        .at_entry(parts.len() - 1))
}

/// An experiment is named by its cell, or else as its source is. Where a cell's name is used twice, the
/// source's name goes before all its cells, as in `monday:3`.
fn name_experiments(parts: &mut [Record], data: &Data) -> Checked<()> {
    let names = data.source_names();
    let mut uses = HashMap::new();
    for (part, name) in parts.iter().zip(&names) {
        for experiment in part.experiments() {
            *uses.entry(experiment.cell.as_ref().unwrap_or(name).clone()).or_insert(0) += 1;
        }
    }
    let mut taken = HashSet::new();
    for (source, (part, name)) in parts.iter_mut().zip(names).enumerate() {
        let needs_prefix =
            part.experiments().iter().flat_map(|experiment| &experiment.cell).any(|cell| uses[cell] > 1);
        for experiment in part.experiments_mut() {
            experiment.source = source;
            experiment.name = match &experiment.cell {
                Some(cell) if needs_prefix => format!("{name}:{cell}"),
                Some(cell) => cell.clone(),
                None => name.clone(),
            };
            if !taken.insert(experiment.name.clone()) {
                let twin = excerpt(&experiment.name);
                let cause = format!("two experiments are called `{twin}`; give each its own `name`");
                return Err(ScenarioError::new("data", cause).at_entry(source));
            }
        }
    }
    Ok(())
}
