//! What the Identify view shows, and its camera.

use std::collections::BTreeMap;

use crate::figure::animation::easing::EasedRange;
use crate::figure::views::paving::{self, Paving};
use crate::figure::views::readings::Arrangement;
use crate::interval::Interval;
use crate::run::Job;

#[derive(Clone, Debug, PartialEq)]
pub enum PavingCommand {
    SetAxis(usize, usize),
    OpenPair([usize; 2]),
    TogglePairs,
    TogglePrior,
    ShowProfiles(bool),
    ShowExperiment(usize),
    Arrange(Arrangement),
    /// Zooms readings that have an axis of their own to some positions, or shows them all.
    ShowPart(Option<Interval>),
    /// Shows a range of a variable, however the boxes shrink.
    Hold(usize, Interval),
}

#[derive(Clone, Debug, Default)]
pub struct PavingView {
    /// One or two distinct unknowns, once fitted to a job.
    pub axes: Vec<usize>,
    pub shows_pairs: bool,
    /// Instead of following what is left of it.
    pub shows_prior: bool,
    /// Instead of the boxes, where the errors are those of least squares.
    wants_profiles: bool,
    /// The one whose own unknowns are on the axes.
    experiment: usize,
    /// Of the experiments in the Readings trace.
    pub arrangement: Arrangement,
    /// The positions that it shows, if it has an axis of its own and that is not the whole record.
    pub part: Option<Interval>,
    eased_ranges: BTreeMap<usize, EasedRange>,
    held: BTreeMap<usize, Interval>,
}

impl PavingView {
    pub fn apply(&mut self, command: PavingCommand) {
        match command {
            PavingCommand::SetAxis(slot, _) if slot >= self.axes.len() => {}
            PavingCommand::SetAxis(slot, variable) => match self.axes.iter().position(|own| *own == variable)
            {
                Some(other) => self.axes.swap(slot, other),
                None => self.axes[slot] = variable,
            },
            PavingCommand::OpenPair(axes) => (self.axes, self.shows_pairs) = (axes.into(), false),
            PavingCommand::TogglePairs => self.shows_pairs ^= true,
            PavingCommand::TogglePrior => {
                self.release();
                self.shows_prior ^= true;
            }
            PavingCommand::ShowProfiles(is_wanted) => self.wants_profiles = is_wanted,
            PavingCommand::ShowExperiment(experiment) => {
                self.release();
                self.experiment = experiment;
            }
            PavingCommand::Arrange(arrangement) => {
                self.arrangement = arrangement;
                if let Arrangement::Only(experiment) = arrangement {
                    self.experiment = experiment;
                }
            }
            PavingCommand::ShowPart(part) => self.part = part,
            PavingCommand::Hold(variable, range) => _ = self.held.insert(variable, range),
        }
    }

    /// Lets the camera follow again, from where the user has left it.
    pub fn release(&mut self) {
        for (variable, range) in std::mem::take(&mut self.held) {
            self.eased_ranges.entry(variable).and_modify(|eased| eased.shown = range);
        }
    }

    pub fn shows_profiles(&self, job: &Job) -> bool {
        self.wants_profiles && job.problem.errors.is_least_squares()
    }

    pub fn experiment(&self, job: &Job) -> usize {
        self.experiment.min(job.record().experiments().len() - 1)
    }

    pub fn is_held(&self) -> bool {
        !self.held.is_empty()
    }

    /// Brings the choices within what the job has.
    pub fn fit_to(&mut self, job: &Job) {
        self.axes = paving::axes(job, &self.axes);
        self.shows_pairs &= paving::paired(job).len() > 2;
    }

    pub fn variables(&self, job: &Job) -> Vec<usize> {
        if self.shows_pairs { paving::paired(job) } else { paving::axes(job, &self.axes) }
    }

    fn subject(&self, paving: &Paving, variable: usize) -> Interval {
        if self.shows_prior { paving.prior(variable) } else { paving.subject(variable) }
    }

    /// The range of each of the [`variables`](Self::variables).
    pub fn ranges(&self, paving: &Paving) -> Vec<Interval> {
        let range = |variable: usize| {
            let eased = self.eased_ranges.get(&variable).copied();
            let eased = eased.unwrap_or_else(|| EasedRange::fitting(self.subject(paving, variable)));
            self.held.get(&variable).copied().unwrap_or(eased.shown)
        };
        self.variables(paving.job).into_iter().map(range).collect()
    }

    /// Lets the camera follow the boxes. Returns whether it is still moving.
    pub fn follow(&mut self, paving: &Paving, is_at_rest: bool, seconds: f64) -> bool {
        let variables = self.variables(paving.job);
        self.eased_ranges.retain(|variable, _| variables.contains(variable));
        self.held.retain(|variable, _| variables.contains(variable));
        let mut is_moving = false;
        for variable in variables {
            let subject = self.subject(paving, variable);
            let eased = self.eased_ranges.entry(variable).or_insert_with(|| EasedRange::fitting(subject));
            eased.aim(subject, is_at_rest || self.shows_prior);
            is_moving |= eased.advance(seconds);
        }
        is_moving
    }
}
