//! Backward steps of the contractor.
//!
//! Each `x.where_…(y)` encloses the part of `x` that the function maps into `y`, and is `None`
//! only if there is no such part.

use std::f64::consts::{FRAC_PI_2, PI};

use super::Interval;

/// `n·π`, enclosed.
fn half_turns(n: f64) -> Interval {
    Interval::point(n) * Interval::PI
}

impl Interval {
    /// The hull of the parts of `self` that lie in any of `pieces`.
    pub(crate) fn within_any(self, pieces: impl IntoIterator<Item = Self>) -> Option<Self> {
        pieces.into_iter().filter_map(|piece| self.intersection(piece)).reduce(Self::hull)
    }

    /// Applies the branches of a periodic inverse. Branch `n` covers `(n ± ½)·π` or `[n, n+1]·π`.
    fn within_branches(self, branch: impl Fn(f64) -> Self) -> Option<Self> {
        const MOST_BRANCHES: f64 = 16.0;
        if self.width() > MOST_BRANCHES * PI || self.magnitude() > 1e12 {
            return Some(self);
        }
        let (first, last) = ((self.lower / PI).floor() as i64, (self.upper / PI).ceil() as i64);
        self.within_any((first - 1..=last).map(|n| branch(n as f64)))
    }

    pub(crate) fn where_sin(self, value: Self) -> Option<Self> {
        let angle = value.intersection(Self::UNIT)?.monotone(libm::asin);
        self.within_branches(|n| half_turns(n) + if n % 2.0 == 0.0 { angle } else { -angle })
    }

    pub(crate) fn where_cos(self, value: Self) -> Option<Self> {
        let angle = value.intersection(Self::UNIT)?.monotone(libm::acos);
        self.within_branches(
            |n| {
                if n % 2.0 == 0.0 { half_turns(n) + angle } else { half_turns(n + 1.0) - angle }
            },
        )
    }

    pub(crate) fn where_tan(self, value: Self) -> Option<Self> {
        self.within_branches(|n| half_turns(n) + value.atan())
    }

    pub(crate) fn where_atan(self, value: Self) -> Option<Self> {
        let end = |angle: f64| {
            if angle.abs() < FRAC_PI_2 { libm::tan(angle) } else { f64::INFINITY.copysign(angle) }
        };
        self.intersection(value.monotone(end))
    }

    pub(crate) fn where_tanh(self, value: Self) -> Option<Self> {
        self.intersection(value.intersection(Self::UNIT)?.monotone(libm::atanh))
    }

    pub(crate) fn where_exp(self, value: Self) -> Option<Self> {
        self.intersection(value.intersection(Self::NON_NEGATIVE)?.monotone(libm::log))
    }

    pub(crate) fn where_abs(self, value: Self) -> Option<Self> {
        let size = value.intersection(Self::NON_NEGATIVE)?;
        self.within_any([size, -size])
    }

    /// Where `self · factor` can lie in `value`.
    pub(crate) fn where_product(self, factor: Self, value: Self) -> Option<Self> {
        if let Some(quotient) = value.checked_div(factor) {
            return self.intersection(quotient);
        }
        if value.contains(0.0) {
            return Some(self);
        }
        // The factor reaches zero but the product does not: each side of zero gives a half-line.
        let least = Self::point(value.clamp(0.0));
        self.within_any([factor.lower, factor.upper].into_iter().filter_map(|end| {
            let start = least.checked_div(Self::point(end))?;
            Some(start.hull(Self::point(f64::INFINITY.copysign(least.lower * end))))
        }))
    }

    /// Where `self` to the power `exponent` can lie in `value`.
    pub(crate) fn where_power(self, exponent: Self, value: Self) -> Option<Self> {
        let Some(reciprocal) = Self::ONE.checked_div(exponent) else { return Some(self) };
        let root = |power: Self| {
            let power = power.intersection(Self::NON_NEGATIVE)?;
            Some(power.pow(reciprocal).unwrap_or(Self::NON_NEGATIVE))
        };
        let negative_root = exponent.whole_numbers().and_then(|whole| match whole.as_integer() {
            Some(only) if only % 2.0 == 0.0 => root(value),
            Some(_) => root(-value),
            None => root(value.abs()),
        });
        self.within_any(root(value).into_iter().chain(negative_root.map(|size| -size)))
    }

    /// Where an increasing function, given by its range, can lie in `value`. Each end is bisected.
    pub(crate) fn where_increasing(self, range: impl Fn(Self) -> Self, value: Self) -> Option<Self> {
        const HALVINGS: usize = 30;
        range(self).intersection(value)?;
        let end = |mut outside: f64, mut inside: f64| {
            for _ in 0..HALVINGS {
                let middle = outside.midpoint(inside);
                let is_excluded = range(Self::new(outside, middle)).intersection(value).is_none();
                *if is_excluded { &mut outside } else { &mut inside } = middle;
            }
            outside
        };
        let ends = || Self::new(end(self.lower, self.upper), end(self.upper, self.lower));
        Some(if self.is_finite() { ends() } else { self })
    }

    /// Where the smaller of `self` and `other` can lie in `value`.
    pub(crate) fn where_min(self, other: Self, value: Self) -> Option<Self> {
        let upper = if other.lower > value.upper { value.upper } else { f64::INFINITY };
        self.intersection(Self { lower: value.lower, upper })
    }
}
