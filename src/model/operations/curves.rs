//! The functions of one operand.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10, PI};

use super::Factor::{Negated, Over, Times};
use super::exprel::{EXPREL, EXPREL_SLOPE};
use super::{Binary, Curve, Factor, Order, Table, around, select};
use crate::interval::Interval;
use crate::model::tape::{NodeId, Tape};

/// Everything about one function `φ`.
pub struct Entry {
    pub value: fn(f64) -> f64,
    /// `None` if the function is undefined somewhere on the interval.
    pub range: fn(Interval) -> Option<Interval>,
    pub domain: Interval,
    /// Adds `φ′(x)` to a tape, given the nodes of `x` and of `φ(x)`.
    pub slope: fn(&mut Tape, NodeId, NodeId) -> Factor,
    /// The part of the first interval that the function maps into the second.
    pub inverse: fn(Interval, Interval) -> Option<Interval>,
    /// See [`Shape::turns`](super::Shape::turns).
    pub turns: fn(Interval, Interval, &mut dyn FnMut(Interval)),
    /// See [`Shape::third_derivative`](super::Shape::third_derivative). It may be low by a rounding error.
    pub third_derivative: fn(Interval) -> Option<f64>,
}

macro_rules! register {
    ($($(#[$doc:meta])* $variant:ident => $entry:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Unary {
            $($(#[$doc])* $variant,)*
            /// One of the tape's tables, or a derivative of it.
            Table(u16, Order),
        }

        impl Unary {
            #[cfg(test)]
            pub const FORMULAS: &[Self] = &[$(Self::$variant),*];

            #[inline(always)]
            pub fn curve(self, tables: &[Table]) -> Curve<'_> {
                match self {
                    $(Self::$variant => Curve::Formula(&$entry),)*
                    Self::Table(index, order) => Curve::Table(&tables[usize::from(index)], order),
                }
            }

            /// Adds the derivative at `x` to a tape, on which `value` is the function of `x`.
            pub fn slope(self, tape: &mut Tape, x: NodeId, value: NodeId) -> Factor {
                match self {
                    $(Self::$variant => ($entry.slope)(tape, x, value),)*
                    Self::Table(index, order) => Times(tape.unary(Self::Table(index, order.next()), x)),
                }
            }
        }
    };
}

register! {
    Negate => NEGATE,
    Sin => SIN,
    Cos => COS,
    Tan => TAN,
    Asin => ASIN,
    Acos => ACOS,
    Atan => ATAN,
    Sinh => SINH,
    Cosh => COSH,
    Tanh => TANH,
    Asinh => ASINH,
    Acosh => ACOSH,
    Atanh => ATANH,
    Exp => EXP,
    Expm1 => EXPM1,
    /// `(eˣ − 1)/x`, which is 1 at zero.
    Exprel => EXPREL,
    ExprelSlope => EXPREL_SLOPE,
    Ln => LN,
    Log1p => LOG1P,
    Log2 => LOG2,
    Log10 => LOG10,
    Sqrt => SQRT,
    Erf => ERF,
    Erfc => ERFC,
    Abs => ABS,
    Step => STEP,
    Sign => SIGN,
    /// The slope of a jump at zero: nothing elsewhere, and unbounded over a range that holds zero.
    Impulse => IMPULSE,
    Floor => FLOOR,
    Ceil => CEIL,
    /// The slope of a jump at every whole number.
    ImpulseTrain => IMPULSE_TRAIN,
}

const ONE: Interval = Interval::ONE;

const NEGATE: Entry = Entry {
    value: |x| -x,
    range: |x| Some(-x),
    domain: Interval::ENTIRE,
    slope: |_, _, _| Negated,
    inverse: |x, value| x.intersection(-value),
    turns: |_, _, _| (),
    third_derivative: |_| Some(0.0),
};

const SIN: Entry = Entry {
    value: libm::sin,
    range: |x| Some(x.sin()),
    domain: Interval::ENTIRE,
    slope: |tape, x, _| Times(tape.unary(Unary::Cos, x)),
    inverse: Interval::where_sin,
    turns: |x, slope, visit| periodic(x, 0.0, 2.0, arccosine(slope), visit),
    third_derivative: |_| Some(1.0),
};

const COS: Entry = Entry {
    value: libm::cos,
    range: |x| Some(x.cos()),
    domain: Interval::ENTIRE,
    slope: |tape, x, _| {
        let sine = tape.unary(Unary::Sin, x);
        Times(tape.unary(Unary::Negate, sine))
    },
    inverse: Interval::where_cos,
    turns: |x, slope, visit| periodic(x, -0.5, 2.0, arccosine(slope), visit),
    third_derivative: |_| Some(1.0),
};

const TAN: Entry = Entry {
    value: libm::tan,
    range: Interval::tan,
    domain: Interval::ENTIRE,
    slope: |tape, _, value| Times(one_and_square(tape, Binary::Add, value)),
    inverse: Interval::where_tan,
    turns: |x, slope, visit| periodic(x, 0.0, 1.0, root(slope - ONE).map(Interval::atan), visit),
    third_derivative: |x| x.tan().map(|tan| 6.0 * (1.0 + tan.magnitude().powi(2)).powi(2)),
};

const ASIN: Entry = Entry {
    value: libm::asin,
    range: |x| Interval::UNIT.encloses(x).then(|| x.monotone(libm::asin)),
    domain: Interval::UNIT,
    slope: |tape, x, _| Over(cosine_of_arcsine(tape, x)),
    inverse: |x, value| x.intersection(value.sin()),
    turns: arcsine_turns,
    third_derivative: arcsine_third_derivative,
};

const ACOS: Entry = Entry {
    value: libm::acos,
    range: |x| Interval::UNIT.encloses(x).then(|| x.monotone(libm::acos)),
    domain: Interval::UNIT,
    slope: |tape, x, _| {
        let cosine = cosine_of_arcsine(tape, x);
        Over(tape.unary(Unary::Negate, cosine))
    },
    inverse: |x, value| x.intersection(value.cos()),
    turns: arcsine_turns,
    third_derivative: arcsine_third_derivative,
};

const ATAN: Entry = Entry {
    value: libm::atan,
    range: |x| Some(x.atan()),
    domain: Interval::ENTIRE,
    slope: |tape, x, _| Over(one_and_square(tape, Binary::Add, x)),
    inverse: Interval::where_atan,
    turns: |_, slope, visit| both_signs(root(reciprocal(slope) - ONE), visit),
    third_derivative: |x| Some(2.0 / (1.0 + x.clamp(0.0).powi(2)) / libm::hypot(1.0, x.clamp(0.0))),
};

const SINH: Entry = Entry {
    value: libm::sinh,
    range: |x| Some(x.sinh()),
    domain: Interval::ENTIRE,
    slope: |tape, x, _| Times(tape.unary(Unary::Cosh, x)),
    inverse: |x, value| x.intersection(value.asinh()),
    turns: |_, slope, visit| both_signs(slope.acosh(), visit),
    third_derivative: |x| Some(x.cosh().upper()),
};

const COSH: Entry = Entry {
    value: libm::cosh,
    range: |x| Some(x.cosh()),
    domain: Interval::ENTIRE,
    slope: |tape, x, _| Times(tape.unary(Unary::Sinh, x)),
    inverse: |x, value| x.where_abs(value.acosh()?),
    turns: |_, slope, visit| visit(slope.asinh()),
    third_derivative: |x| Some(x.sinh().magnitude()),
};

const TANH: Entry = Entry {
    value: libm::tanh,
    range: |x| Some(x.tanh()),
    domain: Interval::ENTIRE,
    slope: |tape, _, value| Times(one_and_square(tape, Binary::Subtract, value)),
    inverse: Interval::where_tanh,
    turns: |_, slope, visit| both_signs(root(reciprocal(slope)).and_then(Interval::acosh), visit),
    third_derivative: |x| Some((4.0 / x.cosh().lower().powi(2)).min(2.0)),
};

const ASINH: Entry = Entry {
    value: libm::asinh,
    range: |x| Some(x.asinh()),
    domain: Interval::ENTIRE,
    slope: |tape, _, value| Over(tape.unary(Unary::Cosh, value)),
    inverse: |x, value| x.intersection(value.sinh()),
    turns: |_, slope, visit| both_signs(root(reciprocal(slope).square() - ONE), visit),
    third_derivative: |x| Some(2.0 / libm::hypot(1.0, x.clamp(0.0)).powi(3)),
};

const ACOSH: Entry = Entry {
    value: libm::acosh,
    range: |x| x.acosh().filter(|_| x.lower() >= 1.0),
    domain: Interval::at_least(1.0),
    slope: |tape, _, value| Over(tape.unary(Unary::Sinh, value)),
    inverse: |x, value| x.intersection(value.intersection(Interval::NON_NEGATIVE)?.cosh()),
    turns: |_, slope, visit| both_signs(root(reciprocal(slope).square() + ONE), visit),
    third_derivative: |_| None,
};

const ATANH: Entry = Entry {
    value: libm::atanh,
    range: Interval::atanh,
    domain: Interval::UNIT,
    slope: |tape, x, _| Over(one_and_square(tape, Binary::Subtract, x)),
    inverse: |x, value| x.intersection(value.tanh()),
    turns: |_, slope, visit| both_signs(root(ONE - reciprocal(slope)), visit),
    third_derivative: |x| Some(8.0 * least_size(ONE - x.square())?.powi(-3)),
};

const EXP: Entry = Entry {
    value: libm::exp,
    range: |x| Some(x.exp()),
    domain: Interval::ENTIRE,
    slope: |_, _, value| Times(value),
    inverse: Interval::where_exp,
    turns: |_, slope, visit| slope.ln().into_iter().for_each(visit),
    third_derivative: |x| Some(libm::exp(x.upper()) + f64::MIN_POSITIVE),
};

const EXPM1: Entry = Entry {
    value: libm::expm1,
    range: |x| Some(x.expm1()),
    slope: |tape, x, _| Times(tape.unary(Unary::Exp, x)),
    inverse: |x, value| x.intersection(value.intersection(LOG1P.domain)?.monotone(libm::log1p)),
    ..EXP
};

const LOG1P: Entry = Entry {
    value: libm::log1p,
    range: Interval::log1p,
    domain: Interval::at_least(-1.0),
    slope: |tape, x, _| {
        let one = tape.number(1.0);
        Over(tape.binary(Binary::Add, one, x))
    },
    inverse: |x, value| x.intersection(value.expm1()),
    turns: |_, slope, visit| visit(reciprocal(slope) - ONE),
    third_derivative: |x| Some(2.0 * least_size(x + ONE)?.powi(-3)),
};

const LN: Entry = Entry {
    value: libm::log,
    range: Interval::ln,
    domain: Interval::NON_NEGATIVE,
    slope: |_, x, _| Over(x),
    inverse: |x, value| x.intersection(value.exp()),
    turns: |_, slope, visit| visit(reciprocal(slope)),
    third_derivative: |x| Some(2.0 * least_size(x)?.powi(-3)),
};

const LOG2: Entry = Entry {
    value: libm::log2,
    range: |x| (x.lower() > 0.0).then(|| x.monotone(libm::log2)),
    domain: Interval::NON_NEGATIVE,
    slope: |tape, x, _| Over(times_logarithm(tape, x, 2.0)),
    inverse: |x, value| x.intersection((value * around(LN_2)).exp()),
    turns: |_, slope, visit| visit(reciprocal(slope * around(LN_2))),
    third_derivative: |x| Some(2.0 / LN_2 * least_size(x)?.powi(-3)),
};

const LOG10: Entry = Entry {
    value: libm::log10,
    range: |x| (x.lower() > 0.0).then(|| x.monotone(libm::log10)),
    domain: Interval::NON_NEGATIVE,
    slope: |tape, x, _| Over(times_logarithm(tape, x, 10.0)),
    inverse: |x, value| x.intersection((value * around(LN_10)).exp()),
    turns: |_, slope, visit| visit(reciprocal(slope * around(LN_10))),
    third_derivative: |x| Some(2.0 / LN_10 * least_size(x)?.powi(-3)),
};

const SQRT: Entry = Entry {
    value: f64::sqrt,
    range: Interval::sqrt,
    domain: Interval::NON_NEGATIVE,
    slope: |tape, _, value| Over(tape.binary(Binary::Add, value, value)),
    inverse: |x, value| x.intersection(value.intersection(Interval::NON_NEGATIVE)?.square()),
    turns: |_, slope, visit| visit(reciprocal(slope + slope).square()),
    third_derivative: |x| least_size(x).map(|least| 0.375 / least.sqrt().powi(5)),
};

const ERF: Entry = Entry {
    value: libm::erf,
    range: |x| Some(x.erf()),
    domain: Interval::ENTIRE,
    slope: |tape, x, _| Times(slope_of_erf(tape, x)),
    inverse: |x, value| x.where_increasing(Interval::erf, value),
    turns: |_, slope, visit| {
        let logarithm = (slope.abs() * reciprocal(around(FRAC_2_SQRT_PI))).ln();
        both_signs(root(logarithm.map_or(Interval::ENTIRE, |logarithm| -logarithm)), visit);
    },
    third_derivative: |_| Some(2.0 * FRAC_2_SQRT_PI),
};

const ERFC: Entry = Entry {
    value: libm::erfc,
    range: |x| Some(x.erfc()),
    slope: |tape, x, _| {
        let slope = slope_of_erf(tape, x);
        Times(tape.unary(Unary::Negate, slope))
    },
    inverse: |x, value| x.where_increasing(|x| -x.erfc(), -value),
    ..ERF
};

const ABS: Entry = Entry {
    value: f64::abs,
    range: |x| Some(x.abs()),
    domain: Interval::ENTIRE,
    slope: |tape, x, _| Times(tape.unary(Unary::Sign, x)),
    inverse: Interval::where_abs,
    turns: |_, _, visit| visit(Interval::ZERO),
    third_derivative: |_| None,
};

const STEP: Entry = Entry {
    value: |x| f64::from(x >= 0.0),
    range: |x| Some(x.step()),
    domain: Interval::ENTIRE,
    slope: |tape, x, _| Times(tape.unary(Unary::Impulse, x)),
    inverse: |x, value| select::inverse(x, [ONE, Interval::ZERO], value),
    turns: |_, _, visit| visit(around(0.0)),
    third_derivative: |_| None,
};

const SIGN: Entry = Entry {
    value: |x| f64::from(x > 0.0) - f64::from(x < 0.0),
    range: |x| Some(x.step() - (-x).step()),
    inverse: |x, value| {
        let signs = [-1.0, 0.0, 1.0].into_iter().filter(|&sign| value.contains(sign));
        x.within_any(signs.map(|sign| Interval::point(sign) * Interval::NON_NEGATIVE))
    },
    ..STEP
};

const IMPULSE: Entry = Entry {
    value: |_| 0.0,
    range: |x| (!x.contains(0.0)).then_some(Interval::ZERO),
    inverse: |x, _| Some(x),
    ..STEP
};

const FLOOR: Entry = Entry {
    value: f64::floor,
    range: |x| Some(x.floor()),
    domain: Interval::ENTIRE,
    slope: |tape, x, _| Times(tape.unary(Unary::ImpulseTrain, x)),
    inverse: |x, value| x.intersection(value.whole_numbers()? + Interval::new(0.0, 1.0)),
    // Along the jumps, `φ(x) − slope·x` is linear, so the first and the last hold its extremes.
    turns: |x, _, visit| {
        let ends = x.whole_numbers().into_iter().flat_map(|whole| [whole.lower(), whole.upper()]);
        ends.flat_map(|end| [end - 1.0, end, end + 1.0]).map(around).for_each(visit);
    },
    third_derivative: |_| None,
};

const CEIL: Entry = Entry {
    value: f64::ceil,
    range: |x| Some(-(-x).floor()),
    inverse: |x, value| x.intersection(value.whole_numbers()? - Interval::new(0.0, 1.0)),
    ..FLOOR
};

const IMPULSE_TRAIN: Entry = Entry {
    value: |_| 0.0,
    range: |x| x.whole_numbers().is_none().then_some(Interval::ZERO),
    inverse: |x, _| Some(x),
    ..FLOOR
};

/// `2/√π · exp(−x²)`. The factor is written `1/√(atan 1)`, so that it is enclosed and not rounded.
fn slope_of_erf(tape: &mut Tape, x: NodeId) -> NodeId {
    let (one, square) = (tape.number(1.0), tape.square(x));
    let (quarter_pi, exponent) = (tape.unary(Unary::Atan, one), tape.unary(Unary::Negate, square));
    let (bell, divisor) = (tape.unary(Unary::Exp, exponent), tape.unary(Unary::Sqrt, quarter_pi));
    tape.binary(Binary::Divide, bell, divisor)
}

/// `1 + x²` or `1 − x²`.
fn one_and_square(tape: &mut Tape, operation: Binary, x: NodeId) -> NodeId {
    let (one, square) = (tape.number(1.0), tape.square(x));
    tape.binary(operation, one, square)
}

fn cosine_of_arcsine(tape: &mut Tape, x: NodeId) -> NodeId {
    let square = one_and_square(tape, Binary::Subtract, x);
    tape.unary(Unary::Sqrt, square)
}

fn times_logarithm(tape: &mut Tape, x: NodeId, base: f64) -> NodeId {
    let base = tape.number(base);
    let logarithm = tape.unary(Unary::Ln, base);
    tape.binary(Binary::Multiply, x, logarithm)
}

pub(super) fn reciprocal(x: Interval) -> Interval {
    ONE.checked_div(x).unwrap_or(Interval::ENTIRE)
}

/// The square root of the part that has one.
pub(super) fn root(x: Interval) -> Option<Interval> {
    x.intersection(Interval::NON_NEGATIVE)?.sqrt()
}

/// The least absolute value, if its fourth power is a normal number.
pub(super) fn least_size(x: Interval) -> Option<f64> {
    Some(x.clamp(0.0).abs()).filter(|least| (1e-70..1e70).contains(least))
}

fn arcsine_third_derivative(x: Interval) -> Option<f64> {
    Some(3.0 / least_size(ONE - x.square())?.sqrt().powi(5))
}

fn arccosine(x: Interval) -> Option<Interval> {
    Some(x.intersection(Interval::UNIT)?.monotone(libm::acos))
}

fn arcsine_turns(_: Interval, slope: Interval, visit: &mut dyn FnMut(Interval)) {
    both_signs(root(ONE - reciprocal(slope).square()), visit);
}

pub(super) fn both_signs(size: Option<Interval>, visit: &mut dyn FnMut(Interval)) {
    size.into_iter().flat_map(|size| [size, -size]).for_each(visit);
}

/// Visits `(phase + n·period)·π ± size` for each whole `n` that comes near `x`.
fn periodic(x: Interval, phase: f64, period: f64, size: Option<Interval>, visit: &mut dyn FnMut(Interval)) {
    /// Beyond these a wave is best left flat, which visiting all of `x` brings about.
    const WIDEST: f64 = 4.0 * PI;
    const FURTHEST: f64 = 1e12;
    if x.width() > WIDEST || x.magnitude() > FURTHEST {
        return visit(x);
    }
    let turn = |end: f64| (end / PI - phase) / period;
    for n in turn(x.lower()).floor() as i64..=turn(x.upper()).ceil() as i64 {
        let middle = Interval::point(phase + n as f64 * period) * Interval::PI;
        both_signs(size, &mut |offset| visit(middle + offset));
    }
}
