//! Generator reduction into a parallelotope, after Scott et al. (2016).
//!
//! Elimination picks `n` generators as the columns of `T`, and writes the others as `T·R`. For one
//! column `r` of `R`, the zonotope of `T·[I r]` lies in the parallelotope `T·diag(1 + |r|)`. That adds
//! the volume `Π(1 + |r_i|) − 1 − Σ|r_i|`, in units of the volume of `T`, and the column that adds
//! least is absorbed first.

use crate::matrix::kernels::{norms, zeros};
use crate::matrix::{Echelon, Matrix};
use crate::tally;

/// A direction thinner than this share of its row counts as flat.
const FLAT: f64 = 1e-10;

/// Writes the generators as `T·[I R]`, then absorbs columns of `R` into `T`.
pub fn reduce(generators: &Matrix, limit: usize) -> Matrix {
    let (height, width) = (generators.height(), generators.width());
    tally::add(height * height * width);
    let mut echelon = generators.clone();
    let Echelon { pivots, scales } = Echelon::reduce(&mut echelon, &mut zeros(height), FLAT);
    let basis: Vec<usize> = pivots.iter().flatten().copied().collect();
    let mut others: Vec<usize> = (0..width).filter(|j| !basis.contains(j)).collect();

    // A flat set has fewer basis columns than rows. What they miss in a row is boxed.
    let residuals: Vec<(usize, f64)> = (0..height)
        .filter(|&i| pivots[i].is_none())
        .map(|i| (i, norms(echelon.row(i)).sum / scales[i]))
        .collect();
    let rows: Vec<usize> = (0..height).filter(|&i| pivots[i].is_some()).collect();
    let mut sizes = Matrix::from_fn(rows.len(), others.len(), |i, j| echelon[(rows[i], others[j])].abs());
    let boxed = residuals.iter().filter(|(_, residual)| *residual > 0.0);
    let room = limit - basis.len() - boxed.clone().count();

    let mut growth = vec![1.0; basis.len()];
    while others.len() > room {
        tally::add(2 * sizes.height() * sizes.width());
        let cheapest = cheapest_column(&sizes);
        for (i, growth) in growth.iter_mut().enumerate() {
            let factor = 1.0 + sizes[(i, cheapest)];
            *growth *= factor;
            sizes.scale_row(i, factor.recip());
        }
        sizes.remove_column(cheapest);
        others.remove(cheapest);
    }

    let parallelotope = Matrix::from_fn(height, basis.len(), |i, j| generators[(i, basis[j])] * growth[j]);
    let mut thickness = Matrix::zeros(height, boxed.clone().count());
    boxed.enumerate().for_each(|(j, &(i, residual))| thickness[(i, j)] = residual);
    parallelotope.beside(&generators.select_columns(&others)).beside(&thickness)
}

/// The column `r` with the least added volume, `Π(1 + |r_i|) − 1 − Σ|r_i|`.
fn cheapest_column(sizes: &Matrix) -> usize {
    // Accumulated term by term, because the formula itself cancels for short generators.
    let (mut sums, mut added_volumes) = (zeros(sizes.width()), zeros(sizes.width()));
    for row in sizes.rows() {
        for ((sum, added), size) in sums.iter_mut().zip(&mut added_volumes).zip(row) {
            *added += size * (*sum + *added);
            *sum += size;
        }
    }
    (0..sizes.width()).min_by(|&a, &b| added_volumes[a].total_cmp(&added_volumes[b])).unwrap_or(0)
}
