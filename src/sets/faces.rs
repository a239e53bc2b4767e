//! Finds the faces of a set by rays.

use super::ConstrainedZonotope;
use crate::matrix::Matrix;
use crate::matrix::kernels::norms;

impl ConstrainedZonotope {
    /// The outward normal of the face through which the ray from `origin` over `target` leaves the set.
    pub(crate) fn face_along(&self, origin: &[f64], target: &[f64]) -> Option<Vec<f64>> {
        let step: Vec<f64> = target.iter().zip(origin).map(|(to, from)| to - from).collect();
        let crossings =
            self.generators().row_sums().into_iter().zip(&step).map(|(reach, step)| 2.0 * reach / step.abs());
        let length = Some(crossings.fold(f64::INFINITY, f64::min)).filter(|length| length.is_finite())?;
        let line = ConstrainedZonotope::unconstrained(
            origin.to_vec(),
            Matrix::from_fn(step.len(), 1, |i, _| step[i] * length),
        );
        let chord = self.where_image_in(self, &line);

        // The last generator moves along the line, and the multipliers of its rows are the normal.
        let objective: Vec<f64> =
            (0..chord.generator_count()).map(|j| f64::from(j == self.generator_count())).collect();
        let mut solver = chord.solver();
        solver.maximize(&objective);
        let mut normal: Vec<f64> = solver.multipliers().skip(self.constraint_count()).collect();
        let size = Some(norms(&normal).largest).filter(|size| size.is_normal())?;
        normal.iter_mut().for_each(|component| *component /= -size);
        Some(normal)
    }
}
