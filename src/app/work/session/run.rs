//! A run of several methods, each filling its history on a thread of its own.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, PoisonError, RwLock, RwLockReadGuard};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::app::state::viewer::Viewer;
use crate::app::work::task::Waker;
use crate::cancel::Cancel;
use crate::estimator::Method;
use crate::export::estimates::Estimates;
use crate::figure::plots::axis::Axis;
use crate::figure::plots::time_axis::TimeAxis;
use crate::figure::views::readings::{Measured, whole};
use crate::interval::Interval;
use crate::problem::Errors;
use crate::run::{CommonBounds, Event, Evidence, Guarantee, History, Job, Refutation, Series, Status};
use crate::scenario::{Loaded, Scenario};

pub struct Track {
    pub method: Method,
    history: Arc<RwLock<History>>,
    cancel: Cancel,
    worker: JoinHandle<()>,
}

impl Track {
    fn start(job: &Job, method: Method, waker: &Waker) -> Arc<Self> {
        Self::go_on(job, History::new(method), waker)
    }

    fn go_on(job: &Job, history: History, waker: &Waker) -> Arc<Self> {
        let (method, history, cancel) =
            (history.verdict.method, Arc::new(RwLock::new(history)), Cancel::default());
        let (job, shared, flag, waker) = (job.clone(), history.clone(), cancel.clone(), waker.clone());
        let worker = std::thread::spawn(move || {
            History::record(&shared, &job, &flag);
            waker.wake();
        });
        Arc::new(Self { method, history, cancel, worker })
    }

    /// The worker waits while this is held, and so would a second call on this thread.
    pub fn history(&self) -> RwLockReadGuard<'_, History> {
        self.history.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_finished(&self) -> bool {
        self.worker.is_finished() || self.history().is_finished
    }
}

impl Drop for Track {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// A copy shares the tracks, and keeps them running.
#[derive(Clone)]
pub struct Run {
    pub id: u64,
    pub scenario: Scenario,
    pub job: Job,
    pub warnings: Arc<[String]>,
    pub time_axis: TimeAxis,
    pub tracks: Vec<Arc<Track>>,
    /// Whether Identify has proved it, which a method may not have noticed.
    pub nothing_fits: bool,
    /// The first frame that the data file gained while it was open, if it has grown.
    pub live_from: Option<usize>,
    /// Finished tracks of methods that were switched off.
    hidden: Vec<Arc<Track>>,
    /// The truth of each variable, the readings of each output and then each input, gathered when first shown.
    columns: Arc<[OnceLock<Series>]>,
    priors: Arc<OnceLock<Estimates>>,
    measured: Arc<OnceLock<Arc<Measured>>>,
    started: Instant,
}

impl Run {
    pub(super) fn start(
        Loaded { scenario, job, warnings }: &Loaded,
        methods: &[Method],
        waker: &Waker,
    ) -> Self {
        static LAST_ID: AtomicU64 = AtomicU64::new(0);
        Self {
            id: LAST_ID.fetch_add(1, Ordering::Relaxed),
            scenario: scenario.clone(),
            job: job.clone(),
            warnings: warnings.clone(),
            time_axis: TimeAxis::of(job),
            tracks: methods.iter().map(|&method| Track::start(job, method, waker)).collect(),
            nothing_fits: false,
            live_from: None,
            hidden: Vec::new(),
            columns: (0..job.names().variables.len() + job.names().outputs.len() + job.names().inputs.len())
                .map(|_| OnceLock::new())
                .collect(),
            priors: Arc::default(),
            measured: Arc::default(),
            started: Instant::now(),
        }
    }

    /// The run that takes up where this one has got to, if `loaded` differs only by further frames.
    pub(super) fn continued(&self, loaded: &Loaded, waker: &Waker) -> Option<Self> {
        let (old, new, frames) = (&self.job, &loaded.job, self.job.record().frames());
        let is_longer = Arc::ptr_eq(&old.problem.system, &new.problem.system)
            && (old.settings, old.area_of) == (new.settings, new.area_of)
            && new.record().frames() > frames
            && new.record().starts_like(old.record(), frames);
        let go_on = |track: &Arc<Track>| Track::go_on(new, track.history().continued(new), waker);
        is_longer.then(|| Self {
            tracks: self.tracks.iter().map(go_on).collect(),
            live_from: self.live_from.or(Some(frames)),
            // What they found out still counts against the guarantee.
            hidden: self
                .hidden
                .iter()
                .filter(|track| !track.history().events.is_empty())
                .map(go_on)
                .collect(),
            ..Self::start(loaded, &[], waker)
        })
    }

    /// The newest frame, among those that the file has gained, whose readings no point fits.
    pub(super) fn live_contradiction(&self) -> Option<Event> {
        let from = self.live_from?;
        let events = self.tracks.iter().filter_map(|track| track.history().events.last().cloned());
        events.filter(|event| event.k >= from && event.status != Status::Diverged).max_by_key(|event| event.k)
    }

    pub fn loaded(&self) -> Loaded {
        Loaded { scenario: self.scenario.clone(), job: self.job.clone(), warnings: self.warnings.clone() }
    }

    /// Whether `job` would give the very same results.
    pub(super) fn computes(&self, job: &Job) -> bool {
        self.job.problem.is(&job.problem)
            && self.job.settings == job.settings
            && self.job.area_of == job.area_of
    }

    /// Follows changes that need no fresh start: the wording, and the choice of methods.
    pub(super) fn keep_up(
        &mut self,
        Loaded { scenario, job, warnings }: &Loaded,
        methods: &[Method],
        waker: &Waker,
    ) {
        (self.scenario, self.job, self.warnings) = (scenario.clone(), job.clone(), warnings.clone());
        if self.tracks.iter().map(|track| &track.method).ne(methods) {
            self.hidden.append(&mut self.tracks);
            for &method in methods {
                let known = self.hidden.iter().position(|track| track.method == method);
                self.tracks.push(
                    known.map_or_else(|| Track::start(job, method, waker), |i| self.hidden.swap_remove(i)),
                );
            }
            self.hidden.retain(|track| track.is_finished());
        }
    }

    /// Stops the workers that no pinned copy needs. What they have done stays.
    pub(super) fn abandon(&self) {
        self.tracks
            .iter()
            .filter(|track| Arc::strong_count(track) == 1)
            .for_each(|track| track.cancel.cancel());
    }

    /// Whether a search assumes what the methods do: that every reading is within its bound.
    pub fn has_hard_bounds(&self) -> bool {
        matches!(self.job.problem.errors, Errors::Bounded | Errors::Outliers(0))
    }

    pub fn track(&self, method: Method) -> Option<&Track> {
        self.tracks.iter().find(|track| track.method == method).map(|track| &**track)
    }

    /// The intersection of the shown methods' bounds in frame `k`, and its guarantee. The methods that
    /// were switched off count as evidence, since what they found out still holds.
    pub fn common_bounds(&self, k: usize) -> Result<(Vec<CommonBounds>, Guarantee), Refutation> {
        let histories: Vec<_> = self.tracks.iter().chain(&self.hidden).map(|track| track.history()).collect();
        let shown = histories[..self.tracks.len()].iter();
        let shown = shown.filter_map(|history| Some((&history.verdict, history.all_bounds_at(k)?)));
        let verdicts = histories.iter().map(|history| &history.verdict).collect();
        Evidence { verdicts, nothing_fits: self.nothing_fits }.common_bounds(k, shown.collect())
    }

    /// How many frames up to `k` a method has skipped.
    pub fn skip_count(&self, method: Method, k: usize) -> usize {
        self.track(method).map_or(0, |track| track.history().verdict.skipped_by(k).len())
    }

    pub fn age(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn is_finished(&self) -> bool {
        self.tracks.iter().all(|track| track.is_finished())
    }

    /// The frames that every method has computed, or will never get to.
    pub fn frames_done(&self) -> usize {
        let running = self.tracks.iter().filter(|track| !track.is_finished());
        running.map(|track| track.history().frames()).min().unwrap_or(self.job.record().frames())
    }

    /// The last frame that any method gets to, as far as is known.
    pub fn last_reached(&self) -> usize {
        let end = |track: &Arc<Track>| track.history().stop().map_or(self.job.last_frame(), |stop| stop.k);
        self.tracks.iter().map(end).max().unwrap_or(0)
    }

    pub fn has_reached(&self, k: usize) -> bool {
        self.frames_done() > k.min(self.job.last_frame())
    }

    pub fn progress(&self) -> f64 {
        self.frames_done() as f64 / self.job.record().frames() as f64
    }

    /// The table of Identify before any search.
    pub fn priors(&self) -> &Estimates {
        self.priors.get_or_init(|| Estimates::new(&self.job, None))
    }

    /// The readings as Identify draws them.
    pub fn measured(&self) -> &Arc<Measured> {
        self.measured.get_or_init(|| Measured::of(&self.job).into())
    }

    /// The positions of those that are in view, where the whole record is from 0 to 1.
    pub fn readings_part(&self, viewer: &Viewer) -> Interval {
        let frame = Axis::linear(self.time_axis.framed());
        let positions =
            |times: Interval| Interval::new(frame.position(times.lower()), frame.position(times.upper()));
        let shared =
            viewer.times.filter(|times| times.intersection(self.time_axis.whole()).is_some()).map(positions);
        if self.measured().shares(&self.time_axis) { shared } else { viewer.paving.part }
            .unwrap_or_else(whole)
    }

    pub fn truth(&self, variable: usize) -> &Series {
        self.column(variable, |k| self.job.record().truth(k, variable))
    }

    pub fn readings(&self, output: usize) -> &Series {
        self.column(self.job.names().variables.len() + output, |k| self.job.record().reading(k, output))
    }

    pub fn inputs(&self, input: usize) -> &Series {
        let before = self.job.names().variables.len() + self.job.names().outputs.len();
        self.column(before + input, |k| Some(self.job.record().inputs(k)[input]))
    }

    fn column(&self, index: usize, value: impl Fn(usize) -> Option<f64>) -> &Series {
        self.columns[index]
            .get_or_init(|| (0..self.job.record().frames()).map(|k| value(k).unwrap_or(f64::NAN)).collect())
    }
}
