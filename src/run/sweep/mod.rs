//! Runs one estimator over a grid of reduction limits, with each reduction method.
//!
//! Every setting gives a mean size and a cost. The cost is a [count of operations](crate::tally), so a
//! sweep gives the same answer each time.

mod ranking;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

pub use ranking::{Ranking, TOLERATED_LOSS, Trial};

use super::{Figures, Job, Metric, Progress};
use crate::estimator::{Method, Settings};
use crate::sets::reduction::{MOST_CONSTRAINTS, MOST_GENERATORS, Reduction, ReductionMethod};
use crate::tally;
use crate::text::count;

/// A longer record is swept over its start only.
pub const MOST_FRAMES: usize = 1000;
/// The first grid reaches two constraints for each variable, within this range.
const USUAL_CONSTRAINTS: [usize; 2] = [12, 40];
/// The generators that a grid offers beyond those that its highest constraint limit needs.
const SPARE_GENERATORS: usize = 25;
/// The grid is filled in passes, which take every fourth limit, then every second, and then all.
const STRIDES: [usize; 3] = [4, 2, 1];

/// One setting of a sweep.
#[derive(Debug)]
pub struct Cell {
    pub limits: Reduction,
    /// Its column and its row in the grid of its reduction method.
    pub position: [usize; 2],
    /// The first of the [`STRIDES`] that comes upon it.
    pass: usize,
    outcome: OnceLock<Outcome>,
}

#[derive(Clone, Copy, Debug)]
struct Outcome {
    /// The means over the frames, or none if the estimator stopped early.
    means: Figures,
    /// The operations in a frame, on average.
    cost: f64,
}

impl Cell {
    pub fn is_done(&self) -> bool {
        self.outcome.get().is_some()
    }

    /// What the setting gave, once it has been run, unless the estimator stopped early.
    pub fn trial(&self, metric: Metric) -> Option<Trial> {
        let Outcome { means, cost } = *self.outcome.get()?;
        let size = means.get(metric).filter(|size| size.is_finite())?;
        Some(Trial { limits: self.limits, size, cost })
    }
}

/// Grids whose cells fill in while [`run`](Self::run) works on another thread.
#[derive(Debug)]
pub struct Sweep {
    job: Job,
    pub method: Method,
    /// The limit of each column.
    pub generators: Vec<usize>,
    /// The limit of each row.
    pub constraints: Vec<usize>,
    /// The settings that are possible, in the order in which they are run.
    pub cells: Vec<Cell>,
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

    /// A sweep that goes twice as far in the directions in which this one was too short.
    pub fn extended(&self, job: &Job, metric: Metric) -> Self {
        let (highest, is_short) = (self.highest_limits(), self.edges_of_best(&self.ranking(metric)));
        Self::up_to(job, self.method, [0, 1].map(|i| if is_short[i] { 2 * highest[i] } else { highest[i] }))
    }

    fn up_to(job: &Job, method: Method, [generators, constraints]: [usize; 2]) -> Self {
        let (dimension, current) = (job.names().variables.len(), job.settings.limits);
        let most_constraints = constraints.max(current.constraints).min(MOST_CONSTRAINTS);
        let most_generators = generators
            .max(current.generators)
            .max(dimension + most_constraints + SPARE_GENERATORS)
            .min(MOST_GENERATORS);
        let generators = spaced_limits(dimension, most_generators, current.generators);
        let constraints = match method.has_constraints() {
            true => spaced_limits(0, most_constraints, current.constraints),
            false => vec![0],
        };
        let mut sweep = Self { job: job.clone(), method, generators, constraints, cells: Vec::new() };
        sweep.cells = sweep.coarse_to_fine();
        sweep
    }

    /// The possible settings, pass by pass, and within a pass those with the smallest matrices first. The
    /// strides count down from the highest limits, so that the first pass already comes near the best size.
    fn coarse_to_fine(&self) -> Vec<Cell> {
        let (dimension, current) =
            (self.job.names().variables.len(), self.setting_of(self.job.settings.limits));
        let mut cells = Vec::new();
        for (column, &generators) in self.generators.iter().enumerate() {
            for (row, &constraints) in self.constraints.iter().enumerate() {
                if generators < dimension + constraints {
                    continue;
                }
                let from_top = [self.generators.len() - 1 - column, self.constraints.len() - 1 - row];
                let misses = |stride: &&usize| from_top.iter().any(|steps| !steps.is_multiple_of(**stride));
                let is_current = [generators, constraints] == [current.generators, current.constraints];
                let pass = if is_current { 0 } else { STRIDES.iter().take_while(misses).count() };
                cells.extend(ReductionMethod::ALL.map(|method| Cell {
                    limits: Reduction { generators, constraints, method },
                    position: [column, row],
                    pass,
                    outcome: OnceLock::new(),
                }));
            }
        }
        cells.sort_by_key(|cell| (cell.pass, cell.limits.generators * (dimension + cell.limits.constraints)));
        cells
    }

    /// The setting of the sweep that runs as a scenario's `limits` do.
    pub fn setting_of(&self, limits: Reduction) -> Reduction {
        if self.method.has_constraints() { limits } else { Reduction { constraints: 0, ..limits } }
    }

    /// A scenario's limits once it adopts a setting. An estimator without constraints leaves their limit to
    /// the others, as far as there is room for it.
    pub fn adopted(&self, setting: Reduction, current: Reduction) -> Reduction {
        if self.method.has_constraints() {
            return setting;
        }
        let room = setting.generators - self.job.names().variables.len();
        Reduction { constraints: current.constraints.min(room), ..setting }
    }

    /// A setting's name, without a limit on constraints where that plays no part.
    pub fn in_words(&self, setting: Reduction) -> String {
        match self.method.has_constraints() {
            true => setting.in_words(),
            false => format!("{}, {}", setting.method.name(), count(setting.generators, "generator")),
        }
    }

    /// The frames that each setting is run over.
    pub fn frames(&self) -> usize {
        self.job.record().frames().min(MOST_FRAMES)
    }

    /// Runs the cells that are not done yet.
    pub fn run(&self, progress: &Progress) {
        progress.expect(self.cells.len() * self.frames());
        // Workers take the cells in their order, which splitting the list among them would not.
        let next = AtomicUsize::new(0);
        rayon::broadcast(|_| {
            while let Some(cell) = self.cells.get(next.fetch_add(1, Ordering::Relaxed)) {
                if cell.is_done() {
                    progress.advance(self.frames());
                } else if let Some(outcome) = progress.cancel.guard(|| self.try_out(cell.limits, progress)) {
                    cell.outcome.get_or_init(|| outcome);
                }
            }
        });
    }

    fn try_out(&self, limits: Reduction, progress: &Progress) -> Outcome {
        // The area is measured apart, since it is no part of the estimator's cost.
        let job = Job { settings: Settings { limits, ..self.job.settings }, ..self.job.without_area() };
        let mut frames = job.frames(self.method, &progress.cancel).take(self.frames());
        let (mut figures, mut operations) = (Vec::new(), 0);
        while let (Some(Ok(estimate)), spent) = tally::count(|| frames.next().map(|frame| frame.outcome)) {
            figures.push(self.job.measure(estimate.body(), estimate.bounds()));
            operations += spent;
            progress.advance(1);
        }
        progress.advance(self.frames() - figures.len());
        let cost = operations.max(1) as f64 / figures.len().max(1) as f64;
        let means =
            if figures.len() == self.frames() { figures.into_iter().collect() } else { Figures::NONE };
        Outcome { means, cost }
    }

    /// Whether the first pass is over, so that the ranking is worth reading.
    pub fn is_surveyed(&self) -> bool {
        self.cells.iter().take_while(|cell| cell.pass == 0).all(Cell::is_done)
    }

    pub fn is_complete(&self) -> bool {
        self.cells.iter().all(Cell::is_done)
    }

    /// How the settings that have been run so far compare.
    pub fn ranking(&self, metric: Metric) -> Ranking {
        Ranking::new(self.cells.iter().filter_map(|cell| cell.trial(metric)).collect())
    }

    /// The highest limits on generators and on constraints.
    fn highest_limits(&self) -> [usize; 2] {
        [&self.generators, &self.constraints].map(|limits| limits.last().copied().unwrap_or(0))
    }

    /// Whether only the last column reaches the best size, and only the last row, though higher limits exist.
    pub fn edges_of_best(&self, ranking: &Ranking) -> [bool; 2] {
        let (highest, most) = (self.highest_limits(), [MOST_GENERATORS, MOST_CONSTRAINTS]);
        [0, 1].map(|i| {
            let is_on_edge =
                |trial: &Trial| [trial.limits.generators, trial.limits.constraints][i] == highest[i];
            (1..most[i]).contains(&highest[i])
                && ranking.best().is_some()
                && ranking.tightest().all(is_on_edge)
        })
    }
}
