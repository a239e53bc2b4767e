//! Writes wider or narrower noise bounds into a scenario, in the form that they were given in.

use super::definition::{Definition, Shape};
use crate::matrix::kernels::dot;
use crate::model::{GivenSet, System};
use crate::problem::{Noises, scaling_center};

impl Definition {
    /// This definition, whose compiled form is `system`, with noise sets `factor` times as wide.
    pub fn with_scaled_noise(&self, system: &System, noises: Noises, factor: f64) -> Self {
        let mut scaled = self.clone();
        if noises != Noises::Measurement {
            scaled.process_noise.scale(system.process_noise(), factor);
        }
        if noises != Noises::Process {
            scaled.measurement_noise.scale(&system.output.noise, factor);
        }
        scaled
    }
}

impl Shape {
    /// Scales about a point of the set, so that a larger factor gives a superset.
    fn scale(&mut self, built: &GivenSet, factor: f64) {
        // Twelve digits keep 0.05 × 1.3 from turning up in the editor as 0.06500000000000002.
        let tidy = |value: f64| format!("{value:.11e}").parse().unwrap_or(value);
        let stretch = |value: &mut f64| *value = tidy(*value * factor);
        let push = |value: &mut f64, from: f64| *value = from + tidy((*value - from) * factor);
        match self {
            Self::Box { radius, .. } => radius.iter_mut().for_each(stretch),
            Self::Bounds { lower, upper } => {
                for (lower, upper) in lower.iter_mut().zip(upper) {
                    let middle = lower.midpoint(*upper);
                    push(lower, middle);
                    push(upper, middle);
                }
            }
            Self::Zonotope { generators, .. } => generators.iter_mut().flatten().for_each(stretch),
            Self::Constrained { center, generators, .. } => {
                center.iter_mut().zip(scaling_center(built)).for_each(|(center, from)| push(center, from));
                generators.iter_mut().flatten().for_each(stretch);
            }
            Self::Polytope { a, b } => {
                let from = scaling_center(built);
                b.iter_mut().zip(a).for_each(|(bound, row)| push(bound, dot(row, &from)));
            }
        }
    }
}
