//! The joint constrained zonotope with a relaxation and a memory. This is not in the paper.
//!
//! Parameters are constant, so whatever was once proved about them stays true. The method reports
//! the updated set, before reduction, cut by that memory, and relaxes the equations over the same
//! hull. It carries the set on without the memory's constraints, which would only use up the
//! limits. The interval method runs alongside, so that this one is never wider and never stops sooner.

mod memory;
mod relaxed;
mod window;

use std::borrow::Cow;
use std::sync::Arc;

use super::interval::Boxed;
use super::method::Description;
use super::recursion::{Conclusion, Draft, ROUNDING_MARGIN, Recursion, finite};
use super::{Step, Stop};
use crate::flow::RelaxedTransition;
use crate::interval::Interval;
use crate::model::GivenSet;
use crate::sets::ConstrainedZonotope;
use memory::Memory;
use relaxed::{SetInBox, narrower};
use window::{PastFrame, Window};

pub const DESCRIPTION: Description = Description {
    id: "cz-memory",
    name: "Constrained zonotope with memory",
    short_name: "CZ memory",
    paper_names: None,
    summary: "The method for any model. It follows nonlinear equations closely, and remembers all that \
        was proved about the parameters. It is this project's own.",
    start: |system| {
        let GivenSet { set, hull } = system.prior();
        Arc::new(WithMemory {
            window: Window::new(set.clone()),
            intervals: Some(Boxed::new(hull.clone())),
            known: SetInBox { set, sides: hull },
            memory: Memory::new(&system.parameters.hull),
        })
    },
};

/// A set that is this many times as wide as its box gets that box as a constraint. Otherwise it
/// could blow up while the bounds look well.
const FEEDBACK: f64 = 2.0;
/// Outputs are relaxed again while a side shrinks by this factor, but only so often.
const WORTH_REPEATING: f64 = 2.0;
const MOST_ROUNDS: usize = 4;
/// A box that is narrower than a set by less than this factor is not worth drawing into it.
const VISIBLE: f64 = 1.0 + 1e-6;

struct WithMemory {
    /// The carried set, with the last bounds, which hold the truth more tightly than it does.
    known: SetInBox,
    memory: Memory,
    /// How the set came about.
    window: Window,
    /// The interval method, until it diverges.
    intervals: Option<Boxed>,
}

#[derive(Clone)]
struct MemoryDraft {
    known: SetInBox,
    intervals: Option<Boxed>,
    /// The bounds that were fed back into the carried set.
    feedback: Vec<(usize, Interval)>,
    transition: Option<Arc<RelaxedTransition>>,
    /// Whether the set had to start afresh from a box.
    is_restarted: bool,
}

impl MemoryDraft {
    /// Takes in the interval method's box. If the set has failed, that box is all there is.
    fn with_outcome(mut self, outcome: Result<SetInBox, Stop>) -> Result<Self, Stop> {
        match (outcome.and_then(|known| finite(&known.set).map(|()| known)), &self.intervals) {
            (Ok(known), None) => self.known = known,
            (Ok(known), Some(intervals)) => {
                self.known = SetInBox { sides: common(&known.sides, &intervals.sides), ..known }
            }
            (Err(_), Some(intervals)) => {
                (self.known, self.is_restarted) = (SetInBox::of_box(&intervals.sides), true)
            }
            (Err(stop), None) => return Err(stop),
        }
        Ok(self)
    }
}

fn common(sides: &[Interval], others: &[Interval]) -> Vec<Interval> {
    others.iter().zip(sides).map(|(other, side)| other.narrowed(*side)).collect()
}

impl Draft for MemoryDraft {
    fn set(&self) -> &ConstrainedZonotope {
        &self.known.set
    }

    fn loosened(&self) -> Self {
        let sides = self.known.sides.iter().map(|side| side.loosened(ROUNDING_MARGIN)).collect();
        Self { known: SetInBox { set: self.known.set.loosened(), sides }, ..self.clone() }
    }

    fn shown(&self) -> Cow<'_, ConstrainedZonotope> {
        let SetInBox { set, sides } = &self.known;
        Cow::Owned(set.clone().confined(&narrower(sides, &set.interval_hull(), VISIBLE)))
    }
}

impl WithMemory {
    /// The predicted set within the readings and the facts, or `None` if nothing is left of it.
    fn observed(&self, step: &Step, predicted: &SetInBox) -> Result<Option<SetInBox>, Stop> {
        let system = step.system;
        let is_curved = !system.output.function.is_affine() && step.read().next().is_some();
        let hull_of = |set, sides: &[Interval]| common(&self.joint(step, set).interval_hull(), sides);
        let mut known = predicted.clone();
        if is_curved {
            known.sides = hull_of(&predicted.set, &known.sides);
        }
        for round in 1.. {
            let Some(left) = system.contract(known.sides, &step.now, &step.readings, step.rounding_margin)
            else {
                break;
            };
            known.sides = left.sides;
            let Some(set) = known.updated(step)?.filter(|set| step.accepts(&self.joint(step, set))) else {
                break;
            };
            if !is_curved || round == MOST_ROUNDS {
                return Ok(Some(SetInBox { set, ..known }));
            }
            let sides = common(&self.joint(step, &set).interval_hull(), &known.sides);
            if narrower(&sides, &known.sides, WORTH_REPEATING).is_empty() {
                return Ok(Some(SetInBox { set, sides }));
            }
            known.sides = sides;
        }
        Ok(None)
    }
}

impl Recursion for WithMemory {
    type Draft = MemoryDraft;

    fn carried(&self) -> &ConstrainedZonotope {
        &self.known.set
    }

    fn predict(&self, step: &Step) -> Result<MemoryDraft, Stop> {
        let intervals = self.intervals.as_ref().and_then(|intervals| intervals.predict(step).ok());
        let intervals = intervals.filter(|intervals| finite(intervals.set()).is_ok());
        let SetInBox { set, sides } = &self.known;
        let is_exact = step.system.is_linear() && step.system.facts.is_empty();
        let feedback = if is_exact { Vec::new() } else { self.known.outgrown(FEEDBACK) };
        let (known, mut transition) =
            (SetInBox { set: set.clone().confined(&feedback), sides: sides.clone() }, None);
        let moved = known.predicted(step, &mut transition);
        MemoryDraft { known, intervals, feedback, transition, is_restarted: false }.with_outcome(moved)
    }

    fn update(&self, step: &Step, predicted: &MemoryDraft) -> Result<Option<MemoryDraft>, Stop> {
        let mut updated = predicted.clone();
        // The interval method gets a margin for rounding only where it would on its own.
        let update_intervals = |(own, boxed): (&Boxed, &Boxed)| match own
            .update(&Step { rounding_margin: 0.0, ..step.clone() }, boxed)
        {
            Ok(None) if step.rounding_margin > 0.0 => own.update(step, &boxed.loosened()),
            outcome => outcome,
        };
        updated.intervals =
            match self.intervals.as_ref().zip(predicted.intervals.as_ref()).map(update_intervals) {
                Some(Ok(None)) => return Ok(None),
                Some(Ok(intervals)) => intervals,
                _ => None,
            };
        let updated = updated.with_outcome(Ok(predicted.known.clone()))?;
        let Some(observed) = self.observed(step, &updated.known).transpose() else { return Ok(None) };
        updated.with_outcome(observed).map(Some)
    }

    fn conclude(&self, step: &Step, updated: &MemoryDraft) -> Conclusion<Self> {
        let intervals = self
            .intervals
            .as_ref()
            .zip(updated.intervals.as_ref())
            .map(|(own, boxed)| own.conclude(step, boxed).next);
        let SetInBox { set, sides } = &updated.known;
        let restricted = self.joint(step, set).into_owned();
        let (own_hull, memory) = self.memory.learn(set, &restricted);
        let hull = self.memory.clamp(step.within_facts(common(&own_hull, sides)));
        let memory = memory.within(&hull);
        let reported = restricted.confined(&narrower(&hull, &own_hull, VISIBLE));

        let units: Vec<f64> = own_hull.iter().map(|side| side.radius()).collect();
        let hulls = [self.known.sides.clone(), hull.clone()];
        let frame = PastFrame::new(
            step,
            hulls,
            updated.feedback.clone(),
            updated.transition.clone(),
            [self.carried(), set],
        );
        // A frame that needed that margin cannot be applied again as it stands.
        let is_repeatable = step.rounding_margin == 0.0 && !updated.is_restarted;
        let windowed = is_repeatable.then(|| self.window.advance(frame, step, &memory, &units)).flatten();
        let (window, [eliminated, set]) = windowed.unwrap_or_else(|| {
            let halves = set.clone().reduced_in_halves(step.limits, Some(&units));
            (Window::new(halves[1].clone()), halves)
        });
        let (window, known) = match finite(&set) {
            Ok(()) => (window, SetInBox { set, sides: hull.clone() }),
            Err(_) => (Window::new(ConstrainedZonotope::from_box(&hull)), SetInBox::of_box(&hull)),
        };
        Conclusion {
            reported,
            bounds: hull,
            eliminated: Some(eliminated),
            next: Self { known, memory, window, intervals },
        }
    }

    fn joint<'a>(&self, step: &Step, set: &'a ConstrainedZonotope) -> Cow<'a, ConstrainedZonotope> {
        Cow::Owned(self.memory.restrict(set, step.rounding_margin))
    }

    fn bytes(&self) -> usize {
        let intervals = self.intervals.as_ref().map_or(0, Recursion::bytes);
        self.known.set.memory() + self.window.start.memory() + self.memory.bytes() + intervals
    }
}
