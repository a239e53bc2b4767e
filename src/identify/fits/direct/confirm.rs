//! Shows what a point costs in one group of experiments, by an enclosure from that point.

use crate::flow::ParametricState;
use crate::identify::fits::fit::{FactCheck, Part};
use crate::identify::quantities::Group;
use crate::identify::setup::{Direct, Reading, Setup};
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
    let (mut squares, mut missed, mut adherence) = (Interval::ZERO, Vec::new(), Adherence::Exact);
    for (experiment, scales) in group.experiments.clone().zip(fact_scales) {
        let frames = setup.record().experiments()[experiment].frames.clone();
        state.start(&first, direct.known(frames.start)).ok()?;
        for frame in frames.clone() {
            let (known, mut sides) = (direct.known(frame), state.sides().collect::<Vec<_>>());
            sides[setup.states()..].copy_from_slice(&first[setup.states()..]);
            adherence = adherence.min(system.facts.adherence_on(&sides, known, scales));
            let readings = direct.readings_in(frame..frame + 1);
            if setup.errors().is_least_squares() {
                squares = squares + squares_of(setup, direct, readings, &sides)?;
            } else {
                missed.extend(
                    readings
                        .iter()
                        .filter(|reading| !is_given(setup, direct, reading, &sides))
                        .map(|reading| reading.id),
                );
            }
            if adherence == Adherence::NotShown || missed.len() > setup.errors().spare_readings() {
                return None;
            }
            if frame + 1 < frames.end && setup.states() > 0 {
                let mut check = FactCheck { system, known, scales, adherence };
                state.advance(known, Moment::of(known).span, &mut check).ok()?;
                adherence = check.adherence;
            }
        }
    }
    let cost = squares.upper() + missed.len() as f64;
    cost.is_finite().then_some(Part { cost, factor: 0.0, adherence, missed, candidate: None })
}

/// The sum of squares of some readings of one frame, whose states and parameters lie in `sides`.
fn squares_of(setup: &Setup, direct: &Direct, readings: &[Reading], sides: &[Interval]) -> Option<Interval> {
    let Some(first) = readings.first() else { return Some(Interval::ZERO) };
    let unknowns: Vec<Interval> =
        sides.iter().copied().chain(setup.system.output.noise.hull.iter().map(|_| Interval::ZERO)).collect();
    let ranges =
        direct.bare_residuals.function.enclose(&unknowns, direct.known_with_readings(first.id.frame));
    let (residuals, outputs) = ranges.split_at(ranges.len() / 2);
    readings.iter().try_fold(Interval::ZERO, |sum, reading| {
        if outputs[reading.id.output].as_ref().is_ok_and(|range| reading.observed.encloses(*range)) {
            return Some(sum);
        }
        let range = residuals[reading.id.output].as_ref().ok()?;
        let [lower, upper] = [range.lower(), range.upper()].map(|end| end - reading.free.clamp(end));
        Some(sum + Interval::new(lower, upper).square())
    })
}

/// Whether some noise within its bound gives a reading from every point of `sides`. The output is continuous
/// in its noise wherever it is defined, so it takes every value between those at the two ends.
fn is_given(setup: &Setup, direct: &Direct, reading: &Reading, sides: &[Interval]) -> bool {
    let (output, known) = (&setup.bare_system.output, direct.known(reading.id.frame));
    let mut unknowns = [sides, &output.noise.hull].concat();
    let (position, whole) = (
        sides.len() + direct.residuals.noises[reading.id.output],
        output.noise.hull[direct.residuals.noises[reading.id.output]],
    );
    let ranges = [whole, Interval::point(whole.lower()), Interval::point(whole.upper())].map(|noise| {
        unknowns[position] = noise;
        output.function.enclose(&unknowns, known).swap_remove(reading.id.output).ok()
    });
    let [Some(_), Some(first), Some(last)] = ranges else { return false };
    first.upper().min(last.upper()) <= reading.observed.upper()
        && first.lower().max(last.lower()) >= reading.observed.lower()
}
