//! Reads the inputs, the readings and the truth of one row.

use super::error::{Checked, DataError, Remedy};
use super::numbers::agreement::NumberReader;
use super::numbers::cell::{Cell, Side, is_spelt_missing, split_limit};
use super::request::Request;
use super::tables::columns::Columns;
use super::tables::layout::TableLayout;
use super::tables::lines::{is_value, tidy, unquoted};
use super::tables::rows::Row;
use crate::interval::Interval;
use crate::problem::Record;
use crate::text::excerpt;

pub struct ValueReader<'a> {
    layout: &'a TableLayout,
    request: &'a Request<'a>,
    pub numbers: NumberReader,
    /// The values of a row whose cells are all missing: the filled inputs, and otherwise NaN.
    blank: Vec<f64>,
    values: Vec<f64>,
    /// The outputs of the row that are beyond a limit, each with its half-line.
    limits: Vec<(usize, Interval)>,
}

impl<'a> ValueReader<'a> {
    pub fn new(layout: &'a TableLayout, request: &'a Request, columns: &Columns) -> Self {
        let filled = |i: usize| request.format.fill.get(request.inputs.get(i)?).copied();
        let blank: Vec<f64> = (0..columns.values.len()).map(|i| filled(i).unwrap_or(f64::NAN)).collect();
        let numbers = NumberReader::new(request.format.decimal, layout.headers.len());
        Self { layout, request, numbers, values: blank.clone(), blank, limits: Vec::new() }
    }

    /// Makes the present row one whose cells are all missing.
    pub fn clear(&mut self) {
        self.values.copy_from_slice(&self.blank);
        self.limits.clear();
    }

    pub fn read(&mut self, row: &Row, columns: &Columns) -> Checked<()> {
        self.clear();
        let mut present = columns.values.iter().enumerate().filter_map(|(i, column)| Some((i, (*column)?)));
        present.try_for_each(|(i, column)| self.read_value(row, i, column))
    }

    /// Adds the present row to a record.
    pub fn push_to(&self, record: &mut Record, line: usize) {
        record.push_from_line(&self.values, line);
        for &(output, half_line) in &self.limits {
            record.set_limit(record.frames() - 1, output, half_line);
        }
    }

    pub fn bad_cell(&self, row: &Row, column: usize, cause: &str) -> DataError {
        let header = &self.layout.headers[column];
        if row.cell(column).is_some_and(|cell| !cell.is_empty() && tidy(cell) == *header) {
            return DataError::at(row.line, "the header comes again");
        }
        DataError::at(row.line, format!("in column `{}`, {cause}", excerpt(header)))
    }

    /// Reads `text`, which is a cell of the row or the number in it.
    pub fn read_cell(&mut self, row: &Row, column: usize, text: &str) -> Checked<Cell> {
        let has_values =
            || row.cells.iter().map(unquoted).any(|cell| is_value(cell) || split_limit(cell).is_some());
        self.numbers
            .read(text, row.line, column, has_values)
            .map_err(|cause| self.bad_cell(row, column, &cause))
    }

    /// Reads the value at position `i` among the wanted names.
    fn read_value(&mut self, row: &Row, i: usize, column: usize) -> Checked<()> {
        let (request, text) = (self.request, row.cell(column).unwrap_or_default());
        let (side, cell) = match split_limit(text) {
            _ if is_spelt_missing(text, &request.format.missing) => (None, Cell::Missing),
            Some((side, limit)) => (Some(side), self.read_cell(row, column, limit)?),
            None => (None, self.read_cell(row, column, text)?),
        };
        let fault = |cause: String| self.bad_cell(row, column, &cause);
        match (cell, side, request.inputs.get(i)) {
            (_, Some(_), Some(input)) => {
                let text = excerpt(text);
                return Err(fault(format!(
                    "`{text}` is a limit, which only a reading may be; give the input {input} a number"
                )));
            }
            (Cell::Missing, _, Some(input)) if !request.is_optional(i) => {
                let cause = format!(
                    "the input {input} is missing; if such a cell stands for 0 or another number, set \
                        `fill: {{{input:?}: 0}}` in `Csv(…)`"
                );
                return Err(fault(cause).offering(Remedy::Fill(input.clone())));
            }
            (Cell::Missing, ..) => {}
            (Cell::Number { value, .. }, None, _) => self.values[i] = value,
            (Cell::Number { value, .. }, Some(side), _) if i < request.required() => {
                let half_line = match side {
                    Side::Below => Interval::new(f64::NEG_INFINITY, value),
                    Side::Above => Interval::new(value, f64::INFINITY),
                };
                self.limits.push((i - request.inputs.len(), half_line));
            }
            // A truth beyond a limit is not known.
            (Cell::Number { .. }, ..) => {}
            (Cell::Infinite | Cell::Text, _, input) => {
                let kind = if cell == Cell::Text { "number" } else { "finite number" };
                let cause = format!("`{}` is not a {kind}", excerpt(text));
                if input.is_some() || tidy(text) == self.layout.headers[column] {
                    return Err(fault(cause));
                }
                let cause = format!(
                    "{cause}; if it means no reading, set `missing: [{:?}]` in `Csv(…)`",
                    excerpt(text)
                );
                return Err(fault(cause).offering(Remedy::Missing(text.to_owned())));
            }
        }
        Ok(())
    }
}
