//! Interval matrices in midpoint-radius form: `(A ± R)(B ± S) ⊂ AB ± (|A|·S + R·(|B| + S))`.

use crate::interval::Interval;
use crate::matrix::Matrix;

/// Covers the rounding of a sum of this many products, and of a few operations after it.
pub fn rounding(terms: usize) -> f64 {
    (terms + 4) as f64 * f64::EPSILON
}

/// An upper bound on the product of two matrices without negative entries.
pub fn times_up(left: &Matrix, right: &Matrix) -> Matrix {
    let inflation = 1.0 + rounding(left.width());
    left.times(right).mapped(|entry| entry * inflation)
}

#[derive(Clone, Debug)]
pub struct IntervalMatrix {
    pub middle: Matrix,
    pub radius: Matrix,
}

impl IntervalMatrix {
    pub fn exact(middle: Matrix) -> Self {
        Self { radius: Matrix::zeros(middle.height(), middle.width()), middle }
    }

    pub fn column(entries: &[Interval]) -> Self {
        let part = |of: fn(Interval) -> f64| Matrix::from_fn(entries.len(), 1, |i, _| of(entries[i]));
        Self { middle: part(Interval::midpoint), radius: part(Interval::radius) }
    }

    pub fn entry(&self, i: usize, j: usize) -> Interval {
        Interval::point(self.middle[(i, j)]).widened(self.radius[(i, j)])
    }

    pub fn magnitude(&self) -> Matrix {
        self.middle.clone().zipped(&self.radius, |middle, radius| middle.abs() + radius)
    }

    pub fn times(&self, other: &Self) -> Self {
        let share = rounding(self.middle.width());
        let doubt =
            other.middle.clone().zipped(&other.radius, |middle, radius| share * middle.abs() + radius);
        let first = self.middle.clone().mapped(f64::abs).times(&doubt);
        let radius = first.zipped(&self.radius.times(&other.magnitude()), |a, b| (a + b) * (1.0 + share));
        Self { middle: self.middle.times(&other.middle), radius }
    }

    pub fn plus(self, other: &Self) -> Self {
        let middle = self.middle.zipped(&other.middle, |a, b| a + b);
        let radius = self.radius.zipped(&other.radius, |a, b| a + b);
        Self { radius: radius.zipped(&middle, with_rounding), middle }
    }

    /// The sum with `diagonal` times the identity.
    pub fn shifted(mut self, diagonal: f64) -> Self {
        for i in 0..self.middle.height() {
            self.middle[(i, i)] += diagonal;
            self.radius[(i, i)] = with_rounding(self.radius[(i, i)], self.middle[(i, i)]);
        }
        self
    }

    pub fn hull(&self, other: &Self) -> Self {
        let mut hull = self.clone();
        for (i, j) in (0..self.middle.height()).flat_map(|i| (0..self.middle.width()).map(move |j| (i, j))) {
            let both = self.entry(i, j).hull(other.entry(i, j));
            (hull.middle[(i, j)], hull.radius[(i, j)]) = (both.midpoint(), both.radius());
        }
        hull
    }
}

fn with_rounding(radius: f64, middle: f64) -> f64 {
    radius + f64::EPSILON * (2.0 * radius + middle.abs())
}
