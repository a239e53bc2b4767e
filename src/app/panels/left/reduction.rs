//! The limits, and the tools that show what they cost.

use eframe::egui::{Button, Ui, vec2};

use crate::app::command::{Analysis, Command, ViewCommand};
use crate::app::panels::right::traces;
use crate::app::panels::screen::Screen;
use crate::app::state::traces::TraceKind;
use crate::app::state::viewer::Tab;
use crate::app::ui::limits;
use crate::app::ui::widgets::{self, Icon, note};
use crate::app::work::session::Pin;
use crate::estimator::Method;
use crate::run::exact;
use crate::text::multiple;

pub fn show(ui: &mut Ui, screen: &Screen) {
    let definition = screen.document.definition();
    let mut limits = definition.limits();
    limits::controls(ui, &mut limits, definition.dimension());
    screen.send_if(limits != definition.limits(), Command::SetLimits(limits));
    ui.add_enabled_ui(screen.session.run().is_some(), |ui| tools(ui, screen));
    ui.scope(|ui| against_intervals(ui, screen));
}

/// Says so if a constrained zonotope does worse than the simplest method of all.
fn against_intervals(ui: &mut Ui, screen: &Screen) {
    let run = screen.session.run().filter(|run| run.is_finished());
    let (Some(run), Some(baseline)) = (run, screen.session.analyses.baseline()) else { return };
    widgets::dim_if_stale(ui, "against intervals", screen.session.is_stale());
    // A set over the states alone takes the parameters as noise, which no setting would change.
    let has_parameters = !run.job.names().parameters().is_empty();
    for track in run.tracks.iter().filter(|track| track.method != Method::CzState || !has_parameters) {
        let Some((metric, ratio)) = baseline.excess(&track.history()) else { continue };
        let text = format!(
            "{} is wider than plain intervals here: on average its {} is {} of theirs. A sweep shows \
                whether another setting does better",
            track.method.description().short_name,
            metric.name().to_lowercase(),
            multiple(ratio)
        );
        widgets::warning(ui, &text);
    }
}

fn tools(ui: &mut Ui, screen: &Screen) {
    let size = vec2((ui.available_width() - ui.spacing().item_spacing.x) / 2.0, 24.0);
    let button = |ui: &mut Ui, label: &str, is_on: bool, hint: &str| {
        ui.add_sized(size, Button::new(label).selected(is_on)).on_hover_text(hint)
    };
    ui.horizontal(|ui| {
        let (pins, run) = (&screen.session.pins, screen.session.run());
        let is_pinned = run.is_some_and(|run| pins.of(run).is_some());
        let hint = "Keep this run as a dashed ghost, then change something to compare (P)";
        let has_room = run.is_some_and(|run| pins.can_toggle(run));
        let response = ui.add_enabled_ui(has_room, |ui| button(ui, "Pin this run", is_pinned, hint)).inner;
        screen.send_if(response.on_disabled_hover_text("Remove a pin first").clicked(), Analysis::TogglePin);
        let hint = "Trace how much each frame's reduction adds";
        if button(ui, "Trace the loss", screen.has_trace(TraceKind::Loss), hint).clicked() {
            traces::toggle(screen, TraceKind::Loss);
        }
    });
    ui.horizontal(|ui| {
        let hint = "Try every reduction method over a grid of limits, to find the cheapest that loses little";
        screen.send_if(button(ui, "Sweep limits", false, hint).clicked(), ViewCommand::ShowTab(Tab::Sweep));
        if screen.session.run().is_some_and(|run| !run.job.system().is_linear()) {
            return;
        }
        let obstacle = screen.session.run().and_then(|run| exact::reach(&run.job).err());
        let is_shown = screen.session.analyses.exact.is_some();
        let hint = "Draw and trace the set with no reduction at all. No guaranteed method can be tighter.";
        let response =
            ui.add_enabled_ui(obstacle.is_none(), |ui| button(ui, "Exact limit", is_shown, hint)).inner;
        let analysis = if is_shown { Analysis::DropExactLimit } else { Analysis::FindExactLimit };
        screen.send_if(response.on_disabled_hover_text(obstacle.unwrap_or_default()).clicked(), analysis);
    });
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = vec2(4.0, 2.0);
        ui.spacing_mut().interact_size.y = 18.0;
        screen.session.pins.iter().for_each(|pin| pin_row(ui, screen, pin));
    });
    exact_status(ui, screen);
}

fn exact_status(ui: &mut Ui, screen: &Screen) {
    let (Some(exact), Some(run)) = (&screen.session.analyses.exact, screen.session.run()) else { return };
    if let Some(Err(cause)) = exact.limit(screen.viewer.k) {
        widgets::problem(ui, cause);
    }
    let traced = exact.trace().sizes[0].len();
    match exact.progress() {
        Some(_) if screen.viewer.is_playing() => {}
        Some(fraction) => {
            ui.label(note("Computing the exact limit"));
            screen
                .send_if(widgets::cancellable(ui, "Exact limit progress", fraction), Analysis::DropExactLimit)
        }
        None if (1..run.job.record().frames()).contains(&traced) => {
            ui.label(note(format!("The exact limit is traced up to k = {}.", traced - 1))).on_hover_text(
                "Each frame takes longer than the last, so the trace ends after some seconds of work",
            );
        }
        None => {}
    }
}

fn pin_row(ui: &mut Ui, screen: &Screen, pin: &Pin) {
    let name = |ui: &mut Ui| {
        widgets::swatch(ui, &screen.palette.pin_key(&screen.viewer.methods, pin.slot));
        // The limits take a line of their own, so that no number is parted from its noun.
        let label = ui.add(Button::new(note(pin.name().replacen(", ", "\n", 1))).frame(false).wrap());
        let label = label
            .accessible_name(format!("Go back to {}", pin.short_name()))
            .on_hover_text("Click to go back to this reduction method and these limits");
        screen.send_if(label.clicked(), Command::SetLimits(pin.run.job.settings.limits));
    };
    widgets::split_band(ui, 30.0, name, |ui| {
        let button =
            widgets::icon_button(ui, Icon::Close, &format!("Remove {}", pin.short_name()), "Remove this pin");
        screen.send_if(button.clicked(), Analysis::Unpin(pin.slot));
    });
}
