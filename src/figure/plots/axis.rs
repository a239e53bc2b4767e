//! Scales and ticks.

use crate::interval::Interval;
use crate::text::significant;

/// A range narrower than this share of its size has no distinct numbers to show.
pub const RESOLUTION: f64 = 4e-14;
/// Below this size, and above its reciprocal, the arithmetic of an axis could overflow.
const TINY: f64 = 1e-250;

/// Maps values to positions from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub range: Interval,
    pub is_logarithmic: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ticks {
    /// Each tick's value and label.
    pub marks: Vec<(f64, String)>,
    /// What the labels leave out, on a narrow range far from zero.
    pub offset: Option<f64>,
}

impl Ticks {
    /// The axis's title, such as `x − 1` if the labels are offsets from 1.
    pub fn title(&self, name: &str) -> String {
        match self.offset {
            Some(offset) => {
                format!("{name} {} {}", if offset < 0.0 { '+' } else { '−' }, significant(offset.abs(), 15))
            }
            None => name.to_owned(),
        }
    }
}

/// `range`, or a window around it if it is a single number to working precision.
pub fn drawable(range: Interval) -> Interval {
    if range.width() > RESOLUTION * range.magnitude() && range.width() > TINY {
        return range;
    }
    range.widened(if range.magnitude() > TINY { 0.05 * range.magnitude() } else { 1.0 })
}

fn label(value: f64, step: f64) -> String {
    let digits = ((value.abs() / step).log10().floor() + 1.0).clamp(1.0, 15.0) as usize;
    typeset(value, digits)
}

/// A number with a true minus sign, for a figure rather than for copying.
pub fn typeset(value: f64, digits: usize) -> String {
    significant(value, digits).replace('-', "−")
}

impl Axis {
    pub fn linear(range: Interval) -> Self {
        Self { range: drawable(range), is_logarithmic: false }
    }

    /// An axis a little wider than `range`, which must be positive for a logarithmic one.
    pub fn around(range: Interval, is_logarithmic: bool) -> Self {
        if !is_logarithmic {
            let range = drawable(range);
            return Self::linear(range.widened(0.06 * range.width()));
        }
        let margin = (0.05 * (range.upper().ln() - range.lower().ln())).exp().max(1.1);
        Self { range: Interval::new(range.lower() / margin, range.upper() * margin), is_logarithmic }
    }

    pub fn position(&self, value: f64) -> f64 {
        let (lower, upper) = (self.range.lower(), self.range.upper());
        if self.is_logarithmic {
            (value.max(1e-300).ln() - lower.ln()) / (upper.ln() - lower.ln())
        } else {
            (value - lower) / (upper - lower)
        }
    }

    pub fn value(&self, position: f64) -> f64 {
        let (lower, upper) = (self.range.lower(), self.range.upper());
        if self.is_logarithmic {
            (lower.ln() + position * (upper.ln() - lower.ln())).exp()
        } else {
            lower + position * (upper - lower)
        }
    }

    /// The axis between two positions, which may lie beyond its ends. It stays as it is where
    /// floating point could not show the result.
    pub fn part(&self, positions: Interval) -> Self {
        let range = Interval::new(self.value(positions.lower()), self.value(positions.upper()));
        let is_drawable = range.magnitude() < 1.0 / TINY && drawable(range) == range;
        if is_drawable && (range.lower() > TINY || !self.is_logarithmic) {
            Self { range, ..*self }
        } else {
            *self
        }
    }

    /// At most about `most` round ticks, no closer than `least_step`.
    pub fn ticks(&self, most: f64, least_step: f64) -> Ticks {
        let most = most.clamp(2.0, 40.0);
        if self.is_logarithmic && self.range.upper() > 5.0 * self.range.lower() {
            let marks = self.logarithmic_marks(most);
            if marks.len() > 2 || self.range.upper() > 10.0 * self.range.lower() {
                return Ticks { marks, offset: None };
            }
        }
        let rough = (self.range.width() / most).max(least_step);
        let decade = 10_f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * decade);
        let count =
            |step: f64| (self.range.upper() / step).floor() - (self.range.lower() / step).ceil() + 1.0;
        let wide = steps.iter().position(|step| *step >= rough).unwrap_or(3);
        // One lone tick gives no scale, and two give a poor one.
        let is_finer_better = |finer: f64| {
            finer >= least_step
                && (count(steps[wide]) < 2.0 || (count(steps[wide]) < 3.0 && count(finer) <= 2.0 * most))
        };
        let step = steps[wide - usize::from(wide > 0 && is_finer_better(steps[wide - 1]))];

        let coarse = 100.0 * decade;
        let offset =
            (self.range.magnitude() > 1e6 * step).then(|| (self.range.midpoint() / coarse).round() * coarse);
        let base = offset.unwrap_or(0.0);
        let (first, last) =
            (((self.range.lower() - base) / step).ceil(), ((self.range.upper() - base) / step).floor());
        let mark = |i: i32| (first + f64::from(i)) * step;
        Ticks {
            marks: (0..=((last - first) as i32).min(100))
                .map(|i| (base + mark(i), label(mark(i), decade)))
                .collect(),
            offset,
        }
    }

    fn logarithmic_marks(&self, most: f64) -> Vec<(f64, String)> {
        let (first, last) = (self.range.lower().log10(), self.range.upper().log10());
        let factors: &[f64] = match most / (last - first) {
            room if room >= 3.0 || last - first < 1.0 => &[1.0, 2.0, 5.0],
            room if room >= 2.0 || last - first < 2.0 => &[1.0, 3.0],
            _ => &[1.0],
        };
        let stride = if factors.len() > 1 { 1 } else { ((last - first) / most.max(2.5)).ceil() as i32 };
        let decades = (first.floor() as i32..=last.ceil() as i32).filter(|decade| decade % stride == 0);
        let values =
            decades.flat_map(|decade| factors.iter().map(move |factor| factor * 10_f64.powi(decade)));
        values
            .filter(|value| self.range.contains(*value))
            .map(|value| (value, label(value, value / 2.0)))
            .collect()
    }
}
