//! A legend above rows of small plots, each under its name.

use super::plot::{GUTTER, Plot, Slot};
use super::scale::{TICK_ROW, TITLE_ROW};
use crate::figure::drawing::legend::{self, Entry};
use crate::figure::drawing::style::Palette;
use crate::figure::drawing::{Align, Drawing, Font, Rect};
use crate::text::shortened;

/// The height of the row that holds a plot's name.
const NAME_ROW: f64 = 17.0;

/// All the plots have the same vertical scale, which only the first column labels.
pub struct Grid<'a> {
    pub legend: Vec<Entry>,
    /// Row by row. A name may be empty.
    pub plots: Vec<(String, Plot<'a>)>,
    columns: usize,
    /// Whether they have the same horizontal scale too, which only the lowest of each column then labels.
    is_aligned: bool,
}

/// The number of columns that gives `count` plots the most pleasing shape within `size`.
pub fn columns(count: usize, [width, height]: [f64; 2]) -> usize {
    const SHAPE: f64 = 1.35;
    let side =
        |columns: &usize| (width / *columns as f64).min(SHAPE * height / count.div_ceil(*columns) as f64);
    (1..=count).max_by(|a, b| side(a).total_cmp(&side(b)).then(b.cmp(a))).unwrap_or(1)
}

impl<'a> Grid<'a> {
    pub fn new(legend: Vec<Entry>, mut plots: Vec<(String, Plot<'a>)>, columns: usize) -> Self {
        let is_aligned = plots.windows(2).all(|pair| pair[0].1.scales[0] == pair[1].1.scales[0]);
        let (count, has_one_title) = (
            plots.len(),
            plots.windows(2).all(|pair| pair[0].1.scales[0].title == pair[1].1.scales[0].title),
        );
        for (i, (_, plot)) in plots.iter_mut().enumerate() {
            plot.scales[0].is_labelled = !is_aligned || i + columns >= count;
            plot.scales[1].is_labelled = i % columns == 0;
            if has_one_title && i / columns + 1 < count.div_ceil(columns) {
                plot.scales[0].title.clear();
            }
        }
        Self { legend, plots, columns, is_aligned }
    }

    pub fn rows(&self) -> usize {
        self.plots.len().div_ceil(self.columns)
    }

    /// Draws the legend and the names, and gives each plot its slot.
    pub fn arrange(&self, drawing: &mut Drawing, area: Rect, palette: &Palette) -> Vec<Slot> {
        let area =
            if self.legend.is_empty() { area } else { legend::draw(drawing, area, &self.legend, palette) };
        let Some((name, last)) = self.plots.last() else { return Vec::new() };
        let (top, labels) = (if name.is_empty() { 0.0 } else { NAME_ROW }, last.bottom_margin());
        let below = if self.is_aligned { 3.0 } else { self.plots[0].1.bottom_margin() + 4.0 };
        let area = area.inset([0.0, 0.0, 0.0, labels - below]);
        let height = area.height() / self.rows() as f64 - top - below;
        let left = self.plots[0].1.left_margin(height, palette);
        let area = area.inset([left, 0.0, 0.0, 0.0]);
        let font = Font::new(palette.tick_font().size, palette.ink).aligned(Align::Start);
        let slot = |(i, (name, plot)): (usize, &(String, Plot))| {
            let cell = area.cell([i % self.columns, i / self.columns], [self.columns, self.rows()]);
            let area = cell.inset([0.0, top, GUTTER, below]);
            let fitting = (area.width() + GUTTER) / font.width(name).max(1.0) * name.chars().count() as f64;
            if !name.is_empty() {
                drawing.text([area.left, area.top - NAME_ROW / 2.0], shortened(name, fitting as usize), font);
            }
            let [across, up] = &plot.scales;
            let bottom = TICK_ROW + if across.title.is_empty() { 0.0 } else { TITLE_ROW };
            Slot {
                area,
                margins: [
                    if up.is_labelled { left } else { 0.0 },
                    if across.is_labelled { bottom } else { 0.0 },
                ],
                overhang: if self.plots.len() == 1 { GUTTER } else { GUTTER / 2.0 },
            }
        };
        self.plots.iter().enumerate().map(slot).collect()
    }

    /// Draws the whole grid, for an export.
    pub fn draw(&self, drawing: &mut Drawing, area: Rect, palette: &Palette) {
        for (slot, (_, plot)) in self.arrange(drawing, area, palette).into_iter().zip(&self.plots) {
            plot.draw(drawing, slot, palette);
        }
    }
}
