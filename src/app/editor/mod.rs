//! The scenario editor: a form, and the same scenario as text.
//!
//! The form edits a copy of the definition, and sends the copy on if it has changed.

mod data;
pub mod errors;
pub mod experiments;
mod expression;
pub mod fields;
mod grid;
mod model;
mod named;
pub mod remedies;
pub mod sets;
mod simulation;
mod status;
mod text;
pub mod time;
mod variables;

use std::cell::Cell;

use eframe::egui::{
    Align, CollapsingHeader, Frame, Id, Margin, Panel, Response, ScrollArea, TextEdit, TextStyle, Ui, vec2,
};

use crate::app::command::{Command, Outbox, ViewCommand};
use crate::app::state::document::Document;
use crate::app::state::purpose::FilePurpose;
use crate::app::state::viewer::EditorTab;
use crate::app::ui::limits;
use crate::app::ui::widgets::{self, strong};
use crate::app::work::session::Session;
use crate::estimator::OnInconsistency;
use crate::scenario::Definition;
use crate::scenario::edit::{Fix, Unknown};
use crate::scenario::error::Details;

/// What the editor may read, and its way to ask for a change.
pub struct Editor<'a> {
    pub document: &'a Document,
    pub session: &'a Session,
    pub outbox: &'a Outbox,
}

/// What the parts of the form share.
struct Form<'a> {
    editor: &'a Editor<'a>,
    error: Option<&'a Details>,
    /// Whether the error has been put beside its field.
    is_error_shown: Cell<bool>,
    /// Whether to scroll to the error: on opening, and on request.
    seeks_error: bool,
    unknowns: Vec<Unknown>,
    /// The fix that has just been clicked.
    fix: Cell<Option<(Unknown, Fix)>>,
}

impl Form<'_> {
    /// The error, if it lies in `field` or within it, and in `entry` if that is given.
    fn error_in(&self, field: &str, entry: Option<usize>) -> Option<&Details> {
        let is_within = |error: &&Details| {
            error.field.strip_prefix(field).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.error.filter(is_within).filter(|error| entry.is_none() || error.entry == entry)
    }

    /// Shows the error here if it belongs here and has found no closer place.
    fn report(&self, ui: &mut Ui, field: &str, entry: Option<usize>) {
        if let Some(error) = self.error_in(field, entry).filter(|_| !self.is_error_shown.replace(true)) {
            widgets::problem(ui, widgets::sentence(&error.cause));
            self.arrive(ui);
        }
    }

    /// Says that the error is here.
    fn arrive(&self, ui: &Ui) {
        if self.seeks_error {
            ui.scroll_to_cursor(Some(Align::Center));
        }
    }
}

pub(super) fn show(ui: &mut Ui, editor: &Editor, tab: EditorTab) {
    let tabs = [
        (EditorTab::Form, "Form", "Edit the scenario field by field"),
        (EditorTab::Text, "Text", "Edit the scenario's file, in RON"),
    ];
    let left = |ui: &mut Ui| {
        editor
            .outbox
            .send_some(widgets::segments(ui, tab, &tabs).map(|tab| ViewCommand::ShowEditor(Some(tab))))
    };
    let right = |ui: &mut Ui| {
        editor.outbox.send_if(
            ui.button("Done").on_hover_text("Close the editor. Your changes stay.").clicked(),
            ViewCommand::ShowEditor(None),
        );
        editor.outbox.send_if(
            ui.button("Save").on_hover_text("Save the scenario to a file").clicked(),
            Command::Save(None),
        );
        editor.outbox.send_if(
            ui.button("Import…").on_hover_text("Use your own measurements, from a file").clicked(),
            Command::ChooseFile(FilePurpose::Import),
        );
    };
    widgets::split_row(ui, left, right);
    // The status has a place of its own, so that fields do not move as errors come and go.
    let frame = Frame::new().inner_margin(Margin { top: 6, ..Default::default() });
    let panel = Panel::bottom("editor status").frame(frame).resizable(false);
    let wants_error = panel.show(ui, |ui| status::show(ui, editor, tab)).inner;
    match tab {
        EditorTab::Text => text::show(ui, editor),
        EditorTab::Form if editor.document.syntax_error().is_some() => {
            _ = ui.label("The text has a mistake. Correct it in the Text tab, or undo.")
        }
        EditorTab::Form => {
            let area = ScrollArea::vertical().id_salt(editor.document.identity()).auto_shrink(false);
            area.show(ui, |ui| form(ui, editor, wants_error));
        }
    }
}

/// Scrolls to the control that the keyboard has just reached, if that is in `ui`.
fn follow_focus(ui: &Ui) {
    let (focused, key) = (ui.memory(|memory| memory.focused()), Id::unique("form's focus"));
    let has_moved =
        ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(key, None), focused)) != focused;
    let control = focused.filter(|_| has_moved).and_then(|id| ui.read_response(id));
    let is_ours = |control: &Response| {
        control.layer_id == ui.layer_id() && ui.min_rect().contains_rect(control.rect.shrink(1.0))
    };
    // A click must not move what it has hit, and a quick one is over before the focus has moved.
    let pointer = ui.input(|input| input.pointer.latest_pos());
    let is_hit = |control: &Response| pointer.is_some_and(|at| control.interact_rect.contains(at));
    if let Some(control) = control.filter(|control| is_ours(control) && !is_hit(control)) {
        ui.scroll_to_rect(control.rect.expand2(vec2(0.0, 2.0 * fields::ROW_HEIGHT)), None);
    }
}

fn form(ui: &mut Ui, editor: &Editor, wants_error: bool) {
    let original = editor.document.definition();
    let mut definition = Definition::clone(original);
    let (pass, key) = (ui.cumulative_pass_nr(), Id::unique("form's last pass"));
    let last_pass = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(key, 0), pass));
    let form = Form {
        editor,
        error: editor.session.error.as_ref().map(|error| &*error.0),
        is_error_shown: Cell::new(false),
        seeks_error: wants_error || pass > last_pass + 1,
        unknowns: original.unknown_names(),
        fix: Cell::new(None),
    };
    ui.set_width(ui.available_width() - 6.0);
    ui.spacing_mut().item_spacing.y = 5.0;
    ui.spacing_mut().indent = 0.0;
    ui.add(
        TextEdit::singleline(&mut definition.name).hint_text("Name").margin(4).desired_width(f32::INFINITY),
    )
    .accessible_name("Scenario name");
    let description = TextEdit::multiline(&mut definition.description)
        .hint_text("What it shows")
        .desired_rows(1)
        .font(TextStyle::Small);
    ui.add(description.margin(4).desired_width(f32::INFINITY)).accessible_name("Description");
    // Only a lesson has one, and its field stays while it is being emptied.
    let id = Id::unique("exercise");
    if !definition.exercise.is_empty() || ui.memory(|memory| memory.has_focus(id)) {
        let exercise =
            TextEdit::multiline(&mut definition.exercise).id(id).desired_rows(1).font(TextStyle::Small);
        ui.add(exercise.margin(4).desired_width(f32::INFINITY))
            .accessible_name("Exercise")
            .on_hover_text("One thing to try, which is set apart below the text");
    }

    type Section = fn(&mut Ui, &Form, &mut Definition);
    let sections: [(&str, Section); 5] = [
        ("Variables", variables::show),
        ("Model", model::show),
        ("Prior sets and noise bounds", sets::show),
        ("Data", data::show),
        ("Estimation", estimation),
    ];
    for (name, fill) in sections {
        ui.separator();
        ui.spacing_mut().indent = 18.0;
        CollapsingHeader::new(strong(name))
            .default_open(true)
            .show_unindented(ui, |ui| fill(ui, &form, &mut definition));
    }
    follow_focus(ui);
    match form.fix.take() {
        // Even spacing would be a guess, where the file may well say the time.
        Some((_, Fix::Time)) if definition.data.path().is_some() => {
            editor.outbox.send(Command::ReviewFile(0))
        }
        Some((unknown, fix)) => {
            definition.fix(&unknown, &fix);
            named::focus_on_new(ui, &definition, &unknown.name);
        }
        None => {}
    }
    editor.outbox.send_if(definition != **original, Command::Edit(Box::new(definition)));
}

fn estimation(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    let dimension = definition.dimension();
    let mut edited = definition.limits();
    limits::controls(ui, &mut edited, dimension);
    let mut is_automatic = definition.reduction.is_none() && edited == definition.limits();
    ui.checkbox(&mut is_automatic, "Let the limits follow the model's size")
        .on_hover_text("Leave them out of the scenario, so that they grow with its variables");
    definition.reduction = (!is_automatic).then_some(edited);
    form.report(ui, "reduction", None);
    let mut skips = definition.on_inconsistency == OnInconsistency::Skip;
    ui.checkbox(&mut skips, "Skip frames that contradict the model")
        .on_hover_text("Keep the prediction, flag the frame and go on, instead of stopping");
    definition.on_inconsistency = if skips { OnInconsistency::Skip } else { OnInconsistency::Stop };
}
