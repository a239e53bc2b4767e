//! A figure on a page with a title, fit for a slide or a paper.

use super::svg;
use crate::figure::drawing::legend::{self, Entry};
use crate::figure::drawing::style::{LIGHT, Palette};
use crate::figure::drawing::{Align, Color, Drawing, Font, Rect};
use crate::figure::plots::axis::Axis;
use crate::figure::plots::plot::{GUTTER, Plot, Slot};
use crate::figure::plots::scale::TITLE_ROW;
use crate::figure::views::readings::Readings;
use crate::text::shortened;

pub const PALETTE: &Palette = &LIGHT;
const MARGIN: f64 = 18.0;
const NOTE_WIDTH: f64 = 230.0;
const CHART_HEIGHT: f64 = 210.0;

pub struct Page {
    pub drawing: Drawing,
    /// What is left below the title.
    pub body: Rect,
    size: [f64; 2],
    background: Color,
}

impl Page {
    pub fn new(title: &str, size: [f64; 2]) -> Self {
        Self::with_note(title, "", size, PALETTE)
    }

    /// A page in either theme, with a few words at the end of its title's row.
    pub fn with_note(title: &str, note: &str, size: [f64; 2], palette: &Palette) -> Self {
        let mut drawing = Drawing::default();
        let font = Font::new(16.0, palette.ink).bold().aligned(Align::Start);
        let room = size[0] - 2.0 * MARGIN - if note.is_empty() { 0.0 } else { NOTE_WIDTH };
        let fitting = room / font.width(title).max(1.0) * title.chars().count() as f64;
        drawing.text([MARGIN, MARGIN + 6.0], shortened(title, fitting as usize), font);
        if !note.is_empty() {
            let font = Font::new(15.0, palette.muted).aligned(Align::End);
            drawing.text([size[0] - MARGIN - GUTTER, MARGIN + 6.0], note, font);
        }
        Self {
            drawing,
            body: Rect::new([0.0; 2], size).inset([MARGIN, MARGIN + 22.0, MARGIN, MARGIN / 2.0]),
            size,
            background: palette.background,
        }
    }

    /// Plots one below the other, each with its name, under one legend. Only the last should have a
    /// title on its horizontal axis.
    pub fn of_plots(title: &str, entries: &[Entry], plots: &[(String, Plot)]) -> Self {
        const NAME_ROW: f64 = 28.0;
        let mut page = Self::new(title, [820.0, 120.0 + CHART_HEIGHT * (plots.len() as f64).max(1.6)]);
        let body =
            legend::draw(&mut page.drawing, page.body, entries, PALETTE).inset([0.0, 0.0, 0.0, TITLE_ROW]);
        let height = body.height() / plots.len() as f64 - NAME_ROW - TITLE_ROW;
        let left = plots.iter().map(|(_, plot)| plot.left_margin(height, PALETTE)).fold(0.0, f64::max);
        for (row, (name, plot)) in plots.iter().enumerate() {
            let cell = body.cell([0, row], [1, plots.len()]);
            let font = PALETTE.label_font().bold().aligned(Align::Start);
            page.drawing.text([cell.left, cell.top + NAME_ROW / 2.0], name, font);
            let room = cell.inset([0.0, NAME_ROW, 0.0, -plot.scales[0].title_room()]);
            plot.draw(&mut page.drawing, Slot::within(room, [left, plot.bottom_margin()]), PALETTE);
        }
        page
    }

    /// One plot, or a small one for each experiment.
    pub fn of_readings(title: &str, readings: &Readings, values: Axis) -> Self {
        const MOST_COLUMNS: usize = 4;
        let count = readings.experiments().len();
        let columns =
            if count <= 3 { count } else { ((count as f64).sqrt().ceil() as usize).min(MOST_COLUMNS) };
        let grid = readings.grid(readings.key(), values, columns);
        let mut page = Self::new(title, [820.0, 110.0 + (140.0 * grid.rows() as f64).max(290.0)]);
        grid.draw(&mut page.drawing, page.body, PALETTE);
        page
    }

    /// A table whose first row is its header. The first column is set left and the others right.
    pub fn of_table(title: &str, rows: &[Vec<String>]) -> Self {
        const ROW: f64 = 26.0;
        let font = PALETTE.label_font();
        let width =
            |column: usize| rows.iter().map(|row| font.bold().width(&row[column])).fold(0.0, f64::max) + 22.0;
        let widths: Vec<f64> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
        let mut page = Self::new(
            title,
            [(widths.iter().sum::<f64>() + 2.0 * MARGIN).max(600.0).ceil(), 60.0 + ROW * rows.len() as f64],
        );
        for (i, row) in rows.iter().enumerate() {
            let line = Rect::new([page.body.left, page.body.top + ROW * i as f64], [page.body.width(), ROW]);
            page.drawing.fill(line.corners(), PALETTE.grid.faded(if i % 2 == 0 { 1.0 } else { 0.0 }));
            let mut right = line.left;
            for (column, text) in row.iter().enumerate() {
                right += widths[column];
                let (x, align) =
                    if column == 0 { (line.left + 6.0, Align::Start) } else { (right - 6.0, Align::End) };
                page.drawing.text([x, line.center()[1]], text, Font { is_bold: i == 0, align, ..font });
            }
        }
        page
    }

    pub fn size(&self) -> [f64; 2] {
        self.size
    }

    pub fn svg(&self) -> String {
        svg::document(&self.drawing, self.size, self.background)
    }
}
