//! Below the boxes: the buttons of the search, how far it has come, and what it has found.

use eframe::egui::{Button, FontId, Label, RichText, ScrollArea, Ui, vec2};

use super::table::{self, Table};
use super::{remedies, wording};
use crate::app::command::{Analysis, Command};
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::advice;
use crate::app::state::purpose::{Export, FilePurpose, Image};
use crate::app::ui::theme;
use crate::app::ui::widgets::{self, note};
use crate::app::work::session::{PinnedSearch, Run, Snapshot};
use crate::export::estimates::Estimates;
use crate::export::results::Format;
use crate::export::wording::{best_fit, best_fit_in_short, claim, errors_title};
use crate::identify::{Findings, SearchStatus};
use crate::text::excerpt;

/// The margins, the buttons, the table's heading and two remarks.
const FIXED_HEIGHT: f32 = 118.0;
/// A table with more rows would push the remarks out of sight, so they come before it.
const MOST_ROWS_ABOVE_REMARKS: usize = 6;

/// The room that it needs. That does not depend on the findings, so that the picture above it keeps still.
pub fn height(run: &Run) -> f32 {
    FIXED_HEIGHT + table::ROW_HEIGHT * run.priors().rows.len().max(3) as f32
}

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run) {
    let snapshot = screen.session.analyses.identification.snapshot().map(|snapshot| &**snapshot);
    let findings = snapshot.map(|snapshot| &snapshot.findings);
    ui.spacing_mut().item_spacing.y = 4.0;
    widgets::split_row(ui, |ui| progress(ui, screen, findings), |ui| uses(ui, screen, run, snapshot));
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
        widgets::dim_if_stale(ui, "identified", screen.session.is_stale());
        match (snapshot, findings.and_then(Findings::objection)) {
            (_, Some(objection)) => widgets::problem(ui, widgets::sentence(objection)),
            (Some(snapshot), _) if snapshot.findings.boxes.is_empty() => {
                remedies::show(ui, screen, run, snapshot)
            }
            _ => results(ui, screen, run, snapshot),
        }
    });
}

fn results(ui: &mut Ui, screen: &Screen, run: &Run, snapshot: Option<&Snapshot>) {
    let (doubt, pinned) =
        (snapshot.and_then(|snapshot| wording::doubt(run, snapshot)), screen.session.other_search());
    let table = Table {
        estimates: snapshot.map_or(run.priors(), |snapshot| &snapshot.estimates),
        stretches: snapshot.map_or(&[], |snapshot| &snapshot.stretches),
        pinned: pinned.map(|pinned| &pinned.snapshot.estimates),
        is_in_doubt: doubt.is_some(),
    };
    doubt.into_iter().for_each(|doubt| widgets::problem(ui, doubt));
    // What a search says of itself changes from moment to moment until it has converged.
    let settled = snapshot.filter(|snapshot| {
        !screen.session.is_identifying() || snapshot.findings.status == SearchStatus::Converged
    });
    let is_long = table.estimates.rows.len() > MOST_ROWS_ABOVE_REMARKS;
    settled.filter(|_| is_long).into_iter().for_each(|snapshot| warnings(ui, screen, run, snapshot));
    table.show(ui);
    settled.filter(|_| !is_long).into_iter().for_each(|snapshot| warnings(ui, screen, run, snapshot));
    pinned.into_iter().for_each(|pinned| _ = ui.label(note(describe(pinned))));
    settled
        .and_then(|snapshot| best_fit(&snapshot.findings))
        .into_iter()
        .for_each(|best| _ = ui.label(note(best)));
    if doubt.is_none() {
        ui.label(note(claim(run.job.problem.errors)));
    }
}

fn describe(PinnedSearch { title, snapshot, .. }: &PinnedSearch) -> String {
    let best = best_fit_in_short(&snapshot.findings).map(|best| format!(" Its best fit needs {best}."));
    format!(
        "Pinned: {}, with {}.{}",
        excerpt(title),
        errors_title(snapshot.estimates.errors),
        best.unwrap_or_default()
    )
}

pub fn progress(ui: &mut Ui, screen: &Screen, findings: Option<&Findings>) {
    let (is_running, status) = (screen.session.is_identifying(), findings.map(|findings| findings.status));
    if findings.is_some_and(|findings| findings.objection().is_some()) {
        ui.label(widgets::strong("No search").color(ui.visuals().error_fg_color));
        return;
    }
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
        Some(SearchStatus::Converged) => ("Converged", ui.visuals().text_color()),
        _ if is_running => ("Searching", ui.visuals().text_color()),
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
        let [share, effort] = wording::progress(snapshot, search.time());
        let full = format!("{share} ({effort})");
        let width =
            ui.painter().layout_no_wrap(full.clone(), FontId::proportional(theme::SMALL), color).size().x;
        let text = match status {
            Some(SearchStatus::Converged) if is_running => "Refining the picture…",
            _ if width > ui.available_width() => &share,
            _ => &full,
        };
        ui.add(Label::new(note(text)).truncate().show_tooltip_when_elided(false)).on_hover_text(&full);
    }
}

/// What can be done with the findings.
fn uses(ui: &mut Ui, screen: &Screen, run: &Run, snapshot: Option<&Snapshot>) {
    let has_bounds = |snapshot: &&Snapshot| snapshot.estimates.rows.iter().any(|row| row.bounds.is_some());
    let (snapshot, is_pinned) = (snapshot.filter(has_bounds), screen.session.pinned_search.is_some());
    snapshot.into_iter().for_each(|snapshot| exports(ui, screen, &snapshot.estimates));
    if snapshot.is_some() {
        let report = ui.add_enabled(screen.session.error.is_none(), Button::new("Report…"));
        let hint = "Write one HTML page with the model, the assumptions, this table and the figures";
        let report = report.on_hover_text(hint).on_disabled_hover_text("Correct the scenario first");
        screen.send_if(report.clicked(), Command::ChooseFile(FilePurpose::Export(Export::Report)));
    }
    if snapshot.is_some() || is_pinned {
        let hint = if is_pinned {
            "Let the pinned result go"
        } else {
            "Keep this result, then change the model or the kind of errors to compare"
        };
        let pin = ui.add(Button::new("Pin").selected(is_pinned)).on_hover_text(hint);
        screen.send_if(pin.clicked(), Analysis::ToggleSearchPin);
    }
    let Some(snapshot) = snapshot else { return };
    // An interval of least squares may miss the truth, which a prior must not.
    if !run.job.problem.errors.is_least_squares() && snapshot.findings.as_prior(&run.loaded()).is_some() {
        let response = ui
            .add_enabled(!screen.session.is_stale(), Button::new("Use as prior"))
            .on_hover_text(
                "Cut the scenario's prior sets down to these bounds, so that the methods start from them",
            )
            .on_disabled_hover_text("These bounds are out of date");
        screen.send_if(response.clicked(), Command::AdoptBounds);
    }
    let again = ui.add_enabled(screen.session.error.is_none(), Button::new("Start over"));
    screen
        .send_if(again.on_hover_text("Search again from the whole prior").clicked(), Analysis::RestartSearch);
}

fn exports(ui: &mut Ui, screen: &Screen, estimates: &Estimates) {
    let files = [
        ("Bounds as CSV…", "The table, with every digit", Export::Identified(Format::Csv)),
        ("Bounds, boxes and fits as JSON…", "All that was found", Export::Identified(Format::Json)),
        ("Picture as SVG…", "The picture on show, with its text as text", Export::View(Image::Svg)),
        ("Picture as PNG…", "The picture on show", Export::View(Image::Png)),
    ];
    let copies = [("Markdown", Estimates::markdown as fn(&Estimates) -> String), ("LaTeX", Estimates::latex)];
    let menu = ui.menu_button("Export…", |ui| {
        ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Extend);
        for (label, hint, export) in files {
            let item = ui.button(label).on_hover_text(hint);
            screen.send_if(item.clicked(), Command::ChooseFile(FilePurpose::Export(export)));
        }
        ui.separator();
        for (language, write) in copies {
            let item = ui.button(format!("Copy the table as {language}"));
            if item.on_hover_text("The best fits and the bounds, with what they rest on").clicked() {
                ui.ctx().copy_text(write(estimates));
            }
        }
    });
    menu.response.on_hover_text("Write the bounds or the picture to a file, or copy the table");
}

fn warnings(ui: &mut Ui, screen: &Screen, run: &Run, Snapshot { findings, remarks, .. }: &Snapshot) {
    remarks.regions.iter().for_each(|regions| _ = ui.label(RichText::new(regions).size(theme::SMALL)));
    remarks.pattern.iter().chain(&findings.notes).for_each(|note| widgets::warning(ui, note));
    if findings.best.is_some() && findings.fits.is_empty() && run.has_hard_bounds() {
        ui.horizontal_wrapped(|ui| advice::noise(ui, screen, run));
    }
}
