//! A figure on a white page with a title, fit for a slide or a paper.

use super::svg;
use crate::figure::chart::{Chart, Timeline};
use crate::figure::drawing::{Align, Drawing, Font, Rect};
use crate::figure::legend::{self, Entry};
use crate::figure::style::{LIGHT, Palette};
use crate::interval::Interval;
use crate::text::shortened;

pub const PALETTE: &Palette = &LIGHT;
const MARGIN: f64 = 18.0;
const CHART_HEIGHT: f64 = 210.0;

pub struct Page {
    pub drawing: Drawing,
    /// What is left below the title.
    pub body: Rect,
    size: [f64; 2],
}

impl Page {
    pub fn new(title: &str, size: [f64; 2]) -> Self {
        let mut drawing = Drawing::default();
        let font = Font::new(16.0, PALETTE.ink).bold().aligned(Align::Start);
        let fitting = (size[0] - 2.0 * MARGIN) / font.width(title).max(1.0) * title.chars().count() as f64;
        drawing.text([MARGIN, MARGIN + 6.0], shortened(title, fitting as usize), font);
        Self {
            drawing,
            body: Rect::new([0.0; 2], size).inset([MARGIN, MARGIN + 22.0, MARGIN, MARGIN / 2.0]),
            size,
        }
    }

    /// Charts one below the other, each with its name, under one legend.
    pub fn of_charts(title: &str, entries: &[Entry], charts: &[(String, Chart)], frames: Interval) -> Self {
        let mut page = Self::new(title, [820.0, 120.0 + CHART_HEIGHT * (charts.len() as f64).max(1.6)]);
        let body = legend::draw(&mut page.drawing, page.body, entries, PALETTE).inset([0.0, 0.0, 0.0, 21.0]);
        let time =
            Timeline::shared(charts.iter().map(|(_, chart)| chart), frames, CHART_HEIGHT - 47.0, PALETTE);
        for (row, (name, chart)) in charts.iter().enumerate() {
            let (cell, has_title) = (body.cell([0, row], [1, charts.len()]), row + 1 == charts.len());
            page.drawing.text(
                [cell.left, cell.top + 14.0],
                name,
                PALETTE.label_font().bold().aligned(Align::Start),
            );
            let area = cell.inset([0.0, 28.0, 0.0, if has_title { -21.0 } else { 0.0 }]);
            chart.draw(&mut page.drawing, area, Timeline { has_title, ..time }, PALETTE);
        }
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

    pub fn svg(&self) -> String {
        svg::document(&self.drawing, self.size, PALETTE.background)
    }
}
