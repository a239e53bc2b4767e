//! Outward-rounded interval arithmetic.

mod elementary;
mod inverse;
mod rounding;
#[cfg(test)]
mod tests;

use std::ops::{Add, Mul, Neg, Sub};

pub(crate) use rounding::fused_multiply_add;

/// A closed interval `[lower, upper]` of real numbers.
///
/// It is never empty or inverted. An infinite end means that it has no bound on that side, and a
/// NaN in any computation gives the whole line, since nothing is then known.
///
/// ```
/// let bounds = zonoscope::Interval::new(1.0, 3.0);
/// assert_eq!((bounds.midpoint(), bounds.radius()), (2.0, 1.0));
/// assert!(bounds.contains(3.0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    lower: f64,
    upper: f64,
}

impl Interval {
    pub(crate) const ZERO: Self = Self::point(0.0);
    pub(crate) const ONE: Self = Self::point(1.0);
    pub(crate) const UNIT: Self = Self { lower: -1.0, upper: 1.0 };
    pub(crate) const ENTIRE: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub(crate) const NON_NEGATIVE: Self = Self { lower: 0.0, upper: f64::INFINITY };

    /// The interval between two numbers, given in either order.
    #[inline]
    pub fn new(a: f64, b: f64) -> Self {
        if a < b {
            Self { lower: a, upper: b }
        } else if b < a {
            Self { lower: b, upper: a }
        } else if a == b {
            Self::point(a)
        } else {
            Self::ENTIRE
        }
    }

    /// An infinity stands for a number too large to hold.
    #[inline(always)]
    pub(crate) const fn point(value: f64) -> Self {
        if value.is_finite() { Self { lower: value, upper: value } } else { Self::beyond_numbers(value) }
    }

    pub(crate) const fn at_least(lower: f64) -> Self {
        Self { lower: Self::point(lower).lower, upper: f64::INFINITY }
    }

    #[cold]
    const fn beyond_numbers(value: f64) -> Self {
        Self {
            lower: if value > 0.0 { f64::MAX } else { f64::NEG_INFINITY },
            upper: if value < 0.0 { f64::MIN } else { f64::INFINITY },
        }
    }

    /// The smallest element.
    pub fn lower(self) -> f64 {
        self.lower
    }

    /// The largest element.
    pub fn upper(self) -> f64 {
        self.upper
    }

    /// The middle, rounded to nearest.
    pub fn midpoint(self) -> f64 {
        self.lower.midpoint(self.upper)
    }

    /// The half-width, rounded so that `midpoint ± radius` covers the interval.
    pub fn radius(self) -> f64 {
        (self - Self::point(self.midpoint())).magnitude()
    }

    /// Whether `value` lies in the interval, ends included.
    pub fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    /// `upper − lower`, rounded to nearest.
    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// The largest absolute value.
    pub(crate) fn magnitude(self) -> f64 {
        self.lower.abs().max(self.upper.abs())
    }

    pub(crate) fn is_finite(self) -> bool {
        self.lower.is_finite() && self.upper.is_finite()
    }

    /// The interval widened by `margin` on both sides.
    pub(crate) fn widened(self, margin: f64) -> Self {
        self + Self::new(-margin, margin)
    }

    /// Wider by a share of its own size, which for a half-line is that of its end.
    pub(crate) fn loosened(self, share: f64) -> Self {
        let size = if self.is_finite() { self.magnitude() } else { self.finite_end().abs() };
        if share == 0.0 { self } else { self.widened(share * size) }
    }

    /// The end of a half-line, or the value of a point.
    pub(crate) fn finite_end(self) -> f64 {
        if self.lower.is_finite() { self.lower } else { self.upper }
    }

    /// A half-line as far as a quantity in `range` can go along it. A finite interval stays as it is.
    pub(crate) fn cut_to(self, range: Self) -> Self {
        if self.is_finite() { self } else { self.narrowed(range.hull(Self::point(self.finite_end()))) }
    }

    pub(crate) fn intersection(self, other: Self) -> Option<Self> {
        let (lower, upper) = (self.lower.max(other.lower), self.upper.min(other.upper));
        (lower <= upper).then_some(Self { lower, upper })
    }

    /// The part within `other`, where both are known to hold the same value. They can then be
    /// apart only if an assumption is false, which is for other code to find.
    pub(crate) fn narrowed(self, other: Self) -> Self {
        self.intersection(other).unwrap_or(self)
    }

    /// Whether every element of `other` is one of these.
    pub(crate) fn encloses(self, other: Self) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    /// Whether `other` lies inside, clear of both ends.
    pub(crate) fn surrounds(self, other: Self) -> bool {
        self.lower < other.lower && other.upper < self.upper
    }

    /// The smallest interval that contains both.
    pub(crate) fn hull(self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper) }
    }

    /// The element nearest to `value`.
    pub(crate) fn clamp(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// The range of `Σ weight · side`.
    pub(crate) fn dot(weights: &[f64], sides: impl Iterator<Item = Self>) -> Self {
        weights.iter().zip(sides).fold(Self::ZERO, |sum, (&weight, side)| sum + Self::point(weight) * side)
    }

    /// The quotient, or `None` if `divisor` contains zero.
    #[inline(always)]
    pub(crate) fn checked_div(self, divisor: Self) -> Option<Self> {
        if divisor.contains(0.0) {
            return None;
        }
        // With a positive divisor, the sign of each end tells which end of the divisor goes with it.
        let (dividend, size) = if divisor.lower > 0.0 { (self, divisor) } else { (-self, -divisor) };
        let for_lower = if dividend.lower >= 0.0 { size.upper } else { size.lower };
        let for_upper = if dividend.upper >= 0.0 { size.lower } else { size.upper };
        Some(Self {
            lower: rounding::quotient(dividend.lower, for_lower).lower,
            upper: rounding::quotient(dividend.upper, for_upper).upper,
        })
    }

    /// The range of `x/(x + y)` wherever that is defined, or `None` if either can be negative.
    pub(crate) fn share_beside(self, other: Self) -> Option<Self> {
        let at = |x: f64, y: f64| match Self::point(x).checked_div(Self::point(x) + Self::point(y)) {
            Some(share) if x.is_finite() => share,
            _ => Self::new(0.0, 1.0),
        };
        (self.lower >= 0.0 && other.lower >= 0.0).then(|| Self {
            lower: at(self.lower, other.upper).lower,
            upper: at(self.upper, other.lower).upper.min(1.0),
        })
    }

    /// The quotients by every element but zero, for a divisor that has zero as one of its ends.
    pub(crate) fn over_one_sided(self, divisor: Self) -> Option<Self> {
        let end = match [divisor.lower, divisor.upper] {
            [0.0, end] | [end, 0.0] => end,
            _ => return None,
        };
        let nearest = self.checked_div(Self::point(end))?;
        Some(nearest.hull(self.over_vanishing() * Self::point(end.signum())))
    }

    /// The limit of the quotient as a positive divisor tends to zero.
    pub(crate) fn over_vanishing(self) -> Self {
        let end = |x: f64| if x == 0.0 { Self::ZERO } else { Self::point(f64::INFINITY.copysign(x)) };
        end(self.lower).hull(end(self.upper))
    }

    /// The hull of the whole numbers in the interval, if it has any.
    pub(crate) fn whole_numbers(self) -> Option<Self> {
        let (lower, upper) = (self.lower.ceil(), self.upper.floor());
        (lower <= upper).then_some(Self { lower, upper })
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            lower: rounding::sum(self.lower, other.lower).lower,
            upper: rounding::sum(self.upper, other.upper).upper,
        }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { lower: -self.upper, upper: -self.lower }
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // The signs tell which corners hold the ends, unless both factors straddle zero.
        let straddles = |side: Self| side.lower < 0.0 && side.upper > 0.0;
        let (signed, other) = if straddles(self) { (other, self) } else { (self, other) };
        if straddles(signed) {
            let ([a, b], [c, d]) = ([self.lower, self.upper], [signed.lower, signed.upper]);
            return Self {
                lower: rounding::product(a, d).lower.min(rounding::product(b, c).lower),
                upper: rounding::product(a, c).upper.max(rounding::product(b, d).upper),
            };
        }
        let (size, other) = if signed.lower >= 0.0 { (signed, other) } else { (-signed, -other) };
        let for_lower = if other.lower >= 0.0 { size.lower } else { size.upper };
        let for_upper = if other.upper >= 0.0 { size.upper } else { size.lower };
        Self {
            lower: rounding::product(for_lower, other.lower).lower,
            upper: rounding::product(for_upper, other.upper).upper,
        }
    }
}
