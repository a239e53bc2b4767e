//! Where a table stands in a file, and the rows below its header.

use std::collections::BTreeMap;

use super::lines::{Place, tidy, unquoted};
use super::rows::{Row, Rows, Separator};
use crate::cancel;
use crate::data::numbers::cell::is_same;

/// How far down the header may be.
pub const MOST_PREAMBLE_LINES: usize = 500;
/// How many lines, such as units, may stand between the header and the numbers.
pub const MOST_HEADING_LINES: usize = 8;

/// Where a table is, and what its columns are called.
#[derive(Clone, Debug, PartialEq)]
pub struct TableLayout {
    pub(in crate::data) separator: Separator,
    /// Without trailing empty cells.
    pub headers: Vec<String>,
    /// Counted from 1. Where the file has no header, the line of its first row.
    pub header_line: usize,
    pub(super) body: Place,
    /// A line above the first row of numbers that may have been meant as one.
    pub(in crate::data) doubtful_line: Option<usize>,
}

impl TableLayout {
    /// The columns that `header` names: those that match exactly or, failing that, in any case.
    pub fn columns_named(&self, header: &str) -> (Vec<usize>, bool) {
        let header = tidy(header);
        let matching = |same: &dyn Fn(&str) -> bool| {
            (0..self.headers.len()).filter(|&i| same(&self.headers[i])).collect::<Vec<_>>()
        };
        match matching(&|cell| cell == header) {
            exact if exact.is_empty() => {
                (matching(&|cell| cell.to_lowercase() == header.to_lowercase()), false)
            }
            exact => (exact, true),
        }
    }

    pub(in crate::data) fn is_labelled(&self) -> bool {
        matches!(self.separator, Separator::Labels(_))
    }

    /// The rows below the header.
    pub(in crate::data) fn body<'a>(&'a self, text: &'a str) -> Rows<'a> {
        Rows::new(text, &self.separator, self.body)
    }

    /// Shows `visit` each row that is neither blank nor a remark, while it returns true.
    pub(in crate::data) fn visit_rows(&self, text: &str, mut visit: impl FnMut(&Row) -> bool) {
        let mut body = self.body(text);
        while let Some(row) = body.next_row().filter(|_| !cancel::requested()) {
            if !row.is_remark && !row.source.trim().is_empty() && !visit(&row) {
                return;
            }
        }
    }

    /// The line and the cells of the first rows that `only` keeps, at `most`.
    pub fn rows_with(
        &self,
        text: &str,
        only: &BTreeMap<String, String>,
        most: usize,
    ) -> Vec<(usize, Vec<String>)> {
        let column = |header: &str| self.columns_named(header).0.first().copied();
        let only: Vec<_> =
            only.iter().filter_map(|(header, cell)| Some((column(header)?, cell.trim()))).collect();
        let mut found = Vec::new();
        self.visit_rows(text, |row| {
            if only.iter().all(|(column, wanted)| is_same(row.cell(*column), wanted)) {
                found.push((row.line, row.cells.iter().map(|cell| unquoted(cell).to_owned()).collect()));
            }
            found.len() < most
        });
        found
    }

    /// The line and the cells of the first rows, at `most`, without blank lines and remarks.
    pub fn preview(&self, text: &str, most: usize) -> Vec<(usize, Vec<String>)> {
        self.rows_with(text, &BTreeMap::new(), most)
    }
}
