//! Spends the limits on the newest frames first.
//!
//! Reduction loosens all constraints alike, although the newest say most. So the last few frames
//! stay exact, only the set from before them is reduced, and they are applied to it again. Each is
//! then linearised over what is now known, which is tighter than what was known at the time.

use std::collections::VecDeque;
use std::sync::Arc;

use super::memory::Memory;
use crate::estimator::Step;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::Expansion;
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
    readings: Vec<Option<f64>>,
    /// Boxes around the truth in the previous frame and in this one.
    hulls: [Vec<Interval>; 2],
    /// The generators and constraints that it adds.
    cost: [usize; 2],
}

impl PastFrame {
    pub fn new(
        step: &Step,
        hulls: [Vec<Interval>; 2],
        [carried, updated]: [&ConstrainedZonotope; 2],
    ) -> Self {
        let cost = [0, 1].map(|i| updated.order()[i].saturating_sub(carried.order()[i]));
        Self {
            before: step.before.clone(),
            now: step.now.clone(),
            readings: step.readings.clone(),
            hulls,
            cost,
        }
    }

    fn apply(&self, set: ConstrainedZonotope, step: &Step, memory: &Memory) -> Option<ConstrainedZonotope> {
        let step = Step { before: None, now: self.now.clone(), readings: self.readings.clone(), ..*step };
        let hull = |i: usize| memory.clamp(self.hulls[i].clone());
        let predicted = match &self.before {
            Some(known) => {
                step.predict(&step.system.next, &set, || Expansion::of_box(&hull(0)), known).ok()?
            }
            None => set,
        };
        step.intersect(&predicted, || hull(1)).ok()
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
        let (most_frames, budget) = if forgets_quickly(step, &self.start, &newest.hulls[1]) {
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

fn forgets_quickly(step: &Step, set: &ConstrainedZonotope, hull: &[Interval]) -> bool {
    let states: Vec<usize> = (0..step.system.names.state_count).collect();
    let Ok(linear) = step.system.next.linearize(&states, set, || Expansion::of_box(hull), &step.now) else {
        return false;
    };
    let width = |i: usize| hull[i].width().max(1e-150);
    let scaled =
        Matrix::from_fn(states.len(), states.len(), |i, j| linear.jacobian[(i, j)] * width(j) / width(i));
    let power = (1..MOST_FRAMES).fold(scaled.clone(), |power, _| power.times(&scaled));
    // The typical size of a row applied to errors of independent signs.
    power.rows().all(|row| row.iter().map(|entry| entry * entry).sum::<f64>().sqrt() < FORGOTTEN)
}
