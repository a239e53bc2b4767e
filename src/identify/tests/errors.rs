//! Least squares and outliers.

use nalgebra::{DMatrix, DVector};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::*;
use crate::problem::{Errors, Scale};
use crate::testing::{Random, random_study};

fn under(errors: Errors, mut job: Job) -> Job {
    job.problem.errors = errors;
    job
}

/// The same job with the first output's readings changed.
fn with_readings(job: &Job, mut change: impl FnMut(usize, f64) -> f64) -> Job {
    let mut record = job.record().clone();
    for k in 0..record.frames() {
        record.reading(k, 0).into_iter().for_each(|reading| record.set_reading(k, 0, change(k, reading)));
    }
    with_record(job, record)
}

fn readings(job: &Job) -> Vec<f64> {
    (0..job.record().frames()).map(|k| job.record().reading(k, 0).unwrap()).collect()
}

/// The textbook interval of `cᵀp` is `cᵀp̂ ± √((limit − S*)·cᵀ(XᵀX)⁻¹c)`.
#[test]
fn the_intervals_of_a_linear_model_are_the_textbook_ones() {
    const ROWS: usize = 12;
    for (seed, scale) in (0..6).zip([Scale::Fitted, Scale::Known].into_iter().cycle()) {
        let job = simulated(&format!(
            r#"parameters: ["a", "b", "c"], outputs: ["y"], model: Equations(output: ["a + b*k + c*sin(k) + v1"]),
            derived: ["sum = a + 2*b"], parameter_set: Box(center: [0, 0, 0], radius: [100, 100, 100]),
            measurement_noise: Box(center: [0], radius: [0.5]), data: Simulated(steps: 11, seed: {seed}, parameters: [1, -2, 3]),"#
        ));
        let design = DMatrix::from_fn(ROWS, 3, |k, j| [1.0, k as f64, (k as f64).sin()][j] / 0.5);
        let targets = DVector::from_vec(readings(&job)) / 0.5;
        let covariance = design.tr_mul(&design).try_inverse().unwrap();
        let best = &covariance * design.tr_mul(&targets);
        let least = (&design * &best - targets).norm_squared();
        let room = match scale {
            Scale::Fitted => least * FisherSnedecor::new(1.0, 9.0).unwrap().inverse_cdf(0.9) / 9.0,
            Scale::Known => 2.705_543_454,
        };
        let findings = search(&under(Errors::LeastSquares { confidence: 0.9, scale }, job), 500);
        let squares = findings.squares.unwrap();
        assert!(
            findings.status == SearchStatus::Converged && squares.lower <= least && least <= squares.upper
        );
        let directions = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 2.0, 0.0]];
        for (quantity, c) in findings.quantities.iter().zip(directions.map(|c| DVector::from_row_slice(&c))) {
            let (middle, radius) = (c.dot(&best), (room * c.dot(&(&covariance * &c))).sqrt());
            let within = |share: f64| Interval::point(middle).widened(share * radius);
            let bounds = quantity.bounds.unwrap();
            assert!(
                bounds.encloses(within(0.9999)) && within(1.04).encloses(bounds),
                "seed {seed}: {quantity:?}"
            );
            assert!((quantity.best.unwrap() - middle).abs() < 1e-4 * radius, "seed {seed}: {quantity:?}");
        }
    }
}

/// A model of two parameters, and its residual at the time `t` for the reading `y`.
type Curve = (&'static str, fn([f64; 2], f64, f64) -> f64);

const CURVES: [Curve; 6] = [
    (r#"model: Equations(output: ["a*exp(-b*t) + v1"])"#, |[a, b], t, y| y - a * (-b * t).exp()),
    (r#"model: Equations(output: ["a*sin(3*b*t) + v1"])"#, |[a, b], t, y| y - a * (3.0 * b * t).sin()),
    (r#"model: Equations(output: ["a/(b + t)*exp(v1)"])"#, |[a, b], t, y| (y * (b + t) / a).ln()),
    (r#"model: Equations(output: ["min(a, b*t) + (1 + t)*v1"])"#, |[a, b], t, y| {
        (y - a.min(b * t)) / (1.0 + t)
    }),
    (
        r#"states: ["x"], model: Differential(initial: ["0"], derivative: ["b*(a - x)"], output: ["x + v1"])"#,
        |[a, b], t, y| y + a * (-b * t).exp_m1(),
    ),
    (
        r#"states: ["x"], model: Differential(initial: ["a"], derivative: ["-b*x^2"], output: ["x + v1"])"#,
        |[a, b], t, y| y - a / (1.0 + a * b * t),
    ),
];

#[test]
fn every_sampled_point_under_the_limit_is_in_some_box_whenever_the_search_stops() {
    for (seed, (model, residual)) in (0..system_count() / 12).zip(CURVES.into_iter().cycle()) {
        let job = simulated(&format!(
            r#"parameters: ["a", "b"], outputs: ["y"], {model}, time: Every(0.5), errors: LeastSquares(),
            parameter_set: Bounds(lower: [0.2, 0.1], upper: [3, 2]), measurement_noise: Box(center: [0], radius: [0.3]),
            data: Simulated(steps: 7, seed: {seed}),"#
        ));
        let (random, readings) = (&mut Random::new(seed, 0), readings(&job));
        let findings = search(&job, [5, 30, 400][random.below(3)]);
        let squares_at = |point: [f64; 2]| -> f64 {
            readings
                .iter()
                .enumerate()
                .map(|(k, &y)| (residual(point, 0.5 * k as f64, y) / 0.3).powi(2))
                .sum()
        };
        let (squares, first) = (findings.squares.unwrap(), job.names().state_count);
        let (priors, best) = (&job.system().parameters.hull, findings.best_fit.as_ref().unwrap());
        let mut inside = 0;
        for sample in 0..3000 {
            let spread = [1.0, 0.2, 0.02][sample % 3];
            let point = [0, 1]
                .map(|j| priors[j].clamp(best[first + j] + spread * priors[j].width() * random.signed()));
            assert!(squares_at(point) >= squares.lower * (1.0 - 1e-12), "seed {seed}: {point:?}");
            if squares_at(point) <= squares.limit {
                assert!(
                    findings.boxes.iter().any(|sides| holds(&sides[first..], &point)),
                    "seed {seed}: {point:?}"
                );
                inside += 1;
            }
        }
        assert!(inside > 50, "seed {seed}: {inside}");
        assert!(findings.fits.iter().all(|fit| squares_at([fit[first], fit[first + 1]]) <= squares.limit));
    }
}

/// Replaces `count` readings or fewer by values that are a little or far off. Returns their frames too.
fn spoilt(job: &Job, count: usize, random: &mut Random) -> (Job, Vec<usize>) {
    let frames: Vec<usize> = (0..count).map(|_| random.below(job.record().frames())).collect();
    let change = |k: usize, reading: f64| {
        reading + if frames.contains(&k) { [0.1, 1.0, 1e6][random.below(3)] * random.signed() } else { 0.0 }
    };
    (under(Errors::Outliers(count), with_readings(job, change)), frames)
}

#[test]
fn with_so_many_arbitrary_readings_the_truth_is_kept_and_no_good_one_is_named() {
    let mut named = 0;
    for seed in 0..system_count() / 5 {
        let clean = match seed % 3 {
            0 => job(Definition { data: Data::simulated(8, seed), ..random_system(seed, false) }),
            _ => random_study(seed).job,
        };
        let (job, wild) = spoilt(&clean, 1 + seed as usize % 2, &mut Random::new(seed, 1));
        let findings = search(&job, 30);
        for group in &findings.layout.groups {
            let (point, slots) =
                (truth(&job, group.frames.start), &group.slots[..job.names().variables.len()]);
            let has_truth =
                |sides: &Vec<Interval>| holds(&Vec::from_iter(slots.iter().map(|&j| sides[j])), &point);
            assert!(findings.boxes.iter().any(has_truth), "seed {seed}: {:?}", findings.notes);
        }
        assert!(
            (0..job.record().frames()).all(|k| holds(&findings.states[k], &truth(&job, k))),
            "seed {seed}"
        );
        assert!(findings.outliers.iter().all(|id| id.output == 0 && wild.contains(&id.frame)), "seed {seed}");
        assert!(findings.notes.iter().all(|note| !note.contains("contradicted")), "seed {seed}");
        named += findings.outliers.len();
    }
    assert!(named as u64 > system_count() / 20, "{named}");
}

#[test]
fn wild_readings_are_named_with_and_without_process_noise() {
    for noise in [0.0, 0.01] {
        let clean = simulated(&format!(
            r#"states: ["x"], parameters: ["lag"], inputs: ["u"], outputs: ["y"], errors: Outliers(2),
            model: Equations(next: ["x + (u - x)/lag + w1"], output: ["x + v1"]),
            initial_set: Bounds(lower: [-1], upper: [1]), parameter_set: Bounds(lower: [1.5], upper: [100]),
            process_noise: Box(center: [0], radius: [{noise}]), measurement_noise: Box(center: [0], radius: [0.05]),
            data: Simulated(steps: 40, parameters: [8], inputs: ["sign(sin(k/7))"]),"#
        ));
        let findings = search(&with_readings(&clean, |k, y| y + f64::from(k == 9 || k == 30) * 0.6), 600);
        assert_eq!(Vec::from_iter(findings.outliers.iter().map(|id| id.frame)), [9, 30], "{noise}");
        assert_eq!(findings.status, SearchStatus::Converged, "{noise}: {:?}", findings.bounds);
    }
}

#[test]
fn where_nothing_fits_each_remedy_has_its_figure() {
    let job = with_readings(&simulated(PEAK), |k, y| y + f64::from(k == 4 || k == 17));
    let findings = search(&job, 5000);
    let notes = findings.notes.join("\n");
    assert_eq!(findings.status, SearchStatus::Empty);
    assert!(findings.noise_factor.is_some_and(|factor| (4.0..11.0).contains(&factor)), "{notes}");
    assert!(
        notes.contains("`--outliers 2`") && notes.contains("least squares gives a standard deviation"),
        "{notes}"
    );
}
