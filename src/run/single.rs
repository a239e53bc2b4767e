//! One method's run over a record, as the library offers it.

use super::{Job, Verdict};
use crate::estimator::{Estimate, Estimator, Method, Stop};

/// Yields the estimate of each frame in turn. It ends after the last frame, or after the first error.
///
/// Get one from [`Scenario::run`](crate::Scenario::run).
#[derive(Clone, Debug)]
#[must_use = "a run computes nothing until it is iterated"]
pub struct Run {
    job: Job,
    estimator: Estimator,
    verdict: Verdict,
}

impl Run {
    pub(crate) fn new(job: &Job, method: Method) -> Self {
        Self { job: job.without_area(), estimator: job.estimator(method), verdict: Verdict::new(method) }
    }

    /// What the frames so far have shown.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }
}

impl Iterator for Run {
    type Item = Result<Estimate, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.verdict.stop.is_some() || self.estimator.next_frame() > self.job.last_frame() {
            return None;
        }
        let frame = self.job.step(&mut self.estimator, None);
        self.verdict.add(&self.job, &frame);
        Some(frame.outcome)
    }
}
