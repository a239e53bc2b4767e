//! A step by the Taylor series in time: the polynomial is relaxed, and its remainder is bounded
//! over a box that holds the whole step. It is accurate and quick, but needs smooth rates.
//!
//! ```text
//! x(h) ∈ Σₖ₌₀ⁿ hᵏ/k!·x⁽ᵏ⁾(0) + hⁿ⁺¹/(n + 1)!·x⁽ⁿ⁺¹⁾(D),    where X + [0, h]·f(D) lies inside D
//! ```

use super::trial_step::{EnclosedStep, Rejection, TrialStep, inflated, reinflated};
use super::tuning::TUNING;
use crate::interval::Interval;
use crate::model::{Detail, Function, Region, Series};

impl TrialStep<'_> {
    /// `error_rates` holds how fast the relaxation's error grew in the last step.
    pub fn series_step(&self, series: &Series, error_rates: &[f64]) -> Result<EnclosedStep, Rejection> {
        let tube = a_priori_enclosure(self.rates, self.known, self.unknowns, self.first_rates, self.length)
            .ok_or(Rejection::NoEnclosure)?;
        let known = [self.known, &[self.length]].concat();
        let remainders = remainders(series, &tube, &known).ok_or(Rejection::NotSmooth)?;

        let share = self.length / self.span;
        let excess = |i: usize| {
            let allowed = share
                * (self.tolerances.series_error * self.unknowns[i].radius()
                    + TUNING.series_precision * self.size(&tube, i));
            remainders[i].radius()
                / (allowed + TUNING.series_beside_relaxation * error_rates[i] * self.length)
        };
        let excess = (0..remainders.len()).map(excess).fold(0.0, f64::max);
        let growth_factor = TUNING.safety_factor * excess.sqrt().sqrt().recip();
        if excess > 1.0 && share > TUNING.accurate_step {
            return Err(Rejection::Inaccurate(growth_factor));
        }

        let detail = Detail {
            most_atoms: self.rates.curved_count().min(TUNING.series_atoms),
            has_cuts: false,
            attributes_errors: self.tolerances.attributes_errors,
        };
        let region = Region { sides: self.unknowns, shape: Some(self.shape) };
        let mut step = series
            .polynomial
            .relax(0..remainders.len(), region, &known, detail)
            .map_err(|_| Rejection::NotSmooth)?;
        let errors = (0..remainders.len()).map(|i| step.error(i)).collect();
        for (i, &remainder) in remainders.iter().enumerate() {
            let center = (Interval::point(step.centers[i]) + remainder).widened(step.slacks[i]);
            (step.centers[i], step.slacks[i]) = (center.midpoint(), center.radius());
            step.ranges[i] = (step.ranges[i] + remainder).narrowed(tube[i]);
        }
        Ok(EnclosedStep {
            step,
            tube,
            errors,
            growth_factor: if share > TUNING.accurate_step { growth_factor } else { growth_factor.max(1.5) },
        })
    }
}

/// Lagrange's remainder for each state: the next coefficient over the tube, times `hⁿ⁺¹`. The length `h` is
/// the last of the known values.
pub fn remainders(series: &Series, tube: &[Interval], known: &[f64]) -> Option<Vec<Interval>> {
    let length = Interval::point(*known.last()?);
    let factor = (0..series.degree).fold(length, |power, _| power * length);
    let mut remainders = series.remainder.enclose_all(tube, known)?;
    remainders.iter_mut().for_each(|remainder| *remainder = factor * *remainder);
    Some(remainders)
}

/// A box `D` around a whole step from the box `start`, for which `X + [0, h]·f(D)` lies strictly inside `D`.
/// No solution can then reach its edge, even where solutions are not unique. The time is the last unknown.
pub fn a_priori_enclosure(
    rates: &Function,
    known: &[f64],
    start: &[Interval],
    first_rates: &[Interval],
    length: f64,
) -> Option<Vec<Interval>> {
    let (lasting, mut tube) = (Interval::new(0.0, length), start.to_vec());
    tube.last_mut().into_iter().for_each(|time| *time = *time + lasting);
    let mut guess: Vec<Interval> =
        first_rates.iter().zip(start).map(|(&rate, &side)| inflated(lasting * rate, side)).collect();
    for _ in 0..TUNING.series_tries {
        guess.iter().enumerate().for_each(|(i, &shift)| tube[i] = start[i] + shift);
        let mut shifts = rates.enclose_all(&tube, known)?;
        shifts.iter_mut().for_each(|shift| *shift = lasting * *shift);
        if guess.iter().zip(&shifts).all(|(guess, shift)| guess.surrounds(*shift)) {
            shifts.iter().enumerate().for_each(|(i, &shift)| tube[i] = start[i] + shift);
            return Some(tube);
        }
        (0..shifts.len()).for_each(|i| guess[i] = reinflated(guess[i], shifts[i], start[i]));
    }
    None
}
