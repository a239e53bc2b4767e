//! Finds the separator, the header and the first row of a table, whatever stands above it.

use std::collections::{HashSet, VecDeque};

use super::candidates::{Candidate, Splitting};
use super::layout::{MOST_PREAMBLE_LINES, TableLayout};
use super::lines::{Place, is_value, lines, tidy};
use super::pairs::Labels;
use super::rows::Separator;
use crate::data::error::{Checked, DataError};
use crate::data::numbers::cell::{Cell, read_cell, stands_for_reading};
use crate::data::request::Request;
use crate::text::count;

impl TableLayout {
    pub fn detect(text: &str, request: &Request) -> Checked<Self> {
        let first_line = request.format.first_line;
        let start = start_of(text, first_line.unwrap_or(1))?;
        let wanted: HashSet<String> =
            request.headers().iter().map(|name| tidy(name).to_lowercase()).collect();
        let is_filled = |(_, line): &(Place, &str)| !line.trim().is_empty();
        let head: Vec<_> =
            lines(text).skip(start.line - 1).filter(is_filled).take(MOST_PREAMBLE_LINES).collect();
        let places = head.iter().map(|(place, _)| *place);
        if !request.format.header.is_empty() {
            return Self::with_given_header(text, &places.collect::<Vec<_>>(), request);
        }
        let places: Vec<Place> = headers_above(text, start).into_iter().chain(places).collect();
        let table = Self::with_own_header(text, &places, &wanted, first_line);
        let is_wanted = |name: &str| wanted.contains(&name.to_lowercase());
        let matches = |layout: &Self| layout.headers.iter().filter(|name| is_wanted(name)).count();
        let labelled = Labels::detect(&head, is_wanted).map(|(body, labels)| {
            let headers = labels.names.iter().map(|label| tidy(label)).collect();
            let separator = Separator::Labels(labels);
            Self { separator, headers, header_line: body.line, body, doubtful_line: None }
        });
        match (table, labelled) {
            (Some(table), Some(labelled)) if matches(&table) < matches(&labelled).max(1) => Ok(labelled),
            (Some(table), _) if first_line.is_some() => Ok(Self { body: start, ..table }),
            (Some(layout), _) | (None, Some(layout)) => Ok(layout),
            (None, None) if first_line.is_some() => Err(DataError::at(
                start.line,
                "there is no header above `first_line`, which is the line of the first numbers; raise it, \
                    or name the columns with `header: [\"…\", \"…\"]` in `Csv(…)`",
            )),
            (None, None) => Err(DataError::new("the file is empty")),
        }
    }

    fn with_own_header(
        text: &str,
        places: &[Place],
        wanted: &HashSet<String>,
        first_line: Option<usize>,
    ) -> Option<Self> {
        let splittings = Splitting::all(text, places, wanted);
        let rows =
            splittings.iter().flat_map(|splitting| (0..splitting.rows.len()).map(move |i| (splitting, i)));
        let rows =
            rows.filter(|(splitting, i)| first_line.is_none_or(|line| splitting.rows[*i].start.line < line));
        let scored = rows.filter_map(|(splitting, i)| Some((splitting.score(i, &splittings)?, splitting, i)));
        let (_, splitting, i) = scored.reduce(|best, next| if next.0 > best.0 { next } else { best })?;
        let i = first_line.map_or_else(|| splitting.past_settings(i), |line| splitting.last_like(i, line));
        let separator = splitting.other_separator(i, &splittings).unwrap_or_else(|| splitting.separator());
        Some(Self { separator, ..splitting.layout(i) })
    }

    /// Starts at the first row that has one cell for each name, and only values where they are needed.
    fn with_given_header(text: &str, places: &[Place], request: &Request) -> Checked<Self> {
        let headers: Vec<String> = request.format.header.iter().map(|name| tidy(name)).collect();
        let needed: HashSet<String> =
            request.wanted().iter().map(|(_, name)| tidy(name).to_lowercase()).collect();
        let is_reading = |cell: &str| stands_for_reading(cell, &request.format.missing);
        let is_sound = |(name, cell): (&String, &String)| {
            !needed.contains(&name.to_lowercase()) || read_cell(cell, None) != Cell::Text || is_reading(cell)
        };
        let has_width = |row: &Candidate| (row.cells.len()..=row.width).contains(&headers.len());
        let has_value = |row: &Candidate| {
            !row.is_remark && row.cells.iter().any(|cell| is_value(cell) || is_reading(cell))
        };
        let fits = |row: &Candidate| has_width(row) && headers.iter().zip(&row.cells).all(is_sound);
        let splittings = Splitting::all(text, places, &needed);
        let rows =
            splittings.iter().flat_map(|splitting| splitting.rows.iter().map(move |row| (splitting, row)));
        // Where no row fits, the one with most numbers is read, and its fault reported.
        let (splitting, first) = rows
            .filter(|(_, row)| has_value(row))
            .max_by_key(|(splitting, row)| {
                let numbers = if fits(row) { usize::MAX } else { row.numbers };
                (numbers, std::cmp::Reverse(row.start.line), splitting.preference)
            })
            .ok_or_else(|| DataError::new("the file has no row of numbers"))?;
        let body = if request.format.first_line.is_some() { places[0] } else { first.start };
        let above = splitting.rows.iter().rfind(|row| row.start.line < body.line);
        let is_doubtful = |row: &&Candidate| has_value(row) && (has_width(row) || !row.starts_with_word());
        let doubtful_line = above.filter(is_doubtful).map(|row| row.start.line);
        let separator = splitting.separator();
        Ok(Self { separator, headers, header_line: body.line, body, doubtful_line })
    }
}

fn start_of(text: &str, line: usize) -> Checked<Place> {
    if text.trim().is_empty() {
        return Err(DataError::new("the file is empty"));
    }
    let index = line.checked_sub(1).ok_or_else(|| DataError::new("`first_line` counts from 1"))?;
    lines(text).nth(index).map(|(place, _)| place).ok_or_else(|| {
        DataError::new(format!(
            "`first_line` is {line}, but the file has {}",
            count(lines(text).count(), "line")
        ))
    })
}

/// The lines above `start` that may be its header: the first of the file, and the last that begin with
/// no number.
fn headers_above(text: &str, start: Place) -> Vec<Place> {
    let mut above = lines(&text[..start.offset]);
    let first: Vec<Place> = above.by_ref().take(MOST_PREAMBLE_LINES).map(|(place, _)| place).collect();
    let mut last = VecDeque::new();
    let is_number = |c: char| c.is_ascii_digit() || c == '-';
    for (place, _) in above.filter(|(_, line)| !line.trim_start_matches([' ', '"']).starts_with(is_number)) {
        if last.len() == MOST_PREAMBLE_LINES {
            last.pop_front();
        }
        last.push_back(place);
    }
    first.into_iter().chain(last).collect()
}
