//! The control for when the frames are, which the form and the import dialog share.

use eframe::egui::Ui;

use super::fields::{self, NUMBER_WIDTH};
use crate::app::ui::widgets;
use crate::data::TimeUnit;
use crate::scenario::Time;
use crate::text::{excerpt, short, shortened};

pub fn column(time: &Time) -> Option<&str> {
    if let Time::Column { name, .. } = time { Some(name) } else { None }
}

pub fn unit_name(unit: TimeUnit) -> &'static str {
    match unit {
        TimeUnit::Seconds => "seconds",
        TimeUnit::Minutes => "minutes",
        TimeUnit::Hours => "hours",
        TimeUnit::Days => "days",
    }
}

/// Chooses between no time, a period, and one of `columns`. `subject` tells two such controls apart.
pub fn control(ui: &mut Ui, subject: &str, time: &mut Option<Time>, is_needed: bool, columns: Vec<Time>) {
    let label = |time: &Option<Time>| match time {
        None => "None: count frames".to_owned(),
        Some(Time::Every(_)) => "Evenly spaced".to_owned(),
        Some(Time::Column { name, .. }) => format!("Column {}", shortened(&excerpt(name), 24)),
    };
    let none = (!is_needed || time.is_none()).then_some(None);
    let choices = none.into_iter().chain([Time::Every(1.0)].into_iter().chain(columns).map(Some));
    // The present choice keeps its period or its unit.
    let is_present = |choice: &Option<Time>| choice.as_ref().map(column) == time.as_ref().map(column);
    let choices = choices.map(|choice| if is_present(&choice) { time.clone() } else { choice });
    let choices: Vec<_> = choices.map(|choice| (choice.clone(), label(&choice))).collect();
    if let Some(chosen) = widgets::picker(ui, &format!("Time of {subject}"), time, choices) {
        *time = chosen;
    }
    if let Some(Time::Every(period)) = time {
        ui.label("every");
        fields::number(ui, &format!("Period of {subject}"), period, NUMBER_WIDTH);
    }
}

pub const START_HINT: &str = "When the states have their initial values, if that is before the first row";

/// The field for the start, and the button that takes it away.
pub fn start(ui: &mut Ui, subject: &str, start: &mut Option<f64>) {
    let Some(time) = start else { return };
    fields::number(ui, &format!("Start time of {subject}"), time, NUMBER_WIDTH).on_hover_text(START_HINT);
    if fields::remove_button(ui, &format!("the start time of {subject}")) {
        *start = None;
    }
}

/// Asks whether an experiment whose `first` row is late began at zero. Returns the answer.
pub fn offer_start(ui: &mut Ui, first: f64) -> Option<f64> {
    let row = |ui: &mut Ui| {
        widgets::warning(
            ui,
            &format!("the first row is at t = {}. When does the model start?", short(first)),
        );
        let offers = [
            (0.0, "The states have their initial values at zero, and move on until the first row"),
            (first, "The states have their initial values at the first row"),
        ];
        let clicked = offers.map(|(time, hint)| {
            let button = ui.add(fields::small_button(format!("Start at {}", short(time))));
            button.on_hover_text(hint).clicked().then_some(time)
        });
        clicked.into_iter().flatten().next()
    };
    ui.horizontal_wrapped(row).inner
}
