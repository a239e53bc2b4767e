//! The exact limit of a linear scenario: the recursion with no reduction. Nothing is tighter.
//!
//! ```text
//! Z_k = {z ∈ F·Z_{k−1} ⊕ B·u_{k−1} ⊕ E·W : y_k − H·z − D·u_k ∈ V}
//! ```
//!
//! Here `z` holds the states and the parameters, and `W` and `V` are the noises' sets. Each frame adds
//! generators and constraints, so only the first frames of a record are within reach.

use std::sync::{PoisonError, RwLock};

use rayon::prelude::*;

use super::{Job, Progress, Series};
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
/// The most work for all the frames of a trace together.
const MOST_TRACED_WORK: f64 = MOST_WORK / 4.0;
const MOST_GENERATORS: f64 = 8000.0;

#[derive(Clone, Debug)]
pub struct ExactLimit {
    pub set: ConstrainedZonotope,
    pub bounds: Vec<Interval>,
}

/// The sizes and the bounds of the exact limit over the first frames.
#[derive(Clone, Debug, Default)]
pub struct ExactTrace {
    /// For each metric.
    pub sizes: [Series; 3],
    /// The lower and the upper bounds of each variable.
    pub bounds: Vec<[Series; 2]>,
}

/// The work that bounding each frame takes, as far as the frames are within reach, or why there is no limit.
fn work_by_frame(job: &Job) -> Result<impl Iterator<Item = f64>, String> {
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
    let dimension = system.names.variables.len() as f64;
    Ok((1..).map_while(move |frames: usize| {
        let generators = (prior[0] + frames * new_generators) as f64;
        let constraints = (prior[1] + frames * new_constraints) as f64;
        let work = constraints * constraints * generators * dimension;
        (generators <= MOST_GENERATORS && work <= MOST_WORK).then_some(work)
    }))
}

/// The last frame whose exact limit is within reach, or why there is none.
pub fn reach(job: &Job) -> Result<usize, String> {
    let last = work_by_frame(job)?.count().checked_sub(1);
    last.ok_or_else(|| "This model is too large for the exact limit.".to_owned())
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
    let unreduced = || {
        let mut recursion = Unreduced::new(job, skipped);
        (0..=k).take_while(|_| !cancel::requested()).try_for_each(|k| recursion.advance(k))?;
        recursion.reported(k)
    };
    let set = progress.cancel.guard(unreduced).ok_or_else(cancelled)??;
    bounded(set, k, progress)
}

/// Adds frame after frame to a `trace`, which other threads may read meanwhile. It ends with the record, at a
/// frame that has no exact set, or before the work grows too great.
pub fn record(trace: &RwLock<ExactTrace>, job: &Job, skipped: &[usize], progress: &Progress) {
    let affordable = work_by_frame(job).into_iter().flatten().scan(0.0, |total, work| {
        *total += work;
        (*total <= MOST_TRACED_WORK).then_some(work as usize)
    });
    let works: Vec<usize> = affordable.take(job.record().frames()).collect();
    progress.expect(works.iter().sum());
    let within_frame = Progress { cancel: progress.cancel.clone(), ..Progress::default() };
    let mut recursion = Unreduced::new(job, skipped);
    for (k, work) in works.into_iter().enumerate() {
        let frame = || {
            recursion.advance(k).ok()?;
            let ExactLimit { set, bounds } = bounded(recursion.reported(k).ok()?, k, &within_frame).ok()?;
            Some((job.measure((&set).into(), &bounds), bounds))
        };
        let Some(Some((figures, bounds))) = progress.cancel.guard(frame) else { return };
        let mut trace = trace.write().unwrap_or_else(PoisonError::into_inner);
        trace.sizes.iter_mut().zip(figures.0).for_each(|(series, size)| series.push(size));
        Series::push_bounds(&mut trace.bounds, &bounds);
        progress.advance(work);
    }
}

fn cancelled() -> String {
    "Cancelled.".to_owned()
}

fn bounded(set: ConstrainedZonotope, k: usize, progress: &Progress) -> Result<ExactLimit, String> {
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

/// The recursion between two frames.
struct Unreduced<'a> {
    job: &'a Job,
    skipped: &'a [usize],
    set: ConstrainedZonotope,
    /// The largest entry of `G` when the set was last normalised.
    normal_size: f64,
}

fn largest_entry(set: &ConstrainedZonotope) -> f64 {
    norms(set.generators().entries()).largest
}

impl<'a> Unreduced<'a> {
    fn new(job: &'a Job, skipped: &'a [usize]) -> Self {
        let set = job.system().prior().set;
        Self { job, skipped, normal_size: largest_entry(&set), set }
    }

    /// Takes in frame `k`, which must be the next.
    fn advance(&mut self, k: usize) -> Result<(), String> {
        /// Normalising is slow and fills in the matrix, so it is done only once `G` has grown by this factor.
        const GROWTH: f64 = 1e3;
        let (system, set, mut step) = (self.job.system(), &self.set, self.job.step_data(k));
        if self.skipped.contains(&k) {
            step.readings.fill(None);
        }
        let predicted = match &step.before {
            Some(known) if system.is_step_relaxed() => predict_with_carried_noise(&step, set, known),
            _ => step.predict(&system.next.noise, set, || set.interval_hull(), Expansion::of_box),
        };
        let updated = predicted.and_then(|set| step.intersect(&set, || set.interval_hull()));
        let mut set = updated
            .map_err(|stop| stop.to_string())?
            .ok_or_else(|| format!("No point keeps to the facts at k = {k}."))?;
        if set.has_overflowed() {
            return Err("The exact set overflows.".to_owned());
        }
        if largest_entry(&set) > GROWTH * self.normal_size {
            set = set.with_generators_at_most(Reduction::new(usize::MAX, usize::MAX));
            self.normal_size = largest_entry(&set);
        }
        self.set = set;
        Ok(())
    }

    /// The exact set of frame `k`, which was the last to be taken in.
    fn reported(&self, k: usize) -> Result<ConstrainedZonotope, String> {
        if !self.job.system().is_step_relaxed() {
            return Ok(self.set.clone());
        }
        let step = self.job.step_data(k);
        let joint = on_static_rows(&step, &self.set, &step.now).map_err(|stop| stop.to_string())?;
        Ok(joint.projected(0..self.set.dimension()))
    }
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
        wide_enough.map(|i| bounds[i].width() / self.bounds[i].width()).collect::<Series>().mean()
    }
}
