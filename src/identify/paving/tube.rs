//! What is known about each frame from one box.

use crate::identify::quantities::Group;
use crate::identify::setup::Setup;
use crate::identify::tuning::TUNING;
use crate::interval::Interval;

/// Bounds on the states of each frame of a group, and then on its outputs with their noise. It ends early if
/// the record is very long.
#[derive(Clone, Debug)]
pub struct Tube {
    sides: Vec<Interval>,
    first_frame: usize,
    states: usize,
    width: usize,
}

impl Tube {
    pub fn unbounded(setup: &Setup, group: &Group) -> Self {
        let (states, width) = (setup.states(), setup.states() + setup.system.names.outputs.len());
        let end = group.frames.end.min(TUNING.most_tube_bytes / (width * size_of::<Interval>()));
        let sides = vec![Interval::ENTIRE; end.saturating_sub(group.frames.start) * width];
        Self { sides, first_frame: group.frames.start, states, width }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.sides[..])
    }

    /// The states and the outputs of each frame.
    pub fn frames(&self) -> impl Iterator<Item = (&[Interval], &[Interval])> {
        self.sides.chunks(self.width).map(|row| row.split_at(self.states))
    }

    /// Empty for a frame beyond the tube's end.
    pub fn states(&self, frame: usize) -> &[Interval] {
        self.sides
            .get((frame - self.first_frame) * self.width..)
            .and_then(|row| row.get(..self.states))
            .unwrap_or_default()
    }

    /// The same for an output, which is then unbounded.
    pub fn output(&self, frame: usize, output: usize) -> Interval {
        self.sides
            .get((frame - self.first_frame) * self.width + self.states + output)
            .copied()
            .unwrap_or(Interval::ENTIRE)
    }

    pub fn narrow(
        &mut self,
        frame: usize,
        states: impl Iterator<Item = Interval>,
        outputs: impl Iterator<Item = (usize, Interval)>,
    ) {
        let first = (frame - self.first_frame) * self.width;
        let Some(row) = self.sides.get_mut(first..first + self.width) else { return };
        let outputs = outputs.map(|(output, side)| (self.states + output, side));
        states
            .take(self.states)
            .enumerate()
            .chain(outputs)
            .for_each(|(i, side)| row[i] = row[i].narrowed(side));
    }

    pub fn joined(mut self, other: &Self) -> Self {
        self.sides.iter_mut().zip(&other.sides).for_each(|(side, other)| *side = side.hull(*other));
        self
    }
}
