//! One pass over the record, which contracts a box or proves that nothing in it fits.
//!
//! Each group of experiments contracts its own pieces of the box, and the kind of errors says how their
//! results combine. A point fits if the costs of its readings sum to at most an allowance:
//!
//! | Errors | A reading costs | The allowance is |
//! |---|---|---|
//! | Bounded | 1 if it is missed | 0 |
//! | Outliers | The same | `q` |
//! | Least squares | Its squared residual | The limit |
//!
//! So each group may spend what the others are not already known to need.

mod chained;
mod direct;
mod lower_bound;
mod mean_rates;
mod watch;

use std::sync::Arc;

pub use chained::{links, propagator};

use super::paving::{Cell, Cut, End, Minorant, Piece, Refuted, Standing};
use super::quantities::Group;
use super::setup::{Probe, Setup};
use super::tuning::TUNING;
use crate::interval::Interval;
use lower_bound::LowerBound;

/// What all the passes of one round have in common.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub setup: &'a Setup,
    pub allowance: f64,
    /// The least sum of squares that a fit has.
    pub best_cost: f64,
    pub open: &'a [End],
}

/// What the contraction of one piece may use.
struct Terms<'a> {
    round: Round<'a>,
    group: &'a Group,
    /// What the group's readings may cost.
    budget: f64,
    /// For least squares, what the other groups cost at least, if there are any.
    others: Option<&'a Minorant>,
    /// For bounded errors, what the other groups say about the shared sides.
    cuts: &'a [Cut],
    /// Whether there is memory for the bounds of each frame.
    keeps_tube: bool,
}

pub struct PassOutcome {
    /// `None` if nothing in the box fits.
    pub cell: Option<Cell>,
    /// About the number of sweeps and programs.
    pub effort: usize,
}

pub fn pass(round: Round, mut cell: Cell, keeps_tubes: bool) -> PassOutcome {
    let mut effort = 0;
    let is_left = contract(round, &mut cell, keeps_tubes, &mut effort).is_ok();
    PassOutcome { cell: is_left.then_some(cell), effort }
}

/// The range of each output at each of some probes of an experiment, over the points of a piece whose
/// readings cost at most `budget`. The probes are in the order of their frames.
pub fn predict(
    round: Round,
    budget: f64,
    experiment: usize,
    piece: &Piece,
    probes: &[Probe],
) -> Result<Vec<Interval>, Refuted> {
    let group = &round.setup.quantities.groups[round.setup.quantities.group_of(experiment)];
    let terms = Terms { round, group, budget, others: None, cuts: &[], keeps_tube: false };
    match &round.setup.direct {
        Some(direct) => direct::predict(direct, &terms, experiment, piece, probes),
        None => Ok(chained::predict(&terms, piece, probes)),
    }
}

fn contract(round: Round, cell: &mut Cell, keeps_tube: bool, effort: &mut usize) -> Result<(), Refuted> {
    let (setup, quantities) = (round.setup, &round.setup.quantities);
    let mut total = LowerBound::new(setup, cell);
    (0..cell.groups.len()).for_each(|group| total.add(cell, group, 1.0));
    let shrunk =
        if total.minorant.is_some() || setup.direct.is_none() { TUNING.shrunk_much } else { TUNING.shrunk };
    let mut cutting: Vec<usize> =
        (0..cell.groups.len()).filter(|&group| !cell.groups[group].cuts.is_empty()).collect();
    for (number, group) in quantities.groups.iter().enumerate() {
        total.add(cell, number, -1.0);
        cell.hand_down(quantities, number);
        let budget = (Interval::point(round.allowance) - total.cost).upper();
        let others = cutting.iter().filter(|&&other| other != number);
        let cuts: Vec<Cut> = others.flat_map(|&other| cell.groups[other].cuts.clone()).collect();
        let terms = Terms { round, group, budget, others: total.minorant.as_ref(), cuts: &cuts, keeps_tube };
        let boxes = &mut cell.groups[number];
        // The cheapest piece chooses the minorant that all share, so it goes first.
        boxes.pieces.sort_by(|a, b| a.intercept.total_cmp(&b.intercept));
        let mut projection = direct::Projection::new(boxes);
        boxes.pieces.retain_mut(|piece| {
            let before = piece.sides.clone();
            if piece.cost > budget {
                return false;
            }
            if !std::mem::take(&mut piece.is_stale) {
                return true;
            }
            let outcome = mean_rates::contract(&terms, piece).and_then(|()| match &setup.direct {
                Some(direct) => direct::contract(direct, &terms, piece, &mut projection, effort),
                None => chained::contract(&terms, piece, effort),
            });
            let has_shrunk = |j: usize| piece.sides[j].width() < shrunk * before[j].width();
            piece.is_stale |= (0..setup.dimension()).any(has_shrunk);
            outcome.is_ok()
        });
        projection.store(boxes);
        cutting.extend((!boxes.cuts.is_empty() && !cutting.contains(&number)).then_some(number));
        cell.take_in(quantities, number)?;
        total.add(cell, number, 1.0);
    }
    total.restrict(round, cell)?;
    if let Some(slivers) =
        cell.groups.iter().find(|boxes| boxes.pieces.iter().all(|piece| piece.is_sliver(setup)))
    {
        cell.standing = if slivers.pieces.iter().any(|piece| piece.is_stale) {
            cell.standing
        } else {
            Standing::SetAside
        };
    }
    Ok(())
}

impl Terms<'_> {
    /// Whether a quantity's bounds still need to move at one end.
    fn is_open(&self, side: usize, sign: f64, reach: f64) -> bool {
        self.round
            .open
            .iter()
            .any(|end| end.quantity == self.group.slots[side] && end.sign == sign && reach > end.target)
    }
}

impl Piece {
    /// Takes the blame of a sweep, and of what it lost.
    fn record_blame(&mut self, mut blame: Vec<f64>, loss: Option<crate::flow::Loss>) {
        let weight = TUNING.loss_blame * blame.iter().sum::<f64>().max(1.0);
        for (blame, share) in blame.iter_mut().zip(loss.iter().flat_map(|loss| &loss.shares)) {
            *blame += weight * share;
        }
        (self.blame, self.loss) = (blame.into_iter().map(|blame| blame as f32).collect(), loss.map(Arc::new));
    }
}
