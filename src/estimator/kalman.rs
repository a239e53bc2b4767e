//! The extended Kalman filter over the states and the parameters. It guarantees nothing.
//!
//! A given set `c + Gξ` counts as a distribution with the mean `c` and the covariance `GGᵀ/3`, as if its
//! weights were uniform. With the Jacobians `F`, `H`, `W` and `V` at the mean,
//!
//! ```text
//! m ← f(m),              P ← FPFᵀ + WQWᵀ
//! m ← m + K·(y − g(m)),  P ← P − KHP,       K = PHᵀ(HPHᵀ + VRVᵀ)⁻¹.
//! ```
//!
//! It carries the ellipsoid of three standard deviations, whose shape is `9P`, and computes on square
//! roots of that, so `P` stays positive.

use std::f64::consts::{PI, SQRT_2};
use std::sync::Arc;

use super::method::Description;
use super::recursion::{Conclusion, Draft, Recursion};
use super::{Step, Stop, experiments};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_scaled, dot};
use crate::model::{GivenSet, System};
use crate::sets::{ConstrainedZonotope, Ellipsoid, Norm};

pub const DESCRIPTION: Description = Description {
    id: "kalman",
    name: "Extended Kalman filter",
    short_name: "Kalman filter",
    paper_names: None,
    summary: "The mean and three standard deviations, if every noise were uniform and independent. It \
        guarantees nothing, and is here for comparison.",
    start: |system| {
        let prior = system.unconstrained().prior().set;
        Arc::new(Gaussian(Ellipsoid::around(prior.center().to_vec(), &root_of(&prior))))
    },
};

/// The standard deviations from the mean to the ellipsoid.
const DEVIATIONS: f64 = 3.0;

#[derive(Clone)]
struct Gaussian(Ellipsoid);

/// A square root of the ellipsoid's shape for a zonotope: `3·G/√3`.
fn root_of(zonotope: &ConstrainedZonotope) -> Matrix {
    zonotope.generators().clone().mapped(|entry| DEVIATIONS / 3_f64.sqrt() * entry)
}

impl Gaussian {
    /// The mean and the square root of the variables and of an independent noise together.
    fn with_noise(&self, noise: &GivenSet) -> (Vec<f64>, Matrix) {
        let noise = noise.set.clone().with_constraints_at_most(0, None);
        ([self.0.center(), noise.center()].concat(), self.0.factor().block_diagonal(&root_of(&noise)))
    }
}

impl Draft for Gaussian {
    fn set(&self) -> &ConstrainedZonotope {
        self.0.zonotope()
    }

    fn loosened(&self) -> Self {
        self.clone()
    }
}

impl Recursion for Gaussian {
    type Draft = Self;
    const NORM: Norm = Norm::Euclidean;

    fn carried(&self) -> &ConstrainedZonotope {
        self.set()
    }

    fn predict(&self, step: &Step) -> Result<Self, Stop> {
        let Some(transition) = step.transition(&step.system.next.noise) else { return Ok(self.clone()) };
        let (mean, root) = self.with_noise(transition.noise());
        let (states, moved) = transition.tangent(&mean, &root);
        check_defined(&states, |i| &step.system.names.variables[i])?;
        let parameters = step.system.layout().parameters();
        let root = moved.above(&root.select_rows(parameters.clone()));
        Ok(Self(Ellipsoid::around([&states, &mean[parameters]].concat(), &root)))
    }

    /// Appends the outputs to the variables, and conditions all of them on one reading after another.
    fn update(&self, step: &Step, predicted: &Self) -> Result<Option<Self>, Stop> {
        /// An output that the readings before it fix to this share of its variance says nothing new.
        const DETERMINED: f64 = 1e-24;
        let (output, dimension) = (&step.system.output, predicted.set().dimension());
        let (point, root) = predicted.with_noise(&output.noise);
        let (values, jacobian) = output.function.tangent(&point, &step.now);
        let spread = jacobian.times(&root);
        let mut mean = [&point[..dimension], &values].concat();
        let mut root = root.select_rows(0..dimension).above(&spread);
        for (output, reading) in step.read() {
            check_defined(&values[output..=output], |_| &step.system.names.outputs[output])?;
            let row = root.row(dimension + output).to_vec();
            let square = dot(&row, &row);
            if square <= DETERMINED * dot(spread.row(output), spread.row(output)) {
                continue;
            }
            let (shift, kept) = innovation(reading, mean[dimension + output], square.sqrt() / DEVIATIONS);
            for (i, covariance) in root.apply(&row).into_iter().enumerate() {
                mean[i] += covariance / square * shift;
                add_scaled(root.row_mut(i), -(1.0 - kept) * covariance / square, &row);
            }
        }
        mean.truncate(dimension);
        root.truncate(dimension);
        Ok(Some(Self(Ellipsoid::around(mean, &root))))
    }

    fn conclude(&self, _step: &Step, updated: &Self) -> Conclusion<Self> {
        let (reported, bounds) = (updated.set().clone(), updated.0.interval_hull());
        Conclusion { reported, bounds, eliminated: None, next: updated.clone() }
    }

    fn restarted(&self, system: &System) -> Option<Self> {
        let [kept, fresh] = experiments::kept_and_fresh(system, self.set());
        let mean = kept.plus(&fresh).center().to_vec();
        Some(Self(Ellipsoid::around(mean, &kept.generators().beside(&root_of(&fresh)))))
    }
}

fn check_defined<'a>(values: &[f64], name: impl Fn(usize) -> &'a String) -> Result<(), Stop> {
    values.iter().position(|value| !value.is_finite()).map_or(Ok(()), |i| {
        Err(Stop::Diverged(format!("the equation of {} is undefined or overflows at the mean", name(i))))
    })
}

/// How far a reading moves the mean of its output, and the share of the standard deviation that it leaves.
///
/// A reading beyond a limit cuts off the normal distribution, `α` deviations from its mean. What is left
/// has the mean `λ = φ(α)/(1 − Φ(α))` and the variance `1 − λ·(λ − α)`.
fn innovation(reading: Interval, mean: f64, deviation: f64) -> (f64, f64) {
    /// From here on the tail underflows, and what is left of it lies at the limit.
    const FAR_TAIL: f64 = 30.0;
    let gap = reading.finite_end() - mean;
    let side = if reading.lower().is_finite() { 1.0 } else { -1.0 };
    let alpha = side * gap / deviation;
    if reading.is_finite() || alpha > FAR_TAIL {
        return (gap, 0.0);
    }
    let lambda = (2.0 / PI).sqrt() * libm::exp(-alpha * alpha / 2.0) / libm::erfc(alpha / SQRT_2);
    (side * lambda * deviation, (1.0 - lambda * (lambda - alpha)).max(0.0).sqrt())
}
