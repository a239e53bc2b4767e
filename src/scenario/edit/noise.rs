//! The noise as its owner thinks of it: a bound on each output, in that output's units.

use super::names::mentions_name;
use super::{Group, ShapeKind};
use crate::scenario::definition::{Definition, Model, Shape};
use crate::text::{listed, range, short};

impl Definition {
    pub fn remove_process_noise(&mut self) {
        (0..self.process_noise.dimension()).rev().for_each(|i| self.remove(Group::ProcessNoise, i));
    }

    /// The output that a measurement noise is simply added to, so that its bound is in that output's units.
    pub fn output_of_noise(&self, noise: usize) -> Option<&String> {
        let name = format!("v{}", noise + 1);
        let is_added = |source: &String| {
            let rest =
                source.trim_end().strip_suffix(&name).and_then(|rest| rest.trim_end().strip_suffix('+'));
            rest.is_some_and(|rest| {
                !rest.trim_end().ends_with(['*', '/', '^']) && !mentions_name(rest, &name)
            })
        };
        match &self.model {
            Model::Linear { d_v, .. } => self.outputs.get(noise).filter(|_| d_v.is_empty()),
            model => self.outputs.get(model.formulas().output.iter().position(is_added)?),
        }
    }

    /// What each measurement noise is called: by its output where it is in that one's units, or else `v1`.
    pub fn noise_labels(&self) -> Vec<String> {
        let names = self.names_of(Group::MeasurementNoise).into_iter().enumerate();
        names.map(|(i, name)| self.output_of_noise(i).cloned().unwrap_or(name)).collect()
    }

    /// The bound on each measurement noise, such as `±0.5`.
    pub fn noise_bounds(&self) -> Vec<String> {
        let noise = &self.measurement_noise;
        let Shape::Bounds { lower, upper } = noise.converted(ShapeKind::Bounds, noise.dimension()) else {
            return Vec::new();
        };
        let bound = |(lower, upper): (f64, f64)| match lower == -upper {
            true => format!("±{}", short(upper)),
            false => range(lower, upper),
        };
        lower.into_iter().zip(upper).map(bound).collect()
    }

    /// Such as `y1 within ±0.5 and y2 within ±2`.
    pub fn noise_in_words(&self) -> String {
        const MOST_NAMED: usize = 3;
        let (labels, bounds) = (self.noise_labels(), self.noise_bounds());
        let named = labels.iter().zip(bounds).map(|(label, bound)| format!("{label} within {bound}"));
        let rest = (labels.len() > MOST_NAMED).then(|| "the others in proportion".to_owned());
        listed(named.take(MOST_NAMED).chain(rest))
    }
}
