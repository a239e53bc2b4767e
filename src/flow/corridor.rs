//! Bounds the solutions that are still to reach a box, which keeps a wide set from blowing up between two readings.
//!
//! If `x ∈ D` throughout a stretch of length `h` that starts in `X` and ends in `Y`, then also
//!
//! ```text
//! x ∈ (X + [0, h]·f(D)) ∩ (Y − [0, h]·f(D)),    and at its start    x ∈ Y − h·f(D)
//! ```
//!
//! The first `D` is all of space, where a rate often has a bound on one side: predators cannot die out faster
//! than with no prey at all. That bounds their number, which bounds how fast the prey can fall, and so on.
//! A saturation has a pole somewhere, and so no bound at all. Then the signs of the rates beside `Y` come first: a
//! substrate that is only ever used up cannot have been below its next reading.

use super::tuning::TUNING;
use crate::interval::Interval;
use crate::model::Function;

/// The part of `start` from which the states can be in `target` after `length`, or `None` if there is none.
/// `start` has all the unknowns of the rates, and the time is its last.
pub fn reaching(
    rates: &Function,
    known: &[f64],
    mut start: Vec<Interval>,
    target: &[Interval],
    length: Interval,
) -> Option<Vec<Interval>> {
    corridor(rates, known, &mut start, target, length)?;
    start.truncate(target.len());
    Some(start)
}

/// The box `D` over all the unknowns of the rates. It narrows `start` on the way.
pub(super) fn corridor(
    rates: &Function,
    known: &[f64],
    start: &mut [Interval],
    target: &[Interval],
    length: Interval,
) -> Option<Vec<Interval>> {
    let (lasting, mut corridor) = (length.hull(Interval::ZERO), start.to_vec());
    corridor[..target.len()].fill(Interval::ENTIRE);
    corridor.last_mut().into_iter().for_each(|time| *time = *time + lasting);
    // A solution that slides along a face of the box also has the rates beyond it, so the box cannot be narrowed.
    if rates.has_switches() {
        return Some(corridor);
    }
    let is_unbounded = |sides: &[Interval]| sides.iter().all(|side| *side == Interval::ENTIRE);
    for round in 0..TUNING.corridor_rounds {
        let speeds = rates.enclose_unbounded(&corridor, known);
        if is_unbounded(&speeds) && round > 0 {
            break;
        }
        for (i, (&speed, &target)) in speeds.iter().zip(target).enumerate() {
            if round == 0 && speed == Interval::ENTIRE {
                corridor[i] = within_barriers(rates, known, corridor.clone(), i, target);
            }
            start[i] = start[i].intersection(corridor[i])?.intersection(target - length * speed)?;
            let between = (start[i] + lasting * speed).intersection(target - lasting * speed)?;
            corridor[i] = corridor[i].intersection(between)?;
        }
        if is_unbounded(&corridor[..target.len()]) {
            break;
        }
    }
    Some(corridor)
}

/// The values from which a state can come to `target`, while the other unknowns are in `region`. It cannot cross a
/// thin band beside the target in which all its rates lead away.
fn within_barriers(
    rates: &Function,
    known: &[f64],
    mut region: Vec<Interval>,
    state: usize,
    target: Interval,
) -> Interval {
    /// The width of a band, as a share of the size of its end of the target.
    const THIN: f64 = 1e-9;
    let mut barrier = |end: f64, outward: f64| {
        let beyond = end + outward * (THIN * end.abs() + f64::MIN_POSITIVE);
        region[state] = Interval::new(end, beyond);
        let outward_rate = || Interval::point(outward) * rates.enclose_unbounded(&region, known)[state];
        if beyond.is_finite() && outward_rate().lower() >= 0.0 { beyond } else { outward * f64::INFINITY }
    };
    Interval::new(barrier(target.lower(), -1.0), barrier(target.upper(), 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flow::Integrator;
    use crate::testing::{Random, random_populations, scenario, system_count};

    #[test]
    fn a_start_that_reaches_the_target_is_kept_and_some_others_are_not() {
        let mut narrowed = 0;
        for seed in 0..system_count() {
            let (job, random) = (random_populations(seed).load().unwrap().job, &mut Random::new(seed, 0));
            let (system, known) = (job.system(), job.problem.known(0));
            let point: Vec<f64> = system
                .prior()
                .hull
                .iter()
                .map(|side| side.midpoint() + side.radius() * random.signed())
                .collect();
            let end = Integrator::new(&system.next.function, 1e-12).next_states(system, &point, &[], &known);
            let target: Vec<Interval> = end.iter().map(|x| Interval::point(*x).widened(1e-8)).collect();
            let parameters = point[2..].iter().map(|&value| Interval::point(value));
            let wide = Interval::new(0.0, 100.0);
            let start = [wide; 2].into_iter().chain(parameters).chain([Interval::ZERO]).collect();
            let length = Interval::point(crate::model::Moment::of(&known).span);
            let left = reaching(&system.next.function, &known, start, &target, length).unwrap();
            assert!(left.iter().zip(&point).all(|(side, x)| side.contains(*x)), "seed {seed}: {left:?}");
            narrowed += u64::from(left != [wide; 2]);
        }
        assert!(narrowed > system_count() / 10, "{narrowed}");
    }

    #[test]
    fn a_saturating_state_starts_on_the_side_of_its_target_that_it_moves_away_from() {
        for (sign, expected) in [("-", Interval::new(4.0, 10.0)), ("", Interval::new(0.0, 5.0))] {
            let fields = format!(
                r#"states: ["x"], outputs: ["y"], time: Every(1), data: Simulated(steps: 1),
                model: Differential(derivative: ["{sign}x/(1 + x)"], output: ["x + v1"]),
                initial_set: Bounds(lower: [1], upper: [2]), measurement_noise: Box(center: [0], radius: [1]),"#
            );
            let (job, target) = (scenario(&fields).load().unwrap().job, Interval::new(4.0, 5.0));
            let (rates, known) = (&job.system().next.function, job.problem.known(0));
            let start = vec![Interval::new(0.0, 10.0), Interval::ZERO];
            let left = reaching(rates, &known, start, &[target], Interval::ONE).unwrap()[0];
            assert!(expected.widened(1e-6).encloses(left), "{left:?}");
            for first in (0..=1000).map(|i| 0.01 * f64::from(i)) {
                let last = Integrator::new(rates, 1e-12).next_states(job.system(), &[first], &[], &known)[0];
                assert!(left.contains(first) || !target.contains(last), "{first} is not in {left:?}");
            }
        }
    }
}
