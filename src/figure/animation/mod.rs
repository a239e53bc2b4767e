//! A run or a search as a sequence of pictures.

// Each module uses only those above it.
pub mod easing;

pub mod run;

pub mod search;
