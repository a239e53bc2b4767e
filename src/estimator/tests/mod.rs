//! The one promise: every method keeps the truth, whatever the system and the reduction.

mod descriptor;
mod differential;
mod kalman;
mod memory;
mod studies;

use super::*;
use crate::cancel::Cancel;
use crate::run::{Job, Status};
use crate::scenario::{Data, Definition, InjectedFault, Model, Shape};
use crate::testing::{builtin, case, guaranteed_methods, job, random_system, system_count};

/// Runs a method, checking every frame. Returns whether it got to the end without diverging.
fn check_truth(job: &Job, method: Method) -> Result<bool, String> {
    let limits = job.settings.limits;
    for frame in job.frames(method, &Cancel::default()) {
        let fault = |cause: String| Err(format!("{method}, k = {}: {cause}", frame.k));
        let estimate = match &frame.outcome {
            Ok(estimate) => estimate,
            Err(Stop::Diverged(_)) => return Ok(false),
            Err(stop) => return fault(stop.to_string()),
        };
        for (variable, side) in estimate.bounds().iter().enumerate() {
            let truth = job.record().truth(frame.k, variable).unwrap();
            if !side.widened(1e-9 * side.width() + 1e-13 * (1.0 + truth.abs())).contains(truth) {
                return fault(format!("{truth} is not in {side:?}"));
            }
        }
        if job.holds_truth(frame.k, estimate.body()) != Some(true) {
            return fault("the truth is in the hull but not in the set".to_owned());
        }
        if estimate.generators > limits.generators || estimate.constraints > limits.constraints {
            return fault("the limits are exceeded".to_owned());
        }
    }
    Ok(true)
}

/// Checks each method on the job of each seed. A method that diverges has kept the truth for nothing, so
/// each must finish more than `share` of its runs.
fn assert_each_method_keeps_truth(count: u64, share: f64, job_of: impl Fn(u64) -> Job) {
    let (mut finished, mut faults) = (vec![0_u32; guaranteed_methods().len()], Vec::new());
    for seed in 0..count {
        let job = job_of(seed);
        for (&method, finished) in guaranteed_methods().iter().zip(&mut finished) {
            match check_truth(&job, method) {
                Ok(has_finished) => *finished += u32::from(has_finished),
                Err(fault) => faults.push(format!("seed {seed}, {fault}")),
            }
        }
    }
    for (method, finished) in guaranteed_methods().iter().zip(finished) {
        if f64::from(finished) <= share * count as f64 {
            faults.push(format!("{method} finished only {finished} of {count} runs"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

fn assert_random_systems_keep_truth(is_linear: bool) {
    assert_each_method_keeps_truth(system_count(), 0.95, |seed| job(random_system(seed, is_linear)));
}

#[test]
fn random_linear_systems_keep_the_truth() {
    assert_random_systems_keep_truth(true);
}

#[test]
fn random_nonlinear_systems_keep_the_truth() {
    assert_random_systems_keep_truth(false);
}

#[test]
fn random_sets_are_drawn_around_the_truth() {
    /// Its `cz-memory` set is a sliver, on which the walk takes an inner vertex for the end.
    const SLIVER: u64 = 1535;
    for seed in (0..system_count()).chain([SLIVER]) {
        let job = job(random_system(seed, seed % 7 < 4)).without_area();
        let axes = [0, 1].map(|i| (seed as usize + i) % job.names().variables.len());
        for method in guaranteed_methods() {
            for frame in job.frames(method, &Cancel::default()).take(12) {
                let Ok(estimate) = frame.outcome else { break };
                let reach = estimate.set().generators().row_sums();
                let slack = axes.map(|axis| 1e-6 * reach[axis] + 1e-12);
                let truth = axes.map(|axis| job.record().truth(frame.k, axis).unwrap());
                let corners: Vec<_> = estimate.body().outlines(&[axes])[0].vertices().collect();
                let edges = corners.iter().zip(corners.iter().cycle().skip(1));
                let normals = edges.map(|(from, to)| [to[1] - from[1], from[0] - to[0]]);
                // The axes close off the ends of a flat set.
                for normal in normals.chain([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]]) {
                    let room = normal[0].abs() * slack[0] + normal[1].abs() * slack[1];
                    let lead = |[x, y]: &[f64; 2]| normal[0] * (truth[0] - x) + normal[1] * (truth[1] - y);
                    assert!(
                        corners.iter().any(|corner| lead(corner) <= room),
                        "seed {seed}, {method}, k = {}: {truth:?} is outside {corners:?}",
                        frame.k
                    );
                }
            }
        }
    }
}

/// The drawings come from vertices and the bounds from certificates, so each checks the other.
#[test]
fn random_sets_are_drawn_out_to_their_bounds_and_no_further() {
    let mut faults = Vec::new();
    for seed in 0..system_count() {
        let job = job(random_system(seed, true)).without_area();
        let dimension = job.names().variables.len();
        let axes = [0, 1, 2].map(|i| (seed as usize + i) % dimension);
        for frame in job.frames(Method::CzJoint, &Cancel::default()).take(4) {
            let estimate = frame.outcome.unwrap();
            let (set, reach) = (estimate.set(), estimate.set().generators().row_sums());
            let mut check = |what: &str, tolerance: f64, variable: usize, values: Vec<f64>| {
                let drawn = values.into_iter().map(Interval::point).reduce(Interval::hull).unwrap();
                let side = estimate.bounds()[variable];
                let error = (drawn.lower() - side.lower()).abs().max((drawn.upper() - side.upper()).abs());
                if error > tolerance * side.width() + 1e-6 * reach[variable] + 1e-12 {
                    faults.push(format!("seed {seed}, k = {}: {what} {drawn:?} against {side:?}", frame.k));
                }
            };
            let outline = set.outline(axes[0], axes[1]).unwrap();
            (0..2).for_each(|i| {
                check("outline", 0.0, axes[i], outline.vertices().map(|vertex| vertex[i]).collect())
            });
            if dimension > 2 {
                let mesh = set.mesh(axes, 0.01);
                let coordinates =
                    |i: usize| mesh.offsets.iter().map(|offset| mesh.origin[i] + offset[i]).collect();
                (0..3).for_each(|i| check("mesh", 0.01, axes[i], coordinates(i)));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_joint_set_stays_bounded_and_holds_the_truth_for_2000_steps() {
    for seed in 1..=3 {
        let job = Job {
            area_of: None,
            ..job(Definition { data: Data::simulated(2000, seed), ..builtin("paper-linear") })
        };
        let mut frames = 0;
        for frame in job.frames(Method::CzJoint, &Cancel::default()) {
            let estimate = frame.outcome.unwrap();
            assert_eq!(job.holds_truth(frame.k, estimate.body()), Some(true), "seed {seed}, k = {}", frame.k);
            assert!(estimate.bounds().iter().all(|side| side.radius() < 2.0));
            assert!(estimate.set().generators().entries().iter().all(|entry| entry.abs() < 10.0));
            frames += 1;
        }
        assert_eq!(frames, 2001);
    }
}

#[test]
fn a_model_without_any_noise_raises_no_false_alarm() {
    for next in [
        ["0.6*x1 - 0.8*x2 + p", "0.8*x1 + 0.6*x2"],
        ["3.7*x1*(1 - x1)", "x2 + p*x1"],
        ["x1 + 0.1*x2", "0.5*x2 + p"],
    ] {
        let mut definition = builtin("paper-nonlinear");
        definition.model =
            Model::equations(next.map(str::to_owned).into(), vec!["x1".into(), "x1 + x2".into()]);
        definition.initial_set = Shape::Box { center: vec![0.4, 0.5], radius: vec![0.1, 0.1] };
        definition.process_noise = Shape::Box { center: Vec::new(), radius: Vec::new() };
        definition.measurement_noise = definition.process_noise.clone();
        definition.data = Data::simulated(400, 1);
        let job = job(definition);
        guaranteed_methods()
            .iter()
            .for_each(|&method| assert_eq!(check_truth(&job, method), Ok(true), "{next:?}"));
    }
}

#[test]
fn memory_never_lets_parameter_bounds_grow() {
    for seed in 0..40 {
        let job = job(random_system(seed, seed % 2 == 0));
        let mut known = job.system().parameters.hull.clone();
        for estimate in
            job.frames(Method::CzMemory, &Cancel::default()).filter_map(|frame| frame.outcome.ok())
        {
            let bounds = &estimate.bounds()[job.names().state_count..];
            assert!(
                bounds.iter().zip(&known).all(|(now, before)| now.hull(*before) == *before),
                "seed {seed}"
            );
            known = bounds.to_vec();
        }
    }
}

#[test]
fn an_outlier_is_named_with_its_miss_and_can_be_skipped() {
    let mut job = case("outlier");
    for method in guaranteed_methods() {
        let last = job.frames(method, &Cancel::default()).last().unwrap();
        let Err(Stop::Inconsistent(Inconsistency { misses, .. })) = last.outcome else {
            panic!("{method} did not stop")
        };
        assert!(last.k == 13 && misses.len() == 1 && misses[0].distance() > 0.0, "{method}");
        let output = job.names().outputs.iter().position(|name| *name == misses[0].output).unwrap();
        assert_eq!(Some(misses[0].reading), job.record().reading(13, output));
    }
    job.settings.on_inconsistency = OnInconsistency::Skip;
    for method in guaranteed_methods() {
        let skipped: Vec<usize> = job
            .frames(method, &Cancel::default())
            .filter(|frame| frame.status() == Status::Skipped)
            .map(|frame| frame.k)
            .collect();
        assert_eq!(skipped, [13]);
        assert_eq!(check_truth(&job, method), Ok(true));
    }
}

#[test]
fn readings_that_conflict_only_with_each_other_are_blamed_together() {
    let mut estimator = crate::testing::load_case("twin-sensors").scenario.estimator(Method::CzJoint);
    let Err(Stop::Inconsistent(Inconsistency { misses, .. })) =
        estimator.step(&[0.0], &[Some(1.0), Some(2.1)])
    else {
        panic!()
    };
    assert_eq!((&misses[0].output[..], &misses[0].given[..]), ("doppler", &["range".to_owned()][..]));
    assert!((misses[0].distance() - 0.1).abs() < 1e-9);
    // The failed step changed nothing.
    assert!(estimator.step(&[0.0], &[Some(1.0), None]).is_ok());
    assert!(matches!(estimator.step(&[], &[None, None]), Err(Stop::WrongSize(_))));
}

#[test]
fn an_undefined_or_overflowing_equation_ends_the_run_with_a_reason() {
    for (next, cause) in [("sqrt(position)", "square root"), ("1e40*position", "overflow")] {
        let mut definition = builtin("first-steps");
        definition.model = Model::equations(vec![next.into()], vec!["speed + v1".into()]);
        let job = job(definition);
        for method in guaranteed_methods() {
            let last = job.frames(method, &Cancel::default()).last().unwrap();
            assert!(
                last.status() == Status::Diverged && last.reason().unwrap().contains(cause),
                "{method}: {:?}",
                last.reason()
            );
        }
    }
}

#[test]
fn a_huge_outlier_is_inconsistent_rather_than_an_overflow() {
    let mut definition = builtin("paper-nonlinear");
    let Data::Simulated { faults, .. } = &mut definition.data else { unreachable!() };
    faults.push(InjectedFault { variable: "y1".into(), add: 1e100, from: 5, to: Some(5) });
    let job = job(definition);
    for method in guaranteed_methods() {
        assert_eq!(
            job.frames(method, &Cancel::default()).last().map(|frame| (frame.k, frame.status())),
            Some((5, Status::Inconsistent))
        );
    }
}
