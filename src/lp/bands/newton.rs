//! Minimises the piecewise quadratic `F(u) = Σ Wᵢxᵢ(u)² + wᵀu` over the unit box, and builds the bounds
//! on that.
//!
//! The free variables take Newton's step for the rows that have an excess, with an exact line search, as
//! in the finite method of Madsen and Nielsen. The others head for the corner that their gradient points
//! to, as in the method of Frank and Wolfe. Many weak monomials then reach their bounds in one step.

use multiversion::multiversion;

use super::{Program, RowKind};
use crate::cancel;
use crate::matrix::kernels::{dot, norms, zeros};

/// A bound is found to this share of the objective's range over the box.
const TOLERANCE: f64 = 1e-3;
/// `μ` in a linear program, whose rows then go beyond their bands by about this share.
const LINEAR_MU: f64 = 2e-3;

/// What is known about the largest value of an objective.
#[derive(Clone, Copy, Debug)]
pub struct Maximum {
    /// Certified. It is `−∞` if the program has no point.
    pub bound: f64,
    /// The objective at the solver's point, which nearly keeps to the program.
    pub value: f64,
}

pub struct Solver<'a> {
    pub(super) program: &'a Program,
    /// `W`, which is zero for a row that is omitted.
    pub(super) weights: Vec<f64>,
    /// `u`.
    pub(super) point: Vec<f64>,
    is_free: Vec<bool>,
    /// `Au`.
    values: Vec<f64>,
    /// `λ`.
    pub(super) multipliers: Vec<f64>,
    /// `w`.
    linear: Vec<f64>,
    gradient: Vec<f64>,
    /// The step in `u`, and in `Au`.
    direction: Vec<f64>,
    change: Vec<f64>,
    free: Vec<usize>,
    /// The Cholesky factor of the Hessian in the free variables, and the first nonzero of each of its rows.
    factor: Vec<f64>,
    envelope: Vec<usize>,
    spare: Vec<f64>,
    /// The point at which the soft rows cost least, with that cost.
    center: Option<(Vec<f64>, Vec<bool>, f64)>,
}

impl<'a> Solver<'a> {
    /// `scale` is a typical room in the budget, or 1 if there are no soft rows. It sets how hard the
    /// hard rows are.
    pub fn new(program: &'a Program, scale: f64) -> Self {
        let unit = |i: usize| ((program.upper[i] - program.lower[i]) / 2.0).min(program.sizes[i]);
        Self::with_units(program, scale, &(0..program.height()).map(unit).collect::<Vec<_>>())
    }

    /// The same, with the size against which each hard row's excess must be small.
    pub fn with_units(program: &'a Program, scale: f64, units: &[f64]) -> Self {
        /// Beside soft rows, a hard one is this many times stiffer.
        const HARDNESS: f64 = 1e3;
        /// A unit counts as at least this share of its row's range, which bounds the condition number.
        const THINNEST: f64 = 1e-4;
        let hardness = if program.kinds.contains(&RowKind::Soft) { HARDNESS * scale } else { 1.0 };
        let weight = |i: usize| {
            let weight = hardness / units[i].max(THINNEST * program.sizes[i]).powi(2);
            if program.kinds[i] == RowKind::Soft || !weight.is_finite() { 1.0 } else { weight }
        };
        let ([values, multipliers, change, spare], [point, linear, gradient, direction]) =
            ([program.height(); 4].map(zeros), [program.width(); 4].map(zeros));
        let (free, factor, envelope) = Default::default();
        let (weights, is_free) = ((0..program.height()).map(weight).collect(), program.is_leading.clone());
        Self {
            program,
            weights,
            point,
            is_free,
            values,
            multipliers,
            linear,
            gradient,
            direction,
            change,
            free,
            factor,
            envelope,
            spare,
            center: None,
        }
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// `Σ Wx²` at the solver's point.
    pub fn penalty(&self) -> f64 {
        self.multipliers.iter().zip(&self.weights).filter(|(_, w)| **w > 0.0).map(|(l, w)| l * l / w).sum()
    }

    /// The slope of `Σ Wx²` at the solver's point along a column that is not in the program.
    pub fn slope_along(&self, column: impl Iterator<Item = f64>) -> f64 {
        2.0 * column.zip(&self.multipliers).map(|(entry, multiplier)| entry * multiplier).sum::<f64>()
    }

    /// Whether a hard row holds the solver's point back.
    pub fn has_binding_row(&self) -> bool {
        self.multipliers.iter().zip(&self.program.kinds).any(|(l, kind)| *l != 0.0 && *kind != RowKind::Soft)
    }

    /// `‖w‖₁` in the last solve, which the slopes of all rows together balance.
    pub fn pull(&self) -> f64 {
        norms(&self.linear).sum
    }

    /// A lower bound on `Σ x² + tᵀu`, found to within `tolerance` unless it passes `budget`. A bound over
    /// the budget shows that there is no point.
    pub fn least_cost(&mut self, tilt: &[f64], budget: f64, tolerance: f64) -> f64 {
        self.linear.fill(0.0);
        self.linear[..tilt.len()].copy_from_slice(tilt);
        let bound = minimize(self, tolerance, budget);
        self.center =
            Some((self.point.clone(), self.is_free.clone(), self.penalty() + dot(tilt, &self.point)));
        bound
    }

    /// Maximises `objectiveᵀu` in a program without soft rows.
    pub fn maximize(&mut self, objective: &[f64]) -> Maximum {
        let size = norms(objective).sum;
        let (mu, lowest) = (LINEAR_MU / size, -size * (1.0 + TOLERANCE));
        let bound = self.bound_with(objective, &[], 0.0, mu, lowest);
        Maximum {
            bound: if bound < lowest { f64::NEG_INFINITY } else { bound },
            value: dot(objective, &self.point),
        }
    }

    /// Moves the solver's point to that maximum, or to the least excess if there is no point, with rows that
    /// go beyond their bands by only millionths. Each smaller `μ` starts from the last one's point.
    pub fn approach(&mut self, objective: &[f64]) {
        const MUS: [f64; 4] = [3e-2, 1e-3, 3e-5, 2e-6];
        const FINE_TOLERANCE: f64 = 1e-6;
        let size = norms(objective).sum;
        for mu in MUS {
            self.linear.fill(0.0);
            self.linear.iter_mut().zip(objective).for_each(|(linear, g)| *linear = -mu * g / size);
            minimize(self, mu * mu.max(FINE_TOLERANCE), f64::INFINITY);
        }
    }

    /// `gᵀu ≤ (budget − min(Σ x² + (t − μg)ᵀu))/μ`, for any `μ > 0`. It stops at a bound under `lowest`.
    fn bound_with(&mut self, objective: &[f64], tilt: &[f64], budget: f64, mu: f64, lowest: f64) -> f64 {
        self.linear.fill(0.0);
        self.linear[..tilt.len()].copy_from_slice(tilt);
        self.linear.iter_mut().zip(objective).for_each(|(linear, g)| *linear -= mu * g);
        let size = norms(objective).sum;
        let least = minimize(self, TOLERANCE * mu * size, budget - mu * lowest);
        let rounding = 4.0 * f64::EPSILON * (budget.abs() + least.abs() + norms(tilt).sum + mu * size);
        Some((budget - least + rounding) / mu).filter(|bound| !bound.is_nan()).unwrap_or(f64::INFINITY)
    }

    /// Maximises `objectiveᵀu` within the budget, after [`least_cost`](Self::least_cost) with the same tilt.
    ///
    /// The cost at the minimum rises about linearly in `μ²`, so secants find the `μ` at which it meets the
    /// budget, to the share `precision` of the room. A point beyond `enough` ends the search.
    pub fn maximize_within(
        &mut self,
        objective: &[f64],
        tilt: &[f64],
        budget: f64,
        precision: f64,
        enough: f64,
    ) -> Maximum {
        const MOST_SECANTS: usize = 20;
        const LONGEST_LEAP: f64 = 1e3;
        let (center, is_free, least) = self.center.clone().expect("the least cost is found first");
        (self.point, self.is_free) = (center, is_free);
        let (size, first_value) = (norms(objective).sum, dot(objective, &self.point));
        let room = (budget - least).max(1e-9 * budget.abs()).max(1e-280);
        // For a quadratic cost, `μ = 2·room/distance`, and the end is no further away than the box's.
        let mut mu_squared = (2.0 * room / (size - first_value).max(TOLERANCE * size)).powi(2);
        let (mut under, mut over, mut bound) = ((0.0, 0.0), None, f64::INFINITY);
        for secants in 0..MOST_SECANTS {
            bound = bound.min(self.bound_with(objective, tilt, budget, mu_squared.sqrt(), -2.0 * size));
            let (rise, value) =
                (self.penalty() + dot(tilt, &self.point) - least, dot(objective, &self.point));
            let is_close = value > enough || bound - value < precision.min(TOLERANCE) * size;
            if (rise - room).abs() <= precision * room || (rise < room && is_close) || bound < -size {
                break;
            }
            // Secants creep towards a kink from one side, so every third step is a bisection.
            let is_creeping = secants % 3 == 2 && (rise - room).abs() > 0.05 * room;
            if rise < room {
                under = (mu_squared, rise)
            } else {
                over = Some((mu_squared, rise))
            }
            mu_squared = match over {
                None => mu_squared * (room / rise.max(room / LONGEST_LEAP)).max(1.0 + 2.0 * precision),
                Some((high, _)) if is_creeping => (under.0.max(1e-4 * high) * high).sqrt(),
                Some((high, most)) => {
                    under.0 + (high - under.0) * ((room - under.1) / (most - under.1)).clamp(1e-4, 0.999)
                }
            };
        }
        Maximum { bound, value: dot(objective, &self.point) }
    }

    /// Computes `λ` and the gradient `2Aᵀλ + w`.
    #[inline(always)]
    fn differentiate(&mut self) {
        let Program { lower, upper, .. } = self.program;
        let rows = self.values.iter().zip(lower).zip(upper).zip(&self.weights);
        for (multiplier, (((&value, &lower), &upper), weight)) in self.multipliers.iter_mut().zip(rows) {
            *multiplier = weight * excess(value, lower, upper);
        }
        for (j, (gradient, linear)) in self.gradient.iter_mut().zip(&self.linear).enumerate() {
            *gradient = 2.0 * self.program.times_column(j, &self.multipliers) + linear;
        }
    }

    /// What moving a variable to its better bound would gain to first order. The sum bounds `F − min F`.
    #[inline(always)]
    fn gap(&self, j: usize) -> f64 {
        self.gradient[j].abs() + self.gradient[j] * self.point[j]
    }

    /// Factorises `H = 2AᵀWA` over the rows with an excess and the free variables. A small ridge turns a
    /// singular direction into a long step, which the line search ends at the next row.
    #[inline(always)]
    fn factorize(&mut self) {
        const RIDGE: f64 = 1e-13;
        let (program, count) = (self.program, self.free.len());
        let least_pivot = 1e-4 * norms(&self.linear).largest + 1e-200;
        self.factor.resize(self.factor.len().max(count * count), 0.0);
        self.envelope.clear();
        for (a, &j) in self.free.iter().enumerate() {
            let (rows, entries) = program.column(j);
            let masks = self.multipliers[rows.clone()].iter().zip(&self.weights[rows.clone()]);
            for ((weighted, entry), (multiplier, weight)) in
                self.spare[rows.clone()].iter_mut().zip(entries).zip(masks)
            {
                *weighted = if *multiplier != 0.0 { 2.0 * weight * entry } else { 0.0 };
            }
            let common = |l: usize| {
                let other = &program.columns[l].rows;
                rows.start.max(other.start)..rows.end.min(other.end)
            };
            let first = self.free[..a].iter().position(|&l| !common(l).is_empty()).unwrap_or(a);
            self.envelope.push(first);
            for b in first..=a {
                let (shared, (others, column)) = (common(self.free[b]), program.column(self.free[b]));
                let entry = if shared.is_empty() {
                    0.0
                } else {
                    dot(&self.spare[shared.clone()], &column[shared.start - others.start..])
                };
                let from = first.max(self.envelope[b]);
                let left = entry
                    - dot(&self.factor[a * count + from..a * count + b], &self.factor[b * count + from..]);
                self.factor[a * count + b] = if b < a {
                    left / self.factor[b * count + b]
                } else {
                    (left.max(0.0) + RIDGE * entry + least_pivot).sqrt()
                };
            }
        }
    }

    /// Sets the direction, with or without a move of the variables that are not free. Returns the slope of
    /// `F` along it.
    #[inline(always)]
    fn direct(&mut self, least_gap: f64) -> f64 {
        let (program, count) = (self.program, self.free.len());
        self.change.fill(0.0);
        for j in 0..program.width() {
            let moves = !self.is_free[j] && self.gap(j) > least_gap;
            self.direction[j] = if moves { -self.gradient[j].signum() - self.point[j] } else { 0.0 };
            if moves {
                program.add_column(&mut self.change, self.direction[j], j);
            }
        }
        let rows = self.change.iter().zip(&self.multipliers).zip(&self.weights);
        for (pull, ((change, multiplier), weight)) in self.spare.iter_mut().zip(rows) {
            *pull = if *multiplier != 0.0 { 2.0 * weight * change } else { 0.0 };
        }
        for (a, &j) in self.free.iter().enumerate() {
            let earlier =
                (self.envelope[a]..a).map(|b| self.factor[a * count + b] * self.direction[self.free[b]]);
            let right_side = -self.gradient[j] - program.times_column(j, &self.spare);
            self.direction[j] = (right_side - earlier.sum::<f64>()) / self.factor[a * count + a];
        }
        for (a, &j) in self.free.iter().enumerate().rev() {
            self.direction[j] /= self.factor[a * count + a];
            for b in self.envelope[a]..a {
                self.direction[self.free[b]] -= self.factor[a * count + b] * self.direction[j];
            }
            program.add_column(&mut self.change, self.direction[j], j);
        }
        dot(&self.gradient, &self.direction)
    }

    /// The length of at most `longest` at which `F` is least along the direction. Its slope is piecewise
    /// linear, so Newton's method within a bracket ends on the right piece.
    #[inline(always)]
    fn line_search(&mut self, first_slope: f64, longest: f64) -> f64 {
        const MOST_TRIALS: usize = 40;
        let (Program { lower, upper, .. }, constant) = (self.program, dot(&self.linear, &self.direction));
        let (mut length, mut bracket) = (longest.min(1.0), [0.0, f64::INFINITY]);
        for _ in 0..MOST_TRIALS {
            let rows = self.values.iter().zip(&self.change).zip(lower).zip(upper).zip(&self.weights);
            for ((multiplier, masked), ((((value, change), &lower), &upper), weight)) in
                self.multipliers.iter_mut().zip(&mut self.spare).zip(rows)
            {
                *multiplier = weight * excess(value + length * change, lower, upper);
                *masked = if *multiplier != 0.0 { weight * change } else { 0.0 };
            }
            let (slope, curvature) =
                (2.0 * dot(&self.multipliers, &self.change) + constant, 2.0 * dot(&self.spare, &self.change));
            if slope.abs() <= 0.01 * first_slope.abs() && (slope < 0.0 || curvature > 0.0)
                || (slope < 0.0 && length == longest)
            {
                return length;
            }
            bracket[usize::from(slope > 0.0)] = length;
            let next = (length - slope / curvature).min(longest);
            length = if bracket[0] < next && next < bracket[1] {
                next
            } else {
                bracket[0].midpoint(bracket[1].min(longest))
            };
        }
        bracket[0]
    }

    /// Takes one step. Returns whether it is worth taking another.
    #[inline(always)]
    fn step(&mut self, tolerance: f64, [free_gap, fixed_gap]: [f64; 2]) -> bool {
        self.free.clear();
        self.free.extend((0..self.point.len()).filter(|&j| self.is_free[j]));
        self.factorize();
        let least_gap = 0.25 * tolerance / self.point.len() as f64;
        let mut moves_all = fixed_gap > 0.1 * free_gap;
        let mut slope = self.direct(if moves_all { least_gap } else { f64::INFINITY });
        if moves_all && slope >= 0.0 {
            (moves_all, slope) = (false, self.direct(f64::INFINITY));
        }
        let room = |&j: &usize| ((self.direction[j].signum() - self.point[j]) / self.direction[j], j);
        let moving = self.free.iter().filter(|&&j| self.direction[j] != 0.0);
        let (to_bound, blocker) =
            moving.map(room).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0));
        let longest = to_bound.min(if moves_all { 1.0 } else { 1e6 });
        let length = if slope < 0.0 && longest > 0.0 { self.line_search(slope, longest) } else { 0.0 };
        let stopped_short = (length < longest).then(|| (0..self.point.len()).filter(|&j| !self.is_free[j]));
        let released =
            stopped_short.and_then(|fixed| fixed.max_by(|&a, &b| self.gap(a).total_cmp(&self.gap(b))));
        let is_stuck = -slope * length < 1e-4 * tolerance;
        let released = released.filter(|&j| self.gap(j) > least_gap && (moves_all || is_stuck));
        self.point.iter_mut().zip(&self.direction).for_each(|(u, d)| *u = (*u + length * d).clamp(-1.0, 1.0));
        self.values.iter_mut().zip(&self.change).for_each(|(value, change)| *value += length * change);
        if length >= to_bound {
            self.is_free[blocker] = false;
        }
        released.into_iter().for_each(|j| self.is_free[j] = true);
        slope.is_finite() && (length > 0.0 || released.is_some() || length >= to_bound)
    }
}

/// How far a value is above its band, or below it.
#[inline(always)]
fn excess(value: f64, lower: f64, upper: f64) -> f64 {
    let nearest = if value < lower { lower } else { value };
    value - if nearest > upper { upper } else { nearest }
}

/// Minimises `F` to within `tolerance`, or until its minimum is shown to pass `cutoff`. Returns a
/// certified lower bound on `Σ x² + wᵀu`, and leaves the multipliers that certify it.
#[multiversion(targets("x86_64+avx2"))]
fn minimize(solver: &mut Solver, tolerance: f64, cutoff: f64) -> f64 {
    let program = solver.program;
    solver.values.fill(0.0);
    for (j, &u) in solver.point.iter().enumerate().filter(|(_, u)| **u != 0.0) {
        program.add_column(&mut solver.values, u, j);
    }
    for steps in 0.. {
        solver.differentiate();
        let mut gaps = [0.0; 2];
        (0..program.width()).for_each(|j| gaps[usize::from(!solver.is_free[j])] += solver.gap(j));
        let gap = gaps[0] + gaps[1];
        // The bound is at least `F` less the gap, and `F` is cheaper to look at.
        let excesses = solver
            .values
            .iter()
            .zip(&program.lower)
            .zip(&program.upper)
            .map(|((&v, &l), &u)| excess(v, l, u));
        solver.spare.iter_mut().zip(excesses).for_each(|(spare, excess)| *spare = excess);
        let cost = dot(&solver.spare, &solver.multipliers) + dot(&solver.linear, &solver.point);
        let is_spent = steps > 30 + 6 * program.width() || (steps % 16 == 15 && cancel::requested());
        if gap <= tolerance || cost - gap > cutoff + tolerance || is_spent {
            break;
        }
        if !solver.step(tolerance, gaps) {
            solver.differentiate();
            break;
        }
    }
    program.certify(&solver.multipliers, &solver.gradient, &solver.linear)
}
