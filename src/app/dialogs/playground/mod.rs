//! A constrained zonotope to play with, and no model. Its sets are so small that they are computed
//! as they are drawn.

mod bench;
mod canvas;

use std::mem::discriminant;

use eframe::egui::{Align, Button, Label, Layout, RichText, Ui, UiBuilder, vec2};

use crate::app::command::{Command, Outbox};
use crate::app::ui::widgets::{self, Icon};
use crate::app::ui::{anatomy, limits, matrices, theme, weights};
use crate::estimator::Method;
use crate::figure::views::arrows::Part;
use crate::figure::views::weights::Weights;
use crate::sets::Norm;
use crate::text::count;
use bench::{Bench, NAMES, Operation};
use canvas::Canvas;

/// More columns could not be read.
const MOST_GENERATORS: usize = 16;
/// A turn by 30°, to the nearest hundredth.
const TURN: Operation = Operation::Map([[0.87, 0.5], [-0.5, 0.87]]);
const SECOND_SET: Operation = Operation::Sum([[0.6, -0.3], [0.0, 0.4]]);

#[derive(Default)]
pub struct Playground {
    bench: Bench,
    /// What Undo goes back to.
    earlier: Vec<Bench>,
    canvas: Canvas,
    weights: Weights,
    hovered: Option<Part>,
    kept: Option<Part>,
}

impl Playground {
    pub fn show(&mut self, ui: &mut Ui, outbox: &Outbox, height: f32) {
        const GAP: f32 = 16.0;
        let before = (self.bench.clone(), self.weights.clone(), self.hovered, self.kept);
        self.show_heading(ui, outbox);
        self.weights.fit(&self.bench.set);
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height + 50.0));
        let split = rect.right() - (0.36 * rect.width()).max(280.0);
        let (mut picture, parts) = self.bench.with_anatomy(self.hovered.or(self.kept));
        if let Some(arrows) = picture.arrows.as_mut().filter(|_| self.bench.operation == Operation::Weigh) {
            arrows.weigh(&self.bench.set, &self.weights);
        }
        let part =
            |rect, name| UiBuilder::new().id_salt(name).max_rect(rect).layout(Layout::top_down(Align::Min));

        let left = &mut ui.new_child(part(rect.with_max_x(split - GAP), "canvas"));
        if let Some(drag) = self.canvas.show(left, &picture, &self.bench) {
            self.earlier.extend(drag.is_new.then(|| self.bench.clone()));
            self.bench.drag(drag.handle, drag.to);
        }
        let right = &mut ui.new_child(part(rect.with_min_x(split), "numbers"));
        self.show_operation(right);
        right.separator();
        if let Some(part) = anatomy::show(right, &parts, &NAMES.map(str::to_owned)) {
            self.kept = Some(part).filter(|_| self.kept != Some(part));
        }
        self.hovered = matrices::take_hovered(ui);
        if before != (self.bench.clone(), self.weights.clone(), self.hovered, self.kept) {
            ui.request_repaint();
        }
    }

    fn show_heading(&mut self, ui: &mut Ui, outbox: &Outbox) {
        let tools = [
            (Operation::Shape, "Drag", "Move the centre and the generators"),
            (Operation::Weigh, "Weights", "Move one point of the set by its weights"),
            (self.bench.fresh_cut(), "Cut", "Keep only what lies in a band, as a reading does"),
            (TURN, "Map", "Apply a matrix, as a model does"),
            (SECOND_SET, "Add a set", "Add every point of a second set, as noise does"),
            (self.bench.fresh_reduction(), "Reduce", "Swap the set for a simpler one around it"),
        ];
        let choices = tools.map(|(operation, name, hint)| (discriminant(&operation), name, hint));
        let (current, can_undo) = (discriminant(&self.bench.operation), !self.earlier.is_empty());
        let (mut chosen, mut undoes, mut restarts) = (None, false, false);
        let left = |ui: &mut Ui| {
            ui.heading("Playground");
            ui.add_space(8.0);
            chosen = widgets::segments(ui, current, &choices);
        };
        widgets::split_row(ui, left, |ui| {
            let close =
                widgets::icon_button(ui, Icon::Close, "Close the playground", "Close the playground (Esc)");
            outbox.send_if(close.clicked(), Command::CloseDialog);
            restarts = ui.button("Start again").on_hover_text("Go back to the first zonotope").clicked();
            undoes = ui
                .add_enabled(can_undo, Button::new("Undo"))
                .on_hover_text("Take the last change back")
                .clicked();
        });
        if let Some((operation, ..)) =
            tools.into_iter().find(|(operation, ..)| chosen == Some(discriminant(operation)))
        {
            (self.bench.operation, self.kept) = (operation, None);
            self.canvas.keep_in_view();
        }
        if restarts {
            self.change(|bench| *bench = Bench::default());
        } else if let Some(bench) = self.earlier.pop_if(|_| undoes) {
            self.bench = bench;
            self.canvas.keep_in_view();
        }
    }

    fn change(&mut self, change: impl FnOnce(&mut Bench)) {
        self.earlier.push(self.bench.clone());
        change(&mut self.bench);
        self.kept = None;
        self.canvas.keep_in_view();
    }

    fn show_operation(&mut self, ui: &mut Ui) {
        let (formula, advice, verb) = wording(&self.bench.operation);
        ui.label(advice);
        if let Operation::Reduce(wanted) = &mut self.bench.operation {
            limits::controls(ui, wanted, NAMES.len());
        }
        if self.bench.operation == Operation::Weigh {
            weights::show(ui, &self.bench.set, Method::CzJoint, &mut self.weights);
        }
        let result = self.bench.result();
        let needed = result.generator_count() + usize::from(self.bench.operation == Operation::Shape);
        let obstacle = if result.is_empty() {
            Some("Nothing is left: the set is empty.".to_owned())
        } else {
            (needed > MOST_GENERATORS).then(|| {
                format!("The playground holds {}. Reduce the set first.", count(MOST_GENERATORS, "generator"))
            })
        };
        let formula = if formula.is_empty() {
            anatomy::definition(Norm::Maximum)
        } else {
            RichText::new(formula).font(theme::mathematics(14.0))
        };
        let mut is_clicked = false;
        widgets::split_row(
            ui,
            |ui| ui.add(Label::new(formula).truncate()),
            |ui| {
                let button = ui.add_enabled(obstacle.is_none(), widgets::primary(ui, verb));
                let hint = match self.bench.operation {
                    Operation::Weigh => {
                        "Three generators and one constraint, which leaves the centre outside the set"
                    }
                    _ => "Go on from the result",
                };
                is_clicked = button.on_hover_text(hint).clicked();
            },
        );
        obstacle.into_iter().for_each(|obstacle| widgets::warning(ui, &obstacle));
        if is_clicked {
            self.change(|bench| match bench.operation {
                Operation::Shape => bench.add_generator(),
                Operation::Weigh => *bench = Bench::cut_cube(),
                _ => *bench = Bench { set: result, operation: Operation::Shape },
            });
        }
    }

    #[cfg(test)]
    pub fn weights(&self) -> &[f64] {
        &self.weights.values
    }

    #[cfg(test)]
    pub fn set(&self) -> &crate::sets::ConstrainedZonotope {
        &self.bench.set
    }
}

/// The formula of a tool, its advice, and the label of its button.
fn wording(operation: &Operation) -> (&'static str, &'static str, &'static str) {
    match operation {
        Operation::Shape => {
            ("", "Drag the rings. The tip of each arrow is one column of G.", "Add a generator")
        }
        Operation::Weigh => ("", "Slide the weights. Each adds so much of its generator to c.", "Cut a cube"),
        Operation::Cut(_) => (
            "Z ∩ band",
            "Drag the band's edges. A cut adds a row to A, and a column for its slack.",
            "Keep the cut",
        ),
        Operation::Map(_) => (
            "MZ = (Mc, MG, A, b)",
            "Drag the columns of M. The map moves c and G, and leaves A and b alone.",
            "Apply the map",
        ),
        Operation::Sum(_) => (
            "Z ⊕ W = (c, [G  H], [A  0], b)",
            "Drag the second set's generators H. A sum puts them beside G.",
            "Keep the sum",
        ),
        Operation::Reduce(_) => {
            ("reduce(Z) ⊇ Z", "Lower the limits, and see what goes.", "Keep the reduced set")
        }
    }
}
