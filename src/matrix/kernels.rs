//! The vector loops under every hot path.
//!
//! The wide versions are chosen at run time. All versions add in the same order and none fuses a
//! multiplication, so results do not depend on the processor.

use multiversion::multiversion;

use super::Matrix;

/// The numbers in one vector register.
const LANES: usize = 4;
/// Two vectors at a time hide the latency of a running sum.
const WIDE: usize = 2 * LANES;

/// A vector of zeros. `vec!` would ask for zeroed memory, which in glibc bypasses the quick cache of
/// small blocks.
#[inline(always)]
pub fn zeros(length: usize) -> Vec<f64> {
    let mut vector = std::hint::black_box(Vec::with_capacity(length));
    vector.resize(length, 0.0);
    vector
}

#[inline(always)]
fn total(lanes: [f64; LANES]) -> f64 {
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_tail), (b, b_tail)) = (a.as_chunks::<LANES>(), b[..a.len()].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|l| sums[l] + a[l] * b[l]);
    }
    a_tail.iter().zip(b_tail).fold(total(sums), |sum, (a, b)| sum + a * b)
}

/// `target += factor · source`.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    let (source, source_tail) = source[..target.len()].as_chunks::<LANES>();
    let (target, target_tail) = target.as_chunks_mut::<LANES>();
    for (target, source) in target.iter_mut().zip(source) {
        *target = std::array::from_fn(|l| target[l] + factor * source[l]);
    }
    target_tail.iter_mut().zip(source_tail).for_each(|(t, s)| *t += factor * s);
}

/// The 1-norm and the ∞-norm of a vector.
#[derive(Clone, Copy)]
pub struct Norms {
    pub sum: f64,
    pub largest: f64,
}

#[inline(always)]
pub fn norms(vector: &[f64]) -> Norms {
    // Unlike `f64::max`, this is one instruction.
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let (chunks, tail) = vector.as_chunks::<LANES>();
    let (mut sums, mut peaks) = ([0.0; LANES], [0.0; LANES]);
    for chunk in chunks {
        sums = std::array::from_fn(|l| sums[l] + chunk[l].abs());
        peaks = std::array::from_fn(|l| larger(peaks[l], chunk[l].abs()));
    }
    Norms {
        sum: tail.iter().fold(total(sums), |sum, x| sum + x.abs()),
        largest: peaks.iter().chain(tail).fold(0.0, |peak, x| larger(peak, x.abs())),
    }
}

/// `target += factor · weightsᵀ · matrix`.
#[multiversion(targets("x86_64+avx2"))]
pub fn add_rows(target: &mut [f64], factor: f64, weights: &[f64], matrix: &Matrix) {
    for (i, &weight) in weights[..matrix.height()].iter().enumerate() {
        if weight != 0.0 {
            add_scaled(target, factor * weight, matrix.row(i));
        }
    }
}

/// `products = matrix · vector`.
#[multiversion(targets("x86_64+avx2"))]
pub fn row_products(matrix: &Matrix, vector: &[f64], products: &mut [f64]) {
    for (i, product) in products[..matrix.height()].iter_mut().enumerate() {
        *product = dot(matrix.row(i), vector);
    }
}

/// Subtracts multiples of the equation `row · ξ = value`, which has a 1 in `column`, from each
/// equation of `matrix · ξ = values`, so that the column vanishes.
#[multiversion(targets("x86_64+avx2"))]
pub fn clear_column(matrix: &mut Matrix, values: &mut [f64], column: usize, row: &[f64], value: f64) {
    for (i, target) in values.iter_mut().enumerate() {
        let factor = matrix[(i, column)];
        if factor != 0.0 {
            add_scaled(matrix.row_mut(i), -factor, row);
            matrix[(i, column)] = 0.0;
            *target -= factor * value;
        }
    }
}

/// The rank-one update of a simplex exchange. Clears `column` with `row`, which has a 1 there, and
/// then puts `−reciprocal` times the old entries in its place. `values` fall by `change` times them.
#[multiversion(targets("x86_64+avx2"))]
pub fn exchange(
    matrix: &mut Matrix,
    column: usize,
    row: &[f64],
    reciprocal: f64,
    values: &mut [f64],
    change: f64,
) {
    let source = row.as_chunks::<WIDE>().0;
    debug_assert!(row.len().is_multiple_of(WIDE));
    for (i, value) in values.iter_mut().enumerate() {
        let target = matrix.row_mut(i);
        let factor = target[column];
        // Long histories are nearly banded: the influence of old frames decays below rounding.
        if factor.abs() > 1e-20 {
            for (target, source) in target.as_chunks_mut::<WIDE>().0.iter_mut().zip(source) {
                *target = std::array::from_fn(|l| target[l] - factor * source[l]);
            }
        }
        target[column] = -factor * reciprocal;
        *value -= factor * change;
    }
}

/// `|vector|²`, for a [`padded`] vector.
#[inline(always)]
pub fn squared_length(vector: &[f64]) -> f64 {
    let mut sums = [0.0; WIDE];
    for chunk in vector.as_chunks::<WIDE>().0 {
        sums = std::array::from_fn(|l| sums[l] + chunk[l] * chunk[l]);
    }
    total(std::array::from_fn(|l| sums[l] + sums[l + LANES]))
}

/// The least entry of a [`padded`] vector without NaNs.
#[inline(always)]
pub fn least(vector: &[f64]) -> f64 {
    let smaller = |a: f64, b: f64| if a < b { a } else { b };
    let mut least = [f64::INFINITY; WIDE];
    for chunk in vector.as_chunks::<WIDE>().0 {
        least = std::array::from_fn(|l| smaller(least[l], chunk[l]));
    }
    let halves: [f64; LANES] = std::array::from_fn(|l| smaller(least[l], least[l + LANES]));
    smaller(smaller(halves[0], halves[2]), smaller(halves[1], halves[3]))
}

/// The least width from `width` on that the kernels of the simplex accept.
pub fn padded(width: usize) -> usize {
    width.next_multiple_of(WIDE)
}
