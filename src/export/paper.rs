//! The printed size of a figure.
//!
//! A drawing is laid out in units of which its legend's type has [`TYPE_UNITS`]. Printing that type at
//! `s` points on a width of `w` centimetres therefore leaves
//!
//! ```text
//! w · (72 / 2.54) · TYPE_UNITS / s
//! ```
//!
//! units to lay the figure out in. It is drawn afresh for that room, and not shrunk into it.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

const POINTS_PER_CENTIMETRE: f64 = 72.0 / 2.54;
const TYPE_UNITS: f64 = 12.0;
/// In fewer units, the labels of a plot leave no room for the plot.
const LEAST_UNITS: f64 = 240.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Paper {
    /// In centimetres.
    pub width: f64,
    /// That of the legend, in points. Tick labels are a little smaller, and titles a little larger.
    pub type_size: f64,
}

impl Default for Paper {
    fn default() -> Self {
        Self { width: Self::ONE_COLUMN, type_size: 8.0 }
    }
}

impl Paper {
    /// The usual widths in a journal of two columns.
    pub const ONE_COLUMN: f64 = 8.5;
    pub const TWO_COLUMNS: f64 = 17.5;
    pub const WIDTHS: RangeInclusive<f64> = 3.0..=50.0;
    pub const TYPE_SIZES: RangeInclusive<f64> = 4.0..=24.0;

    /// The error says why no figure can be drawn at this size.
    pub fn checked(self) -> Result<Self, String> {
        let limits = [
            ("width", self.width, Self::WIDTHS, "cm"),
            ("type size", self.type_size, Self::TYPE_SIZES, "pt"),
        ];
        for (name, value, allowed, unit) in limits {
            if !allowed.contains(&value) {
                let (least, most) = allowed.into_inner();
                return Err(format!("the {name} must be from {least} to {most} {unit}, and not {value}"));
            }
        }
        self.holding(LEAST_UNITS, "a figure")
    }

    /// The same, if it has room for `subject`, which is so many `units` wide.
    pub fn holding(self, units: f64, subject: &str) -> Result<Self, String> {
        if units <= self.units() {
            return Ok(self);
        }
        let (needed, Self { width, type_size }) = (self.centimetres(units), self);
        let needed = (10.0 * needed).ceil() / 10.0;
        Err(format!(
            "in {type_size} pt type, {subject} needs a width of {needed} cm, which is more than {width} cm"
        ))
    }

    /// The width in the units of a drawing.
    pub fn units(self) -> f64 {
        self.width / self.centimetres(1.0)
    }

    pub fn centimetres(self, units: f64) -> f64 {
        units * self.type_size / TYPE_UNITS / POINTS_PER_CENTIMETRE
    }
}
