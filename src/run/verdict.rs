//! What one method's run has shown, gathered frame by frame.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::shortfall::Shortfall;
use super::{Event, Frame, Job, Status};
use crate::estimator::Method;
use crate::interval::Interval;
use crate::model::Undefined;
use crate::problem::Record;
use crate::text::count;

/// What a run has shown so far: whether its bounds can be trusted, and whether they are of any use.
///
/// Its frames are those of the record, and so are counted on through all the experiments.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(crate) method: Method,
    skipped: Vec<usize>,
    first_skipped: Option<Event>,
    /// The frame that ended the run early.
    pub(crate) stop: Option<Event>,
    /// Whether the record knows any of the truth.
    pub(crate) has_truth: bool,
    /// The first frame whose guaranteed set did not contain the truth.
    pub(crate) first_miss: Option<usize>,
    /// The frames in which a method without a guarantee missed the truth, which refutes nothing.
    misses: Vec<usize>,
    /// The bounds in [`Shortfall::early_frame`].
    early_bounds: Vec<Interval>,
    /// The bounds in the record's last frame, if the method got that far.
    pub(crate) last_bounds: Option<Vec<Interval>>,
    shortfall: Option<Shortfall>,
    /// For each derived quantity that some frame could not bound, the last such frame and the cause.
    pub(crate) undefined: BTreeMap<usize, (usize, String)>,
    /// What gives the frames their names, once there is one.
    record: Option<Arc<Record>>,
}

impl Verdict {
    pub(crate) fn new(method: Method) -> Self {
        Self {
            method,
            skipped: Vec::new(),
            first_skipped: None,
            stop: None,
            has_truth: false,
            first_miss: None,
            misses: Vec::new(),
            early_bounds: Vec::new(),
            last_bounds: None,
            shortfall: None,
            undefined: BTreeMap::new(),
            record: None,
        }
    }

    /// Drops what was concluded from the end of a record that has since grown into that of `job`.
    pub(super) fn reopen(&mut self, job: &Job, bounds_at: impl Fn(usize) -> Option<Vec<Interval>>) {
        (self.record, self.last_bounds, self.shortfall) = (Some(job.problem.record.clone()), None, None);
        self.early_bounds = Shortfall::early_frame(job).and_then(bounds_at).unwrap_or_default();
    }

    /// Takes in the next frame.
    pub(crate) fn add(&mut self, job: &Job, frame: &Frame) {
        let holds_truth = self.first_miss.is_none().then(|| job.holds_truth_in(frame)).flatten();
        self.add_checked(job, frame, holds_truth);
    }

    /// The same, with the answer of [`Job::holds_truth_in`], which is too slow to await under a lock.
    pub(super) fn add_checked(&mut self, job: &Job, frame: &Frame, holds_truth: Option<bool>) {
        self.record.get_or_insert_with(|| job.problem.record.clone());
        let Ok(estimate) = &frame.outcome else {
            self.stop = frame.event();
            return;
        };
        if estimate.skipped().is_some() {
            self.skipped.push(frame.k);
            self.first_skipped = self.first_skipped.take().or_else(|| frame.event());
        }
        self.has_truth |= holds_truth.is_some();
        if !self.method.is_guaranteed() {
            self.misses.extend((holds_truth == Some(false)).then_some(frame.k));
            return;
        }
        self.first_miss = self.first_miss.or((holds_truth == Some(false)).then_some(frame.k));
        if Some(frame.k) == Shortfall::early_frame(job) {
            self.early_bounds = estimate.bounds().to_vec();
        }
        if Some(frame.k) == Shortfall::late_frame(job) {
            self.shortfall = Shortfall::of(job, &self.early_bounds, estimate.bounds());
        }
        if frame.k == job.last_frame() {
            self.last_bounds = Some(estimate.bounds().to_vec());
        }
    }

    /// Takes in the answer of [`Job::derived_bounds`] for frame `k`.
    pub(crate) fn add_derived(&mut self, job: &Job, k: usize, bounds: &[Result<Interval, Undefined>]) {
        for (quantity, bounds) in job.derived_in_frames().zip(bounds) {
            if let Err(Undefined { cause, .. }) = bounds {
                self.undefined.insert(quantity, (k, cause.to_string()));
            }
        }
    }

    /// The frames whose readings were ignored, because no point fitted them.
    pub fn skipped(&self) -> &[usize] {
        &self.skipped
    }

    /// The skipped frames up to `k`.
    pub(crate) fn skipped_by(&self, k: usize) -> &[usize] {
        &self.skipped[..self.skipped.partition_point(|skipped| *skipped <= k)]
    }

    /// How many of the frames up to `k` a method without a guarantee has missed the truth in.
    pub(crate) fn misses_by(&self, k: usize) -> usize {
        self.misses.partition_point(|miss| *miss <= k)
    }

    /// The frame that had no estimate, and so ended the run early.
    pub fn stopped_at(&self) -> Option<usize> {
        self.stop.as_ref().map(|stop| stop.k)
    }

    /// Whether the frames up to `k` prove that an assumption is false, apart from those that were skipped.
    pub(super) fn is_refuted_by(&self, k: usize) -> bool {
        self.first_miss.is_some_and(|miss| miss <= k)
            || self.stop.as_ref().is_some_and(|stop| stop.k <= k && stop.status == Status::Inconsistent)
    }

    /// The parameters that kept 99% of their prior's width. It is empty until the last readings.
    pub fn unlearnt(&self) -> &[String] {
        self.shortfall.as_ref().map_or(&[], |shortfall| &shortfall.unlearnt)
    }

    /// Whether the method diverged, or ended with bounds on a state that are too wide to say anything.
    pub fn has_blown_up(&self) -> bool {
        self.stop.as_ref().is_some_and(|stop| stop.status == Status::Diverged)
            || self.shortfall.as_ref().is_some_and(|shortfall| shortfall.blown_up.is_some())
    }

    /// Whether parameters that were not narrowed are worth a word, where so many methods have run.
    /// `cz-state` never narrows any, which is news only to someone who runs no other method.
    pub(crate) fn is_judged_on_parameters(&self, method_count: usize) -> bool {
        self.method.is_guaranteed() && (self.method != Method::CzState || method_count == 1)
    }

    /// How the last bounds fall short, as far as that is worth a word among so many methods.
    pub(crate) fn shortfall(&self, method_count: usize) -> Option<Shortfall> {
        let shortfall = self.shortfall.clone()?;
        if self.is_judged_on_parameters(method_count) { Some(shortfall) } else { shortfall.on_states() }
    }

    /// All that went wrong, in the words of `zonoscope run`.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings_among(1)
    }

    /// The same for one of so many methods.
    pub(crate) fn warnings_among(&self, method_count: usize) -> Vec<String> {
        let (method, Some(record)) = (self.method, &self.record) else { return Vec::new() };
        let skipped = self.first_skipped.as_ref().map(|Event { k, reason, .. }| {
            format!(
                "{method} skipped {}, first at {}: {reason}",
                count(self.skipped.len(), "frame"),
                record.frame_name(*k)
            )
        });
        let miss = self.first_miss.map(|k| {
            format!(
                "at {} the data's truth is outside the set of {method}, so the data breaks the model \
                    or its bounds",
                record.frame_name(k)
            )
        });
        let misses = self.misses.first().map(|&k| {
            let (frames, first) = (count(self.misses.len(), "frame"), record.frame_name(k));
            format!("{method} guarantees nothing, and lost the data's truth in {frames}, first at {first}")
        });
        let shortfall = self.shortfall(method_count).map(|shortfall| format!("{method} {shortfall}"));
        let stop = self.stop.as_ref().map(|Event { k, status, reason }| {
            format!("{method} stopped at {}, {}: {reason}", record.frame_name(*k), status.word())
        });
        [skipped, miss, misses, shortfall, stop].into_iter().flatten().collect()
    }
}
