//! One constrained zonotope over the states and the parameters (Rego et al., 2022).

use std::sync::Arc;

use super::method::Description;
use super::recursion::{Conclusion, Recursion};
use super::{Step, Stop};
use crate::model::{Expansion, GivenSet};
use crate::sets::ConstrainedZonotope;

pub const DESCRIPTION: Description = Description {
    id: "cz-joint",
    name: "Constrained zonotope, joint",
    short_name: "CZ joint",
    paper_names: Some(["CZ-J", "CZMV-J"]),
    summary: "One set over states and parameters together. Readings cut it exactly, so it learns the \
        parameters.",
    start: |system| Arc::new(Joint(system.prior())),
};

struct Joint(GivenSet);

impl Recursion for Joint {
    type Draft = ConstrainedZonotope;

    fn carried(&self) -> &ConstrainedZonotope {
        &self.0.set
    }

    fn predict(&self, step: &Step) -> Result<ConstrainedZonotope, Stop> {
        let GivenSet { set, hull } = &self.0;
        step.predict(&step.system.next.noise, set, || hull.clone(), |hull| Expansion::of_enclosure(set, hull))
    }

    fn update(
        &self,
        step: &Step,
        predicted: &ConstrainedZonotope,
    ) -> Result<Option<ConstrainedZonotope>, Stop> {
        let updated = step.intersect(predicted, || predicted.interval_hull())?;
        Ok(updated.filter(|updated| step.accepts(updated)))
    }

    fn conclude(&self, step: &Step, updated: &ConstrainedZonotope) -> Conclusion<Self> {
        let [eliminated, reduced] = updated.clone().reduced_in_halves(step.limits, None);
        let mut next = GivenSet::new(reduced);
        next.hull = step.within_facts(next.hull);
        Conclusion {
            reported: next.set.clone(),
            bounds: next.hull.clone(),
            eliminated: Some(eliminated),
            next: Self(next),
        }
    }
}
