//! Exact outlines of two-dimensional projections.
//!
//! The projection is the image of the constrained box under two rows `x` and `y` of `G`. Its vertices
//! maximise `(x·cos θ + y·sin θ)ᵀξ` as `θ` goes round, which the parametric simplex follows.

#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use crate::cancel;
use crate::interval::Interval;
use crate::lp::Solver;
use crate::matrix::kernels::{dot, norms};
use crate::matrix::unit_scale;
use crate::sets::ConstrainedZonotope;

/// A convex polygon: the projection of a set on two variables.
///
/// A flat projection has two vertices, a point has one, and an empty set has none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    /// Vertices are kept apart from the origin, so that a tiny set far out keeps its shape.
    pub(crate) origin: [f64; 2],
    pub(crate) offsets: Vec<[f64; 2]>,
}

impl Outline {
    /// The vertices, anticlockwise.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = [f64; 2]> {
        self.offsets.iter().map(|[x, y]| [self.origin[0] + x, self.origin[1] + y])
    }

    /// The convex hull of some offsets from an origin.
    pub(super) fn around(origin: [f64; 2], offsets: Vec<[f64; 2]>) -> Self {
        let scales =
            [0, 1].map(|i| unit_scale(offsets.iter().fold(0.0, |most, point| point[i].abs().max(most))));
        Self::of_scaled(
            origin,
            offsets.into_iter().map(|[x, y]| [x * scales[0], y * scales[1]]).collect(),
            scales,
        )
    }

    /// The same for offsets that `scales` have brought to a size of about one.
    fn of_scaled(origin: [f64; 2], points: Vec<[f64; 2]>, scales: [f64; 2]) -> Self {
        let offsets = convex_hull(points).into_iter().map(|[x, y]| [x / scales[0], y / scales[1]]).collect();
        Self { origin, offsets }
    }

    /// The area.
    pub fn area(&self) -> f64 {
        let Some((&first, rest)) = self.offsets.split_first() else { return 0.0 };
        rest.windows(2).fold(0.0, |sum, edge| sum + orientation(first, edge[0], edge[1])).abs() / 2.0
    }
}

impl ConstrainedZonotope {
    /// The exact projection on variables `x` and `y`, or `None` if the set has no such variable.
    ///
    /// ```
    /// use zonoscope::{ConstrainedZonotope, Matrix};
    ///
    /// let generators = Matrix::from_rows(&[[1.0, 0.0, 1.0], [0.0, 1.0, 1.0]])?;
    /// let hexagon = ConstrainedZonotope::zonotope(vec![0.0, 0.0], generators)?;
    /// let outline = hexagon.outline(0, 1).unwrap();
    /// assert_eq!((outline.vertices().len(), outline.area()), (6, 12.0));
    /// # Ok::<(), zonoscope::SizeError>(())
    /// ```
    pub fn outline(&self, x: usize, y: usize) -> Option<Outline> {
        (x.max(y) < self.dimension()).then(|| self.outline_with(&mut self.solver(), [x, y]))
    }

    /// The outline, from a solver for this set's constraints that may already be warm.
    pub(crate) fn outline_with(&self, solver: &mut Solver, axes: [usize; 2]) -> Outline {
        let rows = axes.map(|axis| self.generators.row(axis));
        let scales = rows.map(|row| unit_scale(norms(row).sum));
        let [x, y] = [0, 1].map(|i| rows[i].iter().map(|g| g * scales[i]).collect::<Vec<f64>>());
        let points = if self.constraint_count() == 0 {
            zonotope_boundary(&x, &y)
        } else {
            // Each line is a linear program, which is slow for a long history.
            let most_lines = if self.constraint_count() > 200 { 256 } else { 4096 };
            solver.boundary(&x, &y).unwrap_or_else(|| supporting_polygon(solver, &x, &y, most_lines))
        };
        Outline::of_scaled(axes.map(|axis| self.center[axis]), points, scales)
    }
}

/// Twice the signed area of a triangle: positive for a left turn.
fn orientation(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// A zonotope's edges are its generators, in the order of their angles.
fn zonotope_boundary(x: &[f64], y: &[f64]) -> Vec<[f64; 2]> {
    let upward = |(&x, &y): (&f64, &f64)| if (y, x) < (0.0, 0.0) { [-x, -y] } else { [x, y] };
    let mut edges: Vec<[f64; 2]> = x.iter().zip(y).map(upward).filter(|edge| *edge != [0.0; 2]).collect();
    let angle_key = |[x, y]: &[f64; 2]| -x / y.abs();
    edges.sort_by(|a, b| angle_key(a).total_cmp(&angle_key(b)));
    let mut point = edges.iter().fold([0.0; 2], |p, edge| [p[0] - edge[0], p[1] - edge[1]]);
    let mut points = vec![point];
    for edge in edges {
        point = [point[0] + 2.0 * edge[0], point[1] + 2.0 * edge[1]];
        points.push(point);
    }
    points.extend_from_within(..);
    let half = points.len() / 2;
    points[half..].iter_mut().for_each(|point| *point = [-point[0], -point[1]]);
    points
}

/// A polygon of certified supporting lines, for a set on which the parametric simplex failed. Each chord
/// between two known points is pushed outward, until it is an edge or the lines run out.
fn supporting_polygon(solver: &mut Solver, x: &[f64], y: &[f64], most_lines: usize) -> Vec<[f64; 2]> {
    /// A chord this close to its supporting line, as a share of the hull, is an edge.
    const TOLERANCE: f64 = 1e-8;
    const SOLVER_NOISE: f64 = 1e-11;
    let optimum = |solver: &Solver| {
        let weights = solver.optimum();
        [dot(x, &weights), dot(y, &weights)]
    };
    let mut ends = Vec::new();
    let [across, up] = [x, y].map(|row| solver.range_observing(row, |solver| ends.push(optimum(solver))));
    let mut polygon = vec![
        [across.lower(), up.lower()],
        [across.upper(), up.lower()],
        [across.upper(), up.upper()],
        [across.lower(), up.upper()],
    ];
    // The ends are right, left, top and bottom. The chords run anticlockwise.
    let mut chords = VecDeque::from([[3, 0], [0, 2], [2, 1], [1, 3]].map(|chord| chord.map(|end| ends[end])));
    for _ in (0..most_lines).take_while(|_| !cancel::requested()) {
        let Some([from, to]) = chords.pop_front() else { break };
        let normal = [to[1] - from[1], from[0] - to[0]];
        let objective: Vec<f64> = x.iter().zip(y).map(|(x, y)| normal[0] * x + normal[1] * y).collect();
        let bound = solver.maximize(&objective);
        // Without room for rounding, the two sides of a flat set would cut off its ends.
        let rounding = 16.0 * f64::EPSILON * (normal[0].abs() + normal[1].abs());
        polygon = clip(&polygon, normal, bound + rounding);
        let point = optimum(solver);
        let gain = dot(&normal, &[point[0] - from[0], point[1] - from[1]]);
        let slack = |side: Interval| TOLERANCE * side.width() + SOLVER_NOISE;
        // A point that does not lie on its certified line is the solver's error, not a corner.
        let error = (bound - dot(&normal, &point)).abs();
        if gain > 10.0 * error + normal[0].abs() * slack(across) + normal[1].abs() * slack(up) {
            chords.extend([[from, point], [point, to]]);
        }
    }
    // A set that is empty by rounding alone has lines that leave nothing.
    if polygon.is_empty() { ends } else { polygon }
}

/// The part of a convex polygon where `normal · p ≤ bound`.
pub fn clip(polygon: &[[f64; 2]], normal: [f64; 2], bound: f64) -> Vec<[f64; 2]> {
    let excess = |p: [f64; 2]| normal[0] * p[0] + normal[1] * p[1] - bound;
    let mut clipped = Vec::with_capacity(polygon.len() + 1);
    for (i, &from) in polygon.iter().enumerate() {
        let to = polygon[(i + 1) % polygon.len()];
        let (start, end) = (excess(from), excess(to));
        if start <= 0.0 {
            clipped.push(from);
        }
        if (start <= 0.0) != (end <= 0.0) {
            clipped.push(crossing([from, to], normal, bound));
        }
    }
    clipped
}

/// Where a segment meets the line `normal · p = bound`, accurate even if its ends are very far off.
pub fn crossing(ends: [[f64; 2]; 2], normal: [f64; 2], bound: f64) -> [f64; 2] {
    let excess = ends.map(|end| normal[0] * end[0] + normal[1] * end[1] - bound);
    let (near, far) = if excess[0].abs() <= excess[1].abs() { (0, 1) } else { (1, 0) };
    let share = excess[near] / (excess[near] - excess[far]);
    let between = |axis: usize| ends[near][axis] + share * (ends[far][axis] - ends[near][axis]);
    [0, 1].map(|axis| if normal[1 - axis] == 0.0 { bound / normal[axis] } else { between(axis) })
}

/// The convex hull of points of size about one, without corners that are only rounding error.
fn convex_hull(mut points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    const NOISE: f64 = 4e-15;
    let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).abs() + (a[1] - b[1]).abs();
    // Andrew's monotone chain. The vertices arrive in two monotone runs, so sorting is nearly free.
    // Adding zero keeps −0 from sorting before 0, which would scramble a vertical segment.
    points.sort_by(|a, b| (a[0] + 0.0).total_cmp(&(b[0] + 0.0)).then(a[1].total_cmp(&b[1])));
    let mut hull: Vec<[f64; 2]> = Vec::with_capacity(points.len() + 1);
    for _ in 0..2 {
        let start = hull.len();
        for &point in &points {
            while hull.len() >= start + 2
                && orientation(hull[hull.len() - 2], hull[hull.len() - 1], point) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    let mut kept: Vec<[f64; 2]> = Vec::with_capacity(hull.len());
    for (i, &point) in hull.iter().enumerate() {
        let before = kept.last().copied().unwrap_or(hull[hull.len() - 1]);
        let after = hull.get(i + 1).or(kept.first()).copied().unwrap_or(point);
        let chord = distance(before, after);
        let is_between = distance(before, point).max(distance(point, after)) <= chord + NOISE;
        if !is_between || orientation(before, point, after) > NOISE * chord {
            kept.push(point);
        }
    }
    if kept.is_empty() {
        kept.extend(points.first());
    }
    kept
}
