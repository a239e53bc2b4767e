//! The dialog's rows: which column is what, and which rows count.

use std::collections::BTreeMap;

use eframe::egui::{CollapsingHeader, Id, Label, Ui, WidgetText};

use super::choices::{Choices, Sheet, Slot};
use crate::app::editor::{fields, time};
use crate::app::ui::widgets::{self, note, strong};
use crate::data::{Column, Content, DateOrder, DecimalMark, Format, TimeUnit};
use crate::scenario::{Definition, Time};
use crate::text::{excerpt, shortened};

const LABEL_WIDTH: f32 = 116.0;
const HEADER_WIDTH: f32 = 220.0;
/// A smaller number is no date: neither a spreadsheet's count of days, nor one such as 20250417.
const SMALLEST_DATE: f64 = 30_000.0;

fn row(ui: &mut Ui, label: impl Into<WidgetText>, contents: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        ui.scope(|ui| {
            ui.set_width(LABEL_WIDTH);
            ui.add(Label::new(label).truncate());
        });
        contents(ui);
    });
}

/// A header or a cell, short enough for a button.
pub fn brief(text: &str) -> String {
    shortened(&excerpt(text), 40)
}

fn choice(text: &str) -> (String, String) {
    (text.to_owned(), brief(text))
}

fn pick<T: PartialEq + Copy, const N: usize>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    choices: [(T, &str); N],
) {
    *value = widgets::picker(ui, name, value, choices.map(|(value, label)| (value, label.to_owned())))
        .unwrap_or(*value);
}

/// Whether a new file takes the place of the scenario's data or joins it, and whether it is held out.
pub fn role(ui: &mut Ui, definition: &Definition, slot: &mut Slot, held_out: &mut bool) {
    let has_file = definition.data.sources().iter().any(|source| source.path().is_some());
    let is_open = !matches!(slot, Slot::Review(_)) && (has_file || *slot == Slot::Add);
    if !is_open && !slot.has_others(&definition.data) {
        return;
    }
    row(ui, "This file", |ui| {
        let slots = [
            (Slot::Replace, "Replaces the data", "The scenario reads only this file from now on"),
            (Slot::Add, "Is added to it", "It holds more experiments, each of which starts afresh"),
        ];
        if is_open {
            *slot = widgets::segments(ui, *slot, &slots).unwrap_or(*slot);
        }
        if slot.has_others(&definition.data) {
            ui.checkbox(held_out, "Is held out")
                .on_hover_text("Its readings are predicted, and not used. It need not have any");
        }
    });
}

/// The columns of the variables and of the time, the rows to keep, and their experiments.
pub fn matching(ui: &mut Ui, definition: &Definition, sheet: &Sheet, slot: Slot, choices: &mut Choices) {
    columns(ui, &definition.outputs, sheet, &mut choices.format, |ui, _, _| {
        _ = ui.label(note("Measured output"))
    });
    columns(ui, &definition.inputs, sheet, &mut choices.format, fill);
    row(ui, "Time", |ui| {
        if slot.has_others(&definition.data) {
            let time = choices
                .time_column()
                .map_or("As in the scenario".to_owned(), |name| format!("Column {}", brief(name)));
            ui.label(time);
            ui.label(note("All the files have the same"));
        } else {
            time_row(ui, definition.model.is_differential(), sheet, choices);
        }
    });
    if choices.start_time.is_some() {
        row(ui, "Start time", |ui| time::start(ui, "the rows", &mut choices.start_time));
    }
    filters(ui, sheet, &mut choices.format.only);
    split(ui, sheet, &mut choices.format.split_by);
}

/// A row for each name, which `remark` ends.
fn columns(
    ui: &mut Ui,
    names: &[String],
    sheet: &Sheet,
    format: &mut Format,
    remark: fn(&mut Ui, &str, &mut Format),
) {
    for name in names {
        row(ui, strong(name), |ui| {
            let Some(chosen) = format.columns.get_mut(name) else { return };
            let is_date = |column: &Column| matches!(column.content, Content::Stamps { .. });
            let offered = sheet.columns.iter().filter(|column| !is_date(column) || column.header == *chosen);
            let headers = offered.map(|column| choice(&column.header));
            let headers = [(String::new(), "No column".to_owned())].into_iter().chain(headers);
            if let Some(header) = widgets::picker(ui, &format!("Column of {name}"), chosen, headers) {
                *chosen = header;
            }
            remark(ui, name, format);
        });
    }
}

/// The value of an input where the file gives none. It is asked for only where it is in use or could be.
fn fill(ui: &mut Ui, input: &str, format: &mut Format) {
    let has_column = format.columns.get(input).is_some_and(|header| !header.is_empty());
    let (name, mut value) = (format!("Fill of {input}"), format.fill.get(input).copied());
    if has_column && value.is_none() && !ui.memory(|memory| memory.has_focus(fields::id(&name))) {
        ui.label(note("Input"));
        return;
    }
    ui.label(note(if has_column { "Input. A missing cell is" } else { "Input. Or in every row it is" }));
    fields::optional_number(ui, &name, &mut value).on_hover_text("Its value wherever the file gives none");
    match value {
        Some(value) => format.fill.insert(input.to_owned(), value),
        None => format.fill.remove(input),
    };
}

/// The column whose cells name the experiments, while the file has one that could.
fn split(ui: &mut Ui, sheet: &Sheet, split_by: &mut Option<String>) {
    let labelling =
        sheet.columns.iter().filter(|column| !column.labels.is_empty()).map(|column| &column.header);
    let mut headers: Vec<String> = labelling.cloned().collect();
    headers.extend(split_by.clone().filter(|header| !headers.contains(header)));
    if headers.is_empty() {
        return;
    }
    row(ui, "Experiments", |ui| {
        let choices =
            headers.iter().map(|header| (Some(header.clone()), format!("One for each {}", brief(header))));
        let choices = [(None, "One".to_owned())].into_iter().chain(choices);
        if let Some(chosen) = widgets::picker(ui, "The column that names the experiments", split_by, choices)
        {
            *split_by = chosen;
        }
    });
}

fn time_row(ui: &mut Ui, is_needed: bool, sheet: &Sheet, choices: &mut Choices) {
    time::control(ui, "the rows", &mut choices.time, is_needed, sheet.times());
    let Some(Time::Column { name, unit }) = &mut choices.time else { return };
    let content = sheet.column(name).map_or(Content::Words, |column| column.content);
    if !matches!(content, Content::Numbers(first) if first < SMALLEST_DATE) || *unit != TimeUnit::default() {
        ui.label("in");
        let units = [TimeUnit::Seconds, TimeUnit::Minutes, TimeUnit::Hours, TimeUnit::Days];
        pick(ui, "The unit of the model's time", unit, units.map(|unit| (unit, time::unit_name(unit))));
    }
    if matches!(content, Content::Stamps { is_order_open: true, .. }) || choices.format.dates.is_some() {
        let orders = [
            (None, "Detect the order"),
            (Some(DateOrder::DayFirst), "Day first"),
            (Some(DateOrder::MonthFirst), "Month first"),
            (Some(DateOrder::YearFirst), "Year first"),
        ];
        pick(ui, "The order of day, month and year", &mut choices.format.dates, orders);
    }
}

/// A row for each condition, and a way to add one while the file has a column to pick rows by.
fn filters(ui: &mut Ui, sheet: &Sheet, only: &mut BTreeMap<String, String>) {
    let is_free =
        |header: &str| only.keys().all(|used| sheet.column(used).is_none_or(|used| used.header != header));
    let free = sheet.columns.iter().filter(|column| !column.labels.is_empty() && is_free(&column.header));
    let free: Vec<_> =
        free.map(|column| (Some(column), format!("Only one {}", brief(&column.header)))).collect();
    let mut add = None;
    let mut adder = |ui: &mut Ui, label: &str| {
        let choices = [(None, label.to_owned())].into_iter().chain(free.clone());
        add = widgets::picker(ui, "Rows to keep", &None, choices).flatten();
    };
    if only.is_empty() && !free.is_empty() {
        row(ui, "Rows", |ui| adder(ui, "All"));
    }
    let (mut position, count) = (0, only.len());
    only.retain(|header, cell| {
        let mut is_kept = true;
        position += 1;
        row(ui, if position == 1 { "Rows" } else { "" }, |ui| {
            ui.label(format!("Only where {} is", brief(header)));
            let labels = sheet.column(header).map_or(&[][..], |column| &column.labels);
            let labels = Some(&*cell).filter(|cell| !labels.contains(cell)).into_iter().chain(labels);
            let chosen =
                widgets::picker(ui, &format!("Value of {header}"), cell, labels.map(|label| choice(label)));
            chosen.into_iter().for_each(|label| *cell = label);
            is_kept = !fields::remove_button(ui, &format!("the condition on {header}"));
            if position == count && !free.is_empty() {
                adder(ui, "and…");
            }
        });
        is_kept
    });
    only.extend(add.map(|column| (column.header.clone(), column.labels[0].clone())));
}

/// Where the table starts and what its columns are called, which most files show by themselves.
pub fn start(ui: &mut Ui, format: &mut Format) {
    row(ui, "First line", |ui| {
        let line = fields::whole(ui, "First line of numbers", format.first_line.map(|line| line as u64));
        format.first_line = line.filter(|line| *line > 0).map(|line| line as usize);
        ui.label(note("Where the numbers start. Empty to detect it"));
    });
    row(ui, "Column names", |ui| {
        list(ui, "Names of the columns", &mut format.header);
        ui.label(note("With commas between. Empty for the file's own"));
    });
}

/// What few files need. It opens when any of it comes into use.
pub fn rarities(ui: &mut Ui, definition: &Definition, sheet: &Sheet, choices: &mut Choices) {
    let (variables, can_sort) = (definition.names().variables, choices.time_column().is_some());
    let format = &mut choices.format;
    let has_truth =
        variables.iter().any(|name| format.columns.get(name).is_some_and(|header| !header.is_empty()));
    let is_used = has_truth || format.decimal.is_some() || format.sort || !format.missing.is_empty();
    let key = Id::unique("rarities in use");
    let was_used = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(key, false), is_used));
    let header = CollapsingHeader::new("Missing readings, order, decimal mark and true values");
    header.open((is_used && !was_used).then_some(true)).show_unindented(ui, |ui| {
        row(ui, "No reading", |ui| {
            list(ui, "Words for a missing reading", &mut format.missing);
            ui.label(note("Such as BLQ, with commas between"));
        });
        if can_sort {
            row(ui, "Order", |ui| {
                ui.checkbox(&mut format.sort, "Sort the rows by time").on_hover_text(
                    "For replicates that are stacked, and for a file that has the newest first",
                );
            });
        }
        row(ui, "Decimal mark", |ui| {
            let marks =
                [(None, "Detect"), (Some(DecimalMark::Point), "Point"), (Some(DecimalMark::Comma), "Comma")];
            pick(ui, "The decimal mark of the file", &mut format.decimal, marks);
        });
        columns(ui, &variables, sheet, format, |ui, _, _| {
            _ = ui.label(note("True value, if the file has it"))
        });
    });
}

/// A field for words with commas between.
fn list(ui: &mut Ui, name: &str, words: &mut Vec<String>) {
    let field = fields::typed(ui, name, &words.join(", "), HEADER_WIDTH);
    if field.response.changed() {
        let typed = field.text.trim_end_matches([',', ' ']).split_terminator(',');
        *words = typed.map(|word| word.trim().to_owned()).collect();
    }
}
