//! The search for fits: points that are shown to satisfy every bound.
//!
//! Their range is an inner bound, so the gap between it and the boxes is all that more work could gain.

mod candidate;
mod confirm;
mod extremes;
mod local;
mod tangent;

use rayon::prelude::*;

use super::cell::{Cell, Tube};
use super::paving::{Paving, Turn, reach};
use super::problem::Problem;
use super::track::{MOST_ENTRIES, MOST_ROWS};
use crate::cancel::Cancel;
use crate::interval::Interval;
use crate::lp::chain::Objective;
use crate::model::Adherence;
use crate::run::Job;
use crate::scenario::random::Random;
use crate::scenario::{Noises, Scenario};
use crate::text::outward;
pub use candidate::Candidate;
use local::{Local, Terrain};

/// The starts that one round tries while there is no fit.
const STARTS: usize = 4;
const MOST_FITS: usize = 2000;

pub struct Fits {
    terrain: Terrain,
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
enum Errand {
    Find(Vec<f64>),
    Push(Objective),
    /// From this start, beyond the fits so far.
    Outdo(Objective, Vec<f64>),
}

/// What it came to: a candidate, and how well it is shown to fit.
type Find = Option<(Candidate, Adherence)>;

impl Fits {
    pub fn new(problem: &Problem) -> Self {
        let (terrain, random) = (Terrain::new(problem), Random::new(0, 0));
        Self {
            terrain,
            random,
            points: Vec::new(),
            adherences: Vec::new(),
            contradiction: None,
            hull: Vec::new(),
            best: None,
            pushed: Vec::new(),
        }
    }

    /// Whether the record is short enough to search over.
    pub fn can_search(problem: &Problem) -> bool {
        let rows = problem.frames() * (problem.states() + problem.system.names.outputs.len());
        rows <= MOST_ROWS && rows * problem.dimension() <= MOST_ENTRIES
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
            let halves = [side.lower(), side.upper()].map(|end| Interval::new(end, Problem::middle(side)));
            let half = halves[self.random.below(2)];
            half.midpoint() + 0.999 * half.radius() * self.random.signed()
        };
        sides.iter().map(|&side| coordinate(side)).collect()
    }

    fn errands(&mut self, problem: &Problem, paving: &Paving, open: &[Turn]) -> Vec<Errand> {
        /// An end is tried from one of this many boxes that reach furthest.
        const LEADERS: usize = 4;
        if self.points.is_empty() {
            let mut start = |i: usize| {
                let cell = &paving.cells[self.random.below(paving.cells.len())];
                Errand::Find(if i == 0 { cell.middle() } else { self.point_in(&cell.sides) })
            };
            return (0..STARTS).map(&mut start).collect();
        }
        let errand = |turn: &Turn| {
            let Turn::End(objective, _) = *turn else { return None };
            if !self.pushed.contains(&objective) {
                self.pushed.push(objective);
                return Some(Errand::Push(objective));
            }
            let leaders = paving.ranked(problem, *turn, LEADERS);
            let cell = &paving.cells[*leaders.get(self.random.below(leaders.len().max(1)))?];
            Some(Errand::Outdo(objective, self.point_in(&cell.sides)))
        };
        open.iter().filter_map(errand).collect()
    }

    /// One round of local searches, towards the ends that are still `open`. Returns its effort, and
    /// whether it gained anything.
    pub fn search(
        &mut self,
        problem: &Problem,
        paving: &Paving,
        open: &[Turn],
        cancel: &Cancel,
    ) -> (usize, bool) {
        let (errands, before) = (self.errands(problem, paving, open), self.hull.clone());
        let run = |errand: Errand| {
            let mut local = Local { problem, terrain: &self.terrain, within: paving.hull.clone(), effort: 1 };
            (cancel.guard(|| self.run(&mut local, errand)).flatten(), local.effort)
        };
        let (finds, efforts): (Vec<Find>, Vec<usize>) =
            errands.into_par_iter().with_max_len(1).map(run).unzip();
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

    fn run(&self, local: &mut Local, errand: Errand) -> Find {
        /// An end is found to this share of the fits' range.
        const DETAIL: f64 = 1e-4;
        let (objective, inner) = match errand {
            Errand::Find(start) => return local.descend(start, 0.0).map(|best| local.judged(best)),
            Errand::Push(objective) => (objective, self.best.clone()?),
            Errand::Outdo(objective, mut start) => {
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

    /// The least factor on both noise sets, to three digits, at which a fit was found and confirmed.
    pub fn noise_factor(&mut self, problem: &Problem, cancel: &Cancel) -> Option<f64> {
        const ROUNDS: usize = 4;
        /// A set that is not symmetric scales about another point than the search assumes.
        const GROWTH: [f64; 8] = [1.001, 1.01, 1.05, 1.2, 1.5, 2.0, 4.0, 16.0];
        let prior = Paving::new(&problem.prior.hull, Tube::unbounded(problem));
        (0..ROUNDS).for_each(|_| _ = self.search(problem, &prior, &[], cancel));
        let (best, scenario) = (self.best.as_ref()?, &problem.job.scenario);
        let works = |factor: &f64| {
            let definition = scenario.definition.with_scaled_noise(&scenario.system, Noises::Both, *factor);
            let Ok(scenario) = Scenario::new(definition, scenario.source.clone()) else { return false };
            let problem = &Problem::new(Job::with_scenario(&problem.job, scenario));
            let mut local = Local {
                problem,
                terrain: &Terrain::new(problem),
                within: problem.prior.hull.clone(),
                effort: 0,
            };
            local
                .descend(best.choice.start.clone(), 0.0)
                .is_some_and(|found| local.judged(found).1 != Adherence::NotShown)
        };
        let rounded = |factor: f64| outward(0.0, factor)[1].parse().unwrap_or(factor);
        cancel
            .guard(|| GROWTH.into_iter().map(|growth| rounded(growth * best.factor.max(1.0))).find(works))?
    }
}

/// Empty if there are no points.
fn hull_of(points: &[Vec<f64>]) -> Vec<Interval> {
    let side = |j: usize| points.iter().map(|point| Interval::point(point[j])).reduce(Interval::hull);
    (0..points.first().map_or(0, Vec::len)).filter_map(side).collect()
}
