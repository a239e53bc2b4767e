//! The controls for what is assumed about the errors, which the form and the side of Identify share.

use std::mem::discriminant;

use eframe::egui::Ui;

use super::fields::{self, NUMBER_WIDTH};
use crate::app::ui::widgets::{self, note};
use crate::problem::{Errors, Scale};
use crate::scenario::edit::tidy;
use crate::scenario::{Definition, Shape};

pub const HINT: &str = "What Identify assumes about the errors of the readings";

pub fn kind(ui: &mut Ui, errors: &mut Errors) {
    let kinds = [
        (Errors::Bounded, "Within a bound"),
        (Errors::Outliers(1), "With outliers"),
        (Errors::LEAST_SQUARES, "Least squares"),
    ];
    // The present kind keeps its numbers.
    let own = |kind: Errors| if discriminant(&kind) == discriminant(errors) { *errors } else { kind };
    let choices = kinds.map(|(kind, label)| (own(kind), label.to_owned()));
    *errors = widgets::picker(ui, "The kind of errors", errors, choices).unwrap_or(*errors);
}

/// The numbers that the kind of errors has, and what stands in its way.
pub fn details(ui: &mut Ui, definition: &mut Definition) {
    match &mut definition.errors {
        Errors::Bounded => {}
        Errors::Outliers(most) => {
            ui.horizontal(|ui| {
                fields::label(ui, "At most").on_hover_text("So many readings may be anything at all");
                *most = fields::whole(ui, "Most outliers", Some(*most as u64))
                    .map_or(*most, |most| most as usize);
                ui.label(if *most == 1 { "outlier" } else { "outliers" });
            });
        }
        Errors::LeastSquares { confidence, scale } => {
            ui.horizontal(|ui| {
                let hint =
                    "How often such intervals hold the truth, if the errors are independent and normal";
                fields::label(ui, "Confidence").on_hover_text(hint);
                let shown = tidy(100.0 * *confidence, 100.0);
                let mut percent = shown;
                fields::number(ui, "Confidence in percent", &mut percent, NUMBER_WIDTH - 12.0)
                    .on_hover_text(hint);
                if percent != shown {
                    *confidence = tidy(percent / 100.0, 1.0);
                }
                ui.label("%");
            });
            let mut is_known = *scale == Scale::Known;
            ui.checkbox(&mut is_known, "The standard deviation is known")
                .on_hover_text("Otherwise the size of the errors is fitted, with the parameters");
            *scale = if is_known { Scale::Known } else { Scale::Fitted };
            if definition.process_noise.dimension() > 0
                && fields::warning_with_fix(
                    ui,
                    "least squares allows no process noise",
                    "Remove the process noise",
                )
            {
                definition.remove_process_noise();
            }
        }
    }
}

/// What the radii of the sensor's noise stand for, where that is not simply a bound.
pub fn meaning_of_radii(definition: &Definition) -> Option<&'static str> {
    let Errors::LeastSquares { scale, .. } = definition.errors else { return None };
    Some(match scale {
        Scale::Known => {
            "Identify takes each radius below as a standard deviation. The methods take it as a bound."
        }
        Scale::Fitted if definition.measurement_noise.dimension() > 1 => {
            "Identify uses the radii below only to weigh the outputs. The methods take them as bounds."
        }
        Scale::Fitted => "Only the methods use the radius below, as a bound.",
    })
}

/// The size of each output's errors, in the data's units, as far as the kind of errors uses it.
pub fn sizes(ui: &mut Ui, definition: &mut Definition) {
    let labels = definition.noise_labels();
    let (word, noun, hint) = match definition.errors {
        Errors::LeastSquares { scale: Scale::Known, .. } => {
            ("σ =", "Standard deviation", "The standard deviation of its errors")
        }
        Errors::LeastSquares { .. } if labels.len() < 2 => return,
        Errors::LeastSquares { .. } => {
            ("σ ~", "Relative size", "The size of its errors, beside those of the others")
        }
        Errors::Bounded | Errors::Outliers(_) => ("±", "Bound", "The most by which a reading can be wrong"),
    };
    let Some(before) = definition.measurement_noise.radii() else {
        ui.label(note(format!("The noise has {}. Change it in the editor.", definition.noise_in_words())));
        return;
    };
    let mut radii = before.to_vec();
    for (i, (label, radius)) in labels.iter().zip(&mut radii).enumerate() {
        ui.horizontal(|ui| {
            fields::label(ui, format!("{label}  {word}")).on_hover_text(hint);
            // An output may have several noises, and each field needs a name of its own.
            let name = format!("{noun} of v{}", i + 1);
            fields::number(ui, &name, radius, NUMBER_WIDTH).on_hover_text(hint);
            *radius = fields::grip(ui, &format!("v{}", i + 1), *radius).unwrap_or(*radius);
        });
    }
    if radii != before {
        definition.measurement_noise = Shape::centered(radii);
    }
}
