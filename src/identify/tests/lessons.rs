//! What each lesson about Identify claims.

use std::ops::ControlFlow;

use crate::estimator::Method;
use crate::identify::{Budget, Findings, Search, SearchStatus};
use crate::interval::Interval;
use crate::run::Job;
use crate::testing::{builtin, job};

fn holds(sides: &[Interval], point: &[f64]) -> bool {
    sides.iter().zip(point).all(|(side, value)| side.contains(*value))
}

/// A search that has converged around the truth.
fn searched(name: &str) -> (Job, Findings) {
    let job = job(builtin(name));
    let mut search = Search::of_job(job.clone());
    assert_eq!(search.run(Budget::passes(10_000), |_| ControlFlow::Continue(())), SearchStatus::Converged);
    let findings = search.findings();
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
