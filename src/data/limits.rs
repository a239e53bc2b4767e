//! How much data is read at most.

pub use crate::problem::MOST_EXPERIMENTS;

pub const MOST_FRAMES: usize = 5_000_000;
/// The limit on the number of frames times the number of columns that are read.
pub const MOST_VALUES: usize = 500_000_000;
pub const MOST_DATA_BYTES: u64 = 2_000_000_000;
