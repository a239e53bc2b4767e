//! Symbolic differentiation on a tape.
//!
//! The derivatives become nodes of the same tape, so the interval evaluator gives the interval
//! Jacobian. At a kink, the step function's range makes that the generalised gradient, for which
//! the mean value theorem still holds.

use super::operations::{Binary, Unary};
use super::tape::{Leaf, Node, NodeId, Tape};

/// A derivative. `None` is exactly zero.
type Slope = Option<NodeId>;

impl Tape {
    /// The derivative of each of the first `count` nodes by one unknown.
    pub(super) fn differentiate(&mut self, count: usize, unknown: usize) -> Vec<Slope> {
        let mut slopes = vec![None; count];
        let Some(start) = self.find(Leaf::Unknown(unknown)) else { return slopes };
        slopes[start] = Some(self.number(1.0));
        for node in start + 1..count {
            slopes[node] = match self.nodes[node] {
                Node::Unary(operation, x) if slopes[x].is_some() => {
                    self.unary_slope(operation, node, x, slopes[x])
                }
                Node::Binary(operation, x, y) if slopes[x].or(slopes[y]).is_some() => {
                    self.binary_slope(operation, node, [x, y], [slopes[x], slopes[y]])
                }
                _ => None,
            };
        }
        slopes
    }

    fn times(&mut self, slope: Slope, factor: NodeId) -> Slope {
        Some(self.binary(Binary::Multiply, slope?, factor))
    }

    fn over(&mut self, slope: Slope, divisor: NodeId) -> Slope {
        Some(self.binary(Binary::Divide, slope?, divisor))
    }

    fn plus(&mut self, a: Slope, b: Slope) -> Slope {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.binary(Binary::Add, a, b)),
            _ => a.or(b),
        }
    }

    fn minus(&mut self, a: Slope, b: Slope) -> Slope {
        let negated = b.map(|b| self.unary(Unary::Negate, b));
        self.plus(a, negated)
    }

    /// `1 + x²` or `1 − x²`.
    fn one_and_square(&mut self, operation: Binary, x: NodeId) -> NodeId {
        let (one, square) = (self.number(1.0), self.square(x));
        self.binary(operation, one, square)
    }

    fn unary_slope(&mut self, operation: Unary, value: NodeId, x: NodeId, dx: Slope) -> Slope {
        let factor = match operation {
            Unary::Negate => return self.minus(None, dx),
            Unary::Ln => return self.over(dx, x),
            Unary::Atan => {
                let divisor = self.one_and_square(Binary::Add, x);
                return self.over(dx, divisor);
            }
            Unary::Sqrt => {
                let divisor = self.binary(Binary::Add, value, value);
                return self.over(dx, divisor);
            }
            Unary::Sin => self.unary(Unary::Cos, x),
            Unary::Cos => {
                let sine = self.unary(Unary::Sin, x);
                self.unary(Unary::Negate, sine)
            }
            Unary::Tan => self.one_and_square(Binary::Add, value),
            Unary::Tanh => self.one_and_square(Binary::Subtract, value),
            Unary::Exp => value,
            Unary::Abs => self.unary(Unary::Sign, x),
            // The parser lets no unknown into these.
            Unary::Step | Unary::Sign => return None,
        };
        self.times(dx, factor)
    }

    fn binary_slope(
        &mut self,
        operation: Binary,
        value: NodeId,
        [x, y]: [NodeId; 2],
        [dx, dy]: [Slope; 2],
    ) -> Slope {
        match operation {
            Binary::Add => self.plus(dx, dy),
            Binary::Subtract => self.minus(dx, dy),
            Binary::Multiply => {
                let (left, right) = (self.times(dx, y), self.times(dy, x));
                self.plus(left, right)
            }
            Binary::Divide => {
                let right = self.times(dy, value);
                let numerator = self.minus(dx, right);
                self.over(numerator, y)
            }
            Binary::Power => {
                let by_base = dx.and_then(|_| {
                    let one = self.number(1.0);
                    let lowered = self.binary(Binary::Subtract, y, one);
                    let power = self.binary(Binary::Power, x, lowered);
                    let factor = self.binary(Binary::Multiply, y, power);
                    self.times(dx, factor)
                });
                let by_exponent = dy.and_then(|_| {
                    let logarithm = self.unary(Unary::Ln, x);
                    let factor = self.binary(Binary::Multiply, value, logarithm);
                    self.times(dy, factor)
                });
                self.plus(by_base, by_exponent)
            }
            Binary::Min | Binary::Max => {
                let (larger, smaller) = if operation == Binary::Max { (x, y) } else { (y, x) };
                let lead = self.binary(Binary::Subtract, larger, smaller);
                let x_wins = self.unary(Unary::Step, lead);
                let difference = self.minus(dx, dy);
                let switched = self.times(difference, x_wins);
                self.plus(dy, switched)
            }
        }
    }
}
