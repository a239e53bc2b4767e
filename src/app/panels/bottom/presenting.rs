//! What stands in for all the panels while presenting: a caption and, on request, the lesson and one trace.

use eframe::egui::{Button, FontId, Label, Panel, RichText, ScrollArea, Ui};

use super::{card, summary};
use crate::app::command::ViewCommand;
use crate::app::panels::center::identify;
use crate::app::panels::right::traces;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::controls::panel_frame;
use crate::app::panels::shared::{lesson, sketch};
use crate::app::state::layout::Pane;
use crate::app::state::viewer::Tab;
use crate::app::ui::theme;
use crate::app::ui::widgets::{self, Icon};
use crate::app::work::session::{Run, Scene};
use crate::scenario::Stage;

/// A long caption is set in the largest type that fits.
const TYPE_SIZES: [f32; 3] = [16.0, 14.0, 12.0];
const SMALLEST_TYPE: f32 = 10.0;
const MARGIN: i8 = 6;
/// Two lines. It does not depend on the text, so that the picture keeps still.
const HEIGHT: f32 = 58.0;

pub fn show(ui: &mut Ui, screen: &Screen) {
    show_caption(ui, screen);
    if screen.viewer.presented.has_lesson {
        let width = (0.35 * ui.available_width()).clamp(240.0, 340.0).round();
        let panel = Panel::left("presented lesson").frame(panel_frame(ui, 14, 8));
        panel.resizable(false).exact_size(width).show(ui, |ui| show_lesson(ui, screen));
    }
    // A pane that fills the window has its traces already.
    let has_trace =
        screen.viewer.presented.has_trace && screen.viewer.maximised.is_none_or(|pane| pane == Pane::View);
    if let Some(run) = screen.session.run().filter(|_| has_trace) {
        let kind = traces::presented(screen, run);
        let height = traces::least_room(kind).max(0.34 * ui.available_height()).round();
        let panel = Panel::bottom("presented trace").frame(panel_frame(ui, 12, 4));
        panel
            .resizable(false)
            .exact_size(height + 8.0)
            .show(ui, |ui| traces::stack(ui, screen, run, &[kind]));
    }
}

fn show_lesson(ui: &mut Ui, screen: &Screen) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        if screen.document.builtin().is_some() {
            ui.horizontal(|ui| lesson::heading(ui, screen));
        }
        ui.label(RichText::new(screen.document.title()).font(theme::bold(15.0)));
        sketch::show(ui, screen);
        lesson::show(ui, screen, true);
    });
}

fn show_caption(ui: &mut Ui, screen: &Screen) {
    let scene = screen.session.run().zip(screen.session.scene()).filter(|_| screen.viewer.shows_sets());
    let text = scene.map_or_else(|| screen.document.title(), |(run, scene)| caption(screen, run, scene));
    let buttons = |ui: &mut Ui| {
        let button =
            widgets::icon_button(ui, Icon::Close, "Stop presenting", "Bring the panels back (Esc or F5)");
        screen.send_if(button.clicked(), ViewCommand::TogglePresenting);
        let presented = screen.viewer.presented;
        let switches = [
            (
                "Trace",
                presented.has_trace,
                "Show one trace below the view (T)",
                ViewCommand::TogglePresentedTrace,
            ),
            (
                "Lesson",
                presented.has_lesson,
                "Show the text and the equations (L)",
                ViewCommand::TogglePresentedLesson,
            ),
        ];
        for (label, is_on, hint, command) in switches {
            let switch = ui.add(Button::new(RichText::new(label).size(theme::SMALL)).selected(is_on));
            screen.send_if(switch.on_hover_text(hint).clicked(), command);
        }
    };
    let text = |ui: &mut Ui| {
        if screen.viewer.tab == Tab::Identify {
            return identify::show_progress(ui, screen, screen.session.analyses.identification.findings());
        }
        let height = |size: f32| {
            let (font, color) = (FontId::proportional(size), ui.visuals().text_color());
            ui.painter().layout(text.clone(), font, color, ui.available_width()).size().y
        };
        let size = TYPE_SIZES.into_iter().find(|&size| height(size) <= HEIGHT - 2.0 * f32::from(MARGIN));
        ui.add(Label::new(RichText::new(text).size(size.unwrap_or(SMALLEST_TYPE))).wrap());
    };
    let panel =
        Panel::bottom("caption").frame(panel_frame(ui, 16, MARGIN)).resizable(false).exact_size(HEIGHT);
    panel.show(ui, |ui| widgets::split_band(ui, ui.available_height(), text, buttons));
}

fn caption(screen: &Screen, run: &Run, scene: &Scene) -> String {
    let tracks =
        run.tracks.iter().filter(|track| scene.stage == Stage::Result || track.method == scene.focus);
    let mut events = tracks.filter(|_| scene.stage != Stage::Predict).filter_map(|track| {
        let event = track.history().event_at(scene.k)?.clone();
        Some(format!("{}, {}: {}.", track.method.description().short_name, event.status.word(), event.reason))
    });
    match (&scene.anatomy, events.next(), scene.stage) {
        (Some(anatomy), ..) if anatomy.lit.is_some() => anatomy.explanation.clone(),
        (_, Some(event), _) => event,
        (Some(anatomy), _, Stage::Result) => anatomy.explanation.clone(),
        (None, _, Stage::Result) => {
            summary::headline(screen, run, scene).unwrap_or_else(|| "Every method has stopped.".to_owned())
        }
        _ => card::story(run, scene),
    }
}
