//! The sweep of the reduction: its advice, and settings that a click adopts.

use eframe::egui::{CursorIcon, Label, Role, Sense, StrokeKind, Ui, WidgetInfo};

use crate::app::command::{Analysis, Command};
use crate::app::panels::screen::Screen;
use crate::app::ui::widgets::{self, note, strong};
use crate::app::ui::{paint, theme};
use crate::figure::drawing::{Drawing, Rect};
use crate::figure::views::sweep::{Places, SweepView};
use crate::run::sweep::{MOST_FRAMES, TOLERATED_LOSS, Trial};
use crate::sets::reduction::Reduction;
use crate::text::{percent, short, significant};

/// The sweep as it stands, unless the method in focus has nothing to sweep.
pub fn view<'a>(screen: &Screen<'a>) -> Option<SweepView<'a>> {
    let (analyses, limits) = (&screen.session.analyses, screen.document.definition().limits());
    let sweep = analyses.sweep().filter(|sweep| sweep.method == screen.viewer.focus)?;
    Some(SweepView::new(sweep, screen.viewer.sweep_metric, limits, analyses.baseline(), screen.palette))
}

pub fn show(ui: &mut Ui, screen: &Screen) {
    let Some(view) = view(screen) else {
        let name = screen.viewer.focus.description().short_name;
        ui.label(format!("{name}: the sets of this method are never reduced, so there is nothing to sweep."));
        return;
    };
    widgets::dim_if_stale(ui, "sweep", screen.session.error.is_some());
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        advise(ui, screen, &view);
        widgets::split_row(ui, |ui| ui.vertical(|ui| remark(ui, &view)), |ui| next_step(ui, screen, &view));
    });
    let (_, rect) = ui.allocate_space(ui.available_size());
    let mut drawing = Drawing::default();
    let places = view.draw(&mut drawing, paint::area(rect));
    paint::paint(ui.painter(), drawing);
    offer_settings(ui, screen, &view, &places);
}

fn adopt(screen: &Screen, view: &SweepView, setting: Reduction) {
    screen.send(Command::SetLimits(view.sweep.adopted(setting, screen.document.definition().limits())));
}

fn advise(ui: &mut Ui, screen: &Screen, view: &SweepView) {
    let (advice, is_complete) = (view.advice(), view.sweep.is_complete());
    let text = match advice {
        Some(trial) if is_complete => format!("Advised: {}", view.sweep.in_words(trial.limits)),
        Some(trial) => format!("So far: {}", view.sweep.in_words(trial.limits)),
        None if is_complete => "The method stops early with every setting.".to_owned(),
        None => "No advice yet".to_owned(),
    };
    let hint = format!(
        "The cheapest setting within {:.0}% of the tightest that was tried. Cost is a count of the operations \
            in the reductions and the linear programs, so it is the same on every run.",
        100.0 * TOLERATED_LOSS
    );
    let button = |ui: &mut Ui| match advice {
        Some(trial) if trial.limits == view.current => _ = ui.label(note("In use")),
        Some(trial) => {
            let button = ui.add(widgets::primary(ui, "Adopt"));
            if button.on_hover_text("Use this reduction method and these limits").clicked() {
                adopt(screen, view, trial.limits);
            }
        }
        None => {}
    };
    widgets::split_row(ui, |ui| ui.add(Label::new(strong(text)).truncate()).on_hover_text(hint), button);
}

/// How the advice compares, and why it may not be the last word.
fn remark(ui: &mut Ui, view: &SweepView) {
    let extent = if view.sweep.frames() == MOST_FRAMES {
        format!(" over {MOST_FRAMES} frames")
    } else {
        String::new()
    };
    let mean = format!("Mean {}{extent}", view.metric.name().to_lowercase());
    let text = match (view.advice(), view.ranking.trial_of(view.current)) {
        (Some(advice), Some(current)) if advice != current => format!(
            "{mean} {}, against {} now, for {} the work.",
            short(advice.size),
            short(current.size),
            match advice.cost / current.cost {
                ratio if ratio > 1.0 => format!("{} times", short(ratio)),
                ratio => format!("{} of", percent(ratio)),
            }
        ),
        (Some(advice), _) => format!("{mean} {}. Click any cell to adopt it instead.", short(advice.size)),
        (None, _) => "Each setting is one run. A coarse grid comes first.".to_owned(),
    };
    ui.add(Label::new(note(text)).wrap());
    if is_cut_short(view) {
        let text = note("The best cell is on the grid's edge.").color(ui.visuals().warn_fg_color);
        ui.label(text).on_hover_text("Higher limits may be tighter");
    }
}

fn is_cut_short(view: &SweepView) -> bool {
    view.sweep.is_complete() && view.sweep.edges_of_best(&view.ranking).contains(&true)
}

fn next_step(ui: &mut Ui, screen: &Screen, view: &SweepView) {
    if let Some(fraction) = screen.session.analyses.sweep_progress() {
        screen.send_if(widgets::cancellable(ui, "Sweep progress", fraction), Analysis::CancelSweep);
    } else if !view.sweep.is_complete() {
        let button = ui.button("Go on").on_hover_text("Run the settings that are still blank");
        screen.send_if(button.clicked(), Analysis::ResumeSweep);
        ui.label(note("The sweep was cancelled."));
    } else if is_cut_short(view) {
        let button = ui.button("Extend the grid").on_hover_text("Sweep again, up to limits twice as high");
        screen.send_if(button.clicked(), Analysis::ExtendSweep);
    }
}

/// Makes a button of each cell and of each point on the frontier. The one under the pointer lights up in
/// both places.
fn offer_settings(ui: &mut Ui, screen: &Screen, view: &SweepView, Places { cells, points }: &Places) {
    let is_on_frontier =
        |setting: Reduction| view.ranking.frontier.iter().any(|trial| trial.limits == setting);
    let on_frontier = points.iter().filter(|(setting, _)| is_on_frontier(*setting));
    let buttons =
        cells.iter().map(|cell| ("", cell)).chain(on_frontier.map(|point| ("On the frontier: ", point)));
    let mut lit = None;
    for (prefix, &(setting, rect)) in buttons {
        let response = ui.interact(paint::rect(rect), ui.scope_id().with((prefix, setting)), Sense::click());
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("{prefix}{}", view.sweep.in_words(setting)))
        });
        if response.clicked() {
            adopt(screen, view, setting);
        }
        if response.hovered() || response.has_focus() {
            lit = Some(setting);
            response.on_hover_cursor(CursorIcon::PointingHand).on_hover_ui(|ui| describe(ui, view, setting));
        }
    }
    let frame = |(_, rect): &(Reduction, Rect)| {
        ui.painter().rect_stroke(paint::rect(*rect), 2.0, (2.0, theme::accent(ui)), StrokeKind::Outside);
    };
    cells.iter().chain(points).filter(|(setting, _)| Some(*setting) == lit).for_each(frame);
}

fn describe(ui: &mut Ui, view: &SweepView, setting: Reduction) {
    ui.label(strong(view.sweep.in_words(setting)));
    let is_done = view.sweep.cells.iter().any(|cell| cell.limits == setting && cell.is_done());
    match view.ranking.trial_of(setting) {
        Some(trial @ Trial { size, cost, .. }) => {
            let standing = match view.loss(size) {
                0.0 => "the tightest".to_owned(),
                loss => format!("{} above the tightest", percent(loss)),
            };
            let (metric, cost) = (view.metric.name().to_lowercase(), significant(cost, 2));
            ui.label(format!("Mean {metric} {}, {standing}.\n{cost} operations per frame.", short(size)));
            if view.is_wider_than_intervals(trial) {
                widgets::warning(ui, "That is wider than plain intervals");
            }
        }
        None if is_done => _ = ui.label("The method stops early with this setting."),
        None => _ = ui.label("Not run yet."),
    }
    ui.label(note(setting.method.summary()));
}
