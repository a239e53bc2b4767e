//! Quadratic polynomials whose coefficients are known within intervals.

use std::ops::{Index, IndexMut};

use crate::interval::Interval;
use crate::matrix::Matrix;

/// `yᵀAy` with `y = (x, 1)`, for some symmetric `A` within the entries. The last row of `A` holds half of each
/// slope, and then the constant.
#[derive(Clone, Debug)]
pub struct Quadratic {
    variables: usize,
    /// The lower triangle, row by row.
    entries: Vec<Interval>,
}

/// What stands for one variable: `offset + scale·x[variable]`, or the offset alone.
#[derive(Clone, Copy)]
pub struct Substitute {
    pub offset: Interval,
    pub scale: f64,
    pub variable: Option<usize>,
}

fn place(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

impl Index<(usize, usize)> for Quadratic {
    type Output = Interval;

    fn index(&self, (i, j): (usize, usize)) -> &Interval {
        &self.entries[place(i, j)]
    }
}

impl IndexMut<(usize, usize)> for Quadratic {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut Interval {
        &mut self.entries[place(i, j)]
    }
}

impl Quadratic {
    pub fn zero(variables: usize) -> Self {
        Self { variables, entries: vec![Interval::ZERO; place(variables, variables) + 1] }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    pub fn constant(&self) -> Interval {
        self[(self.variables, self.variables)]
    }

    /// Adds `factor·yᵢ·yⱼ`, where the last `y` is 1.
    pub fn add_term(&mut self, i: usize, j: usize, factor: Interval) {
        self[(i, j)] = self[(i, j)] + if i == j { factor } else { factor * Interval::point(0.5) };
    }

    pub fn add_constant(&mut self, constant: Interval) {
        self.add_term(self.variables, self.variables, constant);
    }

    /// Adds `sign·other`, with something else in the place of each of its variables.
    pub fn add_substituted(&mut self, sign: f64, other: &Self, substitute: impl Fn(usize) -> Substitute) {
        let last = self.variables;
        let terms = |i: usize| {
            let one = Substitute { offset: Interval::ONE, scale: 0.0, variable: None };
            let Substitute { offset, scale, variable } =
                if i < other.variables { substitute(i) } else { one };
            let terms = [variable.map(|j| (j, Interval::point(scale))), Some((last, offset))];
            terms.into_iter().flatten().filter(|(_, factor)| *factor != Interval::ZERO)
        };
        for (i, j) in pairs(other.variables + 1).filter(|&pair| other[pair] != Interval::ZERO) {
            let entry = other[(i, j)] * Interval::point(if i == j { sign } else { 2.0 * sign });
            for (k, left) in terms(i) {
                terms(j).for_each(|(l, right)| self.add_term(k, l, entry * left * right));
            }
        }
    }

    /// One of the polynomials, without its constant. A coefficient that has no bound becomes zero.
    pub fn shape(mut self) -> Self {
        for entry in &mut self.entries {
            *entry = Interval::point(if entry.is_finite() { entry.midpoint() } else { 0.0 });
        }
        *self.entries.last_mut().expect("there is a constant") = Interval::ZERO;
        self
    }

    /// Takes out the linear terms, as far as numbers can, and returns their slopes.
    pub fn take_slopes(&mut self) -> Vec<f64> {
        let last = self.variables;
        let take = |i: usize| {
            let slope =
                Some(2.0 * self[(last, i)].midpoint()).filter(|slope| slope.is_finite()).unwrap_or(0.0);
            self.add_term(last, i, Interval::point(-slope));
            slope
        };
        (0..last).map(take).collect()
    }

    /// Takes out the square `(lᵀy)²` that holds all the terms in `xᵢ`, as one step of Cholesky's method. What is
    /// left is the least value over `xᵢ`. Returns `l`, unless the polynomial is not convex in `xᵢ`.
    pub fn take_square(&mut self, i: usize) -> Option<Vec<f64>> {
        let root = self[(i, i)].lower().sqrt();
        let factors: Vec<f64> = (0..=self.variables).map(|j| self[(i, j)].midpoint() / root).collect();
        if !factors.iter().all(|factor| (factor * factor).is_finite()) {
            return None;
        }
        for (j, k) in pairs(factors.len()) {
            self[(j, k)] = self[(j, k)] - Interval::point(factors[j]) * Interval::point(factors[k]);
        }
        Some(factors)
    }

    /// Takes out as much as can be written as `‖Rx‖²`, and returns `R`. The linear terms must be out already.
    pub fn take_squares(&mut self) -> Matrix {
        let (count, mut rows) = (self.variables, Matrix::with_room(self.variables, self.variables));
        let mut left: Vec<usize> = (0..count).collect();
        loop {
            left.sort_by(|&a, &b| self[(a, a)].lower().total_cmp(&self[(b, b)].lower()));
            // In a convex form, no entry is larger than the largest on the diagonal.
            let pivot = left
                .pop()
                .filter(|&i| left.iter().all(|&j| self[(i, j)].magnitude() <= self[(i, i)].lower()));
            let Some(factors) = pivot.and_then(|i| self.take_square(i)) else { return rows };
            // The factor of the constant is a mere rounding error, but the rows cannot hold it.
            for (j, &factor) in factors.iter().enumerate() {
                let entry = &mut self[(count, j)];
                *entry = *entry + Interval::point(factors[count]) * Interval::point(factor);
            }
            rows.push_row(&factors[..count]);
        }
    }

    /// Bounds over a box, as `Σ xᵢ·(Aᵢᵢxᵢ + 2·Σ Aᵢⱼyⱼ)`. A product of two variables goes with one that keeps
    /// its sign, if there is one, so that a steep slope in it can outweigh them all.
    pub fn range(&self, side: impl Fn(usize) -> Interval) -> Interval {
        let (last, two) = (self.variables, Interval::point(2.0));
        let order = |i: usize| (side(i).surrounds(Interval::ZERO), i);
        let of_variable = |i: usize| {
            let later = (0..last).filter(|&j| order(j) > order(i));
            let slope = two * later.fold(self[(last, i)], |sum, j| sum + self[(i, j)] * side(j));
            let (x, curvature) = (side(i), self[(i, i)]);
            (x * (slope + curvature * x)).narrowed(x * slope + curvature * x.square())
        };
        (0..last).fold(self.constant(), |sum, i| sum + of_variable(i))
    }

    /// Bounds over `[−1, 1]ᵈ`.
    pub fn unit_range(&self) -> Interval {
        self.range(|_| Interval::UNIT)
    }

    /// About the mean over `[−1, 1]ᵈ`.
    pub fn unit_mean(&self) -> f64 {
        (0..self.variables).map(|i| self[(i, i)].lower() / 3.0).sum::<f64>() + self.constant().lower()
    }
}

/// The places of a lower triangle.
pub fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::kernels::dot;
    use crate::testing::{Random, vector};

    fn value(form: &Quadratic, point: &[f64]) -> Interval {
        form.range(|i| Interval::point(point[i]))
    }

    fn random_form(random: &mut Random, variables: usize, ridge: f64) -> Quadratic {
        let mut form = Quadratic::zero(variables);
        for (i, j) in pairs(variables + 1) {
            form.add_term(i, j, Interval::point(random.signed() + if i == j { ridge } else { 0.0 }));
        }
        form
    }

    fn assert_close(a: Interval, b: Interval) {
        assert!(a.hull(b).width() < 1e-9, "{a:?} is not {b:?}");
    }

    #[test]
    fn the_range_holds_every_value_in_the_box() {
        let random = &mut Random::new(0, 0);
        for variables in (0..200).map(|i| i % 5) {
            let (form, point) = (random_form(random, variables, 0.0), vector(random, variables));
            let sides: Vec<_> = point.iter().map(|&x| Interval::new(x, x + 2.0 * random.signed())).collect();
            let y = [&point[..], &[1.0]].concat();
            let terms = (0..y.len()).flat_map(|i| (0..y.len()).map(move |j| (i, j)));
            let exact: f64 = terms.map(|(i, j)| form[(i, j)].midpoint() * y[i] * y[j]).sum();
            assert!(form.range(|i| sides[i]).widened(1e-12).contains(exact));
            assert_close(value(&form, &point), Interval::point(exact));
        }
    }

    #[test]
    fn a_substitution_keeps_the_values() {
        let random = &mut Random::new(1, 0);
        for _ in 0..100 {
            let (inner, point) = (random_form(random, 3, 0.0), vector(random, 2));
            let substitutes = [Some(1), None, Some(random.below(2))].map(|variable| Substitute {
                offset: Interval::point(random.signed()),
                scale: random.signed(),
                variable,
            });
            let mut outer = Quadratic::zero(2);
            outer.add_substituted(-1.0, &inner, |i| substitutes[i]);
            let there =
                substitutes.map(|x| x.offset.midpoint() + x.variable.map_or(0.0, |j| x.scale * point[j]));
            assert_close(value(&outer, &point), -value(&inner, &there));
        }
    }

    #[test]
    fn what_is_taken_out_adds_up_to_the_whole_and_leaves_nothing_of_a_convex_form() {
        let random = &mut Random::new(2, 0);
        for ridge in (0..200).map(|i| [0.0, 4.0][i % 2]) {
            let (form, point) = (random_form(random, 4, ridge), vector(random, 4));
            let mut rest = form.clone();
            let (slopes, rows) = (rest.take_slopes(), rest.take_squares().apply(&point));
            let taken = Interval::point(dot(&slopes, &point) + dot(&rows, &rows));
            assert_close(value(&rest, &point) + taken, value(&form, &point));
            assert!(ridge == 0.0 || rest.unit_range().width() < 1e-9, "{rest:?}");
        }
    }
}
