//! Elementary functions of intervals. `None` means undefined somewhere on the interval.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Interval, rounding};

impl Interval {
    pub(crate) const PI: Self = Self { lower: PI, upper: PI.next_up() };

    /// The range of a monotone `libm` function.
    pub(crate) fn monotone(self, function: impl Fn(f64) -> f64) -> Self {
        let first = rounding::library(function(self.lower));
        if self.lower == self.upper { first } else { first.hull(rounding::library(function(self.upper))) }
    }

    /// The range of an operation that takes its extremes at the ends of its operands.
    fn over_corners(self, other: Self, operation: impl Fn(f64, f64) -> Self) -> Self {
        let against = |a| {
            let first = operation(a, other.lower);
            if other.lower == other.upper { first } else { first.hull(operation(a, other.upper)) }
        };
        let first = against(self.lower);
        if self.lower == self.upper { first } else { first.hull(against(self.upper)) }
    }

    /// Whether the interval may contain `phase + n·period` for an integer `n`.
    fn may_meet(self, phase: f64, period: f64) -> bool {
        let doubt = 4.0 * f64::EPSILON * (self.magnitude() + PI) / period;
        ((self.lower - phase) / period - doubt).ceil() <= (self.upper - phase) / period + doubt
    }

    /// The range of a sine wave whose crest is at `crest`.
    fn wave(self, function: fn(f64) -> f64, crest: f64) -> Self {
        if self.width() >= TAU || !self.is_finite() {
            return Self::UNIT;
        }
        let ends = self.monotone(function);
        Self {
            lower: if self.may_meet(crest + PI, TAU) { -1.0 } else { ends.lower.max(-1.0) },
            upper: if self.may_meet(crest, TAU) { 1.0 } else { ends.upper.min(1.0) },
        }
    }

    pub(crate) fn sin(self) -> Self {
        self.wave(libm::sin, FRAC_PI_2)
    }

    pub(crate) fn cos(self) -> Self {
        self.wave(libm::cos, 0.0)
    }

    pub(crate) fn tan(self) -> Option<Self> {
        (self.is_finite() && !self.may_meet(FRAC_PI_2, PI)).then(|| self.monotone(libm::tan))
    }

    pub(crate) fn atan(self) -> Self {
        self.monotone(libm::atan)
    }

    pub(crate) fn tanh(self) -> Self {
        let range = self.monotone(libm::tanh);
        Self { lower: range.lower.max(-1.0), upper: range.upper.min(1.0) }
    }

    /// The range of a `libm` function whose stated error is too close to three units to trust.
    fn monotone_loosely(self, function: impl Fn(f64) -> f64) -> Self {
        self.monotone(function) * Self::new(1.0 - 4.0 * f64::EPSILON, 1.0 + 4.0 * f64::EPSILON)
    }

    pub(crate) fn sinh(self) -> Self {
        self.monotone_loosely(libm::sinh)
    }

    pub(crate) fn cosh(self) -> Self {
        self.abs().monotone_loosely(libm::cosh).max(Self::ONE)
    }

    pub(crate) fn asinh(self) -> Self {
        self.monotone_loosely(libm::asinh)
    }

    pub(crate) fn atanh(self) -> Option<Self> {
        Self::UNIT.surrounds(self).then(|| self.monotone_loosely(libm::atanh))
    }

    pub(crate) fn erf(self) -> Self {
        self.monotone_loosely(libm::erf).narrowed(Self::UNIT)
    }

    pub(crate) fn erfc(self) -> Self {
        self.monotone_loosely(libm::erfc).narrowed(Self::new(0.0, 2.0))
    }

    pub(crate) fn expm1(self) -> Self {
        self.monotone(libm::expm1).max(-Self::ONE)
    }

    /// `(eˣ − 1)/x`, which rises with `x` and is 1 at zero.
    pub(crate) fn exprel(self) -> Self {
        self.rising(|x| match x.magnitude() < f64::EPSILON {
            true => Some(Self::ONE.widened(f64::EPSILON)),
            false => x.expm1().checked_div(x),
        })
    }

    /// Its derivative `(eˣ − exprel x)/x`, which rises too. Near zero that cancels, and the series takes over.
    pub(crate) fn exprel_slope(self) -> Self {
        const SERIES: [f64; 6] = [1.0 / 840.0, 1.0 / 144.0, 1.0 / 30.0, 1.0 / 8.0, 1.0 / 3.0, 1.0 / 2.0];
        const SERIES_ERROR: f64 = 1e-15;
        self.rising(|x| match x.magnitude() < 0.01 {
            true => {
                let sum = SERIES.into_iter().fold(Self::ZERO, |sum, term| sum * x + Self::point(term));
                Some(sum.widened(SERIES_ERROR))
            }
            false => (x.exp() - x.exprel()).checked_div(x),
        })
    }

    /// The range of a positive and rising function, from its enclosures at single points.
    fn rising(self, at: impl Fn(Self) -> Option<Self>) -> Self {
        let at = |x: f64| Self::NON_NEGATIVE.narrowed(at(Self::point(x)).unwrap_or(Self::ENTIRE));
        let first = at(self.lower);
        if self.lower == self.upper { first } else { Self::new(first.lower, at(self.upper).upper) }
    }

    pub(crate) fn log1p(self) -> Option<Self> {
        (self.lower > -1.0).then(|| self.monotone(libm::log1p))
    }

    pub(crate) fn floor(self) -> Self {
        Self { lower: self.lower.floor(), upper: self.upper.floor() }
    }

    /// The inverse of `cosh` on the part from 1 on, or `None` if there is no such part.
    pub(crate) fn acosh(self) -> Option<Self> {
        Some(self.intersection(Self::new(1.0, f64::INFINITY))?.monotone_loosely(libm::acosh))
    }

    pub(crate) fn hypot(self, other: Self) -> Self {
        let (x, y) = (self.abs(), other.abs());
        rounding::library(libm::hypot(x.lower, y.lower))
            .hull(rounding::library(libm::hypot(x.upper, y.upper)))
    }

    /// Whether the box of `self` upward and `x` across meets the cut of `atan2`, or its origin.
    pub(crate) fn meets_cut(self, x: Self) -> bool {
        self.contains(0.0) && x.lower <= 0.0 && (self.lower < 0.0 || x.upper >= 0.0)
    }

    /// The angle in `(−π, π]` of the points `(x, self)`.
    pub(crate) fn atan2(self, x: Self) -> Self {
        if self.meets_cut(x) {
            return Self::PI.hull(-Self::PI);
        }
        // Adding zero turns −0 into 0, which lies above the cut.
        self.over_corners(x, |y, x| rounding::library(libm::atan2(y + 0.0, x)))
    }

    pub(crate) fn exp(self) -> Self {
        self.monotone(libm::exp)
    }

    pub(crate) fn ln(self) -> Option<Self> {
        (self.lower > 0.0).then(|| self.monotone(libm::log))
    }

    /// The logarithms of the positive elements. Where there are none, any interval holds them.
    pub(crate) fn positive_ln(self) -> Self {
        let end = |x: f64| Self::point(x).ln().unwrap_or(Self::ENTIRE);
        Self { lower: end(self.lower).lower, upper: end(self.upper).upper }
    }

    pub(crate) fn sqrt(self) -> Option<Self> {
        (self.lower >= 0.0).then(|| rounding::square_root(self.lower).hull(rounding::square_root(self.upper)))
    }

    pub(crate) fn abs(self) -> Self {
        Self { lower: self.clamp(0.0).abs(), upper: self.magnitude() }
    }

    pub(crate) fn min(self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.min(other.upper) }
    }

    pub(crate) fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }

    /// The range of the unit step, which is 1 from zero on.
    pub(crate) fn step(self) -> Self {
        Self { lower: f64::from(self.lower >= 0.0), upper: f64::from(self.upper >= 0.0) }
    }

    pub(crate) fn square(self) -> Self {
        self.abs() * self.abs()
    }

    /// `self` to the power `exponent`. A negative base goes with the whole exponents alone.
    pub(crate) fn pow(self, exponent: Self) -> Option<Self> {
        let power = rounding::power;
        if self.contains(0.0) && exponent.lower < 0.0 {
            return None;
        }
        match exponent.as_integer() {
            Some(0.0) => Some(Self::ONE),
            Some(2.0) => Some(self.square()),
            Some(whole) if whole % 2.0 == 0.0 => Some(self.abs().over_corners(exponent, power)),
            None if self.lower < 0.0 => {
                let (whole, negative) = (exponent.whole_numbers()?, self.min(Self::ZERO));
                let size = negative.abs().over_corners(whole, power);
                let of_negative =
                    whole.as_integer().map_or(Some(size.hull(-size)), |_| negative.pow(whole))?;
                let rest = self.intersection(Self::NON_NEGATIVE);
                Some(rest.map_or(of_negative, |rest| rest.over_corners(exponent, power).hull(of_negative)))
            }
            _ => Some(self.over_corners(exponent, power)),
        }
    }

    /// The limit of `x` to the power `self` as a positive `x` tends to zero.
    pub(crate) fn power_of_vanishing(self) -> Self {
        let end = |exponent: f64| Self::point(libm::pow(0.0, exponent));
        end(self.lower).hull(end(self.upper))
    }

    /// The only element, if there is just one and it is whole.
    pub(crate) fn as_integer(self) -> Option<f64> {
        (self.lower == self.upper && self.lower.fract() == 0.0).then_some(self.lower)
    }
}
