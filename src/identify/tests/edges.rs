//! Jumps on a fact's bound, overflows, zeros in the data, and facts between the rows.

use super::*;
use crate::testing::random_edge_case;

#[test]
fn random_edge_cases_keep_the_truth_in_a_box() {
    for seed in 0..system_count() / 6 {
        let job = random_edge_case(seed);
        let findings = search(&job, 60);
        let is_covered = findings.boxes.iter().any(|sides| holds(sides, &truth(&job, 0)));
        assert!(is_covered, "seed {seed}: {:?}", findings.notes);
        assert!(findings.notes.iter().all(|note| !note.contains("contradicted")), "seed {seed}");
        let has_zeros = !job.names().inputs.is_empty();
        assert!(!has_zeros || !findings.fits.is_empty(), "seed {seed}: {:?}", findings.notes);
    }
}

#[test]
fn a_negative_base_keeps_its_whole_exponent() {
    let job = simulated(
        r#"parameters: ["n"], inputs: ["u"], outputs: ["y"], model: Equations(output: ["u^n + v1"]),
        parameter_set: Bounds(lower: [1], upper: [3.3]), measurement_noise: Box(center: [0], radius: [0.05]),
        data: Simulated(steps: 3, parameters: [2], inputs: ["3 - 2*k"]),"#,
    );
    assert_eq!(assert_converges(&job, 50).bounds, [Interval::point(2.0)]);
}

/// The swing is read only as it passes through the middle, so the fact alone bounds its speed.
#[test]
fn a_fit_keeps_to_the_facts_between_the_rows() {
    let job = simulated(
        r#"states: ["x", "s"], outputs: ["y"], model: Differential(derivative: ["s", "-x"], output: ["x + v1"]),
        time: Every(3.141592653589793), facts: ["x <= 0.5"], initial_set: Bounds(lower: [0, 0.1], upper: [0, 2]),
        measurement_noise: Box(center: [0], radius: [0.05]), data: Simulated(steps: 2, initial_state: [0, 0.3]),"#,
    );
    let fastest = search(&job, 60).fit_bounds[1].upper();
    assert!((0.48..0.500_001).contains(&fastest), "{fastest}");
}

#[test]
fn a_fact_about_the_frame_holds_at_the_rows_only() {
    let job = simulated(
        r#"states: ["x"], parameters: ["p"], outputs: ["y"], model: Differential(derivative: ["p"], output: ["x + v1"]),
        time: Every(1), facts: ["0 <= x <= k + 0.5"], initial_set: Bounds(lower: [0], upper: [0]),
        parameter_set: Bounds(lower: [0], upper: [1]), measurement_noise: Box(center: [0], radius: [0.3]),
        data: Simulated(steps: 4, parameters: [0.9]),"#,
    );
    assert_converges(&job, 100);
}

#[test]
fn a_fit_that_a_pass_loses_withdraws_the_bounds() {
    let mut search = Search::of_job(simulated(PEAK));
    search.run(Budget::passes(200), |_| ControlFlow::Continue(()));
    let cells = std::mem::take(&mut search.paving.cells);
    let lost: Vec<usize> =
        cells.iter().flat_map(|cell| search.fits.lost_by(&search.setup, cell, None)).collect();
    search.fits.give_up(&search.setup, &lost);
    assert_eq!(search.run(Budget::default(), |_| ControlFlow::Continue(())), SearchStatus::Stopped);
    let findings = search.findings();
    assert!(findings.bounds == search.setup.prior.hull && findings.notes[0].contains("contradicted itself"));
}

#[test]
fn a_bound_that_is_only_the_priors_is_named() {
    let findings = search(&simulated(&PEAK.replace("upper: [100,", "upper: [3.001,")), 2000);
    assert!(findings.notes[0].contains("sets the upper bound of height."), "{:?}", findings.notes);
}
