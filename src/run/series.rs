//! A column of numbers. It keeps its sum and the range of each block, so that a mean or a range needs
//! no pass over all of it.

use std::ops::Range;

use crate::interval::Interval;

const BLOCK: usize = 64;

/// One value for each frame. NaN is a gap.
#[derive(Clone, Debug, Default)]
pub struct Series {
    values: Vec<f64>,
    /// The least and the greatest value of each block.
    blocks: Vec<[f64; 2]>,
    sum: f64,
    count: usize,
}

fn merge(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

impl Series {
    pub fn push(&mut self, value: f64) {
        match self.blocks.get_mut(self.values.len() / BLOCK) {
            Some(block) => *block = merge(*block, [value; 2]),
            None => self.blocks.push([value; 2]),
        }
        self.values.push(value);
        if !value.is_nan() {
            self.sum += value;
            self.count += 1;
        }
    }

    /// Adds one frame to the lower and the upper bounds of each variable.
    pub fn push_bounds(columns: &mut Vec<[Self; 2]>, bounds: &[Interval]) {
        columns.resize_with(bounds.len(), Default::default);
        for ([lower, upper], side) in columns.iter_mut().zip(bounds) {
            lower.push(side.lower());
            upper.push(side.upper());
        }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn get(&self, k: usize) -> Option<f64> {
        self.values.get(k).copied().filter(|value| !value.is_nan())
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }

    /// The range of the values in some frames, if they have any.
    pub fn extent(&self, frames: Range<usize>) -> Option<Interval> {
        let end = frames.end.min(self.values.len());
        let (mut k, mut extent) = (frames.start, [f64::NAN; 2]);
        while k < end {
            let is_whole_block = k.is_multiple_of(BLOCK) && k + BLOCK <= end;
            extent = merge(extent, if is_whole_block { self.blocks[k / BLOCK] } else { [self.values[k]; 2] });
            k += if is_whole_block { BLOCK } else { 1 };
        }
        (!extent[0].is_nan()).then(|| Interval::new(extent[0], extent[1]))
    }

    /// The first frame that has the greatest value, with that value.
    pub fn peak(&self) -> Option<(usize, f64)> {
        let greatest = self.blocks.iter().map(|block| block[1]).fold(f64::NAN, f64::max);
        let start = BLOCK * self.blocks.iter().position(|block| block[1] == greatest)?;
        Some((start + self.values[start..].iter().position(|value| *value == greatest)?, greatest))
    }

    /// The ratio to `baseline`, taken in each frame where both have a value, and then averaged.
    pub fn mean_ratio(&self, baseline: &Self) -> Option<f64> {
        let pairs = self.values.iter().zip(&baseline.values).filter(|(a, b)| !a.is_nan() && **b > 0.0);
        let (sum, count) = pairs.fold((0.0, 0), |(sum, count), (a, b)| (sum + a / b, count + 1));
        (count > 0).then(|| sum / f64::from(count))
    }
}

impl FromIterator<f64> for Series {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut series = Self::default();
        values.into_iter().for_each(|value| series.push(value));
        series
    }
}
