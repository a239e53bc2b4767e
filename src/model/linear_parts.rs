//! Rates that are affine in the states, `x′ = A(p, u, t)·x + b(p, u, t)`.

use super::tape::{Leaf, Node};
use super::{Function, Layout};

#[derive(Clone, Debug)]
pub struct LinearParts {
    /// At `x = 0`, its equations are the entries of `A` that are not always zero, and then the rates `b`.
    pub function: Function,
    /// The row and the column of each of those entries.
    pub entries: Vec<[usize; 2]>,
    /// Whether each entry of `b` may be other than zero.
    pub is_driven: Vec<bool>,
    /// The known values that `A` depends on.
    pub known_in_matrix: Vec<usize>,
    pub uses_time: bool,
}

impl LinearParts {
    pub fn of(rates: &Function, layout: Layout) -> Option<Self> {
        let partials = || rates.partials.iter().filter(|partial| layout.states().contains(&partial.unknown));
        let nodes: Vec<_> = partials().map(|partial| partial.node).collect();
        let matrix = Function::new(&rates.tape, &nodes, 0);
        let entries = partials().map(|partial| [partial.equation, partial.unknown]).collect();
        layout.states().all(|state| !matrix.uses(Leaf::Unknown(state))).then(|| Self {
            // The facts about the states need not hold at zero.
            function: Function::new(&rates.tape, &[&nodes[..], &rates.results].concat(), 0)
                .without_facts()
                .trimming(),
            entries,
            is_driven: driven_rates(rates, layout),
            known_in_matrix: (0..layout.known_count()).filter(|&i| matrix.uses(Leaf::Known(i))).collect(),
            uses_time: rates.uses(Leaf::Unknown(layout.time())),
        })
    }
}

/// Whether each rate may be other than zero where all states are.
fn driven_rates(rates: &Function, layout: Layout) -> Vec<bool> {
    use super::operations::{Binary, Unary};
    let mut vanishes = Vec::with_capacity(rates.value_count);
    for node in &rates.tape.nodes[..rates.value_count] {
        vanishes.push(match *node {
            Node::Leaf(Leaf::Unknown(j)) => layout.states().contains(&j),
            Node::Leaf(leaf) => leaf == Leaf::constant(0.0),
            Node::Unary(Unary::Negate, x) | Node::Binary(Binary::Divide, x, _) => vanishes[x],
            Node::Binary(Binary::Add | Binary::Subtract, x, y) => vanishes[x] && vanishes[y],
            Node::Binary(Binary::Multiply, x, y) => vanishes[x] || vanishes[y],
            _ => false,
        });
    }
    rates.results.iter().map(|&result| !vanishes[result]).collect()
}
