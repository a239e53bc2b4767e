//! Systems `x⁺ = f(x, u, p, w)`, `y = g(x, u, p, v)`, and the expressions that define them.
//!
//! Matrices and typed equations both become a [`Tape`], so every estimator has one code path.

mod contract;
mod derivative;
mod function;
mod lexer;
mod linearize;
mod operations;
mod parser;
mod tape;
#[cfg(test)]
mod tests;

pub use function::{Function, Undefined};
pub use lexer::{is_identifier, rename};
pub use linearize::{Expansion, Linearization};
pub use parser::{Scope, is_reserved, parse};
pub use tape::{Leaf, NodeId, Tape};

use crate::interval::Interval;
use crate::sets::ConstrainedZonotope;
use std::sync::Arc;

/// A set that is given with the model, and its interval hull.
#[derive(Clone, Debug)]
pub struct GivenSet {
    pub set: ConstrainedZonotope,
    pub hull: Vec<Interval>,
}

impl GivenSet {
    /// `set` is known to have a point. If rounding has emptied it, its constraints are dropped.
    pub fn new(set: ConstrainedZonotope) -> Self {
        let mut is_empty = false;
        let hull = set.hull_observing(|solver| is_empty |= solver.was_found_empty());
        if is_empty { Self::new(set.relaxed()) } else { Self { set, hull } }
    }

    /// A zonotope around the set, with the same hull on record.
    fn unconstrained(&self) -> Self {
        Self { set: self.set.clone().with_constraints_at_most(0, None), hull: self.hull.clone() }
    }
}

/// One side of a system: `f` with the process noise, or `g` with the measurement noise.
#[derive(Clone, Debug)]
pub struct Equations {
    pub function: Arc<Function>,
    pub noise: GivenSet,
}

/// The names of a system's variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    /// The states, then the parameters: the coordinates of every joint set.
    pub variables: Vec<String>,
    pub state_count: usize,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
}

impl Names {
    pub fn parameters(&self) -> &[String] {
        &self.variables[self.state_count..]
    }
}

/// Everything that an estimator knows before the first reading.
#[derive(Clone, Debug)]
pub struct System {
    pub names: Names,
    pub next: Equations,
    pub output: Equations,
    pub initial: GivenSet,
    pub parameters: GivenSet,
}

impl System {
    /// `X₀ × P`.
    pub fn prior(&self) -> GivenSet {
        GivenSet {
            set: self.initial.set.cartesian_product(&self.parameters.set),
            hull: [&self.initial.hull[..], &self.parameters.hull].concat(),
        }
    }

    /// The same system with every given set enclosed in a zonotope.
    pub fn unconstrained(&self) -> Self {
        let relax = |side: &Equations| Equations {
            function: side.function.clone(),
            noise: side.noise.unconstrained(),
        };
        Self {
            names: self.names.clone(),
            next: relax(&self.next),
            output: relax(&self.output),
            initial: self.initial.unconstrained(),
            parameters: self.parameters.unconstrained(),
        }
    }

    /// Whether every equation is affine in the states, parameters and noises.
    pub fn is_linear(&self) -> bool {
        self.next.function.is_affine() && self.output.function.is_affine()
    }
}
