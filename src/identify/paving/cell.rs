//! One box of the paving.

use std::sync::Arc;

use super::Tube;
use crate::identify::setup::Setup;
use crate::interval::Interval;

/// What would help a box most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Pass,
    Split(usize),
    /// It is as small as numbers allow.
    Rest,
}

#[derive(Clone, Debug)]
pub struct Cell {
    /// The initial states, then the parameters.
    pub sides: Box<[Interval]>,
    /// Shared with the box that this came from, until a pass narrows it.
    pub tube: Arc<Tube>,
    pub next: Action,
    /// The number of splits that led here.
    pub depth: u32,
}

impl Cell {
    pub fn can_split(side: Interval) -> bool {
        /// Below this share of its size, a side's width is mostly rounding.
        const NARROWEST: f64 = 1e-12;
        side.width() > (NARROWEST * side.magnitude()).max(1e-200)
    }

    /// How much of `whole` a side takes up, on the scale that splitting uses.
    pub fn share(side: Interval, whole: Interval) -> f64 {
        let has_one_sign = whole.lower() > 0.0 || whole.upper() < 0.0;
        let length = |side: Interval| {
            if has_one_sign { libm::log(side.upper() / side.lower()).abs() } else { side.width() }
        };
        Some(length(side) / length(whole)).filter(|share| share.is_finite()).unwrap_or(0.0)
    }

    pub fn halves(&self, side: usize) -> [Self; 2] {
        let whole = self.sides[side];
        [whole.lower(), whole.upper()].map(|end| {
            let mut half = Self { next: Action::Pass, depth: self.depth + 1, ..self.clone() };
            half.sides[side] = Interval::new(end, Setup::middle(whole));
            half
        })
    }

    pub fn middle(&self) -> Vec<f64> {
        self.sides.iter().copied().map(Setup::middle).collect()
    }
}
