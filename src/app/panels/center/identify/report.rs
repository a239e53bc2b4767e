//! Below the boxes: the buttons of the search, how far it has come, and what it has found.

use eframe::egui::{Button, Label, RichText, ScrollArea, Ui, vec2};

use super::{table, wording};
use crate::app::command::{Analysis, Command};
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::advice;
use crate::app::state::purpose::{Export, FilePurpose, Image};
use crate::app::ui::theme;
use crate::app::ui::widgets::{self, note};
use crate::app::work::session::{Run, Snapshot};
use crate::export::results::Format;
use crate::figure::views::paving;
use crate::identify::{Findings, SearchStatus};
use crate::run::Job;
use crate::text::percent;

/// The margins, the buttons, the table's heading and a remark.
const FIXED_HEIGHT: f32 = 96.0;

/// The room that it needs. That does not depend on the findings, so that the picture above it keeps still.
pub fn height(job: &Job) -> f32 {
    FIXED_HEIGHT + table::ROW_HEIGHT * paving::unknowns(job).len().max(2) as f32
}

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run) {
    let snapshot = screen.session.analyses.identification.snapshot();
    let findings = snapshot.map(|snapshot| &snapshot.findings);
    ui.spacing_mut().item_spacing.y = 4.0;
    widgets::split_row(ui, |ui| progress(ui, screen, findings), |ui| uses(ui, screen, run, findings));
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
        widgets::dim_if_stale(ui, "identified", screen.session.is_stale());
        if screen.session.analyses.identification.is_empty() {
            return nothing_fits(ui, screen, run);
        }
        // It comes first, since a long table would push it out of sight.
        if let Some(doubt) = snapshot.and_then(|snapshot| wording::doubt(run, snapshot)) {
            widgets::problem(ui, doubt);
        }
        table::show(ui, run, snapshot);
        if let Some(snapshot) = snapshot.filter(|_| !screen.session.is_identifying()) {
            remarks(ui, screen, run, snapshot);
        }
    });
}

pub fn progress(ui: &mut Ui, screen: &Screen, findings: Option<&Findings>) {
    let (is_running, status) = (screen.session.is_identifying(), findings.map(|findings| findings.status));
    let (button, hint, analysis) = match status {
        _ if is_running => {
            (Button::new("Stop"), "Pause the search. Its bounds stay valid", Analysis::StopSearch)
        }
        None => (widgets::primary(ui, "Start"), "Search for everything that fits the data", Analysis::Search),
        Some(SearchStatus::Converged) => {
            (Button::new("Go on"), "Search on, for a finer picture", Analysis::Search)
        }
        Some(_) => (widgets::primary(ui, "Go on"), "Search on from here", Analysis::Search),
    };
    if status != Some(SearchStatus::Empty) {
        let response = ui.add_enabled(screen.session.error.is_none(), button.min_size(vec2(64.0, 24.0)));
        let response = response.on_hover_text(hint).on_disabled_hover_text("Correct the scenario first");
        screen.send_if(response.clicked(), analysis);
    }
    let (word, color) = match status {
        Some(SearchStatus::Empty) => ("Nothing fits", ui.visuals().error_fg_color),
        _ if is_running => ("Searching", ui.visuals().text_color()),
        Some(SearchStatus::Converged) => ("Converged", ui.visuals().text_color()),
        Some(_) => ("Stopped", ui.visuals().text_color()),
        None => {
            ui.add(
                Label::new(note("Splits the prior into boxes, and drops each one that the data rules out."))
                    .truncate(),
            );
            return;
        }
    };
    ui.label(widgets::strong(word).color(color));
    let search = &screen.session.analyses.identification;
    if let Some(snapshot) = search.snapshot() {
        ui.add(Label::new(note(wording::progress(snapshot, search.time()))).truncate());
    }
}

/// What can be done with the findings.
fn uses(ui: &mut Ui, screen: &Screen, run: &Run, findings: Option<&Findings>) {
    let Some(findings) = findings.filter(|findings| !findings.boxes.is_empty()) else { return };
    let exports = [
        ("Bounds as CSV…", Export::Identified(Format::Csv)),
        ("Bounds, boxes and fits as JSON…", Export::Identified(Format::Json)),
        ("Picture as SVG…", Export::View(Image::Svg)),
        ("Picture as PNG…", Export::View(Image::Png)),
    ];
    let menu = ui.menu_button("Export…", |ui| {
        ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Extend);
        for (label, export) in exports {
            screen.send_if(ui.button(label).clicked(), Command::ChooseFile(FilePurpose::Export(export)));
        }
    });
    menu.response.on_hover_text("Write the bounds or the picture to a file");
    let prior = findings.as_prior(&run.loaded()).filter(|_| !screen.session.is_stale());
    let response = ui
        .add_enabled(prior.is_some(), Button::new("Use as prior"))
        .on_hover_text(
            "Cut the scenario's prior sets down to these bounds, so that the methods start from them",
        )
        .on_disabled_hover_text("The bounds are no narrower than the prior");
    screen.send_if(response.clicked(), Command::AdoptBounds);
    let again = ui.add_enabled(screen.session.error.is_none(), Button::new("Start over"));
    screen
        .send_if(again.on_hover_text("Search again from the whole prior").clicked(), Analysis::RestartSearch);
}

fn remarks(ui: &mut Ui, screen: &Screen, run: &Run, snapshot: &Snapshot) {
    let findings = &snapshot.findings;
    let regions = wording::regions(&run.job, snapshot);
    regions.iter().for_each(|regions| _ = ui.label(RichText::new(regions).size(theme::SMALL)));
    findings.notes.iter().for_each(|note| widgets::warning(ui, note));
    let remark = match &findings.best {
        Some(_) if findings.fits.is_empty() => {
            ui.horizontal_wrapped(|ui| advice::noise(ui, screen, run));
            return;
        }
        _ if regions.is_some() || !findings.notes.is_empty() => return,
        Some(best) if findings.status == SearchStatus::Converged => {
            format!("The best fit needs {} of the noise bounds.", percent(best.factor))
        }
        _ => "Nothing that fits is lost by stopping. Going on can only narrow the bounds.".to_owned(),
    };
    ui.label(note(remark));
}

fn nothing_fits(ui: &mut Ui, screen: &Screen, run: &Run) {
    ui.label(RichText::new(
        "Every box was ruled out, which proves that the model, a prior or a noise bound is wrong.",
    ));
    if screen.session.is_identifying() {
        ui.label(note("Looking for the smallest factor on the noise that fits…"));
    } else {
        ui.horizontal_wrapped(|ui| advice::noise(ui, screen, run));
    }
    if screen.session.analyses.identification.findings().is_some_and(|findings| findings.best.is_some()) {
        ui.label(note(
            "The readings that the nearest point misses are red. A trend in them points to the model.",
        ));
    }
}
