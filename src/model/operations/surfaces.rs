//! The functions of two operands.

use super::curves::{both_signs, least_size, reciprocal, root};
use super::{Operands, Plane, Shape, Unary};
use crate::interval::Interval;
use crate::model::derivative::Slope;
use crate::model::tape::{NodeId, Tape};

/// Everything about one function of `x` and `y`.
pub struct Entry {
    value: fn(f64, f64) -> f64,
    /// `None` if the function is undefined somewhere on the box.
    range: fn(Interval, Interval) -> Option<Interval>,
    /// Adds the derivative to a tape, given the nodes of the value, the operands and their slopes.
    pub slope: fn(&mut Tape, NodeId, [NodeId; 2], [Slope; 2]) -> Slope,
    /// The parts of `x` and `y` on which the function can give the third interval.
    pub inverse: fn(Interval, Interval, Interval) -> Option<[Interval; 2]>,
    /// A plane that follows the graph, given the function's range.
    pub plane: fn(&Operands, Interval) -> Option<Plane>,
    /// Further planes, each of which is close to the graph at one edge.
    pub cuts: fn(&Operands, Interval) -> Vec<Plane>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Hypot,
    /// The first operand is the upward coordinate.
    Atan2,
    /// `x − y·⌊x/y⌋`, which has the sign of `y`.
    Mod,
}

impl Binary {
    #[cfg(test)]
    pub const NAMED: [Self; 6] = [Self::Power, Self::Min, Self::Max, Self::Hypot, Self::Atan2, Self::Mod];

    pub fn entry(self) -> &'static Entry {
        match self {
            Self::Add => &ADD,
            Self::Subtract => &SUBTRACT,
            Self::Multiply => &MULTIPLY,
            Self::Divide => &DIVIDE,
            Self::Power => &POWER,
            Self::Min => &MIN,
            Self::Max => &MAX,
            Self::Hypot => &HYPOT,
            Self::Atan2 => &ATAN2,
            Self::Mod => &MOD,
        }
    }

    /// The first three operations are most of any tape, and too cheap to pay for a call.
    #[inline(always)]
    pub fn of_numbers(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            _ if x.is_nan() || y.is_nan() => f64::NAN,
            _ => (self.entry().value)(x, y),
        }
    }

    /// The range, or `None` if the operation is undefined somewhere on `x × y`.
    #[inline(always)]
    pub fn of_intervals(self, x: Interval, y: Interval) -> Option<Interval> {
        match self {
            Self::Add => Some(x + y),
            Self::Subtract => Some(x - y),
            Self::Multiply => Some(x * y),
            _ => (self.entry().range)(x, y),
        }
    }

    /// The closure of the values of `x` that some element of `y` goes with.
    #[inline(always)]
    pub fn domain(self, y: Interval) -> Interval {
        if self == Self::Power && y.whole_numbers().is_none() {
            Interval::NON_NEGATIVE
        } else {
            Interval::ENTIRE
        }
    }
}

const ADD: Entry = Entry {
    value: |x, y| x + y,
    range: |x, y| Some(x + y),
    slope: |tape, _, _, [dx, dy]| tape.plus(dx, dy),
    inverse: |x, y, value| Some([x.intersection(value - y)?, y.intersection(value - x)?]),
    plane: |of, _| Some(linear(of, [1.0, 1.0], Interval::ZERO)),
    cuts: |_, _| Vec::new(),
};

const SUBTRACT: Entry = Entry {
    value: |x, y| x - y,
    range: |x, y| Some(x - y),
    slope: |tape, _, _, [dx, dy]| tape.minus(dx, dy),
    inverse: |x, y, value| Some([x.intersection(value + y)?, y.intersection(x - value)?]),
    plane: |of, _| Some(linear(of, [1.0, -1.0], Interval::ZERO)),
    cuts: |_, _| Vec::new(),
};

const MULTIPLY: Entry = Entry {
    value: |x, y| x * y,
    range: |x, y| Some(x * y),
    slope: |tape, _, [x, y], [dx, dy]| {
        let (left, right) = (tape.times(dx, y), tape.times(dy, x));
        tape.plus(left, right)
    },
    inverse: |x, y, value| Some([x.where_product(y, value)?, y.where_product(x, value)?]),
    plane: |of, _| Some(Plane::of_product(of.x, of.y)),
    // McCormick's tetrahedron: `xy = bx + ay − ab + (x − a)(y − b)` at each corner `(a, b)`.
    cuts: |of, _| {
        let face =
            |[a, b]: [Interval; 2]| linear(of, [b.lower(), a.lower()], (of.x - a) * (of.y - b) - a * b);
        corners(of.x, of.y).map(face).into()
    },
};

const DIVIDE: Entry = Entry {
    value: |x, y| x / y,
    range: Interval::checked_div,
    slope: |tape, value, [_, y], [dx, dy]| {
        let right = tape.times(dy, value);
        let numerator = tape.minus(dx, right);
        tape.over(numerator, y)
    },
    inverse: |x, y, value| Some([x.intersection(value * y)?, y.where_product(value, x)?]),
    plane: |of, range| {
        let by_reciprocal =
            Reciprocal.secant(of.y).map(|line| quotient_by(of, line)).filter(Plane::is_finite);
        // The other plane leaves about this much, which is less only where the operands go together.
        let width = 0.5 * range.width() * of.y.width() / of.y.midpoint().abs();
        let middles = [range, of.y].map(|side| Interval::point(side.midpoint()));
        by_reciprocal
            .filter(|plane| plane.offset.width() <= width)
            .or_else(|| quotient_about(of, range, middles))
            .or(by_reciprocal)
    },
    cuts: |of, range| {
        if of.x.width() == 0.0 {
            return Reciprocal.tangents(of.y).into_iter().map(|line| quotient_by(of, line)).collect();
        }
        corners(range, of.y).into_iter().filter_map(|corner| quotient_about(of, range, corner)).collect()
    },
};

const POWER: Entry = Entry {
    value: |x, y| if y == 2.0 { x * x } else { libm::pow(x, y) },
    range: Interval::pow,
    slope: |tape, value, [x, y], [dx, dy]| {
        let by_base = dx.and_then(|_| {
            let one = tape.number(1.0);
            let lowered = tape.binary(Binary::Subtract, y, one);
            let power = tape.binary(Binary::Power, x, lowered);
            let factor = tape.binary(Binary::Multiply, y, power);
            tape.times(dx, factor)
        });
        let by_exponent = dy.and_then(|_| {
            let logarithm = tape.unary(Unary::Ln, x);
            let factor = tape.binary(Binary::Multiply, value, logarithm);
            tape.times(dy, factor)
        });
        tape.plus(by_base, by_exponent)
    },
    inverse: |x, y, value| {
        let exponent = match (x.ln(), value.ln()) {
            (Some(base), Some(power)) => y.where_product(base, power)?,
            _ => y,
        };
        Some([x.where_power(y, value)?, exponent])
    },
    plane: |of, _| if of.y.width() == 0.0 { FixedPower(of.y).secant(of.x) } else { free_power(of) },
    cuts: |of, _| if of.y.width() == 0.0 { FixedPower(of.y).tangents(of.x) } else { Vec::new() },
};

const MIN: Entry = Entry {
    value: f64::min,
    range: |x, y| Some(x.min(y)),
    slope: |tape, _, [x, y], slopes| switched_slope(tape, [y, x], slopes),
    inverse: |x, y, value| Some([x.where_min(y, value)?, y.where_min(x, value)?]),
    plane: |of, _| Some(blend(of, -1.0, winning_share(-(of.span)(1.0, -1.0)))),
    cuts: |of, _| vec![blend(of, -1.0, 0.0), blend(of, -1.0, 1.0)],
};

const MAX: Entry = Entry {
    value: f64::max,
    range: |x, y| Some(x.max(y)),
    slope: |tape, _, operands, slopes| switched_slope(tape, operands, slopes),
    inverse: |x, y, value| Some([-(-x).where_min(-y, -value)?, -(-y).where_min(-x, -value)?]),
    plane: |of, _| Some(blend(of, 1.0, winning_share((of.span)(1.0, -1.0)))),
    cuts: |of, _| vec![blend(of, 1.0, 0.0), blend(of, 1.0, 1.0)],
};

const HYPOT: Entry = Entry {
    value: libm::hypot,
    range: |x, y| Some(x.hypot(y)),
    slope: |tape, value, [x, y], [dx, dy]| {
        let (left, right) = (tape.times(dx, x), tape.times(dy, y));
        let numerator = tape.plus(left, right);
        tape.over(numerator, value)
    },
    inverse: |x, y, value| {
        let square = value.intersection(Interval::NON_NEGATIVE)?.square();
        Some([x.where_abs(root(square - y.square())?)?, y.where_abs(root(square - x.square())?)?])
    },
    plane: |of, _| cone_along(of, of.x.midpoint(), of.y.midpoint()),
    cuts: |of, _| {
        corners(of.x, of.y).into_iter().filter_map(|[x, y]| cone_along(of, x.lower(), y.lower())).collect()
    },
};

const ATAN2: Entry = Entry {
    value: |up, across| libm::atan2(up + 0.0, across + 0.0),
    range: |up, across| Some(up.atan2(across)),
    slope: |tape, _, [up, across], [d_up, d_across]| {
        let (left, right) = (tape.times(d_up, across), tape.times(d_across, up));
        let (numerator, squares) = (tape.minus(left, right), [up, across].map(|side| tape.square(side)));
        let divisor = tape.binary(Binary::Add, squares[0], squares[1]);
        // The distance from the cut, in the maximum norm, is zero exactly where the angle jumps.
        let height = tape.unary(Unary::Abs, up);
        let distance = tape.binary(Binary::Max, height, across);
        let (smooth, jump) = (tape.over(numerator, divisor), tape.unary(Unary::Impulse, distance));
        tape.plus(smooth, Some(jump))
    },
    inverse: |up, across, value| {
        let (angle, length) = (value.intersection(Interval::PI.hull(-Interval::PI))?, up.hypot(across));
        Some([up.intersection(length * angle.sin())?, across.intersection(length * angle.cos())?])
    },
    plane: |of, _| angle(of),
    cuts: |_, _| Vec::new(),
};

const MOD: Entry = Entry {
    value: |x, y| match libm::fmod(x, y) {
        remainder if remainder * y.signum() < 0.0 => remainder + y,
        remainder => remainder,
    },
    range: |x, y| Some(y.hull(Interval::ZERO).narrowed(x - y * x.checked_div(y)?.floor())),
    slope: |tape, _, [x, y], [dx, dy]| {
        let quotient = tape.binary(Binary::Divide, x, y);
        let (periods, jump) = (tape.unary(Unary::Floor, quotient), tape.unary(Unary::ImpulseTrain, quotient));
        let by_period = tape.times(dy, periods);
        let smooth = tape.minus(dx, by_period);
        tape.plus(smooth, Some(jump))
    },
    inverse: |x, y, value| {
        let periods = x.checked_div(y).map_or(Interval::ENTIRE, Interval::floor);
        Some([x.intersection(value + y * periods)?, y])
    },
    plane: |of, _| Some(linear(of, [1.0, -of.x.checked_div(of.y)?.floor().as_integer()?], Interval::ZERO)),
    cuts: |_, _| Vec::new(),
};

fn corners(x: Interval, y: Interval) -> [[Interval; 2]; 4] {
    [[x.lower(), y.lower()], [x.lower(), y.upper()], [x.upper(), y.lower()], [x.upper(), y.upper()]]
        .map(|corner| corner.map(Interval::point))
}

/// The plane `slopes · (x, y) + rest`.
fn linear(of: &Operands, slopes: [f64; 2], rest: Interval) -> Plane {
    let middles = [of.x, of.y].map(|side| Interval::point(side.midpoint()));
    Plane { slopes, offset: Interval::dot(&slopes, middles.into_iter()) + rest }
}

pub struct Reciprocal;

impl Shape for Reciprocal {
    fn range(&self, x: Interval) -> Option<Interval> {
        Interval::ONE.checked_div(x)
    }

    fn turns(&self, _: Interval, slope: Interval, visit: &mut dyn FnMut(Interval)) {
        both_signs(root(-reciprocal(slope)), visit);
    }

    /// For `x` in `[a, b]` above zero and `s = 1/(ab)`, the sum `1/x + s·x` is at least `2√s`, and greatest at
    /// the ends. This closed form is several times quicker than the general one.
    fn secant(&self, x: Interval) -> Option<Plane> {
        let size = x.abs();
        let (a, b) = (size.lower(), size.upper());
        let s = Some((a * b).recip()).filter(|s| s.is_normal() && a < b)?;
        let greatest = (a.recip() + s * a).max(b.recip() + s * b);
        let offset = Interval::new(2.0 * s.sqrt() - s * size.midpoint(), greatest - s * size.midpoint())
            .widened(4.0 * f64::EPSILON * greatest);
        Some(Plane { slopes: [-s, 0.0], offset: if x.lower() > 0.0 { offset } else { -offset } })
    }

    fn third_derivative(&self, x: Interval) -> Option<f64> {
        Some(6.0 * least_size(x)?.powi(-4))
    }
}

/// `x / y = x̄·(1/y) + m·(x − x̄) + (x − x̄)(1/y − m)`, where `m` is the middle of the range of `1/y`, and `line`
/// is a relaxation of that.
fn quotient_by(of: &Operands, line: Plane) -> Plane {
    let (factor, middle) = (reciprocal(of.y), of.x.midpoint());
    let slope = middle * line.slopes[0];
    let rest =
        of.x.radius() * factor.radius() + (f64::EPSILON * slope.abs() + f64::MIN_POSITIVE) * of.y.width();
    let offset = (Interval::point(middle) * line.offset)
        .widened(rest * (1.0 + 4.0 * f64::EPSILON) + f64::MIN_POSITIVE);
    Plane { slopes: [factor.midpoint(), slope], offset }
}

/// `z = x / y`, by solving `x = zy = bz + ay − ab + (z − a)(y − b)` for its first `z`.
fn quotient_about(of: &Operands, range: Interval, [a, b]: [Interval; 2]) -> Option<Plane> {
    let [x, y] = [of.x, of.y].map(|side| Interval::point(side.midpoint()));
    let offset = (x - a * (y - b) - (range - a) * (of.y - b)).checked_div(b)?;
    Some(Plane::rounded([reciprocal(b), (-a).checked_div(b)?], offset, of.deviations()))
}

/// `x` to one fixed power.
pub struct FixedPower(pub Interval);

impl Shape for FixedPower {
    fn range(&self, x: Interval) -> Option<Interval> {
        x.pow(self.0)
    }

    fn turns(&self, x: Interval, slope: Interval, visit: &mut dyn FnMut(Interval)) {
        if self.0 == Interval::point(2.0) {
            return visit(slope * Interval::point(0.5));
        }
        let size = (slope * reciprocal(self.0)).abs().pow(reciprocal(self.0 - Interval::ONE));
        both_signs(size.or(Some(x)), visit);
    }

    fn third_derivative(&self, x: Interval) -> Option<f64> {
        let factor = (0..3).fold(Interval::ONE, |factor, i| factor * (self.0 - Interval::point(i.into())));
        if factor == Interval::ZERO {
            return Some(0.0);
        }
        Some((factor * x.abs().pow(self.0 - Interval::point(3.0))?).magnitude())
    }
}

/// `exp(y · ln x)`.
fn free_power(of: &Operands) -> Option<Plane> {
    let line = |curve: Unary, x: Interval| {
        let curve = curve.curve(&[]);
        let range = curve.range(x)?;
        Some((curve.secant(x).unwrap_or(Plane::flat(range)), range))
    };
    let logarithm = line(Unary::Ln, of.x)?;
    let exponent = (linear(of, [0.0, 1.0], Interval::ZERO), of.y);
    let product = Plane::of_product(logarithm.1, of.y).after([logarithm, exponent], of.deviations());
    let product = (product, logarithm.1 * of.y);
    Some(line(Unary::Exp, product.1)?.0.after([product, product], of.deviations()))
}

/// The slope of `max` if `larger` is its first operand, or of `min` if that is its second.
fn switched_slope(tape: &mut Tape, [larger, smaller]: [NodeId; 2], [dx, dy]: [Slope; 2]) -> Slope {
    let lead = tape.binary(Binary::Subtract, larger, smaller);
    let x_wins = tape.unary(Unary::Step, lead);
    let difference = tape.minus(dx, dy);
    let switched = tape.times(difference, x_wins);
    tape.plus(dy, switched)
}

/// The share of `lead` that is positive. It is rounded so that one less it is exact.
fn winning_share(lead: Interval) -> f64 {
    if lead.lower() >= 0.0 { 1.0 } else { ((lead.upper() / lead.width()).max(0.0) + 1.0) - 1.0 }
}

/// `share·x + (1 − share)·y`, and what `max` adds to that, or `min` if `sign` is −1.
fn blend(of: &Operands, sign: f64, share: f64) -> Plane {
    let lead = (of.span)(sign, -sign);
    let excess = |lead: f64| Interval::point(f64::from(lead > 0.0) - share) * Interval::point(lead);
    let excess =
        [lead.clamp(0.0), lead.upper()].map(excess).into_iter().fold(excess(lead.lower()), Interval::hull);
    linear(of, [share, 1.0 - share], Interval::point(sign) * excess)
}

/// The plane that touches the cone `hypot` along the ray through a point. The cone lies above
/// it, and is furthest from it at a corner.
fn cone_along(of: &Operands, x: f64, y: f64) -> Option<Plane> {
    let length = Some(libm::hypot(x, y) * (1.0 + 4.0 * f64::EPSILON)).filter(|length| length.is_normal())?;
    let slopes = [x / length, y / length];
    let gap = |[x, y]: [Interval; 2]| x.hypot(y) - Interval::dot(&slopes, [x, y].into_iter());
    Some(linear(of, slopes, corners(of.x, of.y).map(gap).into_iter().fold(Interval::ZERO, Interval::hull)))
}

/// The tangent plane of `atan2` in the middle. No second derivative along a unit direction exceeds
/// `1 / r²`, at a distance `r` from the origin.
fn angle(of: &Operands) -> Option<Plane> {
    if of.x.meets_cut(of.y) {
        return None;
    }
    let ([up, across], deviations) =
        ([of.x, of.y].map(|side| Interval::point(side.midpoint())), of.deviations());
    let squared = |x: Interval, y: Interval| x.square() + y.square();
    let slopes = [across.checked_div(squared(up, across))?, (-up).checked_div(squared(up, across))?];
    let bend =
        squared(deviations[0], deviations[1]).checked_div(Interval::point(2.0) * squared(of.x, of.y))?;
    Some(Plane::rounded(slopes, up.atan2(across).widened(bend.upper()), deviations))
}
