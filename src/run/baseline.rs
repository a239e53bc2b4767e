//! Plain intervals, as the yardstick that a constrained zonotope has to beat.

use super::sweep::MOST_FRAMES;
use super::{History, Job, Metric, Series};
use crate::cancel::Cancel;
use crate::estimator::Method;

/// A constrained zonotope counts as wider from this ratio on.
const CLEARLY_WIDER: f64 = 1.05;

/// The sizes of the interval method, over the frames that a sweep covers.
#[derive(Clone, Debug)]
pub struct Baseline {
    sizes: [Series; 3],
    is_complete: bool,
}

impl Baseline {
    pub fn compute(job: &Job, cancel: &Cancel) -> Self {
        let frames = job.frames(Method::Interval, cancel).take(MOST_FRAMES);
        let figures: Vec<_> =
            frames.filter(|frame| frame.outcome.is_ok()).map(|frame| frame.figures).collect();
        Self {
            sizes: std::array::from_fn(|i| figures.iter().map(|figures| figures.0[i]).collect()),
            is_complete: figures.len() == job.record().frames().min(MOST_FRAMES),
        }
    }

    /// The mean size, unless the intervals stopped early.
    pub fn mean(&self, metric: Metric) -> Option<f64> {
        self.sizes[metric as usize].mean().filter(|mean| self.is_complete && mean.is_finite())
    }

    /// Whether a mean size is clearly above that of the intervals.
    pub fn is_tighter_than(&self, size: f64, metric: Metric) -> bool {
        self.mean(metric).is_some_and(|mean| size > CLEARLY_WIDER * mean)
    }

    /// The radius in which a constrained zonotope is furthest above the intervals, with the mean ratio, if
    /// it is clearly wider in any.
    pub fn excess(&self, history: &History) -> Option<(Metric, f64)> {
        let metrics: &[Metric] = match history.verdict.method {
            // No setting would make it learn the parameters.
            Method::CzState => &[Metric::StateRadius],
            method if method.has_constraints() => &[Metric::StateRadius, Metric::ParameterRadius],
            _ => &[],
        };
        let ratio = |&metric: &Metric| {
            Some((metric, history.metric(metric).mean_ratio(&self.sizes[metric as usize])?))
        };
        let wider = metrics.iter().filter_map(ratio).filter(|(_, ratio)| *ratio > CLEARLY_WIDER);
        wider.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}
