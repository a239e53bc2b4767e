//! Measurements from files. This module knows names and columns, but nothing of models.
//!
//! No line of data is dropped or merged without a word, and what could mean two things gets a message.

// Each module uses only those above it.
mod error;

mod limits;

mod request;

mod numbers;

mod times;

mod tables;

mod omissions;

mod experiments;

mod values;

mod reader;

#[cfg(test)]
mod tests;

pub(crate) use error::{DataError, Remedy};
pub(crate) use limits::{MOST_DATA_BYTES, MOST_EXPERIMENTS, MOST_FRAMES, MOST_VALUES};
pub(crate) use numbers::cell::{Cell, read_cell};
pub(crate) use reader::{Arrival, follow, read};
pub(crate) use request::{DateOrder, DecimalMark, Format, Request, Time, TimeUnit};
pub(crate) use tables::layout::TableLayout;
pub(crate) use tables::survey::{Column, Content, block_of_numbers};
