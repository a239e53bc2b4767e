//! Constrained zonotopes: exact operations, order reduction, and projections for drawing.
//!
//! A set `Z = {c + Gξ : |ξ|∞ ≤ 1, Aξ = b}` is written `(G, c, A, b)`. The entries of `ξ` are its
//! weights, and `{ξ : |ξ|∞ ≤ 1, Aξ = b}` is its constrained box. Three operations are exact:
//!
//! ```text
//! MZ                = (MG,       Mc,      A,                           b)
//! Z ⊕ W             = ([G  G_w], c + c_w, [A 0; 0 A_w],                [b; b_w])
//! {z ∈ Z : Rz ∈ Y}  = ([G  0],   c,       [A 0; 0 A_y; RG −G_y],       [b; b_y; c_y − Rc])
//! ```

mod body;
mod coefficients;
mod ellipsoid;
mod faces;
mod polytope;
pub(crate) mod projection;
mod queries;
pub(crate) mod reduction;
mod serialization;
mod strip;
#[cfg(test)]
mod tests;

use crate::interval::Interval;
use crate::matrix::kernels::{norms, zeros};
use crate::matrix::{Matrix, SizeError};
use coefficients::Coefficients;

pub(crate) use body::{Body, Norm};
pub use ellipsoid::Ellipsoid;
pub(crate) use polytope::PolytopeError;

/// The set `{c + Gξ : |ξ|∞ ≤ 1, Aξ = b}` of Scott, Raimondo, Marseglia and Braatz (2016).
///
/// With no constraints it is a zonotope. Every bounded convex polytope has this form. With serde
/// it has the fields `center`, `generators`, `a` and `b`, and a matrix is a list of rows.
///
/// ```
/// use zonoscope::{ConstrainedZonotope, Interval, Matrix};
///
/// // The part of a square where x + y lies between 1 and 3.
/// let square = ConstrainedZonotope::from_box(&[Interval::new(-1.0, 1.0); 2]);
/// let band = ConstrainedZonotope::from_box(&[Interval::new(1.0, 3.0)]);
/// let corner = square.intersection(&Matrix::from_rows(&[[1.0, 1.0]])?, &band)?;
///
/// assert!(corner.interval_hull()[0].lower().abs() < 1e-12);
/// assert!(corner.contains(&[0.75, 0.75])? && !corner.contains(&[0.25, 0.25])?);
/// # Ok::<(), zonoscope::SizeError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ConstrainedZonotope {
    center: Vec<f64>,
    generators: Matrix,
    a: Coefficients,
    b: Vec<f64>,
}

impl ConstrainedZonotope {
    /// The set with centre `c`, one generator in each column of `G`, and the constraints `Aξ = b`.
    pub fn new(center: Vec<f64>, generators: Matrix, a: Matrix, b: Vec<f64>) -> Result<Self, SizeError> {
        let zonotope = Self::zonotope(center, generators)?;
        SizeError::check("constrained zonotope", "entries in b", a.height(), b.len())?;
        if b.is_empty() {
            return Ok(zonotope);
        }
        SizeError::check("constrained zonotope", "columns in A", zonotope.generator_count(), a.width())?;
        Ok(Self { a: a.into(), b, ..zonotope })
    }

    /// The zonotope `{c + Gξ : |ξ|∞ ≤ 1}`.
    pub fn zonotope(center: Vec<f64>, generators: Matrix) -> Result<Self, SizeError> {
        SizeError::check("zonotope", "rows in G", center.len(), generators.height())?;
        Ok(Self::unconstrained(center, generators))
    }

    /// The box with the given sides.
    pub fn from_box(sides: &[Interval]) -> Self {
        let radii: Vec<f64> = sides.iter().map(|side| side.radius()).collect();
        Self::point(sides.iter().map(|side| side.midpoint()).collect()).widened(&radii)
    }

    pub(crate) fn point(center: Vec<f64>) -> Self {
        let generators = Matrix::zeros(center.len(), 0);
        Self::unconstrained(center, generators)
    }

    pub(crate) fn unconstrained(center: Vec<f64>, generators: Matrix) -> Self {
        Self { center, a: Matrix::zeros(0, generators.width()).into(), b: Vec::new(), generators }
    }

    /// The centre `c`. With constraints it may lie outside the set.
    pub fn center(&self) -> &[f64] {
        &self.center
    }

    /// The matrix `G`, with one row for each variable and one column for each generator.
    pub fn generators(&self) -> &Matrix {
        &self.generators
    }

    /// `A` and `b`.
    pub fn constraints(&self) -> (&Matrix, &[f64]) {
        (&self.a, &self.b)
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.center.len()
    }

    /// The number of columns of `G`.
    pub fn generator_count(&self) -> usize {
        self.generators.width()
    }

    /// The number of rows of `A`.
    pub fn constraint_count(&self) -> usize {
        self.b.len()
    }

    /// The numbers of generators and of constraints.
    pub(crate) fn order(&self) -> [usize; 2] {
        [self.generator_count(), self.constraint_count()]
    }

    /// The linear map `{Mz : z ∈ Z}`, which is `(MG, Mc, A, b)`.
    pub fn linear_map(&self, map: &Matrix) -> Result<Self, SizeError> {
        SizeError::check("linear map", "columns", self.dimension(), map.width())?;
        Ok(self.mapped(map))
    }

    /// The Minkowski sum `{z + w : z ∈ Z, w ∈ W}`.
    pub fn minkowski_sum(&self, other: &Self) -> Result<Self, SizeError> {
        SizeError::check("Minkowski sum", "variables", self.dimension(), other.dimension())?;
        Ok(self.plus(other))
    }

    /// The Cartesian product `{(z, w) : z ∈ Z, w ∈ W}`.
    pub fn cartesian_product(&self, other: &Self) -> Self {
        Self {
            center: [&self.center[..], &other.center].concat(),
            generators: self.generators.block_diagonal(&other.generators),
            a: self.a.block_diagonal(&other.a),
            b: [&self.b[..], &other.b].concat(),
        }
    }

    /// The generalised intersection `{z ∈ Z : Rz ∈ Y}`, for `R = map` and `Y = target`.
    pub fn intersection(&self, map: &Matrix, target: &Self) -> Result<Self, SizeError> {
        SizeError::check("intersection", "columns", self.dimension(), map.width())?;
        SizeError::check("intersection", "rows", target.dimension(), map.height())?;
        Ok(self.where_image_in(&self.mapped(map), target))
    }

    /// The linear map, without a check of the sizes.
    pub(crate) fn mapped(&self, map: &Matrix) -> Self {
        self.with_image(map.apply(&self.center), map.times(&self.generators))
    }

    /// The set of the chosen variables.
    pub(crate) fn projected(&self, variables: impl IntoIterator<Item = usize> + Clone) -> Self {
        let center = variables.clone().into_iter().map(|i| self.center[i]).collect();
        self.with_image(center, self.generators.select_rows(variables))
    }

    /// Another image `c + Gξ` of the same constrained box.
    pub(crate) fn with_image(&self, center: Vec<f64>, generators: Matrix) -> Self {
        debug_assert_eq!(generators.width(), self.generator_count());
        Self { center, generators, a: self.a.clone(), b: self.b.clone() }
    }

    /// An image `c + Gξ` of both sets' constrained boxes and of any further weights, in that order.
    pub(crate) fn extended(&self, other: &Self, center: Vec<f64>, generators: Matrix) -> Self {
        let size = [self.constraint_count() + other.constraint_count(), generators.width()];
        let a = self.a.block_diagonal_within(&other.a, size);
        Self { center, generators, a, b: [&self.b[..], &other.b].concat() }
    }

    /// The set of the other variables, at the points where the last `count` are zero. Each of those
    /// rows `c_i + G_i·ξ` becomes the constraint `G_i·ξ = −c_i`.
    pub(crate) fn where_last_are_zero(mut self, count: usize) -> Self {
        let kept = self.dimension() - count;
        for i in kept..self.dimension() {
            self.a.push_row(self.generators.row(i));
            self.b.push(-self.center[i]);
        }
        self.center.truncate(kept);
        self.generators.truncate(kept);
        self
    }

    /// The points at which each of the given variables lies in its band.
    pub(crate) fn confined(self, bands: &[(usize, Interval)]) -> Self {
        if bands.is_empty() {
            return self;
        }
        let mut center = self.center.clone();
        let mut generators = Matrix::with_room(self.dimension() + bands.len(), self.generator_count());
        self.generators.rows().for_each(|row| generators.push_row(row));
        let mut radii = zeros(self.dimension());
        for &(variable, band) in bands {
            let (row, offset) = (self.generators.row(variable), self.center[variable] - band.midpoint());
            generators.push_row(row);
            center.push(offset);
            radii.push(band.radius() + 2.0 * f64::EPSILON * (offset.abs() + norms(row).sum));
        }
        Self { center, generators, ..self }.widened(&radii).where_last_are_zero(bands.len())
    }

    /// The Minkowski sum, without a check of the sizes.
    pub(crate) fn plus(&self, other: &Self) -> Self {
        Self {
            center: self.center.iter().zip(&other.center).map(|(a, b)| a + b).collect(),
            generators: self.generators.beside(&other.generators),
            a: self.a.block_diagonal(&other.a),
            b: [&self.b[..], &other.b].concat(),
        }
    }

    /// The points whose `image`, a map of the same constrained box, lies in `target`.
    pub(crate) fn where_image_in(&self, image: &Self, target: &Self) -> Self {
        let mut negated = target.generators.clone();
        (0..negated.height()).for_each(|i| negated.scale_row(i, -1.0));
        let offsets = target.center.iter().zip(&image.center).map(|(y, z)| y - z);
        let top = self.constraint_count() + target.constraint_count();
        let size = [top + target.dimension(), self.generator_count() + target.generator_count()];
        let mut a = self.a.block_diagonal_within(&target.a, size);
        a.paste(top, 0, &image.generators);
        a.paste(top, self.generator_count(), &negated);
        Self {
            center: self.center.clone(),
            generators: self.generators.beside(&Matrix::zeros(0, target.generator_count())),
            a,
            b: self.b.iter().chain(&target.b).copied().chain(offsets).collect(),
        }
    }

    /// The sum with the box of the given half-widths. A generator that already lies along an axis
    /// and is in no constraint grows, and only the other axes get a new one.
    pub(crate) fn widened(mut self, radii: &[f64]) -> Self {
        let mut missing = Vec::new();
        for (i, &radius) in radii.iter().enumerate().filter(|(_, radius)| **radius != 0.0) {
            let is_along_axis = |&j: &usize| {
                self.generators[(i, j)] != 0.0
                    && self.generators.column(j).filter(|entry| *entry != 0.0).count() == 1
                    && self.a.is_zero_column(j)
            };
            match (0..self.generator_count()).find(is_along_axis) {
                Some(j) => self.generators[(i, j)] += radius.copysign(self.generators[(i, j)]),
                None => missing.push(i),
            }
        }
        if !missing.is_empty() {
            let entry = |i: usize, j: usize| if missing[j] == i { radii[i] } else { 0.0 };
            self.generators = self.generators.beside(&Matrix::from_fn(radii.len(), missing.len(), entry));
            self.a = self.a.padded(missing.len());
        }
        self
    }

    /// The set widened by `ε·|c_i|`, which covers one rounding of the centre, on each axis where
    /// `|c_i|` is large against the half-width `|G_i|₁`.
    fn with_rounding_margin(self) -> Self {
        /// Up to this many times the half-width, the centre rounds no worse than products with `G` do.
        const MOST_OFFSET: f64 = 1e3;
        let margin = |(center, half_width): (&f64, f64)| {
            // A variable without generators never moves.
            if half_width > 0.0 && center.abs() > MOST_OFFSET * half_width {
                f64::EPSILON * center.abs()
            } else {
                0.0
            }
        };
        let margins: Vec<f64> = self.center.iter().zip(self.generators.row_sums()).map(margin).collect();
        self.widened(&margins)
    }

    /// The result of `change`, which moves the centre in many steps. They are summed about the
    /// origin, so that the centre itself is rounded only once.
    fn changed_about_origin(self, change: impl FnOnce(Self) -> Self) -> Self {
        let mut set = self.with_rounding_margin();
        let origin = set.center.clone();
        set.center.fill(0.0);
        let mut set = change(set);
        set.center.iter_mut().zip(origin).for_each(|(center, origin)| *center += origin);
        set
    }

    /// The zonotope that is left when the constraints are ignored.
    pub(crate) fn relaxed(&self) -> Self {
        Self::unconstrained(self.center.clone(), self.generators.clone())
    }

    /// Whether any number is too large to square, or is not a number.
    pub(crate) fn has_overflowed(&self) -> bool {
        const LARGEST: f64 = 1e150;
        let is_sound = |numbers: &[f64]| numbers.iter().fold(true, |ok, x| ok & (x.abs() < LARGEST));
        ![&self.center, self.generators.entries(), &self.a.values()].into_iter().all(is_sound)
            || self.b.iter().any(|b| b.is_nan())
    }

    /// The bytes that the numbers take.
    pub(crate) fn memory(&self) -> usize {
        let rows = self.dimension() + self.constraint_count();
        size_of::<Self>() + size_of::<f64>() * rows * (self.generator_count() + 1)
    }
}
