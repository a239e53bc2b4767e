//! What `cz-memory` promises beyond the truth, and the models that every method accepts.

use super::{check_truth, random_system, system_count};
use crate::cancel::Cancel;
use crate::estimator::{Method, Stop};
use crate::testing::{job, random_flow, scenario};

#[test]
fn it_is_never_wider_than_intervals_and_goes_on_wherever_they_do() {
    let discrete = (0..system_count() / 3).map(|seed| job(random_system(seed, seed % 4 == 0)));
    for (i, job) in discrete.chain((0..8).map(|seed| random_flow(seed).load().unwrap().job)).enumerate() {
        let (job, cancel) = (job.without_area(), Cancel::default());
        let mut own = job.frames(Method::CzMemory, &cancel);
        for boxed in job.frames(Method::Interval, &cancel).filter_map(|frame| frame.outcome.ok()) {
            let estimate = own.next().unwrap().outcome.unwrap_or_else(|stop| panic!("system {i}: {stop}"));
            assert!(
                boxed.bounds().iter().zip(estimate.bounds()).all(|(outer, inner)| outer.encloses(*inner)),
                "system {i}"
            );
        }
    }
}

#[test]
fn a_vast_prior_hides_no_outlier() {
    // No interval sees this outlier, for only the sum of the two states is known well.
    for radius in ["1e3", "1e9", "1e12"] {
        let mut estimator = scenario(&format!(
            r#"states: ["a", "b"], outputs: ["sum", "difference"],
            model: Equations(next: ["a", "b"], output: ["a + b + v1", "a - b + v2"]),
            initial_set: Box(center: [0, 0], radius: [{radius}, {radius}]),
            measurement_noise: Box(center: [0, 0], radius: [0.01, 0.01]), data: Simulated(steps: 1),"#
        ))
        .estimator(Method::CzMemory);
        for _ in 0..3 {
            estimator.step(&[], &[Some(1.0), Some(0.5)]).unwrap();
        }
        assert!(
            matches!(estimator.step(&[], &[Some(1.2), Some(0.5)]), Err(Stop::Inconsistent(_))),
            "{radius}"
        );
    }
}

#[test]
fn every_method_takes_a_static_model() {
    let job = scenario(
        r#"parameters: ["a", "b"], inputs: ["x"], outputs: ["y"],
        model: Equations(terms: ["decay = exp(-b*x)"], output: ["a*(1 - decay) + v1"]),
        parameter_set: Bounds(lower: [1, 0.1], upper: [3, 0.5]), measurement_noise: Box(center: [0], radius: [0.02]),
        data: Simulated(steps: 20, inputs: ["k + 1"]),"#,
    ).load().unwrap().job;
    Method::ALL.iter().for_each(|&method| assert_eq!(check_truth(&job, method), Ok(true)));
    let last = job.frames(Method::CzMemory, &Cancel::default()).last().unwrap();
    assert!(last.outcome.unwrap().bounds()[0].radius() < 0.3);
}

#[test]
fn facts_narrow_every_method_and_a_false_one_is_named() {
    let draining = scenario(
        r#"states: ["a", "b"], outputs: ["y"], facts: ["0 <= a <= 1", "a + b = 1"],
        model: Equations(next: ["a - 0.1*sqrt(a) - 0.3", "b + 0.1*sqrt(a) + 0.3"], output: ["a + v1"]),
        initial_set: Box(center: [0, 0], radius: [5, 5]), measurement_noise: Box(center: [0], radius: [9]),
        data: Simulated(steps: 9, initial_state: [0.9, 0.1]),"#,
    );
    assert!(draining.record().unwrap_err().to_string().contains("breaks the fact `0 <= a <= 1` at k = 3"));
    for &method in Method::ALL {
        let mut estimator = draining.estimator(method);
        let first = estimator.step(&[], &[Some(0.0)]).unwrap();
        assert!(
            first.bounds().iter().all(|side| side.contains(0.5) && side.radius() < 0.51),
            "{method}: {:?}",
            first.bounds()
        );
    }
    let mut estimator = draining.estimator(Method::CzMemory);
    let stop = (0..9).find_map(|_| estimator.step(&[], &[None]).err()).unwrap();
    assert!(stop.to_string().contains("keeps to the fact"), "{stop}");
}

#[test]
fn a_near_miss_shows_enough_digits_to_be_one() {
    let mut estimator = scenario(
        r#"parameters: ["p"], outputs: ["y"], model: Equations(output: ["p + v1"]), data: Simulated(steps: 1),
        parameter_set: Bounds(lower: [0], upper: [1.9999994]), measurement_noise: Box(center: [0], radius: [1]),"#,
    )
    .estimator(Method::CzJoint);
    let reason = estimator.step(&[], &[Some(3.000001)]).unwrap_err().to_string();
    assert!(reason.contains("read 3.000001") && reason.contains(", 2.9999994"), "{reason}");
}
