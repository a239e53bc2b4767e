//! What it takes to write each reading as a function of the initial states and the parameters.
//!
//! That needs no process noise, and each output to have one noise of its own. Any other problem goes through
//! a chain of linear programs, which takes noises of any shape, but is only of first order.

use std::ops::Range;

use super::ReadingId;
use crate::flow::Dynamics;
use crate::identify::paving::hull_of;
use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{GivenSet, Leaf, Residuals, System};
use crate::problem::random::Random;
use crate::problem::{Errors, Problem};

/// A side counts as clear of zero from here on. The product of two such values is still far from underflow.
const CLEAR_OF_ZERO: f64 = 1e-100;

pub struct Direct {
    dynamics: Dynamics,
    /// Sides whose priors start at zero, and the dynamics that suit a box in which they are all clear of it.
    clear_of_zero: Option<(Vec<usize>, Dynamics)>,
    pub residuals: Residuals,
    /// The dynamics and the residuals with equations that do not assume the facts.
    pub bare_dynamics: Dynamics,
    pub bare_residuals: Residuals,
    pub readings: Vec<Reading>,
    /// The first reading of each frame, and then their number.
    starts: Vec<usize>,
    /// For each frame, what the equations know, and then its readings.
    known: Matrix,
    /// Half-spaces `normal·z ≤ bound` around a prior that is no box.
    pub faces: Vec<(Vec<f64>, f64)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub id: ReadingId,
    /// A point, or a half-line beyond a limit.
    pub observed: Interval,
    /// Where the output's signal must be for a noise within its bound. `None` if it can be nowhere.
    pub signal: Option<Interval>,
    /// The residuals that cost nothing: zero or, beyond a limit, all of one sign.
    pub free: Interval,
}

impl Direct {
    /// Or else why not, with the remedy.
    pub fn new(system: &System, problem: &Problem) -> Result<Self, String> {
        let (record, outputs, prior) = (&problem.record, system.names.outputs.len(), system.prior());
        if system.has_process_noise() {
            return Err("the model has process noise; take it out, or keep to bounded errors".to_owned());
        }
        let (most_rows, unknowns) =
            (TUNING.most_direct_rows, prior.hull.iter().filter(|side| side.width() > 0.0).count());
        if record.frames() * outputs > most_rows {
            return Err(format!(
                "the record has over {most_rows} readings; take fewer with `steps` or `only`"
            ));
        }
        if problem.errors == Errors::Bounded && (!prior.is_box() || unknowns > TUNING.most_direct_unknowns) {
            return Err("the chain takes such a prior exactly".to_owned());
        }
        let (residuals, bare) = (Residuals::of(system)?, system.assuming_nothing());
        let (mut known, mut readings, mut starts) =
            (Matrix::zeros(0, system.layout().known_count() + outputs), Vec::new(), vec![0]);
        for frame in 0..record.frames() {
            let observations = record.observations(frame);
            let values = observations.iter().map(|observed| observed.map_or(f64::NAN, Interval::finite_end));
            known.push_row(&problem.known(frame).into_iter().chain(values).collect::<Vec<_>>());
            for (output, observed) in
                observations.into_iter().enumerate().filter_map(|(i, observed)| Some((i, observed?)))
            {
                let reading =
                    Reading::new(system, &residuals, ReadingId { frame, output }, observed, known.row(frame));
                readings.push(reading.map_err(|cause| {
                    format!("at {}, {} {cause}", record.place(frame), system.names.outputs[output])
                })?);
                if !(observed.is_finite()
                    || residuals.has_signal(output)
                    || problem.errors.is_least_squares())
                {
                    return Err("the side of a limit depends on the unknowns".to_owned());
                }
            }
            starts.push(readings.len());
        }
        let (dynamics, bare_residuals, faces) =
            (best_dynamics(system, problem, &prior.hull), Residuals::of(&bare)?, faces(&prior));
        Ok(Self {
            clear_of_zero: dynamics_clear_of_zero(system, problem, &prior.hull, &dynamics),
            dynamics,
            residuals,
            bare_dynamics: Dynamics::new(bare),
            bare_residuals,
            readings,
            starts,
            known,
            faces,
        })
    }

    /// Those that suit a box.
    pub fn dynamics(&self, sides: &[Interval]) -> &Dynamics {
        match &self.clear_of_zero {
            Some((from_zero, dynamics)) if from_zero.iter().all(|&j| sides[j].lower() >= CLEAR_OF_ZERO) => {
                dynamics
            }
            _ => &self.dynamics,
        }
    }

    /// Whether a frame is a chain of steps, along which a set may blow up.
    pub fn takes_many_steps(&self) -> bool {
        self.dynamics.takes_many_steps()
    }

    pub fn readings_in(&self, frames: Range<usize>) -> &[Reading] {
        &self.readings[self.starts[frames.start]..self.starts[frames.end]]
    }

    /// What the equations know in a frame, and then its readings.
    pub fn known_with_readings(&self, frame: usize) -> &[f64] {
        self.known.row(frame)
    }

    pub fn known(&self, frame: usize) -> &[f64] {
        &self.known.row(frame)[..self.known.width() - self.residuals.noises.len()]
    }
}

impl Reading {
    fn new(
        system: &System,
        residuals: &Residuals,
        id: ReadingId,
        observed: Interval,
        known: &[f64],
    ) -> Result<Self, String> {
        let (output, noise) = (&system.output, system.output.noise.hull[residuals.noises[id.output]]);
        let (point, reading) = (system.ordinary_point(output), system.layout().known_count() + id.output);
        let is_blamed =
            |pole: &crate::model::Pole| pole.equation == id.output && pole.known.contains(&reading);
        let has_pole = residuals.function.may_have_poles()
            && residuals.function.poles(&point, known).iter().any(is_blamed);
        let position = system.layout().dimension() + residuals.noises[id.output];
        let rises = || output.function.tangent(&point, known).1[(id.output, position)];
        // A slope of zero at one point may be an underflow.
        let is_deaf = || {
            let states = system.initial.hull.iter().map(|side| side.hull(Interval::ONE));
            let sides: Vec<Interval> =
                states.chain(system.parameters.hull.iter().chain(&output.noise.hull).copied()).collect();
            let mut slopes = output.function.enclose_slopes(&sides, known);
            slopes.any(|(equation, unknown, slope)| {
                (equation, unknown, slope) == (id.output, position, Some(Interval::ZERO))
            })
        };
        let is_given = || observed.contains(output.function.evaluate(&point, known)[id.output]);
        if has_pole || (residuals.function.may_have_poles() && rises() == 0.0 && is_deaf() && !is_given()) {
            return Err("has a reading that no noise can give, as a zero under `g*exp(v)` or a weight of zero; leave it out, or add the noise instead".to_owned());
        }
        // Below a limit, the model is on the right side where it would take a rise to get to that limit.
        let free = match observed.is_finite() {
            true => Interval::ZERO,
            false if observed.upper().is_finite() == (rises() >= 0.0) => Interval::NON_NEGATIVE,
            false => -Interval::NON_NEGATIVE,
        };
        Ok(Self { id, observed, signal: residuals.band(id.output, observed, noise, known), free })
    }
}

fn best_dynamics(system: &System, problem: &Problem, prior: &[Interval]) -> Dynamics {
    let plain = Dynamics::new(system.clone());
    match first_box(system, problem, prior) {
        Some(first) => plain.in_best_coordinates(&first, &problem.known(0)),
        None => plain,
    }
}

/// A population whose prior starts at zero has no logarithm there, but it has one in most boxes. Returns the sides
/// that must be clear of zero for that, with the dynamics, unless they have no more logarithms than those of the `whole`.
fn dynamics_clear_of_zero(
    system: &System,
    problem: &Problem,
    prior: &[Interval],
    whole: &Dynamics,
) -> Option<(Vec<usize>, Dynamics)> {
    let is_in_first_states = |j: usize| match &system.initial_map {
        Some(map) => map.uses(Leaf::Unknown(j)),
        None => system.layout().states().contains(&j),
    };
    let starts_at_zero = |j: usize| prior[j].lower() == 0.0 && prior[j].upper() > CLEAR_OF_ZERO;
    let from_zero: Vec<usize> =
        (0..prior.len()).filter(|&j| starts_at_zero(j) && is_in_first_states(j)).collect();
    if from_zero.is_empty() {
        return None;
    }
    let mut positive = prior.to_vec();
    from_zero.iter().for_each(|&j| positive[j] = Interval::new(CLEAR_OF_ZERO, prior[j].upper()));
    let dynamics = best_dynamics(system, problem, &positive);
    (dynamics.logarithm_count() > whole.logarithm_count()).then_some((from_zero, dynamics))
}

/// A box around the first states and the parameters of every experiment.
fn first_box(system: &System, problem: &Problem, prior: &[Interval]) -> Option<Vec<Interval>> {
    let of_experiment = |first_frame: usize| {
        let states = match &system.initial_map {
            Some(map) => map.enclose_all(prior, &problem.known(first_frame))?,
            None => Vec::new(),
        };
        Some([&states, &prior[states.len()..]].concat())
    };
    let experiments = problem.record.experiments().iter().filter(|experiment| !experiment.frames.is_empty());
    let boxes: Vec<Vec<Interval>> =
        experiments.map(|experiment| of_experiment(experiment.frames.start)).collect::<Option<_>>()?;
    Some(hull_of(boxes.iter().map(Vec::as_slice))).filter(|hull| !hull.is_empty())
}

/// Faces of a prior, as rays in many directions from a point inside find them.
fn faces(prior: &GivenSet) -> Vec<(Vec<f64>, f64)> {
    const RAYS: usize = 400;
    let (mut faces, mut random): (Vec<(Vec<f64>, f64)>, _) = (Vec::new(), Random::new(0, 0));
    if prior.is_box() {
        return faces;
    }
    let (origin, mut solver) = (crate::problem::scaling_center(prior), prior.set.solver());
    for _ in 0..RAYS {
        let target: Vec<f64> =
            origin.iter().zip(&prior.hull).map(|(x, side)| x + side.radius() * random.signed()).collect();
        let is_new = |normal: &Vec<f64>| {
            faces.iter().all(|(known, _)| known.iter().zip(normal).any(|(a, b)| (a - b).abs() > 1e-9))
        };
        if let Some(normal) = prior.set.face_along(&origin, &target).filter(is_new) {
            faces.push((normal.clone(), prior.set.support_with(&mut solver, &normal)));
        }
    }
    faces
}
