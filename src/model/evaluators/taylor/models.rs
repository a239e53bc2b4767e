//! The storage of Taylor models, and the one operation that all their arithmetic comes down to.

use std::array::from_fn;
use std::ops::Range;

use crate::interval::Interval;
use crate::model::operations::Plane;

const LANES: usize = 4;
type Block = [f64; LANES];

/// A coefficient or a centre comes from at most six roundings of half a unit each, and the remainder's
/// own sum from a dozen more.
const ROUNDING: f64 = 10.0 * f64::EPSILON;
/// Covers coefficients that underflow.
const UNDERFLOW: f64 = 1e-290;

/// The columns of a model: the coordinates `ξ`, the errors `η`, the monomials and the attribution. Each
/// group is padded to whole vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Basis {
    pub coordinates: usize,
    pub errors: usize,
    /// None, for models of degree 1.
    pub monomials: usize,
    /// The blocks at which the errors, the monomials and the attribution start, and at which a row ends.
    starts: [usize; 4],
}

impl Basis {
    pub fn new(coordinates: usize, errors: usize, is_quadratic: bool) -> Self {
        let monomials = if is_quadratic { coordinates * (coordinates + 1) / 2 } else { 0 };
        let mut end = 0;
        let starts = [coordinates, errors, monomials, coordinates].map(|count| {
            end += count.div_ceil(LANES);
            end
        });
        Self { coordinates, errors, monomials, starts }
    }
}

/// All of a model but its coefficients.
#[derive(Clone, Copy, Debug, Default)]
pub struct Head {
    pub center: f64,
    /// `Σ|a|`.
    pub linear: f64,
    /// `Σ|b| + Σ|q|`.
    pub higher: f64,
    /// `e`. It is infinite for a quantity that has no model.
    pub remainder: f64,
    pub range: Interval,
}

impl Head {
    /// A bound on the distance from the centre.
    #[inline(always)]
    pub fn spread(&self) -> f64 {
        self.linear + self.higher + self.remainder
    }

    /// About the range of the model alone, without what else is known of the quantity.
    pub fn reach(&self) -> Interval {
        Interval::point(self.center).widened(self.spread())
    }
}

/// `constant + slopes·(x − c_x, y − c_y) + product·(x − c_x)(y − c_y) ± error`, about the centres of the
/// models of `x` and `y`.
#[derive(Clone, Copy, Default)]
pub struct Bilinear {
    pub constant: f64,
    pub slopes: [f64; 2],
    pub product: f64,
    pub error: f64,
}

/// Models in one basis, each known by its row. A new row is zero.
#[derive(Clone, Debug)]
pub struct TaylorModels {
    basis: Basis,
    blocks: Vec<Block>,
    heads: Vec<Head>,
    /// Covers the rounding of a sum over the columns.
    inflation: f64,
}

impl TaylorModels {
    pub fn new(basis: Basis, rows: usize) -> Self {
        // The monomials of a product are assembled in one more row.
        let (blocks, heads) = (vec![[0.0; LANES]; (rows + 1) * basis.starts[3]], vec![Head::default(); rows]);
        Self { basis, blocks, heads, inflation: 1.0 + (basis.starts[2] + LANES) as f64 * f64::EPSILON }
    }

    /// A copy with further rows, which are zero.
    pub fn with_more_rows(&self, more: usize) -> Self {
        let mut copy = Self::new(self.basis, self.rows() + more);
        (0..self.rows()).for_each(|row| copy.copy_from(row, self, row));
        copy
    }

    pub fn rows(&self) -> usize {
        self.heads.len()
    }

    pub fn basis(&self) -> Basis {
        self.basis
    }

    #[inline(always)]
    pub fn head(&self, row: usize) -> &Head {
        &self.heads[row]
    }

    #[inline(always)]
    pub fn range(&self, row: usize) -> Interval {
        self.heads[row].range
    }

    #[inline(always)]
    fn blocks_of(&self, row: usize) -> Range<usize> {
        row * self.basis.starts[3]..(row + 1) * self.basis.starts[3]
    }

    #[inline(always)]
    fn group(&self, row: usize, first_block: usize, count: usize) -> &[f64] {
        &self.blocks[row * self.basis.starts[3] + first_block..].as_flattened()[..count]
    }

    fn group_mut(&mut self, row: usize, first_block: usize, count: usize) -> &mut [f64] {
        &mut self.blocks[row * self.basis.starts[3] + first_block..].as_flattened_mut()[..count]
    }

    /// `a`.
    pub fn slopes(&self, row: usize) -> &[f64] {
        self.group(row, 0, self.basis.coordinates)
    }

    /// `b`.
    pub fn error_weights(&self, row: usize) -> &[f64] {
        self.group(row, self.basis.starts[0], self.basis.errors)
    }

    /// `q`.
    pub fn curvatures(&self, row: usize) -> &[f64] {
        self.group(row, self.basis.starts[1], self.basis.monomials)
    }

    /// How much of the remainder and the errors is due to the width of each coordinate. It is only advice.
    pub fn attribution(&self, row: usize) -> &[f64] {
        self.group(row, self.basis.starts[2], self.basis.coordinates)
    }

    pub fn attribution_mut(&mut self, row: usize) -> &mut [f64] {
        self.group_mut(row, self.basis.starts[2], self.basis.coordinates)
    }

    /// How far the quantity can be from its polynomial in `ξ`.
    pub fn slack(&self, row: usize) -> f64 {
        (self.error_weights(row).iter().map(|b| b.abs()).sum::<f64>() + self.heads[row].remainder)
            * self.inflation
    }

    /// A quantity of which only the range is known.
    #[inline(always)]
    pub fn set_constant(&mut self, row: usize, range: Interval) {
        let blocks = self.blocks_of(row);
        self.blocks[blocks].fill([0.0; LANES]);
        self.heads[row] = Self::flat_head(range);
    }

    #[inline(always)]
    fn flat_head(range: Interval) -> Head {
        let (center, remainder) = match range.width() {
            0.0 => (range.lower(), 0.0),
            width if width.is_finite() => (range.midpoint(), range.radius()),
            _ => (0.0, f64::INFINITY),
        };
        Head { center, linear: 0.0, higher: 0.0, remainder, range }
    }

    /// The same as [`set_constant`](Self::set_constant), for a row that has never had coefficients.
    #[inline(always)]
    pub fn set_known(&mut self, row: usize, range: Interval) {
        self.heads[row] = Self::flat_head(range);
    }

    /// The side of the box that is coordinate `i`.
    pub fn set_coordinate(&mut self, row: usize, i: usize, side: Interval) {
        self.set_constant(row, side);
        let radius = std::mem::take(&mut self.heads[row].remainder);
        (self.group_mut(row, 0, i + 1)[i], self.heads[row].linear) = (radius, radius);
    }

    /// Replaces the errors and the remainder of a model by `radius·ηₗ`, which the caller has shown to hold them.
    pub fn set_error(&mut self, row: usize, l: usize, radius: f64) {
        let weights = self.group_mut(row, self.basis.starts[0], self.basis.errors);
        weights.fill(0.0);
        weights[l] = radius;
        let curvature: f64 = self.curvatures(row).iter().map(|q| q.abs()).sum();
        let inflation = self.inflation + self.basis.monomials as f64 * f64::EPSILON;
        let head = &mut self.heads[row];
        (head.higher, head.remainder) = ((curvature + radius) * inflation, 0.0);
        head.range =
            head.range.narrowed(Interval::point(head.center).widened(head.spread() * (1.0 + ROUNDING)));
    }

    /// Makes the errors of a model part of its remainder.
    pub fn absorb_errors(&mut self, row: usize) {
        self.heads[row].remainder = self.slack(row);
        self.group_mut(row, self.basis.starts[0], self.basis.errors).fill(0.0);
    }

    #[inline(always)]
    pub fn copy_from(&mut self, row: usize, source: &Self, from: usize) {
        let (target, origin) = (self.blocks_of(row), source.blocks_of(from));
        self.blocks[target]
            .iter_mut()
            .zip(&source.blocks[origin])
            .for_each(|(target, origin)| *target = *origin);
        self.heads[row] = source.heads[from];
    }

    #[inline(always)]
    pub fn copy(&mut self, row: usize, from: usize) {
        let (target, origin) = (self.blocks_of(row).start, self.blocks_of(from).start);
        (0..self.basis.starts[3]).for_each(|i| self.blocks[target + i] = self.blocks[origin + i]);
        self.heads[row] = self.heads[from];
    }

    /// Records a range that is known besides. A model whose remainder alone is wider gives way to it.
    #[inline(always)]
    pub fn confine(&mut self, row: usize, range: Interval) {
        let head = &mut self.heads[row];
        head.range = range.narrowed(head.range);
        // A rounding error is no reason to forget the slopes.
        let is_informative = 2.0 * head.remainder <= head.range.width() + 1e-13 * head.center.abs();
        if !(is_informative && head.spread().is_finite()) {
            self.flatten(row);
        }
    }

    /// Replaces the range of a model that is about to get further errors.
    pub fn set_range(&mut self, row: usize, range: Interval) {
        self.heads[row].range = range;
    }

    /// Keeps only the range of a model, which is then all remainder.
    #[cold]
    pub fn flatten(&mut self, row: usize) {
        let (coordinates, range) = (self.basis.coordinates, self.range(row));
        let size = |i: usize| self.slopes(row)[i].abs() + self.attribution(row)[i];
        let scale = range.width() / 2.0 / (0..coordinates).map(size).sum::<f64>();
        for i in 0..coordinates {
            let share = scale * (self.slopes(row)[i].abs() + self.attribution(row)[i]);
            self.attribution_mut(row)[i] = if share.is_finite() { share } else { 0.0 };
        }
        self.group_mut(row, 0, LANES * self.basis.starts[2]).fill(0.0);
        self.heads[row] = Self::flat_head(range);
    }

    /// Adds a quantity that lies in `offset`.
    pub fn shift(&mut self, row: usize, offset: Interval) {
        let head = &mut self.heads[row];
        let center = (Interval::point(head.center) + offset).widened(head.remainder);
        let flat = Self::flat_head(center);
        (head.center, head.remainder, head.range) = (flat.center, flat.remainder, head.range + offset);
    }

    /// `a·x + b·y`.
    #[inline(always)]
    pub fn weighted_sum(&mut self, row: usize, [(a, x), (b, y)]: [(f64, usize); 2]) {
        let terms = [a * self.heads[x].center, b * self.heads[y].center];
        let rounding = ROUNDING * (terms[0].abs() + terms[1].abs());
        self.affine(row, [x, y], [a, b], terms[0] + terms[1], rounding, [0.0; 2]);
    }

    /// `a·x ± doubt`.
    #[inline(always)]
    pub(super) fn scale_with_doubt(&mut self, row: usize, x: usize, a: f64, doubt: f64) {
        let center = a * self.heads[x].center;
        self.affine(row, [x, x], [a, 0.0], center, doubt + ROUNDING * (doubt + center.abs()), [0.0; 2]);
    }

    /// The value of a plane over two operands, which was made for the given ranges.
    #[inline(always)]
    pub fn on_plane(&mut self, row: usize, plane: Plane, operands: [(usize, Interval); 2]) {
        let rise = |i: usize| match plane.slopes[i] {
            0.0 => 0.0,
            slope => slope * (self.heads[operands[i].0].center - operands[i].1.midpoint()),
        };
        let (first, second) = (rise(0), rise(1));
        let (middle, radius) = (plane.offset.midpoint(), plane.offset.radius());
        let error = radius + ROUNDING * (middle.abs() + first.abs() + second.abs());
        let rows = operands.map(|(row, _)| row);
        self.affine(row, rows, plane.slopes, middle + first + second, error, [radius / 2.0; 2]);
    }

    /// `constant + slopes·(x − c_x, y − c_y) ± error`. `blame` is the part of the error that is due to
    /// the width of each operand.
    #[inline(always)]
    fn affine(
        &mut self,
        row: usize,
        [x, y]: [usize; 2],
        slopes: [f64; 2],
        constant: f64,
        error: f64,
        blame: [f64; 2],
    ) {
        let ([left, right, target], starts) =
            ([x, y, row].map(|row| self.blocks_of(row).start), self.basis.starts);
        let heads = [self.heads[x], self.heads[y]];
        self.attribute(row, [x, y], slopes, blame);
        let mut sums = [[0.0; LANES]; 2];
        for (group, blocks) in [0..starts[0], starts[0]..starts[2]].into_iter().enumerate() {
            for i in blocks {
                let (first, second) = (self.blocks[left + i], self.blocks[right + i]);
                let block: Block = from_fn(|l| slopes[0] * first[l] + slopes[1] * second[l]);
                sums[group] = from_fn(|l| sums[group][l] + block[l].abs());
                self.blocks[target + i] = block;
            }
        }
        let carried = |i: usize| match slopes[i] {
            0.0 => 0.0,
            slope => slope.abs() * (heads[i].remainder + ROUNDING * heads[i].spread()),
        };
        self.conclude(row, constant, sums, error + carried(0) + carried(1));
    }

    /// The attribution of a result: that of its operands, and a new error shared out among the
    /// coordinates as the widths of the operands are.
    #[inline(always)]
    fn attribute(&mut self, row: usize, [x, y]: [usize; 2], slopes: [f64; 2], blame: [f64; 2]) {
        let ([left, right, target], starts) =
            ([x, y, row].map(|row| self.blocks_of(row).start), self.basis.starts);
        let share = |blame: f64, row: usize| {
            if blame > 0.0 { blame / (self.heads[row].spread() + UNDERFLOW) } else { 0.0 }
        };
        let (p, q) = (share(blame[0], x), share(blame[1], y));
        let (a, b) = (slopes[0].abs() + p, slopes[1].abs() + q);
        for i in 0..starts[0] {
            let [x_slopes, y_slopes, x_errors, y_errors] =
                [left, right, left + starts[2], right + starts[2]].map(|start| self.blocks[start + i]);
            self.blocks[target + starts[2] + i] = from_fn(|l| {
                a * x_errors[l] + b * y_errors[l] + p * x_slopes[l].abs() + q * y_slopes[l].abs()
            });
        }
    }

    #[inline(always)]
    fn conclude(&mut self, row: usize, center: f64, sums: [Block; 2], remainder: f64) {
        let [linear, higher] = sums.map(|sum| ((sum[0] + sum[2]) + (sum[1] + sum[3])) * self.inflation);
        let remainder = remainder * (1.0 + ROUNDING) + UNDERFLOW;
        let reach = (linear + higher + remainder) * (1.0 + ROUNDING) + f64::EPSILON * center.abs();
        let range =
            if reach.is_finite() { Interval::new(center - reach, center + reach) } else { Interval::ENTIRE };
        self.heads[row] = Head { center, linear, higher, remainder, range };
    }

    /// What a product of the deviations of two models leaves beyond degree 2. With `L` the linear part of
    /// a deviation and `H` the rest, that is `LₓHᵧ + HₓLᵧ + HₓHᵧ`, and `LₓLᵧ` too in a basis of degree 1.
    /// The result has the parts that are due to each operand.
    #[inline(always)]
    pub fn truncation(&self, x: usize, y: usize) -> [f64; 2] {
        let ([lx, ly], [hx, hy]) = (
            [x, y].map(|row| self.heads[row].linear),
            [x, y].map(|row| self.heads[row].higher + self.heads[row].remainder),
        );
        let alike = (hx * hy + if self.basis.monomials == 0 { lx * ly } else { 0.0 }) / 2.0;
        // A term of third order is twice as sensitive to the operand that it has twice.
        [alike + (lx * hy + 2.0 * hx * ly) / 3.0, alike + (2.0 * lx * hy + hx * ly) / 3.0]
    }

    #[inline(always)]
    pub fn bilinear(&mut self, row: usize, [x, y]: [usize; 2], form: Bilinear) {
        let Bilinear { constant, slopes, product, error } = form;
        let [by_x, by_y] = self.truncation(x, y).map(|part| product.abs() * part);
        let quadratic = product.abs() * self.heads[x].linear * self.heads[y].linear;
        let rounding = (ROUNDING + self.inflation - 1.0) * (quadratic + constant.abs());
        let (blame, remainder) = ([by_x + error / 2.0, by_y + error / 2.0], error + by_x + by_y + rounding);
        if self.basis.monomials == 0 || quadratic == 0.0 {
            return self.affine(row, [x, y], slopes, constant, remainder, blame);
        }
        // `(aᵀξ)(bᵀξ) = Σᵢ>ⱼ (aᵢbⱼ + aⱼbᵢ)·mᵢⱼ + Σᵢ aᵢbᵢ·(mᵢᵢ + 1)/2`.
        let (starts, count) = (self.basis.starts, self.basis.coordinates);
        let [left, right, target] = [x, y, row].map(|row| self.blocks_of(row).start);
        let (models, spare) = self.blocks.split_at_mut(self.heads.len() * starts[3]);
        let [a, b] = [left, right].map(|start| &models[start..].as_flattened()[..count]);
        let (mut products, mut mean) = (spare.as_flattened_mut().iter_mut(), 0.0);
        for i in 0..count {
            let (ai, bi) = (product * a[i], product * b[i]);
            (0..i).zip(&mut products).for_each(|(j, entry)| *entry = ai * b[j] + bi * a[j]);
            let square = 0.5 * ai * b[i];
            products.next().into_iter().for_each(|entry| *entry = square);
            mean += square;
        }
        let (spare, heads) = (self.heads.len() * starts[3], [self.heads[x], self.heads[y]]);
        self.attribute(row, [x, y], slopes, blame);
        let mut sums = [[0.0; LANES]; 2];
        for (group, blocks) in
            [0..starts[0], starts[0]..starts[1], starts[1]..starts[2]].into_iter().enumerate()
        {
            for i in blocks {
                let (first, second) = (self.blocks[left + i], self.blocks[right + i]);
                let added = if group == 2 { self.blocks[spare + i - starts[1]] } else { [0.0; LANES] };
                let block: Block = from_fn(|l| slopes[0] * first[l] + slopes[1] * second[l] + added[l]);
                sums[group.min(1)] = from_fn(|l| sums[group.min(1)][l] + block[l].abs());
                self.blocks[target + i] = block;
            }
        }
        let carried = |i: usize| slopes[i].abs() * (heads[i].remainder + ROUNDING * heads[i].spread());
        self.conclude(row, constant + mean, sums, remainder + carried(0) + carried(1));
    }
}
