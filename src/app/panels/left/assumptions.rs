//! What a search assumes: the kind of errors, the priors, and the experiments that it uses.

use eframe::egui::Ui;

use crate::app::command::{Analysis, Command};
use crate::app::editor::{errors, experiments, sets};
use crate::app::panels::screen::Screen;
use crate::app::ui::widgets::{self, strong};
use crate::scenario::Definition;

/// The scenario's `faults` come below the numbers, which then keep still while a slip is typed.
pub fn show(ui: &mut Ui, screen: &Screen, faults: impl FnOnce(&mut Ui)) {
    let original = screen.document.definition();
    let mut definition = Definition::clone(original);
    // An edit would replace text that the user is still writing.
    let is_editable = screen.document.syntax_error().is_none();
    ui.add_enabled_ui(is_editable, |ui| {
        ui.spacing_mut().item_spacing.y = 5.0;
        let heading = |ui: &mut Ui| ui.label(strong("Errors")).on_hover_text(errors::HINT);
        widgets::split_row(ui, heading, |ui| errors::kind(ui, &mut definition.errors));
        errors::details(ui, &mut definition);
        errors::sizes(ui, &mut definition);
        ui.add_space(8.0);
        ui.label(strong("Priors")).on_hover_text("Where the search looks. Nothing outside them is tried");
        sets::priors(ui, &mut definition);
    });
    faults(ui);
    ui.add_enabled_ui(is_editable, |ui| {
        ui.spacing_mut().item_spacing.y = 5.0;
        experiments::show(ui, screen.session, &mut definition);
    });
    if definition != **original {
        // These controls ask what a result would be under other assumptions, so a search that was made follows them.
        let session = screen.session;
        screen.send(Command::Edit(Box::new(definition)));
        screen.send_if(
            session.is_identifying() || session.analyses.identification.findings().is_some(),
            Analysis::Search,
        );
    }
}
