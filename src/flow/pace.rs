//! Chooses the way and the length of each step.

use super::attempt::{Attempt, Enclosed, Refusal};
use crate::model::Series;

/// A step through the linear system costs about as much as this many by the series.
const LINEAR_COST: f64 = 8.0;
/// The series takes this many steps before the linear system is first tried on a stiff part.
const FIRST_PROBE: usize = 8;
/// The series is in trouble once its steps are this many times shorter than they have been.
const COLLAPSE: f64 = 30.0;
/// The shortest step, as a share of the frame.
const SHORTEST: f64 = 1e-14;
const LONGEST_STRETCH: f64 = 3.0;
const AFTER_ESCAPE: f64 = 0.4;
const SHARPEST_CUT: f64 = 0.1;
/// The ceiling is this share of a length that found no tube, and each good step lifts it by this factor.
const UNDER_ESCAPE: f64 = 0.6;
const CEILING_RISE: f64 = 1.15;

pub struct Pace<'a> {
    series: Option<&'a Series>,
    /// The length that each way would take next.
    by_series: f64,
    by_linear: f64,
    /// Just under the last length at which the series found no tube. It rises slowly.
    ceiling: f64,
    /// The longest step by the series so far.
    longest: f64,
    /// How fast the relaxation's error grew in the last step.
    error_rates: Vec<f64>,
    /// Steps by the series so far, and the count at which to look for a stiff part.
    series_steps: usize,
    next_probe: usize,
    /// Steps through the linear system since the last by the series.
    linear_run: i32,
    is_stiff: bool,
    is_hurried: bool,
}

impl<'a> Pace<'a> {
    pub fn new(series: Option<&'a Series>, span: f64, is_affine: bool, error_rates: Vec<f64>) -> Self {
        Self {
            series: series.filter(|_| !is_affine),
            by_series: span,
            by_linear: if series.is_none() || is_affine { span } else { 0.0 },
            ceiling: f64::INFINITY,
            longest: 0.0,
            error_rates,
            series_steps: 0,
            next_probe: FIRST_PROBE,
            linear_run: 0,
            is_stiff: false,
            is_hurried: false,
        }
    }

    /// Trades accuracy for long steps through the linear system, where those are longer.
    pub fn hurry(&mut self, attempt: &Attempt) {
        if !std::mem::replace(&mut self.is_hurried, true) {
            self.is_stiff = true;
            self.by_linear = self.by_linear.max(self.tolerable(attempt));
        }
    }

    /// Takes the longest good step of at most `attempt.length`, and leaves its length there.
    pub fn step(&mut self, attempt: &mut Attempt) -> Option<Enclosed> {
        let remaining = attempt.length;
        loop {
            let series = self.series.filter(|_| self.by_linear < LINEAR_COST / 2.0 * self.by_series);
            let wanted = if series.is_some() { self.by_series } else { self.by_linear };
            if wanted < SHORTEST * attempt.span {
                return None;
            }
            attempt.length = even_share(remaining, wanted, attempt.span);
            let enclosed = match series {
                Some(series) => self.try_series(attempt, series, remaining),
                None => self.try_linear(attempt),
            };
            if let Some(enclosed) = enclosed {
                self.error_rates = enclosed.errors.iter().map(|error| error / attempt.length).collect();
                return Some(enclosed);
            }
        }
    }

    fn try_series(&mut self, attempt: &Attempt, series: &Series, remaining: f64) -> Option<Enclosed> {
        match attempt.by_series(series, &self.error_rates) {
            Ok(enclosed) => {
                self.ceiling *= CEILING_RISE;
                self.by_series = (attempt.length * enclosed.stretch.min(LONGEST_STRETCH)).min(self.ceiling);
                (self.series_steps, self.linear_run, self.by_linear) = (self.series_steps + 1, 0, 0.0);
                self.longest = self.longest.max(attempt.length);
                if self.series_steps >= self.next_probe && remaining > 2.0 * LINEAR_COST * self.by_series {
                    self.probe(looks_stiff(attempt, &enclosed));
                }
                Some(enclosed)
            }
            // Near a square root's zero the series finds no tube, and would halve its steps for ever.
            Err(refusal)
                if refusal == Refusal::Rough || refusal == Refusal::Escapes && self.linear_run > 0 =>
            {
                let enclosed = self.try_linear(attempt);
                self.by_series = std::mem::take(&mut self.by_linear);
                enclosed
            }
            Err(refusal) => {
                if refusal == Refusal::Escapes {
                    self.ceiling = UNDER_ESCAPE * attempt.length;
                }
                self.by_series = attempt.length * cut(refusal);
                None
            }
        }
    }

    /// Gives the linear system a turn, if the series looks to be the wrong way.
    fn probe(&mut self, looks_stiff: bool) {
        if looks_stiff || COLLAPSE * self.by_series < self.longest {
            self.is_stiff |= looks_stiff;
            (self.next_probe, self.by_linear) = (2 * self.series_steps, LINEAR_COST * self.by_series);
        }
    }

    fn try_linear(&mut self, attempt: &Attempt) -> Option<Enclosed> {
        let tolerable = self.tolerable(attempt);
        let outcome = attempt.by_linear_system(tolerable);
        self.by_linear = match &outcome {
            Ok(enclosed) => (attempt.length * enclosed.stretch.clamp(0.5, LONGEST_STRETCH))
                .max(tolerable.min(2.0 * attempt.length)),
            Err(refusal) => attempt.length * cut(*refusal),
        };
        self.linear_run += i32::from(outcome.is_ok());
        outcome.ok()
    }

    /// The length below which a linear step passes whatever its error. A few very short steps
    /// may cross a jump, but a solution that slides along one must not take them for ever.
    fn tolerable(&self, attempt: &Attempt) -> f64 {
        const FINEST: f64 = 1e-11;
        const SMOOTH_BONUS: f64 = 10.0;
        let is_hard = self.is_stiff || attempt.rates.has_switches();
        let coarsest = (attempt.care.linear_steps * if is_hard { 1.0 } else { SMOOTH_BONUS }).recip();
        attempt.span
            * if self.is_stiff {
                coarsest
            } else {
                coarsest.min(FINEST * libm::pow(1.5, self.linear_run.into()))
            }
    }
}

fn cut(refusal: Refusal) -> f64 {
    match refusal {
        Refusal::Inaccurate(stretch) if stretch < 1.0 => stretch.max(SHARPEST_CUT),
        _ => AFTER_ESCAPE,
    }
}

/// A length of at most `wanted` that divides what remains evenly. It is a multiple of the span's
/// last place, so that the steps sum to the span exactly.
fn even_share(remaining: f64, wanted: f64, span: f64) -> f64 {
    if wanted >= remaining {
        return remaining;
    }
    let unit = span.next_up() - span;
    (remaining / (remaining / wanted).ceil() / unit).floor().max(1.0) * unit
}

/// About half of a length, unless that is too short to help.
pub fn halved(length: f64, span: f64) -> Option<f64> {
    const SHORTEST_HALF: f64 = 1e-9;
    (length > SHORTEST_HALF * span).then(|| even_share(length, length / 2.0, span))
}

/// Whether some state forgets its start much faster than it moves.
fn looks_stiff(attempt: &Attempt, Enclosed { step, .. }: &Enclosed) -> bool {
    /// The share of its start that a stiff state forgets in one step.
    const FORGETFUL: f64 = 0.15;
    const MUCH_FASTER: f64 = 10.0;
    (0..step.ranges.len()).any(|i| {
        let forgotten = 1.0 - step.slopes(i)[i];
        let moved = (step.centers[i] - step.anchor[i]).abs() / attempt.unknowns[i].magnitude();
        forgotten > FORGETFUL || forgotten > MUCH_FASTER * moved
    })
}
