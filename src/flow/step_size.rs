//! Step size control: chooses between the series and the linear system, and the length of each step.
//!
//! After a step of length `h` whose error was `excess` times its allowance, the next has the length
//! `h·safety_factor/excess^(1/order)`.

use super::trial_step::{EnclosedStep, Rejection, TrialStep};
use super::tuning::TUNING;
use crate::interval::Interval;
use crate::model::Series;

pub struct StepSizeControl<'a> {
    series: Option<&'a Series>,
    /// The length that each way would take next.
    series_length: f64,
    linear_length: f64,
    /// Just under the last length at which the series found no tube. It rises slowly.
    ceiling: f64,
    /// The longest step by the series so far.
    longest: f64,
    /// How fast the relaxation's error grew in the last step.
    error_rates: Vec<f64>,
    /// Steps by the series so far, and the count at which to look for a stiff part.
    series_steps: usize,
    next_stiffness_test: usize,
    /// Steps through the linear system since the last by the series.
    linear_run: i32,
    is_stiff: bool,
    is_behind: bool,
}

impl<'a> StepSizeControl<'a> {
    pub fn new(series: Option<&'a Series>, span: f64, is_affine: bool, error_rates: Vec<f64>) -> Self {
        Self {
            series: series.filter(|_| !is_affine),
            series_length: span,
            linear_length: if series.is_none() || is_affine { span } else { 0.0 },
            ceiling: f64::INFINITY,
            longest: 0.0,
            error_rates,
            series_steps: 0,
            next_stiffness_test: TUNING.steps_before_stiffness_test,
            linear_run: 0,
            is_stiff: false,
            is_behind: false,
        }
    }

    /// Trades accuracy for long steps through the linear system, where those are longer.
    pub fn coarsen(&mut self, trial: &TrialStep) {
        if !std::mem::replace(&mut self.is_behind, true) {
            self.is_stiff = true;
            self.linear_length = self.linear_length.max(self.forced_length(trial));
        }
    }

    /// Takes the longest good step of at most `trial.length`, and leaves its length there.
    pub fn step(&mut self, trial: &mut TrialStep) -> Option<EnclosedStep> {
        let remaining = trial.length;
        loop {
            let series = self
                .series
                .filter(|_| self.linear_length < TUNING.linear_step_cost / 2.0 * self.series_length);
            let wanted = if series.is_some() { self.series_length } else { self.linear_length };
            if wanted < TUNING.shortest_step * trial.span {
                return None;
            }
            trial.length = even_share(remaining, wanted, trial.span);
            let enclosed = match series {
                Some(series) => self.try_series(trial, series, remaining),
                None => self.try_linear(trial),
            };
            if let Some(enclosed) = enclosed {
                self.error_rates = enclosed.errors.iter().map(|error| error / trial.length).collect();
                return Some(enclosed);
            }
        }
    }

    fn try_series(&mut self, trial: &TrialStep, series: &Series, remaining: f64) -> Option<EnclosedStep> {
        match trial.series_step(series, &self.error_rates) {
            Ok(enclosed) => {
                self.ceiling *= TUNING.ceiling_rise;
                self.series_length =
                    (trial.length * enclosed.growth_factor.min(TUNING.largest_growth)).min(self.ceiling);
                (self.series_steps, self.linear_run, self.linear_length) = (self.series_steps + 1, 0, 0.0);
                self.longest = self.longest.max(trial.length);
                if self.series_steps >= self.next_stiffness_test
                    && remaining > 2.0 * TUNING.linear_step_cost * self.series_length
                {
                    self.test_for_stiffness(looks_stiff(trial, &enclosed) || is_in_vain(trial, &enclosed));
                }
                Some(enclosed)
            }
            // Near a square root's zero the series finds no tube, and would halve its steps for ever.
            Err(rejection)
                if rejection == Rejection::NotSmooth
                    || rejection == Rejection::NoEnclosure && self.linear_run > 0 =>
            {
                let enclosed = self.try_linear(trial);
                self.series_length = std::mem::take(&mut self.linear_length);
                enclosed
            }
            Err(rejection) => {
                if rejection == Rejection::NoEnclosure {
                    self.ceiling = TUNING.ceiling_share * trial.length;
                }
                self.series_length = trial.length * cut(rejection);
                None
            }
        }
    }

    /// Gives the linear system a turn, if the series looks to be the wrong way.
    fn test_for_stiffness(&mut self, looks_stiff: bool) {
        if looks_stiff || TUNING.step_collapse * self.series_length < self.longest {
            self.is_stiff |= looks_stiff;
            (self.next_stiffness_test, self.linear_length) =
                (2 * self.series_steps, TUNING.linear_step_cost * self.series_length);
        }
    }

    fn try_linear(&mut self, trial: &TrialStep) -> Option<EnclosedStep> {
        let forced_length = self.forced_length(trial);
        let outcome = trial.linear_step(forced_length);
        self.linear_length = match &outcome {
            Ok(enclosed) => (trial.length * enclosed.growth_factor.clamp(0.5, TUNING.largest_growth))
                .max(forced_length.min(2.0 * trial.length)),
            Err(rejection) => trial.length * cut(*rejection),
        };
        self.linear_run += i32::from(outcome.is_ok());
        outcome.ok()
    }

    /// The length below which a linear step passes whatever its error. A few very short steps
    /// may cross a jump, but a solution that slides along one must not take them for ever.
    fn forced_length(&self, trial: &TrialStep) -> f64 {
        let is_hard = self.is_stiff || trial.rates.has_switches();
        let coarsest = (trial.tolerances.linear_steps
            * if is_hard { 1.0 } else { TUNING.smooth_step_allowance })
        .recip();
        trial.span
            * if self.is_stiff {
                coarsest
            } else {
                coarsest.min(TUNING.first_forced_step * libm::pow(1.5, self.linear_run.into()))
            }
    }
}

fn cut(rejection: Rejection) -> f64 {
    match rejection {
        Rejection::Inaccurate(growth_factor) if growth_factor < 1.0 => {
            growth_factor.max(TUNING.smallest_shrinkage)
        }
        _ => TUNING.shrinkage_without_enclosure,
    }
}

/// A length of at most `wanted` that divides what remains evenly. It is a multiple of the span's
/// last place, so that the steps sum to the span exactly.
pub fn even_share(remaining: f64, wanted: f64, span: f64) -> f64 {
    if wanted >= remaining {
        return remaining;
    }
    let unit = span.next_up() - span;
    (remaining / (remaining / wanted).ceil() / unit).floor().max(1.0) * unit
}

/// About half of a length, unless that is too short to help.
pub fn halved(length: f64, span: f64) -> Option<f64> {
    (length > TUNING.shortest_halved_step * span).then(|| even_share(length, length / 2.0, span))
}

/// Whether some state forgets its start much faster than it moves.
fn looks_stiff(trial: &TrialStep, EnclosedStep { step, .. }: &EnclosedStep) -> bool {
    (0..step.ranges.len()).any(|i| {
        let forgotten = 1.0 - step.slopes(i)[i];
        let moved = (step.centers[i] - step.anchor[i]).abs() / trial.unknowns[i].magnitude();
        forgotten > TUNING.stiff_decay || forgotten > TUNING.stiff_ratio * moved
    })
}

/// Whether a step was far shorter than a coarse linear one, though the set's width makes nearly as large an
/// error as its whole motion.
fn is_in_vain(trial: &TrialStep, EnclosedStep { errors, .. }: &EnclosedStep) -> bool {
    let is_loose =
        |(error, rate): (&f64, &Interval)| *error > TUNING.loose_relaxation * trial.length * rate.magnitude();
    2.0 * trial.length * trial.tolerances.linear_steps < trial.span
        && errors.iter().zip(trial.first_rates).any(is_loose)
}
