//! Zeros in the data that fall under a division, a logarithm or a negative power.
//!
//! Such an equation means its limit as the value tends to zero from above. Where a node becomes
//! infinite, as `K/x` in `top/(1 + K/x)`, the infinity is carried on to the result. A form `0/0` or
//! `0·ln 0` is replaced by its limit when the expression is parsed. What is left is a [`Pole`].

use super::function::{Function, Ranges};
use crate::interval::Interval;
use crate::model::operations::{Binary, Shape, Unary};
use crate::model::tape::{Leaf, Nature, Node, NodeId, Smoothness, Tape};

impl Function {
    /// The limit of a node whose divisor, base or argument is exactly zero.
    #[cold]
    pub(in crate::model) fn limit_at_zero(
        &self,
        id: NodeId,
        ranges: &[Option<Interval>],
        unknowns: &[Interval],
        known: &[f64],
    ) -> Option<Interval> {
        let node = self.tape.nodes[id];
        node.critical_operand().filter(|(operand, _)| ranges[*operand] == Some(Interval::ZERO))?;
        match node {
            Node::Unary(operation, _) if is_logarithm(operation) => Some(Interval::point(f64::NEG_INFINITY)),
            Node::Binary(Binary::Power, _, y) => Some(ranges[y]?.power_of_vanishing()),
            Node::Binary(Binary::Divide, x, y) if ranges[x]? != Interval::ZERO => {
                Some(ranges[x]?.over_vanishing() * self.side_of_zero(y, ranges[y]?, unknowns, known)?)
            }
            _ => None,
        }
    }

    /// The range of a node wherever it is defined, if its pole is at one end of its operand's range. That is
    /// a half-line, from which `exp(-t/tau)` still gets bounds for a `tau` from zero.
    #[cold]
    pub(super) fn beside_pole(&self, id: NodeId, ranges: &Ranges) -> Option<Interval> {
        let from_zero = |x: NodeId| ranges[x].filter(|x| x.lower() == 0.0 && x.upper() > 0.0);
        let logarithm =
            |x: NodeId| ranges[x]?.intersection(Interval::NON_NEGATIVE).map(Interval::positive_ln);
        match self.tape.nodes[id] {
            _ if !self.trims => None,
            Node::Binary(Binary::Divide, x, y) => ranges[x]?.over_one_sided(ranges[y]?),
            Node::Binary(Binary::Power, x, y) => Some((ranges[y]? * from_zero(x)?.positive_ln()).exp()),
            Node::Unary(Unary::Ln, x) => logarithm(x),
            _ => None,
        }
    }

    /// The sign that a vanishing node has just before it gets to zero.
    fn side_of_zero(
        &self,
        node: NodeId,
        zero: Interval,
        unknowns: &[Interval],
        known: &[f64],
    ) -> Option<Interval> {
        const NEARLY_ZERO: f64 = 1e-100;
        if self.tape.natures[node] == Nature::Coefficient {
            return Some(Interval::point(zero.upper().signum()));
        }
        let nudged: Vec<f64> =
            known.iter().map(|&value| if value == 0.0 { NEARLY_ZERO } else { value }).collect();
        let range = (nudged != known).then(|| self.ranges(node + 1, unknowns, &nudged)[node])??;
        let sign = |is_positive: bool| if is_positive { 1.0 } else { -1.0 };
        (range != Interval::ZERO)
            .then(|| Interval::new(sign(range.lower() >= 0.0), sign(range.upper() > 0.0)))
    }
}

/// Whether the operand at which a node has a pole is exactly zero.
pub(in crate::model) fn may_be_at_pole(node: Node, ranges: &Ranges) -> bool {
    node.critical_operand().is_some_and(|(operand, _)| ranges[operand] == Some(Interval::ZERO))
}

/// Whether a node divides by a range that holds zero. It may be bounded all the same, but it has no slopes.
#[inline(always)]
pub(in crate::model) fn may_divide_by_zero(node: Node, ranges: &Ranges) -> bool {
    matches!(node, Node::Binary(Binary::Divide, _, y) if ranges[y].is_none_or(|y| y.contains(0.0)))
}

fn is_logarithm(operation: Unary) -> bool {
    matches!(operation, Unary::Ln | Unary::Log2 | Unary::Log10)
}

impl Node {
    /// The operand that can put a node out of its domain, with the words for what the node does to it.
    pub fn critical_operand(self) -> Option<(NodeId, &'static str)> {
        match self {
            Node::Binary(Binary::Divide | Binary::Mod, _, y) => Some((y, "divides by")),
            Node::Binary(Binary::Power, x, _) => Some((x, "takes a power of")),
            Node::Unary(operation, x) if is_logarithm(operation) => Some((x, "takes the logarithm of")),
            Node::Unary(Unary::Sqrt, x) => Some((x, "takes the square root of")),
            _ => None,
        }
    }
}

/// An operation that the known values alone leave without a finite result.
#[derive(Clone, Debug, PartialEq)]
pub struct Pole {
    pub equation: usize,
    /// Such as "divides by".
    pub operation: &'static str,
    pub operand: f64,
    /// The positions of the known values that the operand depends on.
    pub known: Vec<usize>,
    /// Whether it is `0/0`, and not infinite.
    pub is_indeterminate: bool,
}

impl Function {
    /// Whether any known values could make a [`Pole`].
    pub fn may_have_poles(&self) -> bool {
        let mut has_known = Vec::with_capacity(self.value_count);
        self.tape.nodes[..self.value_count].iter().any(|node| {
            let depends = matches!(node, Node::Leaf(Leaf::Known(_))) || node.operands().any(|x| has_known[x]);
            has_known.push(depends);
            node.critical_operand().is_some_and(|(operand, _)| has_known[operand])
        })
    }

    /// The poles that reach a result. `unknowns` is any point with no special values.
    pub fn poles(&self, unknowns: &[f64], known: &[f64]) -> Vec<Pole> {
        let (values, mut poles) = (self.node_values(self.value_count, unknowns, known), Vec::new());
        let mut pending: Vec<(usize, NodeId)> = self.results.iter().copied().enumerate().collect();
        let mut is_seen = vec![false; values.len()];
        while let Some((equation, id)) = pending.pop() {
            if values[id].is_finite() || std::mem::replace(&mut is_seen[id], true) {
                continue;
            }
            let node = self.tape.nodes[id];
            match node {
                Node::Select(test, branches) if !values[test].is_nan() => {
                    pending.push((equation, branches[usize::from(values[test] < 0.0)]));
                }
                _ if node.operands().all(|x| values[x].is_finite()) => {
                    poles.extend(self.pole_at(equation, id, &values));
                }
                _ => pending.extend(node.operands().map(|operand| (equation, operand))),
            }
        }
        poles
    }

    fn pole_at(&self, equation: usize, id: NodeId, values: &[f64]) -> Option<Pole> {
        let (operand, operation) = self.tape.nodes[id].critical_operand()?;
        let is_by_data = values[operand] == 0.0 || (values[operand] < 0.0 && self.tape.is_known(id));
        let known = Some(self.tape.known_under(operand)).filter(|known| is_by_data && !known.is_empty())?;
        Some(Pole {
            equation,
            operation,
            operand: values[operand],
            known,
            is_indeterminate: values[id].is_nan(),
        })
    }
}

/// What a node is where one known value is zero, whatever the others are.
#[derive(Clone, Copy, PartialEq)]
enum AtZero {
    Number(f64),
    Finite,
    Singular,
}

impl Tape {
    fn known_under(&self, node: NodeId) -> Vec<usize> {
        let position = |leaf: Leaf| if let Leaf::Known(i) = leaf { Some(i) } else { None };
        self.leaves_under(node).into_iter().filter_map(position).collect()
    }

    /// Adds a product or a quotient, with its limit wherever a known value of zero makes it indeterminate.
    pub(in crate::model) fn with_limits_at_zero(
        &mut self,
        operation: Binary,
        x: NodeId,
        y: NodeId,
    ) -> NodeId {
        /// The search takes time in proportion to the tape for each operation, so long tapes go without.
        const MOST_NODES: usize = 2000;
        let plain = self.binary(operation, x, y);
        let logarithm = |node: NodeId| match self.nodes[node] {
            Node::Unary(operation, argument) if is_logarithm(operation) => Some(argument),
            _ => None,
        };
        let pair = match operation {
            Binary::Divide => Some([x, y]),
            Binary::Multiply => logarithm(y).map(|y| [x, y]).or(logarithm(x).map(|x| [y, x])),
            _ => None,
        };
        let Some(pair) = pair.filter(|_| self.nodes.len() <= MOST_NODES) else { return plain };
        self.known_under(pair[1]).into_iter().map(Leaf::Known).fold(plain, |elsewhere, leaf| {
            let limit = match operation {
                _ if !self.both_vanish(pair, leaf) => return elsewhere,
                Binary::Divide => self.by_l_hopital(pair, leaf),
                // A power of a vanishing value outruns its logarithm.
                _ => Some(self.number(0.0)),
            };
            let value = self.leaf(leaf);
            let distance = self.unary(Unary::Abs, value);
            let test = self.unary(Unary::Negate, distance);
            limit.map_or(elsewhere, |limit| self.select(test, [limit, elsewhere]))
        })
    }

    /// `lim x/y = x′/y′`, with as many derivatives as it takes.
    fn by_l_hopital(&mut self, mut pair: [NodeId; 2], leaf: Leaf) -> Option<NodeId> {
        const MOST_DERIVATIVES: usize = 3;
        let (mut slopes, one) = (Vec::new(), self.number(1.0));
        for _ in 0..MOST_DERIVATIVES {
            let count = pair[0].max(pair[1]) + 1;
            self.extend_slopes(&mut slopes, count, |other| (other == leaf).then_some(one));
            pair = [slopes[pair[0]]?, slopes[pair[1]]?];
            if !self.both_vanish(pair, leaf) {
                return Some(self.binary(Binary::Divide, pair[0], pair[1]));
            }
        }
        None
    }

    /// Whether two nodes are zero wherever `leaf` is. A jump has no derivative, and counts as singular.
    fn both_vanish(&self, pair: [NodeId; 2], leaf: Leaf) -> bool {
        use AtZero::{Finite, Number, Singular};
        let mut values: Vec<AtZero> = Vec::new();
        let number = |value: f64| if value.is_finite() { Number(value) } else { Singular };
        for &node in &self.nodes[..=pair[0].max(pair[1])] {
            values.push(match node {
                Node::Leaf(Leaf::Constant(bits)) => number(f64::from_bits(bits)),
                Node::Leaf(other) if other == leaf => Number(0.0),
                Node::Select(..) => Singular,
                _ if node.operands().any(|operand| values[operand] == Singular) => Singular,
                Node::Unary(operation, x) => match (self.curve(operation), values[x]) {
                    (_, Number(_)) if node.smoothness() != Smoothness::Smooth => Singular,
                    (curve, Number(x)) if curve.range(Interval::point(x)).is_some() => number(curve.value(x)),
                    (_, Number(_)) => Singular,
                    _ => Finite,
                },
                Node::Binary(operation, x, y) => match (operation, values[x], values[y]) {
                    (
                        Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide | Binary::Power,
                        Number(x),
                        Number(y),
                    ) => number(operation.of_numbers(x, y)),
                    (Binary::Multiply | Binary::Divide, Number(0.0), _)
                    | (Binary::Multiply, _, Number(0.0)) => Number(0.0),
                    (Binary::Divide, _, Number(0.0)) | (Binary::Power, Number(0.0), _) => Singular,
                    _ => Finite,
                },
                Node::Leaf(_) => Finite,
            });
        }
        pair.iter().all(|&node| values[node] == Number(0.0))
    }
}
