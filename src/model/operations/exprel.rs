//! The relative exponential, and its slope. Their derivatives are positive and rise:
//!
//! ```text
//! exprel x = (eˣ − 1)/x,    exprel⁽ᵏ⁾ x = ∫₀¹ sᵏ·eˢˣ ds
//! ```

use super::Factor::Times;
use super::curves::{Entry, reciprocal};
use super::{Binary, Unary};
use crate::interval::Interval;

pub(super) const EXPREL: Entry = Entry {
    value: |x| match x {
        0.0 => 1.0,
        f64::INFINITY => x,
        _ => libm::expm1(x) / x,
    },
    range: |x| Some(x.exprel()),
    domain: Interval::ENTIRE,
    slope: |tape, x, _| Times(tape.unary(Unary::ExprelSlope, x)),
    // Below zero, `1/(1 − x) ≤ exprel x ≤ −1/x`.
    inverse: |x, value| {
        let inverse = reciprocal(value.intersection(Interval::NON_NEGATIVE)?);
        let upper = if value.upper() < 1.0 { (Interval::ONE - inverse).upper() } else { f64::INFINITY };
        x.intersection(Interval::at_least(-inverse.upper()))?.intersection(-Interval::at_least(-upper))
    },
    turns: |x, slope, visit| visit(where_slope(x, slope)),
    // The exponential under the integral is at most its chord.
    third_derivative: |x| {
        let far_below = if x.upper() < -1.0 { 6.0 / x.upper().max(-1e70).powi(4) } else { f64::INFINITY };
        Some((0.05 + 0.2 * libm::exp(x.upper())).min(far_below))
    },
};

pub(super) const EXPREL_SLOPE: Entry = Entry {
    value: |x| Interval::point(x).exprel_slope().midpoint(),
    range: |x| Some(x.exprel_slope()),
    domain: Interval::ENTIRE,
    slope: |tape, x, value| {
        let (exponential, twice) = (tape.unary(Unary::Exp, x), tape.binary(Binary::Add, value, value));
        let difference = tape.binary(Binary::Subtract, exponential, twice);
        Times(tape.binary(Binary::Divide, difference, x))
    },
    inverse: |x, _| Some(x),
    turns: |x, _, visit| visit(x),
    third_derivative: |_| None,
};

/// A short part of `x` outside which the function does not have this slope.
fn where_slope(mut x: Interval, slope: Interval) -> Interval {
    const HALVINGS: usize = 8;
    for _ in 0..HALVINGS {
        let middle = x.midpoint();
        x = match Interval::point(middle).exprel_slope() {
            there if there.upper() < slope.lower() => Interval::new(middle, x.upper()),
            there if there.lower() > slope.upper() => Interval::new(x.lower(), middle),
            _ => break,
        };
    }
    x
}
