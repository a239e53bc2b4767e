//! One solution of a differential equation, computed closely but with no guarantee.
//!
//! Simulations and the search for fits use it. Euler's method is extrapolated to high order
//! (Deuflhard, 1985); taken linearly implicit, the same scheme serves stiff equations.

use nalgebra::{DMatrix, DVector, Dyn, LU};

use super::tuning::TUNING;
use crate::cancel;
use crate::model::{Function, Leaf, Moment, System};

const ORDER: usize = 6;

/// Follows solutions, and keeps its step length and its memory from one frame to the next.
pub struct Integrator<'a> {
    rates: &'a Function,
    tolerance: f64,
    length: f64,
    is_stiff: bool,
    values: Vec<f64>,
    point: Vec<f64>,
    first_rates: Vec<f64>,
    change: DVector<f64>,
    /// The extrapolated changes of the states, one row for each order.
    table: Vec<f64>,
}

impl<'a> Integrator<'a> {
    /// `tolerance` is the error of one step, as a share of a state's size.
    pub fn new(rates: &'a Function, tolerance: f64) -> Self {
        let states = rates.equation_count();
        Self {
            rates,
            tolerance,
            length: f64::INFINITY,
            is_stiff: false,
            values: Vec::new(),
            point: Vec::new(),
            first_rates: vec![0.0; states],
            change: DVector::zeros(states),
            table: vec![0.0; ORDER * states],
        }
    }

    /// The states one frame after `point`, under a constant noise. This path is of `system`, whose
    /// equations may also be difference equations.
    pub fn next_states(&mut self, system: &System, point: &[f64], noise: &[f64], known: &[f64]) -> Vec<f64> {
        self.next_states_observing(system, point, noise, known, Moment::of(known).span, |_| ())
    }

    /// The same, but a differential equation is followed for `span`. `observe` sees its unknowns at the start and after each step.
    pub fn next_states_observing(
        &mut self,
        system: &System,
        point: &[f64],
        noise: &[f64],
        known: &[f64],
        span: f64,
        mut observe: impl FnMut(&[f64]),
    ) -> Vec<f64> {
        let mut unknowns = [point, noise, &[Moment::of(known).time]].concat();
        if !system.is_differential() {
            return self.rates.evaluate_into(&mut self.values, &unknowns, known).collect();
        }
        let jumped = system.jump().map(|jump| jump.evaluate(point, known)).unwrap_or_default();
        unknowns[..jumped.len()].copy_from_slice(&jumped);
        observe(&unknowns);
        self.follow(&mut unknowns, known, span, observe);
        unknowns.truncate(self.first_rates.len());
        unknowns
    }

    /// Moves the states and the time in `unknowns` on by `span`, and shows each step to `observe`.
    /// The states become NaN if the solution ends before that.
    pub fn follow(
        &mut self,
        unknowns: &mut [f64],
        known: &[f64],
        span: f64,
        mut observe: impl FnMut(&[f64]),
    ) {
        let (states, time) = (self.first_rates.len(), unknowns.len() - 1);
        let (start, mut elapsed, mut crossings, mut sliding) = (unknowns[time], 0.0, 0, 0);
        let attainable = self.attainable(start, span, time);
        for step in 0..TUNING.most_solution_steps {
            if elapsed >= span {
                return;
            }
            self.is_stiff |= step == TUNING.explicit_steps && crossings == 0;
            // A switch is found by halving. A solution that slides along one crosses it without
            // end, and gets ever coarser steps for that.
            let finest = span
                * (self.tolerance * libm::pow(TUNING.switch_coarsening, crossings.into()))
                    .min(self.coarsest());
            self.length = self.length.max(finest);
            let (length, is_last) = (self.length.min(span - elapsed), self.length >= span - elapsed);
            let (error, is_smooth) = self.try_step(unknowns, known, length);
            let error = error * attainable;
            let growth_factor = (0.9 * libm::pow(error, -1.0 / ORDER as f64)).clamp(0.2, 4.0);
            if !(is_smooth && error <= 1.0) && length > finest {
                self.length = length * if is_smooth && !error.is_nan() { growth_factor } else { 0.4 };
                continue;
            }
            // Extrapolation across a jump is worse than the finest plain Euler step.
            let is_trusted = is_smooth && error <= 1.0;
            crossings += i32::from(!is_trusted);
            for (i, state) in unknowns[..states].iter_mut().enumerate() {
                *state += if is_trusted { self.table[i] } else { self.table[(ORDER - 1) * states + i] };
            }
            if !unknowns.iter().all(|x| x.is_finite()) || (step % 1024 == 1023 && cancel::requested()) {
                break;
            }
            elapsed = if is_last { span } else { elapsed + length };
            unknowns[time] = start + elapsed;
            // While it slides, a longer step would only be refused.
            sliding = if is_smooth { 0 } else { sliding + 1 };
            let next = match sliding {
                _ if is_trusted => length * growth_factor,
                _ if sliding < TUNING.sliding_crossings => 2.0 * length,
                _ => finest,
            };
            self.length = if is_last { self.length.min(span).max(next) } else { next };
            observe(unknowns);
        }
        unknowns[..states].fill(f64::NAN);
        self.length = f64::INFINITY;
    }

    /// The tolerance over the least error that rounding allows, or 1. A late time has few digits left.
    fn attainable(&self, start: f64, span: f64, time: usize) -> f64 {
        /// Extrapolation magnifies rounding errors by about this.
        const MAGNIFIED: f64 = 100.0;
        let blur = MAGNIFIED * f64::EPSILON * start.abs() / span;
        if self.rates.uses(Leaf::Unknown(time)) { (self.tolerance / blur).min(1.0) } else { 1.0 }
    }

    /// The share of a frame that a step along a switch may take.
    fn coarsest(&self) -> f64 {
        libm::cbrt(self.tolerance).max(1e-4)
    }

    /// Fills the table. Returns the error over what is allowed, and whether no switch was crossed.
    fn try_step(&mut self, start: &[f64], known: &[f64], length: f64) -> (f64, bool) {
        let (states, time) = (self.first_rates.len(), start.len() - 1);
        let first_rates = self.rates.evaluate_into(&mut self.values, start, known);
        self.first_rates.iter_mut().zip(first_rates).for_each(|(own, rate)| *own = rate);
        let (regime, mut is_smooth) = (self.rates.regime(&self.values), true);
        let jacobian = self.is_stiff.then(|| self.rates.tangent(start, known).1);
        for row in 0..ORDER {
            // Across a switch only the last row is of use.
            if !is_smooth && row + 1 < ORDER {
                continue;
            }
            let piece = length / (row + 1) as f64;
            let implicit: Option<LU<f64, Dyn, Dyn>> = (jacobian.as_ref()).map(|jacobian| {
                DMatrix::from_fn(states, states, |i, j| f64::from(i == j) - piece * jacobian[(i, j)]).lu()
            });
            start.clone_into(&mut self.point);
            self.table[row * states..][..states].fill(0.0);
            for count in 0..=row {
                if count == 0 {
                    self.change.copy_from_slice(&self.first_rates);
                } else {
                    is_smooth &= self.evaluate(known) == regime;
                }
                if let Some(implicit) = &implicit {
                    implicit.solve_mut(&mut self.change);
                }
                for (i, moved) in self.table[row * states..][..states].iter_mut().enumerate() {
                    *moved += piece * self.change[i];
                    self.point[i] = start[i] + *moved;
                }
                self.point[time] += piece;
            }
        }
        let error = self.extrapolate(start);
        (0..states).for_each(|i| self.point[i] = start[i] + self.table[i]);
        (error, is_smooth && (!self.rates.has_switches() || self.evaluate(known) == regime))
    }

    /// Puts the rates at `point` into `change`, and returns their regime.
    fn evaluate(&mut self, known: &[f64]) -> u64 {
        let rates = self.rates.evaluate_into(&mut self.values, &self.point, known);
        self.change.iter_mut().zip(rates).for_each(|(own, rate)| *own = rate);
        self.rates.regime(&self.values)
    }

    /// Aitken and Neville's scheme, in place: row 0 ends as the best value, and the last row stays.
    fn extrapolate(&mut self, start: &[f64]) -> f64 {
        let states = self.first_rates.len();
        for (level, row) in (1..ORDER).flat_map(|level| (0..ORDER - level).map(move |row| (level, row))) {
            let weight = (row + 1) as f64 / level as f64;
            for i in row * states..(row + 1) * states {
                self.table[i] = self.table[i + states] + weight * (self.table[i + states] - self.table[i]);
            }
        }
        let size = |i: usize| start[i].abs().max((start[i] + self.table[i]).abs());
        let least = TUNING.size_from_largest * (0..states).map(size).fold(f64::MIN_POSITIVE, f64::max);
        let excess =
            |i: usize| (self.table[i] - self.table[states + i]).abs() / size(i).max(least) / self.tolerance;
        (0..states)
            .map(excess)
            .fold(0.0, |worst, excess| if excess > worst || excess.is_nan() { excess } else { worst })
    }
}
