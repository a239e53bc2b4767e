//! The controls of the reduction limits, which the sidebar and the form share.

use eframe::egui::{DragValue, Slider, SliderClamping, Ui, vec2};

use super::widgets::{self, note, strong};
use crate::scenario::limits::{MOST_CONSTRAINTS, MOST_GENERATORS};
use crate::sets::reduction::{Reduction, ReductionMethod};
use crate::text::count;

/// The two sliders and the method. Neither slider can go where the other leaves no room.
pub fn controls(ui: &mut Ui, limits: &mut Reduction, dimension: usize) {
    let method = |ui: &mut Ui| {
        let choices =
            ReductionMethod::ALL.map(|method| (method, method.name().to_owned(), method.explanation()));
        let chosen = widgets::explained_picker(ui, "How generators are reduced", &limits.method, choices);
        limits.method = chosen.unwrap_or(limits.method);
    };
    widgets::split_row(ui, |ui| ui.label(strong("Reduction")), method);
    ui.label(note(limits.method.summary())).on_hover_text(limits.method.explanation());

    let least = dimension.saturating_add(limits.constraints).min(MOST_GENERATORS);
    let hint = "The most generators that a set may keep. More is slower, and usually tighter.";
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
