//! Tells a row of data from other lines, by its width and by the cells that are read.

use csv::StringRecord;

use super::columns::Columns;
use super::layout::TableLayout;
use super::lines::{is_value, tidy, unquoted};
use super::rows::{Row, Separator};
use crate::data::error::{Checked, DataError};
use crate::data::numbers::cell::{Cell, read_cell, split_limit};
use crate::text::count;

pub struct RowShape<'a> {
    pub layout: &'a TableLayout,
    pub columns: &'a Columns<'a>,
}

impl RowShape<'_> {
    /// Whether a row is a sentence or a ruled line, which does not fill the columns.
    pub fn is_words(&self, row: &Row) -> bool {
        let first = row.source.chars().find(|c| c.is_alphanumeric() || *c == '#');
        let starts_with_word = first.is_none_or(char::is_alphabetic) || row.source.starts_with('(');
        let filled = row.cells.iter().filter(|cell| !cell.trim().is_empty()).count();
        starts_with_word && filled != self.layout.headers.len() && !self.looks_like_data(row.source)
    }

    /// Whether a row has no values, or names a column as the header does.
    pub fn may_be_header(&self, row: &Row) -> bool {
        let cells = || row.cells.iter().map(unquoted);
        let is_repeated = |(cell, header): (&str, &String)| !cell.is_empty() && tidy(cell) == *header;
        !cells().any(is_value) || cells().zip(&self.layout.headers).any(is_repeated)
    }

    /// Whether a line such as `----+----` is ruled across several columns.
    pub fn is_rule(&self, row: &Row) -> bool {
        (row.cells.len() == 1 && self.layout.headers.len() > 1)
            && row.source.trim().chars().all(|c| "-+=_".contains(c))
            && row.source.trim().len() > "---".len()
    }

    /// Whether one line, with its quotes ignored, has every needed cell and a number or nothing in them.
    pub fn looks_like_data(&self, line: &str) -> bool {
        let mut cells = StringRecord::new();
        self.layout.separator.split(line, &mut cells);
        let read = |column: &usize| {
            let cell = unquoted(cells.get(*column)?);
            Some(read_cell(split_limit(cell).map_or(cell, |(_, limit)| limit), None))
        };
        let Some(needed) = self.columns.needed.iter().map(read).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let is_gap =
            cells.iter().any(|cell| !cell.is_empty()) && needed.iter().all(|cell| *cell == Cell::Missing);
        let has_width =
            cells.len() == self.layout.headers.len() || self.layout.separator != Separator::Spaces;
        has_width && (is_gap || needed.iter().any(|cell| cell.number().is_some()))
    }

    /// A quoted note may run over several lines, but never over rows of data.
    pub fn check_quotes(&self, row: &Row) -> Checked<()> {
        if !row.source.trim_end().contains('\n') {
            return Ok(());
        }
        if row.source.matches('"').count() % 2 == 1 {
            return Err(DataError::at(row.line, "a quote opens here and is never closed"));
        }
        let mut data = (row.line..).zip(row.source.lines()).filter(|(_, line)| self.looks_like_data(line));
        data.nth(1).map_or(Ok(()), |(line, _)| {
            let cause =
                format!("a quote opens here and takes in the data on line {line}; close or delete it");
            Err(DataError::at(row.line, cause))
        })
    }

    pub fn check_width(&self, row: &Row) -> Checked<()> {
        let (width, columns) = (self.layout.headers.len(), self.columns);
        let is_wide = row.cells.iter().skip(width).any(|cell| !cell.trim().is_empty());
        let read = columns.values.iter().flatten().chain(&columns.time);
        let is_short = read.chain(columns.selecting()).any(|i| *i >= row.cells.len());
        let hint = match self.layout.separator {
            Separator::Mark(b',') if is_wide => {
                "; decimal commas need quotes, or semicolons between the cells"
            }
            // Between spaces, an empty cell would shift those after it.
            Separator::Spaces if row.cells.len() < width => "; between spaces, write NaN for a missing value",
            _ if is_wide || is_short => "",
            _ => return Ok(()),
        };
        let cells = count(row.cells.len(), "cell");
        Err(DataError::at(row.line, format!("the row has {cells} but the header has {width}{hint}")))
    }
}
