//! Figures over several runs: other noise draws, or other systems.

use rayon::prelude::*;

use super::{Figures, Job, Metric, Progress, Series};
use crate::estimator::Method;

/// Each method's figures for each job and frame.
#[derive(Clone, Debug)]
pub struct Ensemble {
    runs: Vec<(Method, Vec<Vec<Figures>>)>,
}

impl Ensemble {
    /// `None` if cancelled.
    pub fn compute(jobs: &[Job], methods: &[Method], progress: &Progress) -> Option<Self> {
        progress.expect(methods.len() * jobs.iter().map(|job| job.record().frames()).sum::<usize>());
        let run = |job: &Job, method: Method| {
            job.frames(method, &progress.cancel)
                .inspect(|_| progress.advance(1))
                .map(|frame| frame.figures)
                .collect()
        };
        let runs = methods
            .par_iter()
            .map(|&method| (method, jobs.par_iter().map(|job| run(job, method)).collect()))
            .collect();
        (!progress.cancel.is_cancelled()).then_some(Self { runs })
    }

    fn runs_of(&self, method: Method) -> &[Vec<Figures>] {
        self.runs.iter().find(|(known, _)| *known == method).map_or(&[], |(_, runs)| runs)
    }

    /// The mean over the runs in each frame. It ends where the first run does, so that a method
    /// does not look better for having stopped on its worst draw.
    pub fn mean(&self, method: Method, metric: Metric) -> Series {
        let runs = self.runs_of(method);
        let frames = runs.iter().map(Vec::len).min().unwrap_or(0);
        (0..frames)
            .map(|k| runs.iter().map(|run| run[k].0[metric as usize]).sum::<f64>() / runs.len() as f64)
            .collect()
    }

    /// For each run, the ratio of two methods, taken frame by frame and then averaged.
    pub fn ratios(&self, method: Method, baseline: Method, metric: Metric) -> Series {
        let series =
            |run: &Vec<Figures>| run.iter().map(|figures| figures.0[metric as usize]).collect::<Series>();
        let pairs = self.runs_of(method).iter().zip(self.runs_of(baseline));
        pairs.filter_map(|(run, baseline)| series(run).mean_ratio(&series(baseline))).collect()
    }
}
