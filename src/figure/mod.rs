//! Figures, which the window shows and the exporters write.
//!
//! A [`plots::plot::Plot`] says what it holds in data coordinates. The window hands it to `egui_plot`,
//! and an export draws its axes too. Nothing here knows about egui.

// Each module uses only those above it.
pub mod drawing;

pub mod plots;

pub mod formulas;

pub mod views;

pub mod animation;

#[cfg(test)]
mod tests;
