//! Switches a model between matrices and equations.

use super::kind::STEP;
use super::{Group, MATRICES, Unknown};
use crate::model::{Function, Moment};
use crate::scenario::definition::{Definition, Model, Rows, Time};

/// `0.9*x - y + 0.1*p`.
pub fn sum_of_terms<'a>(terms: impl Iterator<Item = (f64, &'a String)>) -> String {
    let mut text = String::new();
    for (weight, name) in terms.filter(|(weight, _)| *weight != 0.0) {
        text += match (text.is_empty(), weight < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &if weight.abs() == 1.0 {
            name.clone()
        } else {
            format!("{}*{name}", super::matrix_text::number_text(weight.abs()))
        };
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

impl Definition {
    /// Writes a linear model out as equations.
    pub fn convert_to_equations(&mut self) {
        self.with_full_matrices(|definition| {
            let names = MATRICES.map(|(_, _, columns)| definition.names_of(columns));
            let Some(matrices) = definition.model.matrices() else { return };
            let [next, output] = [0, 4].map(|first| {
                let row = |block: usize, i: usize| {
                    matrices[block].get(i).into_iter().flatten().copied().zip(&names[block])
                };
                (0..matrices[first].len())
                    .map(|i| sum_of_terms((first..first + 4).flat_map(|block| row(block, i))))
                    .collect()
            });
            definition.model = Model::equations(next, output);
        });
    }

    /// The same scenario with its period in the place of `dt`, if it has one.
    fn with_fixed_step(&self) -> Self {
        let mut fixed = self.clone();
        if let (Some(Time::Every(period)), false) = (&self.time, self.has_name(STEP)) {
            fixed.rename(STEP, &super::matrix_text::number_text(*period));
        }
        fixed
    }

    /// Turns difference equations into matrices, or says why matrices cannot hold them.
    pub(super) fn convert_to_matrices(&mut self) -> Result<(), String> {
        let system = self.with_fixed_step().system().map_err(|_| "Correct the error first.")?;
        if system.initial_map.is_some() {
            return Err("Matrices cannot hold initial values. Give the start as a set instead.".to_owned());
        }
        let bare = Self { model: Model::equations(Vec::new(), Vec::new()), ..self.clone() };
        if let Some(Unknown { name, .. }) = bare.unknown_names().first() {
            return Err(format!(
                "A fact, an input or a derived quantity needs `{name}`, which matrices cannot hold."
            ));
        }
        if !system.is_linear() {
            return Err("These equations are not linear, so matrices cannot hold them.".to_owned());
        }
        let (dimension, inputs) = (self.dimension(), self.inputs.len());
        let blocks = |function: &Function, noise: Group| -> Option<[Rows; 4]> {
            let unknowns = dimension + self.names_of(noise).len();
            // The unknowns, then the inputs, then the moment.
            let length = unknowns + inputs + Moment::NAMES.len();
            let at = |point: &[f64]| function.evaluate(&point[..unknowns], &point[unknowns..]);
            let unit = |j: usize| (0..length).map(|i| f64::from(i == j)).collect::<Vec<f64>>();
            let columns: Vec<Vec<f64>> = (0..unknowns + inputs).map(|j| at(&unit(j))).collect();
            let probe: Vec<f64> = (0..length).map(|i| 1.7 + 0.618 * i as f64).collect();
            let agrees = at(&probe).iter().enumerate().all(|(i, value)| {
                let terms = || columns.iter().zip(&probe).map(|(column, x)| column[i] * x);
                (value - terms().sum::<f64>()).abs() <= 1e-12 * terms().map(f64::abs).sum::<f64>()
            });
            let height = columns[0].len();
            let block = |range: std::ops::Range<usize>| {
                (0..height).map(|i| columns[range.clone()].iter().map(|column| column[i]).collect()).collect()
            };
            let states = self.states.len();
            agrees.then(|| {
                [0..states, unknowns..unknowns + inputs, states..dimension, dimension..unknowns].map(block)
            })
        };
        let both = blocks(&system.next.function, Group::ProcessNoise)
            .zip(blocks(&system.output.function, Group::MeasurementNoise));
        let ([a, b_u, b_p, b_w], [c, d_u, d_p, d_v]) =
            both.ok_or("Matrices cannot hold a constant term, or a term that varies with time or an input.")?;
        self.with_full_matrices(|definition| {
            definition.model = Model::Linear { e: Rows::new(), a, b_u, b_p, b_w, c, d_u, d_p, d_v }
        });
        Ok(())
    }
}
