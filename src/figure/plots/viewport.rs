//! The map between data coordinates and the screen.

use super::axis::Axis;
use crate::figure::drawing::{Point, Rect};

/// Two axes laid onto a rectangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    pub area: Rect,
    pub axes: [Axis; 2],
}

impl Viewport {
    pub fn x(&self, value: f64) -> f64 {
        self.area.left + self.axes[0].position(value) * self.area.width()
    }

    pub fn y(&self, value: f64) -> f64 {
        self.area.bottom - self.axes[1].position(value) * self.area.height()
    }

    pub fn point(&self, [x, y]: Point) -> Point {
        [self.x(x), self.y(y)]
    }

    /// The values under a screen position.
    pub fn values(&self, [x, y]: Point) -> Point {
        [
            self.axes[0].value((x - self.area.left) / self.area.width()),
            self.axes[1].value((self.area.bottom - y) / self.area.height()),
        ]
    }
}
