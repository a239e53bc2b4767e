//! What a search has found so far.

pub(crate) mod coverage;
mod notes;
mod prediction;
mod readings;
mod wording;

use std::sync::Arc;

pub(crate) use prediction::Predictor;
pub(crate) use readings::{Best, Validation};

use super::quantities::Quantities;
use super::{ReadingId, Remedies, Search};
use crate::interval::Interval;

/// Why a search is where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SearchStatus {
    /// The bounds are within the tolerance of the fits. For least squares, the best fit is also proved global.
    Converged,
    /// The bounds hold, but more work could narrow them.
    Stopped,
    /// Nothing fits. This is a proof.
    Empty,
}

impl SearchStatus {
    /// The word in the JSON results.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::Stopped => "stopped",
            Self::Empty => "empty",
        }
    }
}

/// The result of a [`Search`]. A point or a box lists the initial states, then the parameters.
///
/// With several experiments, each that has unknowns of its own has its own initial states, and its own
/// parameters come after the shared ones. [`quantities`](Self::quantities) names them all.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// Whether more work could help.
    pub status: SearchStatus,
    /// The hull of the boxes. Empty if nothing fits.
    pub bounds: Vec<Interval>,
    /// Together they cover every point that fits.
    pub boxes: Vec<Vec<Interval>>,
    /// Points that were shown to fit.
    pub fits: Vec<Vec<f64>>,
    /// The hull of the fits, which no valid bounds can lie inside. Empty if there are none.
    pub fit_bounds: Vec<Interval>,
    /// For each frame, bounds on the states of everything that fits. They may be infinite.
    pub states: Vec<Vec<Interval>>,
    /// Where nothing fits: a factor on the noise sets at which something was shown to.
    pub noise_factor: Option<f64>,
    /// What a reader of the bounds should know, in sentences.
    pub notes: Vec<String>,
    /// Each side of the bounds, and then each derived quantity.
    pub quantities: Vec<Quantity>,
    /// The fit with the least squares or, for bounded errors, the one that needs the least noise.
    pub best_fit: Option<Vec<f64>>,
    /// For least squares, once there is a fit.
    pub squares: Option<Squares>,
    /// The readings that no box can give, and so are proved wrong.
    pub outliers: Vec<ReadingId>,
    /// Where each kind of quantity is.
    pub(crate) layout: Arc<Quantities>,
    /// For each fit, what its readings cost, and those that it misses.
    pub(crate) fit_costs: Vec<(f64, Vec<ReadingId>)>,
    /// For each box, a lower bound on what the readings cost in it.
    pub(crate) box_costs: Vec<f64>,
    /// The bounds without the boxes that are set aside, if there are any of both kinds.
    pub(crate) rest: Option<Vec<Interval>>,
    /// For each frame, the outputs that the boxes allow. They include the noise if that is bounded.
    pub(crate) outputs: Vec<Vec<Interval>>,
    /// The best fit or, if there is none, the nearest miss.
    pub(crate) best: Option<Best>,
    pub(crate) predictor: Predictor,
    pub(crate) validations: Vec<Validation>,
    pub(crate) remedies: Option<Remedies>,
    pub(crate) passes: usize,
    pub(crate) gap: Option<f64>,
}

/// What is known about one initial state, parameter or derived quantity.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Quantity {
    /// Such as `level(0)`, `rate` or, for an experiment's own, `volume[3]`.
    pub name: String,
    /// `None` if nothing fits. They may be infinite.
    pub bounds: Option<Interval>,
    /// Its range over the fits.
    pub fit_bounds: Option<Interval>,
    /// Its value at the best fit.
    pub best: Option<f64>,
    /// A few words such as "upper bound set by the prior", or none.
    pub note: String,
}

/// The sum `S` of the squared residuals, each in the radius of its noise.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Squares {
    /// No point of the prior has a smaller `S`.
    pub lower: f64,
    /// The best fit has no larger `S`.
    pub upper: f64,
    /// A point fits if its `S` is at most this.
    pub limit: f64,
    /// Their number, without those beyond a limit of detection.
    pub readings: usize,
    /// The standard deviation of the residuals, `√(S/(n − d))`.
    pub deviation: f64,
}

/// Whether there are fits over nearly all of a prior.
pub(crate) fn is_unlearnt(prior: Interval, fits: Interval) -> bool {
    const NEARLY_ALL: f64 = 0.98;
    prior.width() > 0.0 && fits.width() >= NEARLY_ALL * prior.width()
}

/// Whether the lower and the upper end of some bounds are those of their prior.
pub(crate) fn ends_at_prior(prior: Interval, bounds: Interval) -> [bool; 2] {
    const TOUCHING: f64 = 1e-9;
    [bounds.lower() - prior.lower(), prior.upper() - bounds.upper()]
        .map(|distance| prior.width() > 0.0 && distance <= TOUCHING * bounds.width())
}

impl Findings {
    /// The one with this name.
    pub fn quantity(&self, name: &str) -> Option<&Quantity> {
        self.quantities.iter().find(|quantity| quantity.name == name)
    }
}

impl Search {
    /// Everything that is known so far.
    pub fn findings(&self) -> Findings {
        let mut findings = self.brief_findings();
        if !findings.states.is_empty() {
            findings.states.resize(self.setup.record().frames(), vec![Interval::ENTIRE; self.setup.states()]);
        }
        findings
    }

    /// The same, but the states of a very long record end where their bounds do.
    pub(crate) fn brief_findings(&self) -> Findings {
        let (setup, paving, found) = (&self.setup, &self.paving, &self.fits.found);
        let tubes: Vec<_> =
            (0..setup.quantities.groups.len()).filter_map(|group| paving.tube(group)).collect();
        let (states, outputs) = tubes
            .iter()
            .flat_map(|tube| tube.frames())
            .map(|(states, outputs)| (states.to_vec(), outputs.to_vec()))
            .unzip();
        let fits: Vec<Vec<f64>> = found.iter().map(|fit| setup.reported_point(&fit.values)).collect();
        let fit_side = |j: usize| fits.iter().map(|fit| Interval::point(fit[j])).reduce(Interval::hull);
        let (squares, outliers) = (self.squares(), self.outliers());
        let mut findings = Findings {
            status: self.status(),
            bounds: self.bounds.clone(),
            boxes: paving.cells.iter().map(|cell| setup.reported_box(&cell.hull)).collect(),
            fit_bounds: setup.quantities.unknowns().filter_map(fit_side).collect(),
            noise_factor: self.remedies.as_ref().and_then(|remedies| remedies.noise_factor),
            best_fit: self.fits.best_fit().map(|best| setup.reported_point(&best.values)),
            predictor: Predictor::new(self, tubes, &outliers),
            outliers,
            layout: setup.quantities.clone(),
            fit_costs: found.iter().map(|fit| (fit.cost(), fit.missed().collect())).collect(),
            box_costs: paving.cells.iter().map(|cell| cell.cost).collect(),
            rest: (!paving.rest.is_empty() && paving.rest != paving.hull)
                .then(|| setup.reported_box(&paving.rest)),
            best: self.fits.best.as_ref().map(|best| Best::new(setup, best, squares)),
            remedies: self.remedies.clone(),
            passes: self.passes(),
            gap: self.gap(),
            quantities: Vec::new(),
            validations: Vec::new(),
            notes: Vec::new(),
            fits,
            states,
            outputs,
            squares,
        };
        findings.quantities =
            (0..setup.quantities.names.len()).map(|j| self.quantity(&findings, j)).collect();
        findings.validations = Validation::of(setup, &findings);
        findings.notes = self.notes(&findings);
        findings
    }

    fn squares(&self) -> Option<Squares> {
        let upper = self.fits.best_fit().filter(|_| self.setup.errors().is_least_squares())?.cost();
        let (lower, limit) = (self.paving.least_cost().clamp(0.0, upper), self.fits.allowance(&self.setup));
        Some(Squares {
            lower,
            upper,
            limit,
            readings: self.setup.counts()[0],
            deviation: self.setup.deviation(upper),
        })
    }

    fn outliers(&self) -> Vec<ReadingId> {
        let of_group = |group: usize| {
            let mut pieces = self.paving.cells.iter().flat_map(|cell| &cell.groups[group].pieces);
            let mut common = pieces.next().map_or(Vec::new(), |piece| piece.missed.clone());
            while let Some(piece) = pieces.next().filter(|_| !common.is_empty()) {
                common.retain(|reading| piece.missed.contains(reading));
            }
            common
        };
        (0..self.setup.quantities.groups.len()).flat_map(of_group).collect()
    }

    fn quantity(&self, findings: &Findings, j: usize) -> Quantity {
        let (layout, is_derived) = (&self.setup.quantities, j >= self.setup.quantities.derived().start);
        let (bounds, fit_bounds, best) = match is_derived {
            true => (
                self.paving.hull.get(j).copied(),
                self.fits.hull[j],
                self.fits.best_fit().map(|best| best.values[j]),
            ),
            false => (
                findings.bounds.get(j).copied(),
                findings.fit_bounds.get(j).copied(),
                findings.best_fit.as_ref().map(|best| best[j]),
            ),
        };
        // A derived value is computed without an enclosure, so its last digits may be outside the bounds.
        let within = |value: f64| bounds.map_or(value, |bounds| bounds.clamp(value));
        let fit_bounds = fit_bounds.map(|fits| Interval::new(within(fits.lower()), within(fits.upper())));
        Quantity {
            name: layout.names[j].clone(),
            bounds,
            fit_bounds,
            best: best.filter(|best| best.is_finite()).map(within),
            note: self.note_on(j),
        }
    }
}
