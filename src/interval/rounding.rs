//! Enclosures of single floating-point operations.
//!
//! Each recovers the sign of its rounding error, so an exact result stays a point. That keeps
//! `sqrt(1 - x^2)` defined on `[-1, 1]`, and a tiny set far from the origin at its true width.

use std::ops::RangeInclusive;

use super::Interval;

/// Below this size an error term may itself underflow.
const UNDERFLOW: f64 = 1e-290;

/// `a·b + c` with one rounding. The `fma` of MinGW's C library rounds twice, so `libm` stands in there.
#[inline(always)]
pub fn fused_multiply_add(a: f64, b: f64, c: f64) -> f64 {
    if cfg!(all(windows, target_env = "gnu")) { libm::fma(a, b, c) } else { a.mul_add(b, c) }
}

/// Encloses `rounded + error`. An overflow makes `error` NaN, which widens both ends. `rounded` is
/// never NaN: no interval has a NaN, a lower end of `+∞` or an upper end of `−∞`.
///
/// The sign of an error is as good as random, so the neighbours are found without branches: just
/// over half a unit in the last place rounds to the next number.
#[inline(always)]
fn bracket(rounded: f64, error: f64) -> Interval {
    const OVER_HALF_A_UNIT: f64 = f64::EPSILON / 2.0 * (1.0 + f64::EPSILON);
    const SMALLEST: f64 = f64::from_bits(1);
    let nudge = rounded.abs() * OVER_HALF_A_UNIT + SMALLEST;
    let masked = |is_needed: bool| f64::from_bits(nudge.to_bits() & u64::from(is_needed).wrapping_neg());
    let is_lost = error.is_nan();
    let (lower, upper) =
        (rounded - masked((error < 0.0) | is_lost), rounded + masked((error > 0.0) | is_lost));
    // An infinity less itself is NaN, which loses the comparison.
    Interval {
        lower: if lower < f64::MAX { lower } else { f64::MAX },
        upper: if upper > f64::MIN { upper } else { f64::MIN },
    }
}

/// Encloses a result near zero whose sign is known.
fn underflowed(rounded: f64) -> Interval {
    Interval::new(0.0, (2.0 * UNDERFLOW).copysign(rounded))
}

#[inline(always)]
pub fn sum(a: f64, b: f64) -> Interval {
    // Knuth's two-sum.
    let rounded = a + b;
    let b_part = rounded - a;
    bracket(rounded, (a - (rounded - b_part)) + (b - b_part))
}

#[inline(always)]
pub fn product(a: f64, b: f64) -> Interval {
    let rounded = a * b;
    if (UNDERFLOW..=f64::MAX).contains(&rounded.abs()) {
        bracket(rounded, fused_multiply_add(a, b, -rounded))
    } else if a == 0.0 || b == 0.0 {
        Interval::ZERO
    } else if rounded.abs() < UNDERFLOW {
        underflowed(rounded)
    } else {
        bracket(rounded, f64::NAN)
    }
}

/// At most one operand is infinite, and `b` is not zero.
#[inline(always)]
pub fn quotient(a: f64, b: f64) -> Interval {
    let rounded = a / b;
    if a == 0.0 {
        Interval::ZERO
    } else if rounded.abs() < UNDERFLOW {
        underflowed(rounded)
    } else if a.abs() < UNDERFLOW || rounded.is_infinite() {
        bracket(rounded, f64::NAN)
    } else {
        bracket(rounded, fused_multiply_add(-rounded, b, a) * b.signum())
    }
}

pub fn square_root(a: f64) -> Interval {
    let rounded = a.sqrt();
    let is_tiny = a != 0.0 && a < UNDERFLOW;
    bracket(rounded, if is_tiny { f64::NAN } else { fused_multiply_add(-rounded, rounded, a) })
}

/// Encloses the true value of a `libm` function, which errs by less than three units in the last
/// place. The enclosure never crosses zero, because those functions get the sign right.
#[inline]
pub fn library(rounded: f64) -> Interval {
    if rounded.is_nan() {
        return Interval::ENTIRE;
    }
    // The numbers of one sign are in the order of their bits.
    let (bits, infinite) = (rounded.abs().to_bits(), f64::INFINITY.to_bits());
    let size = Interval {
        lower: f64::from_bits(bits.saturating_sub(3)),
        upper: f64::from_bits((bits + 3).min(infinite)),
    };
    if rounded.is_sign_positive() { size } else { -size }
}

/// Encloses `base` to the power `exponent`.
pub fn power(base: f64, exponent: f64) -> Interval {
    /// From here on `libm::pow` takes a short cut that can err by hundreds of units.
    const HUGE_EXPONENT: f64 = (1 << 30) as f64;
    /// Here a few products are as tight as `libm::pow`, and far quicker.
    const MODERATE: RangeInclusive<f64> = 1e-50..=1e50;
    if MODERATE.contains(&base.abs()) {
        match exponent {
            0.5 if base > 0.0 => return square_root(base),
            1.0 | 3.0 | 4.0 => {
                return (1..exponent as usize)
                    .fold(Interval::point(base), |power, _| power * Interval::point(base));
            }
            _ => {}
        }
    }
    let rounded = libm::pow(base, exponent);
    if exponent.abs() < HUGE_EXPONENT || base == 0.0 || !base.is_finite() || rounded.is_nan() {
        return library(rounded);
    }
    let size = (Interval::point(exponent) * library(libm::log(base.abs()))).exp();
    if rounded.is_sign_positive() { size } else { -size }
}
