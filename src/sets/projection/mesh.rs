//! Surfaces of three-dimensional projections, grown from support points.
//!
//! The mesh is the convex hull of points of the set. A face with the unit normal `n` and a corner `p`
//! has the gap `h(n) − nᵀp`, where `h` is the support function. The support point of the face with the
//! largest gap joins the hull, until every gap is within the tolerance.

use std::collections::HashMap;

use nalgebra::Matrix3;

use super::Point3;
use super::convex_hull::{ConvexHull, Triangle, edges};
use crate::cancel;
use crate::lp::Solver;
use crate::matrix::Matrix;
use crate::matrix::kernels::add_rows;
use crate::sets::ConstrainedZonotope;

/// A direction thinner than this share of the hull is drawn flat.
const FLAT: f64 = 1e-6;
/// A face this close to the set's own is exact.
const EXACT: f64 = 1e-7;
/// Refinement goes on past the tolerance up to this many vertices, so simple sets come out exact.
const LEAST_VERTICES: usize = 200;

/// A convex surface whose vertices lie on the projection of a set.
///
/// A flat projection is one polygon, facing both ways. A segment has one edge and a point none.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub origin: Point3,
    /// The vertices, relative to the origin.
    pub offsets: Vec<Point3>,
    pub triangles: Vec<Triangle>,
    /// The edges between faces that are not coplanar.
    pub edges: Vec<Edge>,
    /// No face is further from the set's supporting plane than this share of the hull's sides.
    pub error: f64,
    /// Whether the set is round, so that the edges are not its own.
    pub is_smooth: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub ends: [usize; 2],
    /// The triangles on either side, if the mesh is solid.
    pub between: Option<[usize; 2]>,
}

/// Support points of a three-dimensional image of a constrained box.
struct SupportOracle {
    solver: Solver,
    generators: Matrix,
}

impl SupportOracle {
    fn support(&mut self, direction: Point3) -> Point3 {
        let mut objective = vec![0.0; self.generators.width()];
        add_rows(&mut objective, 1.0, direction.as_slice(), &self.generators);
        self.solver.maximize(&objective);
        Point3::from_vec(self.generators.apply(&self.solver.optimum()))
    }

    fn transform(&mut self, map: Matrix3<f64>) {
        self.generators = Matrix::from_fn(3, 3, |i, j| map[(i, j)]).times(&self.generators);
    }

    /// Affinely independent points of the set, as far apart as a greedy search finds, and
    /// orthonormal axes for their span.
    fn simplex(&mut self) -> (Vec<Point3>, Vec<Point3>) {
        let first = self.support(Point3::new(0.8, 0.5, 0.3));
        let (mut points, mut axes) = (vec![first], Vec::<Point3>::new());
        while axes.len() < 3 {
            let across = |v: Point3| axes.iter().fold(v, |v, axis| v - axis * axis.dot(&v));
            let directions = [Point3::x(), Point3::y(), Point3::z()].map(across);
            let furthest = (directions.into_iter().filter(|direction| direction.norm() > 0.3))
                .flat_map(|direction| [direction, -direction])
                .map(|direction| self.support(direction))
                .map(|point| (point, across(point - first)))
                .max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()));
            let Some((point, step)) = furthest.filter(|(_, step)| step.norm() > FLAT) else { break };
            points.push(point);
            axes.push(step.normalize());
        }
        (points, axes)
    }
}

impl ConstrainedZonotope {
    /// The projection on three variables, with every face within `tolerance` of the set, in
    /// coordinates in which the interval hull is a unit cube.
    pub(crate) fn mesh(&self, axes: [usize; 3], tolerance: f64) -> Mesh {
        let mut oracle =
            SupportOracle { solver: self.solver(), generators: self.generators.select_rows(axes) };
        if oracle.solver.is_empty() {
            return Mesh::default();
        }
        let reach = oracle.generators.row_sums();
        let sides = Point3::from_fn(|i, _| {
            let width = oracle.solver.range(oracle.generators.row(i)).width();
            // A side that is only rounding error must not be blown up to full size.
            if width > 1e-11 * reach[i] { width } else { reach[i].max(1e-200) }
        });
        oracle.transform(Matrix3::from_diagonal(&sides.map(f64::recip)));
        let mut mesh = match oracle.simplex() {
            (points, basis) if basis.len() == 3 => solid(&mut oracle, &points, &basis, tolerance),
            (points, basis) => self.flat_mesh(&mut oracle, points[0], &basis),
        };
        mesh.origin = Point3::from_fn(|i, _| self.center[axes[i]]);
        mesh.offsets.iter_mut().for_each(|offset| offset.component_mul_assign(&sides));
        mesh
    }

    /// The outline in the plane, on the line or at the point that `basis` spans from `anchor`.
    fn flat_mesh(&self, oracle: &mut SupportOracle, anchor: Point3, basis: &[Point3]) -> Mesh {
        let [u, v] = [0, 1].map(|i| basis.get(i).copied().unwrap_or_default());
        let plane = Matrix::from_fn(2, 3, |i, j| [u, v][i][j]).times(&oracle.generators);
        let outline = self.with_image(vec![0.0; 2], plane).outline_with(&mut oracle.solver, [0, 1]);
        let lift = |[s, t]: [f64; 2]| anchor + u * (s - u.dot(&anchor)) + v * (t - v.dot(&anchor));
        let count = outline.offsets.len();
        let edge_count = if count > 2 { count } else { count.saturating_sub(1) };
        Mesh {
            offsets: outline.vertices().map(lift).collect(),
            triangles: (2..count).flat_map(|i| [[0, i - 1, i], [0, i, i - 1]]).collect(),
            edges: (0..edge_count).map(|i| Edge { ends: [i, (i + 1) % count], between: None }).collect(),
            ..Mesh::default()
        }
    }
}

/// Grows a tetrahedron towards the set, always at the face that is furthest from it.
fn solid(oracle: &mut SupportOracle, corners: &[Point3], basis: &[Point3], tolerance: f64) -> Mesh {
    // In a basis where the set is about as thick in every direction, the rim of a thin plate is
    // refined as well as its two sides.
    let thickness = |i: usize| basis[i].dot(&(corners[i + 1] - corners[0]));
    let from_basis = Matrix3::from_fn(|i, j| basis[j][i] * thickness(j));
    let to_basis = Matrix3::from_fn(|i, j| basis[i][j] / thickness(i));
    let stretch = (0..3).map(thickness).fold(0.0, f64::max);
    oracle.transform(to_basis);

    let mut hull = ConvexHull::tetrahedron(std::array::from_fn(|i| to_basis * corners[i]));
    let mut open: Vec<(Triangle, f64, Point3)> = Vec::new();
    let mut created = hull.triangles.clone();
    let error = loop {
        for triangle in created {
            let Some(normal) = hull.normal(triangle).try_normalize(1e-12) else { continue };
            let point = oracle.support(normal);
            let gap = normal.dot(&(point - hull.points[triangle[0]])) * stretch;
            if gap > EXACT {
                open.push((triangle, gap, point));
            }
        }
        let Some(&(triangle, gap, point)) = open.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            break 0.0;
        };
        if (gap <= tolerance && hull.points.len() >= LEAST_VERTICES) || cancel::requested() {
            break gap;
        }
        let removed;
        (removed, created) = hull.insert(point);
        open.retain(|(other, ..)| *other != triangle && !removed.contains(other));
    };
    Mesh {
        edges: creases(&hull),
        offsets: hull.points.iter().map(|point| from_basis * point).collect(),
        triangles: hull.triangles,
        error,
        ..Mesh::default()
    }
}

/// The edges at which the surface bends.
fn creases(hull: &ConvexHull) -> Vec<Edge> {
    let is_coplanar = |triangles: [usize; 2]| {
        let [first, second] = triangles.map(|index| hull.normal(hull.triangles[index]));
        first.cross(&second).norm() < 1e-6 * first.norm() * second.norm() && first.dot(&second) > 0.0
    };
    shared_edges(&hull.triangles).filter(|edge| !edge.between.is_some_and(is_coplanar)).collect()
}

/// Each edge of a closed surface once, with the triangles on either side.
pub(super) fn shared_edges(triangles: &[Triangle]) -> impl Iterator<Item = Edge> {
    let owned_edges = || {
        let triangles = triangles.iter().enumerate();
        triangles.flat_map(|(index, &triangle)| edges(triangle).map(|edge| (edge, index)))
    };
    let owners: HashMap<(usize, usize), usize> = owned_edges().collect();
    owned_edges().filter_map(move |((a, b), left)| {
        let right = *owners.get(&(b, a)).filter(|_| a < b)?;
        Some(Edge { ends: [a, b], between: Some([left, right]) })
    })
}
