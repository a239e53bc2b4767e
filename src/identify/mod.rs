//! Identification: boxes that cover every point that fits a whole record, and fits among them.
//!
//! The parameters and the initial states never change, so a [pass] over the record contracts a box of
//! them, or proves it empty. The [paving] holds the boxes, the [fits] bound the set from inside, and the
//! [scheduler] decides what to work on.

pub(crate) mod findings;
mod fits;
pub(crate) mod noise_factor;
mod pass;
mod paving;
pub(crate) mod quantities;
mod remedies;
mod scheduler;
mod setup;
#[cfg(test)]
mod tests;
mod tuning;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use rayon::prelude::*;

pub use findings::{Findings, Quantity, SearchStatus, Squares};
pub(crate) use remedies::Remedies;
pub(crate) use scheduler::gap;
pub use setup::ReadingId;

use crate::cancel::Cancel;
use crate::estimator::{Method, OnInconsistency};
use crate::interval::Interval;
use crate::run::Job;
use fits::Fits;
use pass::Round;
use paving::{Cell, Paving, Selection};
use scheduler::{Aims, Scheduler, Work};
use setup::Setup;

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

/// Ends a [`Search`]'s run at once, from any thread.
#[derive(Clone, Debug, Default)]
pub struct Stopper(Arc<AtomicBool>);

impl Stopper {
    /// Ends the present run or, if there is none, the next.
    pub fn stop(&self) {
        self.0.store(true, Ordering::Relaxed);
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
    setup: Arc<Setup>,
    paving: Paving,
    fits: Fits,
    scheduler: Scheduler,
    /// The hull of the boxes, as results give it.
    bounds: Vec<Interval>,
    /// Where nothing fits.
    remedies: Option<Remedies>,
    stopper: Stopper,
}

impl std::fmt::Debug for Search {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Search").field("passes", &self.passes()).finish_non_exhaustive()
    }
}

impl Search {
    /// The [tolerance](Self::set_tolerance) unless another is set.
    pub const DEFAULT_TOLERANCE: f64 = 0.02;

    pub(crate) fn of_job(job: Job) -> Self {
        let setup = Arc::new(Setup::new(job));
        let (paving, fits, scheduler) = (
            Paving::new(Cell::of_prior(&setup)),
            Fits::new(&setup),
            Scheduler::new(&setup, Self::DEFAULT_TOLERANCE),
        );
        Self {
            bounds: setup.reported_box(&paving.hull),
            setup,
            paving,
            fits,
            scheduler,
            remedies: None,
            stopper: Stopper::default(),
        }
    }

    /// Why the problem cannot be searched under its kind of errors, with the remedy. A run then does nothing.
    pub fn objection(&self) -> Option<&str> {
        self.setup.objection.as_deref()
    }

    /// The search has converged when the [gap](Self::gap) is at most this.
    pub fn set_tolerance(&mut self, tolerance: f64) {
        self.scheduler.tolerance = tolerance;
    }

    /// A search whose boxes are drawn, so that their shape is worth more passes.
    pub(crate) fn for_picture(job: Job) -> Self {
        let mut search = Self::of_job(job);
        search.scheduler.favour_picture();
        search
    }

    /// Asks for a smaller gap and a finer picture, so that a search that has converged can go on.
    pub(crate) fn refine(&mut self) {
        self.scheduler.refine();
    }

    /// Spends no passes on the shape of the boxes within their bounds.
    pub(crate) fn skip_picture(&mut self) {
        self.scheduler.skip_picture();
    }

    /// A handle with which another thread can end a run.
    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    /// The number of passes over the record so far.
    pub fn passes(&self) -> usize {
        self.scheduler.passes
    }

    /// The number of boxes that are left.
    pub fn box_count(&self) -> usize {
        self.paving.cells.len()
    }

    /// Bounds on each initial state, then on each parameter, of everything that fits. Empty if nothing does.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// How much wider than the range of the fits the bounds are, as a share of that range, for the parameter
    /// or derived quantity where that is most. With no parameters it is about the initial states. `None`
    /// until there is a fit.
    pub fn gap(&self) -> Option<f64> {
        self.fits.best_fit()?;
        let gap = |j: usize| Some(gap(*self.paving.hull.get(j)?, self.fits.hull[j]?));
        let mut defined = self.setup.quantities.sought().filter(|&j| !self.fits.is_undefined[j]);
        defined.try_fold(0.0, |widest: f64, j| Some(widest.max(gap(j)?)))
    }

    /// Works until the search has converged and its boxes have taken shape, `budget` is spent, or `watch`
    /// breaks. That is called after each round of passes. A later run goes on from there.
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
        let last_pass = budget.passes.map_or(usize::MAX, |passes| self.passes().saturating_add(passes));
        let Stopper(is_stopped) = &self.stopper();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    if stop.is_cancelled()
                        || is_stopped.load(Ordering::Relaxed)
                        || budget.time.is_some_and(|time| began.elapsed() >= time)
                    {
                        cancel.cancel();
                    }
                }
            });
            let _running = running;
            let goes_on = || !(cancel.is_cancelled() || is_stopped.load(Ordering::Relaxed));
            while self.passes() < last_pass && goes_on() && self.round(last_pass - self.passes(), cancel) {
                self.bounds = self.setup.reported_box(&self.paving.hull);
                if watch(self).is_break() {
                    break;
                }
            }
            if self.paving.cells.is_empty()
                && self.remedies.as_ref().is_none_or(|remedies| !remedies.is_complete)
            {
                self.remedies = Some(Remedies::find(&self.setup, &mut self.fits, cancel));
            }
            self.heed_contradiction();
        });
        is_stopped.store(false, Ordering::Relaxed);
        self.status()
    }

    /// If nothing is left and something fits all the same, or a fit lies in no box, the boxes cannot be
    /// trusted. The prior is then all that is known.
    fn heed_contradiction(&mut self) {
        if self.paving.cells.is_empty() {
            self.fits.give_up(&self.setup, &Vec::from_iter(0..self.fits.found.len()));
        }
        if self.fits.contradiction.is_some() {
            (self.paving, self.remedies) = (Paving::new(Cell::of_prior(&self.setup)), None);
            self.bounds = self.setup.reported_box(&self.paving.hull);
        }
    }

    pub(crate) fn status(&self) -> SearchStatus {
        let is_global = || {
            self.scheduler
                .notable_cost(&self.setup, &self.fits)
                .is_none_or(|cost| self.paving.least_cost() >= cost)
        };
        match self.gap() {
            _ if self.paving.cells.is_empty() => SearchStatus::Empty,
            _ if self.fits.contradiction.is_some() => SearchStatus::Stopped,
            Some(gap) if gap <= self.scheduler.tolerance && is_global() => SearchStatus::Converged,
            _ => SearchStatus::Stopped,
        }
    }

    fn aims(&self) -> Aims {
        self.scheduler.aims(&self.setup, &self.paving, &self.fits)
    }

    /// Does one round of work, of at most `most_passes`. Returns whether there was any to do.
    fn round(&mut self, most_passes: usize, cancel: &Cancel) -> bool {
        if self.paving.cells.is_empty() || self.fits.contradiction.is_some() || self.setup.objection.is_some()
        {
            return false;
        }
        let aims = self.aims();
        match self.scheduler.next(&self.setup, &self.fits, &aims) {
            Work::Filter => self.filter(cancel),
            Work::Fits => _ = self.search_for_fits(&aims, cancel),
            Work::Passes(selections) => {
                let selections = if self.paving.has_room() { &selections[..] } else { &[] };
                let drawn = self.paving.draw(&self.setup, selections, &aims.ends, most_passes);
                if drawn.is_empty() {
                    return Scheduler::wants_fits(&self.setup, &self.fits, &aims)
                        && self.search_for_fits(&aims, cancel);
                }
                self.pass_over(drawn, &aims, cancel);
            }
        }
        true
    }

    fn pass_over(&mut self, drawn: Vec<(Cell, Selection)>, aims: &Aims, cancel: &Cancel) {
        let (setup, fits, tubes) = (&self.setup, &self.fits, self.paving.spare_tubes());
        let best_cost = fits.best_fit().map_or(0.0, fits::Fit::cost);
        let round = Round { setup, allowance: fits.allowance(setup), best_cost, open: &aims.ends };
        let work = |(i, (cell, _)): (usize, &(Cell, Selection))| {
            let outcome = cancel.guard(|| pass::pass(round, cell.clone(), i < tubes))?;
            Some((fits.lost_by(setup, cell, outcome.cell.as_ref()), outcome))
        };
        let outcomes: Vec<_> = drawn.par_iter().enumerate().with_max_len(1).map(work).collect();
        let (mut left, mut lost) = (Vec::with_capacity(drawn.len()), Vec::new());
        for ((cell, selection), outcome) in drawn.into_iter().zip(outcomes) {
            let Some((own_lost, outcome)) = outcome else {
                left.push(cell);
                continue;
            };
            self.scheduler.note_pass(selection, outcome.effort);
            lost.extend(own_lost);
            left.extend(outcome.cell);
        }
        self.fits.give_up(setup, &lost);
        self.paving.extend(left);
    }

    /// Returns whether that gained anything.
    fn search_for_fits(&mut self, aims: &Aims, cancel: &Cancel) -> bool {
        let gain = self.fits.search(&self.setup, &self.paving, &aims.ends, aims.cost.is_some(), cancel);
        self.paving.drop_above(self.fits.allowance(&self.setup));
        self.scheduler.note_fits(&gain);
        gain.has_new_best || gain.has_grown
    }

    /// Starts from what `cz-memory` finds, as far as it gets.
    fn filter(&mut self, cancel: &Cancel) {
        let (job, states, mut cell) =
            (self.setup.job.trial(OnInconsistency::Stop), self.setup.states(), Cell::of_prior(&self.setup));
        let piece = &mut cell.groups[0].pieces[0];
        for frame in job.frames(Method::CzMemory, cancel) {
            let Ok(estimate) = &frame.outcome else { break };
            let first = if frame.k == 0 && self.setup.system.initial_map.is_none() { 0 } else { states };
            piece
                .sides
                .iter_mut()
                .zip(estimate.bounds())
                .skip(first)
                .for_each(|(side, bound)| *side = side.narrowed(*bound));
            Arc::make_mut(&mut piece.tube).narrow(
                frame.k,
                estimate.bounds().iter().copied(),
                std::iter::empty(),
            );
        }
        if cell.take_in(&self.setup.quantities, 0).is_ok() {
            self.paving = Paving::new(cell);
        }
        self.scheduler.is_filter_due = cancel.is_cancelled();
    }
}
