//! The estimators. Each computes one frame, and owns no loop, thread or file.

mod cz_joint;
mod cz_memory;
mod cz_state;
mod interval;
mod method;
mod recursion;
mod step;
mod stop;
#[cfg(test)]
mod tests;
mod zonotope;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::interval::Interval;
use crate::matrix::SizeError;
use crate::model::System;
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::Reduction;
use recursion::Recursion;
pub(crate) use step::{Step, known_values};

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
    bounds: Vec<Interval>,
    skipped: Option<Inconsistency>,
    /// The size of the set that goes on to the next frame.
    pub(crate) generators: usize,
    pub(crate) constraints: usize,
}

impl Estimate {
    /// A set that contains the true states and parameters.
    pub fn set(&self) -> &ConstrainedZonotope {
        &self.set
    }

    /// Guaranteed bounds on each state, then on each parameter.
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
    /// Absent in frame 0, where the prediction is the prior.
    pub previous: Option<ConstrainedZonotope>,
    pub predicted: Option<ConstrainedZonotope>,
    pub updated: Option<ConstrainedZonotope>,
    /// Between constraint elimination and generator reduction.
    pub eliminated: Option<ConstrainedZonotope>,
    pub reduced: Option<ConstrainedZonotope>,
    /// The generators and constraints that the method carries before and after reduction.
    pub sizes: [[usize; 2]; 2],
}

/// Takes readings one frame at a time, and returns sets that contain the truth.
///
/// Get one from [`Scenario::estimator`](crate::Scenario::estimator). Cloning it is cheap.
#[derive(Clone)]
pub struct Estimator {
    system: Arc<System>,
    settings: Settings,
    state: Arc<dyn Recursion>,
    /// The inputs of the last frame, which drive the next prediction.
    inputs: Vec<f64>,
    next_frame: usize,
}

impl std::fmt::Debug for Estimator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Estimator").field("next_frame", &self.next_frame).finish_non_exhaustive()
    }
}

impl Estimator {
    pub(crate) fn new(system: Arc<System>, method: Method, settings: Settings) -> Self {
        Self { state: method.start(&system), system, settings, inputs: Vec::new(), next_frame: 0 }
    }

    /// Computes frame `k` from the inputs `u_k` and the readings `y_k`, starting at `k = 0`.
    /// A missing reading is `None`.
    ///
    /// After an error the estimator is as it was, so the frame can be tried again with fewer
    /// readings.
    pub fn step(&mut self, inputs: &[f64], readings: &[Option<f64>]) -> Result<Estimate, Stop> {
        self.advance(inputs, readings, None)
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
        self.next_frame
    }

    /// The bytes that a copy keeps alive.
    pub(crate) fn memory(&self) -> usize {
        size_of::<Self>() + self.state.memory()
    }

    /// Computes a frame, and records its intermediate sets if asked to.
    pub(crate) fn advance(
        &mut self,
        inputs: &[f64],
        readings: &[Option<f64>],
        stages: Option<&mut Stages>,
    ) -> Result<Estimate, Stop> {
        let names = &self.system.names;
        SizeError::check("step", "inputs", names.inputs.len(), inputs.len())?;
        SizeError::check("step", "readings", names.outputs.len(), readings.len())?;
        let k = self.next_frame;
        let step = Step {
            system: &self.system,
            limits: self.settings.limits,
            before: k.checked_sub(1).map(|previous| known_values(&self.inputs, previous)),
            now: known_values(inputs, k),
            readings: readings.iter().map(|reading| reading.filter(|value| !value.is_nan())).collect(),
            forgiveness: 0.0,
        };
        let (state, estimate) =
            recursion::advance(&*self.state, step, self.settings.on_inconsistency, stages)?;
        self.state = state;
        inputs.clone_into(&mut self.inputs);
        self.next_frame += 1;
        Ok(estimate)
    }
}
