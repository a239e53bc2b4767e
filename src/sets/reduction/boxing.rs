//! Generator reductions that replace the least important generators by a box.
//!
//! The zonotope of some generators `H` lies in the box `diag(|H|·1)` of their row sums. For
//! orthonormal axes `U` it lies in `U·diag(|UᵀH|·1)` too.

use nalgebra::{DMatrix, SymmetricEigen};

use crate::matrix::kernels::{dot, norms};
use crate::matrix::{Matrix, unit_scale};
use crate::tally;

/// Girard's method: boxes the generators with the smallest `|g|₁ − |g|∞`.
pub fn girard(generators: &Matrix, limit: usize) -> Matrix {
    let (kept, boxed) = split(generators, limit, |g| norms(g).sum - norms(g).largest);
    kept.beside(&bounding_box(&boxed))
}

/// Combastel's method: boxes the shortest generators.
pub fn combastel(generators: &Matrix, limit: usize) -> Matrix {
    let (kept, boxed) = split(generators, limit, |g| dot(g, g));
    kept.beside(&bounding_box(&boxed))
}

/// Boxes the shortest generators in their principal axes.
pub fn principal(generators: &Matrix, limit: usize) -> Matrix {
    let (kept, boxed) = split(generators, limit, |g| dot(g, g));
    kept.beside(&principal_box(&boxed).unwrap_or_else(|| bounding_box(&boxed)))
}

/// The generators to keep, and the lowest-scoring ones, whose box fills up the limit.
fn split(generators: &Matrix, limit: usize, score: impl Fn(&[f64]) -> f64) -> (Matrix, Matrix) {
    tally::add(generators.height() * generators.width());
    let scores: Vec<f64> = generators.transposed().rows().map(score).collect();
    let mut order: Vec<usize> = (0..scores.len()).collect();
    order.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    let (kept, boxed) = order.split_at(limit - generators.height());
    (generators.select_columns(kept), generators.select_columns(boxed))
}

fn bounding_box(generators: &Matrix) -> Matrix {
    let radii = generators.row_sums();
    let used: Vec<usize> = (0..radii.len()).filter(|&i| radii[i] != 0.0).collect();
    Matrix::from_fn(radii.len(), used.len(), |i, j| if used[j] == i { radii[i] } else { 0.0 })
}

fn principal_box(generators: &Matrix) -> Option<Matrix> {
    // Rows are scaled alike first: the rounding error of a rotation would swamp a small one.
    let sums = generators.row_sums();
    let used: Vec<usize> = (0..sums.len()).filter(|&i| sums[i] != 0.0).collect();
    let size = used.len();
    let mut scaled = generators.select_rows(used.iter().copied());
    (0..size).for_each(|i| scaled.scale_row(i, unit_scale(sums[used[i]])));
    if size == 0 || scaled.entries().iter().any(|entry| !entry.is_finite()) {
        return None;
    }
    // Two products, and the symmetric QR algorithm with its eigenvectors.
    tally::add(2 * size * size * scaled.width() + 5 * size.pow(3));
    let covariance = DMatrix::from_fn(size, size, |i, j| dot(scaled.row(i), scaled.row(j)));
    let axes = SymmetricEigen::try_new(covariance, f64::EPSILON, 100 * size)?.eigenvectors;
    let radii = Matrix::from_fn(size, size, |i, j| axes[(j, i)]).times(&scaled).row_sums();
    let rounding = 4.0 * f64::EPSILON * size as f64;
    let mut result = Matrix::zeros(sums.len(), size);
    for (row, &i) in used.iter().enumerate() {
        for (j, radius) in radii.iter().enumerate() {
            result[(i, j)] = axes[(row, j)] * (radius + rounding) / unit_scale(sums[i]);
        }
    }
    Some(result)
}
