//! Reads a scenario's data from its file.

use std::path::Path;

use super::error::{Checked, ScenarioError};
use super::{Data, Definition, Scenario};
use crate::data::{self, DataError, Format, MOST_DATA_BYTES, Request};
use crate::files;
use crate::problem::Record;
use crate::text::{excerpt, suggestion};

impl Data {
    /// A file, up to frame `steps` if that is given.
    pub fn measured(path: String, format: Format, steps: Option<usize>) -> Self {
        let Format { columns, decimal, dates, header, first_line, only } = format;
        Self::Csv {
            path,
            columns,
            decimal,
            dates,
            header,
            first_line,
            only,
            steps,
            name: None,
            held_out: false,
        }
    }

    /// What is said about the file, which for a simulation is nothing.
    pub fn format(&self) -> Format {
        match self.clone() {
            Self::Csv { columns, decimal, dates, header, first_line, only, .. } => {
                Format { columns, decimal, dates, header, first_line, only }
            }
            _ => Format::default(),
        }
    }
}

impl Definition {
    /// Calls `read` with what this definition wants from a file of that `format`.
    pub fn with_request<T>(&self, format: &Format, read: impl FnOnce(&Request) -> T) -> T {
        read(&Request {
            inputs: &self.inputs,
            outputs: &self.outputs,
            truths: &[&self.states[..], &self.parameters].concat(),
            format,
            time: self.time.as_ref(),
            is_sequence: !self.states.is_empty(),
        })
    }
}

fn in_data_file(DataError { line, cause }: DataError, path: &Path) -> ScenarioError {
    let error = ScenarioError::new("", cause).in_file(path);
    line.into_iter().fold(error, |error, line| error.at_line(line, None))
}

impl Scenario {
    /// Reads the frames up to `last` from the file that the scenario calls `path`.
    pub(super) fn read_record(&self, path: &str, format: &Format, last: Option<usize>) -> Checked<Record> {
        let mut record = self.definition.with_request(format, |request| {
            check_request(request).map_err(|error| self.source.place(error))?;
            let path = self.source.data_path(path);
            let text = files::read_text(&path, MOST_DATA_BYTES).map_err(DataError::new);
            text.and_then(|text| data::read(&text, request, last)).map_err(|error| in_data_file(error, &path))
        })?;
        match self.definition.start_time.zip(record.time(0)) {
            Some((start, first)) if start > first => {
                let cause = format!(
                    "the start, {start}, is after the first row, at {first}; start no later than that, or \
                        leave out the early rows with `first_line`"
                );
                return Err(self.source.place(ScenarioError::new("start_time", cause)));
            }
            Some((start, first)) if start < first => record.start_at(start, last),
            _ => {}
        }
        Ok(record)
    }
}

fn check_request(request: &Request) -> Checked<()> {
    if request.format.first_line == Some(0) {
        return Err(ScenarioError::new("data.first_line", "lines are counted from 1"));
    }
    let names = || request.wanted().into_iter().map(|(name, _)| name);
    let unknown = request.format.columns.keys().find(|key| names().all(|name| name != *key));
    unknown.map_or(Ok(()), |unknown| {
        let hint = suggestion(unknown, names());
        let cause = format!("`{}` is not a name in this scenario{hint}", excerpt(unknown));
        Err(ScenarioError::new("data.columns", cause))
    })
}
