//! Notices rows that are unevenly spaced in time. Each row is one frame, so a lost row would
//! silently break the model, and with it the guarantee.

use super::cell::{Cell, read_cell};
use super::layout::{Layout, Row, unquoted};
use crate::scenario::DecimalMark;
use crate::text::{excerpt, short};

/// The first words of the headers that are taken for a clock.
const NAMES: [&str; 9] = ["time", "timestamp", "t", "k", "step", "sample", "frame", "seconds", "elapsed"];
/// Loggers jitter, so only steps that differ by more than this factor are uneven.
const JITTER: f64 = 1.8;

pub struct Clock {
    column: usize,
    last: Option<f64>,
    /// The shortest and the longest step, each with the line that it leads to.
    extremes: Option<[(f64, usize); 2]>,
}

impl Clock {
    /// The first column that is named like a clock and is none of the `used` ones.
    pub fn find(layout: &Layout, used: &[Option<usize>]) -> Option<Self> {
        let is_clock = |column: &usize| {
            let word = layout.headers[*column].split([' ', '_', '(', '[', '/']).next().unwrap_or_default();
            // A capital T is a temperature.
            word != "T" && NAMES.contains(&word.to_lowercase().as_str()) && !used.contains(&Some(*column))
        };
        (0..layout.headers.len()).find(is_clock).map(|column| Self { column, last: None, extremes: None })
    }

    pub fn note(&mut self, row: &Row, decimal: Option<DecimalMark>) {
        let now = match row.cells.get(self.column).map(|cell| read_cell(unquoted(cell), decimal)) {
            Some(Cell::Number { value, .. }) => Some(value),
            _ => None,
        };
        if let Some((before, now)) = std::mem::replace(&mut self.last, now).zip(now) {
            let step = (now - before, row.line);
            let [shortest, longest] = self.extremes.get_or_insert([step; 2]);
            *shortest = if step.0 < shortest.0 { step } else { *shortest };
            *longest = if step.0 > longest.0 { step } else { *longest };
        }
    }

    pub fn warning(&self, layout: &Layout) -> Option<String> {
        let [(shortest, short_line), (longest, long_line)] = self.extremes?;
        (longest > 0.0 && longest > JITTER * shortest).then(|| {
            format!(
                "`{}` advances by {} at line {long_line} but by {} at line {short_line}; each row is one \
                    frame, so a lost sample needs a row with empty readings",
                excerpt(&layout.headers[self.column]),
                short(longest),
                short(shortest)
            )
        })
    }
}
