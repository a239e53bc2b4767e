//! One zonotope over the states and the parameters (Alamo, Bravo and Camacho, 2005).

use std::sync::Arc;

use super::method::Description;
use super::recursion::{Conclusion, Recursion};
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
    start: |system| {
        let system = Arc::new(system.unconstrained());
        let set = system.prior().set;
        Arc::new(Zonotope { hull: set.interval_hull(), set, system })
    },
};

struct Zonotope {
    set: ConstrainedZonotope,
    hull: Vec<Interval>,
    /// The system with its given sets enclosed in zonotopes.
    system: Arc<System>,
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
        Ok(observations
            .and_then(|observations| observations.iter().try_fold(predicted.clone(), cut_by_strips)))
    }

    fn conclude(&self, step: &Step, updated: &ConstrainedZonotope) -> Conclusion<Self> {
        let set = updated.clone().with_generators_at_most(step.limits);
        let hull = step.within_facts(set.interval_hull());
        Conclusion {
            reported: set.clone(),
            bounds: hull.clone(),
            eliminated: None,
            next: Self { set, hull, system: self.system.clone() },
        }
    }
}

fn cut_by_strips(set: ConstrainedZonotope, observation: &Observation) -> Option<ConstrainedZonotope> {
    let mut strips = observation.jacobian.rows().zip(observation.allowed.interval_hull());
    strips.try_fold(set, |set, (normal, band)| {
        let offsets = (set.center().iter().zip(&observation.anchor))
            .map(|(&c, &anchor)| Interval::point(c) - Interval::point(anchor));
        set.cut_by_strip(normal, band - Interval::dot(normal, offsets))
    })
}
