//! Enclosures of single floating-point operations.
//!
//! Each recovers the sign of its rounding error, so an exact result stays a point. That keeps
//! `sqrt(1 - x^2)` defined on `[-1, 1]`, and a tiny set far from the origin at its true width.

use super::Interval;

/// Below this size an error term may itself underflow.
const UNDERFLOW: f64 = 1e-290;

/// Encloses `rounded + error`. An overflow makes `error` NaN, which widens both ends.
fn bracket(rounded: f64, error: f64) -> Interval {
    Interval {
        lower: if error >= 0.0 { rounded } else { rounded.next_down() },
        upper: if error <= 0.0 { rounded } else { rounded.next_up() },
    }
}

/// Encloses a result near zero whose sign is known.
fn underflowed(rounded: f64) -> Interval {
    Interval::new(0.0, (2.0 * UNDERFLOW).copysign(rounded))
}

pub fn sum(a: f64, b: f64) -> Interval {
    // Knuth's two-sum.
    let rounded = a + b;
    let b_part = rounded - a;
    bracket(rounded, (a - (rounded - b_part)) + (b - b_part))
}

pub fn product(a: f64, b: f64) -> Interval {
    let rounded = a * b;
    if a == 0.0 || b == 0.0 {
        Interval::ZERO
    } else if rounded.abs() < UNDERFLOW {
        underflowed(rounded)
    } else if rounded.is_infinite() {
        bracket(rounded, f64::NAN)
    } else {
        bracket(rounded, a.mul_add(b, -rounded))
    }
}

pub fn quotient(a: f64, b: f64) -> Interval {
    let rounded = a / b;
    if a == 0.0 {
        Interval::ZERO
    } else if rounded.is_nan() {
        Interval::ENTIRE
    } else if rounded.abs() < UNDERFLOW {
        underflowed(rounded)
    } else if a.abs() < UNDERFLOW || rounded.is_infinite() {
        bracket(rounded, f64::NAN)
    } else {
        bracket(rounded, (-rounded).mul_add(b, a) * b.signum())
    }
}

pub fn square_root(a: f64) -> Interval {
    let rounded = a.sqrt();
    let is_tiny = a != 0.0 && a < UNDERFLOW;
    bracket(rounded, if is_tiny { f64::NAN } else { (-rounded).mul_add(rounded, a) })
}

/// Encloses the true value of a `libm` function, which errs by less than three units in the last
/// place. The enclosure never crosses zero, because those functions get the sign right.
pub fn library(rounded: f64) -> Interval {
    let (mut lower, mut upper) = (rounded, rounded);
    for _ in 0..3 {
        (lower, upper) = (lower.next_down(), upper.next_up());
    }
    if rounded.is_sign_positive() {
        Interval { lower: lower.max(0.0), upper }
    } else {
        Interval { lower, upper: upper.min(0.0) }
    }
}
