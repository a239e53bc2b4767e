//! Decides what a search does next: passes towards the ends that are open, local searches for fits, or
//! passes for the picture's sake.

use super::fits::{Fits, Gain};
use super::paving::{End, Paving, Selection, reach};
use super::setup::Setup;
use super::tuning::TUNING;
use crate::interval::Interval;

pub struct Scheduler {
    pub tolerance: f64,
    /// The picture has taken shape once no box is over this share of the bounds,
    picture_detail: f64,
    /// or once it has had this many passes.
    most_picture_passes: usize,
    pub passes: usize,
    picture_passes: usize,
    /// The effort that passes must make before fits are searched for again.
    owed: f64,
    /// How many times its own effort a search for fits owes. It grows while they gain nothing.
    price: f64,
    pub is_filter_due: bool,
}

/// What still keeps a search from converging.
#[derive(Default)]
pub struct Aims {
    pub ends: Vec<End>,
    /// Some box may hold a sum of squares under this, which would be notably better than the best fit's.
    pub cost: Option<f64>,
}

pub enum Work {
    /// One run of `cz-memory`.
    Filter,
    Fits,
    Passes(Vec<Selection>),
}

/// How much wider `outer` is than `inner`, as a share of that.
pub fn gap(outer: Interval, inner: Interval) -> f64 {
    let excess = outer.width() - inner.width();
    if outer.is_finite() && excess <= 4.0 * f64::EPSILON * outer.magnitude() {
        0.0
    } else {
        excess / inner.width()
    }
}

impl Scheduler {
    pub fn new(setup: &Setup, tolerance: f64) -> Self {
        // The filter bounds the states better than a box's own pass where there is process noise, and may be
        // all that there is time for where there are many unknowns.
        let is_filter_useful = setup.has_process_noise || setup.open_count() > TUNING.most_unknowns;
        Self {
            tolerance,
            picture_detail: TUNING.picture_detail,
            most_picture_passes: (TUNING.picture_frames / setup.pass_cost())
                .clamp(TUNING.picture_passes[1], TUNING.picture_passes[0]),
            passes: 0,
            picture_passes: 0,
            // Least squares has no limit to pass with until there is a fit.
            owed: if setup.errors().is_least_squares() { 0.0 } else { 1.0 },
            price: 1.0,
            is_filter_due: is_filter_useful
                && setup.errors() == Default::default()
                && setup.quantities.groups.len() == 1,
        }
    }

    /// Asks for a smaller gap and a finer picture.
    pub fn refine(&mut self) {
        (self.tolerance, self.picture_detail) = (self.tolerance / 2.0, self.picture_detail / 2.0);
        self.most_picture_passes = 4 * self.most_picture_passes.max(self.picture_passes);
    }

    /// Gives the picture its full share, however costly a pass is.
    pub fn favour_picture(&mut self) {
        self.most_picture_passes = TUNING.picture_passes[0];
    }

    /// Spends no passes on the shape of the boxes within their bounds.
    pub fn skip_picture(&mut self) {
        self.picture_detail = f64::INFINITY;
    }

    /// The boxes that are set aside have no part in them.
    pub fn aims(&self, setup: &Setup, paving: &Paving, fits: &Fits) -> Aims {
        let quantities =
            setup.quantities.sought().filter(|&j| !paving.rest.is_empty() && !fits.is_undefined[j]);
        let end = |(quantity, sign): (usize, f64)| {
            let target = match (paving.rest[quantity], fits.hull[quantity]) {
                (outer, Some(inner)) if gap(outer, inner) <= self.tolerance => return None,
                (_, Some(inner)) => reach(&[inner], 0, sign) + 0.49 * self.tolerance * inner.width(),
                (_, None) => f64::NEG_INFINITY,
            };
            (paving.rest[quantity].width() > 0.0 && reach(&paving.rest, quantity, sign) > target)
                .then_some(End { quantity, sign, target })
        };
        let cost = self
            .notable_cost(setup, fits)
            .filter(|cost| !paving.ranked(setup, Selection::Cheapest(*cost), 1).is_empty());
        Aims { ends: quantities.flat_map(|j| [(j, 1.0), (j, -1.0)]).filter_map(end).collect(), cost }
    }

    /// The best fit counts as global once no box can have a sum of squares under this.
    pub fn notable_cost(&self, setup: &Setup, fits: &Fits) -> Option<f64> {
        let best = fits.best_fit().filter(|_| setup.errors().is_least_squares())?.cost();
        Some(best - 1.98 * self.tolerance * (fits.allowance(setup) - best))
    }

    pub fn next(&self, setup: &Setup, fits: &Fits, aims: &Aims) -> Work {
        if self.is_filter_due {
            return Work::Filter;
        }
        if self.owed <= 0.0 && Self::wants_fits(setup, fits, aims) {
            return Work::Fits;
        }
        // With many experiments, the ends take turns.
        let (count, mut ends) = (
            aims.ends.len().min(TUNING.most_ends),
            aims.ends.iter().cycle().skip(self.passes % aims.ends.len().max(1)),
        );
        let mut selections: Vec<Selection> =
            ends.by_ref().take(count).map(|end| Selection::Furthest(*end)).collect();
        selections.extend(aims.cost.map(Selection::Cheapest));
        let is_picture_due = match selections.is_empty() {
            true => self.picture_passes < self.most_picture_passes.max(self.passes / TUNING.picture_share),
            false => self.picture_passes * TUNING.picture_share < self.passes,
        };
        selections.extend(
            (is_picture_due && setup.open_count() <= TUNING.most_unknowns)
                .then_some(Selection::Largest(self.picture_detail)),
        );
        Work::Passes(selections)
    }

    pub fn wants_fits(setup: &Setup, fits: &Fits, aims: &Aims) -> bool {
        (!aims.ends.is_empty() || aims.cost.is_some() || fits.found.is_empty()) && Fits::can_search(setup)
    }

    pub fn note_pass(&mut self, selection: Selection, effort: usize) {
        self.passes += 1;
        self.picture_passes += usize::from(matches!(selection, Selection::Largest(_)));
        self.owed -= effort as f64;
    }

    pub fn note_fits(&mut self, gain: &Gain) {
        self.price = if gain.has_new_best || gain.has_grown {
            1.0
        } else {
            (TUNING.fit_price_rise * self.price).min(TUNING.highest_fit_price)
        };
        // A new best fit is pushed towards every end at once.
        self.owed = if gain.has_new_best { 0.0 } else { self.price * gain.effort.max(1) as f64 };
    }
}
