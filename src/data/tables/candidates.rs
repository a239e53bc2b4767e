//! The first lines of a file as each separator splits them, and which of them is the header.

use std::collections::HashSet;

use super::columns::date_beside;
use super::headings::completed;
use super::layout::{MOST_HEADING_LINES, TableLayout};
use super::lines::{Place, is_value, tidy, unquoted};
use super::rows::{Rows, Separator};
use crate::data::numbers::cell::{Cell, read_cell};

/// In rising order of preference. The first `RARE` are chosen only where the numbers line up under them.
const SEPARATORS: [Separator; 5] = [
    Separator::Spaces,
    Separator::Mark(b'|'),
    Separator::Mark(b','),
    Separator::Mark(b';'),
    Separator::Mark(b'\t'),
];
const RARE: usize = 2;

/// One of the first lines, read as a row.
pub struct Candidate {
    pub start: Place,
    end: Place,
    /// Without trailing empty cells, which `width` counts.
    pub cells: Vec<String>,
    pub width: usize,
    pub numbers: usize,
    pub is_remark: bool,
    first_character: char,
    /// How many of the wanted headers it has.
    matches: usize,
}

impl Candidate {
    pub fn starts_with_word(&self) -> bool {
        !is_value(&self.cells[0]) && read_cell(&self.cells[0], None) == Cell::Text
    }
}

/// The first lines as one separator splits them.
pub struct Splitting {
    pub preference: usize,
    pub rows: Vec<Candidate>,
}

impl Splitting {
    pub fn all(text: &str, places: &[Place], wanted: &HashSet<String>) -> Vec<Self> {
        (0..SEPARATORS.len()).map(|preference| Self::new(text, places, preference, wanted)).collect()
    }

    pub fn separator(&self) -> Separator {
        SEPARATORS[self.preference].clone()
    }

    fn new(text: &str, places: &[Place], preference: usize, wanted: &HashSet<String>) -> Self {
        let separator = &SEPARATORS[preference];
        let mut rows = Rows::new(text, separator, Place { offset: 0, line: 1 });
        let read = |&start: &Place| {
            // Each line is parsed afresh, so a stray quote in a title cannot swallow the header.
            rows.place = start;
            let row = rows.next_row()?;
            let is_number = |cell: &&str| matches!(read_cell(unquoted(cell), None), Cell::Number { .. });
            let (numbers, is_remark) = (row.cells.iter().filter(is_number).count(), row.is_remark);
            let first_character = row.source.chars().next()?;
            let mut cells: Vec<String> = row.cells.iter().map(tidy).collect();
            if is_remark && *separator == Separator::Spaces && cells.first()?.is_empty() {
                cells.remove(0);
            }
            let width = cells.len();
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
            let lowercase: HashSet<String> = cells.iter().map(|cell| cell.to_lowercase()).collect();
            let matches = lowercase.intersection(wanted).count();
            Some(Candidate {
                start,
                end: rows.place,
                cells,
                width,
                numbers,
                is_remark,
                first_character,
                matches,
            })
        };
        Self { preference, rows: places.iter().filter_map(read).collect() }
    }

    /// The rows of numbers just below row `i`, each with the count of the rows between.
    fn data_below(&self, i: usize) -> impl Iterator<Item = (usize, &Candidate)> {
        self.rows[i + 1..].iter().take(MOST_HEADING_LINES).enumerate().filter(|(_, row)| row.numbers > 0)
    }

    /// The column that the header in row `i` has no name for: the names of R's and pandas' rows, or the
    /// date that a space has parted from its time.
    fn unnamed_column(&self, i: usize) -> Option<usize> {
        let (header, (_, data)) = (&self.rows[i], self.data_below(i).next()?);
        if data.width != header.width + 1 || data.cells.len() == header.cells.len() || data.is_remark {
            return None;
        }
        let is_spaced = self.separator() == Separator::Spaces;
        let is_dated = |time: &usize| is_spaced && date_beside(&data.cells, *time) == Some(time - 1);
        let is_quoted = header.first_character == '"' && data.first_character == '"';
        let is_counted = is_spaced
            && header.first_character == ' '
            && self
                .data_below(i)
                .all(|(gap, row)| [gap, gap + 1].iter().any(|count| row.cells[0] == count.to_string()));
        let date = (1..data.cells.len()).find(is_dated).map(|time| time - 1);
        date.or((is_quoted || is_counted).then_some(0))
    }

    /// The separator of the rows under header `i`, if it is another. NumPy writes a header as it is given.
    pub fn other_separator(&self, i: usize, splittings: &[Self]) -> Option<Separator> {
        let header = Some(&self.rows[i]).filter(|header| header.matches > 0 && header.cells.len() > 1)?;
        let data = self.rows[i + 1..].iter().take(MOST_HEADING_LINES).find(|row| !row.is_remark)?;
        let fills_header = |row: &Candidate| row.start == data.start && row.numbers == header.cells.len();
        let mut others = splittings.iter().filter(|_| data.width == 1 && data.numbers == 0);
        others.rfind(|other| other.rows.iter().any(fills_header)).map(Self::separator)
    }

    /// The best header has most of the wanted names, and then looks most like a header: wide, without
    /// numbers, and just above a row of them.
    pub fn score(&self, i: usize, splittings: &[Self]) -> Option<impl Ord + use<>> {
        let (row, is_common) = (&self.rows[i], self.preference >= RARE);
        let lines_up = |(_, data): (usize, &Candidate)| !data.is_remark && data.width == row.width;
        let is_lined_up = || {
            self.data_below(i).any(lines_up)
                || self.unnamed_column(i).is_some()
                || self.other_separator(i, splittings).is_some()
        };
        if !is_common && (row.cells.len() < 2 || row.cells.iter().any(|cell| cell == "|") || !is_lined_up()) {
            return None;
        }
        let data = self.data_below(i).next().filter(|(gap, _)| *gap < 3);
        let fits = data.is_some_and(|(_, data)| data.cells.len() <= row.cells.len());
        // Units tend to repeat or to stand in brackets, and names do not.
        let names = row.cells.iter().filter(|cell| cell.starts_with(char::is_alphabetic));
        let names = names.map(|name| name.to_lowercase()).collect::<HashSet<_>>().len();
        let is_adjacent = row.matches == 0 || data.is_some_and(|(gap, _)| gap == 0);
        let looks = (row.numbers == 0, fits, is_common, names, row.cells.len());
        Some((row.matches, looks, self.preference, is_adjacent))
    }

    /// The header proper, if row `i` only lists the channels among an instrument's settings. Each
    /// setting starts with a word, and the rows under the header proper do not.
    pub fn past_settings(&self, i: usize) -> usize {
        let first = &self.rows[i];
        let is_setting = |j: &usize| self.rows[*j].numbers == 0 || self.rows[*j].starts_with_word();
        let is_header = |j: &usize| {
            let row = &self.rows[*j];
            let shares_name = row.cells.iter().zip(&first.cells).any(|(a, b)| !a.is_empty() && a == b);
            (row.matches >= first.matches && shares_name && row.numbers == 0 && !row.is_remark)
                && self.rows[i..*j].iter().any(|setting| setting.numbers > 0)
                && self.data_below(*j).next().is_some_and(|(_, data)| !data.starts_with_word())
        };
        (i + 1..self.rows.len()).take_while(is_setting).find(is_header).unwrap_or(i)
    }

    /// The last row above `line` with all the names of row `i`, since a file may hold several tables.
    pub fn last_like(&self, i: usize, line: usize) -> usize {
        let is_like = |row: &Candidate| {
            let first = &self.rows[i];
            row.start.line < line && row.matches >= first.matches.max(1) && row.is_remark <= first.is_remark
        };
        self.rows.iter().rposition(is_like).unwrap_or(i)
    }

    pub fn layout(&self, i: usize) -> TableLayout {
        let row = &self.rows[i];
        let level = |other: &&Candidate| !other.is_remark && !other.cells.iter().any(|cell| is_value(cell));
        let above = self.rows[..i].last().filter(level).filter(|above| above.width == row.width);
        let below = self.rows[i + 1..].iter().take(MOST_HEADING_LINES).take_while(level);
        let below: Vec<&[String]> = below.map(|below| &below.cells[..]).collect();
        let mut headers = completed(&row.cells, above.map(|above| &above.cells[..]), &below);
        if let Some(column) = self.unnamed_column(i).filter(|column| *column < headers.len()) {
            headers.insert(column, String::new());
        }
        TableLayout {
            separator: self.separator(),
            headers,
            header_line: row.start.line,
            body: row.end,
            doubtful_line: None,
        }
    }
}
