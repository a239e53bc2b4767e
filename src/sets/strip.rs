//! A zonotope around the intersection of a zonotope and a strip (Bravo, Alamo and Camacho, 2006).
//!
//! Write the strip as `|nᵀ(z − c) − δ| ≤ σ`, and let `q = Gᵀn`. Within it `qᵀξ = δ + ση` for some
//! `|η| ≤ 1`. Solving that for one weight `ξ_j`, and forgetting its bounds, gives candidate `j`:
//!
//! ```text
//! c' = c + (δ/q_j)·g_j,    g'_l = g_l − (q_l/q_j)·g_j  for l ≠ j,    g'_j = (σ/q_j)·g_j.
//! ```
//!
//! The candidate with the least `det(GGᵀ)` is taken, unless the zonotope itself has less.

use super::ConstrainedZonotope;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, add_scaled, dot, norms, zeros};

impl ConstrainedZonotope {
    /// Encloses `{z : normalᵀ(z − c) ∈ band}` within this zonotope, whose centre is `c`, with as
    /// many generators but for a rounding margin. Returns `None` if the strip misses.
    pub(crate) fn cut_by_strip(&self, normal: &[f64], band: Interval) -> Option<Self> {
        let (q, rounding) = self.projected_on(normal);
        let size = norms(&q);
        let band = band.intersection(Interval::ZERO.widened(size.sum + rounding))?.widened(rounding);
        let (offset, sigma) = (band.midpoint(), band.radius());

        // Candidate j multiplies det(GGᵀ) by σ²·h_j / q_j², where h_j is the leverage of generator
        // j. Comparing computed determinants instead lets the set blow up.
        let basis = self.generators.row_basis(1e-12);
        let factor = |j: usize| (sigma / q[j]).powi(2) * basis.column(j).map(|x| x * x).sum::<f64>();
        let best = (0..q.len())
            .filter(|&j| q[j].abs() > 1e-8 * size.largest)
            .map(|j| (j, factor(j)))
            .filter(|(_, factor)| *factor < 1.0)
            .min_by(|a, b| a.1.total_cmp(&b.1));

        let mut cut = self.clone();
        if let Some((j, _)) = best {
            for i in 0..self.dimension() {
                let gain = self.generators[(i, j)] / q[j];
                cut.center[i] += gain * offset;
                add_scaled(cut.generators.row_mut(i), -gain, &q);
                cut.generators[(i, j)] = gain * sigma;
            }
            cut = cut.with_rounding_margin();
        }
        Some(cut)
    }

    /// Encloses the same intersection with one more generator. Any gain `K` would do:
    ///
    /// ```text
    /// c' = c + K·δ,    G' = [G − K·qᵀ,  K·σ].
    /// ```
    ///
    /// `K = Gq/(qᵀq + σ²)` gives the least `tr(G'G'ᵀ)`, and is the Kalman gain for the covariance `GGᵀ`.
    pub(crate) fn corrected_by_gain(&self, normal: &[f64], band: Interval) -> Option<Self> {
        let (q, rounding) = self.projected_on(normal);
        let extent = norms(&q).sum;
        band.intersection(Interval::ZERO.widened(extent + rounding))?;
        let band = band.widened(rounding);
        let (offset, sigma) = (band.midpoint(), band.radius());
        let variance = dot(&q, &q) + sigma * sigma;
        if !variance.is_normal() {
            return Some(self.clone());
        }
        let gains: Vec<f64> = self.generators.apply(&q).iter().map(|entry| entry / variance).collect();
        let mut generators =
            self.generators.beside(&Matrix::from_fn(gains.len(), 1, |i, _| gains[i] * sigma));
        let (mut center, mut margins) = (self.center.clone(), self.generators.row_sums());
        for (i, &gain) in gains.iter().enumerate() {
            center[i] += gain * offset;
            add_scaled(&mut generators.row_mut(i)[..q.len()], -gain, &q);
            let size = margins[i] + center[i].abs() + gain.abs() * (extent + band.magnitude());
            margins[i] = if gain == 0.0 { 0.0 } else { 2.0 * f64::EPSILON * size };
        }
        Some(Self::unconstrained(center, generators).widened(&margins))
    }

    /// `q`, and a margin for its rounding.
    fn projected_on(&self, normal: &[f64]) -> (Vec<f64>, f64) {
        debug_assert_eq!(self.constraint_count(), 0);
        let mut q = zeros(self.generator_count());
        add_rows(&mut q, 1.0, normal, &self.generators);
        let rounding = 8.0 * f64::EPSILON * norms(&q).sum;
        (q, rounding)
    }
}
