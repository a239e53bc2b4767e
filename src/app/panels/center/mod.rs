//! The middle: the chosen view, under its toolbar. Identify keeps its report here too, beside its boxes.

// Each module uses only those above it.
pub mod view;

pub mod table;

pub mod sweep;

pub mod identify;

pub mod toolbar;
