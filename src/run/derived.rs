//! Bounds on the derived quantities that a frame's set settles: those without `at`.

use super::Job;
use crate::estimator::Estimate;
use crate::interval::Interval;
use crate::model::Undefined;

impl Job {
    /// The positions of those quantities among all the derived ones.
    pub fn derived_in_frames(&self) -> impl Iterator<Item = usize> {
        let (derived, dimension) = (&self.system().derived, self.names().variables.len());
        (0..derived.names.len())
            .filter(move |&quantity| derived.probes_of(quantity, dimension).next().is_none())
    }

    /// Their bounds over the `estimate` of frame `k`, in the same order.
    pub fn derived_bounds(&self, k: usize, estimate: &Estimate) -> Vec<Result<Interval, Undefined>> {
        let system = self.system();
        let bounds = |quantity: usize| {
            // A reduced set may reach beyond the prior, and so into a pole that the prior keeps out.
            let mut sides = estimate.bounds().to_vec();
            for (side, prior) in sides[system.layout().parameters()].iter_mut().zip(&system.parameters.hull) {
                *side = side.narrowed(*prior);
            }
            let known = self.problem.known(self.record().experiment_of(k).frames.start);
            system.derived.bounds(quantity, estimate.set(), &sides, &known)
        };
        self.derived_in_frames().map(bounds).collect()
    }
}
