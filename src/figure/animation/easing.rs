//! A camera that closes in on a subject which only shrinks.

use crate::figure::plots::axis::drawable;
use crate::interval::Interval;

/// The room on each side of a fresh fit, as a share of the subject.
const MARGIN: f64 = 0.1;
/// The camera holds still until the subject fills less than this share, so that the shrinking can be seen.
const LEAST_FILL: f64 = 0.35;
/// How quickly the camera moves, in seconds.
const TIME_CONSTANT: f64 = 0.2;
/// A move has ended once the distance that remains is less than this share of the view.
const ARRIVED: f64 = 0.002;

/// The range of one axis. Each end approaches the wanted one as `exp(−t / TIME_CONSTANT)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EasedRange {
    pub shown: Interval,
    wanted: Interval,
}

impl EasedRange {
    pub fn fitting(subject: Interval) -> Self {
        let subject = drawable(subject);
        let range = subject.widened(MARGIN * subject.width());
        Self { shown: range, wanted: range }
    }

    /// A subject that `is_at_rest` is fitted closely.
    pub fn aim(&mut self, subject: Interval, is_at_rest: bool) {
        let is_small = drawable(subject).width() < LEAST_FILL * self.wanted.width();
        if is_at_rest || is_small || !self.wanted.encloses(subject) {
            self.wanted = Self::fitting(subject).wanted;
        }
    }

    /// Moves on by `seconds`. Returns whether it is still moving.
    pub fn advance(&mut self, seconds: f64) -> bool {
        let decay = (-seconds / TIME_CONSTANT).exp();
        let left = [Interval::lower, Interval::upper].map(|end| decay * (end(self.shown) - end(self.wanted)));
        let is_moving = left[0].abs() + left[1].abs() > ARRIVED * self.wanted.width();
        let [below, above] = if is_moving { left } else { [0.0; 2] };
        self.shown = Interval::new(self.wanted.lower() + below, self.wanted.upper() + above);
        is_moving
    }
}
