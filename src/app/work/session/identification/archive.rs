//! The searches of scenarios that are no longer on show, for when an Undo or a reopening brings one back.

use super::Identification;
use crate::problem::Record;
use crate::run::Job;
use crate::scenario::{Data, Definition, Loaded};

const MOST_SEARCHES: usize = 12;
/// A search keeps its boxes in order to go on, so the oldest are let go beyond this many in all.
const MOST_BOXES: usize = 400_000;

/// The oldest comes first.
#[derive(Default)]
pub struct Archive(Vec<(Loaded, Identification)>);

impl Archive {
    pub fn keep(&mut self, loaded: Loaded, mut search: Identification) {
        if search.findings().is_none() {
            return;
        }
        search.stop();
        search.fading.clear();
        self.0.push((loaded, search));
        let boxes =
            |(_, search): &(Loaded, Identification)| search.findings().map_or(0, |found| found.boxes.len());
        while self.0.len() > MOST_SEARCHES
            || (self.0.len() > 1 && self.0.iter().map(boxes).sum::<usize>() > MOST_BOXES)
        {
            self.0.remove(0);
        }
    }

    /// The search of the same question about the same data, if there was one.
    pub fn take(&mut self, loaded: &Loaded) -> Option<Identification> {
        let asked = question(loaded);
        let is_same = |(old, _): &(Loaded, Identification)| {
            question(old) == asked && has_same_rows(&old.job, loaded.job.record())
        };
        Some(self.0.remove(self.0.iter().position(is_same)?).1)
    }
}

/// The scenario without what has no bearing on a search. Its data is compared as it was read.
fn question(loaded: &Loaded) -> Definition {
    let (name, description, exercise, reduction, on_inconsistency, view, sketch) = Default::default();
    let (definition, data) = (Definition::clone(&loaded.scenario.definition), Data::none());
    Definition { name, description, exercise, reduction, on_inconsistency, view, sketch, data, ..definition }
}

/// The file may have changed on disk meanwhile.
fn has_same_rows(old: &Job, new: &Record) -> bool {
    let (names, old) = (old.names(), old.record());
    let is_same = |k: usize| {
        (old.inputs(k), old.time(k), old.line(k)) == (new.inputs(k), new.time(k), new.line(k))
            && (0..names.outputs.len()).all(|output| old.observation(k, output) == new.observation(k, output))
            && (0..names.variables.len()).all(|variable| old.truth(k, variable) == new.truth(k, variable))
    };
    old.experiments() == new.experiments() && (std::ptr::eq(old, new) || (0..old.frames()).all(is_same))
}
