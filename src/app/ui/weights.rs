//! The sliders of the weights, and the cube in which they lie.

use eframe::egui::{Role, ScrollArea, Sense, Slider, TextStyle, Ui, Vec2, WidgetInfo};

use super::widgets::note;
use super::{paint, theme};
use crate::estimator::Method;
use crate::figure::drawing::style::Look;
use crate::figure::drawing::{Dash, Drawing, Pen, Point};
use crate::figure::plots::axis::typeset;
use crate::figure::views::anatomy::weight_name;
use crate::figure::views::arrows::{POINT_RADIUS, point_look};
use crate::figure::views::weights::Weights;
use crate::matrix::Matrix;
use crate::sets::ConstrainedZonotope;
use crate::text::short;

/// Where each of up to three weights leads on the screen, in half the cube's edge. The third is the depth.
const AXES: [Point; 3] = [[1.0, 0.0], [0.0, -1.0], [0.45, -0.3]];
const SIDE: f32 = 156.0;
const HALF_EDGE: f64 = 42.0;

/// The part of the cube that gives the set has the colour of its `method`.
pub fn show(ui: &mut Ui, set: &ConstrainedZonotope, method: Method, weights: &mut Weights) {
    let has_cube = set.generator_count() <= AXES.len();
    ui.horizontal_top(|ui| {
        let width = ui.available_width() - if has_cube { SIDE + ui.spacing().item_spacing.x } else { 0.0 };
        ui.vertical(|ui| {
            ui.set_width(width);
            // The last row in sight is cut, which shows that there are more.
            let area =
                ScrollArea::vertical().id_salt("weights").max_height(SIDE - 14.0).auto_shrink([false, true]);
            area.show(ui, |ui| sliders(ui, set, weights));
        });
        if has_cube {
            cube(ui, set, method, weights);
        }
    });
    ui.horizontal(|ui| {
        if ui.button("All zero").on_hover_text("Zero weights give the centre c").clicked() {
            weights.values.fill(0.0);
            weights.are_free |= weights.miss(set).is_some();
        }
        if set.constraint_count() > 0 {
            let mut are_tied = !weights.are_free;
            ui.checkbox(&mut are_tied, "Keep to Aξ = b")
                .on_hover_text("Move the other weights too, so that the point stays in the set");
            if std::mem::replace(&mut weights.are_free, !are_tied) && are_tied {
                weights.fit(set);
            }
        }
    });
    // It takes one line or two, and what is below should keep still.
    ui.scope(|ui| {
        ui.set_min_height(2.0 * ui.text_style_height(&TextStyle::Body));
        ui.label(verdict(set, weights));
    });
}

fn sliders(ui: &mut Ui, set: &ConstrainedZonotope, weights: &mut Weights) {
    const NAME_WIDTH: f32 = 22.0;
    const NUMBER_WIDTH: f32 = 42.0;
    ui.spacing_mut().item_spacing.y = 2.0;
    for j in 0..weights.values.len() {
        ui.horizontal(|ui| {
            let (name, mut value) = (weight_name(j), weights.values[j]);
            ui.scope(|ui| {
                ui.set_min_width(NAME_WIDTH);
                ui.label(&name);
            });
            ui.spacing_mut().slider_width = ui.available_width() - NUMBER_WIDTH - ui.spacing().item_spacing.x;
            let slider = ui.add(Slider::new(&mut value, -1.0..=1.0).show_value(false).smart_aim(false));
            let hint = "How much of this generator is added to the centre";
            if slider.accessible_name(format!("Weight {name}")).on_hover_text(hint).changed() {
                weights.slide(set, j, value);
            }
            // Adding zero keeps a minus off a weight that rounds to zero.
            ui.label(note(typeset((100.0 * weights.values[j]).round() / 100.0 + 0.0, 2)));
        });
    }
}

fn verdict(set: &ConstrainedZonotope, weights: &Weights) -> String {
    let Some((constraint, miss)) = weights.miss(set) else {
        return "These weights are allowed, so their point is in the set.".to_owned();
    };
    let subject =
        if weights.values.iter().all(|weight| *weight == 0.0) { "the centre" } else { "their point" };
    let outcome = match set.contains(&weights.point(set)) {
        Ok(true) => format!(", but others that meet it give {subject} too"),
        _ => format!(", and {subject} is outside the set"),
    };
    format!("These weights miss constraint {} by {}{outcome}.", constraint + 1, short(miss))
}

/// The cube `‖ξ‖∞ ≤ 1`, the part of it where `Aξ = b`, its middle, and the weights.
fn cube(ui: &mut Ui, set: &ConstrainedZonotope, method: Method, weights: &Weights) {
    let (rect, response) = ui.allocate_exact_size(Vec2::splat(SIDE), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "The cube of the weights"));
    response.on_hover_text(
        "Every weight lies between −1 and 1. G maps the coloured part, where Aξ = b, onto the set",
    );
    let (palette, count, middle) = (theme::palette(ui), set.generator_count(), paint::point(rect.center()));
    let view = Matrix::from_fn(2, count, |i, j| HALF_EDGE * AXES[j][i]);
    let place = |weights: &[f64]| {
        let shift = view.apply(weights);
        [middle[0] + shift[0], middle[1] + shift[1]]
    };
    let corner = |bits: usize| {
        place(&(0..count).map(|j| if bits >> j & 1 == 1 { 1.0 } else { -1.0 }).collect::<Vec<_>>())
    };
    let (mut drawing, look) = (Drawing::default(), palette.look(method));
    let allowed = set.with_image(middle.into(), view.clone()).outline(0, 1).unwrap_or_default();
    drawing.fill(allowed.vertices().collect(), look.pen.color.faded(0.25));
    for (bits, j) in (0..1 << count).flat_map(|bits| (0..count).map(move |j| (bits, j))) {
        if bits >> j & 1 == 0 {
            drawing
                .line([corner(bits), corner(bits | 1 << j)], Pen::new(palette.muted, 1.0).with(Dash::Dashed));
        }
    }
    drawing.outline(allowed.vertices().collect(), look.pen);
    // Each name stands outside an edge along which its weight runs.
    for (j, (from, shift)) in
        [(0, [0.0, 11.0]), (0, [-11.0, 0.0]), (1, [9.0, 8.0])].into_iter().enumerate().take(count)
    {
        let [start, end] = [corner(from), corner(from | 1 << j)];
        drawing.text(
            [0, 1].map(|i| start[i].midpoint(end[i]) + shift[i]),
            weight_name(j),
            palette.tick_font(),
        );
    }
    Look::line(Pen::new(palette.ink, 1.0)).mark(&mut drawing, middle, 3.0);
    point_look(weights.miss(set).is_none(), palette).mark(&mut drawing, place(&weights.values), POINT_RADIUS);
    paint::paint(ui.painter(), drawing);
}
