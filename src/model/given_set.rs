//! The priors and the noise sets.

use crate::interval::Interval;
use crate::sets::ConstrainedZonotope;

/// A set that is given with the model, and its interval hull.
#[derive(Clone, Debug)]
pub struct GivenSet {
    pub set: ConstrainedZonotope,
    pub hull: Vec<Interval>,
}

impl GivenSet {
    /// `set` is known to have a point. If rounding has emptied it, its constraints are dropped.
    pub fn new(set: ConstrainedZonotope) -> Self {
        let mut is_empty = false;
        let hull = set.hull_observing(|solver| is_empty |= solver.was_found_empty());
        if is_empty { Self::new(set.relaxed()) } else { Self { set, hull } }
    }

    /// The set of one point. With no coordinates, it stands for a set that is absent.
    pub fn point(center: Vec<f64>) -> Self {
        let hull = center.iter().copied().map(Interval::point).collect();
        Self { set: ConstrainedZonotope::point(center), hull }
    }

    /// The middle of its hull.
    pub fn middle(&self) -> Vec<f64> {
        self.hull.iter().map(|side| side.midpoint()).collect()
    }

    /// Whether the set is all of its hull.
    pub fn is_box(&self) -> bool {
        let generators = self.set.generators();
        let is_along_axis = |j: usize| generators.column(j).filter(|entry| *entry != 0.0).count() <= 1;
        self.set.constraint_count() == 0 && (0..generators.width()).all(is_along_axis)
    }

    /// A zonotope around the set, with the same hull on record.
    pub(super) fn unconstrained(&self) -> Self {
        Self { set: self.set.clone().with_constraints_at_most(0, None), hull: self.hull.clone() }
    }
}
