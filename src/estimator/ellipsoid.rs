//! One bounding ellipsoid over the states and the parameters (Schweppe, 1968; Fogel and Huang, 1982).
//!
//! Nonlinear equations are relaxed over a box, and the relaxation's error joins the noise.

use std::sync::Arc;

use super::method::Description;
use super::recursion::{Conclusion, Draft, ROUNDING_MARGIN, Recursion};
use super::step::Observation;
use super::{Step, Stop, experiments};
use crate::interval::Interval;
use crate::model::{Detail, Linearization, Region, System};
use crate::sets::{ConstrainedZonotope, Ellipsoid, Norm};

pub const DESCRIPTION: Description = Description {
    id: "ellipsoid",
    name: "Bounding ellipsoid",
    short_name: "Ellipsoid",
    paper_names: None,
    summary: "One ellipsoid over states and parameters. It needs no reduction, but every sum and every cut \
        has to be wrapped in a new ellipsoid.",
    start: |system| {
        let prior = system.unconstrained().prior();
        Arc::new(Bounding { ellipsoid: Ellipsoid::around_zonotope(&prior.set), sides: prior.hull })
    },
};

#[derive(Clone)]
struct Bounding {
    ellipsoid: Ellipsoid,
    /// A box that also holds the truth. An ellipsoid bulges beyond the prior, where an equation may be
    /// undefined, so the equations are relaxed over this.
    sides: Vec<Interval>,
}

impl Bounding {
    fn new(ellipsoid: Ellipsoid, sides: &[Interval]) -> Self {
        let sides = ellipsoid.interval_hull().into_iter().zip(sides).map(|(own, side)| own.narrowed(*side));
        Self { sides: sides.collect(), ellipsoid }
    }

    /// The ellipsoid cut by each side of the box. Otherwise sums would inflate without end a parameter
    /// that no reading tells about.
    fn within_sides(&self) -> Ellipsoid {
        let cut = |ellipsoid: Ellipsoid, (i, side): (usize, &Interval)| {
            let normal: Vec<f64> = (0..self.sides.len()).map(|j| f64::from(i == j)).collect();
            let band = *side - Interval::point(ellipsoid.center()[i]);
            ellipsoid.cut_by_strip(&normal, band).unwrap_or(ellipsoid)
        };
        self.sides.iter().enumerate().fold(self.ellipsoid.clone(), cut)
    }
}

impl Draft for Bounding {
    fn set(&self) -> &ConstrainedZonotope {
        self.ellipsoid.zonotope()
    }

    fn loosened(&self) -> Self {
        let margins: Vec<f64> = self.sides.iter().map(|side| ROUNDING_MARGIN * side.magnitude()).collect();
        let sides = self.sides.iter().map(|side| side.loosened(ROUNDING_MARGIN)).collect();
        Self { ellipsoid: self.ellipsoid.widened(&margins), sides }
    }
}

impl Recursion for Bounding {
    type Draft = Self;
    const NORM: Norm = Norm::Euclidean;

    fn carried(&self) -> &ConstrainedZonotope {
        self.set()
    }

    fn predict(&self, step: &Step) -> Result<Self, Stop> {
        let Some(transition) = step.transition(&step.system.next.noise) else { return Ok(self.clone()) };
        let region = Region { sides: &self.sides, shape: Some(self.set()) };
        let motion =
            transition.relax(region, Detail::PLAIN, &mut ()).map_err(|cause| step.diverged(cause))?;
        let noise = motion.noise.with_constraints_at_most(0, None);
        let linear = Linearization::of_relaxation(&motion.relaxation, self.set(), &noise);
        let [image, spread] = step.with_parameters(self.set(), linear);
        let sides = [&motion.relaxation.ranges[..], &self.sides[step.system.layout().parameters()]].concat();
        Ok(Self::new(Ellipsoid::around_sum(&image, &spread), &sides))
    }

    fn update(&self, step: &Step, predicted: &Self) -> Result<Option<Self>, Stop> {
        let set = predicted.set();
        let observations =
            step.observe_by(set, || predicted.sides.clone(), |sides| step.relax_outputs(set, &sides()))?;
        let cut = |ellipsoid: Ellipsoid, observation: &Observation| {
            observation.strips().try_fold(ellipsoid, |ellipsoid, (normal, band)| {
                ellipsoid.cut_by_strip(normal, observation.about(ellipsoid.center(), normal, band))
            })
        };
        let updated = observations.and_then(|all| all.iter().try_fold(predicted.within_sides(), cut));
        Ok(updated.map(|ellipsoid| Self::new(ellipsoid, &predicted.sides)))
    }

    fn conclude(&self, step: &Step, updated: &Self) -> Conclusion<Self> {
        Conclusion {
            reported: updated.set().clone(),
            bounds: step.within_facts(updated.ellipsoid.interval_hull()),
            eliminated: None,
            next: Self { sides: step.within_facts(updated.sides.clone()), ..updated.clone() },
        }
    }

    fn restarted(&self, system: &System) -> Option<Self> {
        let [kept, fresh] = experiments::kept_and_fresh(system, self.set());
        let sides = system.prior().hull.into_iter().zip(&self.sides).enumerate();
        let sides = sides.map(|(i, (prior, last))| if system.is_shared(i) { *last } else { prior });
        Some(Self::new(Ellipsoid::around_sum(&kept, &fresh), &sides.collect::<Vec<_>>()))
    }
}
