//! Shows what a point costs in one group of experiments, by an enclosure from that point.

use crate::flow::ParametricState;
use crate::identify::fits::fit::{FactCheck, Part};
use crate::identify::quantities::Group;
use crate::identify::setup::{Direct, Reading, ReadingId, Setup};
use crate::identify::tuning::CONFIRMING;
use crate::interval::Interval;
use crate::model::{Adherence, Basis, Moment};

/// `start` has a value for each side of the group's box, and `fact_scales` has those of each experiment.
/// `None` if there is no enclosure, or a fact is not shown.
pub fn confirm(
    setup: &Setup,
    direct: &Direct,
    group: &Group,
    start: &[f64],
    fact_scales: &[Vec<f64>],
) -> Option<Part> {
    let (system, start) = (&setup.bare_system, &start[..setup.dimension()]);
    if !setup.prior.is_box() && setup.prior.set.contains(start) != Ok(true) {
        return None;
    }
    let first: Vec<Interval> = start.iter().copied().map(Interval::point).collect();
    let mut state =
        ParametricState::new(&direct.bare_dynamics, &first, Basis::new(0, setup.states(), false), CONFIRMING);
    let (mut tally, mut adherence) =
        (Tally { setup, direct, squares: Interval::ZERO, missed: Vec::new(), blur: 0.0 }, Adherence::Exact);
    for (experiment, scales) in group.experiments.clone().zip(fact_scales) {
        let frames = setup.record().experiments()[experiment].frames.clone();
        state.start(&first, direct.known(frames.start)).ok()?;
        for frame in frames.clone() {
            let (known, mut sides) = (direct.known(frame), state.sides().collect::<Vec<_>>());
            sides[setup.states()..].copy_from_slice(&first[setup.states()..]);
            adherence = adherence.min(system.facts.adherence_on(&sides, known, scales));
            tally.add(frame, sides)?;
            if adherence == Adherence::NotShown || tally.missed.len() > setup.errors().spare_readings() {
                return None;
            }
            if frame + 1 < frames.end && setup.states() > 0 {
                let mut check = FactCheck { system, known, scales, adherence };
                state.advance(known, Moment::of(known).span, &mut check).ok()?;
                adherence = check.adherence;
            }
        }
    }
    let Tally { squares, missed, blur, .. } = tally;
    let cost = squares.upper() + missed.len() as f64;
    cost.is_finite().then_some(Part {
        cost,
        factor: 0.0,
        blur: blur + squares.width(),
        adherence,
        missed,
        candidate: None,
    })
}

/// What the readings so far cost.
struct Tally<'a> {
    setup: &'a Setup,
    direct: &'a Direct,
    squares: Interval,
    missed: Vec<ReadingId>,
    /// The width of the least exact residual, if the errors are bounded.
    blur: f64,
}

impl Tally<'_> {
    /// Takes in a frame whose states and parameters lie in `sides`. `None` if a square has no bound.
    fn add(&mut self, frame: usize, mut sides: Vec<Interval>) -> Option<()> {
        let (readings, noise) =
            (self.direct.readings_in(frame..frame + 1), &self.setup.system.output.noise.hull);
        if readings.is_empty() {
            return Some(());
        }
        sides.extend(noise.iter().map(|side| Interval::point(side.midpoint())));
        let ranges =
            self.direct.bare_residuals.function.enclose(&sides, self.direct.known_with_readings(frame));
        let (residuals, outputs) = ranges.split_at(ranges.len() / 2);
        for reading in readings {
            if outputs[reading.id.output].as_ref().is_ok_and(|range| reading.observed.encloses(*range)) {
                continue;
            }
            let excess = residuals[reading.id.output].as_ref().ok().map(|range| {
                let [lower, upper] = [range.lower(), range.upper()].map(|end| end - reading.free.clamp(end));
                Interval::new(lower, upper)
            });
            if self.setup.errors().is_least_squares() {
                self.squares = self.squares + excess?.square();
            } else if self.is_given(reading, sides.clone()) {
                self.blur = self.blur.max(excess.map_or(0.0, Interval::width));
            } else {
                self.missed.push(reading.id);
            }
        }
        Some(())
    }

    /// Whether some noise within its bound gives a reading from every point of `unknowns`. The output is
    /// continuous in its noise wherever it is defined, so it takes every value between those at the two ends.
    fn is_given(&self, reading: &Reading, mut unknowns: Vec<Interval>) -> bool {
        let (output, number) =
            (&self.setup.bare_system.output, self.direct.residuals.noises[reading.id.output]);
        let whole = output.noise.hull[number];
        let ranges = [whole, Interval::point(whole.lower()), Interval::point(whole.upper())].map(|noise| {
            unknowns[self.setup.dimension() + number] = noise;
            output
                .function
                .enclose(&unknowns, self.direct.known(reading.id.frame))
                .swap_remove(reading.id.output)
                .ok()
        });
        let [Some(_), Some(first), Some(last)] = ranges else { return false };
        first.upper().min(last.upper()) <= reading.observed.upper()
            && first.lower().max(last.lower()) >= reading.observed.lower()
    }
}
