//! How far a search has come, and what speaks against it.

use std::time::Duration;

use crate::app::work::session::{Run, Snapshot};
use crate::export::wording::LOST_TRUTH;
use crate::run::Guarantee;
use crate::text::{count, left_of_prior};

/// The evidence that an assumption is false, if there is any.
pub fn doubt(run: &Run, snapshot: &Snapshot) -> Option<&'static str> {
    if run.has_hard_bounds() && !matches!(run.common_bounds(run.job.last_frame()), Ok((_, Guarantee::Holds)))
    {
        Some("A method has met a contradiction, so the model or a bound is wrong, and nothing is guaranteed.")
    } else if snapshot.has_lost_truth && !run.job.problem.errors.is_least_squares() {
        Some(LOST_TRUTH)
    } else {
        None
    }
}

/// What is left, and what that took.
pub fn progress(snapshot: &Snapshot, time: Duration) -> [String; 2] {
    let (boxes, seconds) = (snapshot.findings.boxes.len(), time.as_secs().max(1));
    match boxes {
        0 => ["No box is left".to_owned(), format!("{seconds} s")],
        _ => [left_of_prior(snapshot.share), format!("{}, {seconds} s", count(boxes, "box"))],
    }
}
