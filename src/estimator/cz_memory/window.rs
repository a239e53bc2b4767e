//! Spends the limits on the newest frames first.
//!
//! Reduction loosens all constraints alike, although the newest say most. So the last few frames
//! stay exact, only the set from before them is reduced, and they are applied to it again. Each is
//! then relaxed over what is now known, which is tighter than what was known at the time.

use std::collections::VecDeque;
use std::sync::Arc;

use super::memory::Memory;
use super::relaxed::SetInBox;
use crate::estimator::Step;
use crate::flow::{RelaxedTransition, Tolerances, Transition};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{Detail, Region};
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::Reduction;

/// The exact frames of a system that forgets its state quickly. Any other system gets one.
const MOST_FRAMES: usize = 3;
/// A system forgets quickly if those frames shrink an error in its state to this share.
const FORGOTTEN: f64 = 0.2;

/// What it takes to apply a frame again.
pub struct PastFrame {
    before: Option<Vec<f64>>,
    now: Vec<f64>,
    readings: Vec<Option<Interval>>,
    /// Boxes around the truth in the previous frame and in this one.
    hulls: [Vec<Interval>; 2],
    feedback: Vec<(usize, Interval)>,
    /// A differential equation costs too much to enclose again.
    transition: Option<Arc<RelaxedTransition>>,
    /// The generators and constraints that it adds.
    cost: [usize; 2],
}

impl PastFrame {
    pub fn new(
        step: &Step,
        hulls: [Vec<Interval>; 2],
        feedback: Vec<(usize, Interval)>,
        transition: Option<Arc<RelaxedTransition>>,
        [carried, updated]: [&ConstrainedZonotope; 2],
    ) -> Self {
        let cost = [0, 1].map(|i| updated.order()[i].saturating_sub(carried.order()[i]));
        Self {
            before: step.before.clone(),
            now: step.now.clone(),
            readings: step.readings.clone(),
            hulls,
            feedback,
            transition,
            cost,
        }
    }

    fn apply(&self, set: ConstrainedZonotope, step: &Step, memory: &Memory) -> Option<ConstrainedZonotope> {
        let step = Step {
            before: self.before.clone(),
            now: self.now.clone(),
            readings: self.readings.clone(),
            ..*step
        };
        let sides = |i: usize| memory.clamp(self.hulls[i].clone());
        let earlier = SetInBox { set: set.confined(&self.feedback), sides: sides(0) };
        let predicted = earlier.predicted(&step, &mut self.transition.clone()).ok()?;
        SetInBox { sides: sides(1), ..predicted }.updated(&step).ok()?
    }

    /// Whether the motion of such frames soon wipes out an error in the state.
    fn forgets_quickly(&self, step: &Step) -> bool {
        let (states, hull) = (step.system.names.state_count, &self.hulls[1]);
        let known = self.before.as_ref().unwrap_or(&self.now);
        let transition = Transition::new(step.system, &step.system.next.noise, known, Tolerances::THOROUGH);
        let relaxed = || {
            transition.relax(Region { sides: hull, shape: None }, Detail::PLAIN, &mut ()).ok().map(Arc::new)
        };
        let Some(motion) = (if transition.is_costly() { self.transition.clone() } else { relaxed() }) else {
            return false;
        };
        let width = |i: usize| hull[i].width().max(1e-150);
        let scaled =
            Matrix::from_fn(states, states, |i, j| motion.relaxation.slopes(i)[j] * width(j) / width(i));
        let power = (1..MOST_FRAMES).fold(scaled.clone(), |power, _| power.times(&scaled));
        // The typical size of a row applied to errors of independent signs.
        power.rows().all(|row| row.iter().map(|entry| entry * entry).sum::<f64>().sqrt() < FORGOTTEN)
    }
}

/// A reduced set, and the frames since.
#[derive(Clone)]
pub struct Window {
    pub start: ConstrainedZonotope,
    frames: VecDeque<Arc<PastFrame>>,
}

impl Window {
    pub fn new(start: ConstrainedZonotope) -> Self {
        Self { start, frames: VecDeque::new() }
    }

    /// Takes in a frame. Returns the next window with the present set after each half of the
    /// reduction, or `None` if the limits have no room to keep the frame exact.
    pub fn advance(
        &self,
        newest: PastFrame,
        step: &Step,
        memory: &Memory,
        units: &[f64],
    ) -> Option<(Self, [ConstrainedZonotope; 2])> {
        let Reduction { generators, constraints, .. } = step.limits;
        let dimension = self.start.dimension();
        let spare = [generators.saturating_sub(dimension), constraints];
        let fits = |cost: [usize; 2], budget: [usize; 2]| cost[0] <= budget[0] && cost[1] <= budget[1];
        if !fits(newest.cost, spare) {
            return None;
        }
        // Where the old state still matters, it keeps at least half of the limits.
        let (most_frames, budget) = if newest.forgets_quickly(step) {
            (MOST_FRAMES, spare)
        } else {
            (1, spare.map(|limit| limit / 2))
        };
        if !fits(newest.cost, budget) {
            return None;
        }

        let Self { mut start, mut frames } = self.clone();
        frames.push_back(Arc::new(newest));
        let cost = |frames: &VecDeque<Arc<PastFrame>>| {
            [0, 1].map(|i| frames.iter().map(|frame| frame.cost[i]).sum())
        };
        while frames.len() > most_frames || !fits(cost(&frames), budget) {
            start = frames.pop_front()?.apply(start, step, memory)?;
        }
        let used = cost(&frames);
        let limits = Reduction {
            generators: generators - used[0],
            constraints: (constraints - used[1]).min(spare[0] - used[0]),
            ..step.limits
        };
        let halves = start.reduced_in_halves(limits, Some(units));
        let [eliminated, reduced] = halves
            .clone()
            .map(|set| frames.iter().try_fold(set, |set, frame| frame.apply(set, step, memory)));
        let [_, start] = halves;
        let reduced = reduced.filter(|set| fits(set.order(), [generators, constraints]))?;
        Some((Self { start, frames }, [eliminated?, reduced]))
    }
}
