//! Widens or narrows the noise bounds of a scenario.

use super::definition::{Definition, Noise, Shape};
use super::random::Random;
use crate::matrix::kernels::dot;
use crate::model::{GivenSet, System};

/// Which noise bounds to scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Noises {
    #[default]
    Both,
    Process,
    Measurement,
}

impl Definition {
    /// This definition, whose compiled form is `system`, with noise sets `factor` times as wide.
    pub fn with_scaled_noise(&self, system: &System, noises: Noises, factor: f64) -> Self {
        let mut scaled = self.clone();
        if noises != Noises::Measurement {
            scaled.process_noise.scale(&system.next.noise, factor);
        }
        if noises != Noises::Process {
            scaled.measurement_noise.scale(&system.output.noise, factor);
        }
        scaled
    }
}

/// A point well inside a set: the mean of some vertices.
fn inner_point(set: &GivenSet) -> Vec<f64> {
    const VERTICES: usize = 64;
    let mut random = Random::new(0, 0);
    let vertices: Vec<Vec<f64>> = (0..VERTICES).map(|_| random.point_of(set, Noise::Extreme)).collect();
    (0..set.hull.len())
        .map(|i| vertices.iter().map(|vertex| vertex[i]).sum::<f64>() / VERTICES as f64)
        .collect()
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
                center.iter_mut().zip(inner_point(built)).for_each(|(center, from)| push(center, from));
                generators.iter_mut().flatten().for_each(stretch);
            }
            Self::Polytope { a, b } => {
                let from = inner_point(built);
                b.iter_mut().zip(a).for_each(|(bound, row)| push(bound, dot(row, &from)));
            }
        }
    }
}
