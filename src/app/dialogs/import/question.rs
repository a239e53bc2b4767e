//! The one question about the errors, and what its answer makes of the scenario.

use eframe::egui::Ui;

use crate::app::editor::fields;
use crate::app::state::document::Document;
use crate::app::ui::widgets::{self, note, strong};
use crate::problem::{Errors, Scale};
use crate::scenario::{Definition, Shape};

pub struct Answer {
    knows_bound: bool,
    /// The bound on each noise, once it has been said. A noise that is no box around zero has no fields.
    radii: Option<Vec<Option<f64>>>,
    is_noise_made_up: bool,
}

impl Answer {
    /// What the scenario says already. A template's number is nobody's bound, and neither is a weight.
    pub fn new(document: &Document) -> Self {
        let (definition, is_noise_made_up) = (document.definition(), document.has_made_up_noise());
        let knows_bound = !is_noise_made_up && !definition.errors.is_least_squares();
        let said = |radius: &f64| knows_bound.then_some(*radius);
        let radii = definition.measurement_noise.radii().map(|radii| radii.iter().map(said).collect());
        Self { knows_bound, radii, is_noise_made_up }
    }

    pub fn show(&mut self, ui: &mut Ui, definition: &Definition) {
        ui.horizontal(|ui| {
            ui.label(strong("Do you know a bound on the errors?"));
            let answers = [
                (true, "Yes", "No reading is off by more than that. The results are then guaranteed"),
                (false, "No", "Fit by least squares, which finds the size of the errors too"),
            ];
            let answer = widgets::segments(ui, self.knows_bound, &answers);
            if answer == Some(true) {
                fields::focus_when_shown(ui, &field_name(0));
            }
            self.knows_bound = answer.unwrap_or(self.knows_bound);
        });
        ui.horizontal_wrapped(|ui| match &mut self.radii {
            _ if !self.knows_bound => {
                ui.label(note("Least squares will give the best fit and its confidence intervals."));
                if definition.process_noise.dimension() > 0 {
                    widgets::warning(ui, "it allows no process noise, so that is removed");
                }
            }
            Some(radii) => {
                for (i, (label, radius)) in definition.noise_labels().iter().zip(radii).enumerate() {
                    ui.label(format!("{label} is within ±"));
                    let hint = match definition.output_of_noise(i) {
                        Some(_) => "The most by which a reading can be wrong, in the units of its column",
                        None => "The most that this noise can be, as the output's equation uses it",
                    };
                    fields::optional_number(ui, &field_name(i), radius).on_hover_text(hint);
                }
            }
            None => _ = ui.label(note(format!("The scenario has {}.", definition.noise_in_words()))),
        });
    }

    /// Writes the answer into a scenario. The error says what is yet to be answered.
    pub fn apply(&self, definition: &mut Definition) -> Result<(), &'static str> {
        if !self.knows_bound {
            self.choose_least_squares(definition);
            return Ok(());
        }
        if let Some(radii) = &self.radii {
            let radii: Vec<f64> =
                radii.iter().copied().collect::<Option<_>>().ok_or("Type the bound, or answer No.")?;
            if radii.iter().any(|radius| *radius < 0.0) {
                return Err("A bound cannot be negative.");
            } else if definition.measurement_noise.radii() != Some(&radii) {
                definition.measurement_noise = Shape::centered(radii);
            }
        }
        if definition.errors.is_least_squares() {
            definition.errors = Errors::Bounded;
        }
        Ok(())
    }

    fn choose_least_squares(&self, definition: &mut Definition) {
        definition.remove_process_noise();
        if !definition.errors.is_least_squares() {
            definition.errors = Errors::LEAST_SQUARES;
        }
        let are_weights = matches!(definition.errors, Errors::LeastSquares { scale: Scale::Fitted, .. });
        if let Some(radii) =
            definition.measurement_noise.radii().filter(|_| self.is_noise_made_up && are_weights)
        {
            // With radii of one, the sum of squares is in the data's own units.
            let radius = |(i, radius): (usize, &f64)| definition.output_of_noise(i).map_or(*radius, |_| 1.0);
            definition.measurement_noise = Shape::centered(radii.iter().enumerate().map(radius).collect());
        }
    }
}

fn field_name(noise: usize) -> String {
    format!("Known bound on v{}", noise + 1)
}
