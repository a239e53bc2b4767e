//! What is known about each frame from one box.

use crate::identify::setup::Setup;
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
    pub fn unbounded(setup: &Setup) -> Self {
        let (states, width) = (setup.states(), setup.states() + setup.system.names.outputs.len());
        let frames = setup.frames().min(MOST_TUBE_BYTES / (width * size_of::<Interval>()));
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
