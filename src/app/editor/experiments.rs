//! The controls for a study's experiments, which the form and the side of Identify share.

use eframe::egui::{Button, Checkbox, Ui, vec2};

use super::fields;
use crate::app::command::{Command, Outbox};
use crate::app::state::purpose::FilePurpose;
use crate::app::ui::widgets::{self, note, strong};
use crate::app::work::session::Session;
use crate::problem::Experiment;
use crate::scenario::{Data, Definition};
use crate::text::{count, shortened};

/// Nothing for a single experiment, unless there is something about it to take back.
pub fn show(ui: &mut Ui, session: &Session, definition: &mut Definition) {
    let experiments = session.run().map_or(&[][..], |run| run.job.record().experiments());
    let held = experiments.iter().filter(|experiment| definition.data.holds_out(experiment)).count();
    let has_stray_name = definition.per_experiment.iter().any(|name| !definition.parameters.contains(name));
    if experiments.len() < 2 && held == 0 && !has_stray_name {
        return;
    }
    ui.add_space(6.0);
    let tally = format!("{} of {} used", experiments.len() - held, experiments.len());
    widgets::split_row(ui, |ui| ui.label(strong("Experiments")), |ui| _ = ui.label(note(tally)));
    own_parameters(ui, definition);
    // The last valid run may have had other sources.
    ui.add_enabled_ui(session.error.is_none(), |ui| hold_outs(ui, experiments, &mut definition.data));
}

pub fn add_file_button(ui: &mut Ui, outbox: &Outbox) {
    let is_clicked = fields::add_button_with_hint(ui, "file", "Add the file of one more experiment");
    outbox.send_if(is_clicked, Command::ChooseFile(FilePurpose::AddFile));
}

fn own_parameters(ui: &mut Ui, definition: &mut Definition) {
    let strays = definition.per_experiment.iter().filter(|name| !definition.parameters.contains(name));
    let names: Vec<String> = definition.parameters.iter().chain(strays).cloned().collect();
    if names.is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.label("Each has its own").on_hover_text("The parameters that are not chosen are shared by all");
        for name in names {
            let is_own = definition.per_experiment.contains(&name);
            let hint = match is_own {
                true => format!("Each experiment has its own {name}. Click to make them share one"),
                false => format!("The experiments share {name}. Click to give each its own"),
            };
            let button =
                ui.add(Button::new(shortened(&name, 16)).small().selected(is_own).min_size(vec2(0.0, 21.0)));
            if button.accessible_name(format!("Own {name} in each experiment")).on_hover_text(hint).clicked()
            {
                definition.set_per_experiment(&name, !is_own);
            }
        }
    });
}

/// A box to tick for each experiment, in as many columns as their names allow.
fn hold_outs(ui: &mut Ui, experiments: &[Experiment], data: &mut Data) {
    const LONGEST_NAME: usize = 24;
    const BOX_WIDTH: f32 = 30.0;
    let name = |experiment: &Experiment| match experiment.name.as_str() {
        "" => "The only one".to_owned(),
        name => shortened(name, LONGEST_NAME),
    };
    let names: Vec<String> = experiments.iter().map(name).collect();
    let width = BOX_WIDTH + fields::widest(ui, &names);
    let columns = ((ui.available_width() / width) as usize).max(1);
    ui.label(note("Untick one to hold it out."));
    ui.spacing_mut().item_spacing = vec2(0.0, 2.0);
    for first in (0..experiments.len()).step_by(columns) {
        ui.horizontal(|ui| {
            for (number, experiment) in experiments.iter().enumerate().skip(first).take(columns) {
                let mut is_used = !data.holds_out(experiment);
                let tick = ui.scope(|ui| {
                    ui.set_min_width(width.min(ui.available_width()));
                    ui.add(Checkbox::new(&mut is_used, &names[number]))
                });
                let rows = count(experiment.frames.len(), "row");
                let hint =
                    format!("{rows}. If it is held out, its readings are only compared with the forecast");
                if tick
                    .inner
                    .accessible_name(format!("Use experiment {}", experiment.name))
                    .on_hover_text(hint)
                    .changed()
                {
                    data.set_held_out(experiments, number, !is_used);
                }
            }
        });
    }
}
