//! Chooses the local searches of one round, and runs each.

use std::sync::Arc;

use super::local::{Freedom, Local};
use super::{Fit, Fits};
use crate::identify::paving::{Cell, End, Paving, Selection, middle, reach};
use crate::identify::setup::Setup;
use crate::identify::tuning::TUNING;
use crate::interval::Interval;

pub enum Task {
    /// Descends from a start.
    Find(Fit),
    /// The same, but only until it is well among the fits, so that the first comes soon.
    Enter(Fit),
    /// Pushes the best fit towards an end.
    Push(End),
    /// Descends from a start beyond the fits so far, and pushes on from there.
    Outdo(End, Fit),
    /// Pushes the best fit towards the ends of single experiments, with the shared parameters held.
    Spread,
}

impl Fits {
    pub(super) fn tasks(
        &mut self,
        setup: &Setup,
        paving: &Paving,
        open: &[End],
        seeks_best: bool,
    ) -> Vec<Task> {
        let (is_squares, mut tasks) = (setup.errors().is_least_squares(), Vec::new());
        if self.found.is_empty() || seeks_best {
            let count = if is_squares && self.best.is_none() { TUNING.squares_starts } else { TUNING.starts };
            let cheapest = paving.ranked(
                setup,
                Selection::Cheapest(f64::INFINITY),
                paving.cells.len().div_ceil(TUNING.round_share),
            );
            for i in 0..count {
                let position = cheapest
                    .get(self.random.below(cheapest.len().max(1)))
                    .filter(|_| is_squares && i % 2 == 1);
                let cell =
                    &paving.cells[position.copied().unwrap_or_else(|| self.random.below(paving.cells.len()))];
                let start = self.start_in(setup, cell, i == 0);
                tasks.push(if is_squares { Task::Find(start) } else { Task::Enter(start) });
            }
        }
        let Some(best) = self.best_fit() else { return tasks };
        if !self.is_best_polished {
            tasks.push(Task::Find(best.clone()));
            self.is_best_polished = true;
        }
        // An end of one experiment costs all of them if the shared parameters move, so only a few do.
        let (mut own, mut chosen): (Vec<End>, Vec<End>) =
            open.iter().partition(|end| setup.quantities.owner(end.quantity).is_some());
        tasks.extend((self.pushed.is_empty() && !own.is_empty()).then_some(Task::Spread));
        // Those go first whose bounds are furthest beyond the fits, and that have had few turns.
        let urgency = |end: &End| {
            let width = self.hull[end.quantity].map_or(0.0, Interval::width);
            let excess = (reach(&paving.rest, end.quantity, end.sign) - self.reached(*end)) / width;
            excess.min(1e6)
                / (1 + self.pushed.iter().filter(|pushed| **pushed == (end.quantity, end.sign)).count())
                    .pow(2) as f64
        };
        let spreads = !own.is_empty();
        own.sort_by(|a, b| urgency(b).total_cmp(&urgency(a)));
        chosen.extend(
            own.into_iter().take((TUNING.joint_push_experiments / setup.quantities.groups.len()).max(2)),
        );
        // Where each is costly, the ends take turns, so that the passes need not wait for all.
        let most = if spreads {
            TUNING.spreading_ends
        } else {
            (TUNING.fit_round_frames / setup.pass_cost()).max(TUNING.starts)
        };
        if chosen.len() > most {
            let turn = self.random.below(chosen.len());
            chosen.rotate_left(turn);
            chosen.sort_by_key(|end| self.pushed.contains(&(end.quantity, end.sign)));
            chosen.truncate(most);
        }
        for end in chosen {
            let is_first = !self.pushed.contains(&(end.quantity, end.sign));
            self.pushed.push((end.quantity, end.sign));
            if is_first {
                tasks.push(Task::Push(end));
                continue;
            }
            let leaders = paving.ranked(setup, Selection::Furthest(end), TUNING.leaders);
            if let Some(&leader) = leaders.get(self.random.below(leaders.len().max(1))) {
                tasks.push(Task::Outdo(end, self.start_in(setup, &paving.cells[leader], false)));
            }
        }
        tasks
    }

    /// A random point of a cell, or its middle, with the readings that it is known to miss.
    fn start_in(&mut self, setup: &Setup, cell: &Cell, is_middle: bool) -> Fit {
        let mut start = Fit::untried(setup, vec![f64::NAN; cell.hull.len()]);
        for ((group, boxes), part) in setup.quantities.groups.iter().zip(&cell.groups).zip(&mut start.parts) {
            let piece = &boxes.pieces[self.random.below(boxes.pieces.len())];
            for (&slot, &side) in group.slots.iter().zip(&piece.sides).take(setup.dimension()) {
                let side = side.narrowed(cell.hull[slot]);
                start.values[slot] = if is_middle { middle(side) } else { self.point_in(side) };
            }
            Arc::make_mut(part).missed.clone_from(&piece.missed);
        }
        start
    }

    /// Each half of a side, as splitting takes them, is equally likely, and so on for a few levels.
    fn point_in(&mut self, mut side: Interval) -> f64 {
        const LEVELS: usize = 4;
        for _ in 0..LEVELS {
            side = Interval::new([side.lower(), side.upper()][self.random.below(2)], middle(side));
        }
        side.clamp(side.midpoint() + 0.999 * side.radius() * self.random.signed())
    }

    /// How far the fits reach towards an end.
    fn reached(&self, end: End) -> f64 {
        self.hull[end.quantity].map_or(f64::NEG_INFINITY, |hull| reach(&[hull], 0, end.sign))
    }
}

impl Task {
    pub fn is_descent(&self) -> bool {
        matches!(self, Self::Find(_))
    }

    /// The points that it comes to, and its effort.
    pub fn run(&self, setup: &Setup, fits: &Fits, paving: &Paving, open: &[End]) -> (Vec<Fit>, usize) {
        let mut runner = Runner { setup, fits, within: paving.hull.clone(), found: Vec::new(), effort: 0 };
        match (self, fits.best_fit()) {
            (Self::Find(start) | Self::Enter(start), _) => {
                let enough = if self.is_descent() { 0.0 } else { TUNING.well_inside };
                let found = runner.local(start, Freedom::All, |local| local.descend(enough));
                runner.found.extend(found);
            }
            (Self::Push(end), Some(best)) => runner.push_and_spread(best, *end, open),
            (Self::Outdo(end, start), _) => runner.outdo(start.clone(), *end, open),
            (Self::Spread, Some(best)) => runner.spread(best, open),
            (Self::Push(_) | Self::Spread, None) => {}
        }
        (runner.found, runner.effort)
    }
}

struct Runner<'a> {
    setup: &'a Setup,
    fits: &'a Fits,
    within: Vec<Interval>,
    found: Vec<Fit>,
    effort: usize,
}

impl Runner<'_> {
    fn local(
        &mut self,
        from: &Fit,
        freedom: Freedom,
        work: impl FnOnce(&mut Local) -> Option<Fit>,
    ) -> Option<Fit> {
        let mut local = Local::new(
            self.setup,
            from,
            self.fits.best_fit(),
            self.fits.allowance(self.setup),
            &self.within,
            freedom,
        );
        let found = work(&mut local);
        self.effort += local.effort;
        found
    }

    fn fits(&self, fit: &Fit) -> bool {
        fit.is_confirmed() && fit.cost() <= self.fits.allowance(self.setup)
    }

    fn push(&mut self, from: &Fit, end: End, freedom: Freedom, reached: f64) -> Option<Fit> {
        let (inner, outer) =
            (self.fits.hull[end.quantity].map_or(0.0, Interval::width), self.within[end.quantity].width());
        // Before there is a range, only the precision of the value gives a scale.
        let scale = if inner > 0.0 { inner } else { 1e-3 * outer.min(from.values[end.quantity].abs()) };
        let detail = if freedom == Freedom::All { TUNING.end_detail } else { TUNING.spread_detail };
        self.local(from, freedom, |local| local.push(end, detail * scale, reached))
    }

    fn push_and_spread(&mut self, from: &Fit, end: End, open: &[End]) {
        let is_own = |end: &End| self.setup.quantities.owner(end.quantity).is_some();
        let spreads = open.iter().any(is_own) && (is_own(&end) || !self.setup.errors().is_least_squares());
        let reached = if spreads { f64::NEG_INFINITY } else { self.fits.reached(end) };
        let Some(far) = self.push(from, end, Freedom::All, reached) else { return };
        // The push has spent the allowance on one experiment, and the others may need it.
        if spreads && self.fits.allowance(self.setup) > 0.0 {
            let relaxed =
                self.local(&far, Freedom::Own, |local| local.descend(0.0)).filter(|fit| self.fits(fit));
            relaxed.into_iter().for_each(|relaxed| self.spread(&relaxed, open));
        } else if spreads {
            self.spread(&far, open);
        }
        self.found.push(far);
    }

    /// Pushes each experiment's own ends from one fit.
    fn spread(&mut self, from: &Fit, open: &[End]) {
        for &end in open {
            if let Some(group) = self.setup.quantities.owner(end.quantity) {
                let far = self.push(from, end, Freedom::OwnOf(group), self.fits.reached(end));
                self.found.extend(far);
            }
        }
    }

    fn outdo(&mut self, mut start: Fit, end: End, open: &[End]) {
        /// A descent stops at this noise factor, as it need only get among the fits.
        const INSIDE: f64 = 0.99;
        let (j, whole) = (end.quantity, self.within[end.quantity]);
        if j < self.setup.quantities.unknowns().end {
            self.within[j] = Interval::new(
                whole.clamp(end.sign * self.fits.reached(end)),
                end.sign * reach(&self.within, j, end.sign),
            );
            start.values[j] = self.within[j].clamp(start.values[j]);
        }
        let inside =
            self.local(&start, Freedom::All, |local| local.descend(INSIDE)).filter(|fit| self.fits(fit));
        self.within[j] = whole;
        if let Some(inside) = inside {
            self.push_and_spread(&inside, end, open);
            self.found.push(inside);
        }
    }
}
