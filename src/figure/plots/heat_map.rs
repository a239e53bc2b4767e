//! The sweep as a heat map.

use std::time::Duration;

use super::scale::{TICK_ROW, TITLE_ROW};
use crate::figure::drawing::legend;
use crate::figure::drawing::style::{Look, Palette};
use crate::figure::drawing::{Align, Color, Dash, Drawing, Font, Pen, Rect};
use crate::run::Metric;
use crate::run::sweep::{Sweep, TOLERATED_LOSS};
use crate::sets::reduction::Reduction;
use crate::text::{percent, significant};

/// From the best mean to twice that and worse. It darkens steadily, so it reads in grey too.
const RAMP: [Color; 4] =
    [Color::hex(0xe9f5d2), Color::hex(0x7fcdbb), Color::hex(0x2c7fb8), Color::hex(0x253080)];

const ECONOMICAL: Color = Color::hex(0xe8590c);
/// From this heat on, a cell is dark enough for white text.
const DARK: f64 = 0.56;
/// The room for the constraint limits, left of the grid.
const LIMIT_COLUMN: f64 = 26.0;
/// Half the gap between two cells.
const GAP: f64 = 1.5;
/// A cell of this height also shows its time.
const TWO_LINES: f64 = 27.0;

fn heat(loss: f64) -> f64 {
    loss.clamp(0.0, 1.0).sqrt()
}

fn ramp(heat: f64) -> Color {
    let position = heat * (RAMP.len() - 1) as f64;
    let stop = (position as usize).min(RAMP.len() - 2);
    RAMP[stop].mixed(RAMP[stop + 1], position - stop as f64)
}

/// A time per step, in the unit that suits it.
pub fn duration(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds if seconds < 1e-3 => format!("{} µs", significant(seconds * 1e6, 2)),
        seconds if seconds < 1.0 => format!("{} ms", significant(seconds * 1e3, 2)),
        seconds => format!("{} s", significant(seconds, 2)),
    }
}

/// Draws the grid, and returns the rectangle of each possible cell with its column and row.
pub fn draw(
    drawing: &mut Drawing,
    area: Rect,
    sweep: &Sweep,
    metric: Metric,
    current: Reduction,
    palette: &Palette,
) -> Vec<(Rect, (usize, usize))> {
    let (now, economical) = (Pen::new(palette.ink, 2.0).with(Dash::Dashed), Pen::new(ECONOMICAL, 3.0));
    let area = legend::draw(drawing, area, &legend_entries(metric, [economical, now], palette), palette);
    let grid = Grid {
        area: area.inset([TITLE_ROW + LIMIT_COLUMN, 2.0, 2.0, TICK_ROW + TITLE_ROW]),
        size: [sweep.generators.len(), sweep.constraints.len()],
    };
    draw_axes(drawing, area, &grid, sweep, palette);

    let best = sweep.best(metric).unwrap_or(0.0);
    for (column, row) in sweep.positions() {
        let (cell, mean) = (grid.cell((column, row)), sweep.mean(column, row, metric));
        let level = mean.map(|mean| heat(if mean > best { mean / best - 1.0 } else { 0.0 }));
        drawing.fill(cell.corners(), level.map_or(palette.grid, ramp));
        if let Some(result) = sweep.cell(column, row) {
            let ink = level
                .map_or(palette.muted, |level| Color::hex(if level < DARK { 0x10151c } else { 0xffffff }));
            let value = mean.map_or_else(|| "stops".to_owned(), |mean| significant(mean, 3));
            label_cell(drawing, cell, &value, &duration(result.time_per_step), ink);
        }
    }
    if let Some(position) = sweep.economical(metric) {
        drawing.outline(grid.cell(position).corners(), economical);
    }
    let is_current = |&(column, row): &(usize, usize)| {
        sweep.generators[column] == current.generators
            && (grid.size[1] == 1 || sweep.constraints[row] == current.constraints)
    };
    if let Some(position) = sweep.positions().find(is_current) {
        drawing.outline(grid.cell(position).inset([-GAP; 4]).corners(), now);
    }
    sweep.positions().map(|position| (grid.cell(position), position)).collect()
}

struct Grid {
    area: Rect,
    /// The columns and the rows.
    size: [usize; 2],
}

impl Grid {
    /// Rows count from the bottom.
    fn cell(&self, (column, row): (usize, usize)) -> Rect {
        self.area.cell([column, self.size[1] - 1 - row], self.size).inset([GAP; 4])
    }
}

fn legend_entries(metric: Metric, [economical, now]: [Pen; 2], palette: &Palette) -> [(String, Look); 5] {
    let swatch = |loss: f64| Look::region(Pen::new(palette.axis, 1.0), ramp(heat(loss)));
    [
        (format!("Best mean {}", metric.name().to_lowercase()), swatch(0.0)),
        ("+25%".to_owned(), swatch(0.25)),
        ("+100% or more".to_owned(), swatch(1.0)),
        (format!("Smallest within {}", percent(TOLERATED_LOSS).replace(".0", "")), Look::line(economical)),
        ("Current".to_owned(), Look::line(now)),
    ]
}

fn draw_axes(drawing: &mut Drawing, area: Rect, grid: &Grid, sweep: &Sweep, palette: &Palette) {
    for (column, generators) in sweep.generators.iter().enumerate() {
        let place = [grid.cell((column, 0)).center()[0], grid.area.bottom + TICK_ROW / 2.0];
        drawing.text(place, generators.to_string(), palette.tick_font());
    }
    for (row, constraints) in sweep.constraints.iter().enumerate() {
        let place = [grid.area.left - 5.0, grid.cell((0, row)).center()[1]];
        drawing.text(place, constraints.to_string(), palette.tick_font().aligned(Align::End));
    }
    let ([x, y], font) = (grid.area.center(), palette.label_font());
    drawing.text([x, area.bottom - TITLE_ROW / 2.0], "Generator limit", font);
    drawing.text([area.left + TITLE_ROW / 2.0, y], "Constraint limit", Font { is_upright: true, ..font });
}

/// Writes a cell's value and, if there is room, its time. Both shrink to its width.
fn label_cell(drawing: &mut Drawing, cell: Rect, value: &str, time: &str, ink: Color) {
    let fitting = |text: &str, size: f64| {
        Font::new(size.min(size * (cell.width() - 2.0 * GAP) / Font::new(size, ink).width(text)), ink)
    };
    let ([x, y], has_time) = (cell.center(), cell.height() > TWO_LINES);
    drawing.text([x, y - if has_time { 6.5 } else { 0.0 }], value, fitting(value, 13.0));
    if has_time {
        drawing.text([x, y + 7.5], time, Font { color: ink.faded(0.75), ..fitting(time, 10.5) });
    }
}
