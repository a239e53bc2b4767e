//! Solves each output for its own noise, so that a reading becomes a plain row of a program.
//!
//! The residual of a reading `y` is the noise that would produce it, over that noise's radius. For
//! `y = g + σ·v` it is `(y − g)/σ`, and for `y = g·exp(v)` it is `ln(y/g)`. It comes from undoing, one by one,
//! the operations on the path from the output down to its noise.

use super::operations::{Binary, Unary};
use super::tape::{Leaf, Node, NodeId, Tape};
use super::{Function, System};
use crate::interval::Interval;

#[derive(Clone, Debug)]
pub struct Residuals {
    /// Each output's residual, and then the outputs. It knows the readings, after the other known values.
    pub function: Function,
    /// The same with each output's signal in the place of its residual.
    pub signals: Function,
    /// The numerator and the denominator of each residual, if any has an unknown in a divisor.
    pub fractions: Option<Function>,
    /// Which noise each output has.
    pub noises: Vec<usize>,
    /// Each output as a function of its signal and its noise. The signal is the part of the output that has
    /// all the states and parameters, and no noise. Where there is no such part, it is the residual.
    outer: Vec<Option<Function>>,
}

impl Residuals {
    /// Or else why not, with the remedy.
    pub fn of(system: &System) -> Result<Self, String> {
        let (output, noise, layout) = (&*system.output.function, &system.output.noise, system.layout());
        if !noise.is_box() {
            return Err("the measurement noise is not a box; write it as `Box(center, radius)`".to_owned());
        }
        let (mut tape, outputs) = output.tape.pruned(&output.results);
        let noises = own_noises(system, &tape, &outputs)?;
        let (mut residuals, mut signals, mut outer) = (Vec::new(), Vec::new(), Vec::new());
        for (i, (&node, &number)) in outputs.iter().zip(&noises).enumerate() {
            let (name, side) = (&system.names.outputs[i], noise.hull[number]);
            if side.width() == 0.0 {
                return Err(format!("the noise of {name} has a radius of zero; give it a typical size"));
            }
            let path = NoisePath::new(&tape, Leaf::Unknown(layout.dimension() + number));
            let reading = tape.leaf(Leaf::Known(layout.known_count() + i));
            let value = path.solve(&mut tape, node, reading).ok_or_else(|| {
                format!("{name} cannot be solved for v{0}; write it as `g + v{0}`, `g*(1 + v{0})` or `g*exp(v{0})`", number + 1)
            })?;
            let [center, radius] = [side.midpoint(), side.radius()].map(|number| tape.number(number));
            let centered = tape.binary(Binary::Subtract, value, center);
            residuals.push(tape.binary(Binary::Divide, centered, radius));
            let split = path.split_off_signal(&mut tape, node);
            signals.push(split.map_or(residuals[i], |[signal, _]| signal));
            outer.push(split.map(|[_, outer]| Function::new(&tape, &[outer], 0).without_facts().trimming()));
        }
        let fractions = tape.fractions(&residuals).map(|parts| Function::new(&tape, &parts, 0).trimming());
        let with_outputs = |rows: &[NodeId]| Function::new(&tape, &[rows, &outputs].concat(), 0).trimming();
        Ok(Self {
            function: with_outputs(&residuals),
            signals: with_outputs(&signals),
            fractions,
            noises,
            outer,
        })
    }

    pub fn has_signal(&self, output: usize) -> bool {
        self.outer[output].is_some()
    }

    /// The values of an output's signal with which some noise in `noise` gives an observation.
    pub fn band(
        &self,
        output: usize,
        observation: Interval,
        noise: Interval,
        known: &[f64],
    ) -> Option<Interval> {
        let Some(outer) = &self.outer[output] else { return Some(Interval::UNIT) };
        let target = observation.loosened(f64::EPSILON);
        Some(outer.contract(&[Interval::ENTIRE, noise], known, &[Some(target)])?[0])
    }
}

/// The number of each output's noise.
fn own_noises(system: &System, tape: &Tape, outputs: &[NodeId]) -> Result<Vec<usize>, String> {
    let (names, dimension) = (&system.names.outputs, system.layout().dimension());
    let mut noises: Vec<usize> = Vec::new();
    for (name, &node) in names.iter().zip(outputs) {
        let noise = |leaf: Leaf| if let Leaf::Unknown(j) = leaf { j.checked_sub(dimension) } else { None };
        let own: Vec<usize> = tape.leaves_under(node).into_iter().filter_map(noise).collect();
        match (&own[..], noises.iter().position(|other| own.contains(other))) {
            ([], _) => {
                return Err(format!(
                    "{name} has no noise; add one of its own, as in `… + v{}`",
                    noises.len() + 1
                ));
            }
            (&[only], None) => noises.push(only),
            ([only], Some(other)) => {
                return Err(format!(
                    "{} and {name} share the noise v{}; give each its own",
                    names[other],
                    only + 1
                ));
            }
            _ => {
                return Err(format!(
                    "{name} has {} noises; keep one, and put its weight in front of it",
                    own.len()
                ));
            }
        }
    }
    Ok(noises)
}

/// Which nodes of a tape depend on one noise.
struct NoisePath(Vec<bool>);

impl NoisePath {
    fn new(tape: &Tape, noise: Leaf) -> Self {
        let mut is_noisy = Vec::with_capacity(tape.nodes.len());
        for node in &tape.nodes {
            is_noisy.push(*node == Node::Leaf(noise) || node.operands().any(|operand| is_noisy[operand]));
        }
        Self(is_noisy)
    }

    /// The noise at which `node` has the value of `target`.
    fn solve(&self, tape: &mut Tape, mut node: NodeId, mut target: NodeId) -> Option<NodeId> {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        loop {
            (node, target) = match tape.nodes[node] {
                Node::Leaf(_) => return Some(target),
                Node::Unary(operation, x) => (x, inverse(tape, operation, target)?),
                Node::Binary(_, x, y) if self.0[x] && self.0[y] => {
                    let [constant, slope] = self.affine_parts(tape, node, 0)?;
                    let difference = tape.binary(Subtract, target, constant);
                    return Some(tape.binary(Divide, difference, slope));
                }
                Node::Binary(operation, x, y) => {
                    let (noisy, other) = if self.0[x] { (x, y) } else { (y, x) };
                    let solved = match (operation, self.0[x]) {
                        (Add, _) => tape.binary(Subtract, target, other),
                        (Multiply, _) => tape.binary(Divide, target, other),
                        (Subtract, true) => tape.binary(Add, target, other),
                        (Divide, true) => tape.binary(Multiply, target, other),
                        (Subtract | Divide, false) => tape.binary(operation, other, target),
                        (Power, false) => {
                            let [power, base] = [target, other].map(|node| tape.unary(Unary::Ln, node));
                            tape.binary(Divide, power, base)
                        }
                        _ => return None,
                    };
                    (noisy, solved)
                }
                Node::Select(..) => return None,
            };
        }
    }

    /// `a` and `b` of a node that is `a + b·v`.
    fn affine_parts(&self, tape: &mut Tape, node: NodeId, depth: usize) -> Option<[NodeId; 2]> {
        const DEEPEST: usize = 16;
        let [zero, one] = [0.0, 1.0].map(|number| tape.number(number));
        let parts = |tape: &mut Tape, node: NodeId| self.affine_parts(tape, node, depth + 1);
        match tape.nodes[node] {
            _ if !self.0[node] => Some([node, zero]),
            _ if depth == DEEPEST => None,
            Node::Leaf(_) => Some([zero, one]),
            Node::Unary(Unary::Negate, x) => {
                Some(parts(tape, x)?.map(|part| tape.unary(Unary::Negate, part)))
            }
            Node::Binary(operation @ (Binary::Add | Binary::Subtract), x, y) => {
                let (left, right) = (parts(tape, x)?, parts(tape, y)?);
                Some([0, 1].map(|i| tape.binary(operation, left[i], right[i])))
            }
            Node::Binary(operation @ (Binary::Multiply | Binary::Divide), x, y) if !self.0[y] => {
                Some(parts(tape, x)?.map(|part| tape.binary(operation, part, y)))
            }
            Node::Binary(Binary::Multiply, x, y) if !self.0[x] => {
                Some(parts(tape, y)?.map(|part| tape.binary(Binary::Multiply, part, x)))
            }
            _ => None,
        }
    }

    /// The signal of an output, and a copy of the output with unknown 0 for that and unknown 1 for the noise.
    fn split_off_signal(&self, tape: &mut Tape, output: NodeId) -> Option<[NodeId; 2]> {
        let (mut path, mut signals) = (vec![output], Vec::new());
        while let Some(node) =
            path.last().map(|&node| tape.nodes[node]).filter(|node| !matches!(node, Node::Leaf(_)))
        {
            let (noisy, others): (Vec<NodeId>, Vec<NodeId>) =
                node.operands().partition(|&operand| self.0[operand]);
            signals.extend(others.into_iter().filter(|&other| !tape.is_known(other)));
            path.push(*noisy.first().filter(|_| noisy.len() == 1)?);
        }
        let [signal] = signals[..] else { return None };
        let [stand_in, mut copy] = [0, 1].map(|number| tape.leaf(Leaf::Unknown(number)));
        for pair in path.windows(2).rev() {
            let replaced = |operand: NodeId| {
                if operand == pair[1] {
                    copy
                } else if operand == signal {
                    stand_in
                } else {
                    operand
                }
            };
            copy = match tape.nodes[pair[0]] {
                Node::Unary(operation, x) => tape.unary(operation, replaced(x)),
                Node::Binary(operation, x, y) => tape.binary(operation, replaced(x), replaced(y)),
                _ => return None,
            };
        }
        Some([signal, copy])
    }
}

/// The operand at which a one-to-one function has the value of `target`.
fn inverse(tape: &mut Tape, operation: Unary, target: NodeId) -> Option<NodeId> {
    const PAIRS: [[Unary; 2]; 5] = [
        [Unary::Negate, Unary::Negate],
        [Unary::Exp, Unary::Ln],
        [Unary::Expm1, Unary::Log1p],
        [Unary::Sinh, Unary::Asinh],
        [Unary::Tanh, Unary::Atanh],
    ];
    if let Unary::Log2 | Unary::Log10 = operation {
        let base = tape.number(if operation == Unary::Log2 { 2.0 } else { 10.0 });
        return Some(tape.binary(Binary::Power, base, target));
    }
    let other =
        PAIRS.iter().find_map(|pair| Some(pair[1 - pair.iter().position(|known| *known == operation)?]))?;
    Some(tape.unary(other, target))
}
