//! What a file gives when it is read in some way.

use super::choices::Choices;
use crate::app::editor::remedies::reworded;
use crate::app::editor::time::unit_name;
use crate::data::{self, Remedy, TableLayout, TimeUnit};
use crate::problem::Record;
use crate::scenario::{Definition, Time};
use crate::text::{count, significant};

const PREVIEW_ROWS: usize = 6;
const MOST_DOTS: usize = 400;

pub struct Trial {
    /// The first rows that are kept, each with its line.
    pub rows: Vec<(usize, Vec<String>)>,
    /// Some readings of the first output, each after its time, its input or its frame.
    pub dots: Vec<[f64; 2]>,
    pub outcome: Result<Reading, Fault>,
}

/// What the whole file gives.
pub struct Reading {
    pub summary: String,
    pub warnings: Vec<String>,
    /// The time of a first row that comes after the model has probably started.
    pub late_start: Option<f64>,
}

pub struct Fault {
    pub cause: String,
    pub remedy: Option<Remedy>,
}

impl Fault {
    fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: None }
    }
}

impl Trial {
    pub fn new(text: &str, layout: &TableLayout, definition: &Definition, choices: &Choices) -> Self {
        let definition = Definition { time: choices.time.clone(), ..definition.clone() };
        let record = read(text, &definition, choices);
        let is_start_open = definition.model.is_differential() && choices.start_time.is_none();
        let described = |record: Record| Reading {
            summary: summary(&record, &definition),
            warnings: record.warnings().iter().map(|text| reworded(text)).collect(),
            late_start: record.late_start().filter(|_| is_start_open),
        };
        Self {
            rows: layout.rows_with(text, &choices.format.only, PREVIEW_ROWS),
            dots: record.as_ref().map(|record| dots(record, &definition)).unwrap_or_default(),
            outcome: record.map(described),
        }
    }
}

fn read(
    text: &str,
    definition: &Definition,
    Choices { format, time, start_time }: &Choices,
) -> Result<Record, Fault> {
    let outputs = definition.outputs.iter().filter(|_| !format.held_out);
    let inputs = definition.inputs.iter().filter(|name| !format.fill.contains_key(*name));
    if let Some(name) =
        outputs.chain(inputs).find(|name| format.columns.get(*name).is_some_and(String::is_empty))
    {
        return Err(Fault::new(format!("choose the column that holds {name}")));
    } else if matches!(time, Some(Time::Every(period)) if *period <= 0.0) {
        return Err(Fault::new("the period must be above zero"));
    }
    let record = definition.with_request(format, |request| data::read(text, request, None));
    let record =
        record.map_err(|error| Fault { cause: reworded(&error.to_string()), remedy: error.remedy })?;
    match start_time.and_then(|start| record.frames_before(start).next()) {
        Some(k) => {
            Err(Fault::new(format!("{} is before the start time; start no later than that", record.place(k))))
        }
        None => Ok(record),
    }
}

fn dots(record: &Record, definition: &Definition) -> Vec<[f64; 2]> {
    let input = |k: usize| record.inputs(k).first().copied().filter(|_| definition.states.is_empty());
    let dot = |k: usize| Some([record.time(k).or(input(k)).unwrap_or(k as f64), record.reading(k, 0)?]);
    // Most rows of a table of doses have no reading, so it is the readings that are thinned.
    let all = || (0..record.frames()).filter_map(dot);
    all().step_by(all().count().div_ceil(MOST_DOTS).max(1)).collect()
}

fn summary(record: &Record, definition: &Definition) -> String {
    const DIGITS: usize = 6;
    let frames = record.frames();
    let cells = || (0..frames).flat_map(|k| (0..definition.outputs.len()).map(move |output| (k, output)));
    let gaps = cells().filter(|&(k, output)| record.observation(k, output).is_none()).count();
    let limits = cells().filter(|&(k, output)| record.reading(k, output).is_none()).count() - gaps;
    let gaps = if gaps == 0 { "no missing readings".to_owned() } else { count(gaps, "missing reading") };
    let gaps = if limits == 0 { gaps } else { format!("{gaps} and {limits} beyond a limit") };
    let unit = match definition.time {
        Some(Time::Column { unit, .. }) if unit != TimeUnit::Seconds => format!(" {}", unit_name(unit)),
        _ => String::new(),
    };
    let times = || (0..frames).filter_map(|k| record.time(k));
    let [first, last] =
        [f64::min, f64::max].map(|end| times().reduce(end).map(|time| significant(time, DIGITS)));
    let frames = match record.experiments().len() {
        1 => count(frames, "frame"),
        several => format!("{several} experiments, in {}", count(frames, "frame")),
    };
    match first.zip(last) {
        Some((first, last)) => format!("{frames} from t = {first} to {last}{unit}, with {gaps}"),
        None if definition.states.is_empty() => format!("{frames}, with {gaps}"),
        None => format!("{frames}, with {gaps}. Each row is one step of the model"),
    }
}
