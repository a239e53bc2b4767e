//! Random draws that are the same on every platform and in every release.
//!
//! Only ChaCha's raw output is used, because the distributions of `rand` change between versions.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use serde::{Deserialize, Serialize};

use crate::model::GivenSet;

/// How points of a set are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Noise {
    #[default]
    Uniform,
    /// Vertices of the noise sets only.
    Extreme,
    /// Mostly near the highest vertex, so that errors do not average out.
    Biased,
}

pub struct Random(ChaCha8Rng);

impl Random {
    /// Each purpose has a stream of its own, so a change to one leaves the others' draws alone.
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(key);
        generator.set_stream(stream);
        Self(generator)
    }

    /// Uniform in `[-1, 1)`.
    pub fn signed(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    }

    /// Uniform among `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        (self.0.next_u64() % count as u64) as usize
    }

    pub fn point_of(&mut self, given: &GivenSet, noise: Noise) -> Vec<f64> {
        match noise {
            Noise::Extreme => self.vertex(given),
            Noise::Biased => self.biased_point(given),
            Noise::Uniform if given.set.constraint_count() > 0 => self.inner_point(given),
            Noise::Uniform => {
                let weights: Vec<f64> = (0..given.set.generator_count()).map(|_| self.signed()).collect();
                given.set.point_at(&weights)
            }
        }
    }

    /// The vertex that is furthest in a random direction.
    fn vertex(&mut self, given: &GivenSet) -> Vec<f64> {
        furthest_vertex(given, || self.signed())
    }

    /// A uniform point, which three times in four moves three quarters of the way to the highest vertex.
    fn biased_point(&mut self, given: &GivenSet) -> Vec<f64> {
        let pull = if self.below(4) > 0 { 0.75 } else { 0.0 };
        let point = self.point_of(given, Noise::Uniform).into_iter();
        point.zip(furthest_vertex(given, || 1.0)).map(|(x, highest)| x + pull * (highest - x)).collect()
    }

    /// Uniform by rejection. A set that fills too little of its hull gives a mixture of vertices.
    fn inner_point(&mut self, given: &GivenSet) -> Vec<f64> {
        const TRIES: usize = 32;
        for _ in 0..TRIES {
            let point: Vec<f64> =
                given.hull.iter().map(|side| side.midpoint() + side.radius() * self.signed()).collect();
            if given.set.contains(&point) == Ok(true) {
                return point;
            }
        }
        let mut point = self.vertex(given);
        for mixed in 1..=given.hull.len() {
            let share = (self.signed() + 1.0) / (mixed + 1) as f64;
            point.iter_mut().zip(self.vertex(given)).for_each(|(x, vertex)| *x += share * (vertex - *x));
        }
        point
    }
}

/// The vertex that is furthest in a direction, which `weight` gives side by side in units of the hull.
fn furthest_vertex(GivenSet { set, hull }: &GivenSet, mut weight: impl FnMut() -> f64) -> Vec<f64> {
    let direction: Vec<f64> = hull.iter().map(|side| weight() / side.width().max(1e-200)).collect();
    let mut solver = set.solver();
    set.support_with(&mut solver, &direction);
    // The solver's tolerance may leave the vertex a hair outside.
    set.point_at_optimum(&solver).into_iter().zip(hull).map(|(x, side)| side.clamp(x)).collect()
}
