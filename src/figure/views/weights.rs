//! One choice of the weights `ξ`, which is one point `c + Gξ`, and how it moves within `Aξ = b`.

use crate::lp::Solver;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, add_scaled, dot};
use crate::sets::ConstrainedZonotope;

/// A smaller miss of a constraint is rounding.
const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Weights {
    pub values: Vec<f64>,
    /// Whether a weight moves alone, so that the constraints can be broken.
    pub are_free: bool,
}

impl Weights {
    /// Weights well within the constraints of `set`.
    pub fn within(set: &ConstrainedZonotope) -> Self {
        let mut weights = Self::default();
        weights.fit(set);
        weights
    }

    /// Gives `set` as many weights as it has generators. Unless they are free, they meet its constraints.
    pub fn fit(&mut self, set: &ConstrainedZonotope) {
        self.values.resize(set.generator_count(), 0.0);
        if !self.are_free && self.miss(set).is_some() {
            self.values = inner_weights(set);
        }
    }

    /// The first constraint that the weights miss, and by how much.
    pub fn miss(&self, set: &ConstrainedZonotope) -> Option<(usize, f64)> {
        let (a, b) = set.constraints();
        let misses = a.rows().zip(b).map(|(row, b)| (dot(row, &self.values) - b).abs());
        misses.enumerate().find(|(_, miss)| *miss > TOLERANCE)
    }

    /// The point `c + Gξ`.
    pub fn point(&self, set: &ConstrainedZonotope) -> Vec<f64> {
        let mut point = set.generators().apply(&self.values);
        add_scaled(&mut point, 1.0, set.center());
        point
    }

    /// Moves weight `j` towards `target`. Unless the weights are free, the others follow as little as the
    /// constraints need, and it stops where they can follow no further.
    ///
    /// This is gradient projection. The direction is the unit vector of `j`, less its part along the rows of
    /// `A` and along each weight that has reached ±1 on the way.
    pub fn slide(&mut self, set: &ConstrainedZonotope, j: usize, target: f64) {
        let (unit, mut held) = (Matrix::identity(self.values.len()), set.constraints().0.clone());
        if self.are_free {
            held.truncate(0);
        }
        for _ in 0..self.values.len() {
            let (basis, mut step) = (held.row_basis(TOLERANCE), unit.row(j).to_vec());
            add_rows(&mut step, -1.0, &basis.apply(unit.row(j)), &basis);
            if step[j] < TOLERANCE {
                return;
            }
            let factor = (target - self.values[j]) / step[j];
            step.iter_mut().for_each(|change| *change *= factor);
            let moving = step.iter().enumerate().filter(|(_, change)| change.abs() > TOLERANCE * TOLERANCE);
            let shares = moving.map(|(i, change)| (i, (change.signum() - self.values[i]) / change));
            let stop = shares.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, share)| *share < 1.0);
            add_scaled(&mut self.values, stop.map_or(1.0, |(_, share)| share), &step);
            self.values.iter_mut().for_each(|weight| *weight = weight.clamp(-1.0, 1.0));
            let Some((at_bound, _)) = stop else { return };
            held.push_row(unit.row(at_bound));
        }
    }
}

/// Weights well within the constraints: the mean of those that take each weight to each of its ends.
fn inner_weights(set: &ConstrainedZonotope) -> Vec<f64> {
    let (count, (a, b)) = (set.generator_count(), set.constraints());
    let (mut solver, mut mean) = (Solver::new(a, b), vec![0.0; count]);
    for direction in Matrix::identity(count).rows() {
        solver.range_observing(direction, |solver| {
            add_scaled(&mut mean, 0.5 / count as f64, &solver.optimum())
        });
    }
    mean
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::random::Random;

    #[test]
    fn tied_weights_keep_to_the_cube_and_the_constraints_however_they_are_slid() {
        for seed in 0..200 {
            let mut random = Random::new(seed, 0);
            let (count, rows) = (3 + seed as usize % 6, 1 + seed as usize % 2);
            let a = Matrix::from_fn(rows, count, |_, _| random.signed());
            let b = a.apply(&(0..count).map(|_| 0.9 * random.signed()).collect::<Vec<_>>());
            let set = ConstrainedZonotope::new(vec![0.0; 2], Matrix::zeros(2, count), a, b).unwrap();
            let mut weights = Weights::within(&set);
            for slide in 0..30 {
                let (j, target) = (slide % count, random.signed());
                let distance = (weights.values[j] - target).abs();
                weights.slide(&set, j, target);
                assert!((weights.values[j] - target).abs() <= distance + 1e-12, "seed {seed}");
                assert_eq!(weights.miss(&set), None, "seed {seed}");
                assert!(weights.values.iter().all(|weight| weight.abs() <= 1.0), "seed {seed}");
            }
        }
    }
}
