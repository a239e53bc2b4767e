//! The Kalman filter against closed forms, and its standing beside the guaranteed methods.

use super::*;
use crate::run::{Guarantee, Verdict};
use crate::testing::{scenario, with_record};

/// The mean and the variance of a variable in the last frame.
fn moments(job: &Job, variable: usize) -> [f64; 2] {
    let estimate = job.frames(Method::Kalman, &Cancel::default()).last().unwrap().outcome.unwrap();
    let (side, shape) = (estimate.bounds()[variable], estimate.ellipsoid().unwrap().shape());
    assert!((side.radius().powi(2) / shape[(variable, variable)] - 1.0).abs() < 1e-12);
    [side.midpoint(), shape[(variable, variable)] / 9.0]
}

fn assert_close(found: [f64; 2], expected: [f64; 2]) {
    assert!((0..2).all(|i| (found[i] - expected[i]).abs() < 1e-6), "{found:?} against {expected:?}");
}

/// A constant with the variance 3, read with a noise of the variance 1/3.
fn constant(data: &str) -> Job {
    let fields = format!(
        r#"parameters: ["p"], outputs: ["y"], model: Equations(output: ["p + v1"]), data: {data},
        parameter_set: Box(center: [0], radius: [3]), measurement_noise: Box(center: [0], radius: [1])"#
    );
    scenario(&fields).load().unwrap().job
}

#[test]
fn the_filter_averages_the_readings_of_all_experiments() {
    let job = constant("Experiments([Simulated(steps: 3), Simulated(steps: 5)])");
    let sum: f64 = (0..10).filter_map(|k| job.record().reading(k, 0)).sum();
    let variance = 1.0 / (1.0 / 3.0 + 10.0 * 3.0);
    assert_close(moments(&job, 0), [3.0 * sum * variance, variance]);
}

#[test]
fn a_reading_beyond_a_limit_keeps_one_side_of_the_distribution() {
    let record = Record::builder().readings([None]).below(0, 0.0).build().unwrap();
    let (output, tail) = (10.0_f64 / 3.0, 2.0 / std::f64::consts::PI);
    let expected = [-3.0 * (tail / output).sqrt(), 3.0 - 9.0 / output * tail];
    assert_close(moments(&with_record(&constant("Simulated(steps: 0)"), record), 0), expected);
}

#[test]
fn the_filter_follows_a_jump_and_a_differential_equation() {
    let fields = r#"states: ["x"], outputs: ["y"], time: Every(1), data: Simulated(steps: 1),
        model: Differential(jump: ["2*x"], derivative: ["-x^2"], output: ["v1"]),
        initial_set: Box(center: [1], radius: [0.3]), measurement_noise: Box(center: [0], radius: [1])"#;
    // The flow gives 2x/(1 + 2x), whose slope at 1 is 2/9.
    assert_close(moments(&scenario(fields).load().unwrap().job, 0), [2.0 / 3.0, 0.03 * 4.0 / 81.0]);
}

#[test]
fn the_filter_neither_guarantees_nor_contradicts() {
    let job = constant(r#"Simulated(steps: 20, faults: [Fault(variable: "y", add: 50, from: 10)])"#);
    let mut verdict = Verdict::new(Method::Kalman);
    job.frames(Method::Kalman, &Cancel::default()).for_each(|frame| verdict.add(&job, &frame));
    assert_eq!((verdict.stopped_at(), verdict.first_miss), (None, None));
    assert_eq!((verdict.misses_by(9), verdict.misses_by(20)), (0, 11));
    assert_eq!(verdict.guarantee(0), Guarantee::Unproved);
    assert_eq!(
        verdict.warnings(),
        ["kalman guarantees nothing, and lost the data's truth in 11 frames, first at k = 10"]
    );
}
