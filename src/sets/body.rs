//! What the views ask of any method's set: its extent, its outlines, its mesh, and whether it holds a point.

use super::ellipsoid::length_rounded_up;
use super::projection::{Mesh, Outline};
use super::{ConstrainedZonotope, Ellipsoid};
use crate::interval::Interval;
use crate::matrix::Matrix;

/// The norm in which the weights `ξ` of a set `c + Gξ` are at most 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Norm {
    /// The set is the constrained zonotope itself.
    #[default]
    Maximum,
    /// The set is the ellipsoid whose [zonotope](Ellipsoid::zonotope) that is.
    Euclidean,
}

/// A constrained zonotope or an ellipsoid.
#[derive(Clone, Copy, Debug)]
pub struct Body<'a> {
    /// The body itself, or the zonotope around it.
    pub enclosure: &'a ConstrainedZonotope,
    pub norm: Norm,
}

impl<'a> From<&'a ConstrainedZonotope> for Body<'a> {
    fn from(set: &'a ConstrainedZonotope) -> Self {
        Self::new(set, Norm::Maximum)
    }
}

impl<'a> Body<'a> {
    pub fn new(enclosure: &'a ConstrainedZonotope, norm: Norm) -> Self {
        Self { enclosure, norm }
    }

    pub fn ellipsoid(self) -> Option<Ellipsoid> {
        (self.norm == Norm::Euclidean).then(|| Ellipsoid::inside(self.enclosure))
    }

    pub fn interval_hull(self) -> Vec<Interval> {
        self.ellipsoid().map_or_else(|| self.enclosure.interval_hull(), |ellipsoid| ellipsoid.interval_hull())
    }

    /// A constrained zonotope around the body, which reaches no further than it along each row of `normals`.
    pub fn tight_along(self, normals: &Matrix) -> ConstrainedZonotope {
        if self.norm == Norm::Maximum {
            return self.enclosure.clone();
        }
        let (set, count) = (self.enclosure, normals.height());
        let image = set.with_image(vec![0.0; count], normals.times(set.generators()));
        let extents: Vec<f64> = image.generators().rows().map(length_rounded_up).collect();
        set.where_image_in(&image, &ConstrainedZonotope::point(vec![0.0; count]).widened(&extents))
    }

    /// The projection on each pair of variables.
    pub fn outlines(self, pairs: &[[usize; 2]]) -> Vec<Outline> {
        match self.norm {
            Norm::Maximum => {
                let mut solver = self.enclosure.solver();
                pairs.iter().map(|&pair| self.enclosure.outline_with(&mut solver, pair)).collect()
            }
            Norm::Euclidean => pairs.iter().map(|pair| self.shadow(pair).outline()).collect(),
        }
    }

    pub fn mesh(self, axes: [usize; 3], tolerance: f64) -> Mesh {
        match self.norm {
            Norm::Maximum => self.enclosure.mesh(axes, tolerance),
            Norm::Euclidean => self.shadow(&axes).mesh(),
        }
    }

    /// Whether it has a point at which the `variables` take the `values`, to within the tolerance of
    /// [`ConstrainedZonotope::contains`].
    pub fn contains(self, variables: &[usize], values: &[f64]) -> bool {
        let set = self.enclosure.projected(variables.iter().copied());
        if self.norm == Norm::Maximum {
            return set.contains(values) == Ok(true);
        }
        let offset: Vec<f64> = values.iter().zip(set.center()).map(|(x, c)| x - c).collect();
        self.shadow(variables).widened(&set.membership_margins(values)).norm_of(&offset) <= 1.0
    }

    /// An ellipsoid's projection on some variables.
    fn shadow(self, variables: &[usize]) -> Ellipsoid {
        let set = self.enclosure.projected(variables.iter().copied());
        Ellipsoid::around(set.center().to_vec(), set.generators())
    }
}
