//! The search for fits: points that are shown to satisfy every bound.
//!
//! Their range is an inner bound, so the gap between it and the boxes is all that more work could gain.

mod candidate;
mod confirm;
mod extremes;
mod local;
mod tangent;

use rayon::prelude::*;

use crate::cancel::Cancel;
use crate::identify::pass::propagator::{MOST_ENTRIES, MOST_ROWS};
use crate::identify::paving::Cell;
use crate::identify::paving::{Paving, Selection, reach};
use crate::identify::setup::Setup;
use crate::interval::Interval;
use crate::lp::chain::Objective;
use crate::model::Adherence;
use crate::problem::random::Random;
pub use candidate::Candidate;
use local::LocalSearch;

/// The starts that one round tries while there is no fit.
const STARTS: usize = 4;
const MOST_FITS: usize = 2000;

pub struct Fits {
    random: Random,
    /// The initial states and the parameters of each.
    pub points: Vec<Vec<f64>>,
    /// How well each keeps to the facts.
    adherences: Vec<Adherence>,
    /// A fit that was found outside the boxes, which only a fault in this program can bring about.
    pub contradiction: Option<Vec<f64>>,
    /// Of the points. Empty if there are none.
    pub hull: Vec<Interval>,
    /// The candidate that needs the least noise. It is a fit if there is any.
    pub best: Option<Candidate>,
    /// The directions in which the best fit has been pushed.
    pushed: Vec<Objective>,
}

/// Where one local search starts.
enum LocalTask {
    Find(Vec<f64>),
    Push(Objective),
    /// From this start, beyond the fits so far.
    Outdo(Objective, Vec<f64>),
}

/// What it came to: a candidate, and how well it is shown to fit.
type Find = Option<(Candidate, Adherence)>;

impl Fits {
    pub fn new() -> Self {
        let (points, adherences, hull, pushed) = Default::default();
        Self { random: Random::new(0, 0), points, adherences, contradiction: None, hull, best: None, pushed }
    }

    /// Whether the record is short enough to search over.
    pub fn can_search(setup: &Setup) -> bool {
        let rows = setup.frames() * (setup.states() + setup.system.names.outputs.len());
        rows <= MOST_ROWS && rows * setup.dimension() <= MOST_ENTRIES
    }

    /// Whether a box holds a fit. One that needs the facts' tolerance may lie that little outside.
    fn is_held(sides: &[Interval], point: &[f64], adherence: Adherence) -> bool {
        let slack = if adherence == Adherence::Exact { 1e-10 } else { 1e-5 };
        sides.iter().zip(point).all(|(side, x)| side.widened(slack * (x.abs() + side.width())).contains(*x))
    }

    /// Checks a pass, which made `after` of the box `before`, against the fits. A fit that it has lost
    /// is a contradiction, unless that fit misses a fact by a little: then it was none, and goes.
    /// Returns whether the pass is to be believed.
    pub fn check_pass(&mut self, before: &Cell, after: Option<&Cell>) -> bool {
        let is_lost = |i: &usize| {
            let point = &self.points[*i];
            before.sides.iter().zip(point).all(|(side, x)| side.contains(*x))
                && !after.is_some_and(|after| Self::is_held(&after.sides, point, self.adherences[*i]))
        };
        let lost: Vec<usize> = (0..self.points.len()).filter(is_lost).collect();
        if let Some(&i) = lost.iter().find(|&&i| self.adherences[i] == Adherence::Exact) {
            self.contradiction = Some(self.points[i].clone());
            return false;
        }
        for &i in lost.iter().rev() {
            let (point, _) = (self.points.remove(i), self.adherences.remove(i));
            self.best.take_if(|best| best.choice.start == point);
            self.hull = hull_of(&self.points);
        }
        true
    }

    fn point_in(&mut self, sides: &[Interval]) -> Vec<f64> {
        let mut coordinate = |side: Interval| {
            let halves = [side.lower(), side.upper()].map(|end| Interval::new(end, Setup::middle(side)));
            let half = halves[self.random.below(2)];
            half.midpoint() + 0.999 * half.radius() * self.random.signed()
        };
        sides.iter().map(|&side| coordinate(side)).collect()
    }

    fn tasks(&mut self, setup: &Setup, paving: &Paving, open: &[Selection]) -> Vec<LocalTask> {
        /// An end is tried from one of this many boxes that reach furthest.
        const LEADERS: usize = 4;
        if self.points.is_empty() {
            let mut start = |i: usize| {
                let cell = &paving.cells[self.random.below(paving.cells.len())];
                LocalTask::Find(if i == 0 { cell.middle() } else { self.point_in(&cell.sides) })
            };
            return (0..STARTS).map(&mut start).collect();
        }
        let task = |selection: &Selection| {
            let Selection::End(objective, _) = *selection else { return None };
            if !self.pushed.contains(&objective) {
                self.pushed.push(objective);
                return Some(LocalTask::Push(objective));
            }
            let leaders = paving.ranked(setup, *selection, LEADERS);
            let cell = &paving.cells[*leaders.get(self.random.below(leaders.len().max(1)))?];
            Some(LocalTask::Outdo(objective, self.point_in(&cell.sides)))
        };
        open.iter().filter_map(task).collect()
    }

    /// One round of local searches, towards the ends that are still `open`. Returns its effort, and
    /// whether it gained anything.
    pub fn search(
        &mut self,
        setup: &Setup,
        paving: &Paving,
        open: &[Selection],
        cancel: &Cancel,
    ) -> (usize, bool) {
        let (tasks, before) = (self.tasks(setup, paving, open), self.hull.clone());
        let run = |task: LocalTask| {
            let mut local = LocalSearch { setup, within: paving.hull.clone(), effort: 1 };
            (cancel.guard(|| self.run(&mut local, task)).flatten(), local.effort)
        };
        let (finds, efforts): (Vec<Find>, Vec<usize>) =
            tasks.into_par_iter().with_max_len(1).map(run).unzip();
        if cancel.is_cancelled() {
            self.pushed.clear();
        }
        finds
            .into_iter()
            .flatten()
            .for_each(|(candidate, adherence)| self.take(candidate, adherence, paving));
        let has_grown = |(now, before): (&Interval, &Interval)| now.width() > 1.002 * before.width();
        (efforts.iter().sum(), before.len() < self.hull.len() || self.hull.iter().zip(&before).any(has_grown))
    }

    fn run(&self, local: &mut LocalSearch, task: LocalTask) -> Find {
        /// An end is found to this share of the fits' range.
        const DETAIL: f64 = 1e-4;
        let (objective, inner) = match task {
            LocalTask::Find(start) => return local.descend(start, 0.0).map(|best| local.judged(best)),
            LocalTask::Push(objective) => (objective, self.best.clone()?),
            LocalTask::Outdo(objective, mut start) => {
                let (j, reached) = (objective.coordinate, objective.sign * reach(&self.hull, objective));
                local.within[j] = Interval::new(reached, objective.sign * reach(&local.within, objective));
                start[j] = local.within[j].clamp(start[j]);
                (objective, local.descend(start, 0.99).filter(|found| found.factor < 1.0)?)
            }
        };
        let width = self.hull[objective.coordinate].width().max(
            1e-2 * local.within[objective.coordinate]
                .width()
                .min(inner.choice.start[objective.coordinate].abs()),
        );
        let bold = local.push(inner.clone(), objective, DETAIL * width);
        local.confirmed(bold, &inner, objective.coordinate)
    }

    fn take(&mut self, candidate: Candidate, adherence: Adherence, paving: &Paving) {
        let (point, is_first) = (&candidate.choice.start, self.points.is_empty());
        let is_fit = adherence != Adherence::NotShown;
        if is_fit && !paving.cells.iter().any(|cell| Self::is_held(&cell.sides, point, adherence)) {
            if adherence == Adherence::Exact {
                self.contradiction = Some(candidate.choice.start);
            }
            return;
        }
        if is_fit && self.points.len() < MOST_FITS {
            self.points.push(point.clone());
            self.adherences.push(adherence);
            self.hull = hull_of(&self.points);
        }
        let is_better = self.best.as_ref().is_none_or(|best| candidate.factor < best.factor);
        if if is_fit { is_first || is_better } else { is_first && is_better } {
            self.best = Some(candidate);
        }
    }

    /// Whether a fit is found and confirmed from this start.
    pub fn is_found_from(setup: &Setup, start: Vec<f64>) -> bool {
        let mut local = LocalSearch { setup, within: setup.prior.hull.clone(), effort: 0 };
        local.descend(start, 0.0).is_some_and(|found| local.judged(found).1 != Adherence::NotShown)
    }
}

/// Empty if there are no points.
fn hull_of(points: &[Vec<f64>]) -> Vec<Interval> {
    let side = |j: usize| points.iter().map(|point| Interval::point(point[j])).reduce(Interval::hull);
    (0..points.first().map_or(0, Vec::len)).filter_map(side).collect()
}
