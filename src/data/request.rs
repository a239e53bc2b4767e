//! What is wanted from a file, and what its owner has said about it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// Which of its three numbers a date such as `03/04/25` begins with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(clippy::enum_variant_names, reason = "a scenario writes the variant alone")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// When the frames are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Time {
    /// Frame `k` is at `k` times this period.
    Every(f64),
    /// Numbers and durations stand as they are. Dates and times of day count from the first row, in `unit`.
    Column {
        name: String,
        #[serde(default, skip_serializing_if = "TimeUnit::is_default")]
        unit: TimeUnit,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum TimeUnit {
    #[default]
    Seconds,
    Minutes,
    Hours,
    Days,
}

impl TimeUnit {
    fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn seconds(self) -> f64 {
        match self {
            Self::Seconds => 1.0,
            Self::Minutes => 60.0,
            Self::Hours => 3600.0,
            Self::Days => 86_400.0,
        }
    }
}

/// What a file does not say about itself. The default leaves everything to be detected.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Format {
    /// The header of any name that has a different one. An empty header means no column.
    pub columns: BTreeMap<String, String>,
    pub decimal: Option<DecimalMark>,
    pub dates: Option<DateOrder>,
    /// The names of the columns, for a file without a usable header.
    pub header: Vec<String>,
    /// The line that holds frame 0, counted from 1.
    pub first_line: Option<usize>,
    /// Keeps the rows that have these cells under these headers.
    pub only: BTreeMap<String, String>,
    /// The header of the column whose cells name the experiments.
    pub split_by: Option<String>,
    /// Whether the rows of each experiment are put in the order of their times.
    pub sort: bool,
    /// The value of an input whose cell is missing, or that has no column.
    pub fill: BTreeMap<String, f64>,
    /// More spellings of a missing value.
    pub missing: Vec<String>,
    /// Whether none of the readings are to be used, so that the file need not have any.
    pub held_out: bool,
}

/// The columns to read, by name.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub inputs: &'a [String],
    pub outputs: &'a [String],
    /// The states and parameters, whose true values the file may hold.
    pub truths: &'a [String],
    pub format: &'a Format,
    pub time: Option<&'a Time>,
    /// Whether each row follows from the one before, so that a lost or misplaced row matters.
    pub is_sequence: bool,
}

impl<'a> Request<'a> {
    /// The inputs, the outputs and the truth, each with its header.
    pub fn wanted(&self) -> Vec<(&'a str, &'a str)> {
        let names = self.inputs.iter().chain(self.outputs).chain(self.truths);
        names.map(|name| (name.as_str(), self.format.columns.get(name).unwrap_or(name).as_str())).collect()
    }

    /// How many of the wanted names, from the first, are inputs or outputs.
    pub(super) fn required(&self) -> usize {
        self.inputs.len() + self.outputs.len()
    }

    /// Whether the input or output at a position among the wanted names can do without a column.
    pub(super) fn is_optional(&self, position: usize) -> bool {
        self.inputs.get(position).map_or(self.format.held_out, |input| self.format.fill.contains_key(input))
    }

    /// Whether any row may turn out to be among the first frames of an experiment.
    pub(super) fn is_rearranged(&self) -> bool {
        self.format.sort || self.format.split_by.is_some()
    }

    pub(super) fn time_column(&self) -> Option<(&'a str, TimeUnit)> {
        match self.time? {
            Time::Column { name, unit } => Some((name, *unit)),
            Time::Every(_) => None,
        }
    }

    /// Every header that is looked for.
    pub(super) fn headers(&self) -> Vec<&'a str> {
        let others = self.time_column().map(|(name, _)| name).into_iter();
        let others = others.chain(self.format.only.keys().chain(&self.format.split_by).map(String::as_str));
        let headers = self.wanted().into_iter().map(|(_, header)| header).chain(others);
        headers.filter(|header| !header.is_empty()).collect()
    }
}
