//! The sizes beyond which input is refused at once, rather than run for ever.

pub(crate) use crate::data::{MOST_EXPERIMENTS, MOST_FRAMES, MOST_VALUES};
pub(crate) use crate::sets::reduction::{MOST_CONSTRAINTS, MOST_GENERATORS};

/// Of each of: states and parameters together, inputs, outputs, and each noise's components.
pub const MOST_VARIABLES: usize = 500;
pub const MOST_SCENARIO_BYTES: u64 = 64_000_000;
/// Of any number in a scenario. Its square must not overflow.
pub const LARGEST_NUMBER: f64 = 1e100;
/// Of each of: terms and facts.
pub const MOST_FORMULAS: usize = 2000;
pub const MOST_TABLES: usize = 200;
/// Of one table.
pub const MOST_POINTS: usize = 100_000;
/// Of derived quantities, and of their different uses of `at`.
pub const MOST_DERIVED: usize = 100;
