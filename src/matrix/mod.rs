//! Small dense matrices, stored by rows.
//!
//! Elimination and the simplex work row by row, while `nalgebra` stores columns. `From` converts
//! between the two.

mod convert;
mod echelon;
pub(crate) mod kernels;

use std::ops::{Index, IndexMut};

pub(crate) use echelon::Echelon;

use kernels::zeros;

/// The size below which a row counts as zero, because its reciprocal could overflow.
pub(crate) const NEGLIGIBLE: f64 = 1e-280;

/// Two sizes that an operation needs to be equal are not.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{operation}: expected {expected} {what}, found {found}")]
pub struct SizeError {
    operation: &'static str,
    what: &'static str,
    expected: usize,
    found: usize,
}

impl SizeError {
    pub(crate) fn check(
        operation: &'static str,
        what: &'static str,
        expected: usize,
        found: usize,
    ) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self { operation, what, expected, found }) }
    }
}

/// A dense matrix, indexed by `(row, column)`.
///
/// ```
/// let matrix = zonoscope::Matrix::from_rows(&[[1.0, 2.0], [3.0, 4.0]])?;
/// assert_eq!(matrix[(1, 0)], 3.0);
/// # Ok::<(), zonoscope::SizeError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    height: usize,
    width: usize,
    entries: Vec<f64>,
}

impl Matrix {
    /// A matrix from its rows, which must be equally long.
    pub fn from_rows(rows: &[impl AsRef<[f64]>]) -> Result<Self, SizeError> {
        let width = rows.first().map_or(0, |row| row.as_ref().len());
        let mut matrix = Self::zeros(0, width);
        for row in rows {
            SizeError::check("matrix", "entries in each row", width, row.as_ref().len())?;
            matrix.push_row(row.as_ref());
        }
        Ok(matrix)
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The rows, from the top.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        (0..self.height).map(|i| self.row(i))
    }

    pub(crate) fn zeros(height: usize, width: usize) -> Self {
        Self { height, width, entries: zeros(height * width) }
    }

    /// A matrix with no rows yet, and memory for `height` of them.
    pub(crate) fn with_room(height: usize, width: usize) -> Self {
        Self { height: 0, width, entries: Vec::with_capacity(height * width) }
    }

    pub(crate) fn from_fn(height: usize, width: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut entries = Vec::with_capacity(height * width);
        for i in 0..height {
            entries.extend((0..width).map(|j| entry(i, j)));
        }
        Self { height, width, entries }
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |i, j| f64::from(i == j))
    }

    pub(crate) fn diagonal(entries: &[f64]) -> Self {
        Self::from_fn(entries.len(), entries.len(), |i, j| if i == j { entries[i] } else { 0.0 })
    }

    #[inline(always)]
    pub(crate) fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.width..][..self.width]
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.entries[i * self.width..][..self.width]
    }

    pub(crate) fn column(&self, j: usize) -> impl Iterator<Item = f64> {
        (0..self.height).map(move |i| self[(i, j)])
    }

    pub(crate) fn entries(&self) -> &[f64] {
        &self.entries
    }

    pub(crate) fn to_rows(&self) -> Vec<Vec<f64>> {
        self.rows().map(<[f64]>::to_vec).collect()
    }

    /// Appends a row, padded with zeros if it is short.
    pub(crate) fn push_row(&mut self, row: &[f64]) {
        debug_assert!(row.len() <= self.width);
        self.entries.extend_from_slice(row);
        self.height += 1;
        self.entries.resize(self.height * self.width, 0.0);
    }

    /// Copies `block` so that its first entry lands at `(top, left)`.
    pub(crate) fn paste(&mut self, top: usize, left: usize, block: &Self) {
        for (i, row) in block.rows().enumerate() {
            self.row_mut(top + i)[left..left + row.len()].copy_from_slice(row);
        }
    }

    /// `[self, right]`.
    pub(crate) fn beside(&self, right: &Self) -> Self {
        self.joined(right, 0, self.width)
    }

    /// `[self; lower]`.
    pub(crate) fn above(&self, lower: &Self) -> Self {
        self.joined(lower, self.height, 0)
    }

    /// `[self, 0; 0, other]`.
    pub(crate) fn block_diagonal(&self, other: &Self) -> Self {
        self.joined(other, self.height, self.width)
    }

    fn joined(&self, other: &Self, top: usize, left: usize) -> Self {
        let height = self.height.max(top + other.height);
        let mut joined = Self::zeros(height, self.width.max(left + other.width));
        joined.paste(0, 0, self);
        joined.paste(top, left, other);
        joined
    }

    pub(crate) fn select_rows(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let rows = rows.into_iter();
        let mut selected = Self::with_room(rows.size_hint().0, self.width);
        rows.for_each(|i| selected.push_row(self.row(i)));
        selected
    }

    pub(crate) fn select_columns(&self, columns: &[usize]) -> Self {
        Self::from_fn(self.height, columns.len(), |i, j| self[(i, columns[j])])
    }

    /// Keeps the first `height` rows.
    pub(crate) fn truncate(&mut self, height: usize) {
        self.height = height;
        self.entries.truncate(height * self.width);
    }

    pub(crate) fn remove_row(&mut self, i: usize) {
        self.entries.drain(i * self.width..(i + 1) * self.width);
        self.height -= 1;
    }

    pub(crate) fn remove_column(&mut self, j: usize) {
        for i in 0..self.height {
            let start = i * self.width + j + 1;
            let end = (start + self.width - 1).min(self.entries.len());
            self.entries.copy_within(start..end, start - i - 1);
        }
        self.width -= 1;
        self.entries.truncate(self.height * self.width);
    }

    pub(crate) fn scale_row(&mut self, i: usize, factor: f64) {
        self.row_mut(i).iter_mut().for_each(|entry| *entry *= factor);
    }

    /// The matrix with `change` applied to each entry.
    pub(crate) fn mapped(mut self, change: impl Fn(f64) -> f64) -> Self {
        self.entries.iter_mut().for_each(|entry| *entry = change(*entry));
        self
    }

    /// The matrix of `combine` applied to each entry and its counterpart in `other`.
    pub(crate) fn zipped(mut self, other: &Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        debug_assert_eq!((self.height, self.width), (other.height, other.width));
        self.entries
            .iter_mut()
            .zip(&other.entries)
            .for_each(|(entry, other)| *entry = combine(*entry, *other));
        self
    }

    pub(crate) fn transposed(&self) -> Self {
        Self::from_fn(self.width, self.height, |i, j| self[(j, i)])
    }

    /// `self · right`.
    pub(crate) fn times(&self, right: &Self) -> Self {
        debug_assert_eq!(self.width, right.height);
        let mut product = Self::zeros(self.height, right.width);
        for (i, weights) in self.rows().enumerate() {
            kernels::add_rows(product.row_mut(i), 1.0, weights, right);
        }
        product
    }

    /// `self · vector`.
    pub(crate) fn apply(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = zeros(self.height);
        kernels::row_products(self, vector, &mut product);
        product
    }

    /// The 1-norm of each row.
    pub(crate) fn row_sums(&self) -> Vec<f64> {
        self.rows().map(|row| kernels::norms(row).sum).collect()
    }

    /// An orthonormal basis of the row space: the `Q` of a QR factorisation of the transpose.
    ///
    /// A row that is new by less than `tolerance` of its length adds nothing to the basis.
    pub(crate) fn row_basis(&self, tolerance: f64) -> Self {
        Self::basis_of(self.rows(), self.width, tolerance)
    }

    /// The same for `rows`, each padded with zeros to `width`. Their `size_hint` must be exact.
    pub(crate) fn basis_of<'a>(rows: impl Iterator<Item = &'a [f64]>, width: usize, tolerance: f64) -> Self {
        let height = rows.size_hint().0;
        let mut basis = Self::with_room(height, width);
        let (mut row, mut projections) = (zeros(width), zeros(height));
        for source in rows {
            let scale = unit_scale(kernels::norms(source).largest);
            row[source.len()..].fill(0.0);
            row.iter_mut().zip(source).for_each(|(entry, source)| *entry = source * scale);
            let original = kernels::dot(&row, &row).sqrt();
            let mut length = original;
            // Gram-Schmidt loses orthogonality under cancellation, and a second pass restores it.
            for _ in 0..2 {
                kernels::row_products(&basis, &row, &mut projections);
                kernels::add_rows(&mut row, -1.0, &projections, &basis);
                length = kernels::dot(&row, &row).sqrt();
                if length > 1e-2 * original {
                    break;
                }
            }
            if length > tolerance * original {
                basis.push_row(&row);
                basis.scale_row(basis.height - 1, length.recip());
            }
        }
        basis
    }
}

/// The power of two that brings `size` into `[1, 2)`, or 1 for a negligible or non-finite size.
/// Scaling by it is exact.
pub(crate) fn unit_scale(size: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    if size > NEGLIGIBLE && size.is_finite() {
        f64::from_bits(size.to_bits() & EXPONENT_BITS).recip()
    } else {
        1.0
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.row(i)[j]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.row_mut(i)[j]
    }
}
