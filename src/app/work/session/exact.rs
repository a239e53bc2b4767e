//! The exact limit while it is switched on: its set in the frame on show, and its trace.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};
use std::time::Duration;

use super::Run;
use crate::app::state::viewer::Viewer;
use crate::app::work::task::{Latest, Task, Waker};
use crate::figure::views::picture::{Layer, Projection, Role};
use crate::run::Status;
use crate::run::exact::{self, ExactLimit, ExactTrace};

#[derive(Default)]
pub struct Exact {
    /// The frames whose readings are left out.
    skipped: Vec<usize>,
    /// The finished run that those were taken from.
    source: Option<u64>,
    /// By frame.
    limit: Latest<usize, Result<Arc<ExactLimit>, String>>,
    layer: Latest<(usize, Projection), Layer>,
    trace: Arc<RwLock<ExactTrace>>,
    /// By the variables of the area.
    tracing: Latest<Option<[usize; 2]>, ()>,
}

impl Exact {
    pub fn is_busy(&self) -> bool {
        self.progress().is_some() || self.is_drawing()
    }

    pub fn is_drawing(&self) -> bool {
        self.layer.is_busy()
    }

    /// How far the frame's set has come, or else the trace.
    pub fn progress(&self) -> Option<f64> {
        self.limit.running().map(|(_, share)| share).or(self.tracing.running().map(|(_, share)| share))
    }

    /// The limit of frame `k`, or why it has none, once that is known.
    pub fn limit(&self, k: usize) -> Option<&Result<Arc<ExactLimit>, String>> {
        self.limit.get(&k)
    }

    pub fn layer(&self, k: usize, projection: &Projection) -> Option<&Layer> {
        self.layer.get(&(k, projection.clone()))
    }

    /// The worker waits while this is held.
    pub fn trace(&self) -> RwLockReadGuard<'_, ExactTrace> {
        self.trace.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn update(&mut self, run: &Run, viewer: &Viewer, waker: &Waker) {
        self.follow_skips(run);
        let (k, inputs) = (viewer.k.min(run.job.last_frame()), || (run.job.clone(), self.skipped.clone()));
        self.limit.want(k, Duration::ZERO, || {
            let (job, skipped) = inputs();
            Task::spawn(waker, move |progress| exact::compute(&job, k, &skipped, progress).map(Arc::new))
        });
        // The one trace is about to be replaced, so an earlier result must not count as done.
        if self.tracing.last().is_some_and(|(axes, _)| *axes != run.job.area_of) {
            self.tracing.clear();
        }
        self.tracing.want(run.job.area_of, Duration::ZERO, || {
            self.trace = Arc::default();
            let ((job, skipped), trace) = (inputs(), self.trace.clone());
            Task::spawn(waker, move |progress| exact::record(&trace, &job, &skipped, progress))
        });
        let Some(Ok(limit)) = self.limit.get(&k).cloned() else { return self.layer.clear() };
        let projection = viewer.projection(limit.set.dimension());
        self.layer.want((k, projection.clone()), Duration::ZERO, || {
            Task::spawn(waker, move |_| Layer::new(Role::ExactLimit, "Exact limit", &limit.set, &projection))
        });
    }

    /// A reading that any method refuted is one that the exact set refutes too. So all starts again if a run
    /// turns out to skip other frames.
    fn follow_skips(&mut self, run: &Run) {
        if self.source == Some(run.id) || !run.is_finished() {
            return;
        }
        let events = run.tracks.iter().flat_map(|track| track.history().events.clone());
        let mut skipped: Vec<usize> =
            events.filter(|event| event.status == Status::Skipped).map(|event| event.k).collect();
        skipped.sort_unstable();
        skipped.dedup();
        if skipped != self.skipped {
            *self = Self { skipped, ..Self::default() };
        }
        self.source = Some(run.id);
    }
}
