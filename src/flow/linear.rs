//! A step through a linear system: the rates are relaxed to `Ax + Bp + c + e(t)` over everywhere
//! that the step can go, and that system is solved exactly for any `e`.
//!
//! ```text
//! x(h) = x̄ + Φ·(x − x̄) + Γ·(c + B(p − p̄)) + ∫₀ʰ e^{A(h − s)}·e(s) ds,    Φ = e^{Ah},    Γ = ∫₀ʰ e^{As} ds
//! ```
//!
//! This serves noise, kinks, jumps and stiff parts. Its error is of second order in the motion.

use std::ops::Range;

use super::exponential::Exponential;
use super::interval_matrix::{IntervalMatrix, rounding};
use super::trial_step::{EnclosedStep, Rejection, TrialStep, inflated, reinflated};
use super::tuning::TUNING;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::{dot, norms};
use crate::model::{Detail, Leaf, Region, Relaxation};
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::condense;

/// The rates relaxed over some region, with the solution of their linear part.
struct LinearSystem {
    rates: Relaxation,
    exponential: Exponential,
}

impl LinearSystem {
    /// Some columns of the rates, with a row for each moving unknown. The time's rate depends on nothing.
    fn columns(&self, columns: Range<usize>) -> Matrix {
        let rows = &self.rates.rows;
        let entry = |i: usize, j: usize| if i < rows.height() { rows[(i, columns.start + j)] } else { 0.0 };
        Matrix::from_fn(self.exponential.a.height(), columns.len(), entry)
    }

    /// How far the relaxation's error can take each state within the step.
    fn error_reach(&self) -> Vec<f64> {
        let (rates, gain, states) = (&self.rates, &self.exponential.whole().gain, 0..self.rates.ranges.len());
        let errors: Vec<f64> = states.clone().map(|i| rates.error(i)).collect();
        let mut reach: Vec<f64> = states.map(|i| dot(&errors, gain.row(i))).collect();
        if self.exponential.may_be_stiff() {
            let by_atoms = self
                .exponential
                .reach(&IntervalMatrix::exact(self.columns(rates.anchor.len()..rates.rows.width())));
            reach
                .iter_mut()
                .enumerate()
                .for_each(|(i, reach)| *reach = reach.min(by_atoms[i] + dot(&rates.slacks, gain.row(i))));
        }
        reach
    }
}

impl TrialStep<'_> {
    /// A step no longer than `forced_length` is accepted whatever its error.
    pub fn linear_step(&self, forced_length: f64) -> Result<EnclosedStep, Rejection> {
        let states = self.first_rates.len();
        let at_rest = self.relaxed(&vec![Interval::ZERO; states], self.unknowns.to_vec(), None)?;
        let unavoidable = at_rest.error_reach();
        let first_guess = |((shift, &side), &rate): ((Interval, &Interval), &Interval)| {
            // A plane through a rate that is steep near zero would take a state there against that rate's sign.
            let crosses_zero = !side.contains(0.0) && (side + shift).contains(0.0);
            inflated(
                if crosses_zero { shift.narrowed(Interval::new(0.0, self.length) * rate) } else { shift },
                side,
            )
        };
        let mut guess: Vec<Interval> = self
            .shifts(&at_rest)
            .into_iter()
            .zip(self.unknowns)
            .zip(self.first_rates)
            .map(first_guess)
            .collect();
        let mut system = at_rest;
        for count in 0..TUNING.linear_tries {
            system = self.relaxed(&guess, self.unknowns_over_step(), Some(system.exponential))?;
            let mut shifts = self.shifts(&system);
            for (shift, &rate) in shifts.iter_mut().zip(&system.rates.ranges) {
                *shift = shift.narrowed(Interval::new(0.0, self.length) * rate);
            }
            if count >= TUNING.tries_without_faces {
                self.narrow_by_faces(&mut shifts, &guess);
            }
            if guess.iter().zip(&shifts).all(|(guess, shift)| guess.surrounds(*shift)) {
                return self.conclude(&system, &shifts, unavoidable, forced_length);
            }
            (0..states).for_each(|i| guess[i] = reinflated(guess[i], shifts[i], self.unknowns[i]));
        }
        Err(Rejection::NoEnclosure)
    }

    /// Narrows the shifts of states that stay within `guess`, by how far each face can move outward.
    fn narrow_by_faces(&self, shifts: &mut [Interval], guess: &[Interval]) {
        let mut tube = self.unknowns_over_step();
        guess.iter().enumerate().for_each(|(i, &shift)| tube[i] = tube[i] + shift);
        for (i, shift) in shifts.iter_mut().enumerate() {
            *shift = shift.narrowed(self.face_bounds(&tube, i).hull(self.unknowns[i]) - self.unknowns[i]);
        }
    }

    /// The unknowns that change: the states and, if the rates use it, the time.
    fn moving_unknowns(&self) -> Vec<usize> {
        let time = self.layout.time();
        (0..self.first_rates.len()).chain(self.rates.uses(Leaf::Unknown(time)).then_some(time)).collect()
    }

    /// The system for states that stay within `shifts` of where they start.
    fn relaxed(
        &self,
        shifts: &[Interval],
        mut sides: Vec<Interval>,
        earlier: Option<Exponential>,
    ) -> Result<LinearSystem, Rejection> {
        let mut moves = vec![Interval::ZERO; self.shape.dimension()];
        for (i, &shift) in shifts.iter().enumerate() {
            sides[i] = sides[i] + shift;
            moves[i] = shift.widened(f64::EPSILON * (self.shape.center()[i].abs() + shift.magnitude()));
        }
        let shape = self.shape.plus(&ConstrainedZonotope::from_box(&moves));
        let (region, detail) = (
            Region { sides: &sides, shape: Some(&shape) },
            Detail { attributes_errors: self.tolerances.attributes_errors, ..Detail::PLAIN },
        );
        let rates = self
            .rates
            .relax(0..shifts.len(), region, self.known, detail)
            .map_err(|_| Rejection::NoEnclosure)?;
        let moving_unknowns = self.moving_unknowns();
        let entry =
            |i: usize, j: usize| if i < shifts.len() { rates.slopes(i)[moving_unknowns[j]] } else { 0.0 };
        let a = Matrix::from_fn(moving_unknowns.len(), moving_unknowns.len(), entry);
        let exponential =
            earlier.filter(|earlier| earlier.a == a).or_else(|| Exponential::new(a, self.length));
        Ok(LinearSystem { rates, exponential: exponential.ok_or(Rejection::NoEnclosure)? })
    }

    /// How far the noise can take each state within the step.
    fn noise_reach(&self, LinearSystem { rates, exponential }: &LinearSystem) -> Vec<f64> {
        let push = |i: usize| {
            self.layout.process_noises().map(|j| rates.slopes(i)[j].abs() * self.unknowns[j].radius()).sum()
        };
        let pushes: Vec<f64> = (0..rates.ranges.len()).map(push).collect();
        (0..pushes.len()).map(|i| dot(&pushes, exponential.whole().gain.row(i))).collect()
    }

    /// How far each state can move within the step: `Γ(τ)` times its first rate, and the disturbances.
    fn shifts(&self, system: &LinearSystem) -> Vec<Interval> {
        let LinearSystem { rates, exponential } = system;
        let (level, states, time) = (exponential.whole(), rates.ranges.len(), self.layout.time());
        let offset = |j: usize, side: Interval| side - Interval::point(rates.anchor[j]);
        // The first rate of each moving unknown: over the box, and in the middle of the shape.
        let first_rate = |i: usize| {
            let Some(slopes) = (i < states).then(|| &rates.slopes(i)[..self.shape.dimension()]) else {
                return [Interval::ONE; 2];
            };
            let over_box =
                Interval::dot(slopes, self.unknowns.iter().enumerate().map(|(j, &side)| offset(j, side)));
            let middle = Interval::dot(
                slopes,
                self.shape.center().iter().enumerate().map(|(j, &center)| offset(j, Interval::point(center))),
            );
            let rest = Interval::point(rates.slopes(i)[time]) * offset(time, self.unknowns[time])
                + Interval::point(rates.centers[i]);
            [over_box.narrowed(middle.widened(self.shape.reach_along(slopes))) + rest, middle + rest]
        };
        let (first_rates, middles): (Vec<Interval>, Vec<Interval>) =
            (0..level.gain.height()).map(first_rate).map(|[all, middle]| (all, middle)).unzip();
        let drift = |i: usize, rates: &[Interval]| {
            rates
                .iter()
                .enumerate()
                .fold(Interval::ZERO, |sum, (j, &rate)| sum + level.swept.entry(i, j) * rate)
        };
        let mut drifts: Vec<Interval> = (0..states).map(|i| drift(i, &first_rates)).collect();
        if exponential.may_be_stiff() {
            let slopes = IntervalMatrix::exact(system.columns(0..self.shape.dimension()));
            let spreads =
                exponential.reach(&slopes.times(&IntervalMatrix::exact(self.shape.generators().clone())));
            let central = exponential.reach(&IntervalMatrix::column(&middles));
            for (i, whole) in drifts.iter_mut().enumerate() {
                *whole = whole.narrowed(
                    drift(i, &middles).narrowed(Interval::ZERO.widened(central[i])).widened(spreads[i]),
                );
            }
        }
        let (noise, errors, inflation) =
            (self.noise_reach(system), system.error_reach(), 1.0 + rounding(rates.rows.width() + states));
        (0..states).map(|i| drifts[i].widened((noise[i] + errors[i]) * inflation)).collect()
    }

    /// Judges a step that is known to stay within `shifts`.
    fn conclude(
        &self,
        system: &LinearSystem,
        shifts: &[Interval],
        unavoidable: Vec<f64>,
        forced_length: f64,
    ) -> Result<EnclosedStep, Rejection> {
        let mut tube = self.unknowns_over_step();
        shifts.iter().enumerate().for_each(|(i, &shift)| tube[i] = tube[i] + shift);
        let (noise, errors, share) = (
            self.noise_reach(system),
            system.error_reach(),
            self.length / self.span + TUNING.least_allowance,
        );
        let excess = |i: usize| {
            let radius = self.unknowns[i].radius();
            let allowed = share
                * (self.tolerances.linear_error * radius + TUNING.linear_precision * self.size(&tube, i))
                + TUNING.linear_beside_noise * noise[i];
            let by_motion =
                (errors[i] - unavoidable[i]) / (allowed + TUNING.linear_beside_relaxation * unavoidable[i]);
            by_motion.max(errors[i] / (allowed + TUNING.largest_linear_error * radius))
        };
        let excess = (0..shifts.len()).map(excess).fold(0.0, f64::max);
        let growth_factor = TUNING.safety_factor * excess.sqrt().recip();
        if excess > 1.0 && self.length > forced_length {
            return Err(Rejection::Inaccurate(growth_factor.max(0.999 * forced_length / self.length)));
        }
        let is_noisy = noise.iter().zip(&errors).any(|(noise, error)| noise > error);
        let mut step = self.solved(
            system,
            if is_noisy { self.tolerances.linear_error } else { TUNING.linear_beside_relaxation },
        );
        for (i, range) in step.ranges.iter_mut().enumerate() {
            *range =
                tube[i].narrowed(self.unknowns[i] + Interval::point(self.length) * system.rates.ranges[i]);
        }
        Ok(EnclosedStep { step, tube, errors: unavoidable, growth_factor })
    }

    /// `x(h) = anchor + Φ·(x − anchor) + Γ·(c + B(p − anchor))`, and the effect of all that varies.
    fn solved(&self, system: &LinearSystem, tolerance: f64) -> Relaxation {
        let (rates, level, moving_unknowns) =
            (&system.rates, system.exponential.whole(), self.moving_unknowns());
        let (states, dimension) = (rates.ranges.len(), self.shape.dimension());
        let driven = level.integral.times(&self.constant_rates(system));
        let by_parameters = level.integral.times(&IntervalMatrix::exact(system.columns(states..dimension)));
        let (generators, margins) = self.variation(system, tolerance);
        let mut step = Relaxation {
            anchor: rates.anchor.clone(),
            rows: Matrix::zeros(states, self.unknowns.len()).beside(&generators),
            centers: Vec::new(),
            slacks: Vec::new(),
            ranges: vec![Interval::ENTIRE; states],
            is_constraint: false,
            attribution: Matrix::from_fn(rates.attribution.height(), rates.attribution.height(), |i, j| {
                level.gain[(i, j)]
            })
            .times(&rates.attribution),
        };
        for (i, margin) in margins.into_iter().enumerate() {
            let of_movers =
                moving_unknowns.iter().enumerate().map(|(column, &j)| (j, &level.transition, column));
            let mut center = Interval::point(rates.anchor[i]) + driven.entry(i, 0);
            for (j, ball, column) in
                of_movers.chain((states..dimension).map(|j| (j, &by_parameters, j - states)))
            {
                let offset = self.unknowns[j] - Interval::point(rates.anchor[j]);
                center = center + Interval::ZERO.widened(ball.radius[(i, column)]) * offset;
                // The time at the start is known, so it needs no column.
                if j < dimension {
                    step.rows[(i, j)] = ball.middle[(i, column)];
                } else {
                    center = center + Interval::point(ball.middle[(i, column)]) * offset;
                }
            }
            let center = center.widened(margin);
            step.centers.push(center.midpoint());
            step.slacks.push(center.radius());
        }
        step
    }

    /// `c`: each moving unknown's rate at the anchor, with the noise at its centre. The time's own is 1.
    fn constant_rates(&self, LinearSystem { rates, exponential }: &LinearSystem) -> IntervalMatrix {
        let offsets = || {
            (self.noise.center().iter().zip(&rates.anchor[self.layout.process_noises()]))
                .map(|(&center, &anchor)| Interval::point(center) - Interval::point(anchor))
        };
        let constant = |i: usize| match rates.centers.get(i) {
            Some(&center) => {
                Interval::point(center)
                    + Interval::dot(&rates.slopes(i)[self.layout.process_noises()], offsets())
            }
            None => Interval::ONE,
        };
        IntervalMatrix::column(&(0..exponential.a.height()).map(constant).collect::<Vec<_>>())
    }

    /// What the noise and the relaxation's error add to the states, as generators and margins.
    fn variation(&self, system: &LinearSystem, tolerance: f64) -> (Matrix, Vec<f64>) {
        let (rates, gain) = (&system.rates, &system.exponential.whole().gain);
        let states = rates.ranges.len();
        let pushes = IntervalMatrix::exact(system.columns(self.layout.process_noises()))
            .times(&IntervalMatrix::exact(self.noise.generators().clone()));
        let atoms = system.columns(self.unknowns.len()..rates.rows.width());
        let effect = system.exponential.effect(&pushes.middle.beside(&atoms), tolerance);
        let mut generators = effect.generators.transposed().select_rows(0..states);
        if generators.width() > (self.tolerances.directions + 1) * states {
            generators = condense(&generators, self.tolerances.directions * states);
        }
        let slacks: Vec<f64> =
            (0..states).map(|i| rates.slacks[i] + norms(pushes.radius.row(i)).sum).collect();
        let margin = |i: usize| (effect.margins[i] + dot(&slacks, gain.row(i))) * (1.0 + rounding(states));
        (generators, (0..states).map(margin).collect())
    }
}
