//! A set's anatomy beside its picture: in words, as the steps of a reduction, and in numbers.

use eframe::egui::{Button, Response, RichText, ScrollArea, Ui, vec2};

use super::matrices::{Matrices, stand_for};
use super::widgets::{note, split_row, strong};
use super::{paint, theme};
use crate::figure::plots::viewport::Viewport;
use crate::figure::views::anatomy::{Anatomy, Cost};
use crate::figure::views::arrows::{Arrows, Part};
use crate::sets::Norm;
use crate::text::percent;

/// What `c`, `G`, `A` and `b` stand for.
pub fn definition(norm: Norm) -> RichText {
    RichText::new(match norm {
        Norm::Maximum => "{ c + Gξ : |ξ|∞ ≤ 1, Aξ = b }",
        Norm::Euclidean => "{ c + Gξ : |ξ|₂ ≤ 1 }",
    })
    .font(theme::mathematics(14.0))
}

/// An anatomy's words, the steps of its reduction, and its numbers. Returns the part that was clicked.
pub fn show(ui: &mut Ui, anatomy: &Anatomy, names: &[String]) -> Option<Part> {
    /// The longest explanation covers about this many square points.
    const TEXT_AREA: f32 = 36_000.0;
    // The room does not depend on the text, so that nothing moves away from under the pointer.
    let height = TEXT_AREA / ui.available_width() + 10.0;
    let text = ScrollArea::vertical()
        .id_salt("explanation")
        .auto_shrink(false)
        .min_scrolled_height(height)
        .max_height(height);
    text.show(ui, |ui| ui.label(format!("{} {}", anatomy.explanation, anatomy.prompt)));
    let numbers = |ui: &mut Ui| show_costs(ui, anatomy).or(Matrices::show_fitted(ui, anatomy, names));
    ScrollArea::vertical().id_salt("numbers").auto_shrink(false).show(ui, numbers).inner
}

fn show_costs(ui: &mut Ui, anatomy: &Anatomy) -> Option<Part> {
    if anatomy.costs.is_empty() {
        return None;
    }
    split_row(
        ui,
        |ui| ui.label(strong("Given up")),
        |ui| _ = ui.label(note(format!("Added to the {}", anatomy.measure))),
    );
    let row = |ui: &mut Ui, cost: &Cost| {
        let is_lit = anatomy.lit.is_some_and(|lit| cost.parts.contains(&lit));
        let share =
            if cost.growth.is_nan() { "–".to_owned() } else { format!("+{}", percent(cost.growth)) };
        let button = Button::new(&cost.name)
            .right_text(share)
            .selected(is_lit)
            .min_size(vec2(ui.available_width(), 22.0));
        let response = ui.add(button);
        let part = *cost.parts.first()?;
        stand_for(&response, part);
        response.clicked().then_some(part)
    };
    let rows = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        anatomy.costs.iter().fold(None, |clicked, cost| row(ui, cost).or(clicked))
    };
    ui.scope(rows).inner
}

/// Lets the arrows in a plot of a `pair` of variables stand for their generators.
pub fn hover_arrows(plot: &Response, viewport: &Viewport, arrows: &Arrows, pair: [usize; 2]) {
    const REACH: f32 = 6.0;
    let Some(pointer) = plot.hover_pos().filter(|_| !plot.dragged()) else { return };
    let place = |point: &[f64]| paint::position(viewport.point(pair.map(|i| point[i])));
    let center = place(&arrows.center);
    let distance = |j: usize| {
        let step = place(&arrows.along(j, 1.0)) - center;
        let share = ((pointer - center).dot(step) / step.length_sq()).clamp(0.0, 1.0);
        (Part::Generator(j), pointer.distance(center + share * step))
    };
    let near = (0..arrows.generators.len()).map(distance).filter(|(_, distance)| *distance < REACH);
    let nearest = near.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(part, _)| part);
    if let Some(part) = (pointer.distance(center) < REACH).then_some(Part::Center).or(nearest) {
        stand_for(plot, part);
    }
}
