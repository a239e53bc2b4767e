//! What has been proved about the parameters: a box, and a few oblique cuts through it.
//!
//! One frame's set is much wider in the parameters than the memory, and only its nearest faces
//! tell anything new. Rays from the set's middle through the memory's corners find those faces.

use crate::cancel;
use crate::interval::Interval;
use crate::lp::Solver;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, dot};
use crate::sets::ConstrainedZonotope;

/// Each cut is one more row in every linear program, so their number is capped.
const CUTS_PER_PARAMETER: usize = 16;
const MOST_CUTS: usize = 96;
/// Of two cuts whose directions have a larger cosine than this, only the deeper one is kept.
const PARALLEL: f64 = 0.999;

/// The half-space `normalᵀp ≤ bound`.
#[derive(Clone)]
struct Cut {
    normal: Vec<f64>,
    bound: f64,
}

#[derive(Clone)]
pub struct Memory {
    sides: Vec<Interval>,
    cuts: Vec<Cut>,
}

impl Memory {
    pub fn new(sides: &[Interval]) -> Self {
        Self { sides: sides.to_vec(), cuts: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        (self.cuts.len() + 2) * (size_of::<Cut>() + size_of::<f64>() * self.sides.len())
    }

    fn parameters_of(&self, set: &ConstrainedZonotope) -> ConstrainedZonotope {
        set.projected(set.dimension() - self.sides.len()..set.dimension())
    }

    /// The range of `normalᵀp` over the box.
    fn span(&self, normal: &[f64]) -> Interval {
        Interval::dot(normal, self.sides.iter().copied())
    }

    /// The part of a joint set whose parameters agree with the memory, to within `rounding_margin`.
    pub fn restrict(&self, set: &ConstrainedZonotope, rounding_margin: f64) -> ConstrainedZonotope {
        let parameters = self.parameters_of(set);
        let sizes: Vec<f64> =
            (self.sides.iter().zip(parameters.center()).zip(parameters.generators().row_sums()))
                .map(|((side, center), reach)| side.magnitude() + center.abs() + reach)
                .collect();
        let mut normals = Matrix::identity(self.sides.len());
        self.cuts.iter().for_each(|cut| normals.push_row(&cut.normal));
        let cuts = self
            .cuts
            .iter()
            .map(|cut| Interval::new(self.span(&cut.normal).lower().min(cut.bound), cut.bound));
        let with_margin = |(band, normal): (Interval, &[f64])| {
            let size: f64 = normal.iter().zip(&sizes).map(|(n, size)| n.abs() * size).sum();
            band.widened((2.0 * f64::EPSILON + rounding_margin) * size)
        };
        let bands: Vec<Interval> =
            self.sides.iter().copied().chain(cuts).zip(normals.rows()).map(with_margin).collect();
        set.where_image_in(&parameters.mapped(&normals), &ConstrainedZonotope::from_box(&bands))
    }

    /// Trims the parameters of a joint box to the remembered one.
    pub fn clamp(&self, mut hull: Vec<Interval>) -> Vec<Interval> {
        let first = hull.len() - self.sides.len();
        for (side, known) in hull[first..].iter_mut().zip(&self.sides) {
            *side = side.intersection(*known).unwrap_or(*known);
        }
        hull
    }

    /// This memory, with the parameters of a narrower joint box.
    pub fn within(mut self, hull: &[Interval]) -> Self {
        self.sides = hull[hull.len() - self.sides.len()..].to_vec();
        self
    }

    /// The hull of `restricted`, which is `set` restricted to this memory, and the next memory.
    pub fn learn(
        &self,
        set: &ConstrainedZonotope,
        restricted: &ConstrainedZonotope,
    ) -> (Vec<Interval>, Self) {
        let count = self.sides.len();
        // Oblique cuts need two parameters that are still open.
        if self.sides.iter().filter(|side| side.width() > 1e-9 * side.magnitude()).count() < 2 {
            let hull = self.clamp(restricted.interval_hull());
            return (hull.clone(), Self::new(&hull[hull.len() - count..]));
        }
        let parameters = self.parameters_of(restricted);
        let mut corners = Matrix::zeros(0, count);
        let hull = restricted.hull_observing(|solver| corners.push_row(&parameters.point_at_optimum(solver)));
        let hull = self.clamp(hull);
        let mut next = Self { sides: hull[hull.len() - count..].to_vec(), cuts: self.cuts.clone() };
        if cancel::requested() {
            return (hull, next);
        }

        let middle = mean(&corners);
        let own = self.parameters_of(set);
        let mut solver = own.solver();
        let origin = inner_point(&own, &mut solver);
        for target in corners.rows().skip(corners.height() - 2 * count).chain([&middle[..]]) {
            if let Some(normal) = own.face_along(&origin, target) {
                next.cuts.push(Cut { bound: own.support_with(&mut solver, &normal), normal });
            }
        }
        next.keep_deepest(&corners, &middle);
        (hull, next)
    }

    /// Keeps the cuts that come closest to the corners, seen from the middle.
    fn keep_deepest(&mut self, corners: &Matrix, middle: &[f64]) {
        let depth = |cut: &Cut| {
            let center = dot(&cut.normal, middle);
            let furthest = corners.apply(&cut.normal).into_iter().fold(center, f64::max);
            (furthest - center) / (cut.bound - center)
        };
        let cuts = std::mem::take(&mut self.cuts)
            .into_iter()
            .filter(|cut| cut.bound < self.span(&cut.normal).upper());
        let mut ranked: Vec<(f64, Cut)> =
            cuts.map(|cut| (depth(&cut), cut)).filter(|(depth, _)| *depth > 0.0).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        // The box's own faces come first, so no cut repeats one of them.
        let count = self.sides.len();
        let mut directions =
            Matrix::from_fn(2 * count, count, |i, j| f64::from(i == j) - f64::from(i == j + count));
        for (_, cut) in ranked {
            let mut direction: Vec<f64> =
                cut.normal.iter().zip(&self.sides).map(|(n, side)| n * side.width()).collect();
            let length = dot(&direction, &direction).sqrt();
            direction.iter_mut().for_each(|component| *component /= length);
            let has_room = self.cuts.len() < (CUTS_PER_PARAMETER * count).min(MOST_CUTS);
            if has_room && directions.apply(&direction).iter().all(|cosine| *cosine < PARALLEL) {
                directions.push_row(&direction);
                self.cuts.push(cut);
            }
        }
    }
}

fn mean(points: &Matrix) -> Vec<f64> {
    let mut mean = vec![0.0; points.width()];
    add_rows(&mut mean, (points.height() as f64).recip(), &vec![1.0; points.height()], points);
    mean
}

/// The middle between the set's two ends along its first variable.
fn inner_point(set: &ConstrainedZonotope, solver: &mut Solver) -> Vec<f64> {
    let mut ends = Matrix::zeros(0, set.dimension());
    solver.range_observing(set.generators().row(0), |solver| ends.push_row(&set.point_at_optimum(solver)));
    mean(&ends)
}
