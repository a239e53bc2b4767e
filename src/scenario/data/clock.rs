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
    /// A column of any other name is a clock only if it mostly ticks like one.
    is_named: bool,
    /// The sum and the number of the steps.
    total: (f64, f64),
    last: Option<f64>,
    /// The shortest and the longest step, each with the line that it leads to.
    extremes: Option<[(f64, usize); 2]>,
}

impl Clock {
    /// Among the columns that are not `used`: one that is named like a clock, or else the first.
    pub fn find(layout: &Layout, used: &[Option<usize>]) -> Option<Self> {
        let is_clock = |column: &usize| {
            let word = layout.headers[*column].split([' ', '_', '(', '[', '/']).next().unwrap_or_default();
            // A capital T is a temperature.
            word != "T" && NAMES.contains(&word.to_lowercase().as_str())
        };
        let mut unused = (0..layout.headers.len()).filter(|column| !used.contains(&Some(*column)));
        let named = unused.clone().find(is_clock);
        let column = named.or(unused.next().filter(|column| *column == 0))?;
        Some(Self { column, is_named: named.is_some(), total: (0.0, 0.0), last: None, extremes: None })
    }

    pub fn note(&mut self, row: &Row, decimal: Option<DecimalMark>) {
        let now = match row.cells.get(self.column).map(|cell| read_cell(unquoted(cell), decimal)) {
            Some(Cell::Number { value, .. }) => Some(value),
            _ => None,
        };
        if let Some((before, now)) = std::mem::replace(&mut self.last, now).zip(now) {
            let step = (now - before, row.line);
            self.total = (self.total.0 + step.0, self.total.1 + 1.0);
            let [shortest, longest] = self.extremes.get_or_insert([step; 2]);
            *shortest = if step.0 < shortest.0 { step } else { *shortest };
            *longest = if step.0 > longest.0 { step } else { *longest };
        }
    }

    pub fn warning(&self, layout: &Layout) -> Option<String> {
        let [(shortest, short_line), (longest, long_line)] = self.extremes?;
        let ticks = self.total.0 / self.total.1 < 1.25 * shortest;
        ((self.is_named || ticks) && longest > 0.0 && longest > JITTER * shortest).then(|| {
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
