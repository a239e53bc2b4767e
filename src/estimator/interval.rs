//! One box, contracted by forward-backward propagation (Jaulin et al., 2001).

use std::sync::Arc;

use super::method::Description;
use super::recursion::{Conclusion, Recursion};
use super::{Step, Stop};
use crate::interval::Interval;
use crate::model::Equations;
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

const MOST_PASSES: usize = 8;

struct Boxed {
    sides: Vec<Interval>,
    set: ConstrainedZonotope,
}

impl Boxed {
    fn new(sides: Vec<Interval>) -> Self {
        Self { set: ConstrainedZonotope::from_box(&sides), sides }
    }

    /// The box of `(x_k, p)` that `f` reaches from `previous`.
    fn forward(step: &Step, previous: &[Interval], known: &[f64]) -> Result<Vec<Interval>, Stop> {
        let Equations { function, noise } = &step.system.next;
        let states = function.enclose(&[previous, &noise.hull].concat(), known);
        let parameters = previous[states.len()..].iter().map(|side| Ok(*side));
        states
            .into_iter()
            .chain(parameters)
            .collect::<Result<_, _>>()
            .map_err(|fault| step.undefined_state(fault))
    }

    /// Forward through `f` and `g`, then backward through `g` and `f`.
    fn contract(&self, step: &Step) -> Result<Option<Vec<Interval>>, Stop> {
        let loosen = |side: &Interval, share: f64| side.widened(share * side.magnitude());
        let previous: Vec<Interval> = self.sides.iter().map(|side| loosen(side, step.forgiveness)).collect();
        let predicted = match &step.before {
            Some(known) => Self::forward(step, &previous, known)?,
            None => previous.clone(),
        };

        let Equations { function, noise } = &step.system.output;
        let unknowns = [&predicted[..], &noise.hull].concat();
        let mut targets = Vec::new();
        for (range, reading) in function.enclose(&unknowns, &step.now).into_iter().zip(&step.readings) {
            if let (Err(fault), Some(_)) = (range, reading) {
                return Err(step.undefined_output(fault));
            }
            targets.push(reading.map(|y| loosen(&Interval::point(y), f64::EPSILON + step.forgiveness)));
        }
        // What one output says of a variable helps the next. A pass handles all outputs at once, so
        // it is repeated rather than leave the result to the order in which they were typed.
        let mut sides = unknowns;
        for _ in 0..targets.iter().flatten().count().min(MOST_PASSES) {
            let Some(contracted) = function.contract(&sides, &step.now, &targets) else { return Ok(None) };
            if std::mem::replace(&mut sides, contracted) == sides {
                break;
            }
        }
        sides.truncate(predicted.len());

        if let Some(known) = &step.before {
            let Equations { function, noise } = &step.system.next;
            let (states, parameters) = sides.split_at_mut(step.system.names.state_count);
            let unknowns = [&previous[..states.len()], parameters, &noise.hull].concat();
            let targets: Vec<_> = states.iter().copied().map(Some).collect();
            let Some(earlier) = function.contract(&unknowns, known, &targets) else { return Ok(None) };
            parameters.copy_from_slice(&earlier[states.len()..previous.len()]);
        }
        Ok(Some(sides))
    }
}

impl Recursion for Boxed {
    fn carried(&self) -> &ConstrainedZonotope {
        &self.set
    }

    fn predict(&self, step: &Step, known: &[f64]) -> Result<ConstrainedZonotope, Stop> {
        Ok(ConstrainedZonotope::from_box(&Self::forward(step, &self.sides, known)?))
    }

    fn update(
        &self,
        step: &Step,
        _predicted: &ConstrainedZonotope,
    ) -> Result<Option<ConstrainedZonotope>, Stop> {
        Ok(self.contract(step)?.map(|sides| ConstrainedZonotope::from_box(&sides)))
    }

    fn conclude(&self, step: &Step, updated: &ConstrainedZonotope) -> Conclusion {
        let mut sides = updated.interval_hull();
        // A centre and a radius round the ends outward, which must not add up over the frames.
        for (side, earlier) in sides.iter_mut().zip(&self.sides).skip(step.system.names.state_count) {
            *side = side.intersection(*earlier).unwrap_or(*side);
        }
        let next = Self::new(sides);
        Conclusion {
            reported: next.set.clone(),
            bounds: next.sides.clone(),
            eliminated: None,
            next: Arc::new(next),
        }
    }
}
