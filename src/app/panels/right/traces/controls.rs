//! The choice of traces, and the header of each.

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{Align, Button, FontId, Label, Layout, PopupCloseBehavior, RichText, Ui, vec2};

use super::sources::Sources;
use super::{applies, fitted, shown, toggle, traceable};
use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::controls::{maximise_button, method_picker, metric_picker};
use crate::app::state::layout::Pane;
use crate::app::state::traces::TraceKind;
use crate::app::state::viewer::Tab;
use crate::app::ui::theme;
use crate::app::ui::widgets::{self, note};
use crate::app::work::session::{Analyses, Run};
use crate::figure::drawing::legend;
use crate::figure::drawing::style::display_name;
use crate::run::Metric;
use crate::scenario::{Data, Stage};
use crate::text::percent;

pub fn options(ui: &mut Ui, screen: &Screen, run: &Run) {
    let choices = |ui: &mut Ui| {
        for kind in TraceKind::ALL.into_iter().filter(|kind| applies(*kind, screen, run)) {
            if ui.checkbox(&mut screen.has_trace(kind), kind.name()).clicked() {
                toggle(screen, kind);
            }
        }
        let mut averages = screen.viewer.averages_seeds;
        if averages || matches!(run.scenario.definition.data, Data::Simulated { .. }) {
            ui.separator();
            let response = ui.checkbox(&mut averages, format!("Average over {} seeds", Analyses::SEEDS));
            let response = response.on_hover_text("Simulate again with other noise, and show the mean sizes");
            screen.send_if(response.clicked(), ViewCommand::ToggleSeeds);
        }
    };
    let menu = MenuButton::new("Choose…")
        .config(MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside));
    menu.ui(ui, choices).0.on_hover_text("Choose the traces");
    if !shown(screen, run).iter().any(|kind| matches!(kind, TraceKind::Size(_))) {
        return;
    }
    let log = ui.add(Button::new("Log scale").selected(screen.settings.is_logarithmic));
    if log.on_hover_text("Show areas and radii on a logarithmic scale").clicked() {
        screen.configure(|settings| settings.is_logarithmic ^= true);
    }
}

pub fn header(ui: &mut Ui, screen: &Screen, run: &Run, sources: &Sources, kind: TraceKind) {
    let entries = sources.key(kind);
    let has_key_row = entries.len() > 1 || kind == TraceKind::Outputs;
    let maximise = |ui: &mut Ui| {
        if screen.viewer.is_presenting {
            choose_presented(ui, screen, run, kind);
        } else if screen.viewer.maximised.is_none() {
            maximise_button(
                ui,
                screen,
                Pane::Trace(kind),
                &format!("the {} trace", kind.name().to_lowercase()),
            );
        }
    };
    let first_row = |ui: &mut Ui| {
        ui.shrink_clip_rect(ui.max_rect().expand(2.0));
        subject(ui, screen, run, sources, kind);
        if matches!(kind, TraceKind::Size(_)) && sources.is_averaged() {
            ui.add(Label::new(note(format!("mean of {}", Analyses::SEEDS))).truncate());
        }
        // A key of one entry fits beside the title.
        if !has_key_row && ui.available_width() > 60.0 {
            key(ui, &entries);
        }
    };
    if kind == TraceKind::Outputs && sources.fitted.is_some() {
        widgets::split_row(ui, first_row, maximise);
        ui.add_space(2.0);
        return fitted::key(ui, &entries);
    }
    // The switches of the readings fill their first row.
    if kind == TraceKind::Outputs {
        ui.horizontal(first_row);
        ui.add_space(2.0);
        return widgets::split_row(ui, |ui| key(ui, &entries), maximise);
    }
    widgets::split_row(ui, first_row, maximise);
    if has_key_row {
        ui.horizontal(|ui| key(ui, &entries));
    }
    if kind == TraceKind::Loss {
        ui.horizontal(|ui| worst_frame(ui, screen, run, sources));
        ui.add_space(3.0);
    }
}

/// While presenting there is one trace, so it is swapped and not added to.
fn choose_presented(ui: &mut Ui, screen: &Screen, run: &Run, current: TraceKind) {
    if screen.viewer.maximised.is_none_or(|pane| pane == Pane::View) {
        let kinds = TraceKind::ALL.into_iter().filter(|kind| applies(*kind, screen, run));
        let chosen = widgets::picker(
            ui,
            "The trace to present",
            &current,
            kinds.map(|kind| (kind, kind.name().to_owned())),
        );
        screen.send_some(chosen.map(ViewCommand::PresentTrace));
    }
}

fn worst_frame(ui: &mut Ui, screen: &Screen, run: &Run, sources: &Sources) {
    let Some((k, share)) = sources.worst_loss().filter(|_| !sources.is_stale(TraceKind::Loss)) else {
        return;
    };
    let link = ui.link(RichText::new("Go to the worst frame").size(theme::SMALL));
    ui.add(Label::new(note(format!("+{} at k = {k}", percent(share)))).truncate());
    if link.on_hover_text("Show the reduction that added the most").clicked() {
        screen.send(ViewCommand::GoTo(k));
        screen.send(ViewCommand::ShowStage(Stage::Reduce));
        let is_out_of_view = screen.viewer.times.is_some_and(|times| !times.contains(run.time_axis.time(k)));
        screen.send_if(is_out_of_view, ViewCommand::FitTraces);
    }
}

/// What a trace is of, with the lists to choose that from.
fn subject(ui: &mut Ui, screen: &Screen, run: &Run, sources: &Sources, kind: TraceKind) {
    let (viewer, names) = (&screen.viewer, run.job.names());
    let title = |ui: &mut Ui, text: &str, hint: &str| {
        _ = ui.add(Label::new(RichText::new(text).font(theme::bold(12.5))).extend()).on_hover_text(hint)
    };
    ui.style_mut().override_font_id = Some(FontId::proportional(theme::SMALL));
    match kind {
        TraceKind::Size(Metric::Area) => {
            title(ui, "Area of", "The exact area of each set's shadow on two variables");
            area_pickers(ui, screen, &names.variables);
        }
        TraceKind::Size(metric) => {
            title(ui, metric.name(), "Half the width of the widest bounds in this group of variables")
        }
        TraceKind::Bounds => {
            title(ui, "Bounds on", "Each method's bounds on one variable");
            let variable = widgets::variable_picker(
                ui,
                "The variable to trace",
                sources.variable(),
                traceable(screen, run),
            );
            screen.send_some(variable.map(ViewCommand::TraceVariable));
        }
        TraceKind::Outputs => {
            title(ui, "Readings", "What was measured, against the band that the model allows");
            screen.send_some(
                column_picker(ui, "The output to trace", viewer.traced_output, &names.outputs)
                    .map(ViewCommand::TraceOutput),
            );
            sources.fitted.iter().for_each(|readings| fitted::arrangement_picker(ui, screen, run, readings));
            companions(ui, screen, run);
        }
        TraceKind::Residuals => {
            title(ui, "Residual", "A trend here suggests that the model lacks something");
            let snapshot =
                screen.session.analyses.identification.snapshot().filter(|_| viewer.tab == Tab::Identify);
            if snapshot.is_some_and(|snapshot| snapshot.patterns.get(viewer.traced_output) == Some(&true)) {
                let hint = "Each residual resembles the one before, so the model may miss something";
                ui.label(note("has a pattern").color(ui.visuals().warn_fg_color)).on_hover_text(hint);
            } else if snapshot.is_some() || viewer.tab != Tab::Identify {
                ui.add(Label::new(note(format!("from the {}", sources.readings.origin()))).truncate());
            }
        }
        TraceKind::Inputs => {
            title(ui, "Input", "What drives the model");
            screen.send_some(
                column_picker(ui, "The input to trace", viewer.traced_input, &names.inputs)
                    .map(ViewCommand::TraceInput),
            );
        }
        TraceKind::Loss => {
            title(ui, "Loss", "How much each frame's reduction added to the set");
            screen.send_some(
                metric_picker(ui, run, "The size whose loss is traced", viewer.loss_metric)
                    .map(ViewCommand::SetLossMetric),
            );
            screen.send_some(
                method_picker(ui, screen, "The method whose loss is traced", viewer.focus)
                    .map(ViewCommand::Focus),
            );
        }
    }
}

/// Choosing one variable of the area for the other swaps the two.
fn area_pickers(ui: &mut Ui, screen: &Screen, variables: &[String]) {
    for (slot, name) in ["First variable of the area", "Second variable of the area"].into_iter().enumerate()
    {
        let mut axes = screen.viewer.area_axes;
        if let Some(variable) = widgets::variable_picker(ui, name, axes[slot], variables) {
            axes[1 - slot] = if axes[1 - slot] == variable { axes[slot] } else { axes[1 - slot] };
            axes[slot] = variable;
            screen.send(ViewCommand::SetAreaAxes(axes));
        }
    }
}

/// A list of inputs or outputs, or just the name if there is no other.
fn column_picker(ui: &mut Ui, name: &str, current: usize, names: &[String]) -> Option<usize> {
    let [only] = names else { return widgets::variable_picker(ui, name, current, names) };
    ui.label(display_name(only));
    None
}

/// Switches for the traces that go with the readings.
fn companions(ui: &mut Ui, screen: &Screen, run: &Run) {
    let companions = [
        (TraceKind::Residuals, "Trace how far each reading is from what was expected"),
        (TraceKind::Inputs, "Trace the input too"),
    ];
    let is_alone = screen.viewer.is_presenting || matches!(screen.viewer.maximised, Some(Pane::Trace(_)));
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        for (kind, hint) in
            companions.into_iter().rev().filter(|(kind, _)| !is_alone && applies(*kind, screen, run))
        {
            // A switch that would cover the output's name is left to the list of traces.
            let font = FontId::proportional(theme::SMALL);
            let name = ui.painter().layout_no_wrap(kind.name().to_owned(), font, ui.visuals().text_color());
            if name.size().x + 2.0 * ui.spacing().button_padding.x > ui.available_width() {
                break;
            }
            let switch = ui.add(Button::new(kind.name()).selected(screen.has_trace(kind)));
            if switch
                .accessible_name(format!("Show the {}", kind.name().to_lowercase()))
                .on_hover_text(hint)
                .clicked()
            {
                toggle(screen, kind);
            }
        }
    });
}

pub fn key(ui: &mut Ui, entries: &[legend::Entry]) {
    for (label, look) in entries {
        widgets::swatch(ui, look);
        ui.add(Label::new(note(label)).truncate());
        ui.add_space(3.0);
    }
}

/// A key whose entries each take a row, since their names are long.
pub fn key_in_rows(ui: &mut Ui, entries: &[legend::Entry]) {
    if entries.is_empty() {
        return;
    }
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = vec2(4.0, 0.0);
        ui.spacing_mut().interact_size.y = 16.0;
        entries.chunks(1).for_each(|entry| _ = ui.horizontal(|ui| key(ui, entry)));
    });
}
