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
    for _ in 0..TUNING.corridor_rounds {
        let speeds = rates.enclose_unbounded(&corridor, known);
        if speeds.iter().all(|speed| *speed == Interval::ENTIRE) {
            break;
        }
        for (i, (&speed, &target)) in speeds.iter().zip(target).enumerate() {
            start[i] = start[i].intersection(target - length * speed)?;
            corridor[i] = (start[i] + lasting * speed).intersection(target - lasting * speed)?;
        }
    }
    Some(corridor)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flow::Integrator;
    use crate::testing::{Random, random_populations, system_count};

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
}
