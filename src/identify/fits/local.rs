//! What the two kinds of local search have in common: their terms, and their trust region.

use std::ops::Range;

use super::chained::ChainedSearch;
use super::direct::DirectSearch;
use super::fit::Fit;
use crate::identify::paving::End;
use crate::identify::setup::Setup;
use crate::identify::tuning::TUNING;
use crate::interval::Interval;

/// The terms of one local search.
pub struct Local<'a> {
    pub setup: &'a Setup,
    /// Where it starts.
    pub from: &'a Fit,
    /// The best fit so far.
    pub best: Option<&'a Fit>,
    /// What all the readings may cost.
    pub allowance: f64,
    /// The groups of experiments that it looks at. The others stay as they are in `from`.
    pub groups: Range<usize>,
    /// Each unknown stays in its side of this box.
    pub within: &'a [Interval],
    /// The unknowns that may move. The shared ones come last.
    pub open: Vec<usize>,
    /// How many of them are not shared.
    own_count: usize,
    /// In the same measure as that of the passes.
    pub effort: usize,
}

/// Which unknowns a local search may move.
#[derive(Clone, Copy, PartialEq)]
pub enum Freedom {
    All,
    /// Those that are not shared.
    Own,
    /// The same, but of one group only.
    OwnOf(usize),
}

impl<'a> Local<'a> {
    pub fn new(
        setup: &'a Setup,
        from: &'a Fit,
        best: Option<&'a Fit>,
        allowance: f64,
        within: &'a [Interval],
        freedom: Freedom,
    ) -> Self {
        let quantities = &setup.quantities;
        let groups =
            if let Freedom::OwnOf(group) = freedom { group..group + 1 } else { 0..quantities.groups.len() };
        let open = |groups: Range<usize>, are_shared: bool| {
            let sides =
                (0..setup.dimension()).filter(move |side| quantities.shared.contains(side) == are_shared);
            let slots = quantities.groups[groups]
                .iter()
                .flat_map(move |group| sides.clone().map(|side| group.slots[side]));
            slots.filter(|&slot| within[slot].width() > 0.0)
        };
        let mut own: Vec<usize> = open(groups.clone(), false).collect();
        let own_count = own.len();
        own.extend(open(0..usize::from(freedom == Freedom::All), true));
        Self { setup, from, best, allowance, groups, within, open: own, own_count, effort: 1 }
    }

    /// The best point near the start, which need not fit. With bounded errors, a noise factor under `enough`
    /// ends the search.
    pub fn descend(&mut self, enough: f64) -> Option<Fit> {
        match &self.setup.direct {
            Some(direct) => DirectSearch { local: self, direct }.descend(enough),
            None => ChainedSearch::new(self).descend(enough),
        }
    }

    /// A fit as far towards an end as the start can be moved, to within `detail`. `None` if that is not
    /// beyond `reached`, which is signed as the end is.
    pub fn push(&mut self, end: End, detail: f64, reached: f64) -> Option<Fit> {
        match &self.setup.direct {
            Some(direct) => DirectSearch { local: self, direct }.push(end, detail, reached),
            None => ChainedSearch::new(self).push(end, detail, reached),
        }
    }

    /// Whether it has kept the passes waiting long enough. Until there is a fit, it goes on regardless.
    pub fn is_overdue(&self) -> bool {
        self.best.is_some() && is_long(self.setup, self.effort)
    }

    /// What the readings of its groups may cost.
    pub fn budget(&self) -> f64 {
        self.allowance - self.from.cost_outside(self.groups.clone())
    }

    /// How many of those may be missed.
    pub fn spare(&self) -> usize {
        if self.setup.errors().is_least_squares() { 0 } else { self.budget() as usize }
    }

    /// The position of an unknown among those that may move.
    pub fn column_of(&self, quantity: usize) -> Option<usize> {
        let shared = self.open[self.own_count..].iter().position(|&open| open == quantity);
        shared
            .map(|position| self.own_count + position)
            .or_else(|| self.open.iter().position(|&open| open == quantity))
    }

    /// The change of an unknown that gives its slopes. It stays within the prior.
    pub fn nudge(&self, quantity: usize, value: f64) -> f64 {
        let system = &self.setup.system;
        let (prior, share) = (
            self.setup.quantities.priors[quantity],
            TUNING.nudges[usize::from(system.is_differential() && system.next.function.has_switches())],
        );
        let least = if has_one_sign(prior) {
            0.0
        } else {
            1e-4 * self.within[quantity].width().max(1e-3 * prior.width())
        };
        let nudge = share * value.abs().max(least);
        if value + nudge <= prior.upper() { nudge } else { -nudge }
    }
}

/// Whether a local search with this effort may have been cut short.
pub fn is_long(setup: &Setup, effort: usize) -> bool {
    effort.saturating_mul(setup.pass_cost()) / setup.record().experiments().len() > TUNING.local_search_frames
}

fn has_one_sign(side: Interval) -> bool {
    side.lower() > 0.0 || side.upper() < 0.0
}

/// How far each unknown may move in one step, for a given trust. One of a single sign moves by ratio.
pub struct TrustRegion {
    /// For each unknown: its value, its side, and how far it may move for a trust of 1.
    sides: Vec<(f64, Interval, f64)>,
}

impl TrustRegion {
    pub const FIRST: f64 = 0.25;
    pub const LEAST: f64 = 1e-9;
    pub const MOST: f64 = 2.0;

    pub fn new(local: &Local, values: &[f64]) -> Self {
        Self {
            sides: local
                .open
                .iter()
                .map(|&j| (values[j], local.within[j], local.within[j].width()))
                .collect(),
        }
    }

    /// The same, in which no unknown whose side holds zero has more effect on the residuals than doubling
    /// the most influential one. A wide prior would otherwise spoil the trust in all of them.
    pub fn balanced(mut self, sensitivities: &[f64], residual: f64) -> Self {
        let effects =
            self.sides.iter().zip(sensitivities).map(|((value, ..), sensitivity)| value.abs() * sensitivity);
        let largest = 2.0 * effects.fold(residual.max(1.0), f64::max);
        for ((_, side, scale), sensitivity) in self.sides.iter_mut().zip(sensitivities) {
            *scale = if has_one_sign(*side) { *scale } else { scale.min(largest / sensitivity) };
        }
        self
    }

    /// The offsets of each unknown, before its side cuts them off.
    fn free_offsets(&self, trust: f64) -> impl Iterator<Item = Interval> {
        self.sides.iter().map(move |&(value, side, scale)| {
            let (absolute, ratio) = (Interval::new(-trust * scale, trust * scale), 1.0 + 2.0 * trust);
            if has_one_sign(side) {
                absolute.narrowed(Interval::new(value / ratio - value, value * ratio - value))
            } else {
                absolute
            }
        })
    }

    pub fn offsets(&self, trust: f64) -> Vec<Interval> {
        let within = self.sides.iter().map(|(value, side, _)| {
            Interval::new((side.lower() - value).min(0.0), (side.upper() - value).max(0.0))
        });
        self.free_offsets(trust).zip(within).map(|(free, within)| free.narrowed(within)).collect()
    }

    /// The trust that would just have allowed a step.
    pub fn share_used(&self, offsets: &[f64], trust: f64) -> f64 {
        let shares = self
            .free_offsets(trust)
            .zip(offsets)
            .map(|(free, offset)| offset / if *offset > 0.0 { free.upper() } else { free.lower() });
        trust * shares.fold(0.0, f64::max).min(1.0)
    }

    /// The trust after a step that `used` so much of it, and `kept` this share of its promise.
    pub fn next(trust: f64, used: f64, kept: f64) -> f64 {
        match kept {
            0.6.. => trust.max(2.5 * used).min(Self::MOST),
            0.2.. => trust,
            _ => 0.3 * used,
        }
    }
}
