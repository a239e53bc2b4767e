//! What a file's columns hold, for someone who has yet to say how to read it.

use std::collections::HashSet;

use super::candidates::{Candidate, Splitting};
use super::layout::{MOST_HEADING_LINES, MOST_PREAMBLE_LINES, TableLayout};
use super::lines::{is_value, lines};
use crate::data::limits::MOST_EXPERIMENTS;
use crate::data::numbers::cell::{Cell, read_cell};
use crate::data::times::stamp::{Date, Stamp};

/// A column with more different cells than this labels nothing.
const MOST_LABELS: usize = MOST_EXPERIMENTS;
/// Enough rows to get past any units below the header.
const SAMPLE_ROWS: usize = 2 * MOST_HEADING_LINES;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Words,
    /// With the first of them.
    Numbers(f64),
    /// Dates, times, or both.
    Stamps {
        has_clock: bool,
        is_order_open: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub header: String,
    pub content: Content,
    /// Its different cells, if they are few enough to pick rows by.
    pub labels: Vec<String>,
    /// Whether each label has one block of rows, as the subjects of a study do.
    pub marks_runs: bool,
}

fn content_of(cell: &str) -> Option<Content> {
    let number = read_cell(cell, None).number().map(Content::Numbers);
    number.or_else(|| {
        let Stamp { date, clock, .. } = Stamp::parse(cell)?;
        let readings: HashSet<_> = date.into_iter().flat_map(|Date(readings)| readings).flatten().collect();
        Some(Content::Stamps { has_clock: clock.is_some(), is_order_open: readings.len() > 1 })
    })
}

/// The different cells of a column, as far as `MOST_LABELS` and one more.
#[derive(Clone, Default)]
struct Tally {
    labels: Vec<String>,
    last: String,
    blocks: usize,
}

impl Tally {
    fn note(&mut self, cell: &str) {
        if self.labels.len() <= MOST_LABELS && cell != self.last && !cell.is_empty() {
            cell.clone_into(&mut self.last);
            self.blocks += 1;
            if !self.labels.contains(&self.last) {
                self.labels.push(cell.to_owned());
            }
        }
    }
}

impl TableLayout {
    /// The columns that have a header.
    pub fn survey(&self, text: &str) -> Vec<Column> {
        let (mut tallies, mut rows) = (vec![Tally::default(); self.headers.len()], 0);
        self.visit_rows(text, |row| {
            rows += 1;
            (0..).zip(&mut tallies).for_each(|(i, tally)| tally.note(row.cell(i).unwrap_or_default()));
            tallies.iter().any(|tally| tally.labels.len() <= MOST_LABELS)
        });
        let sample = self.preview(text, SAMPLE_ROWS);
        let column = |(i, Tally { mut labels, blocks, .. }): (usize, Tally)| {
            let content = sample.iter().find_map(|(_, cells)| content_of(cells.get(i)?));
            if !(2..=MOST_LABELS.min(rows / 2)).contains(&labels.len()) {
                labels.clear();
            }
            let marks_runs = !labels.is_empty() && blocks == labels.len();
            Column {
                header: self.headers[i].clone(),
                content: content.unwrap_or(Content::Words),
                labels,
                marks_runs,
            }
        };
        tallies.into_iter().enumerate().map(column).filter(|column| !column.header.is_empty()).collect()
    }

    /// Whether the header is one of words, and most of the first rows have values in its columns.
    pub fn is_table(&self, text: &str) -> bool {
        let sample = self.preview(text, SAMPLE_ROWS);
        let fits =
            |cells: &[String]| cells.len() >= self.headers.len() && cells.iter().any(|cell| is_value(cell));
        let fitting = sample.iter().filter(|(_, cells)| fits(cells)).count();
        self.is_labelled() || (!self.headers.iter().all(|cell| is_value(cell)) && 2 * fitting > sample.len())
    }
}

/// The first line of the largest block of numbers near the top of a file, and names for its columns:
/// the words just above it, or else their positions.
pub fn block_of_numbers(text: &str) -> Option<(usize, Vec<String>)> {
    let filled = lines(text).filter(|(_, line)| !line.trim().is_empty());
    let places: Vec<_> = filled.take(MOST_PREAMBLE_LINES).map(|(place, _)| place).collect();
    let splittings = Splitting::all(text, &places, &HashSet::new());
    let is_data = |row: &Candidate| {
        let is_sound = |cell: &String| is_value(cell) || read_cell(cell, None) == Cell::Missing;
        !row.is_remark && row.numbers > 0 && row.cells.iter().all(is_sound)
    };
    let blocks = splittings.iter().flat_map(|splitting| {
        let blocks = splitting.rows.chunk_by(|a, b| is_data(a) && is_data(b) && a.width == b.width);
        blocks.filter(|block| is_data(&block[0])).map(move |block| (splitting, block))
    });
    let (splitting, block) = blocks.max_by_key(|(_, block)| block.len() * block[0].width)?;
    let (line, width) = (block[0].start.line, block.iter().map(|row| row.cells.len()).max()?);
    let above = splitting.rows.iter().rfind(|row| row.start.line < line && row.numbers == 0);
    // A label such as `Data:` may come before the names.
    let names = above.map(|row| &row.cells[usize::from(row.cells[0].ends_with(':'))..]);
    let names = names.filter(|names| names.len() == width).map(<[String]>::to_vec);
    Some((line, names.unwrap_or_else(|| (1..=width).map(|i| format!("column {i}")).collect())))
}
