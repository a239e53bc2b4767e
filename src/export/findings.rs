//! The findings of a search as CSV and JSON.

use std::io::{self, BufWriter, Write};

use serde::Serialize;

use super::results::{Format, cell};
use crate::identify::findings::Validation;
use crate::identify::{Findings, Quantity, ReadingId, Squares};
use crate::interval::Interval;
use crate::run::Job;

pub fn write(job: &Job, findings: &Findings, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    match format {
        Format::Csv => write_table(findings, &mut out)?,
        Format::Json => {
            serde_json::to_writer(&mut out, &Document::new(job, findings))?;
            writeln!(out)?;
        }
    }
    out.flush()
}

/// One row for each parameter or, if there are none, for each initial state, and then for each derived quantity.
fn write_table(findings: &Findings, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "parameter,lower,upper,fit_lower,fit_upper,best,note")?;
    for Quantity { name, bounds, fit_bounds, best, note } in &findings.quantities[findings.layout.sought()] {
        let [bounds, fits] = [bounds, fit_bounds]
            .map(|side| side.map_or(",".to_owned(), |side| format!("{:?},{:?}", side.lower(), side.upper())));
        let best = best.map(|best| format!("{best:?}")).unwrap_or_default();
        writeln!(out, "{},{bounds},{fits},{best},{note}", cell(name))?;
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
    /// The name of each entry of an `initial_state`.
    initial_state_names: &'a [String],
    derived: Vec<Derived<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    squares: Option<Squares>,
    outliers: Vec<Reading<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rest: Option<Region<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    held_out: Vec<HeldOut<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    remedies: Option<Remedies<'a>>,
}

#[derive(Serialize)]
struct Derived<'a> {
    name: &'a str,
    lower: Option<f64>,
    upper: Option<f64>,
    fit_lower: Option<f64>,
    fit_upper: Option<f64>,
    best: Option<f64>,
}

/// Where a frame is.
#[derive(Serialize)]
struct Place<'a> {
    k: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    t: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    experiment: Option<&'a str>,
}

#[derive(Serialize)]
struct Reading<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    output: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
}

#[derive(Serialize)]
struct HeldOut<'a> {
    experiment: &'a str,
    readings: usize,
    outside: usize,
    outputs: &'a [String],
    band: Vec<Frame<'a>>,
}

#[derive(Serialize)]
struct Remedies<'a> {
    outliers: Option<Vec<Reading<'a>>>,
    deviation: Option<f64>,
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    misses: Vec<Reading<'a>>,
}

#[derive(Serialize)]
struct Frame<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    #[serde(flatten)]
    sides: Sides<'a>,
}

impl<'a> Place<'a> {
    fn new(job: &'a Job, frame: usize) -> Self {
        let record = job.record();
        Self {
            k: record.number_in_experiment(frame),
            t: record.time(frame),
            experiment: record.experiment_name(frame),
        }
    }
}

fn readings<'a>(job: &'a Job, readings: &[ReadingId]) -> Vec<Reading<'a>> {
    let reading = |&ReadingId { frame, output }: &ReadingId| Reading {
        place: Place::new(job, frame),
        output: &job.names().outputs[output],
        line: job.record().line(frame),
    };
    readings.iter().map(reading).collect()
}

/// The sides of some frames in a row, from `first` on.
fn frames<'a>(job: &'a Job, first: usize, sides: &'a [Vec<Interval>]) -> Vec<Frame<'a>> {
    (first..)
        .zip(sides)
        .map(|(frame, sides)| Frame { place: Place::new(job, frame), sides: Sides::new(sides) })
        .collect()
}

impl<'a> Derived<'a> {
    fn new(Quantity { name, bounds, fit_bounds, best, .. }: &'a Quantity) -> Self {
        let [[lower, upper], [fit_lower, fit_upper]] =
            [bounds, fit_bounds].map(|side| [side.map(Interval::lower), side.map(Interval::upper)]);
        Self { name, lower, upper, fit_lower, fit_upper, best: *best }
    }
}

impl<'a> HeldOut<'a> {
    fn new(job: &'a Job, Validation { experiment, readings, outside, bands }: &'a Validation) -> Self {
        let experiment = &job.record().experiments()[*experiment];
        let band = frames(job, experiment.frames.start, bands);
        Self {
            experiment: &experiment.name,
            readings: *readings,
            outside: *outside,
            outputs: &job.names().outputs,
            band,
        }
    }
}

impl<'a> Document<'a> {
    fn new(job: &'a Job, findings: &'a Findings) -> Self {
        let (layout, state_count) = (&findings.layout, findings.layout.parameters.start);
        let region = |sides: &'a Vec<Interval>| {
            let (states, parameters) = sides.split_at(state_count.min(sides.len()));
            Region {
                parameters: Sides::new(parameters),
                initial_state: (!states.is_empty()).then(|| Sides::new(states)),
            }
        };
        let fit = |point: &'a Vec<f64>, missed: &[ReadingId]| Fit {
            parameters: &point[state_count..],
            initial_state: &point[..state_count],
            misses: readings(job, missed),
        };
        let remedies = |remedies: &crate::identify::Remedies| Remedies {
            outliers: remedies.outliers.as_ref().map(|missed| readings(job, missed)),
            deviation: remedies.deviation,
        };
        Self {
            version: 1,
            status: findings.status.word(),
            parameters: &layout.names[layout.parameters.clone()],
            bounds: region(&findings.bounds),
            gap: findings.gap,
            passes: findings.passes,
            noise_factor: findings.noise_factor,
            notes: &findings.notes,
            best_fit: findings
                .best_fit
                .as_ref()
                .zip(findings.best.as_ref())
                .map(|(point, best)| fit(point, &best.missed)),
            fits: findings
                .fits
                .iter()
                .zip(&findings.fit_costs)
                .map(|(point, (_, missed))| fit(point, missed))
                .collect(),
            boxes: findings.boxes.iter().map(region).collect(),
            state_names: &job.names().variables[..job.names().state_count],
            states: frames(job, 0, &findings.states),
            initial_state_names: &layout.names[..state_count],
            derived: findings.quantities[layout.derived()].iter().map(Derived::new).collect(),
            squares: findings.squares,
            outliers: readings(job, &findings.outliers),
            rest: findings.rest.as_ref().map(region),
            held_out: findings.validations.iter().map(|validation| HeldOut::new(job, validation)).collect(),
            remedies: findings.remedies.as_ref().map(remedies),
        }
    }
}
