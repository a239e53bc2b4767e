//! Carries what one experiment has taught about the shared parameters into the next.

use super::Estimate;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{GivenSet, System};
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::Reduction;

/// The parameters' prior for the experiment after the one that ended with `estimate`: the shared ones as
/// they were left, and each experiment's own anywhere in the first prior.
pub fn next_prior(system: &System, estimate: &Estimate, limits: Reduction) -> GivenSet {
    let (parameters, first) = (system.layout().parameters(), &system.parameters);
    let is_own = |i: usize| system.per_experiment.contains(&(parameters.start + i));
    let either = |own: &[Interval], shared: &[Interval]| -> Vec<Interval> {
        (0..own.len()).map(|i| if is_own(i) { own[i] } else { shared[i] }).collect()
    };
    let keep_shared =
        Matrix::from_fn(parameters.len(), parameters.len(), |i, j| f64::from(i == j && !is_own(i)));
    let shared = estimate.set.projected(parameters.clone()).mapped(&keep_shared);
    let own = ConstrainedZonotope::from_box(&either(&first.hull, &vec![Interval::ZERO; parameters.len()]));
    let set = shared.plus(&own);
    let set = if set.generator_count() > limits.generators { set.reduced(limits) } else { set };
    let needs_shape = !first.is_box() && !system.per_experiment.is_empty();
    let set = if needs_shape { set.where_image_in(&set, &first.set) } else { set };
    GivenSet { set, hull: either(&first.hull, &estimate.bounds[parameters.clone()]) }
}

/// The same for a method whose joint `set` is no polytope, as two terms of a sum: the rows of the shared
/// parameters in `set`, and a zonotope around the prior of all the other variables.
pub fn kept_and_fresh(system: &System, set: &ConstrainedZonotope) -> [ConstrainedZonotope; 2] {
    [(set, true), (&system.unconstrained().prior().set, false)].map(|(set, is_shared)| {
        let kept: Vec<f64> =
            (0..set.dimension()).map(|i| f64::from(system.is_shared(i) == is_shared)).collect();
        set.mapped(&Matrix::diagonal(&kept))
    })
}
