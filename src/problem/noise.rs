//! The same problem with wider or narrower noise sets.

use std::sync::Arc;

use super::Problem;
use super::random::{Noise, Random};
use crate::interval::Interval;
use crate::model::{GivenSet, System};

/// Which noise bounds to scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Noises {
    #[default]
    Both,
    Process,
    Measurement,
}

impl Problem {
    pub fn with_scaled_noise(&self, noises: Noises, factor: f64) -> Self {
        let mut system = System::clone(&self.system);
        if noises != Noises::Measurement {
            system.set_scaled_process_noise(scaled(self.system.process_noise(), factor), factor);
        }
        if noises != Noises::Process {
            system.output.noise = scaled(&system.output.noise, factor);
        }
        Self { system: Arc::new(system), ..self.clone() }
    }
}

/// `m + factor·(W − m)`, for a point `m` of the set `W`. A larger factor then gives a superset.
fn scaled(noise: &GivenSet, factor: f64) -> GivenSet {
    let (set, about) = (&noise.set, scaling_center(noise));
    let push = |value: f64, from: f64| from + factor * (value - from);
    let center = set.center().iter().zip(&about).map(|(&center, &from)| push(center, from)).collect();
    let side =
        |(side, &from): (&Interval, &f64)| Interval::new(push(side.lower(), from), push(side.upper(), from));
    GivenSet {
        set: set.with_image(center, set.generators().clone().mapped(|entry| factor * entry)),
        hull: noise.hull.iter().zip(&about).map(side).collect(),
    }
}

/// A point well inside a set: its centre or, if it has constraints, the mean of some vertices.
pub fn scaling_center(noise: &GivenSet) -> Vec<f64> {
    const VERTICES: usize = 64;
    if noise.set.constraint_count() == 0 {
        return noise.set.center().to_vec();
    }
    let mut random = Random::new(0, 0);
    let vertices: Vec<Vec<f64>> = (0..VERTICES).map(|_| random.point_of(noise, Noise::Extreme)).collect();
    (0..noise.hull.len())
        .map(|i| vertices.iter().map(|vertex| vertex[i]).sum::<f64>() / VERTICES as f64)
        .collect()
}
