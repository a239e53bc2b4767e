//! Runs that are kept, to compare the present one with.

use super::Run;
use crate::app::work::task::Waker;
use crate::estimator::Method;
use crate::figure::drawing::style::PIN_DASHES;

pub struct Pin {
    /// Decides its number and its dashes, which stay as other pins come and go.
    pub slot: usize,
    pub run: Run,
    /// Whether more than the reduction has changed since.
    pub is_of_earlier_scenario: bool,
}

impl Pin {
    /// "pin 2", for the middle of a sentence.
    pub fn short_name(&self) -> String {
        format!("pin {}", self.slot + 1)
    }

    /// "Pin 2: Scott, 7 generators, 2 constraints".
    pub fn name(&self) -> String {
        let earlier = if self.is_of_earlier_scenario { ", earlier scenario" } else { "" };
        format!("Pin {}: {}{earlier}", self.slot + 1, self.run.job.settings.limits.in_words())
    }
}

/// In the order of their slots.
#[derive(Default)]
pub struct Pins(Vec<Pin>);

impl Pins {
    pub const MOST: usize = PIN_DASHES.len();

    pub fn iter(&self) -> impl Iterator<Item = &Pin> {
        self.0.iter()
    }

    /// The pin that gives the very same results as `run`.
    pub fn of(&self, run: &Run) -> Option<&Pin> {
        self.iter().find(|pin| pin.run.computes(&run.job))
    }

    /// The pins that differ from `run`. The one that does not may share its histories, which must not be
    /// locked twice.
    pub fn beside<'a>(&'a self, run: &'a Run) -> impl Iterator<Item = &'a Pin> {
        self.iter().filter(|pin| !pin.run.computes(&run.job))
    }

    /// Whether `run` is pinned, or there is room for it.
    pub fn can_toggle(&self, run: &Run) -> bool {
        self.0.len() < Self::MOST || self.of(run).is_some()
    }

    pub(super) fn toggle(&mut self, run: &Run) {
        if let Some(slot) = self.of(run).map(|pin| pin.slot) {
            return self.remove(slot);
        }
        if let Some(slot) = (0..Self::MOST).find(|slot| self.iter().all(|pin| pin.slot != *slot)) {
            self.0.insert(slot, Pin { slot, run: run.clone(), is_of_earlier_scenario: false });
        }
    }

    pub(super) fn remove(&mut self, slot: usize) {
        self.0.retain(|pin| pin.slot != slot);
    }

    /// Gives every pin the methods that are shown, and the area that `run` measures.
    pub(super) fn keep_up(&mut self, run: &Run, methods: &[Method], waker: &Waker) {
        // A pinned run in other coordinates would mean nothing.
        self.0.retain(|pin| pin.run.job.names().variables.len() == run.job.names().variables.len());
        for pin in &mut self.0 {
            let mut loaded = pin.run.loaded();
            pin.is_of_earlier_scenario = !loaded.job.problem.is(&run.job.problem)
                || loaded.job.settings.on_inconsistency != run.job.settings.on_inconsistency;
            if loaded.job.area_of == run.job.area_of {
                pin.run.keep_up(&loaded, methods, waker);
            } else {
                loaded.job.area_of = run.job.area_of;
                pin.run = Run::start(&loaded, methods, waker);
            }
        }
    }
}
