//! The view of the sets, and the mouse on it.

use std::borrow::Cow;

use eframe::egui::{self, CursorIcon, PointerButton, Role, Sense, Ui, WidgetInfo};

use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::ui::{anatomy, paint, plot, theme, widgets};
use crate::app::work::session::Scene;
use crate::figure::drawing::{Drawing, Rect};
use crate::figure::plots::camera::parts_at_equal_scales;
use crate::figure::views::picture::{self, Picture, Projection};
use crate::figure::views::{plane, space};
use crate::interval::Interval;

const NAME: &str = "The sets";

/// A scene's picture, with the exact limit if that is known, and the point of the weights.
fn picture<'a>(screen: &Screen, scene: &'a Scene) -> Cow<'a, Picture> {
    let mut picture = Cow::Borrowed(&scene.picture);
    if let Some(layer) =
        screen.session.analyses.exact.as_ref().and_then(|exact| exact.layer(scene.k, &picture.projection))
    {
        picture.to_mut().layers.push(layer.clone());
    }
    if let Some((anatomy, weights)) = scene.anatomy.as_ref().zip(scene.weights(screen.viewer)) {
        picture.to_mut().arrows.iter_mut().for_each(|arrows| arrows.weigh(&anatomy.set, weights));
    }
    picture
}

fn has_equal_axes(screen: &Screen, picture: &Picture) -> bool {
    screen.viewer.has_equal_axes && picture.projection.is_one_plane()
}

/// The range of each of a picture's variables, when it fills `area`.
pub fn ranges(screen: &Screen, picture: &Picture, area: Rect) -> Vec<Interval> {
    match screen.viewer.ranges(picture) {
        own if has_equal_axes(screen, picture) => {
            plane::with_equal_axes(picture, [own[0], own[1]], area, screen.palette).into()
        }
        own => own,
    }
}

/// Draws a scene through the camera, with no help from `egui_plot`.
pub fn draw_sets(drawing: &mut Drawing, area: Rect, screen: &Screen, scene: &Scene) {
    let (picture, palette) = (picture(screen, scene), screen.palette);
    let ranges = ranges(screen, &picture, area);
    match picture.projection {
        Projection::Space(_) => space::draw(drawing, area, &picture, &ranges, screen.viewer.orbit, palette),
        _ => plane::sheet(&picture, &ranges, palette).draw(drawing, area, palette),
    }
}

pub fn show(ui: &mut Ui, screen: &Screen) {
    let Some(scene) = screen.session.scene() else { return };
    let top = ui.available_rect_before_wrap().center_top() + egui::vec2(0.0, 70.0);
    let dimmed = ui.scope(|ui| {
        let is_dimmed = widgets::dim_if_stale(ui, NAME, screen.session.is_stale());
        match scene.picture.projection {
            Projection::Space(_) => show_space(ui, screen, scene),
            _ => show_planes(ui, screen, &picture(screen, scene)),
        }
        is_dimmed
    });
    let is_waiting = screen.session.run().is_some_and(|run| !run.has_reached(screen.viewer.k));
    // While playing, this badge would blink with every frame.
    let is_drawing_limit = !screen.viewer.is_playing()
        && screen.session.analyses.exact.as_ref().is_some_and(|exact| exact.is_drawing());
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        widgets::badge(ui, top, "Drop a scenario to open it, or a CSV file to import it");
    } else if screen.session.error.is_some() {
        widgets::badge(ui, top, "Stale: the last valid run");
    } else if dimmed.inner {
        widgets::badge(ui, top, "Stale: recomputing…");
    } else if is_drawing_limit {
        widgets::badge(ui, top, "Drawing the exact limit…");
    } else if is_waiting && screen.session.run().is_some_and(|run| run.age().as_secs_f32() > 0.3) {
        widgets::badge(ui, top, "Computing up to this frame…");
    } else if scene.picture.layers.iter().all(|layer| matches!(layer.role, picture::Role::Last(_))) {
        widgets::badge(ui, top, "No method has a set to show in this frame");
    }
}

fn show_space(ui: &mut Ui, screen: &Screen, scene: &Scene) {
    // Not focusable, or the arrow keys would stop stepping once the view had been clicked.
    let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, NAME));
    let mut drawing = Drawing::default();
    draw_sets(&mut drawing, paint::area(response.rect), screen, scene);
    paint::paint(&painter, drawing);

    let pinch = if response.hovered() { ui.input(|input| input.zoom_delta()) } else { 1.0 };
    let factor = f64::from(pinch * plot::take_wheel(&response));
    let drag = paint::point(response.drag_delta().to_pos2());
    let is_turning = response.dragged_by(PointerButton::Primary);
    screen.send_if(is_turning, ViewCommand::Turn(drag));
    screen.send_if(!is_turning && (response.dragged() || factor != 1.0), ViewCommand::Dolly(drag, factor));
    screen.send_if(response.double_clicked(), ViewCommand::Fit);
    let cursor = if response.dragged() { CursorIcon::Grabbing } else { CursorIcon::Grab };
    response.on_hover_and_drag_cursor(cursor);
}

fn show_planes(ui: &mut Ui, screen: &Screen, picture: &Picture) {
    let ranges = ranges(screen, picture, paint::area(ui.available_rect_before_wrap()));
    let sheet = plane::sheet(picture, &ranges, screen.palette);
    for (shown, (pair, _)) in plot::show_sheet(ui, NAME, &sheet).into_iter().zip(&sheet.plots) {
        let variables = pair.map(|i| picture.projection.variables()[i]);
        let axes = if variables[0] == variables[1] { 0..1 } else { 0..2 };
        let parts = if has_equal_axes(screen, picture) {
            parts_at_equal_scales(shown.parts, &ranges, &screen.viewer.ranges(picture))
        } else {
            shown.parts
        };
        for axis in axes {
            screen.send_some(parts[axis].map(|part| ViewCommand::Reframe(variables[axis], part)));
        }
        if let Some(arrows) = picture.arrows.as_ref().filter(|_| variables[0] != variables[1]) {
            anatomy::hover_arrows(&shown.response, &shown.viewport, arrows, *pair);
        }
        screen.send_if(shown.response.double_clicked(), ViewCommand::Fit);
        if let Projection::Pairs(_) = picture.projection {
            screen.send_if(shown.click.is_some(), ViewCommand::OpenPair(variables));
            offer_pair(ui, shown);
        }
    }
}

/// Shows that the small plot under the pointer can be opened.
pub fn offer_pair(ui: &Ui, shown: plot::Shown) {
    if shown.pointer().is_some() {
        let outline = (1.5, theme::accent(ui));
        ui.painter().rect_stroke(shown.response.rect, 0.0, outline, egui::StrokeKind::Inside);
        shown
            .response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text_at_pointer("Click to open this pair");
    }
}

/// What shows while the scenario has never run.
pub fn show_placeholder(ui: &mut Ui, screen: &Screen) {
    ui.add_space(ui.available_height() * 0.35);
    ui.vertical_centered(|ui| {
        ui.set_max_width(ui.available_width().min(480.0));
        let Some(error) = &screen.session.error else {
            ui.label(widgets::note("Loading…"));
            return;
        };
        ui.heading("This scenario cannot run yet");
        widgets::problem(ui, error.to_string());
        if screen.viewer.editor.is_none() {
            screen.send_if(ui.add(widgets::primary(ui, "Correct it")).clicked(), ViewCommand::ToggleEditor);
        }
    });
}
