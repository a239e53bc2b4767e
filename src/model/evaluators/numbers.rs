//! Evaluates a tape on numbers, at one point or at several side by side.

use std::array::from_fn;

use super::function::{Function, finite};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::operations::{Binary, Curve, Unary};
use crate::model::tape::{Leaf, Node, NodeId};

/// One value at each of `L` points. A walk over a tape costs little more for a few than for one.
pub type Lanes<const L: usize> = [f64; L];

/// Values at a single point, as one lane.
pub fn one_lane(values: &[f64]) -> &[Lanes<1>] {
    values.as_chunks().0
}

impl Function {
    /// The value of each equation. An undefined one is NaN.
    pub fn evaluate(&self, unknowns: &[f64], known: &[f64]) -> Vec<f64> {
        self.evaluate_lanes(one_lane(unknowns), known).into_flattened()
    }

    /// The same at several points.
    pub fn evaluate_lanes<const L: usize>(&self, unknowns: &[Lanes<L>], known: &[f64]) -> Vec<Lanes<L>> {
        self.evaluate_into(&mut Vec::new(), unknowns, known).collect()
    }

    /// The same, with the value of each node left in `values`.
    pub fn evaluate_into<'a, const L: usize>(
        &'a self,
        values: &'a mut Vec<Lanes<L>>,
        unknowns: &[Lanes<L>],
        known: &[f64],
    ) -> impl Iterator<Item = Lanes<L>> + use<'a, L> {
        self.fill_values(values, self.value_count, unknowns, known);
        self.results.iter().map(|&result| values[result])
    }

    /// The values, with NaN where trimming has hidden more than a rounding error outside a domain.
    pub fn evaluate_strictly(&self, unknowns: &[f64], known: &[f64]) -> Vec<f64> {
        const SLACK: f64 = 1e-6;
        let mut values = self.evaluate(unknowns, known);
        if self.trims && unknowns.iter().all(|x| x.is_finite()) {
            let [at, near] = [0.0, SLACK].map(|slack| {
                let side = |x: &f64| Interval::point(*x).widened(slack * (1.0 + x.abs()));
                self.ranges(self.value_count, &unknowns.iter().map(side).collect::<Vec<_>>(), known)
            });
            for (value, &result) in values.iter_mut().zip(&self.results) {
                if finite(at[result]).is_none() && finite(near[result]).is_none() {
                    *value = f64::NAN;
                }
            }
        }
        values
    }

    /// The values and the Jacobian. A slope that is not finite counts as zero.
    pub fn tangent(&self, unknowns: &[f64], known: &[f64]) -> (Vec<f64>, Matrix) {
        let values = self.node_values(self.tape.nodes.len(), unknowns, known);
        let mut jacobian = Matrix::zeros(self.results.len(), unknowns.len());
        for partial in self.partials.iter().filter(|partial| values[partial.node].is_finite()) {
            jacobian[(partial.equation, partial.unknown)] = values[partial.node];
        }
        (self.results.iter().map(|&result| values[result]).collect(), jacobian)
    }

    /// Of the first `count` nodes.
    pub(in crate::model) fn node_values(&self, count: usize, unknowns: &[f64], known: &[f64]) -> Vec<f64> {
        let mut values = Vec::new();
        self.fill_values(&mut values, count, one_lane(unknowns), known);
        values.into_flattened()
    }

    fn fill_values<const L: usize>(
        &self,
        values: &mut Vec<Lanes<L>>,
        count: usize,
        unknowns: &[Lanes<L>],
        known: &[f64],
    ) {
        values.resize(count, [0.0; L]);
        for (id, node) in self.tape.nodes[..count].iter().enumerate() {
            values[id] = match *node {
                Node::Leaf(Leaf::Constant(bits)) => [f64::from_bits(bits); L],
                Node::Leaf(Leaf::Enclosure([lower, upper])) => {
                    [f64::from_bits(lower).midpoint(f64::from_bits(upper)); L]
                }
                Node::Leaf(Leaf::Known(i)) => [known[i]; L],
                Node::Leaf(Leaf::Unknown(i)) => unknowns[i],
                Node::Unary(Unary::Negate, x) => values[x].map(|x| -x),
                Node::Binary(Binary::Add, x, y) => from_fn(|l| values[x][l] + values[y][l]),
                Node::Binary(Binary::Subtract, x, y) => from_fn(|l| values[x][l] - values[y][l]),
                Node::Binary(Binary::Multiply, x, y) => from_fn(|l| values[x][l] * values[y][l]),
                Node::Binary(Binary::Divide, x, y) => from_fn(|l| values[x][l] / values[y][l]),
                node => self.costly_value(node, values),
            };
        }
    }

    /// A lane whose operands are those of the first lane takes its result.
    #[inline(never)]
    fn costly_value<const L: usize>(&self, node: Node, values: &[Lanes<L>]) -> Lanes<L> {
        let trimmed = |x: f64, domain: Interval| if self.trims && !x.is_nan() { domain.clamp(x) } else { x };
        let value = |l: usize| match node {
            Node::Unary(operation, x) => {
                let curve = self.tape.curve(operation);
                curve.value(trimmed(values[x][l], curve.domain()))
            }
            Node::Binary(Binary::Power, x, y) => {
                let domain = Binary::Power.domain(Interval::point(values[y][l]));
                Binary::Power.of_numbers(trimmed(values[x][l], domain), values[y][l])
            }
            Node::Binary(operation, x, y) => operation.of_numbers(values[x][l], values[y][l]),
            Node::Select(test, branches) if !values[test][l].is_nan() => {
                values[branches[usize::from(values[test][l] < 0.0)]][l]
            }
            Node::Select(..) | Node::Leaf(_) => f64::NAN,
        };
        let first = value(0);
        from_fn(|l| {
            if l == 0 || node.operands().all(|x| values[x][l] == values[x][0]) { first } else { value(l) }
        })
    }

    /// A digest of the side that each kink and jump is on, given the nodes' values. The function
    /// is smooth along paths on which this stays the same.
    pub fn regime<const L: usize>(&self, values: &[Lanes<L>]) -> u64 {
        let side = |id: NodeId, l: usize| match self.tape.nodes[id] {
            Node::Unary(Unary::Floor | Unary::Ceil, _) => values[id][l] as i64,
            Node::Unary(operation, x) => match self.tape.curve(operation) {
                Curve::Table(table, _) => table.piece(values[x][l]) as i64,
                Curve::Formula(_) => i64::from(values[x][l] < 0.0),
            },
            Node::Select(test, _) => i64::from(values[test][l] < 0.0),
            Node::Binary(Binary::Atan2, up, _) => i64::from(values[up][l] < 0.0),
            Node::Binary(Binary::Mod, x, y) => (values[x][l] / values[y][l]).floor() as i64,
            Node::Binary(_, x, y) => i64::from(values[x][l] < values[y][l]),
            Node::Leaf(_) => 0,
        };
        const MIXER: u64 = 0x100_0000_01b3;
        let sides = self.plan.switches.iter().flat_map(|&id| (0..L).map(move |l| (id, l)));
        sides.fold(0, |digest, (id, l)| digest.wrapping_mul(MIXER) ^ side(id, l) as u64)
    }
}
