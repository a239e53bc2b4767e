//! Local searches over the unknowns and the noise of every frame, by linear programs within a trust region
//! (Madsen, 1975).

mod candidate;
mod confirm;
mod tangent;

use std::sync::Arc;

pub use candidate::Candidate;

use super::fit::{Fit, Part};
use super::local::{Local, TrustRegion};
use crate::cancel;
use crate::identify::paving::End;
use crate::identify::setup::{ExperimentView, ReadingId};
use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::matrix::kernels::norms;
use crate::model::Adherence;
use candidate::Choice;
use tangent::{Proposal, Tangent};

/// A longer step would mostly leave the tangents' reach, and each costs a long program.
const MOST_TRUST: f64 = 0.5;

/// A point of the search, with a candidate for each of its experiments.
#[derive(Clone)]
struct Trial {
    values: Vec<f64>,
    candidates: Vec<Candidate>,
    factor: f64,
}

pub struct ChainedSearch<'a, 'b> {
    local: &'b mut Local<'a>,
    /// The readings that are taken for outliers, in their order.
    ignored: Vec<ReadingId>,
    /// An unknown that stays where it is.
    held: Option<usize>,
}

impl<'a, 'b> ChainedSearch<'a, 'b> {
    pub fn new(local: &'b mut Local<'a>) -> Self {
        let ignored = local.from.parts[local.groups.clone()]
            .iter()
            .flat_map(|part| part.missed.iter().copied())
            .collect();
        Self { local, ignored, held: None }
    }

    /// The best point near the search's start. A noise factor under `enough` ends it.
    pub fn descend(&mut self, enough: f64) -> Option<Fit> {
        let first = self.start()?;
        let mut best = self.center(first, TrustRegion::FIRST, enough, TUNING.most_local_steps);
        while best.factor >= 1.0 && self.ignored.len() < self.local.spare() && !cancel::requested() {
            let wildest = self.wildest(&best)?;
            self.ignored.insert(self.ignored.partition_point(|reading| *reading < wildest), wildest);
            let mut choices: Vec<Choice> =
                best.candidates.into_iter().map(|candidate| candidate.choice).collect();
            choices
                .iter_mut()
                .for_each(|choice| choice.measurement = choice.measurement.clone().mapped(|_| 0.0));
            best = self.center(self.tried(choices)?, TrustRegion::FIRST, enough, TUNING.most_local_steps);
        }
        Some(self.judged(best))
    }

    /// Moves the search's start, which fits, as far towards an end as it can, to within `detail`. `None` if
    /// that does not get beyond `reached`.
    pub fn push(&mut self, end: End, detail: f64, reached: f64) -> Option<Fit> {
        let (safe, scale, mut trust) =
            (self.start()?, Interval::point(1.0 + 2.0 * TUNING.clearance), TrustRegion::FIRST);
        let (mut best, reach) = (safe.clone(), |trial: &Trial| end.sign * trial.values[end.quantity]);
        for _ in (0..TUNING.most_local_steps).take_while(|_| !cancel::requested()) {
            let Some((proposal, used)) =
                self.propose(&best, trust, scale, Some(end)).filter(|(proposal, _)| proposal.gain > detail)
            else {
                break;
            };
            let trial = self.tried(proposal.choices).map(|trial| self.restored(trial, end, used));
            match trial.filter(|trial| trial.factor <= 1.0 - TUNING.clearance && reach(trial) > reach(&best))
            {
                Some(trial) => (best, trust) = (trial, (2.0 * used).clamp(trust / 2.0, MOST_TRUST)),
                None => trust = 0.35 * used,
            }
        }
        (reach(&best) > reached).then(|| self.confirmed(best, &safe, end))?
    }

    fn views(&self) -> Vec<ExperimentView<'_>> {
        self.local
            .groups
            .clone()
            .map(|experiment| self.local.setup.experiment(experiment, &self.ignored))
            .collect()
    }

    fn start(&self) -> Option<Trial> {
        let (setup, from) = (self.local.setup, self.local.from);
        let choice = |view: &ExperimentView| match &from.parts[view.number].candidate {
            Some(candidate) => candidate.choice.clone(),
            None => Choice::quiet(
                view,
                setup.quantities.groups[view.number].gather(&from.values)[..setup.dimension()].to_vec(),
            ),
        };
        self.tried(self.views().iter().map(choice).collect())
    }

    fn tried(&self, choices: Vec<Choice>) -> Option<Trial> {
        let mut trial = Trial { values: self.local.from.values.clone(), candidates: Vec::new(), factor: 0.0 };
        let (quantities, dimension) = (&self.local.setup.quantities, self.local.setup.dimension());
        for (view, mut choice) in self.views().iter().zip(choices) {
            let group = &quantities.groups[view.number];
            // The first experiment sets the shared parameters, unless the search leaves some experiments out.
            let are_set = !trial.candidates.is_empty() || self.local.groups.len() < quantities.groups.len();
            let shared = quantities.shared.iter().filter(|&&side| are_set && side < dimension);
            shared.clone().for_each(|&side| choice.start[side] = trial.values[group.slots[side]]);
            let candidate = choice.tried(view)?;
            // A flat prior may have moved them, and then the experiments no longer agree.
            let has_moved = |&side: &usize| {
                let (value, prior) = (trial.values[group.slots[side]], quantities.priors[group.slots[side]]);
                (candidate.choice.start[side] - value).abs() > 1e-12 * prior.magnitude()
            };
            if shared.into_iter().any(has_moved) {
                return None;
            }
            let values = candidate
                .choice
                .start
                .iter()
                .chain(group.derived.iter().map(|(formula, _)| &candidate.derived[*formula]));
            group.slots.iter().zip(values).for_each(|(&slot, &value)| trial.values[slot] = value);
            trial.factor = trial.factor.max(candidate.factor);
            trial.candidates.push(candidate);
        }
        Some(trial)
    }

    /// A proposal, with the trust that it has used.
    fn propose(
        &mut self,
        trial: &Trial,
        trust: f64,
        scale: Interval,
        end: Option<End>,
    ) -> Option<(Proposal, f64)> {
        // A differential equation is solved once more for each slope.
        let setup = self.local.setup;
        self.local.effort += trial.candidates.len()
            * (2 + usize::from(setup.system.is_differential()) * 2 * setup.dimension());
        let region = TrustRegion::new(self.local, &trial.values);
        let mut offsets = region.offsets(trust);
        self.held.into_iter().for_each(|column| offsets[column] = Interval::ZERO);
        let proposal = Tangent::new(self.local, &self.views(), trial, end.map(|end| end.quantity))
            .propose(self.local, &offsets, scale, end)?;
        let used = region.share_used(&proposal.offsets, trust);
        Some((proposal, used))
    }

    /// Lowers the noise factor until it is below `enough`, or stops falling.
    fn center(&mut self, mut best: Trial, mut trust: f64, enough: f64, most_steps: usize) -> Trial {
        /// A step that promises to gain less than this share is not taken.
        const PROMISE: f64 = 1e-4;
        /// No step aims at more than this gain, which keeps the program well scaled.
        const MOST_GAIN: f64 = 20.0;
        for _ in (0..most_steps).take_while(|_| !cancel::requested()) {
            if best.factor <= enough || trust < TrustRegion::LEAST {
                break;
            }
            let Some((proposal, used)) =
                self.propose(&best, trust, Interval::new(0.0, MOST_GAIN / best.factor), None)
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
            let trial = self.tried(proposal.choices).filter(|trial| trial.factor < best.factor);
            trust = TrustRegion::next(
                trust,
                used,
                trial.as_ref().map_or(0.0, |trial| (best.factor - trial.factor) / promised),
            )
            .min(MOST_TRUST);
            best = trial.unwrap_or(best);
        }
        best
    }

    /// Brings a trial that has overshot back among the fits, without moving the unknown that was pushed.
    fn restored(&mut self, trial: Trial, end: End, trust: f64) -> Trial {
        const STEPS: usize = 3;
        self.held = self.local.column_of(end.quantity);
        // Nothing holds a derived quantity, so only a short step keeps most of its gain.
        let restored = self.center(
            trial,
            if self.held.is_some() { trust } else { trust / 8.0 },
            1.0 - TUNING.clearance,
            STEPS,
        );
        self.held = None;
        restored
    }

    /// A confirmed fit at `bold` or, failing that, some way back towards `safe`.
    fn confirmed(&mut self, bold: Trial, safe: &Trial, end: End) -> Option<Fit> {
        Some(self.judged(bold.clone())).filter(Fit::is_confirmed).or_else(|| {
            [0.003, 0.03, 0.3].into_iter().find_map(|share| {
                let choices = bold
                    .candidates
                    .iter()
                    .zip(&safe.candidates)
                    .map(|(bold, safe)| bold.choice.towards(&safe.choice, share));
                let retreat = self.restored(self.tried(choices.collect())?, end, share);
                Some(self.judged(retreat)).filter(Fit::is_confirmed)
            })
        })
    }

    /// The trial with what an enclosure shows about it.
    fn judged(&self, trial: Trial) -> Fit {
        let part = |(view, candidate): (ExperimentView, Candidate)| {
            let adherence =
                if trial.factor < 1.0 { confirm::confirm(&view, &candidate) } else { Adherence::NotShown };
            let missed: Vec<ReadingId> =
                self.ignored.iter().copied().filter(|reading| view.frames.contains(&reading.frame)).collect();
            Part {
                cost: missed.len() as f64,
                factor: candidate.factor,
                blur: 0.0,
                adherence,
                missed,
                candidate: Some(Arc::new(candidate)),
            }
        };
        self.local.from.with(
            trial.values,
            self.local.groups.clone(),
            self.views().into_iter().zip(trial.candidates).map(part),
        )
    }

    /// Among the readings that need the most noise, the one that stands out most from its neighbours.
    fn wildest(&self, trial: &Trial) -> Option<ReadingId> {
        const TIED: f64 = 0.98;
        let (record, mut suspects) = (self.local.setup.record(), Vec::new());
        for (view, candidate) in self.views().iter().zip(&trial.candidates) {
            let is_strained =
                |k: &usize| norms(candidate.choice.measurement.row(*k)).largest >= TIED * trial.factor;
            for (k, (output, observed)) in (0..view.frame_count())
                .filter(is_strained)
                .flat_map(|k| view.read(k).map(move |read| (k, read)))
            {
                let frame = view.frames.start + k;
                let neighbours = [frame.wrapping_sub(1), frame + 1]
                    .into_iter()
                    .filter(|frame| view.frames.contains(frame));
                let distances = neighbours
                    .filter_map(|frame| Some((record.reading(frame, output)? - observed.finite_end()).abs()));
                suspects.push((distances.reduce(f64::min).unwrap_or(0.0), ReadingId { frame, output }));
            }
        }
        suspects.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, reading)| reading)
    }
}
