//! The evaluators of one tape: on numbers, on intervals, backwards, by the mean-value form and by
//! relaxation. One generic test covers every operation in each.

mod contract;
mod function;
mod linearize;
mod poles;
mod relax;

pub use function::{Function, Undefined};
pub use linearize::{Expansion, Linearization};
pub use poles::Pole;
pub use relax::{Detail, Region, Relaxation};
