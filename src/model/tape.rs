//! Expressions as a list of operations, in which equal subexpressions are one node.

use std::collections::HashMap;

use super::operations::{Binary, Curve, Shape, Table, Unary};
use crate::interval::Interval;

/// The position of a node on its tape. Operands come before the nodes that use them.
pub type NodeId = usize;

/// What a name in an expression stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// The bits of a number.
    Constant(u64),
    /// The bits of the two ends of a number that the program has derived, and knows only to lie between them.
    Enclosure([u64; 2]),
    /// An input, or what follows them: see [`Moment`](super::Moment).
    Known(usize),
    /// A state, a parameter, a noise or a differential equation's time, in that order.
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
    /// The first branch where the test is at least zero, and the second elsewhere.
    Select(NodeId, [NodeId; 2]),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let (operands, count) = match self {
            Self::Leaf(_) => ([0; 3], 0),
            Self::Unary(_, x) => ([x; 3], 1),
            Self::Binary(_, x, y) => ([x, y, y], 2),
            Self::Select(test, [first, second]) => ([test, first, second], 3),
        };
        operands.into_iter().take(count)
    }

    pub fn smoothness(self) -> Smoothness {
        match self {
            Self::Unary(Unary::Step | Unary::Sign | Unary::Floor | Unary::Ceil, _)
            | Self::Binary(Binary::Atan2 | Binary::Mod, ..)
            | Self::Select(..) => Smoothness::Jumps,
            Self::Unary(Unary::Abs | Unary::Table(..), _) | Self::Binary(Binary::Min | Binary::Max, ..) => {
                Smoothness::Kinked
            }
            _ => Smoothness::Smooth,
        }
    }

    pub(super) fn renumbered(self, new: &[NodeId]) -> Self {
        match self {
            Self::Leaf(_) => self,
            Self::Unary(operation, x) => Self::Unary(operation, new[x]),
            Self::Binary(operation, x, y) => Self::Binary(operation, new[x], new[y]),
            Self::Select(test, branches) => Self::Select(new[test], branches.map(|branch| new[branch])),
        }
    }
}

/// How an operation behaves within its domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Smoothness {
    Smooth,
    /// It is continuous, but its slope jumps.
    Kinked,
    Jumps,
}

/// How the value of a node is to be taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Nature {
    /// Written by the user and free of unknowns. It is rounded to a number, as part of the model:
    /// as an interval, `sign(sin(pi*k))` would be uncertain.
    Coefficient,
    /// Derived by the program and free of unknowns. It must be enclosed, for its rounding is ours.
    Fixed,
    Varying,
}

#[derive(Clone, Debug, Default)]
pub struct Tape {
    pub(super) nodes: Vec<Node>,
    pub(super) natures: Vec<Nature>,
    pub(super) tables: Vec<Table>,
    /// What facts say about the values of some nodes.
    pub(super) limits: HashMap<NodeId, Interval>,
    /// The expression and the time of each `at(x, time)` so far.
    pub probes: Vec<(NodeId, f64)>,
    positions: HashMap<(Node, Nature), NodeId>,
    /// Whether the user's expressions are complete, so that what follows is derived from them.
    is_sealed: bool,
}

impl Tape {
    /// An empty tape whose expressions may read these tables.
    pub fn with_tables(tables: Vec<Table>) -> Self {
        Self { tables, ..Self::default() }
    }

    pub(super) fn seal(&mut self) {
        self.is_sealed = true;
    }

    fn insert(&mut self, node: Node, nature: Nature) -> NodeId {
        *self.positions.entry((node, nature)).or_insert_with(|| {
            self.nodes.push(node);
            self.natures.push(nature);
            self.nodes.len() - 1
        })
    }

    fn push(&mut self, node: Node) -> NodeId {
        let least = if self.is_sealed { Nature::Fixed } else { Nature::Coefficient };
        self.insert(node, node.operands().map(|operand| self.natures[operand]).fold(least, Nature::max))
    }

    fn nature_of(leaf: Leaf) -> Nature {
        match leaf {
            Leaf::Unknown(_) => Nature::Varying,
            Leaf::Enclosure(_) => Nature::Fixed,
            Leaf::Constant(_) | Leaf::Known(_) => Nature::Coefficient,
        }
    }

    pub fn leaf(&mut self, leaf: Leaf) -> NodeId {
        self.insert(Node::Leaf(leaf), Self::nature_of(leaf))
    }

    pub fn number(&mut self, value: f64) -> NodeId {
        self.leaf(Leaf::constant(value))
    }

    pub(super) fn find(&self, leaf: Leaf) -> Option<NodeId> {
        self.positions.get(&(Node::Leaf(leaf), Self::nature_of(leaf))).copied()
    }

    /// Whether a node is free of unknowns.
    pub(super) fn is_known(&self, node: NodeId) -> bool {
        self.natures[node] != Nature::Varying
    }

    pub fn depends_on(&self, node: NodeId, leaf: Leaf) -> bool {
        self.find(leaf).is_some_and(|leaf| self.needed_by(&[node])[leaf])
    }

    /// The leaves that a node depends on, other than constants.
    pub fn leaves_under(&self, node: NodeId) -> Vec<Leaf> {
        let nodes = self.nodes.iter().zip(self.needed_by(&[node])).filter(|(_, is_needed)| *is_needed);
        let variable = |(node, _): (&Node, bool)| match *node {
            Node::Leaf(leaf @ (Leaf::Known(_) | Leaf::Unknown(_))) => Some(leaf),
            _ => None,
        };
        nodes.filter_map(variable).collect()
    }

    /// What is added to `term` in `sum`, if that is a sum of it and one other.
    #[inline(always)]
    pub(super) fn other_term(&self, sum: NodeId, term: NodeId) -> Option<NodeId> {
        match self.nodes[sum] {
            Node::Binary(Binary::Add, x, y) if x == term => Some(y),
            Node::Binary(Binary::Add, x, y) if y == term => Some(x),
            _ => None,
        }
    }

    pub(super) fn constant(&self, node: NodeId) -> Option<f64> {
        match self.nodes[node] {
            Node::Leaf(Leaf::Constant(bits)) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(super) fn curve(&self, operation: Unary) -> Curve<'_> {
        operation.curve(&self.tables)
    }

    /// The number that may replace an operation on constants: any in the user's expressions, but
    /// only an exact one in what is derived from them.
    fn folded(&self, rounded: f64, range: Option<Interval>) -> Option<f64> {
        (!self.is_sealed || range == Some(Interval::point(rounded))).then_some(rounded)
    }

    pub(super) fn unary(&mut self, operation: Unary, x: NodeId) -> NodeId {
        let curve = self.curve(operation);
        match self.constant(x).and_then(|x| self.folded(curve.value(x), curve.range(Interval::point(x)))) {
            Some(value) => self.number(value),
            None => self.push(Node::Unary(operation, x)),
        }
    }

    /// Adds an operation, simplified where that is exact. An interval `x·x` is wider than `x²`.
    pub(super) fn binary(&mut self, operation: Binary, x: NodeId, y: NodeId) -> NodeId {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        let fold = |(x, y)| {
            self.folded(
                operation.of_numbers(x, y),
                operation.of_intervals(Interval::point(x), Interval::point(y)),
            )
        };
        if let Some(value) = self.constant(x).zip(self.constant(y)).and_then(fold) {
            return self.number(value);
        }
        // Signs move outward, which is exact. Then `-k*a*b` and `k*a*b` are one product with one error.
        match (operation, self.negated(x), self.negated(y)) {
            (Multiply | Divide, Some(x), _) => return self.negative_of(operation, x, y),
            (Multiply, _, Some(y)) => return self.negative_of(operation, x, y),
            (Add, _, Some(y)) => return self.binary(Subtract, x, y),
            (Add, Some(x), _) => return self.binary(Subtract, y, x),
            (Subtract, _, Some(y)) => return self.binary(Add, x, y),
            _ => {}
        }
        match (operation, self.constant(x), self.constant(y)) {
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) => y,
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide | Power, _, Some(1.0)) => x,
            (Subtract, Some(0.0), _) => self.unary(Unary::Negate, y),
            (Multiply, ..) if x == y => self.square(x),
            (Add | Multiply, ..) if x > y => self.binary(operation, y, x),
            _ => self.push(Node::Binary(operation, x, y)),
        }
    }

    /// What a node is the negative of, if it is a negation or a negative number.
    pub(super) fn negated(&mut self, x: NodeId) -> Option<NodeId> {
        match self.nodes[x] {
            Node::Unary(Unary::Negate, operand) => Some(operand),
            _ => self.constant(x).filter(|value| *value < 0.0).map(|value| self.number(-value)),
        }
    }

    pub(super) fn negative_of(&mut self, operation: Binary, x: NodeId, y: NodeId) -> NodeId {
        let positive = self.binary(operation, x, y);
        self.unary(Unary::Negate, positive)
    }

    /// The first branch where `test` is at least zero, and the second elsewhere.
    pub(super) fn select(&mut self, test: NodeId, branches: [NodeId; 2]) -> NodeId {
        match self.constant(test) {
            Some(test) => branches[usize::from(test < 0.0)],
            None if branches[0] == branches[1] => branches[0],
            None => self.push(Node::Select(test, branches)),
        }
    }

    pub(super) fn square(&mut self, x: NodeId) -> NodeId {
        let two = self.number(2.0);
        self.binary(Binary::Power, x, two)
    }

    pub fn sum(&mut self, x: NodeId, y: NodeId) -> NodeId {
        self.binary(Binary::Add, x, y)
    }

    /// The unknown that stands for a node's value at some time. The first such has the number `first`.
    pub(super) fn probe(&mut self, node: NodeId, time: f64, first: usize) -> NodeId {
        let position = self.probes.iter().position(|probe| *probe == (node, time)).unwrap_or_else(|| {
            self.probes.push((node, time));
            self.probes.len() - 1
        });
        self.leaf(Leaf::Unknown(first + position))
    }

    /// Adds `Σ coefficient · leaf`, from left to right.
    pub fn linear_combination(&mut self, terms: impl Iterator<Item = (f64, Leaf)>) -> NodeId {
        self.sum_of_products(terms.map(|(coefficient, leaf)| [Leaf::constant(coefficient), leaf]))
    }

    /// The same for coefficients that the program has derived. It ends the user's expressions.
    pub(super) fn enclosed_combination(&mut self, terms: impl Iterator<Item = (Interval, Leaf)>) -> NodeId {
        let coefficient = |range: Interval| match [range.lower(), range.upper()] {
            [lower, upper] if lower == upper => Leaf::constant(lower),
            ends => Leaf::Enclosure(ends.map(f64::to_bits)),
        };
        self.seal();
        self.sum_of_products(terms.map(|(range, leaf)| [coefficient(range), leaf]))
    }

    fn sum_of_products(&mut self, terms: impl Iterator<Item = [Leaf; 2]>) -> NodeId {
        let zero = self.number(0.0);
        terms.filter(|[coefficient, _]| *coefficient != Leaf::constant(0.0)).fold(zero, |sum, factors| {
            let [coefficient, leaf] = factors.map(|factor| self.leaf(factor));
            let term = self.binary(Binary::Multiply, coefficient, leaf);
            self.binary(Binary::Add, sum, term)
        })
    }

    /// Records that the true value of a node always lies in `limit`.
    pub(super) fn limit(&mut self, node: NodeId, limit: Interval) {
        self.limits.entry(node).and_modify(|known| *known = known.narrowed(limit)).or_insert(limit);
    }

    /// Whether each node is one of `results`, or lies under one.
    fn needed_by(&self, results: &[NodeId]) -> Vec<bool> {
        let mut is_needed = vec![false; self.nodes.len()];
        results.iter().for_each(|&result| is_needed[result] = true);
        for id in (0..self.nodes.len()).rev() {
            if is_needed[id] {
                self.nodes[id].operands().for_each(|operand| is_needed[operand] = true);
            }
        }
        is_needed
    }

    /// The tape with only the nodes that `results` need, and their places on it.
    pub(super) fn pruned(&self, results: &[NodeId]) -> (Self, Vec<NodeId>) {
        self.rewritten(results, |_, id, _| id)
    }

    /// The same, in which `replace` may put another node in the place of each. It gets the new tape, the
    /// node's copy there, and its limit, which goes to the node that takes its place.
    pub(super) fn rewritten(
        &self,
        results: &[NodeId],
        replace: impl Fn(&mut Self, NodeId, Option<Interval>) -> NodeId,
    ) -> (Self, Vec<NodeId>) {
        let is_needed = self.needed_by(results);
        let mut tape = Self { is_sealed: self.is_sealed, ..Self::with_tables(self.tables.clone()) };
        let mut new = vec![0; self.nodes.len()];
        for id in (0..self.nodes.len()).filter(|&id| is_needed[id]) {
            let copy = tape.insert(self.nodes[id].renumbered(&new), self.natures[id]);
            let limit = self.limits.get(&id).copied();
            new[id] = replace(&mut tape, copy, limit);
            if let Some(limit) = limit {
                tape.limit(new[id], limit);
            }
        }
        (tape, results.iter().map(|&result| new[result]).collect())
    }
}
