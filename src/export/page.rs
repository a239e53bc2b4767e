//! A figure on a page with a title, fit for a slide or a paper.

use super::paper::Paper;
use super::svg;
#[cfg(feature = "gui")]
use super::{pdf, png};
use crate::figure::drawing::legend::{self, Entry};
use crate::figure::drawing::style::{LIGHT, Palette};
use crate::figure::drawing::{Align, Color, Drawing, Font, Rect};
use crate::figure::plots::axis::Axis;
use crate::figure::plots::plot::{GUTTER, Plot, Slot};
use crate::figure::plots::scale::TITLE_ROW;
use crate::figure::views::readings::Readings;
use crate::text::shortened;

pub const PALETTE: &Palette = &LIGHT;
#[cfg(not(feature = "gui"))]
pub const WITHOUT_GUI: &str = "this build writes only .svg and .html files, as it lacks the `gui` feature";
const MARGIN: f64 = 18.0;
const NOTE_WIDTH: f64 = 230.0;
const CHART_HEIGHT: f64 = 210.0;
/// A paper has margins of its own, so a figure keeps only enough not to clip its lines.
const PAPER_MARGIN: f64 = 3.0;

/// The format of a figure's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Image {
    Svg,
    Png,
    Pdf,
}

pub struct Page {
    pub drawing: Drawing,
    /// What is left below the title.
    pub body: Rect,
    size: [f64; 2],
    /// The printed size, if it has one.
    paper: Option<Paper>,
    background: Color,
}

impl Page {
    pub fn new(title: &str, size: [f64; 2]) -> Self {
        Self::with_note(title, "", size, PALETTE)
    }

    /// A page of its `usual` size, or else as wide as the `paper`. It then keeps its shape, but has a body
    /// of `least_height` at least.
    pub fn fitted(title: &str, usual: [f64; 2], least_height: f64, paper: Option<Paper>) -> Self {
        match paper {
            Some(paper) => {
                let height = (usual[1] * paper.units() / usual[0]).max(least_height);
                Self::on_paper(title, height, paper, PALETTE)
            }
            None => Self::new(title, usual),
        }
    }

    /// A page whose body is `height` high. A title goes above that, on as many lines as it needs.
    pub fn on_paper(title: &str, height: f64, paper: Paper, palette: &Palette) -> Self {
        const LINE: f64 = 18.0;
        let (mut drawing, font) = (Drawing::default(), palette.label_font().bold().aligned(Align::Start));
        let (width, mut top) = (paper.units() - 2.0 * PAPER_MARGIN, PAPER_MARGIN);
        for line in font.wrap(title, width) {
            drawing.text([PAPER_MARGIN, top + LINE / 2.0 - 1.0], line, font);
            top += LINE;
        }
        Self {
            drawing,
            body: Rect::new([PAPER_MARGIN, top], [width, height]),
            size: [paper.units(), top + height + PAPER_MARGIN],
            paper: Some(paper),
            background: palette.background,
        }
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
            paper: None,
            background: palette.background,
        }
    }

    /// Plots one below the other, each with its name, under one legend. Only the last should have a
    /// title on its horizontal axis.
    pub fn of_plots(title: &str, entries: &[Entry], plots: &[(String, Plot)], paper: Option<Paper>) -> Self {
        const NAME_ROW: f64 = 28.0;
        let count = plots.len() as f64;
        let usual = [820.0, 120.0 + CHART_HEIGHT * count.max(1.6)];
        let mut page = Self::fitted(title, usual, 80.0 + 130.0 * count, paper);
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
    pub fn of_readings(title: &str, readings: &Readings, values: Axis, paper: Option<Paper>) -> Self {
        const MOST_COLUMNS: usize = 4;
        let count = readings.experiments().len();
        let columns =
            if count <= 3 { count } else { ((count as f64).sqrt().ceil() as usize).min(MOST_COLUMNS) };
        let grid = readings.grid(readings.key(), values, columns);
        let rows = grid.rows() as f64;
        let mut page =
            Self::fitted(title, [820.0, 110.0 + (140.0 * rows).max(290.0)], 110.0 + 90.0 * rows, paper);
        grid.draw(&mut page.drawing, page.body, PALETTE);
        page
    }

    /// A table whose first row is its header. The first column is set left and the others right.
    /// The error says how much wider the paper would have to be.
    pub fn of_table(title: &str, rows: &[Vec<String>], paper: Option<Paper>) -> Result<Self, String> {
        const ROW: f64 = 26.0;
        let font = PALETTE.label_font();
        let width =
            |column: usize| rows.iter().map(|row| font.bold().width(&row[column])).fold(0.0, f64::max) + 22.0;
        let widths: Vec<f64> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
        let (width, height) = (widths.iter().sum::<f64>(), ROW * rows.len() as f64);
        let mut page = match paper {
            Some(paper) => Self::on_paper(
                title,
                height,
                paper.holding(width + 2.0 * PAPER_MARGIN, "the table")?,
                PALETTE,
            ),
            None => Self::new(title, [(width + 2.0 * MARGIN).max(600.0).ceil(), 60.0 + height]),
        };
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
        Ok(page)
    }

    pub fn size(&self) -> [f64; 2] {
        self.size
    }

    pub fn svg(&self) -> String {
        svg::document(&self.drawing, self.size, self.paper, self.background)
    }

    /// The contents of a file.
    pub fn encode(&self, image: Image) -> Result<Vec<u8>, String> {
        match image {
            Image::Svg => Ok(self.svg().into_bytes()),
            // Three pixels to the unit suit a screen. An SVG has 96 of its own to the inch, and print asks for 600.
            #[cfg(feature = "gui")]
            Image::Png => png::encode(&self.svg(), self.paper.map_or(3.0, |_| 600.0 / 96.0)),
            #[cfg(feature = "gui")]
            Image::Pdf => pdf::encode(&self.svg()),
            #[cfg(not(feature = "gui"))]
            _ => Err(WITHOUT_GUI.to_owned()),
        }
    }
}
