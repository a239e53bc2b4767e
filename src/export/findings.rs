//! The findings of a search as CSV and JSON.

use std::io::{self, BufWriter, Write};

use serde::Serialize;

use super::results::Format;
use crate::identify::Findings;
use crate::interval::Interval;
use crate::run::Job;

pub fn write(job: &Job, findings: &Findings, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    match format {
        Format::Csv => write_table(job, findings, &mut out)?,
        Format::Json => {
            serde_json::to_writer(&mut out, &Document::new(job, findings))?;
            writeln!(out)?;
        }
    }
    out.flush()
}

/// One row for each parameter or, if there are none, for each initial state.
fn write_table(job: &Job, findings: &Findings, out: &mut impl Write) -> io::Result<()> {
    let names = job.names();
    let (first, suffix) = if names.parameters().is_empty() { (0, "(0)") } else { (names.state_count, "") };
    writeln!(out, "parameter,lower,upper,fit_lower,fit_upper")?;
    for (j, name) in names.variables.iter().enumerate().skip(first) {
        let cells = |sides: &[Interval]| {
            sides.get(j).map_or(",".to_owned(), |side| format!("{:?},{:?}", side.lower(), side.upper()))
        };
        writeln!(out, "{name}{suffix},{},{}", cells(&findings.bounds), cells(&findings.fit_bounds))?;
    }
    Ok(())
}

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    status: &'static str,
    parameters: &'a [String],
    #[serde(flatten)]
    bounds: Region<'a>,
    gap: Option<f64>,
    passes: usize,
    noise_factor: Option<f64>,
    notes: &'a [String],
    best_fit: Option<Fit<'a>>,
    fits: Vec<Fit<'a>>,
    boxes: Vec<Region<'a>>,
    state_names: &'a [String],
    states: Vec<Frame<'a>>,
}

/// One end of each side. An infinite one is written as `null`.
struct Ends<'a>(&'a [Interval], fn(Interval) -> f64);

impl Serialize for Ends<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().copied().map(self.1))
    }
}

#[derive(Serialize)]
struct Sides<'a> {
    lower: Ends<'a>,
    upper: Ends<'a>,
}

impl<'a> Sides<'a> {
    fn new(sides: &'a [Interval]) -> Self {
        Self { lower: Ends(sides, Interval::lower), upper: Ends(sides, Interval::upper) }
    }
}

#[derive(Serialize)]
struct Region<'a> {
    #[serde(flatten)]
    parameters: Sides<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    initial_state: Option<Sides<'a>>,
}

#[derive(Serialize)]
struct Fit<'a> {
    parameters: &'a [f64],
    initial_state: &'a [f64],
}

#[derive(Serialize)]
struct Frame<'a> {
    k: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    t: Option<f64>,
    #[serde(flatten)]
    sides: Sides<'a>,
}

impl<'a> Document<'a> {
    fn new(job: &'a Job, findings: &'a Findings) -> Self {
        let (state_names, parameters) = job.names().variables.split_at(job.names().state_count);
        let region = |sides: &'a Vec<Interval>| {
            let (states, parameters) = sides.split_at(state_names.len().min(sides.len()));
            Region {
                parameters: Sides::new(parameters),
                initial_state: (!states.is_empty()).then(|| Sides::new(states)),
            }
        };
        let fit = |point: &'a Vec<f64>| Fit {
            parameters: &point[state_names.len()..],
            initial_state: &point[..state_names.len()],
        };
        let frame = |(k, sides): (usize, &'a Vec<Interval>)| Frame {
            k,
            t: job.record().time(k),
            sides: Sides::new(sides),
        };
        Self {
            version: 1,
            status: findings.status.word(),
            parameters,
            bounds: region(&findings.bounds),
            gap: findings.gap,
            passes: findings.passes,
            noise_factor: findings.noise_factor,
            notes: &findings.notes,
            best_fit: findings
                .best
                .as_ref()
                .filter(|_| !findings.fits.is_empty())
                .map(|best| fit(&best.point)),
            fits: findings.fits.iter().map(fit).collect(),
            boxes: findings.boxes.iter().map(region).collect(),
            state_names,
            states: findings.states.iter().enumerate().map(frame).collect(),
        }
    }
}
