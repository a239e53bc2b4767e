//! How much each frame's reduction enlarges the set.

use super::{Figures, Job, Metric, Progress, Series};
use crate::estimator::{Method, Stages};
use crate::sets::{Body, ConstrainedZonotope};

/// For each metric, the growth in each frame as a share of the updated set's size.
#[derive(Clone, Debug, Default)]
pub struct Loss {
    by_elimination: [Series; 3],
    total: [Series; 3],
}

impl Loss {
    /// `None` if cancelled.
    pub fn compute(job: &Job, method: Method, progress: &Progress) -> Option<Self> {
        progress.expect(job.record().frames());
        let unmeasured = job.without_area();
        let (mut loss, mut frames, mut stages) =
            (Self::default(), unmeasured.frames(method, &progress.cancel), Stages::default());
        while frames.next_with(Some(&mut stages)).is_some() {
            let Stages { norm, updated, eliminated, reduced, .. } = std::mem::take(&mut stages);
            let measure = |set: Option<ConstrainedZonotope>| {
                let body = set.as_ref().map(|set| Body::new(set, norm));
                body.map_or(Figures::NONE, |body| job.measure(body, &body.interval_hull()))
            };
            let [updated, eliminated, reduced] =
                progress.cancel.guard(|| [updated, eliminated, reduced].map(measure))?;
            for i in 0..Metric::ALL.len() {
                loss.by_elimination[i].push(growth(updated.0[i], eliminated.0[i]));
                loss.total[i].push(growth(updated.0[i], reduced.0[i]));
            }
            progress.advance(1);
        }
        (!progress.cancel.is_cancelled()).then_some(loss)
    }

    /// What constraint elimination added.
    pub fn by_elimination(&self, metric: Metric) -> &Series {
        &self.by_elimination[metric as usize]
    }

    /// What constraint elimination and generator reduction added together.
    pub fn total(&self, metric: Metric) -> &Series {
        &self.total[metric as usize]
    }
}

/// `after / before − 1`, or NaN if there was nothing to grow.
pub fn growth(before: f64, after: f64) -> f64 {
    match after / before - 1.0 {
        growth if !growth.is_finite() => f64::NAN,
        // Less than this is the rounding of two linear programs.
        growth if growth < 1e-9 => 0.0,
        growth => growth,
    }
}
