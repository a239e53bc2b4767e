//! The boxes that are left, and the choice of those to work on next.

mod cell;
mod minorant;
mod splitting;
mod tube;

use std::collections::HashSet;
use std::sync::Arc;

pub use cell::{Cell, Cut, GroupBoxes, Piece, Refuted, Slope, Standing, rise};
pub use minorant::Minorant;
pub use splitting::middle;
pub use tube::Tube;

use super::setup::Setup;
use super::tuning::TUNING;
use crate::interval::Interval;

pub struct Paving {
    pub cells: Vec<Cell>,
    /// Of all cells. Empty if there are none.
    pub hull: Vec<Interval>,
    /// The same without those that are set aside.
    pub rest: Vec<Interval>,
    bytes: usize,
}

/// One end of a quantity's bounds that is still too far from the fits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct End {
    pub quantity: usize,
    /// 1 for the upper end, and −1 for the lower.
    pub sign: f64,
    /// A box that [reaches](reach) no further than this is close enough.
    pub target: f64,
}

/// A rule that selects boxes to work on.
#[derive(Clone, Copy, Debug)]
pub enum Selection {
    /// Those that reach furthest towards an end.
    Furthest(End),
    /// The largest, if they take up more than this share of the bounds on some side.
    Largest(f64),
    /// Those with the least bounds on the sum of squares, if that is below this.
    Cheapest(f64),
}

/// How far a box reaches along one side: its upper end, or its lower end negated.
pub fn reach(sides: &[Interval], side: usize, sign: f64) -> f64 {
    if sign > 0.0 { sides[side].upper() } else { -sides[side].lower() }
}

/// Empty if there are no boxes.
pub fn hull_of<'a>(mut boxes: impl Iterator<Item = &'a [Interval]>) -> Vec<Interval> {
    let mut hull = boxes.next().unwrap_or_default().to_vec();
    boxes.for_each(|sides| hull.iter_mut().zip(sides).for_each(|(hull, side)| *hull = hull.hull(*side)));
    hull
}

impl Paving {
    pub fn new(cell: Cell) -> Self {
        let mut paving = Self { cells: Vec::new(), hull: Vec::new(), rest: Vec::new(), bytes: 0 };
        paving.extend([cell]);
        paving
    }

    pub fn extend(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.cells.extend(cells);
        let of = |is_aside: bool| {
            hull_of(
                self.cells
                    .iter()
                    .filter(|cell| (cell.standing == Standing::SetAside) == is_aside)
                    .map(|cell| &*cell.hull),
            )
        };
        let (rest, aside) = (of(false), of(true));
        self.hull = hull_of([&rest[..], &aside].into_iter().filter(|hull| !hull.is_empty()));
        // The newest cells are a fair sample of the sizes.
        let newest = &self.cells[self.cells.len().saturating_sub(TUNING.round_sizes[0])..];
        (self.rest, self.bytes) =
            (rest, self.cells.len() * newest.iter().map(Cell::bytes).sum::<usize>() / newest.len().max(1));
    }

    /// Drops the cells whose readings must cost more than is allowed.
    pub fn drop_above(&mut self, allowance: f64) {
        self.cells.retain(|cell| cell.cost <= allowance);
        self.extend([]);
    }

    /// A lower bound on the cost of any point in the cells.
    pub fn least_cost(&self) -> f64 {
        self.cells.iter().map(|cell| cell.cost).fold(f64::INFINITY, f64::min)
    }

    /// Whether there is memory for more boxes.
    pub fn has_room(&self) -> bool {
        self.cells.len() < TUNING.most_boxes && self.bytes < TUNING.most_box_bytes
    }

    /// How many more cells there is memory for tubes of their own.
    pub fn spare_tubes(&self) -> usize {
        let of_cell = self.cells.last().map_or(1, |cell| cell.pieces().map(|piece| piece.tube.bytes()).sum());
        if TUNING.most_box_bytes / of_cell > 2 * (self.cells.len() + TUNING.round_sizes[1]) {
            return usize::MAX;
        }
        let mut seen = HashSet::new();
        let tubes =
            self.cells.iter().flat_map(Cell::pieces).filter(|piece| seen.insert(Arc::as_ptr(&piece.tube)));
        TUNING.most_box_bytes.saturating_sub(tubes.map(|piece| piece.tube.bytes()).sum()) / of_cell
    }

    /// The positions of the `count` boxes that a rule wants most, the most wanted first.
    pub fn ranked(&self, setup: &Setup, selection: Selection, count: usize) -> Vec<usize> {
        let rank = |(i, cell): (usize, &Cell)| {
            let (score, least) = match selection {
                Selection::Furthest(end) => (reach(&cell.hull, end.quantity, end.sign), end.target),
                Selection::Largest(least) => {
                    (cell.longest_side(setup, &self.rest).map_or(0.0, |(_, share)| share), least)
                }
                Selection::Cheapest(most) => (-cell.cost, -most),
            };
            (score > least).then_some((score, cell.depth, i))
        };
        // Among boxes that reach equally far, the widest has the most to lose.
        let order = |a: &(f64, u32, usize), b: &(f64, u32, usize)| {
            b.0.total_cmp(&a.0).then((a.1, a.2).cmp(&(b.1, b.2)))
        };
        let open = self.cells.iter().enumerate().filter(|(_, cell)| cell.standing == Standing::Open);
        let mut ranks: Vec<_> = open.filter_map(rank).collect();
        if ranks.len() > count {
            ranks.select_nth_unstable_by(count, order);
            ranks.truncate(count);
        }
        ranks.sort_unstable_by(order);
        ranks.into_iter().map(|(.., i)| i).collect()
    }

    /// Takes out the boxes of the next round, split where that is due, each with the rule that chose it.
    /// There are at most `most` of them.
    pub fn draw(
        &mut self,
        setup: &Setup,
        selections: &[Selection],
        open: &[End],
        most: usize,
    ) -> Vec<(Cell, Selection)> {
        let size = (self.cells.len() / TUNING.round_share)
            .clamp(TUNING.round_sizes[0], TUNING.round_sizes[1])
            .max(selections.len());
        let queues: Vec<Vec<usize>> =
            selections.iter().map(|&selection| self.ranked(setup, selection, size)).collect();
        let by_turns = (0..size).flat_map(|place| {
            queues
                .iter()
                .zip(selections)
                .filter_map(move |(queue, selection)| Some((*queue.get(place)?, *selection)))
        });
        let mut seen = HashSet::new();
        let mut chosen: Vec<(usize, Selection)> =
            by_turns.filter(|(i, _)| seen.insert(*i)).take(size.min(most)).collect();
        chosen.sort_unstable_by_key(|(i, _)| std::cmp::Reverse(*i));
        let mut drawn = Vec::new();
        for (i, selection) in chosen {
            drawn.extend(
                self.cells
                    .swap_remove(i)
                    .refined(setup, selection, open, &self.rest)
                    .into_iter()
                    .map(|cell| (cell, selection)),
            );
        }
        // A half that keeps no end open gets its pass only if another rule comes to want it.
        let is_idle = |(cell, selection): &mut (Cell, Selection)| {
            matches!(selection, Selection::Furthest(_)) && !open.iter().any(|end| cell.is_beyond(end))
        };
        self.cells.extend(drawn.extract_if(.., is_idle).map(|(cell, _)| cell));
        // Half of a box may have to wait for its pass.
        self.cells.extend(drawn.drain(most.min(drawn.len())..).map(|(cell, _)| cell));
        drawn
    }

    /// The bounds of each frame of a group over all boxes.
    pub fn tube(&self, group: usize) -> Option<Tube> {
        let mut seen = HashSet::new();
        let pieces = self.cells.iter().flat_map(|cell| &cell.groups[group].pieces);
        let mut tubes = pieces.map(|piece| &piece.tube).filter(|tube| seen.insert(Arc::as_ptr(tube)));
        tubes.next().map(|first| tubes.fold(Tube::clone(first), |all, tube| all.joined(tube)))
    }
}
