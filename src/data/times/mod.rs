//! Times: how one date or time is read, and how a column of them gives the time of each row.

// Each module uses only those above it.
pub mod stamp;

mod origin;

pub mod timeline;
