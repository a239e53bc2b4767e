//! What a search has found so far.

use super::fits::Fits;
use super::{MOST_UNKNOWNS, Search};
use crate::interval::Interval;
use crate::text::{listed, significant};

/// Why a search is where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SearchStatus {
    /// The bounds are within the tolerance of the fits, and the boxes have taken shape.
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
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// Whether more work could help.
    pub status: SearchStatus,
    /// The hull of the boxes. Empty if nothing fits.
    pub bounds: Vec<Interval>,
    /// Together they cover every point that fits.
    pub boxes: Vec<Vec<Interval>>,
    /// Points that were shown to satisfy every bound.
    pub fits: Vec<Vec<f64>>,
    /// The hull of the fits, which no valid bounds can lie inside. Empty if there are none.
    pub fit_bounds: Vec<Interval>,
    /// For each frame, bounds on the states of everything that fits. They may be infinite.
    pub states: Vec<Vec<Interval>>,
    /// Where nothing fits: a factor on the noise sets at which something was shown to.
    pub noise_factor: Option<f64>,
    /// What a reader of the bounds should know, in sentences.
    pub notes: Vec<String>,
    /// For each frame, the readings that the boxes allow.
    pub(crate) outputs: Vec<Vec<Interval>>,
    /// The point that needs the least noise. It is a fit if there is any.
    pub(crate) best: Option<Best>,
    pub(crate) passes: usize,
    pub(crate) gap: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Best {
    pub point: Vec<f64>,
    /// The share of the noise bounds that it needs.
    pub factor: f64,
    /// For each frame, with the measurement noise in the middle of its set.
    pub outputs: Vec<Vec<f64>>,
    /// The same with any measurement noise.
    pub bands: Vec<Vec<Interval>>,
}

/// How much wider `outer` is than `inner`, as a share of that.
pub(crate) fn gap(outer: Interval, inner: Interval) -> f64 {
    let excess = outer.width() - inner.width();
    if excess <= 4.0 * f64::EPSILON * outer.magnitude() { 0.0 } else { excess / inner.width() }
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

impl Search {
    /// Everything that is known so far.
    pub fn findings(&self) -> Findings {
        let mut findings = self.brief_findings();
        if !findings.states.is_empty() {
            findings.states.resize(self.setup.frames(), vec![Interval::ENTIRE; self.setup.states()]);
        }
        findings
    }

    /// The same, but the states of a very long record end where their bounds do.
    pub(crate) fn brief_findings(&self) -> Findings {
        let tube = self.paving.tube();
        let rows = |part: fn(&super::Tube, usize) -> &[Interval]| {
            tube.iter().flat_map(|tube| (0..tube.frames()).map(move |k| part(tube, k).to_vec())).collect()
        };
        Findings {
            status: self.status(),
            bounds: self.paving.hull.clone(),
            boxes: self.paving.cells.iter().map(|cell| cell.sides.to_vec()).collect(),
            fits: self.fits.points.clone(),
            fit_bounds: self.fits.hull.clone(),
            states: rows(super::Tube::states),
            outputs: rows(super::Tube::outputs),
            noise_factor: self.noise_factor,
            notes: self.notes(),
            best: self.best(),
            passes: self.passes,
            gap: self.gap(),
        }
    }

    fn best(&self) -> Option<Best> {
        let (best, output) = (self.fits.best.as_ref()?, &self.setup.system.output);
        let noise: Vec<f64> = output.noise.hull.iter().map(|side| side.midpoint()).collect();
        let outputs = |(k, point): (usize, &[f64])| {
            output.function.evaluate(&[point, &noise].concat(), &self.setup.known(k))
        };
        let bands = |(k, point): (usize, &[f64])| {
            let sides: Vec<_> =
                point.iter().map(|&x| Interval::point(x)).chain(output.noise.hull.clone()).collect();
            let ranges = output.function.enclose(&sides, &self.setup.known(k));
            ranges.into_iter().map(|range| range.unwrap_or(Interval::ENTIRE)).collect()
        };
        Some(Best {
            point: best.choice.start.clone(),
            factor: best.factor,
            outputs: best.points.rows().enumerate().map(outputs).collect(),
            bands: best.points.rows().enumerate().map(bands).collect(),
        })
    }

    fn notes(&self) -> Vec<String> {
        if let Some(fit) = &self.fits.contradiction {
            return vec![format!(
                "The search contradicted itself: it ruled out the point {fit:?}, which fits. This is a fault \
                in Zonoscope, so its bounds were withdrawn, and only the prior is given. Please report it."
            )];
        }
        if self.paving.cells.is_empty() {
            return vec![match self.noise_factor {
                Some(factor) => format!("Nothing fits the data within these bounds. With {factor} times the noise, something does."),
                None => "Nothing fits the data within these bounds, and no factor on the noise was found at which \
                    something does. Check the model, the priors, the facts, and any noise bound that is zero."
                    .to_owned(),
            }];
        }
        let (is_open, unknowns) =
            (self.gap().is_none_or(|gap| gap > self.tolerance), self.setup.unknown_count());
        let many = format!(
            "There are {unknowns} unknown parameters and initial states. Splitting serves about {MOST_UNKNOWNS}, as its \
            work grows exponentially with them, so the bounds may stay wide. Fix some, or narrow their priors."
        );
        let notes = [
            self.fits.points.is_empty().then(|| self.why_no_fit()),
            (is_open && unknowns > MOST_UNKNOWNS).then_some(many),
            (!self.paving.has_room())
                .then(|| "The search ended because the boxes have filled their memory.".to_owned()),
            self.unlearnt(),
            self.cut_by_prior(),
            self.paving
                .cells
                .first()
                .map(|cell| cell.tube.frames())
                .filter(|kept| *kept < self.setup.frames())
                .map(|kept| {
                    format!(
                        "The record is so long that only its first {kept} frames get bounds on their states."
                    )
                }),
        ];
        notes.into_iter().flatten().collect()
    }

    fn why_no_fit(&self) -> String {
        let detail = match &self.fits.best {
            _ if !Fits::can_search(&self.setup) => " The record is too long to search for one.".to_owned(),
            Some(best) if best.factor >= 1.0 => {
                format!(" The nearest point needs {} times the noise.", significant(best.factor, 3))
            }
            _ => String::new(),
        };
        format!(
            "No fit was found, so the bounds hold, but they may be wide, and it may be that nothing fits.{detail}"
        )
    }

    fn is_unlearnt(&self, j: usize) -> bool {
        self.fits.hull.get(j).is_some_and(|fits| is_unlearnt(self.setup.prior.hull[j], *fits))
    }

    /// Names the bounds that come from the prior, and not from the data.
    fn cut_by_prior(&self) -> Option<String> {
        let ends = |j: usize| {
            let name = &self.setup.system.names.variables[j];
            match ends_at_prior(self.setup.prior.hull[j], self.paving.hull[j]) {
                [true, true] => Some(format!("both bounds of {name}")),
                [true, false] => Some(format!("the lower bound of {name}")),
                [false, true] => Some(format!("the upper bound of {name}")),
                [false, false] => None,
            }
        };
        let ends: Vec<String> =
            self.setup.sought().filter(|&j| !self.is_unlearnt(j)).filter_map(ends).collect();
        (!ends.is_empty()).then(|| {
            format!("The prior, and not the data, sets {}. Values beyond it were not tried.", listed(ends))
        })
    }

    /// Names the parameters that fit over nearly all of their priors.
    fn unlearnt(&self) -> Option<String> {
        let names: Vec<&str> = self
            .setup
            .sought()
            .filter(|&j| self.is_unlearnt(j))
            .map(|j| &self.setup.system.names.variables[j][..])
            .collect();
        (!names.is_empty()).then(|| {
            format!(
                "The data does not narrow {}: there are fits at both ends of the prior.",
                names.join(", ")
            )
        })
    }
}
