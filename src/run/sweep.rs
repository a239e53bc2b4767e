//! Runs one method over a grid of reduction limits.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::{Figures, Job, Metric, Progress};
use crate::estimator::Method;
use crate::sets::reduction::Reduction;

/// A longer record is swept over its start only.
pub const MOST_FRAMES: usize = 1000;
/// The loss against the best cell that still counts as "nearly as good".
pub const TOLERATED_LOSS: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// The means over the frames, or none if the method stopped early.
    pub means: Figures,
    pub time_per_step: Duration,
}

/// A grid whose cells fill in while [`run`](Self::run) works on another thread.
#[derive(Debug)]
pub struct Sweep {
    job: Job,
    pub method: Method,
    pub generators: Vec<usize>,
    pub constraints: Vec<usize>,
    cells: Vec<OnceLock<Cell>>,
}

/// About seven values from `least` to `most`, closer together at the low end, with `current`.
fn ladder(least: usize, most: usize, current: usize) -> Vec<usize> {
    const RUNGS: usize = 7;
    let rung = |i: usize| {
        least
            + i
            + ((most - least).saturating_sub(RUNGS) as f64 * (i as f64 / RUNGS as f64).powi(2)).round()
                as usize
    };
    let mut values: Vec<usize> = (0..=RUNGS).map(rung).collect();
    // On a tie the larger rung gives way, which keeps `least`.
    if let Some(nearest) = values.iter_mut().rev().min_by_key(|value| value.abs_diff(current)) {
        *nearest = current;
    }
    values
}

impl Sweep {
    pub fn new(job: &Job, method: Method) -> Self {
        let (dimension, current) = (job.names().variables.len(), job.scenario.settings.limits);
        let most_constraints = (current.constraints * 3 / 2).max(12);
        let most_generators = (current.generators * 3 / 2).max(dimension + most_constraints + 25);
        let generators = ladder(dimension, most_generators, current.generators);
        let constraints = match method {
            Method::Zonotope | Method::Interval => vec![0],
            _ => ladder(0, most_constraints, current.constraints),
        };
        let cells = (0..generators.len() * constraints.len()).map(|_| OnceLock::new()).collect();
        Self { job: job.clone(), method, generators, constraints, cells }
    }

    /// The limits of a cell, unless they are impossible.
    pub fn limits(&self, column: usize, row: usize) -> Option<Reduction> {
        let (generators, constraints) = (self.generators[column], self.constraints[row]);
        let limits = Reduction { generators, constraints, ..self.job.scenario.settings.limits };
        (generators >= self.job.names().variables.len() + constraints).then_some(limits)
    }

    pub fn cell(&self, column: usize, row: usize) -> Option<&Cell> {
        self.cells[column * self.constraints.len() + row].get()
    }

    /// The possible cells as columns and rows, smallest limits first.
    pub fn positions(&self) -> impl Iterator<Item = (usize, usize)> {
        let all = (0..self.generators.len())
            .flat_map(|column| (0..self.constraints.len()).map(move |row| (column, row)));
        all.filter(|&(column, row)| self.limits(column, row).is_some())
    }

    pub fn run(&self, progress: &Progress) {
        let positions: Vec<_> = self.positions().collect();
        let frames = self.job.record.frames().min(MOST_FRAMES);
        progress.expect(positions.len() * frames);
        // Workers take cells in order, so the cheap ones appear first.
        let next = AtomicUsize::new(0);
        rayon::broadcast(|_| {
            while let Some(&(column, row)) = positions.get(next.fetch_add(1, Ordering::Relaxed)) {
                if let Some(cell) = self.run_cell(column, row, frames, progress) {
                    self.cells[column * self.constraints.len() + row].get_or_init(|| cell);
                }
            }
        });
    }

    fn run_cell(&self, column: usize, row: usize, frames: usize, progress: &Progress) -> Option<Cell> {
        let job = self.job.with_scenario(self.job.scenario.with_reduction(self.limits(column, row)?).ok()?);
        let start = Instant::now();
        let estimated =
            job.frames(self.method, &progress.cancel).take(frames).filter(|frame| frame.outcome.is_ok());
        let figures: Vec<Figures> =
            estimated.inspect(|_| progress.advance(1)).map(|frame| frame.figures).collect();
        progress.advance(frames - figures.len());
        let time_per_step = start.elapsed() / figures.len().max(1) as u32;
        let means = if figures.len() == frames { figures.into_iter().collect() } else { Figures::NONE };
        (!progress.cancel.is_cancelled()).then_some(Cell { means, time_per_step })
    }

    pub fn mean(&self, column: usize, row: usize, metric: Metric) -> Option<f64> {
        self.cell(column, row)?.means.get(metric)
    }

    /// The smallest mean so far.
    pub fn best(&self, metric: Metric) -> Option<f64> {
        self.positions().filter_map(|(column, row)| self.mean(column, row, metric)).min_by(f64::total_cmp)
    }

    /// The cell with the smallest matrices among those that lose little against the best.
    pub fn frugal(&self, metric: Metric) -> Option<(usize, usize)> {
        let most = self.best(metric)? * (1.0 + TOLERATED_LOSS);
        let good = self
            .positions()
            .filter(|&(column, row)| self.mean(column, row, metric).is_some_and(|mean| mean <= most));
        good.min_by_key(|&(column, row)| {
            self.generators[column] * (self.job.names().variables.len() + self.constraints[row])
        })
    }
}
