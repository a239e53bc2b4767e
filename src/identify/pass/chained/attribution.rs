//! Traces the relaxations' errors back to the sides of the first box, to choose which to split.
//!
//! This is only advice, so nothing here is rounded with care.

use super::observer::StateObserver;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_scaled, norms};
use crate::model::Relaxation;

/// Each matrix has a row for each state, and a column for each side of the first box.
pub struct ErrorAttribution {
    /// How much each side has blurred the readings.
    pub total: Vec<f64>,
    /// The error that each side has caused in each state.
    errors: Matrix,
    /// The share of each state's width that each side has caused, before a reading cut it.
    widths: Matrix,
    /// After a stall, the states no longer come from the first box.
    has_stalled: bool,
}

/// `target += row / size`, if that is finite.
fn add_share(target: &mut [f64], row: &[f64], size: f64) {
    if size.is_normal() {
        add_scaled(target, size.recip(), row);
    }
}

impl ErrorAttribution {
    pub fn new(states: usize, dimension: usize) -> Self {
        let widths = Matrix::from_fn(states, dimension, |i, j| f64::from(i == j));
        Self {
            total: vec![0.0; dimension],
            errors: Matrix::zeros(states, dimension),
            widths,
            has_stalled: false,
        }
    }

    /// For each row of a relaxation, the error that each side has caused in it.
    fn of(&self, relaxation: &Relaxation, observer: &StateObserver) -> Matrix {
        let states = self.errors.height();
        let mut attribution = Matrix::zeros(relaxation.ranges.len(), self.total.len());
        for (i, own) in relaxation.attribution.rows().enumerate().filter(|_| !self.has_stalled) {
            let row = attribution.row_mut(i);
            add_scaled(&mut row[states..], 1.0, &own[states..]);
            for (l, (errors, widths)) in self.errors.rows().zip(self.widths.rows()).enumerate() {
                // A reading takes errors away again.
                let left = (observer.error(l) / norms(errors).sum).min(1.0);
                add_scaled(row, left * relaxation.slopes(i)[l].abs(), errors);
                add_scaled(row, own[l], widths);
            }
        }
        attribution
    }

    /// Takes in a move, before the observer does.
    pub fn moved(&mut self, motion: &Relaxation, observer: &StateObserver) {
        self.errors = self.of(motion, observer);
    }

    /// Notes what the states' widths come from, once the observer has moved.
    pub fn trace_widths(&mut self, observer: &StateObserver) {
        for (i, errors) in self.errors.rows().enumerate() {
            let (direct, widths) = (observer.dependence(i), self.widths.row_mut(i));
            let size = norms(direct).sum + observer.error(i).max(norms(errors).sum);
            for ((share, direct), error) in widths.iter_mut().zip(direct).zip(errors) {
                *share = if size.is_normal() { (direct.abs() + error) / size } else { 0.0 };
            }
        }
    }

    /// Takes in the relaxation of some outputs, whose noise lies in the box `noise`.
    pub fn read(&mut self, outputs: &Relaxation, noise: &[Interval], observer: &StateObserver) {
        for (i, attribution) in self.of(outputs, observer).rows().enumerate() {
            let noises = outputs.slopes(i)[attribution.len()..].iter().zip(noise);
            let blur =
                noises.map(|(slope, side)| slope.abs() * side.radius()).sum::<f64>() + norms(attribution).sum;
            add_share(&mut self.total, attribution, blur);
        }
    }

    /// Takes in how far a differential equation got. What made it stall counts for more than all else.
    pub fn stalled(&mut self, so_far: &Relaxation, observer: &StateObserver) {
        const WEIGHT: f64 = 4.0;
        let mut shares = vec![0.0; self.total.len()];
        for (attribution, side) in self.of(so_far, observer).rows().zip(&so_far.ranges) {
            add_share(&mut shares, attribution, side.magnitude());
        }
        let weight = WEIGHT * norms(&self.total).sum.max(1.0);
        add_share(&mut self.total, &shares, norms(&shares).sum / weight);
        self.has_stalled = true;
    }
}
