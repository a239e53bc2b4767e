//! The trait behind every method, and the predict, update, reduce cycle that drives it.

use std::borrow::Cow;
use std::sync::Arc;

use super::step::Step;
use super::{Estimate, OnInconsistency, Stages, Stop};
use crate::interval::Interval;
use crate::sets::ConstrainedZonotope;

/// Readings that miss by less than this share of their size may be off by rounding alone.
const FORGIVENESS: f64 = 1e-12;

/// What a method knows between two frames. It never changes: a frame yields a new one.
pub trait Recursion: Send + Sync {
    /// The set that is carried to the next frame. Before frame 0 it is the prior.
    fn carried(&self) -> &ConstrainedZonotope;

    /// Pushes the carried set through `f`, with the inputs and `k` of the previous frame.
    fn predict(&self, step: &Step, known: &[f64]) -> Result<ConstrainedZonotope, Stop>;

    /// Keeps what the readings allow. `None` if [`Step::accepts`] would not take that.
    fn update(
        &self,
        step: &Step,
        predicted: &ConstrainedZonotope,
    ) -> Result<Option<ConstrainedZonotope>, Stop>;

    /// Reduces the updated set, and decides what to report and to remember.
    fn conclude(&self, step: &Step, updated: &ConstrainedZonotope) -> Conclusion;

    /// What one of this method's sets says about the states and the parameters together.
    fn joint<'a>(&self, _step: &Step, set: &'a ConstrainedZonotope) -> Cow<'a, ConstrainedZonotope> {
        Cow::Borrowed(set)
    }

    /// The bytes that this state takes.
    fn memory(&self) -> usize {
        self.carried().memory()
    }
}

/// The end of a frame.
pub struct Conclusion {
    pub next: Arc<dyn Recursion>,
    /// The joint set, and its hull.
    pub reported: ConstrainedZonotope,
    pub bounds: Vec<Interval>,
    /// The set between the two halves of the reduction, if the method has two.
    pub eliminated: Option<ConstrainedZonotope>,
}

fn finite(set: &ConstrainedZonotope) -> Result<(), Stop> {
    if set.has_overflowed() {
        Err(Stop::Diverged("the set grew until it overflowed".to_owned()))
    } else {
        Ok(())
    }
}

/// Computes one frame.
pub fn advance(
    state: &dyn Recursion,
    mut step: Step,
    on_inconsistency: OnInconsistency,
    mut stages: Option<&mut Stages>,
) -> Result<(Arc<dyn Recursion>, Estimate), Stop> {
    let predicted = match &step.before {
        Some(known) => state.predict(&step, known)?,
        None => state.carried().clone(),
    };
    finite(&predicted)?;
    if let Some(stages) = &mut stages {
        stages.previous = step.before.is_some().then(|| state.joint(&step, state.carried()).into_owned());
        stages.predicted = Some(state.joint(&step, &predicted).into_owned());
    }

    let mut updated = state.update(&step, &predicted)?;
    if updated.is_none() {
        // A noise-free sensor must raise no false alarm, so the verdict has to survive a margin.
        step.forgiveness = FORGIVENESS;
        updated = state.update(&step, &loosened(&predicted))?;
    }
    let (updated, skipped) = match (updated, on_inconsistency) {
        (Some(updated), _) => (updated, None),
        (None, policy) => {
            step.forgiveness = 0.0;
            let inconsistency = step.diagnose(&state.joint(&step, &predicted));
            if policy == OnInconsistency::Stop {
                return Err(Stop::Inconsistent(inconsistency));
            }
            step.readings.fill(None);
            (predicted, Some(inconsistency))
        }
    };
    finite(&updated)?;

    let Conclusion { next, reported, bounds, eliminated } = state.conclude(&step, &updated);
    let carried = next.carried();
    finite(carried)?;

    if let Some(stages) = stages {
        let joint = |set| Some(next.joint(&step, set).into_owned());
        stages.updated = joint(&updated);
        stages.eliminated = joint(eliminated.as_ref().unwrap_or(&updated));
        stages.reduced = joint(carried);
        stages.sizes = [updated.order(), carried.order()];
    }
    let [generators, constraints] = carried.order();
    Ok((next, Estimate { set: reported, bounds, skipped, generators, constraints }))
}

/// The set with room for the rounding errors of many frames.
fn loosened(set: &ConstrainedZonotope) -> ConstrainedZonotope {
    let sizes = set.center().iter().zip(set.generators().row_sums());
    let margins: Vec<f64> = sizes.map(|(center, reach)| FORGIVENESS * (center.abs() + reach)).collect();
    // Only rounding can have emptied a prediction.
    if set.solver().is_inhabited() { set.clone() } else { set.relaxed() }.widened(&margins)
}
