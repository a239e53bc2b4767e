//! Ends a frame of a differential equation whose box has grown useless.

use crate::flow::StepObserver;
use crate::identify::setup::Setup;
use crate::identify::tuning::TUNING;
use crate::interval::Interval;

/// Once a box dwarfs both ends of its frame, its steps grow short and tell nothing.
#[derive(Default)]
pub struct WidthWatch {
    largest_radii: Vec<f64>,
    /// Whether no point of some step's box kept to the facts.
    pub is_refuted: bool,
    pub steps: usize,
}

impl WidthWatch {
    /// For a frame from the box `start` to states in `target`, over which the largest state is about `size`.
    pub fn new(setup: &Setup, start: &[Interval], target: &[Interval], size: f64) -> Self {
        let factor = if setup.has_process_noise { TUNING.hopeless_width } else { TUNING.useless_width };
        let largest_radius = |(side, target): (&Interval, &Interval)| match target.is_finite() {
            true => factor * side.magnitude().max(target.magnitude()).max(TUNING.size_from_largest * size),
            false if size > 0.0 => TUNING.hopeless_width * size,
            false => f64::INFINITY,
        };
        Self { largest_radii: start.iter().zip(target).map(largest_radius).collect(), ..Self::default() }
    }
}

impl StepObserver for WidthWatch {
    fn proceeds(&mut self, sides: Option<&[Interval]>) -> bool {
        (self.is_refuted, self.steps) = (sides.is_none(), self.steps + 1);
        sides.is_some_and(|sides| {
            sides.iter().zip(&self.largest_radii).all(|(side, most)| side.radius() <= *most)
        })
    }
}
