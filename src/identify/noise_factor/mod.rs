//! The smallest factor on the noise bounds that makes them agree with the record.
//!
//! There are two questions. [What a method accepts](accepted_by) is a factor at which its sets never
//! become empty; its sets are too large, so nothing may fit there. [What some point fits](fitted) is a
//! factor at which a fit is confirmed. The true least factor lies between the two.

mod remedy;

pub use remedy::{Remedy, Witness};

use super::fits::Fits;
use super::paving::{Cell, Paving};
use super::setup::Setup;
use crate::cancel::Cancel;
use crate::estimator::{Method, OnInconsistency, Stop};
use crate::problem::Noises;
use crate::run::{Job, Progress};
use crate::text::{outward, significant};

const LARGEST_FACTOR: f64 = 1e6;
const SMALLEST_FACTOR: f64 = 1e-3;

/// Bisects to three significant digits. The factor that it returns has been run and accepted.
///
/// Reduction makes acceptance only nearly monotonic, so a slightly smaller factor may also pass.
pub fn accepted_by(job: &Job, method: Method, noises: Noises, progress: &Progress) -> Result<f64, String> {
    if !method.is_guaranteed() {
        return Err("it accepts any readings, so it says nothing about the noise".to_owned());
    }
    progress.expect(14);
    let rejection = |factor: f64| -> Result<Option<Stop>, String> {
        let scaled = Job {
            problem: job.problem.with_scaled_noise(noises, factor),
            ..job.trial(OnInconsistency::Stop)
        };
        let stop = scaled.first_stop(method, &progress.cancel);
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

/// The least factor on both noise sets, to three digits, at which a fit was found and confirmed. `fits`
/// holds what an earlier search has found, and is left with the point that needs the least noise.
pub(super) fn fitted(setup: &Setup, fits: &mut Fits, cancel: &Cancel) -> Option<f64> {
    const ROUNDS: usize = 4;
    /// A set that is not symmetric scales about another point than the search assumes.
    const MARGINS: [f64; 8] = [1.001, 1.01, 1.05, 1.2, 1.5, 2.0, 4.0, 16.0];
    let prior = Fits::can_search(setup).then(|| Paving::new(Cell::of_prior(setup)))?;
    (0..ROUNDS).for_each(|_| _ = fits.search(setup, &prior, &[], false, cancel));
    let best = fits.best.as_ref()?;
    let works = |factor: &f64| {
        let problem = setup.job.problem.with_scaled_noise(Noises::Both, *factor);
        Fits::found_from(&Setup::new(Job { problem, ..setup.job.clone() }), best.values.clone()).is_some()
    };
    let rounded = |factor: f64| outward(0.0, factor)[1].parse().unwrap_or(factor);
    cancel.guard(|| MARGINS.into_iter().map(|margin| rounded(margin * best.factor().max(1.0))).find(works))?
}
