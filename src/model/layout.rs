//! Where each kind of variable stands among the values that equations take.

use std::ops::Range;

use super::Leaf;

/// The unknowns of the states' equations are the states, the parameters, the process noises and, for a
/// differential equation, the time. The outputs have the measurement noises after the parameters. The
/// known values are the inputs, and then the frame's number, its time and its span. A descriptor system has
/// the next frame's inputs after its own, and counts both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub state_count: usize,
    pub parameter_count: usize,
    pub process_noise_count: usize,
    pub input_count: usize,
}

impl Layout {
    pub fn states(self) -> Range<usize> {
        0..self.state_count
    }

    pub fn parameters(self) -> Range<usize> {
        self.state_count..self.dimension()
    }

    /// The number of states and parameters, which are the coordinates of every joint set.
    pub fn dimension(self) -> usize {
        self.state_count + self.parameter_count
    }

    pub fn process_noises(self) -> Range<usize> {
        self.dimension()..self.time()
    }

    /// The position of the time among the unknowns of a differential equation. It is the last.
    pub fn time(self) -> usize {
        self.dimension() + self.process_noise_count
    }

    /// The frame's number `k`.
    pub fn frame_number(self) -> Leaf {
        Leaf::Known(self.input_count)
    }

    /// The frame's time `t`, and the time `dt` to the next.
    pub fn frame_times(self) -> [Leaf; 2] {
        [Leaf::Known(self.input_count + 1), Leaf::Known(self.input_count + 2)]
    }

    pub fn known_count(self) -> usize {
        self.input_count + 3
    }
}
