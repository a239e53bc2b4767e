//! One solution of a differential equation, computed closely but with no guarantee.
//!
//! Simulations and the search for fits use it. Euler's method is extrapolated to high order
//! (Deuflhard, 1985); taken linearly implicit, the same scheme serves stiff equations.

use std::array::from_fn;

use nalgebra::{DMatrix, Dyn, LU};

use super::tuning::TUNING;
use crate::cancel;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{Function, Lanes, Leaf, Moment, System};

/// The step size control takes the sixth root for this.
const ORDER: usize = 6;

/// Follows solutions, and keeps its step length and its memory from one frame to the next.
///
/// It can follow `L` solutions that are close together. They take the steps of the first, so that their
/// differences are smooth in their starts, however loose the tolerance.
pub struct Integrator<'a, const L: usize = 1> {
    rates: &'a Function,
    tolerance: f64,
    /// The share of a frame that a step along a switch may take.
    coarsest: f64,
    length: f64,
    is_stiff: bool,
    values: Vec<Lanes<L>>,
    point: Vec<Lanes<L>>,
    first_rates: Vec<Lanes<L>>,
    change: Vec<Lanes<L>>,
    /// The extrapolated changes of the states, one row for each order.
    table: Vec<Lanes<L>>,
}

impl Integrator<'_> {
    /// The states one frame after `point`, under a constant noise. This path is of `system`, whose
    /// equations may also be difference equations.
    pub fn next_states(&mut self, system: &System, point: &[f64], noise: &[f64], known: &[f64]) -> Vec<f64> {
        let mut unknowns = [point, noise, &[0.0]].concat();
        self.advance(system, unknowns.as_chunks_mut().0, known, Moment::of(known).span, |_| ());
        unknowns.truncate(self.first_rates.len());
        unknowns
    }
}

impl<'a, const L: usize> Integrator<'a, L> {
    /// `tolerance` is the error of one step, as a share of a state's size.
    pub fn new(rates: &'a Function, tolerance: f64) -> Self {
        let rows = |count: usize| vec![[0.0; L]; count * rates.equation_count()];
        Self {
            rates,
            tolerance,
            coarsest: libm::cbrt(tolerance).max(1e-4),
            length: f64::INFINITY,
            is_stiff: false,
            values: Vec::new(),
            point: Vec::new(),
            first_rates: rows(1),
            change: rows(1),
            table: rows(ORDER),
        }
    }

    /// Moves the states among `unknowns` on from a frame. The last unknown is set to the time. A differential
    /// equation is followed for `span`, and `observe` sees its unknowns after the jump and after each step.
    pub fn advance(
        &mut self,
        system: &System,
        unknowns: &mut [Lanes<L>],
        known: &[f64],
        span: f64,
        mut observe: impl FnMut(&[Lanes<L>]),
    ) {
        unknowns[unknowns.len() - 1] = [Moment::of(known).time; L];
        if let Some(map) = if system.is_differential() { system.jump() } else { Some(self.rates) } {
            let next = map.evaluate_into(&mut self.values, unknowns, known);
            unknowns.iter_mut().zip(next).for_each(|(state, next)| *state = next);
        }
        if system.is_differential() {
            observe(unknowns);
            self.follow(unknowns, known, span, observe);
        }
    }

    /// Moves the states and the time in `unknowns` on by `span`, and shows each step to `observe`.
    /// The states become NaN if the solution ends before that.
    pub fn follow(
        &mut self,
        unknowns: &mut [Lanes<L>],
        known: &[f64],
        span: f64,
        mut observe: impl FnMut(&[Lanes<L>]),
    ) {
        let (states, time) = (self.first_rates.len(), unknowns.len() - 1);
        let (start, mut elapsed, mut precision, mut sliding) = (unknowns[time][0], 0.0, self.tolerance, 0);
        let attainable = self.attainable(start, span, time);
        for step in 0..TUNING.most_solution_steps {
            if elapsed >= span {
                return;
            }
            self.is_stiff |= step == TUNING.explicit_steps && precision == self.tolerance;
            // A switch is found by halving. A solution that slides along one crosses it without
            // end, and gets ever coarser steps for that.
            let finest = span * precision.min(self.coarsest);
            self.length = self.length.max(finest);
            let (length, is_last) = (self.length.min(span - elapsed), self.length >= span - elapsed);
            if length > finest && self.hides_pulse(unknowns, known, length) {
                self.length = 0.4 * length;
                continue;
            }
            let (error, is_smooth) = self.try_step(unknowns, known, length);
            let error = error * attainable;
            let growth_factor = (0.9 / libm::cbrt(error.sqrt())).clamp(0.2, 4.0);
            if !(is_smooth && error <= 1.0) && length > finest {
                self.length = length * if is_smooth && !error.is_nan() { growth_factor } else { 0.4 };
                continue;
            }
            // Extrapolation across a jump is worse than the finest plain Euler step.
            let is_trusted = is_smooth && error <= 1.0;
            precision *= if is_trusted { 1.0 } else { TUNING.switch_coarsening };
            let changes = &self.table[if is_trusted { 0 } else { (ORDER - 1) * states }..];
            unknowns[..states]
                .iter_mut()
                .zip(changes)
                .for_each(|(state, change)| *state = from_fn(|l| state[l] + change[l]));
            if !unknowns.iter().all(|x| x[0].is_finite()) || (step % 1024 == 1023 && cancel::requested()) {
                break;
            }
            elapsed = if is_last { span } else { elapsed + length };
            unknowns[time] = [start + elapsed; L];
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
        unknowns[..states].fill([f64::NAN; L]);
        self.length = f64::INFINITY;
    }

    /// The tolerance over the least error that rounding allows, or 1. A late time has few digits left.
    fn attainable(&self, start: f64, span: f64, time: usize) -> f64 {
        /// Extrapolation magnifies rounding errors by about this.
        const MAGNIFIED: f64 = 100.0;
        let blur = MAGNIFIED * f64::EPSILON * start.abs() / span;
        if self.rates.uses(Leaf::Unknown(time)) { (self.tolerance / blur).min(1.0) } else { 1.0 }
    }

    /// Whether the rates do something in time that a step's few samples could miss. Their range over the step is
    /// then far wider than those show, and as wide over one half of it, which a mere overestimate would not be.
    fn hides_pulse(&self, start: &[Lanes<L>], known: &[f64], length: f64) -> bool {
        const SEEN: f64 = 0.25;
        const AS_WIDE: f64 = 0.85;
        let time = start.len() - 1;
        if !self.rates.uses(Leaf::Unknown(time)) {
            return false;
        }
        let mut sides: Vec<Interval> = start.iter().map(|x| Interval::point(x[0])).collect();
        let mut over = |from: f64, to: f64| {
            sides[time] = Interval::new(start[time][0] + from * length, start[time][0] + to * length);
            self.rates.enclose_all(&sides, known)
        };
        let mut is_hidden = || {
            let (whole, samples) =
                (over(0.0, 1.0)?, [over(0.0, 0.0)?, over(0.5, 0.5)?, over(5.0 / 6.0, 5.0 / 6.0)?]);
            let is_unseen = |&i: &usize| {
                let seen = samples.iter().fold(samples[0][i], |seen, rates| seen.hull(rates[i]));
                let size = start[i][0].abs() + length * seen.magnitude();
                seen.width() < SEEN * whole[i].width() && whole[i].width() * length > self.tolerance * size
            };
            let unseen: Vec<usize> = (0..whole.len()).filter(is_unseen).collect();
            let halves = (!unseen.is_empty()).then(|| [over(0.0, 0.5), over(0.5, 1.0)])?;
            Some(
                halves
                    .iter()
                    .flatten()
                    .any(|half| unseen.iter().any(|&i| half[i].width() > AS_WIDE * whole[i].width())),
            )
        };
        is_hidden().unwrap_or(false)
    }

    /// Fills the table. Returns the error over what is allowed, and whether no switch was crossed.
    fn try_step(&mut self, start: &[Lanes<L>], known: &[f64], length: f64) -> (f64, bool) {
        let (states, time) = (self.first_rates.len(), start.len() - 1);
        start.clone_into(&mut self.point);
        let (regime, mut is_smooth) = (self.evaluate(known), true);
        self.first_rates.copy_from_slice(&self.change);
        let jacobian = self
            .is_stiff
            .then(|| self.rates.tangent(&start.iter().map(|x| x[0]).collect::<Vec<_>>(), known).1);
        for row in 0..ORDER {
            // Across a switch only the last row is of use.
            if !is_smooth && row + 1 < ORDER {
                continue;
            }
            let piece = length / (row + 1) as f64;
            let implicit = jacobian.as_ref().map(|jacobian| implicit_euler(jacobian, piece));
            for count in 0..=row {
                match count {
                    0 => self.change.iter_mut().zip(&self.first_rates).for_each(|(own, rate)| *own = *rate),
                    _ => is_smooth &= self.evaluate(known) == regime,
                }
                implicit.iter().for_each(|implicit| solve_lanes(implicit, &mut self.change));
                let rows =
                    self.table[row * states..].iter_mut().zip(&self.change).zip(&mut self.point).zip(start);
                for (((moved, rate), point), start) in rows {
                    *moved = from_fn(|l| if count == 0 { 0.0 } else { moved[l] } + piece * rate[l]);
                    *point = from_fn(|l| start[l] + moved[l]);
                }
                self.point[time] = [if count == 0 { start[time][0] } else { self.point[time][0] } + piece; L];
            }
        }
        let error = self.extrapolate(start);
        (0..states).for_each(|i| self.point[i] = from_fn(|l| start[i][l] + self.table[i][l]));
        (error, is_smooth && (!self.rates.has_switches() || self.evaluate(known) == regime))
    }

    /// Puts the rates at `point` into `change`, and returns their regime.
    #[inline(always)]
    fn evaluate(&mut self, known: &[f64]) -> u64 {
        let rates = self.rates.evaluate_into(&mut self.values, &self.point, known);
        self.change.iter_mut().zip(rates).for_each(|(own, rate)| *own = rate);
        if self.rates.has_switches() { self.rates.regime(&self.values) } else { 0 }
    }

    /// Aitken and Neville's scheme, in place: row 0 ends as the best value, and the last row stays.
    fn extrapolate(&mut self, start: &[Lanes<L>]) -> f64 {
        let states = self.first_rates.len();
        for level in 1..ORDER {
            for row in 0..ORDER - level {
                let weight = (row + 1) as f64 / level as f64;
                for i in row * states..(row + 1) * states {
                    let (coarse, fine) = (self.table[i], self.table[i + states]);
                    self.table[i] = from_fn(|l| fine[l] + weight * (fine[l] - coarse[l]));
                }
            }
        }
        let size = |i: usize| start[i][0].abs().max((start[i][0] + self.table[i][0]).abs());
        let least = TUNING.size_from_largest * (0..states).map(size).fold(f64::MIN_POSITIVE, f64::max);
        let excess = |i: usize| {
            (self.table[i][0] - self.table[states + i][0]).abs() / size(i).max(least) / self.tolerance
        };
        (0..states)
            .map(excess)
            .fold(0.0, |worst, excess| if excess > worst || excess.is_nan() { excess } else { worst })
    }
}

/// The factors of `I − h·J`.
fn implicit_euler(jacobian: &Matrix, length: f64) -> LU<f64, Dyn, Dyn> {
    DMatrix::from_fn(jacobian.height(), jacobian.height(), |i, j| {
        f64::from(i == j) - length * jacobian[(i, j)]
    })
    .lu()
}

fn solve_lanes<const L: usize>(factors: &LU<f64, Dyn, Dyn>, values: &mut [Lanes<L>]) {
    let mut columns = DMatrix::from_fn(values.len(), L, |i, l| values[i][l]);
    factors.solve_mut(&mut columns);
    values.iter_mut().enumerate().for_each(|(i, solution)| *solution = from_fn(|l| columns[(i, l)]));
}
