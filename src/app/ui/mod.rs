//! What every part of the window is drawn with.

pub mod anatomy;
pub mod equations;
pub mod keys;
pub mod limits;
pub mod matrices;
pub mod paint;
pub mod plot;
pub mod theme;
pub mod weights;
pub mod widgets;
mod zoom_box;
