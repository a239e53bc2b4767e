//! Dialogs. One is open at a time, and holds whatever the user has entered into it so far.

mod animation;
mod figure;
mod glossary;
mod help;
mod import;
mod path;
mod playground;

use std::path::PathBuf;

use eframe::egui::{DragValue, Frame, Grid, Id, Modal, ScrollArea, Ui};

pub use animation::AnimationDialog;
pub use figure::FigureDialog;
pub use import::{ImportDialog, Slot};
pub use path::PathDialog;
pub use playground::Playground;

use crate::app::command::{Command, Outbox};
use crate::app::state::document::Document;
use crate::app::state::drafts::Draft;
use crate::app::state::purpose::{Destination, FilePurpose, Page};
use crate::app::ui::widgets::{self, Choice, note};
use crate::app::work::task::{Task, Waker};
use crate::scenario::templates::Recipe;

pub enum Dialog {
    Page(Page),
    Unsaved(Destination),
    /// The user wants to quit, and an export is still being written.
    Exporting,
    Recover(Draft),
    Animation(AnimationDialog),
    Figure(Box<FigureDialog>),
    Playground(Box<Playground>),
    Path(PathDialog),
    Import(Box<ImportDialog>),
    /// The system's own file dialog is open. Its answer is the next command.
    System(FilePurpose, Task<Command>),
}

impl Dialog {
    pub fn system(suggestion: PathBuf, purpose: FilePurpose, waker: &Waker) -> Self {
        Self::System(
            purpose.clone(),
            Task::spawn(waker, move |_| {
                let mut dialog = rfd::FileDialog::new().set_title(purpose.verb());
                // On macOS, `rfd` merges all filters into one list of the only extensions that can be chosen.
                for (name, extensions) in purpose.filters(!cfg!(target_os = "macos")) {
                    dialog = dialog.add_filter(name, &extensions);
                }
                let chosen = if purpose.writes() {
                    let name = suggestion.file_name().unwrap_or_default().to_string_lossy();
                    dialog
                        .set_directory(suggestion.parent().unwrap_or(&suggestion))
                        .set_file_name(name)
                        .save_file()
                } else {
                    dialog.set_directory(&suggestion).pick_file()
                };
                match chosen {
                    Some(path) => Command::UseFile(purpose, path),
                    None => Command::ChooseNoFile(purpose),
                }
            }),
        )
    }

    pub fn is_busy(&self) -> bool {
        matches!(self, Self::Import(import) if import.is_busy())
    }

    pub(super) fn show(&mut self, ui: &Ui, document: &Document, outbox: &Outbox) {
        let width: f32 = match self {
            Self::Import(_) | Self::Page(Page::Primer | Page::Glossary) => 680.0,
            Self::Path(_) | Self::Page(Page::Keys) => 580.0,
            Self::Figure(_) => 800.0,
            Self::Playground(_) => 1400.0,
            _ => 400.0,
        };
        let room = ui.content_rect().size();
        let id = Id::unique(("dialog", std::mem::discriminant(self), width as u32));
        let frame = Frame::window(ui.style()).inner_margin(18);
        let response = Modal::new(id).frame(frame).show(ui, |ui| {
            ui.set_width(width.min(room.x - 70.0));
            ui.spacing_mut().item_spacing.y = 8.0;
            let height = room.y - 170.0;
            match self {
                Self::Page(Page::Random(recipe)) => random(ui, outbox, recipe),
                Self::Page(page) => help::show(ui, outbox, *page, height),
                Self::Unsaved(destination) => unsaved(ui, outbox, document, destination),
                Self::Recover(draft) => recover(ui, outbox, draft),
                Self::Path(dialog) => dialog.show(ui, outbox, height),
                Self::Import(dialog) => dialog.show(ui, outbox, document, height),
                Self::Animation(dialog) => dialog.show(ui, outbox),
                Self::Figure(dialog) => dialog.show(ui, outbox, height),
                Self::Playground(playground) => playground.show(ui, outbox, height),
                Self::Exporting => exporting(ui, outbox),
                Self::System(purpose, task) => {
                    outbox.send_some(task.take());
                    ui.label("Choose a file in the other window.");
                    let others = [
                        ("Cancel", Command::CloseDialog),
                        ("Type a path", Command::TypeFile(purpose.clone())),
                    ];
                    buttons(ui, outbox, None, &others);
                }
            }
        });
        outbox.send_if(response.should_close(), Command::CloseDialog);
    }
}

/// The row that ends a dialog. The main button is disabled while it has no command.
fn buttons(ui: &mut Ui, outbox: &Outbox, main: Option<(&str, Option<Command>)>, others: &[(&str, Command)]) {
    buttons_after(ui, "", outbox, main, others);
}

/// The same, after a remark on why the main button cannot be pressed yet.
fn buttons_after(
    ui: &mut Ui,
    remark: &str,
    outbox: &Outbox,
    main: Option<(&str, Option<Command>)>,
    others: &[(&str, Command)],
) {
    ui.add_space(2.0);
    widgets::split_row(
        ui,
        |ui| (!remark.is_empty()).then(|| widgets::warning(ui, remark)),
        |ui| {
            if let Some((label, command)) = main {
                let is_clicked = ui.add_enabled(command.is_some(), widgets::primary(ui, label)).clicked();
                outbox.send_some(command.filter(|_| is_clicked));
            }
            others
                .iter()
                .for_each(|(label, command)| outbox.send_if(ui.button(*label).clicked(), command.clone()));
        },
    );
}

/// One row of a grid. Returns whether the value changed.
fn choose<T: Copy + PartialEq>(ui: &mut Ui, name: &str, value: &mut T, choices: &[Choice<T>]) -> bool {
    ui.label(name);
    let chosen = widgets::segments(ui, *value, choices).filter(|chosen| chosen != value);
    ui.end_row();
    *value = chosen.unwrap_or(*value);
    chosen.is_some()
}

fn number(ui: &mut Ui, name: &str, field: DragValue) {
    ui.add(field.speed(0.2).update_while_editing(false)).accessible_name(name).on_hover_text(name);
}

/// The part of a dialog that scrolls if the window is low.
fn body(ui: &mut Ui, height: f32, contents: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height)
        .auto_shrink([false, true])
        .show(ui, contents);
}

fn unsaved(ui: &mut Ui, outbox: &Outbox, document: &Document, destination: &Destination) {
    ui.heading("Save your changes?");
    ui.label(format!("\"{}\" has changes that are not saved.", document.title()));
    let others = [("Cancel", Command::CloseDialog), ("Discard", Command::Discard(destination.clone()))];
    buttons(ui, outbox, Some(("Save", Some(Command::Save(Some(destination.clone()))))), &others);
}

fn exporting(ui: &mut Ui, outbox: &Outbox) {
    ui.heading("Finishing the export");
    ui.label("Zonoscope will close as soon as the file is written.");
    buttons(
        ui,
        outbox,
        None,
        &[("Stay open", Command::CloseDialog), ("Quit without it", Command::CancelExport)],
    );
}

fn recover(ui: &mut Ui, outbox: &Outbox, draft: &Draft) {
    ui.heading("Recover your work?");
    ui.label(format!("Zonoscope ended while \"{}\" had unsaved changes.", draft.title));
    let others = [("Later", Command::CloseDialog), ("Discard", Command::Recover(draft.clone(), false))];
    buttons(ui, outbox, Some(("Recover", Some(Command::Recover(draft.clone(), true)))), &others);
}

fn random(ui: &mut Ui, outbox: &Outbox, recipe: &mut Recipe) {
    ui.heading("Random linear system");
    ui.label(note("Drawn by the recipe of Rego et al. (2022). The same seed always gives the same system."));
    Grid::new("recipe").spacing([16.0, 6.0]).show(ui, |ui| {
        let sizes = [
            ("States", &mut recipe.states, 1),
            ("Parameters", &mut recipe.parameters, 0),
            ("Outputs", &mut recipe.outputs, 1),
        ];
        for (name, value, least) in sizes {
            let label = ui.label(name);
            ui.add(DragValue::new(value).range(least..=200).speed(0.1)).labelled_by(label.id);
            ui.end_row();
        }
        let label = ui.label("Seed");
        ui.add(DragValue::new(&mut recipe.seed).range(0..=u32::MAX).speed(0.1)).labelled_by(label.id);
    });
    buttons(
        ui,
        outbox,
        Some(("Create", Some(Command::Leave(Destination::Random(*recipe))))),
        &[("Cancel", Command::CloseDialog)],
    );
}
