//! Which part of the space a view shows.

use serde::{Deserialize, Serialize};

use super::axis::{RESOLUTION, drawable};
use crate::interval::Interval;

/// The share of the view that a fresh fit fills, and the shares between which it is left alone.
const FILL: f64 = 0.72;
const TOLERATED_FILL: std::ops::RangeInclusive<f64> = 0.42..=0.94;
/// A set more than this many times as wide as those that it is shown with may spill out of the view.
pub const WIDEST_FITTED: f64 = 12.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum CameraMode {
    #[default]
    Follow,
    Fixed,
    /// Follows, and shows the earlier frames too.
    Trail,
}

/// The range that covers some sets along one axis, leaving out any that is more than `ratio`
/// times as wide as the tightest.
pub fn fitted(sides: impl Iterator<Item = Interval> + Clone, ratio: f64) -> Option<Interval> {
    let solid = sides.clone().filter(|side| side.width() > 1e3 * RESOLUTION * side.magnitude());
    let tightest = solid.map(Interval::width).fold(f64::INFINITY, f64::min);
    sides.filter(|side| side.is_finite() && side.width() <= ratio * tightest).reduce(Interval::hull)
}

/// Widens one of two ranges, so that a unit is as long on both axes of a plot of this size.
pub fn to_equal_scales(ranges: [Interval; 2], size: [f64; 2]) -> [Interval; 2] {
    let per_point = (ranges[0].width() / size[0]).max(ranges[1].width() / size[1]);
    [0, 1].map(|i| Interval::point(ranges[i].midpoint()).widened(per_point * size[i] / 2.0))
}

/// What a gesture on a plot with equal axes asks of its two cameras.
///
/// The gesture's `parts` are positions on the `shown` ranges, one of which is wider than its camera's `own`.
/// Both cameras zoom by one factor, or the wider one would undo the other's zoom.
pub fn parts_at_equal_scales(
    parts: [Option<Interval>; 2],
    shown: &[Interval],
    own: &[Interval],
) -> [Option<Interval>; 2] {
    let radius = parts.iter().flatten().map(|part| part.radius()).reduce(f64::max);
    [0, 1].map(|i| {
        let shift = parts[i].map_or(0.0, |part| (part.midpoint() - 0.5) * shown[i].width() / own[i].width());
        Some(Interval::point(0.5 + shift).widened(radius?))
    })
}

/// The camera along one axis.
///
/// It stays centred on its subject, so that a moving set stands still while the grid slides by,
/// and it rescales only when the subject no longer fits well. Pan and zoom come on top of that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisCamera {
    center: f64,
    span: f64,
    wanted_span: f64,
    /// In spans.
    shift: f64,
    zoom: f64,
}

impl AxisCamera {
    pub fn fitting(subject: Interval) -> Self {
        let span = drawable(subject).width() / FILL;
        Self { center: subject.midpoint(), span, wanted_span: span, shift: 0.0, zoom: 1.0 }
    }

    pub fn aim(&mut self, subject: Interval) {
        let width = drawable(subject).width();
        self.center = subject.midpoint();
        if !TOLERATED_FILL.contains(&(width / self.wanted_span)) {
            self.wanted_span = width / FILL;
        }
    }

    /// The share of the view that `subject` would fill, before any zoom.
    pub fn fill(&self, subject: Interval) -> f64 {
        drawable(subject).width() / self.wanted_span
    }

    /// Moves on by `seconds`. Returns whether it is still rescaling.
    pub fn advance(&mut self, seconds: f64) -> bool {
        const TIME_CONSTANT: f64 = 0.08;
        let remaining = (self.span / self.wanted_span).ln() * (-seconds / TIME_CONSTANT).exp();
        let is_moving = remaining.abs() > 0.004;
        self.span = self.wanted_span * if is_moving { remaining.exp() } else { 1.0 };
        is_moving
    }

    pub fn range(&self) -> Interval {
        let middle = self.center + self.shift * self.span;
        Interval::point(middle).widened((self.span / self.zoom / 2.0).max(RESOLUTION * middle.abs()))
    }

    /// Pans and zooms to what lies between two positions of the view, whose ends are 0 and 1.
    pub fn reframe(&mut self, part: Interval) {
        const MOST_ZOOM: f64 = 1e12;
        self.shift += (part.midpoint() - 0.5) / self.zoom;
        self.zoom = (self.zoom / part.width()).clamp(MOST_ZOOM.recip(), MOST_ZOOM);
    }
}

/// The viewpoint of the 3D view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    pub yaw: f64,
    pub pitch: f64,
    pub zoom: f64,
    /// In points.
    pub shift: [f64; 2],
}

impl Default for Orbit {
    fn default() -> Self {
        Self { yaw: -0.62, pitch: 0.42, zoom: 1.0, shift: [0.0; 2] }
    }
}

impl Orbit {
    /// Turns with a drag, in points.
    pub fn turn(&mut self, [across, down]: [f64; 2]) {
        const RADIANS_PER_POINT: f64 = 0.008;
        self.yaw -= across * RADIANS_PER_POINT;
        self.pitch = (self.pitch + down * RADIANS_PER_POINT).clamp(-1.5, 1.5);
    }
}
