//! What a plot can hold, in data coordinates. However far a view is zoomed, a mark draws only
//! what is within it.

use std::borrow::Cow;
use std::f64::consts::TAU;

use super::axis::typeset;
use super::boxes;
use super::trace::Segment;
use super::viewport::Viewport;
use crate::figure::drawing::legend;
use crate::figure::drawing::style::{Look, Marker, Palette};
use crate::figure::drawing::{Align, Drawing, Font, Pen, Point, Rect};
use crate::interval::Interval;
use crate::sets::projection::clip;

/// A shape within this many points of its first corner is drawn as its marker.
const LEAST_SHAPE: f64 = 3.0;

pub enum Mark<'a> {
    /// A convex polygon, which may be flat or a single point. If it `is_sought`, an arrow at the
    /// edge points to it while it is out of view.
    Region {
        corners: Vec<Point>,
        look: Look,
        is_sought: bool,
    },
    /// The band `{z : normal · z ∈ range}`.
    Strip {
        normal: [f64; 2],
        range: Interval,
        look: Look,
    },
    /// Any number of boxes, as their union. A look with a pen must have an opaque fill. If they
    /// `have_seams`, each is outlined while they are few.
    Boxes {
        sides: Cow<'a, [[Interval; 2]]>,
        look: Look,
        have_seams: bool,
    },
    Path {
        points: Vec<Point>,
        pen: Pen,
    },
    Arrow {
        ends: [Point; 2],
        pen: Pen,
    },
    /// An arrow from a position, whose length is in points.
    Pointer {
        at: Point,
        by: [f64; 2],
        pen: Pen,
    },
    /// The look's marker, standing on the horizontal axis.
    Footmark {
        x: f64,
        look: Look,
    },
    /// A vertical line.
    Rule {
        x: f64,
        pen: Pen,
    },
    /// The look's marker. The radius is in points.
    Dot {
        at: Point,
        look: Look,
        radius: f64,
    },
    Truth(Point),
    /// Text that is `shift` points away from a position.
    Label {
        at: Point,
        shift: [f64; 2],
        text: String,
        font: Font,
    },
    Trace(Segment<'a>),
    /// Values at `x`. Those that are off the vertical axis are written at the edge, beside `x`.
    OutOfRange {
        x: f64,
        above: Vec<(f64, Look)>,
        below: Vec<(f64, Look)>,
    },
}

impl Mark<'_> {
    pub(super) fn draw(&self, [fills, lines]: [&mut Drawing; 2], viewport: &Viewport, palette: &Palette) {
        let area = viewport.area;
        let on_screen =
            |points: &[Point]| points.iter().map(|point| viewport.point(*point)).collect::<Vec<_>>();
        match self {
            Self::Region { corners, look, is_sought } => {
                let corners = on_screen(corners);
                if *is_sought && area.clip_polygon(corners.clone()).is_empty() {
                    point_off_the_edge(lines, area, &corners, look);
                }
                draw_region([fills, lines], area, corners, look);
            }
            Self::Strip { normal, range, look } => {
                draw_strip([fills, lines], viewport, *normal, *range, look)
            }
            Self::Boxes { sides, look, have_seams } => boxes::draw(fills, viewport, sides, look, *have_seams),
            Self::Path { points, pen } => lines.line_within(area, &on_screen(points), *pen),
            Self::Arrow { ends, pen } => lines.arrow(area, ends.map(|end| viewport.point(end)), *pen),
            Self::Pointer { at, by, pen } => {
                let from = viewport.point(*at);
                lines.line_within(area, &[-3.0, 3.0].map(|aside| [from[0] + aside, from[1]]), *pen);
                lines.arrow(area, [from, [from[0] + by[0], from[1] + by[1]]], *pen)
            }
            Self::Footmark { x, look } => {
                let at = [viewport.x(*x), area.bottom - 4.0];
                if area.contains(at) {
                    look.mark(lines, at, 4.0);
                }
            }
            Self::Rule { x, pen } => {
                lines.line_within(area, &[area.top, area.bottom].map(|y| [viewport.x(*x), y]), *pen)
            }
            Self::Dot { at, .. } | Self::Label { at, .. } if !area.contains(viewport.point(*at)) => {}
            Self::Dot { at, look, radius } => look.mark(lines, viewport.point(*at), *radius),
            Self::Label { at, shift, text, font } => {
                lines.text([0, 1].map(|i| viewport.point(*at)[i] + shift[i]), text, *font)
            }
            Self::Truth(at) => draw_truth(lines, area, viewport.point(*at), palette),
            Self::Trace(stretch) => stretch.draw([fills, lines], viewport),
            Self::OutOfRange { x, above, below } => {
                let above = above.iter().filter(|(value, _)| viewport.y(*value) < area.top);
                note_out_of_range(lines, area, [viewport.x(*x), area.top + 1.0], '↑', above, palette);
                let below = below.iter().filter(|(value, _)| viewport.y(*value) > area.bottom);
                note_out_of_range(lines, area, [viewport.x(*x), area.bottom - 15.0], '↓', below, palette);
            }
        }
    }
}

/// A cross with a halo, which shows on any fill.
pub(in crate::figure) fn draw_truth(drawing: &mut Drawing, area: Rect, at: Point, palette: &Palette) {
    if area.contains(at) {
        Marker::Circle.draw(drawing, at, 7.5, palette.background.faded(0.45));
        palette.truth().mark(drawing, at, 4.6);
    }
}

/// An arrow at the edge of `area`, toward the middle of `points`.
pub(in crate::figure) fn point_off_the_edge(
    drawing: &mut Drawing,
    area: Rect,
    points: &[Point],
    look: &Look,
) {
    const LENGTH: f64 = 22.0;
    /// Between the arrows of sets that lie the same way.
    const LANE: f64 = 13.0;
    let center = area.center();
    let toward = [0, 1].map(|i| points.iter().map(|point| point[i] - center[i]).sum::<f64>());
    let [dx, dy] = toward.map(|part| part / toward[0].hypot(toward[1]));
    if !(dx.is_finite() && dy.is_finite()) {
        return;
    }
    let inner = area.inset([5.0; 4]);
    let aside = LANE * look.marker.map_or(0.0, |marker| f64::from(marker as u8) - 1.5);
    let start = [center[0] - aside * dy, center[1] + aside * dx];
    let reach = |from: f64, step: f64, [low, high]: [f64; 2]| {
        ((if step < 0.0 { low } else { high } - from) / step).abs()
    };
    let reach =
        reach(start[0], dx, [inner.left, inner.right]).min(reach(start[1], dy, [inner.top, inner.bottom]));
    let ends = [reach - LENGTH, reach].map(|along| [start[0] + along * dx, start[1] + along * dy]);
    drawing.arrow(area, ends, Pen::new(look.pen.color, 2.0));
    if look.marker.is_some() {
        look.mark(drawing, ends[0], 4.0);
    }
}

fn draw_strip(
    [fills, lines]: [&mut Drawing; 2],
    viewport: &Viewport,
    [a, b]: [f64; 2],
    range: Interval,
    look: &Look,
) {
    // Cut from a larger window, so that the strip's ends are out of sight.
    let [x, y] = viewport.axes.map(|axis| axis.range.widened(axis.range.width()));
    let window = Rect { left: x.lower(), top: y.lower(), right: x.upper(), bottom: y.upper() }.corners();
    let corners = clip(&clip(&window, [a, b], range.upper()), [-a, -b], -range.lower());
    let corners: Vec<Point> = corners.into_iter().map(|corner| viewport.point(corner)).collect();
    if viewport.area.clip_polygon(corners.clone()).is_empty() {
        let side = (range.midpoint() - a * x.midpoint() - b * y.midpoint()).signum();
        let normal = [a * x.width() / viewport.area.width(), -b * y.width() / viewport.area.height()];
        let beyond =
            [0, 1].map(|i| viewport.area.center()[i] + side * normal[i] / normal[0].hypot(normal[1]));
        point_off_the_edge(lines, viewport.area, &[beyond], look);
    }
    draw_region([fills, lines], viewport.area, corners, look);
}

fn draw_region([fills, lines]: [&mut Drawing; 2], area: Rect, mut corners: Vec<Point>, look: &Look) {
    let Some(&first) = corners.first() else { return };
    if corners.iter().all(|corner| (corner[0] - first[0]).hypot(corner[1] - first[1]) < LEAST_SHAPE) {
        if area.contains(first) {
            look.mark(lines, first, 5.0);
        }
        return;
    }
    if let Some(fill) = look.fill {
        fills.fill(area.clip_polygon(corners.clone()), fill);
    }
    // A flat set has no fill to show it, so its line is heavier.
    let pen = Pen { width: look.pen.width + if thickness(&corners) < 0.5 { 1.3 } else { 0.0 }, ..look.pen };
    corners.extend((corners.len() > 2).then_some(first));
    lines.line_within(area, &corners, pen);

    // Each marker takes a different corner, so that equal sets can be told apart.
    let Some(marker) = look.marker else { return };
    let (sin, cos) = (TAU * (0.1 + 0.2 * f64::from(marker as u8))).sin_cos();
    let reach = |corner: &Point| corner[0] * cos + corner[1] * sin;
    let visible = corners.into_iter().filter(|corner| area.contains(*corner));
    if let Some(corner) = visible.max_by(|a, b| reach(a).total_cmp(&reach(b))) {
        look.mark(lines, corner, 4.2);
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

/// Writes values in a row, on whichever side of `x` has room.
fn note_out_of_range<'a>(
    drawing: &mut Drawing,
    area: Rect,
    [x, top]: Point,
    arrow: char,
    out_of_range: impl Iterator<Item = &'a (f64, Look)>,
    palette: &Palette,
) {
    // A line without a marker is known by its dashes, which need more room.
    let key_room = |look: &Look| if look.marker.is_some() { 13.0 } else { legend::SWATCH + 5.0 };
    let font = palette.tick_font().aligned(Align::Start);
    let mut notes: Vec<_> =
        out_of_range.map(|(value, look)| (look, format!("{arrow} {}", typeset(*value, 3)))).collect();
    // If the row is too short for all, the methods come before their pinned runs.
    notes.sort_by_key(|(look, _)| look.marker.is_none());
    let width = |look: &Look, text: &str| key_room(look) + font.width(text) + 6.0;
    let total: f64 = notes.iter().map(|(look, text)| width(look, text)).sum();
    let x = x.min(area.right);
    let mut left = if x + total < area.right { x + 2.0 } else { x - 2.0 - total }.max(area.left + 1.0);
    for (look, text) in notes {
        let plate = Rect::new([left, top], [width(look, &text), 14.0]);
        if plate.right > area.right + 2.0 {
            break;
        }
        drawing.fill(plate.corners(), palette.background.faded(0.85));
        let key = [left + key_room(look) / 2.0 + 0.5, plate.center()[1]];
        match look.marker {
            Some(_) => look.mark(drawing, key, 3.2),
            None => legend::swatch(drawing, key, look),
        }
        drawing.text([left + key_room(look), plate.center()[1]], text, font);
        left = plate.right;
    }
}
