//! The lines of a text, and what can be said of one cell without its table.

use crate::data::numbers::cell::read_cell;
use crate::data::times::stamp::Stamp;

/// The start of a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub offset: usize,
    /// Counted from 1.
    pub line: usize,
}

/// The lines of `text`, each with its place.
pub fn lines(text: &str) -> impl Iterator<Item = (Place, &str)> {
    text.split_inclusive('\n').scan(Place { offset: 0, line: 1 }, |next, line| {
        let after = Place { offset: next.offset + line.len(), line: next.line + 1 };
        Some((std::mem::replace(next, after), line))
    })
}

/// A cell without outer spaces, or the quotes that a space after the separator hid from the CSV parser.
pub fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

/// A header without what people do not see or mean: outer spaces, quotes and a comment mark.
pub fn tidy(cell: &str) -> String {
    let cell = unquoted(cell.trim_matches(|c: char| c.is_whitespace() || "#%\u{feff}\u{200b}".contains(c)));
    cell.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Whether a cell is a number, a date or a time.
pub fn is_value(text: &str) -> bool {
    read_cell(text, None).number().is_some() || Stamp::parse(text).is_some()
}
