//! The search for fits: points that an enclosure shows to be within the allowance.
//!
//! Their range is an inner bound, so the gap between it and the boxes is all that more work could gain.

mod chained;
mod direct;
mod extremes;
mod fit;
mod local;
pub(super) mod path;
mod tasks;

use rayon::prelude::*;

pub use fit::Fit;

use super::paving::{Cell, End, Paving};
use super::setup::Setup;
use super::tuning::TUNING;
use crate::cancel::Cancel;
use crate::interval::Interval;
use crate::model::Adherence;
use crate::problem::random::Random;
use local::{Freedom, Local};
use tasks::Task;

pub struct Fits {
    random: Random,
    pub found: Vec<Fit>,
    /// The range of each quantity over them.
    pub hull: Vec<Option<Interval>>,
    /// Whether each quantity is undefined, or beyond all measure, at some fit.
    pub is_undefined: Vec<bool>,
    /// A fit that was found outside the boxes, which only a fault in this program can bring about.
    pub contradiction: Option<Vec<f64>>,
    /// The point with the least squares, or that needs the least noise. It is a fit if there is any.
    pub best: Option<Fit>,
    /// Whether a descent ended at the best point, with the whole prior open to it.
    is_best_polished: bool,
    /// Each search towards an end since the best fit was found, as a quantity and a sign.
    pushed: Vec<(usize, f64)>,
}

/// What one round of local searches came to.
pub struct Gain {
    pub effort: usize,
    /// Whether there is a first or a much better fit, which is still to be pushed towards the ends.
    pub has_new_best: bool,
    pub has_grown: bool,
}

impl Fits {
    pub fn new(setup: &Setup) -> Self {
        let (count, (found, pushed)) = (setup.quantities.names.len(), Default::default());
        let (hull, is_undefined) = (vec![None; count], vec![false; count]);
        Self {
            random: Random::new(0, 0),
            found,
            hull,
            is_undefined,
            contradiction: None,
            best: None,
            is_best_polished: false,
            pushed,
        }
    }

    /// Whether the record is short enough to search over.
    pub fn can_search(setup: &Setup) -> bool {
        let rows = setup.record().frames() * (setup.states() + setup.system.names.outputs.len());
        let columns = setup.states() + setup.quantities.open_count(|_| true);
        setup.direct.is_some()
            || (rows <= TUNING.most_chain_rows && rows * columns <= TUNING.most_chain_entries)
    }

    /// The best point, if it fits.
    pub fn best_fit(&self) -> Option<&Fit> {
        self.best.as_ref().filter(|_| !self.found.is_empty())
    }

    /// What the readings of a point may cost for it to fit.
    pub fn allowance(&self, setup: &Setup) -> f64 {
        match (setup.squares_limit, self.best_fit()) {
            (Some(limit), Some(best)) => limit.at(best.cost()),
            (Some(_), None) => f64::INFINITY,
            (None, _) => setup.errors().spare_readings() as f64,
        }
    }

    /// The fits that a pass has lost, by their positions. It made `after` of the cell `before`.
    pub fn lost_by(&self, setup: &Setup, before: &Cell, after: Option<&Cell>) -> Vec<usize> {
        let is_lost = |fit: &Fit| {
            before.holds(&setup.quantities, &fit.values, Interval::contains)
                && !after.is_some_and(|after| fit.is_held_by(setup, after))
        };
        (0..self.found.len()).filter(|&i| is_lost(&self.found[i])).collect()
    }

    /// A lost fit is a contradiction, unless it misses a fact by a little: then it was none, and goes.
    pub fn give_up(&mut self, setup: &Setup, lost: &[usize]) {
        if let Some(&i) = lost.iter().find(|&&i| self.found[i].adherence() == Adherence::Exact) {
            self.contradiction = Some(self.found[i].values.clone());
        } else if !lost.is_empty() {
            // The limit of the squares must not rise again, so their best point stays.
            self.best.take_if(|best| {
                !setup.errors().is_least_squares()
                    && lost.iter().any(|&i| self.found[i].values == best.values)
            });
            let mut positions = 0..;
            self.retain(|_| positions.next().is_some_and(|i| !lost.contains(&i)));
            self.best = self.best.take().or_else(|| self.found.first().cloned());
        }
    }

    fn retain(&mut self, keeps: impl FnMut(&Fit) -> bool) {
        let mut found = std::mem::take(&mut self.found);
        found.retain(keeps);
        self.hull.fill(None);
        self.is_undefined.fill(false);
        found.into_iter().for_each(|fit| self.add(fit));
    }

    fn add(&mut self, fit: Fit) {
        /// A derived quantity that is this many times its best value is taken to have a pole.
        const BEYOND_MEASURE: f64 = 1e9;
        let mut widens = false;
        for (j, &value) in fit.values.iter().enumerate() {
            let usual = self.best.as_ref().map_or(0.0, |best| best.values[j].abs());
            self.is_undefined[j] |=
                !value.is_finite() || (usual > 0.0 && value.abs() > BEYOND_MEASURE * usual);
            if value.is_finite() && !self.hull[j].is_some_and(|hull| hull.contains(value)) {
                (self.hull[j], widens) = (
                    Some(
                        self.hull[j].map_or(Interval::point(value), |hull| hull.hull(Interval::point(value))),
                    ),
                    true,
                );
            }
        }
        if widens || self.found.len() < TUNING.most_fits {
            self.found.push(fit);
        }
    }

    /// One round of local searches, towards the ends that are still `open`. `seeks_best` says that there may
    /// be a better fit than the best.
    pub fn search(
        &mut self,
        setup: &Setup,
        paving: &Paving,
        open: &[End],
        seeks_best: bool,
        cancel: &Cancel,
    ) -> Gain {
        let (tasks, before, limit) =
            (self.tasks(setup, paving, open, seeks_best), self.hull.clone(), self.allowance(setup));
        let (had_fits, old_cost) = (!self.found.is_empty(), self.best.as_ref().map_or(0.0, Fit::cost));
        let run = |task: &Task| cancel.guard(|| task.run(setup, self, paving, open)).unwrap_or_default();
        let outcomes: Vec<(Vec<Fit>, usize)> = tasks.par_iter().with_max_len(1).map(run).collect();
        if cancel.is_cancelled() {
            self.pushed.clear();
        }
        let mut effort = 0;
        for (task, (fits, own_effort)) in tasks.iter().zip(outcomes) {
            effort += own_effort;
            let is_polished = task.is_descent() && !local::is_long(setup, own_effort);
            fits.into_iter().for_each(|fit| self.take(setup, paving, fit, is_polished));
        }
        let has_fallen = limit - self.allowance(setup) > TUNING.notable_descent * (limit - old_cost);
        let has_new_best = !self.found.is_empty() && (!had_fits || has_fallen);
        if has_new_best {
            self.pushed.clear();
        }
        let width = |side: &Option<Interval>| side.map_or(0.0, Interval::width);
        let has_grown = |((now, before), outer): ((_, _), &Interval)| {
            let excess = (outer.width() - width(before)).min(width(before)).max(0.02 * width(before));
            width(now) - width(before) > TUNING.notable_growth * excess
        };
        Gain {
            effort,
            has_new_best,
            has_grown: self.hull.iter().zip(&before).zip(&paving.rest).any(has_grown),
        }
    }

    fn take(&mut self, setup: &Setup, paving: &Paving, fit: Fit, is_polished: bool) {
        let (is_squares, is_fit) =
            (setup.errors().is_least_squares(), fit.is_confirmed() && fit.cost() <= self.allowance(setup));
        if is_fit && !paving.cells.iter().any(|cell| fit.is_held_by(setup, cell)) {
            if fit.adherence() == Adherence::Exact {
                self.contradiction = Some(fit.values);
            }
            return;
        }
        let is_better = self.best.as_ref().is_none_or(|best| {
            if is_squares { fit.cost() < best.cost() } else { fit.factor() < best.factor() }
        });
        let is_best =
            if is_fit { self.found.is_empty() || is_better } else { self.found.is_empty() && is_better };
        let brief = is_fit.then(|| fit.brief());
        if is_best {
            (self.best, self.is_best_polished) = (Some(fit), is_polished);
        }
        brief.into_iter().for_each(|fit| self.add(fit));
        if is_best && is_squares {
            let allowance = self.allowance(setup);
            self.retain(|fit| fit.cost() <= allowance);
        }
    }

    /// The fit that a descent from some values confirms, if any.
    pub fn found_from(setup: &Setup, values: Vec<f64>) -> Option<Fit> {
        let (from, allowance) = (Fit::untried(setup, values), Self::new(setup).allowance(setup));
        let found =
            Local::new(setup, &from, None, allowance, &setup.quantities.priors, Freedom::All).descend(0.0);
        found.filter(|fit| fit.is_confirmed() && fit.cost() <= allowance)
    }
}
