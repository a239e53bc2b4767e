//! How a file is to be read: what the user has picked, completed by guesses.

use crate::app::editor::time;
use crate::data::{self, Column, Content, Format, TableLayout, TimeUnit};
use crate::scenario::{Data, Definition, Time};

/// The first words of headers that stand for time, in lower case.
const TIME_WORDS: [&str; 19] = [
    "time",
    "timestamp",
    "elapsed",
    "date",
    "datetime",
    "second",
    "seconds",
    "minute",
    "minutes",
    "hour",
    "hours",
    "day",
    "days",
    "week",
    "weeks",
    "month",
    "months",
    "year",
    "years",
];

/// Where a file goes among the scenario's sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// It is there already, at this position.
    Review(usize),
    /// It takes the place of them all.
    Replace,
    Add,
}

impl Slot {
    /// Whether other sources stay. They all have the same time.
    pub fn has_others(self, data: &Data) -> bool {
        self == Self::Add || (self != Self::Replace && data.sources().len() > 1)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choices {
    pub format: Format,
    pub time: Option<Time>,
    pub start_time: Option<f64>,
}

impl Choices {
    pub fn time_column(&self) -> Option<&str> {
        self.time.as_ref().and_then(time::column)
    }

    /// Whether a column is read for anything.
    pub fn uses(&self, header: &str) -> bool {
        let mut headers =
            self.format.columns.values().chain(self.format.only.keys()).chain(&self.format.split_by);
        !header.is_empty() && (headers.any(|used| used == header) || self.time_column() == Some(header))
    }

    /// The scenario with this file among its data. Only the headers that need saying are written.
    pub fn applied(
        &self,
        definition: &Definition,
        path: String,
        slot: Slot,
        layout: &TableLayout,
    ) -> Definition {
        let Self { mut format, time, start_time } = self.clone();
        format.columns.retain(|name, header| {
            name != header && !(header.is_empty() && layout.columns_named(name).0.is_empty())
        });
        let mut data = definition.data.clone();
        match slot {
            Slot::Review(i) => data
                .sources_mut()
                .get_mut(i)
                .into_iter()
                .for_each(|file| *file = file.reformatted(format.clone())),
            Slot::Replace => data = Data::measured(path, format, None),
            Slot::Add => data.push_source(Data::measured(path, format, None)),
        }
        let mut imported = Definition { data, time, start_time, ..definition.clone() };
        imported.adopt_headers();
        imported
    }
}

/// The table that a file has, for some first line and header.
pub struct Sheet {
    pub layout: TableLayout,
    pub columns: Vec<Column>,
}

impl Sheet {
    pub fn find(text: &str, definition: &Definition, format: &Format) -> Result<Self, String> {
        let layout = definition.with_request(format, |request| TableLayout::detect(text, request));
        let layout = layout.map_err(|error| error.to_string())?;
        Ok(Self { columns: layout.survey(text), layout })
    }

    pub fn column(&self, header: &str) -> Option<&Column> {
        let header = &self.layout.headers[*self.layout.columns_named(header).0.first()?];
        self.columns.iter().find(|column| column.header == *header)
    }

    /// The header that a name most likely means: its own, or one such as `T1 (°C)` for `T1`.
    fn header_for(&self, name: &str) -> Option<String> {
        let begins_with_it = |column: &&Column| {
            let rest = column.header.to_lowercase().strip_prefix(&name.to_lowercase()).map(str::to_owned);
            rest.is_some_and(|rest| rest.trim_start_matches([' ', '_']).starts_with(['(', '[', '/']))
        };
        let column = self.column(name).or_else(|| self.columns.iter().find(begins_with_it));
        column.filter(|_| !name.is_empty()).map(|column| column.header.clone())
    }

    /// The only column of numbers that nothing reads. One of the `truths` counts if there is no other.
    fn spare_column(&self, choices: &Choices, truths: &[(String, String)]) -> Option<String> {
        let numbers = self.columns.iter().filter(|column| matches!(column.content, Content::Numbers(_)));
        let spare = numbers.map(|column| &column.header).filter(|header| !choices.uses(header));
        let (named, others): (Vec<_>, Vec<_>) =
            spare.partition(|header| truths.iter().any(|(_, truth)| truth == *header));
        match (&others[..], &named[..]) {
            ([only], _) | ([], [only]) => Some((*only).clone()),
            _ => None,
        }
    }

    /// Each column that could be the time, in the unit that suits it.
    pub fn times(&self) -> Vec<Time> {
        self.columns.iter().filter(|column| column.content != Content::Words).map(time_from).collect()
    }

    /// The model's rates stay in the `unit` that was chosen for an earlier file, if this one has dates too.
    fn in_unit(&self, time: Time, unit: TimeUnit) -> Time {
        let has_stamps = |name: &str| {
            self.column(name).is_some_and(|column| matches!(column.content, Content::Stamps { .. }))
        };
        match time {
            Time::Column { name, .. } if unit != TimeUnit::default() && has_stamps(&name) => {
                Time::Column { name, unit }
            }
            time => time,
        }
    }

    fn likely_time(&self) -> Option<Time> {
        let is_named = |column: &&Column| {
            let word = column.header.split([' ', '_', '.', '(', '[', '/']).next().unwrap_or_default();
            // A capital T is a temperature.
            column.content != Content::Words && (word == "t" || TIME_WORDS.contains(&&*word.to_lowercase()))
        };
        let is_stamped = |column: &&Column| matches!(column.content, Content::Stamps { .. });
        let has_clock = |column: &&Column| matches!(column.content, Content::Stamps { has_clock: true, .. });
        let columns = || self.columns.iter();
        columns().find(has_clock).or(columns().find(is_named)).or(columns().find(is_stamped)).map(time_from)
    }
}

fn time_from(column: &Column) -> Time {
    let is_daily = matches!(column.content, Content::Stamps { has_clock: false, .. });
    Time::Column {
        name: column.header.clone(),
        unit: if is_daily { TimeUnit::Days } else { TimeUnit::Seconds },
    }
}

/// What the user has said, here or in the scenario. A pick outlasts a table that lacks its column,
/// such as those that come and go while a line number is typed.
#[derive(Clone, Debug)]
pub struct Picks {
    pub said: Choices,
    pub slot: Slot,
    is_time_open: bool,
}

impl Picks {
    /// Where a table starts holds for one file only, and is guessed where the file does not show it.
    pub fn new(text: &str, definition: &Definition, slot: Slot) -> Self {
        let (sources, is_same_file) = (definition.data.sources(), matches!(slot, Slot::Review(_)));
        // A new file is probably like the last one.
        let model = match slot {
            Slot::Review(i) => sources.get(i),
            Slot::Replace | Slot::Add => sources.iter().rfind(|source| source.path().is_some()),
        };
        let mut format = model.map(Data::format).unwrap_or_default();
        if !is_same_file {
            (format.header, format.first_line, format.held_out) = (Vec::new(), None, false);
            let layout = definition.with_request(&format, |request| TableLayout::detect(text, request));
            // The last file's value must not become that of a whole column which this one lacks.
            format.fill.retain(|input, _| {
                let header = format.columns.get(input).unwrap_or(input);
                layout.as_ref().is_ok_and(|layout| !layout.columns_named(header).0.is_empty())
            });
            if !layout.is_ok_and(|layout| layout.is_table(text))
                && let Some((line, header)) = data::block_of_numbers(text)
            {
                (format.header, format.first_line) = (header, Some(line));
            }
        }
        // Difference equations may have their step built in, and then uneven rows would be wrong.
        let heeds_time = |name: &&str| definition.model_uses(name) && !definition.has_name(name);
        let heeds_time = definition.model.is_differential() || ["t", "dt"].iter().any(heeds_time);
        let said = Choices { format, time: definition.time.clone(), start_time: definition.start_time };
        let is_settled = if is_same_file { said.time.is_some() } else { said.time_column().is_some() };
        Self { is_time_open: heeds_time && !is_settled, said, slot }
    }

    /// A header, or an empty one, for every name, and only such columns as `sheet` has.
    pub fn completed(&self, sheet: &Sheet, definition: &Definition) -> Choices {
        let has_others = self.slot.has_others(&definition.data);
        let time = if has_others { definition.time.clone() } else { self.time(sheet, definition) };
        let start_time = self.said.start_time.filter(|_| time.is_some());
        let mut choices = Choices { format: self.said.format.clone(), time, start_time };
        choices.format.sort &= choices.time_column().is_some();
        choices.format.held_out &= self.slot != Slot::Replace;
        choices.format.only.retain(|header, _| sheet.column(header).is_some());
        let split = choices.format.split_by.and_then(|header| sheet.column(&header));
        choices.format.split_by = split.map(|column| column.header.clone());
        let header = |(name, said): (&str, &str)| {
            let guess = || sheet.header_for(said).or_else(|| sheet.header_for(name));
            (name.to_owned(), (!said.is_empty()).then(guess).flatten().unwrap_or_default())
        };
        choices.format.columns = definition
            .with_request(&self.said.format, |request| request.wanted().into_iter().map(header).collect());
        let variables = definition.names().variables;
        let guessed = variables.iter().filter(|name| !self.said.format.columns.contains_key(*name));
        let truths: Vec<_> = guessed.filter_map(|name| choices.format.columns.remove_entry(name)).collect();
        if let [output] = &definition.outputs[..]
            && !self.said.format.columns.contains_key(output)
            && choices.format.columns.get(output).is_some_and(String::is_empty)
        {
            let header = sheet.spare_column(&choices, &truths).unwrap_or_default();
            choices.format.columns.insert(output.clone(), header);
        }
        // Neither the time nor a reading is the truth about a state of the same name.
        for (name, header) in truths {
            let header = if choices.uses(&header) { String::new() } else { header };
            choices.format.columns.entry(name).or_insert(header);
        }
        choices
    }

    fn time(&self, sheet: &Sheet, definition: &Definition) -> Option<Time> {
        match &self.said.time {
            Some(Time::Column { name, unit }) => match sheet.column(name) {
                Some(column) => Some(Time::Column { name: column.header.clone(), unit: *unit }),
                None => {
                    let time = sheet.likely_time().map(|time| sheet.in_unit(time, *unit));
                    time.or(definition.model.is_differential().then_some(Time::Every(1.0)))
                }
            },
            said if self.is_time_open => sheet.likely_time().or(said.clone()),
            said => said.clone(),
        }
    }

    /// Takes in what the user has changed, from the choices that were `shown` to those in `edited`.
    pub fn note(&mut self, shown: &Choices, edited: Choices) {
        let Choices { format: edited, time, start_time } = edited;
        let Format { columns, decimal, dates, only, split_by, sort, fill, missing, held_out, .. } = edited;
        let format = &mut self.said.format;
        format
            .columns
            .extend(columns.into_iter().filter(|(name, header)| shown.format.columns[name] != *header));
        (format.decimal, format.dates, format.fill, format.missing) = (decimal, dates, fill, missing);
        take_change(&mut format.only, &shown.format.only, only);
        take_change(&mut format.split_by, &shown.format.split_by, split_by);
        take_change(&mut format.sort, &shown.format.sort, sort);
        take_change(&mut format.held_out, &shown.format.held_out, held_out);
        take_change(&mut self.said.start_time, &shown.start_time, start_time);
        if time != shown.time {
            (self.said.time, self.is_time_open) = (time, false);
        }
    }
}

/// What was said may not have been shown, and then it stays until the user changes what is.
fn take_change<T: PartialEq>(said: &mut T, shown: &T, edited: T) {
    if edited != *shown {
        *said = edited;
    }
}
