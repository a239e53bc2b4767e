//! Mehrotra's predictor-corrector method, from a start that need not satisfy the rows.
//!
//! With `ξ` all the weights of a chain, its rows are `Aξ + c = 0`, and the program is
//!
//! ```text
//! maximise gᵀξ  subject to  Aξ + c = 0,  −1 ≤ ξ ≤ 1.
//! ```
//!
//! With multipliers `λ` for the rows, and duals `z⁺, z⁻ ≥ 0` for the upper and the lower bounds, the
//! point of the central path with the barrier parameter `μ` satisfies
//!
//! ```text
//! Aξ + c = 0,    g + Aᵀλ = z⁺ − z⁻,    z⁺(1 − ξ) = μ,    z⁻(1 + ξ) = μ.
//! ```
//!
//! The start satisfies the second condition, and every step keeps it. Eliminating the duals from
//! Newton's equations leaves `Δξ = m + D·AᵀΔλ`, with the diagonal `D⁻¹ = z⁺/(1 − ξ) + z⁻/(1 + ξ)`.
//! That is the estimate of weights with the means `ξ + m` and the variances `D`, given the rows, which
//! the [`Smoother`] computes.
//!
//! Any `λ` gives the bound `gᵀξ ≤ ‖g + Aᵀλ‖₁ + λᵀc`, so the method may stop at any time. If no point
//! passes through the chain, the bound falls below the least that the objective could be.

use multiversion::multiversion;

use super::Chain;
use super::smoother::Smoother;
use crate::cancel;
use crate::matrix::kernels::{add_scaled, norms};

const MOST_ITERATIONS: usize = 60;
/// A step goes this share of the way to the nearest bound.
const FRACTION_TO_BOUNDARY: f64 = 0.99;
/// The weights count as satisfying the rows once the square of the tolerance is left of their first
/// infeasibility, or this share.
const LEAST_INFEASIBILITY: f64 = 1e-7;

/// The objective `g`: `sign` times one weight. The first weights are those of the first box's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Objective {
    pub coordinate: usize,
    pub sign: f64,
}

impl Objective {
    /// Those of the upper and the lower end of a weight.
    pub fn ends_of(coordinate: usize) -> [Self; 2] {
        [1.0, -1.0].map(|sign| Self { coordinate, sign })
    }
}

pub struct Optimum {
    /// Certified. Below −1, it shows that there is no point.
    pub bound: f64,
    /// The weights of a point that passes through the chain, but for rounding, if one was found.
    pub weights: Option<Vec<f64>>,
}

/// `ξ`, `z⁺` and `z⁻`, or a step in them.
struct Iterate {
    weights: Vec<f64>,
    upper_duals: Vec<f64>,
    lower_duals: Vec<f64>,
}

/// The shares of a step that the weights take, and that the duals take.
#[derive(Clone, Copy)]
struct StepLengths {
    primal: f64,
    dual: f64,
}

struct Solver<'a> {
    smoother: Smoother<'a>,
    point: Iterate,
    step: Iterate,
    /// `1/(1 − ξ)` and `1/(1 + ξ)`.
    inverse_slacks: [Vec<f64>; 2],
    /// `D`.
    variances: Vec<f64>,
    /// `ξ + m`.
    means: Vec<f64>,
    /// The terms of a sum or a maximum. Storing them first lets both loops be vectorised.
    terms: Vec<f64>,
}

impl Chain {
    /// Stops when the bound is within `tolerance` of a point, or a point's objective exceeds `enough`.
    pub fn maximize(&self, objective: Objective, tolerance: f64, enough: f64) -> Optimum {
        let (mut solver, feasible) =
            (Solver::new(self, objective), (tolerance * tolerance).max(LEAST_INFEASIBILITY));
        let Iterate { upper_duals, lower_duals, .. } = &solver.point;
        // These are `g + Aᵀλ`, `λ` and `λᵀc`.
        let mut reduced_costs: Vec<f64> =
            upper_duals.iter().zip(lower_duals).map(|(up, down)| up - down).collect();
        let (mut multipliers, mut constant) = (vec![0.0; self.rows.len()], 0.0);
        let (mut best_multipliers, mut best_bound, mut infeasibility) = (Vec::new(), 1.0, 1.0);
        for _ in (0..MOST_ITERATIONS).take_while(|_| !cancel::requested()) {
            let Some((StepLengths { primal, dual }, added)) = iterate(&mut solver) else { break };
            add_scaled(&mut multipliers, dual, &solver.smoother.multipliers);
            add_scaled(&mut reduced_costs, dual, &solver.smoother.gradient);
            constant += dual * added;
            infeasibility *= 1.0 - primal;
            let bound = norms(&reduced_costs).sum + constant;
            if bound < best_bound {
                best_multipliers.clone_from(&multipliers);
                best_bound = bound;
            }
            let value = objective.sign * solver.point.weights[objective.coordinate];
            let is_solved = infeasibility < feasible && (best_bound - value < tolerance || value > enough);
            if is_solved || best_bound < -1.0 - tolerance {
                break;
            }
        }
        let bound =
            if best_multipliers.is_empty() { 1.0 } else { self.certify(objective, &best_multipliers) };
        Optimum { bound, weights: (infeasibility < feasible).then_some(solver.point.weights) }
    }
}

impl<'a> Solver<'a> {
    /// Starts at `ξ = 0` and `λ = 0`, with `z⁺ − z⁻ = g`.
    fn new(chain: &'a Chain, Objective { coordinate, sign }: Objective) -> Self {
        let filled = |value: f64| vec![value; chain.weight_count];
        let iterate = |dual: f64| Iterate {
            weights: filled(0.0),
            upper_duals: filled(dual),
            lower_duals: filled(dual),
        };
        let mut point = iterate((chain.weight_count as f64).sqrt().recip());
        (if sign > 0.0 { &mut point.upper_duals } else { &mut point.lower_duals })[coordinate] += 1.0;
        Self {
            smoother: Smoother::new(chain),
            step: iterate(0.0),
            inverse_slacks: [filled(0.0), filled(0.0)],
            variances: filled(0.0),
            means: filled(0.0),
            terms: filled(0.0),
            point,
        }
    }

    /// Replaces the step by Newton's towards the central path at `μ`, corrected by the second-order
    /// terms of the present step. Returns `Δλᵀc`.
    ///
    /// ```text
    /// Δz⁺ = (μ + Δz⁺·Δξ + z⁺·Δξ)/(1 − ξ) − z⁺,    Δz⁻ = (μ − Δz⁻·Δξ − z⁻·Δξ)/(1 + ξ) − z⁻
    /// ```
    #[inline(always)]
    fn newton_step(&mut self, mu: f64) -> f64 {
        let count = self.means.len();
        let [weights, upper, lower] = self.point.parts(count);
        let [d_weights, d_upper, d_lower] = self.step.parts(count);
        let [inverse_upper, inverse_lower, variances] =
            [&self.inverse_slacks[0], &self.inverse_slacks[1], &self.variances].map(|part| &part[..count]);
        for (i, mean) in self.means.iter_mut().enumerate() {
            d_upper[i] = (mu + d_upper[i] * d_weights[i]) * inverse_upper[i] - upper[i];
            d_lower[i] = (mu - d_lower[i] * d_weights[i]) * inverse_lower[i] - lower[i];
            d_weights[i] = variances[i] * (d_lower[i] - d_upper[i]);
            *mean = weights[i] + d_weights[i];
        }
        let added = self.smoother.solve(&self.means);
        for (i, gradient) in self.smoother.gradient[..count].iter().enumerate() {
            d_weights[i] += variances[i] * gradient;
            d_upper[i] += upper[i] * inverse_upper[i] * d_weights[i];
            d_lower[i] -= lower[i] * inverse_lower[i] * d_weights[i];
        }
        added
    }

    /// The ratio test: the longest shares of the step that go `fraction` of the way to a bound.
    #[inline(always)]
    fn step_lengths(&mut self, fraction: f64) -> StepLengths {
        let count = self.terms.len();
        let ([_, upper, lower], [d_weights, d_upper, d_lower]) =
            (self.point.parts(count), self.step.parts(count));
        let [inverse_upper, inverse_lower] = self.inverse_slacks.each_ref().map(|part| &part[..count]);
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        for (i, ratio) in self.terms.iter_mut().enumerate() {
            *ratio = larger(larger(d_weights[i] * inverse_upper[i], -d_weights[i] * inverse_lower[i]), 0.0);
        }
        let primal = longest_share(&self.terms, fraction);
        for (i, ratio) in self.terms.iter_mut().enumerate() {
            *ratio = larger(larger(-d_upper[i] / upper[i], -d_lower[i] / lower[i]), 0.0);
        }
        let dual = longest_share(&self.terms, fraction);
        StepLengths { primal, dual }
    }

    /// The mean of `z⁺(1 − ξ)` and `z⁻(1 + ξ)` after a step of these lengths.
    #[inline(always)]
    fn complementarity(&mut self, StepLengths { primal, dual }: StepLengths) -> f64 {
        let count = self.terms.len();
        let ([weights, upper, lower], [d_weights, d_upper, d_lower]) =
            (self.point.parts(count), self.step.parts(count));
        for (i, products) in self.terms.iter_mut().enumerate() {
            let weight = weights[i] + primal * d_weights[i];
            *products = (1.0 - weight) * (upper[i] + dual * d_upper[i])
                + (1.0 + weight) * (lower[i] + dual * d_lower[i]);
        }
        norms(&self.terms).sum / (2 * count) as f64
    }
}

/// Each ratio is how many times a whole step would reach one bound.
#[inline(always)]
fn longest_share(ratios: &[f64], fraction: f64) -> f64 {
    let ratios = norms(ratios);
    if ratios.sum.is_finite() { (fraction / ratios.largest).min(1.0) } else { 0.0 }
}

impl Iterate {
    /// Slices of a length that the compiler can see, so that loops over them are vectorised.
    #[inline(always)]
    fn parts(&mut self, count: usize) -> [&mut [f64]; 3] {
        [&mut self.weights[..count], &mut self.upper_duals[..count], &mut self.lower_duals[..count]]
    }
}

/// Takes one step. Returns its lengths and `Δλᵀc`, or `None` if the numbers have broken down.
#[multiversion(targets("x86_64+avx2"))]
fn iterate(solver: &mut Solver) -> Option<(StepLengths, f64)> {
    let count = solver.means.len();
    let [weights, upper, lower] = solver.point.parts(count);
    let [inverse_upper, inverse_lower] = solver.inverse_slacks.each_mut().map(|part| &mut part[..count]);
    for (i, variance) in solver.variances.iter_mut().enumerate() {
        (inverse_upper[i], inverse_lower[i]) = ((1.0 - weights[i]).recip(), (1.0 + weights[i]).recip());
        *variance = (upper[i] * inverse_upper[i] + lower[i] * inverse_lower[i]).recip();
    }
    solver.smoother.factorize(&solver.variances);

    // The predictor aims at `μ = 0`, and how far it gets sets the corrector's `μ`.
    solver.step.weights.fill(0.0);
    solver.newton_step(0.0);
    let lengths = solver.step_lengths(1.0);
    let now = solver.complementarity(StepLengths { primal: 0.0, dual: 0.0 });
    let predicted = solver.complementarity(lengths);
    let added = solver.newton_step(now * (predicted / now).powi(3));

    let StepLengths { primal, dual } = solver.step_lengths(FRACTION_TO_BOUNDARY);
    if !(primal > 0.0 && dual > 0.0 && added.is_finite()) {
        return None;
    }
    add_scaled(&mut solver.point.weights, primal, &solver.step.weights);
    add_scaled(&mut solver.point.upper_duals, dual, &solver.step.upper_duals);
    add_scaled(&mut solver.point.lower_duals, dual, &solver.step.lower_duals);
    Some((StepLengths { primal, dual }, added))
}
