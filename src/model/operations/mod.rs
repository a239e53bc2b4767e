//! The operations of a tape. Each is one entry with its value, range, slope, inverse and relaxation.
//!
//! Numbers go through `libm`, which gives the same bits on every platform.

mod curves;
mod exprel;
mod plane;
mod surfaces;
mod table;

pub use curves::Unary;
pub use plane::{Operands, Plane, Shape};
pub use surfaces::{Binary, FixedPower, Reciprocal};
pub use table::{Order, Table};

use super::tape::NodeId;
use crate::interval::Interval;

/// What the slope of an operand is multiplied by, in the chain rule.
#[derive(Clone, Copy)]
pub enum Factor {
    Times(NodeId),
    Over(NodeId),
    Negated,
}

/// A function of one operand, with its table at hand if it reads one.
#[derive(Clone, Copy)]
pub enum Curve<'a> {
    Formula(&'static curves::Entry),
    Table(&'a Table, Order),
}

impl Curve<'_> {
    pub fn value(self, x: f64) -> f64 {
        match self {
            _ if x.is_nan() => x,
            Self::Formula(entry) => (entry.value)(x),
            Self::Table(table, order) => table.value(order, x),
        }
    }

    /// The closure of the operands that have a value.
    pub fn domain(self) -> Interval {
        match self {
            Self::Formula(entry) => entry.domain,
            Self::Table(..) => Interval::ENTIRE,
        }
    }

    /// The part of `x` on which the function can give `value`.
    pub fn inverse(self, x: Interval, value: Interval) -> Option<Interval> {
        match self {
            Self::Formula(entry) => (entry.inverse)(x, value),
            Self::Table(table, Order::Value) => table.inverse(x, value),
            Self::Table(..) => Some(x),
        }
    }
}

impl Shape for Curve<'_> {
    fn range(&self, x: Interval) -> Option<Interval> {
        match *self {
            Self::Formula(entry) => (entry.range)(x),
            Self::Table(table, order) => table.range(order, x),
        }
    }

    fn third_derivative(&self, x: Interval) -> Option<f64> {
        match *self {
            Self::Formula(entry) => (entry.third_derivative)(x),
            Self::Table(..) => None,
        }
    }

    fn turns(&self, x: Interval, slope: Interval, visit: &mut dyn FnMut(Interval)) {
        match *self {
            Self::Formula(entry) => (entry.turns)(x, slope, visit),
            Self::Table(table, _) => table.knots_in(x).iter().for_each(|&knot| visit(around(knot))),
        }
    }
}

/// A point with its neighbours, over which a function that jumps there takes both its values.
fn around(point: f64) -> Interval {
    Interval::new(point.next_down(), point.next_up())
}

/// The two branches of `if`: the first where `test` is at least zero.
pub mod select {
    use super::Interval;

    /// Which branch every element of `test` takes, if they agree.
    pub fn branch(test: Interval) -> Option<usize> {
        (test.lower() >= 0.0 || test.upper() < 0.0).then(|| usize::from(test.upper() < 0.0))
    }

    /// A branch that is not taken may be undefined.
    pub fn range(test: Interval, branches: [Option<Interval>; 2]) -> Option<Interval> {
        branch(test).map_or_else(|| Some(branches[0]?.hull(branches[1]?)), |taken| branches[taken])
    }

    /// The part of `test` whose branch can give `value`.
    pub fn inverse(test: Interval, branches: [Interval; 2], value: Interval) -> Option<Interval> {
        let sides = [Interval::NON_NEGATIVE, Interval::new(f64::NEG_INFINITY, 0.0)];
        let is_possible = |&i: &usize| {
            branch(test).is_none_or(|taken| taken == i) && branches[i].intersection(value).is_some()
        };
        test.within_any((0..2).filter(is_possible).map(|i| sides[i]))
    }
}
