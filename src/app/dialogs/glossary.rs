//! The words that the window uses, each in a sentence or two.

use eframe::egui::Ui;

use crate::app::ui::widgets::{note, strong};
use crate::estimator::Method;
use crate::text::listed;

/// Each word is explained before another entry uses it.
const SETS: [(&str, &str); 11] = [
    ("Frame", "One row of the data, numbered k from 0: its inputs and its readings."),
    ("Prior", "Where the parameters and the first states are known to lie, before any reading."),
    (
        "Zonotope",
        "A centre c plus some arrows, each scaled by up to ±1. It is like a box that may lean and have more sides.",
    ),
    (
        "Generator",
        "One arrow of a zonotope, and a column of G. Its weight ξ, between −1 and 1, says how much of it is added to the centre.",
    ),
    ("Constraint", "An equation that the weights must meet, and a row of Aξ = b. It remembers a cut."),
    ("CZ", "A constrained zonotope: all the points c + Gξ whose weights meet the constraints."),
    (
        "Joint",
        "One set over the states and the parameters together, which keeps how they depend on each other.",
    ),
    (
        "Reduction",
        "Swapping a set for a simpler one around it, within limits on its generators and constraints. What that adds is the loss.",
    ),
    (
        "Exact limit",
        "The set with no reduction at all, for a linear model. No guaranteed method can be tighter.",
    ),
    (
        "Memory",
        "Keeping what earlier frames proved about the parameters, so that a reduction cannot give it back.",
    ),
    (
        "The paper",
        "Rego, Locatelli, Raimondo and Raffo (2022), whose joint estimator and examples are reproduced here.",
    ),
];

const SEARCH: [(&str, &str); 6] = [
    (
        "Box",
        "A range for each unknown. Identify splits the prior into boxes, and drops those that the data rules out.",
    ),
    (
        "Fit",
        "A point that was shown to explain the data. No valid bounds are narrower than the range of the fits.",
    ),
    ("Gap", "How much wider the bounds are than that range, which is all that more searching could gain."),
    (
        "Outlier",
        "A reading that may be anything. The bounds stay guaranteed while there are no more than were allowed.",
    ),
    (
        "95% interval",
        "The bounds of least squares, for errors with no known bound. They are not guaranteed to hold the truth. What is proved is that nothing in the prior was missed.",
    ),
    ("Held out", "An experiment whose readings are not used, but compared with what the others predict."),
];

pub fn show(ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 5.0;
    SETS.iter().for_each(|(word, meaning)| entry(ui, word, meaning));
    ui.separator();
    ui.label(note(
        "In the paper's names, Z is a zonotope and J is joint. MV is the mean-value form, which encloses a \
            nonlinear equation, and FBP is forward-backward propagation of intervals through the equations.",
    ));
    for method in Method::ALL.iter().chain(Method::OPTIONAL) {
        let description = method.description();
        let mut names = Vec::from_iter(description.paper_names.into_iter().flatten());
        names.dedup();
        let names =
            if names.is_empty() { String::new() } else { format!(" In the paper, {}.", listed(names)) };
        entry(ui, description.short_name, &format!("{}{names}", description.summary));
    }
    ui.separator();
    SEARCH.iter().for_each(|(word, meaning)| entry(ui, word, meaning));
}

/// A word in the margin, with its text beside it.
pub fn entry(ui: &mut Ui, word: &str, text: &str) {
    const MARGIN: f32 = 104.0;
    ui.horizontal_top(|ui| {
        ui.vertical(|ui| {
            ui.set_width(MARGIN);
            ui.label(strong(word));
        });
        ui.vertical(|ui| ui.label(text));
    });
}
