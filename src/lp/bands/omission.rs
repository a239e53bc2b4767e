//! A linear program of which any `q` rows may be omitted.
//!
//! A certificate rests on the few rows whose multipliers are not zero. A point beyond its bound must omit
//! one of them, so the search branches on which is the first. Once it has used up its solves, it omits them
//! all at the price of one, which is the argument from `q + 1` disjoint certificates.

use super::RowKind;
use super::newton::{Maximum, Solver};
use crate::cancel;

struct Branching<'a> {
    objective: &'a [f64],
    enough: f64,
    solves_left: usize,
    /// The rows that the present branch may not omit.
    is_kept: Vec<bool>,
    /// The largest bound of any finished branch.
    bound: f64,
    /// The best point that omits no more rows than are allowed, with its value.
    best: Option<(f64, Vec<f64>)>,
}

impl Solver<'_> {
    /// Maximises `objectiveᵀu` over the points that miss at most `spare` of the omissible rows. A bound
    /// beyond `enough` is of no interest, and is returned as infinite.
    pub fn maximize_omitting(
        &mut self,
        objective: &[f64],
        spare: usize,
        enough: f64,
        most_solves: usize,
    ) -> Maximum {
        let is_kept = self.program.kinds.iter().map(|kind| *kind != RowKind::Omissible).collect();
        let mut branching = Branching {
            objective,
            enough,
            solves_left: most_solves,
            is_kept,
            bound: f64::NEG_INFINITY,
            best: None,
        };
        branching.visit(self, spare, true);
        let value = branching.best.map_or(f64::NEG_INFINITY, |(value, point)| {
            self.point = point;
            value
        });
        Maximum { bound: if branching.bound > enough { f64::INFINITY } else { branching.bound }, value }
    }
}

impl Branching<'_> {
    /// `is_exact` says that the branch has paid for every row that it omits.
    fn visit(&mut self, solver: &mut Solver, spare: usize, is_exact: bool) {
        let Maximum { bound, value } = solver.maximize(self.objective);
        self.solves_left = self.solves_left.saturating_sub(1);
        if is_exact && bound > f64::NEG_INFINITY && self.best.as_ref().is_none_or(|(best, _)| value > *best) {
            self.best = Some((value, solver.point.clone()));
        }
        let mut support: Vec<usize> =
            (0..self.is_kept.len()).filter(|&i| solver.multipliers[i] != 0.0 && !self.is_kept[i]).collect();
        if spare == 0 || support.is_empty() || bound > self.enough {
            self.bound = self.bound.max(bound);
            return;
        }
        if cancel::requested() {
            self.bound = f64::INFINITY;
            return;
        }
        let strain = |i: usize| solver.multipliers[i].abs() / solver.weights[i].sqrt();
        support.sort_by(|&a, &b| strain(b).total_cmp(&strain(a)));
        let mut rest = &support[..];
        while !rest.is_empty() && self.bound <= self.enough {
            let (omitted, later) = rest.split_at(if self.solves_left > 0 { 1 } else { rest.len() });
            let weights: Vec<f64> = omitted.iter().map(|&i| std::mem::take(&mut solver.weights[i])).collect();
            self.visit(solver, spare - 1, is_exact && omitted.len() == 1);
            for (&i, weight) in omitted.iter().zip(weights) {
                (solver.weights[i], self.is_kept[i]) = (weight, true);
            }
            rest = later;
        }
        support.iter().for_each(|&i| self.is_kept[i] = false);
    }
}
