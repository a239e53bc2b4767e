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

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choices {
    pub format: Format,
    pub time: Option<Time>,
}

impl Choices {
    pub fn time_column(&self) -> Option<&str> {
        self.time.as_ref().and_then(time::column)
    }

    /// Whether a column is read for anything.
    pub fn uses(&self, header: &str) -> bool {
        let mut headers = self.format.columns.values().chain(self.format.only.keys());
        !header.is_empty() && (headers.any(|used| used == header) || self.time_column() == Some(header))
    }

    /// The scenario with this file as its data. Only the headers that need saying are written.
    /// With no `path` it is the scenario's own file, whose path and last frame stay.
    pub fn applied(&self, definition: &Definition, path: Option<String>, layout: &TableLayout) -> Definition {
        let Self { mut format, time } = self.clone();
        format.columns.retain(|name, header| {
            name != header && !(header.is_empty() && layout.columns_named(name).0.is_empty())
        });
        let data = match (&definition.data, path) {
            (Data::Csv { path, steps, .. }, None) => Data::measured(path.clone(), format, *steps),
            (_, path) => Data::measured(path.unwrap_or_default(), format, None),
        };
        let mut imported = Definition { data, time, ..definition.clone() };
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
#[derive(Clone, Debug, Default)]
pub struct Picks {
    pub said: Choices,
    is_time_open: bool,
}

impl Picks {
    /// Where a table starts holds for one file only, and is guessed where the file does not show it.
    pub fn new(text: &str, definition: &Definition, is_same_file: bool) -> Self {
        let mut format = definition.data.format();
        if !is_same_file {
            (format.header, format.first_line) = (Vec::new(), None);
            let layout = definition.with_request(&format, |request| TableLayout::detect(text, request));
            if !layout.is_ok_and(|layout| layout.is_table(text))
                && let Some((line, header)) = data::block_of_numbers(text)
            {
                (format.header, format.first_line) = (header, Some(line));
            }
        }
        // Difference equations may have their step built in, and then uneven rows would be wrong.
        let heeds_time = |name: &&str| definition.model_uses(name) && !definition.has_name(name);
        let heeds_time = definition.model.is_differential() || ["t", "dt"].iter().any(heeds_time);
        let said = Choices { format, time: definition.time.clone() };
        let is_settled = if is_same_file { said.time.is_some() } else { said.time_column().is_some() };
        Self { is_time_open: heeds_time && !is_settled, said }
    }

    /// A header, or an empty one, for every name, and only such columns as `sheet` has.
    pub fn completed(&self, sheet: &Sheet, definition: &Definition) -> Choices {
        let mut choices = Choices { format: self.said.format.clone(), time: self.time(sheet, definition) };
        choices.format.only.retain(|header, _| sheet.column(header).is_some());
        choices.format.split_by.take_if(|header| sheet.column(header).is_none());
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
        let Choices { format: Format { columns, decimal, dates, only, .. }, time } = edited;
        let format = &mut self.said.format;
        format
            .columns
            .extend(columns.into_iter().filter(|(name, header)| shown.format.columns[name] != *header));
        (format.decimal, format.dates) = (decimal, dates);
        if only != shown.format.only {
            format.only = only;
        }
        if time != shown.time {
            (self.said.time, self.is_time_open) = (time, false);
        }
    }
}
