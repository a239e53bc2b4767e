//! Shows that a candidate does fit, by an enclosure from its start.

use super::candidate::{Candidate, Misses, pseudo_inverse};
use crate::flow::Transition;
use crate::identify::fits::fit::FactCheck;
use crate::identify::pass::propagator::Propagator;
use crate::identify::setup::ExperimentView;
use crate::identify::tuning::CONFIRMING;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::norms;
use crate::model::{Adherence, GivenSet, System};

/// How well a candidate is shown to fit.
pub fn confirm(view: &ExperimentView, candidate: &Candidate) -> Adherence {
    let bare = &view.setup.bare_system;
    if bare.is_step_relaxed() {
        return Adherence::NotShown;
    }
    let (choice, scales) = (&candidate.choice, &candidate.fact_scales);
    let start: Vec<Interval> = choice.start.iter().copied().map(Interval::point).collect();
    let mut propagator = Propagator::new(bare, &start, CONFIRMING);
    let (mut adherence, first_known) = (Adherence::Exact, view.known(0));
    if Transition::into_first_frame(bare, &first_known)
        .is_some_and(|start| propagator.advance(start, &mut ()).is_none())
    {
        return Adherence::NotShown;
    }
    for k in 0..view.frame_count() {
        let (known, sides, weights) = (view.known(k), &propagator.sides, choice.measurement.row(k));
        let middle: Vec<f64> = sides.iter().map(|side| side.midpoint()).collect();
        let Misses { targets, slopes, .. } = Misses::new(view, k, &middle, &known, weights);
        adherence = adherence.min(bare.facts.adherence_on(sides, &known, scales));
        if adherence == Adherence::NotShown
            || !(ReadingCheck { bare, targets, sides, known: &known }).is_explained(weights, slopes)
        {
            return Adherence::NotShown;
        }
        if k + 1 < view.frame_count() && view.setup.states() > 0 {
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

/// One frame, whose states and parameters lie in the small box `sides`.
struct ReadingCheck<'a> {
    bare: &'a System,
    /// The outputs that were read, each with a value that agrees with its reading.
    targets: Vec<(usize, f64)>,
    sides: &'a [Interval],
    known: &'a [f64],
}

impl ReadingCheck<'_> {
    /// Whether, from every point of the box, some noise near `weights` gives exactly the targets.
    /// `slopes` are those of the outputs by the weights.
    ///
    /// With `Y` a right inverse of the Jacobian `J`, the weights `weights + Yτ` hold such a noise if
    /// `τ ↦ τ − miss(τ)` maps a box of `τ` into itself, as in Krawczyk's test.
    fn is_explained(&self, weights: &[f64], slopes: Matrix) -> bool {
        /// The box of `τ` is this many times the misses, and this share of what the noise can do.
        const ROOM: [f64; 2] = [1.5, 1e-12];
        let at: Vec<Interval> = weights.iter().copied().map(Interval::point).collect();
        let Some(misses) = self.misses(&at) else { return false };
        let jacobian = slopes.above(self.bare.output.noise.set.constraints().0);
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
        let (read, (a, b)) = (self.targets.iter().copied(), self.bare.output.noise.set.constraints());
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
        let read: Vec<usize> = self.targets.iter().map(|(i, _)| *i).collect();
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
