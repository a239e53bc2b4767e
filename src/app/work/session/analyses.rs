//! The longer computations about a run, each in the background.

use std::sync::Arc;
use std::time::Duration;

use super::Run;
use super::exact::Exact;
use super::identification::{Archive, Identification};
use crate::app::command::Analysis;
use crate::app::state::settings::Settings;
use crate::app::state::traces::TraceKind;
use crate::app::state::viewer::{Tab, Viewer};
use crate::app::work::task::{Latest, Task, Waker};
use crate::estimator::{Method, OnInconsistency};
use crate::identify::SearchStatus;
use crate::identify::noise_factor::{Remedy, Witness};
use crate::problem::Noises;
use crate::run::baseline::Baseline;
use crate::run::exact::ExactLimit;
use crate::run::expected::Expected;
use crate::run::loss::Loss;
use crate::run::seeds::Ensemble;
use crate::run::sweep::Sweep;
use crate::scenario::Loaded;

/// What sizes depend on besides the problem and the reduction: the policy, and the variables of the area.
type Conditions = (OnInconsistency, Option<[usize; 2]>);
type SweepKey = (Method, Conditions);

pub struct Analyses {
    waker: Waker,
    /// What all of this is about. A change of model or data clears it all.
    loaded: Option<Loaded>,
    /// While it is switched on.
    pub exact: Option<Exact>,
    sweep: Option<(SweepKey, Arc<Sweep>)>,
    sweeping: Option<Task<()>>,
    /// Whether the sweep was stopped only because its view was left.
    is_sweep_paused: bool,
    baseline: Latest<Conditions, Baseline>,
    /// By run and method.
    pub loss: Latest<(u64, Method), Option<Loss>>,
    pub seeds: Latest<(u64, Vec<Method>), Option<Ensemble>>,
    /// By run and method, for each output.
    pub expected: Latest<(u64, Method), Vec<Expected>>,
    pub identification: Identification,
    pub remedy: Latest<Noises, Result<Remedy, String>>,
}

impl Analyses {
    /// How many noise draws an average takes.
    pub const SEEDS: usize = 10;

    pub(super) fn new(waker: Waker) -> Self {
        let (loaded, exact, sweep, sweeping, loss, seeds, remedy) = Default::default();
        let (expected, identification, baseline) = Default::default();
        Self {
            waker,
            loaded,
            exact,
            sweep,
            sweeping,
            is_sweep_paused: false,
            baseline,
            loss,
            seeds,
            expected,
            identification,
            remedy,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.exact.as_ref().is_some_and(Exact::is_busy)
            || self.sweeping.is_some()
            || self.baseline.is_busy()
            || self.loss.is_busy()
            || self.seeds.is_busy()
            || self.expected.is_busy()
            || self.identification.is_busy()
            || self.remedy.is_busy()
    }

    pub fn sweep(&self) -> Option<&Sweep> {
        self.sweep.as_ref().map(|(_, sweep)| &**sweep)
    }

    pub fn sweep_progress(&self) -> Option<f64> {
        self.sweeping.as_ref().map(|task| task.progress.fraction())
    }

    /// The sizes of plain intervals, whether that method is shown or not.
    pub fn baseline(&self) -> Option<&Baseline> {
        self.baseline.last().filter(|_| !self.baseline.is_busy()).map(|(_, baseline)| baseline)
    }

    pub fn exact_limit(&self, k: usize) -> Option<&Arc<ExactLimit>> {
        self.exact.as_ref()?.limit(k)?.as_ref().ok()
    }

    pub(super) fn request(&mut self, analysis: Analysis, run: &Run, viewer: &Viewer) {
        match analysis {
            Analysis::FindExactLimit => self.exact = Some(Exact::default()),
            Analysis::DropExactLimit => self.exact = None,
            Analysis::ResumeSweep => self.resume_sweep(),
            Analysis::ExtendSweep => {
                if let Some((key, sweep)) = self.sweep.take() {
                    self.start_sweep(key, sweep.extended(&run.job, viewer.sweep_metric).into());
                }
            }
            Analysis::CancelSweep => self.sweeping = None,
            Analysis::FindNoiseFactor(noises) => self.find_remedy(run.loaded(), noises),
            Analysis::DropNoiseFactor => self.remedy.clear(),
            Analysis::TogglePin
            | Analysis::Unpin(_)
            | Analysis::ToggleSearchPin
            | Analysis::Search
            | Analysis::RestartSearch
            | Analysis::StopSearch => {}
        }
    }

    fn find_remedy(&mut self, loaded: Loaded, noises: Noises) {
        let witness = self.identification.findings().and_then(Witness::of);
        self.remedy.clear();
        self.remedy.want(noises, Duration::ZERO, || {
            Task::spawn(&self.waker, move |progress| {
                Remedy::find(
                    &loaded.job,
                    noises,
                    witness,
                    |factor| loaded.with_scaled_noise(noises, factor),
                    progress,
                )
            })
        });
    }

    /// A search that ends with nothing left goes on to look for a remedy.
    fn update_search(&mut self, run: &Run) {
        let was_running = self.identification.is_running();
        self.identification.poll();
        if was_running && !self.identification.is_running() {
            self.follow_up_search(run);
        }
    }

    fn follow_up_search(&mut self, run: &Run) {
        if self.identification.findings().is_some_and(|findings| findings.noise_factor.is_some()) {
            self.find_remedy(run.loaded(), Noises::Both);
        }
    }

    /// Ends all the work, and puts the search away.
    pub(super) fn close(&mut self, archive: &mut Archive) {
        let old = std::mem::replace(self, Self::new(self.waker.clone()));
        old.loaded
            .into_iter()
            .zip([old.identification])
            .for_each(|(loaded, search)| archive.keep(loaded, search));
    }

    /// Turns to the problem of `run`, unless that is the present one. Returns whether that has brought back a
    /// search which needs no more work.
    pub(super) fn turn_to(&mut self, run: &Run, archive: &mut Archive) -> bool {
        if self.loaded.as_ref().is_some_and(|loaded| loaded.job.problem.is(&run.job.problem)) {
            return false;
        }
        self.close(archive);
        self.identification = archive.take(self.loaded.insert(run.loaded())).unwrap_or_default();
        self.follow_up_search(run);
        self.identification.status().is_some_and(|status| status != SearchStatus::Stopped)
    }

    fn start_sweep(&mut self, key: SweepKey, sweep: Arc<Sweep>) {
        (self.sweep, self.is_sweep_paused) = (Some((key, sweep.clone())), false);
        self.sweeping = Some(Task::spawn(&self.waker, move |progress| sweep.run(progress)));
    }

    fn resume_sweep(&mut self) {
        if let Some((key, sweep)) = self.sweep.take() {
            self.start_sweep(key, sweep);
        }
    }

    /// Keeps the sweep, and the intervals that it and the limits are held against, in step with the view.
    fn update_sweep(&mut self, run: &Run, viewer: &Viewer) {
        self.sweeping.take_if(|task| task.take().is_some() || task.is_spent());
        self.baseline.poll();
        let conditions = (run.job.settings.on_inconsistency, run.job.area_of);
        let key = (viewer.focus, conditions);
        let is_wanted = viewer.tab == Tab::Sweep && viewer.focus.is_reduced();
        if !is_wanted {
            // A sweep takes every thread of the pool, which the other views' work would have to wait for.
            self.is_sweep_paused |= self.sweeping.take().is_some();
        } else if self.sweep.as_ref().is_none_or(|(known, _)| *known != key) {
            self.start_sweep(key, Sweep::new(&run.job, viewer.focus).into());
        } else if self.is_sweep_paused {
            self.resume_sweep();
        }
        // A file that grows would start the intervals again with every row.
        let is_compared = viewer.tab != Tab::Identify && run.live_from.is_none();
        if is_compared && viewer.methods.iter().any(|method| method.has_constraints()) {
            self.baseline.want(conditions, Duration::ZERO, || {
                let job = run.job.clone();
                Task::spawn(&self.waker, move |progress| Baseline::compute(&job, &progress.cancel))
            });
        }
    }

    pub(super) fn update(&mut self, run: &Run, viewer: &Viewer, settings: &Settings) {
        self.exact.iter_mut().for_each(|exact| exact.update(run, viewer, &self.waker));
        self.remedy.poll();
        self.update_search(run);
        self.update_sweep(run, viewer);
        let (waker, job, method) = (&self.waker, || run.job.clone(), viewer.focus);

        let traces = settings.shown_traces(viewer, &run.scenario.definition);
        let is_searched = viewer.tab == Tab::Identify;
        if is_searched && traces.contains(&TraceKind::Outputs) {
            self.identification.predict(run, viewer, waker);
        }
        if !is_searched && traces.iter().any(|kind| matches!(kind, TraceKind::Outputs | TraceKind::Residuals))
        {
            let (job, method) = (job(), viewer.predictor());
            self.expected.want((run.id, method), Duration::ZERO, || {
                Task::spawn(waker, move |progress| Expected::by_method(&job, method, progress))
            });
        } else {
            self.expected.clear();
        }
        if traces.contains(&TraceKind::Loss) {
            let job = job();
            self.loss.want((run.id, method), Duration::ZERO, || {
                Task::spawn(waker, move |progress| Loss::compute(&job, method, progress))
            });
        } else {
            self.loss.clear();
        }
        if viewer.averages_seeds {
            let (loaded, methods) = (run.loaded(), viewer.methods.clone());
            self.seeds.want((run.id, methods.clone()), Duration::ZERO, || {
                Task::spawn(waker, move |progress| {
                    Ensemble::compute(&loaded.reseeded(Self::SEEDS), &methods, progress)
                })
            });
        } else {
            self.seeds.clear();
        }
    }
}
