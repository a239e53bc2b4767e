//! The choice of view, and that view's own controls.

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{Button, Checkbox, PopupCloseBehavior, ScrollArea, Ui};

use super::identify;
use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::controls::{maximise_button, method_picker, metric_picker};
use crate::app::state::layout::Pane;
use crate::app::state::viewer::{MOST_PAIR_VARIABLES, Tab};
use crate::app::ui::widgets;
use crate::app::work::session::Run;
use crate::figure::drawing::style::display_name;
use crate::figure::plots::camera::CameraMode;

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run) {
    let tabs = [
        (Tab::Plane, "2D", "The sets in any two variables"),
        (Tab::Space, "3D", "The sets in any three variables"),
        (Tab::Pairs, "Pairs", "Every pair among a few variables"),
        (Tab::Table, "Table", "Which method is tightest, and every variable's bounds"),
        (Tab::Sweep, "Sweep", "What each reduction method and each pair of limits costs and gains"),
        (Tab::Identify, "Identify", "Every value of the parameters that fits all the data"),
    ];
    let has_depth = run.job.names().variables.len() > 2;
    let tabs: Vec<_> =
        tabs.into_iter().filter(|(tab, ..)| has_depth || !matches!(tab, Tab::Space | Tab::Pairs)).collect();
    // The view's controls take a row of their own unless they clearly fit beside the tabs.
    let names = &run.job.names().variables;
    let axis = |slot: usize| {
        44.0 + 8.0
            * names.get(screen.viewer.axes[slot]).map_or(0, |name| display_name(name).chars().count()) as f32
    };
    let needed = match screen.viewer.tab {
        Tab::Plane => 170.0 + axis(0) + axis(1),
        Tab::Space => 130.0 + axis(0) + axis(1) + axis(2),
        Tab::Table => 170.0,
        Tab::Pairs | Tab::Sweep => 265.0,
        Tab::Identify => identify::controls_width(screen, run),
    };
    let is_wide = ui.available_width() > needed + if has_depth { 355.0 } else { 270.0 };
    let first_row = |ui: &mut Ui| {
        screen.send_some(widgets::segments(ui, screen.viewer.tab, &tabs).map(ViewCommand::ShowTab));
        if is_wide {
            ui.add_space(8.0);
            controls(ui, screen, run);
        }
    };
    widgets::split_row(ui, first_row, |ui| maximise_button(ui, screen, Pane::View, "the view"));
    if !is_wide {
        ui.horizontal_wrapped(|ui| controls(ui, screen, run));
    }
}

fn controls(ui: &mut Ui, screen: &Screen, run: &Run) {
    let (viewer, names) = (&screen.viewer, &run.job.names().variables);
    match viewer.tab {
        Tab::Table => {
            ui.label("Ratios to");
            screen.send_some(
                method_picker(ui, screen, "The baseline of the ratios", viewer.baseline)
                    .map(ViewCommand::SetBaseline),
            );
            return;
        }
        Tab::Sweep => {
            screen.send_some(
                method_picker(ui, screen, "The method to sweep", viewer.focus).map(ViewCommand::Focus),
            );
            screen.send_some(
                metric_picker(ui, run, "The size to compare", viewer.sweep_metric)
                    .map(ViewCommand::SetSweepMetric),
            );
            return;
        }
        Tab::Identify => return identify::controls(ui, screen, run),
        Tab::Pairs => pair_variables(ui, screen, names),
        Tab::Plane | Tab::Space => {
            let slots: &[&str] = if viewer.tab == Tab::Space {
                &["First axis", "Second axis", "Vertical axis"]
            } else {
                &["Horizontal axis", "Vertical axis"]
            };
            for (slot, name) in slots.iter().enumerate().filter(|_| names.len() > 1) {
                if let Some(variable) = widgets::variable_picker(ui, name, viewer.axes[slot], names) {
                    screen.send(ViewCommand::SetAxis(slot, variable));
                }
            }
        }
    }
    let modes = [(CameraMode::Follow, "Follow"), (CameraMode::Fixed, "Fixed"), (CameraMode::Trail, "Trail")]
        .map(|(mode, name)| (mode, name.to_owned()));
    let mode = widgets::picker(
        ui,
        "Camera: follow the sets, stay fixed, or show a trail of earlier frames",
        &screen.settings.camera_mode(viewer),
        modes,
    );
    if let Some(mode) = mode {
        screen.configure(|settings| settings.camera = mode);
        screen.send(ViewCommand::ReleaseCamera);
    }
    if viewer.projection(names.len()).is_one_plane() {
        let button = ui.add(Button::new("1:1").selected(viewer.has_equal_axes)).accessible_name("Equal axes");
        let hint = "Equal axes: make a unit as long on both, so that a square looks square";
        screen.send_if(button.on_hover_text(hint).clicked(), ViewCommand::ToggleEqualAxes);
    }
    screen.send_if(
        ui.button("Fit").on_hover_text("Fit the sets in the view (F, or a double click)").clicked(),
        ViewCommand::Fit,
    );
}

fn pair_variables(ui: &mut Ui, screen: &Screen, names: &[String]) {
    let chosen = &screen.viewer.pair_variables;
    let list = |ui: &mut Ui| {
        for (variable, name) in names.iter().enumerate() {
            let mut is_chosen = chosen.contains(&variable);
            let may_change = if is_chosen { chosen.len() > 2 } else { chosen.len() < MOST_PAIR_VARIABLES };
            let response = ui.add_enabled(may_change, Checkbox::new(&mut is_chosen, display_name(name)));
            let response = response
                .on_disabled_hover_text(format!("Choose between 2 and {MOST_PAIR_VARIABLES} variables"));
            screen.send_if(response.clicked(), ViewCommand::TogglePairVariable(variable));
        }
    };
    let menu = MenuButton::new("Variables…")
        .config(MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside));
    menu.ui(ui, |ui| ScrollArea::vertical().max_height(400.0).show(ui, list))
        .0
        .on_hover_text("Choose the variables to pair");
}
