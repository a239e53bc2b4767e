//! Ends a frame of a differential equation whose box has grown useless.

use crate::flow::StepObserver;
use crate::identify::setup::Setup;
use crate::identify::tuning::TUNING;
use crate::interval::Interval;

/// Once a box dwarfs both ends of its frame, its steps grow short and tell nothing. That does not hold for one
/// that has left those ends behind as a whole: it is on its way to miss the next reading.
#[derive(Default)]
pub struct WidthWatch {
    target: Vec<Interval>,
    /// For each state, its size at the ends of the frame, and the radius that dwarfs it.
    limits: Vec<(f64, f64)>,
    /// Whether no point of some step's box kept to the facts, or could reach the target.
    pub is_refuted: bool,
    pub steps: usize,
}

impl WidthWatch {
    /// For a frame from the box `start` to states in `target`, over which the largest state is about `size`.
    pub fn new(setup: &Setup, start: &[Interval], target: &[Interval], size: f64) -> Self {
        let factor = if setup.has_process_noise { TUNING.hopeless_width } else { TUNING.useless_width };
        let limit = |(side, target): (&Interval, &Interval)| {
            let own = side.magnitude().max(target.magnitude()).max(TUNING.size_from_largest * size);
            let hopeless = if size > 0.0 { TUNING.hopeless_width * size } else { f64::INFINITY };
            (own, if target.is_finite() { factor * own } else { hopeless })
        };
        Self {
            limits: start.iter().zip(target).map(limit).collect(),
            target: target.to_vec(),
            ..Self::default()
        }
    }
}

impl StepObserver for WidthWatch {
    fn target(&self) -> &[Interval] {
        &self.target
    }

    fn proceeds(&mut self, sides: Option<&[Interval]>) -> bool {
        (self.is_refuted, self.steps) = (sides.is_none(), self.steps + 1);
        let is_useful = |(side, &(size, largest_radius)): (&Interval, &(f64, f64))| {
            side.radius() <= largest_radius || side.clamp(0.0).abs() > size
        };
        sides.is_some_and(|sides| sides.iter().zip(&self.limits).all(is_useful))
    }
}
