//! The right side: the traces, or the anatomy in their place.

// Each module uses only those above it.
pub mod traces;

pub mod anatomy;
