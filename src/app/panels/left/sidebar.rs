//! The scenario, with the methods and the limits, or in Identify with what the search assumes.

use eframe::egui::{
    Align, Checkbox, CollapsingHeader, ComboBox, Label, Layout, RichText, ScrollArea, Sense, TextWrapMode,
    Ui, vec2,
};

use super::{assumptions, reduction};
use crate::app::command::{Command, ViewCommand};
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::lesson;
use crate::app::panels::shared::standings::{is_tie, measure, ranking, size_of};
use crate::app::state::gallery::gallery;
use crate::app::state::purpose::{Destination, FilePurpose, Page};
use crate::app::state::viewer::Tab;
use crate::app::ui::theme;
use crate::app::ui::widgets::{self, note, strong};
use crate::estimator::Method;
use crate::text::{count, short};

/// In a lower window the equations would push the controls out of sight, so they start folded.
const TALL: f32 = 840.0;

pub fn show(ui: &mut Ui, screen: &Screen) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        scenario(ui, screen);
        if screen.viewer.tab == Tab::Identify {
            ui.add_space(6.0);
            return assumptions::show(ui, screen, |ui| faults(ui, screen));
        }
        faults(ui, screen);
        methods(ui, screen);
        reduction::show(ui, screen);
    });
}

fn scenario(ui: &mut Ui, screen: &Screen) {
    let edit = |ui: &mut Ui| {
        let response = ui.button("Edit scenario").on_hover_text("Change the model, its bounds or its data");
        screen.send_if(response.clicked(), ViewCommand::ToggleEditor);
    };
    widgets::split_row(ui, |ui| lesson::heading(ui, screen), edit);
    let picker = ComboBox::from_id_salt("scenario")
        .selected_text(screen.document.title())
        .width(ui.available_width())
        .truncate()
        .icon(widgets::chevron);
    let list = |ui: &mut Ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        ui.spacing_mut().item_spacing.y = 2.0;
        for (number, (name, title)) in gallery().iter().enumerate() {
            let response = ui.selectable_label(
                screen.document.builtin() == Some(name),
                format!("{}. {title}", number + 1),
            );
            screen.send_if(response.clicked(), Command::Leave(Destination::Builtin(name)));
        }
        ui.separator();
        screen.send_if(
            ui.selectable_label(false, "Open a file…").clicked(),
            Command::ChooseFile(FilePurpose::Open),
        );
    };
    picker
        .show_ui(ui, list)
        .response
        .accessible_name("Choose a scenario")
        .on_hover_text("The gallery, in the order of a course");

    lesson::show(ui, screen, ui.content_rect().height() >= TALL);
}

fn faults(ui: &mut Ui, screen: &Screen) {
    if let Some(error) = &screen.session.error {
        widgets::problem(ui, error.to_string());
    }
    for warning in screen.session.run().iter().flat_map(|run| run.warnings.iter()) {
        widgets::warning(ui, warning);
    }
}

fn methods(ui: &mut Ui, screen: &Screen) {
    let run = screen.session.run();
    let k = screen.k();
    let scene = screen.session.scene();
    let heading = |ui: &mut Ui| {
        if let Some((name, meaning)) = scene.map(measure) {
            ui.label(note(format!("{name} at k = {k}"))).on_hover_text(format!("Each set's {meaning}"));
        }
    };
    let title = |ui: &mut Ui| {
        ui.label(strong("Methods"));
        let link = ui.link(RichText::new("Glossary").size(theme::SMALL)).accessible_name("Open the glossary");
        let hint = "CZ stands for constrained zonotope. The glossary explains each method and each word";
        screen.send_if(link.on_hover_text(hint).clicked(), Command::Open(Page::Glossary));
    };
    widgets::split_row(ui, title, heading);
    // A set that has lost the truth is small for the wrong reason.
    let has_lost_truth = |method: Method| {
        run.and_then(|run| run.track(method)?.history().verdict.first_miss).is_some_and(|first| first <= k)
    };
    let ranks = scene.map(ranking).unwrap_or_default();
    let tightest = ranks.iter().find(|(method, _)| !has_lost_truth(*method)).filter(|_| ranks.len() > 1);
    let is_tightest = |method: Method, size: f64| {
        method.is_guaranteed()
            && !has_lost_truth(method)
            && tightest.is_some_and(|(_, least)| is_tie(*least, size))
    };
    let is_linear = run.is_none_or(|run| run.job.system().is_linear());
    let rows = |ui: &mut Ui, methods: &[Method]| {
        for &method in methods {
            let size = scene.and_then(|scene| size_of(scene, method));
            let stop =
                run.and_then(|run| run.track(method)?.history().stop().cloned()).filter(|stop| stop.k <= k);
            let value = |ui: &mut Ui| match (size, stop) {
                (Some(size), _) if is_tightest(method, size) => {
                    _ = ui
                        .label(RichText::new(short(size)).font(theme::bold(theme::SMALL)))
                        .on_hover_text("The tightest in this frame");
                }
                (Some(size), _) if has_lost_truth(method) => {
                    let size = note(short(size)).color(ui.visuals().error_fg_color);
                    ui.label(size).on_hover_text("The truth has left this method's set");
                }
                (Some(size), _) => _ = ui.label(note(short(size))),
                (None, Some(stop)) => {
                    _ = ui
                        .label(note("stopped").color(ui.visuals().error_fg_color))
                        .on_hover_text(widgets::sentence(&stop.reason))
                }
                (None, None) => {}
            };
            let value = |ui: &mut Ui| {
                widgets::dim_if_stale(ui, "methods", screen.session.is_stale());
                value(ui)
            };
            let skipped = run.map_or(0, |run| run.skip_count(method, k));
            method_row(ui, screen, method, is_linear, skipped, value);
        }
    };
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 5.0;
        rows(ui, Method::ALL);
        // A method that is shown is never folded away.
        if Method::OPTIONAL.iter().any(|method| screen.viewer.methods.contains(method)) {
            return rows(ui, Method::OPTIONAL);
        }
        ui.spacing_mut().interact_size.y = 16.0;
        CollapsingHeader::new(note("More methods")).show_unindented(ui, |ui| rows(ui, Method::OPTIONAL));
    });
}

fn method_row(
    ui: &mut Ui,
    screen: &Screen,
    method: Method,
    is_linear: bool,
    skipped: usize,
    value: impl FnOnce(&mut Ui),
) {
    const VALUE_WIDTH: f32 = 52.0;
    let is_shown = screen.viewer.methods.contains(&method);
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.spacing_mut().interact_size = vec2(16.0, 16.0);
        let description = method.description();
        let paper_name = method
            .paper_name(is_linear)
            .map_or_else(String::new, |name| format!(" Rego et al. (2022) call it {name}."));
        let summary = format!("{}\n{}{paper_name}", description.name, description.summary);
        let toggled = ui
            .add(Checkbox::without_text(&mut is_shown.clone()))
            .accessible_name(format!("Show {}", method.description().short_name));
        widgets::swatch(ui, &screen.palette.look(method));
        let text = RichText::new(description.short_name).size(12.5);
        let label = ui.vertical(|ui| {
            ui.set_width(ui.available_width() - VALUE_WIDTH);
            let label =
                ui.add(Label::new(if is_shown { text } else { text.weak() }).wrap().sense(Sense::CLICK));
            if skipped > 0 {
                ui.label(note(count(skipped, "skipped frame")).color(ui.visuals().warn_fg_color));
            }
            label
        });
        let is_clicked =
            toggled.on_hover_text(&summary).clicked() | label.inner.on_hover_text(summary).clicked();
        screen.send_if(is_clicked, ViewCommand::ToggleMethod(method));
        ui.with_layout(Layout::right_to_left(Align::Min), value);
    });
}
