//! A table with a column for each method, which folds to fit its room.

use std::sync::Arc;

use eframe::egui::{FontId, Galley, Grid, Label, Ui};

use crate::app::ui::{theme, widgets};
use crate::figure::drawing::style::Look;

const TEXT: f32 = 12.5;
/// The least and the most room between two columns.
const GAPS: [f32; 2] = [7.0, 22.0];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Emphasis {
    Faint,
    Plain,
    Bold,
}

pub struct Column {
    pub look: Option<Look>,
    /// The heading, and then a cell for each row.
    pub cells: Vec<(String, Emphasis)>,
}

fn font(emphasis: Emphasis) -> FontId {
    match emphasis {
        Emphasis::Faint => FontId::proportional(theme::SMALL),
        Emphasis::Plain => FontId::proportional(TEXT),
        Emphasis::Bold => theme::bold(TEXT),
    }
}

/// A column whose cells are laid out.
struct Set {
    look: Option<Look>,
    cells: Vec<Arc<Galley>>,
    /// With the least gap.
    width: f32,
}

/// Gives the second half of a range, a remark or a list of variables a line of its own.
fn folded(text: &str) -> String {
    match text.contains(" of (") {
        true => text.replace(" of (", " of\n("),
        false => {
            text.replace(", ", if text.starts_with('[') { ",\n " } else { ",\n" }).replace(" at ", "\nat ")
        }
    }
}

impl Column {
    fn set(&self, ui: &Ui, is_folded: bool) -> Set {
        let cell = |(text, emphasis): &(String, Emphasis)| {
            let color = if *emphasis == Emphasis::Faint {
                ui.visuals().weak_text_color()
            } else {
                ui.visuals().text_color()
            };
            ui.painter().layout_no_wrap(
                if is_folded { folded(text) } else { text.clone() },
                font(*emphasis),
                color,
            )
        };
        let cells: Vec<_> = self.cells.iter().map(cell).collect();
        let widest = cells.iter().map(|cell| cell.size().x).fold(0.0, f32::max);
        Set { look: self.look, width: widest.ceil() + GAPS[0], cells }
    }
}

impl Set {
    fn show_cell(&self, ui: &mut Ui, row: usize) {
        let label = Label::new(self.cells[row].clone());
        match self.look.filter(|_| row == 0) {
            Some(look) => {
                ui.vertical(|ui| {
                    ui.spacing_mut().item_spacing.y = 0.0;
                    widgets::swatch(ui, &look);
                    ui.add(label);
                });
            }
            None => _ = ui.add(label),
        }
    }
}

fn width(columns: &[Set]) -> f32 {
    columns.iter().map(|column| column.width).sum()
}

/// Columns that do not fit even when folded go into a further table, with the `labels` again.
pub fn show(ui: &mut Ui, name: &str, labels: &[Column], columns: &[Column]) {
    let set = |is_folded: bool| {
        [labels, columns]
            .map(|columns| columns.iter().map(|column| column.set(ui, is_folded)).collect::<Vec<_>>())
    };
    let plain = set(false);
    let is_folded =
        width(&plain[0]) + width(&plain[1]) + GAPS[0] * columns.len() as f32 > ui.available_width();
    let [labels, columns] = if is_folded { set(true) } else { plain };
    let room = ui.available_width() - width(&labels);
    let widest = |size: usize| columns.chunks(size).map(width).fold(0.0, f32::max);
    let mut sizes = (1..=columns.len()).map(|tables| columns.len().div_ceil(tables));
    let size = sizes.find(|size| widest(*size) <= room).unwrap_or(1);
    let gap =
        (GAPS[0] + (room - widest(size)) / (size + labels.len()) as f32).clamp(GAPS[0], GAPS[1]).floor();
    for (number, part) in columns.chunks(size).enumerate() {
        let grid = Grid::new((name, number)).striped(true).min_col_width(0.0).min_row_height(22.0);
        grid.spacing([gap, if is_folded { 4.0 } else { 2.0 }]).show(ui, |ui| {
            for row in 0..part[0].cells.len() {
                labels.iter().chain(part).for_each(|column| column.show_cell(ui, row));
                ui.end_row();
            }
        });
        ui.add_space(6.0);
    }
}
