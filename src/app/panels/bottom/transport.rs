//! Play, step and scrub.

use eframe::egui::{self, Pos2, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::state::viewer::Tab;
use crate::app::ui::theme;
use crate::app::ui::widgets::{self, Icon};
use crate::app::work::session::Run;
use crate::run::{Event, Status};
use crate::scenario::Stage;
use crate::text::count;

const SPEEDS: [u32; 8] = [1, 2, 5, 10, 20, 50, 200, 1000];

pub fn show(ui: &mut Ui, screen: &Screen) {
    let (viewer, run) = (&screen.viewer, screen.session.run());
    let is_roomy = ui.available_width() > 800.0;
    let controls = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let (play, name) = if viewer.is_playing() { (Icon::Pause, "Pause") } else { (Icon::Play, "Play") };
        let buttons = [
            (Icon::First, "First frame", "First frame (Home)", ViewCommand::GoTo(0)),
            (Icon::Previous, "Previous frame", "Previous frame (←)", ViewCommand::StepFrame(-1)),
            (play, name, "Play or pause (Space)", ViewCommand::TogglePlay),
            (Icon::Next, "Next frame", "Next frame (→)", ViewCommand::StepFrame(1)),
            (Icon::Last, "Last frame", "Last frame (End)", ViewCommand::GoTo(usize::MAX)),
        ];
        for (icon, name, hint, command) in buttons {
            screen.send_if(widgets::icon_button(ui, icon, name, hint).clicked(), command);
        }
        ui.add_space(if is_roomy { 12.0 } else { 4.0 });
        let stages = [
            (
                Stage::Predict,
                "Predict",
                "First the model moves the set on (Shift+→ steps through the stages)",
            ),
            (Stage::Update, "Update", "Then the readings cut away what they rule out"),
            (Stage::Reduce, "Reduce", "Last the set is simplified, at the price of growing a little"),
            (Stage::Result, "Result", "The finished sets of all methods"),
        ];
        // A search has no stages.
        if viewer.tab != Tab::Identify {
            screen.send_some(widgets::segments(ui, viewer.stage, &stages).map(ViewCommand::ShowStage));
            ui.add_space(if is_roomy { 12.0 } else { 4.0 });
        }
        if let Some(run) = run {
            timeline(ui, screen, run);
        }
    };
    let readout = |ui: &mut Ui| {
        if is_roomy {
            let speeds = SPEEDS.map(|speed| (speed, format!("{} / s", count(speed as usize, "frame"))));
            if let Some(speed) = widgets::picker(ui, "Playing speed", &screen.settings.speed, speeds) {
                screen.configure(|settings| settings.speed = speed);
            }
        }
        let last = run.map_or(0, |run| run.job.last_frame());
        // As wide as the largest number, so that the timeline keeps its length.
        let width = 44.0 + 17.5 * last.to_string().len() as f32;
        ui.add_sized([width, 24.0], egui::Label::new(format!("k = {} / {last}", screen.k())).extend());
    };
    ui.spacing_mut().interact_size.y = 26.0;
    ui.add_enabled_ui(run.is_some(), |ui| widgets::split_row(ui, controls, readout));
}

/// Marks the frames at which a method stopped or skipped. Describes the one under the pointer.
fn mark_events(
    ui: &Ui,
    run: &Run,
    top: f32,
    x: impl Fn(usize) -> f32,
    pointer: Option<Pos2>,
) -> Option<String> {
    const HALF_WIDTH: f32 = 4.0;
    const HEIGHT: f32 = 7.0;
    let mut hovered = None;
    for track in &run.tracks {
        let (method, mut drawn) = (track.method.description().short_name, f32::NEG_INFINITY);
        for Event { k, status, reason, .. } in &track.history().events {
            let (at, is_skipped) = (x(*k), *status == Status::Skipped);
            if pointer.is_some_and(|pointer| (pointer.x - at).abs() < HALF_WIDTH) {
                hovered.get_or_insert_with(|| format!("{method}, {} at k = {k}: {reason}", status.word()));
            }
            if at > drawn + 1.0 || !is_skipped {
                let color = if is_skipped { ui.visuals().warn_fg_color } else { ui.visuals().error_fg_color };
                let corners =
                    vec![pos2(at - HALF_WIDTH, top), pos2(at + HALF_WIDTH, top), pos2(at, top + HEIGHT)];
                ui.painter().add(egui::Shape::convex_polygon(corners, color, Stroke::NONE));
                drawn = at;
            }
        }
    }
    hovered
}

fn timeline(ui: &mut Ui, screen: &Screen, run: &Run) {
    let (k, last) = (screen.viewer.k, run.job.last_frame());
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 26.0), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, k as f64, "Timeline"));
    let track = Rect::from_center_size(rect.center(), vec2((rect.width() - 16.0).max(1.0), 5.0));
    let x = |k: usize| track.left() + track.width() * k.min(last) as f32 / last.max(1) as f32;
    let frame_at = |x: f32| {
        (f64::from(((x - track.left()) / track.width()).clamp(0.0, 1.0)) * last as f64).round() as usize
    };
    if let Some(pointer) = response.interact_pointer_pos() {
        screen.send_if(frame_at(pointer.x) != k, ViewCommand::GoTo(frame_at(pointer.x)));
    }
    for (key, by) in [(egui::Key::ArrowLeft, -1), (egui::Key::ArrowRight, 1)] {
        screen.send_if(
            response.has_focus() && ui.input(|input| input.key_pressed(key)),
            ViewCommand::StepFrame(by),
        );
    }

    let (painter, visuals) = (ui.painter(), ui.visuals());
    let parts = [
        (last, visuals.widgets.inactive.bg_fill),
        (run.frames_done(), visuals.widgets.active.bg_fill),
        (k, theme::accent(ui)),
    ];
    for (end, fill) in parts {
        painter.rect_filled(track.with_max_x(x(end)), 2.5, fill);
    }
    let has_events = screen.viewer.tab != Tab::Identify || run.has_hard_bounds();
    let hovered = has_events.then(|| mark_events(ui, run, rect.top(), x, response.hover_pos())).flatten();
    let radius = if response.hovered() || response.dragged() || response.has_focus() { 7.5 } else { 6.5 };
    painter.circle(
        pos2(x(k), track.center().y),
        radius,
        theme::accent(ui),
        Stroke::new(2.0, visuals.panel_fill),
    );
    let hint = match (hovered, response.hover_pos()) {
        (Some(event), _) => event,
        (None, Some(pointer)) => format!("Go to frame {}", frame_at(pointer.x)),
        (None, None) => return,
    };
    response.on_hover_text_at_pointer(hint);
}
