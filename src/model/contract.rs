//! The forward-backward contractor (Jaulin, Braems, Kieffer and Walter, 2001).

use super::function::{Function, Ranges};
use super::operations::{Binary, Unary};
use super::tape::{Leaf, Node, NodeId};
use crate::interval::Interval;

impl Function {
    /// Shrinks the box of unknowns around the points at which each equation can lie in its
    /// target. Returns `None` if there are none. An equation without a target is left out.
    pub fn contract(
        &self,
        unknowns: &[Interval],
        known: &[f64],
        targets: &[Option<Interval>],
    ) -> Option<Vec<Interval>> {
        let forward = self.ranges(self.value_count, unknowns, known);
        let mut ranges = forward.clone();
        for (&result, target) in self.results.iter().zip(targets) {
            if let Some(target) = target {
                narrow(&mut ranges, result, |value| value.intersection(*target))?;
            }
        }
        let mut contracted = unknowns.to_vec();
        for node in (0..self.value_count).rev() {
            let Some(value) = ranges[node].filter(|value| Some(*value) != forward[node]) else { continue };
            // Data comes from rounded operations, and inverting one can magnify its error greatly.
            let (exact, value) = (value, value.widened(f64::EPSILON * value.magnitude()));
            match self.tape.nodes[node] {
                Node::Leaf(Leaf::Unknown(i)) => contracted[i] = exact,
                Node::Leaf(_) => {}
                Node::Unary(operation, x) => narrow(&mut ranges, x, |x| operand(operation, x, value))?,
                Node::Binary(operation, x, y) => {
                    let [Some(left), Some(right)] = [ranges[x], ranges[y]] else { continue };
                    let [left, right] = operands(operation, left, right, value)?;
                    narrow(&mut ranges, x, |x| x.intersection(left))?;
                    narrow(&mut ranges, y, |y| y.intersection(right))?;
                }
            }
        }
        Some(contracted)
    }
}

fn narrow(ranges: &mut Ranges, node: NodeId, to: impl FnOnce(Interval) -> Option<Interval>) -> Option<()> {
    if let Some(range) = &mut ranges[node] {
        *range = to(*range)?;
    }
    Some(())
}

/// The part of `x` on which the operation can give `value`.
fn operand(operation: Unary, x: Interval, value: Interval) -> Option<Interval> {
    match operation {
        Unary::Negate => x.intersection(-value),
        Unary::Sin => x.where_sin(value),
        Unary::Cos => x.where_cos(value),
        Unary::Tan => x.where_tan(value),
        Unary::Atan => x.where_atan(value),
        Unary::Tanh => x.where_tanh(value),
        Unary::Exp => x.where_exp(value),
        Unary::Ln => x.intersection(value.exp()),
        Unary::Sqrt => x.intersection(value.intersection(Interval::NON_NEGATIVE)?.square()),
        Unary::Abs => x.where_abs(value),
        Unary::Step | Unary::Sign => Some(x),
    }
}

/// The parts of `x` and `y` on which the operation can give `value`.
fn operands(operation: Binary, x: Interval, y: Interval, value: Interval) -> Option<[Interval; 2]> {
    Some(match operation {
        Binary::Add => [x.intersection(value - y)?, y.intersection(value - x)?],
        Binary::Subtract => [x.intersection(value + y)?, y.intersection(x - value)?],
        Binary::Multiply => [x.where_product(y, value)?, y.where_product(x, value)?],
        Binary::Divide => [x.intersection(value * y)?, y.where_product(value, x)?],
        Binary::Power => {
            let exponent = match (x.ln(), value.ln()) {
                (Some(base), Some(power)) => y.where_product(base, power)?,
                _ => y,
            };
            [x.where_power(y, value)?, exponent]
        }
        Binary::Min => [x.where_min(y, value)?, y.where_min(x, value)?],
        Binary::Max => [-(-x).where_min(-y, -value)?, -(-y).where_min(-x, -value)?],
    })
}
