//! Expressions as a list of operations, in which equal subexpressions are one node.

use std::collections::HashMap;

use super::operations::{Binary, Unary};

/// The position of a node on its tape. Operands come before the nodes that use them.
pub type NodeId = usize;

/// What a name in an expression stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// The bits of a number.
    Constant(u64),
    /// An input, or `k`, which comes last.
    Known(usize),
    /// A state, a parameter or a noise, in that order.
    Unknown(usize),
}

impl Leaf {
    pub fn constant(value: f64) -> Self {
        // Adding zero turns −0 into 0.
        Self::Constant((value + 0.0).to_bits())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Leaf(Leaf),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
}

#[derive(Clone, Debug, Default)]
pub struct Tape {
    pub(super) nodes: Vec<Node>,
    /// Whether each node is free of unknowns.
    known: Vec<bool>,
    positions: HashMap<Node, NodeId>,
}

impl Tape {
    fn push(&mut self, node: Node, is_known: bool) -> NodeId {
        *self.positions.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.known.push(is_known);
            self.nodes.len() - 1
        })
    }

    pub fn leaf(&mut self, leaf: Leaf) -> NodeId {
        self.push(Node::Leaf(leaf), !matches!(leaf, Leaf::Unknown(_)))
    }

    pub fn number(&mut self, value: f64) -> NodeId {
        self.leaf(Leaf::constant(value))
    }

    pub(super) fn find(&self, leaf: Leaf) -> Option<NodeId> {
        self.positions.get(&Node::Leaf(leaf)).copied()
    }

    pub(super) fn is_known(&self, node: NodeId) -> bool {
        self.known[node]
    }

    pub(super) fn constant(&self, node: NodeId) -> Option<f64> {
        match self.nodes[node] {
            Node::Leaf(Leaf::Constant(bits)) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(super) fn unary(&mut self, operation: Unary, x: NodeId) -> NodeId {
        match self.constant(x) {
            Some(value) => self.number(operation.of_number(value)),
            None => self.push(Node::Unary(operation, x), self.known[x]),
        }
    }

    /// Adds an operation, simplified where that is exact. An interval `x·x` is wider than `x²`.
    pub(super) fn binary(&mut self, operation: Binary, x: NodeId, y: NodeId) -> NodeId {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        match (operation, self.constant(x), self.constant(y)) {
            (_, Some(x), Some(y)) => self.number(operation.of_numbers(x, y)),
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) => y,
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide | Power, _, Some(1.0)) => x,
            (Subtract, Some(0.0), _) => self.unary(Unary::Negate, y),
            (Multiply, ..) if x == y => self.square(x),
            (Add | Multiply, ..) if x > y => self.binary(operation, y, x),
            _ => self.push(Node::Binary(operation, x, y), self.known[x] && self.known[y]),
        }
    }

    pub(super) fn square(&mut self, x: NodeId) -> NodeId {
        let two = self.number(2.0);
        self.binary(Binary::Power, x, two)
    }

    /// Adds `Σ coefficient · leaf`, from left to right.
    pub fn linear_combination(&mut self, terms: impl Iterator<Item = (f64, Leaf)>) -> NodeId {
        let zero = self.number(0.0);
        terms.filter(|(coefficient, _)| *coefficient != 0.0).fold(zero, |sum, (coefficient, leaf)| {
            let (coefficient, leaf) = (self.number(coefficient), self.leaf(leaf));
            let term = self.binary(Binary::Multiply, coefficient, leaf);
            self.binary(Binary::Add, sum, term)
        })
    }
}
