//! The Identify view: the boxes that are left, with the controls and the table below them.

mod remedies;
mod report;
mod table;
mod wording;

use eframe::egui::{Button, Ui, vec2};

pub use report::{height as report_height, progress as show_progress, show as show_report};

use super::view;
use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::standings;
use crate::app::state::paving_view::PavingCommand;
use crate::app::ui::{paint, plot, widgets};
use crate::app::work::session::Run;
use crate::figure::plots::grid::Grid;
use crate::figure::plots::sheet::Sheet;
use crate::figure::views::paving::{self, Paving};
use crate::figure::views::picture::{Layer, Projection, Role};
use crate::run::Job;
use crate::text::shortened;

const NAME: &str = "The boxes";
/// Of an experiment's name in a list.
const MOST_LETTERS: usize = 14;
/// A set with more than this share of the prior's area would only trace its border.
const MOST_OF_PRIOR: f64 = 0.9;

/// The tightest method's set, if it is about the same two parameters and has cut much from their prior.
fn comparison<'a>(screen: &Screen<'a>, run: &Run, variables: &[usize]) -> Option<(String, &'a Layer)> {
    let scene = screen.session.scene().filter(|scene| scene.moment().run == run.id && !run.nothing_fits)?;
    let axes: [usize; 2] = variables.try_into().ok()?;
    let is_comparable = scene.picture.projection == Projection::Plane(axes)
        && run.has_hard_bounds()
        && axes.iter().all(|&axis| axis >= run.job.names().state_count && !paving::is_own(&run.job, axis));
    let prior: f64 = axes.iter().map(|&axis| paving::prior_of(&run.job, axis, 0).width()).product();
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
        ..screen.session.paving(&run.job, view.experiment(&run.job))
    };
    paving.fading.retain(|_| !is_still);
    paving.sheet(&variables, &view.ranges(&paving), screen.palette)
}

/// The profiles for a room of `size`, if they are on show and there is a fit to draw them around.
pub fn profiles(screen: &Screen, run: &Run, size: [f64; 2]) -> Option<Grid<'static>> {
    let profiles = screen.session.analyses.identification.snapshot()?.profiles.as_ref()?;
    screen.viewer.paving.shows_profiles(&run.job).then(|| profiles.grid(size, screen.palette))
}

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run) {
    let room = ui.available_rect_before_wrap();
    match profiles(screen, run, paint::point(room.size().to_pos2())) {
        Some(grid) => _ = plot::show_grid(ui, "Profile", &grid, room, plot::Kind::Still),
        None => show_boxes(ui, screen, run),
    }
    // Boxes overlap, so they would show through a lower opacity almost as they are.
    if ui.scope(|ui| widgets::dim_if_stale(ui, NAME, screen.session.is_stale())).inner {
        ui.painter().rect_filled(room, 0.0, ui.visuals().extreme_bg_color.gamma_multiply(0.65));
        let cause =
            if screen.session.error.is_some() { "of the last valid scenario" } else { "recomputing…" };
        widgets::badge(ui, room.center_top() + vec2(0.0, 70.0), &format!("Stale: {cause}"));
    }
}

fn show_boxes(ui: &mut Ui, screen: &Screen, run: &Run) {
    let (sheet, variables) = (sheet(screen, run, false), screen.viewer.paving.variables(&run.job));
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
    if job.problem.errors.is_least_squares() {
        let hint = "The least sum of squares at each value of a parameter: above the proved floor, and below the fits";
        let profiles = ui.add(Button::new("Profiles").selected(view.shows_profiles(job))).on_hover_text(hint);
        screen.send_if(profiles.clicked(), PavingCommand::ShowProfiles(!view.shows_profiles(job)));
    }
    if view.shows_profiles(job) {
        return;
    }
    let unknowns = paving::unknowns(job);
    if unknowns.len() > 2 {
        let slots = ["Horizontal unknown", "Vertical unknown"].into_iter().zip(view.variables(job));
        for (slot, (name, current)) in slots.enumerate().filter(|_| !view.shows_pairs) {
            let choices = unknowns.iter().map(|&variable| (variable, paving::name_of(job, variable, None)));
            let chosen = widgets::picker(ui, name, &current, choices);
            screen.send_some(chosen.map(|variable| PavingCommand::SetAxis(slot, variable)));
        }
        let pairs = ui.add(Button::new("All pairs").selected(view.shows_pairs));
        screen.send_if(
            pairs.on_hover_text("One small plot for each pair").clicked(),
            PavingCommand::TogglePairs,
        );
    }
    if has_own_axis(screen, run) {
        let names = (0..job.record().experiments().len()).map(|experiment| experiment_label(job, experiment));
        let name = "The experiment whose own unknowns are shown";
        let chosen = widgets::picker(ui, name, &view.experiment(job), names.enumerate());
        screen.send_some(chosen.map(PavingCommand::ShowExperiment));
    }
    if view.is_held() {
        let fit = ui.button("Fit").on_hover_text("Follow the boxes again (F, or a double click)");
        return screen.send_if(fit.clicked(), ViewCommand::Fit);
    }
    let prior = ui.add(Button::new("Whole prior").selected(view.shows_prior));
    let prior = prior.on_hover_text("Keep the whole prior in view, instead of closing in on what is left");
    screen.send_if(prior.clicked(), PavingCommand::TogglePrior);
}

/// A bare number would not say what it is the number of.
fn experiment_label(job: &Job, experiment: usize) -> String {
    let name = shortened(&job.record().experiments()[experiment].name, MOST_LETTERS);
    if name.parse::<f64>().is_ok() { format!("Experiment {name}") } else { name }
}

fn has_own_axis(screen: &Screen, run: &Run) -> bool {
    screen.viewer.paving.variables(&run.job).into_iter().any(|variable| paving::is_own(&run.job, variable))
}

/// About the room that the [`controls`] take, whether or not the profiles are on show.
pub fn controls_width(screen: &Screen, run: &Run) -> f32 {
    let (view, job) = (&screen.viewer.paving, &run.job);
    let picker = |name: String| 44.0 + 8.0 * name.chars().count() as f32;
    let pickers: f32 =
        view.variables(job).into_iter().take(2).map(|j| picker(paving::name_of(job, j, None))).sum();
    let experiment = experiment_label(job, view.experiment(job));
    let parts = [
        (paving::unknowns(job).len() > 2, 75.0 + pickers),
        (job.problem.errors.is_least_squares(), 72.0),
        (has_own_axis(screen, run), picker(experiment)),
    ];
    85.0 + parts.into_iter().filter(|(is_shown, _)| *is_shown).map(|(_, width)| width).sum::<f32>()
}
