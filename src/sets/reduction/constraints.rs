//! Constraint elimination: solve one constraint for one `ξ_j`, and forget that `|ξ_j| ≤ 1`.
//!
//! Row `i` gives `ξ_j = (b_i − Σ_{l≠j} a_il·ξ_l) / a_ij`, which is substituted in `c + Gξ` and in the
//! other rows. With the other weights in `[−1, 1]`, the rows confine `ξ_j` to an interval
//!
//! ```text
//! R_j = ⋂_i (b_i + [−1, 1]·Σ_{l≠j} |a_il|) / a_ij.
//! ```
//!
//! The excess `max |R_j| − 1` is how far `ξ_j` could then pass its bounds, and the sensitivity is how
//! far the point `c + Gξ` moves for each unit of that. Their product estimates the Hausdorff distance
//! between the sets before and after, and the weight with the least product is eliminated.

use crate::cancel;
use crate::matrix::kernels::{add_scaled, clear_column, norms};
use crate::matrix::{Echelon, Matrix};
use crate::sets::ConstrainedZonotope;
use crate::tally;

/// A constraint that cancels to this share of its size is mostly rounding error, and is dropped.
/// Dropping a constraint can only enlarge the set.
pub(super) const CANCELLED: f64 = 1e-12;
/// A coefficient below this share of its row is too uncertain to solve for.
const SMALLEST_PIVOT: f64 = 1e-9;
/// An excess up to this is only the rounding of the rescaling, so the weight can go at no cost.
const NO_EXCESS: f64 = 1e-12;
const RESCALING_SWEEPS: usize = 2;
/// Ranking anew for each elimination costs the fourth power of their number, which is hours for a
/// polytope with thousands of faces. So only this many, the last, are ranked one by one.
pub(super) const MOST_RANKED_SINGLY: usize = 100;

impl ConstrainedZonotope {
    /// Eliminates constraints down to `limit`, each with one generator.
    ///
    /// `units` holds a typical size for each variable, and makes the choice independent of units.
    pub(crate) fn with_constraints_at_most(self, limit: usize, units: Option<&[f64]>) -> Self {
        if self.constraint_count() <= limit {
            return self;
        }
        self.changed_about_origin(|set| set.without_surplus_constraints(limit, units, |_, _| ()))
    }

    /// `observe` sees the set after each constraint that is eliminated on its own, and the column that went with it.
    pub(super) fn without_surplus_constraints(
        mut self,
        limit: usize,
        units: Option<&[f64]>,
        mut observe: impl FnMut(&Self, Option<usize>),
    ) -> Self {
        while self.constraint_count() > limit {
            if cancel::requested() {
                return self.relaxed();
            }
            let pivots = self.make_echelon();
            self.rescale();
            let surplus = self.constraint_count().saturating_sub(limit);
            let batch = surplus.saturating_sub(MOST_RANKED_SINGLY).min(surplus / 2);
            if batch > 1 && self.eliminate_cheapest_pivots(&pivots, batch, units) {
                continue;
            }
            if surplus > 0 {
                let cheapest = self.cheapest_weight(units);
                match cheapest {
                    Some(column) => self.eliminate(column),
                    None => self.drop_constraint(0),
                }
                observe(&self, cheapest);
            }
        }
        self
    }

    /// Brings `[A | b]` to reduced row-echelon form, and returns each row's pivot column.
    pub(super) fn make_echelon(&mut self) -> Vec<usize> {
        tally::add(self.constraint_count().pow(2) * self.generator_count());
        let pivots = Echelon::reduce(&mut self.a, &mut self.b, CANCELLED).pivots;
        for row in (0..pivots.len()).rev().filter(|&row| pivots[row].is_none()) {
            self.drop_constraint(row);
        }
        pivots.into_iter().flatten().collect()
    }

    pub(crate) fn drop_constraint(&mut self, row: usize) {
        self.a.remove_row(row);
        self.b.remove(row);
    }

    /// The intervals `R_j`: the bounds that the rows alone put on each `ξ_j`, rounded outward.
    fn implied_bounds(&self) -> (Vec<f64>, Vec<f64>) {
        tally::add(2 * self.constraint_count() * self.generator_count());
        let mut lower = vec![f64::NEG_INFINITY; self.generator_count()];
        let mut upper = vec![f64::INFINITY; self.generator_count()];
        for (row, &b) in self.a.rows().zip(&self.b) {
            let sum = norms(row).sum;
            let sum = sum + 8.0 * f64::EPSILON * (sum + b.abs());
            for ((&a, lower), upper) in row.iter().zip(&mut lower).zip(&mut upper) {
                // A zero coefficient gives NaN or an infinity, which loses both comparisons.
                let (signed, reciprocal) = (b * a.signum(), a.abs().recip());
                let others = sum - a.abs();
                let (low, high) = ((signed - others) * reciprocal, (signed + others) * reciprocal);
                *lower = if low > *lower && a != 0.0 { low } else { *lower };
                *upper = if high < *upper && a != 0.0 { high } else { *upper };
            }
        }
        (lower, upper)
    }

    /// Shrinks each `ξ_j` to the range that the rows allow, and maps that back to `[-1, 1]`.
    fn rescale(&mut self) {
        let sizes = self.a.row_sums();
        for _ in 0..RESCALING_SWEEPS {
            let (lower, upper) = self.implied_bounds();
            let mut is_settled = true;
            for j in (0..lower.len()).filter(|&j| lower[j] > -1.0 || upper[j] < 1.0) {
                let (low, high) = (lower[j].clamp(-1.0, 1.0), upper[j].clamp(-1.0, 1.0));
                // The margin covers the rounding of the shift below.
                let (middle, radius) = (low.midpoint(high), (high - low).abs() / 2.0 + 4.0 * f64::EPSILON);
                for (i, center) in self.center.iter_mut().enumerate() {
                    *center += self.generators[(i, j)] * middle;
                    self.generators[(i, j)] *= radius;
                }
                for (i, b) in self.b.iter_mut().enumerate() {
                    *b -= self.a[(i, j)] * middle;
                    self.a[(i, j)] *= radius;
                }
                is_settled = false;
            }
            if is_settled {
                return;
            }
            for row in (0..sizes.len()).rev() {
                if norms(self.a.row(row)).sum <= CANCELLED * sizes[row] {
                    self.a.scale_row(row, 0.0);
                    self.b[row] = 0.0;
                }
            }
        }
    }

    /// Each weight that some row can be solved for, with its excess.
    fn excesses(&self) -> Vec<(usize, f64)> {
        let (lower, upper) = self.implied_bounds();
        let mut is_solvable = vec![false; self.generator_count()];
        for row in self.a.rows() {
            let least = SMALLEST_PIVOT * norms(row).largest;
            is_solvable.iter_mut().zip(row).for_each(|(ok, a)| *ok |= a.abs() > least);
        }
        let solvable = (0..lower.len()).filter(|&j| is_solvable[j]);
        solvable.map(|j| (j, lower[j].abs().max(upper[j].abs()) - 1.0)).collect()
    }

    /// The weight whose bounds matter least, by an estimate of the Hausdorff error.
    fn cheapest_weight(&self, units: Option<&[f64]>) -> Option<usize> {
        let excesses = self.excesses();
        if let Some(&(free, _)) = excesses.iter().find(|(_, excess)| *excess <= NO_EXCESS) {
            return Some(free);
        }
        self.costs(excesses, units).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(j, _)| j)
    }

    /// Turns each weight's excess into the cost of eliminating it.
    fn costs(
        &self,
        excesses: Vec<(usize, f64)>,
        units: Option<&[f64]>,
    ) -> impl Iterator<Item = (usize, f64)> {
        let sensitivities = self.sensitivities(units);
        let cost = move |(j, excess)| (j, if excess <= NO_EXCESS { 0.0 } else { excess * sensitivities[j] });
        excesses.into_iter().map(cost).filter(|(_, cost)| !cost.is_nan())
    }

    /// Eliminates up to `count` rows of the echelon form with their `pivots`, and returns whether
    /// any went. A pivot is in no other row, so the rows that stay do not change.
    fn eliminate_cheapest_pivots(&mut self, pivots: &[usize], count: usize, units: Option<&[f64]>) -> bool {
        let row_of = |(j, cost): (usize, f64)| Some((pivots.iter().position(|&pivot| pivot == j)?, cost));
        let mut ranked: Vec<_> = self.costs(self.excesses(), units).filter_map(row_of).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let gone: Vec<usize> = ranked.into_iter().take(count).map(|(row, _)| row).collect();
        for &row in &gone {
            let (equation, value) = self.solved(row, pivots[row]);
            self.substitute_in_image(pivots[row], &equation, value);
        }
        let kept = (0..pivots.len()).filter(|row| !gone.contains(row));
        self.b = kept.clone().map(|row| self.b[row]).collect();
        self.a = self.a.select_rows(kept).into();
        self.drop_zero_generators();
        !gone.is_empty()
    }

    /// `|Gd|` for each `j`, where `d` minimises `|Gd|² + |d|²` subject to `Ad = 0` and `d_j = 1`.
    ///
    /// With `s = −Gd`, the vector `(d, s)` is a multiple of the projection of `e_j` on the null
    /// space of `[A 0; G I]`, so one orthonormal basis `Q = [Q_d Q_s]` of those rows serves every `j`:
    ///
    /// ```text
    /// |Gd| = |Q_sᵀ·Q_d·e_j| / (1 − |Q_d·e_j|²).
    /// ```
    fn sensitivities(&self, units: Option<&[f64]>) -> Vec<f64> {
        let (dimension, count) = (self.dimension(), self.generator_count());
        let mut image = self.generators.beside(&Matrix::identity(dimension));
        for (i, unit) in units.into_iter().flatten().enumerate().filter(|(_, unit)| **unit > 0.0) {
            image.row_mut(i)[..count].iter_mut().for_each(|entry| *entry /= unit);
        }
        tally::add((self.constraint_count() + dimension).pow(2) * image.width());
        let basis = Matrix::basis_of(self.a.rows().chain(image.rows()), image.width(), 1e-15);

        let mut diagonal = vec![1.0; count];
        let mut displacements = Matrix::zeros(dimension, count);
        for row in basis.rows() {
            let (weights, slacks) = row.split_at(count);
            diagonal.iter_mut().zip(weights).for_each(|(entry, q)| *entry -= q * q);
            for (i, &slack) in slacks.iter().enumerate().filter(|(_, slack)| **slack != 0.0) {
                add_scaled(displacements.row_mut(i), slack, weights);
            }
        }
        let length = |j: usize| displacements.column(j).map(|x| x * x).sum::<f64>().sqrt();
        (0..count)
            .map(|j| if diagonal[j] > 1e-14 { length(j) / diagonal[j] } else { f64::INFINITY })
            .collect()
    }

    /// Solves the row with the largest coefficient for `ξ_column`, and substitutes it everywhere.
    fn eliminate(&mut self, column: usize) {
        let size = |row: &usize| self.a[(*row, column)].abs();
        let Some(row) = (0..self.constraint_count()).max_by(|a, b| size(a).total_cmp(&size(b))) else {
            return;
        };
        let (equation, value) = self.solved(row, column);
        self.drop_constraint(row);
        self.substitute_in_image(column, &equation, value);
        clear_column(&mut self.a, &mut self.b, column, &equation, value);
        self.generators.remove_column(column);
        self.a.remove_column(column);
    }

    /// Both sides of a row, divided so that it has a 1 in `column`.
    fn solved(&self, row: usize, column: usize) -> (Vec<f64>, f64) {
        let pivot = self.a[(row, column)];
        (self.a.row(row).iter().map(|entry| entry / pivot).collect(), self.b[row] / pivot)
    }

    /// Removes `ξ_column` from `c + Gξ`, using `equation · ξ = value`, which has a 1 there.
    pub(super) fn substitute_in_image(&mut self, column: usize, equation: &[f64], value: f64) {
        tally::add(self.dimension() * equation.len());
        // The centre stands on the same side as Gξ, unlike b, hence the sign.
        clear_column(&mut self.generators, &mut self.center, column, equation, -value);
    }
}
