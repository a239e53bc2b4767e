//! Moves sets and points on by one frame, through difference and differential equations alike.

mod comparison;
mod corridor;
mod enclosure;
mod exponential;
mod integrator;
mod interval_matrix;
mod linear;
mod mean_rates;
mod parametric;
mod reachable_set;
mod step_size;
mod taylor;
mod transition;
mod trial_step;
mod tuning;

pub use enclosure::StepObserver;
pub use integrator::Integrator;
pub use mean_rates::contract_by_mean_rates;
pub use parametric::{Dynamics, Loss, ParametricState};
pub use transition::{BoxImage, Failure, RelaxedTransition, Transition};
pub use tuning::{SERIES_DEGREE, Tolerances};
