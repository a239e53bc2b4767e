//! Support queries over a constrained unit box `{|ξ|∞ ≤ 1, Aξ = b}`, with certificates.
//!
//! The program and its dual are
//!
//! ```text
//! max {gᵀξ : |ξ|∞ ≤ 1, Aξ = b}  =  min over μ of  μᵀb + |g − Aᵀμ|₁.
//! ```
//!
//! The simplex only proposes multipliers. Every reported bound comes from [`certificate`], so a
//! solver's inaccuracy can widen a bound but never narrow it.

pub mod bands;
mod certificate;
pub mod chain;
mod dual;
pub mod general;
mod parametric;
pub mod quadratic;
mod tableau;
#[cfg(test)]
mod tests;

use crate::cancel;
use crate::interval::Interval;
use crate::matrix::kernels::{norms, zeros};
use crate::matrix::{Matrix, NEGLIGIBLE, unit_scale};
use crate::tally;
use certificate::Constraints;
use dual::Outcome;
use tableau::Tableau;

/// The duality gap, as a share of `|g|₁`, above which a warm tableau is rebuilt.
const DRIFT_GAP: f64 = 1e-11;
/// The gap above which `minilp` is tried too.
const FAILURE_GAP: f64 = 1e-6;
/// A problem with more rows than this is a long history, whose old frames have almost no cost.
const MOST_UNPERTURBED_ROWS: usize = 150;
/// Such a problem is nearly degenerate, so it is solved with each of these perturbations of the costs
/// in turn. That halves the pivots.
const PERTURBATIONS: [f64; 5] = [1e-3, 1e-5, 1e-7, 1e-9, 0.0];

/// Answers many queries about one constrained box, keeping its basis between them.
#[derive(Clone)]
pub struct Solver {
    constraints: Constraints,
    tableau: Tableau,
    is_empty: bool,
    /// Whether a solve has failed to find a point that meets every row.
    is_feasibility_in_doubt: bool,
    costs: Vec<f64>,
    /// The multipliers of the scaled rows that certify the last bound.
    multipliers: Vec<f64>,
    cost_scale: f64,
}

impl Solver {
    pub fn new(a: &Matrix, b: &[f64]) -> Self {
        let constraints = Constraints::scaled(a, b);
        Self {
            tableau: Tableau::new(&constraints),
            is_empty: constraints.has_impossible_row(),
            is_feasibility_in_doubt: false,
            costs: zeros(a.width()),
            multipliers: zeros(a.height()),
            cost_scale: 1.0,
            constraints,
        }
    }

    /// Whether the box is certainly empty. A box that is empty only by rounding is not.
    pub fn is_empty(&mut self) -> bool {
        if !self.is_empty && !self.constraints.b.is_empty() {
            // A zero objective would make every pivot degenerate.
            let objective: Vec<f64> = (0..self.costs.len()).map(tableau::tie_breaker).collect();
            self.maximize(&objective);
        }
        self.is_empty
    }

    /// Whether the box certainly has a point, by more than rounding.
    pub fn is_inhabited(&mut self) -> bool {
        !self.is_empty() && !self.is_feasibility_in_doubt
    }

    /// Whether the queries so far have proved the box empty.
    pub fn was_found_empty(&self) -> bool {
        self.is_empty
    }

    /// Certified bounds on `objective · ξ`.
    pub fn range(&mut self, objective: &[f64]) -> Interval {
        self.range_observing(objective, |_| ())
    }

    /// The same, calling `observe` at the maximum and then at the minimum.
    pub fn range_observing(&mut self, objective: &[f64], mut observe: impl FnMut(&Self)) -> Interval {
        // The best basis for one end is usually a good start for the other.
        let [upper, lower] = [1.0, -1.0].map(|sign| {
            let bound = sign * self.maximize_signed(objective, sign);
            observe(self);
            bound
        });
        Interval::new(lower, upper)
    }

    /// A certified upper bound on `objective · ξ`. For an empty box, the bound ignores `A`.
    pub fn maximize(&mut self, objective: &[f64]) -> f64 {
        self.maximize_signed(objective, 1.0)
    }

    fn maximize_signed(&mut self, objective: &[f64], sign: f64) -> f64 {
        // Pricing, moving to the new vertex and the certificate each pass over the rows once.
        tally::add((3 * self.multipliers.len() + 1) * objective.len());
        let size = norms(objective);
        if size.largest <= NEGLIGIBLE && !objective.is_empty() {
            // Every point of the box is a maximiser, but a fresh tableau is not yet at one.
            self.is_empty();
        }
        self.multipliers.fill(0.0);
        self.cost_scale = unit_scale(size.largest);
        self.costs.iter_mut().zip(objective).for_each(|(c, g)| *c = sign * self.cost_scale * g);
        if self.constraints.b.is_empty() {
            self.tableau.set_costs(&self.costs, 0.0);
            return certificate::sum_of_sizes(objective);
        }
        if self.is_empty || size.largest <= NEGLIGIBLE || !size.sum.is_finite() || cancel::requested() {
            return certificate::sum_of_sizes(objective);
        }
        let objective_norm = size.sum * self.cost_scale;
        let (mut bound, mut gap) = self.solve();
        if gap > DRIFT_GAP * objective_norm && !cancel::requested() {
            self.tableau = Tableau::new(&self.constraints);
            (bound, gap) = self.solve();
        }
        if gap > FAILURE_GAP * objective_norm && !cancel::requested() {
            bound = self.bound_from_fallback(bound);
        }
        if bound < objective_norm * (1.0 - 1e-9) {
            return bound / self.cost_scale;
        }
        (bound / self.cost_scale).min(certificate::sum_of_sizes(objective))
    }

    /// Runs the simplex. Returns the certified bound and how far it may be from the optimum.
    fn solve(&mut self) -> (f64, f64) {
        let perturbations =
            if self.multipliers.len() > MOST_UNPERTURBED_ROWS { &PERTURBATIONS[..] } else { &[0.0] };
        let mut outcome = Outcome::Stalled;
        for &perturbation in perturbations {
            self.tableau.set_costs(&self.costs, perturbation);
            outcome = dual::optimize(&mut self.tableau, &mut self.constraints);
            if matches!(outcome, Outcome::Empty | Outcome::Stalled) {
                break;
            }
        }
        if outcome == Outcome::Empty {
            self.is_empty = true;
            return (f64::INFINITY, 0.0);
        }
        self.is_feasibility_in_doubt |= outcome != Outcome::Optimal;
        self.tableau.multipliers(&self.costs, &self.tableau.reduced_costs, &mut self.multipliers);
        let bound = self.constraints.upper_bound(&self.costs, &self.multipliers);
        let gap = (bound.estimate - self.tableau.value(&self.costs)).abs() - bound.rounding;
        let is_trusted = outcome != Outcome::Stalled && !gap.is_nan();
        (bound.certified(), if is_trusted { gap } else { f64::INFINITY })
    }

    /// The better of `bound` and the bound from `minilp`'s multipliers.
    fn bound_from_fallback(&mut self, bound: f64) -> f64 {
        let Constraints { a, b, .. } = &self.constraints;
        let Some(multipliers) = general::box_multipliers(a, b, &self.costs) else { return bound };
        let other = self.constraints.upper_bound(&self.costs, &multipliers).certified();
        if other < bound {
            self.multipliers = multipliers;
        }
        other.min(bound)
    }

    /// The multipliers `μ` behind the last bound, one for each row of `A`.
    pub fn multipliers(&self) -> impl Iterator<Item = f64> {
        let scales = self.multipliers.iter().zip(&self.constraints.row_scales);
        scales.map(|(multiplier, scale)| multiplier * scale / self.cost_scale)
    }

    /// The last maximiser `ξ`.
    pub fn optimum(&self) -> Vec<f64> {
        self.tableau.point()
    }

    /// The points `(x·ξ, y·ξ)` around the image of the box, anticlockwise, or `None` if the
    /// parametric simplex cannot be trusted. `x` and `y` should be scaled to similar ranges.
    pub fn boundary(&mut self, x: &[f64], y: &[f64]) -> Option<Vec<[f64; 2]>> {
        self.maximize(x);
        if self.is_empty {
            return Some(Vec::new());
        }
        let points = parametric::walk(&mut self.tableau, &mut self.constraints, x, y);
        if points.is_none() {
            self.tableau = Tableau::new(&self.constraints);
        }
        points
    }
}
