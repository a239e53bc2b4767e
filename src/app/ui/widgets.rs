//! Small controls that several panels share. Each has an accessible name.

use eframe::egui::{
    self, Align, Button, ComboBox, CornerRadius, Frame, Layout, Margin, Pos2, ProgressBar, Response,
    RichText, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, WidgetText, vec2,
};

use super::{paint, theme};
use crate::figure::drawing::Drawing;
use crate::figure::drawing::legend::{self, SWATCH};
use crate::figure::drawing::style::{Look, display_name};

pub fn strong(text: impl Into<String>) -> RichText {
    RichText::new(text).font(theme::bold(theme::BODY))
}

pub fn note(text: impl Into<String>) -> RichText {
    RichText::new(text).size(theme::SMALL).weak()
}

pub fn problem(ui: &mut Ui, text: impl Into<String>) {
    ui.add(egui::Label::new(RichText::new(text).size(12.5).color(ui.visuals().error_fg_color)).wrap());
}

pub fn warning(ui: &mut Ui, text: &str) {
    ui.label(note(sentence(text)).color(ui.visuals().warn_fg_color));
}

/// `text` with a capital and a full stop.
pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).chain((!text.ends_with(['.', '?'])).then_some('.')).collect()
}

/// A row with `left` at its start and `right` at its end. The right side gets its room first.
pub fn split_row<R>(ui: &mut Ui, left: impl FnOnce(&mut Ui) -> R, right: impl FnOnce(&mut Ui)) {
    split_band(ui, ui.spacing().interact_size.y, left, right);
}

/// The same, at least `height` high.
pub fn split_band<R>(ui: &mut Ui, height: f32, left: impl FnOnce(&mut Ui) -> R, right: impl FnOnce(&mut Ui)) {
    let size = vec2(ui.available_size_before_wrap().x, height);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        right(ui);
        ui.with_layout(Layout::left_to_right(Align::Center), left);
    });
}

/// The button that a dialog expects to be pressed.
pub fn primary(ui: &Ui, text: &str) -> Button<'static> {
    Button::new(RichText::new(text).color(ui.visuals().extreme_bg_color)).fill(theme::accent(ui))
}

/// One option among several: its value, its label and its explanation.
pub type Choice<'a, T> = (T, &'a str, &'a str);

/// Buttons of which one is selected. Returns the one that was clicked.
pub fn segments<T: Copy + PartialEq>(ui: &mut Ui, current: T, choices: &[Choice<T>]) -> Option<T> {
    let frame = Frame::new()
        .fill(ui.visuals().widgets.inactive.bg_fill)
        .corner_radius(7)
        .inner_margin(Margin::same(2));
    let row = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        let mut choices: Vec<_> = choices.iter().collect();
        if ui.layout().prefer_right_to_left() {
            choices.reverse();
        }
        let clicked = choices.into_iter().filter(|(value, label, hint)| {
            ui.add(Button::selectable(*value == current, *label)).on_hover_text(*hint).clicked()
        });
        clicked.last().map(|(value, ..)| *value)
    };
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 22.0;
        frame.show(ui, |ui| ui.horizontal(row).inner).inner
    })
    .inner
}

/// A drop-down list. `name` is both its identity and its explanation.
pub fn picker<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    current: &T,
    choices: impl IntoIterator<Item = (T, String)>,
) -> Option<T> {
    explained_picker(ui, name, current, choices.into_iter().map(|(value, label)| (value, label, "")))
}

/// The same, for choices that may each have an explanation too.
pub fn explained_picker<'a, T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    current: &T,
    choices: impl IntoIterator<Item = (T, String, &'a str)>,
) -> Option<T> {
    let choices: Vec<(T, String, &str)> = choices.into_iter().collect();
    let (shown, explanation) = choices
        .iter()
        .find(|(value, ..)| value == current)
        .map_or((String::new(), ""), |(_, label, explanation)| (label.clone(), *explanation));
    let explained = |response: Response, explanation: &str| match explanation {
        "" => response,
        _ => response.on_hover_text(explanation),
    };
    let list = |ui: &mut Ui| {
        let clicked = choices.into_iter().filter(|(value, label, explanation)| {
            explained(ui.selectable_label(value == current, label), explanation).clicked()
        });
        clicked.last().map(|(value, ..)| value)
    };
    let output = ComboBox::from_id_salt(name)
        .selected_text(shown)
        .wrap_mode(egui::TextWrapMode::Extend)
        .icon(chevron)
        .show_ui(ui, list);
    explained(output.response.accessible_name(name).on_hover_text(name), explanation);
    output.inner.flatten()
}

/// A drop-down list of variables.
pub fn variable_picker(ui: &mut Ui, name: &str, current: usize, names: &[String]) -> Option<usize> {
    picker(ui, name, &current, names.iter().map(|name| display_name(name)).enumerate())
}

pub fn chevron(ui: &Ui, rect: egui::Rect, visuals: &egui::style::WidgetVisuals, _is_open: bool) {
    let points = [vec2(-3.5, -1.5), vec2(0.0, 2.0), vec2(3.5, -1.5)].map(|offset| rect.center() + offset);
    ui.painter()
        .add(Shape::line(points.to_vec(), Stroke::new(1.4, visuals.fg_stroke.color.gamma_multiply(0.75))));
}

#[derive(Clone, Copy)]
pub enum Icon {
    First,
    Previous,
    Play,
    Pause,
    Next,
    Last,
    Close,
    Maximise,
    Restore,
}

/// A button with a painted icon. `name` is its accessible name.
pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str, hint: &str) -> Response {
    let is_main = matches!(icon, Icon::Play | Icon::Pause);
    let size = if is_main { vec2(38.0, 26.0) } else { Vec2::splat(ui.spacing().interact_size.y.min(24.0)) };
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), name));
    let (visuals, painter) = (ui.style().interact(&response), ui.painter());
    let ink =
        if is_main { ui.visuals().extreme_bg_color } else { visuals.fg_stroke.color.gamma_multiply(0.85) };
    if is_main || response.hovered() || response.has_focus() {
        let fill = if is_main {
            theme::accent(ui).gamma_multiply(if response.hovered() { 0.85 } else { 1.0 })
        } else {
            visuals.bg_fill
        };
        painter.rect_filled(rect, CornerRadius::same(6), fill);
    }
    let flip = if matches!(icon, Icon::First | Icon::Previous) { -1.0 } else { 1.0 };
    let at = |[x, y]: [f32; 2]| rect.center() + vec2(flip * x, y);
    let stroke = |points: &[[f32; 2]], width: f32| {
        painter
            .add(Shape::line(points.iter().copied().map(at).collect::<Vec<Pos2>>(), Stroke::new(width, ink)))
    };
    match icon {
        Icon::Play => {
            _ = painter.add(Shape::convex_polygon(
                [[-4.0, -6.5], [6.5, 0.0], [-4.0, 6.5]].map(at).to_vec(),
                ink,
                Stroke::NONE,
            ))
        }
        Icon::Pause => _ = [-3.0, 3.0].map(|x| stroke(&[[x, -6.0], [x, 6.0]], 3.2)),
        Icon::Previous | Icon::Next => _ = stroke(&[[-2.5, -5.0], [2.5, 0.0], [-2.5, 5.0]], 1.8),
        Icon::First | Icon::Last => {
            _ = [
                stroke(&[[-4.5, -5.0], [0.5, 0.0], [-4.5, 5.0]], 1.8),
                stroke(&[[4.0, -5.5], [4.0, 5.5]], 1.8),
            ]
        }
        Icon::Maximise | Icon::Restore => {
            let [bend, end] = if matches!(icon, Icon::Maximise) { [4.5, 1.5] } else { [2.0, 5.5] };
            for [x, y] in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]] {
                stroke(&[[x * bend, y * end], [x * bend, y * bend], [x * end, y * bend]], 1.1);
            }
        }
        Icon::Close => _ = [-3.5, 3.5].map(|y| stroke(&[[-3.5, -y], [3.5, y]], 1.4)),
    }
    response.on_hover_text(hint)
}

/// A sample of a look, as in a legend.
pub fn swatch(ui: &mut Ui, look: &Look) {
    let (rect, _) = ui.allocate_exact_size(vec2(SWATCH as f32, 16.0), Sense::hover());
    let mut drawing = Drawing::default();
    legend::swatch(&mut drawing, paint::point(rect.center()), look);
    paint::paint(ui.painter(), drawing);
}

/// Dims what follows while it is out of date, and returns whether it does. What is replaced within
/// a blink would only flicker, so it is left alone.
pub fn dim_if_stale(ui: &mut Ui, name: &str, is_stale: bool) -> bool {
    const SECONDS: f32 = 0.2;
    let progress = ui.animate_bool_with_time(egui::Id::unique(("stale", name)), is_stale, SECONDS);
    ui.multiply_opacity(1.0 - 0.6 * (2.0 * progress - 1.0).max(0.0));
    is_stale && progress > 0.5
}

/// A word on a plate, over whatever is there.
pub fn badge(ui: &mut Ui, center: Pos2, text: &str) {
    let font = egui::FontId::proportional(theme::BODY);
    let width = ui.painter().layout_no_wrap(text.to_owned(), font, egui::Color32::WHITE).size().x;
    let rect = egui::Rect::from_center_size(center, vec2(width + 24.0, 28.0));
    ui.painter().rect(
        rect,
        14.0,
        ui.visuals().window_fill,
        ui.visuals().window_stroke,
        egui::StrokeKind::Inside,
    );
    ui.place(rect, egui::Label::new(text).extend());
}

pub fn progress_bar(ui: &mut Ui, name: &str, fraction: f64, width: f32) {
    let bar =
        ProgressBar::new(fraction as f32).desired_width(width).desired_height(6.0).fill(theme::accent(ui));
    ui.add(bar).accessible_name(name).on_hover_text(name);
}

/// Work in progress. Returns whether the user wants it cancelled.
pub fn cancellable(ui: &mut Ui, name: &str, fraction: f64) -> bool {
    let row = |ui: &mut Ui| {
        progress_bar(ui, name, fraction, 110.0);
        ui.button("Cancel").on_hover_text("Stop this computation").clicked()
    };
    ui.horizontal(row).inner
}

pub fn menu_item(ui: &mut Ui, is_enabled: bool, label: impl Into<WidgetText>, shortcut: &str) -> bool {
    ui.add_enabled(is_enabled, Button::new(label.into()).shortcut_text(shortcut)).clicked()
}
