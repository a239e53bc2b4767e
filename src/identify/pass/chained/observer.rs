//! A zonotope that follows the states through a chain, so that each relaxation has a small region.
//!
//! It learns nothing about the parameters: the chain's linear programs do that, exactly.

use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::lp::chain::Link;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, add_scaled, norms, zeros};
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::condense;

/// In offsets from the chain's origin, the states are `centers + generators · ξ ± margins`. The first
/// weights of `ξ` place the initial states and the parameters in their box.
#[derive(Clone)]
pub struct StateObserver {
    centers: Vec<f64>,
    generators: Matrix,
    margins: Vec<f64>,
    /// Of the first box.
    radii: Vec<f64>,
    /// A bound on the size of each offset.
    pub reach: Vec<f64>,
    image: Vec<f64>,
}

/// What rows that must be zero do to the zonotope.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Nothing,
    Cuts,
    Misses,
}

impl StateObserver {
    pub fn new(states: usize, radii: Vec<f64>) -> Self {
        Self {
            centers: zeros(states),
            generators: Matrix::from_fn(states, radii.len(), |i, j| if i == j { radii[i] } else { 0.0 }),
            margins: zeros(states),
            reach: radii.clone(),
            radii,
            image: Vec::new(),
        }
    }

    /// Drops all that is known of the states, which may have overflowed, before a link gives them anew.
    pub fn forget(&mut self) {
        let states = self.centers.len();
        self.generators = Matrix::zeros(states, self.radii.len());
        [&mut self.centers[..], &mut self.margins, &mut self.reach[..states]]
            .into_iter()
            .for_each(|part| part.fill(0.0));
    }

    fn radius(&self, state: usize) -> f64 {
        (norms(self.generators.row(state)).sum + self.margins[state]) * (1.0 + self.rounding())
    }

    fn rounding(&self) -> f64 {
        (self.generators.width() + 4) as f64 * f64::EPSILON
    }

    /// The range of a state's offset.
    pub fn range(&self, state: usize) -> Interval {
        Interval::point(self.centers[state]).widened(self.radius(state))
    }

    /// The part of a state's radius that does not follow the first box.
    pub fn error(&self, state: usize) -> f64 {
        norms(&self.generators.row(state)[self.radii.len()..]).sum
    }

    /// How a state follows each side of the first box.
    pub fn dependence(&self, state: usize) -> &[f64] {
        &self.generators.row(state)[..self.radii.len()]
    }

    /// The zonotope of the states and the parameters themselves.
    pub fn shape(&self, origin: &[f64]) -> ConstrainedZonotope {
        let (states, width) = (self.centers.len(), self.generators.width());
        let (mut center, mut generators) = (origin.to_vec(), Matrix::zeros(origin.len(), width + states));
        generators.paste(0, 0, &self.generators);
        for (i, center) in center.iter_mut().enumerate() {
            if i < states {
                *center += self.centers[i];
                generators[(i, width + i)] = self.margins[i] + f64::EPSILON * center.abs();
            } else {
                generators[(i, i)] = self.radii[i];
            }
        }
        ConstrainedZonotope::unconstrained(center, generators)
    }

    /// Writes a row's coefficients on the generators into `image`. Returns its value at the centre, and a
    /// bound on what the margins and rounding add.
    fn project(&self, link: &Link, row: usize, image: &mut [f64]) -> (f64, f64) {
        let (slopes, states) = (&link.rows.row(row)[..self.radii.len()], self.centers.len());
        add_rows(image, 1.0, slopes, &self.generators);
        (states..slopes.len()).for_each(|j| image[j] += slopes[j] * self.radii[j]);
        let sum = |values: &[f64], of: fn(f64) -> f64| {
            slopes.iter().zip(values).map(|(slope, x)| of(*slope) * x).sum::<f64>()
        };
        let size = sum(&self.reach, f64::abs) + link.centers[row].abs() + link.own[row];
        (
            link.centers[row] + sum(&self.centers, |slope| slope),
            link.own[row] + sum(&self.margins, f64::abs) + self.rounding() * size,
        )
    }

    /// Gives the states the values of a link's last rows.
    pub fn advance(&mut self, link: &Link) {
        let (states, dimension, old) = (self.centers.len(), self.radii.len(), self.generators.width());
        let shared = link.rows.width() - dimension;
        let (mut generators, mut centers) =
            (Matrix::zeros(states, old + shared + states), Vec::with_capacity(states));
        for i in 0..states {
            let (image, fresh) = generators.row_mut(i).split_at_mut(old);
            let center;
            (center, fresh[shared + i]) = self.project(link, link.constraints + i, image);
            fresh[..shared].copy_from_slice(&link.rows.row(link.constraints + i)[dimension..]);
            centers.push(center);
        }
        if generators.width() > dimension + TUNING.observer_generators[0] * states {
            let part = |first: usize, width: usize| {
                Matrix::from_fn(states, width, |i, j| generators[(i, first + j)])
            };
            generators = part(0, dimension).beside(&condense(
                &part(dimension, generators.width() - dimension),
                TUNING.observer_generators[1] * states,
            ));
        }
        (self.centers, self.generators) = (centers, generators);
        self.margins.fill(0.0);
        self.measure();
    }

    fn measure(&mut self) {
        (0..self.centers.len()).for_each(|i| self.reach[i] = self.centers[i].abs() + self.radius(i));
    }

    /// Narrows the states by the rows of a link, all of which must be zero.
    pub fn cut(&mut self, link: &Link) -> Effect {
        (0..link.constraints).map(|row| self.cut_by(link, row)).max().unwrap_or(Effect::Nothing)
    }

    fn cut_by(&mut self, link: &Link, row: usize) -> Effect {
        let mut image = std::mem::take(&mut self.image);
        image.clear();
        image.resize(self.generators.width(), 0.0);
        let (center, own) = self.project(link, row, &mut image);
        let shared = norms(&link.rows.row(row)[self.radii.len()..]).sum;
        let range = Interval::ZERO.widened(norms(&image).sum * (1.0 + self.rounding()));
        let strip = Interval::point(-center).widened((own + shared) * (1.0 + self.rounding()));
        let effect = match range.intersection(strip) {
            _ if !(range.is_finite() && strip.is_finite()) => Effect::Nothing,
            None => Effect::Misses,
            Some(band) if band == range && shared == 0.0 => Effect::Nothing,
            Some(band) => {
                self.correct(&image, band);
                Effect::Cuts
            }
        };
        self.image = image;
        effect
    }

    /// Uses `image · ξ ∈ band`. Any multiple of that may be taken from a state, and each state takes
    /// the one that leaves it narrowest.
    fn correct(&mut self, image: &[f64], band: Interval) {
        let gains: Vec<f64> =
            self.generators.rows().map(|row| best_gain(row, image, band.radius())).collect();
        if gains.iter().all(|gain| *gain == 0.0) {
            return;
        }
        let size = norms(image).sum + band.magnitude();
        self.generators =
            self.generators.beside(&Matrix::from_fn(gains.len(), 1, |i, _| gains[i] * band.radius()));
        for (i, gain) in gains.into_iter().enumerate().filter(|(_, gain)| *gain != 0.0) {
            add_scaled(&mut self.generators.row_mut(i)[..image.len()], -gain, image);
            self.centers[i] += gain * band.midpoint();
            self.margins[i] += 2.0 * f64::EPSILON * (self.reach[i] + gain.abs() * size);
        }
        self.measure();
    }
}

/// The `g` that minimises `|row − g·image|₁ + |g|·width`, which is a weighted median.
fn best_gain(row: &[f64], image: &[f64], width: f64) -> f64 {
    let pull: f64 = row.iter().zip(image).map(|(x, y)| if *x == 0.0 { 0.0 } else { x.signum() * y }).sum();
    let anchored: f64 = row.iter().zip(image).map(|(x, y)| if *x == 0.0 { y.abs() } else { 0.0 }).sum();
    let mut excess = pull.abs() - anchored - width;
    if excess <= 0.0 {
        return 0.0;
    }
    let is_ahead = |(x, y): &(&f64, &f64)| **x * **y * pull > 0.0;
    let mut ratios: Vec<(f64, f64)> =
        row.iter().zip(image).filter(is_ahead).map(|(x, y)| ((x / y).abs(), y.abs())).collect();
    ratios.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let median = ratios.into_iter().find(|(_, weight)| {
        excess -= 2.0 * weight;
        excess <= 0.0
    });
    median.map(|(ratio, _)| ratio.copysign(pull)).filter(|gain| gain.is_finite()).unwrap_or(0.0)
}
