//! The lines that did not become frames, or perhaps should not have. Each kind gets a warning.

use super::error::DataError;
use crate::text::{count, excerpt};

#[derive(Default)]
pub struct Omissions {
    /// The warnings about tables above the header.
    pub tables: Vec<String>,
    /// The lines taken for units or names, before any row of data.
    pub headings: Vec<usize>,
    /// The remarks that look like rows of data.
    pub remarked_rows: Vec<usize>,
    /// The lines of words amid labelled values.
    pub messages: Vec<usize>,
    /// The rows of bare separators. Those below the last frame are a spreadsheet's padding.
    pub empty_rows: Vec<usize>,
    /// The rows below the last frame that have the time zero, and only blanks or zeros.
    pub padding: Vec<usize>,
    pub last_frame_line: usize,
    /// What is wrong with the first line after the data. It is a fault only if more data follows.
    pub footer: Option<DataError>,
    /// The lines below that one which start with a word and hold several values, as in a table of results.
    pub footer_rows: Vec<usize>,
    /// The first frame that starts with a word where the others have a value, as a row of means does.
    pub summary: Option<(usize, String)>,
}

impl Omissions {
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let headings = match self.headings[..] {
            [] => None,
            [line] => Some(format!("line {line} has no readings, and was taken for a row of units")),
            [first, .., last] => Some(format!("lines {first} to {last} were taken for units or names")),
        };
        let footer = self.footer.as_ref().and_then(|fault| fault.line).map(|line| {
            format!("line {line} is not a whole row, and no data follows it, so the data was ended there")
        });
        let footer_table = self.footer_rows.first().map(|line| {
            format!(
                "another table, of {} from line {line}, was not read; to read it, set `first_line: {line}` in \
                    `Csv(…)`",
                count(self.footer_rows.len(), "row")
            )
        });
        let summary = self.summary.as_ref().map(|(line, word)| {
            format!(
                "line {line} starts with `{}`, unlike the rows above, but was read as a frame; if it is \
                    none, start it with #",
                excerpt(word)
            )
        });
        let remarks = left_out(&self.remarked_rows, "looks like data, but starts as a remark");
        let empty = &self.empty_rows[..self.empty_rows.partition_point(|line| *line < self.last_frame_line)];
        [
            headings,
            remarks,
            left_out(empty, "has only empty cells"),
            left_out(&self.messages, "has no values that are read"),
            left_out(&self.padding, "is padding, with the time zero and no readings,"),
            footer,
            footer_table,
            summary,
        ]
        .into_iter()
        .flatten()
        .chain(self.tables.clone())
    }
}

fn left_out(lines: &[usize], reason: &str) -> Option<String> {
    let (line, others) = lines.split_first()?;
    let others = if others.is_empty() { String::new() } else { format!(", like {} more", others.len()) };
    Some(format!("line {line} {reason} and was left out{others}"))
}
