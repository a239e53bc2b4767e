//! Paints drawings with egui.

use eframe::egui::epaint::{Mesh, TextShape};
use eframe::egui::text::LayoutJob;
use eframe::egui::{self, Color32, FontId, Galley, Painter, Pos2, Shape, Stroke, TextFormat, pos2, vec2};
use std::sync::Arc;

use super::theme;
use crate::figure::drawing::{Align, Color, Drawing, Font, Item, Pen, Point, Rect};

pub fn color(Color([red, green, blue, alpha]): Color) -> Color32 {
    Color32::from_rgba_unmultiplied(red, green, blue, alpha)
}

pub fn position([x, y]: Point) -> Pos2 {
    pos2(x as f32, y as f32)
}

pub fn point(position: Pos2) -> Point {
    [position.x.into(), position.y.into()]
}

pub fn area(rect: egui::Rect) -> Rect {
    Rect::new(point(rect.min), [rect.width().into(), rect.height().into()])
}

pub fn rect(area: Rect) -> egui::Rect {
    egui::Rect::from_min_max(position([area.left, area.top]), position([area.right, area.bottom]))
}

pub fn paint(painter: &Painter, drawing: Drawing) {
    painter.extend(shapes(painter, drawing));
}

pub fn shapes(painter: &Painter, drawing: Drawing) -> Vec<Shape> {
    let mut shapes = Vec::with_capacity(drawing.items.len());
    for item in drawing.items {
        match item {
            Item::Fill { points, color: fill, is_facet } => {
                add_fill(&mut shapes, &points, color(fill), is_facet)
            }
            Item::Band { rungs, color: fill } => {
                let strip = (2..2 * rungs.len() as u32).map(|i| [i - 2, i - 1, i]);
                add_triangles(&mut shapes, rungs.as_flattened(), strip, color(fill));
            }
            Item::Line { points, pen } => add_line(&mut shapes, &points, pen),
            Item::Text { at, text, font } => shapes.push(text_shape(painter, at, text, font)),
        }
    }
    shapes
}

/// egui smooths a polygon by pushing its corners outward, which puts spikes on a thin one. So only
/// small, plump shapes such as markers are smoothed. The outline smooths the others.
fn add_fill(shapes: &mut Vec<Shape>, points: &[Point], fill: Color32, is_facet: bool) {
    let corners: Vec<Pos2> = points.iter().copied().map(position).collect();
    let size = egui::Rect::from_points(&corners).size();
    if !is_facet
        && size.max_elem() < 20.0
        && sharp_corners(&[&corners[..], &corners[..2]].concat(), -0.6).next().is_none()
    {
        shapes.push(Shape::convex_polygon(corners, fill, Stroke::NONE));
    } else {
        add_triangles(shapes, points, (2..points.len() as u32).map(|i| [0, i - 1, i]), fill);
    }
}

/// Adds to the last shape if that is a mesh, since a 3D view has thousands of facets.
fn add_triangles(
    shapes: &mut Vec<Shape>,
    points: &[Point],
    triangles: impl Iterator<Item = [u32; 3]>,
    fill: Color32,
) {
    if !matches!(shapes.last(), Some(Shape::Mesh(_))) {
        shapes.push(Shape::mesh(Mesh::default()));
    }
    if let Some(Shape::Mesh(mesh)) = shapes.last_mut() {
        let mesh = Arc::make_mut(mesh);
        let first = mesh.vertices.len() as u32;
        points.iter().for_each(|point| mesh.colored_vertex(position(*point), fill));
        mesh.indices.extend(triangles.flatten().map(|corner| first + corner));
    }
}

/// The points at which a path turns by an angle whose cosine is below `cosine`.
fn sharp_corners(path: &[Pos2], cosine: f32) -> impl Iterator<Item = usize> {
    let turn = |i: usize| (path[i] - path[i - 1]).normalized().dot((path[i + 1] - path[i]).normalized());
    (1..path.len().saturating_sub(1)).filter(move |&i| turn(i) < cosine)
}

fn add_line(shapes: &mut Vec<Shape>, points: &[Point], pen: Pen) {
    let mut path: Vec<Pos2> = points.iter().copied().map(position).collect();
    path.dedup();
    let stroke = Stroke::new(pen.width as f32, color(pen.color));
    if let Some(pattern) = pen.dash.pattern() {
        return add_dashes(shapes, &path, stroke, pattern);
    }
    // A mitre at a sharp corner is a spike, so the line is broken there.
    let mut start = 0;
    for end in sharp_corners(&path, -0.3).chain(path.len().checked_sub(1)) {
        shapes.push(Shape::line(path[start..=end].to_vec(), stroke));
        start = end;
    }
}

/// egui's own dashes come out uneven on a path whose segments are shorter than a dash.
fn add_dashes(shapes: &mut Vec<Shape>, path: &[Pos2], stroke: Stroke, pattern: &[f64]) {
    let (mut dash, mut step, mut left) = (path[..path.len().min(1)].to_vec(), 0_usize, pattern[0] as f32);
    for pair in path.windows(2) {
        let mut from = pair[0];
        while from.distance(pair[1]) > left {
            from += (pair[1] - from).normalized() * left;
            dash.push(from);
            let finished = std::mem::replace(&mut dash, vec![from]);
            shapes.extend(step.is_multiple_of(2).then(|| Shape::line(finished, stroke)));
            step = (step + 1) % pattern.len();
            left = pattern[step] as f32;
        }
        left -= from.distance(pair[1]);
        dash.push(pair[1]);
    }
    shapes.extend(step.is_multiple_of(2).then(|| Shape::line(dash, stroke)));
}

pub fn galley(painter: &Painter, text: String, font: Font) -> Arc<Galley> {
    let face =
        if font.is_bold { theme::bold(font.size as f32) } else { FontId::proportional(font.size as f32) };
    let format = TextFormat { italics: font.is_italic, ..TextFormat::simple(face, color(font.color)) };
    painter.layout_job(LayoutJob::single_section(text, format))
}

fn text_shape(painter: &Painter, at: Point, text: String, font: Font) -> Shape {
    let galley = galley(painter, text, font);
    let along = match font.align {
        Align::Start => 0.0,
        Align::Middle => galley.size().x / 2.0,
        Align::End => galley.size().x,
    };
    let across = galley.size().y / 2.0;
    let (offset, angle) = if font.is_upright {
        (vec2(-across, along), -std::f32::consts::FRAC_PI_2)
    } else {
        (vec2(-along, -across), 0.0)
    };
    TextShape::new((position(at) + offset).round(), galley, color(font.color)).with_angle(angle).into()
}
