//! The start of the file: as a table with a sketch of its readings, or line by line.

use eframe::egui::{
    Align2, Button, FontId, Grid, Label, RichText, Role, ScrollArea, Sense, StrokeKind, Ui, WidgetInfo, vec2,
};

use super::choices::Choices;
use crate::app::ui::theme;
use crate::app::ui::widgets::{note, strong};
use crate::text::{excerpt, short, shortened};

const MOST_COLUMNS: usize = 40;
/// A later first line can be typed.
const MOST_LINES: usize = 2000;
const LONGEST_LINE: usize = 80;
const LINES_ABOVE: usize = 3;
const ROW_HEIGHT: f32 = 20.0;
/// The same for both views, so that the controls below keep still.
const HEIGHT: f32 = 7.5 * ROW_HEIGHT;
pub const SKETCH_WIDTH: f32 = 180.0;

pub fn table(ui: &mut Ui, headers: &[String], rows: &[(usize, Vec<String>)], choices: &Choices) {
    ScrollArea::horizontal().id_salt("preview").show(ui, |ui| {
        Grid::new("preview").striped(true).spacing([12.0, 0.0]).min_row_height(ROW_HEIGHT).show(ui, |ui| {
            ui.label(note("line"));
            for header in headers.iter().take(MOST_COLUMNS) {
                let text = strong(shortened(&excerpt(header), 24));
                ui.add(
                    Label::new(if choices.uses(header) { text.color(theme::accent(ui)) } else { text })
                        .extend(),
                );
            }
            ui.end_row();
            for (line, cells) in rows {
                ui.label(note(line.to_string()));
                for cell in cells.iter().take(MOST_COLUMNS) {
                    ui.add(Label::new(RichText::new(shortened(&excerpt(cell), 20)).monospace()).extend());
                }
                ui.end_row();
            }
        });
        ui.add_space(4.0);
    });
}

/// The shape of the readings, in which a wrong column or a mix of runs shows at a glance.
pub fn sketch(ui: &mut Ui, header: &str, dots: &[[f64; 2]]) {
    const MARGIN: f32 = 10.0;
    let (rect, response) = ui.allocate_exact_size(vec2(SKETCH_WIDTH, HEIGHT), Sense::hover());
    if dots.is_empty() {
        return;
    }
    let [across, up] = [0, 1].map(|axis| {
        let values = || dots.iter().map(|dot| dot[axis]);
        [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
    });
    let caption = format!("{} from {} to {}", shortened(header, 10), short(up[0]), short(up[1]));
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, &caption));
    let painter = ui.painter_at(rect);
    painter.rect(rect, 6.0, ui.visuals().extreme_bg_color, ui.visuals().window_stroke, StrokeKind::Inside);
    let (font, weak) = (FontId::proportional(theme::SMALL), ui.visuals().weak_text_color());
    let caption = painter.text(rect.min + vec2(MARGIN, MARGIN / 2.0), Align2::LEFT_TOP, caption, font, weak);
    let field = rect.with_min_y(caption.bottom()).shrink(MARGIN);
    let share = |value: f64, [low, high]: [f64; 2]| {
        Some(((value - low) / (high - low)) as f32).filter(|share| share.is_finite()).unwrap_or(0.5)
    };
    let radius = if dots.len() > 50 { 1.2 } else { 2.5 };
    for [x, y] in dots {
        let position = field.lerp_inside(vec2(share(*x, across), 1.0 - share(*y, up)));
        painter.circle_filled(position, radius, theme::accent(ui));
    }
}

/// The first lines of a file, numbered, and cut to fit the dialog.
pub fn numbered_lines(text: &str) -> Vec<String> {
    let shown = |(number, line): (usize, &str)| {
        format!("{number:>4}  {}", shortened(line, LONGEST_LINE).replace(char::is_control, " "))
    };
    (1..).zip(text.lines()).take(MOST_LINES).map(shown).collect()
}

/// Returns the number of the line that was clicked. It opens just above the `first`.
pub fn lines(ui: &mut Ui, lines: &[String], first: Option<usize>, has_just_opened: bool) -> Option<usize> {
    let mut area = ScrollArea::vertical()
        .id_salt("lines")
        .max_height(HEIGHT)
        .min_scrolled_height(HEIGHT)
        .auto_shrink(false);
    if has_just_opened {
        area = area
            .vertical_scroll_offset(first.unwrap_or(0).saturating_sub(LINES_ABOVE + 1) as f32 * ROW_HEIGHT);
    }
    let list = |ui: &mut Ui, range: std::ops::Range<usize>| {
        let is_clicked = |i: &usize| {
            let line =
                Button::selectable(first == Some(i + 1), RichText::new(&lines[*i]).monospace()).truncate();
            ui.add(line).accessible_name(format!("Line {}", i + 1)).clicked()
        };
        range.filter(is_clicked).fold(None, |_, i| Some(i + 1))
    };
    ui.scope(|ui| {
        let spacing = ui.spacing_mut();
        (spacing.item_spacing.y, spacing.button_padding.y, spacing.interact_size.y) = (0.0, 0.0, ROW_HEIGHT);
        area.show_rows(ui, ROW_HEIGHT, lines.len(), list).inner
    })
    .inner
}
