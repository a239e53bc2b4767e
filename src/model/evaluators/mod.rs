//! The evaluators of one tape: on numbers, on intervals, backwards, by the mean-value form, by
//! relaxation and on Taylor models. One generic test covers every operation in each.

mod contract;
mod function;
mod linearize;
mod numbers;
mod poles;
mod relax;
mod taylor;

pub use function::{Function, Undefined};
pub use linearize::{Expansion, Linearization};
pub use numbers::{Lanes, one_lane};
pub use poles::Pole;
pub use relax::{Detail, Region, Relaxation};
pub use taylor::{Basis, TaylorEvaluator, TaylorModels};
