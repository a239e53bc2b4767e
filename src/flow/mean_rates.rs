//! Narrows the parameters by the mean rate between two rows, without following any solution.
//!
//! A state that goes from `x₀` to `x₁` in the time `h` has the mean rate `m = (x₁ − x₀)/h`. Even with the state
//! itself held between those two ends,
//!
//! ```text
//! min f ≤ m ≤ max f
//! ```
//!
//! If every rate there were slower, the state would not get across in time. If every one were faster, it would
//! overshoot, and could not come back. That holds however stiff the equation is, across a switch, and beside a
//! pole such as that of a time constant from zero.

use super::corridor::corridor;
use crate::interval::Interval;
use crate::model::{Moment, System};

/// The part of `parameters` with which the states of a row, in `from`, can be in `to` at the next. `None` if
/// there is none. `known` is that of the first of the two rows.
pub fn contract_by_mean_rates(
    system: &System,
    known: &[f64],
    [from, to]: [&[Interval]; 2],
    parameters: &[Interval],
) -> Option<Vec<Interval>> {
    let (rates, layout, Moment { time, span, .. }) =
        (&*system.next.function, system.layout(), Moment::of(known));
    let mut start = [from, parameters].concat();
    if let Some(jump) = system.jump() {
        start.splice(layout.states(), jump.enclose_unbounded(&start, known));
    }
    start.extend(system.next.noise.hull.iter().chain([&Interval::point(time)]));
    let length = Interval::point(span);
    let mut region = corridor(rates, known, &mut start, to, length)?;
    for state in layout.states() {
        let mean = (to[state] - start[state]).checked_div(length).filter(|mean| mean.is_finite());
        let Some(mean) = mean else { continue };
        // The rates just beyond the ends decide whether the state can come back.
        let between = start[state].hull(to[state]).loosened(f64::EPSILON).widened(f64::MIN_POSITIVE);
        let (whole, mut targets) = (std::mem::replace(&mut region[state], between), vec![None; to.len()]);
        for demand in [mean + Interval::NON_NEGATIVE, mean - Interval::NON_NEGATIVE] {
            targets[state] = Some(demand);
            let left = rates.contract(&region, known, &targets)?;
            region[layout.parameters()].copy_from_slice(&left[layout.parameters()]);
        }
        region[state] = whole;
    }
    Some(region[layout.parameters()].to_vec())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_edge_case, random_flow, random_populations, system_count};

    /// The flows have kinks and process noise, and the edge cases slide along a jump.
    #[test]
    fn the_true_parameters_pass_between_the_true_states_and_some_others_do_not() {
        let mut narrowed = 0;
        for seed in 0..system_count() / 3 {
            let loaded = [random_flow, random_populations].map(|scenario| scenario(seed).load().unwrap().job);
            for job in loaded.into_iter().chain([random_edge_case(3 * seed)]) {
                let (system, layout) = (job.system().trimming(), job.system().layout());
                let truth = |k: usize, j: usize| job.record().truth(k, j).unwrap();
                let wide = vec![Interval::new(0.0, 100.0); layout.parameters().len()];
                for k in 1..job.record().frames() {
                    let [from, to] = [k - 1, k].map(|k| {
                        Vec::from_iter(layout.states().map(|j| Interval::point(truth(k, j)).widened(1e-7)))
                    });
                    let left =
                        contract_by_mean_rates(&system, &job.problem.known(k - 1), [&from, &to], &wide)
                            .unwrap();
                    let is_kept = layout.parameters().zip(&left).all(|(j, side)| side.contains(truth(k, j)));
                    assert!(is_kept, "seed {seed}, frame {k}: {left:?}");
                    narrowed += u64::from(left != wide);
                }
            }
        }
        assert!(narrowed > system_count(), "{narrowed}");
    }
}
