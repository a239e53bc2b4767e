//! Bounds each state after a step by a scalar linear equation that no solution can cross.
//!
//! Let `x̄` be a face of a state's side, `r` the most that its rate is on that face within the step's tube, and
//! `a` a bound on the slope of that rate by the state itself. By Müller's comparison theorem,
//!
//! ```text
//! x(h) ≤ x̄ + r·(e^{ah} − 1)/a
//! ```
//!
//! with the upper bound for `a` if `r > 0`, and else the lower. This is exact for growth and decay at an uncertain
//! rate, however wide the box, whereas a polynomial in that rate soon loses even the state's sign.

use crate::interval::Interval;
use crate::model::Function;

/// One step of smooth rates, from the box `start` and within `tube`.
pub struct Comparison<'a> {
    rates: &'a Function,
    known: &'a [f64],
    start: &'a [Interval],
    tube: Vec<Interval>,
    length: Interval,
    /// Of each rate by its own state, over the tube.
    slopes: Vec<Option<Interval>>,
}

impl<'a> Comparison<'a> {
    pub fn new(
        rates: &'a Function,
        known: &'a [f64],
        start: &'a [Interval],
        tube: &[Interval],
        length: f64,
    ) -> Self {
        let mut slopes = vec![Some(Interval::ZERO); rates.equation_count()];
        rates
            .enclose_slopes(tube, known)
            .filter(|(i, j, _)| i == j)
            .for_each(|(i, _, slope)| slopes[i] = slope);
        Self { rates, known, start, tube: tube.to_vec(), length: Interval::point(length), slopes }
    }

    /// The range of a state at the end of the step.
    pub fn end(&mut self, state: usize) -> Interval {
        let whole = self.tube[state];
        let [lower, upper] =
            [(self.start[state].lower(), -1.0), (self.start[state].upper(), 1.0)].map(|(face, sign)| {
                self.tube[state] = Interval::point(face);
                self.moved(state, sign).map_or(Interval::ENTIRE, |shift| Interval::point(face) + shift)
            });
        self.tube[state] = whole;
        Interval::new(lower.lower(), upper.upper())
    }

    /// How far the face that is now in the tube moves. `sign` points outward.
    fn moved(&self, state: usize, sign: f64) -> Option<Interval> {
        let (rates, slope) = (self.rates.enclose_all(&self.tube, self.known)?[state], self.slopes[state]?);
        let rate = if sign > 0.0 { rates.upper() } else { rates.lower() };
        let exponent =
            self.length * Interval::point(if sign * rate > 0.0 { slope.upper() } else { slope.lower() });
        // `(eᶻ − 1)/z` is the mean of the exponential between 0 and `z`.
        let near_zero = || exponent.hull(Interval::ZERO).exp();
        let mean = Some(exponent)
            .filter(|z| z.magnitude() > 1e-6)
            .and_then(|z| (z.exp() - Interval::ONE).checked_div(z))
            .unwrap_or_else(near_zero);
        Some(Interval::point(rate) * self.length * mean)
    }
}
