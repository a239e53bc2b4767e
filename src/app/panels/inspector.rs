//! The numbers behind the set on show.

use eframe::egui::{self, ScrollArea, Ui, vec2};

use super::screen::Screen;
use super::shared::controls::method_picker;
use crate::app::command::ViewCommand;
use crate::app::ui::anatomy;
use crate::app::ui::matrices::{self, Block, Matrices};
use crate::app::ui::widgets::{note, strong};
use crate::figure::drawing::style::display_name;
use crate::scenario::Stage;
use crate::scenario::edit::matrix_text::number_text;
use crate::sets::Norm;
use crate::text::count;

pub fn show(ui: &mut Ui, screen: &Screen) {
    let (Some(run), Some(scene), true) =
        (screen.session.run(), screen.session.scene(), screen.viewer.has_inspector)
    else {
        return;
    };
    let room = ui.content_rect();
    let window = egui::Window::new("Matrices of the set")
        .collapsible(false)
        .default_size([560.0_f32.min(room.width() - 60.0), 480.0_f32.min(room.height() - 160.0)]);
    let mut is_open = true;
    window.default_pos(room.right_top() + vec2(-610.0, 90.0)).open(&mut is_open).show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            screen.send_some(
                method_picker(ui, screen, "The method to inspect", screen.viewer.focus)
                    .map(ViewCommand::Focus),
            );
            ui.label(anatomy::definition(scene.stages.norm));
        });
        let Some(set) = scene.anatomy.as_ref().map(|anatomy| &anatomy.set).or(scene.set()) else {
            ui.label("There is no set at this stage.");
            return;
        };
        let order = [count(set.generator_count(), "generator"), count(set.constraint_count(), "constraint")]
            .join(" and ");
        let is_unreduced = scene.stage == Stage::Reduce && scene.anatomy.is_some();
        let weights = match scene.stages.norm {
            Norm::Maximum => "Each column has a weight ξ between −1 and 1",
            Norm::Euclidean => "In this ellipsoid, the squares of the weights ξ add up to at most 1",
        };
        ui.label(note(format!(
            "{:?} at k = {}: {order}. {weights}.",
            if is_unreduced { Stage::Update } else { scene.stage },
            scene.k
        )));
        let names: Vec<String> = run.job.names().variables.iter().map(|name| display_name(name)).collect();
        let (lit, gone) =
            scene.anatomy.as_ref().map(|anatomy| (anatomy.lit, anatomy.gone())).unwrap_or_default();
        let matrices = Matrices { set, names: &names, lit, gone, column_width: matrices::FULL_COLUMN };
        // Each block scrolls on its own, so that a tall G does not hide A.
        let is_cut = set.constraint_count() > 0;
        let height = ui.available_height() * if is_cut { 0.5 } else { 1.0 };
        ui.allocate_ui(vec2(ui.available_width(), height), |ui| {
            show_block(ui, screen, &matrices, Block::Generators)
        });
        if is_cut {
            show_block(ui, screen, &matrices, Block::Constraints);
        }
    });
    screen.send_if(!is_open, ViewCommand::ToggleInspector);
}

/// A vector beside a matrix, under a heading.
fn show_block(ui: &mut Ui, screen: &Screen, matrices: &Matrices, block: Block) {
    let ([vector_name, matrix_name], (matrix, vector)) = (block.symbols(), block.of(matrices.set));
    ui.horizontal(|ui| {
        ui.label(strong(block.title()));
        if ui
            .small_button(format!("Copy {vector_name} and {matrix_name}"))
            .on_hover_text("Copy in full precision, as MATLAB code")
            .clicked()
        {
            let row = |row: &[f64]| row.iter().map(|&x| number_text(x)).collect::<Vec<_>>().join(" ");
            let rows = matrix.rows().map(row).collect::<Vec<_>>().join(";\n");
            ui.copy_text(format!("{vector_name} = [{}]';\n{matrix_name} = [{rows}];\n", row(vector)));
        }
    });
    let area = ScrollArea::both()
        .id_salt(matrix_name)
        .auto_shrink([false, true])
        .min_scrolled_height(2.0 * matrices::ROW);
    let clicked = area.show(ui, |ui| matrices.show(ui, block)).inner;
    // A click on a part asks what it does.
    screen.send_if(clicked.is_some() && !screen.viewer.has_anatomy, ViewCommand::ToggleAnatomy);
    screen.send_some(clicked.map(ViewCommand::TogglePart));
}
