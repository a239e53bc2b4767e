//! Systems `x⁺ = f(x, u, p, w)` or `x′ = f(x, u, p, w, t)` with `y = g(x, u, p, v)`, and the
//! expressions that define them.
//!
//! Matrices and typed equations both become a [`Tape`], so every estimator has one code path.

mod derivative;
mod derived;
mod descriptor;
mod evaluators;
mod facts;
mod fractions;
mod given_set;
mod layout;
mod linear_parts;
mod logarithms;
mod operations;
mod parsing;
mod removable;
mod residuals;
mod series;
mod system;
mod tape;
#[cfg(test)]
mod tests;
mod time;

pub use derived::Derived;
pub use descriptor::{Descriptor, DescriptorFault};
pub use evaluators::{
    Basis, Detail, Expansion, Function, Lanes, Linearization, Pole, Region, Relaxation, TaylorEvaluator,
    TaylorModels, Undefined, one_lane,
};
pub use facts::{Adherence, Claim, Facts, PathFacts};
pub use given_set::GivenSet;
pub use layout::Layout;
pub use linear_parts::LinearParts;
pub use logarithms::LogarithmicSystem;
pub use operations::Table;
pub use parsing::{
    ExpressionError, Meaning, Mention, Scope, function_names, is_identifier, is_reserved, mentions, parse,
    parse_fact, parse_term, rename, same_functions, term_head,
};
pub use parsing::{TokenKind, tokens};
pub use residuals::Residuals;
pub use series::Series;
pub use system::{Equations, Motion, Names, System};
pub use tape::{Leaf, NodeId, Tape};
pub use time::{Clock, Moment, decimal_fraction};
