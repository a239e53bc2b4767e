//! Drives estimators over frames as they arrive, and keeps nothing of the past ones.

use std::sync::Arc;

use super::{Frame, Job, Status};
use crate::estimator::{Estimator, Method};
use crate::problem::Record;

/// Where the newest frame stands in a live job's record. Only the first frame stands before it.
const NEWEST: usize = 1;

pub struct Live {
    /// Its record is the one that came last.
    pub job: Job,
    tracks: Vec<Track>,
    frames: usize,
    /// Whether some method has shown that the model or a bound is wrong.
    is_refuted: bool,
    pub has_stopped_any: bool,
}

struct Track {
    method: Method,
    estimator: Estimator,
    has_lost_truth: bool,
}

/// What the methods that are still running make of one frame.
pub struct Answer {
    pub k: usize,
    /// Their own `k` is the position in the job's record.
    pub frames: Vec<(Method, Frame)>,
    pub warnings: Vec<String>,
}

impl Live {
    /// The record of `job` is not used.
    pub fn new(job: Job, methods: &[Method]) -> Self {
        let track =
            |&method: &Method| Track { method, estimator: job.estimator(method), has_lost_truth: false };
        Self {
            tracks: methods.iter().map(track).collect(),
            job,
            frames: 0,
            is_refuted: false,
            has_stopped_any: false,
        }
    }

    pub fn is_running(&self) -> bool {
        !self.tracks.is_empty()
    }

    /// `record` holds the first frame and the new one.
    pub fn answer(&mut self, record: Record) -> Answer {
        self.job.problem.record = Arc::new(record);
        let (job, k, was_refuted) = (&self.job, self.frames, self.is_refuted);
        let place =
            || job.record().line(NEWEST).map_or(format!("k = {k}"), |line| format!("k = {k}, line {line}"));
        let (mut frames, mut warnings) = (Vec::new(), Vec::new());
        self.tracks.retain_mut(|Track { method, estimator, has_lost_truth }| {
            let frame = job.frame(NEWEST, estimator.advance_on(job.record(), NEWEST, None));
            let (status, is_running) = (frame.status(), frame.outcome.is_ok());
            warnings.extend(frame.reason().map(|reason| match status {
                Status::Skipped => format!("{method} skipped the frame at {}: {reason}", place()),
                _ => format!("{method} stopped at {}, {}: {reason}", place(), status.word()),
            }));
            if !*has_lost_truth && job.holds_truth_in(&frame) == Some(false) {
                *has_lost_truth = true;
                warnings.push(format!("at {}, the data's truth is outside the set of {method}", place()));
            }
            self.is_refuted |= status == Status::Inconsistent || (*has_lost_truth && method.is_guaranteed());
            self.has_stopped_any |= !is_running;
            frames.push((*method, frame));
            is_running
        });
        if self.is_refuted && !was_refuted && self.is_running() {
            warnings.push(
                "the data breaks the model or its bounds, so from here on no bounds are guaranteed"
                    .to_owned(),
            );
        }
        self.frames += 1;
        Answer { k, frames, warnings }
    }
}
