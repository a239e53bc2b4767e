//! The smallest factor on the noise bounds with which a method accepts a whole record.

use super::{Job, Progress};
use crate::estimator::{Method, OnInconsistency, Stop};
use crate::scenario::{Noises, Scenario};
use crate::text::significant;

const LARGEST_FACTOR: f64 = 1e6;
const SMALLEST_FACTOR: f64 = 1e-3;

/// Bisects to three significant digits. The factor that it returns has been run and accepted.
///
/// Reduction makes acceptance only nearly monotonic, so a slightly smaller factor may also pass.
pub fn find(job: &Job, method: Method, noises: Noises, progress: &Progress) -> Result<f64, String> {
    progress.expect(14);
    let rejection = |factor: f64| -> Result<Option<Stop>, String> {
        let mut definition = job.scenario.definition.with_scaled_noise(&job.scenario.system, noises, factor);
        definition.on_inconsistency = OnInconsistency::Stop;
        let scenario =
            Scenario::new(definition, job.scenario.source.clone()).map_err(|error| error.to_string())?;
        let trial = Job { area_axes: None, ..job.with_scenario(scenario) };
        let stop = trial.frames(method, &progress.cancel).find_map(|frame| frame.outcome.err());
        progress.advance(1);
        if progress.cancel.is_cancelled() { Err("cancelled".to_owned()) } else { Ok(stop) }
    };
    let rounded = |factor: f64| significant(factor, 3).parse().unwrap_or(factor);

    // A set that diverges has too much noise, not too little, so it bounds the search from above.
    let (mut too_small, mut enough, mut accepted, mut divergence) = (None, None, None, None);
    let mut factor = 1.0;
    while (SMALLEST_FACTOR..=LARGEST_FACTOR).contains(&factor) && ![too_small, enough].contains(&Some(factor))
    {
        match rejection(factor)? {
            Some(Stop::Inconsistent(_)) => too_small = Some(factor),
            Some(stop) => (enough, divergence) = (Some(factor), Some(stop)),
            None => (enough, accepted) = (Some(factor), Some(factor)),
        }
        factor = rounded(match (too_small, enough) {
            (Some(low), Some(high)) => f64::sqrt(low * high),
            (Some(low), None) => 4.0 * low,
            _ => factor / 4.0,
        });
    }
    accepted.ok_or_else(|| match divergence {
        Some(stop) => format!("no factor works: with enough noise to fit the readings, {stop}"),
        None => format!(
            "no factor up to {LARGEST_FACTOR} works: check the model, the prior sets, and \
            any noise bound that is zero"
        ),
    })
}
