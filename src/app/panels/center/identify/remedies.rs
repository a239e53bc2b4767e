//! Where nothing fits: the three ways on, each with its figure.

use eframe::egui::{Button, Label, Ui};

use crate::app::command::{Analysis, Command};
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::advice;
use crate::app::ui::widgets::{self, note};
use crate::app::work::session::{Run, Snapshot};
use crate::identify::Findings;
use crate::problem::Errors;
use crate::scenario::Definition;
use crate::text::count;

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run, snapshot: &Snapshot) {
    let findings = &snapshot.findings;
    if run.job.problem.errors.is_least_squares() {
        return findings.notes.iter().for_each(|note| widgets::problem(ui, note));
    }
    ui.label("Every box was ruled out, which proves that the model, a prior or a noise bound is wrong.");
    if screen.session.is_identifying() {
        ui.label(note("Looking for what would let something fit…"));
        return;
    }
    ui.horizontal_wrapped(|ui| advice::noise(ui, screen, run));
    other_errors(ui, screen, findings);
    match &snapshot.remarks.pattern {
        Some(_) => {
            widgets::warning(ui, "The residuals follow a pattern, so suspect the model before the noise")
        }
        None if findings.best.is_some() => {
            _ = ui.label(note("The readings that the nearest point misses are red."))
        }
        None => {}
    }
}

fn other_errors(ui: &mut Ui, screen: &Screen, findings: &Findings) {
    let Some(remedies) = &findings.remedies else { return };
    if let Some(readings) = &remedies.outliers {
        offer(
            ui,
            screen,
            format!("Or something fits without {}.", findings.places(readings)),
            (format!("Allow {}", count(readings.len(), "outlier")), Errors::Outliers(readings.len())),
            "Let this many readings be anything, the fewest that were found to do. The search decides which, and \
            the bounds stay guaranteed",
        );
    }
    if let Some(deviation) = remedies.deviation {
        offer(
            ui,
            screen,
            format!("Or assume no bound: the standard deviation is {}.", findings.noise_at(deviation)),
            ("Use least squares".to_owned(), Errors::LEAST_SQUARES),
            "Take the errors to be independent and normal, and find 95% intervals in the place of guaranteed bounds",
        );
    }
}

fn offer(ui: &mut Ui, screen: &Screen, finding: String, (label, errors): (String, Errors), hint: &str) {
    ui.horizontal_wrapped(|ui| {
        ui.add(Label::new(finding).wrap());
        // The edit would replace text that the user is still writing.
        if ui.add_enabled(screen.session.error.is_none(), Button::new(label)).on_hover_text(hint).clicked() {
            let definition = Definition { errors, ..Definition::clone(screen.document.definition()) };
            screen.send(Command::Edit(Box::new(definition)));
            screen.send(Analysis::Search);
        }
    });
}
