//! A grid of the limits for each reduction method, all on one scale of colour.

use super::{SweepView, marker};
use crate::figure::drawing::{Align, Drawing, Font, Rect};
use crate::figure::plots::scale::{TICK_ROW, TITLE_ROW};
use crate::run::sweep::Cell;
use crate::sets::reduction::{Reduction, ReductionMethod};
use crate::text::significant;

/// The room for the constraint limits, left of the grids.
const LIMIT_COLUMN: f64 = 26.0;
/// The room for a method's name, above its grid.
const NAME_ROW: f64 = 20.0;
/// Between two grids side by side.
const GUTTER: f64 = 10.0;
/// Half the gap between two cells.
const GAP: f64 = 0.75;
/// A cell's size is written in type of these sizes, or else left to the tooltip.
const TYPE_SIZES: [f64; 2] = [9.0, 11.5];
/// Up to this loss a cell's colour is strong, and its text takes the colour of the background.
const STRONG: f64 = 0.07;

struct Grid {
    area: Rect,
    /// The columns and the rows.
    size: [usize; 2],
}

impl Grid {
    /// Rows count from the bottom.
    fn cell(&self, [column, row]: [usize; 2]) -> Rect {
        self.area.cell([column, self.size[1] - 1 - row], self.size).inset([GAP; 4])
    }
}

/// Draws the grids, and returns the rectangle of each setting.
pub fn draw(drawing: &mut Drawing, area: Rect, view: &SweepView) -> Vec<(Reduction, Rect)> {
    let (sweep, font) = (view.sweep, view.palette.label_font());
    let has_rows = sweep.method.has_constraints();
    // Grids of one row are stacked, so that the methods can be compared down a column.
    let columns = if has_rows { 2 } else { 1 };
    let rows = ReductionMethod::ALL.len().div_ceil(columns);
    let inner = area.inset([TITLE_ROW + LIMIT_COLUMN, 0.0, 2.0 - GUTTER, TICK_ROW + TITLE_ROW]);
    let [x, y] = inner.center();
    drawing.text([x, area.bottom - TITLE_ROW / 2.0], "Generator limit", font);
    if has_rows {
        drawing.text([area.left + TITLE_ROW / 2.0, y], "Constraint limit", Font { is_upright: true, ..font });
    }

    let mut places = Vec::new();
    for (i, method) in ReductionMethod::ALL.into_iter().enumerate() {
        let grid = Grid {
            area: inner.cell([i % columns, i / columns], [columns, rows]).inset([0.0, NAME_ROW, GUTTER, 0.0]),
            size: [sweep.generators.len(), sweep.constraints.len()],
        };
        draw_name(drawing, &grid, method, view);
        draw_limits(drawing, &grid, [i / columns + 1 == rows, has_rows && i % columns == 0], view);
        let type_size = type_size(grid.cell([0, 0]), view);
        for cell in sweep.cells.iter().filter(|cell| cell.limits.method == method) {
            let rect = grid.cell(cell.position);
            draw_cell(drawing, rect, cell, type_size, view);
            places.push((cell.limits, rect));
        }
    }
    let advised = view.advice().map(|trial| trial.limits);
    for (setting, pen) in [(advised, view.advice_pen()), (Some(view.current), view.current_pen())] {
        if let Some((_, rect)) = places.iter().find(|(limits, _)| Some(*limits) == setting) {
            drawing.outline(rect.inset([-GAP; 4]).corners(), pen);
        }
    }
    places
}

/// The name has the method's marker, which makes it the key to the plot of size against cost.
fn draw_name(drawing: &mut Drawing, grid: &Grid, method: ReductionMethod, view: &SweepView) {
    let (left, y) = (grid.area.left, grid.area.top - NAME_ROW / 2.0 + 1.0);
    marker(method).draw(drawing, [left + 6.0, y], 3.4, view.palette.ink);
    let font = Font::new(12.0, view.palette.ink).bold().aligned(Align::Start);
    drawing.text([left + 16.0, y], method.name(), font);
}

/// Labels the columns and the rows as asked, and only every other one where they would touch.
fn draw_limits(drawing: &mut Drawing, grid: &Grid, [below, beside]: [bool; 2], view: &SweepView) {
    let (font, cell) = (view.palette.tick_font(), grid.cell([0, 0]));
    let labels = |limits: &[usize], is_shown: bool, room: f64, needed: f64| -> Vec<(usize, String)> {
        let spaced = limits.iter().enumerate().rev().step_by(if room < needed { 2 } else { 1 });
        spaced.filter(|_| is_shown).map(|(i, limit)| (i, limit.to_string())).collect()
    };
    let widest = view.sweep.generators.last().map_or(0.0, |limit| font.width(&limit.to_string()));
    for (column, label) in labels(&view.sweep.generators, below, cell.width(), widest) {
        drawing.text([grid.cell([column, 0]).center()[0], grid.area.bottom + TICK_ROW / 2.0], label, font);
    }
    for (row, label) in labels(&view.sweep.constraints, beside, cell.height(), font.size - 2.0) {
        drawing.text(
            [grid.area.left - 5.0, grid.cell([0, row]).center()[1]],
            label,
            font.aligned(Align::End),
        );
    }
}

/// The largest type in which a text fits a cell.
fn fitting(text: &str, cell: Rect, view: &SweepView) -> f64 {
    let size = ((cell.width() - 3.0) / Font::new(1.0, view.palette.ink).width(text)).min(cell.height() - 1.0);
    // Whole half points keep the number of font sizes, and so of cached glyphs, small.
    (2.0 * size).floor() / 2.0
}

/// The type is sized for a number like the best, so that a grid has numbers throughout or not at all.
fn type_size(cell: Rect, view: &SweepView) -> Option<f64> {
    let typical = format!("{:0<5}", significant(view.ranking.best()?, 3));
    Some(fitting(&typical, cell, view).min(TYPE_SIZES[1])).filter(|size| *size >= TYPE_SIZES[0])
}

fn draw_cell(drawing: &mut Drawing, rect: Rect, cell: &Cell, type_size: Option<f64>, view: &SweepView) {
    let palette = view.palette;
    let Some(trial) = cell.trial(view.metric) else {
        drawing.fill(rect.corners(), palette.grid.faded(0.45));
        if cell.is_done() {
            drawing.text(rect.center(), "×", palette.tick_font());
        }
        return;
    };
    let (fill, ink) = match view.loss(trial.size) {
        _ if view.is_wider_than_intervals(trial) => (view.wider_shade(), palette.ink),
        loss => (view.shade(loss), if loss < STRONG { palette.background } else { palette.ink }),
    };
    drawing.fill(rect.corners(), fill);
    if let Some(size) = type_size {
        let text = significant(trial.size, 3);
        let font = Font::new(size.min(fitting(&text, rect, view)), ink);
        drawing.text(rect.center(), text, font);
    }
}
