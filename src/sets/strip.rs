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
use crate::matrix::kernels::{add_rows, add_scaled, norms, zeros};

impl ConstrainedZonotope {
    /// Encloses `{z : normalᵀ(z − c) ∈ band}` within this zonotope, whose centre is `c`, with as
    /// many generators but for a rounding margin. Returns `None` if the strip misses.
    pub(crate) fn cut_by_strip(&self, normal: &[f64], band: Interval) -> Option<Self> {
        debug_assert_eq!(self.constraint_count(), 0);
        let mut q = zeros(self.generator_count());
        add_rows(&mut q, 1.0, normal, &self.generators);
        let size = norms(&q);
        let rounding = 8.0 * f64::EPSILON * size.sum;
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
}
