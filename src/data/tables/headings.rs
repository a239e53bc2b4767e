//! The lines that belong to a header: units, and further levels of names.

use std::collections::HashMap;

use super::lines::{is_value, unquoted};
use super::rows::Row;
use crate::data::numbers::cell::{Cell, is_placeholder, read_cell, read_switch, stands_for_reading};

/// What instruments write in place of a value. A row with one of these is data.
const FAILURES: [&str; 8] = ["err", "fail", "over", "ovl", "ovf", "timeout", "invalid", "none"];

/// The names of a header with several levels. A column without a name takes one from another level,
/// and a repeated name is joined with the level that tells its columns apart, as in `temp mean`.
pub fn completed(names: &[String], above: Option<&[String]>, below: &[&[String]]) -> Vec<String> {
    fn cell(level: &[String], column: usize) -> Option<&String> {
        level.get(column).filter(|cell| !cell.is_empty())
    }
    let mut uses = HashMap::new();
    names.iter().for_each(|name| *uses.entry(name.to_lowercase()).or_insert(0) += 1);
    let complete = |(column, name): (usize, &String)| {
        if name.is_empty() {
            let mut levels = below.iter().rev().copied().chain(above);
            let other = levels.find_map(|level| cell(level, column));
            return other.filter(|other| !uses.contains_key(&other.to_lowercase())).cloned();
        }
        names.iter().enumerate().find(|(other, twin)| *other != column && *twin == name)?;
        // A merged cell is saved in its first column only.
        let group = above.and_then(|level| (0..=column).rev().find_map(|column| cell(level, column)));
        let part = below.first().and_then(|level| cell(level, column));
        group.map(|group| format!("{group} {name}")).or_else(|| part.map(|part| format!("{name} {part}")))
    };
    names.iter().enumerate().map(|entry| complete(entry).unwrap_or_else(|| entry.1.clone())).collect()
}

/// Whether a row between the header and the data holds units or names. `needed` are the columns that
/// are read, `missing` are the spellings of a missing reading, and `is_first` says that it is the first
/// such row.
pub fn is_heading(row: &Row, needed: &[usize], missing: &[String], is_first: bool) -> bool {
    let cells = || row.cells.iter().map(unquoted);
    let needed_cells = || needed.iter().filter_map(|column| row.cell(*column));
    let is_word =
        |cell: &str| read_cell(cell, None) == Cell::Text && !is_value(cell) && read_switch(cell).is_none();
    let is_unit = |cell: &str| {
        let is_quantity = cell.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit());
        is_word(cell) && (!is_quantity || cell.starts_with("1/"))
    };
    let has_failed = |cell: &str| {
        cell.starts_with('#') || FAILURES.iter().any(|word| cell.to_lowercase().starts_with(word))
    };
    let is_alone = row.cells.len() == 1 && !row.source.starts_with(['[', '(']);
    if is_alone || row.cell(0).is_none_or(is_value) || (cells().any(is_value) && cells().any(has_failed)) {
        return false;
    }
    if needed_cells().any(|cell| cell.starts_with('#') || read_cell(cell, None) == Cell::Infinite) {
        return false;
    }
    let is_reading = |cell: &str| is_word(cell) && stands_for_reading(cell, missing);
    if needed_cells().any(is_reading) && needed_cells().all(|cell| is_reading(cell) || !is_word(cell)) {
        return false;
    }
    let is_gap = |cell: &str| is_placeholder(cell) || !is_word(cell);
    if needed_cells().all(is_gap) && cells().any(|cell| is_value(cell) && cell != "1") {
        return false;
    }
    if needed_cells().any(is_unit) {
        // The unit of a ratio is 1.
        return needed_cells()
            .all(|cell| !is_value(cell) || (cell == "1" && row.cell(0).is_some_and(is_unit)));
    }
    // Under names of two levels, pandas writes the name of its index on a line of its own.
    let is_index_name = cells().skip(1).all(str::is_empty) && row.cells.len() > 2;
    let is_name = |cell: &str| is_word(cell) && !cell.contains(|c: char| c.is_ascii_digit());
    (is_first || is_index_name) && !cells().any(is_value) && cells().any(is_name)
}
