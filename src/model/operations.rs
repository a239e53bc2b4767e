//! The operations of a tape, on numbers and on intervals.
//!
//! Numbers go through `libm`, which gives the same bits on every platform.

use crate::interval::Interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Sin,
    Cos,
    Tan,
    Atan,
    Tanh,
    Exp,
    Ln,
    Sqrt,
    Abs,
    Step,
    Sign,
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
}

impl Unary {
    pub fn of_number(self, x: f64) -> f64 {
        match self {
            _ if x.is_nan() => x,
            Self::Negate => -x,
            Self::Sin => libm::sin(x),
            Self::Cos => libm::cos(x),
            Self::Tan => libm::tan(x),
            Self::Atan => libm::atan(x),
            Self::Tanh => libm::tanh(x),
            Self::Exp => libm::exp(x),
            Self::Ln => libm::log(x),
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            Self::Step => f64::from(x >= 0.0),
            Self::Sign => f64::from(x > 0.0) - f64::from(x < 0.0),
        }
    }

    /// The range, or `None` if the operation is undefined somewhere on `x`.
    pub fn of_interval(self, x: Interval) -> Option<Interval> {
        Some(match self {
            Self::Negate => -x,
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan()?,
            Self::Atan => x.atan(),
            Self::Tanh => x.tanh(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln()?,
            Self::Sqrt => x.sqrt()?,
            Self::Abs => x.abs(),
            Self::Step => x.step(),
            Self::Sign => x.step() - (-x).step(),
        })
    }
}

impl Binary {
    pub fn of_numbers(self, x: f64, y: f64) -> f64 {
        match self {
            _ if x.is_nan() || y.is_nan() => f64::NAN,
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Divide => x / y,
            Self::Power if y == 2.0 => x * x,
            Self::Power => libm::pow(x, y),
            Self::Min => x.min(y),
            Self::Max => x.max(y),
        }
    }

    /// The range, or `None` if the operation is undefined somewhere on `x × y`.
    pub fn of_intervals(self, x: Interval, y: Interval) -> Option<Interval> {
        Some(match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Divide => x.checked_div(y)?,
            Self::Power => x.pow(y)?,
            Self::Min => x.min(y),
            Self::Max => x.max(y),
        })
    }
}
