//! The Taylor series in time of a differential equation's solution, as tapes of their own.
//!
//! With `uₖ` the coefficient of `hᵏ` in the series of a node, and `f` the rate of a state `x`:
//!
//! ```text
//! xₖ = fₖ₋₁/k        (uv)ₖ = Σⱼ uⱼ·vₖ₋ⱼ        (u/v)ₖ = (uₖ − Σⱼ≥₁ vⱼ·(u/v)ₖ₋ⱼ)/v₀
//! φ(u)ₖ = Σⱼ≥₁ j·uⱼ·φ′(u)ₖ₋ⱼ / k
//! ```

use std::collections::HashMap;

use super::derivative::Slope;
use super::operations::{Binary, Unary};
use super::tape::{Leaf, Node, NodeId, Tape};
use super::{Function, Layout};

/// The series over a step whose length `h` is one more known value, after the others.
#[derive(Clone, Debug)]
pub struct Series {
    pub degree: usize,
    /// `x + x₁h + … + xₙhⁿ`, for `n` the degree.
    pub polynomial: Function,
    /// `xₙ₊₁`. It has no range over a box in which the rates have a kink or a jump.
    pub remainder: Function,
}

impl Series {
    /// `None` if the series is too long to be of use.
    pub fn new(rates: &Function, layout: Layout, degree: usize) -> Option<Self> {
        const MOST_NODES: usize = 200_000;
        let (tape, rates) = rates.tape.pruned(&rates.results);
        let (count, time) = (tape.nodes.len(), layout.time());
        let mut series = Coefficients { tape, rates, time, known: HashMap::new() };
        // In this order, each coefficient finds those of its operands, and the recursion stays shallow.
        for (order, node) in (1..=degree).flat_map(|order| (0..count).map(move |node| (order, node))) {
            series.of(node, order);
            (series.tape.nodes.len() <= MOST_NODES).then_some(())?;
        }
        let (zero, length) = (series.tape.number(0.0), series.tape.leaf(Leaf::Known(layout.known_count())));
        let last: Vec<NodeId> =
            layout.states().map(|state| series.of_state(state, degree + 1).unwrap_or(zero)).collect();
        let sums: Vec<NodeId> = layout.states().map(|state| series.horner(state, degree, length)).collect();
        let function = |results: &[NodeId]| Function::new(&series.tape, results, 0).trimming();
        Some(Self { degree, polynomial: function(&sums), remainder: function(&last) })
    }

    pub fn without_facts(self) -> Self {
        Self {
            polynomial: self.polynomial.without_facts(),
            remainder: self.remainder.without_facts(),
            ..self
        }
    }
}

struct Coefficients {
    tape: Tape,
    rates: Vec<NodeId>,
    /// The number of the unknown that is the time.
    time: usize,
    known: HashMap<(NodeId, usize), Slope>,
}

impl Coefficients {
    fn of(&mut self, node: NodeId, order: usize) -> Slope {
        if order == 0 || self.tape.is_known(node) {
            return (order == 0).then_some(node);
        }
        if let Some(known) = self.known.get(&(node, order)) {
            return *known;
        }
        let coefficient = match self.tape.nodes[node] {
            Node::Leaf(Leaf::Unknown(j)) if j < self.rates.len() => self.of_state(j, order),
            Node::Leaf(leaf) => {
                (leaf == Leaf::Unknown(self.time) && order == 1).then(|| self.tape.number(1.0))
            }
            Node::Unary(Unary::Negate, x) => self.of(x, order).map(|x| self.tape.unary(Unary::Negate, x)),
            Node::Binary(operation @ (Binary::Add | Binary::Subtract), x, y) => {
                let (left, right) = (self.of(x, order), self.of(y, order));
                if operation == Binary::Add {
                    self.tape.plus(left, right)
                } else {
                    self.tape.minus(left, right)
                }
            }
            Node::Binary(Binary::Multiply, x, y) => self.convolution([x, y], 0, order, |_| 1),
            Node::Binary(Binary::Divide, x, y) => {
                let (numerator, rest) = (self.of(x, order), self.convolution([y, node], 1, order, |_| 1));
                let difference = self.tape.minus(numerator, rest);
                self.tape.over(difference, y)
            }
            Node::Select(test, branches) => {
                let (branches, is_moving) =
                    (branches.map(|branch| self.of(branch, order)), self.of(test, 1).is_some());
                let branches = branches.map(|branch| branch.unwrap_or_else(|| self.tape.number(0.0)));
                let smooth = Some(self.tape.select(test, branches))
                    .filter(|node| self.tape.constant(*node) != Some(0.0));
                let jump = is_moving.then(|| self.tape.unary(Unary::Impulse, test));
                self.tape.plus(smooth, jump)
            }
            _ => self.by_chain_rule(node, order),
        };
        self.known.insert((node, order), coefficient);
        coefficient
    }

    fn of_state(&mut self, state: usize, order: usize) -> Slope {
        let (rate, divisor) = (self.of(self.rates[state], order - 1), self.tape.number(order as f64));
        self.tape.over(rate, divisor)
    }

    /// `Σ weight(j)·xⱼ·yₖ₋ⱼ` for `j` from `first` to `k`.
    fn convolution(
        &mut self,
        [x, y]: [NodeId; 2],
        first: usize,
        k: usize,
        weight: fn(usize) -> usize,
    ) -> Slope {
        (first..=k).fold(None, |sum, j| {
            let (left, weight) = (self.of(x, j), self.tape.number(weight(j) as f64));
            let left = self.tape.times(left, weight);
            let term = left.and_then(|left| {
                self.of(y, k - j).map(|right| self.tape.binary(Binary::Multiply, left, right))
            });
            self.tape.plus(sum, term)
        })
    }

    fn by_chain_rule(&mut self, node: NodeId, order: usize) -> Slope {
        let mut sum = None;
        for (i, operand) in self.tape.nodes[node].operands().enumerate() {
            if let Some(partial) = self.of(operand, 1).and_then(|_| self.tape.partial(node, i)) {
                let term = self.convolution([operand, partial], 1, order, |j| j);
                sum = self.tape.plus(sum, term);
            }
        }
        let divisor = self.tape.number(order as f64);
        self.tape.over(sum, divisor)
    }

    /// `x + h·(x₁ + h·(x₂ + …))` for one state.
    fn horner(&mut self, state: usize, degree: usize, length: NodeId) -> NodeId {
        let change = (1..=degree).rfold(None, |higher, order| {
            let coefficient = self.of_state(state, order);
            let sum = self.tape.plus(coefficient, higher);
            self.tape.times(sum, length)
        });
        let start = self.tape.leaf(Leaf::Unknown(state));
        change.map_or(start, |change| self.tape.binary(Binary::Add, start, change))
    }
}
