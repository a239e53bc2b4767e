//! A search for all that fits, which can be watched, stopped and taken up again.

mod archive;
mod worker;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use archive::Archive;

use super::Run;
use crate::app::state::viewer::Viewer;
use crate::app::work::task::{Latest, Task, Waker};
use crate::export::snapshot::Snapshot;
use crate::figure::views::paving::Paving;
use crate::figure::views::readings::{Prediction, Sampling};
use crate::identify::{Findings, Search, SearchStatus};
use crate::run::Job;
use worker::Worker;

/// How long what was ruled out takes to fade.
const MELTING_TIME: Duration = Duration::from_millis(800);
/// Fading costs as much as drawing, so it is only for so many boxes in all. Beyond that they are too
/// small for it to show.
const MOST_MELTING: usize = 6000;

/// A result that is kept to compare others with. It outlasts edits, and the opening of another scenario.
pub struct PinnedSearch {
    /// The name of its scenario.
    pub title: String,
    pub snapshot: Arc<Snapshot>,
    pub prediction: Option<Arc<Prediction>>,
}

#[derive(Default)]
pub struct Identification {
    worker: Option<Worker>,
    /// The search, while no worker has it.
    paused: Option<Search>,
    shown: Option<Arc<Snapshot>>,
    /// How many snapshots there have been.
    snapshots: usize,
    /// By the number of the snapshot.
    prediction: Latest<(usize, Sampling), Arc<Prediction>>,
    /// What was shown before, with when it was replaced.
    fading: Vec<(Arc<Snapshot>, Instant)>,
    /// How long the workers before this one ran.
    worked: Duration,
}

impl Identification {
    /// Begins, or goes on from where the search stopped.
    pub(super) fn start(&mut self, job: &Job, waker: &Waker) {
        if self.worker.is_none() && !self.is_empty() {
            let has_converged = self.status() == Some(SearchStatus::Converged);
            self.worker = Some(Worker::start(job.clone(), self.paused.take(), has_converged, waker));
        }
    }

    /// What has been found stays.
    pub(super) fn stop(&self) {
        self.worker.iter().for_each(Worker::stop);
    }

    /// Collects what the worker has found.
    pub(super) fn poll(&mut self) {
        self.fading.retain(|(_, since)| since.elapsed() < MELTING_TIME);
        self.prediction.poll();
        let Some(worker) = &mut self.worker else { return };
        // The last snapshot is sent before the search comes back, so it is looked for after.
        if let Some((search, time)) = worker.task.take() {
            (self.paused, self.worked) = (Some(search), self.worked + time);
        }
        let newest = worker.newest();
        self.snapshots += usize::from(newest.is_some());
        if let Some(old) = newest.and_then(|newest| self.shown.replace(Arc::new(newest))) {
            let fading: usize = self.fading.iter().map(|(older, _)| older.findings.boxes.len()).sum();
            if fading + old.findings.boxes.len() <= MOST_MELTING {
                self.fading.push((old, Instant::now()));
            }
        }
        self.worker.take_if(|worker| worker.task.is_spent());
    }

    /// Sees to it that the curves of the readings come to be those of the newest snapshot, as far as they are in view.
    pub(super) fn predict(&mut self, run: &Run, viewer: &Viewer, waker: &Waker) {
        /// How long older curves may go on being computed. Snapshots that come sooner must not starve them.
        const GRACE: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(5)];
        let Some(snapshot) = self.shown.as_ref().filter(|shown| shown.findings.objection().is_none()) else {
            return;
        };
        // A forecast grows in steps, so that most of a drag needs no new one.
        let ahead = run.readings_part(viewer).upper() - 1.0;
        let reach = if ahead > 1e-6 { 1.0 + ahead.log2().ceil().exp2().max(0.5) } else { 1.0 };
        let arrangement =
            if reach > 1.0 { run.measured().allowed(viewer.paving.arrangement) } else { Default::default() };
        let sampling = Sampling { arrangement, reach, has_smooth_bands: !self.is_running() };
        let is_rough = self.prediction.running().is_some_and(|((_, old), _)| !old.has_smooth_bands);
        self.prediction.want((self.snapshots, sampling), GRACE[usize::from(is_rough)], || {
            let (job, measured, snapshot) = (run.job.clone(), run.measured().clone(), snapshot.clone());
            Task::spawn(waker, move |progress| {
                let found = (&snapshot.findings, &snapshot.expected[..]);
                Prediction::new(&job, &measured, found, sampling, &progress.cancel).into()
            })
        });
    }

    pub fn prediction(&self) -> Option<&Arc<Prediction>> {
        self.prediction.last().map(|(_, prediction)| prediction)
    }

    pub fn is_busy(&self) -> bool {
        self.is_running() || self.prediction.is_busy()
    }

    /// How long the search has run in all.
    pub fn time(&self) -> Duration {
        self.worked + self.worker.as_ref().map_or(Duration::ZERO, |worker| worker.task.age())
    }

    pub fn is_running(&self) -> bool {
        self.worker.is_some()
    }

    pub fn is_melting(&self) -> bool {
        !self.fading.is_empty()
    }

    /// Whether it has been proved that nothing fits.
    pub fn is_empty(&self) -> bool {
        self.status() == Some(SearchStatus::Empty)
    }

    pub fn status(&self) -> Option<SearchStatus> {
        self.findings().map(|findings| findings.status)
    }

    pub fn snapshot(&self) -> Option<&Arc<Snapshot>> {
        self.shown.as_ref()
    }

    pub fn findings(&self) -> Option<&Findings> {
        self.snapshot().map(|snapshot| &snapshot.findings)
    }

    /// The picture as it is at this instant.
    pub(super) fn paving<'a>(&'a self, job: &'a Job) -> Paving<'a> {
        let left = |since: &Instant| (1.0 - since.elapsed().div_duration_f64(MELTING_TIME)).max(0.0);
        let fading = self.fading.iter().map(|(older, since)| (&older.findings, left(since))).collect();
        Paving { fading, ..Paving::of(job, self.findings()) }
    }
}
