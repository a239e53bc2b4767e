//! Chooses what to split in a box, from the errors that its last pass attributed to each side.

use super::cell::{Cell, Piece, Standing};
use super::{End, Selection, reach};
use crate::identify::setup::Setup;
use crate::identify::tuning::TUNING;
use crate::interval::Interval;

/// The middle of a side. One of a single sign is split by ratio, like most physical constants.
pub fn middle(side: Interval) -> f64 {
    let (lower, upper) = (side.lower(), side.upper());
    if lower > 0.0 || upper < 0.0 {
        side.clamp((lower.abs().sqrt() * upper.abs().sqrt()).copysign(upper))
    } else {
        side.midpoint()
    }
}

pub fn can_split(side: Interval) -> bool {
    /// Below this share of its size, a side's width is mostly rounding.
    const NARROWEST: f64 = 1e-13;
    side.width() > (NARROWEST * side.magnitude()).max(1e-200)
}

/// How much of `whole` a side takes up, on the scale that splitting uses.
fn share(side: Interval, whole: Interval) -> f64 {
    let has_one_sign = whole.lower() > 0.0 || whole.upper() < 0.0;
    let length = |side: Interval| {
        if has_one_sign { libm::log(side.upper() / side.lower()).abs() } else { side.width() }
    };
    Some(length(side) / length(whole)).filter(|share| share.is_finite()).unwrap_or(0.0)
}

/// The side that is most to blame for the errors. Where those say nothing, the relatively widest.
fn worst_side(
    setup: &Setup,
    sides: &[Interval],
    candidates: impl Iterator<Item = usize> + Clone,
    blame: impl Fn(usize) -> f32,
) -> Option<usize> {
    let candidates = candidates.filter(|&j| j < setup.dimension() && can_split(sides[j]));
    let width = |j: usize| share(sides[j], setup.prior.hull[j]);
    let by_width = |a: &usize, b: &usize| width(*a).total_cmp(&width(*b));
    let blamed =
        candidates.clone().filter(|&j| blame(j) > 0.0).max_by(|&a, &b| blame(a).total_cmp(&blame(b)));
    let is_sought = |j: &usize| *j >= setup.states() || setup.states() == setup.dimension();
    // Closing in on zero takes many splits, after each of which the side is as wide as it is large.
    let is_narrow = |j: usize| sides[j].width() < 0.1 * sides[j].magnitude();
    match (blamed, candidates.clone().filter(is_sought).max_by(by_width)) {
        (Some(blamed), Some(widest))
            if is_narrow(blamed) && width(widest) > TUNING.starved * width(blamed) =>
        {
            Some(widest)
        }
        _ => blamed.or_else(|| candidates.max_by(by_width)),
    }
}

impl Piece {
    fn blame_of(&self, side: usize) -> f32 {
        self.blame.get(side).copied().unwrap_or(0.0)
    }

    fn is_singular(&self) -> bool {
        self.loss.as_ref().is_some_and(|loss| loss.is_singular)
    }

    /// Whether an operation is undefined on it, and every side that has a part in that is thin.
    pub fn is_sliver(&self, setup: &Setup) -> bool {
        let is_thin = |j: usize| {
            let (side, prior) = (self.sides[j], setup.prior.hull[j]);
            side.width() <= (TUNING.sliver_width * side.magnitude()).max(TUNING.sliver_share * prior.width())
        };
        self.loss.as_ref().is_some_and(|loss| {
            let mut culprits = (0..loss.shares.len()).filter(|&j| loss.shares[j] > 0.0).peekable();
            loss.is_singular && culprits.peek().is_some() && culprits.all(is_thin)
        })
    }

    /// Where a side is cut. A singularity at zero is closed in on by large steps.
    fn cut_of(&self, side: usize) -> f64 {
        const TOWARDS_ZERO: f64 = 1.0 / 16.0;
        let (whole, is_singular) = (self.sides[side], self.is_singular());
        match [whole.lower(), whole.upper()] {
            [0.0, end] | [end, 0.0] if is_singular => TOWARDS_ZERO * end,
            _ => middle(whole),
        }
    }
}

impl Cell {
    /// What to pass over next in the place of this cell: itself, with the same or with finer pieces, or its
    /// two halves. It is marked as settled if none of that can help.
    pub fn refined(
        mut self,
        setup: &Setup,
        selection: Selection,
        open: &[End],
        hull: &[Interval],
    ) -> Vec<Self> {
        let focus = if let Selection::Furthest(end) = selection {
            setup.quantities.owner(end.quantity)
        } else {
            None
        };
        if let Some(boxes) = focus.map(|group| &mut self.groups[group]).filter(|boxes| boxes.is_behind) {
            boxes.is_behind = false;
            boxes.pieces.iter_mut().for_each(|piece| piece.is_stale = true);
        }
        if self.pieces().any(|piece| piece.is_stale) {
            return vec![self];
        }
        let (quantities, shared) = (&setup.quantities, &setup.quantities.shared);
        let mut blame = vec![0.0; setup.dimension()];
        let mut has_split = false;
        for group in 0..self.groups.len() {
            if self.groups[group].is_behind {
                continue;
            }
            let leaders = self.leading_pieces(setup, group, open);
            let pieces = &mut self.groups[group].pieces;
            for i in leaders {
                blame.iter_mut().enumerate().for_each(|(j, sum)| *sum += pieces[i].blame_of(j));
                let side =
                    worst_side(setup, &pieces[i].sides, 0..setup.dimension(), |j| pieces[i].blame_of(j));
                if let Some(side) =
                    side.filter(|side| !shared.contains(side) && pieces.len() < TUNING.most_pieces)
                {
                    let (whole, cut) = (pieces[i].sides[side], pieces[i].cut_of(side));
                    (pieces[i].is_stale, pieces[i].depth, has_split) = (true, pieces[i].depth + 1, true);
                    let mut upper = pieces[i].clone();
                    (pieces[i].sides[side], upper.sides[side]) =
                        (Interval::new(whole.lower(), cut), Interval::new(cut, whole.upper()));
                    pieces.push(upper);
                }
            }
        }
        if has_split {
            return vec![self];
        }
        let side = match selection {
            Selection::Largest(_) => self.longest_side(setup, hull).map(|(side, _)| side),
            _ => self.side_to_trim(setup, open).or_else(|| {
                worst_side(setup, &quantities.groups[0].gather(&self.hull), shared.iter().copied(), |j| {
                    blame[j]
                })
            }),
        };
        side.map_or_else(
            || vec![Self { standing: Standing::Settled, ..self.clone() }],
            |side| self.halves(setup, side, focus, open).into(),
        )
    }

    /// Whether the cell keeps an end open.
    pub fn is_beyond(&self, end: &End) -> bool {
        reach(&self.hull, end.quantity, end.sign) > end.target
    }

    /// An end's target, if a good part of the cell falls short of it. That part needs no more work, and what
    /// is left to refute is a thinner slab than a half would be.
    fn cut_at_target(&self, end: &End) -> Option<f64> {
        let excess = reach(&self.hull, end.quantity, end.sign) - end.target;
        (excess > 0.0 && excess < TUNING.thickest_slab * self.hull[end.quantity].width())
            .then_some(end.sign * end.target)
    }

    /// The shared side of the only end that the cell keeps open, if it can be [cut at its
    /// target](Self::cut_at_target). That costs one pass and not two, so it goes before any other split.
    fn side_to_trim(&self, setup: &Setup, open: &[End]) -> Option<usize> {
        let (mut ends, slots) =
            (open.iter().filter(|end| self.is_beyond(end)), &setup.quantities.groups[0].slots);
        let end = ends.next().filter(|end| ends.next().is_none() && self.cut_at_target(end).is_some())?;
        let is_its_own = |&side: &usize| side < setup.dimension() && slots[side] == end.quantity;
        setup.quantities.shared.iter().copied().find(is_its_own)
    }

    /// The pieces of a group that decide the cell's bounds: the cheapest, and those that reach furthest along
    /// a shared side or towards an open end.
    fn leading_pieces(&self, setup: &Setup, group: usize, open: &[End]) -> Vec<usize> {
        let (pieces, slots) = (&self.groups[group].pieces, &setup.quantities.groups[group].slots);
        if pieces.len() == 1 {
            return vec![0];
        }
        let best = |score: &dyn Fn(&Piece) -> f64| {
            (0..pieces.len()).max_by(|&a, &b| score(&pieces[a]).total_cmp(&score(&pieces[b])))
        };
        let shared = setup.quantities.shared.iter().filter(|_| !setup.errors().is_least_squares());
        let own = open.iter().filter(|end| self.is_beyond(end));
        let own =
            own.filter_map(|end| Some((slots.iter().position(|slot| *slot == end.quantity)?, end.sign)));
        let directions = shared.flat_map(|&side| [(side, 1.0), (side, -1.0)]).chain(own);
        let furthest = directions.filter_map(|(side, sign)| best(&|piece| reach(&piece.sides, side, sign)));
        let mut leaders: Vec<usize> = furthest.chain(best(&|piece| -piece.intercept)).collect();
        leaders.sort_unstable();
        leaders.dedup();
        leaders
    }

    /// The shared and sought side that takes up most of `hull`, and its share.
    pub fn longest_side(&self, setup: &Setup, hull: &[Interval]) -> Option<(usize, f64)> {
        let (quantities, slots) = (&setup.quantities, &setup.quantities.groups[0].slots);
        let is_drawn = |&&side: &&usize| {
            side < setup.dimension()
                && quantities.sought().contains(&slots[side])
                && can_split(self.hull[slots[side]])
        };
        let shares = quantities
            .shared
            .iter()
            .filter(is_drawn)
            .map(|&side| (side, self.hull[slots[side]].width() / hull[slots[side]].width()));
        shares.reduce(|longest, side| if side.1 > longest.1 { side } else { longest })
    }

    /// Whether a group can sit out the passes over this cell, which are for the sake of the group `focus`. Of
    /// many experiments with bounded errors, only a few cut a small cell. The others take turns to look.
    fn may_rest(&self, setup: &Setup, group: usize, focus: Option<usize>) -> bool {
        let takes_cuts = setup.direct.is_some() && setup.errors() == Default::default();
        let is_turn = (self.depth as usize + group).is_multiple_of(TUNING.resting_splits);
        takes_cuts
            && self.depth >= TUNING.resting_depth
            && focus.is_some_and(|focus| focus != group)
            && !is_turn
            && self.groups[group].cuts.is_empty()
    }

    fn halves(&self, setup: &Setup, side: usize, focus: Option<usize>, open: &[End]) -> [Self; 2] {
        let (slot, first) = (setup.quantities.groups[0].slots[side], &self.groups[0].pieces[0]);
        let whole = self.hull[slot];
        let at_target =
            open.iter().filter(|end| end.quantity == slot).find_map(|end| self.cut_at_target(end));
        let cut = at_target
            .unwrap_or_else(|| if first.sides[side] == whole { first.cut_of(side) } else { middle(whole) });
        [whole.lower(), whole.upper()].map(|end| {
            let mut half = Self { depth: self.depth + 1, ..self.clone() };
            half.hull[slot] = Interval::new(end, cut);
            for (group, boxes) in half.groups.iter_mut().enumerate() {
                boxes.is_behind = self.may_rest(setup, group, focus);
                for piece in &mut boxes.pieces {
                    (piece.is_stale, piece.depth) = (!boxes.is_behind, piece.depth + 1);
                }
            }
            half
        })
    }
}
