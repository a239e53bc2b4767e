//! The numbers `c`, `G`, `A` and `b`, in which a column or a row can be pointed at.

use eframe::egui::{
    Align2, Color32, FontId, Id, Pos2, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2,
};

use super::widgets::{note, strong};
use super::{paint, theme};
use crate::figure::plots::axis::typeset;
use crate::figure::views::anatomy::{Anatomy, weight_name};
use crate::figure::views::arrows::{Part, generator_name};
use crate::matrix::Matrix;
use crate::matrix::kernels::norms;
use crate::sets::ConstrainedZonotope;
use crate::text::shortened;

pub const ROW: f32 = 19.0;
/// A column that holds any number to three digits.
pub const FULL_COLUMN: f32 = 74.0;
/// In a narrower column, a shade stands for each number.
const LEAST_WRITTEN: f32 = GAP + 4.0 * CHARACTER;
const LABELS: f32 = 56.0;
const TYPE_SIZE: f32 = 11.0;
/// The least room between two numbers.
const GAP: f32 = 5.0;
/// A number below this share of its row's largest may be written as ≈0.
const SLIGHT: f64 = 0.1;
/// The width of a character of the numbers' font.
const CHARACTER: f32 = 0.6 * TYPE_SIZE;

fn hover_id() -> Id {
    Id::unique("part under the pointer")
}

/// The part that the pointer or the keyboard was on in this pass, wherever it is drawn.
pub fn take_hovered(ui: &Ui) -> Option<Part> {
    ui.data_mut(|data| data.remove_temp::<Option<Part>>(hover_id())).flatten()
}

/// Lets a widget stand for a part.
pub fn stand_for(response: &Response, part: Part) {
    if response.hovered() || response.dragged() || response.has_focus() {
        response.ctx.data_mut(|data| data.insert_temp(hover_id(), Some(part)));
    }
}

pub struct Matrices<'a> {
    pub set: &'a ConstrainedZonotope,
    /// The variables' display names.
    pub names: &'a [String],
    pub lit: Option<Part>,
    pub gone: Vec<Part>,
    pub column_width: f32,
}

/// `c` beside `G`, or `b` beside `A`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Block {
    Generators,
    Constraints,
}

impl Block {
    pub fn title(self) -> &'static str {
        match self {
            Self::Generators => "c and G: centre and generators",
            Self::Constraints => "b and A: constraints",
        }
    }

    /// The names of the vector and the matrix.
    pub fn symbols(self) -> [&'static str; 2] {
        match self {
            Self::Generators => ["c", "G"],
            Self::Constraints => ["b", "A"],
        }
    }

    pub fn of(self, set: &ConstrainedZonotope) -> (&Matrix, &[f64]) {
        match self {
            Self::Generators => (set.generators(), set.center()),
            Self::Constraints => set.constraints(),
        }
    }
}

impl<'a> Matrices<'a> {
    /// Both blocks under their titles, with all columns within the width of `ui`. Returns the part
    /// that was clicked.
    pub(super) fn show_fitted(ui: &mut Ui, anatomy: &'a Anatomy, names: &'a [String]) -> Option<Part> {
        let set = &anatomy.set;
        let column_width =
            ((ui.available_width() - LABELS) / (set.generator_count() + 1) as f32).min(FULL_COLUMN);
        let matrices = Self { set, names, lit: anatomy.lit, gone: anatomy.gone(), column_width };
        let clicks = [Block::Generators, Block::Constraints].map(|block| {
            ui.label(strong(block.title()));
            matrices.show(ui, block)
        });
        if set.constraint_count() == 0 {
            ui.label(note("There are none, so nothing cuts the set."));
        } else if column_width < LEAST_WRITTEN {
            ui.label(note("A stronger shade is a larger number. Matrices has them in full."));
        }
        clicks.into_iter().flatten().next()
    }

    /// Paints only the cells that are in view. Returns the part that was clicked.
    pub fn show(&self, ui: &mut Ui, block: Block) -> Option<Part> {
        let (matrix, _) = block.of(self.set);
        if matrix.height() == 0 {
            return None;
        }
        let size = vec2(
            LABELS + self.column_width * (matrix.width() + 1) as f32,
            ROW * (matrix.height() + 1) as f32,
        );
        let (_, rect) = ui.allocate_space(size);
        let mut clicked = None;
        for (part, band) in
            self.bands(rect, block).filter(|(_, band)| ui.clip_rect().intersects(*band)).collect::<Vec<_>>()
        {
            if self.lit == Some(part) {
                ui.painter().rect_filled(band, 3.0, paint::color(theme::palette(ui).counterpart.faded(0.35)));
            }
            if matches!(part, Part::Constraint(_)) == (block == Block::Constraints) {
                clicked = clicked.or(interact(ui, band, part).then_some(part));
            }
        }
        self.paint_cells(ui, rect, block);
        ui.painter().vline(self.cell(rect, 0, 0).right(), rect.y_range(), ui.visuals().window_stroke);
        clicked
    }

    /// Row 0 is the header, and column 0 the vector.
    fn cell(&self, rect: Rect, row: usize, column: usize) -> Rect {
        let corner = rect.min + vec2(LABELS + self.column_width * column as f32, ROW * row as f32);
        Rect::from_min_size(corner, vec2(self.column_width, ROW))
    }

    /// Where each part lies in a block.
    fn bands(&self, rect: Rect, block: Block) -> impl Iterator<Item = (Part, Rect)> {
        let column = move |j: usize| self.cell(rect, 0, j).with_max_y(rect.bottom());
        let row = move |i: usize| self.cell(rect, i + 1, 0).with_min_x(rect.left()).with_max_x(rect.right());
        let rows = (0..self.set.constraint_count()).filter(move |_| block == Block::Constraints);
        (block == Block::Generators)
            .then(|| (Part::Center, column(0)))
            .into_iter()
            .chain((0..self.set.generator_count()).map(move |j| (Part::Generator(j), column(j + 1))))
            .chain(rows.map(move |i| (Part::Constraint(i), row(i))))
    }

    fn paint_cells(&self, ui: &Ui, rect: Rect, block: Block) {
        let ((matrix, vector), visuals, visible) = (block.of(self.set), ui.visuals(), ui.clip_rect());
        let ink = |parts: &[Option<Part>], usual: Color32| {
            if parts.iter().flatten().any(|part| self.gone.contains(part)) {
                visuals.error_fg_color
            } else {
                usual
            }
        };
        let generator = |column: usize| column.checked_sub(1).map(Part::Generator);
        let columns: Vec<usize> = (0..=matrix.width())
            .filter(|&j| visible.x_range().intersects(self.cell(rect, 0, j).x_range()))
            .collect();
        for &column in &columns {
            if let Some(heading) = self.heading(block, column) {
                label(
                    ui,
                    self.cell(rect, 0, column).right_center() - vec2(4.0, 0.0),
                    Align2::RIGHT_CENTER,
                    heading,
                    ink(&[generator(column)], visuals.weak_text_color()),
                );
            }
        }
        for i in (0..matrix.height())
            .filter(|&i| visible.y_range().intersects(self.cell(rect, i + 1, 0).y_range()))
        {
            let (name, row) = match block {
                Block::Generators => (shortened(self.names.get(i).map_or("", String::as_str), 8), None),
                Block::Constraints => (format!("row {}", i + 1), Some(Part::Constraint(i))),
            };
            let start = pos2(rect.left() + 3.0, self.cell(rect, i + 1, 0).center().y);
            label(ui, start, Align2::LEFT_CENTER, name, ink(&[row], visuals.weak_text_color()));
            let largest = norms(matrix.row(i)).largest;
            for &column in &columns {
                let value = if column == 0 { vector[i] } else { matrix[(i, column - 1)] };
                let color = ink(&[row, generator(column)], visuals.text_color());
                paint_value(ui, self.cell(rect, i + 1, column), value, largest, color);
            }
        }
    }

    /// Narrow columns have only a number, and then only every so many.
    fn heading(&self, block: Block, column: usize) -> Option<String> {
        const NUMBER_WIDTH: f32 = 18.0;
        match (column.checked_sub(1), block) {
            (None, _) => Some(block.symbols()[0].to_owned()),
            _ if self.column_width < LEAST_WRITTEN => column
                .is_multiple_of((NUMBER_WIDTH / self.column_width).ceil() as usize)
                .then(|| column.to_string()),
            (Some(j), Block::Generators) => Some(generator_name(j)),
            (Some(j), Block::Constraints) => Some(weight_name(j)),
        }
    }
}

/// Returns whether the part was clicked.
fn interact(ui: &Ui, band: Rect, part: Part) -> bool {
    let name = match part {
        Part::Center => "Centre".to_owned(),
        Part::Generator(j) => format!("Generator {}", j + 1),
        Part::Constraint(i) => format!("Constraint {}", i + 1),
    };
    let response = ui.interact(band, ui.scope_id().with(&name), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
    stand_for(&response, part);
    response.clicked()
}

fn label(ui: &Ui, at: Pos2, align: Align2, text: String, color: Color32) {
    ui.painter().text(at, align, text, FontId::proportional(theme::SMALL), color);
}

/// A number with the digits that fit, or else a shade for its size beside the `largest` of its row.
fn paint_value(ui: &Ui, cell: Rect, value: f64, largest: f64, color: Color32) {
    let room = if cell.width() < LEAST_WRITTEN { 0 } else { ((cell.width() - GAP) / CHARACTER) as usize };
    let is_slight = value.abs() < SLIGHT * largest;
    let forms = (1..=3).rev().map(|digits| typeset(value, digits));
    let without_zero = forms
        .clone()
        .map(|form| form.replacen("0.", ".", usize::from(value.abs() < 1.0 && !form.contains('e'))));
    let mut forms = forms.take(2).chain(without_zero.skip(1)).chain(is_slight.then(|| "≈0".to_owned()));
    match forms.find(|form| form.chars().count() <= room) {
        Some(text) => {
            let color = color.gamma_multiply(if value == 0.0 { 0.4 } else { 1.0 });
            ui.painter().text(
                cell.right_center() - vec2(3.0, 0.0),
                Align2::RIGHT_CENTER,
                text,
                FontId::monospace(TYPE_SIZE),
                color,
            );
        }
        None => {
            let strength = 0.05 + 0.7 * (value.abs() / largest).min(1.0).sqrt() as f32;
            ui.painter().rect_filled(
                cell.shrink2(vec2(0.06 * cell.width(), 2.0)),
                1.0,
                color.gamma_multiply(strength),
            );
        }
    }
}
