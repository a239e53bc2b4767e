//! Vector functions: a tape, its results and their derivatives, on numbers and on intervals.

use super::operations::{Binary, Unary};
use super::tape::{Leaf, Node, NodeId, Tape};
use crate::interval::Interval;
use crate::text::range;

/// An equation has no finite value somewhere on a box.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Undefined {
    pub equation: usize,
    /// What goes wrong, to follow "the equation".
    pub cause: String,
}

/// The range of each node of a tape, or `None` where it is undefined or has overflowed.
pub(super) type Ranges = Vec<Option<Interval>>;

/// One entry of the Jacobian that is not always zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Partial {
    pub equation: usize,
    pub unknown: usize,
    pub node: NodeId,
}

/// Several equations in the same unknowns and known values.
#[derive(Clone, Debug)]
pub struct Function {
    pub(super) tape: Tape,
    pub(super) results: Vec<NodeId>,
    /// The nodes from here on serve only the derivatives.
    pub(super) value_count: usize,
    pub(super) partials: Vec<Partial>,
    is_affine: bool,
}

impl Function {
    pub fn new(mut tape: Tape, results: Vec<NodeId>, unknowns: usize) -> Self {
        let value_count = tape.nodes.len();
        let mut partials = Vec::new();
        for unknown in 0..unknowns {
            let slopes = tape.differentiate(value_count, unknown);
            let used = results
                .iter()
                .enumerate()
                .filter_map(|(equation, &result)| Some((equation, slopes[result]?)));
            partials.extend(used.map(|(equation, node)| Partial { equation, unknown, node }));
        }
        let is_affine = partials.iter().all(|partial| tape.is_known(partial.node));
        Self { tape, results, value_count, partials, is_affine }
    }

    /// Whether the Jacobian is the same for all values of the unknowns.
    pub fn is_affine(&self) -> bool {
        self.is_affine
    }

    /// The value of each equation. An undefined one is NaN.
    pub fn evaluate(&self, unknowns: &[f64], known: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = Vec::with_capacity(self.value_count);
        for node in &self.tape.nodes[..self.value_count] {
            values.push(match *node {
                Node::Leaf(Leaf::Constant(bits)) => f64::from_bits(bits),
                Node::Leaf(Leaf::Known(i)) => known[i],
                Node::Leaf(Leaf::Unknown(i)) => unknowns[i],
                Node::Unary(operation, x) => operation.of_number(values[x]),
                Node::Binary(operation, x, y) => operation.of_numbers(values[x], values[y]),
            });
        }
        self.results.iter().map(|&result| values[result]).collect()
    }

    /// The range of each equation over a box.
    pub fn enclose(&self, unknowns: &[Interval], known: &[f64]) -> Vec<Result<Interval, Undefined>> {
        let ranges = self.ranges(self.value_count, unknowns, known);
        (0..self.results.len()).map(|equation| self.result(&ranges, equation)).collect()
    }

    /// Evaluates the first `count` nodes on intervals.
    ///
    /// A node without unknowns is a coefficient, computed as a plain number. As an interval,
    /// `sign(sin(pi*k))` would be uncertain.
    pub(super) fn ranges(&self, count: usize, unknowns: &[Interval], known: &[f64]) -> Ranges {
        let mut ranges: Ranges = Vec::with_capacity(count);
        for (id, node) in self.tape.nodes[..count].iter().enumerate() {
            let is_known = self.tape.is_known(id);
            let range = match *node {
                Node::Leaf(Leaf::Constant(bits)) => Some(Interval::point(f64::from_bits(bits))),
                Node::Leaf(Leaf::Known(i)) => Some(Interval::point(known[i])),
                Node::Leaf(Leaf::Unknown(i)) => Some(unknowns[i]),
                Node::Unary(operation, x) if is_known => {
                    ranges[x].map(|x| Interval::point(operation.of_number(x.lower())))
                }
                Node::Unary(operation, x) => ranges[x].and_then(|x| operation.of_interval(x)),
                Node::Binary(operation, x, y) => ranges[x].zip(ranges[y]).and_then(|(x, y)| {
                    if is_known {
                        Some(Interval::point(operation.of_numbers(x.lower(), y.lower())))
                    } else {
                        operation.of_intervals(x, y)
                    }
                }),
            };
            ranges.push(range.filter(|range| range.is_finite()));
        }
        ranges
    }

    pub(super) fn result(&self, ranges: &Ranges, equation: usize) -> Result<Interval, Undefined> {
        let node = self.results[equation];
        ranges[node].ok_or_else(|| Undefined { equation, cause: self.cause(ranges, node) })
    }

    /// Describes the first operation under `node` that had operands but no value.
    fn cause(&self, ranges: &Ranges, mut node: NodeId) -> String {
        let show = |x: NodeId| ranges[x].map_or_else(String::new, |x| range(x.lower(), x.upper()));
        let reaches_zero = |x: NodeId| ranges[x].is_some_and(|x| x.lower() <= 0.0);
        let failure = loop {
            match self.tape.nodes[node] {
                Node::Unary(_, x) | Node::Binary(_, x, _) if ranges[x].is_none() => node = x,
                Node::Binary(_, _, y) if ranges[y].is_none() => node = y,
                Node::Unary(Unary::Sqrt, x) => break format!("takes the square root of {}", show(x)),
                Node::Unary(Unary::Ln, x) => break format!("takes the logarithm of {}", show(x)),
                Node::Unary(Unary::Tan, x) => break format!("takes the tangent of {}", show(x)),
                Node::Binary(Binary::Divide, _, y) if ranges[y].is_some_and(|y| y.contains(0.0)) => {
                    break format!("divides by {}", show(y));
                }
                Node::Binary(Binary::Power, x, y)
                    if reaches_zero(x) && ranges[x].is_some_and(|x| x.magnitude() < 1e50) =>
                {
                    break format!("raises {} to the power {}", show(x), show(y));
                }
                _ => return "overflows".to_owned(),
            }
        };
        format!("is undefined on part of the set: it {failure}")
    }
}
