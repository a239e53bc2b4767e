//! A constrained zonotope over the states alone (Scott et al., 2016; Rego et al., 2021).
//!
//! The prediction and the update each take the parameters afresh from their prior set.

use std::borrow::Cow;
use std::sync::Arc;

use super::method::Description;
use super::recursion::{Conclusion, Recursion};
use super::{Step, Stop};
use crate::model::{Expansion, GivenSet};
use crate::sets::ConstrainedZonotope;

pub const DESCRIPTION: Description = Description {
    id: "cz-state",
    name: "Constrained zonotope, states only",
    short_name: "CZ states",
    paper_names: Some(["CZ", "CZMV"]),
    summary: "A set over the states alone. It treats the parameters as fresh noise in every frame, so \
        it never learns them.",
    start: |system| Arc::new(StatesOnly(system.initial.clone())),
};

struct StatesOnly(GivenSet);

impl Recursion for StatesOnly {
    type Draft = ConstrainedZonotope;

    fn carried(&self) -> &ConstrainedZonotope {
        &self.0.set
    }

    fn predict(&self, step: &Step) -> Result<ConstrainedZonotope, Stop> {
        if step.transition(&step.system.next.noise).is_none() {
            return Ok(self.0.set.clone());
        }
        let joint = self.joint(step, &self.0.set);
        let hull = || [&self.0.hull[..], &step.system.parameters.hull].concat();
        let predicted = step
            .predict(&step.system.next.noise, &joint, hull, |hull| Expansion::of_enclosure(&joint, hull))?;
        Ok(predicted.projected(0..self.0.set.dimension()))
    }

    fn update(
        &self,
        step: &Step,
        predicted: &ConstrainedZonotope,
    ) -> Result<Option<ConstrainedZonotope>, Stop> {
        let hull = || [&predicted.interval_hull()[..], &step.system.parameters.hull].concat();
        let updated = step.intersect(&self.joint(step, predicted), hull)?;
        Ok(updated
            .filter(|updated| step.accepts(updated))
            .map(|updated| updated.projected(0..predicted.dimension())))
    }

    fn conclude(&self, step: &Step, updated: &ConstrainedZonotope) -> Conclusion<Self> {
        let [eliminated, reduced] = updated.clone().reduced_in_halves(step.limits, None);
        let mut next = GivenSet::new(reduced);
        let bounds = step.within_facts([&next.hull[..], &step.system.parameters.hull].concat());
        next.hull = bounds[..next.hull.len()].to_vec();
        Conclusion {
            reported: self.joint(step, &next.set).into_owned(),
            bounds,
            eliminated: Some(eliminated),
            next: Self(next),
        }
    }

    fn joint<'a>(&self, step: &Step, set: &'a ConstrainedZonotope) -> Cow<'a, ConstrainedZonotope> {
        Cow::Owned(set.cartesian_product(&step.system.parameters.set))
    }
}
