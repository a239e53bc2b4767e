//! Affine forms `center + Σ coefficient · column ± slack`, with every rounding error in the slack.

use crate::interval::Interval;

const LANES: usize = 4;
type Block = [f64; LANES];

/// A coefficient or a centre comes from at most four roundings of half this much each, and the
/// slack's own sum from a few more.
const ROUNDING: f64 = 3.0 * f64::EPSILON;

/// All of a form but its coefficients.
#[derive(Clone, Copy, Default)]
pub struct Form {
    /// Where the coefficients are.
    pub row: usize,
    pub center: f64,
    /// A bound on `|Σ coefficient · column|`.
    pub spread: f64,
    pub slack: f64,
}

impl Form {
    pub const UNBOUNDED: Self = Self { row: 0, center: 0.0, spread: 0.0, slack: f64::INFINITY };

    pub fn constant(range: Interval) -> Self {
        let slack = if range.width() == 0.0 { 0.0 } else { range.radius() };
        Self { row: 0, center: range.midpoint(), spread: 0.0, slack }
    }

    /// The range, with this bound in the place of the spread.
    #[inline(always)]
    pub fn range_with(&self, spread: f64) -> Interval {
        let reach = (spread + self.slack) * (1.0 + ROUNDING) + f64::EPSILON * self.center.abs();
        let range = Interval::new(self.center - reach, self.center + reach);
        if range.is_finite() { range } else { Interval::ENTIRE }
    }

    #[inline(always)]
    pub fn range(&self) -> Interval {
        self.range_with(self.spread)
    }
}

/// `weight · (form − about)`.
#[derive(Clone, Copy)]
pub struct Term {
    pub weight: f64,
    pub form: Form,
    pub about: f64,
}

impl Term {
    #[inline(always)]
    pub fn new(weight: f64, form: Form) -> Self {
        Self { weight, form, about: 0.0 }
    }
}

/// The coefficients of many forms. The columns are the unknowns' offsets from their midpoints,
/// then the atoms, each of which lies in `[-1, 1]`.
pub struct Forms {
    blocks: Vec<Block>,
    stride: usize,
    /// How far each column reaches.
    radii: Vec<Block>,
    columns: usize,
    capacity: usize,
    /// Covers the rounding of a spread's sum.
    inflation: f64,
    /// Covers coefficients that underflow.
    underflow: f64,
}

impl Forms {
    pub fn new(rows: usize, unknowns: &[Interval], atoms: usize) -> Self {
        let capacity = unknowns.len() + atoms;
        let stride = capacity.div_ceil(LANES);
        let mut radii = vec![[1.0; LANES]; stride];
        for (radius, side) in radii.as_flattened_mut().iter_mut().zip(unknowns) {
            // An unbounded unknown has no range, so no form uses its column.
            *radius = if side.is_finite() { side.radius() } else { 0.0 };
        }
        Self {
            blocks: vec![[0.0; LANES]; rows * stride],
            stride,
            columns: unknowns.len(),
            capacity,
            inflation: 1.0 + (stride + LANES) as f64 * f64::EPSILON,
            underflow: f64::MIN_POSITIVE * radii.as_flattened().iter().sum::<f64>(),
            radii,
        }
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn radii(&self) -> &[f64] {
        &self.radii.as_flattened()[..self.columns]
    }

    pub fn coefficients(&self, form: &Form) -> &[f64] {
        &self.blocks[form.row * self.stride..].as_flattened()[..self.columns]
    }

    pub fn unknown(&mut self, row: usize, column: usize, center: f64) -> Form {
        let coefficients = self.blocks[row * self.stride..][..self.stride].as_flattened_mut();
        coefficients.fill(0.0);
        coefficients[column] = 1.0;
        Form { row, center, spread: self.radii()[column], slack: 0.0 }
    }

    /// Writes `first + second + offset ± error` into `row`.
    #[inline(always)]
    pub fn combine(&mut self, row: usize, [first, second]: [Term; 2], offset: f64, error: f64) -> Form {
        let [target, left, right] = [row, first.form.row, second.form.row].map(|row| row * self.stride);
        let mut sums = [0.0; LANES];
        for (i, radii) in self.radii[..self.columns.div_ceil(LANES)].iter().enumerate() {
            let (x, y) = (self.blocks[left + i], self.blocks[right + i]);
            let z: Block = std::array::from_fn(|l| first.weight * x[l] + second.weight * y[l]);
            sums = std::array::from_fn(|l| sums[l] + z[l].abs() * radii[l]);
            self.blocks[target + i] = z;
        }
        let (mut center, mut slack, mut size) = (0.0, error, error + offset.abs());
        for Term { weight, form, about } in [first, second] {
            center += weight * (form.center - about);
            slack += weight.abs() * form.slack;
            size += weight.abs() * ((form.center - about).abs() + form.spread + form.slack);
        }
        Form {
            row,
            center: center + offset,
            spread: ((sums[0] + sums[2]) + (sums[1] + sums[3])) * self.inflation,
            slack: slack + ROUNDING * size + self.underflow,
        }
    }

    pub fn has_room(&self) -> bool {
        self.columns < self.capacity
    }

    /// Adds a new atom of the given size to a form. There must be room.
    #[inline(always)]
    pub fn add_atom(&mut self, form: &mut Form, size: f64) {
        self.blocks[form.row * self.stride..].as_flattened_mut()[self.columns] = size;
        self.columns += 1;
        form.spread = (form.spread + size) * self.inflation;
    }
}
