//! Shapes, text and colours, in screen coordinates.

// Each module uses only those above it.
mod shapes;

pub mod style;

pub mod legend;

pub use shapes::{Align, Color, Dash, Drawing, Font, Item, Pen, Point, Rect};
