//! Cuts text into rows and cells, and keeps count of lines.

use std::io::Cursor;

use csv::StringRecord;

use super::lines::{Place, unquoted};
use super::pairs::Labels;
use crate::data::numbers::cell::is_error_value;

/// What stands between the cells of a row.
#[derive(Clone, Debug, PartialEq)]
pub enum Separator {
    Mark(u8),
    /// Any run of spaces and tabs, so that no cell can be empty.
    Spaces,
    /// Each value follows its name, as in `heat:1 temp:20.5`.
    Labels(Labels),
}

pub struct Row<'a> {
    pub line: usize,
    pub cells: &'a StringRecord,
    /// The row as it stands in the file. A quoted cell may take it over several lines.
    pub source: &'a str,
    pub is_remark: bool,
}

impl<'a> Row<'a> {
    pub fn cell(&self, column: usize) -> Option<&'a str> {
        self.cells.get(column).map(unquoted)
    }
}

/// Reads rows one at a time. A blank line is a row too.
pub struct Rows<'a> {
    text: &'a str,
    separator: &'a Separator,
    /// Made for the first row that has quotes, since that takes longer than to read a row.
    quoted: Option<csv::Reader<Cursor<&'a [u8]>>>,
    cells: StringRecord,
    /// Where the next row starts.
    pub place: Place,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: &'a Separator, place: Place) -> Self {
        Self { text, separator, quoted: None, cells: StringRecord::new(), place }
    }

    pub fn next_row(&mut self) -> Option<Row<'_>> {
        let Place { offset, line } = self.place;
        let first_line = self.text.get(offset..)?.split_inclusive('\n').next()?;
        let is_remark = self.is_remark(first_line);
        // A remark ends with its line, whatever quotes it opens.
        let quoted = self.read_quoted(first_line).filter(|source| !is_remark || *source == first_line);
        let source = match self.separator {
            Separator::Labels(labels) => labels.frame(&self.text[offset..]),
            _ => quoted.unwrap_or(first_line),
        };
        if quoted.is_none() {
            self.separator.split(source, &mut self.cells);
        }
        let line_count = if source.len() == first_line.len() { 1 } else { source.lines().count() };
        self.place = Place { offset: offset + source.len(), line: line + line_count };
        Some(Row { line, cells: &self.cells, source, is_remark })
    }

    /// Reads a row that has quotes, and returns its text.
    fn read_quoted(&mut self, first_line: &str) -> Option<&'a str> {
        let (Separator::Mark(mark), true) = (self.separator, first_line.contains('"')) else { return None };
        let bytes = Cursor::new(self.text.as_bytes());
        let quoted = self.quoted.get_or_insert_with(|| {
            csv::ReaderBuilder::new().delimiter(*mark).has_headers(false).flexible(true).from_reader(bytes)
        });
        let mut start = csv::Position::new();
        start.set_byte(self.place.offset as u64);
        quoted.seek(start).ok()?;
        quoted.read_record(&mut self.cells).ok().filter(|is_read| *is_read)?;
        self.text.get(self.place.offset..quoted.position().byte() as usize)
    }

    /// A spreadsheet's error value also starts with `#`, but its row is data.
    fn is_remark(&self, line: &str) -> bool {
        let line = line.trim_start_matches([' ', '"', '\u{feff}']);
        let ends_cell = |c: char| match self.separator {
            Separator::Mark(mark) => c == char::from(*mark) || c == '"',
            _ => c.is_whitespace(),
        };
        let first_cell = || line.split(ends_cell).next().unwrap_or_default().trim();
        line.starts_with('%')
            || line.starts_with("//")
            || line.starts_with("```")
            || (line.starts_with('#') && !is_error_value(first_cell()))
    }
}

impl Separator {
    /// Splits one line, in which no quote hides a mark.
    pub fn split(&self, line: &str, cells: &mut StringRecord) {
        let line = line.trim_end_matches('\n');
        cells.clear();
        match self {
            Self::Mark(mark) => cells.extend(as_sent(line).split(char::from(*mark))),
            Self::Spaces => cells.extend(words(as_sent(line))),
            Self::Labels(labels) => labels.split(line, cells),
        }
    }
}

/// A line without the time that the Arduino monitor puts before each, the header included.
fn as_sent(line: &str) -> &str {
    let parts = line.split_at_checked("17:00:00.120".len());
    parts.and_then(|(time, rest)| rest.strip_prefix(" -> ").filter(|_| time.contains(':'))).unwrap_or(line)
}

/// The cells between spaces. Quotes keep words together, and so does a unit in brackets: `Time (s)`.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut rest = line.trim_start();
    std::iter::from_fn(move || {
        let closing = |from: usize, mark: &[char]| rest[from..].find(mark).map(|at| from + at + 1);
        let quoted = rest.starts_with('"').then(|| closing(1, &['"'])).flatten();
        let mut end = quoted.or_else(|| rest.find(char::is_whitespace)).unwrap_or(rest.len());
        if rest.starts_with(char::is_alphabetic) && rest[end..].trim_start().starts_with(['(', '[']) {
            end = closing(end, &[')', ']']).unwrap_or(rest.len());
        }
        let (word, after) = rest.split_at(end);
        rest = after.trim_start();
        if rest.starts_with("# ") {
            rest = "";
        }
        (!word.is_empty()).then_some(word)
    })
}
