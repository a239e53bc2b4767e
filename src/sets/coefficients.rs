//! The matrix `A` of a set's constraints.
//!
//! A polytope with `m` faces has `A = [H | −D]`, with `D` diagonal: `m²` numbers, nearly all zero. Products,
//! sums and intersections only place such blocks in a larger matrix, so they keep a list of the
//! entries. The zeros are written out only for the simplex and for elimination.

use std::borrow::Cow;
use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

use crate::matrix::Matrix;

/// Dereferences to the full matrix, which a sparse one then keeps. Its own methods avoid that.
#[derive(Clone, Debug)]
pub(super) enum Coefficients {
    Dense(Matrix),
    Sparse(Box<Sparse>),
}

#[derive(Debug)]
pub(super) struct Sparse {
    size: [usize; 2],
    /// The row, the column and the value of each entry that is not zero.
    entries: Vec<(usize, usize, f64)>,
    dense: OnceLock<Matrix>,
}

impl Sparse {
    fn to_dense(&self) -> Matrix {
        let mut matrix = Matrix::zeros(self.size[0], self.size[1]);
        self.entries.iter().for_each(|&(i, j, value)| matrix[(i, j)] = value);
        matrix
    }

    fn paste(&mut self, top: usize, left: usize, block: &Matrix) {
        for (i, row) in block.rows().enumerate() {
            self.paste_row(top + i, left, row);
        }
    }

    fn paste_row(&mut self, i: usize, left: usize, row: &[f64]) {
        let used = row.iter().enumerate().filter(|(_, value)| **value != 0.0);
        self.entries.extend(used.map(|(j, value)| (i, left + j, *value)));
        self.dense.take();
    }
}

impl Clone for Sparse {
    fn clone(&self) -> Self {
        Self { size: self.size, entries: self.entries.clone(), dense: OnceLock::new() }
    }
}

impl Coefficients {
    fn sparse(size: [usize; 2], entries: Vec<(usize, usize, f64)>) -> Self {
        Self::Sparse(Box::new(Sparse { size, entries, dense: OnceLock::new() }))
    }

    /// `[left | D]`, where `D` has the given diagonal.
    pub fn beside_diagonal(left: &Matrix, diagonal: &[f64]) -> Self {
        /// Up to this many rows, the zeros cost less than writing them out again and again.
        const MOST_DENSE_ROWS: usize = 200;
        let entries = diagonal.iter().enumerate().map(|(i, value)| (i, left.width() + i, *value));
        let mut joined = Self::sparse([left.height(), left.width() + diagonal.len()], entries.collect());
        joined.paste(0, 0, left);
        if left.height() <= MOST_DENSE_ROWS { joined.dense().into_owned().into() } else { joined }
    }

    /// `[self, 0; 0, other]`, with zeros below and to the right up to `size`.
    pub fn block_diagonal_within(&self, other: &Self, size: [usize; 2]) -> Self {
        let mut joined = match (self, other) {
            (Self::Dense(_), Self::Dense(_)) => Matrix::zeros(size[0], size[1]).into(),
            _ => Self::sparse(size, Vec::new()),
        };
        for ([top, left], block) in [([0, 0], self), (self.size(), other)] {
            match (&mut joined, block) {
                (Self::Sparse(joined), Self::Sparse(block)) => {
                    joined
                        .entries
                        .extend(block.entries.iter().map(|(i, j, value)| (top + i, left + j, *value)));
                }
                (joined, block) => joined.paste(top, left, block),
            }
        }
        joined
    }

    /// `[self, 0; 0, other]`.
    pub fn block_diagonal(&self, other: &Self) -> Self {
        self.block_diagonal_within(other, [0, 1].map(|i| self.size()[i] + other.size()[i]))
    }

    /// The same rows, with `count` more columns of zeros.
    pub fn padded(&self, count: usize) -> Self {
        self.block_diagonal(&Matrix::zeros(0, count).into())
    }

    /// Writes `block` over zeros, so that its first entry lands at `(top, left)`.
    pub fn paste(&mut self, top: usize, left: usize, block: &Matrix) {
        match self {
            Self::Dense(matrix) => matrix.paste(top, left, block),
            Self::Sparse(sparse) => sparse.paste(top, left, block),
        }
    }

    pub fn push_row(&mut self, row: &[f64]) {
        match self {
            Self::Dense(matrix) => matrix.push_row(row),
            Self::Sparse(sparse) => {
                sparse.paste_row(sparse.size[0], 0, row);
                sparse.size[0] += 1;
            }
        }
    }

    /// The height and the width.
    fn size(&self) -> [usize; 2] {
        match self {
            Self::Dense(matrix) => [matrix.height(), matrix.width()],
            Self::Sparse(sparse) => sparse.size,
        }
    }

    pub fn is_zero_column(&self, column: usize) -> bool {
        match self {
            Self::Dense(matrix) => matrix.column(column).all(|entry| entry == 0.0),
            Self::Sparse(sparse) => sparse.entries.iter().all(|(_, j, _)| *j != column),
        }
    }

    /// The entries in no particular order, perhaps without the zeros.
    pub fn values(&self) -> Cow<'_, [f64]> {
        match self {
            Self::Dense(matrix) => matrix.entries().into(),
            Self::Sparse(sparse) => sparse.entries.iter().map(|(_, _, value)| *value).collect(),
        }
    }

    /// The full matrix, which is not kept.
    pub fn dense(&self) -> Cow<'_, Matrix> {
        match self {
            Self::Dense(matrix) => Cow::Borrowed(matrix),
            Self::Sparse(sparse) => {
                sparse.dense.get().map_or_else(|| Cow::Owned(sparse.to_dense()), Cow::Borrowed)
            }
        }
    }
}

impl From<Matrix> for Coefficients {
    fn from(matrix: Matrix) -> Self {
        Self::Dense(matrix)
    }
}

impl PartialEq for Coefficients {
    fn eq(&self, other: &Self) -> bool {
        self.dense() == other.dense()
    }
}

impl Deref for Coefficients {
    type Target = Matrix;

    #[inline]
    fn deref(&self) -> &Matrix {
        match self {
            Self::Dense(matrix) => matrix,
            Self::Sparse(sparse) => sparse.dense.get_or_init(|| sparse.to_dense()),
        }
    }
}

impl DerefMut for Coefficients {
    #[inline]
    fn deref_mut(&mut self) -> &mut Matrix {
        if let Self::Sparse(sparse) = self {
            *self = sparse.dense.take().unwrap_or_else(|| sparse.to_dense()).into();
        }
        let Self::Dense(matrix) = self else { unreachable!("it was just made dense") };
        matrix
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::Interval;
    use crate::sets::ConstrainedZonotope;
    use crate::sets::reduction::Reduction;

    #[test]
    fn a_polytope_with_many_faces_stays_sparse_and_gives_what_the_full_matrix_gives() {
        const FACES: usize = 300;
        let angle = |i: usize| std::f64::consts::TAU * (i as f64 + 0.5) / FACES as f64;
        let normals = Matrix::from_fn(FACES, 2, |i, j| [angle(i).cos(), angle(i).sin()][j]);
        let sparse = ConstrainedZonotope::from_halfspaces(&normals, &[1.0; FACES]).unwrap();
        let dense = ConstrainedZonotope { a: sparse.a.dense().into_owned().into(), ..sparse.clone() };
        let band = ConstrainedZonotope::from_box(&[Interval::new(0.2, 0.5)]);
        let [sparse, dense] = [sparse, dense].map(|disc| {
            let cut = disc.intersection(&Matrix::from_rows(&[[1.0, 1.0]]).unwrap(), &band).unwrap();
            let moved = cut.widened(&[0.1, 0.0]).confined(&[(1, Interval::new(-0.3, 0.4))]);
            band.cartesian_product(&moved.plus(&disc))
        });
        assert!(sparse.contains(&[0.3, 0.1, 0.1]).unwrap() && !sparse.has_overflowed());
        assert_eq!(sparse.interval_hull(), dense.interval_hull());
        assert!(matches!(&sparse.a, Coefficients::Sparse(a) if a.dense.get().is_none()));
        assert!(sparse.a.values().len() < 7 * FACES);
        assert_eq!(sparse.constraints(), dense.constraints());
        assert_eq!(sparse.reduced(Reduction::new(20, 5)), dense.reduced(Reduction::new(20, 5)));
    }
}
