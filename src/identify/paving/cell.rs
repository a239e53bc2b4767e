//! One box of the shared unknowns, with the boxes that each group of experiments has over its own.

use std::sync::Arc;

use super::{Minorant, Tube};
use crate::flow::Loss;
use crate::identify::quantities::Quantities;
use crate::identify::setup::{ReadingId, Setup};
use crate::interval::Interval;

#[derive(Clone, Debug)]
pub struct Cell {
    /// Bounds on every quantity.
    pub hull: Box<[Interval]>,
    pub groups: Box<[GroupBoxes]>,
    /// A lower bound on what the readings cost: their sum of squares, or the number that are missed.
    pub cost: f64,
    /// The number of splits of shared sides that led here.
    pub depth: u32,
    pub standing: Standing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Open,
    /// It is as small as numbers allow.
    Settled,
    /// An operation is undefined on it, and it is too thin for splitting to tell more.
    SetAside,
}

/// The boxes of one group. Together they cover its part of every point of the cell that fits.
#[derive(Clone, Debug)]
pub struct GroupBoxes {
    pub pieces: Vec<Piece>,
    /// Each piece's sum of squares is at least its `intercept`, plus this.
    pub minorant: Option<Arc<Minorant>>,
    pub cuts: Vec<Cut>,
    /// Whether it has sat out the passes since the cell was last split.
    pub is_behind: bool,
}

/// Every point of the cell that fits has `Σ slope·(z − anchor) ≤ bound` over its shared sides.
#[derive(Clone, Debug)]
pub struct Cut {
    pub slopes: Vec<Slope>,
    pub bound: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Slope {
    pub side: usize,
    pub slope: f64,
    pub anchor: f64,
}

/// The range of `Σ slope·(z − anchor)` over a box.
pub fn rise(slopes: &[Slope], sides: &[Interval]) -> Interval {
    let term =
        |slope: &Slope| Interval::point(slope.slope) * (sides[slope.side] - Interval::point(slope.anchor));
    slopes.iter().map(term).fold(Interval::ZERO, |sum, term| sum + term)
}

#[derive(Clone, Debug)]
pub struct Piece {
    /// The initial states, the parameters and the group's derived quantities.
    pub sides: Box<[Interval]>,
    /// Shared with the piece that this came from, until a pass narrows it.
    pub tube: Arc<Tube>,
    /// A lower bound on what the group's readings cost.
    pub cost: f64,
    pub intercept: f64,
    /// The readings that no point of the piece gives, in their order.
    pub missed: Vec<ReadingId>,
    /// How much of the last pass's error was due to the width of each initial state and parameter.
    pub blame: Box<[f32]>,
    /// What the last pass could not enclose.
    pub loss: Option<Arc<Loss>>,
    /// Whether it has changed enough since its last pass for another to help.
    pub is_stale: bool,
    /// The number of splits that led here, or more if it wanted shorter steps. It sets the steps of a frame.
    pub depth: u32,
}

/// Nothing in a box fits.
pub struct Refuted;

impl Cell {
    /// The whole prior.
    pub fn of_prior(setup: &Setup) -> Self {
        let Quantities { groups, priors, .. } = &*setup.quantities;
        let boxes = groups.iter().map(|group| {
            let piece = Piece::new(group.gather(priors).into(), Arc::new(Tube::unbounded(setup, group)));
            GroupBoxes { pieces: vec![piece], minorant: None, cuts: Vec::new(), is_behind: false }
        });
        Self {
            hull: priors[..].into(),
            groups: boxes.collect(),
            cost: 0.0,
            depth: 0,
            standing: Standing::Open,
        }
    }

    pub fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.groups.iter().flat_map(|boxes| &boxes.pieces)
    }

    pub fn bytes(&self) -> usize {
        let of_piece = |piece: &Piece| {
            size_of::<Piece>()
                + size_of_val(&*piece.sides)
                + size_of_val(&*piece.blame)
                + size_of_val(&piece.missed[..])
        };
        size_of::<Self>()
            + size_of_val(&*self.hull)
            + size_of_val(&*self.groups)
            + self
                .groups
                .iter()
                .flat_map(|boxes| &boxes.minorant)
                .map(|minorant| minorant.bytes())
                .sum::<usize>()
            + self.pieces().map(of_piece).sum::<usize>()
    }

    /// Narrows the hull to the pieces of one group.
    pub fn take_in(&mut self, quantities: &Quantities, group: usize) -> Result<(), Refuted> {
        for (side, &slot) in quantities.groups[group].slots.iter().enumerate() {
            let reach =
                self.groups[group].pieces.iter().map(|piece| piece.sides[side]).reduce(Interval::hull);
            self.hull[slot] = reach.and_then(|reach| reach.intersection(self.hull[slot])).ok_or(Refuted)?;
        }
        Ok(())
    }

    /// Narrows the pieces of one group to the hull, and drops those outside it.
    pub fn hand_down(&mut self, quantities: &Quantities, group: usize) {
        let (slots, hull) = (&quantities.groups[group].slots, &self.hull);
        self.groups[group].pieces.retain_mut(|piece| {
            let mut sides = piece.sides.iter_mut().zip(slots);
            sides.all(|(side, &slot)| side.intersection(hull[slot]).map(|common| *side = common).is_some())
        });
    }

    /// Whether each group has a piece that holds a point, by the given test of one side.
    pub fn holds(
        &self,
        quantities: &Quantities,
        point: &[f64],
        contains: impl Fn(Interval, f64) -> bool,
    ) -> bool {
        let in_piece = |slots: &[usize], piece: &Piece| {
            slots
                .iter()
                .zip(&piece.sides)
                .all(|(&slot, &side)| slot >= quantities.parameters.end || contains(side, point[slot]))
        };
        // The parameters go first, as they rule most points out.
        quantities
            .parameters
            .clone()
            .chain(0..quantities.parameters.start)
            .all(|j| contains(self.hull[j], point[j]))
            && quantities
                .groups
                .iter()
                .zip(&self.groups)
                .all(|(group, boxes)| boxes.pieces.iter().any(|piece| in_piece(&group.slots, piece)))
    }
}

impl Piece {
    /// One that has had no pass.
    pub fn new(sides: Box<[Interval]>, tube: Arc<Tube>) -> Self {
        let (missed, blame, loss) = Default::default();
        Self { sides, tube, cost: 0.0, intercept: 0.0, missed, blame, loss, is_stale: true, depth: 0 }
    }
}

impl GroupBoxes {
    pub fn least(&self, of: impl Fn(&Piece) -> f64) -> f64 {
        self.pieces.iter().map(of).fold(f64::INFINITY, f64::min)
    }
}
