//! Sets in two dimensions: one large plot, or one small plot for each pair of variables.

use super::picture::{Layer, Picture, Projection, Role};
use crate::figure::drawing::style::{Look, Palette};
use crate::figure::drawing::{Pen, Rect};
use crate::figure::plots::axis::Axis;
use crate::figure::plots::camera::to_equal_scales;
use crate::figure::plots::mark::Mark;
use crate::figure::plots::scale::{Notation, Scale};
use crate::figure::plots::sheet::Sheet;
use crate::interval::Interval;

/// The plots of a picture, with the given range for each of its variables.
pub fn sheet<'a>(picture: &Picture, ranges: &[Interval], palette: &Palette) -> Sheet<'a> {
    let note = |layer: &Layer| {
        let mut sides = layer.sides.iter().flatten().zip(ranges);
        let is_around = layer.sides.is_some() && sides.clone().all(|(side, range)| side.encloses(*range));
        let is_outside = sides.clone().any(|(side, range)| side.intersection(*range).is_none());
        let is_larger = is_around || sides.any(|(side, range)| side.width() > 2.0 * range.width());
        match layer.role {
            // A pinned set has no marker to tell whose its arrow at the edge is.
            Role::Pinned(..) if is_outside => Some("outside the view"),
            _ => (is_larger && layer.strip.is_none()).then_some("larger than the view"),
        }
    };
    let (legend, order) = (picture.legend(palette, note), picture.back_to_front());
    let mut scales: Vec<Scale> = ranges
        .iter()
        .zip(&picture.names)
        .map(|(range, name)| Scale::new(Axis::linear(*range), name))
        .collect();
    if matches!(picture.projection, Projection::Plane([x, y]) if x == y) {
        let rows = Axis::linear(Interval::new(0.0, (order.len() + 1) as f64));
        scales[1] = Scale { notation: Notation::Blank, ..Scale::new(rows, "") };
        return Sheet::of_pairs(legend, &scales, |_, _| intervals(picture, &order, palette));
    }
    Sheet::of_pairs(legend, &scales, |index, [x, y]| {
        let truth = picture.truth[x].zip(picture.truth[y]).map(|(x, y)| Mark::Truth([x, y]));
        let arrows = picture.arrows.iter().flat_map(|arrows| arrows.marks([x, y], ranges, palette));
        order.iter().map(|layer| shadow(layer, index, [x, y], palette)).chain(arrows).chain(truth).collect()
    })
}

/// The `ranges` of a plane, with one widened so that a unit is as long on both axes if the sheet fills `area`.
pub fn with_equal_axes(
    picture: &Picture,
    ranges: [Interval; 2],
    area: Rect,
    palette: &Palette,
) -> [Interval; 2] {
    let widened = |laid_out: [Interval; 2]| {
        let inner = sheet(picture, &laid_out, palette).first_area(area, palette);
        to_equal_scales(ranges, [inner.width(), inner.height()])
    };
    // A wider range has other tick labels and another legend, which change the room that is left.
    widened(widened(ranges))
}

fn shadow<'a>(layer: &Layer, index: usize, pair: [usize; 2], palette: &Palette) -> Mark<'a> {
    let mut look = layer.role.look(palette);
    if let Some((normal, range)) =
        layer.strip.as_ref().and_then(|strip| Some((strip.normal_in(pair)?, strip.range)))
    {
        return Mark::Strip { normal, range, look };
    }
    if let (Role::Estimate(_), Some(_)) = (layer.role, look.fill) {
        // Stacked tints would mix to mud, so an estimate veils those behind it.
        let tint = palette.background.mixed(look.pen.color, if palette.is_dark { 0.3 } else { 0.24 });
        look.fill = Some(tint.faded(0.86));
    }
    let is_sought = !matches!(layer.role, Role::Trail(..));
    Mark::Region { corners: layer.outlines[index].vertices().collect(), look, is_sought }
}

/// A model with a single variable has intervals for sets, drawn one below the other.
fn intervals<'a>(picture: &Picture, layers: &[&Layer], palette: &Palette) -> Vec<Mark<'a>> {
    let mut marks = Vec::new();
    for (row, layer) in layers.iter().enumerate() {
        let Some(side) = layer.sides.as_ref().map(|sides| sides[0]) else { continue };
        let look = Look { fill: None, ..layer.role.look(palette) };
        let ends = [side.lower(), side.upper()].map(|end| [end, (layers.len() - row) as f64]);
        marks.push(Mark::Region { corners: ends.into(), look, is_sought: true });
        marks.extend(ends.map(|at| Mark::Dot { at, look, radius: 5.0 }));
    }
    if let Some(x) = picture.truth[0] {
        marks.push(Mark::Rule { x, pen: Pen::new(palette.ink.faded(0.5), 1.0) });
        marks.push(Mark::Truth([x, layers.len() as f64 + 0.6]));
    }
    marks
}
