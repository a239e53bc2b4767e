//! The outline and the mesh of an ellipsoid, as images of a regular polygon and of a globe.

use std::f64::consts::{PI, TAU};

use nalgebra::Matrix3;

use super::convex_hull::Triangle;
use super::mesh::shared_edges;
use super::{Mesh, Outline, Point3};
use crate::sets::Ellipsoid;

/// The polygon lies around the circle, and has 0.02% more area.
const CORNERS: u32 = 128;
const MERIDIANS: usize = 28;
/// The bands from pole to pole.
const BANDS: usize = MERIDIANS / 2;

impl Ellipsoid {
    /// Of an ellipsoid in two variables.
    pub(in crate::sets) fn outline(&self) -> Outline {
        let radius = libm::cos(PI / f64::from(CORNERS)).recip();
        let corner = |i: u32| {
            let (sin, cos) = libm::sincos(TAU * (f64::from(i) + 0.5) / f64::from(CORNERS));
            [0, 1].map(|axis| radius * (self.factor()[(axis, 0)] * cos + self.factor()[(axis, 1)] * sin))
        };
        let origin = [self.center()[0], self.center()[1]];
        Outline::around(origin, (0..CORNERS).map(corner).collect())
    }

    /// Of an ellipsoid in three variables. `L` has no negative determinant, so the faces keep their sense.
    pub(in crate::sets) fn mesh(&self) -> Mesh {
        let factor = Matrix3::from_fn(|i, j| self.factor()[(i, j)]);
        let on_ring = |i: usize| {
            let (sin, cos) = libm::sincos(TAU * (i % MERIDIANS) as f64 / MERIDIANS as f64);
            let (radius, height) = libm::sincos(PI * (1 + i / MERIDIANS) as f64 / BANDS as f64);
            Point3::new(radius * cos, radius * sin, height)
        };
        let ring_points = (BANDS - 1) * MERIDIANS;
        let globe = (0..ring_points).map(on_ring).chain([Point3::z(), -Point3::z()]);
        let vertex = |ring: usize, meridian: usize| match ring {
            0 => ring_points,
            BANDS => ring_points + 1,
            _ => (ring - 1) * MERIDIANS + meridian % MERIDIANS,
        };
        let halves = |i: usize| {
            let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)]
                .map(|(down, east)| vertex(i / MERIDIANS + down, i % MERIDIANS + east));
            [[a, b, c], [a, c, d]]
        };
        // At a pole, one half of each cell has no area.
        let triangles: Vec<Triangle> =
            (0..BANDS * MERIDIANS).flat_map(halves).filter(|[a, b, c]| a != b && b != c && c != a).collect();
        Mesh {
            origin: Point3::from_column_slice(self.center()),
            offsets: globe.map(|point| factor * point).collect(),
            edges: shared_edges(&triangles).collect(),
            triangles,
            error: 1.0 - libm::cos(PI / MERIDIANS as f64),
            is_smooth: true,
        }
    }
}
