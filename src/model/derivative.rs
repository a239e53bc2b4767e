//! Symbolic differentiation on a tape.
//!
//! The derivatives become nodes of the same tape, so the interval evaluator gives the interval
//! Jacobian. At a kink, the step function's range makes that the generalised gradient, for which
//! the mean value theorem still holds. Across a jump the derivative has no range at all.

use super::operations::{Binary, Factor, Unary};
use super::tape::{Leaf, Node, NodeId, Tape};

/// A derivative. `None` is exactly zero.
pub type Slope = Option<NodeId>;

impl Tape {
    /// The derivative of each of the first `count` nodes by one unknown.
    pub(super) fn differentiate(&mut self, count: usize, unknown: usize) -> Vec<Slope> {
        let Some(start) = self.find(Leaf::Unknown(unknown)) else { return vec![None; count] };
        let (mut slopes, one) = (vec![None; start], self.number(1.0));
        self.extend_slopes(&mut slopes, count, |leaf| (leaf == Leaf::Unknown(unknown)).then_some(one));
        slopes
    }

    /// Applies the chain rule until the first `count` nodes have their slopes. `seed` gives those
    /// of the leaves.
    pub(super) fn extend_slopes(
        &mut self,
        slopes: &mut Vec<Slope>,
        count: usize,
        seed: impl Fn(Leaf) -> Slope,
    ) {
        for id in slopes.len()..count {
            let node = self.nodes[id];
            slopes.push(match node {
                Node::Leaf(leaf) => seed(leaf),
                _ if node.operands().all(|operand| slopes[operand].is_none()) => None,
                Node::Unary(operation, x) => self.through(operation, x, id, slopes[x]),
                Node::Binary(operation, x, y) => {
                    (operation.entry().slope)(self, id, [x, y], [slopes[x], slopes[y]])
                }
                Node::Select(test, branches) => {
                    let branches = branches.map(|branch| slopes[branch].unwrap_or_else(|| self.number(0.0)));
                    let (smooth, jump) =
                        (self.select(test, branches), slopes[test].map(|_| self.unary(Unary::Impulse, test)));
                    self.plus(Some(smooth), jump)
                }
            });
        }
    }

    /// The slope of `value`, which is a function of `x`, given that of `x`.
    fn through(&mut self, operation: Unary, x: NodeId, value: NodeId, slope: Slope) -> Slope {
        match operation.slope(self, x, value) {
            Factor::Times(factor) => self.times(slope, factor),
            Factor::Over(divisor) => self.over(slope, divisor),
            Factor::Negated => self.minus(None, slope),
        }
    }

    /// The derivative of a function of one or two operands by one of them.
    pub(super) fn partial(&mut self, node: NodeId, operand: usize) -> Slope {
        let one = self.number(1.0);
        match self.nodes[node] {
            Node::Unary(operation, x) => self.through(operation, x, node, Some(one)),
            Node::Binary(operation, x, y) => {
                (operation.entry().slope)(self, node, [x, y], [0, 1].map(|i| (i == operand).then_some(one)))
            }
            Node::Leaf(_) | Node::Select(..) => None,
        }
    }

    /// Adds the time derivatives of the first `count` nodes, along the solutions of `x′ = rates`.
    /// The unknown number `time` is the time.
    pub(super) fn extend_time_derivatives(
        &mut self,
        slopes: &mut Vec<Slope>,
        count: usize,
        rates: &[NodeId],
        time: usize,
    ) {
        let one = self.number(1.0);
        self.extend_slopes(slopes, count, |leaf| match leaf {
            Leaf::Unknown(unknown) => rates.get(unknown).copied().or((unknown == time).then_some(one)),
            _ => None,
        });
    }

    pub(super) fn times(&mut self, slope: Slope, factor: NodeId) -> Slope {
        Some(self.binary(Binary::Multiply, slope?, factor))
    }

    pub(super) fn over(&mut self, slope: Slope, divisor: NodeId) -> Slope {
        Some(self.binary(Binary::Divide, slope?, divisor))
    }

    pub(super) fn plus(&mut self, a: Slope, b: Slope) -> Slope {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.binary(Binary::Add, a, b)),
            _ => a.or(b),
        }
    }

    pub(super) fn minus(&mut self, a: Slope, b: Slope) -> Slope {
        match (a, b) {
            (Some(a), Some(b)) => Some(self.binary(Binary::Subtract, a, b)),
            _ => a.or_else(|| Some(self.unary(Unary::Negate, b?))),
        }
    }
}
