//! Rewrites quotients that can be 0/0: a saturation, or the formula for an oral dose where its two rates meet.
//!
//! If `N(a)` is zero at `a = b`, then `N/(a − b)` is the divided difference `N[a, b]`. Divided differences
//! follow rules like those of derivatives, and none of those divides by `a − b`:
//!
//! ```text
//! (x·y)[a, b] = x(a)·y[a, b] + x[a, b]·y(b)
//! (x/y)[a, b] = (x[a, b] − (x/y)(b)·y[a, b])/y(a)
//! (eˣ)[a, b]  = x[a, b]·exp(max(x(a), x(b)))·exprel(−|x(a) − x(b)|)
//! ```
//!
//! The result is the same function wherever that was defined, and its limit on the pole.

use super::Function;
use super::derivative::Slope;
use super::operations::Binary::{Add, Divide, Max, Multiply, Subtract};
use super::operations::Unary;
use super::tape::{Node, NodeId, Tape};
use crate::interval::Interval;

/// Each try takes time in proportion to the tape, so long tapes go without.
const MOST_NODES: usize = 500;
const MOST_REWRITES: usize = 16;

impl Function {
    /// The same function with each saturation by itself, and with no removable pole at which a divisor can be
    /// zero over `sides`. `None` if it already is so.
    pub(super) fn regularized(&self, sides: &[Interval], known: &[f64]) -> Option<Self> {
        let step = |function: &Self| function.rewritten_once(sides, known);
        std::iter::successors(step(self), step).take(MOST_REWRITES).last()
    }

    fn rewritten_once(&self, sides: &[Interval], known: &[f64]) -> Option<Self> {
        let count = Some(self.value_count).filter(|count| *count <= MOST_NODES)?;
        let (ranges, (pruned, results)) = (self.ranges(count, sides, known), self.tape.pruned(&self.results));
        let may_vanish = |id: NodeId| ranges[id].is_none_or(|range| range.contains(0.0));
        pruned.divisor_factors().into_iter().find_map(|factor| {
            let mut tape = pruned.clone();
            let (node, regular) = match tape.saturation(count, factor) {
                None if may_vanish(factor) => tape.factored(factor).or_else(|| tape.removal(count, factor)),
                saturation => saturation,
            }?;
            let new = tape.substituted(count, node, regular);
            let results: Vec<NodeId> = results.iter().map(|&result| new[result]).collect();
            let mut function = Self::new(&tape, &results, sides.len());
            function.trims = self.trims;
            Some(function)
        })
    }
}

impl Tape {
    /// The factors of all divisors, as far as they have unknowns.
    fn divisor_factors(&self) -> Vec<NodeId> {
        let (mut divides, mut factors) = (vec![false; self.nodes.len()], Vec::new());
        for id in (0..self.nodes.len()).rev().filter(|&id| !self.is_known(id)) {
            match self.nodes[id] {
                Node::Binary(Divide, x, y) => (divides[x], divides[y]) = (divides[x] || divides[id], true),
                Node::Binary(Multiply, ..) | Node::Unary(Unary::Negate, _) if divides[id] => {
                    self.nodes[id].operands().for_each(|operand| divides[operand] = true);
                }
                _ => factors.extend(divides[id].then_some(id)),
            }
        }
        factors
    }

    /// A node `a·x/(x + w)` whose divisor is `sum`, and its form `a·(x/(x + w))`. That quotient is between 0 and
    /// 1, even where both its terms can vanish.
    fn saturation(&mut self, count: usize, sum: NodeId) -> Option<(NodeId, NodeId)> {
        let Node::Binary(Add, first, second) = self.nodes[sum] else { return None };
        [first, second].into_iter().find_map(|term| {
            let quotients = (!self.is_known(term)).then(|| self.quotients(count, term))?;
            let (node, factor) = (0..count).find_map(|id| match self.nodes[id] {
                Node::Binary(Divide, x, y) if y == sum && self.other_term(sum, x).is_none() => {
                    Some((id, quotients[x]?))
                }
                _ => None,
            })?;
            let share = self.binary(Divide, term, sum);
            Some((node, self.binary(Multiply, factor, share)))
        })
    }

    /// A difference `v·a − c` and its form `v·(a − c/v)`, if the tape has that quotient.
    fn factored(&mut self, difference: NodeId) -> Option<(NodeId, NodeId)> {
        let Node::Binary(Subtract, left, right) = self.nodes[difference] else { return None };
        let (v, terms) = self.nodes.iter().enumerate().find_map(|(quotient, node)| {
            let Node::Binary(Divide, c, v) = *node else { return None };
            let over_v = |term: NodeId| match self.nodes[term] {
                _ if term == c => Some(quotient),
                Node::Binary(Multiply, x, y) if x == v || y == v => Some(if x == v { y } else { x }),
                _ => None,
            };
            Some((v, [over_v(left)?, over_v(right)?])).filter(|_| [left, right].contains(&c))
        })?;
        let rest = self.binary(Subtract, terms[0], terms[1]);
        Some((difference, self.binary(Multiply, v, rest)))
    }

    /// The first of `count` nodes that is 0/0 where `factor` is zero, and its form without that pole.
    fn removal(&mut self, count: usize, factor: NodeId) -> Option<(NodeId, NodeId)> {
        let (cleared, zero) = (self.cleared(count, factor), self.number(0.0));
        let count = self.nodes.len();
        let (pair, mirrored) = match self.nodes[factor] {
            Node::Binary(Subtract, a, b) => ([a, b], Some([b, a])),
            _ => ([factor, zero], None),
        };
        [Some(pair), mirrored].into_iter().flatten().find_map(|[a, b]| {
            let at_b = self.substituted(count, a, b);
            let differences = self.divided_differences(&at_b, a, factor);
            let (node, difference) = cleared.iter().enumerate().find_map(|(node, cleared)| {
                let numerator = cleared.filter(|&numerator| at_b[numerator] == zero && at_b[b] == b)?;
                Some((node, differences[numerator]??))
            })?;
            Some((node, if [a, b] == pair { difference } else { self.unary(Unary::Negate, difference) }))
        })
    }

    /// Each of the first `count` nodes times `factor`, if it has a term that is divided by that.
    fn cleared(&mut self, count: usize, factor: NodeId) -> Vec<Option<NodeId>> {
        let (quotients, mut cleared) = (self.quotients(count, factor), Vec::<Option<NodeId>>::new());
        for id in 0..count {
            cleared.push(match self.nodes[id] {
                Node::Unary(Unary::Negate, x) => self.minus(None, cleared[x]),
                Node::Binary(operation @ (Add | Subtract), x, y) if cleared[x].or(cleared[y]).is_some() => {
                    let [x, y] =
                        [x, y].map(|z| cleared[z].unwrap_or_else(|| self.binary(Multiply, z, factor)));
                    Some(self.binary(operation, x, y))
                }
                Node::Binary(Multiply, x, y) => {
                    self.times(cleared[x], y).or_else(|| self.times(cleared[y], x))
                }
                Node::Binary(Divide, x, y) => match quotients[y] {
                    // With the sign outside, terms that cancel are the same node.
                    Some(rest) => Some(match self.negated(rest) {
                        Some(rest) => self.negative_of(Divide, x, rest),
                        None => self.binary(Divide, x, rest),
                    }),
                    None => self.over(cleared[x], y),
                },
                _ => None,
            });
        }
        cleared
    }

    /// Each of the first `count` nodes with `new` in the place of `old`. What is then zero becomes that number.
    fn substituted(&mut self, count: usize, old: NodeId, new: NodeId) -> Vec<NodeId> {
        let (zero, mut nodes) = (self.number(0.0), Vec::<NodeId>::with_capacity(count));
        for id in 0..count {
            let node = self.nodes[id];
            nodes.push(match node.renumbered(&nodes) {
                _ if id == old => new,
                same if same == node => id,
                Node::Leaf(_) => id,
                Node::Unary(Unary::Exp, x) if x == zero => self.number(1.0),
                Node::Unary(Unary::Expm1, x) if x == zero => zero,
                Node::Unary(operation, x) => self.unary(operation, x),
                Node::Binary(Subtract, x, y) if x == y => zero,
                Node::Binary(Multiply, x, y) if x == zero || y == zero => zero,
                Node::Binary(Divide, x, y) if x == zero && y != zero => zero,
                Node::Binary(operation, x, y) => self.binary(operation, x, y),
                Node::Select(test, branches) => self.select(test, branches),
            });
        }
        nodes
    }

    /// `x[a, b]` for each node `x` that is known `at_b`, or `None` where no rule gives it. `gap` is `±(a − b)`.
    fn divided_differences(&mut self, at_b: &[NodeId], a: NodeId, gap: NodeId) -> Vec<Option<Slope>> {
        let (zero, mut differences) = (self.number(0.0), Vec::<Option<Slope>>::with_capacity(at_b.len()));
        let divisors: Vec<NodeId> = self.nodes[..at_b.len()]
            .iter()
            .filter_map(|node| if let Node::Binary(Divide, _, y) = *node { Some(y) } else { None })
            .collect();
        for id in 0..at_b.len() {
            let mut rule = || match self.nodes[id] {
                _ if id == a => Some(Some(self.number(1.0))),
                _ if at_b[id] == id => Some(None),
                Node::Unary(Unary::Negate, x) => Some(self.minus(None, differences[x]?)),
                Node::Unary(Unary::Exp | Unary::Expm1, x) => {
                    let mean = self.mean_exponential([x, at_b[x]], differences[x]??, gap);
                    Some(self.times(differences[x]?, mean))
                }
                Node::Binary(Add, x, y) => Some(self.plus(differences[x]?, differences[y]?)),
                Node::Binary(Subtract, x, y) => Some(self.minus(differences[x]?, differences[y]?)),
                Node::Binary(Multiply, x, y) => {
                    // A factor that vanishes at `b` goes second, and takes one term with it.
                    let [x, y] = if at_b[x] == zero { [y, x] } else { [x, y] };
                    let second = self.times(differences[x]?.filter(|_| at_b[y] != zero), at_b[y]);
                    let first = self.times(differences[y]?, x);
                    Some(self.plus(first, second))
                }
                // A new divisor could be zero where the expression is defined.
                Node::Binary(Divide, x, y) if divisors.contains(&at_b[y]) => {
                    let second = self.times(differences[y]?.filter(|_| at_b[id] != zero), at_b[id]);
                    let numerator = self.minus(differences[x]?, second);
                    Some(self.over(numerator, y))
                }
                _ => None,
            };
            let difference = rule();
            differences.push(difference);
        }
        differences
    }

    /// `(eˣ − eʸ)/(x − y)`, where `x − y = ±slope·gap`. Only the larger exponential is a factor, so that
    /// nothing grows that would have to cancel.
    fn mean_exponential(&mut self, [x, y]: [NodeId; 2], slope: NodeId, gap: NodeId) -> NodeId {
        if self.constant(y) == Some(0.0) {
            return self.unary(Unary::Exprel, x);
        }
        let (larger, difference) = (self.binary(Max, x, y), self.binary(Multiply, slope, gap));
        let (factor, distance) = (self.unary(Unary::Exp, larger), self.unary(Unary::Abs, difference));
        let below = self.unary(Unary::Negate, distance);
        let relative = self.unary(Unary::Exprel, below);
        self.binary(Multiply, factor, relative)
    }
}
