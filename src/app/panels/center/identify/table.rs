//! Each quantity's prior, its best fit, its bounds, the range of its fits, and the gap between the last two.

use eframe::egui::{Align, FontId, Label, Layout, Rect, Response, RichText, Sense, Ui, UiBuilder, vec2};

use crate::app::ui::{paint, theme, widgets};
use crate::export::estimates::{Estimate, Estimates, Field};
use crate::figure::plots::axis::Axis;
use crate::figure::views::paving::quantity_name;
use crate::interval::Interval;

pub const ROW_HEIGHT: f32 = 21.0;
const TEXT: f32 = 12.5;
const PADDING: f32 = 14.0;
/// The least and the most room for a bar.
const BAR_WIDTHS: [f32; 2] = [80.0, 320.0];

/// In the order in which a narrow table leaves them to the rows' tooltips.
const SPARE: [Field; 4] = [Field::Truth, Field::Prior, Field::Fits, Field::Gap];

pub struct Table<'a> {
    pub estimates: &'a Estimates,
    /// For each unknown, the values that some box has. Before a search there are none.
    pub stretches: &'a [Vec<Interval>],
    pub pinned: Option<&'a Estimates>,
    /// Whether there is evidence that an assumption is false.
    pub is_in_doubt: bool,
}

struct Column {
    /// The pinned bounds are no field of the rows.
    field: Option<Field>,
    heading: (String, String),
    cells: Vec<Option<String>>,
    width: f32,
}

fn font(field: Option<Field>) -> FontId {
    if field == Some(Field::Bounds) { theme::bold(TEXT) } else { FontId::proportional(TEXT) }
}

impl Column {
    fn new(ui: &Ui, field: Option<Field>, heading: (String, String), cells: Vec<Option<String>>) -> Self {
        let width = |text: &str, font| {
            ui.painter().layout_no_wrap(text.to_owned(), font, ui.visuals().text_color()).size().x
        };
        // Room for what a running search is likely to write, so that the columns keep still.
        let least: f32 = match field {
            Some(Field::Best) => 52.0,
            Some(Field::Bounds | Field::Fits) => 116.0,
            Some(Field::Gap) => 92.0,
            _ => 0.0,
        };
        let least = least.max(width(&heading.0, FontId::proportional(theme::SMALL)));
        let widest = cells.iter().flatten().map(|text| width(text, font(field))).fold(least, f32::max);
        Self { field, heading, cells, width: widest.ceil() + PADDING }
    }

    fn text(&self, row: usize) -> RichText {
        match &self.cells[row] {
            Some(text) if matches!(self.field, Some(Field::Prior | Field::Truth)) => widgets::note(text),
            Some(text) => RichText::new(text).font(font(self.field)),
            None => widgets::note("–"),
        }
    }
}

fn width(columns: &[Column]) -> f32 {
    columns.iter().map(|column| column.width).sum()
}

impl Table<'_> {
    fn columns(&self, ui: &Ui) -> Vec<Column> {
        let (Estimates { rows, errors }, mut columns) = (self.estimates, Vec::new());
        for field in self.estimates.fields() {
            let heading = match field {
                Field::Bounds if self.is_in_doubt => {
                    ("Bounds".to_owned(), "They rest on an assumption that is false".to_owned())
                }
                _ => field.heading(*errors),
            };
            let cell = |row: &Estimate| {
                if field == Field::Name { Some(quantity_name(&row.name)) } else { row.cell(field) }
            };
            columns.push(Column::new(ui, Some(field), heading, rows.iter().map(cell).collect()));
            if let Some(pinned) = self.pinned.filter(|_| field == Field::Bounds) {
                let cell = |row: &Estimate| pinned.rows.iter().find(|old| old.name == row.name)?.cell(field);
                let (title, claim) = field.heading(pinned.errors);
                let heading = ("Pinned".to_owned(), format!("{title} of the pinned result. {claim}"));
                columns.push(Column::new(ui, None, heading, rows.iter().map(cell).collect()));
            }
        }
        columns
    }

    pub fn show(&self, ui: &mut Ui) {
        let (mut columns, mut hidden) = (self.columns(ui), Vec::new());
        for spare in SPARE {
            if width(&columns) > ui.available_width() + PADDING {
                hidden.extend(columns.extract_if(.., |column| column.field == Some(spare)));
            }
        }
        let bar_width = (ui.available_width() - width(&columns)).min(BAR_WIDTHS[1]);
        let has_bars = bar_width >= BAR_WIDTHS[0];

        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let mut rest = next_row(ui, false);
            let bars = ("What is left".to_owned(), "The part of the prior that is not ruled out".to_owned());
            let headings = columns.iter().map(|column| (&column.heading, column.width));
            for ((heading, hint), width) in headings.chain(has_bars.then_some((&bars, bar_width))) {
                put(ui, &mut rest, width, widgets::note(heading)).on_hover_text(hint);
            }
            for (row, estimate) in self.estimates.rows.iter().enumerate() {
                let mut rest = next_row(ui, row % 2 == 0);
                if !ui.is_rect_visible(rest) {
                    continue;
                }
                for column in &columns {
                    let tooltip = |ui: &mut Ui| _ = ui.label(in_full(columns.iter().chain(&hidden), row));
                    put(ui, &mut rest, column.width, column.text(row)).on_hover_ui(tooltip);
                }
                if let Some((unknown, prior)) = estimate.unknown.filter(|_| has_bars) {
                    let room = rest.with_max_x(rest.left() + bar_width - PADDING / 2.0);
                    bar(ui, room, prior, self.stretches.get(unknown).map_or(&[prior], Vec::as_slice));
                }
            }
        });
    }
}

fn in_full<'a>(columns: impl Iterator<Item = &'a Column>, row: usize) -> String {
    let line = |column: &Column| Some(format!("{}: {}", column.heading.0, column.cells[row].as_ref()?));
    columns.filter_map(line).collect::<Vec<_>>().join("\n")
}

fn next_row(ui: &mut Ui, is_shaded: bool) -> Rect {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    if is_shaded {
        ui.painter().rect_filled(rect, 3.0, ui.visuals().faint_bg_color);
    }
    rect
}

/// Writes at the start of `rest`, and takes `width` from it.
fn put(ui: &mut Ui, rest: &mut Rect, width: f32, text: RichText) -> Response {
    let cell = UiBuilder::new().max_rect(*rest).layout(Layout::left_to_right(Align::Center));
    rest.min.x = (rest.left() + width).min(rest.right());
    ui.new_child(cell).add(Label::new(text).truncate())
}

/// The prior as a track, and on it what the boxes still cover.
fn bar(ui: &Ui, room: Rect, prior: Interval, stretches: &[Interval]) {
    const THICKNESS: f32 = 7.0;
    const LEAST_LENGTH: f32 = 2.0;
    let palette = theme::palette(ui);
    let track = Rect::from_center_size(room.center(), vec2(room.width(), THICKNESS));
    let x = |value: f64| {
        track.left() + track.width() * Axis::linear(prior).position(value).clamp(0.0, 1.0) as f32
    };
    ui.painter().rect_filled(track, 1.0, paint::color(palette.axis.faded(0.5)));
    for stretch in stretches {
        let part = track.with_min_x(x(stretch.lower())).with_max_x(x(stretch.upper()));
        let part = part.expand2(vec2((LEAST_LENGTH - part.width()).max(0.0) / 2.0, 0.0));
        ui.painter().rect_filled(part, 1.0, paint::color(palette.counterpart));
    }
}
