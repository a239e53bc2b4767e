//! Explains a frame that contradicts the model, and offers ways forward.

use eframe::egui::{Button, RichText, Ui};

use crate::app::command::{Analysis, Command, ViewCommand};
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::advice;
use crate::app::ui::widgets::{self, note};
use crate::app::work::session::{Run, Scene};
use crate::estimator::Method;
use crate::figure::views::picture::Role;
use crate::run::{Event, Status};
use crate::scenario::Stage;

/// Returns whether it has said all that there is to say about the scene's frame.
pub fn show(ui: &mut Ui, screen: &Screen, run: &Run, scene: &Scene) -> bool {
    let (k, is_result) = (scene.k, scene.stage == Stage::Result);
    let tracks = || run.tracks.iter().filter(|track| is_result || track.method == scene.focus);
    let here = tracks().filter_map(|track| Some((track.method, track.history().event_at(k)?.clone())));
    let here = here.min_by_key(|(method, _)| std::cmp::Reverse(run.skip_count(*method, k)));
    let stops: Vec<(Method, Event)> =
        tracks().filter_map(|track| Some((track.method, track.history().stop()?.clone()))).collect();
    let has_ended = stops.len() == tracks().count() && stops.iter().all(|(_, stop)| stop.k < k);
    let first_stop = stops.iter().min_by_key(|(_, stop)| stop.k);
    let explained = here
        .as_ref()
        .or(first_stop.filter(|_| has_ended))
        .filter(|_| scene.stage != Stage::Predict || has_ended);
    match explained {
        Some((method, event)) => explain(ui, screen, run, scene, *method, event),
        None if is_result => review_run(ui, screen, run, &stops, k),
        None => {}
    }
    if is_result {
        warn_of_strays(ui, screen, run, scene, explained.map(|(method, _)| *method));
    }
    explained.is_some()
}

/// What has gone wrong with the run as a whole, or in another frame than `k`.
fn review_run(ui: &mut Ui, screen: &Screen, run: &Run, stops: &[(Method, Event)], k: usize) {
    if run.nothing_fits {
        advice::nothing_fits(ui, screen, run);
    }
    let has_named_blow_ups = !run.nothing_fits && advice::shortfalls(ui, screen, run, k);
    let untold = stops.iter().filter(|(_, stop)| !has_named_blow_ups || stop.status != Status::Diverged);
    if let Some((method, stop)) = untold.min_by_key(|(_, stop)| stop.k) {
        let verb = if stop.k < k { "stopped" } else { "stops" };
        let text = format!("{} {verb} at k = {}. Show why", method.description().short_name, stop.k);
        let link = ui.link(RichText::new(text).size(12.5).color(ui.visuals().error_fg_color));
        screen.send_if(link.clicked(), ViewCommand::GoTo(stop.k));
    }
}

fn is_out_of_view(screen: &Screen, scene: &Scene, method: Method) -> bool {
    scene.picture.is_out_of_view(Role::Estimate(method), &screen.viewer.ranges(&scene.picture))
}

/// Names the method that has skipped the most, and any that skipping has led out of view.
fn warn_of_strays(ui: &mut Ui, screen: &Screen, run: &Run, scene: &Scene, explained: Option<Method>) {
    let methods = run.tracks.iter().map(|track| (track.method, run.skip_count(track.method, scene.k)));
    let wariest =
        methods.clone().rev().max_by_key(|(_, skipped)| *skipped).filter(|(_, skipped)| *skipped > 1);
    let remark = |(method, skipped): (Method, usize)| {
        let (name, frames) = (method.description().short_name, scene.k + 1);
        match (is_out_of_view(screen, scene, method), skipped) {
            (_, 0) => None,
            (true, _) => {
                Some(format!("{name} has skipped {skipped} of {frames} frames, and lies outside the view."))
            }
            _ => (wariest == Some((method, skipped)))
                .then(|| format!("{name} has skipped {skipped} of {frames} frames.")),
        }
    };
    let remarks: Vec<String> =
        methods.filter(|(method, _)| Some(*method) != explained).filter_map(remark).collect();
    if !remarks.is_empty() {
        widgets::warning(ui, &remarks.join(" "));
    }
}

fn explain(ui: &mut Ui, screen: &Screen, run: &Run, scene: &Scene, method: Method, event: &Event) {
    let name = method.description().short_name;
    let verdict = match event.status {
        Status::Skipped => {
            let place =
                if is_out_of_view(screen, scene, method) { ", and lies outside the view" } else { "" };
            format!(
                "{name} skipped this frame ({} of {} so far){place}",
                run.skip_count(method, scene.k),
                scene.k + 1
            )
        }
        Status::Inconsistent => format!("{name} found no point that fits at k = {}", event.k),
        _ => format!("{name} diverged at k = {}", event.k),
    };
    let color = if event.status == Status::Skipped {
        ui.visuals().warn_fg_color
    } else {
        ui.visuals().error_fg_color
    };
    ui.label(RichText::new(format!("{verdict}: {}.", event.reason)).color(color));
    ui.horizontal_wrapped(|ui| {
        if event.k != scene.k {
            screen.send_if(ui.button("Go there").clicked(), ViewCommand::GoTo(event.k));
        }
        match event.status {
            Status::Diverged if run.nothing_fits => advice::nothing_fits(ui, screen, run),
            Status::Diverged => {
                advice::identify_button(ui, screen, true);
                ui.label(note("Facts such as x >= 0, narrower priors or higher limits may help too."));
            }
            status => remedies(ui, screen, run, status),
        }
    });
}

fn remedies(ui: &mut Ui, screen: &Screen, run: &Run, status: Status) {
    if !advice::is_about_noise(screen) {
        let is_skipping = status == Status::Skipped;
        let skip = ui.add(Button::new(if is_skipping { "Stop at such frames" } else { "Skip such frames" }));
        let skip =
            skip.on_hover_text("Skipping treats the frame's readings as outliers, and keeps the prediction");
        screen.send_if(skip.clicked(), Command::SkipInconsistent(!is_skipping));
    }
    advice::noise(ui, screen, run);
    if screen.session.analyses.remedy.last().is_some() {
        screen.send_if(ui.button("Dismiss").clicked(), Analysis::DropNoiseFactor);
    }
}
