//! Reads a scenario's data from its file.

use std::path::Path;

use super::error::{Checked, ScenarioError};
use super::shapes::check_number;
use super::{Data, Definition, Scenario, Time};
use crate::data::{self, DataError, Format, MOST_DATA_BYTES, Request};
use crate::files;
use crate::problem::Record;
use crate::text::{excerpt, suggestion};

impl Data {
    /// A file, up to frame `steps` if that is given.
    pub fn measured(path: String, format: Format, steps: Option<usize>) -> Self {
        let Format {
            columns,
            decimal,
            dates,
            header,
            first_line,
            only,
            split_by,
            sort,
            fill,
            missing,
            held_out,
        } = format;
        let (name, hold_out) = Default::default();
        Self::Csv {
            path,
            columns,
            decimal,
            dates,
            header,
            first_line,
            only,
            split_by,
            sort,
            fill,
            missing,
            steps,
            name,
            held_out,
            hold_out,
        }
    }

    /// The path of a file, as the scenario writes it.
    pub fn path(&self) -> Option<&str> {
        if let Self::Csv { path, .. } = self { Some(path) } else { None }
    }

    /// The same file in another format. Experiments stay held out while the rows are dealt out as before.
    pub fn reformatted(&self, format: Format) -> Self {
        let Self::Csv { path, steps, name, hold_out, only, split_by, .. } = self else { return self.clone() };
        let has_same_experiments = (only, split_by) == (&format.only, &format.split_by);
        let mut new = Self::measured(path.clone(), format, *steps);
        if let Self::Csv { name: new_name, hold_out: new_hold_out, .. } = &mut new {
            new_name.clone_from(name);
            new_hold_out.extend(hold_out.iter().filter(|_| has_same_experiments).cloned());
        }
        new
    }

    /// What is said about the file, which for a simulation is nothing.
    pub fn format(&self) -> Format {
        match self.clone() {
            Self::Csv {
                columns,
                decimal,
                dates,
                header,
                first_line,
                only,
                split_by,
                sort,
                fill,
                missing,
                held_out,
                ..
            } => Format {
                columns,
                decimal,
                dates,
                header,
                first_line,
                only,
                split_by,
                sort,
                fill,
                missing,
                held_out,
            },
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

pub(super) fn in_data_file(DataError { line, cause, .. }: DataError, path: &Path) -> ScenarioError {
    let error = ScenarioError::new("", cause).in_file(path);
    line.into_iter().fold(error, |error, line| error.at_line(line, None))
}

impl Scenario {
    /// Reads the frames of each experiment up to `last` from the file that the scenario calls `path`.
    pub(super) fn read_record(&self, path: &str, format: &Format, last: Option<usize>) -> Checked<Record> {
        self.definition.with_request(format, check_request)?;
        let file = self.source.data_path(path);
        let text = files::read_text(&file, MOST_DATA_BYTES)
            .map_err(|cause| in_data_file(DataError::new(cause), &file))?;
        self.record_in(&text, path, format, last)
    }

    /// The same from the `text` of that file.
    pub(super) fn record_in(
        &self,
        text: &str,
        path: &str,
        format: &Format,
        last: Option<usize>,
    ) -> Checked<Record> {
        let record = self.definition.with_request(format, |request| data::read(text, request, last));
        let mut record = record.map_err(|error| in_data_file(error, &self.source.data_path(path)))?;
        if let Some(start) = self.definition.start_time {
            check_start(&record, start, path)?;
            record.start_at(start, last);
        }
        Ok(record)
    }
}

pub(super) fn check_start(record: &Record, start: f64, path: &str) -> Checked<()> {
    let earliest = record.frames_before(start).filter_map(|k| Some((record.time(k)?, k)));
    let Some((first, k)) = earliest.min_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(()) };
    let file = Path::new(path).file_name().unwrap_or_default().to_string_lossy();
    let other_way = if record.experiments().len() > 1 {
        "delete the early rows"
    } else {
        "leave out the early rows with `first_line`"
    };
    let cause = format!(
        "the start, {start}, is after the first row, at {first}, which is {} in {}; start no later than that, or {other_way}",
        record.place(k),
        excerpt(&file)
    );
    Err(ScenarioError::new("start_time", cause))
}

pub(super) fn check_request(request: &Request) -> Checked<()> {
    let format = request.format;
    if format.first_line == Some(0) {
        return Err(ScenarioError::new("data.first_line", "lines are counted from 1"));
    }
    if format.sort && !matches!(request.time, Some(Time::Column { .. })) {
        let cause = "there are no times to sort by; write `time: Column(name: …)`, or take this out";
        return Err(ScenarioError::new("data.sort", cause));
    }
    let inputs = || request.inputs.iter().map(String::as_str);
    for (name, value) in &format.fill {
        if !request.inputs.contains(name) {
            let remedy = match suggestion(name, inputs()) {
                _ if request.outputs.contains(name) => "; a missing reading needs no value".to_owned(),
                hint if hint.is_empty() => "; use a name from `inputs`, and not a column's header".to_owned(),
                hint => hint,
            };
            return Err(ScenarioError::new(
                "data.fill",
                format!("`{}` is not an input{remedy}", excerpt(name)),
            ));
        }
        check_number("data.fill", *value)?;
    }
    let names = || request.wanted().into_iter().map(|(name, _)| name);
    let unknown = format.columns.keys().find(|key| names().all(|name| name != *key));
    unknown.map_or(Ok(()), |unknown| {
        let hint = suggestion(unknown, names());
        let cause = format!("`{}` is not a name in this scenario{hint}", excerpt(unknown));
        Err(ScenarioError::new("data.columns", cause))
    })
}
