//! Results as CSV and JSON, streamed so that a long run takes little memory.
//!
//! No cell can turn into a spreadsheet formula. A declared name starts with a letter or `_`, and the name of
//! an experiment, which comes from a data file, goes through [`cell`].

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;

use crate::estimator::{Estimate, Method};
use crate::files::Spool;
use crate::interval::Interval;
use crate::model::Undefined;
use crate::run::live::Answer;
use crate::run::{Frame, Job, Metric, Progress, Verdict};
use crate::sets::ConstrainedZonotope;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Csv,
    Json,
}

impl Format {
    /// The format that was asked for, or else the one that the file's name implies.
    pub fn chosen(asked: Option<Self>, path: Option<&Path>) -> Self {
        let is_json =
            path.and_then(Path::extension).is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
        asked.unwrap_or(if is_json { Self::Json } else { Self::Csv })
    }
}

/// Runs the methods in parallel, and writes their frames in order.
pub fn write(
    job: &Job,
    methods: &[Method],
    format: Format,
    progress: &Progress,
    out: &mut (dyn Write + Send),
) -> io::Result<Vec<Verdict>> {
    progress.expect(methods.len() * job.record().frames());
    let variables = &job.names().variables;
    match format {
        Format::Csv => write_header(job, out)?,
        Format::Json => {
            write!(out, "{{\"version\":1,\"variables\":{},\"runs\":[", serde_json::to_string(variables)?)?
        }
    }
    let job = &Job { area_of: job.area_of.filter(|_| format == Format::Csv), ..job.clone() };
    let mut spools: Vec<_> = methods.iter().skip(1).map(|_| Spool::default()).collect();
    let sinks = spools.iter_mut().map(|spool| spool as &mut (dyn Write + Send));
    let sinks: Vec<&mut (dyn Write + Send)> =
        std::iter::once(&mut *out as &mut (dyn Write + Send)).chain(sinks).collect();
    let run = |(&method, sink): (&Method, &mut (dyn Write + Send))| {
        write_run(job, method, format, progress, &mut BufWriter::new(sink))
            .inspect_err(|_| progress.cancel.cancel())
    };
    let verdicts =
        methods.par_iter().zip(sinks).with_max_len(1).map(run).collect::<io::Result<Vec<Verdict>>>()?;
    if progress.cancel.is_cancelled() {
        return Err(io::Error::other("cancelled"));
    }
    for spool in spools {
        out.write_all(if format == Format::Json { b"," } else { b"" })?;
        spool.empty_into(out)?;
    }
    out.write_all(if format == Format::Json { b"]}\n" } else { b"" })?;
    out.flush().map(|()| verdicts)
}

/// Writes and flushes the frames of a live run: as rows under one header, or as one JSON object on each line.
pub fn write_live(job: &Job, answer: &Answer, format: Format, out: &mut impl Write) -> io::Result<()> {
    if (format, answer.k) == (Format::Csv, 0) {
        write_header(job, out)?;
    }
    for (method, frame) in &answer.frames {
        let entry = Entry::new(job, *method, frame, answer.k);
        match format {
            Format::Csv => write_row(job, &entry, out)?,
            Format::Json => write_object(job, &entry, true, out).and_then(|()| writeln!(out))?,
        }
    }
    out.flush()
}

/// One frame of one method, as it is written.
struct Entry<'a> {
    method: Method,
    frame: &'a Frame,
    /// The frame's number in its experiment.
    k: usize,
    /// Empty if the frame has no estimate.
    derived: Vec<Result<Interval, Undefined>>,
}

impl<'a> Entry<'a> {
    fn new(job: &Job, method: Method, frame: &'a Frame, k: usize) -> Self {
        let derived =
            frame.outcome.as_ref().map_or(Vec::new(), |estimate| job.derived_bounds(frame.k, estimate));
        Self { method, frame, k, derived }
    }

    /// The bounds of each derived quantity, where it has any.
    fn derived(&self, job: &Job) -> Vec<Option<Interval>> {
        job.derived_in_frames().enumerate().map(|(i, _)| self.derived.get(i)?.clone().ok()).collect()
    }
}

fn write_header(job: &Job, out: &mut (impl Write + ?Sized)) -> io::Result<()> {
    let ends = |name: &String| format!(",{name}_lower,{name}_upper");
    let bounds: String = job.names().variables.iter().map(ends).collect();
    let time = time_header(job).map_or_else(String::new, |header| format!(",{header}"));
    let derived: String = derived_names(job).map(ends).collect();
    let experiment = if job.record().experiments().len() > 1 { ",experiment" } else { "" };
    writeln!(
        out,
        "method,k,status,generators,constraints,state_radius,parameter_radius,area{bounds}{time}{derived}{experiment}"
    )
}

/// The header of the time, if the frames have one: `t`, or else a word that the scenario does not use.
fn time_header(job: &Job) -> Option<String> {
    job.record().time(0)?;
    let names = job.names();
    let names = names.variables.iter().chain(&names.inputs).chain(&names.outputs).chain(&names.constants);
    let longer = (0..).map(|length| format!("time{}", "_".repeat(length)));
    std::iter::once("t".to_owned()).chain(longer).find(|header| names.clone().all(|name| name != header))
}

fn derived_names(job: &Job) -> impl Iterator<Item = &String> {
    job.derived_in_frames().map(|quantity| &job.system().derived.names[quantity])
}

fn write_run(
    job: &Job,
    method: Method,
    format: Format,
    progress: &Progress,
    out: &mut impl Write,
) -> io::Result<Verdict> {
    if format == Format::Json {
        let caveat = if method.is_guaranteed() { "" } else { "\"guaranteed\":false," };
        write!(out, "\n{{\"method\":\"{method}\",{caveat}\"frames\":[")?;
    }
    let (mut verdict, mut remaining) = (Verdict::new(method), job.record().frames());
    for frame in job.frames(method, &progress.cancel) {
        let entry = Entry::new(job, method, &frame, job.record().number_in_experiment(frame.k));
        match format {
            Format::Csv => write_row(job, &entry, out)?,
            Format::Json => {
                out.write_all(if frame.k == 0 { b"\n" } else { b",\n" })?;
                write_object(job, &entry, false, out)?
            }
        }
        verdict.add_derived(job, frame.k, &entry.derived);
        verdict.add(job, &frame);
        progress.advance(1);
        remaining -= 1;
    }
    progress.advance(remaining);
    out.write_all(if format == Format::Json { b"]}" } else { b"" })?;
    out.flush().map(|()| verdict)
}

fn write_row(job: &Job, entry: &Entry, out: &mut impl Write) -> io::Result<()> {
    let (&Entry { method, frame, k, .. }, record, derived) = (entry, job.record(), entry.derived(job));
    write!(out, "{method},{k},{}", frame.status().word())?;
    write_figures(job, frame, out)?;
    write_numbers(record.time(frame.k).map(Some), out)?;
    write_numbers(
        derived.iter().flat_map(|bounds| [bounds.map(Interval::lower), bounds.map(Interval::upper)]),
        out,
    )?;
    match record.experiment_name(frame.k) {
        Some(name) => writeln!(out, ",{}", cell(name)),
        None => writeln!(out),
    }
}

fn write_figures(job: &Job, frame: &Frame, out: &mut impl Write) -> io::Result<()> {
    let Ok(estimate) = &frame.outcome else {
        return write!(out, "{}", ",".repeat(5 + 2 * job.names().variables.len()));
    };
    write!(out, ",{},{}", estimate.generators, estimate.constraints)?;
    let figures =
        [Metric::StateRadius, Metric::ParameterRadius, Metric::Area].map(|metric| frame.figures.get(metric));
    let bounds = estimate.bounds().iter().flat_map(|side| [Some(side.lower()), Some(side.upper())]);
    write_numbers(figures.into_iter().chain(bounds), out)
}

/// Writes a cell for each, which is empty for `None`.
fn write_numbers(numbers: impl IntoIterator<Item = Option<f64>>, out: &mut impl Write) -> io::Result<()> {
    for number in numbers {
        // `Debug` gives the shortest digits that read back exactly, with an exponent if need be.
        match number {
            Some(number) => write!(out, ",{number:?}")?,
            None => out.write_all(b",")?,
        }
    }
    Ok(())
}

#[derive(Serialize)]
struct JsonFrame<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    method: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    guaranteed: Option<bool>,
    k: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    t: Option<f64>,
    status: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    lower: Option<Vec<f64>>,
    upper: Option<Vec<f64>>,
    set: Option<&'a ConstrainedZonotope>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    derived: Vec<JsonDerived<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    experiment: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ellipsoid: Option<JsonEllipsoid>,
}

#[derive(Serialize)]
struct JsonEllipsoid {
    center: Vec<f64>,
    shape: Vec<Vec<f64>>,
}

#[derive(Serialize)]
struct JsonDerived<'a> {
    name: &'a str,
    lower: Option<f64>,
    upper: Option<f64>,
}

/// An object that `stands_alone` also says what the run around it would.
fn write_object(job: &Job, entry: &Entry, stands_alone: bool, out: &mut impl Write) -> io::Result<()> {
    let (&Entry { method, frame, k, .. }, derived) = (entry, entry.derived(job));
    let (record, estimate) = (job.record(), frame.outcome.as_ref().ok());
    let derived = derived_names(job).zip(derived).map(|(name, bounds)| JsonDerived {
        name,
        lower: bounds.map(Interval::lower),
        upper: bounds.map(Interval::upper),
    });
    let ends = |end: fn(Interval) -> f64| {
        estimate.map(|estimate| estimate.bounds().iter().copied().map(end).collect())
    };
    let (lower, upper) = (ends(Interval::lower), ends(Interval::upper));
    Ok(serde_json::to_writer(
        out,
        &JsonFrame {
            method: stands_alone.then(|| method.to_string()),
            guaranteed: (stands_alone && !method.is_guaranteed()).then_some(false),
            k,
            t: record.time(frame.k),
            status: frame.status().word(),
            reason: frame.reason(),
            lower,
            upper,
            set: estimate.map(Estimate::set),
            derived: derived.collect(),
            experiment: record.experiment_name(frame.k),
            ellipsoid: estimate.and_then(Estimate::ellipsoid).map(|ellipsoid| JsonEllipsoid {
                center: ellipsoid.center().to_vec(),
                shape: ellipsoid.shape().to_rows(),
            }),
        },
    )?)
}

/// A text as one cell of a CSV file. One that a spreadsheet would compute gets a `'` before it.
pub fn cell(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) && text.len() > 1 && text.parse::<f64>().is_err();
    let text: Cow<str> = if is_formula { format!("'{text}").into() } else { text.into() };
    if text.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text
    }
}
