//! Where the states can be part-way through a frame, as a function of where they started.

use super::interval_matrix::rounding;
use super::tuning::TUNING;
use super::tuning::Tolerances;
use crate::interval::Interval;
use crate::lp::Solver;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, add_scaled, dot, norms, zeros};
use crate::model::{Region, Relaxation};
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::condense;

/// `x ∈ centers + map · (z₀ − anchor) ⊕ errors`, where `z₀` holds the first states and the parameters.
pub struct ReachableSet {
    anchor: Vec<f64>,
    radii: Vec<f64>,
    centers: Vec<f64>,
    map: Matrix,
    errors: Matrix,
    attribution: Matrix,
    /// A zonotope around `z₀ − anchor`.
    start: ConstrainedZonotope,
    /// The set of `z₀ − anchor` with its solver, if it has constraints.
    constrained: Option<(ConstrainedZonotope, Solver)>,
    tolerances: Tolerances,
    /// A box around the states and the parameters.
    pub sides: Vec<Interval>,
}

impl ReachableSet {
    pub fn new(states: usize, region: Region, tolerances: Tolerances) -> Self {
        let dimension = region.sides.len();
        let anchor: Vec<f64> = region.sides.iter().map(|side| side.midpoint()).collect();
        let radii: Vec<f64> = region.sides.iter().map(|side| side.radius()).collect();
        let set = region.shape.map(|set| {
            let offsets = set.center().iter().zip(&anchor).map(|(center, anchor)| center - anchor).collect();
            set.with_image(offsets, set.generators().select_rows(0..dimension))
        });
        let is_snug = |set: &&ConstrainedZonotope| {
            set.generators()
                .rows()
                .zip(&radii)
                .all(|(row, radius)| norms(row).sum <= TUNING.loose_shape * radius)
        };
        let of_box = || ConstrainedZonotope::point(zeros(dimension)).widened(&radii);
        Self {
            start: set.as_ref().filter(is_snug).map_or_else(of_box, ConstrainedZonotope::relaxed),
            constrained: set.filter(|set| set.constraint_count() > 0).map(|set| (set.clone(), set.solver())),
            centers: anchor[..states].to_vec(),
            map: Matrix::from_fn(states, dimension, |i, j| f64::from(i == j)),
            errors: Matrix::zeros(states, 0),
            attribution: Matrix::zeros(if tolerances.attributes_errors { states } else { 0 }, dimension),
            sides: region.sides.to_vec(),
            anchor,
            radii,
            tolerances,
        }
    }

    /// The size of the largest state at the start of the frame.
    pub fn first_size(&self) -> f64 {
        (0..self.centers.len()).map(|i| self.anchor[i].abs() + self.radii[i]).fold(0.0, f64::max)
    }

    /// A zonotope around the states and the parameters.
    pub fn shape(&self) -> ConstrainedZonotope {
        let (states, dimension) = (self.centers.len(), self.anchor.len());
        let (given, own) = (self.start.generator_count(), self.errors.width());
        let mut generators = Matrix::zeros(dimension, given + own + dimension);
        let mut center = Vec::with_capacity(dimension);
        let reach = self.start.generators().row_sums();
        for i in 0..dimension {
            let row = generators.row_mut(i);
            let (origin, shift, size) = if i < states {
                add_rows(&mut row[..given], 1.0, self.map.row(i), self.start.generators());
                row[given..given + own].copy_from_slice(self.errors.row(i));
                let (shift, size) = weighted(self.map.row(i), self.start.center(), &reach);
                (self.centers[i], shift, size)
            } else {
                row[..given].copy_from_slice(self.start.generators().row(i));
                (self.anchor[i], self.start.center()[i], self.start.center()[i].abs())
            };
            row[given + own + i] = rounding(dimension) * size + f64::EPSILON * origin.abs();
            center.push(origin + shift);
        }
        ConstrainedZonotope::unconstrained(center, generators)
    }

    /// Moves on by one step `x⁺ ∈ c + F·(z − z̄) ⊕ atoms`, so `map ← F·map` and `errors ← F·errors ⊕ atoms`.
    /// Its unknowns lie in `unknowns`.
    pub fn advance(&mut self, step: &Relaxation, unknowns: &[Interval]) {
        let (states, dimension) = (self.centers.len(), self.anchor.len());
        let origin = |j: usize| if j < states { self.centers[j] } else { self.anchor[j] };
        let offsets: Vec<f64> = (0..dimension).map(|j| origin(j) - step.anchor[j]).collect();
        let reach: Vec<f64> =
            (0..dimension).map(|j| if j < states { self.rough_radius(j) } else { self.radii[j] }).collect();
        let (old, atoms) = (self.errors.width(), step.rows.width() - step.anchor.len());
        let (mut map, mut errors) =
            (Matrix::zeros(states, dimension), Matrix::zeros(states, old + atoms + states));
        for i in 0..states {
            let (slopes, others) = step.slopes(i).split_at(dimension);
            map.row_mut(i)[states..].copy_from_slice(&slopes[states..]);
            add_rows(map.row_mut(i), 1.0, slopes, &self.map);
            add_rows(&mut errors.row_mut(i)[..old], 1.0, slopes, &self.errors);
            errors.row_mut(i)[old..old + atoms].copy_from_slice(step.atoms(i));

            let (shift, size) = weighted(slopes, &offsets, &reach);
            let others: f64 = others
                .iter()
                .zip(&unknowns[dimension..])
                .map(|(slope, side)| slope.abs() * side.radius())
                .sum();
            let slack = (step.slacks[i] + others) * (1.0 + rounding(unknowns.len()));
            errors[(i, old + atoms + i)] =
                slack + rounding(dimension) * size + f64::EPSILON * step.centers[i].abs();
            self.centers[i] = step.centers[i] + shift;
        }
        if self.tolerances.attributes_errors {
            self.attribution = self.attribution_after(step);
        }
        (self.map, self.errors) = (map, errors);
        if self.errors.width() > 3 * (self.tolerances.directions + 1) * states {
            self.errors = condense(&self.errors, self.tolerances.directions * states);
        }
        for i in 0..states {
            self.sides[i] = self.range(i).narrowed(step.ranges[i]);
        }
    }

    /// The attribution so far as the step carries it on, and the step's own, traced back to the start.
    fn attribution_after(&self, step: &Relaxation) -> Matrix {
        let states = self.centers.len();
        let mut attribution = Matrix::zeros(states, self.anchor.len());
        for (i, own) in step.attribution.rows().enumerate() {
            let row = attribution.row_mut(i);
            row[states..].copy_from_slice(&own[states..self.anchor.len()]);
            for (l, own) in own[..states].iter().enumerate() {
                add_scaled(row, step.slopes(i)[l].abs(), self.attribution.row(l));
                let parts =
                    || self.map.row(l).iter().zip(&self.radii).map(|(slope, radius)| slope.abs() * radius);
                let scale = Some(own / parts().sum::<f64>()).filter(|scale| scale.is_finite()).unwrap_or(0.0);
                row.iter_mut().zip(parts()).for_each(|(attribution, part)| *attribution += scale * part);
            }
        }
        attribution
    }

    /// How far a state can be from its centre, for any `z₀` in the first box.
    fn rough_radius(&self, state: usize) -> f64 {
        let linear: f64 =
            self.map.row(state).iter().zip(&self.radii).map(|(slope, radius)| slope.abs() * radius).sum();
        (linear + norms(self.errors.row(state)).sum)
            * (1.0 + rounding(self.errors.width() + self.radii.len()))
    }

    fn range(&mut self, state: usize) -> Interval {
        let rough = Interval::point(self.centers[state]).widened(self.rough_radius(state));
        let (set, solver) = match &mut self.constrained {
            Some((set, solver)) => (&*set, Some(solver)),
            None => (&self.start, None),
        };
        let mut objective = zeros(set.generator_count());
        add_rows(&mut objective, 1.0, self.map.row(state), set.generators());
        let linear = solver
            .map_or_else(|| Interval::ZERO.widened(norms(&objective).sum), |solver| solver.range(&objective));
        let (shift, size) = weighted(self.map.row(state), set.center(), &set.generators().row_sums());
        let error = norms(self.errors.row(state)).sum;
        let margin =
            error + rounding(self.errors.width() + objective.len() + self.radii.len()) * (size + error);
        rough.narrowed(
            (linear + Interval::point(shift)).widened(margin) + Interval::point(self.centers[state]),
        )
    }

    /// Replaces by its side each state whose errors alone are wider than that.
    ///
    /// Another state that shares those errors sheds them too, as `xⱼ = (xⱼ − K·xᵢ) + K·xᵢ` for any gain `K`.
    /// While a solution slides along a switch, that tells the others how much of each branch it has taken.
    pub fn box_dominated_states(&mut self) {
        let states = self.centers.len();
        for i in 0..states {
            let (middle, radius) = (self.sides[i].midpoint(), self.sides[i].radius());
            if norms(self.errors.row(i)).sum <= 1.5 * radius {
                continue;
            }
            let (errors, map) = (self.errors.row(i).to_vec(), self.map.row(i).to_vec());
            let size = self.centers[i].abs() + self.rough_radius(i) + self.sides[i].magnitude();
            let mut added = Matrix::zeros(states, 1 + states);
            for j in (0..states).filter(|&j| j != i) {
                let gain = dot(self.errors.row(j), &errors) / dot(&errors, &errors);
                let left: f64 = self
                    .errors
                    .row(j)
                    .iter()
                    .zip(&errors)
                    .map(|(own, other)| (own - gain * other).abs())
                    .sum();
                if left + gain.abs() * radius < norms(self.errors.row(j)).sum {
                    added[(j, 0)] = gain * radius;
                    added[(j, 1 + j)] =
                        rounding(2) * (gain.abs() * size + self.centers[j].abs() + self.rough_radius(j));
                    add_scaled(self.errors.row_mut(j), -gain, &errors);
                    add_scaled(self.map.row_mut(j), -gain, &map);
                    self.centers[j] += gain * (middle - self.centers[i]);
                }
            }
            self.map.scale_row(i, 0.0);
            self.errors.scale_row(i, 0.0);
            added[(i, 0)] = radius;
            (self.centers[i], self.errors) = (middle, self.errors.beside(&added));
            for j in (0..states).filter(|&j| added[(j, 1 + j)] > 0.0) {
                self.sides[j] = self.sides[j].narrowed(self.range(j));
            }
        }
    }

    pub fn into_relaxation(self) -> Relaxation {
        let states = self.centers.len();
        let directions = self.tolerances.final_directions * states;
        let errors = if self.errors.width() > directions + states {
            condense(&self.errors, directions)
        } else {
            self.errors
        };
        Relaxation {
            rows: self.map.beside(&errors),
            anchor: self.anchor,
            centers: self.centers,
            slacks: zeros(states),
            ranges: self.sides[..states].to_vec(),
            is_constraint: false,
            attribution: self.attribution,
        }
    }
}

/// `weights · offsets`, and the size of `weights · (offsets ± reach)`, to which rounding is proportional.
fn weighted(weights: &[f64], offsets: &[f64], reach: &[f64]) -> (f64, f64) {
    (weights.iter().zip(offsets).zip(reach)).fold((0.0, 0.0), |(shift, size), ((weight, offset), reach)| {
        (shift + weight * offset, size + weight.abs() * (offset.abs() + reach))
    })
}
