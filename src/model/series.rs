//! The Taylor series in time of a differential equation's solution, as tapes of their own.
//!
//! Each time derivative is the chain rule applied once more, with the equation's own rates as the
//! slopes of the states.

use super::derivative::Slope;
use super::operations::Binary;
use super::tape::{Leaf, NodeId, Tape};
use super::{Function, Layout};

/// The series over a step whose length `h` is one more known value, after the others.
#[derive(Clone, Debug)]
pub struct Series {
    /// `x + h·x′ + … + hⁿ/n!·x⁽ⁿ⁾`, for `n` the degree.
    pub polynomial: Function,
    /// `x⁽ⁿ⁺¹⁾`. It has no range over a box in which the rates have a kink or a jump.
    pub remainder: Function,
}

impl Series {
    pub const DEGREE: usize = 4;

    /// `None` if the series is too long to be of use.
    pub fn new(rates: &Function, layout: Layout) -> Option<Self> {
        const MOST_NODES: usize = 200_000;
        let (mut tape, results) = rates.tape.pruned(&rates.results);
        let mut derivatives: Vec<Vec<Slope>> = vec![results.iter().copied().map(Some).collect()];
        let mut slopes = Vec::new();
        for order in 0..Self::DEGREE {
            let count = Some(tape.nodes.len()).filter(|count| *count <= MOST_NODES)?;
            tape.extend_time_derivatives(&mut slopes, count, &results, layout.time());
            derivatives.push(derivatives[order].iter().map(|node| slopes[(*node)?]).collect());
        }
        let (zero, length) = (tape.number(0.0), tape.leaf(Leaf::Known(layout.known_count())));
        let last: Vec<NodeId> = derivatives.pop()?.into_iter().map(|node| node.unwrap_or(zero)).collect();
        let sums: Vec<NodeId> =
            (0..results.len()).map(|state| horner(&mut tape, state, &derivatives, length)).collect();
        let function = |results: &[NodeId]| Function::new(&tape, results, 0).trimming();
        Some(Self { polynomial: function(&sums), remainder: function(&last) })
    }

    pub fn without_facts(self) -> Self {
        Self { polynomial: self.polynomial.without_facts(), remainder: self.remainder.without_facts() }
    }
}

/// `x + h(x′ + h/2·(x″ + …))` for one state.
fn horner(tape: &mut Tape, state: usize, derivatives: &[Vec<Slope>], length: NodeId) -> NodeId {
    let change = derivatives.iter().enumerate().rfold(None, |higher, (order, nodes)| {
        let (sum, divisor) = (tape.plus(nodes[state], higher), tape.number(order as f64 + 1.0));
        let factor = tape.binary(Binary::Divide, length, divisor);
        tape.times(sum, factor)
    });
    let start = tape.leaf(Leaf::Unknown(state));
    change.map_or(start, |change| tape.binary(Binary::Add, start, change))
}
