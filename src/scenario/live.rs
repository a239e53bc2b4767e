//! A scenario's data as it arrives: row by row, or as a file that has grown.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::error::{Checked, ScenarioError};
use super::measured::{check_request, check_start, in_data_file};
use super::{Data, Loaded, Scenario};
use crate::data::{self, Arrival, Format, MOST_DATA_BYTES};
use crate::files;
use crate::problem::Record;

/// The one file of a scenario whose rows can be taken in the order in which they are written.
pub struct LiveFile<'a> {
    pub path: &'a str,
    format: Format,
    /// The last frame to use.
    pub last: Option<usize>,
}

impl Scenario {
    pub(crate) fn live_file(&self) -> Checked<LiveFile<'_>> {
        let (field, cause) = match self.definition.data.sources() {
            [source @ Data::Csv { path, steps, .. }] => match source.format() {
                Format { sort: true, .. } => ("data.sort", "rows that are still arriving cannot be sorted"),
                Format { split_by: Some(_), .. } => {
                    ("data.split_by", "live rows make one experiment; choose it with `only`")
                }
                Format { held_out: true, .. } => {
                    ("data.held_out", "the readings that arrive would not be used")
                }
                format => return Ok(LiveFile { path, format, last: *steps }),
            },
            _ => ("data", "live rows come from one file; name it with --data"),
        };
        Err(self.source.place(ScenarioError::new(field, cause)))
    }

    /// Shows `take` each frame and each warning that `lines` bring. Messages call their source `name`.
    pub(crate) fn follow(
        &self,
        lines: impl Iterator<Item = Result<String, String>>,
        name: &Path,
        mut take: impl FnMut(Arrival) -> ControlFlow<()>,
    ) -> Checked<()> {
        let (file, mut start, mut fault) = (self.live_file()?, self.definition.start_time, Ok(()));
        let with_start = |arrival: Arrival| {
            if let Arrival::Frame(record) = &arrival
                && let Some(start) = start.take()
            {
                let mut first = record.selected(&[0]);
                fault = check_start(&first, start, &name.to_string_lossy());
                if fault.is_err() {
                    return ControlFlow::Break(());
                }
                first.start_at(start, None);
                if first.frames() > 1 {
                    take(Arrival::Frame(first.selected(&[0, 0])))?;
                }
            }
            take(arrival)
        };
        self.definition.with_request(&file.format, |request| {
            check_request(request).map_err(|error| self.source.place(error))?;
            data::follow(lines, request, with_start).map_err(|error| in_data_file(error, name))
        })?;
        fault.map_err(|error| self.source.place(error))
    }
}

impl Loaded {
    /// The same scenario with the rows that its file has gained, if the file has only grown. A last line
    /// without an end is left for later.
    pub fn grown(&self) -> Option<Self> {
        let (scenario, old) = (&self.scenario, self.job.record());
        let LiveFile { path, format, last } = scenario.live_file().ok()?;
        let text = files::read_text(&scenario.source.data_path(path), MOST_DATA_BYTES).ok()?;
        let (whole, rest) = text.split_at(text.rfind('\n')? + 1);
        let mut record: Record = scenario.record_in(whole, path, &format, last).ok()?;
        // The old record may itself have ended in half a line.
        let has_grown = record.frames() > old.frames() && record.starts_like(old, old.frames() - 1);
        if !has_grown && !record.starts_like(old, old.frames()) {
            return None;
        }
        record.experiments_mut()[0].name.clone_from(&old.experiments()[0].name);
        let waiting = (!rest.trim().is_empty())
            .then(|| format!("line {} has no end yet, and is read once it has", whole.lines().count() + 1));
        let loaded = scenario.clone().loaded_with(if has_grown {
            Arc::new(record)
        } else {
            self.job.problem.record.clone()
        });
        Some(Self { warnings: loaded.warnings.iter().cloned().chain(waiting).collect(), ..loaded })
    }
}
