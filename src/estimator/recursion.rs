//! The trait behind every method, and the predict, update, reduce cycle that drives it.

use std::borrow::Cow;
use std::sync::Arc;

use super::step::Step;
use super::{Estimate, OnInconsistency, Stages, Stop};
use crate::interval::Interval;
use crate::model::System;
use crate::sets::{Body, ConstrainedZonotope, Norm};

/// Readings that miss by less than this share of their size may be off by rounding alone.
pub const ROUNDING_MARGIN: f64 = 1e-12;

/// What a method knows between two frames. It never changes: a frame yields a new one.
pub trait Recursion: Send + Sync + Sized + 'static {
    type Draft: Draft;
    /// Whether its sets are the constrained zonotopes that it hands over, or the ellipsoids inside them.
    const NORM: Norm = Norm::Maximum;

    /// The set that is carried to the next frame. Before frame 0 it is the prior.
    fn carried(&self) -> &ConstrainedZonotope;

    /// Moves the carried set on to this frame. In frame 0 it stays as it is.
    fn predict(&self, step: &Step) -> Result<Self::Draft, Stop>;

    /// Keeps what the readings and the facts allow. `None` if [`Step::accepts`] would not take that.
    fn update(&self, step: &Step, predicted: &Self::Draft) -> Result<Option<Self::Draft>, Stop>;

    /// Reduces the updated set, and decides what to report and to remember.
    fn conclude(&self, step: &Step, updated: &Self::Draft) -> Conclusion<Self>;

    /// What one of this method's sets says about the states and the parameters together.
    fn joint<'a>(&self, _step: &Step, set: &'a ConstrainedZonotope) -> Cow<'a, ConstrainedZonotope> {
        Cow::Borrowed(set)
    }

    /// The state before the next experiment, unless that starts from the reported set as its prior.
    fn restarted(&self, _system: &System) -> Option<Self> {
        None
    }

    /// The bytes that this state takes.
    fn bytes(&self) -> usize {
        self.carried().memory()
    }
}

/// What a method knows part-way through a frame.
pub trait Draft {
    fn set(&self) -> &ConstrainedZonotope;

    /// The same, with room for the rounding errors of many frames.
    fn loosened(&self) -> Self;

    /// The set to show, in which a box that is known besides has its say.
    fn shown(&self) -> Cow<'_, ConstrainedZonotope> {
        Cow::Borrowed(self.set())
    }
}

impl Draft for ConstrainedZonotope {
    fn set(&self) -> &Self {
        self
    }

    fn loosened(&self) -> Self {
        let sizes = self.center().iter().zip(self.generators().row_sums());
        let margins: Vec<f64> =
            sizes.map(|(center, reach)| ROUNDING_MARGIN * (center.abs() + reach)).collect();
        // Only rounding can have emptied a prediction.
        if self.solver().is_inhabited() { self.clone() } else { self.relaxed() }.widened(&margins)
    }
}

/// The end of a frame.
pub struct Conclusion<R> {
    pub next: R,
    /// The joint set, and a box around the truth.
    pub reported: ConstrainedZonotope,
    pub bounds: Vec<Interval>,
    /// The set between the two halves of the reduction, if the method has two.
    pub eliminated: Option<ConstrainedZonotope>,
}

pub fn finite(set: &ConstrainedZonotope) -> Result<(), Stop> {
    if set.has_overflowed() {
        Err(Stop::Diverged("the set grew until it overflowed".to_owned()))
    } else {
        Ok(())
    }
}

/// Any method's [`Recursion`].
pub trait State: Send + Sync {
    /// Computes one frame.
    fn advance(
        &self,
        step: Step,
        on_inconsistency: OnInconsistency,
        stages: Option<&mut Stages>,
    ) -> Result<(Arc<dyn State>, Estimate), Stop>;

    fn next_experiment(&self, system: &System) -> Option<Arc<dyn State>>;

    fn memory(&self) -> usize;
}

impl<R: Recursion> State for R {
    fn advance(
        &self,
        mut step: Step,
        on_inconsistency: OnInconsistency,
        mut stages: Option<&mut Stages>,
    ) -> Result<(Arc<dyn State>, Estimate), Stop> {
        let predicted = self.predict(&step)?;
        finite(predicted.set())?;
        if let Some(stages) = &mut stages {
            stages.norm = R::NORM;
            stages.previous = step.before.is_some().then(|| self.joint(&step, self.carried()).into_owned());
            stages.predicted = Some(self.joint(&step, &predicted.shown()).into_owned());
        }

        let mut updated = self.update(&step, &predicted)?;
        if updated.is_none() {
            // A noise-free sensor must raise no false alarm, so the verdict has to survive a margin.
            step.rounding_margin = ROUNDING_MARGIN;
            updated = self.update(&step, &predicted.loosened())?;
        }
        let (updated, skipped) = match (updated, on_inconsistency) {
            (Some(updated), _) => (updated, None),
            (None, policy) => {
                step.rounding_margin = 0.0;
                let inconsistency = step.diagnose(Body::new(&self.joint(&step, &predicted.shown()), R::NORM));
                if policy == OnInconsistency::Stop {
                    return Err(Stop::Inconsistent(inconsistency));
                }
                step.readings.fill(None);
                (predicted, Some(inconsistency))
            }
        };
        finite(updated.set())?;

        let Conclusion { next, reported, bounds, eliminated } = self.conclude(&step, &updated);
        let carried = next.carried();
        finite(carried)?;
        if let Some(stages) = stages {
            let joint = |set: &ConstrainedZonotope| Some(next.joint(&step, set).into_owned());
            stages.updated = joint(&updated.shown());
            stages.eliminated = joint(eliminated.as_ref().unwrap_or(updated.set()));
            stages.reduced = joint(carried);
            stages.sizes = [updated.set().order(), carried.order()];
            stages.own = Some([updated.set().clone(), carried.clone()]);
        }
        let [generators, constraints] = carried.order();
        Ok((
            Arc::new(next),
            Estimate { set: reported, norm: R::NORM, bounds, skipped, generators, constraints },
        ))
    }

    fn next_experiment(&self, system: &System) -> Option<Arc<dyn State>> {
        Some(Arc::new(self.restarted(system)?))
    }

    fn memory(&self) -> usize {
        self.bytes()
    }
}
