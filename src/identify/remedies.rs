//! What would let something fit where nothing does: more noise, fewer readings, or least squares.

use super::fits::{Fit, Fits};
use super::noise_factor::fitted;
use super::paving::{Cell, Paving};
use super::setup::{ReadingId, Setup};
use crate::cancel::Cancel;
use crate::problem::Errors;

/// Each is there if a point was confirmed to fit with it.
#[derive(Clone, Debug, Default)]
pub struct Remedies {
    /// The factor on all noise sets.
    pub noise_factor: Option<f64>,
    /// The fewest readings that were found whose removal will do.
    pub outliers: Option<Vec<ReadingId>>,
    /// The standard deviation of the residuals of least squares, in the noise's radii.
    pub deviation: Option<f64>,
    /// Whether the search for them ran to its end.
    pub(super) is_complete: bool,
}

impl Remedies {
    /// `fits` holds what the search has found, and is left with the point that needs the least noise.
    pub(super) fn find(setup: &Setup, fits: &mut Fits, cancel: &Cancel) -> Self {
        // The squares have no bound of their own, so only the model and the facts can be at fault.
        if setup.errors().is_least_squares() {
            return Self { is_complete: true, ..Self::default() };
        }
        let noise_factor = fitted(setup, fits, cancel);
        let squares = Setup::new(setup.job.with_errors(Errors::LEAST_SQUARES));
        let deviation = best_of(&squares, None, cancel).map(|fit| squares.deviation(fit.cost()));
        let outliers = fewest_outliers(setup, fits.best.as_ref(), cancel);
        Self { noise_factor, outliers, deviation, is_complete: !cancel.is_cancelled() }
    }
}

/// The best fit that local searches find, from a point if there is one, and else from all over the prior.
fn best_of(setup: &Setup, start: Option<&Fit>, cancel: &Cancel) -> Option<Fit> {
    const ROUNDS: usize = 2;
    if setup.objection.is_some() || !Fits::can_search(setup) {
        return None;
    }
    let near = start.filter(|start| start.values.len() == setup.quantities.names.len());
    near.and_then(|start| cancel.guard(|| Fits::found_from(setup, start.values.clone()))?).or_else(|| {
        let (mut fits, prior) = (Fits::new(setup), Paving::new(Cell::of_prior(setup)));
        (0..ROUNDS).find_map(|_| {
            fits.search(setup, &prior, &[], false, cancel);
            fits.best_fit().cloned()
        })
    })
}

/// Doubles the number of outliers until something fits, and then bisects.
fn fewest_outliers(setup: &Setup, nearest: Option<&Fit>, cancel: &Cancel) -> Option<Vec<ReadingId>> {
    /// With process noise, each outlier costs a descent of its own.
    const MOST_WITH_PROCESS_NOISE: usize = 8;
    let half = setup.readings_in(0..setup.record().frames()).count() / 2;
    let most = if setup.direct.is_some() { half } else { half.min(MOST_WITH_PROCESS_NOISE) };
    let (mut too_few, mut enough): (usize, Option<Fit>) = (setup.errors().spare_readings(), None);
    while !cancel.is_cancelled() {
        let count = match &enough {
            Some(fit) => too_few.midpoint(fit.missed().count()),
            None => (2 * too_few).max(too_few + 1).min(most),
        };
        if count <= too_few {
            break;
        }
        match best_of(
            &Setup::new(setup.job.with_errors(Errors::Outliers(count))),
            enough.as_ref().or(nearest),
            cancel,
        ) {
            Some(fit) => enough = Some(fit),
            None => too_few = count,
        }
    }
    enough.map(|fit| fit.missed().collect())
}
