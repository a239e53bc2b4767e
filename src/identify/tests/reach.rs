//! Kinds of differential equation that are hard to enclose from a wide prior.

use super::*;

/// States that start from `initial`, of which `x` is read.
fn study(states: &str, initial: &str, rates: &str, priors: &[(&str, [f64; 3])]) -> Job {
    let names: Vec<&str> = priors.iter().map(|(name, _)| *name).collect();
    let [lower, truth, upper] = [0, 1, 2].map(|i| Vec::from_iter(priors.iter().map(|(_, values)| values[i])));
    simulated(&format!(
        r#"states: [{states}], parameters: {names:?}, outputs: ["z"], time: Every(0.5),
        model: Differential(derivative: [{rates}], output: ["x + v1"]), initial_set: Bounds(lower: {initial}, upper: {initial}),
        parameter_set: Bounds(lower: {lower:?}, upper: {upper:?}), measurement_noise: Box(center: [0], radius: [0.02]),
        data: Simulated(steps: 16, parameters: {truth:?}),"#
    ))
}

#[test]
fn a_switch_at_an_unknown_time_converges() {
    let priors = [("gain", [0.1, 2.0, 10.0]), ("lag", [0.1, 1.5, 20.0]), ("delay", [0.0, 1.3, 6.0])];
    assert_converges(&study(r#""x""#, "[0]", r#""(gain*step(t - delay) - x)/lag""#, &priors), 1500);
}

#[test]
fn a_short_pulse_converges() {
    let rates = r#""dose*exp(-((t - 1.23)/0.003)^2)/0.005 - rate*x""#;
    assert_converges(
        &study(r#""x""#, "[1]", rates, &[("rate", [0.1, 0.7, 5.0]), ("dose", [0.0, 2.0, 10.0])]),
        300,
    );
}

#[test]
fn a_power_of_a_state_that_starts_at_zero_needs_no_fact() {
    let rates = r#""a^n/(half^n + a^n) - 0.5*x", "1 - a""#;
    let priors = [("half", [0.1, 0.6, 2.0]), ("n", [1.0, 2.5, 4.0])];
    assert_converges(&study(r#""x", "a""#, "[0, 0]", rates, &priors), 400);
}

#[test]
fn a_stiff_reaction_converges() {
    let rates = r#""200*c - 400*x*(0.05 - c)", "400*x*(0.05 - c) - (200 + turnover)*c""#;
    assert_converges(&study(r#""x", "c""#, "[1, 0]", rates, &[("turnover", [0.2, 3.0, 20.0])]), 80);
}

#[test]
fn rates_that_are_known_within_decades_converge() {
    let rates = r#""first*a - second*x", "-(first + loss)*a""#;
    let priors = [("first", [1e-2, 0.9, 1e2]), ("second", [1e-2, 0.3, 1e2]), ("loss", [0.1, 0.1, 0.1])];
    assert_converges(&study(r#""x", "a""#, "[0, 1]", rates, &priors), 600);
}

#[test]
fn a_ringing_system_finds_its_fits_among_many_valleys() {
    let rates = r#""s", "-frequency^2*x - 2*damping*frequency*s""#;
    let priors = [("frequency", [0.5, 4.3, 6.0]), ("damping", [0.001, 0.03, 0.5])];
    assert_converges(&study(r#""x", "s""#, "[1, 0]", rates, &priors), 600);
}

#[test]
fn a_sliver_on_which_the_model_is_undefined_is_set_aside_and_named() {
    let job = study(
        r#""x""#,
        "[0]",
        r#""(gain - x)/lag""#,
        &[("gain", [0.0, 2.0, 100.0]), ("lag", [0.0, 3.0, 100.0])],
    );
    let findings = search(&job, 3000);
    check(&job, &findings).unwrap();
    let rest = findings.rest.as_ref().unwrap();
    assert!((1..3).all(|j| gap(rest[j], findings.fit_bounds[j]) <= Search::DEFAULT_TOLERANCE), "{rest:?}");
    assert!(
        findings.bounds[2].contains(0.0) && findings.notes[0].contains("Keep the prior of lag away from 0")
    );
}

#[test]
fn an_epidemic_converges_in_the_logarithms_of_its_states() {
    let rates = r#""contact*s*x - recovery*x", "-contact*s*x""#;
    let priors = [("contact", [0.5, 3.0, 10.0]), ("recovery", [0.1, 0.8, 3.0])];
    assert_converges(&study(r#""x", "s""#, "[0.003, 1]", rates, &priors), 300);
}

#[test]
fn predators_that_would_overshoot_between_two_readings_are_ruled_out() {
    let job = simulated(
        r#"states: ["x", "y"], parameters: ["a", "d"], outputs: ["prey", "predators"], time: Every(1),
        model: Differential(derivative: ["x*(a - 0.03*y)", "y*(d*x - 0.8)"], output: ["x + v1", "y + v2"]),
        initial_set: Bounds(lower: [30, 4], upper: [30, 4]), parameter_set: Bounds(lower: [0.05, 0.002], upper: [4, 0.4]),
        measurement_noise: Box(center: [0, 0], radius: [3, 1]), data: Simulated(steps: 12, parameters: [0.55, 0.024]),"#,
    );
    assert_converges(&job, 300);
}

#[test]
fn random_populations_keep_the_truth_in_a_box() {
    for seed in 0..system_count() / 25 {
        let job = crate::testing::random_populations(seed).load().unwrap().job;
        check(&job, &search(&job, 60)).unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
    }
}
