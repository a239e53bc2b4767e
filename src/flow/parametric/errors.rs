//! The errors that the states have gathered, as a zonotope that keeps their directions.
//!
//! In a state's Taylor model its error is `rᵢ·ηᵢ`, where `rᵢ` is the sum of row `i` of the generators `E`. A step
//! gives new models, whose weights on `η` form a matrix `Y` and whose remainders are `e`. Then
//!
//! ```text
//! E ← [ Y·diag(1/r)·E   diag(e) ]
//! ```
//!
//! Boxing the errors in every step instead would make those of a rotation grow without bound.

use crate::flow::interval_matrix::rounding;
use crate::flow::tuning::TUNING;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_scaled, norms};
use crate::model::TaylorModels;
use crate::sets::reduction::condense;

#[derive(Clone)]
pub struct Errors {
    generators: Matrix,
    radii: Vec<f64>,
}

impl Errors {
    pub fn new(states: usize) -> Self {
        Self { generators: Matrix::zeros(states, 0), radii: vec![0.0; states] }
    }

    pub fn generators(&self) -> &Matrix {
        &self.generators
    }

    pub fn radius(&self, state: usize) -> f64 {
        self.radii[state]
    }

    /// Gives each state the model in its row of `results`, and takes that model's errors over. `atoms` are
    /// further generators of errors, which the models leave out.
    pub fn assign(
        &mut self,
        states: &mut TaylorModels,
        results: &TaylorModels,
        row_of: impl Fn(usize) -> usize,
        atoms: Option<&Matrix>,
    ) {
        let (count, added) = (self.radii.len(), atoms.map_or(0, Matrix::width));
        // The errors of a single state have no directions to keep.
        let kept = if count == 1 { 0 } else { self.generators.width() };
        let mut generators = Matrix::zeros(count, kept + added + count);
        for i in 0..count {
            let (row, weights) = (generators.row_mut(i), results.error_weights(row_of(i)));
            for (l, weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
                add_scaled(&mut row[..kept], weight / self.radii[l], self.generators.row(l));
            }
            atoms.into_iter().for_each(|atoms| row[kept..kept + added].copy_from_slice(atoms.row(i)));
            let boxed = norms(weights).sum * if count == 1 { 1.0 } else { rounding(count) };
            row[kept + added + i] = (results.head(row_of(i)).remainder + boxed) * (1.0 + rounding(0));
        }
        let is_crowded = generators.width() > TUNING.most_error_generators * count;
        self.generators =
            if is_crowded { condense(&generators, TUNING.error_directions * count) } else { generators };
        for i in 0..count {
            states.copy_from(i, results, row_of(i));
            let before = states.slack(i);
            self.measure(states, i);
            // Errors that have cancelled are no longer anybody's fault.
            let share = self.radii[i] / before;
            if share < 1.0 {
                states.attribution_mut(i).iter_mut().for_each(|part| *part *= share);
            }
        }
    }

    /// Takes over the remainder of a state whose model has nothing else left.
    pub fn isolate(&mut self, states: &mut TaylorModels, state: usize) {
        let remainder = states.head(state).remainder;
        self.generators.row_mut(state).fill(0.0);
        let own = Matrix::from_fn(self.radii.len(), 1, |i, _| if i == state { remainder } else { 0.0 });
        self.generators = self.generators.beside(&own);
        self.measure(states, state);
    }

    fn measure(&mut self, states: &mut TaylorModels, state: usize) {
        self.radii[state] = norms(self.generators.row(state)).sum * (1.0 + rounding(self.generators.width()));
        states.set_error(state, state, self.radii[state]);
    }
}
