//! What a file gives when it is read in some way.

use super::choices::Choices;
use crate::app::editor::remedies::reworded;
use crate::app::editor::time::unit_name;
use crate::data::{self, TableLayout, TimeUnit};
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
    /// A summary of the whole file with any warnings, or its fault.
    pub outcome: Result<(String, Vec<String>), String>,
}

impl Trial {
    pub fn new(text: &str, layout: &TableLayout, definition: &Definition, choices: &Choices) -> Self {
        let definition = Definition { time: choices.time.clone(), ..definition.clone() };
        let is_open = |name: &&String| choices.format.columns.get(*name).is_some_and(String::is_empty);
        let open = definition.outputs.iter().chain(&definition.inputs).find(is_open);
        let record = match (&choices.time, open) {
            (_, Some(name)) => Err(format!("choose the column that holds {name}")),
            (Some(Time::Every(period)), _) if *period <= 0.0 => {
                Err("the period must be above zero".to_owned())
            }
            _ => definition
                .with_request(&choices.format, |request| data::read(text, request, None))
                .map_err(|error| reworded(&error.to_string())),
        };
        let described = |record: Record| {
            (summary(&record, &definition), record.warnings().iter().map(|text| reworded(text)).collect())
        };
        Self {
            rows: layout.rows_with(text, &choices.format.only, PREVIEW_ROWS),
            dots: record.as_ref().map(|record| dots(record, &definition)).unwrap_or_default(),
            outcome: record.map(described),
        }
    }
}

fn dots(record: &Record, definition: &Definition) -> Vec<[f64; 2]> {
    let input = |k: usize| record.inputs(k).first().copied().filter(|_| definition.states.is_empty());
    let dot =
        |k: usize| Some([record.time(k).or(input(k)).unwrap_or(k as f64), (*record.readings(k).first()?)?]);
    (0..record.frames()).step_by(record.frames().div_ceil(MOST_DOTS).max(1)).filter_map(dot).collect()
}

fn summary(record: &Record, definition: &Definition) -> String {
    const DIGITS: usize = 6;
    let frames = record.frames();
    let gaps = (0..frames).flat_map(|k| record.readings(k)).filter(Option::is_none).count();
    let gaps = if gaps == 0 { "no missing readings".to_owned() } else { count(gaps, "missing reading") };
    let unit = match definition.time {
        Some(Time::Column { unit, .. }) if unit != TimeUnit::Seconds => format!(" {}", unit_name(unit)),
        _ => String::new(),
    };
    let [first, last] = [0, frames - 1].map(|k| record.time(k).map(|time| significant(time, DIGITS)));
    let frames = count(frames, "frame");
    match first.zip(last) {
        Some((first, last)) => format!("{frames} from t = {first} to {last}{unit}, with {gaps}"),
        None if definition.states.is_empty() => format!("{frames}, with {gaps}"),
        None => format!("{frames}, with {gaps}. Each row is one step of the model"),
    }
}
