//! Figures as plain shapes and text, which the window paints and the exporters write.
//!
//! Nothing here knows about egui, so what is exported is what was on screen.

pub mod axis;
pub mod camera;
pub mod chart;
pub mod drawing;
mod frame;
pub mod heat_map;
pub mod legend;
pub mod picture;
pub mod plane;
pub mod space;
pub mod style;
#[cfg(test)]
mod tests;
