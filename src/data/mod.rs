//! Measurements from files. This module knows names and columns, but nothing of models.
//!
//! No line of data is dropped or merged without a word, and what could mean two things gets a message.

mod candidates;
mod cell;
mod clock;
mod columns;
mod headings;
mod layout;
mod numbers;
mod omissions;
mod origin;
mod pairs;
mod reader;
mod request;
mod rows;
mod shape;
mod stamp;
mod survey;
mod tables;
#[cfg(test)]
mod tests;
mod timeline;

pub(crate) use cell::{Cell, read_cell};
pub(crate) use layout::Layout;
pub(crate) use reader::read;
pub(crate) use request::{DateOrder, DecimalMark, Format, Request, Time, TimeUnit};
pub(crate) use survey::{Column, Content, block_of_numbers};

pub(crate) const MOST_FRAMES: usize = 5_000_000;
/// Of frames times used columns.
pub(crate) const MOST_VALUES: usize = 500_000_000;
pub(crate) const MOST_DATA_BYTES: u64 = 2_000_000_000;

/// Why a file cannot be read, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{cause}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub(crate) struct DataError {
    pub line: Option<usize>,
    pub cause: String,
}

impl DataError {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into() }
    }

    fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }
}

type Checked<T> = Result<T, DataError>;
