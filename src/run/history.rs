//! What is kept of a run: numbers for every frame, and enough to compute any frame's sets again.

use std::sync::{PoisonError, RwLock};
use std::time::{Duration, Instant};

use super::{Frame, Job, Metric, Series, Status, Verdict};
use crate::cancel;
use crate::cancel::Cancel;
use crate::estimator::{Estimator, Method, Stages};
use crate::interval::Interval;

/// The memory for one method's checkpoints. Beyond it, every other one is dropped.
const CHECKPOINT_BYTES: usize = 16_000_000;

/// A frame that was skipped, or that ended a method's run.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub k: usize,
    pub status: Status,
    pub reason: String,
}

#[derive(Clone, Debug)]
pub struct History {
    metrics: [Series; 3],
    /// The lower and the upper bounds of each variable.
    pub bounds: Vec<[Series; 2]>,
    pub events: Vec<Event>,
    pub verdict: Verdict,
    pub is_finished: bool,
    computing_time: Duration,
    /// The estimator before frames 0, `2^log2_spacing`, `2·2^log2_spacing` and so on.
    checkpoints: Vec<Estimator>,
    /// The estimator after the last frame so far.
    latest: Option<Estimator>,
    log2_spacing: u32,
    checkpoint_bytes: usize,
}

impl History {
    /// The history of a method that has not begun.
    pub fn new(method: Method) -> Self {
        Self {
            metrics: Default::default(),
            bounds: Vec::new(),
            events: Vec::new(),
            verdict: Verdict::new(method),
            is_finished: false,
            computing_time: Duration::ZERO,
            checkpoints: Vec::new(),
            latest: None,
            log2_spacing: 0,
            checkpoint_bytes: 0,
        }
    }

    /// A copy from which to go on with `job`, whose record has the same first frames and more.
    pub fn continued(&self, job: &Job) -> Self {
        let mut history = Self { is_finished: false, ..self.clone() };
        history.verdict.reopen(job, |k| self.all_bounds_at(k));
        history
    }

    /// Runs the method of a new or a continued `history`, which other threads may read meanwhile.
    pub fn record(history: &RwLock<Self>, job: &Job, cancel: &Cancel) {
        let writer = || history.write().unwrap_or_else(PoisonError::into_inner);
        let method = writer().verdict.method;
        let mut frames = job.frames(method, cancel);
        frames.has_stopped = writer().stop().is_some();
        writer().latest.iter().for_each(|latest| frames.estimator = latest.clone());
        loop {
            let (before, start) = (frames.estimator.clone(), Instant::now());
            let Some(frame) = frames.next() else { break };
            let computing_time = start.elapsed();
            let holds_truth = job.holds_truth_in(&frame);
            let mut history = writer();
            history.verdict.add_checked(job, &frame, holds_truth);
            history.push(before, &frame, computing_time);
            history.latest = Some(frames.estimator.clone());
        }
        writer().is_finished = !cancel.is_cancelled();
    }

    fn push(&mut self, before: Estimator, frame: &Frame, computing_time: Duration) {
        self.metrics.iter_mut().zip(frame.figures.0).for_each(|(series, value)| series.push(value));
        if let Ok(estimate) = &frame.outcome {
            Series::push_bounds(&mut self.bounds, estimate.bounds());
        }
        self.events.extend(frame.event());
        self.computing_time += computing_time;

        if frame.k.trailing_zeros() >= self.log2_spacing {
            self.checkpoint_bytes += before.memory();
            self.checkpoints.push(before);
        }
        if self.checkpoint_bytes > CHECKPOINT_BYTES && self.checkpoints.len() > 64 {
            self.log2_spacing += 1;
            self.checkpoints.retain(|kept| kept.next_frame().trailing_zeros() >= self.log2_spacing);
            self.checkpoint_bytes = self.checkpoints.iter().map(Estimator::memory).sum();
        }
    }

    /// The frames so far, counting one that ended the run.
    pub fn frames(&self) -> usize {
        self.metrics[0].len()
    }

    pub fn metric(&self, metric: Metric) -> &Series {
        &self.metrics[metric as usize]
    }

    pub fn bounds_at(&self, k: usize, variable: usize) -> Option<Interval> {
        let [lower, upper] = self.bounds.get(variable)?;
        Some(Interval::new(lower.get(k)?, upper.get(k)?))
    }

    /// The bounds on every variable, if frame `k` has an estimate.
    pub fn all_bounds_at(&self, k: usize) -> Option<Vec<Interval>> {
        let bounds: Vec<_> =
            (0..self.bounds.len()).map(|variable| self.bounds_at(k, variable)).collect::<Option<_>>()?;
        (!bounds.is_empty()).then_some(bounds)
    }

    pub fn event_at(&self, k: usize) -> Option<&Event> {
        self.events.binary_search_by_key(&k, |event| event.k).ok().map(|i| &self.events[i])
    }

    /// The frame that ended the run early.
    pub fn stop(&self) -> Option<&Event> {
        self.verdict.stop.as_ref()
    }

    pub fn time_per_step(&self) -> Duration {
        self.computing_time / self.frames().max(1) as u32
    }

    /// The means to compute frame `k` again, if the run has reached it.
    pub fn replay(&self, k: usize) -> Option<Replay> {
        let start = self.checkpoints.get(k >> self.log2_spacing).filter(|_| k < self.frames())?;
        Some(Replay { estimator: start.clone(), k })
    }
}

/// A checkpoint at or before a frame.
pub struct Replay {
    estimator: Estimator,
    k: usize,
}

impl Replay {
    pub fn run(mut self, job: &Job) -> (Frame, Stages) {
        while self.estimator.next_frame() < self.k
            && !cancel::requested()
            && self.estimator.advance_from(job.record(), None).is_ok()
        {}
        let mut stages = Stages::default();
        (job.step(&mut self.estimator, Some(&mut stages)), stages)
    }
}
