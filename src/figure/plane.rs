//! Sets in two dimensions: one large plot, or one small plot for each pair of variables.

use std::f64::consts::TAU;

use super::axis::{Axis, Ticks};
use super::drawing::{Drawing, Pen, Point, Rect};
pub use super::frame::Frame;
use super::frame::{TICK_ROW, TITLE_ROW, horizontal_ticks, label_width};
use super::legend;
use super::picture::{Layer, Picture, Projection, Role};
use super::style::{Marker, Palette};
use crate::interval::Interval;
use crate::sets::projection::clip;

/// The gap between the plots of pairs.
const GUTTER: f64 = 8.0;

/// Draws a picture with the given range for each of its variables. Returns each pair's plot.
pub fn draw(
    drawing: &mut Drawing,
    area: Rect,
    picture: &Picture,
    ranges: &[Interval],
    palette: &Palette,
) -> Vec<Frame> {
    let spills = |layer: &Layer| {
        let mut sides = layer.sides.iter().flatten().zip(ranges);
        let is_larger = sides.any(|(side, range)| side.width() > 2.0 * range.width());
        (is_larger && matches!(layer.role, Role::Estimate(_))).then_some("larger than the view")
    };
    let area = legend::draw(drawing, area, &picture.legend(palette, spills), palette);
    let is_line = matches!(picture.projection, Projection::Plane([x, y]) if x == y);
    let size = ranges.len() - 1;
    let axes: Vec<Axis> = ranges.iter().map(|range| Axis::linear(*range)).collect();

    let plots = area.inset([0.0, 0.0, 0.0, TICK_ROW + TITLE_ROW - GUTTER]);
    let vertical = |axis: &Axis| {
        if is_line { Ticks::default() } else { axis.ticks(plots.height() / size as f64 / 48.0, 0.0) }
    };
    let up: Vec<Ticks> = axes[1..].iter().map(vertical).collect();
    let margin = up.iter().map(|ticks| label_width(ticks, palette)).fold(0.0, f64::max) + TITLE_ROW;
    let plots = plots.inset([if is_line { GUTTER } else { margin }, 0.0, 0.0, 0.0]);
    let across: Vec<Ticks> =
        axes.iter().map(|axis| horizontal_ticks(axis, plots.width() / size as f64, 0.0, palette)).collect();

    let order = picture.back_to_front();
    let mut frames = Vec::new();
    for (index, [x, y]) in picture.projection.pairs().into_iter().enumerate() {
        let frame = Frame {
            area: plots.cell([x, y - 1], [size; 2]).inset([0.0, 0.0, GUTTER, GUTTER]),
            axes: [axes[x], axes[y]],
        };
        frame.draw_grid(drawing, [&across[x], &up[y - 1]], palette);
        if y == size {
            frame.label_bottom(
                drawing,
                &across[x],
                Some(&picture.names[x]),
                if size == 1 { GUTTER } else { 2.0 },
                palette,
            );
        }
        if x == 0 && !is_line {
            frame.label_left(
                drawing,
                &up[y - 1],
                Some((&picture.names[y], area.left + TITLE_ROW / 2.0)),
                palette,
            );
        }
        if is_line {
            draw_rows(drawing, &frame, picture, &order, palette);
        } else {
            // Outlines come last, so that no fill hides one.
            let mut outlines = Drawing::default();
            order.iter().for_each(|layer| {
                draw_layer([drawing, &mut outlines], &frame, layer, index, [x, y], palette)
            });
            drawing.items.append(&mut outlines.items);
            if let Some(truth) = picture.truth[x].zip(picture.truth[y]).map(|(x, y)| frame.point([x, y])) {
                draw_truth(drawing, frame.area, truth, palette);
            }
        }
        frames.push(frame);
    }
    frames
}

/// A cross with a halo, which shows on any fill.
pub fn draw_truth(drawing: &mut Drawing, area: Rect, at: Point, palette: &Palette) {
    if area.contains(at) {
        Marker::Circle.draw(drawing, at, 7.5, palette.background.faded(0.45));
        palette.truth().mark(drawing, at, 4.6);
    }
}

fn draw_layer(
    [fills, drawing]: [&mut Drawing; 2],
    frame: &Frame,
    layer: &Layer,
    index: usize,
    pair: [usize; 2],
    palette: &Palette,
) {
    let look = layer.role.look(palette);
    let strip = layer.strip.as_ref().and_then(|strip| Some((strip.normal_in(pair)?, strip.range)));
    let mut points: Vec<Point> = match strip {
        Some(([a, b], range)) => {
            // Cut from a larger window, so that the strip's ends are out of sight.
            let [x, y] = frame.axes.map(|axis| axis.range.widened(axis.range.width()));
            let window =
                Rect { left: x.lower(), top: y.lower(), right: x.upper(), bottom: y.upper() }.corners();
            clip(&clip(&window, [a, b], range.upper()), [-a, -b], -range.lower())
        }
        None => layer.outlines[index].vertices().collect(),
    };
    points.iter_mut().for_each(|point| *point = frame.point(*point));
    let Some(&first) = points.first() else { return };
    if points.iter().all(|point| (point[0] - first[0]).hypot(point[1] - first[1]) < 3.0) {
        if frame.area.contains(first) {
            look.mark(drawing, first, 5.0);
        }
        return;
    }
    if let Some(fill) = look.fill {
        // Stacked tints would mix to mud, so an estimate first veils those behind it.
        let fill = match layer.role {
            Role::Estimate(_) => {
                palette.background.mixed(look.pen.color, if palette.is_dark { 0.3 } else { 0.24 }).faded(0.86)
            }
            _ => fill,
        };
        fills.fill(frame.area.clip_polygon(points.clone()), fill);
    }
    // A flat set has no fill to show it, so its line is heavier.
    let is_flat = strip.is_none() && thickness(&points) < 0.5;
    let pen = Pen { width: look.pen.width + if is_flat { 1.3 } else { 0.0 }, ..look.pen };
    points.extend((points.len() > 2).then_some(first));
    drawing.line_within(frame.area, &points, pen);

    // Each method's marker takes a different corner, so that equal sets can be told apart.
    if let Role::Estimate(method) = layer.role {
        let (sin, cos) = (TAU * (0.1 + 0.2 * method as usize as f64)).sin_cos();
        let reach = |point: &&Point| point[0] * cos + point[1] * sin;
        let corner = points
            .iter()
            .filter(|point| frame.area.contains(**point))
            .max_by(|a, b| reach(a).total_cmp(&reach(b)));
        if let Some(corner) = corner {
            look.mark(drawing, *corner, 4.2);
        }
    }
}

/// About the width of a polygon's narrow side: its area over half its perimeter.
fn thickness(points: &[Point]) -> f64 {
    let relative = |i: usize| [0, 1].map(|axis| points[i % points.len()][axis] - points[0][axis]);
    let edges = (0..points.len()).map(|i| (relative(i), relative(i + 1)));
    let (area, perimeter) = edges.fold((0.0, 0.0), |(area, perimeter), (a, b)| {
        (area + a[0] * b[1] - a[1] * b[0], perimeter + (a[0] - b[0]).hypot(a[1] - b[1]))
    });
    f64::abs(area) / perimeter
}

/// A model with a single variable has intervals for sets, drawn one below the other.
fn draw_rows(drawing: &mut Drawing, frame: &Frame, picture: &Picture, layers: &[&Layer], palette: &Palette) {
    let area = frame.area;
    for (row, layer) in layers.iter().enumerate() {
        let Some(side) = layer.sides.as_ref().map(|sides| sides[0]) else { continue };
        let (look, y) = (
            layer.role.look(palette),
            area.top + area.height() * (row + 1) as f64 / (layers.len() + 1) as f64,
        );
        let ends = [side.lower(), side.upper()].map(|end| [frame.x(end), y]);
        drawing.line_within(area, &ends, Pen { width: 3.0, ..look.pen });
        ends.into_iter().filter(|end| area.contains(*end)).for_each(|end| look.mark(drawing, end, 5.0));
    }
    if let Some(x) = picture.truth[0].map(|truth| frame.x(truth)) {
        drawing.line_within(area, &[[x, area.top], [x, area.bottom]], Pen::new(palette.ink.faded(0.5), 1.0));
        draw_truth(drawing, area, [x, area.top + 14.0], palette);
    }
}
