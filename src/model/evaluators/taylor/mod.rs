//! Taylor models: polynomials of degree 2 in the coordinates of a box, with a bound on the remainder.
//!
//! With the box mapped to `ξ ∈ [−1, 1]ᵈ`, a quantity is enclosed by
//!
//! ```text
//! c + Σᵢ aᵢ·ξᵢ + Σₗ bₗ·ηₗ + Σᵢ≥ⱼ qᵢⱼ·mᵢⱼ ± e,    mᵢⱼ = ξᵢξⱼ for i > j,    mᵢᵢ = 2ξᵢ² − 1.
//! ```
//!
//! Every monomial `m` lies in `[−1, 1]`, and a linear program takes it as one more variable, which all
//! readings share. That is the gain over a [relaxation](super::relax), whose errors of second order are
//! independent in each reading. The `η ∈ [−1, 1]` stand for the errors that the states have gathered.
//!
//! Each model also has an interval, which is often narrower on a wide box, and an attribution of its
//! remainder to the coordinates. A model need only hold at the points of the box that fit the data.

mod evaluator;
mod functions;
mod models;

pub use evaluator::TaylorEvaluator;
pub use models::{Basis, TaylorModels};
