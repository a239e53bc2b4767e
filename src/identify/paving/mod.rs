//! The boxes that are left, and the choice of those to work on next.

mod cell;
mod tube;

use std::collections::HashSet;
use std::sync::Arc;

pub use cell::{Action, Cell};
pub use tube::Tube;

use crate::identify::setup::Setup;
use crate::interval::Interval;
use crate::lp::chain::Objective;

/// The memory that the boxes may take, and again that which their tubes may.
const MOST_BYTES: usize = 100_000_000;
/// More boxes than this show nothing new, and make the results too long to read.
const MOST_CELLS: usize = 250_000;
/// A round works on this share of the boxes, within these counts. None depends on the threads.
const ROUND_SHARE: usize = 24;
const ROUND_SIZES: [usize; 2] = [12, 512];

pub struct Paving {
    pub cells: Vec<Cell>,
    /// Of all boxes. Empty if there are none.
    pub hull: Vec<Interval>,
}

/// A reason to work on some boxes rather than others.
#[derive(Clone, Copy, Debug)]
pub enum Selection {
    /// They reach furthest in a direction, and beyond this value of the objective.
    End(Objective, f64),
    /// They are the largest, and take up more than this share of the hull on some sought side.
    Largest(f64),
}

/// How far a box reaches in a direction.
pub fn reach(sides: &[Interval], Objective { coordinate, sign }: Objective) -> f64 {
    if sign > 0.0 { sides[coordinate].upper() } else { -sides[coordinate].lower() }
}

impl Paving {
    pub fn new(sides: &[Interval], tube: Tube) -> Self {
        let cell = Cell { sides: sides.into(), tube: Arc::new(tube), next: Action::Pass, depth: 0 };
        Self { cells: vec![cell], hull: sides.to_vec() }
    }

    pub fn extend(&mut self, cells: impl Iterator<Item = Cell>) {
        self.cells.extend(cells);
        self.hull = self.cells.first().map_or_else(Vec::new, |first| first.sides.to_vec());
        for cell in &self.cells {
            self.hull.iter_mut().zip(&cell.sides).for_each(|(hull, side)| *hull = hull.hull(*side));
        }
    }

    /// Whether there is memory for more boxes.
    pub fn has_room(&self) -> bool {
        self.cells.len() < MOST_CELLS.min(MOST_BYTES / (size_of::<Cell>() + size_of_val(&self.hull[..])))
    }

    /// How many more tubes there is memory for.
    pub fn spare_tubes(&self) -> usize {
        let most = MOST_BYTES / self.cells.first().map_or(1, |cell| cell.tube.bytes());
        if most > 2 * (self.cells.len() + ROUND_SIZES[1]) {
            return most;
        }
        most.saturating_sub(
            self.cells.iter().map(|cell| Arc::as_ptr(&cell.tube)).collect::<HashSet<_>>().len(),
        )
    }

    /// The sought side that takes up most of the hull, and its share.
    fn longest(&self, setup: &Setup, cell: &Cell) -> (usize, f64) {
        let shares = setup
            .sought()
            .filter(|&j| Cell::can_split(cell.sides[j]))
            .map(|j| (j, cell.sides[j].width() / self.hull[j].width()));
        shares.fold((0, 0.0), |longest, side| if side.1 > longest.1 { side } else { longest })
    }

    /// The positions of the `count` boxes that a selection wants most, the most wanted first.
    pub fn ranked(&self, setup: &Setup, selection: Selection, count: usize) -> Vec<usize> {
        let rank = |(i, cell): (usize, &Cell)| {
            let (score, least) = match selection {
                Selection::End(objective, least) => (reach(&cell.sides, objective), least),
                Selection::Largest(least) => (self.longest(setup, cell).1, least),
            };
            (score > least && cell.next != Action::Rest).then_some((score, cell.depth, i))
        };
        // Among boxes that reach equally far, the widest has the most to lose.
        let order = |a: &(f64, u32, usize), b: &(f64, u32, usize)| {
            b.0.total_cmp(&a.0).then((a.1, a.2).cmp(&(b.1, b.2)))
        };
        let mut ranks: Vec<_> = self.cells.iter().enumerate().filter_map(rank).collect();
        if ranks.len() > count {
            ranks.select_nth_unstable_by(count, order);
            ranks.truncate(count);
        }
        ranks.sort_unstable_by(order);
        ranks.into_iter().map(|(.., i)| i).collect()
    }

    /// Takes out the boxes of the next round, split where that is due, each with the selection that chose it.
    /// There are at most `most` of them.
    pub fn draw(&mut self, setup: &Setup, selections: &[Selection], most: usize) -> Vec<(Cell, Selection)> {
        let size =
            (self.cells.len() / ROUND_SHARE).clamp(ROUND_SIZES[0], ROUND_SIZES[1]).max(selections.len());
        let queues: Vec<Vec<usize>> =
            selections.iter().map(|&selection| self.ranked(setup, selection, size)).collect();
        let in_turns = (0..size).flat_map(|place| {
            queues
                .iter()
                .zip(selections)
                .filter_map(move |(queue, selection)| Some((*queue.get(place)?, *selection)))
        });
        let (mut taken, mut drawn) = (HashSet::new(), Vec::new());
        for (i, selection) in in_turns {
            if drawn.len() >= size.min(most) || !taken.insert(i) {
                continue;
            }
            let cell = &self.cells[i];
            match (cell.next, selection) {
                (Action::Split(_), Selection::Largest(_)) => {
                    drawn.extend(cell.halves(self.longest(setup, cell).0).map(|half| (half, selection)))
                }
                (Action::Split(side), _) => drawn.extend(cell.halves(side).map(|half| (half, selection))),
                _ => drawn.push((cell.clone(), selection)),
            }
        }
        let mut taken: Vec<usize> = taken.into_iter().collect();
        taken.sort_unstable();
        taken.into_iter().rev().for_each(|i| _ = self.cells.swap_remove(i));
        // Half of a box may have to wait for its pass.
        self.cells.extend(drawn.drain(most.min(drawn.len())..).map(|(cell, _)| cell));
        drawn
    }

    /// The bounds of each frame over all boxes.
    pub fn tube(&self) -> Option<Tube> {
        let mut seen = HashSet::new();
        let mut tubes =
            self.cells.iter().map(|cell| &cell.tube).filter(|tube| seen.insert(Arc::as_ptr(tube)));
        tubes.next().map(|first| tubes.fold(Tube::clone(first), |all, tube| all.joined(tube)))
    }
}
