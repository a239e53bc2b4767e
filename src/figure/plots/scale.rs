//! An axis as a plot shows it: with a title, and with labels that fit.

use super::axis::{Axis, Ticks};
use crate::figure::drawing::style::Palette;
use crate::text::short;

/// The height of the row of tick labels below a plot.
pub const TICK_ROW: f64 = 19.0;
/// The thickness of an axis title.
pub const TITLE_ROW: f64 = 21.0;
/// The least room between two labels.
const LABEL_GAP: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Plain,
    /// Ticks only at whole numbers.
    Whole,
    /// The values are shares.
    Percent,
    /// The axis means nothing, and has no ticks.
    Blank,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    pub axis: Axis,
    /// May be empty.
    pub title: String,
    pub notation: Notation,
    /// Not where a neighbouring plot carries the labels and the title.
    pub is_labelled: bool,
}

/// The width that the labels of a vertical axis need. It changes in steps, so that a plot does not
/// twitch as its numbers do.
pub fn label_width(ticks: &Ticks, palette: &Palette) -> f64 {
    const STEP: f64 = 11.0;
    let widest = ticks.marks.iter().map(|(_, label)| palette.tick_font().width(label)).fold(0.0, f64::max);
    (((widest + 2.5 * LABEL_GAP) / STEP).ceil() * STEP).max(4.0 * STEP)
}

impl Scale {
    pub fn new(axis: Axis, title: impl Into<String>) -> Self {
        Self { axis, title: title.into(), notation: Notation::Plain, is_labelled: true }
    }

    /// The room that the title takes.
    pub fn title_room(&self) -> f64 {
        if self.title.is_empty() { 0.0 } else { TITLE_ROW }
    }

    fn ticks(&self, most: f64) -> Ticks {
        match self.notation {
            Notation::Plain => self.axis.ticks(most, 0.0),
            Notation::Whole => self.axis.ticks(most, 1.0),
            Notation::Percent => {
                let mut ticks = self.axis.ticks(most, 0.0);
                for (value, label) in ticks.marks.iter_mut().filter(|_| ticks.offset.is_none()) {
                    *label = format!("{}%", short(100.0 * *value));
                }
                ticks
            }
            Notation::Blank => Ticks::default(),
        }
    }

    /// The ticks of a horizontal axis. A label is empty if it would touch the one before, or reach
    /// more than `overhang` past an end.
    pub fn ticks_across(&self, length: f64, overhang: f64, palette: &Palette) -> Ticks {
        let mut ticks = self.ticks(length / (length / 4.5).clamp(52.0, 70.0));
        let needed = label_width(&ticks, palette) + LABEL_GAP;
        if needed * ticks.marks.len() as f64 > length {
            ticks = self.ticks(length / (1.5 * needed));
        }
        self.without_clashes(ticks, length, overhang, |label| palette.tick_font().width(label))
    }

    /// The same for a vertical axis.
    pub fn ticks_up(&self, length: f64, overhang: f64, palette: &Palette) -> Ticks {
        let ticks = self.ticks(length / (length / 5.0).clamp(26.0, 48.0));
        // Digits are lower than their font.
        self.without_clashes(ticks, length, overhang, |_| 0.75 * palette.tick_font().size)
    }

    fn without_clashes(
        &self,
        mut ticks: Ticks,
        length: f64,
        overhang: f64,
        size: impl Fn(&str) -> f64,
    ) -> Ticks {
        let mut free = -overhang;
        for (value, label) in &mut ticks.marks {
            let (middle, half) = (length * self.axis.position(*value), size(label) / 2.0);
            if middle - half >= free && middle + half <= length + overhang {
                free = middle + half + LABEL_GAP;
            } else {
                label.clear();
            }
        }
        ticks
    }
}
