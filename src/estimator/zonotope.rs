//! One zonotope over the states and the parameters (Alamo, Bravo and Camacho, 2005).

use std::sync::Arc;

use super::method::Description;
use super::recursion::{Conclusion, Recursion};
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
        Arc::new(Zonotope { set: system.prior().set, system })
    },
};

struct Zonotope {
    set: ConstrainedZonotope,
    /// The system with its given sets enclosed in zonotopes.
    system: Arc<System>,
}

impl Recursion for Zonotope {
    fn carried(&self) -> &ConstrainedZonotope {
        &self.set
    }

    fn predict(&self, step: &Step, known: &[f64]) -> Result<ConstrainedZonotope, Stop> {
        step.predict(&self.system.next, &self.set, || Expansion::of_box(&self.set.interval_hull()), known)
    }

    fn update(
        &self,
        step: &Step,
        predicted: &ConstrainedZonotope,
    ) -> Result<Option<ConstrainedZonotope>, Stop> {
        let observation = step.observe(&step.system.output, predicted, || predicted.interval_hull())?;
        let mut strips = observation.jacobian.rows().zip(observation.allowed.interval_hull());
        Ok(strips.try_fold(predicted.clone(), |set, (normal, band)| {
            let offsets = set
                .center()
                .iter()
                .zip(&observation.anchor)
                .map(|(&c, &anchor)| Interval::point(c) - Interval::point(anchor));
            set.cut_by_strip(normal, band - Interval::dot(normal, offsets))
        }))
    }

    fn conclude(&self, step: &Step, updated: &ConstrainedZonotope) -> Conclusion {
        let set = updated.clone().with_generators_at_most(step.limits);
        Conclusion {
            reported: set.clone(),
            bounds: set.interval_hull(),
            eliminated: None,
            next: Arc::new(Self { set, system: self.system.clone() }),
        }
    }
}
