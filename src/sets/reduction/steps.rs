//! What a reduction gives up, step by step, in terms of the set that it starts from.

use super::Reduction;
use super::constraints::{CANCELLED, MOST_RANKED_SINGLY};
use crate::matrix::kernels::{add_scaled, norms};
use crate::matrix::{Echelon, Matrix};
use crate::sets::ConstrainedZonotope;

/// One step of a reduction. Rows and columns are numbered as in the unreduced set.
#[derive(Clone, Debug)]
pub struct ReductionStep {
    pub constraint: Option<usize>,
    /// The generator that the constraint was solved for, or else those that were merged into others.
    pub generators: Vec<usize>,
    pub after: ConstrainedZonotope,
}

impl ConstrainedZonotope {
    /// The steps of [`reduced_in_halves`](Self::reduced_in_halves), unless there are too many to list.
    pub(crate) fn reduction_steps(&self, limits: Reduction) -> Option<Vec<ReductionStep>> {
        if self.constraint_count() > limits.constraints.saturating_add(MOST_RANKED_SINGLY) {
            return None;
        }
        let (mut rows, repeated) = RemainingRows::of(self);
        let mut steps: Vec<ReductionStep> = repeated
            .into_iter()
            .map(|row| ReductionStep { constraint: Some(row), generators: Vec::new(), after: self.clone() })
            .collect();
        let mut columns: Vec<usize> = (0..self.generator_count()).collect();
        let observe = |set: &Self, column: Option<usize>| {
            let generator = column.map(|column| columns.remove(column));
            let mut after = set.clone();
            add_scaled(&mut after.center, 1.0, &self.center);
            steps.push(ReductionStep {
                constraint: rows.take(generator),
                generators: generator.into_iter().collect(),
                after,
            });
        };
        let eliminated = self
            .clone()
            .changed_about_origin(|set| set.without_surplus_constraints(limits.constraints, None, observe));
        let generators: Vec<usize> =
            eliminated.merged_columns(limits).into_iter().filter_map(|j| columns.get(j).copied()).collect();
        if !generators.is_empty() {
            steps.push(ReductionStep {
                constraint: None,
                generators,
                after: eliminated.with_generators_at_most(limits),
            });
        }
        Some(steps)
    }

    /// The columns of the lifted zonotope that a generator reduction neither keeps nor stretches.
    fn merged_columns(&self, limits: Reduction) -> Vec<usize> {
        let mut used = self.clone();
        used.drop_zero_generators();
        let lifted = used.generators.above(&used.a);
        let limit = limits.generators.max(lifted.height());
        let reduced = if lifted.width() > limit { limits.method.reduce(&lifted, limit) } else { lifted };
        let (before, mut survivors) =
            (self.generators.above(&self.a).transposed(), reduced.transposed().to_rows());
        let mut gone: Vec<usize> = (0..before.height()).collect();
        // Of several parallel columns, the longest is the one that was stretched.
        gone.sort_by(|&a, &b| norms(before.row(b)).sum.total_cmp(&norms(before.row(a)).sum));
        for is_same in [<[f64]>::eq, is_parallel] {
            gone.retain(|&j| {
                let survivor = survivors.iter().position(|survivor| is_same(survivor, before.row(j)));
                survivor.map(|survivor| survivors.swap_remove(survivor)).is_none()
            });
        }
        gone.sort_unstable();
        gone
    }
}

fn is_parallel(a: &[f64], b: &[f64]) -> bool {
    /// Stretching a column rounds each entry, and so does the comparison.
    const ROUNDING: f64 = 64.0 * f64::EPSILON;
    let factor = norms(a).largest / norms(b).largest;
    let is_multiple =
        |factor: f64| a.iter().zip(b).all(|(a, b)| (a - factor * b).abs() <= ROUNDING * a.abs());
    is_multiple(factor) || is_multiple(-factor)
}

/// The constraints that have not gone yet, with their numbers.
///
/// The reduction solves a mixture of rows. Solving any one row that holds the weight gives the same
/// set, so a step names the row as it was written in which that weight counts most.
struct RemainingRows(Vec<(usize, Vec<f64>)>);

impl RemainingRows {
    /// The independent rows of a set, and the numbers of the rows that only repeat those.
    fn of(set: &ConstrainedZonotope) -> (Self, Vec<usize>) {
        let mut echelon: Matrix = set.a.dense().into_owned();
        let pivots = Echelon::reduce(&mut echelon, &mut set.b.clone(), CANCELLED).pivots;
        let (open, repeated): (Vec<usize>, _) = (0..pivots.len()).partition(|&row| pivots[row].is_some());
        (Self(open.into_iter().map(|row| (row, set.a.row(row).to_vec())).collect()), repeated)
    }

    /// Takes the row to solve for the weight of `column`, and substitutes it in the others.
    fn take(&mut self, column: Option<usize>) -> Option<usize> {
        let share = |i: &usize| column.map_or(0.0, |j| self.0[*i].1[j].abs() / norms(&self.0[*i].1).sum);
        let best = (0..self.0.len()).rev().max_by(|a, b| share(a).total_cmp(&share(b)))?;
        let (number, solved) = self.0.remove(best);
        if let Some(j) = column.filter(|&j| solved[j] != 0.0) {
            for (_, row) in &mut self.0 {
                let factor = -row[j] / solved[j];
                add_scaled(row, factor, &solved);
            }
        }
        Some(number)
    }
}

#[cfg(test)]
mod tests {
    use rand_chacha::ChaCha8Rng;
    use rand_chacha::rand_core::{RngCore, SeedableRng};

    use super::*;
    use crate::interval::Interval;
    use crate::sets::reduction::ReductionMethod;

    fn area(set: &ConstrainedZonotope) -> f64 {
        set.outline(0, 1).unwrap().area()
    }

    fn cut(set: &ConstrainedZonotope, normal: [f64; 2], reach: f64) -> ConstrainedZonotope {
        let band = ConstrainedZonotope::from_box(&[Interval::new(-reach, reach)]);
        set.intersection(&Matrix::from_rows(&[normal]).unwrap(), &band).unwrap()
    }

    #[test]
    fn a_step_costs_what_forgetting_the_bound_on_its_weight_costs() {
        let square = ConstrainedZonotope::from_box(&[Interval::new(-1.0, 1.0); 2]);
        for reaches in [[1.9, 1.0], [1.0, 1.9], [1.2, 1.3]] {
            let set = cut(&cut(&square, [1.0, 1.0], reaches[0]), [1.0, -1.0], reaches[1]);
            let steps = set.reduction_steps(Reduction::new(10, 1)).unwrap();
            let [ReductionStep { constraint: Some(row), generators, after }] = &steps[..] else {
                panic!("one constraint should go, but the steps are {steps:?}")
            };
            let (column, mut freed) = (generators[0], set.clone());
            for matrix in [&mut freed.generators, &mut *freed.a] {
                (0..matrix.height()).for_each(|i| matrix[(i, column)] *= 100.0);
            }
            assert!(generators.len() == 1 && set.a[(*row, column)] != 0.0);
            assert!(area(after) > area(&set) && (area(after) - area(&freed)).abs() < 1e-6);
        }
    }

    #[test]
    fn the_steps_grow_to_the_reduced_set_and_account_for_all_that_went() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut draw = || f64::from(random.next_u32()) / f64::from(u32::MAX) * 2.0 - 1.0;
        for method in ReductionMethod::ALL.into_iter().cycle().take(40) {
            let zonotope =
                ConstrainedZonotope::unconstrained(vec![0.1, -0.1], Matrix::from_fn(2, 7, |_, _| draw()));
            let set = (0..4).fold(zonotope, |set, _| cut(&set, [draw(), draw()], 1.0));
            let limits = Reduction { method, ..Reduction::new(5, 1) };
            let (steps, [_, reduced]) =
                (set.reduction_steps(limits).unwrap(), set.clone().reduced_in_halves(limits, None));
            assert_eq!(steps.last().unwrap().after, reduced);
            let areas: Vec<f64> =
                std::iter::once(&set).chain(steps.iter().map(|step| &step.after)).map(area).collect();
            assert!(areas.windows(2).all(|pair| pair[0] <= pair[1] + 1e-9));
            let rows: std::collections::BTreeSet<usize> =
                steps.iter().filter_map(|step| step.constraint).collect();
            let columns: std::collections::BTreeSet<&usize> =
                steps.iter().flat_map(|step| &step.generators).collect();
            assert_eq!(rows.len(), 3);
            // The methods that box generators make new ones, so more than the difference may go.
            assert!(columns.len() == 6 || (method != ReductionMethod::Scott && columns.len() > 6));
        }
    }
}
