//! Sets in three dimensions: translucent polytopes in a box, with shadows on its far walls.
//!
//! The sets are convex and nested, so no depth sorting is needed: back faces go from the outermost
//! set inward, and front faces from the innermost outward.

use super::picture::{Layer, Picture, Role};
use crate::figure::drawing::legend;
use crate::figure::drawing::style::Palette;
use crate::figure::drawing::{Align, Color, Dash, Drawing, Font, Item, Pen, Point, Rect};
use crate::figure::plots::axis::{Axis, Ticks};
use crate::figure::plots::camera::Orbit;
use crate::figure::plots::mark::{draw_truth, point_off_the_edge};
use crate::interval::Interval;
use crate::sets::projection::{Mesh, Point3};
use crate::text::percent;

/// The room around the box for ticks and titles: left, top, right and bottom.
const LABEL_ROOM: [f64; 4] = [72.0, 6.0, 44.0, 34.0];
/// How far the cube reaches across and up, at the worst of the usual viewpoints.
const REACH: [f64; 2] = [1.42, 1.52];
/// The axes have unrelated units, so the box may stretch this much to fill a low or narrow view.
const MOST_STRETCH: f64 = 1.6;

/// More tints than these mix to mud, so of more methods only the innermost is filled.
const MOST_TINTED: usize = 3;

/// An orthographic view of the cube `[-1, 1]³`, onto which each axis's range is stretched.
struct Scene<'a> {
    area: Rect,
    axes: [Axis; 3],
    right: Point3,
    up: Point3,
    toward_eye: Point3,
    center: Point,
    scale: [f64; 2],
    palette: &'a Palette,
}

/// A solid that dwarfs the box would only be a veil over it.
fn is_too_large(layer: &Layer, ranges: &[Interval]) -> bool {
    layer.sides.iter().flatten().zip(ranges).any(|(side, range)| side.width() > 1.2 * range.width())
}

pub fn entries(picture: &Picture, ranges: &[Interval], palette: &Palette) -> Vec<legend::Entry> {
    picture.legend(palette, |layer| match layer.role {
        _ if is_too_large(layer, ranges) => Some("larger than the view"),
        Role::ExactLimit | Role::Allowed(_) if layer.mesh.is_none() => Some("on the walls"),
        _ => None,
    })
}

pub fn draw(
    drawing: &mut Drawing,
    area: Rect,
    picture: &Picture,
    ranges: &[Interval],
    orbit: Orbit,
    palette: &Palette,
) {
    let area = legend::draw(drawing, area, &entries(picture, ranges, palette), palette);
    let scene = Scene::new(area, [0, 1, 2].map(|i| Axis::linear(ranges[i])), orbit, palette);

    let layers = picture.back_to_front();
    let truth = picture
        .truth
        .iter()
        .copied()
        .collect::<Option<Vec<f64>>>()
        .map(|truth| scene.in_cube(Point3::from_vec(truth)));
    let is_crowded =
        layers.iter().filter(|layer| matches!(layer.role, Role::Estimate(_))).count() > MOST_TINTED;
    for (index, pair) in picture.projection.pairs().into_iter().enumerate() {
        scene.draw_wall(drawing, pair);
        layers.iter().for_each(|layer| scene.draw_shadow(drawing, layer, index, pair, !is_crowded));
    }
    (0..3).for_each(|axis| scene.draw_labels(drawing, axis, &picture.names[axis]));

    let solids: Vec<_> = layers
        .iter()
        .filter(|layer| !is_too_large(layer, ranges))
        .filter_map(|layer| Some((layer.role, layer.mesh.as_ref()?)))
        .collect();
    let filled = solids.iter().filter(|(role, _)| role.look(palette).fill.is_some()).count();
    // Outer sets are fainter, to let the inner ones show.
    let opacity = |rank: usize| match rank + 1 >= filled {
        true => 0.5,
        false if is_crowded => 0.0,
        false => 0.05 + 0.1 * rank as f64 / filled as f64,
    };
    for (rank, (role, mesh)) in solids.iter().enumerate() {
        scene.draw_half(drawing, mesh, *role, false, opacity(rank).min(0.25));
    }
    for (rank, (role, mesh)) in solids.iter().enumerate().rev() {
        scene.draw_half(drawing, mesh, *role, true, opacity(rank));
    }
    if let Some(arrows) = &picture.arrows {
        let place = |point: &[f64]| scene.project(scene.in_cube(Point3::from_row_slice(point)));
        arrows.draw(drawing, area, place, palette);
    }
    if let Some(truth) = truth {
        let foot = Point3::new(truth.x, truth.y, scene.wall(2));
        drawing.line_within(
            area,
            &[scene.project(truth), scene.project(foot)],
            Pen::new(palette.ink.faded(0.5), 1.0).with(Dash::Dotted),
        );
        draw_truth(drawing, area, scene.project(truth), palette);
    }
    let error = solids.iter().map(|(_, mesh)| mesh.error).fold(0.0, f64::max);
    if error > 5e-4 {
        let note = format!("Faces within {} of the sets", percent(error));
        drawing.text([area.right, area.top + 6.0], note, palette.tick_font().aligned(Align::End));
    }
}

impl<'a> Scene<'a> {
    fn new(area: Rect, axes: [Axis; 3], orbit: Orbit, palette: &'a Palette) -> Self {
        let ((sin_yaw, cos_yaw), (sin_pitch, cos_pitch)) = (orbit.yaw.sin_cos(), orbit.pitch.sin_cos());
        let toward_eye = Point3::new(sin_yaw * cos_pitch, -cos_yaw * cos_pitch, sin_pitch);
        let right = Point3::new(cos_yaw, sin_yaw, 0.0);
        // Sized for the widest the cube gets, so that it does not swell and shrink as it turns.
        let room = area.inset(LABEL_ROOM);
        let most = [room.width() / 2.0 / REACH[0], room.height() / 2.0 / REACH[1]];
        let scale = [0, 1].map(|i| most[i].min(MOST_STRETCH * most[1 - i]).max(20.0) * orbit.zoom);
        let center = [0, 1].map(|i| room.center()[i] + orbit.shift[i]);
        Self { area, axes, right, up: toward_eye.cross(&right), toward_eye, center, scale, palette }
    }

    fn coordinate(&self, axis: usize, value: f64) -> f64 {
        2.0 * self.axes[axis].position(value) - 1.0
    }

    fn in_cube(&self, point: Point3) -> Point3 {
        Point3::from_fn(|axis, _| self.coordinate(axis, point[axis]))
    }

    fn project(&self, point: Point3) -> Point {
        [
            self.center[0] + self.scale[0] * self.right.dot(&point),
            self.center[1] - self.scale[1] * self.up.dot(&point),
        ]
    }

    /// The coordinate of the far wall across an axis.
    fn wall(&self, axis: usize) -> f64 {
        -self.toward_eye[axis].signum()
    }

    /// A point of the wall that a pair of axes spans.
    fn on_wall(&self, [first, second]: [usize; 2], [a, b]: Point) -> Point {
        self.project(Point3::from_fn(|axis, _| {
            if axis == first {
                a
            } else if axis == second {
                b
            } else {
                self.wall(axis)
            }
        }))
    }

    fn ticks(&self, axis: usize) -> Ticks {
        let length = 2.0 * (self.scale[0] * self.right[axis]).hypot(self.scale[1] * self.up[axis]);
        self.axes[axis].ticks(length / if axis == 2 { 36.0 } else { 44.0 }, 0.0)
    }

    fn draw_wall(&self, drawing: &mut Drawing, pair: [usize; 2]) {
        let mut corners: Vec<Point> =
            WALL.corners().into_iter().map(|corner| self.on_wall(pair, corner)).collect();
        drawing.fill(self.area.clip_polygon(corners.clone()), self.palette.grid.faded(0.4));
        for [along, across] in [pair, [pair[1], pair[0]]] {
            for (value, _) in self.ticks(along).marks {
                let ends = [-1.0, 1.0]
                    .map(|end| self.on_wall([along, across], [self.coordinate(along, value), end]));
                drawing.line_within(self.area, &ends, Pen::new(self.palette.axis.faded(0.4), 1.0));
            }
        }
        corners.push(corners[0]);
        drawing.line_within(self.area, &corners, Pen::new(self.palette.axis, 1.0));
    }

    fn draw_shadow(
        &self,
        drawing: &mut Drawing,
        layer: &Layer,
        index: usize,
        pair: [usize; 2],
        is_tinted: bool,
    ) {
        let flat = layer.outlines[index]
            .vertices()
            .map(|vertex| [0, 1].map(|i| self.coordinate(pair[i], vertex[i])));
        let mut points: Vec<Point> =
            WALL.clip_polygon(flat.collect()).into_iter().map(|point| self.on_wall(pair, point)).collect();
        let look = layer.role.look(self.palette);
        if look.fill.is_some() && is_tinted {
            drawing.fill(self.area.clip_polygon(points.clone()), look.pen.color.faded(0.05));
        }
        points.extend(points.first().copied());
        drawing.line_within(
            self.area,
            &points,
            Pen { width: 1.0, ..look.pen.faded(if layer.mesh.is_some() { 0.3 } else { 0.9 }) },
        );
    }

    /// Labels an axis along an edge of the box's silhouette: the lowest, or for z the leftmost.
    fn draw_labels(&self, drawing: &mut Drawing, axis: usize, name: &str) {
        let mut edge = if axis == 2 {
            -self.right.map(f64::signum)
        } else {
            let mut edge = Point3::repeat(-self.wall(1 - axis));
            edge.z = self.wall(2);
            edge
        };
        edge[axis] = 0.0;
        let mut away = edge;
        away.z = 0.0;
        let (middle, beyond) = (self.project(edge), self.project(edge + away));
        let along = [self.right[axis], -self.up[axis] * self.scale[1] / self.scale[0]];
        let length = along[0].hypot(along[1]);
        if length < 0.2 {
            return;
        }
        // Outward at right angles to the edge on screen.
        let normal = [-along[1] / length, along[0] / length];
        let side =
            (normal[0] * (beyond[0] - self.center[0]) + normal[1] * (beyond[1] - self.center[1])).signum();
        let outward = normal.map(|component| component * side);
        let mut place = |from: Point, clearance: f64, text: &str, font: Font| {
            let [width, height] =
                if font.is_upright { [font.size, font.width(text)] } else { [font.width(text), font.size] };
            let depth = outward[0].abs() * width + outward[1].abs() * height;
            let at = [0, 1].map(|i| from[i] + outward[i] * (clearance + depth / 2.0));
            if self.area.inset([width / 2.0, 0.0, width / 2.0, 0.0]).contains(at) {
                drawing.text(at, text, font);
            }
            depth
        };
        let ticks = self.ticks(axis);
        let mut deepest = 0.0_f64;
        for (value, label) in &ticks.marks {
            edge[axis] = self.coordinate(axis, *value);
            // Near a corner, a label would run into those of the next axis.
            if edge[axis].abs() < 0.93 {
                deepest = deepest.max(place(self.project(edge), 5.0, label, self.palette.tick_font()));
            }
        }
        place(
            middle,
            deepest + 9.0,
            &ticks.title(name),
            Font { is_upright: axis == 2, ..self.palette.label_font() },
        );
    }

    /// Draws the faces and edges of a mesh that are turned to the eye, or away from it.
    fn draw_half(&self, drawing: &mut Drawing, mesh: &Mesh, role: Role, is_front: bool, opacity: f64) {
        let look = role.look(self.palette);
        let vertices: Vec<Point3> =
            mesh.offsets.iter().map(|offset| self.in_cube(mesh.origin + offset)).collect();
        let points: Vec<Point> = vertices.iter().map(|vertex| self.project(*vertex)).collect();
        let normal =
            |&[a, b, c]: &[usize; 3]| (vertices[b] - vertices[a]).cross(&(vertices[c] - vertices[a]));
        let normals: Vec<Point3> = mesh.triangles.iter().map(normal).collect();
        let faces_eye = |triangle: usize| normals[triangle].dot(&self.toward_eye) > 0.0;

        let light = (self.toward_eye + 0.9 * self.up - 0.6 * self.right).normalize();
        for (index, triangle) in mesh
            .triangles
            .iter()
            .enumerate()
            .filter(|(index, _)| look.fill.is_some() && opacity > 0.0 && faces_eye(*index) == is_front)
        {
            let Some(normal) = normals[index].try_normalize(0.0) else { continue };
            let brightness = normal.dot(&light) * if is_front { 1.0 } else { -1.0 };
            let shaded = look.pen.color.mixed(Color::hex(0), 0.35 * (0.45 - brightness).clamp(0.0, 1.0));
            let color = shaded.mixed(Color::hex(0xffffff), 0.8 * (brightness - 0.45).max(0.0)).faded(opacity);
            let points = self.area.clip_polygon(triangle.map(|corner| points[corner]).to_vec());
            drawing.items.push(Item::Fill { points, color, is_facet: true });
        }

        let is_busy = mesh.edges.len() > 120;
        for edge in &mesh.edges {
            let sides = edge.between.map_or([true, false], |triangles| triangles.map(faces_eye));
            let (width, strength) = match sides {
                _ if (sides != [false; 2]) != is_front => continue,
                [true, false] | [false, true] => (1.7, 1.0),
                _ if mesh.is_smooth || (opacity == 0.0 && (is_busy || !is_front)) => continue,
                _ if opacity == 0.0 => (0.8, 0.4),
                _ if is_busy && (look.fill.is_none() || !is_front || opacity < 0.3) => continue,
                [true, true] => {
                    if is_busy {
                        (0.7, 0.35)
                    } else {
                        (1.1, 0.85)
                    }
                }
                [false, false] => (1.0, 0.3),
            };
            drawing.line_within(
                self.area,
                &edge.ends.map(|end| points[end]),
                Pen { width, ..look.pen.faded(strength) },
            );
        }
        if is_front && points.iter().all(|point| !self.area.contains(*point)) {
            point_off_the_edge(drawing, self.area, &points, &look);
        }
        let marked = points.get(points.len() / 2).filter(|point| is_front && self.area.contains(**point));
        if let Some(point) = marked.filter(|_| points.len() == 1 || look.marker.is_some()) {
            look.mark(drawing, *point, if points.len() == 1 { 5.0 } else { 3.8 });
        }
    }
}

const WALL: Rect = Rect { left: -1.0, top: -1.0, right: 1.0, bottom: 1.0 };
