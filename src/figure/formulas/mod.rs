//! A model's equations, set as in a book.

// Each module uses only those above it.
pub mod notation;

pub mod equations;

pub mod typesetting;
