//! Wider noise bounds for a model that nothing fits.

use rayon::prelude::*;

use super::{Fits, Setup, accepted_by, fitted};
use crate::estimator::{Method, OnInconsistency, Stop};
use crate::identify::Findings;
use crate::identify::quantities::Quantities;
use crate::problem::{Errors, Noises};
use crate::run::{Job, Progress};
use crate::text::outward_to;

/// The room to leave above the least factor, in order of preference. Less may keep a set from
/// blowing up. More is needed only where the least factor was not confirmed by a fit.
const ROOMS: [f64; 3] = [1.5, 1.25, 1.1];
const WIDE_ROOMS: [f64; 4] = [2.0, 4.0, 10.0, 30.0];

/// A factor on the noise bounds with which no method finds its set empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Remedy {
    pub noises: Noises,
    /// The smallest factor that was found to work. Right at it, the sets are too small to trust.
    pub least: f64,
    /// Whether a point was shown to fit at `least`. Otherwise a method merely accepts the record.
    pub has_fit: bool,
    /// With room to spare.
    pub factor: f64,
    /// The methods whose sets blow up at every factor that was tried.
    pub diverging: Vec<Method>,
    /// The parameters that the fit has at an end of their prior, which may be at fault instead of the noise.
    pub confined: Vec<String>,
}

/// A point that was shown to fit with a factor on all noise.
pub struct Witness {
    pub factor: f64,
    /// The parameters that it has at an end of their priors.
    confined: Vec<String>,
}

impl Witness {
    /// That of a search which has found that nothing fits.
    pub fn of(findings: &Findings) -> Option<Self> {
        Some(Self::new(findings.noise_factor?, &findings.best.as_ref()?.point, &findings.layout))
    }

    /// The methods take every reading to be within its bound, whatever the problem's kind of errors.
    pub fn find(job: &Job, progress: &Progress) -> Option<Self> {
        let setup = Setup::new(job.with_errors(Errors::Bounded));
        let mut fits = Fits::new(&setup);
        let factor = fitted(&setup, &mut fits, &progress.cancel)?;
        Some(Self::new(factor, &fits.best?.values, &setup.quantities))
    }

    fn new(factor: f64, point: &[f64], quantities: &Quantities) -> Self {
        /// As a share of the prior's width. A prior over many decades has much of interest near its lower end.
        const TOUCHING: f64 = 1e-6;
        let is_at_end = |&j: &usize| {
            let prior = quantities.priors[j];
            (point[j] - prior.lower()).min(prior.upper() - point[j]) < TOUCHING * prior.width()
        };
        Self {
            factor,
            confined: quantities
                .parameters
                .clone()
                .filter(is_at_end)
                .map(|j| quantities.names[j].clone())
                .collect(),
        }
    }
}

impl Remedy {
    /// `known` spares the search for a witness. `scaled` gives the job that taking a factor would lead to.
    pub fn find(
        job: &Job,
        noises: Noises,
        known: Option<Witness>,
        scaled: impl Fn(f64) -> Option<Job>,
        progress: &Progress,
    ) -> Result<Self, String> {
        progress.expect(1 + Method::ALL.len());
        let scales_all = noises == Noises::Both || !job.system().has_process_noise();
        let fitting = scales_all.then(|| known.or_else(|| Witness::find(job, progress))).flatten();
        progress.advance(1);
        let least =
            fitting.as_ref().map_or_else(|| least_accepted(job, noises, progress), |fit| Ok(fit.factor))?;
        let confined = fitting.as_ref().map(|witness| witness.confined.clone()).unwrap_or_default();
        let attempt = |room: &f64| {
            let factor = outward_to(0.0, room * least, 2)[1].parse().ok()?;
            let diverging = diverging(&scaled(factor)?, progress)?;
            Some(Self {
                noises,
                least,
                has_fit: fitting.is_some(),
                factor,
                diverging,
                confined: confined.clone(),
            })
        };
        let mut accepted = Vec::new();
        for remedy in ROOMS.iter().filter_map(attempt) {
            if remedy.diverging.is_empty() {
                return Ok(remedy);
            }
            accepted.push(remedy);
        }
        let best = accepted.into_iter().min_by_key(|remedy| remedy.diverging.len());
        best.or_else(|| WIDE_ROOMS.iter().find_map(attempt)).ok_or_else(|| NO_FACTOR.to_owned())
    }
}

const NO_FACTOR: &str = "no factor on the noise was found at which something fits: check the model, the \
    priors, the facts, and any noise bound that is zero";

/// By the tightest method. One that accepts the record as it is says nothing about the noise.
fn least_accepted(job: &Job, noises: Noises, progress: &Progress) -> Result<f64, String> {
    let factor = accepted_by(job, Method::CzMemory, noises, progress)?;
    if factor > 1.0 { Ok(factor) } else { Err(NO_FACTOR.to_owned()) }
}

/// The methods that blow up, or `None` if any finds its set empty.
fn diverging(job: &Job, progress: &Progress) -> Option<Vec<Method>> {
    let trial = job.trial(OnInconsistency::Stop);
    let stop = |&method: &Method| {
        let stop = trial.first_stop(method, &progress.cancel);
        progress.advance(1);
        Some((method, stop?))
    };
    let stops: Vec<(Method, Stop)> = Method::ALL.par_iter().filter_map(stop).collect();
    stops
        .into_iter()
        .map(|(method, stop)| (!matches!(stop, Stop::Inconsistent(_))).then_some(method))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{builtin, case, job};

    fn remedy(job: &Job, noises: Noises) -> Remedy {
        let scaled =
            |factor| Some(Job { problem: job.problem.with_scaled_noise(noises, factor), ..job.clone() });
        Remedy::find(job, noises, None, scaled, &Progress::default()).unwrap()
    }

    #[test]
    fn a_prior_that_shuts_out_the_truth_is_named() {
        let mut definition = builtin("banana");
        definition.parameter_set = Some(ron::from_str("Bounds(lower: [0.5, 0.02], upper: [1, 50])").unwrap());
        let mut low = job(definition);
        low.problem.record = job(builtin("banana")).problem.record;
        assert_eq!(remedy(&low, Noises::Both).confined, ["top"]);
    }

    #[test]
    fn the_factor_on_offer_has_room_and_lets_every_method_finish() {
        let job = case("outlier");
        for (noises, has_fit) in [(Noises::Both, true), (Noises::Measurement, false)] {
            let remedy = remedy(&job, noises);
            assert!(remedy.has_fit == has_fit && remedy.least > 1.0 && remedy.factor >= 1.5 * remedy.least);
            let wider = Job { problem: job.problem.with_scaled_noise(noises, remedy.factor), ..job.clone() };
            for &method in Method::ALL {
                assert_eq!(wider.first_stop(method, &Default::default()), None);
            }
        }
    }
}
