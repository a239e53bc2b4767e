//! Numbers: how one cell is read, and what the cells of a file must agree on.

// Each module uses only those above it.
pub mod cell;

pub mod agreement;
