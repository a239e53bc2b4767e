//! Identification: boxes that cover every point that fits a whole record, and fits among them.
//!
//! The parameters and the initial states never change, so a [pass] over the record contracts a box of
//! them, or proves it empty. The [paving] says which boxes to pass over or split next.

pub(crate) mod coverage;
pub(crate) mod findings;
mod fits;
pub(crate) mod noise_factor;
mod pass;
mod paving;
mod setup;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use rayon::prelude::*;

pub use findings::{Findings, SearchStatus};

use crate::cancel::Cancel;
use crate::estimator::{Method, OnInconsistency};
use crate::interval::Interval;
use crate::lp::chain::Objective;
use crate::run::Job;
use fits::Fits;
use paving::{Cell, Paving, Selection, Tube, reach};
use setup::Setup;

/// Splitting serves about this many unknowns. Its work grows exponentially with them.
const MOST_UNKNOWNS: usize = 8;

/// When a search is to stop, if it has not converged by then. The default has no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// The longest that one run may take.
    pub time: Option<Duration>,
    /// The most passes in one run. With no `time`, the result is the same on every machine.
    pub passes: Option<usize>,
}

impl Budget {
    /// This much time.
    pub fn time(time: Duration) -> Self {
        Self { time: Some(time), passes: None }
    }

    /// This many passes over the record.
    pub fn passes(passes: usize) -> Self {
        Self { time: None, passes: Some(passes) }
    }
}

/// A search for all the initial states and parameters that fit a record. It runs on all cores, and
/// its findings are valid whenever it stops.
///
/// ```
/// use std::ops::ControlFlow;
/// use zonoscope::{Budget, Scenario, Search, SearchStatus};
///
/// let scenario = Scenario::from_ron(
///     r#"Scenario(
///         version: 1,
///         name: "Saturation",
///         parameters: ["top", "rate"],
///         outputs: ["y"],
///         model: Equations(output: ["top*(1 - exp(-rate*k)) + v1"]),
///         parameter_set: Bounds(lower: [0.1, 0.01], upper: [100, 10]),
///         measurement_noise: Box(center: [0], radius: [0.05]),
///         data: Simulated(steps: 12, parameters: [3, 0.2]),
///         reduction: (generators: 12, constraints: 4),
///     )"#,
/// )?;
/// let mut search = Search::new(&scenario, scenario.record()?)?;
/// search.run(Budget::passes(5000), |_| ControlFlow::Continue(()));
///
/// let findings = search.findings();
/// assert_eq!(findings.status, SearchStatus::Converged);
/// assert!(findings.bounds[0].contains(3.0) && findings.bounds[0].radius() < 0.2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Search {
    setup: Setup,
    paving: Paving,
    fits: Fits,
    tolerance: f64,
    /// The picture has taken shape once no box is over this share of the bounds, or after this many
    /// passes for its sake.
    detail: (f64, usize),
    passes: usize,
    picture_passes: usize,
    /// The effort that passes must make before fits are searched for again.
    owed: f64,
    /// How many times its own effort a search for fits owes. It grows while they gain nothing.
    price: f64,
    has_filtered: bool,
    noise_factor: Option<f64>,
}

impl std::fmt::Debug for Search {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Search").field("passes", &self.passes).finish_non_exhaustive()
    }
}

impl Search {
    /// The [tolerance](Self::set_tolerance) unless another is set.
    pub const DEFAULT_TOLERANCE: f64 = 0.02;

    pub(crate) fn of_job(job: Job) -> Self {
        let setup = Setup::new(job);
        Self {
            paving: Paving::new(&setup.prior.hull, Tube::unbounded(&setup)),
            fits: Fits::new(),
            tolerance: Self::DEFAULT_TOLERANCE,
            detail: (1.0 / 32.0, 1500),
            passes: 0,
            picture_passes: 0,
            owed: 1.0,
            price: 1.0,
            // One pass of `cz-memory` bounds the states better than a box's own pass where there is
            // process noise, and may be all that there is time for where there are many unknowns.
            has_filtered: !setup.has_process_noise && setup.unknown_count() <= MOST_UNKNOWNS,
            noise_factor: None,
            setup,
        }
    }

    /// The search has converged when the [gap](Self::gap) is at most this.
    pub fn set_tolerance(&mut self, tolerance: f64) {
        self.tolerance = tolerance;
    }

    /// Asks for a smaller gap and a finer picture, so that a search that has converged can go on.
    pub(crate) fn refine(&mut self) {
        self.tolerance /= 2.0;
        self.detail = (self.detail.0 / 2.0, 4 * self.detail.1.max(self.picture_passes));
    }

    /// The number of passes over the record so far.
    pub fn passes(&self) -> usize {
        self.passes
    }

    /// The number of boxes that are left.
    pub fn box_count(&self) -> usize {
        self.paving.cells.len()
    }

    /// Guaranteed bounds on each initial state, then on each parameter. Empty if nothing fits.
    pub fn bounds(&self) -> &[Interval] {
        &self.paving.hull
    }

    /// How much wider than the range of the fits the bounds are, as a share of that range, for the
    /// parameter where that is most. With no parameters it is about the initial states. `None` until
    /// there is a fit.
    pub fn gap(&self) -> Option<f64> {
        let gap = |j: usize| Some(findings::gap(*self.paving.hull.get(j)?, *self.fits.hull.get(j)?));
        self.setup.sought().try_fold(0.0, |widest: f64, j| Some(widest.max(gap(j)?)))
    }

    /// Works until the search converges, `budget` is spent, or `watch` breaks. That is called after
    /// each round of passes. A later run goes on from there.
    pub fn run(&mut self, budget: Budget, watch: impl FnMut(&Self) -> ControlFlow<()>) -> SearchStatus {
        self.run_unless(&Cancel::default(), budget, watch)
    }

    /// The same. Raising `stop` ends the run at once.
    pub(crate) fn run_unless(
        &mut self,
        stop: &Cancel,
        budget: Budget,
        mut watch: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> SearchStatus {
        const TICK: Duration = Duration::from_millis(10);
        let (cancel, began, (running, ended)) = (&Cancel::default(), Instant::now(), channel::<()>());
        let last_pass = budget.passes.map_or(usize::MAX, |passes| self.passes.saturating_add(passes));
        std::thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    if stop.is_cancelled() || budget.time.is_some_and(|time| began.elapsed() >= time) {
                        cancel.cancel();
                    }
                }
            });
            let _running = running;
            while self.passes < last_pass
                && !cancel.is_cancelled()
                && self.round(last_pass - self.passes, cancel)
                && watch(self).is_continue()
            {}
            if self.paving.cells.is_empty() && self.noise_factor.is_none() {
                self.noise_factor = noise_factor::fitted(&self.setup, &mut self.fits, cancel);
            }
            self.heed_contradiction();
        });
        self.status()
    }

    /// If nothing is left and something fits all the same, or a fit lies in no box, the boxes cannot be
    /// trusted. The prior is then all that is known.
    fn heed_contradiction(&mut self) {
        if self.paving.cells.is_empty() {
            let prior = &Paving::new(&self.setup.prior.hull, Tube::unbounded(&self.setup)).cells[0];
            self.fits.check_pass(prior, None);
        }
        if self.fits.contradiction.is_some() {
            (self.paving, self.noise_factor) =
                (Paving::new(&self.setup.prior.hull, Tube::unbounded(&self.setup)), None);
        }
    }

    fn status(&self) -> SearchStatus {
        let has_shape = || {
            self.picture().is_none_or(|selection| self.paving.ranked(&self.setup, selection, 1).is_empty())
        };
        match self.gap() {
            _ if self.paving.cells.is_empty() => SearchStatus::Empty,
            _ if self.fits.contradiction.is_some() => SearchStatus::Stopped,
            Some(gap) if gap <= self.tolerance && has_shape() => SearchStatus::Converged,
            _ => SearchStatus::Stopped,
        }
    }

    /// The selection of the largest boxes, unless the picture has had its share.
    fn picture(&self) -> Option<Selection> {
        let (least, most_passes) = self.detail;
        let is_due = self.picture_passes < most_passes.max(self.passes / 8)
            && self.setup.sought().len() <= MOST_UNKNOWNS;
        is_due.then_some(Selection::Largest(least))
    }

    /// A selection for each end that is too far from the fits.
    fn open_ends(&self) -> Vec<Selection> {
        let objectives =
            self.setup.sought().flat_map(|coordinate| [1.0, -1.0].map(|sign| Objective { coordinate, sign }));
        let selection = |objective: Objective| {
            let (outer, inner) =
                (self.paving.hull[objective.coordinate], self.fits.hull.get(objective.coordinate));
            let least = match inner {
                Some(&inner) if findings::gap(outer, inner) <= self.tolerance => return None,
                Some(inner) => reach(&self.fits.hull, objective) + 0.49 * self.tolerance * inner.width(),
                None => f64::NEG_INFINITY,
            };
            (outer.width() > 0.0 && reach(&self.paving.hull, objective) > least)
                .then_some(Selection::End(objective, least))
        };
        objectives.filter_map(selection).collect()
    }

    /// Does one round of work, of at most `most_passes`. Returns whether there was any to do.
    fn round(&mut self, most_passes: usize, cancel: &Cancel) -> bool {
        if self.paving.cells.is_empty() || self.fits.contradiction.is_some() {
            return false;
        }
        if !self.has_filtered {
            self.filter(cancel);
            return true;
        }
        let mut selections = self.open_ends();
        let wants_fits =
            (!selections.is_empty() || self.fits.points.is_empty()) && Fits::can_search(&self.setup);
        if wants_fits && self.owed <= 0.0 {
            self.search_for_fits(&selections, cancel);
            return true;
        }
        selections.extend(self.picture());
        let drawn = if self.paving.has_room() {
            self.paving.draw(&self.setup, &selections, most_passes)
        } else {
            Vec::new()
        };
        if drawn.is_empty() {
            return wants_fits && self.search_for_fits(&self.open_ends(), cancel);
        }
        let (setup, tubes) = (&self.setup, self.paving.spare_tubes());
        let work =
            |(i, (cell, _)): (usize, &(Cell, Selection))| cancel.guard(|| pass::pass(setup, cell, i < tubes));
        let outcomes: Vec<_> = drawn.par_iter().enumerate().with_max_len(1).map(work).collect();
        let mut left = Vec::with_capacity(drawn.len());
        for ((cell, selection), outcome) in drawn.into_iter().zip(outcomes) {
            let Some(outcome) = outcome else {
                left.push(cell);
                continue;
            };
            self.passes += 1;
            self.picture_passes += usize::from(matches!(selection, Selection::Largest(_)));
            self.owed -= outcome.effort as f64;
            let is_believed = self.fits.check_pass(&cell, outcome.cell.as_ref());
            left.extend(if is_believed { outcome.cell } else { Some(cell) });
        }
        self.paving.extend(left.into_iter());
        true
    }

    /// Returns whether that gained anything.
    fn search_for_fits(&mut self, open: &[Selection], cancel: &Cancel) -> bool {
        const HIGHEST_PRICE: f64 = 32.0;
        let had_fits = !self.fits.points.is_empty();
        let (effort, has_gained) = self.fits.search(&self.setup, &self.paving, open, cancel);
        self.price = if has_gained { 1.0 } else { (2.0 * self.price).min(HIGHEST_PRICE) };
        // The first fit is pushed towards every end at once.
        self.owed = if has_gained && !had_fits { 0.0 } else { self.price * effort.max(1) as f64 };
        has_gained
    }

    /// Starts from what `cz-memory` finds, as far as it gets.
    fn filter(&mut self, cancel: &Cancel) {
        let (job, states) = (self.setup.job.trial(OnInconsistency::Stop), self.setup.states());
        let (mut sides, mut tube) = (self.paving.hull.clone(), Tube::unbounded(&self.setup));
        for frame in job.frames(Method::CzMemory, cancel) {
            let Ok(estimate) = &frame.outcome else { break };
            let first = if frame.k == 0 { 0 } else { states };
            sides
                .iter_mut()
                .zip(estimate.bounds())
                .skip(first)
                .for_each(|(side, bound)| *side = side.narrowed(*bound));
            tube.narrow(frame.k, &estimate.bounds()[..states], &[]);
        }
        (self.paving, self.has_filtered) = (Paving::new(&sides, tube), !cancel.is_cancelled());
    }
}
