//! A convex hull in space that grows one point at a time.
//!
//! Mesh refinement needs to know which faces each point created, which the hull crates do not
//! tell. Exact predicates keep the surface closed however many points are coplanar.

use std::collections::HashSet;

use super::Point3;

/// Corners run anticlockwise when seen from outside.
pub type Triangle = [usize; 3];

pub struct ConvexHull {
    pub points: Vec<Point3>,
    pub triangles: Vec<Triangle>,
}

pub fn edges([a, b, c]: Triangle) -> [(usize, usize); 3] {
    [(a, b), (b, c), (c, a)]
}

impl ConvexHull {
    pub fn tetrahedron(corners: [Point3; 4]) -> Self {
        let triangles = vec![[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]];
        let mut hull = Self { points: corners.to_vec(), triangles };
        if hull.is_outside([0, 1, 2], corners[3]) {
            hull.triangles.iter_mut().for_each(|triangle| triangle.swap(0, 1));
        }
        hull
    }

    fn is_outside(&self, triangle: Triangle, point: Point3) -> bool {
        let exact = |p: Point3| robust::Coord3D { x: p.x, y: p.y, z: p.z };
        let [a, b, c] = triangle.map(|corner| exact(self.points[corner]));
        robust::orient3d(a, b, c, exact(point)) < 0.0
    }

    /// The outward normal, as long as twice the area.
    pub fn normal(&self, triangle: Triangle) -> Point3 {
        let [a, b, c] = triangle.map(|corner| self.points[corner]);
        (b - a).cross(&(c - a))
    }

    /// Adds a point, and returns the triangles that it removed and those that it created.
    pub fn insert(&mut self, point: Point3) -> (Vec<Triangle>, Vec<Triangle>) {
        let (removed, kept): (Vec<_>, Vec<_>) =
            self.triangles.iter().partition(|&&triangle| self.is_outside(triangle, point));
        let removed_edges = || removed.iter().flat_map(|&triangle| edges(triangle));
        let lookup: HashSet<_> = removed_edges().collect();
        let horizon = removed_edges().filter(|&(a, b)| !lookup.contains(&(b, a)));
        let created: Vec<Triangle> = horizon.map(|(a, b)| [a, b, self.points.len()]).collect();
        self.points.push(point);
        self.triangles = kept;
        self.triangles.extend(&created);
        (removed, created)
    }
}
