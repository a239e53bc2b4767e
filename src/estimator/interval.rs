//! One box, contracted by forward-backward propagation (Jaulin et al., 2001).

use std::sync::Arc;

use super::method::Description;
use super::recursion::{Conclusion, Draft, ROUNDING_MARGIN, Recursion};
use super::{Step, Stop};
use crate::flow::BoxImage;
use crate::interval::Interval;
use crate::sets::ConstrainedZonotope;

pub const DESCRIPTION: Description = Description {
    id: "interval",
    name: "Intervals",
    short_name: "Intervals",
    paper_names: Some(["FBP", "FBP"]),
    summary: "One range for each variable. It is the cheapest, but forgets how the variables depend on \
        each other.",
    start: |system| Arc::new(Boxed::new(system.prior().hull)),
};

#[derive(Clone)]
pub struct Boxed {
    pub sides: Vec<Interval>,
    set: ConstrainedZonotope,
    /// The prediction that led here, until the frame is concluded.
    image: Option<Arc<BoxImage>>,
}

impl Boxed {
    pub fn new(sides: Vec<Interval>) -> Self {
        Self { set: ConstrainedZonotope::from_box(&sides), sides, image: None }
    }

    /// Narrows the parameters in `sides` to those that can lead from this box to its states.
    fn backward(
        &self,
        step: &Step,
        image: Option<&BoxImage>,
        mut sides: Vec<Interval>,
    ) -> Option<Vec<Interval>> {
        let Some((transition, image)) = step.transition(&step.system.next.noise).zip(image) else {
            return Some(sides);
        };
        let (states, parameters) = sides.split_at_mut(step.system.names.state_count);
        let earlier = self.sides[..states.len()].iter().map(|side| side.loosened(step.rounding_margin));
        let earlier =
            transition.backward(image, earlier.chain(parameters.iter().copied()).collect(), states)?;
        parameters.copy_from_slice(&earlier[states.len()..]);
        Some(sides)
    }

    /// Forward through `f`.
    fn forward(&self, step: &Step) -> Result<Self, Stop> {
        let mut sides: Vec<Interval> =
            self.sides.iter().map(|side| side.loosened(step.rounding_margin)).collect();
        let Some(transition) = step.transition(&step.system.next.noise) else { return Ok(Self::new(sides)) };
        let image = transition.forward(&sides).map_err(|failure| step.diverged(failure))?;
        sides[..image.states.len()].copy_from_slice(&image.states);
        Ok(Self { image: Some(Arc::new(image)), ..Self::new(sides) })
    }
}

impl Draft for Boxed {
    fn set(&self) -> &ConstrainedZonotope {
        &self.set
    }

    fn loosened(&self) -> Self {
        let sides = self.sides.iter().map(|side| side.loosened(ROUNDING_MARGIN)).collect();
        Self { image: self.image.clone(), ..Self::new(sides) }
    }
}

impl Recursion for Boxed {
    type Draft = Self;

    fn carried(&self) -> &ConstrainedZonotope {
        &self.set
    }

    fn predict(&self, step: &Step) -> Result<Self, Stop> {
        self.forward(step)
    }

    /// Forward through `g`, then backward through `g` and `f`.
    fn update(&self, step: &Step, predicted: &Self) -> Result<Option<Self>, Stop> {
        // A margin on the previous box grows or shrinks on its way through `f`.
        let is_costly =
            || step.transition(&step.system.next.noise).is_some_and(|transition| transition.is_costly());
        let again = (step.rounding_margin > 0.0 && !is_costly()).then(|| self.forward(step)).transpose()?;
        let sides = again.map_or_else(|| predicted.sides.clone(), |again| again.sides);
        step.check_outputs(&sides)?;
        let sides = step.system.contract(sides, &step.now, &step.readings, step.rounding_margin);
        Ok(sides.and_then(|left| self.backward(step, predicted.image.as_deref(), left.sides)).map(Self::new))
    }

    fn conclude(&self, step: &Step, updated: &Self) -> Conclusion<Self> {
        let mut sides = updated.sides.clone();
        // Margins for rounding must not add up over the frames.
        for (side, earlier) in sides.iter_mut().zip(&self.sides).skip(step.system.names.state_count) {
            *side = side.narrowed(*earlier);
        }
        let next = Self::new(sides);
        Conclusion { reported: next.set.clone(), bounds: next.sides.clone(), eliminated: None, next }
    }
}
