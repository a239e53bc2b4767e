//! Text fields for numbers, names and short text.

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{
    self, CursorIcon, Id, Key, Label, Response, Sense, Shape, Stroke, TextEdit, Ui, WidgetInfo, vec2,
};

use crate::app::ui::theme;
use crate::app::ui::widgets::{self, Icon};
use crate::scenario::compile::name_fault;
use crate::scenario::edit::matrix_text::{number_text, parse_number};
use crate::text::significant;

pub const NUMBER_WIDTH: f32 = 72.0;
pub const ROW_HEIGHT: f32 = 24.0;
pub const GRIP_WIDTH: f32 = 20.0;
pub const LABEL_WIDTH: f32 = 84.0;

/// A field whose text may differ from its value while it is being typed.
pub struct Typed {
    pub response: Response,
    pub text: String,
    /// The value when the field was entered.
    original: String,
}

pub fn id(name: &str) -> Id {
    Id::unique(("field", name))
}

/// Sends the keyboard to a field that may not be drawn until the next pass.
pub fn focus_when_shown(ui: &Ui, name: &str) {
    ui.data_mut(|data| data.insert_temp(id(name).with("wanted"), true));
}

/// The identity of a field that is about to be drawn, which takes the keyboard if that waits for it.
pub fn claim(ui: &Ui, name: &str) -> Id {
    if ui.data_mut(|data| data.remove_temp(id(name).with("wanted"))) == Some(true) {
        ui.memory_mut(|memory| memory.request_focus(id(name)));
    }
    id(name)
}

/// Shows `value`, or what the user has typed over it. A click selects it all.
pub fn typed(ui: &mut Ui, name: &str, value: &str, width: f32) -> Typed {
    let id = claim(ui, name);
    let key = id.with("typed");
    let [mut text, original]: [String; 2] =
        ui.data(|data| data.get_temp(key)).unwrap_or_else(|| [value; 2].map(str::to_owned));
    let mut output =
        TextEdit::singleline(&mut text).id(id).desired_width(width).margin(vec2(5.0, 3.0)).show(ui);
    let response = output.response.response.accessible_name(name);
    if response.gained_focus() {
        output
            .state
            .cursor
            .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
        output.state.store(ui, id);
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(key, [text.clone(), original.clone()]));
    } else {
        ui.data_mut(|data| data.remove::<[String; 2]>(key));
    }
    Typed { response, text, original }
}

/// Marks a field as wrong, and says why right below it.
pub fn object(ui: &Ui, response: &Response, cause: &str) {
    let color = ui.visuals().error_fg_color;
    ui.painter().rect_stroke(response.rect, 5.0, Stroke::new(1.5, color), egui::StrokeKind::Inside);
    egui::Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), response.id.with("objection"), response.rect)
        .show(|ui| widgets::problem(ui, widgets::sentence(cause)));
}

/// The number that a field has just been changed to. Each one that the text passes through
/// counts, so the sets follow as the user types. Leaving it on a slip brings the old number back.
pub fn number_in(ui: &Ui, Typed { response, text, original }: &Typed) -> Option<f64> {
    match parse_number(text) {
        Err(_) if response.lost_focus() => parse_number(original).ok(),
        Err(cause) if response.has_focus() && !matches!(text.trim(), "" | "-" | ".") => {
            object(ui, response, &cause);
            None
        }
        parsed => parsed.ok().filter(|_| response.changed()),
    }
}

pub fn number(ui: &mut Ui, name: &str, value: &mut f64, width: f32) -> Response {
    let field = typed(ui, name, &number_text(*value), width);
    *value = number_in(ui, &field).unwrap_or(*value);
    field.response
}

/// A number that may be left empty.
pub fn optional_number(ui: &mut Ui, name: &str, value: &mut Option<f64>) -> Response {
    let field = typed(ui, name, &value.map(number_text).unwrap_or_default(), NUMBER_WIDTH);
    *value = if field.text.trim().is_empty() { None } else { number_in(ui, &field).or(*value) };
    field.response
}

/// A whole number that may be left empty.
pub fn whole(ui: &mut Ui, name: &str, value: Option<u64>) -> Option<u64> {
    let Typed { response, text, original } =
        typed(ui, name, &value.map(|value| value.to_string()).unwrap_or_default(), NUMBER_WIDTH - 12.0);
    match text.trim().parse() {
        _ if text.trim().is_empty() => None,
        Ok(number) => Some(number),
        Err(_) if response.lost_focus() => original.parse().ok(),
        Err(_) => {
            object(ui, &response, "a whole number is needed");
            value
        }
    }
}

/// Returns a new name once the user has finished typing it. Renaming at every key could capture
/// another name on the way.
pub fn name(ui: &mut Ui, label: &str, current: &str, is_taken: impl Fn(&str) -> bool) -> Option<String> {
    let Typed { response, text, .. } = typed(ui, label, current, LABEL_WIDTH);
    let text = text.trim();
    let fault = name_fault(text).or_else(|| is_taken(text).then(|| format!("`{text}` is taken")));
    if let Some(cause) =
        fault.as_ref().filter(|_| text != current && !text.is_empty() && response.has_focus())
    {
        object(ui, &response, cause);
    }
    let is_finished = response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape));
    (is_finished && fault.is_none()).then(|| text.to_owned())
}

/// A handle that scales a number while it is dragged sideways. Returns the new number.
pub fn grip(ui: &mut Ui, name: &str, value: f64) -> Option<f64> {
    const POINTS_PER_DECADE: f64 = 240.0;
    const DIGITS: usize = 3;
    let (_, rect) = ui.allocate_space(vec2(GRIP_WIDTH, ROW_HEIGHT));
    let name = format!("Drag to scale {name}");
    let response = ui.interact(rect, id(&name), Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, value, &name));
    let is_lit = response.hovered() || response.dragged();
    let ink = if is_lit { theme::accent(ui) } else { ui.visuals().weak_text_color() };
    for side in [-1.0, 1.0] {
        let corners = [[2.0, -4.0 * side], [7.0, 0.0], [2.0, 4.0 * side]];
        let corners = corners.map(|[x, y]| rect.center() + vec2(side * x, y));
        ui.painter().add(Shape::convex_polygon(corners.to_vec(), ink, Stroke::NONE));
    }
    let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal).on_hover_text(&name);
    if response.drag_started() {
        ui.memory_mut(|memory| memory.stop_text_input());
        ui.data_mut(|data| data.insert_temp(response.id, value));
    }
    let distance = response.total_drag_delta()?.x;
    let start: f64 = ui.data(|data| data.get_temp(response.id))?;
    let decades = f64::from(distance) / POINTS_PER_DECADE;
    // No factor would move a zero.
    let scaled = if start == 0.0 { decades } else { start * 10_f64.powf(decades) };
    if distance == 0.0 { Some(start) } else { significant(scaled, DIGITS).parse().ok() }
}

/// A label of fixed width that starts a row.
pub fn label(ui: &mut Ui, text: impl Into<egui::WidgetText>) -> Response {
    label_of_width(ui, text, LABEL_WIDTH)
}

/// The usual width, or up to twice that where some of `labels` need it.
pub fn width_for_labels(ui: &Ui, labels: &[String]) -> f32 {
    widest(ui, labels).clamp(LABEL_WIDTH, 2.0 * LABEL_WIDTH)
}

pub fn widest(ui: &Ui, labels: &[String]) -> f32 {
    let font = egui::TextStyle::Body.resolve(ui.style());
    let width = |label: &String| {
        ui.painter().layout_no_wrap(label.clone(), font.clone(), egui::Color32::PLACEHOLDER).size().x.ceil()
    };
    labels.iter().map(width).fold(0.0, f32::max)
}

pub fn label_of_width(ui: &mut Ui, text: impl Into<egui::WidgetText>, width: f32) -> Response {
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    let cell = ui.allocate_ui_with_layout(vec2(width, ROW_HEIGHT), layout, |ui| {
        ui.set_min_width(width);
        ui.add(Label::new(text).truncate())
    });
    cell.inner
}

pub fn remove_button(ui: &mut Ui, what: &str) -> bool {
    widgets::icon_button(ui, Icon::Close, &format!("Remove {what}"), &format!("Remove {what}")).clicked()
}

pub fn small_button(text: String) -> egui::Button<'static> {
    egui::Button::new(egui::RichText::new(text).size(12.5)).small().min_size(vec2(0.0, 21.0))
}

/// A warning, with a button that settles it. Returns whether that was clicked.
pub fn warning_with_fix(ui: &mut Ui, warning: &str, fix: &str) -> bool {
    let row = |ui: &mut Ui| {
        widgets::warning(ui, warning);
        ui.add(small_button(fix.to_owned())).clicked()
    };
    ui.horizontal_wrapped(row).inner
}

pub fn add_button(ui: &mut Ui, what: &str) -> bool {
    add_button_with_hint(ui, what, &format!("Add one more {what}"))
}

pub fn add_button_with_hint(ui: &mut Ui, what: &str, hint: &str) -> bool {
    ui.add(small_button(format!("+ {what}")))
        .accessible_name(format!("Add {what}"))
        .on_hover_text(hint)
        .clicked()
}
