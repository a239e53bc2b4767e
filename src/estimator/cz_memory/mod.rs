//! The joint constrained zonotope with a memory of the parameters. This is not in the paper.
//!
//! Parameters are constant, so whatever was once proved about them stays true. The method reports
//! the updated set, before reduction, cut by that memory, and linearises over the same hull. It
//! carries the set on without the memory's constraints, which would only use up the limits.

mod memory;
mod window;

use std::borrow::Cow;
use std::sync::Arc;

use super::method::Description;
use super::recursion::{Conclusion, Recursion};
use super::{Step, Stop};
use crate::interval::Interval;
use crate::model::{Expansion, GivenSet};
use crate::sets::ConstrainedZonotope;
use memory::Memory;
use window::{PastFrame, Window};

pub const DESCRIPTION: Description = Description {
    id: "cz-memory",
    name: "Constrained zonotope with memory",
    short_name: "CZ memory",
    paper_names: None,
    summary: "The joint set, plus a memory of all that was proved about the parameters, so their bounds \
        never grow. This project's extension of the paper.",
    start: |system| {
        let GivenSet { set, hull } = system.prior();
        Arc::new(Remembering {
            window: Window::new(set.clone()),
            set,
            hull,
            memory: Memory::new(&system.parameters.hull),
        })
    },
};

struct Remembering {
    set: ConstrainedZonotope,
    /// The hull of the last reported set, which holds the truth more tightly than `set` does.
    hull: Vec<Interval>,
    memory: Memory,
    /// How `set` came about.
    window: Window,
}

impl Recursion for Remembering {
    fn carried(&self) -> &ConstrainedZonotope {
        &self.set
    }

    fn predict(&self, step: &Step, known: &[f64]) -> Result<ConstrainedZonotope, Stop> {
        step.predict(&step.system.next, &self.set, || Expansion::of_box(&self.hull), known)
    }

    fn update(
        &self,
        step: &Step,
        predicted: &ConstrainedZonotope,
    ) -> Result<Option<ConstrainedZonotope>, Stop> {
        let updated =
            step.intersect(predicted, || self.memory.clamp(self.joint(step, predicted).interval_hull()))?;
        Ok(step.accepts(&self.joint(step, &updated)).then_some(updated))
    }

    fn conclude(&self, step: &Step, updated: &ConstrainedZonotope) -> Conclusion {
        let reported = self.joint(step, updated).into_owned();
        let (hull, memory) = self.memory.learn(updated, &reported);
        let units: Vec<f64> = hull.iter().map(|side| side.radius()).collect();
        let frame = PastFrame::new(step, [self.hull.clone(), hull.clone()], [&self.set, updated]);
        // A frame that needed forgiving cannot be applied again as it stands.
        let windowed = self.window.advance(frame, step, &memory, &units).filter(|_| step.forgiveness == 0.0);
        let (window, [eliminated, set]) = windowed.unwrap_or_else(|| {
            let halves = updated.clone().reduced_in_halves(step.limits, Some(&units));
            (Window::new(halves[1].clone()), halves)
        });
        Conclusion {
            reported,
            bounds: hull.clone(),
            eliminated: Some(eliminated),
            next: Arc::new(Self { set, hull, memory, window }),
        }
    }

    fn joint<'a>(&self, step: &Step, set: &'a ConstrainedZonotope) -> Cow<'a, ConstrainedZonotope> {
        Cow::Owned(self.memory.restrict(set, step.forgiveness))
    }

    fn memory(&self) -> usize {
        self.set.memory() + self.window.start.memory() + self.memory.bytes()
    }
}
