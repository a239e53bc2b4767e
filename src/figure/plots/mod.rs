//! Axes, and marks in their coordinates.

// Each module uses only those above it.
pub mod axis;

pub mod scale;

pub mod viewport;

pub mod time_axis;

pub mod camera;

pub mod boxes;

pub mod trace;

pub mod mark;

pub mod plot;

pub mod sheet;

pub mod grid;

pub mod chart;
