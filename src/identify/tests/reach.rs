//! Kinds of model that are hard to enclose from a wide prior.

use super::*;
use crate::problem::Errors;

/// A model that is read 17 times. Each parameter has its lower bound, its true value and its upper bound.
fn simulated_with(model: &str, priors: &[(&str, [f64; 3])]) -> Job {
    let names: Vec<&str> = priors.iter().map(|(name, _)| *name).collect();
    let [lower, truth, upper] = [0, 1, 2].map(|i| Vec::from_iter(priors.iter().map(|(_, values)| values[i])));
    simulated(&format!(
        r#"{model}, parameters: {names:?}, outputs: ["z"], time: Every(0.5),
        parameter_set: Bounds(lower: {lower:?}, upper: {upper:?}), measurement_noise: Box(center: [0], radius: [0.02]),
        data: Simulated(steps: 16, parameters: {truth:?}),"#
    ))
}

/// States that start from `initial`, of which `x` is read.
fn study(states: &str, initial: &str, rates: &str, priors: &[(&str, [f64; 3])]) -> Job {
    let model = format!(
        r#"states: [{states}], model: Differential(derivative: [{rates}], output: ["x + v1"]),
        initial_set: Bounds(lower: {initial}, upper: {initial})"#
    );
    simulated_with(&model, priors)
}

/// A curve that is read from `t = 0` on.
fn curve(formula: &str, priors: &[(&str, [f64; 3])]) -> Job {
    simulated_with(&format!(r#"model: Equations(output: ["{formula} + v1"])"#), priors)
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
fn two_tanks_that_start_empty_converge() {
    let rates = r#""upper*sqrt(a) - lower*sqrt(x)", "2 - upper*sqrt(a)""#;
    let priors = [("upper", [0.5, 0.9, 1.5]), ("lower", [0.3, 0.7, 1.5])];
    assert_converges(&study(r#""x", "a""#, "[0, 0]", rates, &priors), 150);
}

#[test]
fn a_reactant_that_runs_out_under_a_root_converges_by_least_squares() {
    let priors = [("rate", [0.01, 0.5, 10.0]), ("order", [0.0, 0.5, 3.0])];
    let mut job = study(r#""x""#, "[2]", r#""-rate*max(x, 0)^order""#, &priors);
    job.problem.errors = Errors::LEAST_SQUARES;
    assert_eq!(search(&job, 150).status, SearchStatus::Converged);
}

#[test]
fn a_culture_that_would_use_up_its_substrate_too_soon_is_ruled_out() {
    let job = simulated(
        r#"states: ["x", "s"], parameters: ["growth", "share"], outputs: ["cells", "sugar"], time: Every(1),
        model: Differential(terms: ["rate = growth*x*s/(0.2 + s)"], derivative: ["rate", "-rate/share"],
            output: ["x + v1", "s + v2"]),
        initial_set: Bounds(lower: [0.3, 10], upper: [0.3, 10]), parameter_set: Bounds(lower: [0.05, 0.01], upper: [4, 1]),
        measurement_noise: Box(center: [0, 0], radius: [0.1, 0.1]), data: Simulated(steps: 5, parameters: [0.5, 0.5]),"#,
    );
    assert_converges(&job, 100);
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
fn a_divisor_whose_prior_starts_at_zero_converges() {
    let priors = [("a", [0.0, 1.2, 100.0]), ("b", [0.0, 3.0, 100.0])];
    for (start, rate) in [("[0]", "(a - x)/b"), ("[5]", "-a*x/(b + x)"), ("[0.1]", "a*x*(1 - x/b)")] {
        assert_converges(&study(r#""x""#, start, &format!("{rate:?}"), &priors), 400);
    }
    for formula in ["a*(1 - exp(-t/b))", "a*(1 - exp(-(t/b)^1.7))", "a*t/(b + t)", "a*(1 - exp(-b*t))/b"] {
        assert_converges(&curve(formula, &priors), 400);
    }
}

#[test]
fn a_saturation_from_zero_converges_with_outliers_and_by_least_squares() {
    let priors = [("top", [0.0, 1.2, 10.0]), ("half", [0.0, 3.0, 50.0])];
    for errors in [Errors::Outliers(2), Errors::LEAST_SQUARES] {
        let mut job = study(r#""x""#, "[5]", r#""-top*x/(half + x)""#, &priors);
        job.problem.errors = errors;
        let findings = search(&job, 400);
        assert!(findings.gap.is_some_and(|gap| gap <= Search::DEFAULT_TOLERANCE), "{:?}", findings.bounds);
        assert!(holds(&findings.bounds, &truth(&job, 0)), "{:?}", findings.bounds);
    }
}

#[test]
fn two_rates_that_may_be_equal_converge_even_where_they_nearly_are() {
    for first in [1.5, 0.400_01] {
        let priors = [("ka", [0.01, first, 5.0]), ("ke", [0.01, 0.4, 5.0])];
        assert_converges(&curve("3*ka/(ka - ke)*(exp(-ke*t) - exp(-ka*t))", &priors), 1000);
        assert_converges(&curve("1 - (ka*exp(-t/ka) - ke*exp(-t/ke))/(ka - ke)", &priors), 2000);
    }
}

#[test]
fn a_sliver_on_which_the_model_is_undefined_is_set_aside_and_named() {
    let job = curve("gain*tanh(rate*t)/rate", &[("gain", [0.1, 2.0, 10.0]), ("rate", [0.0, 0.5, 10.0])]);
    let findings = search(&job, 3000);
    check(&job, &findings).unwrap();
    let rest = findings.rest.as_ref().unwrap();
    assert!((0..2).all(|j| gap(rest[j], findings.fit_bounds[j]) <= Search::DEFAULT_TOLERANCE), "{rest:?}");
    assert!(
        findings.bounds[1].contains(0.0) && findings.notes[0].contains("Keep the prior of rate away from 0")
    );
}

#[test]
fn an_epidemic_converges_in_the_logarithms_of_its_states() {
    let rates = r#""contact*s*x - recovery*x", "-contact*s*x""#;
    let priors = [("contact", [0.5, 3.0, 10.0]), ("recovery", [0.1, 0.8, 3.0])];
    assert_converges(&study(r#""x", "s""#, "[0.003, 1]", rates, &priors), 300);
}

#[test]
fn an_epidemic_whose_first_cases_may_be_none_converges_by_least_squares() {
    let model = r#"states: ["x", "s"], errors: LeastSquares(), model: Differential(initial: ["first", "1 - first"],
        derivative: ["contact*s*x - recovery*x", "-contact*s*x"], output: ["x + v1"])"#;
    let priors = [("contact", [0.5, 3.0, 8.0]), ("recovery", [0.1, 0.8, 3.0]), ("first", [0.0, 0.002, 0.03])];
    let findings = search(&simulated_with(model, &priors), 3000);
    assert_eq!(findings.status, SearchStatus::Converged, "{:?}", findings.bounds);
}

#[test]
fn a_first_state_that_may_be_negative_gets_no_logarithm() {
    let model = r#"states: ["x"], model: Differential(initial: ["a - 1"], derivative: ["r*x*(1 - x^2/25)"], output: ["x + v1"])"#;
    let job = simulated_with(model, &[("a", [0.0, 0.8, 4.0]), ("r", [0.1, 0.5, 2.0])]);
    let findings = search(&job, 200);
    assert_eq!(findings.status, SearchStatus::Converged, "{:?}", findings.notes);
    assert!(holds(&findings.bounds, &truth(&job, 0)), "{:?}", findings.bounds);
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
