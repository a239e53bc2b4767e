//! Systems `x⁺ = f(x, u, p, w)` or `x′ = f(x, u, p, w, t)` with `y = g(x, u, p, v)`, and the
//! expressions that define them.
//!
//! Matrices and typed equations both become a [`Tape`], so every estimator has one code path.

mod contract;
mod derivative;
mod facts;
mod function;
mod lexer;
mod linearize;
mod operations;
mod parser;
mod poles;
mod relax;
mod scope;
mod series;
mod tape;
#[cfg(test)]
mod tests;
mod time;

pub use facts::{Adherence, Claim, Facts, PathFacts};
pub use function::{Function, Undefined};
pub use lexer::{ExpressionError, Mention, is_identifier, mentions, rename};
pub use linearize::{Expansion, Linearization};
pub use operations::Table;
pub use parser::{parse, parse_fact, parse_term, term_head};
pub use poles::Pole;
pub use relax::{Detail, Region, Relaxation};
pub use scope::{Meaning, Scope, function_names, is_reserved, same_functions};
pub use series::Series;
pub use tape::{Leaf, NodeId, Tape};
pub use time::{Clock, Moment};

use crate::interval::Interval;
use crate::sets::ConstrainedZonotope;
use crate::text::{listed, significant};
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

    /// The set of one point. With no coordinates, it stands for a set that is absent.
    pub fn point(center: Vec<f64>) -> Self {
        let hull = center.iter().copied().map(Interval::point).collect();
        Self { set: ConstrainedZonotope::point(center), hull }
    }

    /// Whether the set is all of its hull.
    pub fn is_box(&self) -> bool {
        let generators = self.set.generators();
        let is_along_axis = |j: usize| generators.column(j).filter(|entry| *entry != 0.0).count() <= 1;
        self.set.constraint_count() == 0 && (0..generators.width()).all(is_along_axis)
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

/// What the equations of the states mean.
#[derive(Clone, Debug)]
pub enum Motion {
    /// They give the next frame's states.
    Steps,
    /// They give the rates of change, and their last unknown is the time.
    Rates {
        /// Only very long rates have none.
        series: Option<Arc<Series>>,
        facts: Arc<PathFacts>,
    },
}

/// Everything that an estimator knows before the first reading.
#[derive(Clone, Debug)]
pub struct System {
    pub names: Names,
    pub motion: Motion,
    pub next: Equations,
    pub output: Equations,
    pub facts: Arc<Facts>,
    pub clock: Clock,
    /// When the initial set holds, if not at the first row.
    pub start_time: Option<f64>,
    pub initial: GivenSet,
    pub parameters: GivenSet,
}

/// What a frame's readings leave of a box of states and parameters, and of the measurement noise.
pub struct Contracted {
    pub sides: Vec<Interval>,
    pub noise: Vec<Interval>,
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
            next: relax(&self.next),
            output: relax(&self.output),
            initial: self.initial.unconstrained(),
            parameters: self.parameters.unconstrained(),
            ..self.clone()
        }
    }

    /// The same system, taken to be defined at the truth: see [`Function::trimming`].
    pub fn trimming(&self) -> Self {
        let trim = |side: &Equations| Equations {
            function: Arc::new(Function::clone(&side.function).trimming()),
            noise: side.noise.clone(),
        };
        Self { next: trim(&self.next), output: trim(&self.output), ..self.clone() }
    }

    /// The same system with equations that do not assume the facts, so that those can be checked.
    pub fn assuming_nothing(&self) -> Self {
        let bare = |side: &Equations| Equations {
            function: Arc::new(Function::clone(&side.function).without_facts()),
            noise: side.noise.clone(),
        };
        let mut system = Self { next: bare(&self.next), output: bare(&self.output), ..self.clone() };
        if let Motion::Rates { series: Some(series), .. } = &mut system.motion {
            *series = Arc::new(Series::clone(series).without_facts());
        }
        system
    }

    /// The facts that hold between the rows, if there are any.
    pub fn path_facts(&self) -> Option<&PathFacts> {
        match &self.motion {
            Motion::Rates { facts, .. } if !facts.facts.is_empty() => Some(facts),
            _ => None,
        }
    }

    /// What goes wrong at a pole, to follow "the equation".
    pub fn describe_pole(&self, pole: &Pole, known: &[f64]) -> String {
        let name = |i: usize| {
            self.names
                .inputs
                .get(i)
                .map_or_else(|| Moment::NAMES[i - self.names.inputs.len()], String::as_str)
        };
        let values =
            listed(pole.known.iter().map(|&i| format!("{} is {}", name(i), significant(known[i], 6))));
        format!(
            "{} {} where {values}, and has no finite limit there",
            pole.operation,
            significant(pole.operand, 6)
        )
    }

    /// Shrinks a box of states and parameters around the points that keep to the facts and can give
    /// the readings, each to within the share `forgiveness`. `None` if there are none.
    pub fn contract(
        &self,
        sides: Vec<Interval>,
        known: &[f64],
        readings: &[Option<f64>],
        forgiveness: f64,
    ) -> Option<Contracted> {
        const MOST_PASSES: usize = 8;
        let dimension = sides.len();
        let target =
            |reading: &Option<f64>| Some(Interval::point((*reading)?).loosened(f64::EPSILON + forgiveness));
        let targets: Vec<_> = readings.iter().map(target).collect();
        let mut sides = self.facts.contract(sides, known)?;
        sides.extend(&self.output.noise.hull);
        // What one output says of a variable helps the next. A pass handles all outputs at once, so
        // it is repeated rather than leave the result to the order in which they were typed.
        for _ in 0..targets.iter().flatten().count().min(MOST_PASSES) {
            let contracted = self.output.function.contract(&sides, known, &targets)?;
            if std::mem::replace(&mut sides, contracted) == sides {
                break;
            }
        }
        let noise = sides.split_off(dimension);
        Some(Contracted { sides: self.facts.contract(sides, known)?, noise })
    }

    /// Whether every equation and fact is affine in the states, parameters and noises.
    pub fn is_linear(&self) -> bool {
        self.next.function.is_affine() && self.output.function.is_affine() && self.facts.function.is_affine()
    }

    pub fn is_differential(&self) -> bool {
        matches!(self.motion, Motion::Rates { .. })
    }

    /// Whether anything but the initial state and the parameters decides how the states move.
    pub fn has_process_noise(&self) -> bool {
        let is_active = |(i, side): (usize, &Interval)| {
            side.width() > 0.0 && self.next.function.uses(Leaf::Unknown(self.names.variables.len() + i))
        };
        self.next.noise.hull.iter().enumerate().any(is_active)
    }

    /// Whether a frame cannot be computed without knowing its time.
    pub fn needs_time(&self) -> bool {
        let mut leaves = (1..Moment::NAMES.len()).map(|i| Leaf::Known(self.names.inputs.len() + i));
        let functions = [&*self.next.function, &self.output.function, &self.facts.function];
        self.is_differential() || leaves.any(|leaf| functions.iter().any(|function| function.uses(leaf)))
    }
}
