//! One zonotope over the states and the parameters (Alamo, Bravo and Camacho, 2005).

use std::sync::Arc;

use super::method::Description;
use super::recursion::{Conclusion, Recursion, State};
use super::step::Observation;
use super::{Step, Stop};
use crate::interval::Interval;
use crate::model::{Expansion, System};
use crate::sets::ConstrainedZonotope;

pub const DESCRIPTION: Description = Description {
    id: "zonotope",
    name: "Zonotope, joint",
    short_name: "Zonotope",
    paper_names: Some(["Z-J", "ZMV-J"]),
    summary: "One symmetric set over states and parameters. It cannot hold an exact cut, so each \
        reading leaves some slack.",
    start: |system| start(system, ConstrainedZonotope::cut_by_strip),
};

/// Encloses the part of a zonotope where `normalᵀ(z − c)` lies in a band, if there is any.
type Cut = fn(&ConstrainedZonotope, &[f64], Interval) -> Option<ConstrainedZonotope>;

pub fn start(system: &System, cut: Cut) -> Arc<dyn State> {
    let system = Arc::new(system.unconstrained());
    let set = system.prior().set;
    Arc::new(Zonotope { hull: set.interval_hull(), set, system, cut })
}

struct Zonotope {
    set: ConstrainedZonotope,
    hull: Vec<Interval>,
    /// The system with its given sets enclosed in zonotopes.
    system: Arc<System>,
    cut: Cut,
}

impl Recursion for Zonotope {
    type Draft = ConstrainedZonotope;

    fn carried(&self) -> &ConstrainedZonotope {
        &self.set
    }

    fn predict(&self, step: &Step) -> Result<ConstrainedZonotope, Stop> {
        step.predict(&self.system.next.noise, &self.set, || self.hull.clone(), Expansion::of_box)
    }

    fn update(
        &self,
        step: &Step,
        predicted: &ConstrainedZonotope,
    ) -> Result<Option<ConstrainedZonotope>, Stop> {
        let observations = step.observe(predicted, || predicted.interval_hull())?;
        let cut = |set: ConstrainedZonotope, observation: &Observation| {
            observation.strips().try_fold(set, |set, (normal, band)| {
                (self.cut)(&set, normal, observation.about(set.center(), normal, band))
            })
        };
        Ok(observations.and_then(|observations| observations.iter().try_fold(predicted.clone(), cut)))
    }

    fn conclude(&self, step: &Step, updated: &ConstrainedZonotope) -> Conclusion<Self> {
        let set = updated.clone().with_generators_at_most(step.limits);
        let hull = step.within_facts(set.interval_hull());
        Conclusion {
            reported: set.clone(),
            bounds: hull.clone(),
            eliminated: None,
            next: Self { set, hull, system: self.system.clone(), cut: self.cut },
        }
    }
}
