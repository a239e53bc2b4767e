//! The names of the states, parameters, inputs and outputs.

use eframe::egui::{Ui, vec2};

use super::Form;
use super::fields::{self, LABEL_WIDTH, ROW_HEIGHT};
use crate::scenario::Definition;
use crate::scenario::edit::Group;

/// Each group's field, its heading, the word for one member, its meaning and its least size.
const GROUPS: [(Group, &str, &str, &str, &str, usize); 4] = [
    (Group::States, "states", "States", "state", "What changes from frame to frame", 1),
    (Group::Parameters, "parameters", "Parameters", "parameter", "Unknown constants, to be estimated", 0),
    (Group::Inputs, "inputs", "Inputs", "input", "Known signals that drive the system", 0),
    (Group::Outputs, "outputs", "Outputs", "output", "What is measured", 1),
];

pub fn show(ui: &mut Ui, form: &Form, definition: &mut Definition) {
    for (group, field, heading, noun, meaning, least) in GROUPS {
        let names = definition.names_of(group);
        ui.horizontal_top(|ui| {
            fields::label(ui, heading).on_hover_text(meaning);
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing = vec2(2.0, 4.0);
                for (i, name) in names.iter().enumerate() {
                    ui.allocate_ui(vec2(LABEL_WIDTH + 28.0, ROW_HEIGHT), |ui| {
                        let renamed = fields::name(ui, &format!("Name of {noun} {}", i + 1), name, |new| {
                            definition.has_name(new)
                        });
                        if let Some(new) = &renamed {
                            definition.rename_member(group, i, new);
                        }
                        if ui.add_enabled_ui(names.len() > least, |ui| fields::remove_button(ui, name)).inner
                        {
                            definition.remove(group, i);
                        }
                    });
                }
                if fields::add_button(ui, noun) {
                    definition.add(group);
                }
            });
        });
        form.report(ui, field, None);
    }
}
