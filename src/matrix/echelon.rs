//! Reduced row-echelon form with the pivoting rule of Scott et al. (2016).

use super::kernels::{clear_column, norms, zeros};
use super::{Matrix, NEGLIGIBLE, unit_scale};

/// How the rows of a system were brought to reduced row-echelon form.
pub struct Echelon {
    /// Each row's pivot column, or `None` for a row that depends on the others.
    pub pivots: Vec<Option<usize>>,
    /// The factor by which each dependent row's residual was multiplied.
    pub scales: Vec<f64>,
}

impl Echelon {
    /// Reduces `[a | b]` in place, without reordering. The next row is always the one with the least
    /// `(|a_i|₁ + |b_i|) / |a_i|∞`, and its largest entry is its pivot.
    ///
    /// A row that elimination shrinks below `tolerance` of its size is dependent.
    pub fn reduce(a: &mut Matrix, b: &mut [f64], tolerance: f64) -> Self {
        let scales: Vec<f64> = a.rows().map(|row| unit_scale(norms(row).largest)).collect();
        for (i, &scale) in scales.iter().enumerate() {
            a.scale_row(i, scale);
            b[i] *= scale;
        }
        let dominance = |a: &Matrix, b: &[f64], i: usize| {
            let size = norms(a.row(i));
            let is_usable = size.largest > tolerance.max(NEGLIGIBLE) && size.sum.is_finite();
            is_usable.then(|| ((size.sum + b[i].abs()) / size.largest, size.largest))
        };
        let mut dominances: Vec<_> = (0..a.height()).map(|i| dominance(a, b, i)).collect();
        let mut pivots = vec![None; a.height()];
        let (mut row, mut changed) = (zeros(a.width()), Vec::with_capacity(a.height()));
        while let Some((i, (_, largest))) = (dominances.iter().enumerate())
            .filter_map(|(i, dominance)| Some((i, (*dominance)?)))
            .min_by(|(_, x), (_, y)| x.0.total_cmp(&y.0))
        {
            let column = a.row(i).iter().position(|entry| entry.abs() == largest).unwrap_or(0);
            let pivot = a[(i, column)];
            row.iter_mut().zip(a.row(i)).for_each(|(entry, source)| *entry = source / pivot);
            let value = b[i] / pivot;
            (pivots[i], dominances[i]) = (Some(column), None);

            changed.clear();
            changed.extend((0..a.height()).filter(|&l| dominances[l].is_some() && a[(l, column)] != 0.0));
            a[(i, column)] = 0.0;
            clear_column(a, b, column, &row, value);
            a.row_mut(i).copy_from_slice(&row);
            b[i] = value;
            changed.iter().for_each(|&l| dominances[l] = dominance(a, b, l));
        }
        Self { pivots, scales }
    }
}
