//! `run` on readings as they arrive, from standard input or from a growing file.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::console::{is_unread, report};
use super::flags::Overrides;
use super::loading::{check_destination, compile, note_hard_bounds, note_unguaranteed};
use super::outcome::{Ending, Outcome};
use crate::data::Arrival;
use crate::estimator::Method;
use crate::export::results::{self, Format};
use crate::files::{self, Lines};
use crate::problem::Record;
use crate::run::live::Live;

pub fn run(argument: &Path, overrides: &Overrides, format: Option<Format>, out: Option<&Path>) -> Outcome {
    let scenario = compile(argument, overrides)?;
    let file = scenario.live_file()?;
    let (name, lines) = if overrides.reads_standard_input() {
        (PathBuf::from("standard input"), Lines::of(io::stdin().lock()))
    } else {
        let path = scenario.source.data_path(file.path);
        let lines = Lines::following(&path).map_err(|cause| format!("{}: {cause}", path.display()))?;
        (path, lines)
    };
    let (methods, format) = (overrides.methods_or(Method::ALL), Format::chosen(format, out));
    let job = scenario.job(Arc::new(Record::new(0, 0, 0)));
    let mut live = Live::new(if format == Format::Csv { job } else { job.without_area() }, &methods);
    note_hard_bounds(&live.job);
    note_unguaranteed(&methods);

    check_destination(&scenario, out)?;
    let cannot_write =
        |error: io::Error| files::cannot_write(out.unwrap_or(Path::new("the results")), &error);
    // Someone is waiting for each row, so the file is written in place. It is not touched before the first.
    let mut sink: Option<BufWriter<Box<dyn Write>>> = None;
    let mut answer = |record: Record| -> io::Result<bool> {
        let answer = live.answer(record);
        answer.warnings.iter().for_each(|warning| report(format!("warning: {warning}")));
        let sink = match (&mut sink, out) {
            (Some(sink), _) => sink,
            (sink, Some(path)) => sink.insert(BufWriter::new(Box::new(File::create(path)?))),
            (sink, None) => sink.insert(BufWriter::new(Box::new(io::stdout().lock()))),
        };
        results::write_live(&live.job, &answer, format, sink)?;
        Ok(live.is_running() && file.last != Some(answer.k))
    };
    let mut goes_on = Ok(true);
    scenario.follow(lines, &name, |arrival| {
        match arrival {
            Arrival::Warning(warning) => report(format!("warning: {warning}")),
            Arrival::Frame(record) => goes_on = answer(record),
        }
        if matches!(goes_on, Ok(true)) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    match goes_on {
        Err(error) if !is_unread(&error) => Err(cannot_write(error).into()),
        _ if live.has_stopped_any => Ok(Ending::StoppedEarly),
        _ => Ok(Ending::Complete),
    }
}
