//! Local searches on the residuals of the readings, by linearisation within a trust region.
//!
//! A step is kept if it gains a fair share of what its [tangent] promised. One that falls short gets a short
//! second step from where it landed, which brings it back into a curved valley.

mod confirm;
mod point;
mod tangent;
mod trace;

use super::fit::{Fit, Part};
use super::local::{Local, TrustRegion};
use crate::cancel;
use crate::identify::paving::End;
use crate::identify::setup::Direct;
use crate::identify::tuning::TUNING;
use crate::model::Adherence;
use point::{Misfit, Point};
use tangent::{Step, Tangent};

/// What a local search seeks.
#[derive(Clone, Copy)]
enum Goal {
    LeastSquares,
    LeastLargest,
    /// Going over the bound by all the room below it is worth `price` of the quantity.
    Furthest {
        end: End,
        price: f64,
    },
}

pub struct DirectSearch<'a, 'b> {
    pub local: &'b mut Local<'a>,
    pub direct: &'a Direct,
}

impl DirectSearch<'_, '_> {
    /// The best point near the search's start. With bounded errors, a noise factor under `enough` ends it.
    pub fn descend(&mut self, enough: f64) -> Option<Fit> {
        let start = Point::new(self.local, self.direct, self.local.from.values.clone())?;
        if self.is_squares() {
            let best = self.improve(
                start,
                Goal::LeastSquares,
                TUNING.most_squares_steps,
                |_, gain| gain < TUNING.squares_precision,
                |_| false,
            );
            return Some(self.judged(&best));
        }
        // Squares are smooth, so they lead the way from afar.
        let is_enough = |point: &Point| point.misfit.factor() <= enough;
        let near = self.improve(
            start,
            Goal::LeastSquares,
            TUNING.most_squares_steps,
            |_, gain| gain < 1e-3,
            is_enough,
        );
        // The nearer the factor is to 1, the smaller a gain may decide whether anything fits.
        let is_slight = |Point { misfit: now, .. }: &Point, gain: f64| {
            gain < 1e-4 * if now.largest > 1.0 { (100.0 * (now.largest - 1.0)).min(1.0) } else { 1.0 }
        };
        let best = self.improve(near, Goal::LeastLargest, TUNING.most_local_steps, is_slight, is_enough);
        Some(self.judged(&best))
    }

    /// Moves the search's start, which fits, as far towards an end as it can, to within `detail`. `None` if
    /// that does not get beyond `reached`.
    pub fn push(&mut self, end: End, detail: f64, reached: f64) -> Option<Fit> {
        let start = Point::new(self.local, self.direct, self.local.from.values.clone())?;
        let is_undefined = |point: &Point| !point.values[end.quantity].is_finite();
        // One experiment's own unknowns are pushed from many fits, and a first tangent shows which are worth it.
        let (first, is_one_of_many) =
            (start.values[end.quantity], self.local.groups.len() < self.local.from.parts.len());
        let falls_short = |point: &Point, gain: f64| {
            is_one_of_many
                && point.values[end.quantity] == first
                && end.sign * first + TUNING.tangent_margin * gain < reached
        };
        let far = self.improve(
            start,
            Goal::Furthest { end, price: 0.0 },
            TUNING.most_local_steps,
            |point, gain| gain < detail || falls_short(point, gain),
            is_undefined,
        );
        (is_undefined(&far) || end.sign * far.values[end.quantity] > reached).then(|| self.settle(far))?
    }

    fn is_squares(&self) -> bool {
        self.local.setup.errors().is_least_squares()
    }

    /// The bound that a pushed point aims at, and the room under it at the best fit.
    fn bound(&self) -> [f64; 2] {
        let (local, best) = (&self.local, self.local.best.unwrap_or(self.local.from));
        let (limit, least) =
            if self.is_squares() { (local.allowance, best.cost()) } else { (1.0, best.factor()) };
        [
            if self.is_squares() { local.budget() } else { limit } - self.clearance(),
            (limit - least).max(self.clearance()),
        ]
    }

    /// How far a pushed point keeps under its bound, so that an enclosure as blurred as the best fit's confirms it.
    fn clearance(&self) -> f64 {
        let best = self.local.best.unwrap_or(self.local.from);
        let blurs = best.parts[self.local.groups.clone()].iter().map(|part| 2.0 * part.blur);
        match self.is_squares() {
            true => (TUNING.squares_clearance * (self.local.allowance - best.cost()))
                .max(blurs.sum())
                .max(f64::MIN_POSITIVE),
            false => {
                blurs.fold(TUNING.clearance, f64::max).min(TUNING.clearance.max((1.0 - best.factor()) / 2.0))
            }
        }
    }

    /// How far some residuals are over their bound, as a share of the room under it.
    fn violation(&self, misfit: &Misfit) -> f64 {
        /// Missing a fact by its whole scale counts as this much.
        const FACTS: f64 = 30.0;
        let [bound, room] = self.bound();
        ((if self.is_squares() { misfit.squares } else { misfit.largest } - bound) / room).max(0.0)
            + FACTS * misfit.breach
    }

    /// What going from `from` to a point with these residuals and this value of the pushed quantity gains.
    /// For a descent that is a share, and a broken fact comes before all else.
    fn gain(&self, goal: Goal, from: &Point, to: &Misfit, value: impl Fn(usize) -> f64) -> f64 {
        let now = &from.misfit;
        match goal {
            Goal::Furthest { end, price } => {
                let rise = end.sign * (value(end.quantity) - from.values[end.quantity]);
                let is_edge = !rise.is_finite() && self.violation(to) == 0.0;
                if is_edge {
                    f64::INFINITY
                } else {
                    rise - price * (self.violation(to) - self.violation(now))
                }
            }
            _ if now.breach > 0.0 || to.breach > 0.0 => 1.0 - to.breach / now.breach,
            Goal::LeastSquares => 1.0 - to.squares / now.squares,
            Goal::LeastLargest => 1.0 - to.largest / now.largest,
        }
    }

    fn tangent(&mut self, point: &Point, goal: Goal) -> (Tangent, TrustRegion) {
        let objective = if let Goal::Furthest { end, .. } = goal { Some(end.quantity) } else { None };
        let tangent = Tangent::new(self.local, self.direct, point, objective);
        let region = TrustRegion::new(self.local, &point.values)
            .balanced(&tangent.sensitivities(), point.misfit.squares.sqrt());
        (tangent, region)
    }

    fn propose(
        &self,
        (tangent, region): &(Tangent, TrustRegion),
        point: &Point,
        goal: Goal,
        trust: f64,
    ) -> Step {
        let offsets = region.offsets(trust);
        match goal {
            Goal::LeastSquares => tangent.least_squares(&offsets, &point.misfit),
            Goal::LeastLargest => tangent.least_largest(&offsets, &point.misfit),
            Goal::Furthest { end, .. } => match self.bound() {
                [budget, room] if self.is_squares() => {
                    tangent.furthest_under(&offsets, end.sign, budget, room)
                }
                [bound, _] => tangent.furthest_within(&offsets, end.sign, bound, self.local.spare()),
            },
        }
    }

    /// Steps towards a goal until the promised gain `is_slight`, or the point `is_enough`.
    fn improve(
        &mut self,
        mut best: Point,
        mut goal: Goal,
        most_steps: usize,
        is_slight: impl Fn(&Point, f64) -> bool,
        is_enough: impl Fn(&Point) -> bool,
    ) -> Point {
        /// A second step has this share of the first one's length.
        const CORRECTION: f64 = 0.25;
        let (mut trust, mut known_tangent, first) = (TrustRegion::FIRST, None, best.values.clone());
        for steps in (0..most_steps).take_while(|_| !cancel::requested()) {
            let is_overdue = steps >= TUNING.least_local_steps && self.local.is_overdue();
            if is_overdue || is_enough(&best) || trust < TrustRegion::LEAST || self.local.open.is_empty() {
                break;
            }
            let tangent = known_tangent.take().unwrap_or_else(|| self.tangent(&best, goal));
            let step = self.propose(&tangent, &best, goal, trust);
            if let Goal::Furthest { end, price } = &mut goal {
                // In a convex set, the end moves by less than its distance from the middle.
                let middle = self.local.best.map_or(&first, |best| &best.values)[end.quantity];
                *price = price.max(1.5 * (best.values[end.quantity] + step.gain - middle).abs());
            }
            let promised = self.gain(goal, &best, &step.misfit, |quantity| best.values[quantity] + step.gain);
            let used = tangent.1.share_used(&step.offsets, trust);
            let is_held_back = used > 0.9 * trust
                && (TrustRegion::FIRST..TrustRegion::MOST).contains(&trust)
                && promised > 0.0;
            if promised.is_nan() || (is_slight(&best, promised) && !is_held_back) {
                break;
            }
            let kept = |search: &Self, trial: &Point| {
                search.gain(goal, &best, &trial.misfit, |quantity| trial.values[quantity]) / promised
            };
            let mut trial = best
                .moved(self.local, self.direct, &step.offsets, 1.0)
                .map(|trial| (kept(self, &trial), trial));
            if let Some((share, landed)) = trial.as_ref().filter(|(share, _)| *share < 0.25) {
                let second = self.tangent(landed, goal);
                let correction = self.propose(&second, landed, goal, CORRECTION * used);
                let corrected = landed
                    .moved(self.local, self.direct, &correction.offsets, 1.0)
                    .map(|trial| (kept(self, &trial), trial));
                trial = corrected.filter(|(corrected, _)| corrected > share).or(trial);
            }
            let trial = trial.filter(|(share, _)| *share > 1e-3);
            trust = TrustRegion::next(trust, used, trial.as_ref().map_or(0.0, |(share, _)| *share));
            match trial {
                Some((_, trial)) => best = trial,
                None => known_tangent = Some(tangent),
            }
        }
        best
    }

    /// A confirmed fit at a point that is about on the bound or, failing that, some way inward from it.
    fn settle(&mut self, point: Point) -> Option<Fit> {
        const RETREATS: usize = 5;
        let clearance = self.clearance() / self.bound()[1];
        let attempt = |search: &mut Self, point: Option<Point>| {
            let point = point.filter(|point| {
                search.violation(&point.misfit) < 0.5 * clearance && point.misfit.breach == 0.0
            })?;
            Some(search.judged(&point))
                .filter(|fit| fit.is_confirmed() && fit.cost() <= search.local.allowance)
        };
        attempt(self, Some(point.clone())).or_else(|| {
            let goal = if self.is_squares() { Goal::LeastSquares } else { Goal::LeastLargest };
            // The programs are convex, so a share of the step inward gains at least that share.
            let tangent = self.tangent(&point, goal);
            let inward = self.propose(&tangent, &point, goal, TrustRegion::FIRST).offsets;
            // A fact is not part of those goals, so the way back is tried too.
            let back: Vec<f64> =
                self.local.open.iter().map(|&j| self.local.from.values[j] - point.values[j]).collect();
            let least = (1.5 * self.violation(&point.misfit) + clearance).max(2e-4);
            let mut shares = std::iter::successors(Some(least), |share| Some(5.0 * share))
                .take(RETREATS)
                .take_while(|share| *share < 1.0);
            shares.find_map(|share| {
                [&inward, &back]
                    .into_iter()
                    .find_map(|way| attempt(self, point.moved(self.local, self.direct, way, share)))
            })
        })
    }

    /// The point with what an enclosure shows about it.
    fn judged(&mut self, point: &Point) -> Fit {
        let (setup, factor) = (self.local.setup, point.misfit.factor());
        let may_fit = point.misfit.breach == 0.0
            && if self.is_squares() { point.misfit.squares <= self.local.budget() } else { factor < 1.0 };
        let groups = &setup.quantities.groups[self.local.groups.clone()];
        let part = |(group, trace): (_, &trace::Trace)| {
            let confirmed = may_fit.then(|| {
                confirm::confirm(setup, self.direct, group, &group.gather(&point.values), &trace.fact_scales)
            });
            let cost = if self.is_squares() { point.misfit.squares / groups.len() as f64 } else { 0.0 };
            let unconfirmed = Part {
                cost,
                factor,
                blur: 0.0,
                adherence: Adherence::NotShown,
                missed: Vec::new(),
                candidate: None,
            };
            Part { factor, ..confirmed.flatten().unwrap_or(unconfirmed) }
        };
        let fit = self.local.from.with(
            point.values.clone(),
            self.local.groups.clone(),
            groups.iter().zip(&point.traces).map(part),
        );
        self.local.effort += usize::from(may_fit) * 2 * groups.len();
        fit
    }
}
