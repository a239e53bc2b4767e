//! What every pass and every search for a fit starts from.

mod direct;
mod objections;
mod probes;

use std::ops::Range;
use std::sync::Arc;

pub use direct::{Direct, Reading};
pub use probes::Probe;

use super::quantities::Quantities;
use crate::interval::Interval;
use crate::model::{Function, GivenSet, System};
use crate::problem::{Errors, Record, SquaresLimit};
use crate::run::Job;

pub struct Setup {
    pub job: Job,
    /// The system, taken to be defined wherever something fits.
    pub system: System,
    /// The same with equations that do not assume the facts, which a fit must be shown to keep to.
    pub bare_system: System,
    /// The initial states and the parameters of one experiment.
    pub prior: GivenSet,
    pub has_process_noise: bool,
    pub quantities: Arc<Quantities>,
    /// What it takes to make each reading a function of the box, where that can be done.
    pub direct: Option<Direct>,
    /// The probes of each experiment, in the order of their frames.
    pub probes: Vec<Vec<Probe>>,
    pub squares_limit: Option<SquaresLimit>,
    /// Why the search cannot be made, with the remedy.
    pub objection: Option<String>,
}

impl Setup {
    pub fn new(job: Job) -> Self {
        let (system, problem) = (job.system().trimming().regularized(), &job.problem);
        let direct = Direct::new(&system, problem);
        let (quantities, probes) = (Quantities::new(problem, direct.is_err()), probes::schedule(problem));
        let [readings, unknowns] = objections::counts(problem, &quantities);
        let objection = objections::find(problem, direct.as_ref().err(), [readings, unknowns]);
        let squares_limit = match problem.errors {
            Errors::LeastSquares { confidence, scale } if objection.is_none() => {
                Some(SquaresLimit::new(confidence, scale, readings.saturating_sub(unknowns)))
            }
            _ => None,
        };
        Self {
            bare_system: system.assuming_nothing(),
            prior: system.prior(),
            has_process_noise: system.has_process_noise(),
            objection: objection.or_else(|| probes.clone().err()),
            probes: probes.unwrap_or_default(),
            direct: direct.ok(),
            quantities: Arc::new(quantities),
            squares_limit,
            system,
            job,
        }
    }

    pub fn errors(&self) -> Errors {
        self.job.problem.errors
    }

    pub fn record(&self) -> &Record {
        self.job.record()
    }

    pub fn states(&self) -> usize {
        self.system.names.state_count
    }

    /// The states and parameters that all groups have in common.
    pub fn shared_unknowns(&self) -> impl Iterator<Item = usize> {
        self.quantities.shared.iter().copied().filter(|&side| side < self.dimension())
    }

    /// The number of states and parameters.
    pub fn dimension(&self) -> usize {
        self.prior.hull.len()
    }

    /// The number of readings, without those beyond a limit, and of the unknowns that they bear on.
    pub fn counts(&self) -> [usize; 2] {
        objections::counts(&self.job.problem, &self.quantities)
    }

    /// About the work of one pass, in frames of a static model.
    pub fn pass_cost(&self) -> usize {
        let of_frame = match &self.direct {
            Some(direct) if direct.takes_many_steps() => 30,
            Some(_) if self.system.is_differential() => 10,
            Some(_) => 1 + self.states(),
            None => 30,
        };
        of_frame * self.record().frames()
    }

    /// The standard deviation of residuals with this sum of squares.
    pub fn deviation(&self, squares: f64) -> f64 {
        let [readings, unknowns] = self.counts();
        (squares / readings.saturating_sub(unknowns).max(1) as f64).sqrt()
    }

    /// The number of unknowns that the prior leaves open in one experiment.
    pub fn open_count(&self) -> usize {
        self.prior.hull.iter().filter(|side| side.width() > 0.0).count()
    }

    /// The unknowns of a box over all quantities as results give them: each initial state is the state itself,
    /// and not the offset from its expression.
    pub fn reported_box(&self, hull: &[Interval]) -> Vec<Interval> {
        self.reported(hull, |map, sides, known| {
            map.enclose(sides, known).into_iter().map(|range| range.unwrap_or(Interval::ENTIRE)).collect()
        })
    }

    /// The same for a point.
    pub fn reported_point(&self, values: &[f64]) -> Vec<f64> {
        self.reported(values, Function::evaluate)
    }

    fn reported<T: Copy>(&self, values: &[T], apply: impl Fn(&Function, &[T], &[f64]) -> Vec<T>) -> Vec<T> {
        let mut reported = values.get(self.quantities.unknowns()).unwrap_or_default().to_vec();
        let Some(map) = self.system.initial_map.as_deref().filter(|_| !values.is_empty()) else {
            return reported;
        };
        for group in &self.quantities.groups {
            let first = apply(
                map,
                &group.gather(values)[..self.dimension()],
                &self.job.problem.known(group.frames.start),
            );
            group.slots.iter().zip(first).for_each(|(&slot, state)| reported[slot] = state);
        }
        reported
    }

    /// One experiment, without the readings in `ignored`, which is sorted.
    pub fn experiment<'a>(&'a self, number: usize, ignored: &'a [ReadingId]) -> ExperimentView<'a> {
        ExperimentView {
            setup: self,
            number,
            frames: self.record().experiments()[number].frames.clone(),
            ignored,
        }
    }

    /// The observations of some frames that a search may use.
    pub fn readings_in(&self, frames: Range<usize>) -> impl Iterator<Item = (ReadingId, Interval)> {
        frames.flat_map(|frame| {
            let observations = self.record().observations(frame).into_iter().enumerate();
            observations.filter_map(move |(output, observed)| Some((ReadingId { frame, output }, observed?)))
        })
    }
}

/// One output in one frame of the record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct ReadingId {
    /// Counted over all the experiments, as in a [`Record`].
    pub frame: usize,
    /// Its position among the outputs.
    pub output: usize,
}

/// One experiment, whose frames are counted from its first.
#[derive(Clone)]
pub struct ExperimentView<'a> {
    pub setup: &'a Setup,
    pub number: usize,
    pub frames: Range<usize>,
    ignored: &'a [ReadingId],
}

impl ExperimentView<'_> {
    pub fn frame_count(&self) -> usize {
        self.frames.len()
    }

    pub fn known(&self, k: usize) -> Vec<f64> {
        self.setup.job.problem.known(self.frames.start + k)
    }

    /// For each output, the point or the half-line that it was read on.
    pub fn observations(&self, k: usize) -> Vec<Option<Interval>> {
        let frame = self.frames.start + k;
        let mut observations = self.setup.record().observations(frame);
        let first = self.ignored.partition_point(|reading| reading.frame < frame);
        self.ignored[first..]
            .iter()
            .take_while(|reading| reading.frame == frame)
            .for_each(|reading| observations[reading.output] = None);
        observations
    }

    /// The outputs that were read, each with its observation.
    pub fn read(&self, k: usize) -> impl Iterator<Item = (usize, Interval)> + Clone + use<> {
        self.observations(k)
            .into_iter()
            .enumerate()
            .filter_map(|(output, observed)| Some((output, observed?)))
    }
}
