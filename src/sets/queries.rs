//! Questions about a set that linear programs answer.

use super::ConstrainedZonotope;
use crate::cancel;
use crate::interval::Interval;
use crate::lp::Solver;
use crate::matrix::SizeError;

impl ConstrainedZonotope {
    pub(crate) fn solver(&self) -> Solver {
        Solver::new(&self.a, &self.b)
    }

    /// The smallest box around the set. Each bound is certified by duality and rounded outward.
    ///
    /// Any box encloses an empty set, so ask [`is_empty`](Self::is_empty) where that can happen.
    pub fn interval_hull(&self) -> Vec<Interval> {
        self.hull_with(&mut self.solver())
    }

    /// The interval hull, from a solver for this set's constraints that may already be warm.
    pub(crate) fn hull_with(&self, solver: &mut Solver) -> Vec<Interval> {
        let side = |(center, row): (&f64, &[f64])| {
            if cancel::requested() { Interval::ENTIRE } else { Interval::point(*center) + solver.range(row) }
        };
        self.center.iter().zip(self.generators.rows()).map(side).collect()
    }

    /// Whether the set is certainly empty. One that is empty only by rounding error is not.
    pub fn is_empty(&self) -> bool {
        self.solver().is_empty()
    }

    /// Whether `point` lies in the set itself, not just in its hull.
    ///
    /// Each coordinate may miss by `1e-9` of the generators' reach plus `1e-13` of its own size.
    pub fn contains(&self, point: &[f64]) -> Result<bool, SizeError> {
        SizeError::check("membership", "coordinates", self.dimension(), point.len())?;
        let reach = self.generators.row_sums();
        let margins: Vec<f64> = (reach.iter().zip(point)).map(|(r, x)| 1e-9 * r + 1e-13 * x.abs()).collect();
        let target = Self::point(point.to_vec()).widened(&margins);
        Ok(point.iter().all(|x| x.is_finite()) && !self.where_image_in(self, &target).is_empty())
    }
}
