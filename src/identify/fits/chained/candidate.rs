//! A point that may fit one experiment, with the noise that it needs in each frame.

use nalgebra::DMatrix;

use crate::identify::fits::path::{Path, derive};
use crate::identify::setup::{ExperimentView, Setup};
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_scaled, norms};
use crate::model::one_lane;
use crate::sets::ConstrainedZonotope;

/// What decides a trajectory. Noises, and a prior that is no box, are given by the weights of their
/// generators. A differential equation's noise is constant within a frame.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The initial states and the parameters.
    pub start: Vec<f64>,
    pub prior: Vec<f64>,
    /// One row for each frame. The last frame's process noise holds from there on.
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
    /// The value of each probe, and of each derived formula.
    pub probes: Vec<f64>,
    pub derived: Vec<f64>,
}

impl Choice {
    /// The trajectory from `start` with no noise.
    pub fn quiet(view: &ExperimentView, start: Vec<f64>) -> Self {
        let (setup, zeros) = (view.setup, |set: &ConstrainedZonotope| {
            Matrix::zeros(view.frame_count(), set.generator_count())
        });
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
    pub fn tried(mut self, view: &ExperimentView) -> Option<Candidate> {
        let (setup, system) = (view.setup, &view.setup.system);
        let mut factor = self.settle_start(setup);
        let (mut points, mut probes) = (
            Matrix::with_room(view.frame_count(), self.start.len()),
            vec![f64::NAN; system.derived.probe_times.len()],
        );
        let mut path = Path::new(system, one_lane(&self.start), &view.known(0));
        for k in 0..view.frame_count() {
            let (known, set) = (view.known(k), &system.next.noise.set);
            points.push_row(path.point().as_flattened());
            factor = factor.max(explain(
                view,
                k,
                path.point().as_flattened(),
                &known,
                self.measurement.row_mut(k),
            )?);
            factor = factor.max(correct(set, self.process.row_mut(k), Matrix::default(), Vec::new()));
            path.set_noise(&set.point_at(self.process.row(k)));
            for probe in setup.probes[view.number].iter().filter(|probe| probe.frame == k) {
                [probes[probe.number]] = path.probe(probe);
            }
            if k + 1 < view.frame_count() {
                path.advance(&known)?;
            }
        }
        let fact_scales = path.fact_scales(&view.known(0));
        let at_row = |(k, point)| {
            system.facts.broken(point, &view.known(k), &fact_scales).map(|(_, share)| 1.0 + share)
        };
        let breaches = points.rows().enumerate().filter(|_| !system.facts.is_empty()).filter_map(at_row);
        let factor = breaches.fold(factor.max(path.extremes.breach(&fact_scales)), f64::max);
        let derived = derive(setup, view.number, one_lane(&self.start), one_lane(&probes)).into_flattened();
        Some(Candidate { choice: self, points, factor, fact_scales, probes, derived })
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

/// How the outputs that were read in one frame do, under one measurement noise.
pub struct Misses {
    /// Each output with its reading or, beyond a limit, the nearest value on that side.
    pub targets: Vec<(usize, f64)>,
    /// The outputs less their targets.
    pub misses: Vec<f64>,
    /// The Jacobian of that by the noise's weights.
    pub slopes: Matrix,
}

impl Misses {
    pub fn new(view: &ExperimentView, k: usize, point: &[f64], known: &[f64], weights: &[f64]) -> Self {
        let (output, dimension) = (&view.setup.system.output, point.len());
        let (values, slopes) =
            output.function.tangent(&[point, &output.noise.set.point_at(weights)].concat(), known);
        let targets: Vec<(usize, f64)> =
            view.read(k).map(|(i, observed)| (i, observed.clamp(values[i]))).collect();
        let by_noise = Matrix::from_fn(targets.len(), slopes.width() - dimension, |i, j| {
            slopes[(targets[i].0, dimension + j)]
        });
        let misses = targets.iter().map(|&(i, target)| values[i] - target).collect();
        Self { targets, misses, slopes: by_noise.times(output.noise.set.generators()) }
    }
}

/// Newton's method on a frame's measurement noise. Returns its largest weight.
fn explain(
    view: &ExperimentView,
    k: usize,
    point: &[f64],
    known: &[f64],
    weights: &mut [f64],
) -> Option<f64> {
    const MOST_STEPS: usize = 40;
    /// Of a miss, as a share of what the noise can do.
    const TOLERANCE: f64 = 1e-10;
    let (output, mut last) = (&view.setup.system.output, f64::INFINITY);
    for _ in 0..MOST_STEPS {
        let Misses { targets, misses, slopes } = Misses::new(view, k, point, known, weights);
        let scales =
            slopes.rows().zip(targets).map(|(row, (_, reading))| norms(row).sum + 1e-5 * reading.abs());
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
