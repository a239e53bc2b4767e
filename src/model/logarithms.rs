//! Writes a differential equation in the logarithms of the states that grow in proportion to themselves.
//!
//! ```text
//! x′ = x·g(x, p),  x(0) > 0    ⇒    u′ = g(eᵘ, p)    for u = ln x
//! ```
//!
//! Populations and epidemics have this form. While `x` grows as `e^{pt}`, which no parabola in `p` follows,
//! `u` is nearly a plane. Nothing is assumed: as long as `u` has an enclosure, `x` has not reached zero.

use std::sync::Arc;

use super::operations::Unary;
use super::tape::{Leaf, Node, NodeId, Tape};
use super::{Equations, Function, Moment, Motion, PathFacts, Series, System};
use crate::interval::Interval;

/// A system in which some states stand for their logarithms.
pub struct LogarithmicSystem {
    /// Only its initial map and its rates are in the logarithms. It has no facts between the rows.
    pub system: System,
    pub states: Vec<usize>,
}

impl LogarithmicSystem {
    /// `first` bounds the first states and the parameters of every experiment, and `known` is any frame's.
    /// `None` unless some state can grow in proportion to itself, the rates are smooth, and nothing jumps.
    ///
    /// A state that only decays joins in if it does so exponentially. One whose use saturates, as a substrate's
    /// does, is nearer to a plane as it is.
    pub fn of(system: &System, first: &[Interval], known: &[f64], series_degree: usize) -> Option<Self> {
        let (rates, layout) = (&*system.next.function, system.layout());
        if !system.is_differential() || system.jump().is_some() || rates.has_switches() {
            return None;
        }
        let (mut tape, mut results) = rates.tape.pruned(&rates.results);
        let sides = [first, &system.next.noise.hull, &[Interval::point(Moment::of(known).time)]].concat();
        let (count, mut states, mut any_grows) = (tape.nodes.len(), Vec::new(), false);
        for state in layout.states().filter(|&state| first[state].lower() > 0.0) {
            let quotients = tape.find(Leaf::Unknown(state)).map(|leaf| tape.quotients(count, leaf));
            let Some(per_capita) = quotients.and_then(|all| all[results[state]]) else { continue };
            let range = Function::new(&tape, &[per_capita], 0).enclose_all(&sides, known);
            let grows = range.is_some_and(|range| range[0].upper() > 0.0);
            if grows || !tape.depends_on(per_capita, Leaf::Unknown(state)) {
                (results[state], any_grows) = (per_capita, any_grows || grows);
                states.push(state);
            }
        }
        if !any_grows {
            return None;
        }
        let (tape, results) = tape.with_exponentials(&results, &states);
        let mut function = Function::new(&tape, &results, layout.time() + 1);
        function.trims = rates.trims;

        let motion = Motion::Rates {
            series: Series::new(&function, layout, series_degree).map(Arc::new),
            facts: Arc::new(PathFacts::new(&tape, Vec::new(), &results, layout.time())),
            jump: None,
        };
        let next = Equations { function: Arc::new(function), noise: system.next.noise.clone() };
        let initial_map = Some(Arc::new(initial_map(system, &states)));
        Some(Self { system: System { motion, next, initial_map, ..system.clone() }, states })
    }
}

/// The first states of a system, with the logarithm taken of some.
fn initial_map(system: &System, logarithmic: &[usize]) -> Function {
    let (mut tape, mut results) = match system.initial_map.as_deref() {
        Some(map) => map.tape.pruned(&map.results),
        None => {
            let mut tape = Tape::default();
            let states = system.layout().states().map(|state| tape.leaf(Leaf::Unknown(state))).collect();
            (tape, states)
        }
    };
    // The rounding of a logarithm is the program's, even where the state starts at a number.
    tape.seal();
    logarithmic.iter().for_each(|&state| results[state] = tape.unary(Unary::Ln, results[state]));
    Function::new(&tape, &results, 0).trimming()
}

impl Tape {
    /// The tape of `results` with `eᵘ` in the place of each of some unknowns `u`, and their places on it.
    fn with_exponentials(&self, results: &[NodeId], unknowns: &[usize]) -> (Self, Vec<NodeId>) {
        self.rewritten(results, |tape, id, limit| match tape.nodes[id] {
            Node::Leaf(Leaf::Unknown(j)) if unknowns.contains(&j) => {
                limit.into_iter().for_each(|limit| tape.limit(id, limit.positive_ln()));
                tape.unary(Unary::Exp, id)
            }
            _ => id,
        })
    }
}
