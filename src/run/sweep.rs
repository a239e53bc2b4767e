//! Runs one method over a grid of reduction limits.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::{Figures, Job, Metric, Progress};
use crate::estimator::{Method, Settings};
use crate::sets::reduction::Reduction;
use crate::sets::reduction::{MOST_CONSTRAINTS, MOST_GENERATORS};

/// A longer record is swept over its start only.
pub const MOST_FRAMES: usize = 1000;
/// The loss against the best cell that still counts as "nearly as good".
pub const TOLERATED_LOSS: f64 = 0.05;
/// The first grid reaches two constraints for each variable, within this range.
const USUAL_CONSTRAINTS: [usize; 2] = [12, 40];
/// The generators that a grid offers beyond those that its highest constraint limit needs.
const SPARE_GENERATORS: usize = 25;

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

/// Eight values from `least` to about `most`, spaced quadratically so that they are closer together at
/// the low end. `current` takes the place of the nearest.
fn spaced_limits(least: usize, most: usize, current: usize) -> Vec<usize> {
    const INTERVALS: usize = 7;
    let limit = |i: usize| {
        least
            + i
            + ((most - least).saturating_sub(INTERVALS) as f64 * (i as f64 / INTERVALS as f64).powi(2))
                .round() as usize
    };
    let mut values: Vec<usize> = (0..=INTERVALS).map(limit).collect();
    // On a tie the larger value gives way, which keeps `least`.
    if let Some(nearest) = values.iter_mut().rev().min_by_key(|value| value.abs_diff(current)) {
        *nearest = current;
    }
    values
}

impl Sweep {
    pub fn new(job: &Job, method: Method) -> Self {
        let (dimension, current) = (job.names().variables.len(), job.settings.limits);
        let usual = (2 * dimension).clamp(USUAL_CONSTRAINTS[0], USUAL_CONSTRAINTS[1]);
        Self::up_to(job, method, [current.generators * 3 / 2, (current.constraints * 3 / 2).max(usual)])
    }

    /// A grid that goes twice as far in the directions in which this one was too short.
    pub fn extended(&self, job: &Job, metric: Metric) -> Self {
        let (highest, is_short) = (self.highest_limits(), self.edges_of_best(metric));
        Self::up_to(job, self.method, [0, 1].map(|i| if is_short[i] { 2 * highest[i] } else { highest[i] }))
    }

    /// The highest limits on generators and on constraints.
    fn highest_limits(&self) -> [usize; 2] {
        [&self.generators, &self.constraints].map(|limits| limits.last().copied().unwrap_or(0))
    }

    /// Whether the best cell is in the last column, and in the last row, though higher limits exist.
    pub fn edges_of_best(&self, metric: Metric) -> [bool; 2] {
        /// A gain below the digits that are shown is a tie.
        const TIE: f64 = 1.001;
        let (highest, most) = (self.highest_limits(), [MOST_GENERATORS, MOST_CONSTRAINTS]);
        let Some(best) = self.best(metric) else { return [false; 2] };
        [0, 1].map(|i| {
            let inner = self
                .positions()
                .filter(|&(column, row)| [self.generators[column], self.constraints[row]][i] < highest[i]);
            let mut means = inner.filter_map(|(column, row)| self.mean(column, row, metric));
            (1..most[i]).contains(&highest[i]) && means.all(|mean| mean > TIE * best)
        })
    }

    fn up_to(job: &Job, method: Method, [generators, constraints]: [usize; 2]) -> Self {
        let (dimension, current) = (job.names().variables.len(), job.settings.limits);
        let most_constraints = constraints.max(current.constraints).min(MOST_CONSTRAINTS);
        let most_generators = generators
            .max(current.generators)
            .max(dimension + most_constraints + SPARE_GENERATORS)
            .min(MOST_GENERATORS);
        let generators = spaced_limits(dimension, most_generators, current.generators);
        let constraints = match method {
            Method::Zonotope | Method::Interval => vec![0],
            _ => spaced_limits(0, most_constraints, current.constraints),
        };
        let cells = (0..generators.len() * constraints.len()).map(|_| OnceLock::new()).collect();
        Self { job: job.clone(), method, generators, constraints, cells }
    }

    /// The limits of a cell, unless they are impossible.
    pub fn limits(&self, column: usize, row: usize) -> Option<Reduction> {
        let (generators, constraints) = (self.generators[column], self.constraints[row]);
        let limits = Reduction { generators, constraints, ..self.job.settings.limits };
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
        let frames = self.job.record().frames().min(MOST_FRAMES);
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
        let job = Job {
            settings: Settings { limits: self.limits(column, row)?, ..self.job.settings },
            ..self.job.clone()
        };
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
    pub fn economical(&self, metric: Metric) -> Option<(usize, usize)> {
        let most = self.best(metric)? * (1.0 + TOLERATED_LOSS);
        let good = self
            .positions()
            .filter(|&(column, row)| self.mean(column, row, metric).is_some_and(|mean| mean <= most));
        good.min_by_key(|&(column, row)| {
            self.generators[column] * (self.job.names().variables.len() + self.constraints[row])
        })
    }
}
