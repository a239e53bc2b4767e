//! Local searches, by linear programs within a trust region (Madsen, 1975).

use super::candidate::{Candidate, Choice};
use super::confirm::confirm;
use super::tangent::Tangent;
use crate::cancel;
use crate::identify::setup::Setup;
use crate::interval::Interval;
use crate::lp::chain::Objective;
use crate::model::Adherence;

/// A fit keeps this share clear of the noise bounds, so that an enclosure can confirm it.
const CLEARANCE: f64 = 2e-5;
const MOST_STEPS: usize = 40;

pub struct LocalSearch<'a> {
    pub setup: &'a Setup,
    /// The start stays in this box.
    pub within: Vec<Interval>,
    /// The number of linear programs so far.
    pub effort: usize,
}

impl LocalSearch<'_> {
    pub fn tried(&self, choice: Choice) -> Option<Candidate> {
        choice.tried(self.setup)
    }

    fn tangent<'c>(&mut self, candidate: &'c Candidate) -> Tangent<'c> {
        // A differential equation is solved once more for each slope.
        self.effort += 1 + usize::from(self.setup.system.is_differential()) * 2 * self.within.len();
        Tangent::new(self.setup, candidate)
    }

    /// The candidate, with how well it is shown to fit.
    pub fn judged(&self, candidate: Candidate) -> (Candidate, Adherence) {
        let may_fit = candidate.factor < 1.0;
        let adherence = if may_fit { confirm(self.setup, &candidate) } else { Adherence::NotShown };
        (candidate, adherence)
    }

    /// The offsets that a step may take, with `trust` as the share of each side.
    fn region(&self, start: &[f64], trust: f64) -> Vec<Interval> {
        let offsets = |(&x, &side): (&f64, &Interval)| {
            // A side that spans many powers of ten is explored by ratio.
            let scale = if side.lower() > 0.0 || side.upper() < 0.0 {
                side.width().min(2.0 * x.abs())
            } else {
                side.width()
            };
            Interval::ZERO.widened(trust * scale).narrowed((side - Interval::point(x)).hull(Interval::ZERO))
        };
        start.iter().zip(&self.within).map(offsets).collect()
    }

    /// The share of the trust region that a step has used.
    fn used(&self, from: &[f64], to: &[f64]) -> f64 {
        let shares = self
            .region(from, 1.0)
            .into_iter()
            .zip(from.iter().zip(to))
            .map(|(side, (from, to))| (to - from).abs() / side.magnitude());
        shares.fold(0.0, f64::max)
    }

    /// Lowers the noise factor until it is below `enough`, or stops falling.
    pub fn center(
        &mut self,
        mut best: Candidate,
        mut trust: f64,
        enough: f64,
        most_steps: usize,
    ) -> Candidate {
        /// A step that promises to gain less than this share is not taken.
        const PROMISE: f64 = 1e-4;
        /// No step aims at more than this gain, which keeps the program well scaled.
        const MOST_GAIN: f64 = 20.0;
        let objective = Objective { coordinate: self.within.len(), sign: 1.0 };
        for _ in (0..most_steps).take_while(|_| !cancel::requested()) {
            if best.factor <= enough || trust < 1e-9 {
                break;
            }
            let scale = Interval::new(0.0, MOST_GAIN / best.factor);
            let Some(proposal) =
                self.tangent(&best).propose(&self.region(&best.choice.start, trust), scale, objective)
            else {
                break;
            };
            let promised = best.factor - proposal.factor;
            // Below 1, a tangent's factor says nothing of a broken fact.
            if promised
                < PROMISE
                    * best.factor
                    * if best.factor > 1.0 { (100.0 * (best.factor - 1.0)).min(1.0) } else { 1.0 }
            {
                break;
            }
            let used = self.used(&best.choice.start, &proposal.choice.start).min(trust);
            let trial = self.tried(proposal.choice).filter(|trial| trial.factor < best.factor);
            let kept = trial.as_ref().map_or(0.0, |trial| (best.factor - trial.factor) / promised);
            trust = if kept > 0.6 {
                (2.5 * trust).min(0.5)
            } else if kept > 0.2 {
                trust
            } else {
                0.3 * used
            };
            best = trial.unwrap_or(best);
        }
        best
    }

    /// The best candidate near a start.
    pub fn descend(&mut self, start: Vec<f64>, enough: f64) -> Option<Candidate> {
        let first = self.tried(Choice::quiet(self.setup, start))?;
        Some(self.center(first, 0.2, enough, MOST_STEPS))
    }

    /// Moves a candidate that fits as far in a direction as it can, to within `detail`.
    pub fn push(&mut self, mut best: Candidate, objective: Objective, detail: f64) -> Candidate {
        let (scale, mut trust) = (Interval::point(1.0 + 2.0 * CLEARANCE), 0.25);
        let gain = |from: &Candidate, to: &Choice| {
            objective.sign * (to.start[objective.coordinate] - from.choice.start[objective.coordinate])
        };
        for _ in (0..MOST_STEPS).take_while(|_| !cancel::requested()) {
            let proposal =
                self.tangent(&best).propose(&self.region(&best.choice.start, trust), scale, objective);
            let Some(proposal) = proposal.filter(|proposal| gain(&best, &proposal.choice) > detail) else {
                break;
            };
            let used = self.used(&best.choice.start, &proposal.choice.start).min(trust);
            let trial =
                self.tried(proposal.choice).map(|trial| self.restored(trial, objective.coordinate, used));
            match trial.filter(|trial| trial.factor <= 1.0 - CLEARANCE && gain(&best, &trial.choice) > 0.0) {
                Some(trial) => (best, trust) = (trial, (2.0 * used).clamp(trust / 2.0, 0.5)),
                None => trust = 0.35 * used,
            }
        }
        best
    }

    /// Brings a candidate that has overshot back among the fits, without moving one coordinate.
    fn restored(&mut self, candidate: Candidate, coordinate: usize, trust: f64) -> Candidate {
        const STEPS: usize = 3;
        let free = std::mem::replace(
            &mut self.within[coordinate],
            Interval::point(candidate.choice.start[coordinate]),
        );
        let restored = self.center(candidate, trust, 1.0 - CLEARANCE, STEPS);
        self.within[coordinate] = free;
        restored
    }

    /// A confirmed fit at `bold` or, failing that, some way back towards `safe`.
    pub fn confirmed(
        &mut self,
        bold: Candidate,
        safe: &Candidate,
        coordinate: usize,
    ) -> Option<(Candidate, Adherence)> {
        let is_fit = |(_, adherence): &(Candidate, Adherence)| *adherence != Adherence::NotShown;
        let furthest = bold.choice.clone();
        Some(self.judged(bold)).filter(is_fit).or_else(|| {
            [0.003, 0.03, 0.3].into_iter().find_map(|share| {
                let retreat = self.tried(furthest.towards(&safe.choice, share))?;
                let retreat = self.restored(retreat, coordinate, share);
                Some(self.judged(retreat)).filter(is_fit)
            })
        })
    }
}
