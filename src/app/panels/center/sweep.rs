//! The heat map of the limits.

use eframe::egui::{self, CursorIcon, Label, Role, Sense, Ui, WidgetInfo};

use crate::app::command::{Analysis, Command};
use crate::app::panels::screen::Screen;
use crate::app::ui::widgets::{self, note};
use crate::app::ui::{paint, theme};
use crate::app::work::session::Run;
use crate::figure::drawing::Drawing;
use crate::figure::plots::heat_map;
use crate::run::sweep::{MOST_FRAMES, Sweep, TOLERATED_LOSS};
use crate::sets::reduction::Reduction;
use crate::text::{count, percent};

fn describe(limits: Reduction) -> String {
    format!("{} and {}", count(limits.generators, "generator"), count(limits.constraints, "constraint"))
}

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run) {
    let Some(sweep) = screen.session.analyses.sweep() else { return };
    let (metric, current) = (screen.viewer.sweep_metric, screen.document.definition().limits());
    // A method without constraints leaves their limit alone, as far as there is room for it.
    let adopted = |limits: Reduction| match sweep.constraints.len() {
        1 => Reduction {
            constraints: current.constraints.min(limits.generators - run.job.names().variables.len()),
            ..limits
        },
        _ => limits,
    };
    widgets::dim_if_stale(ui, "sweep", screen.session.error.is_some());
    ui.horizontal_wrapped(|ui| verdict(ui, screen, sweep, adopted));
    if screen.session.analyses.sweep_progress().is_none() && sweep.edges_of_best(metric).contains(&true) {
        ui.horizontal_wrapped(|ui| {
            widgets::warning(ui, "The best cell is on the grid's edge, so higher limits may be tighter");
            let button =
                ui.button("Extend the grid").on_hover_text("Sweep again, up to limits twice as high");
            screen.send_if(button.clicked(), Analysis::ExtendSweep);
        });
    }
    let extent = if run.job.record().frames() > MOST_FRAMES {
        format!("the first {MOST_FRAMES} frames")
    } else {
        "the run".to_owned()
    };
    ui.label(note(format!(
        "Each cell is the mean over {extent}, above the time per step. Click one to \
        adopt its limits. Blank pairs are impossible. Reduction is a heuristic, so more is not always tighter."
    )));

    let (_, rect) = ui.allocate_space(ui.available_size());
    let mut drawing = Drawing::default();
    let cells = heat_map::draw(&mut drawing, paint::area(rect), sweep, metric, current, screen.palette);
    paint::paint(ui.painter(), drawing);
    for (cell, (column, row)) in cells {
        let Some(limits) = sweep.limits(column, row) else { continue };
        let response = ui.interact(paint::rect(cell), ui.scope_id().with((column, row)), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, describe(limits)));
        if response.hovered() || response.has_focus() {
            ui.painter().rect_stroke(response.rect, 0.0, (2.0, theme::accent(ui)), egui::StrokeKind::Outside);
        }
        screen.send_if(response.clicked(), Command::SetLimits(adopted(limits)));
        let loss = sweep.mean(column, row, metric).zip(sweep.best(metric)).filter(|(_, best)| *best > 0.0);
        let loss = loss.map_or_else(String::new, |(mean, best)| {
            format!(": {} above the best", percent(mean / best - 1.0))
        });
        response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text(format!("{}{loss}", describe(limits)));
    }
}

fn verdict(ui: &mut Ui, screen: &Screen, sweep: &Sweep, adopted: impl Fn(Reduction) -> Reduction) {
    if let Some(fraction) = screen.session.analyses.sweep_progress() {
        ui.label("Sweeping");
        return screen.send_if(widgets::cancellable(ui, "Sweep progress", fraction), Analysis::CancelSweep);
    }
    if sweep.positions().any(|(column, row)| sweep.cell(column, row).is_none()) {
        ui.label("The sweep was cancelled.");
        return screen.send_if(ui.button("Run it again").clicked(), Analysis::RestartSweep);
    }
    let Some(limits) =
        sweep.economical(screen.viewer.sweep_metric).and_then(|(column, row)| sweep.limits(column, row))
    else {
        ui.label("The method stops early with all of these limits.");
        return;
    };
    let advice = format!(
        "The smallest limits within {:.0}% of the best cell: {}.",
        100.0 * TOLERATED_LOSS,
        describe(limits)
    );
    let adopt = |ui: &mut Ui| {
        let response = ui.add(widgets::primary(ui, "Adopt")).on_hover_text("Use these limits");
        screen.send_if(response.clicked(), Command::SetLimits(adopted(limits)));
    };
    widgets::split_row(ui, |ui| ui.add(Label::new(advice).wrap()), adopt);
}
