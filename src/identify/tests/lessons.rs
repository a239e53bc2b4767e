//! What each lesson about Identify claims.

use std::ops::ControlFlow;

use crate::estimator::Method;
use crate::identify::{Budget, Findings, Search, SearchStatus};
use crate::interval::Interval;
use crate::problem::Errors;
use crate::run::Job;
use crate::scenario::{Data, Definition, Shape};
use crate::testing::{builtin, job};

fn holds(sides: &[Interval], point: &[f64]) -> bool {
    sides.iter().zip(point).all(|(side, value)| side.contains(*value))
}

fn findings_of(job: &Job) -> Findings {
    let mut search = Search::of_job(job.clone());
    search.run(Budget::passes(10_000), |_| ControlFlow::Continue(()));
    search.findings()
}

fn bounds(findings: &Findings, name: &str) -> Interval {
    findings.quantity(name).unwrap().bounds.unwrap()
}

/// A search that has converged around the truth.
fn searched(name: &str) -> (Job, Findings) {
    let job = job(builtin(name));
    let findings = findings_of(&job);
    assert_eq!(findings.status, SearchStatus::Converged);
    let truth: Vec<f64> = (0..findings.bounds.len()).map(|j| job.record().truth(0, j).unwrap()).collect();
    assert!(findings.boxes.iter().any(|sides| holds(sides, &truth)));
    (job, findings)
}

#[test]
fn the_banana_is_hollow_and_far_smaller_than_the_best_convex_set() {
    let (job, findings) = searched("banana");
    let by_top = |a: &&Vec<f64>, b: &&Vec<f64>| a[0].total_cmp(&b[0]);
    let ends = [findings.fits.iter().min_by(by_top).unwrap(), findings.fits.iter().max_by(by_top).unwrap()];
    let between = [0, 1].map(|j| ends[0][j].midpoint(ends[1][j]));
    assert!(!findings.boxes.iter().any(|sides| holds(sides, &between)));
    let area: f64 = findings.boxes.iter().map(|sides| sides[0].width() * sides[1].width()).sum();
    let last = job.frames(Method::CzMemory, &Default::default()).last().unwrap().outcome.unwrap();
    assert!(
        last.set().contains(&between) == Ok(true) && last.set().outline(0, 1).unwrap().area() > 5.0 * area
    );
}

#[test]
fn two_separate_regions_fit_the_compartments() {
    let (_, findings) = searched("two-regions");
    assert!(findings.boxes.iter().all(|sides| sides[2].intersection(sides[3]).is_none()));
    assert!(
        findings.fits.iter().any(|fit| fit[2] > fit[3]) && findings.fits.iter().any(|fit| fit[2] < fit[3])
    );
}

#[test]
fn both_rates_of_the_epidemic_are_pinned_to_a_tenth() {
    let (_, findings) = searched("epidemic");
    assert!(findings.bounds[2..].iter().all(|side| side.width() < 0.1 * side.midpoint()));
}

#[test]
fn either_experiment_leaves_the_sensitivity_open_and_both_pin_it() {
    let (_, both) = searched("two-experiments");
    for name in ["rate", "sensitivity", "half_life"] {
        assert!(bounds(&both, name).width() < 0.1 * bounds(&both, name).midpoint(), "{name}");
    }
    for left_out in [0, 1] {
        let mut definition = builtin("two-experiments");
        let Data::Simulated { held_out, .. } = &mut definition.data.sources_mut()[left_out] else { panic!() };
        *held_out = true;
        let alone = findings_of(&job(definition));
        let fits = |name: &str| alone.quantity(name).unwrap().fit_bounds.unwrap();
        assert!(
            fits("sensitivity").width() > 0.13 && fits("rate").width() > 20.0 * bounds(&both, "rate").width()
        );
    }
}

#[test]
fn a_local_fit_settles_in_the_wrong_valley_and_the_search_finds_the_right_one() {
    let (whole, findings) = searched("wrong-valley");
    assert!(bounds(&findings, "frequency").width() < 0.02);

    // Steepest descent from the guess that the readings suggest.
    let record = whole.record();
    let squares = |[frequency, size]: [f64; 2]| {
        let residual =
            |k: usize| record.reading(k, 0).unwrap() - size * (frequency * record.inputs(k)[0]).sin();
        (0..record.frames()).map(|k| (residual(k) / 0.15).powi(2)).sum::<f64>()
    };
    let step = |[frequency, size]: [f64; 2], _| {
        let slope = |[a, b]: [f64; 2]| {
            (squares([frequency + a, size + b]) - squares([frequency - a, size - b])) / 2e-6
        };
        [frequency - 1e-5 * slope([1e-6, 0.0]), size - 1e-5 * slope([0.0, 1e-6])]
    };
    let local = (0..5000).fold([1.0, 1.0], step);
    assert!(squares(local) > 20.0 * findings.squares.unwrap().limit);

    let parameter_set = Some(Shape::Bounds { lower: vec![0.2, 0.2], upper: vec![3.0, 3.0] });
    let near = findings_of(&job(Definition { parameter_set, ..builtin("wrong-valley") }));
    assert!((near.best_fit.as_ref().unwrap()[0] - local[0]).abs() < 1e-3);
    assert!(bounds(&near, "frequency").width() < 0.2 && bounds(&near, "frequency").contains(1.0));
}

#[test]
fn the_wild_readings_are_named_and_spoil_the_other_kinds_of_errors() {
    let (job, findings) = searched("wild-readings");
    assert_eq!(findings.outliers.iter().map(|reading| reading.frame).collect::<Vec<_>>(), [3, 10]);
    assert_eq!(findings_of(&job.with_errors(Errors::Bounded)).status, SearchStatus::Empty);
    let squares = findings_of(&job.with_errors(Errors::LEAST_SQUARES));
    assert!(bounds(&squares, "rate").width() > 5.0 * bounds(&findings, "rate").width());
}

/// A cluster of boxes from both regions would also hold all that lies between them.
#[test]
fn the_band_of_two_regions_stays_close_to_the_readings() {
    let (job, findings) = searched("two-regions");
    let times: Vec<f64> = (4..=40).map(|i| f64::from(i) / 4.0).collect();
    let bands = findings.predictor.curves(0, &times, &Default::default()).unwrap().bands;
    let noise = job.system().output.noise.hull[0].width();
    assert!(bands.iter().all(|band| band[0].width() < 2.2 * noise), "{bands:?}");
}
