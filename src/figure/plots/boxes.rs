//! Many boxes at once. Their union is rounded outward to whole points, so that the smallest still
//! shows, overlaps do not darken, and the drawing grows with the view and not with their number.

use std::ops::Range;

use super::axis::Axis;
use super::viewport::Viewport;
use crate::figure::drawing::style::Look;
use crate::figure::drawing::{Drawing, Item, Pen, Rect};
use crate::interval::Interval;

/// The seams between boxes fade as more come into view, since they would hide the fill.
const MOST_OUTLINED: usize = 2500;
/// In points. Around a thinner box they would be all that shows.
const LEAST_OUTLINED_SIDE: f64 = 2.5;
/// How far the colour of a seam is from the fill's towards the pen's, while there are few.
const SEAM_STRENGTH: f64 = 0.55;

/// The part of `rect` in `area`. It is inside out if there is none.
fn within(area: Rect, rect: Rect) -> Rect {
    Rect {
        left: rect.left.max(area.left),
        top: rect.top.max(area.top),
        right: rect.right.min(area.right),
        bottom: rect.bottom.min(area.bottom),
    }
}

/// The parts of the boxes that are in view.
fn visible(viewport: &Viewport, sides: &[[Interval; 2]]) -> Vec<Rect> {
    let on_screen = |[x, y]: &[Interval; 2]| {
        let ([left, top], [right, bottom]) =
            (viewport.point([x.lower(), y.upper()]), viewport.point([x.upper(), y.lower()]));
        within(viewport.area, Rect { left, top, right, bottom })
    };
    sides.iter().map(on_screen).filter(|rect| rect.width() >= 0.0 && rect.height() >= 0.0).collect()
}

/// A few boxes that cover `sides`, to a 600th of their `hull`.
pub(in crate::figure) fn merged(sides: &[[Interval; 2]], hull: [Interval; 2]) -> Vec<[Interval; 2]> {
    let viewport = Viewport { area: Rect::new([0.0; 2], [600.0; 2]), axes: hull.map(Axis::linear) };
    let in_values = |rect: Rect| {
        let [from, to] =
            [[rect.left, rect.top], [rect.right, rect.bottom]].map(|corner| viewport.values(corner));
        [0, 1].map(|axis| Interval::new(from[axis], to[axis]))
    };
    union(viewport.area, &visible(&viewport, sides)).into_iter().map(in_values).collect()
}

pub(super) fn draw(
    drawing: &mut Drawing,
    viewport: &Viewport,
    sides: &[[Interval; 2]],
    look: &Look,
    have_seams: bool,
) {
    let (area, visible) = (viewport.area, visible(viewport, sides));
    let (union, fill) = (union(area, &visible), look.fill.unwrap_or(look.pen.color));
    let facet = |rect: Rect, color| Item::Fill { points: rect.corners(), color, is_facet: true };
    // The union, a little larger, shows from behind it as its border.
    if look.pen.width > 0.0 {
        let grown = union.iter().map(|rect| within(area, rect.inset([-look.pen.width; 4])));
        drawing.items.extend(grown.map(|rect| facet(rect, look.pen.color)));
    }
    drawing.items.extend(union.into_iter().map(|rect| facet(rect, fill)));
    if have_seams && visible.len() < MOST_OUTLINED {
        let strength = SEAM_STRENGTH * (1.0 - visible.len() as f64 / MOST_OUTLINED as f64);
        let pen = Pen { color: fill.mixed(look.pen.color, strength), ..look.pen };
        let roomy = visible.iter().filter(|rect| rect.width().min(rect.height()) >= LEAST_OUTLINED_SIDE);
        roomy.for_each(|rect| drawing.outline(rect.corners(), pen));
    }
}

/// Disjoint rectangles that cover `rects`, which are within `area`.
fn union(area: Rect, rects: &[Rect]) -> Vec<Rect> {
    let [columns, rows] = [area.width(), area.height()].map(|length| (length.ceil() as usize).max(1));
    let cells = |from: f64, to: f64, count: usize| {
        let first = (from as usize).min(count - 1);
        first..(to.ceil() as usize).clamp(first + 1, count)
    };
    // For each row, the spans of columns that begin to be covered there, and those that cease to be.
    let mut changes: Vec<Vec<(Range<usize>, i32)>> = vec![Vec::new(); rows + 1];
    for rect in rects {
        let across = cells(rect.left - area.left, rect.right - area.left, columns);
        let down = cells(rect.top - area.top, rect.bottom - area.top, rows);
        changes[down.start].push((across.clone(), 1));
        changes[down.end].push((across, -1));
    }
    let mut steps = vec![0; columns + 1];
    let (mut union, mut spans, mut top) = (Vec::new(), Vec::<Range<usize>>::new(), 0);
    for (row, changes) in changes.into_iter().enumerate().filter(|(_, changes)| !changes.is_empty()) {
        for (span, change) in changes {
            steps[span.start] += change;
            steps[span.end] -= change;
        }
        let covered = covered_spans(&steps);
        if covered != spans {
            let corner = |span: &Range<usize>| [area.left + span.start as f64, area.top + top as f64];
            union.extend(
                spans.iter().map(|span| Rect::new(corner(span), [span.len() as f64, (row - top) as f64])),
            );
            (spans, top) = (covered, row);
        }
    }
    union
}

/// Where the running sum of `steps` is positive.
fn covered_spans(steps: &[i32]) -> Vec<Range<usize>> {
    let (mut spans, mut depth, mut start) = (Vec::new(), 0, 0);
    for (column, step) in steps.iter().enumerate().filter(|(_, step)| **step != 0) {
        start = if depth == 0 { column } else { start };
        depth += step;
        spans.extend((depth == 0).then_some(start..column));
    }
    spans
}
