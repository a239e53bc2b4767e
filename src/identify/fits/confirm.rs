//! Shows that a candidate does fit, by an enclosure from its start.

use super::candidate::{Candidate, pseudo_inverse, residuals};
use crate::flow::{StepObserver, Tolerances};
use crate::identify::pass::propagator::Propagator;
use crate::identify::setup::Setup;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::norms;
use crate::model::{Adherence, GivenSet, System};

/// How well a candidate is shown to fit.
pub fn confirm(setup: &Setup, candidate: &Candidate) -> Adherence {
    let bare = &setup.bare_system;
    let (choice, scales) = (&candidate.choice, &candidate.fact_scales);
    let start: Vec<Interval> = choice.start.iter().copied().map(Interval::point).collect();
    let mut propagator =
        Propagator::new(bare, &start, Tolerances { most_steps: 20_000, ..Tolerances::THOROUGH });
    let mut adherence = Adherence::Exact;
    for k in 0..setup.frames() {
        let known = setup.known(k);
        let check_of_frame = ReadingCheck { setup, bare, k, sides: &propagator.sides, known: &known };
        adherence = adherence.min(bare.facts.adherence_on(check_of_frame.sides, &known, scales));
        if adherence == Adherence::NotShown || !check_of_frame.is_explained(choice.measurement.row(k)) {
            return Adherence::NotShown;
        }
        if k + 1 < setup.frames() && setup.states() > 0 {
            let noise = &bare.next.noise;
            let pushed = noise.set.point_at(choice.process.row(k));
            let pushed = pushed.into_iter().zip(&noise.hull).map(|(x, side)| side.clamp(x)).collect();
            let mut check = FactCheck { system: bare, known: &known, scales, adherence };
            let is_enclosed = propagator
                .advance(propagator.transition(&GivenSet::point(pushed), &known), &mut check)
                .is_some();
            adherence = if is_enclosed { check.adherence } else { Adherence::NotShown };
        }
    }
    adherence
}

/// Admits only steps over all of which the facts are shown to hold.
struct FactCheck<'a> {
    system: &'a System,
    known: &'a [f64],
    scales: &'a [f64],
    /// The worst of any step so far.
    adherence: Adherence,
}

impl StepObserver for FactCheck<'_> {
    fn admits(&mut self, start: &[Interval], tube: &[Interval], length: f64) -> bool {
        let Some(between_rows) = self.system.path_facts() else { return true };
        let ranges = between_rows.over_step(start, tube, length, self.known);
        let adherence = between_rows.facts.adherence(&ranges, &between_rows.scales(self.scales));
        if adherence != Adherence::NotShown {
            self.adherence = self.adherence.min(adherence);
        }
        adherence != Adherence::NotShown
    }
}

/// One frame, whose states and parameters lie in the small box `sides`.
struct ReadingCheck<'a> {
    setup: &'a Setup,
    bare: &'a System,
    k: usize,
    sides: &'a [Interval],
    known: &'a [f64],
}

impl ReadingCheck<'_> {
    /// Whether, from every point of the box, some noise near `weights` gives exactly the readings.
    ///
    /// With `Y` a right inverse of the Jacobian `J`, the weights `weights + Yτ` hold such a noise if
    /// `τ ↦ τ − miss(τ)` maps a box of `τ` into itself, as in Krawczyk's test.
    fn is_explained(&self, weights: &[f64]) -> bool {
        /// The box of `τ` is this many times the misses, and this share of what the noise can do.
        const ROOM: [f64; 2] = [1.5, 1e-12];
        let at: Vec<Interval> = weights.iter().copied().map(Interval::point).collect();
        let Some(misses) = self.misses(&at) else { return false };
        let middle: Vec<f64> = self.sides.iter().map(|side| side.midpoint()).collect();
        let constraints = self.bare.output.noise.set.constraints().0;
        let jacobian = residuals(self.setup, self.k, &middle, self.known, weights).1.above(constraints);
        let inverse = pseudo_inverse(&jacobian);
        let step = |(miss, row): (&Interval, &[f64])| {
            let reach = ROOM[0] * miss.magnitude() + ROOM[1] * norms(row).sum;
            Interval::new(-reach, reach)
        };
        let steps: Vec<Interval> = misses.iter().zip(jacobian.rows()).map(step).collect();
        let moved: Vec<Interval> = (at.iter().zip(inverse.rows()))
            .map(|(&at, row)| at + Interval::dot(row, steps.iter().copied()))
            .collect();
        let (Some(slopes), Some(everywhere)) = (self.slopes(&moved, &inverse), self.misses(&moved)) else {
            return false;
        };
        let is_contained = |i: usize| {
            let rest =
                (0..steps.len()).map(|j| (Interval::point(f64::from(i == j)) - slopes[i][j]) * steps[j]);
            // A saturated output gives its reading whatever the noise.
            everywhere[i] == Interval::ZERO
                || steps[i].encloses(rest.fold(-misses[i], |sum, term| sum + term))
        };
        moved.iter().all(|weight| Interval::UNIT.encloses(*weight)) && (0..steps.len()).all(is_contained)
    }

    /// The box, and the noise that has these weights.
    fn unknowns(&self, weights: &[Interval]) -> Vec<Interval> {
        let noise = &self.bare.output.noise.set;
        let parts = (noise.center().iter().zip(noise.generators().rows()))
            .map(|(center, row)| Interval::point(*center) + Interval::dot(row, weights.iter().copied()));
        self.sides.iter().copied().chain(parts).collect()
    }

    /// By how much the outputs miss their readings, and then the weights the noise's constraints.
    fn misses(&self, weights: &[Interval]) -> Option<Vec<Interval>> {
        let ranges = self.bare.output.function.enclose(&self.unknowns(weights), self.known);
        let (read, (a, b)) = (self.setup.read(self.k), self.bare.output.noise.set.constraints());
        let outputs = read.map(|(i, reading)| Some(*ranges[i].as_ref().ok()? - Interval::point(reading)));
        let constraints = a
            .rows()
            .zip(b)
            .map(|(row, &b)| Some(Interval::dot(row, weights.iter().copied()) - Interval::point(b)));
        outputs.chain(constraints).collect()
    }

    /// The range of each miss's slope by each `τ`.
    fn slopes(&self, weights: &[Interval], inverse: &Matrix) -> Option<Vec<Vec<Interval>>> {
        let (output, dimension) = (&self.bare.output, self.sides.len());
        let read: Vec<usize> = self.setup.read(self.k).map(|(i, _)| i).collect();
        let by_noise = interval_product(output.noise.set.generators(), inverse);
        let mut slopes = vec![vec![Interval::ZERO; inverse.width()]; read.len()];
        for (i, unknown, range) in output.function.enclose_slopes(&self.unknowns(weights), self.known) {
            if let (Ok(row), Some(noise)) = (read.binary_search(&i), unknown.checked_sub(dimension)) {
                let range = range?;
                slopes[row].iter_mut().zip(&by_noise[noise]).for_each(|(sum, &by)| *sum = *sum + range * by);
            }
        }
        slopes.extend(interval_product(output.noise.set.constraints().0, inverse));
        Some(slopes)
    }
}

fn interval_product(left: &Matrix, right: &Matrix) -> Vec<Vec<Interval>> {
    left.rows()
        .map(|row| {
            (0..right.width()).map(|j| Interval::dot(row, right.column(j).map(Interval::point))).collect()
        })
        .collect()
}
