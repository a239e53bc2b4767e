//! A point that may fit, with the noise that it needs in each frame.

use nalgebra::DMatrix;

use super::extremes::PathExtremes;
use crate::cancel;
use crate::flow::Integrator;
use crate::identify::setup::Setup;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_scaled, norms};
use crate::sets::ConstrainedZonotope;

/// The error of one step of a differential equation, as a share of a state's size.
pub const PATH_TOLERANCE: f64 = 1e-9;

/// What decides a trajectory. Noises, and a prior that is no box, are given by the weights of their
/// generators. A differential equation's noise is constant within a frame.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The initial states and the parameters.
    pub start: Vec<f64>,
    pub prior: Vec<f64>,
    /// One row for each frame.
    pub process: Matrix,
    pub measurement: Matrix,
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub choice: Choice,
    /// The states and the parameters in each frame.
    pub points: Matrix,
    /// By how much the noise sets must be scaled for it to fit. A broken fact counts as more than 1.
    pub factor: f64,
    /// The size of each fact along this trajectory. That over a wide prior would forgive gross misses.
    pub fact_scales: Vec<f64>,
}

impl Choice {
    /// The trajectory from `start` with no noise.
    pub fn quiet(setup: &Setup, start: Vec<f64>) -> Self {
        let zeros = |set: &ConstrainedZonotope| Matrix::zeros(setup.frames(), set.generator_count());
        let prior = vec![0.0; if setup.prior.is_box() { 0 } else { setup.prior.set.generator_count() }];
        Self {
            start,
            prior,
            process: zeros(&setup.system.next.noise.set),
            measurement: zeros(&setup.system.output.noise.set),
        }
    }

    /// The choice a share of the way to another.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let mix = |own: f64, other: f64| own + share * (other - own);
        let mixed = |own: &[f64], other: &[f64]| {
            own.iter().zip(other).map(|(own, other)| mix(*own, *other)).collect()
        };
        Self {
            start: mixed(&self.start, &other.start),
            prior: mixed(&self.prior, &other.prior),
            process: self.process.clone().zipped(&other.process, mix),
            measurement: self.measurement.clone().zipped(&other.measurement, mix),
        }
    }

    /// Follows the trajectory, and corrects the measurement noise so that it gives the readings.
    /// `None` if no noise does, or the trajectory ends.
    pub fn tried(mut self, setup: &Setup) -> Option<Candidate> {
        let system = &setup.system;
        let mut factor = self.settle_start(setup);
        let mut points = Matrix::with_room(setup.frames(), self.start.len());
        let (mut point, mut path) =
            (self.start.clone(), Integrator::new(&system.next.function, PATH_TOLERANCE));
        let mut extremes = PathExtremes::new(system);
        for k in 0..setup.frames() {
            let known = setup.known(k);
            points.push_row(&point);
            factor = factor.max(explain(setup, k, &point, &known, self.measurement.row_mut(k))?);
            if k + 1 < setup.frames() && setup.states() > 0 {
                let noise = &system.next.noise.set;
                factor = factor.max(correct(noise, self.process.row_mut(k), Matrix::default(), Vec::new()));
                let noise = noise.point_at(self.process.row(k));
                let next = path
                    .next_states_observing(system, &point, &noise, &known, |at| extremes.note(at, &known));
                point[..next.len()].copy_from_slice(&next);
            }
            if !point.iter().all(|x| x.is_finite()) || cancel::requested() {
                return None;
            }
        }
        let (fact_scales, at_rows) = judge_facts(setup, &points);
        let breach = at_rows.max(extremes.breach(&fact_scales));
        Some(Candidate { choice: self, points, factor: factor.max(breach), fact_scales })
    }

    /// Puts the start into the prior's hull or onto its weights, and returns the largest of those.
    fn settle_start(&mut self, setup: &Setup) -> f64 {
        let set = &setup.prior.set;
        let mut largest = 0.0;
        if !self.prior.is_empty() {
            let misses =
                set.point_at(&self.prior).iter().zip(&self.start).map(|(at, wanted)| at - wanted).collect();
            correct(set, &mut self.prior, set.generators().clone(), misses);
            largest = correct(set, &mut self.prior, Matrix::default(), Vec::new());
            self.start = set.point_at(&self.prior);
        }
        if largest <= 1.0 {
            self.start.iter_mut().zip(&setup.prior.hull).for_each(|(x, side)| *x = side.clamp(*x));
        }
        largest
    }
}

/// The facts' sizes along a trajectory, and 1 plus its worst miss as a share of those, or else 0.
fn judge_facts(setup: &Setup, points: &Matrix) -> (Vec<f64>, f64) {
    let facts = &setup.system.facts;
    if facts.is_empty() {
        return (Vec::new(), 0.0);
    }
    // The halves give a size to a difference of equal terms.
    let side = |j: usize| points.column(j).map(|x| Interval::new(x, x / 2.0)).reduce(Interval::hull);
    let scales = facts.scales(&(0..points.width()).filter_map(side).collect::<Vec<_>>(), &setup.known(0));
    let breach = |(k, point)| facts.broken(point, &setup.known(k), &scales).map(|(_, share)| 1.0 + share);
    let worst = points.rows().enumerate().filter_map(breach).fold(0.0, f64::max);
    (scales, worst)
}

/// The read outputs less their readings, and the Jacobian of that by the noise's weights.
pub fn residuals(
    setup: &Setup,
    k: usize,
    point: &[f64],
    known: &[f64],
    weights: &[f64],
) -> (Vec<f64>, Matrix) {
    let (output, dimension) = (&setup.system.output, point.len());
    let (values, slopes) =
        output.function.tangent(&[point, &output.noise.set.point_at(weights)].concat(), known);
    let (read, misses): (Vec<usize>, _) = setup.read(k).map(|(i, reading)| (i, values[i] - reading)).unzip();
    let by_noise =
        Matrix::from_fn(read.len(), slopes.width() - dimension, |i, j| slopes[(read[i], dimension + j)]);
    (misses, by_noise.times(output.noise.set.generators()))
}

/// Newton's method on a frame's measurement noise. Returns its largest weight.
fn explain(setup: &Setup, k: usize, point: &[f64], known: &[f64], weights: &mut [f64]) -> Option<f64> {
    const MOST_STEPS: usize = 40;
    /// Of a miss, as a share of what the noise can do.
    const TOLERANCE: f64 = 1e-10;
    let (output, mut last) = (&setup.system.output, f64::INFINITY);
    for _ in 0..MOST_STEPS {
        let (misses, slopes) = residuals(setup, k, point, known, weights);
        let scales =
            slopes.rows().zip(setup.read(k)).map(|(row, (_, reading))| norms(row).sum + 1e-5 * reading.abs());
        let miss = misses
            .iter()
            .zip(scales)
            .map(|(miss, scale)| miss.abs() / scale.max(f64::MIN_POSITIVE))
            .sum::<f64>();
        let is_exact =
            output.function.is_affine_in(point.len()..) && slopes.rows().all(|row| norms(row).sum > 0.0);
        let before = weights.to_vec();
        let largest = correct(&output.noise.set, weights, slopes, misses);
        if miss.is_finite() && (is_exact || miss <= TOLERANCE) {
            return Some(largest);
        }
        // A far step along a curved output, such as `x*exp(v)`, overshoots.
        let length =
            before.iter().zip(&*weights).map(|(before, now)| (now - before).abs()).fold(0.0, f64::max);
        let share = ((1.0 + norms(&before).largest) / length).min(1.0);
        weights.iter_mut().zip(before).for_each(|(now, before)| *now = before + share * (*now - before));
        if !miss.is_finite() || miss == std::mem::replace(&mut last, miss) {
            break;
        }
    }
    None
}

/// Changes `weights` as little as will remove `misses`, along `slopes`, and meet the set's constraints.
/// Returns the largest weight.
fn correct(set: &ConstrainedZonotope, weights: &mut [f64], mut slopes: Matrix, mut misses: Vec<f64>) -> f64 {
    let (a, b) = set.constraints();
    if !b.is_empty() {
        misses.extend(a.apply(weights).iter().zip(b).map(|(value, b)| value - b));
        slopes = slopes.above(a);
    }
    if !misses.is_empty() {
        add_scaled(weights, -1.0, &pseudo_inverse(&slopes).apply(&misses));
    }
    norms(weights).largest
}

/// `Mᵀ(MMᵀ)⁻¹`, which ignores rows that are zero or repeat others.
pub fn pseudo_inverse(matrix: &Matrix) -> Matrix {
    const RIDGE: f64 = 1e-13;
    let mut gram = matrix.times(&matrix.transposed());
    (0..gram.height())
        .for_each(|i| gram[(i, i)] = if gram[(i, i)] > 0.0 { gram[(i, i)] * (1.0 + RIDGE) } else { 1.0 });
    if gram.height() == 1 {
        return matrix.transposed().mapped(|entry| entry / gram[(0, 0)]);
    }
    let solved = DMatrix::from(&gram).cholesky().map(|factors| factors.solve(&DMatrix::from(matrix)));
    Matrix::from_fn(matrix.width(), matrix.height(), |i, j| {
        solved.as_ref().map_or(f64::NAN, |solved| solved[(j, i)])
    })
}
