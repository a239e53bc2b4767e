//! Questions about a set that linear programs answer. Each comes down to the support function
//!
//! ```text
//! h(d) = max {dᵀz : z ∈ Z} = dᵀc + max {(Gᵀd)ᵀξ : |ξ|∞ ≤ 1, Aξ = b}.
//! ```

use super::ConstrainedZonotope;
use crate::interval::Interval;
use crate::lp::Solver;
use crate::matrix::SizeError;
use crate::matrix::kernels::{add_rows, norms, zeros};

impl ConstrainedZonotope {
    pub(crate) fn solver(&self) -> Solver {
        Solver::new(&self.a.dense(), &self.b)
    }

    /// The smallest box around the set. Each bound is certified by duality and rounded outward.
    ///
    /// Any box encloses an empty set, so ask [`is_empty`](Self::is_empty) where that can happen.
    pub fn interval_hull(&self) -> Vec<Interval> {
        self.hull_observing(|_| ())
    }

    /// `|Gᵀd|₁` with its rounding error, which bounds `|dᵀ(z − c)|` whatever the constraints are.
    pub(crate) fn reach_along(&self, direction: &[f64]) -> f64 {
        let image = self.objective(direction);
        let size: f64 =
            direction.iter().zip(self.generators.rows()).map(|(d, row)| d.abs() * norms(row).sum).sum();
        norms(&image).sum + (direction.len() + image.len()) as f64 * f64::EPSILON * size
    }

    /// The interval hull. `observe` sees the solver at each of the two ends of each variable.
    pub(crate) fn hull_observing(&self, mut observe: impl FnMut(&Solver)) -> Vec<Interval> {
        let mut solver = self.solver();
        let side = |(center, row): (&f64, &[f64])| {
            Interval::point(*center) + solver.range_observing(row, &mut observe)
        };
        self.center.iter().zip(self.generators.rows()).map(side).collect()
    }

    /// The support function `h(d)`: the largest value of `dᵀz` on the set, for `d = direction`. It is
    /// certified and rounded up, like the bounds of the [hull](Self::interval_hull).
    ///
    /// ```
    /// use zonoscope::{ConstrainedZonotope, Interval};
    ///
    /// let square = ConstrainedZonotope::from_box(&[Interval::new(0.0, 2.0); 2]);
    /// assert_eq!(square.support(&[1.0, 1.0])?, 4.0);
    /// assert_eq!(square.width(&[1.0, -0.5])?, 3.0);
    /// # Ok::<(), zonoscope::SizeError>(())
    /// ```
    pub fn support(&self, direction: &[f64]) -> Result<f64, SizeError> {
        SizeError::check("support", "coordinates", self.dimension(), direction.len())?;
        Ok(self.support_with(&mut self.solver(), direction))
    }

    /// `h(d) + h(−d)`, rounded up. For a `direction` of length 1 it is the distance between the two
    /// supporting planes.
    pub fn width(&self, direction: &[f64]) -> Result<f64, SizeError> {
        SizeError::check("width", "coordinates", self.dimension(), direction.len())?;
        let range = self.solver().range(&self.objective(direction));
        Ok((Interval::point(range.upper()) - Interval::point(range.lower())).upper())
    }

    /// `Gᵀd`.
    fn objective(&self, direction: &[f64]) -> Vec<f64> {
        let mut objective = zeros(self.generator_count());
        add_rows(&mut objective, 1.0, direction, &self.generators);
        objective
    }

    /// The support function, from a solver for this set's constraints that may already be warm.
    pub(crate) fn support_with(&self, solver: &mut Solver, direction: &[f64]) -> f64 {
        let objective = self.objective(direction);
        let center = Interval::dot(direction, self.center.iter().map(|&c| Interval::point(c)));
        (center + Interval::point(solver.maximize(&objective))).upper()
    }

    /// The point at which a solver for this set's constraints last found a maximum.
    pub(crate) fn point_at_optimum(&self, solver: &Solver) -> Vec<f64> {
        self.point_at(&solver.optimum())
    }

    /// `c + Gξ`.
    pub(crate) fn point_at(&self, weights: &[f64]) -> Vec<f64> {
        self.center
            .iter()
            .zip(self.generators.apply(weights))
            .map(|(center, offset)| center + offset)
            .collect()
    }

    /// Whether the set is certainly empty. One that is empty only by rounding error is not.
    pub fn is_empty(&self) -> bool {
        self.solver().is_empty()
    }

    /// Whether `point` lies in the set itself, not just in its hull.
    ///
    /// Each coordinate may miss by `1e-9` of its row's `|G_i|₁`, plus `1e-13` of its own size.
    pub fn contains(&self, point: &[f64]) -> Result<bool, SizeError> {
        SizeError::check("membership", "coordinates", self.dimension(), point.len())?;
        let target = Self::point(point.to_vec()).widened(&self.membership_margins(point));
        Ok(point.iter().all(|x| x.is_finite()) && !self.where_image_in(self, &target).is_empty())
    }

    /// By how much each coordinate of a point may miss the set.
    pub(super) fn membership_margins(&self, point: &[f64]) -> Vec<f64> {
        self.generators
            .row_sums()
            .iter()
            .zip(point)
            .map(|(reach, x)| 1e-9 * reach + 1e-13 * x.abs())
            .collect()
    }
}
