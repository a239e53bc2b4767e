//! Brings an expression over a common denominator.
//!
//! A rational model is then often linear in its parameters, above the line and below it, however sharply the
//! quotient bends.

use super::operations::{Binary, Unary};
use super::tape::{Node, NodeId, Tape};

impl Tape {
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
