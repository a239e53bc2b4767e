mod edges;
mod errors;
mod lessons;
mod minorants;
mod reach;
mod studies;

use super::*;
use crate::model::{GivenSet, System};
use crate::problem::Record;
use crate::scenario::{Data, Definition, Noise};
use crate::testing::{builtin, job, random_flow, random_system, scenario, system_count, with_record};

fn search(job: &Job, passes: usize) -> Findings {
    let mut search = Search::of_job(job.clone());
    search.run(Budget::passes(passes), |_| ControlFlow::Continue(()));
    search.findings()
}

fn simulated(fields: &str) -> Job {
    scenario(fields).load().unwrap().job
}

fn truth(job: &Job, k: usize) -> Vec<f64> {
    (0..job.names().variables.len()).map(|j| job.record().truth(k, j).unwrap()).collect()
}

/// The simulation's rounding may put an extreme truth a hair outside.
fn holds(sides: &[Interval], point: &[f64]) -> bool {
    sides
        .iter()
        .zip(point)
        .all(|(side, x)| side.widened(1e-9 * side.width() + 1e-11 * (1.0 + x.abs())).contains(*x))
}

/// Checks all that findings promise, against the truth and against `cz-memory` from each fit.
fn check(job: &Job, findings: &Findings) -> Result<(), String> {
    let is_covered = |point: &[f64]| findings.boxes.iter().any(|sides| holds(sides, point));
    if !is_covered(&truth(job, 0)) {
        return Err(format!("the truth {:?} is in no box", truth(job, 0)));
    }
    for k in 0..job.record().frames() {
        let readings: Vec<f64> = job.record().readings(k).into_iter().flatten().collect();
        if !holds(&findings.states[k], &truth(job, k)) || !holds(&findings.outputs[k], &readings) {
            return Err(format!("frame {k} is lost"));
        }
    }
    for fit in findings.fits.iter().step_by(1 + findings.fits.len() / 4) {
        let (states, parameters) = fit.split_at(job.names().state_count);
        let [initial, parameters] = [states, parameters].map(|values| GivenSet::point(values.to_vec()));
        let mut pinned = job.without_area();
        pinned.problem.system = System { initial, parameters, ..job.system().clone() }.into();
        let stop = pinned.first_stop(Method::CzMemory, &Cancel::default());
        if !is_covered(fit) || stop.is_some() || job.system().prior().set.contains(fit) != Ok(true) {
            return Err(format!("{fit:?} does not fit: {stop:?}"));
        }
    }
    Ok(())
}

#[test]
fn random_systems_keep_the_truth_in_a_box_and_every_fit_fits() {
    let (count, mut with_fits) = (system_count() / 3, 0);
    for seed in 0..count {
        let mut definition = random_system(seed, seed % 5 == 0);
        let Data::Simulated { noise, steps, .. } = &mut definition.data else { unreachable!() };
        (*noise, *steps) = (if seed % 2 == 0 { Noise::Extreme } else { Noise::Uniform }, 10);
        let job = job(definition);
        let findings = search(&job, 40);
        check(&job, &findings).unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
        with_fits += u64::from(!findings.fits.is_empty());
    }
    // Most of the others have a noise of size zero, which leaves no room to confirm a fit.
    assert!(with_fits > count / 8, "{with_fits}");
}

#[test]
fn random_differential_equations_keep_the_truth_in_a_box() {
    for seed in 0..system_count() / 25 {
        let job = random_flow(seed).load().unwrap().job;
        check(&job, &search(&job, 30)).unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
    }
}

const PEAK: &str = r#"parameters: ["height", "place", "width"], inputs: ["x"], outputs: ["y"],
    model: Equations(output: ["height*exp(-((x - place)/width)^2) + v1"]),
    parameter_set: Bounds(lower: [0.1, 400, 1], upper: [100, 500, 50]), measurement_noise: Box(center: [0], radius: [0.1]),
    data: Simulated(steps: 30, parameters: [3, 451, 4], inputs: ["436 + k"]),"#;

fn assert_converges(job: &Job, passes: usize) -> Findings {
    let findings = search(job, passes);
    check(job, &findings).unwrap();
    assert!(
        findings.gap.is_some_and(|gap| gap <= Search::DEFAULT_TOLERANCE),
        "{:?} {:?}",
        findings.bounds,
        findings.fit_bounds
    );
    findings
}

#[test]
fn a_curve_converges_on_fits_whose_residuals_are_within_the_noise() {
    let job = simulated(PEAK);
    let findings = assert_converges(&job, 3000);
    for fit in &findings.fits {
        let curve = |k: usize| fit[0] * f64::exp(-((436.0 + k as f64 - fit[1]) / fit[2]).powi(2));
        assert!((0..=30).all(|k| (curve(k) - job.record().reading(k, 0).unwrap()).abs() <= 0.1));
        let allows = |k: usize, noise: f64| holds(&findings.outputs[k], &[curve(k) + noise]);
        assert!((0..=30).all(|k| allows(k, -0.1) && allows(k, 0.1)), "the band holds the whole noise");
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| search(&simulated(PEAK), 301))
    });
    assert_eq!((one.passes, &one.boxes, &one.fits), (301, &three.boxes, &three.fits));
}

#[test]
fn a_linear_model_reaches_its_exact_limit() {
    let job = job(Definition { data: Data::simulated(15, 1), ..builtin("paper-linear") });
    let exact = crate::run::exact::compute(&job, 15, &[], &Default::default()).unwrap().bounds;
    let findings = assert_converges(&job, 4);
    for (j, exact) in exact.iter().enumerate().skip(job.names().state_count) {
        assert!(findings.bounds[j].widened(1e-7).encloses(*exact) && exact.encloses(findings.fit_bounds[j]));
    }
}

#[test]
fn any_prior_any_noise_and_facts_converge() {
    let triangle = r#"parameter_set: Polytope(a: [[-1, 0], [0, -1], [1, 1]], b: [0, 0, 1.52]),"#;
    let capped = r#"parameter_set: Bounds(lower: [0, 0], upper: [9, 9]), facts: ["a + b <= 1.52"],"#;
    let (boxed, tied) = (
        "Box(center: [0, 0], radius: [0.1, 0.05])",
        "Zonotope(center: [0, 0], generators: [[0.1, 0.01], [0.1, -0.01]])",
    );
    for (prior, noise, outputs) in [
        (triangle, boxed, r#""a*exp(-b*k/4) + v1", "a*b*exp(v2)""#),
        (capped, boxed, r#""a*exp(-b*k/4)*(1 + v2) + v1", "clamp(9*b + v2, 0, 1)""#),
        (capped, tied, r#""a*exp(-b*k/4) + v1", "min(a*k, 3) + v2""#),
    ] {
        let findings = assert_converges(
            &simulated(&format!(
                r#"parameters: ["a", "b"], outputs: ["y", "z"], model: Equations(output: [{outputs}]), {prior}
                measurement_noise: {noise}, data: Simulated(steps: 5, parameters: [1, 0.5]),"#
            )),
            1500,
        );
        assert!(findings.fits.iter().all(|fit| fit[0] + fit[1] <= 1.5201), "{outputs}");
    }
}

#[test]
fn a_wide_prior_does_not_let_a_fit_break_a_fact() {
    let job = simulated(
        r#"parameters: ["a", "b"], outputs: ["y", "z"], model: Equations(output: ["a + v1", "b + v2"]), facts: ["a*b <= 1"],
        parameter_set: Bounds(lower: [1e-3, 1e-3], upper: [1e4, 1e4]), measurement_noise: Box(center: [0, 0], radius: [1, 1]),
        data: Simulated(steps: 1, parameters: [1, 0.9]),"#,
    );
    assert!(assert_converges(&job, 500).fits.iter().all(|fit| fit[0] * fit[1] <= 1.00001));
}

#[test]
fn with_no_parameters_the_initial_state_is_split_into_its_separate_regions() {
    let job = simulated(
        r#"states: ["x"], outputs: ["y"], model: Equations(next: ["0.9*x"], output: ["x^2 + v1"]),
        initial_set: Bounds(lower: [-5], upper: [5]), measurement_noise: Box(center: [0], radius: [0.1]),
        data: Simulated(steps: 8, initial_state: [2]),"#,
    );
    let findings = assert_converges(&job, 200);
    assert!(findings.fit_bounds[0].encloses(Interval::new(-1.9, 1.9)));
    assert!(findings.boxes.iter().all(|sides| sides[0].abs().lower() > 1.9));
}

#[test]
fn a_differential_equation_converges_with_readings_missing() {
    let whole = simulated(
        r#"states: ["food"], parameters: ["top", "half"], outputs: ["y"], time: Every(1), facts: ["food >= 0"],
        model: Differential(derivative: ["-top*food/(half + food)"], output: ["food + v1"]),
        initial_set: Bounds(lower: [10], upper: [10]), parameter_set: Bounds(lower: [0.1, 0.01], upper: [20, 30]),
        measurement_noise: Box(center: [0], radius: [0.05]), data: Simulated(steps: 10, parameters: [2, 3]),"#,
    );
    let mut record = Record::new(0, 1, 3);
    record.set_period(1.0);
    for k in 0..whole.record().frames() {
        record.push(
            &[
                &[whole.record().reading(k, 0).filter(|_| k % 3 != 1).unwrap_or(f64::NAN)][..],
                &truth(&whole, k),
            ]
            .concat(),
        );
    }
    assert_converges(&with_record(&whole, record), 600);
}

#[test]
fn a_system_that_rests_until_its_input_comes_is_identified() {
    let job = simulated(
        r#"states: ["x", "speed"], parameters: ["damping", "spring"], inputs: ["force"], outputs: ["y"], time: Every(0.25),
        model: Differential(derivative: ["speed", "force - damping*speed - spring*x"], output: ["x + v1"]),
        initial_set: Bounds(lower: [0, 0], upper: [0, 0]), parameter_set: Bounds(lower: [0.1, 1], upper: [2, 12]),
        measurement_noise: Box(center: [0], radius: [0.02]), data: Simulated(steps: 16, parameters: [0.4, 4], inputs: ["if(k < 3, 0, 1)"]),"#,
    );
    assert_converges(&job, 300);
}

#[test]
fn fits_are_found_with_process_noise() {
    let job = simulated(
        r#"states: ["x"], parameters: ["lag"], inputs: ["u"], outputs: ["y"],
        model: Equations(next: ["x + (u - x)/lag + w1"], output: ["x + v1"]),
        initial_set: Bounds(lower: [-1], upper: [1]), parameter_set: Bounds(lower: [1.5], upper: [100]),
        process_noise: Box(center: [0], radius: [0.01]), measurement_noise: Box(center: [0], radius: [0.05]),
        data: Simulated(steps: 60, parameters: [8], inputs: ["sign(sin(k/7))"]),"#,
    );
    assert!(assert_converges(&job, 200).bounds[1].width() < 2.0);
}

#[test]
fn where_nothing_fits_the_noise_factor_is_nearly_the_least_that_works() {
    let loose = simulated(PEAK);
    let with_radius = |radius: f64| {
        scenario(&PEAK.replace("radius: [0.1]", &format!("radius: [{radius}]")))
            .job(loose.problem.record.clone())
    };
    let findings = search(&with_radius(0.02), 3000);
    assert!(
        findings.status == SearchStatus::Empty
            && findings.bounds.is_empty()
            && findings.notes[0].contains("Nothing fits")
    );
    let radius = 0.02 * findings.noise_factor.unwrap();
    assert!(!search(&with_radius(radius), 3000).fits.is_empty());
    assert_eq!(search(&with_radius(0.98 * radius), 3000).status, SearchStatus::Empty);
}

#[test]
fn it_says_when_there_are_too_many_unknowns_or_one_is_not_narrowed() {
    let names: Vec<String> = (1..=12).map(|i| format!("p{i}")).collect();
    let waves: Vec<String> = (1..=12).map(|i| format!("sin(p{i}*(k + {i}))")).collect();
    let (sum, twos) = (waves.join(" + "), [2.0; 12]);
    let many = simulated(&format!(
        r#"parameters: {names:?}, outputs: ["y"], model: Equations(output: ["{sum} + v1"]), data: Simulated(steps: 30),
        parameter_set: Box(center: {twos:?}, radius: {twos:?}), measurement_noise: Box(center: [0], radius: [0.01]),"#
    ));
    let findings = search(&many, 30);
    check(&many, &findings).unwrap();
    assert!(findings.notes.iter().any(|note| note.contains("There are 12 unknown")), "{:?}", findings.notes);

    let idle = simulated(&PEAK.replace("/width", "/4"));
    assert!(assert_converges(&idle, 1000).notes[0].contains("does not narrow width"));
}

#[test]
fn a_search_that_is_stopped_at_once_is_valid_and_goes_on() {
    let job = simulated(PEAK);
    let mut search = Search::of_job(job.clone());
    assert_eq!(search.run(Budget::default(), |_| ControlFlow::Break(())), SearchStatus::Stopped);
    check(&job, &search.findings()).unwrap();
    assert_eq!(search.run(Budget::default(), |_| ControlFlow::Continue(())), SearchStatus::Converged);
}
