//! The estimators. Each computes one frame, and owns no loop, thread or file.

mod cz_joint;
mod cz_memory;
mod cz_state;
mod diagnosis;
mod ellipsoid;
mod experiments;
mod interval;
mod kalman;
mod method;
mod recursion;
mod step;
mod stop;
#[cfg(test)]
mod tests;
mod zonotope;
mod zonotope_gain;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::interval::Interval;
use crate::matrix::SizeError;
use crate::model::{Moment, System};
use crate::problem::Record;
use crate::sets::reduction::Reduction;
use crate::sets::{Body, ConstrainedZonotope, Ellipsoid, Norm};
use recursion::State;
pub(crate) use step::Step;

pub use method::{Method, UnknownMethod};
pub use stop::{Inconsistency, Miss, Stop};

/// What to do with a frame whose readings no point of the set can explain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum OnInconsistency {
    #[default]
    Stop,
    /// Keep the prediction, flag the frame and go on.
    Skip,
}

/// How an estimator runs, apart from its system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub limits: Reduction,
    pub on_inconsistency: OnInconsistency,
}

/// What one frame knows about the states and the parameters, in that order.
#[derive(Clone, Debug)]
pub struct Estimate {
    set: ConstrainedZonotope,
    norm: Norm,
    bounds: Vec<Interval>,
    skipped: Option<Inconsistency>,
    /// The size of the set that goes on to the next frame.
    pub(crate) generators: usize,
    pub(crate) constraints: usize,
}

impl Estimate {
    /// A set that contains the true states and parameters, if the method [is guaranteed](Method::is_guaranteed).
    /// For a method with an [ellipsoid](Self::ellipsoid), it is a zonotope around that.
    pub fn set(&self) -> &ConstrainedZonotope {
        &self.set
    }

    /// The set of [`Method::Ellipsoid`], or the three standard deviations of [`Method::Kalman`].
    pub fn ellipsoid(&self) -> Option<Ellipsoid> {
        self.body().ellipsoid()
    }

    /// The method's own set.
    pub(crate) fn body(&self) -> Body<'_> {
        Body::new(&self.set, self.norm)
    }

    /// Bounds on each state, then on each parameter. They are guaranteed if the method is.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// Why the frame's readings were ignored, if the scenario says to skip inconsistent ones.
    pub fn skipped(&self) -> Option<&Inconsistency> {
        self.skipped.as_ref()
    }
}

/// The sets that one frame passes through, as far as it got.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stages {
    /// What each of these sets stands for.
    pub norm: Norm,
    /// Absent in frame 0, where the prediction is the prior.
    pub previous: Option<ConstrainedZonotope>,
    pub predicted: Option<ConstrainedZonotope>,
    pub updated: Option<ConstrainedZonotope>,
    /// Between constraint elimination and generator reduction.
    pub eliminated: Option<ConstrainedZonotope>,
    pub reduced: Option<ConstrainedZonotope>,
    /// The generators and constraints that the method carries before and after reduction.
    pub sizes: [[usize; 2]; 2],
    /// Those two sets as the method holds them, which may be without the parameters.
    pub own: Option<[ConstrainedZonotope; 2]>,
}

/// Takes readings one frame at a time, and returns sets that contain the truth.
///
/// Get one from [`Scenario::estimator`](crate::Scenario::estimator). Cloning it is cheap.
#[derive(Clone)]
pub struct Estimator {
    system: Arc<System>,
    settings: Settings,
    method: Method,
    state: Arc<dyn State>,
    /// The frames of the experiments before the present one.
    earlier_frames: usize,
    /// The inputs of the last frame, which drive the next prediction.
    inputs: Vec<f64>,
    last: Option<Moment>,
}

impl std::fmt::Debug for Estimator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Estimator").field("next_frame", &self.next_frame()).finish_non_exhaustive()
    }
}

impl Estimator {
    pub(crate) fn new(system: Arc<System>, method: Method, settings: Settings) -> Self {
        Self {
            state: method.start(&system),
            system,
            settings,
            method,
            earlier_frames: 0,
            inputs: Vec::new(),
            last: None,
        }
    }

    /// Computes frame `k` from the inputs `u_k` and the readings `y_k`, starting at `k = 0`.
    /// A missing reading is `None`.
    ///
    /// After an error the estimator is as it was, so the frame can be tried again with fewer
    /// readings. A model that takes its time from a column needs [`step_to`](Self::step_to).
    pub fn step(&mut self, inputs: &[f64], readings: &[Option<f64>]) -> Result<Estimate, Stop> {
        self.advance(None, inputs, points(readings), None)
    }

    /// Computes the next frame from the same frame of a record, with its time and its readings beyond
    /// limits. When an experiment ends, what is known of the shared parameters goes on to the next.
    ///
    /// It panics if the record has no such frame.
    pub fn step_from(&mut self, record: &Record) -> Result<Estimate, Stop> {
        self.advance_from(record, None)
    }

    /// The same, and records the frame's intermediate sets if asked to.
    pub(crate) fn advance_from(
        &mut self,
        record: &Record,
        stages: Option<&mut Stages>,
    ) -> Result<Estimate, Stop> {
        let k = self.next_frame();
        let estimate = self.advance_on(record, k, stages)?;
        if k + 1 < record.frames() && record.number_in_experiment(k + 1) == 0 {
            self.state = self.state.next_experiment(&self.system).unwrap_or_else(|| {
                let parameters = experiments::next_prior(&self.system, &estimate, self.settings.limits);
                self.method.start(&System { parameters, ..System::clone(&self.system) })
            });
            (self.earlier_frames, self.last) = (k + 1, None);
        }
        Ok(estimate)
    }

    /// Computes the next frame from frame `k` of a record, whatever their numbers.
    pub(crate) fn advance_on(
        &mut self,
        record: &Record,
        k: usize,
        stages: Option<&mut Stages>,
    ) -> Result<Estimate, Stop> {
        self.advance(record.time(k), record.inputs(k), record.observations(k), stages)
    }

    /// Computes the next frame at a given time, which may equal the last but not precede it. The
    /// first call says when the initial set holds, unless the scenario has a `start_time`: if that is
    /// earlier, frame 0 is there, and the first call gives frame 1. With no readings, this is a plain
    /// prediction.
    ///
    /// ```
    /// use zonoscope::{Method, Scenario};
    ///
    /// let scenario = Scenario::from_ron(
    ///     r#"Scenario(
    ///         version: 1,
    ///         name: "Decay",
    ///         states: ["x"],
    ///         parameters: ["rate"],
    ///         outputs: ["y"],
    ///         model: Differential(derivative: ["-rate*x"], output: ["x + v1"]),
    ///         time: Every(1),
    ///         initial_set: Bounds(lower: [1], upper: [1]),
    ///         parameter_set: Bounds(lower: [0.1], upper: [1]),
    ///         measurement_noise: Box(center: [0], radius: [0.01]),
    ///         data: Simulated(steps: 10),
    ///         reduction: (generators: 12, constraints: 4),
    ///     )"#,
    /// )?;
    /// let mut estimator = scenario.estimator(Method::CzMemory);
    /// for time in [0.0, 0.3, 0.4, 1.7] {
    ///     estimator.step_to(time, &[], &[Some(f64::exp(-0.5 * time))])?;
    /// }
    /// let forecast = estimator.step_to(4.0, &[], &[None])?.bounds()[0];
    /// assert!(forecast.contains(f64::exp(-2.0)) && forecast.radius() < 0.03);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn step_to(&mut self, time: f64, inputs: &[f64], readings: &[Option<f64>]) -> Result<Estimate, Stop> {
        let Some(start) = self.system.start_time.filter(|start| self.last.is_none() && *start < time) else {
            return self.advance(Some(time), inputs, points(readings), None);
        };
        let mut started = self.clone();
        started.advance(Some(start), inputs, vec![None; readings.len()], None)?;
        let estimate = started.advance(Some(time), inputs, points(readings), None)?;
        *self = started;
        Ok(estimate)
    }

    /// Replaces the inputs that drive the next prediction, for a controller that chooses `u_k`
    /// only after it has seen the estimate of frame `k`.
    pub fn apply(&mut self, inputs: &[f64]) -> Result<(), SizeError> {
        SizeError::check("apply", "inputs", self.system.names.inputs.len(), inputs.len())?;
        inputs.clone_into(&mut self.inputs);
        Ok(())
    }

    /// The number of the frame that the next [`step`](Self::step) computes.
    pub fn next_frame(&self) -> usize {
        self.earlier_frames + self.last.map_or(0, |last| last.k + 1)
    }

    /// The bytes that a copy keeps alive.
    pub(crate) fn memory(&self) -> usize {
        size_of::<Self>() + self.state.memory()
    }

    /// The next frame's moment: at `time`, or else when the clock says.
    fn next_moment(&self, time: Option<f64>) -> Result<Moment, Stop> {
        let cause = match (time.or(self.system.clock.due(self.last)), self.last) {
            (None, _) if self.system.needs_time() || self.system.start_time.is_some() => {
                "this model needs the time of each frame; use `step_to`".to_owned()
            }
            (Some(time), _) if !time.is_finite() => format!("the time {time} is not a finite number"),
            (Some(time), Some(last)) if time < last.time => {
                format!("the time runs backwards, from {} to {time}", last.time)
            }
            (Some(time), None) if self.system.start_time.is_some_and(|start| time < start) => {
                format!("the time {time} is before the scenario's `start_time`")
            }
            (Some(time), None) if self.system.start_time.is_some_and(|start| time > start) => format!(
                "the experiment begins at {time}, after the scenario's `start_time`; `Scenario::run` adds a \
                    frame at the start"
            ),
            (time, last) => {
                let time = time.or(last.map(|last| last.time)).unwrap_or_default();
                return Ok(Moment { k: self.next_frame() - self.earlier_frames, time, span: 0.0 });
            }
        };
        Err(Stop::WrongTime(cause))
    }

    /// Computes a frame, and records its intermediate sets if asked to.
    fn advance(
        &mut self,
        time: Option<f64>,
        inputs: &[f64],
        readings: Vec<Option<Interval>>,
        stages: Option<&mut Stages>,
    ) -> Result<Estimate, Stop> {
        let names = &self.system.names;
        SizeError::check("step", "inputs", names.inputs.len(), inputs.len())?;
        SizeError::check("step", "readings", names.outputs.len(), readings.len())?;
        let moment = self.next_moment(time)?;
        let step = Step {
            system: &self.system,
            limits: self.settings.limits,
            before: self.last.map(|last| {
                self.system.known(self.system.clock.until(last, moment.time), &self.inputs, inputs)
            }),
            now: self.system.known(moment, inputs, inputs),
            readings,
            rounding_margin: 0.0,
        };
        let (state, estimate) = self.state.advance(step, self.settings.on_inconsistency, stages)?;
        self.state = state;
        inputs.clone_into(&mut self.inputs);
        self.last = Some(moment);
        Ok(estimate)
    }
}

/// A NaN is a missing reading. An infinite one is taken as the largest number, which no model gives.
fn points(readings: &[Option<f64>]) -> Vec<Option<Interval>> {
    let point = |value: f64| (!value.is_nan()).then(|| Interval::point(value.clamp(f64::MIN, f64::MAX)));
    readings.iter().map(|reading| reading.and_then(point)).collect()
}
