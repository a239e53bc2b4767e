//! Differential equations: every method against closed forms, and against a much finer integration.

use super::{assert_each_method_keeps_truth, check_truth, system_count};
use crate::estimator::{Method, Stop};
use crate::interval::Interval;
use crate::problem::Record;
use crate::run::Job;
use crate::scenario::Scenario;
use crate::testing::{Random, guaranteed_methods, random_edge_case, random_flow, scenario, with_record};

/// A model of `x` and `y` with one parameter `p`, whose sensor is never read.
fn unread(derivative: &str, start: &str, rest: &str) -> Scenario {
    scenario(&format!(
        r#"states: ["x", "y"], parameters: ["p"], outputs: ["z"], time: Every(1), initial_set: {start},
        model: Differential(derivative: [{derivative}], output: ["x + v1"]), parameter_set: Bounds(lower: [0.9], upper: [1]),
        measurement_noise: Box(center: [0], radius: [1]), data: Simulated(steps: 1), {rest}"#
    ))
}

fn bounds_at(scenario: &Scenario, method: Method, times: &[f64]) -> Result<Vec<Interval>, Stop> {
    let mut estimator = scenario.estimator(method);
    times.iter().try_fold(Vec::new(), |_, &time| Ok(estimator.step_to(time, &[], &[None])?.bounds().to_vec()))
}

const FROM_ONE: &str = "Box(center: [1, 0], radius: [0, 0])";

#[test]
fn every_method_holds_the_closed_form() {
    type Solution = fn(f64, f64) -> f64;
    let cases: [(&str, &str, Solution); 7] = [
        (r#""-p*x", "0""#, "", |p, t| (-p * t).exp()),
        (r#""p*x*(2 - x)", "0""#, "", |p, t| 2.0 / (1.0 + (-2.0 * p * t).exp())),
        (r#""p*y", "-p*x""#, "", |p, t| (p * t).cos()),
        (r#""p*cos(t)", "0""#, "", |p, t| 1.0 + p * t.sin()),
        (r#""-p*sqrt(x)", "0""#, r#"facts: ["x >= 0"],"#, |p, t| (1.0 - p * t / 2.0).max(0.0).powi(2)),
        (r#""if(x < 2, p, 0.5)", "0""#, "", |p, t| (1.0 + p * t).min(2.0 + 0.5 * (t - 1.0 / p))),
        (r#""-1e5*(x - y)", "p""#, "", |p, t| p * (t - 1e-5)),
    ];
    for (derivative, facts, solution) in cases {
        let scenario = unread(derivative, FROM_ONE, facts);
        for (&method, times) in guaranteed_methods()
            .iter()
            .flat_map(|method| [(method, &[0.0, 0.3, 0.3, 1.5][..]), (method, &[0.0, 3.0])])
        {
            let side = bounds_at(&scenario, method, times)
                .unwrap_or_else(|stop| panic!("{derivative}, {method}: {stop}"))[0];
            let values = [0.9, 0.93, 0.96, 1.0].map(|p| Interval::point(solution(p, times[times.len() - 1])));
            let exact = values.into_iter().reduce(Interval::hull).unwrap();
            assert!(side.widened(1e-14).encloses(exact), "{derivative}, {method}: {side:?} misses {exact:?}");
            assert!(
                side.width() < 2.0 * exact.width() + 0.15,
                "{derivative}, {method}: {side:?} is far wider than {exact:?}"
            );
        }
    }
}

#[test]
fn a_rate_that_is_steep_near_zero_is_enclosed_from_a_wide_set() {
    let scenario = scenario(
        r#"states: ["x"], parameters: ["p"], outputs: ["z"], time: Every(1), data: Simulated(steps: 1),
        model: Differential(derivative: ["1/(p*x)"], output: ["x + v1"]), initial_set: Bounds(lower: [0.001], upper: [1]),
        parameter_set: Bounds(lower: [0.01], upper: [10]), measurement_noise: Box(center: [0], radius: [1]),"#,
    );
    let exact = Interval::new(0.200_001_f64.sqrt(), 201.0_f64.sqrt());
    for &method in Method::ALL {
        let side = bounds_at(&scenario, method, &[0.0, 1.0]).unwrap()[0];
        assert!(side.encloses(exact) && side.width() < 1.5 * exact.width(), "{method}: {side:?}");
    }
}

#[test]
fn a_state_that_rests_at_a_switch_tells_the_others_what_has_spilt() {
    let scenario = scenario(
        r#"states: ["x", "y"], outputs: ["z"], time: Every(1), data: Simulated(steps: 1),
        model: Differential(terms: ["net = 3 - sqrt(x)", "spill = if(x >= 1, max(net, 0), 0)"],
            derivative: ["net - spill", "spill"], output: ["x + v1"]),
        initial_set: Box(center: [0.9999, 0], radius: [1e-4, 0]), measurement_noise: Box(center: [0], radius: [1]),"#,
    );
    let sides = bounds_at(&scenario, Method::CzJoint, &[0.0, 1.0, 2.0]).unwrap();
    assert!(sides[0].contains(1.0) && sides[0].upper() < 1.0 + 1e-4, "{sides:?}");
    assert!(sides[1].encloses(Interval::new(3.99981, 4.0)) && sides[1].width() < 0.05, "{sides:?}");
}

#[test]
fn a_linear_equation_loses_next_to_nothing_however_long_the_frame() {
    let swing = unread(r#""y", "-x""#, "Box(center: [1, 0], radius: [0.1, 0])", "");
    for time in [0.1, 10.0, 1e4] {
        let side = bounds_at(&swing, Method::CzJoint, &[0.0, time]).unwrap()[0];
        assert!(
            side.contains(f64::cos(time)) && (side.radius() - 0.1 * f64::cos(time).abs()).abs() < 1e-6,
            "{side:?}"
        );
    }
}

#[test]
fn a_noise_may_switch_inside_a_frame() {
    // Pushed in time with its swing, it gains 0.4 in a period. A constant push gains nothing.
    let swing = unread(r#""y", "-x + w1""#, FROM_ONE, "process_noise: Box(center: [0], radius: [0.1]),");
    for &method in Method::ALL {
        let side = bounds_at(&swing, method, &[0.0, std::f64::consts::TAU]).unwrap()[0];
        assert!(side.encloses(Interval::new(0.6, 1.4)) && side.radius() < 0.45, "{method}: {side:?}");
    }
}

#[test]
fn a_solution_that_ends_is_reported_with_its_time() {
    let reason = bounds_at(&unread(r#""x^2", "0""#, FROM_ONE, ""), Method::CzMemory, &[0.0, 2.0])
        .unwrap_err()
        .to_string();
    assert!(
        reason.contains("no step can be enclosed at t = ")
            && (reason.contains("t = 1") || reason.contains("t = 0.99")),
        "{reason}"
    );
}

#[test]
fn a_set_that_blows_up_into_stiffness_is_given_up() {
    let cycles = unread(
        r#""x*(3*p - y)", "y*(x - 3)""#,
        "Bounds(lower: [0, 0], upper: [60, 8])",
        r#"facts: ["x >= 0", "y >= 0"],"#,
    );
    assert!(
        bounds_at(&cycles, Method::Interval, &[0.0, 3.0])
            .unwrap_err()
            .to_string()
            .contains("grows without bound")
    );
}

#[test]
fn time_must_be_given_and_must_not_run_backwards() {
    let mut definition = crate::scenario::Definition::clone(&unread(r#""-x", "0""#, FROM_ONE, "").definition);
    definition.time = Some(crate::data::Time::Column { name: "t".to_owned(), unit: Default::default() });
    let mut estimator = Scenario::new(definition, Default::default()).unwrap().estimator(Method::Interval);
    assert!(estimator.step(&[], &[None]).unwrap_err().to_string().contains("step_to"));
    estimator.step_to(5.0, &[], &[None]).unwrap();
    assert!(estimator.step_to(4.0, &[], &[None]).unwrap_err().to_string().contains("backwards"));
    assert!(estimator.step_to(f64::NAN, &[], &[None]).is_err() && estimator.next_frame() == 1);
}

/// The data of a job by classical Runge-Kutta in tiny steps, with an extreme noise that switches often.
fn finely_integrated(job: &Job, random: &mut Random) -> Record {
    const STEPS: usize = 2000;
    let (system, names) = (job.system(), job.names());
    let (mut record, dimension) =
        (Record::new(0, names.outputs.len(), names.variables.len()), names.variables.len());
    record.set_period(job.record().time(1).unwrap());
    let mut corner = |sides: &[Interval]| -> Vec<f64> {
        sides.iter().map(|side| [side.lower(), side.upper()][random.below(2)]).collect()
    };
    let mut point = corner(&system.prior().hull);
    for k in 0..job.record().frames() {
        let (known, length) = (job.problem.known(k), job.record().time(1).unwrap() / STEPS as f64);
        let readings = system
            .output
            .function
            .evaluate(&[point.clone(), corner(&system.output.noise.hull)].concat(), &known);
        record.push(&[&readings[..], &point].concat());
        let mut unknowns =
            [point, corner(&system.next.noise.hull), vec![job.record().time(k).unwrap()]].concat();
        let time = unknowns.len() - 1;
        for step in 0..STEPS {
            if step % 137 == 0 {
                unknowns[dimension..time].copy_from_slice(&corner(&system.next.noise.hull));
            }
            let (start, mut rates) = (unknowns.clone(), vec![0.0; names.state_count]);
            for (lead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
                let mut stage = start.clone();
                stage.iter_mut().zip(&rates).for_each(|(x, rate)| *x += lead * length * rate);
                stage[time] += lead * length;
                rates = system.next.function.evaluate(&stage, &known);
                unknowns.iter_mut().zip(&rates).for_each(|(x, rate)| *x += weight / 6.0 * length * rate);
            }
            unknowns[time] += length;
        }
        point = unknowns[..dimension].to_vec();
    }
    record
}

#[test]
fn random_differential_equations_keep_the_truth() {
    assert_each_method_keeps_truth(system_count() / 10, 0.9, |seed| {
        let simulated = random_flow(seed).load().unwrap().job;
        assert_eq!(check_truth(&simulated, Method::CzMemory), Ok(true), "seed {seed}");
        with_record(&simulated, finely_integrated(&simulated, &mut Random::new(seed, 7)))
    });
}

#[test]
fn a_state_that_has_run_out_stays_at_zero() {
    for derivative in [r#""-p*sqrt(x)", "0""#, r#""-p*x/(0.001 + x)", "0""#] {
        let scenario = unread(derivative, FROM_ONE, r#"facts: ["x >= 0"],"#);
        let side = bounds_at(&scenario, Method::CzMemory, &[0.0, 3.0, 6.0, 9.0, 12.0]).unwrap()[0];
        assert!(side.lower() <= 1e-300 && side.upper() < 1e-9, "{derivative}: {side:?}");
    }
}

#[test]
fn a_simulated_noise_keeps_to_the_facts() {
    let leaky = scenario(
        r#"states: ["level"], outputs: ["y"], time: Every(1), facts: ["level >= 0"], data: Simulated(steps: 8),
        model: Differential(derivative: ["w1 - sqrt(level)"], output: ["level + v1"]), initial_set: Bounds(lower: [0], upper: [1]),
        process_noise: Box(center: [0], radius: [0.01]), measurement_noise: Box(center: [0], radius: [0.05]),"#,
    );
    assert_eq!(check_truth(&leaky.load().unwrap().job, Method::CzMemory), Ok(true));
}

#[test]
fn the_step_between_two_unix_times_is_as_written() {
    let mut definition =
        crate::scenario::Definition::clone(&unread(r#""1000", "0""#, FROM_ONE, "").definition);
    definition.time = Some(crate::data::Time::Column { name: "t".to_owned(), unit: Default::default() });
    let scenario = Scenario::new(definition, Default::default()).unwrap();
    for (times, end) in
        [([1_700_000_000.001, 1_700_000_000.002], 2.0), ([1_700_000_000.0, 1_700_000_000.000_003], 1.003)]
    {
        let side = bounds_at(&scenario, Method::CzMemory, &times).unwrap()[0];
        assert!((side.midpoint() - end).abs() < 1e-12, "{side:?}");
    }
}

#[test]
fn a_fast_rate_may_be_uncertain_by_a_factor_of_a_hundred() {
    let scenario = unread(r#""0", "x - (1e6*p - 8.99e5)*y""#, FROM_ONE, "");
    let side = bounds_at(&scenario, Method::CzMemory, &[0.0, 1.0]).unwrap()[1];
    assert!(side.encloses(Interval::new(1.0 / 1.01e5, 0.999e-3)) && side.width() < 3e-3, "{side:?}");
}

#[test]
fn random_edge_cases_keep_the_truth() {
    for seed in 0..system_count() / 10 {
        let job = random_edge_case(seed);
        for method in guaranteed_methods() {
            let has_finished =
                check_truth(&job, method).unwrap_or_else(|fault| panic!("seed {seed}, {fault}"));
            let may_overflow = !job.system().is_differential() && job.names().state_count > 0;
            assert!(has_finished || may_overflow, "seed {seed}, {method}");
        }
    }
}
