//! What every pass and every search for a fit starts from.

use std::ops::Range;

use crate::interval::Interval;
use crate::model::{GivenSet, System};
use crate::run::Job;

pub struct Setup {
    pub job: Job,
    /// The system, taken to be defined wherever something fits.
    pub system: System,
    /// The same with equations that do not assume the facts, which a fit must be shown to keep to.
    pub bare_system: System,
    /// The initial states and the parameters.
    pub prior: GivenSet,
    pub has_process_noise: bool,
}

impl Setup {
    pub fn new(job: Job) -> Self {
        let system = job.system().trimming();
        Self {
            bare_system: system.assuming_nothing(),
            prior: system.prior(),
            has_process_noise: system.has_process_noise(),
            system,
            job,
        }
    }

    pub fn known(&self, k: usize) -> Vec<f64> {
        self.job.problem.known(k)
    }

    pub fn states(&self) -> usize {
        self.system.names.state_count
    }

    pub fn dimension(&self) -> usize {
        self.prior.hull.len()
    }

    pub fn frames(&self) -> usize {
        self.job.record().frames()
    }

    /// The sides whose bounds are sought: the parameters or, if there are none, the initial states.
    pub fn sought(&self) -> Range<usize> {
        (if self.states() < self.dimension() { self.states() } else { 0 })..self.dimension()
    }

    /// The number of sides that the prior leaves open.
    pub fn unknown_count(&self) -> usize {
        self.prior.hull.iter().filter(|side| side.width() > 0.0).count()
    }

    /// The outputs that were read in frame `k`, each with its reading.
    pub fn read(&self, k: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        (0..self.system.names.outputs.len())
            .filter_map(move |output| Some((output, self.job.record().reading(k, output)?)))
    }

    /// The middle of a side. A wide one of a single sign is split by ratio, like most physical constants.
    pub fn middle(side: Interval) -> f64 {
        let (lower, upper) = (side.lower(), side.upper());
        if lower > 0.0 || upper < 0.0 {
            side.clamp((lower.abs().sqrt() * upper.abs().sqrt()).copysign(upper))
        } else {
            side.midpoint()
        }
    }
}
