//! Notices rows that are unevenly spaced in time, or in the wrong order. Each row is one frame, so a
//! lost row would silently break the model, and with it the guarantee.

use super::columns::{Columns, date_beside};
use super::layout::{MOST_HEADING_LINES, TableLayout};
use super::rows::Row;
use crate::data::numbers::cell::read_cell;
use crate::data::request::{DecimalMark, Format};
use crate::data::times::stamp::Stamp;
use crate::data::times::timeline::{JITTER, Position, Timeline};
use crate::text::{excerpt, short};

/// The first words of the headers that are taken for a clock.
const NAMES: [&str; 9] = ["time", "timestamp", "t", "k", "step", "sample", "frame", "seconds", "elapsed"];
/// A column ticks like a clock if its mean step is within this factor of its smallest.
const REGULARITY: f64 = 1.25;

/// Follows a column that looks like a clock, in a file whose scenario names no `time` column.
pub struct SpacingCheck {
    column: usize,
    /// The dates that go with its times of day.
    date: Option<usize>,
    header: String,
    /// Any other column is a clock only if it mostly ticks like one.
    is_certain: bool,
    decimal: Option<DecimalMark>,
    timeline: Timeline,
}

impl SpacingCheck {
    /// Among the columns that are not read: one that is named like a clock, or else one of times or
    /// dates, or else the first.
    pub fn find(text: &str, layout: &TableLayout, columns: &Columns, format: &Format) -> Option<Self> {
        let sample = layout.preview(text, MOST_HEADING_LINES + 1).pop().unwrap_or_default().1;
        let stamp = |column: &usize| Stamp::parse(sample.get(*column)?);
        let is_named = |column: &usize| {
            let word = layout.headers[*column].split([' ', '_', '(', '[', '/']).next().unwrap_or_default();
            // A capital T is a temperature, and a capital K a gain.
            word != "T" && word != "K" && NAMES.contains(&word.to_lowercase().as_str())
        };
        let is_filter = |column: &usize| columns.selecting().any(|filter| filter == column);
        let unused =
            (0..layout.headers.len()).filter(|i| !columns.values.contains(&Some(*i)) && !is_filter(i));
        let find = |is_clock: &dyn Fn(&usize) -> bool| unused.clone().find(is_clock);
        let certain = find(&is_named)
            .or_else(|| find(&|column| stamp(column).is_some_and(|stamp| stamp.clock.is_some())))
            .or_else(|| find(&|column| stamp(column).is_some()));
        let column = certain.or_else(|| find(&|column| *column == 0))?;
        Some(Self {
            column,
            date: date_beside(&sample, column),
            header: excerpt(&layout.headers[column]),
            is_certain: certain.is_some(),
            decimal: format.decimal,
            timeline: Timeline::new(&layout.headers[column], format),
        })
    }

    pub fn note(&mut self, row: &Row, experiment: usize) {
        let text = row.cell(self.column).unwrap_or_default();
        let date = self.date.and_then(|column| row.cell(column));
        let position = Position { line: row.line, experiment };
        if self.timeline.push(position, read_cell(text, self.decimal), text, date).is_err() {
            self.timeline.push_gap(position);
        }
    }

    pub fn warning(&self) -> Option<String> {
        // Dates that may be read in two ways are in order if they are in either.
        let warnings: Option<Vec<_>> = self.timeline.readings().map(|times| self.fault_in(&times)).collect();
        warnings?.into_iter().next()
    }

    fn fault_in(&self, times: &[f64]) -> Option<String> {
        let steps = self.timeline.steps().map(|(from, to)| (times[to] - times[from], self.timeline.line(to)));
        let steps = steps.filter(|(step, _)| !step.is_nan());
        let (shortest, short_line) = steps.clone().reduce(|a, b| if b.0 < a.0 { b } else { a })?;
        let (longest, long_line) = steps.clone().reduce(|a, b| if b.0 > a.0 { b } else { a })?;
        let mean = steps.clone().map(|(step, _)| step).sum::<f64>() / steps.count() as f64;
        let header = &self.header;
        if longest <= 0.0 {
            let is_backwards = shortest < 0.0 && (self.is_certain || mean > REGULARITY * longest);
            return is_backwards.then(|| {
                format!("`{header}` runs backwards, but each row is taken to follow the one above; sort the rows oldest first")
            });
        }
        let unit = if self.timeline.has_stamps() { " s" } else { "" };
        ((self.is_certain || mean < REGULARITY * shortest) && longest > JITTER * shortest).then(|| {
            let [long, short] = [longest, shortest.abs()].map(short);
            let change = if shortest < 0.0 { "runs backwards by" } else { "by" };
            format!(
                "`{header}` advances by {long}{unit} at line {long_line} but {change} {short}{unit} at line \
                    {short_line}; rows are taken as evenly spaced, so a lost sample needs a row with empty \
                    readings, or the scenario a `time` column"
            )
        })
    }
}
