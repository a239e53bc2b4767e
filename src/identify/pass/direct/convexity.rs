//! A quadratic under the sum of squares of a sweep's rows.
//!
//! With `y = (ξ, 1)`, the residuals are `r = Ay + Qm ± e`. For any `μ`, `‖r‖² ≥ 2μᵀr − ‖μ‖²`. A program takes a
//! constant `μ`, which gives a plane. Here `μ = Wy` follows the residuals through the box:
//!
//! ```text
//! ‖r‖² ≥ yᵀ(2WᵀA − WᵀW)y + 2·yᵀWᵀQm − 2·|Wy|ᵀe
//! ```
//!
//! The terms of degree 2 are kept with their signs, so only those of degree 3 and the slack are lost. Both
//! grow with `W`. It is therefore `A` less most of its part along the coordinates that will be minimised over.

use super::rows::Rows;
use crate::interval::Interval;
use crate::lp::quadratic::{Quadratic, pairs};
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_scaled, dot, norms};

impl Rows {
    /// The bound is tightest where the `free` coordinates are at their best, and each one that is `held` at ±1
    /// is there. `W` keeps the share `kept` of its part along the former.
    pub fn quadratic_under_squares(&self, free: &[usize], held: &[f64], kept: f64) -> Quadratic {
        let (residuals, count) = (self.residuals().collect::<Vec<_>>(), self.basis.coordinates);
        // These matrices have a row for each variable.
        let linear = Matrix::from_fn(count + 1, residuals.len(), |j, i| {
            if j < count { residuals[i].coefficients[j] } else { residuals[i].center }
        });
        let mut weights = linear.clone();
        for (j, &end) in held.iter().enumerate().filter(|(_, end)| **end != 0.0) {
            add_scaled(weights.row_mut(count), end, linear.row(j));
            weights.row_mut(j).fill(0.0);
        }
        for direction in linear.select_rows(free.iter().copied()).row_basis(1e-9).rows() {
            for j in 0..=count {
                let part = dot(weights.row(j), direction);
                add_scaled(weights.row_mut(j), (kept - 1.0) * part, direction);
            }
        }

        let mut form = Quadratic::zero(count);
        for (j, k) in pairs(count + 1) {
            let (left, right) = (weights.row(j), weights.row(k));
            form[(j, k)] =
                Interval::point(dot(left, linear.row(k)) + dot(right, linear.row(j)) - dot(left, right));
        }
        let (mut products, mut slack, mut size) = (Matrix::zeros(count + 1, self.basis.monomials), 0.0, 0.0);
        for (i, residual) in residuals.iter().enumerate() {
            let (monomials, mut weight) = (&residual.coefficients[count..], 0.0);
            for j in 0..=count {
                add_scaled(products.row_mut(j), 2.0 * weights[(j, i)], monomials);
                weight += weights[(j, i)].abs();
            }
            slack += 2.0 * weight * residual.slack;
            size += weight * (weight + 2.0 * (norms(residual.coefficients).sum + residual.center.abs()));
        }
        for ((j, k), &product) in pairs(count).zip(products.row(count)) {
            form.add_term(j, k, Interval::point(if j == k { 2.0 * product } else { product }));
            form.add_constant(Interval::point(if j == k { -product } else { 0.0 }));
        }
        let cubic: f64 = products.rows().take(count).map(|row| norms(row).sum).sum();
        let roundings = residuals.len() + 2 * count + self.basis.monomials + 8;
        let rounding = roundings as f64 * f64::EPSILON * (size + slack) + f64::MIN_POSITIVE;
        form.add_constant(-Interval::point(cubic + slack + rounding));
        form
    }
}
