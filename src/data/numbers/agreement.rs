//! Reads the numbers of a file, which must agree on their decimal mark, and within a column on their unit.

use super::cell::{Cell, is_placeholder, read_cell, read_switch, split_unit};
use crate::data::error::{Checked, DataError};
use crate::data::request::DecimalMark;
use crate::text::excerpt;

/// The first cell of some kind, to quote.
struct Example {
    line: usize,
    cell: String,
}

pub struct NumberReader {
    declared: Option<DecimalMark>,
    point: Option<Example>,
    comma: Option<Example>,
    /// Whether some comma cannot separate thousands.
    is_comma_proved: bool,
    /// Whether numbers have been acted on, so that a cell which would put their mark in doubt is refused.
    is_settled: bool,
    /// The unit of each column's first number. It is empty for a bare number.
    units: Vec<Option<(String, Example)>>,
}

impl NumberReader {
    pub fn new(declared: Option<DecimalMark>, columns: usize) -> Self {
        let units = (0..columns).map(|_| None).collect();
        Self { declared, point: None, comma: None, is_comma_proved: false, is_settled: false, units }
    }

    /// Reads the `text` of one cell of data. The error is a cause.
    pub fn read(
        &mut self,
        text: &str,
        line: usize,
        column: usize,
        row_has_values: impl Fn() -> bool,
    ) -> Result<Cell, String> {
        let (cell, unit) = match read_cell(text, self.declared) {
            Cell::Text => match split_unit(text) {
                Some((number, unit)) => (read_cell(number, self.declared), unit),
                None => return Ok(read_word(text, row_has_values)),
            },
            cell => (cell, ""),
        };
        let Cell::Number { mark, is_ambiguous, .. } = cell else { return Ok(cell) };
        let example = || Example { line, cell: excerpt(text) };
        if let Some(mark) = mark {
            let (other, is_comma) = (
                if mark == DecimalMark::Comma { &self.point } else { &self.comma },
                mark == DecimalMark::Comma,
            );
            if self.is_settled && (other.is_some() || (is_comma && is_ambiguous && !self.is_comma_proved)) {
                return Err(format!(
                    "the rows above do not show that `{}` has the right decimal mark",
                    excerpt(text)
                ));
            }
            let first = if mark == DecimalMark::Comma { &mut self.comma } else { &mut self.point };
            first.get_or_insert_with(example);
            self.is_comma_proved |= mark == DecimalMark::Comma && !is_ambiguous;
        }
        match self.units[column].get_or_insert_with(|| (unit.to_owned(), example())) {
            (first, _) if first == unit => Ok(cell),
            (first, _) if first.is_empty() => Ok(Cell::Text),
            (_, Example { line, cell }) => {
                Err(format!("`{}` is not in the unit of `{cell}` on line {line}", excerpt(text)))
            }
        }
    }

    /// Checks that the file uses one decimal mark, and that it shows which.
    pub fn check_marks(&self, has_semicolons: bool) -> Checked<()> {
        const FIX: &str = "set `decimal: Comma` or `decimal: Point` in `Csv(…)`";
        let Some(Example { line, cell: comma }) = &self.comma else { return Ok(()) };
        let cause = match &self.point {
            Some(Example { line, cell }) => format!(
                "`{comma}` has a decimal comma, but `{cell}` on line {line} has a point; use one of them, or {FIX}"
            ),
            // Semicolons are what spreadsheets use where the comma is the decimal mark.
            None if self.is_comma_proved || has_semicolons => return Ok(()),
            None => format!("the comma in `{comma}` may be a decimal mark or separate thousands; {FIX}"),
        };
        Err(DataError::at(*line, cause))
    }

    /// The same, after which each cell must agree with those so far.
    pub fn settle_marks(&mut self, has_semicolons: bool) -> Checked<()> {
        (self.is_settled, self.is_comma_proved) = (true, self.is_comma_proved || has_semicolons);
        self.check_marks(has_semicolons)
    }

    /// A `%` or an `m` may have been meant as a factor.
    pub fn unit_warning(&self) -> Option<String> {
        let with_unit = self.units.iter().flatten().filter(|(unit, _)| !unit.is_empty());
        let cells: Vec<String> = with_unit.map(|(_, first)| format!("`{}`", first.cell)).collect();
        let cells = cells.join(", ");
        (!cells.is_empty()).then(|| format!("units are left off, not converted, in cells such as {cells}"))
    }
}

/// A switch is 0 or 1, and a dash is a missing value unless the whole row is dashes.
fn read_word(text: &str, row_has_values: impl Fn() -> bool) -> Cell {
    let is_not_a_ruled_line = || text.starts_with(char::is_alphabetic) || row_has_values();
    match read_switch(text) {
        Some(value) => Cell::Number { value, mark: None, is_ambiguous: false },
        None if is_placeholder(text) && is_not_a_ruled_line() => Cell::Missing,
        None => Cell::Text,
    }
}
