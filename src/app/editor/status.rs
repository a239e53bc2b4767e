//! The line at the foot of the editor: the scenario's error, or what it is.

use eframe::egui::{CursorIcon, Label, RichText, Sense, Ui};

use super::{Editor, fields, remedies};
use crate::app::command::Command;
use crate::app::state::viewer::EditorTab;
use crate::app::ui::widgets;
use crate::app::work::session::Run;
use crate::estimator::Method;
use crate::run::Status;
use crate::scenario::{Definition, ScenarioError, syntax};
use crate::text::{count, excerpt, listed, shortened};

/// The document's error without its file's name, and with its line if the text is on show.
pub fn placed_error(editor: &Editor, tab: EditorTab) -> Option<ScenarioError> {
    let mut error = editor.session.error.clone()?;
    error.0.file.take_if(|file| Some(file.as_path()) == editor.document.path());
    Some(if tab == EditorTab::Text { syntax::placed(error, editor.document.text()) } else { error })
}

/// Returns whether the user has asked to be taken to the error.
pub fn show(ui: &mut Ui, editor: &Editor, tab: EditorTab) -> bool {
    match (placed_error(editor, tab), editor.session.run()) {
        (Some(error), _) if tab == EditorTab::Form && editor.document.syntax_error().is_none() => {
            let text = RichText::new(in_brief(editor.document.definition(), &error));
            let label = Label::new(text.size(12.5).color(ui.visuals().error_fg_color)).truncate();
            let label = ui.add(label.sense(Sense::CLICK)).on_hover_cursor(CursorIcon::PointingHand);
            return label.on_hover_text("Click to go there").clicked();
        }
        (Some(error), _) => widgets::problem(ui, error.to_string()),
        (None, Some(run)) => valid(ui, editor, run),
        (None, None) => {}
    }
    false
}

/// An error without its place in the text, which the form shows by other means.
fn in_brief(definition: &Definition, error: &ScenarioError) -> String {
    let names: Vec<String> = definition.unknown_names().into_iter().map(|unknown| unknown.name).collect();
    match names.len() {
        0 | 1 => widgets::sentence(&remedies::reworded(&error.0.cause)),
        _ => format!("Unknown names: {}.", excerpt(&names.join(", "))),
    }
}

fn valid(ui: &mut Ui, editor: &Editor, run: &Run) {
    let definition = editor.document.definition();
    let stop = run.track(Method::CzMemory).and_then(|track| Some(track.history().stop()?.status));
    // Sets that cross zero often run away where the system cannot, and only its owner knows that.
    let is_in_need = definition.facts.is_empty() && stop == Some(Status::Diverged);
    let states = if is_in_need { definition.states_from_zero_up() } else { Vec::new() };
    if states.is_empty() {
        let kind = if run.job.system().is_linear() { "linear" } else { "nonlinear" };
        let frames = count(run.job.record().frames(), "frame");
        ui.label(widgets::note(format!("Valid: a {kind} model, over {frames}.")));
        return;
    }
    let question =
        format!("the set blew up. If {} cannot be negative, say so", shortened(&listed(states.clone()), 40));
    if fields::warning_with_fix(ui, &question, "Add the fact") {
        let facts = states.iter().map(|state| format!("{state} >= 0")).collect();
        editor.outbox.send(Command::Edit(Box::new(Definition { facts, ..Definition::clone(definition) })));
    }
}
