//! Finds the separator and the header of a table, whatever stands above it.

use csv::StringRecord;

use super::cell::{Cell, read_cell};

/// How far down the header may be.
const MOST_PREAMBLE_LINES: usize = 500;

/// Where a table's header is, and what it says.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub separator: u8,
    /// Without trailing empty cells.
    pub headers: Vec<String>,
    /// Counted from 1.
    pub header_line: usize,
    /// The offset of the first byte below the header.
    body_start: usize,
}

/// A header without what people do not see or mean: outer spaces, quotes and a comment mark.
fn tidy(cell: &str) -> String {
    let cell = unquoted(cell.trim_matches(|c: char| c.is_whitespace() || "#%\u{feff}\u{200b}".contains(c)));
    cell.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A cell without the quotes that a space after the separator hid from the CSV parser.
pub fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// Whether a row is a remark rather than data. A spreadsheet's error value also starts with `#`.
pub fn is_remark(row: &StringRecord) -> bool {
    let first = row.get(0).unwrap_or_default().trim();
    let is_error_value = first.len() > 1
        && first.bytes().skip(1).all(|byte| byte.is_ascii_uppercase() || b"/0!?#".contains(&byte));
    (first.starts_with('#') && !(is_error_value && first.contains(['/', '!', '?', '#']) && first.len() <= 12))
        || first.starts_with('%')
        || first.starts_with("```")
}

/// One of the first lines, read as a row.
struct Candidate {
    line: usize,
    end: usize,
    cells: Vec<String>,
    numbers: usize,
}

fn candidates(text: &str, separator: u8) -> Vec<Candidate> {
    // Each line is parsed afresh, so a stray quote in a title cannot swallow the header.
    let mut start = 0;
    let mut found = Vec::new();
    for (index, line) in text.split_inclusive('\n').take(MOST_PREAMBLE_LINES).enumerate() {
        let mut reader = reader(&text[start..text.ceil_char_boundary(start + line.len() + 2000)], separator);
        let mut row = StringRecord::new();
        if !line.trim().is_empty() && reader.read_record(&mut row).unwrap_or(false) {
            let is_number = |cell: &&str| matches!(read_cell(unquoted(cell), None), Cell::Number { .. });
            let mut cells: Vec<String> = row.iter().map(tidy).collect();
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            let end = start + reader.position().byte() as usize;
            found.push(Candidate {
                line: index + 1,
                end,
                cells,
                numbers: row.iter().filter(is_number).count(),
            });
        }
        start += line.len();
    }
    found.retain(|candidate| !candidate.cells.is_empty());
    found
}

impl Layout {
    /// Takes the line that has most of the `wanted` headers, and then the one that looks most like
    /// a header: wide, without numbers, and just above a row of them. `None` for an empty file.
    pub fn detect(text: &str, wanted: &[&str]) -> Option<Self> {
        let wanted: Vec<String> = wanted.iter().map(|name| tidy(name).to_lowercase()).collect();
        let mut best = None;
        for (preference, separator) in [b',', b';', b'\t'].into_iter().enumerate() {
            let rows = candidates(text, separator);
            for (i, row) in rows.iter().enumerate() {
                let lowercase: std::collections::HashSet<String> =
                    row.cells.iter().map(|cell| cell.to_lowercase()).collect();
                let matches = wanted.iter().filter(|name| lowercase.contains(*name)).count();
                let data = rows[i + 1..].iter().take(3).position(|below| below.numbers > 0);
                let fits = data.is_some_and(|gap| rows[i + 1 + gap].cells.len() <= row.cells.len());
                // Units tend to repeat or to stand in brackets, and names do not.
                let names = lowercase.iter().filter(|cell| cell.starts_with(char::is_alphabetic)).count();
                let score = (
                    matches,
                    row.numbers == 0,
                    fits,
                    names,
                    row.cells.len(),
                    preference,
                    data == Some(0) || matches == 0,
                );
                if best.as_ref().is_none_or(|(leader, _)| score > *leader) {
                    best = Some((
                        score,
                        Self {
                            separator,
                            headers: row.cells.clone(),
                            header_line: row.line,
                            body_start: row.end,
                        },
                    ));
                }
            }
        }
        best.map(|(_, layout)| layout)
    }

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

    /// The rows below the header.
    pub fn body<'a>(&self, text: &'a str) -> Body<'a> {
        let body = &text[self.body_start..];
        let line = text[..self.body_start].matches('\n').count() + 1;
        Body { reader: reader(body, self.separator), text: body, line, position: 0, row: StringRecord::new() }
    }
}

/// Reads rows one at a time, and keeps count of lines.
pub struct Body<'a> {
    reader: csv::Reader<&'a [u8]>,
    text: &'a str,
    line: usize,
    position: usize,
    row: StringRecord,
}

pub struct Row<'a> {
    pub line: usize,
    pub cells: &'a StringRecord,
    /// The row as it stands in the file.
    pub source: &'a str,
    /// Whether the parser passed over an empty line to reach it.
    pub follows_empty_line: bool,
}

impl Body<'_> {
    pub fn next_row(&mut self) -> Option<Row<'_>> {
        self.reader.read_record(&mut self.row).ok().filter(|is_read| *is_read)?;
        let end = self.reader.position().byte() as usize;
        let consumed = &self.text[self.position..end];
        let source = consumed.trim_start_matches('\n');
        let line = self.line + (consumed.len() - source.len());
        (self.line, self.position) = (line + source.bytes().filter(|byte| *byte == b'\n').count(), end);
        Some(Row { line, cells: &self.row, source, follows_empty_line: source.len() < consumed.len() })
    }
}
