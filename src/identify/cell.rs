//! One box of the paving, and what is known about the frames from it.

use std::sync::Arc;

use super::problem::Problem;
use crate::interval::Interval;

/// The memory of one tube. Several are alive in each pass.
const MOST_TUBE_BYTES: usize = 24_000_000;

/// Bounds on each frame's states, and then on its outputs with their noise. It ends early if the record
/// is very long.
#[derive(Clone, Debug)]
pub struct Tube {
    sides: Vec<Interval>,
    states: usize,
    width: usize,
}

impl Tube {
    pub fn unbounded(problem: &Problem) -> Self {
        let (states, width) = (problem.states(), problem.states() + problem.system.names.outputs.len());
        let frames = problem.frames().min(MOST_TUBE_BYTES / (width * size_of::<Interval>()));
        Self { sides: vec![Interval::ENTIRE; frames * width], states, width }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.sides[..])
    }

    pub fn frames(&self) -> usize {
        self.sides.len() / self.width
    }

    /// Empty for a frame beyond the tube's end.
    pub fn states(&self, k: usize) -> &[Interval] {
        self.sides.get(k * self.width..k * self.width + self.states).unwrap_or_default()
    }

    pub fn outputs(&self, k: usize) -> &[Interval] {
        &self.sides[k * self.width..][self.states..self.width]
    }

    pub fn narrow(&mut self, k: usize, states: &[Interval], outputs: &[(usize, Interval)]) {
        let Some(row) = self.sides.get_mut(k * self.width..(k + 1) * self.width) else { return };
        let outputs = outputs.iter().map(|&(output, side)| (self.states + output, side));
        states
            .iter()
            .copied()
            .enumerate()
            .chain(outputs)
            .for_each(|(i, side)| row[i] = row[i].narrowed(side));
    }

    pub fn joined(mut self, other: &Self) -> Self {
        self.sides.iter_mut().zip(&other.sides).for_each(|(side, other)| *side = side.hull(*other));
        self
    }
}

/// What would help a box most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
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
    pub next: Next,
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
            let mut half = Self { next: Next::Pass, depth: self.depth + 1, ..self.clone() };
            half.sides[side] = Interval::new(end, Problem::middle(whole));
            half
        })
    }

    pub fn middle(&self) -> Vec<f64> {
        self.sides.iter().copied().map(Problem::middle).collect()
    }
}
