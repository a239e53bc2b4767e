//! Takes a factor out of an expression, or brings it over a common denominator.
//!
//! Over a common denominator, a rational model is often linear in its parameters, above the line and below
//! it, however sharply the quotient bends.

use super::operations::{Binary, Unary};
use super::tape::{Node, NodeId, Tape};

impl Tape {
    /// Each of the first `count` nodes divided by `factor`, where that is a factor of every term.
    pub(super) fn quotients(&mut self, count: usize, factor: NodeId) -> Vec<Option<NodeId>> {
        let mut quotients: Vec<Option<NodeId>> = Vec::with_capacity(count);
        for id in 0..count {
            quotients.push(match self.nodes[id] {
                _ if id == factor => Some(self.number(1.0)),
                Node::Binary(Binary::Subtract, x, y)
                    if self.nodes[factor] == Node::Binary(Binary::Subtract, y, x) =>
                {
                    Some(self.number(-1.0))
                }
                Node::Unary(Unary::Negate, x) => self.minus(None, quotients[x]),
                Node::Binary(operation @ (Binary::Add | Binary::Subtract), x, y) => {
                    quotients[x].zip(quotients[y]).map(|(x, y)| self.binary(operation, x, y))
                }
                Node::Binary(Binary::Multiply, x, y) => {
                    self.times(quotients[x], y).or_else(|| self.times(quotients[y], x))
                }
                Node::Binary(Binary::Divide, x, y) => self.over(quotients[x], y),
                Node::Binary(Binary::Power, x, y) if self.constant(y) == Some(2.0) => {
                    self.times(quotients[x], x)
                }
                _ => None,
            });
        }
        quotients
    }

    /// The numerator and the denominator of each node, unless no divisor has an unknown.
    pub fn fractions(&mut self, nodes: &[NodeId]) -> Option<Vec<NodeId>> {
        use Binary::{Add, Divide, Multiply, Subtract};
        let one = self.number(1.0);
        let times = |tape: &mut Self, x: NodeId, y: NodeId| match (x == one, y == one) {
            (true, _) => y,
            (_, true) => x,
            _ => tape.binary(Multiply, x, y),
        };
        let mut parts: Vec<[NodeId; 2]> = Vec::new();
        for id in 0..=*nodes.iter().max()? {
            parts.push(match self.nodes[id] {
                Node::Unary(Unary::Negate, x) => [self.unary(Unary::Negate, parts[x][0]), parts[x][1]],
                Node::Binary(Divide, x, y) if self.is_known(y) => {
                    [self.binary(Divide, parts[x][0], y), parts[x][1]]
                }
                Node::Binary(operation @ (Add | Subtract | Multiply | Divide), x, y)
                    if !self.is_known(id) =>
                {
                    let ([a, b], [c, d]) = (parts[x], parts[y]);
                    match operation {
                        Multiply => [times(self, a, c), times(self, b, d)],
                        Divide => [times(self, a, d), times(self, b, c)],
                        _ if b == d => [self.binary(operation, a, c), b],
                        _ => {
                            let (left, right) = (times(self, a, d), times(self, c, b));
                            [self.binary(operation, left, right), times(self, b, d)]
                        }
                    }
                }
                _ => [id, one],
            });
        }
        nodes
            .iter()
            .any(|&node| parts[node][1] != one)
            .then(|| nodes.iter().flat_map(|&node| parts[node]).collect())
    }
}
