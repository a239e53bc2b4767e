//! Shows the start of a data file, and lets the user say how to read it.

mod choices;
mod controls;
mod offers;
mod preview;
mod question;
mod trial;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use eframe::egui::{Label, Ui};

use super::{body, buttons_after};
use crate::app::command::{Command, Outbox};
use crate::app::editor::remedies::reworded;
use crate::app::editor::time;
use crate::app::state::document::Document;
use crate::app::ui::widgets::{self, note};
use crate::app::work::task::{Latest, Task, Waker};
use crate::data::MOST_DATA_BYTES;
use crate::files;
use crate::scenario::Definition;
pub use choices::Slot;
use choices::{Choices, Picks, Sheet};
use question::Answer;
use trial::Trial;

/// The row with the path and the switch.
const HEADER_HEIGHT: f32 = 28.0;
const LEAST_BODY_HEIGHT: f32 = 120.0;

/// The names of the columns and the first line, which decide what table a file has.
type Start = (Vec<String>, Option<usize>);

pub struct ImportDialog {
    path: PathBuf,
    answer: Answer,
    /// What the verdict and the question took in the last pass. The rest scrolls to leave them room.
    foot_height: f32,
    reading: Latest<(), Result<(Arc<str>, Picks), String>>,
    file: Option<OpenFile>,
    definition: Arc<Definition>,
    waker: Waker,
}

/// A file that has been read, and the work on it.
struct OpenFile {
    text: Arc<str>,
    lines: Vec<String>,
    shows_lines: bool,
    picks: Picks,
    sheet: Latest<Start, Result<Arc<Sheet>, String>>,
    trial: Latest<Choices, Trial>,
}

impl ImportDialog {
    pub fn new(path: PathBuf, slot: Slot, document: &Document, waker: &Waker) -> Self {
        let (file, definition) = (path.clone(), document.definition().clone());
        let mut reading = Latest::default();
        reading.want((), Duration::ZERO, || {
            Task::spawn(waker, move |_| {
                let text = files::read_text(&file, MOST_DATA_BYTES)?;
                let picks = Picks::new(&text, &definition, slot);
                Ok((text.into(), picks))
            })
        });
        let definition = document.definition().clone();
        Self {
            path,
            answer: Answer::new(document),
            foot_height: 0.0,
            reading,
            file: None,
            definition,
            waker: waker.clone(),
        }
    }

    pub fn is_busy(&self) -> bool {
        self.reading.is_busy()
            || self.file.as_ref().is_some_and(|file| file.sheet.is_busy() || file.trial.is_busy())
    }

    pub(super) fn show(&mut self, ui: &mut Ui, outbox: &Outbox, document: &Document, height: f32) {
        self.reading.poll();
        if let (None, Some(Ok((text, picks)))) = (&self.file, self.reading.get(&())) {
            self.file = Some(OpenFile::new(text.clone(), picks.clone()));
        }
        ui.heading("Import measurements");
        let (mut edit, mut objection) = (None, "");
        match (&mut self.file, self.reading.get(&())) {
            (Some(file), _) => {
                file.update(&self.definition, &self.waker);
                let has_just_switched = file.header(ui, &self.path.display().to_string());
                // The errors are asked about once, with the first data.
                let is_asked = file.picks.slot == Slot::Replace;
                let height = (height - HEADER_HEIGHT - self.foot_height).max(LEAST_BODY_HEIGHT);
                body(ui, height, |ui| file.controls(ui, &self.definition, has_just_switched));
                file.update(&self.definition, &self.waker);
                let top = ui.cursor().top();
                let mut imported = file.verdict(ui, &self.definition).map(|(sheet, choices)| {
                    let path = self.path.display().to_string();
                    choices.applied(document.definition(), path, file.picks.slot, &sheet.layout)
                });
                if is_asked {
                    ui.separator();
                    self.answer.show(ui, imported.as_ref().unwrap_or(&self.definition));
                    if let Some(Err(gap)) = imported.as_mut().map(|imported| self.answer.apply(imported)) {
                        (imported, objection) = (None, gap);
                    }
                }
                let foot_height = ui.cursor().top() - top;
                if (std::mem::replace(&mut self.foot_height, foot_height) - foot_height).abs() > 1.0 {
                    ui.request_repaint();
                }
                edit = imported.map(|imported| Command::Import(Box::new(imported)));
            }
            (None, Some(Err(cause))) => widgets::problem(ui, format!("{}: {cause}.", self.path.display())),
            (None, _) => _ = ui.label("Reading…"),
        }
        buttons_after(ui, objection, outbox, Some(("Import", edit)), &[("Cancel", Command::CloseDialog)]);
    }
}

impl OpenFile {
    fn new(text: Arc<str>, picks: Picks) -> Self {
        let (lines, sheet, trial) = (preview::numbered_lines(&text), Latest::default(), Latest::default());
        Self { text, lines, shows_lines: false, picks, sheet, trial }
    }

    fn start(&self) -> Start {
        (self.picks.said.format.header.clone(), self.picks.said.format.first_line)
    }

    /// The table for the present start, once that is found, and how it would be read.
    fn current(&self, definition: &Definition) -> Option<(Arc<Sheet>, Choices)> {
        let sheet = self.sheet.get(&self.start())?.as_ref().ok()?;
        Some((sheet.clone(), self.picks.completed(sheet, definition)))
    }

    fn update(&mut self, definition: &Arc<Definition>, waker: &Waker) {
        self.sheet.want(self.start(), Duration::ZERO, || {
            let (text, definition, format) =
                (self.text.clone(), definition.clone(), self.picks.said.format.clone());
            Task::spawn(waker, move |_| Sheet::find(&text, &definition, &format).map(Arc::new))
        });
        self.trial.poll();
        let Some((sheet, choices)) = self.current(definition) else { return };
        self.trial.want(choices.clone(), Duration::ZERO, || {
            let (text, definition) = (self.text.clone(), definition.clone());
            Task::spawn(waker, move |_| Trial::new(&text, &sheet.layout, &definition, &choices))
        });
    }

    /// The path, and the switch between the two previews. Returns whether that was clicked.
    fn header(&mut self, ui: &mut Ui, path: &str) -> bool {
        let views = [
            (false, "As read", "The first rows of the table that was found"),
            (true, "As written", "The lines of the file. Click the one where the numbers start"),
        ];
        let mut chosen = None;
        let switch = |ui: &mut Ui| chosen = widgets::segments(ui, self.shows_lines, &views);
        widgets::split_row(ui, |ui| ui.add(Label::new(note(path)).truncate()), switch);
        self.shows_lines = chosen.unwrap_or(self.shows_lines);
        chosen.is_some()
    }

    /// While a new table is looked for, the last one stays, so that nothing jumps.
    fn controls(&mut self, ui: &mut Ui, definition: &Definition, has_just_switched: bool) {
        let sheet = self.sheet.last().and_then(|(_, sheet)| sheet.clone().ok());
        let (rows, dots) =
            self.trial.last().map_or((&[][..], &[][..]), |(_, trial)| (&trial.rows, &trial.dots));
        let shown = sheet.as_ref().map(|sheet| (sheet, self.picks.completed(sheet, definition)));
        ui.spacing_mut().item_spacing.y = 5.0;
        match &shown {
            Some((sheet, choices)) if !self.shows_lines => {
                let width = ui.available_width() - preview::SKETCH_WIDTH - ui.spacing().item_spacing.x;
                ui.horizontal_top(|ui| {
                    ui.vertical(|ui| {
                        ui.set_width(width);
                        preview::table(ui, &sheet.layout.headers, rows, choices);
                    });
                    let header = definition.outputs.first().and_then(|name| choices.format.columns.get(name));
                    preview::sketch(ui, header.map_or("", String::as_str), dots);
                });
            }
            _ => {
                let said = &mut self.picks.said.format.first_line;
                let first = said.or(rows.first().map(|(line, _)| *line));
                *said = preview::lines(ui, &self.lines, first, has_just_switched).or(*said);
            }
        }
        ui.separator();
        let mut edited = shown.clone();
        if let Some((sheet, choices)) = &mut edited {
            controls::role(ui, definition, &mut self.picks.slot, &mut choices.format.held_out);
            controls::matching(ui, definition, sheet, self.picks.slot, choices);
        }
        controls::start(ui, &mut self.picks.said.format);
        if let Some(((sheet, shown), (_, mut edited))) = shown.zip(edited) {
            controls::rarities(ui, definition, sheet, &mut edited);
            self.picks.note(&shown, edited);
        }
    }

    /// Says what the whole file gives. Returns how it is read, if it can be.
    fn verdict(&mut self, ui: &mut Ui, definition: &Definition) -> Option<(Arc<Sheet>, Choices)> {
        if let Some(Err(cause)) = self.sheet.get(&self.start()) {
            widgets::problem(ui, widgets::sentence(&reworded(cause)));
            return None;
        }
        let current = self.current(definition);
        let trial = current.as_ref().and_then(|(_, choices)| self.trial.get(choices));
        let Some(((sheet, choices), trial)) = current.zip(trial) else {
            ui.horizontal(|ui| ui.label(""));
            return None;
        };
        match &trial.outcome {
            Ok(reading) => {
                // As high as a row with a button, so that the dialog keeps its size.
                ui.horizontal_wrapped(|ui| ui.label(widgets::sentence(&reading.summary)));
                reading.warnings.iter().for_each(|warning| widgets::warning(ui, warning));
                if let Some(start) = reading.late_start.and_then(|first| time::offer_start(ui, first)) {
                    self.picks.said.start_time = Some(start);
                }
                Some((sheet, choices))
            }
            Err(fault) => {
                ui.horizontal_wrapped(|ui| widgets::problem(ui, widgets::sentence(&fault.cause)));
                if fault.remedy.is_some() {
                    ui.horizontal_wrapped(|ui| {
                        offers::show(ui, fault, &sheet, &choices, &mut self.picks.said.format)
                    });
                }
                None
            }
        }
    }
}
