//! Drives estimators over data: frames, figures, histories and the analyses built on them.

pub mod baseline;
mod derived;
pub mod exact;
pub mod expected;
mod guarantee;
mod history;
pub mod live;
pub mod loss;
pub mod seeds;
mod series;
mod shortfall;
mod single;
pub mod sweep;
#[cfg(test)]
mod tests;
mod verdict;

use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};

pub use guarantee::{CommonBounds, Evidence, Guarantee, Refutation};
pub use history::{Event, History, Replay};
pub use series::Series;
pub use single::Run;
pub use verdict::Verdict;

use crate::cancel::Cancel;
use crate::estimator::{Estimate, Estimator, Method, OnInconsistency, Settings, Stages, Step, Stop};
use crate::interval::Interval;
use crate::model::{Names, System};
use crate::problem::{Errors, Problem, Record};
use crate::sets::Body;

/// How far some work has come, and the means to stop it. Shared between threads.
#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicUsize,
    total: AtomicUsize,
    pub cancel: Cancel,
}

impl Progress {
    pub fn expect(&self, more: usize) {
        self.total.fetch_add(more, Ordering::Relaxed);
    }

    pub fn advance(&self, by: usize) {
        self.done.fetch_add(by, Ordering::Relaxed);
    }

    /// Between 0 and 1.
    pub fn fraction(&self) -> f64 {
        let total = self.total.load(Ordering::Relaxed).max(1);
        (self.done.load(Ordering::Relaxed) as f64 / total as f64).min(1.0)
    }
}

/// A measure of a set's size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Metric {
    #[default]
    Area,
    StateRadius,
    ParameterRadius,
}

impl Metric {
    pub const ALL: [Self; 3] = [Self::Area, Self::StateRadius, Self::ParameterRadius];

    pub fn name(self) -> &'static str {
        match self {
            Self::Area => "Area",
            Self::StateRadius => "State radius",
            Self::ParameterRadius => "Parameter radius",
        }
    }

    pub fn applies_to(self, names: &Names) -> bool {
        match self {
            Self::Area => names.variables.len() > 1,
            Self::StateRadius => names.state_count > 0,
            Self::ParameterRadius => !names.parameters().is_empty(),
        }
    }
}

/// One value for each metric. NaN does not apply.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figures(pub [f64; 3]);

impl Figures {
    pub const NONE: Self = Self([f64::NAN; 3]);

    pub fn get(&self, metric: Metric) -> Option<f64> {
        Some(self.0[metric as usize]).filter(|value| !value.is_nan())
    }
}

/// The mean of each metric over the frames that have it.
impl FromIterator<Figures> for Figures {
    fn from_iter<I: IntoIterator<Item = Figures>>(frames: I) -> Self {
        let (mut sums, mut counts) = ([0.0; 3], [0.0; 3]);
        for (i, value) in frames.into_iter().flat_map(|figures| figures.0.into_iter().enumerate()) {
            if !value.is_nan() {
                sums[i] += value;
                counts[i] += 1.0;
            }
        }
        Self(std::array::from_fn(|i| sums[i] / counts[i]))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ok,
    Skipped,
    Inconsistent,
    Diverged,
}

impl Status {
    /// The word in the `status` column.
    pub fn word(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Skipped => "skipped",
            Self::Inconsistent => "inconsistent",
            Self::Diverged => "diverged",
        }
    }
}

/// One method's result for one frame.
#[derive(Clone, Debug)]
pub struct Frame {
    pub k: usize,
    pub outcome: Result<Estimate, Stop>,
    pub figures: Figures,
}

impl Frame {
    pub fn status(&self) -> Status {
        match &self.outcome {
            Ok(estimate) if estimate.skipped().is_some() => Status::Skipped,
            Ok(_) => Status::Ok,
            Err(Stop::Inconsistent(_)) => Status::Inconsistent,
            Err(_) => Status::Diverged,
        }
    }

    /// Why the frame is not plainly "ok".
    pub fn reason(&self) -> Option<String> {
        match &self.outcome {
            Ok(estimate) => estimate.skipped().map(ToString::to_string),
            Err(stop) => Some(stop.to_string()),
        }
    }

    pub fn event(&self) -> Option<Event> {
        self.reason().map(|reason| Event { k: self.k, status: self.status(), reason })
    }
}

/// A problem, and how the estimators are to run on it.
#[derive(Clone, Debug)]
pub struct Job {
    pub problem: Problem,
    pub settings: Settings,
    /// The variables whose projection gives the area, if that figure is wanted.
    pub area_of: Option<[usize; 2]>,
}

impl Job {
    pub fn new(problem: Problem, settings: Settings) -> Self {
        Self { area_of: Metric::Area.applies_to(problem.names()).then_some([0, 1]), problem, settings }
    }

    pub fn system(&self) -> &System {
        &self.problem.system
    }

    pub fn record(&self) -> &Record {
        &self.problem.record
    }

    pub fn names(&self) -> &Names {
        self.problem.names()
    }

    pub fn last_frame(&self) -> usize {
        self.record().frames() - 1
    }

    /// The same job without the area, which is the only figure that takes time.
    pub fn without_area(&self) -> Self {
        Self { area_of: None, ..self.clone() }
    }

    /// The same job without the area, and with another policy for a frame that no point fits.
    pub fn trial(&self, on_inconsistency: OnInconsistency) -> Self {
        Self { settings: Settings { on_inconsistency, ..self.settings }, ..self.without_area() }
    }

    pub fn with_errors(&self, errors: Errors) -> Self {
        Self { problem: Problem { errors, ..self.problem.clone() }, ..self.clone() }
    }

    /// Why a method does not get to the last frame, if it does not.
    pub fn first_stop(&self, method: Method, cancel: &Cancel) -> Option<Stop> {
        self.frames(method, cancel).find_map(|frame| frame.outcome.err())
    }

    /// The data of frame `k`, for set operations outside an estimator.
    pub fn step_data(&self, k: usize) -> Step<'_> {
        let readings = self.record().observations(k);
        Step {
            system: self.system(),
            limits: self.settings.limits,
            before: (self.record().number_in_experiment(k) > 0).then(|| self.problem.known(k - 1)),
            now: self.problem.known(k),
            readings,
            rounding_margin: 0.0,
        }
    }

    /// The area of a set's projection, and the largest half-width of the states and of the parameters.
    pub fn measure(&self, set: Body, bounds: &[Interval]) -> Figures {
        let (states, parameters) = bounds.split_at(self.names().state_count);
        let radius =
            |sides: &[Interval]| sides.iter().map(|side| side.width() / 2.0).fold(f64::NAN, f64::max);
        let axes = self.area_of.filter(|axes| axes.iter().all(|&axis| axis < bounds.len()));
        let area = axes.map_or(f64::NAN, |axes| set.outlines(&[axes])[0].area());
        Figures([area, radius(states), radius(parameters)])
    }

    /// Computes the estimator's next frame.
    pub fn step(&self, estimator: &mut Estimator, stages: Option<&mut Stages>) -> Frame {
        self.frame(estimator.next_frame(), estimator.advance_from(self.record(), stages))
    }

    /// An outcome with its figures.
    fn frame(&self, k: usize, outcome: Result<Estimate, Stop>) -> Frame {
        let figures = outcome
            .as_ref()
            .map_or(Figures::NONE, |estimate| self.measure(estimate.body(), estimate.bounds()));
        Frame { k, outcome, figures }
    }

    /// An estimator that is about to compute frame 0.
    fn estimator(&self, method: Method) -> Estimator {
        Estimator::new(self.problem.system.clone(), method, self.settings)
    }

    /// A method's frames, up to the last, the first without an estimate, or a cancellation.
    pub fn frames<'a>(&'a self, method: Method, cancel: &'a Cancel) -> Frames<'a> {
        Frames { job: self, cancel, estimator: self.estimator(method), has_stopped: false }
    }

    /// Whether a frame's set contains what is known of the truth, if there are both.
    fn holds_truth_in(&self, frame: &Frame) -> Option<bool> {
        self.holds_truth(frame.k, frame.outcome.as_ref().ok()?.body())
    }

    /// Whether the set itself contains what is known of the truth, if anything is.
    pub fn holds_truth(&self, k: usize, set: Body) -> Option<bool> {
        let known = (0..self.names().variables.len())
            .filter_map(|variable| Some((variable, self.record().truth(k, variable)?)));
        let (variables, values): (Vec<usize>, Vec<f64>) = known.unzip();
        (!values.is_empty()).then(|| set.contains(&variables, &values))
    }
}

pub struct Frames<'a> {
    job: &'a Job,
    cancel: &'a Cancel,
    /// About to compute the next frame.
    pub estimator: Estimator,
    has_stopped: bool,
}

impl Frames<'_> {
    pub fn next_with(&mut self, stages: Option<&mut Stages>) -> Option<Frame> {
        if self.has_stopped || self.estimator.next_frame() > self.job.last_frame() {
            return None;
        }
        let frame = self.cancel.guard(|| self.job.step(&mut self.estimator, stages))?;
        self.has_stopped = frame.outcome.is_err();
        Some(frame)
    }
}

impl Iterator for Frames<'_> {
    type Item = Frame;

    fn next(&mut self) -> Option<Frame> {
        self.next_with(None)
    }
}
