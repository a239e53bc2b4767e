//! The two halves of a frame through the relaxation. Affine equations need none.

use std::sync::Arc;

use crate::estimator::{Step, Stop};
use crate::flow::RelaxedTransition;
use crate::interval::Interval;
use crate::model::{Detail, Equations, Expansion, Region};
use crate::sets::ConstrainedZonotope;

const WITH_CUTS: Detail = Detail { has_cuts: true, ..Detail::PLAIN };

/// A joint set, and a box that also holds the truth.
#[derive(Clone)]
pub struct SetInBox {
    pub set: ConstrainedZonotope,
    pub sides: Vec<Interval>,
}

impl SetInBox {
    pub fn of_box(sides: &[Interval]) -> Self {
        Self { set: ConstrainedZonotope::from_box(sides), sides: sides.to_vec() }
    }

    /// The sides that the set is wider than by more than a factor, with their positions.
    pub fn outgrown(&self, factor: f64) -> Vec<(usize, Interval)> {
        // The set without its constraints is wider still, and needs no linear program.
        let mut hull: Vec<Interval> =
            self.set.generators().row_sums().into_iter().map(|reach| Interval::new(-reach, reach)).collect();
        let suspects = narrower(&self.sides, &hull, factor);
        if suspects.is_empty() {
            return suspects;
        }
        let mut solver = self.set.solver();
        suspects.iter().for_each(|&(i, _)| hull[i] = solver.range(self.set.generators().row(i)));
        narrower(&self.sides, &hull, factor)
    }

    /// The prediction. A transition that is costly to relax is taken from `kept`, or else left there.
    pub fn predicted(&self, step: &Step, kept: &mut Option<Arc<RelaxedTransition>>) -> Result<Self, Stop> {
        let (noise, layout) = (&step.system.next.noise, step.system.layout());
        let Some(transition) = step.transition(noise) else { return Ok(self.clone()) };
        let with_states = |set, ranges: &[Interval]| Self {
            set,
            sides: [ranges, &self.sides[layout.parameters()]].concat(),
        };
        if transition.is_affine_map() {
            let set = step.predict(noise, &self.set, Vec::new, Expansion::of_box)?;
            let unbounded = |_| vec![Interval::ENTIRE; layout.state_count];
            return Ok(with_states(
                set,
                &transition.forward(&self.sides).map_or_else(unbounded, |image| image.states),
            ));
        }
        let relax =
            || transition.relax(Region { sides: &self.sides, shape: Some(&self.set) }, WITH_CUTS, &mut ());
        let motion = kept
            .take()
            .map_or_else(|| relax().map(Arc::new), Ok)
            .map_err(|failure| step.diverged(failure))?;
        *kept = transition.is_costly().then(|| motion.clone());
        Ok(with_states(motion.image(&self.set), &motion.relaxation.ranges))
    }

    /// The part of the set that agrees with the readings and the facts. It may be empty.
    pub fn updated(&self, step: &Step) -> Result<Option<ConstrainedZonotope>, Stop> {
        let (system, Equations { function, noise }) = (step.system, &step.system.output);
        if function.is_affine() && system.facts.is_empty() {
            return step.intersect(&self.set, Vec::new);
        }
        let (mut set, margin) = (self.set.clone(), f64::EPSILON + step.rounding_margin);
        if step.read().next().is_some() {
            // A noise that does not simply add is best relaxed over what the readings leave of it.
            let is_additive = function.is_affine_in(self.sides.len()..);
            let left = (!is_additive).then(|| {
                system.contract(self.sides.clone(), &step.now, &step.readings, step.rounding_margin)
            });
            let noise_sides = left.flatten().map_or_else(|| noise.hull.clone(), |left| left.noise);
            let region =
                Region { sides: &[self.sides.clone(), noise_sides].concat(), shape: Some(&self.set) };
            let outputs = system.relax_readings(step.read(), region, &step.now, WITH_CUTS, margin);
            set = outputs.map_err(|fault| step.undefined_output(fault))?.graph(&set, &noise.set);
        }
        let open = system.facts.open(&self.sides, &step.now);
        if let Some(facts) = system.relax_facts(&open, &self.sides, &step.now, WITH_CUTS, margin) {
            set = facts.graph(&set, &ConstrainedZonotope::point(Vec::new()));
        }
        Ok(Some(set))
    }
}

/// The sides that are narrower than those of `hull` by more than a factor, with their positions.
pub fn narrower(sides: &[Interval], hull: &[Interval], factor: f64) -> Vec<(usize, Interval)> {
    /// Widths below this share of a variable's size are only rounding.
    const ROUNDING: f64 = 1e-12;
    let is_narrower = |(i, side): &(usize, Interval)| {
        hull[*i].width() > factor * side.width() + ROUNDING * side.magnitude()
    };
    sides.iter().copied().enumerate().filter(is_narrower).collect()
}
