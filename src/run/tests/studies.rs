//! Runs over several experiments, with derived quantities and readings beyond limits.

use super::*;
use crate::testing::{Study, guaranteed_methods, random_study, scenario, system_count, with_record};

/// A level that starts at `start` and decays, in two experiments that each have their own start.
fn decays(second: &str) -> Job {
    let fields = format!(
        r#"states: ["x"], parameters: ["rate", "start"], per_experiment: ["start"], outputs: ["y"],
        model: Equations(initial: ["start"], next: ["x - rate"], output: ["x + v1"]),
        parameter_set: Bounds(lower: [0, 5], upper: [1, 9]), measurement_noise: Box(center: [0], radius: [0.1]),
        data: Experiments([Simulated(steps: 5, name: "A"), Simulated(steps: 3, name: "B", {second})])"#
    );
    scenario(&fields).load().unwrap().job
}

#[test]
fn random_studies_keep_their_derived_values() {
    let mut checked = 0;
    for seed in 0..system_count() / 2 {
        let Study { job, derived } = random_study(seed);
        let job = job.without_area();
        assert_eq!(job.derived_in_frames().collect::<Vec<_>>(), [0, 1, 2]);
        for method in guaranteed_methods() {
            for frame in job.frames(method, &Cancel::default()) {
                let Ok(estimate) = &frame.outcome else { break };
                let truths = derived[job.record().experiment_number(frame.k)];
                for (bounds, truth) in job.derived_bounds(frame.k, estimate).into_iter().zip(truths) {
                    let bounds = bounds.unwrap();
                    assert!(
                        bounds.widened(1e-9 * bounds.width() + 1e-13).contains(truth),
                        "seed {seed}, {method}, k = {}: {truth} is not in {bounds:?}",
                        frame.k
                    );
                    checked += 1;
                }
            }
        }
    }
    assert!(checked > 40 * system_count());
}

#[test]
fn a_derived_quantity_follows_parameters_that_go_together() {
    let fields = r#"parameters: ["a", "b"], outputs: ["y"], model: Equations(output: ["a - b + v1"]),
        derived: ["ratio = a/b"], parameter_set: Bounds(lower: [4, 4], upper: [6, 6]),
        measurement_noise: Box(center: [0], radius: [0.01]), data: Simulated(steps: 0, parameters: [5, 5])"#;
    let job = scenario(fields).load().unwrap().job;
    let estimate = job.frames(Method::CzJoint, &Cancel::default()).next().unwrap().outcome.unwrap();
    let (ratio, sides) = (job.derived_bounds(0, &estimate).remove(0).unwrap(), estimate.bounds());
    assert!(
        ratio.contains(1.0)
            && ratio.width()
                < 0.3 * (sides[0].upper() / sides[1].lower() - sides[0].lower() / sides[1].upper()),
        "{ratio:?}"
    );
}

#[test]
fn the_next_experiment_keeps_the_shared_parameters_and_resets_the_rest() {
    let job = decays("held_out: true");
    for method in [Method::CzJoint, Method::CzMemory, Method::Zonotope] {
        let history = history(&job, method);
        let widths = |k: usize| [0, 1, 2].map(|variable| history.bounds_at(k, variable).unwrap().width());
        let ([_, learnt, own], [state, kept, reset]) = (widths(5), widths(6));
        assert!(learnt < 0.2 && own < 1.0 && kept < 1.001 * learnt, "{method}: {learnt}, {own}, {kept}");
        assert!((state - 4.0).abs() < 1e-9 && (reset - 4.0).abs() < 1e-9, "{method}: {state}, {reset}");
        // What a held-out experiment leaves wide is no fault of the method.
        assert_eq!(history.verdict.warnings(), [""; 0], "{method}");
        let (frame, _) = history.replay(8).unwrap().run(&job);
        assert_eq!(Some(frame.outcome.unwrap().bounds()[0]), history.bounds_at(8, 0));
    }
}

#[test]
fn a_stop_and_a_skip_name_their_experiment() {
    let job = decays(r#"faults: [Fault(variable: "y", add: 3, from: 2, to: 2)]"#);
    for (policy, start) in [
        (OnInconsistency::Stop, "cz-joint stopped at k = 2 of experiment B, inconsistent: y read"),
        (OnInconsistency::Skip, "cz-joint skipped 1 frame, first at k = 2 of experiment B: y read"),
    ] {
        let warnings = history(&job.trial(policy), Method::CzJoint).verdict.warnings();
        assert!(warnings[0].starts_with(start), "{warnings:?}");
    }
}

#[test]
fn every_method_and_the_exact_limit_use_a_reading_beyond_a_limit() {
    let fields = r#"states: ["x"], parameters: ["p"], outputs: ["y"],
        model: Equations(initial: ["2*p"], next: ["x"], output: ["x + v1"]),
        parameter_set: Bounds(lower: [0], upper: [5]), measurement_noise: Box(center: [0], radius: [0.5]),
        data: Simulated(steps: 0)"#;
    let with = |builder: crate::RecordBuilder| {
        with_record(&scenario(fields).load().unwrap().job, builder.build().unwrap())
    };
    let unread = || Record::builder().readings([None, None]);
    let job = with(unread().below(0, 1.5).above(1, 1.0));
    for &method in Method::ALL {
        let x = history(&job, method).bounds_at(1, 0).unwrap();
        assert!(x.lower() <= 0.5 && 2.0 <= x.upper() && x.width() < 2.5, "{method}: {x:?}");
    }
    let p = exact::compute(&job, 1, &[], &Progress::default()).unwrap().bounds[1];
    assert!((p.lower() - 0.25).abs() < 1e-9 && (p.upper() - 1.0).abs() < 1e-9, "{p:?}");

    let contradicted = with(unread().below(0, 1.5).above(1, 4.0));
    let stop = contradicted.first_stop(Method::CzJoint, &Cancel::default()).unwrap();
    assert!(stop.to_string().starts_with("y read above 4, but the model allows"), "{stop}");
    let expected = &expected::Expected::by_method(&contradicted, Method::CzJoint, &Progress::default())[0];
    assert_eq!((expected.miss_count, expected.readings.misses.get(1)), (1, Some(4.0)));
}

#[test]
fn the_analyses_take_several_experiments_or_say_why_not() {
    let (job, progress) = (decays(""), Progress::default());
    assert!(exact::check(&job, 0).unwrap_err().contains("one experiment only"));
    let loss = loss::Loss::compute(&job, Method::CzJoint, &progress).unwrap();
    assert_eq!(loss.total(Metric::StateRadius).len(), 10);
    let expected = &expected::Expected::by_method(&job, Method::CzMemory, &progress)[0];
    let width =
        |k: usize| expected.readings.band[1].get(k).unwrap() - expected.readings.band[0].get(k).unwrap();
    assert!(expected.miss_count == 0 && width(5) < 1.0 && width(6) > 4.0);
}
