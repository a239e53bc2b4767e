//! One frame's data, and the set operations that several methods apply to it.

use super::stop::{Inconsistency, Miss, Stop};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{Equations, Expansion, Linearization, System, Undefined};
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::Reduction;

/// The values that equations know in frame `k`: the inputs, then `k`.
pub fn known_values(inputs: &[f64], k: usize) -> Vec<f64> {
    [inputs, &[k as f64]].concat()
}

/// Everything that a method may use to compute a frame.
pub struct Step<'a> {
    pub system: &'a System,
    pub limits: Reduction,
    /// The known values of the previous frame, if there is one.
    pub before: Option<Vec<f64>>,
    pub now: Vec<f64>,
    pub readings: Vec<Option<f64>>,
    /// An extra relative margin for rounding, on a second try.
    pub forgiveness: f64,
}

/// What the readings say about a set: `image` must lie in `allowed`.
pub struct Observation {
    /// The outputs that were read, which are the rows of the rest.
    pub outputs: Vec<usize>,
    pub jacobian: Matrix,
    pub anchor: Vec<f64>,
    /// `H(Z − γ)`.
    pub image: ConstrainedZonotope,
    pub allowed: ConstrainedZonotope,
}

impl Step<'_> {
    pub fn undefined_state(&self, Undefined { equation, cause }: Undefined) -> Stop {
        Stop::Diverged(format!("the equation of {} {cause}", self.system.names.variables[equation]))
    }

    pub fn undefined_output(&self, Undefined { equation, cause }: Undefined) -> Stop {
        Stop::Diverged(format!("the equation of {} {cause}", self.system.names.outputs[equation]))
    }

    /// The joint prediction `[H; E]·Z ⊕ spread`, in which the parameters stay as they are.
    pub fn predict(
        &self,
        next: &Equations,
        set: &ConstrainedZonotope,
        expansion: impl FnOnce() -> Expansion,
        known: &[f64],
    ) -> Result<ConstrainedZonotope, Stop> {
        let states: Vec<usize> = (0..self.system.names.state_count).collect();
        let Linearization { image, spread, .. } =
            next.linearize(&states, set, expansion, known).map_err(|fault| self.undefined_state(fault))?;
        let parameters = states.len()..set.dimension();
        let center = [image.center(), &set.center()[parameters.clone()]].concat();
        let generators = image.generators().above(&set.generators().select_rows(parameters.clone()));
        let padding = ConstrainedZonotope::point(vec![0.0; parameters.len()]);
        Ok(set.with_image(center, generators).plus(&spread.cartesian_product(&padding)))
    }

    /// Linearises the outputs that were read over `set`, whose hull only nonlinear ones ask for.
    pub fn observe(
        &self,
        output: &Equations,
        set: &ConstrainedZonotope,
        hull: impl FnOnce() -> Vec<Interval>,
    ) -> Result<Observation, Stop> {
        let outputs: Vec<usize> = (0..self.readings.len()).filter(|&i| self.readings[i].is_some()).collect();
        let Linearization { jacobian, anchor, image, spread } = output
            .linearize(&outputs, set, || Expansion::of_box(&hull()), &self.now)
            .map_err(|fault| self.undefined_output(fault))?;

        let readings: Vec<f64> = self.readings.iter().flatten().copied().collect();
        let (reach, noise) = (image.generators().row_sums(), spread.generators().row_sums());
        let margins: Vec<f64> = (0..outputs.len())
            .map(|i| {
                let terms: f64 = jacobian.row(i).iter().zip(&anchor).map(|(h, z)| (h * z).abs()).sum();
                // An outlier of any size must not widen its own margin beyond use.
                let size = readings[i].abs().min(1e150) + terms + 4.0 * (reach[i] + noise[i]);
                (f64::EPSILON + self.forgiveness) * size
            })
            .collect();
        let center = readings.iter().zip(spread.center()).map(|(y, offset)| y - offset).collect();
        let negated =
            Matrix::from_fn(outputs.len(), spread.generator_count(), |i, j| -spread.generators()[(i, j)]);
        let allowed = spread.with_image(center, negated).widened(&margins);
        Ok(Observation { outputs, jacobian, anchor, image, allowed })
    }

    /// The exact update of a constrained zonotope. It may be empty.
    pub fn intersect(
        &self,
        set: &ConstrainedZonotope,
        hull: impl FnOnce() -> Vec<Interval>,
    ) -> Result<ConstrainedZonotope, Stop> {
        if self.readings.iter().all(Option::is_none) {
            return Ok(set.clone());
        }
        let observation = self.observe(&self.system.output, set, hull)?;
        Ok(set.where_image_in(&observation.image, &observation.allowed))
    }

    /// Whether to go on with an updated set. The first try wants a clear point in it, and the
    /// second refuses only what is certainly empty.
    pub fn accepts(&self, updated: &ConstrainedZonotope) -> bool {
        if self.forgiveness == 0.0 { updated.solver().is_inhabited() } else { !updated.is_empty() }
    }

    /// Finds the readings that `predicted` cannot explain: those that miss on their own, or else
    /// the first that conflicts with the ones before it.
    pub fn diagnose(&self, predicted: &ConstrainedZonotope) -> Inconsistency {
        let Equations { function, noise } = &self.system.output;
        let hull = predicted.interval_hull();
        let plain_ranges = function.enclose(&[&hull[..], &noise.hull].concat(), &self.now);
        let (outputs, readings): (Vec<usize>, Vec<f64>) =
            self.readings.iter().enumerate().filter_map(|(i, reading)| Some((i, (*reading)?))).unzip();
        let Ok(linear) =
            self.system.output.linearize(&outputs, predicted, || Expansion::of_box(&hull), &self.now)
        else {
            return Inconsistency { misses: Vec::new() };
        };
        let mut possible = linear.image.plus(&linear.spread);
        let name = |row: usize| self.system.names.outputs[outputs[row]].clone();
        let miss = |possible: &ConstrainedZonotope, row: usize, given: usize| {
            let range = possible.projected([row]).interval_hull()[0];
            let plain = plain_ranges[outputs[row]].as_ref().ok();
            let allowed = plain.and_then(|plain| plain.intersection(range)).unwrap_or(range);
            let (reading, given) = (readings[row], (0..given).map(name).collect());
            (!allowed.contains(reading)).then(|| Miss { output: name(row), reading, allowed, given })
        };

        let mut misses: Vec<Miss> = (0..outputs.len()).filter_map(|row| miss(&possible, row, 0)).collect();
        for row in 1..outputs.len() {
            if !misses.is_empty() {
                break;
            }
            let earlier = ConstrainedZonotope::point(vec![readings[row - 1]]);
            possible = possible.where_image_in(&possible.projected([row - 1]), &earlier);
            misses.extend(miss(&possible, row, row));
        }
        Inconsistency { misses }
    }
}
