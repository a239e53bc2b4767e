//! Changes to the way a set is given.

use super::remove;
use crate::interval::Interval;
use crate::scenario::compile::numbered_names;
use crate::scenario::definition::{Rows, Shape};
use crate::scenario::shapes::width_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShapeKind {
    Box,
    Bounds,
    Zonotope,
    Constrained,
    Polytope,
}

impl ShapeKind {
    pub const ALL: [Self; 5] = [Self::Box, Self::Bounds, Self::Zonotope, Self::Constrained, Self::Polytope];

    pub fn name(self) -> &'static str {
        match self {
            Self::Box => "Centre and radius",
            Self::Bounds => "Lower and upper bounds",
            Self::Zonotope => "Zonotope",
            Self::Constrained => "Constrained zonotope",
            Self::Polytope => "Half-spaces",
        }
    }
}

/// A row with one entry that is not zero, the last.
fn last_only(length: usize, value: f64) -> Vec<f64> {
    (1..=length).map(|j| if j == length { value } else { 0.0 }).collect()
}

fn push_column(rows: &mut Rows) {
    rows.iter_mut().for_each(|row| row.push(0.0));
}

/// The shortest decimal within rounding error of `value`, which lies in a set of some `size`.
pub fn tidy(value: f64, size: f64) -> f64 {
    let rounded = (0..16).filter_map(|digits| format!("{value:.digits$e}").parse::<f64>().ok());
    std::iter::once(0.0)
        .chain(rounded)
        .find(|rounded| (rounded - value).abs() <= 2.0 * f64::EPSILON * size)
        .unwrap_or(value)
}

/// Moves a point, and keeps rounding errors out of the numbers that a user reads.
pub(super) fn shift_point(point: &mut [f64], by: &[f64]) {
    point.iter_mut().zip(by).for_each(|(value, by)| *value = tidy(*value + by, value.abs() + by.abs()));
}

impl Shape {
    /// A box around zero.
    pub fn centered(radius: Vec<f64>) -> Self {
        Self::Box { center: vec![0.0; radius.len()], radius }
    }

    /// The radii, if it is a box around zero.
    pub fn radii(&self) -> Option<&[f64]> {
        match self {
            Self::Box { center, radius } => center.iter().all(|center| *center == 0.0).then_some(radius),
            Self::Bounds { lower, upper } => lower.iter().map(|end| -end).eq(upper.clone()).then_some(upper),
            _ => None,
        }
    }

    pub(super) fn shift(&mut self, by: &[f64]) {
        match self {
            Self::Box { center, .. } | Self::Zonotope { center, .. } | Self::Constrained { center, .. } => {
                shift_point(center, by)
            }
            Self::Bounds { lower, upper } => [lower, upper].into_iter().for_each(|end| shift_point(end, by)),
            Self::Polytope { a, b } => {
                let along = |row: &Vec<f64>| row.iter().zip(by).map(|(weight, by)| weight * by).sum();
                shift_point(b, &a.iter().map(along).collect::<Vec<f64>>());
            }
        }
    }

    pub fn kind(&self) -> ShapeKind {
        match self {
            Self::Box { .. } => ShapeKind::Box,
            Self::Bounds { .. } => ShapeKind::Bounds,
            Self::Zonotope { .. } => ShapeKind::Zonotope,
            Self::Constrained { .. } => ShapeKind::Constrained,
            Self::Polytope { .. } => ShapeKind::Polytope,
        }
    }

    /// The set in another form: the same set where that form can hold it, and else a larger one.
    pub fn converted(&self, kind: ShapeKind, dimension: usize) -> Self {
        let built = self.build("", &numbered_names('z', dimension), "").ok();
        let hull = built.as_ref().map_or_else(|| vec![Interval::UNIT; dimension], |built| built.hull.clone());
        let each = |part: fn(Interval) -> f64| {
            hull.iter().map(|side| tidy(part(*side), side.magnitude())).collect::<Vec<f64>>()
        };
        let boxed = Self::Box { center: each(Interval::midpoint), radius: each(Interval::radius) };
        let simple = if matches!(self, Self::Bounds { .. }) { None } else { built };
        let set = simple
            .or_else(|| boxed.build("", &numbered_names('z', dimension), "").ok())
            .map(|built| built.set);
        match (kind, set) {
            (ShapeKind::Bounds, _) => {
                Self::Bounds { lower: each(Interval::lower), upper: each(Interval::upper) }
            }
            (ShapeKind::Polytope, _) => {
                let axis = |sign: f64| {
                    (0..dimension)
                        .map(move |i| (0..dimension).map(|j| if i == j { sign } else { 0.0 }).collect())
                };
                Self::Polytope {
                    a: axis(1.0).chain(axis(-1.0)).collect(),
                    b: [each(Interval::upper), each(|side| -side.lower())].concat(),
                }
            }
            (ShapeKind::Zonotope, Some(set)) => {
                Self::Zonotope { center: set.center().to_vec(), generators: set.generators().to_rows() }
            }
            (ShapeKind::Constrained, Some(set)) => {
                let (a, b) = set.constraints();
                Self::Constrained {
                    center: set.center().to_vec(),
                    generators: set.generators().to_rows(),
                    a: a.to_rows(),
                    b: b.to_vec(),
                }
            }
            _ => boxed,
        }
    }

    /// The middle of the set's bounding box.
    pub fn middle(&self, dimension: usize) -> Vec<f64> {
        match self.converted(ShapeKind::Box, dimension) {
            Self::Box { center, .. } => center,
            _ => vec![0.0; dimension],
        }
    }

    /// Adds a coordinate that ranges over `±radius`, whatever the others do.
    pub(super) fn push_coordinate(&mut self, radius: f64) {
        if let Self::Constrained { a, .. } = self {
            push_column(a);
        }
        match self {
            Self::Box { center, radius: radii } => {
                center.push(0.0);
                radii.push(radius);
            }
            Self::Bounds { lower, upper } => {
                lower.push(-radius);
                upper.push(radius);
            }
            Self::Zonotope { center, generators } | Self::Constrained { center, generators, .. } => {
                let width = width_of(generators) + 1;
                center.push(0.0);
                push_column(generators);
                generators.push(last_only(width, radius));
            }
            Self::Polytope { a, b } => {
                let width = width_of(a) + 1;
                push_column(a);
                a.extend([1.0, -1.0].map(|sign| last_only(width, sign)));
                b.extend([radius; 2]);
            }
        }
    }

    /// Projects a coordinate away.
    pub(super) fn remove_coordinate(&mut self, i: usize) {
        if let Self::Polytope { a, .. } = self {
            // Half-spaces that tie it to others have no projection in this form.
            let is_tied = |row: &Vec<f64>| {
                row.get(i).is_some_and(|x| *x != 0.0) && row.iter().filter(|x| **x != 0.0).count() > 1
            };
            if a.iter().any(is_tied) {
                *self = self.converted(ShapeKind::Constrained, self.dimension());
            }
        }
        match self {
            Self::Box { center: first, radius: second } | Self::Bounds { lower: first, upper: second } => {
                remove(first, i);
                remove(second, i);
            }
            Self::Zonotope { center, generators } | Self::Constrained { center, generators, .. } => {
                remove(center, i);
                remove(generators, i);
            }
            Self::Polytope { a, b } => {
                let kept =
                    a.drain(..).zip(b.drain(..)).filter(|(row, _)| row.get(i).is_none_or(|x| *x == 0.0));
                (*a, *b) = kept.collect::<Vec<_>>().into_iter().unzip();
                a.iter_mut().for_each(|row| remove(row, i));
            }
        }
    }
}
