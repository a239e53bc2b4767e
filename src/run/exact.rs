//! The exact limit of a linear scenario: the recursion with no reduction. Nothing is tighter.
//!
//! ```text
//! Z_k = {z ∈ F·Z_{k−1} ⊕ B·u_{k−1} ⊕ E·W : y_k − H·z − D·u_k ∈ V}
//! ```
//!
//! Here `z` holds the states and the parameters, and `W` and `V` are the noises' sets. Each frame adds
//! generators and constraints, so only the first frames of a record are within reach.

use rayon::prelude::*;

use super::{Job, Progress};
use crate::cancel;
use crate::estimator::{Step, Stop};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::norms;
use crate::model::{Expansion, Function, GivenSet, Linearization};
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::Reduction;

/// The most work to take on, in `constraints² × generators × variables`: about half a minute.
const MOST_WORK: f64 = 1.5e10;
const MOST_GENERATORS: f64 = 8000.0;

#[derive(Clone, Debug)]
pub struct ExactLimit {
    pub set: ConstrainedZonotope,
    pub bounds: Vec<Interval>,
}

/// The last frame whose exact limit is within reach, or why there is none.
pub fn reach(job: &Job) -> Result<usize, String> {
    let system = job.system();
    if !system.is_linear() {
        return Err("Only a linear model has an exact limit, and this one is nonlinear.".to_owned());
    }
    if job.record().experiments().len() > 1 {
        return Err("The exact limit is computed for one experiment only.".to_owned());
    }
    if system.is_differential() && (system.has_process_noise() || !system.facts.is_empty()) {
        return Err("A noise or a fact that acts between the frames leaves no exact limit.".to_owned());
    }
    let prior = [0, 1].map(|i| system.initial.set.order()[i] + system.parameters.set.order()[i]);
    let noises = [&system.next.noise.set, &system.output.noise.set];
    let outputs = system.names.outputs.len();
    let new_generators =
        noises[0].generator_count().max(system.names.state_count) + noises[1].generator_count().max(outputs);
    let new_constraints =
        outputs + system.facts.bands.len() + noises[0].constraint_count() + noises[1].constraint_count();
    let is_within_reach = |k: &usize| {
        let generators = (prior[0] + (k + 1) * new_generators) as f64;
        let constraints = (prior[1] + (k + 1) * new_constraints) as f64;
        generators <= MOST_GENERATORS
            && constraints * constraints * generators * system.names.variables.len() as f64 <= MOST_WORK
    };
    (0..)
        .take_while(is_within_reach)
        .last()
        .ok_or_else(|| "This model is too large for the exact limit.".to_owned())
}

/// Says at once why frame `k` has no exact limit, if it has none.
pub fn check(job: &Job, k: usize) -> Result<(), String> {
    match reach(job)? {
        last if k > last => {
            Err(format!("Too large: without reduction, this model is within reach only up to k = {last}."))
        }
        _ => Ok(()),
    }
}

/// The exact set of frame `k`, ignoring the readings of the `skipped` frames.
pub fn compute(job: &Job, k: usize, skipped: &[usize], progress: &Progress) -> Result<ExactLimit, String> {
    check(job, k)?;
    progress.expect(job.names().variables.len() + 1);
    let cancelled = || "Cancelled.".to_owned();
    let set = progress.cancel.guard(|| unreduced(job, k, skipped)).ok_or_else(cancelled)??;
    let mut solver = set.solver();
    if progress.cancel.guard(|| solver.is_empty()).ok_or_else(cancelled)? {
        return Err(format!("No point fits all the readings up to k = {k}."));
    }
    progress.advance(1);
    // Each variable starts from the same basis, so the result does not depend on the threads.
    let side = |variable: usize| {
        let side = progress.cancel.guard(|| {
            Interval::point(set.center()[variable]) + solver.clone().range(set.generators().row(variable))
        });
        progress.advance(1);
        side
    };
    let bounds =
        (0..set.dimension()).into_par_iter().map(side).collect::<Option<_>>().ok_or_else(cancelled)?;
    Ok(ExactLimit { set, bounds })
}

fn unreduced(job: &Job, last: usize, skipped: &[usize]) -> Result<ConstrainedZonotope, String> {
    /// Normalising is slow and fills in the matrix, so it is done only once `G` has grown by this factor.
    const GROWTH: f64 = 1e3;
    let system = job.system();
    let size = |set: &ConstrainedZonotope| norms(set.generators().entries()).largest;
    let mut set = system.prior().set;
    let mut normal_size = size(&set);
    for k in (0..=last).take_while(|_| !cancel::requested()) {
        let mut step = job.step_data(k);
        if skipped.contains(&k) {
            step.readings.fill(None);
        }
        let predicted = match &step.before {
            Some(known) if system.is_step_relaxed() => predict_with_carried_noise(&step, &set, known),
            _ => step.predict(&system.next.noise, &set, || set.interval_hull(), Expansion::of_box),
        };
        let updated = predicted.and_then(|set| step.intersect(&set, || set.interval_hull()));
        set = updated
            .map_err(|stop| stop.to_string())?
            .ok_or_else(|| format!("No point keeps to the facts at k = {k}."))?;
        if set.has_overflowed() {
            return Err("The exact set overflows.".to_owned());
        }
        if size(&set) > GROWTH * normal_size {
            set = set.with_generators_at_most(Reduction::new(usize::MAX, usize::MAX));
            normal_size = size(&set);
        }
    }
    if system.is_step_relaxed() {
        let step = job.step_data(last);
        set = on_static_rows(&step, &set, &step.now)
            .map_err(|stop| stop.to_string())?
            .projected(0..set.dimension());
    }
    Ok(set)
}

/// The prediction of a descriptor system in which one noise drives both a static row and the step from it.
/// The past bears on that noise only through those rows, so to impose them again is as good as to carry it.
fn predict_with_carried_noise(
    step: &Step,
    set: &ConstrainedZonotope,
    known: &[f64],
) -> Result<ConstrainedZonotope, Stop> {
    let joint = on_static_rows(step, set, known)?;
    let [image, spread] =
        step.with_parameters(&joint, affine_image(&step.system.next.function, &joint, known)?);
    Ok(image.plus(&spread))
}

/// The points of `set`, each with the noises of a step under which it keeps to the static rows.
fn on_static_rows(
    step: &Step,
    set: &ConstrainedZonotope,
    known: &[f64],
) -> Result<ConstrainedZonotope, Stop> {
    let joint = set.cartesian_product(&step.system.next.noise.set);
    let Some(descriptor) = &step.system.descriptor else { return Ok(joint) };
    let Linearization { image, spread, .. } = affine_image(&descriptor.static_rows, &joint, known)?;
    Ok(joint.where_image_in(&image, &spread.mapped(&Matrix::diagonal(&vec![-1.0; spread.dimension()]))))
}

/// An affine function over a set of all its unknowns.
fn affine_image(
    function: &Function,
    set: &ConstrainedZonotope,
    known: &[f64],
) -> Result<Linearization, Stop> {
    let (equations, none) = (Vec::from_iter(0..function.equation_count()), GivenSet::point(Vec::new()));
    let linear = function.linearize(&equations, set, &none, || Expansion::of_box(&[]), known);
    linear.map_err(|fault| Stop::Diverged(format!("an equation {}", fault.cause)))
}

impl ExactLimit {
    /// How many times as wide as the exact ones some bounds are, on average over `variables`.
    pub fn width_ratio(&self, bounds: &[Interval], variables: std::ops::Range<usize>) -> Option<f64> {
        // A width that is only rounding error has no meaningful ratio.
        let wide_enough = variables.filter(|&i| self.bounds[i].width() > 1e-12 * self.bounds[i].magnitude());
        wide_enough.map(|i| bounds[i].width() / self.bounds[i].width()).collect::<super::Series>().mean()
    }
}
