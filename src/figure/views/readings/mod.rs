//! The readings of each experiment, against the best fit of a search and the band of all that fits.

mod measured;
mod plots;
mod prediction;
mod readout;

pub use measured::{Arrangement, Measured, part_after_gesture, whole};
pub use plots::Readings;
pub use prediction::{Prediction, Sampling};
