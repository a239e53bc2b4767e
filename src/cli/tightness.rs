//! `zonoscope tightness`: each method's bounds against the exact limit.

use rayon::prelude::*;

use super::console::{print, with_progress};
use super::outcome::{Ending, Outcome};
use crate::estimator::Method;
use crate::run::{Job, Series, exact};
use crate::scenario::templates::Recipe;
use crate::scenario::{Scenario, ScenarioError, Source};
use crate::text::short;

/// The first `count` random systems by the paper's recipe, with their simulated data.
pub fn random_systems(count: u64) -> Result<Vec<Job>, ScenarioError> {
    let job = |seed| {
        Scenario::new(Recipe { seed, ..Recipe::PAPER }.draw(), Source::default()).and_then(Scenario::load)
    };
    (1..=count).map(|seed| job(seed).map(|loaded| loaded.job.without_area())).collect()
}

/// "mean (least to greatest)".
pub fn spread(values: &Series, show: impl Fn(f64) -> String) -> String {
    let summary = values.mean().zip(values.extent(0..values.len()));
    summary.map_or_else(String::new, |(mean, extent)| {
        format!("{} ({} to {})", show(mean), show(extent.lower()), show(extent.upper()))
    })
}

pub fn tightness(systems: u64, k: usize) -> Outcome {
    let jobs = random_systems(systems)?;
    let ratios = with_progress("Solving the exact limits", |progress| {
        progress.expect(jobs.len());
        let compare = |job: &Job| {
            let limit = exact::compute(job, k, &[], &Default::default())?;
            let groups = [0..job.names().state_count, job.names().state_count..job.names().variables.len()];
            let ratios = |&method: &Method| {
                let estimate =
                    job.frames(method, &progress.cancel).nth(k).and_then(|frame| frame.outcome.ok());
                groups.clone().map(|group| {
                    estimate.as_ref().and_then(|estimate| limit.width_ratio(estimate.bounds(), group))
                })
            };
            Ok(Method::ALL.iter().map(ratios).collect::<Vec<_>>())
        };
        jobs.par_iter().map(compare).inspect(|_| progress.advance(1)).collect::<Result<Vec<_>, String>>()
    })?;
    print(format!("Width over the exact width at k = {k}: mean (least to greatest) of {systems} systems\n"));
    print("| Method | States | Parameters |\n|---|---|---|");
    for (i, method) in Method::ALL.iter().enumerate() {
        let show = |ratio: f64| if ratio < 2.0 { format!("{ratio:.3}") } else { short(ratio) };
        let [states, parameters] =
            [0, 1].map(|group| spread(&ratios.iter().filter_map(|system| system[i][group]).collect(), show));
        print(format!("| `{method}` | {states} | {parameters} |"));
    }
    Ok(Ending::Complete)
}
