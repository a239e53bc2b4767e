//! What panels in several places of the window use.

// Each module uses only those above it.
pub mod controls;

pub mod standings;

pub mod caveats;

pub mod advice;

pub mod lesson;

pub mod sketch;
