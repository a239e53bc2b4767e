//! Set-based estimation: sets that are guaranteed to contain a system's true states and unknown
//! parameters, given its model, bounds on its noise, and measurements.
//!
//! A [`Scenario`] describes the system. Its [`Estimator`] takes one frame of readings at a time,
//! and returns an [`Estimate`], whose set is a [`ConstrainedZonotope`].
//!
//! ```
//! use zonoscope::{Method, Scenario};
//!
//! let scenario = Scenario::builder()
//!     .state("x", -1.0..=1.0)
//!     .parameter("speed", 0.0..=5.0)
//!     .next("x", "x + speed + w1")
//!     .output("y", "x + v1")
//!     .process_noise(-0.01..=0.01)
//!     .measurement_noise(-0.1..=0.1)
//!     .build()?;
//! let mut estimator = scenario.estimator(Method::CzMemory);
//! estimator.step(&[], &[Some(0.05)])?;
//! estimator.step(&[], &[None])?;
//! let estimate = estimator.step(&[], &[Some(3.98)])?;
//!
//! let speed = estimate.bounds()[1];
//! assert!(speed.contains(2.0) && speed.radius() < 0.12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A whole [`Record`] of measurements goes to [`Scenario::run`], which gives a [`Verdict`] too, or to a
//! [`Search`], which bounds the parameters however wide their prior is. `docs/library.md` in the
//! package has an example of each.
//!
//! Scalar bounds are certified and rounded outward. Matrix products use ordinary floating point,
//! so the guarantee holds up to their rounding.

// The engine has parts that only the window calls. The default build checks for dead code.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

// Each module uses only those above it.
mod cancel;

mod tally;

mod memory;

mod text;

mod files;

mod interval;

mod matrix;

mod lp;

mod sets;

mod model;

mod flow;

mod problem;

mod estimator;

mod run;

mod identify;

mod data;

mod scenario;

mod figure;

mod export;

#[cfg(feature = "gui")]
mod app;

mod cli;

#[cfg(test)]
mod testing;

pub use estimator::{Estimate, Estimator, Inconsistency, Method, Miss, Stop, UnknownMethod};
pub use identify::{Budget, Findings, Quantity, ReadingId, Search, SearchStatus, Squares, Stopper};
pub use interval::Interval;
pub use matrix::{Matrix, SizeError};
pub use problem::{Errors, Experiment, Record, RecordBuilder, RecordError, Scale};
pub use run::{Guarantee, Run, Verdict};
pub use scenario::{Scenario, ScenarioBuilder, ScenarioError};
pub use sets::projection::Outline;
pub use sets::reduction::{Reduction, ReductionMethod};
pub use sets::{ConstrainedZonotope, Ellipsoid};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

/// Entry points for this package's own program and benchmarks. Not part of the public interface.
#[doc(hidden)]
pub mod internal {
    #[cfg(feature = "gui")]
    pub use crate::app::probe::{Probe, cancellation_delay, random_system};
    pub use crate::cli::main;
}
