//! Finds the tables that stand above the one that is read, so that none is passed over without a word.

use super::layout::{MOST_HEADING_LINES, TableLayout};
use super::lines::{Place, is_value, tidy, unquoted};
use super::rows::{Row, Rows};
use crate::text::count;

/// Consecutive rows of values, all equally wide.
struct Block {
    first_line: usize,
    last_line: usize,
    rows: usize,
    width: usize,
    /// Whether its header has a column that is read.
    has_wanted_header: bool,
    /// Whether every row starts with a word, as an instrument's settings do.
    is_labelled: bool,
}

fn starts_with_word(row: &Row) -> bool {
    row.cells.iter().map(unquoted).find(|cell| !cell.is_empty()).is_some_and(|cell| !is_value(cell))
}

/// The blocks above the header. `needed` are the columns that are read.
fn blocks_above(text: &str, layout: &TableLayout, needed: &[usize]) -> Vec<Block> {
    let is_wanted = |cell: &str| needed.iter().any(|i| layout.headers[*i].eq_ignore_ascii_case(&tidy(cell)));
    let mut rows = Rows::new(text, &layout.separator, Place { offset: 0, line: 1 });
    let (mut blocks, mut open, mut wanted_header) = (Vec::new(), None::<Block>, None);
    while let Some(row) = rows.next_row().filter(|row| row.line < layout.header_line) {
        if row.cells.iter().all(|cell| cell.trim().is_empty()) {
            continue;
        }
        blocks.extend(open.take_if(|block| block.width != row.cells.len()));
        let is_under_header = wanted_header.is_some_and(|line| row.line <= line + MOST_HEADING_LINES + 1);
        let values = row.cells.iter().map(unquoted).filter(|cell| is_value(cell)).count();
        let is_known = open.as_ref().map_or(is_under_header, |block| block.has_wanted_header);
        let is_assignment = row.cell(1) == Some("=");
        if row.is_remark || is_assignment || values < if is_known { 1 } else { 2 } {
            blocks.extend(open.take());
            wanted_header = row.cells.iter().any(is_wanted).then_some(row.line).or(wanted_header);
            continue;
        }
        let block = open.get_or_insert(Block {
            first_line: row.line,
            last_line: row.line,
            rows: 0,
            width: row.cells.len(),
            has_wanted_header: is_under_header,
            is_labelled: true,
        });
        (block.last_line, block.rows) = (row.line, block.rows + 1);
        block.is_labelled &= starts_with_word(&row);
    }
    blocks.extend(open);
    blocks
}

/// A warning for each table above the one that is read, whose data begins with `first_row`.
pub fn warnings(text: &str, layout: &TableLayout, needed: &[usize], first_row: &Row) -> Vec<String> {
    /// A list of settings seldom has more rows in a run that each hold several values.
    const MOST_SETTINGS: usize = 8;
    let (own_line, is_data_labelled) = (first_row.line, starts_with_word(first_row));
    let is_table = |block: &Block| match (block.is_labelled, block.has_wanted_header) {
        (false, has_header) => has_header || block.rows > 1,
        (true, has_header) => (has_header && is_data_labelled) || block.rows > MOST_SETTINGS,
    };
    let warning = |Block { first_line, last_line, rows, .. }| {
        format!(
            "another table, of {} on lines {first_line} to {last_line}, was not read; to read it, set \
                `first_line: {first_line}, steps: {}` in `Csv(…)`, or to keep to this one, `first_line: {own_line}`",
            count(rows, "row"),
            rows - 1
        )
    };
    blocks_above(text, layout, needed).into_iter().filter(is_table).map(warning).collect()
}
