//! Takes Taylor models through a differential equation, step by step.

use super::exponential::Exponential;
use super::{Loss, ParametricState, Stage};
use crate::cancel;
use crate::flow::comparison::Comparison;
use crate::flow::corridor::reaching;
use crate::flow::enclosure::{Flow, StepObserver};
use crate::flow::step_size::even_share;
use crate::flow::taylor::{a_priori_enclosure, remainders};
use crate::flow::trial_step::Rejection;
use crate::flow::tuning::TUNING;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::add_scaled;
use crate::model::{Region, Relaxation, Series, TaylorEvaluator, TaylorModels};
use crate::sets::ConstrainedZonotope;
use crate::text::significant;

/// The part of a frame that is still to go.
#[derive(Clone, Copy)]
struct Rest<'k> {
    known: &'k [f64],
    /// When it starts, and how long it is.
    time: Interval,
    length: f64,
    /// The length of the whole frame.
    span: f64,
}

impl ParametricState<'_> {
    pub(super) fn flow(
        &mut self,
        known: &[f64],
        time: f64,
        span: f64,
        observer: &mut dyn StepObserver,
    ) -> Result<(), Loss> {
        let mut elapsed = 0.0;
        // Only a step by the series has a tube in which to show the facts.
        let linear = self.dynamics.linear.as_ref().filter(|_| !observer.needs_tubes());
        let most_steps =
            self.tolerances.most_steps + if linear.is_some() { TUNING.steps_for_forcing } else { 0 };
        let (mut linear_length, mut first_stiffness_test) = (span, 0);
        let is_smooth = !self.dynamics.system.next.function.has_switches();
        let sides =
            observer.target().iter().enumerate().filter(|_| is_smooth && self.dynamics.linear.is_none());
        let target: Vec<Interval> =
            sides.map(|(state, &side)| self.dynamics.carried_range(state, side)).collect();
        for steps in 0.. {
            let rest = Rest {
                known,
                time: Interval::point(time) + Interval::point(elapsed),
                length: span - elapsed,
                span,
            };
            if rest.length <= 0.0 {
                break;
            }
            if steps == most_steps || cancel::requested() {
                return Err(self.lost(format!(
                    "the step from t = {} needs more than {most_steps} parts",
                    significant(time, 6)
                )));
            }
            if !self.aim_at(&target, rest, steps == 0) {
                observer.proceeds(None);
                return Err(self.lost(format!(
                    "the states cannot reach the reading after t = {}",
                    significant(time, 6)
                )));
            }
            if linear.is_some() {
                let length = even_share(rest.length, linear_length, span);
                let is_taken = self.exponential_step(rest, length)?;
                linear_length = length * if is_taken { 2.0 } else { 0.5 };
                if is_taken {
                    elapsed += length;
                    continue;
                }
            }
            if steps >= first_stiffness_test
                && steps % TUNING.steps_between_stiffness_tests == 1
                && self.prefers_relaxed_flow(rest, most_steps - steps)
            {
                return self.relaxed_flow(rest, observer);
            }
            match self.series_step(rest, observer) {
                Ok(length) => (elapsed, linear_length) = (elapsed + length, linear_length.max(length)),
                // A shorter exponential gets nearer to the switch.
                Err(_) if linear.is_some() => {}
                // A root or a kink at zero is soon left behind, and the series is far tighter from there on.
                Err(_) if steps == 0 && self.has_state_at_zero() => {
                    elapsed = even_share(span, self.tolerances.start_from_zero * span, span);
                    self.relaxed_flow(Rest { length: elapsed, ..rest }, observer)?;
                    // Near zero a root is steep, which looks like stiffness but soon passes.
                    (self.step_length, first_stiffness_test) =
                        (elapsed, TUNING.steps_away_from_zero.min(most_steps / 2));
                }
                Err(_) => return self.relaxed_flow(rest, observer),
            }
            let sides = self.carried_box();
            if !(sides.iter().all(|side| side.is_finite()) && observer.proceeds(Some(&sides))) {
                return Err(self.lost(format!("the states grow too wide after t = {}", significant(time, 6))));
            }
        }
        Ok(())
    }

    /// Narrows the states to those that can be in `target` at the end of the frame. Returns whether any can.
    /// Models that are far narrower than the target do not blow up, so they are tested only at the first step.
    fn aim_at(&mut self, target: &[Interval], rest: Rest, is_first: bool) -> bool {
        let is_worthwhile = |(state, side): (usize, &Interval)| {
            *side != Interval::ENTIRE
                && (is_first
                    || self.carried.range(state).width()
                        > TUNING.worth_aiming * side.width().min(side.finite_end().abs()))
        };
        if !target.iter().enumerate().any(is_worthwhile) {
            return true;
        }
        // The time that is left is a rounded difference.
        let (start, length) =
            (self.start_of(rest), Interval::point(rest.length).widened(f64::EPSILON * rest.span));
        let rates = &self.dynamics.system.next.function;
        let Some(sides) = reaching(rates, rest.known, start, target, length) else { return false };
        for (state, side) in sides.into_iter().enumerate() {
            if side != self.carried.range(state) {
                self.narrow_carried(state, side);
            }
        }
        true
    }

    fn carried_box(&self) -> Vec<Interval> {
        (0..self.dynamics.system.layout().dimension()).map(|row| self.carried.range(row)).collect()
    }

    /// A size below which a state is as good as zero beside the others.
    fn least_size(&self) -> f64 {
        let states = self.dynamics.system.layout().states();
        TUNING.size_from_largest
            * states.map(|i| self.carried.range(i).magnitude()).fold(TUNING.size_at_rest, f64::max)
    }

    fn has_state_at_zero(&self) -> bool {
        let mut plain =
            self.dynamics.system.layout().states().filter(|i| !self.dynamics.logarithmic.contains(i));
        plain.any(|i| self.carried.range(i).magnitude() <= self.least_size())
    }

    /// The error that a step over a share of the frame may add to a state, which is then about `size`.
    fn allowance(&self, state: usize, share: f64, size: f64) -> f64 {
        let (radius, size) = (self.carried.range(state).width() / 2.0, size.max(self.least_size()));
        share * (self.tolerances.series_error * radius + self.tolerances.precision * size)
    }

    /// Takes a step by the matrix exponential, unless the rates vary too much in time over it.
    fn exponential_step(&mut self, rest: Rest, length: f64) -> Result<bool, Loss> {
        let (system, layout) = (&self.dynamics.system, self.dynamics.system.layout());
        let Some(parts) = &self.dynamics.linear else { return Ok(false) };
        let mut exponential =
            self.exponential.take().unwrap_or_else(|| Exponential::new(parts, layout, &self.carried));
        let (times, unknowns) = (rest.time + Interval::new(0.0, length), &self.carried);
        let mut errors_at = |time: Interval| match exponential.evaluate(layout, time, rest.known) {
            Ok(()) => Ok(if parts.uses_time { exponential.rate_errors(unknowns) } else { Vec::new() }),
            Err(equation) => Err(Loss::undefined(
                &exponential.coefficients,
                equation,
                &system.names.variables[exponential.state_of(equation)],
            )),
        };
        // What the width of the box leaves at one moment may be gone at another, as at a switch.
        let mut unavoidable = Vec::new();
        for time in [times.lower(), times.upper()].into_iter().filter(|_| parts.uses_time) {
            let errors = errors_at(Interval::point(time))?;
            unavoidable = errors
                .iter()
                .enumerate()
                .map(|(i, error)| error.min(*unavoidable.get(i).unwrap_or(error)))
                .collect();
        }
        let errors = errors_at(times)?;
        let is_accurate = |(i, (error, unavoidable)): (usize, (&f64, &f64))| {
            let size = self.carried.range(i).magnitude().max(error * rest.span);
            let allowed = self.allowance(i, length / rest.span + TUNING.least_allowance, size);
            (error - unavoidable * (1.0 + TUNING.linear_beside_relaxation)) * length <= allowed
        };
        let is_taken = length < TUNING.first_forced_step * rest.span
            || errors.iter().zip(&unavoidable).enumerate().all(is_accurate);
        if is_taken {
            if !exponential.step(&self.carried, length, rest.known, self.tolerances.precision / 10.0) {
                return Err(self.lost("the states overflow".to_owned()));
            }
            self.errors.assign(
                &mut self.carried,
                &exponential.models,
                |state| exponential.row_of(state),
                None,
            );
        }
        self.exponential = Some(exponential);
        Ok(is_taken)
    }

    /// The ranges of all the unknowns of the rates.
    fn start_of(&mut self, rest: Rest) -> Vec<Interval> {
        let time = self.dynamics.system.layout().time();
        self.carried.set_constant(time, rest.time);
        (0..=time).map(|row| self.carried.range(row)).collect()
    }

    /// Whether explicit steps would cost more than the relaxed flow, because some state decays fast, or is close
    /// to a zero at which the rates are not smooth. Under a root, the steps towards zero get shorter without end.
    fn prefers_relaxed_flow(&mut self, rest: Rest, steps_left: usize) -> bool {
        let affordable = steps_left.min(TUNING.explicit_steps) as f64;
        if rest.length <= affordable * self.step_length {
            return false;
        }
        let (dynamics, start) = (self.dynamics, self.start_of(rest));
        let middle: Vec<f64> = start.iter().map(|side| side.midpoint()).collect();
        let jacobian = dynamics.system.next.function.tangent(&middle, rest.known).1;
        let is_near_root = |i: usize| {
            let is_rough_at_zero = |series: &Series| {
                let mut sides: Vec<Interval> = middle.iter().copied().map(Interval::point).collect();
                sides[i] = Interval::ZERO;
                remainders(series, &sides, &[rest.known, &[self.step_length]].concat()).is_none()
            };
            let distance = start[i].clamp(0.0).abs();
            0.0 < distance
                && distance < TUNING.near_zero * start[i].width()
                && dynamics.series.as_ref().is_some_and(is_rough_at_zero)
        };
        (0..jacobian.height()).any(|i| -jacobian[(i, i)] * rest.length > affordable / 2.0 || is_near_root(i))
    }

    /// Takes the longest accurate step by the series. Returns its length.
    fn series_step(&mut self, rest: Rest, observer: &mut dyn StepObserver) -> Result<f64, Rejection> {
        let (dynamics, start) = (self.dynamics, self.start_of(rest));
        let (rates, series) =
            (&*dynamics.system.next.function, dynamics.series.as_ref().ok_or(Rejection::NotSmooth)?);
        let first_rates = rates.enclose_all(&start, rest.known).ok_or(Rejection::NotSmooth)?;
        let (mut known, mut growth, mut rough_trials) =
            ([rest.known, &[0.0]].concat(), TUNING.largest_growth, 0..TUNING.rough_trials);
        loop {
            if self.step_length < TUNING.shortest_step * rest.span {
                self.step_length = f64::INFINITY;
                return Err(Rejection::NoEnclosure);
            }
            let length = even_share(rest.length, self.step_length, rest.span);
            known[rest.known.len()] = length;
            let Some(tube) = a_priori_enclosure(rates, rest.known, &start, &first_rates, length) else {
                (self.step_length, growth) = (length * TUNING.under_failure, TUNING.ceiling_rise);
                continue;
            };
            let Some(remainders) = remainders(series, &tube, &known) else {
                self.step_length = if rough_trials.next().is_some() { length / 4.0 } else { f64::INFINITY };
                if self.step_length.is_finite() {
                    continue;
                }
                return Err(Rejection::NotSmooth);
            };
            let excess = |i: usize| {
                let beside_models = TUNING.series_beside_models * self.error_rates[i] * length;
                remainders[i].radius()
                    / (self.allowance(i, length / rest.span, tube[i].magnitude()) + beside_models)
            };
            let excess = (0..remainders.len()).map(excess).fold(0.0, f64::max);
            let factor = TUNING.safety_factor * libm::pow(excess, -1.0 / (series.degree + 1) as f64);
            if excess > 1.0 && length > TUNING.accurate_step * rest.span {
                self.step_length = length * factor.max(TUNING.smallest_shrinkage);
            } else if observer.admits(&start, &tube, length) {
                let next = length
                    * factor
                        .min(growth.min(TUNING.parametric_growth))
                        .max(1.0 + f64::from(excess > 1.0) / 2.0);
                self.step_length =
                    if length == rest.length && factor > 1.0 { next.max(self.step_length) } else { next };
                return self.take_series_step(&known, &remainders, &start, &tube).map(|()| length);
            } else {
                self.step_length = length / 2.0;
            }
        }
    }

    /// `known` ends with the step's length.
    fn take_series_step(
        &mut self,
        known: &[f64],
        remainders: &[Interval],
        start: &[Interval],
        tube: &[Interval],
    ) -> Result<(), Rejection> {
        let (dynamics, basis, length) = (self.dynamics, self.carried.basis(), known[known.len() - 1]);
        let (layout, series) =
            (dynamics.system.layout(), dynamics.series.as_ref().ok_or(Rejection::NotSmooth)?);
        let evaluator = self.evaluators[Stage::Step as usize]
            .get_or_insert_with(|| TaylorEvaluator::new(&series.polynomial, basis, layout.parameters()));
        evaluator.evaluate(&self.carried, known);
        for (state, &remainder) in remainders.iter().enumerate() {
            let row = evaluator.result(state).ok_or(Rejection::NotSmooth)?;
            self.error_rates[state] = evaluator.models.head(row).remainder / length;
            evaluator.models.shift(row, remainder);
        }
        self.errors.assign(&mut self.carried, &evaluator.models, |state| evaluator.row_of(state), None);
        let (rates, mut comparison) = (&*dynamics.system.next.function, None);
        for state in layout.states() {
            let head = self.carried.head(state);
            let is_curved = head.higher + head.remainder > TUNING.curved_model * head.range.width();
            let compared = || Comparison::new(rates, &known[..known.len() - 1], start, tube, length);
            let end =
                if is_curved { comparison.get_or_insert_with(compared).end(state) } else { Interval::ENTIRE };
            self.narrow_carried(state, tube[state].narrowed(end));
        }
        Ok(())
    }

    /// Leaves a stretch of the frame to the relaxed flow, whose result is affine in the present models.
    fn relaxed_flow(&mut self, rest: Rest, observer: &mut dyn StepObserver) -> Result<(), Loss> {
        let (system, layout) = (&self.dynamics.system, self.dynamics.system.layout());
        let whole = Flow::new(system, &system.next.noise, rest.known, self.tolerances);
        let (flow, sides) =
            (Flow { jump: None, time: rest.time, span: rest.length, ..whole }, self.carried_box());
        match flow.enclose(Region { sides: &sides, shape: Some(&self.shape()) }, observer) {
            Ok(motion) => {
                let atoms =
                    Matrix::from_fn(layout.state_count, motion.atoms(0).len(), |i, j| motion.atoms(i)[j]);
                let results = self.image_under(&motion);
                self.errors.assign(&mut self.carried, &results, |state| state, Some(&atoms));
                layout.states().for_each(|state| self.narrow_carried(state, motion.ranges[state]));
                Ok(())
            }
            Err(stall) => {
                let mut rates = TaylorEvaluator::new(&system.next.function, self.carried.basis(), 0..0);
                self.start_of(rest);
                rates.evaluate(&self.carried, rest.known);
                if let Some(state) = layout.states().find(|&state| rates.result(state).is_none()) {
                    return Err(Loss::undefined(&rates, state, &system.names.variables[state]));
                }
                self.carried = self.image_under(&stall.so_far);
                Err(self.lost(stall.describe(system)))
            }
        }
    }

    /// A zonotope around the states and the parameters.
    fn shape(&self) -> ConstrainedZonotope {
        let (models, errors, basis) = (&self.carried, self.errors.generators(), self.carried.basis());
        let dimension = self.dynamics.system.layout().dimension();
        let mut generators = Matrix::zeros(dimension, basis.coordinates + basis.monomials + errors.width());
        for row in 0..dimension {
            let polynomial = models.slopes(row).iter().chain(models.curvatures(row));
            generators
                .row_mut(row)
                .iter_mut()
                .zip(polynomial)
                .for_each(|(entry, coefficient)| *entry = *coefficient);
        }
        generators.paste(0, basis.coordinates + basis.monomials, errors);
        let remainders: Vec<f64> = (0..dimension).map(|row| models.head(row).remainder).collect();
        ConstrainedZonotope::unconstrained(
            (0..dimension).map(|row| models.head(row).center).collect(),
            generators,
        )
        .widened(&remainders)
    }

    /// The unknowns after a relaxed motion, less its atoms.
    fn image_under(&self, motion: &Relaxation) -> TaylorModels {
        let (mut models, rows) = (self.carried.with_more_rows(2), self.carried.rows());
        let mut results = self.carried.clone();
        for (state, &range) in motion.ranges.iter().enumerate() {
            let (sum, offset) = (rows, rows + 1);
            models.set_constant(sum, Interval::point(motion.centers[state]).widened(motion.slacks[state]));
            let mut attribution = vec![0.0; models.basis().coordinates];
            for (j, &slope) in motion.slopes(state).iter().enumerate() {
                models.copy(offset, j);
                models.shift(offset, Interval::point(-motion.anchor[j]));
                models.weighted_sum(sum, [(1.0, sum), (slope, offset)]);
                if let Some(own) = motion.attribution.rows().nth(state).filter(|own| own[j] > 0.0) {
                    add_scaled(&mut attribution, own[j], &super::shares(&self.carried, j..j + 1, true));
                }
            }
            add_scaled(models.attribution_mut(sum), 1.0, &attribution);
            models.set_range(sum, range);
            results.copy_from(state, &models, sum);
        }
        results
    }
}
