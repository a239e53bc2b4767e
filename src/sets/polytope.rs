//! Constrained zonotopes from half-spaces.
//!
//! Let the box `c + Gξ` enclose the polytope `{z : a·z ≤ b}`, and let `l_i` be the least value of
//! `a_i·z` on that box. Within the box, half-space `i` says `a_i·z ∈ [l_i, b_i]`. With that interval's
//! midpoint `m_i`, its radius `r_i` and a slack weight `|η_i| ≤ 1`, this is the constraint
//!
//! ```text
//! a_i·Gξ − r_i·η_i = m_i − a_i·c.
//! ```
//!
//! Most of this file finds such a box, or proves that the polytope is empty or unbounded.

use super::ConstrainedZonotope;
use super::coefficients::Coefficients;
use crate::interval::{Interval, fused_multiply_add};
use crate::lp::general;
use crate::matrix::kernels::{dot, norms};
use crate::matrix::{Matrix, unit_scale};

/// A long, thin polytope is sheared at most this many times before it counts as too ill-conditioned.
const MOST_SHEARS: usize = 8;
/// A sum has cancelled if it is below this share of its terms, which rounding in the data explains.
const CANCELLED: f64 = 1e-14;
/// A part of `minilp`'s answer below this share of the largest is its rounding error.
const SOLVER_NOISE: f64 = 1e-13;

/// Why half-spaces do not describe a usable set. The first two are checked against the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PolytopeError {
    Empty,
    Unbounded { variable: usize },
    Numerical,
}

/// The same, with the direction in which the polytope has no end.
enum Defect {
    Empty,
    Ray(Vec<f64>),
    Numerical,
}

impl ConstrainedZonotope {
    /// The bounded polytope `{z : a·z ≤ b}`: its bounding box, with one slack generator and one
    /// constraint for each half-space that cuts the box.
    pub(crate) fn from_halfspaces(a: &Matrix, b: &[f64]) -> Result<Self, PolytopeError> {
        Self::with_shears(a, b, MOST_SHEARS).map_err(|defect| match defect {
            Defect::Empty => PolytopeError::Empty,
            Defect::Ray(ray) => {
                PolytopeError::Unbounded { variable: ray.iter().position(|x| *x != 0.0).unwrap_or(0) }
            }
            Defect::Numerical => PolytopeError::Numerical,
        })
    }

    /// `minilp` may call a long, thin polytope unbounded or empty, so both answers are checked. If
    /// the check fails, a shear turns the long direction into an axis, which scaling can then shorten.
    fn with_shears(a: &Matrix, b: &[f64], shears: usize) -> Result<Self, Defect> {
        let units = balancing_units(a, b);
        let scaled = Matrix::from_fn(a.height(), a.width(), |i, j| a[(i, j)] * units[j]);
        let in_units = |point: &[f64]| point.iter().zip(&units).map(|(x, unit)| x * unit).collect::<Vec<_>>();
        let estimate = estimate_box(&scaled, b);
        let outer = estimate.iter().flatten().zip(&units);
        let outer =
            outer.map(|(side, unit)| Interval::new(side.lower() * unit, side.upper() * unit)).collect();
        if let Some(set) = estimate.as_ref().and_then(|_| Self::verified_within(outer, a, b)) {
            return Ok(set);
        }
        let near =
            estimate.map_or(vec![0.0; a.width()], |sides| sides.iter().map(|side| side.midpoint()).collect());
        if is_contradictory(&scaled, b, &near) {
            return Err(Defect::Empty);
        }
        let direction = recession_direction(&scaled).ok_or(Defect::Numerical)?;
        let axis = direction.iter().position(|x| x.abs() == norms(&direction).largest).unwrap_or(0);
        let direction = in_units(&direction);
        if a.rows().all(|row| relative_dot(row, &direction) <= CANCELLED) {
            return Err(Defect::Ray(direction));
        }
        let shears = shears.checked_sub(1).ok_or(Defect::Numerical)?;
        let along_axis = |map: &Matrix| {
            let entry = |i, j| if j == axis { compensated_dot(map.row(i), &direction) } else { map[(i, j)] };
            Matrix::from_fn(map.height(), map.width(), entry)
        };
        let shear = along_axis(&Matrix::identity(a.width()));
        match Self::with_shears(&along_axis(a), b, shears) {
            Ok(set) => Ok(set.mapped_outward(&shear)),
            Err(Defect::Ray(ray)) => Err(Defect::Ray(shear.apply(&ray))),
            Err(defect) => Err(defect),
        }
    }

    /// The image under a shear, widened by the rounding of that and of the sheared half-spaces.
    fn mapped_outward(&self, shear: &Matrix) -> Self {
        let reach = self.generators.row_sums();
        let sizes: Vec<f64> =
            self.center.iter().zip(reach).map(|(center, reach)| center.abs() + reach).collect();
        let margin = |row: &[f64]| {
            8.0 * f64::EPSILON * row.iter().zip(&sizes).map(|(entry, size)| entry.abs() * size).sum::<f64>()
        };
        self.mapped(shear).widened(&shear.rows().map(margin).collect::<Vec<_>>())
    }

    /// The polytope, if it can be proved to lie within a widening of the estimated box `outer`.
    fn verified_within(mut outer: Vec<Interval>, a: &Matrix, b: &[f64]) -> Option<Self> {
        // `minilp` certifies nothing, so its box is only a start. The polytope is convex: if the
        // certified hull of its part within a larger box is strictly inside, that part is all.
        for attempt in 0..8 {
            let margin =
                |side: &Interval| side.width() + 1e-9 * 10_f64.powi(attempt) * side.magnitude() + 1e-100;
            outer = outer.iter().map(|side| side.widened(margin(side))).collect();
            let part = Self::cut_box(&outer, a, b, 0.0);
            if part.is_empty() {
                continue;
            }
            let hull = part.interval_hull();
            let is_inside = |(inner, outer): (&Interval, &Interval)| {
                let gap = 1e-3 * outer.width();
                inner.lower() > outer.lower() + gap && inner.upper() < outer.upper() - gap
            };
            if hull.iter().zip(&outer).all(is_inside) {
                return Some(Self::cut_box(&trimmed_to_axis_bounds(hull, a, b), a, b, 1e-12));
            }
        }
        None
    }

    /// The part of a box within the half-spaces, leaving out those that cut less than `ignored`
    /// of it.
    fn cut_box(sides: &[Interval], a: &Matrix, b: &[f64], ignored: f64) -> Self {
        let whole = Self::from_box(sides);
        let (mut rows, mut bands) = (Vec::new(), Vec::new());
        for (i, row) in a.rows().enumerate() {
            let range = Interval::dot(row, sides.iter().copied());
            if b[i] < range.upper() - ignored * range.width() {
                let size: f64 = row.iter().zip(sides).map(|(a, side)| a.abs() * side.magnitude()).sum();
                rows.push(i);
                bands.push(Interval::new(range.lower().min(b[i]), b[i]).widened(2.0 * f64::EPSILON * size));
            }
        }
        // Each row reads `a·z = middle + radius·ξ`, with a weight `ξ` of its own.
        let image = whole.mapped(&a.select_rows(rows));
        let slacks: Vec<f64> = bands.iter().map(|band| -band.radius()).collect();
        Self {
            generators: whole.generators.beside(&Matrix::zeros(0, bands.len())),
            a: Coefficients::beside_diagonal(&image.generators, &slacks),
            b: bands.iter().zip(&image.center).map(|(band, center)| band.midpoint() - center).collect(),
            center: whole.center,
        }
    }
}

/// Trims a certified hull to the half-spaces that bound a single variable, so that `x ≥ 0` holds
/// without a rounding error.
fn trimmed_to_axis_bounds(mut hull: Vec<Interval>, a: &Matrix, b: &[f64]) -> Vec<Interval> {
    for (row, &bound) in a.rows().zip(b) {
        let mut used = row.iter().enumerate().filter(|(_, entry)| **entry != 0.0);
        if let (Some((j, &entry)), None) = (used.next(), used.next()) {
            let allowed = Interval::new(f64::NEG_INFINITY, bound);
            hull[j] = hull[j].where_product(Interval::point(entry), allowed).unwrap_or(hull[j]);
        }
    }
    hull
}

/// `±1` in one variable, and zero in the others.
fn axis_direction(dimension: usize, variable: usize, sign: f64) -> Vec<f64> {
    (0..dimension).map(|j| sign * f64::from(j == variable)).collect()
}

/// An approximate bounding box, if `minilp` finds one.
fn estimate_box(a: &Matrix, b: &[f64]) -> Option<Vec<Interval>> {
    let side = |variable: usize| {
        let reach =
            |sign| Some(sign * general::maximize(a, b, &axis_direction(a.width(), variable, sign))?.0);
        Some(Interval::new(reach(-1.0)?, reach(1.0)?))
    };
    (0..a.width()).map(side).collect()
}

/// Farkas's lemma: whether weights `λ ≥ 0` with `aᵀλ = 0` have `bᵀλ < 0`. A slight contradiction
/// stands out when measured from a point `near` it.
fn is_contradictory(a: &Matrix, b: &[f64], near: &[f64]) -> bool {
    let slack: Vec<f64> = b.iter().zip(a.apply(near)).map(|(bound, used)| bound - used).collect();
    general::cancelling_weights(a, &slack, SOLVER_NOISE).is_some_and(|weights| {
        let columns = a.transposed();
        relative_dot(b, &weights) < -CANCELLED
            && columns.rows().all(|column| relative_dot(column, &weights).abs() <= CANCELLED)
    })
}

/// A direction `d` with `a·d ≤ 0`, as far as `minilp` can tell.
fn recession_direction(a: &Matrix) -> Option<Vec<f64>> {
    let dimension = a.width();
    let cube = Matrix::from_fn(2 * dimension, dimension, |i, j| [1.0, -1.0][i % 2] * f64::from(i / 2 == j));
    let (rows, bounds) = (a.above(&cube), [vec![0.0; a.height()], vec![1.0; cube.height()]].concat());
    // Any such direction has a side of the cube that it reaches.
    let reach =
        |objective: &[f64]| general::maximize(&rows, &bounds, objective).filter(|(value, _)| *value > 0.5);
    let (_, direction) = cube.rows().find_map(reach)?;
    Some(direction.iter().map(|x| if x.abs() > SOLVER_NOISE { *x } else { 0.0 }).collect())
}

/// `a·b / Σ|a_i·b_i|`, which is near zero where the sum cancels.
fn relative_dot(a: &[f64], b: &[f64]) -> f64 {
    compensated_dot(a, b) / a.iter().zip(b).map(|(a, b)| (a * b).abs()).sum::<f64>().max(f64::MIN_POSITIVE)
}

/// `a·b` as if in twice the precision: `Dot2` of Ogita, Rump and Oishi (2005).
fn compensated_dot(a: &[f64], b: &[f64]) -> f64 {
    let (mut sum, mut error) = (0.0, 0.0);
    for (a, b) in a.iter().zip(b) {
        let product = a * b;
        let next = sum + product;
        let added = next - sum;
        error += fused_multiply_add(*a, *b, -product) + ((sum - (next - added)) + (product - added));
        sum = next;
    }
    sum + error
}

/// A unit for each variable in which the entries of `[a | b]` are of similar size within each
/// row. `minilp`'s tolerances are absolute.
fn balancing_units(a: &Matrix, b: &[f64]) -> Vec<f64> {
    let system = a.beside(&Matrix::from_fn(b.len(), 1, |i, _| b[i]));
    let used = Matrix::from_fn(system.height(), system.width(), |i, j| f64::from(system[(i, j)] != 0.0));
    let logs = Matrix::from_fn(system.height(), system.width(), |i, j| {
        if system[(i, j)] == 0.0 { 0.0 } else { libm::log2(system[(i, j)].abs()) }
    });
    // Alternating least squares on the logarithms: geometric-mean scaling.
    let centring = |logs: &Matrix, used: &Matrix, other: &[f64]| -> Vec<f64> {
        let shift = |(logs, used): (&[f64], &[f64])| {
            -(logs.iter().sum::<f64>() + dot(used, other)) / norms(used).sum.max(1.0)
        };
        logs.rows().zip(used.rows()).map(shift).collect()
    };
    let (logs_by_column, used_by_column) = (logs.transposed(), used.transposed());
    let mut columns = vec![0.0; system.width()];
    for _ in 0..50 {
        columns = centring(&logs_by_column, &used_by_column, &centring(&logs, &used, &columns));
    }
    let right_side = columns.pop().unwrap_or(0.0);
    columns.iter().map(|column| unit_scale(libm::exp2(right_side - column))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, matrix, vector};

    /// `|row·z| ≤ 1` for each row.
    fn slabs(rows: &Matrix) -> (Matrix, Vec<f64>) {
        let a =
            Matrix::from_fn(2 * rows.height(), rows.width(), |i, j| [1.0, -1.0][i % 2] * rows[(i / 2, j)]);
        (a, vec![1.0; 2 * rows.height()])
    }

    #[test]
    fn a_long_sliver_is_bounded_and_keeps_its_tips() {
        for slope in [1.000_001, 1.000_000_001, 1.000_000_000_01] {
            let (mut a, mut b) = slabs(&Matrix::from_rows(&[[1.0, 1.0], [1.0, slope]]).unwrap());
            let tip = 2.0 / (slope - 1.0);
            let side = ConstrainedZonotope::from_halfspaces(&a, &b).unwrap().interval_hull()[1];
            assert!(
                side.contains(tip) && side.contains(-tip) && side.radius() < 1.01 * tip,
                "{slope}: {side:?}"
            );

            a.push_row(&[0.0, -1.0]);
            b.push(0.0);
            let half = ConstrainedZonotope::from_halfspaces(&a, &b).unwrap().interval_hull()[1];
            assert!(
                half.contains(tip) && half.contains(0.0) && half.width() < 1.01 * tip,
                "{slope}: {half:?}"
            );
        }
    }

    #[test]
    fn a_polytope_far_away_is_never_called_empty() {
        let a = Matrix::from_rows(&[[1.0, 1.0], [-1.0, -1.000_000_001], [0.0, 1.0]]).unwrap();
        let found = ConstrainedZonotope::from_halfspaces(&a, &[0.0, -1.0, 2e9]);
        assert!(matches!(found, Ok(_) | Err(PolytopeError::Numerical)), "{found:?}");
    }

    #[test]
    fn random_empty_and_unbounded_polytopes_are_named_so() {
        for seed in 0..100 {
            let (random, dimension) = (&mut Random::new(seed, 0), 2 + seed as usize % 5);
            let (a, b) = slabs(&matrix(random, dimension - 1, dimension));
            let found = ConstrainedZonotope::from_halfspaces(&a, &b);
            assert!(matches!(found, Err(PolytopeError::Unbounded { .. })), "seed {seed}: {found:?}");

            let (mut a, mut b) = slabs(&matrix(random, dimension + 2, dimension));
            let weights = vector(random, a.height());
            a.push_row(&a.transposed().apply(&weights));
            b.push(-norms(&weights).sum - 0.1);
            assert_eq!(
                ConstrainedZonotope::from_halfspaces(&a, &b),
                Err(PolytopeError::Empty),
                "seed {seed}"
            );
        }
    }
}
