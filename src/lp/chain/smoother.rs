//! The Newton step of a chain's linear program. It is a weighted least-squares problem, which a
//! Kalman filter factorises, and which the smoother of Bryson and Frazier solves.
//!
//! The weights are taken as independent, with given means and variances, and `P` is the covariance of
//! the chain's vector `z`. A row `aᵀz + σ·weight + c` that must be zero is a measurement, and the rows
//! that move `z` are the transition `F`:
//!
//! ```text
//! s = aᵀPa + σ²·variance,    K = Pa/s,    P ← P − K·aᵀP      for a measurement
//! P ← FPFᵀ + diag(σ²·variance)                               for a transition
//! ```
//!
//! The forward sweep gives each measurement the multiplier `−innovation/s`. The backward sweep carries
//! the adjoint `q` of `z`, and corrects each multiplier by `−qᵀK`.

use multiversion::multiversion;

use super::{Chain, Vector, overwrite};
use crate::matrix::kernels::{add_scaled, dot, zeros};

pub struct Smoother<'a> {
    chain: &'a Chain,
    /// The filter's gain for each row that must be zero.
    gains: Vec<f64>,
    /// One over each such row's variance.
    precisions: Vec<f64>,
    /// Of each row, in the last solution.
    pub multipliers: Vec<f64>,
    /// What those do to the gradient.
    pub gradient: Vec<f64>,
}

impl<'a> Smoother<'a> {
    pub fn new(chain: &'a Chain) -> Self {
        let (gains, rows) = (zeros(chain.entries.len()), zeros(chain.rows.len()));
        Self {
            chain,
            gains,
            precisions: rows.clone(),
            multipliers: rows,
            gradient: zeros(chain.weight_count),
        }
    }

    /// Prepares for weights with these variances.
    pub fn factorize(&mut self, variances: &[f64]) {
        factorize(self, variances);
    }

    /// Finds the multipliers for which the weights `means + variances · gradient` make every row
    /// zero that must be. Returns what they add to the dual bound's constant.
    pub fn solve(&mut self, means: &[f64]) -> f64 {
        solve(self, means)
    }
}

/// Calls `work` with a row of zeros, which is an array if it is short. That unrolls its loops, and keeps its
/// copies in registers.
macro_rules! unrolled {
    ($smoother:ident, $work:ident, $argument:ident) => {
        match $smoother.chain.stride {
            4 => $work($smoother, [0.0; 4], $argument),
            8 => $work($smoother, [0.0; 8], $argument),
            12 => $work($smoother, [0.0; 12], $argument),
            stride => $work($smoother, zeros(stride), $argument),
        }
    };
}

#[multiversion(targets("x86_64+avx2"))]
fn factorize(smoother: &mut Smoother, variances: &[f64]) {
    unrolled!(smoother, filter, variances);
}

#[multiversion(targets("x86_64+avx2"))]
fn solve(smoother: &mut Smoother, means: &[f64]) -> f64 {
    unrolled!(smoother, smooth, means)
}

#[inline(always)]
fn filter(Smoother { chain, gains, precisions, .. }: &mut Smoother, zero: impl Vector, variances: &[f64]) {
    let (dimension, stride) = (chain.start.len(), zero.as_ref().len());
    // The covariance of `z` and the shared weights, and its product with each row of a link.
    let (mut covariance, mut products, mut product) = (zeros(stride * stride), zeros(stride * stride), zero);
    let product = product.as_mut();
    for (j, side) in chain.start.iter().enumerate() {
        covariance[j * (stride + 1)] = variances[j] * side.radius().powi(2);
    }
    for layout in &chain.links {
        let (width, variances) = (layout.width, &variances[layout.first_weight..]);
        for j in dimension..width {
            (0..stride).for_each(|l| (covariance[j * stride + l], covariance[l * stride + j]) = (0.0, 0.0));
            covariance[j * (stride + 1)] = variances[j - dimension];
        }
        let row = |i: usize| &chain.entries[(layout.first_row + i) * stride..][..stride];
        let own = |i: usize| chain.rows[layout.first_row + i].own.powi(2) * variances[width - dimension + i];
        for i in 0..layout.constraints {
            times(&covariance, &row(i)[..width], product);
            let variance = dot(row(i), product).max(0.0) + own(i);
            let precision = if variance > f64::MIN_POSITIVE { variance.recip() } else { 0.0 };
            precisions[layout.first_row + i] = precision;
            let gain = &mut gains[(layout.first_row + i) * stride..][..stride];
            gain.iter_mut().zip(&*product).for_each(|(gain, product)| *gain = precision * product);
            for (line, gain) in covariance.chunks_exact_mut(stride).zip(&gain[..width]) {
                add_scaled(line, -gain, product);
            }
        }
        let moves = layout.height - layout.constraints;
        for (i, line) in products.chunks_exact_mut(stride).take(moves).enumerate() {
            times(&covariance, &row(layout.constraints + i)[..width], product);
            line.copy_from_slice(product);
        }
        for (i, product) in products.chunks_exact(stride).take(moves).enumerate() {
            covariance[i * stride..][..stride].copy_from_slice(product);
            (moves..dimension).for_each(|j| covariance[j * stride + i] = product[j]);
            for j in 0..=i {
                let entry = dot(product, row(layout.constraints + j))
                    + if j == i { own(layout.constraints + i) } else { 0.0 };
                (covariance[i * stride + j], covariance[j * stride + i]) = (entry, entry);
            }
        }
    }
}

/// `product = matrix · row`, for a symmetric matrix whose rows are as long as `product`.
#[inline(always)]
fn times(matrix: &[f64], row: &[f64], product: &mut [f64]) {
    product.fill(0.0);
    for (line, &entry) in matrix.chunks_exact(product.len()).zip(row) {
        add_scaled(product, entry, line);
    }
}

#[inline(always)]
fn smooth(
    Smoother { chain, gains, precisions, multipliers, gradient }: &mut Smoother,
    zero: impl Vector,
    means: &[f64],
) -> f64 {
    let (dimension, stride) = (chain.start.len(), zero.as_ref().len());
    let (mut point, mut before) = (zero.clone(), zero.clone());
    let (point, before) = (point.as_mut(), before.as_mut());
    overwrite(point, 0..dimension, |j| chain.start[j].midpoint() + chain.start[j].radius() * means[j]);
    for layout in &chain.links {
        let (shared, own) = means[layout.first_weight..].split_at(layout.width - dimension);
        if !shared.is_empty() {
            overwrite(point, dimension..layout.width, |j| shared[j - dimension]);
        }
        for (at, &own) in (layout.first_row..).zip(&own[..layout.constraints]) {
            let innovation = chain.value(at, point, own);
            multipliers[at] = -innovation * precisions[at];
            add_scaled(point, -innovation, &gains[at * stride..]);
        }
        before.copy_from_slice(point);
        let (first, own) = (layout.first_row + layout.constraints, &own[layout.constraints..layout.height]);
        overwrite(
            point,
            0..own.len(),
            #[inline(always)]
            |j| chain.value(first + j, before, own[j]),
        );
    }
    chain.adjoint(
        zero,
        gradient,
        #[inline(always)]
        |at, adjoint| {
            multipliers[at] -= dot(adjoint, &gains[at * stride..]);
            multipliers[at]
        },
    )[0]
}
