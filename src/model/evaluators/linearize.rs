//! The mean-value form (Rego, Locatelli, Raimondo and Raffo, 2022, Corollary 1).

use super::function::{Function, OVERFLOWS, Ranges, Undefined, finite};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::zeros;
use crate::model::{GivenSet, Relaxation};
use crate::sets::ConstrainedZonotope;

/// Noise at the very edge of its set puts the truth at the very edge of the estimate, where the
/// tolerances of later steps could lose it. This share of the noise keeps it clear of that edge.
pub(super) const NOISE_MARGIN: f64 = 2e-13;

/// Where a nonlinear function is expanded.
#[derive(Clone, Debug)]
pub struct Expansion {
    /// A box around every point that matters. The Jacobian is bounded over it.
    pub domain: Vec<Interval>,
    /// The point `γ`, within the domain.
    pub anchor: Vec<f64>,
    /// A bound on `|z − γ|`.
    pub reach: Vec<f64>,
}

impl Expansion {
    /// About the middle of a box.
    pub fn of_box(domain: &[Interval]) -> Self {
        Self {
            domain: domain.to_vec(),
            anchor: domain.iter().map(|side| side.midpoint()).collect(),
            reach: domain.iter().map(|side| side.radius()).collect(),
        }
    }

    /// The paper's choice: about the centre of a zonotope around `set`, clamped into its hull.
    pub fn of_enclosure(set: &ConstrainedZonotope, hull: &[Interval]) -> Self {
        let enclosure = set.clone().with_constraints_at_most(0, None);
        let anchor: Vec<f64> = hull.iter().zip(enclosure.center()).map(|(side, &c)| side.clamp(c)).collect();
        let offsets = enclosure.center().iter().zip(&anchor).map(|(c, anchor)| (c - anchor).abs());
        let reach =
            offsets.zip(enclosure.generators().row_sums()).map(|(offset, sum)| offset + sum).collect();
        Self { domain: hull.to_vec(), anchor, reach }
    }

    /// About the centre, for a function whose slopes are the same everywhere.
    fn of_center(set: &ConstrainedZonotope) -> Self {
        Self {
            domain: points(set.center()),
            anchor: set.center().to_vec(),
            reach: set.generators().row_sums(),
        }
    }
}

fn points(values: &[f64]) -> Vec<Interval> {
    values.iter().copied().map(Interval::point).collect()
}

/// An enclosure `h(z, noise) ∈ H(z − γ) ⊕ spread` of some equations over a set `Z`.
#[derive(Clone, Debug)]
pub struct Linearization {
    /// `H`, the midpoint Jacobian.
    pub jacobian: Matrix,
    pub anchor: Vec<f64>,
    /// `H(Z − γ)`, as an image of the constrained box of `Z`.
    pub image: ConstrainedZonotope,
    /// The value at `γ`, the noise, the remainder and a margin for rounding.
    pub spread: ConstrainedZonotope,
}

impl Linearization {
    /// From `h ∈ slopes · (z − γ, noise − γ_noise) + offsets`, where `anchors` holds the two `γ`.
    fn assemble(
        slopes: [Matrix; 2],
        anchors: [Vec<f64>; 2],
        offsets: &[Interval],
        [set, noise]: [&ConstrainedZonotope; 2],
    ) -> Self {
        let ([jacobian, noise_jacobian], [anchor, noise_anchor]) = (slopes, anchors);
        let (image, image_error) = image_about(set, &jacobian, &anchor);
        let (noise_image, noise_error) = image_about(noise, &noise_jacobian, &noise_anchor);
        let noise_reach = noise_image.generators().row_sums();
        let middle = ConstrainedZonotope::point(offsets.iter().map(|offset| offset.midpoint()).collect());
        let radius = |i: usize| {
            let shift = image.center()[i].abs() + noise_image.center()[i].abs();
            let sum_error = if shift > 0.0 { f64::EPSILON * offsets[i].magnitude() } else { 0.0 };
            offsets[i].radius() + image_error[i] + noise_error[i] + sum_error + NOISE_MARGIN * noise_reach[i]
        };
        let radii: Vec<f64> = (0..offsets.len()).map(radius).collect();
        Self { jacobian, anchor, image, spread: noise_image.plus(&middle).widened(&radii) }
    }

    /// From a relaxation without cuts, whose unknowns are the variables of `set` and then of `noise`.
    pub fn of_relaxation(
        relaxation: &Relaxation,
        set: &ConstrainedZonotope,
        noise: &ConstrainedZonotope,
    ) -> Self {
        let (count, dimension) = (relaxation.ranges.len(), set.dimension());
        let atoms = relaxation.rows.width() - relaxation.anchor.len();
        let (anchor, noise_anchor) = relaxation.anchor.split_at(dimension);
        let block = |first: usize, width: usize| {
            Matrix::from_fn(count, width, |i, j| relaxation.rows[(i, first + j)])
        };
        let offset = |i: usize| Interval::point(relaxation.centers[i]).widened(relaxation.slacks[i]);
        Self::assemble(
            [block(0, dimension), block(dimension, noise.dimension() + atoms)],
            [anchor.to_vec(), [noise_anchor, &zeros(atoms)].concat()],
            &(0..count).map(offset).collect::<Vec<_>>(),
            [set, &noise.cartesian_product(&ConstrainedZonotope::from_box(&vec![Interval::UNIT; atoms]))],
        )
    }
}

/// The ranges of a function's nodes, on each of the boxes that the mean-value form asks about.
struct Evaluations {
    at_anchor: Ranges,
    over_domain: Option<Ranges>,
    /// Slopes in the noise are bounded at `γ`.
    over_noise: Option<Ranges>,
}

impl Evaluations {
    /// Each evaluation is made only if it can differ from the one before.
    fn new(function: &Function, around: &Expansion, noise: &Expansion, known: &[f64]) -> Self {
        let evaluate = |count: usize, z: &[Interval], noise: &[Interval]| {
            function.ranges(count, &[z, noise].concat(), known)
        };
        let (anchor, whole) = (points(&around.anchor), function.tape.nodes.len());
        let is_noise_additive = function.is_affine_in(anchor.len()..);
        let needed = if function.is_affine() { whole } else { function.value_count };
        Self {
            at_anchor: evaluate(needed, &anchor, &points(&noise.anchor)),
            over_domain: (!function.is_affine()).then(|| evaluate(whole, &around.domain, &noise.domain)),
            over_noise: (!is_noise_additive).then(|| evaluate(whole, &anchor, &noise.domain)),
        }
    }

    fn over_domain(&self) -> &Ranges {
        self.over_domain.as_ref().unwrap_or(&self.at_anchor)
    }

    /// The midpoint Jacobian, and a bound on what it misses in each equation whose slopes are bounded.
    fn slopes(
        &self,
        function: &Function,
        around: &Expansion,
        noise: &Expansion,
    ) -> (Matrix, Vec<Option<f64>>) {
        let (count, dimension) = (function.results.len(), around.anchor.len());
        let over_noise = self.over_noise.as_ref().unwrap_or(self.over_domain());
        let (mut slopes, mut remainders) =
            (Matrix::zeros(count, dimension + noise.anchor.len()), vec![Some(0.0); count]);
        for partial in &function.partials {
            let (slope, reach) = match partial.unknown.checked_sub(dimension) {
                None => (self.over_domain()[partial.node], around.reach[partial.unknown]),
                Some(j) => (over_noise[partial.node], noise.reach[j]),
            };
            let (slope, remainder) = (finite(slope), &mut remainders[partial.equation]);
            *remainder = remainder.zip(slope).map(|(sum, slope)| sum + slope.radius() * reach);
            slopes[(partial.equation, partial.unknown)] = slope.map_or(0.0, Interval::midpoint);
        }
        (slopes, remainders)
    }
}

impl Function {
    /// Linearises the chosen equations over `set × noise`. `expansion` is not called for affine ones.
    pub fn linearize(
        &self,
        equations: &[usize],
        set: &ConstrainedZonotope,
        noise: &GivenSet,
        expansion: impl FnOnce() -> Expansion,
        known: &[f64],
    ) -> Result<Linearization, Undefined> {
        /// Covers the rounding of a remainder's own sum.
        const INFLATION: f64 = 1.0 + 1e-14;
        let around = if self.is_affine() { Expansion::of_center(set) } else { expansion() };
        let around_noise = Expansion::of_box(&noise.hull);
        let evaluations = Evaluations::new(self, &around, &around_noise, known);
        let (mut slopes, remainders) = evaluations.slopes(self, &around, &around_noise);

        let mut offsets = Vec::with_capacity(equations.len());
        for &equation in equations {
            let node = self.results[equation];
            let mean_value = finite(evaluations.over_domain()[node])
                .and(finite(evaluations.at_anchor[node]))
                .zip(remainders[equation]);
            offsets.push(match mean_value {
                Some((value, remainder)) => value.widened(remainder * INFLATION),
                None if self.is_affine() => {
                    self.result(&evaluations.at_anchor, equation)?;
                    return Err(Undefined { equation, cause: OVERFLOWS.to_owned() });
                }
                // A slope is unbounded, as for a square root at zero, but the range need not be.
                None => {
                    slopes.scale_row(equation, 0.0);
                    self.result(
                        &self.value_ranges(&[&around.domain[..], &noise.hull].concat(), known),
                        equation,
                    )?
                }
            });
        }
        let block = |first: usize, width: usize| {
            Matrix::from_fn(equations.len(), width, |i, j| slopes[(equations[i], first + j)])
        };
        let blocks = [block(0, set.dimension()), block(set.dimension(), noise.hull.len())];
        Ok(Linearization::assemble(blocks, [around.anchor, around_noise.anchor], &offsets, [set, &noise.set]))
    }
}

/// `map · (set − anchor)`, and a margin for the rounding of each row.
fn image_about(set: &ConstrainedZonotope, map: &Matrix, anchor: &[f64]) -> (ConstrainedZonotope, Vec<f64>) {
    let offset: Vec<f64> = set.center().iter().zip(anchor).map(|(c, anchor)| c - anchor).collect();
    let reach = set.generators().row_sums();
    let margins = map.rows().map(|row| rounding_of_image(row, &offset, &reach)).collect();
    (set.with_image(map.apply(&offset), map.times(set.generators())), margins)
}

/// A margin for the rounding of `weights · (offset + Gξ)`, where the rows of `G` sum to `reach`.
///
/// Without it, a noise-free model would shrink its set to a point and then drift off it.
pub(in crate::model) fn rounding_of_image(weights: &[f64], offset: &[f64], reach: &[f64]) -> f64 {
    let mut used = weights.iter().zip(offset).filter(|(weight, _)| **weight != 0.0);
    let is_copy = matches!((used.next(), used.next()), (Some((1.0, 0.0)), None));
    let sizes =
        weights.iter().zip(offset.iter().zip(reach)).map(|(weight, (x, sum))| weight.abs() * (sum + x.abs()));
    if is_copy { 0.0 } else { 4.0 * f64::EPSILON * sizes.sum::<f64>() }
}
