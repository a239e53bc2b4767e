//! Sums, products and functions of Taylor models. A result may replace an operand.

use super::models::{Bilinear, TaylorModels};
use crate::interval::Interval;
use crate::model::operations::{Plane, Reciprocal, Shape, Unary};

impl TaylorModels {
    /// `x + y`.
    #[inline(always)]
    pub fn add(&mut self, row: usize, x: usize, y: usize) {
        let range = self.range(x) + self.range(y);
        self.weighted_sum(row, [(1.0, x), (1.0, y)]);
        self.confine(row, range);
    }

    /// `factor·x`.
    #[inline(always)]
    pub fn scale(&mut self, row: usize, x: usize, factor: Interval) {
        let range = self.range(x) * factor;
        self.scale_within(row, x, factor, range);
    }

    #[inline(always)]
    pub(super) fn scale_within(&mut self, row: usize, x: usize, factor: Interval, range: Interval) {
        let doubt = if factor.width() > 0.0 { factor.width() * self.range(x).magnitude() } else { 0.0 };
        self.scale_with_doubt(row, x, factor.lower(), doubt);
        self.confine(row, range);
    }

    /// `x·y`.
    #[inline(always)]
    pub fn multiply(&mut self, row: usize, x: usize, y: usize) {
        self.multiply_within(row, x, y, self.range(x) * self.range(y));
    }

    /// `xy = c_x·c_y + c_y(x − c_x) + c_x(y − c_y) + (x − c_x)(y − c_y)`. Where the ranges are far
    /// narrower than the polynomials, the tangent plane in their middle leaves less.
    #[inline(always)]
    pub(super) fn multiply_within(&mut self, row: usize, x: usize, y: usize, range: Interval) {
        let (left, right) = (*self.head(x), *self.head(y));
        let [by_x, by_y] = self.truncation(x, y);
        let error = by_x + by_y + 0.5 * left.linear * right.linear * f64::from(self.basis().monomials > 0);
        if error <= 0.25 * left.range.width() * right.range.width() {
            let (constant, slopes) = (left.center * right.center, [right.center, left.center]);
            self.bilinear(row, [x, y], Bilinear { constant, slopes, product: 1.0, error: 0.0 });
        } else {
            self.on_plane(
                row,
                Plane::of_product(left.range, right.range),
                [(x, left.range), (y, right.range)],
            );
        }
        self.confine(row, range);
    }

    /// `x/y = z + (x − z·y)·(1/y)` for `z = c_x/c_y`. The bracket is small where `x` and `y` go together.
    /// Both spare rows are overwritten.
    #[inline(always)]
    pub(super) fn divide_within(
        &mut self,
        row: usize,
        [x, y]: [usize; 2],
        spare: [usize; 2],
        range: Interval,
    ) {
        let (divisor, z) = (self.range(y), self.head(x).center / self.head(y).center);
        let reciprocal = Interval::ONE.checked_div(divisor).unwrap_or(Interval::ENTIRE);
        self.apply_within(spare[0], &Reciprocal, (y, divisor), reciprocal);
        let [varying, common] =
            [self.slopes(x), self.slopes(y)].map(|slopes| slopes.iter().map(|slope| *slope != 0.0));
        if !varying.zip(common).any(|(x, y)| x && y) || !range.contains(z) {
            return self.multiply_within(row, x, spare[0], range);
        }
        let bracket = self.range(x) - Interval::point(z) * divisor;
        self.weighted_sum(spare[1], [(1.0, x), (-z, y)]);
        self.confine(spare[1], bracket.narrowed((range - Interval::point(z)) * divisor));
        self.multiply(row, spare[1], spare[0]);
        self.shift(row, Interval::point(z));
        self.confine(row, range);
    }

    /// `eˣ`.
    #[inline(always)]
    pub fn exp(&mut self, row: usize, x: usize) {
        self.apply_within(row, &Unary::Exp.curve(&[]), (x, self.range(x)), self.range(x).exp());
    }

    /// A function of `x` over the part `domain` of its range: a parabola where that leaves less than the
    /// secant, and else the secant.
    #[inline(always)]
    pub(super) fn apply_within(
        &mut self,
        row: usize,
        shape: &impl Shape,
        (x, domain): (usize, Interval),
        range: Interval,
    ) {
        /// A parabola whose error is under this share of the range is taken without trying the secant.
        const CLOSE: f64 = 0.02;
        let head = *self.head(x);
        let parabola = parabola(shape, domain, head.center).filter(|_| head.spread().is_finite());
        let [by_x, by_y] = self.truncation(x, x);
        let loss = |parabola: &Bilinear| parabola.error + parabola.product.abs() * (by_x + by_y);
        let secant = match &parabola {
            Some(parabola) if loss(parabola) <= CLOSE * range.width() => None,
            _ => shape.secant(domain).filter(Plane::is_finite).or(Some(Plane::flat(range))),
        };
        match (parabola, secant) {
            (Some(parabola), Some(secant)) if 2.0 * loss(&parabola) < secant.offset.width() => {
                self.bilinear(row, [x, x], parabola)
            }
            (_, Some(secant)) => self.on_plane(row, secant, [(x, domain); 2]),
            (parabola, None) => self.bilinear(row, [x, x], parabola.unwrap_or_default()),
        }
        self.confine(row, range);
    }
}

/// The parabola through the graph at the three Chebyshev nodes of `domain = m ± r`, about `center`.
/// It is off by at most `max|φ‴|·r³/24`.
#[inline(always)]
fn parabola(shape: &impl Shape, domain: Interval, center: f64) -> Option<Bilinear> {
    const HALF_ROOT_THREE: f64 = 0.866_025_403_784_438_6;
    /// On a narrower domain, rounding moves the nodes by more than the margin below allows for.
    const NARROWEST: f64 = 1e-11;
    const MISPLACED_NODES: f64 = 1.001;
    let (m, r) = (domain.midpoint(), domain.radius());
    let third = shape.third_derivative(domain).filter(|_| r > NARROWEST * m.abs())?;
    let (left, right) = (m - HALF_ROOT_THREE * r, m + HALF_ROOT_THREE * r);
    let [before, middle, after] = [shape.at(left)?, shape.at(m)?, shape.at(right)?];
    let (f0, f1, f2) = (before.midpoint(), middle.midpoint(), after.midpoint());
    let (rise, fall) = ((f1 - f0) / (m - left), (f2 - f1) / (right - m));
    let product = (fall - rise) / (right - left);
    let (slope, offset) = (rise + product * (m - left), center - m);
    // The interpolation magnifies an error in its values by at most 5/3, and its own rounding likewise.
    let values = 2.0 * (before.width() + middle.width() + after.width());
    let reach = r + offset.abs();
    let size = f0.abs() + f1.abs() + f2.abs() + (rise.abs() + fall.abs() + product.abs() * reach) * reach;
    let error = MISPLACED_NODES * third * r * r * r / 24.0 + values + 16.0 * f64::EPSILON * size;
    let (constant, slopes) =
        (f1 + (slope + product * offset) * offset, [slope + 2.0 * product * offset, 0.0]);
    (error + constant + slopes[0]).is_finite().then_some(Bilinear { constant, slopes, product, error })
}
