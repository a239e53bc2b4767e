//! Ellipsoids `{c + Lu : |u|₂ ≤ 1}`, and the two operations that have to be enclosed: sums and cuts.
//!
//! Every operation ends in [`Ellipsoid::around`], which covers its own rounding.

#[cfg(test)]
mod tests;

use super::ConstrainedZonotope;
use crate::interval::Interval;
use crate::matrix::kernels::{add_rows, add_scaled, dot, norms, zeros};
use crate::matrix::{Matrix, unit_scale};

/// The set `{c + Lu : |u|₂ ≤ 1}`, with the shape `Q = LLᵀ`. Unless it is flat, that is
/// `{z : (z − c)ᵀQ⁻¹(z − c) ≤ 1}`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ellipsoid {
    /// `{c + Lu : |u|∞ ≤ 1}`, where `L` is square and lower triangular.
    zonotope: ConstrainedZonotope,
}

impl Ellipsoid {
    /// The centre `c`.
    pub fn center(&self) -> &[f64] {
        self.zonotope.center()
    }

    /// The matrix `Q`.
    pub fn shape(&self) -> Matrix {
        self.factor().times(&self.factor().transposed())
    }

    /// The matrix `L`.
    pub(crate) fn factor(&self) -> &Matrix {
        self.zonotope.generators()
    }

    /// The zonotope around it, whose generators are the columns of `L`.
    pub(crate) fn zonotope(&self) -> &ConstrainedZonotope {
        &self.zonotope
    }

    /// The ellipsoid whose [zonotope](Self::zonotope) this is.
    pub(super) fn inside(zonotope: &ConstrainedZonotope) -> Self {
        Self { zonotope: zonotope.clone() }
    }

    /// Encloses `{c + Mu : |u|₂ ≤ 1}` for an `M` of any width, by the Cholesky factor of `P = MMᵀ`.
    ///
    /// With the diagonal of `P` scaled to 1, the product errs by at most `n·m·ε` in the 2-norm and the
    /// factorisation by `n·(n + 1)·ε` (Higham, 2002, theorem 10.3). The diagonal is raised by more than
    /// both, so that `LLᵀ ⪰ MMᵀ` and no pivot is negative.
    pub(crate) fn around(center: Vec<f64>, factor: &Matrix) -> Self {
        /// Covers the squares that underflow.
        const LEAST_SQUARE: f64 = 1e-290;
        let n = factor.height();
        let shift = 2.0 * (n * (factor.width() + n + 2)) as f64 * f64::EPSILON;
        let sizes: Vec<f64> = factor.row_sums();
        let scales: Vec<f64> = sizes.iter().map(|size| unit_scale(*size)).collect();
        let scaled = Matrix::from_fn(n, factor.width(), |i, j| factor[(i, j)] * scales[i]);
        let mut lower = Matrix::zeros(n, n);
        let moving = || (0..n).filter(|&i| sizes[i] != 0.0);
        for i in moving() {
            for j in moving().take_while(|&j| j <= i) {
                let product = dot(scaled.row(i), scaled.row(j));
                let taken = dot(&lower.row(i)[..j], &lower.row(j)[..j]);
                lower[(i, j)] = match j == i {
                    true => (product * (1.0 + shift) + LEAST_SQUARE - taken).sqrt(),
                    false => (product - taken) / lower[(j, j)],
                };
            }
        }
        (0..n).for_each(|i| lower.scale_row(i, scales[i].recip()));
        Self { zonotope: ConstrainedZonotope::unconstrained(center, lower) }
    }

    /// Encloses the sum of a zonotope and of `{c + Mu : |u|₂ ≤ 1}`, where `round` holds `c` and `M`.
    ///
    /// Each generator `g_j` is a flat ellipsoid. For any shares `α` that add up to 1, the sum lies within
    ///
    /// ```text
    /// Q = MMᵀ/α₀ + Σ g_j·g_jᵀ/α_j.
    /// ```
    ///
    /// The volume is least where each share is proportional to `√tr(Q⁻¹·its term's numerator)` (Durieu,
    /// Walter and Polyak, 2001). A few rounds of that fixed point start from the least scaled trace.
    pub(crate) fn around_sum(round: &ConstrainedZonotope, zonotope: &ConstrainedZonotope) -> Self {
        const ROUNDS: usize = 4;
        /// No direction counts as thinner than this share of the hull. Otherwise the rounding margin of a
        /// flat set would take as large a share as real noise does, and inflate the rest in every frame.
        const LEAST_THICKNESS: f64 = 1e-3;
        /// The same for a variable that is all but known, as a share of its value.
        const LEAST_WIDTH: f64 = 1e-9;
        const LEAST_SHARE: f64 = 1e-20;
        let sum = round.plus(&zonotope.relaxed());
        let is_moved = round.center().iter().zip(zonotope.center()).map(|(a, b)| *a != 0.0 && *b != 0.0);
        let margins = sum.center().iter().zip(is_moved).map(|(c, is_moved)| f64::from(is_moved) * c.abs());
        let margins = Matrix::diagonal(&margins.map(|size| f64::EPSILON * size).collect::<Vec<_>>());
        let (terms, first) = (sum.generators().beside(&margins), round.generator_count());
        let widths = terms.row_sums();
        let floors = widths.iter().zip(sum.center());
        let floors = floors.map(|(width, c)| LEAST_THICKNESS * width + LEAST_WIDTH * c.abs() + 1e-100);
        let floors = Matrix::diagonal(&floors.collect::<Vec<_>>());

        let (columns, mut factor) = (terms.transposed(), Matrix::diagonal(&widths));
        for _ in 0..ROUNDS {
            let gauge = Self::around(zeros(terms.height()), &factor.beside(&floors));
            let mut sizes: Vec<f64> = columns.rows().map(|column| gauge.norm_of(column)).collect();
            let own = length(&sizes[..first]);
            let total = sizes[first..].iter().sum::<f64>() + own;
            sizes[..first].fill(own);
            // The shares must add up to no more than 1, whatever the rounding and the floor.
            let room = 1.0 - 2.0 * (sizes.len() + 4) as f64 * f64::EPSILON;
            let weights: Vec<f64> =
                sizes.iter().map(|size| (room * size / total).max(LEAST_SHARE).sqrt().recip()).collect();
            factor = Matrix::from_fn(terms.height(), terms.width(), |i, j| terms[(i, j)] * weights[j]);
        }
        Self::around(sum.center().to_vec(), &factor)
    }

    /// Encloses a zonotope.
    pub(crate) fn around_zonotope(zonotope: &ConstrainedZonotope) -> Self {
        Self::around_sum(&ConstrainedZonotope::point(zeros(zonotope.dimension())), zonotope)
    }

    /// Encloses the sum with the box of the given half-widths.
    pub(crate) fn widened(&self, radii: &[f64]) -> Self {
        Self::around_sum(&self.zonotope, &ConstrainedZonotope::point(zeros(radii.len())).widened(radii))
    }

    /// `|L⁻¹·offset|₂`, which is at most 1 if `c + offset` is inside.
    pub(super) fn norm_of(&self, offset: &[f64]) -> f64 {
        let mut weights = Vec::with_capacity(offset.len());
        for (i, row) in self.factor().rows().enumerate() {
            let rest = offset[i] - dot(&row[..i], &weights);
            weights.push(if rest == 0.0 { 0.0 } else { rest / row[i] });
        }
        length(&weights)
    }

    /// The smallest box around it, `c_i ± |L_i|₂`, rounded outward.
    pub(crate) fn interval_hull(&self) -> Vec<Interval> {
        let side = |(c, row): (&f64, &[f64])| Interval::point(*c).widened(length_rounded_up(row));
        self.center().iter().zip(self.factor().rows()).map(side).collect()
    }

    /// Encloses `{z : normalᵀ(z − c) ∈ band}` within this ellipsoid, with the least volume (Fogel and
    /// Huang, 1982). Returns `None` if the strip misses.
    ///
    /// In the unit ball of `u`, the strip is `|t − m| ≤ h` for the coordinate `t` along `q = Lᵀ·normal`.
    /// For any `μ ≥ 0`, adding `μ` times its inequality to the ball's gives
    ///
    /// ```text
    /// (1 + μ)·(t − μm/(1 + μ))² + |u|² − t² ≤ D,    D = 1 + μh² − μm²/(1 + μ).
    /// ```
    ///
    /// The squared volume is `Dⁿ/(1 + μ)`, which is least at the positive root of
    ///
    /// ```text
    /// (n − 1)·h²·μ² + ((2n − 1)·h² + m² − 1)·μ + n·(h² − m²) − 1 = 0.
    /// ```
    pub(crate) fn cut_by_strip(&self, normal: &[f64], band: Interval) -> Option<Self> {
        /// On a line the best `μ` is infinite, and this dimension gets within a millionth of its result.
        const LEAST_DIMENSION: f64 = 1.0 + 1e-6;
        let (factor, reach) = (self.factor(), self.factor().row_sums());
        let mut q = zeros(factor.width());
        add_rows(&mut q, 1.0, normal, factor);
        let rounding = 2.0 * (q.len() + 4) as f64 * f64::EPSILON;
        let terms: f64 = normal.iter().zip(&reach).map(|(weight, reach)| weight.abs() * reach).sum();
        let (band, extent) = (band.widened(rounding * terms), length(&q));
        band.intersection(Interval::ZERO.widened(length_rounded_up(&q)))?;
        let Some(slab) = band.checked_div(Interval::point(extent)) else { return Some(self.clone()) };
        let slab = Interval::new(Interval::UNIT.clamp(slab.lower()), Interval::UNIT.clamp(slab.upper()));
        let (m, h) = (slab.midpoint(), slab.radius() + rounding);

        let n = (reach.iter().filter(|reach| **reach > 0.0).count() as f64).max(LEAST_DIMENSION);
        let [a, b, c] = [(n - 1.0) * h * h, (2.0 * n - 1.0) * h * h + m * m - 1.0, n * (h * h - m * m) - 1.0];
        let root = (b * b - 4.0 * a * c).sqrt();
        let mu = if b > 0.0 { -2.0 * c / (b + root) } else { (root - b) / (2.0 * a) };
        if c >= 0.0 || !mu.is_finite() {
            return Some(self.clone());
        }
        let (gain, growth) = (mu / (1.0 + mu), 1.0 + mu * h * h);
        let scale = (growth - gain * m * m + rounding * growth).sqrt();
        q.iter_mut().for_each(|entry| *entry /= extent);
        let (axis, squeeze) = (factor.apply(&q), 1.0 - (1.0 + mu).sqrt().recip());
        let mut cut = factor.clone();
        (0..cut.height()).for_each(|i| add_scaled(cut.row_mut(i), -squeeze * axis[i], &q));
        let round = self.zonotope.with_image(self.center().to_vec(), cut.mapped(|entry| scale * entry));
        let margins: Vec<f64> = reach.iter().map(|reach| rounding * (1.0 + scale) * reach).collect();
        let shift = ConstrainedZonotope::point(axis.iter().map(|entry| gain * m * entry).collect());
        Some(Self::around_sum(&round, &shift.widened(&margins)))
    }
}

/// The 2-norm, whose squares neither overflow nor vanish.
fn length(vector: &[f64]) -> f64 {
    let scale = unit_scale(norms(vector).largest);
    vector.iter().map(|entry| (entry * scale) * (entry * scale)).sum::<f64>().sqrt() / scale
}

pub(super) fn length_rounded_up(vector: &[f64]) -> f64 {
    length(vector) * (1.0 + (vector.len() + 2) as f64 * f64::EPSILON)
}
