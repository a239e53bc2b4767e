//! Shows a figure's plots with `egui_plot`, and reports what the pointer did.
//!
//! `egui_plot` is given positions along the axes, from 0 to 1, and not values. So a logarithmic
//! axis, or a tiny set far from zero, is like any other, and the application keeps the ranges: a
//! gesture comes back as the positions that the user wants to see.

use std::ops::RangeInclusive;

use eframe::egui::{
    Color32, FontId, Id, Pos2, Rect, Response, RichText, Role, Sense, Shape, TextStyle, Ui, UiBuilder, Vec2,
    WidgetInfo, vec2,
};
use egui_plot::{
    AxisHints, CoordinatesFormatter, Corner, GridInput, GridMark, PlotBounds, PlotGeometry, PlotItem,
    PlotItemBase, PlotPoint, PlotTransform, PlotUi,
};

use super::zoom_box::ZoomBox;
use super::{paint, theme};
use crate::figure::drawing::style::Palette;
use crate::figure::drawing::{Drawing, Point};
use crate::figure::plots::axis::Ticks;
use crate::figure::plots::grid::Grid;
use crate::figure::plots::plot::{Plot, Slot};
use crate::figure::plots::scale::{Notation, Scale, TITLE_ROW};
use crate::figure::plots::sheet::Sheet;
use crate::figure::plots::viewport::Viewport;
use crate::interval::Interval;
use crate::text::{digits_for, significant};

/// How far a drag must stray up or down before it takes a trace's values along.
const SIDEWAYS_SLACK: f32 = 14.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Both axes are alike, and a corner gives the pointer's coordinates.
    Plane,
    /// The same without the coordinates, for which there is no room.
    Small,
    /// It gives the pointer's coordinates, but cannot be moved.
    Still,
    /// One of many over time. A drag pans it, and the wheel is left to scroll past.
    Panel,
    /// The wheel zooms time only, and all such plots share a crosshair.
    Trace { has_fitted_values: bool },
}

/// A plot on screen, and what the user did to it in this pass.
pub struct Shown {
    pub response: Response,
    pub viewport: Viewport,
    /// For an axis that was panned or zoomed, the positions on it to show from now on.
    pub parts: [Option<Interval>; 2],
    /// The values under a click, once it is known not to begin a double click.
    pub click: Option<Point>,
}

impl Shown {
    /// The values under the pointer, unless it is dragging.
    pub fn pointer(&self) -> Option<Point> {
        let position = self.response.hover_pos().filter(|_| !self.response.dragged())?;
        Some(self.viewport.values(paint::point(position)))
    }
}

/// Fills what is left of `ui` with a sheet. `name` is the accessible name of a lone plot.
pub fn show_sheet(ui: &mut Ui, name: &str, sheet: &Sheet) -> Vec<Shown> {
    let (_, rect) = ui.allocate_space(ui.available_size());
    let mut legend = Drawing::default();
    let slots = sheet.arrange(&mut legend, paint::area(rect), theme::palette(ui));
    paint::paint(ui.painter(), legend);
    let show_one = |(slot, (_, plot)): (Slot, &([usize; 2], Plot))| match (sheet.plots.len(), &plot.scales) {
        (1, _) => show(ui, name, plot, slot, Kind::Plane),
        (_, [x, y]) => show(ui, &format!("{} against {}", y.title, x.title), plot, slot, Kind::Small),
    };
    slots.into_iter().zip(&sheet.plots).map(show_one).collect()
}

/// Shows the plots of a grid that are in sight, each with its position. Each is called `name`, with its own
/// name or its horizontal title.
pub fn show_grid(ui: &mut Ui, name: &str, grid: &Grid, room: Rect, kind: Kind) -> Vec<(usize, Shown)> {
    ui.advance_cursor_after_rect(room);
    let mut names = Drawing::default();
    let slots = grid.arrange(&mut names, paint::area(room), theme::palette(ui));
    paint::paint(ui.painter(), names);
    let show_one = |(i, (slot, (own, plot))): (usize, (Slot, &(String, Plot)))| {
        let own = if own.is_empty() { &plot.scales[0].title } else { own };
        let is_visible = ui.is_rect_visible(paint::rect(slot.area).expand(TITLE_ROW as f32));
        is_visible.then(|| (i, show(ui, &format!("{name} of {own}"), plot, slot, kind)))
    };
    slots.into_iter().zip(&grid.plots).enumerate().filter_map(show_one).collect()
}

/// Shows a plot in room that has been allocated. `name` is its identity and its accessible name.
pub fn show(ui: &mut Ui, name: &str, plot: &Plot, slot: Slot, kind: Kind) -> Shown {
    let palette = theme::palette(ui);
    let ticks = plot.ticks(slot, palette);
    let outer = paint::rect(slot.area.inset([-slot.margins[0], 0.0, 0.0, -slot.margins[1]]));
    let ui = &mut ui
        .new_child(UiBuilder::new().id_salt((name, slot.margins.map(|room| room > 0.0))).max_rect(outer));
    if matches!(kind, Kind::Plane | Kind::Still) {
        // The style in which the coordinates are written.
        ui.style_mut().text_styles.insert(TextStyle::Monospace, FontId::proportional(theme::SMALL));
    }
    let id = ui.next_auto_id().with("plot");
    let zoom_box = ZoomBox::of(id);
    let widget = egui_plot::Plot::new(name)
        .id(id)
        .min_size(Vec2::ZERO)
        .show_background(false)
        .show_grid(false)
        .x_grid_spacer(|input| grid_marks(&plot.scales[0], &ticks[0], input))
        .y_grid_spacer(|input| grid_marks(&plot.scales[1], &ticks[1], input))
        .show_axes([plot.scales[0].is_labelled, plot.scales[1].is_labelled])
        .custom_x_axes(hints(AxisHints::new_x(), &plot.scales[0], &ticks[0], slot.margins[1], palette))
        .custom_y_axes(hints(AxisHints::new_y(), &plot.scales[1], &ticks[1], slot.margins[0], palette));
    let zooms = [
        kind != Kind::Still,
        matches!(kind, Kind::Plane | Kind::Small) && plot.scales[1].notation != Notation::Blank,
    ];
    let widget = with_readout(widget, plot, kind, palette);
    let output = with_gestures(widget, ui, kind, zooms, zoom_box.takes_drag(ui)).show(ui, |view| {
        view.set_plot_bounds(unit_square());
        if !matches!(kind, Kind::Still | Kind::Panel) {
            zoom_with_wheel(view, zooms);
        }
        view.add(Contents { base: PlotItemBase::new(String::new()), plot, ticks: &ticks, palette });
    });
    let response = output.response;
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    let mut transform = output.transform;
    if let Some(bounds) = zoom_box.follow(ui, &response, &transform) {
        transform.set_bounds(bounds);
    }
    let viewport = viewport(plot, &transform);
    let click = single_click(ui, &response).map(|position| viewport.values(paint::point(position)));
    Shown { parts: parts(&transform), response, viewport, click }
}

fn unit_square() -> PlotBounds {
    PlotBounds::from_min_max([0.0; 2], [1.0; 2])
}

fn parts(transform: &PlotTransform) -> [Option<Interval>; 2] {
    let bounds = transform.bounds();
    [0, 1].map(|i| {
        let ends = [bounds.min()[i], bounds.max()[i]];
        // An axis that a zoom leaves alone comes back with rounding errors.
        (ends[0].abs() + (ends[1] - 1.0).abs() > 1e-9).then(|| Interval::new(ends[0], ends[1]))
    })
}

fn viewport(plot: &Plot, transform: &PlotTransform) -> Viewport {
    let parts = parts(transform);
    let axes = [0, 1].map(|i| parts[i].map_or(plot.scales[i].axis, |part| plot.scales[i].axis.part(part)));
    Viewport { area: paint::area(*transform.frame()), axes }
}

/// The figure has chosen ticks that fit, so each claims a step too long to be faded or left out.
fn grid_marks(
    scale: &Scale,
    ticks: &Ticks,
    GridInput { bounds: (low, high), .. }: GridInput,
) -> Vec<GridMark> {
    let positions = ticks.marks.iter().map(|(value, _)| scale.axis.position(*value));
    let mark = |value| GridMark { value, step_size: 100.0 * (high - low) };
    positions.filter(|position| (low..=high).contains(position)).map(mark).collect()
}

fn hints<'a>(
    hints: AxisHints<'a>,
    scale: &'a Scale,
    ticks: &'a Ticks,
    room: f64,
    palette: &Palette,
) -> Vec<AxisHints<'a>> {
    /// Between the border and the labels. Only an axis of its own can make that room.
    const GAP: f32 = 2.0;
    let gap = hints.clone().formatter(|_, _| String::new()).min_thickness(GAP);
    let label = |mark: GridMark, _: &RangeInclusive<f64>| {
        let tick = ticks.marks.iter().find(|(value, _)| scale.axis.position(*value) == mark.value);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    };
    let title = if scale.title.is_empty() { String::new() } else { ticks.title(&scale.title) };
    let labels = hints
        .formatter(label)
        .label(RichText::new(title).size(palette.label_font().size as f32))
        .tick_label_font(FontId::proportional(palette.tick_font().size as f32))
        .tick_label_color(paint::color(palette.muted))
        .min_thickness(room as f32 - GAP);
    vec![gap, labels]
}

fn with_readout<'a>(
    widget: egui_plot::Plot<'a>,
    plot: &'a Plot,
    kind: Kind,
    palette: &Palette,
) -> egui_plot::Plot<'a> {
    let coordinates = |point: &PlotPoint, _: &PlotBounds| {
        let named = plot.scales.iter().zip([point.x, point.y]).filter(|(scale, _)| !scale.title.is_empty());
        let coordinate = |(Scale { axis, title, .. }, position): (&Scale, f64)| {
            let value = axis.value(position);
            format!("{title} = {}", significant(value, digits_for(value, axis.range.width())))
        };
        named.map(coordinate).collect::<Vec<_>>().join(", ")
    };
    let widget = widget.show_y(false).show_x(matches!(kind, Kind::Trace { .. }));
    match kind {
        Kind::Plane | Kind::Still => {
            widget.coordinates_formatter(Corner::RightBottom, CoordinatesFormatter::new(coordinates))
        }
        Kind::Small | Kind::Panel => widget,
        Kind::Trace { .. } => widget
            .link_cursor(Id::unique("crosshair"), [true, false])
            .cursor_color(paint::color(palette.muted.faded(0.6))),
    }
}

fn with_gestures<'a>(
    widget: egui_plot::Plot<'a>,
    ui: &Ui,
    kind: Kind,
    zooms: [bool; 2],
    is_boxing: bool,
) -> egui_plot::Plot<'a> {
    let strayed = ui.input(|input| {
        let ends = input.pointer.press_origin().zip(input.pointer.latest_pos());
        ends.map_or(0.0, |(from, to)| (to.y - from.y).abs())
    });
    let pans_up = match kind {
        Kind::Trace { has_fitted_values } => !has_fitted_values || strayed > SIDEWAYS_SLACK,
        _ => zooms[1],
    };
    widget
        // Not focusable, or the arrow keys would stop stepping once a plot had been clicked.
        .sense(Sense::CLICK | Sense::DRAG)
        .allow_drag([!is_boxing && zooms[0], !is_boxing && pans_up])
        .allow_boxed_zoom(false)
        .allow_zoom(zooms)
        .allow_scroll(false)
        .allow_double_click_reset(false)
}

/// The factor by which the wheel asks to magnify. Nothing else then scrolls with it.
pub fn take_wheel(response: &Response) -> f32 {
    const PER_POINT: f32 = 0.0035;
    if !response.hovered() {
        return 1.0;
    }
    response.ctx.input_mut(|input| (std::mem::take(&mut input.smooth_scroll_delta).y * PER_POINT).exp())
}

/// `egui_plot` would pan with the wheel.
fn zoom_with_wheel(view: &mut PlotUi, zooms: [bool; 2]) {
    let (factor, rect) = (take_wheel(view.response()), view.response().rect);
    if let Some(pointer) = view.response().hover_pos().filter(|_| factor != 1.0) {
        let center = PlotTransform::new(rect, unit_square(), false).value_from_position(pointer);
        view.zoom_bounds(vec2(factor, if zooms[1] { factor } else { 1.0 }), center);
    }
}

/// Holds a click back, with a ring to show for it, until no second one can follow.
fn single_click(ui: &Ui, response: &Response) -> Option<Pos2> {
    let (id, now) = (response.id.with("click"), ui.input(|input| input.time));
    if let Some(position) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        let is_repeat = response.double_clicked() || response.triple_clicked();
        ui.data_mut(|data| data.insert_temp(id, (!is_repeat).then_some((now, position))));
    }
    let (time, position) = ui.data(|data| data.get_temp::<Option<(f64, Pos2)>>(id))??;
    let left = time + ui.options(|options| options.input_options.max_double_click_delay) - now;
    if left > 0.0 {
        ui.painter().circle_stroke(position, 5.0, (1.5, theme::accent(ui)));
        ui.request_repaint();
        return None;
    }
    ui.data_mut(|data| data.remove::<Option<(f64, Pos2)>>(id));
    Some(position)
}

/// A plot's marks as one item. `egui_plot`'s own polygons grow spikes when they are thin.
struct Contents<'a> {
    base: PlotItemBase,
    plot: &'a Plot<'a>,
    ticks: &'a [Ticks; 2],
    palette: &'a Palette,
}

impl PlotItem for Contents<'_> {
    fn shapes(&self, ui: &Ui, transform: &PlotTransform, shapes: &mut Vec<Shape>) {
        let mut drawing = Drawing::default();
        self.plot.draw_contents(&mut drawing, &viewport(self.plot, transform), self.ticks, self.palette);
        shapes.append(&mut paint::shapes(ui.painter(), drawing));
    }

    fn initialize(&mut self, _: RangeInclusive<f64>) {}

    fn color(&self) -> Color32 {
        Color32::TRANSPARENT
    }

    fn geometry(&self) -> PlotGeometry<'_> {
        PlotGeometry::None
    }

    fn bounds(&self) -> PlotBounds {
        unit_square()
    }

    fn base(&self) -> &PlotItemBase {
        &self.base
    }

    fn base_mut(&mut self) -> &mut PlotItemBase {
        &mut self.base
    }
}
