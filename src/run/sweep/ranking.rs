//! Size against cost. A setting is on the Pareto frontier if no other is both as cheap and tighter.

use crate::sets::reduction::Reduction;

/// The loss against the best size that still counts as "nearly as good".
pub const TOLERATED_LOSS: f64 = 0.05;
/// Sizes within this factor of each other agree to the digits that are shown.
const TIE: f64 = 1.001;

/// A setting, and what it gave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trial {
    pub limits: Reduction,
    /// The mean over the frames.
    pub size: f64,
    /// The operations in a frame, on average.
    pub cost: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ranking {
    /// From the cheapest to the dearest.
    pub trials: Vec<Trial>,
    /// Those that are tighter than every one before them.
    pub frontier: Vec<Trial>,
    best: Option<f64>,
}

impl Ranking {
    pub(super) fn new(mut trials: Vec<Trial>) -> Self {
        // Limits that are never reached all give the same run, and then the lowest stand for it.
        let limits = |trial: &Trial| [trial.limits.generators, trial.limits.constraints];
        trials.sort_by(|a, b| {
            a.cost.total_cmp(&b.cost).then(a.size.total_cmp(&b.size)).then(limits(a).cmp(&limits(b)))
        });
        let mut frontier: Vec<Trial> = Vec::new();
        for &trial in &trials {
            if frontier.last().is_none_or(|last| TIE * trial.size < last.size) {
                frontier.push(trial);
            }
        }
        Self { best: trials.iter().map(|trial| trial.size).min_by(f64::total_cmp), trials, frontier }
    }

    /// The smallest size of any setting.
    pub fn best(&self) -> Option<f64> {
        self.best
    }

    /// The settings that reach the best size.
    pub(super) fn tightest(&self) -> impl Iterator<Item = &Trial> {
        self.trials.iter().filter(|trial| self.best.is_some_and(|best| trial.size <= TIE * best))
    }

    /// The cheapest setting on the frontier that loses little against the best.
    pub fn advice(&self) -> Option<Trial> {
        let most = self.best? * (1.0 + TOLERATED_LOSS);
        self.frontier.iter().copied().find(|trial| trial.size <= most)
    }

    pub fn trial_of(&self, limits: Reduction) -> Option<Trial> {
        self.trials.iter().copied().find(|trial| trial.limits == limits)
    }
}
