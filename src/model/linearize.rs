//! The mean-value form (Rego, Locatelli, Raimondo and Raffo, 2022, Corollary 1).

use super::Equations;
use super::function::Undefined;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::dot;
use crate::sets::ConstrainedZonotope;

/// Noise at the very edge of its set puts the truth at the very edge of the estimate, where the
/// tolerances of later steps could lose it. This share of the noise keeps it clear of that edge.
const NOISE_MARGIN: f64 = 2e-13;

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

impl Equations {
    /// Linearises the chosen equations over `set`. `expansion` is not called for affine ones.
    pub fn linearize(
        &self,
        equations: &[usize],
        set: &ConstrainedZonotope,
        expansion: impl FnOnce() -> Expansion,
        known: &[f64],
    ) -> Result<Linearization, Undefined> {
        let function = &self.function;
        let dimension = set.dimension();
        let points = |values: &[f64]| values.iter().map(|&x| Interval::point(x)).collect::<Vec<_>>();
        let around =
            if function.is_affine() { Expansion::of_box(&points(set.center())) } else { expansion() };
        let noise = Expansion::of_box(&self.noise.hull);
        let evaluate = |count: usize, z: &[Interval], noise: &[Interval]| {
            function.ranges(count, &[z, noise].concat(), known)
        };
        let (anchor, whole) = (points(&around.anchor), function.tape.nodes.len());

        // Slopes in the noise are bounded at γ. Each evaluation is made only if it can differ.
        let at_anchor = evaluate(
            if function.is_affine() { whole } else { function.value_count },
            &anchor,
            &points(&noise.anchor),
        );
        let over_domain = (!function.is_affine()).then(|| evaluate(whole, &around.domain, &noise.domain));
        let is_noise_additive = function
            .partials
            .iter()
            .all(|partial| partial.unknown < dimension || function.tape.is_known(partial.node));
        let over_noise = (!is_noise_additive).then(|| evaluate(whole, &anchor, &noise.domain));
        let over_domain = over_domain.as_ref().unwrap_or(&at_anchor);
        let over_noise = over_noise.as_ref().unwrap_or(over_domain);

        let count = function.results.len();
        let mut slopes = Matrix::zeros(count, dimension + noise.anchor.len());
        let mut remainders = vec![Some(0.0); count];
        for partial in &function.partials {
            let (slope, reach) = match partial.unknown.checked_sub(dimension) {
                None => (over_domain[partial.node], around.reach[partial.unknown]),
                Some(j) => (over_noise[partial.node], noise.reach[j]),
            };
            let remainder = &mut remainders[partial.equation];
            *remainder = remainder.zip(slope).map(|(sum, slope)| sum + slope.radius() * reach);
            slopes[(partial.equation, partial.unknown)] = slope.map_or(0.0, Interval::midpoint);
        }

        let mut offsets = Vec::with_capacity(equations.len());
        for &equation in equations {
            let range = function.result(over_domain, equation)?;
            offsets.push(match remainders[equation].zip(at_anchor[function.results[equation]]) {
                Some((remainder, value)) => value.widened(remainder * (1.0 + 1e-14)),
                // A slope is unbounded, as for a square root at zero, but the range is not.
                None => {
                    slopes.scale_row(equation, 0.0);
                    range
                }
            });
        }

        let block = |first: usize, width: usize| {
            Matrix::from_fn(equations.len(), width, |i, j| slopes[(equations[i], first + j)])
        };
        let (jacobian, noise_jacobian) = (block(0, dimension), block(dimension, noise.anchor.len()));
        let (image, image_error) = image_about(set, &jacobian, &around.anchor);
        let (noise_image, noise_error) = image_about(&self.noise.set, &noise_jacobian, &noise.anchor);
        let noise_reach = noise_image.generators().row_sums();
        let middle = ConstrainedZonotope::point(offsets.iter().map(|offset| offset.midpoint()).collect());
        let radii: Vec<f64> = (0..offsets.len())
            .map(|i| {
                let shift = image.center()[i].abs() + noise_image.center()[i].abs();
                let sum_error = if shift > 0.0 { f64::EPSILON * offsets[i].magnitude() } else { 0.0 };
                offsets[i].radius()
                    + image_error[i]
                    + noise_error[i]
                    + sum_error
                    + NOISE_MARGIN * noise_reach[i]
            })
            .collect();
        Ok(Linearization {
            jacobian,
            anchor: around.anchor,
            image,
            spread: noise_image.plus(&middle).widened(&radii),
        })
    }
}

/// `map · (set − anchor)`, and a margin for the rounding of each row.
///
/// Without the margin, a noise-free model would shrink its set to a point and then drift off it.
fn image_about(set: &ConstrainedZonotope, map: &Matrix, anchor: &[f64]) -> (ConstrainedZonotope, Vec<f64>) {
    let offset: Vec<f64> = set.center().iter().zip(anchor).map(|(c, anchor)| c - anchor).collect();
    let sizes: Vec<f64> =
        set.generators().row_sums().iter().zip(&offset).map(|(sum, x)| sum + x.abs()).collect();
    let error = |row: &[f64]| {
        let weights: Vec<f64> = row.iter().map(|entry| entry.abs()).collect();
        let mut used = weights.iter().zip(&offset).filter(|(weight, _)| **weight != 0.0);
        let is_copy = matches!((used.next(), used.next()), (Some((1.0, 0.0)), None));
        if is_copy { 0.0 } else { 4.0 * f64::EPSILON * dot(&weights, &sizes) }
    };
    (set.with_image(map.apply(&offset), map.times(set.generators())), map.rows().map(error).collect())
}
