//! The Identify view: the boxes that are left, with the controls and the table below them.

mod report;
mod table;
mod wording;

use eframe::egui::{Button, Ui};

pub use report::{height as report_height, progress as show_progress, show as show_report};

use super::view;
use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::standings;
use crate::app::state::paving_view::PavingCommand;
use crate::app::ui::{plot, widgets};
use crate::app::work::session::Run;
use crate::figure::plots::sheet::Sheet;
use crate::figure::views::paving::{self, Paving};
use crate::figure::views::picture::{Layer, Projection, Role};

const NAME: &str = "The boxes";
/// A set with more than this share of the prior's area would only trace its border.
const MOST_OF_PRIOR: f64 = 0.9;

/// The tightest method's set, if it is about the same two parameters and has cut much from their prior.
fn comparison<'a>(screen: &Screen<'a>, run: &Run, variables: &[usize]) -> Option<(String, &'a Layer)> {
    let scene = screen.session.scene().filter(|scene| scene.moment().run == run.id && !run.nothing_fits)?;
    let axes: [usize; 2] = variables.try_into().ok()?;
    let is_comparable = scene.picture.projection == Projection::Plane(axes)
        && axes.iter().all(|&axis| axis >= run.job.names().state_count);
    let prior: f64 = axes.iter().map(|&axis| paving::prior_of(&run.job, axis).width()).product();
    let ranking = standings::ranking(scene);
    let (method, _) = *ranking.first().filter(|(_, area)| is_comparable && *area < MOST_OF_PRIOR * prior)?;
    let layer = scene.picture.layers.iter().find(|layer| layer.role == Role::Estimate(method))?;
    Some((format!("{} at k = {}", method.description().short_name, scene.k), layer))
}

/// The plots, through the camera. What is fading is no part of a still picture.
pub fn sheet<'a>(screen: &Screen<'a>, run: &'a Run, is_still: bool) -> Sheet<'a> {
    let (view, identification) = (&screen.viewer.paving, &screen.session.analyses.identification);
    let variables = view.variables(&run.job);
    let merged_boxes = identification.snapshot().map(|snapshot| &snapshot.merged_boxes);
    let mut paving = Paving {
        comparison: comparison(screen, run, &variables),
        merged_boxes: merged_boxes.filter(|_| !view.is_held() && (view.shows_pairs || !is_still)),
        ..identification.paving(&run.job)
    };
    paving.fading.retain(|_| !is_still);
    paving.sheet(&variables, &view.ranges(&paving), screen.palette)
}

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run) {
    let (sheet, variables) = (sheet(screen, run, false), screen.viewer.paving.variables(&run.job));
    widgets::dim_if_stale(ui, NAME, screen.session.is_stale());
    for (shown, (pair, _)) in plot::show_sheet(ui, NAME, &sheet).into_iter().zip(&sheet.plots) {
        for (axis, variable) in pair.iter().filter_map(|&i| variables.get(i)).enumerate() {
            let range = shown.viewport.axes[axis].range;
            screen.send_some(shown.parts[axis].map(|_| PavingCommand::Hold(*variable, range)));
        }
        screen.send_if(shown.response.double_clicked(), ViewCommand::Fit);
        if variables.len() > 2 {
            screen.send_if(shown.click.is_some(), PavingCommand::OpenPair(pair.map(|i| variables[i])));
            view::offer_pair(ui, shown);
        }
    }
}

/// The view's part of the toolbar.
pub fn controls(ui: &mut Ui, screen: &Screen, run: &Run) {
    let (view, job) = (&screen.viewer.paving, &run.job);
    let unknowns = paving::unknowns(job);
    if unknowns.len() > 2 {
        let slots = ["Horizontal unknown", "Vertical unknown"].into_iter().zip(view.variables(job));
        for (slot, (name, current)) in slots.enumerate().filter(|_| !view.shows_pairs) {
            let choices = unknowns.iter().map(|&variable| (variable, paving::name_of(job, variable)));
            let chosen = widgets::picker(ui, name, &current, choices);
            screen.send_some(chosen.map(|variable| PavingCommand::SetAxis(slot, variable)));
        }
        let pairs = ui.add(Button::new("All pairs").selected(view.shows_pairs));
        screen.send_if(
            pairs.on_hover_text("One small plot for each pair").clicked(),
            PavingCommand::TogglePairs,
        );
    }
    if view.is_held() {
        let fit = ui.button("Fit").on_hover_text("Follow the boxes again (F, or a double click)");
        return screen.send_if(fit.clicked(), ViewCommand::Fit);
    }
    let prior = ui.add(Button::new("Whole prior").selected(view.shows_prior));
    let prior = prior.on_hover_text("Keep the whole prior in view, instead of closing in on what is left");
    screen.send_if(prior.clicked(), PavingCommand::TogglePrior);
}

/// About the room that the [`controls`] take.
pub fn controls_width(screen: &Screen, run: &Run) -> f32 {
    let picker = |variable: usize| 44.0 + 8.0 * paving::name_of(&run.job, variable).chars().count() as f32;
    let pickers: f32 = screen.viewer.paving.variables(&run.job).into_iter().take(2).map(picker).sum();
    85.0 + if paving::unknowns(&run.job).len() > 2 { 75.0 + pickers } else { 0.0 }
}
