//! The limits, and the tools that show what they cost.

use eframe::egui::{Button, DragValue, Slider, SliderClamping, Ui, vec2};

use crate::app::Screen;
use crate::app::command::{Analysis, Command, ViewCommand};
use crate::app::settings::TraceKind;
use crate::app::viewer::Tab;
use crate::app::widgets::{self, note, strong};
use crate::run::exact;
use crate::scenario::limits::{MOST_CONSTRAINTS, MOST_GENERATORS};
use crate::sets::reduction::{Reduction, ReductionMethod};
use crate::text::count;

pub fn show(ui: &mut Ui, screen: &Screen) {
    let definition = screen.document.definition();
    let mut limits = definition.reduction;
    controls(ui, &mut limits, definition.dimension());
    screen.send_if(limits != definition.reduction, Command::SetLimits(limits));
    ui.add_enabled_ui(screen.session.run().is_some(), |ui| tools(ui, screen));
}

/// The two sliders and the method. Neither slider can go where the other leaves no room.
pub fn controls(ui: &mut Ui, limits: &mut Reduction, dimension: usize) {
    let method = |ui: &mut Ui| {
        let choices = ReductionMethod::ALL.map(|method| (method, method.name()));
        let name = format!(
            "How generators are reduced. {}: {}",
            limits.method.name(),
            limits.method.summary().to_lowercase()
        );
        limits.method = widgets::picker(ui, &name, &limits.method, choices).unwrap_or(limits.method);
    };
    widgets::split_row(ui, |ui| ui.label(strong("Reduction")), method);

    let least = dimension.saturating_add(limits.constraints).min(MOST_GENERATORS);
    let hint = "The most generators that a set may keep. More is tighter and slower.";
    slider(
        ui,
        "Generators",
        hint,
        &mut limits.generators,
        least..=MOST_GENERATORS,
        dimension..=(8 * dimension + 24).min(MOST_GENERATORS),
    );
    let most = limits.generators.saturating_sub(dimension).min(MOST_CONSTRAINTS);
    let hint = "The most constraints that a set may keep. Each remembers the cut of one reading.";
    slider(ui, "Constraints", hint, &mut limits.constraints, 0..=most, 0..=3 * dimension + 12);
    if limits.generators <= dimension.saturating_add(limits.constraints) {
        ui.label(note(format!(
            "At the edge: a set needs a generator for each of its {} and {}.",
            count(dimension, "variable"),
            count(limits.constraints, "constraint")
        )));
    }
}

/// The track keeps its scale while the allowed part of it changes. The number can go beyond it.
fn slider(
    ui: &mut Ui,
    name: &str,
    hint: &str,
    value: &mut usize,
    allowed: std::ops::RangeInclusive<usize>,
    track: std::ops::RangeInclusive<usize>,
) {
    let mut wanted = *value;
    ui.horizontal(|ui| {
        ui.allocate_ui(vec2(74.0, 20.0), |ui| {
            ui.set_min_width(74.0);
            ui.label(name).on_hover_text(hint);
        });
        ui.spacing_mut().slider_width = ui.available_width() - 50.0;
        ui.spacing_mut().interact_size = vec2(44.0, 20.0);
        let slider = Slider::new(&mut wanted, track)
            .show_value(false)
            .clamping(SliderClamping::Edits)
            .smart_aim(false);
        ui.add(slider).accessible_name(name).on_hover_text(hint);
        let number = DragValue::new(&mut wanted).speed(0.2).update_while_editing(false);
        ui.add(number).accessible_name(format!("{name} limit")).on_hover_text("Click to type a number");
    });
    if wanted != *value {
        *value = wanted.min(*allowed.end()).max(*allowed.start());
    }
}

fn tools(ui: &mut Ui, screen: &Screen) {
    let (analyses, k) = (&screen.session.analyses, screen.viewer.k);
    let size = vec2((ui.available_width() - ui.spacing().item_spacing.x) / 2.0, 24.0);
    let button = |ui: &mut Ui, label: &str, is_on: bool, hint: &str| {
        ui.add_sized(size, Button::new(label).selected(is_on)).on_hover_text(hint)
    };
    ui.horizontal(|ui| {
        let hint = "Keep this run as a dashed ghost, then change something to compare";
        screen.send_if(
            button(ui, "Pin this run", screen.session.pinned.is_some(), hint).clicked(),
            Analysis::TogglePin,
        );
        let hint = "Trace how much each frame's reduction adds";
        if button(ui, "Trace the loss", screen.settings.traces.contains(&TraceKind::Loss), hint).clicked() {
            super::traces::toggle(screen, TraceKind::Loss);
        }
    });
    ui.horizontal(|ui| {
        let hint = "Run a grid of limits, to find the smallest that lose little";
        screen.send_if(button(ui, "Sweep limits", false, hint).clicked(), ViewCommand::ShowTab(Tab::Sweep));
        let obstacle = screen.session.run().and_then(|run| exact::reach(&run.job).err());
        let is_shown = analyses.exact_limit(k).is_some();
        let hint = "Draw this frame's set with no reduction at all. No method can be tighter.";
        let response =
            ui.add_enabled_ui(obstacle.is_none(), |ui| button(ui, "Exact limit", is_shown, hint)).inner;
        let analysis = if is_shown { Analysis::DropExactLimit } else { Analysis::FindExactLimit };
        screen.send_if(response.on_disabled_hover_text(obstacle.unwrap_or_default()).clicked(), analysis);
    });
    if let Some(pinned) = &screen.session.pinned {
        let Reduction { generators, constraints, method } = pinned.job.scenario.settings.limits;
        ui.label(note(format!(
            "Pinned, dashed: {}, {}, {}",
            count(generators, "generator"),
            count(constraints, "constraint"),
            method.name()
        )));
    }
    match (analyses.exact.running(), analyses.exact.last()) {
        (Some((_, fraction)), _) => screen
            .send_if(widgets::cancellable(ui, "Exact limit progress", fraction), Analysis::DropExactLimit),
        (None, Some((frame, Err(cause)))) if *frame == k => widgets::problem(ui, cause),
        (None, Some((frame, Ok(_)))) if *frame != k => {
            screen.send_if(
                ui.link(format!("Back to the exact limit at k = {frame}")).clicked(),
                ViewCommand::GoTo(*frame),
            );
        }
        _ => {}
    }
}
