//! Linear programs over a whole record, in time proportional to its length.
//!
//! A vector `z` starts in a box and passes through links. Each link brings fresh weights in
//! `[-1, 1]`, demands that some affine functions are zero, and may give the first coordinates new
//! values. That is a constrained zonotope which was never reduced. An [interior-point
//! method](interior) proposes multipliers, and every bound is certified from those alone.

mod interior;
mod smoother;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_scaled, dot, norms};

pub use interior::{Objective, Optimum};

/// Rows are padded to whole vectors.
const LANES: usize = 4;

/// Row `i` is `rows[i] · (z, shared weights) + own[i] · (a weight of its own) + centers[i]`.
#[derive(Clone, Debug, Default)]
pub struct Link {
    pub rows: Matrix,
    pub own: Vec<f64>,
    pub centers: Vec<f64>,
    /// This many rows must be zero. The rest are the new first coordinates of `z`.
    pub constraints: usize,
}

/// Where a link is kept.
#[derive(Clone, Copy)]
struct LinkLayout {
    width: usize,
    constraints: usize,
    height: usize,
    first_row: usize,
    /// The shared weights come first, then one for each row.
    first_weight: usize,
}

#[derive(Clone, Copy)]
struct Row {
    own: f64,
    center: f64,
    /// A bound on the sizes of its terms, to which rounding is proportional.
    size: f64,
}

#[derive(Clone)]
pub struct Chain {
    start: Vec<Interval>,
    links: Vec<LinkLayout>,
    rows: Vec<Row>,
    /// Of the rows, each padded with zeros to `stride`.
    entries: Vec<f64>,
    stride: usize,
    weight_count: usize,
}

impl Chain {
    /// The first weights place `z` in the box `start`.
    pub fn new(start: Vec<Interval>) -> Self {
        let (weight_count, stride) = (start.len(), start.len().next_multiple_of(LANES));
        Self { start, links: Vec::new(), rows: Vec::new(), entries: Vec::new(), weight_count, stride }
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// Whether any row must be zero.
    pub fn has_constraints(&self) -> bool {
        self.links.iter().any(|layout| layout.constraints > 0)
    }

    /// Adds a link, and returns where its shared weights are. `reach` bounds `|z|` before it, at the
    /// points that bounds must hold for.
    pub fn push(&mut self, link: &Link, reach: &[f64]) -> Range<usize> {
        /// A row that must be zero gets this share of its size as slack, or the solver's equations would be singular.
        const LEAST_SLACK: f64 = 1e-8;
        let (width, height, shared) =
            (link.rows.width(), link.rows.height(), link.rows.width() - self.start.len());
        let (first_row, first_weight) = (self.rows.len(), self.weight_count);
        self.links.push(LinkLayout { width, constraints: link.constraints, height, first_row, first_weight });
        if width > self.stride {
            let (narrow, stride) = (std::mem::take(&mut self.entries), width.next_multiple_of(LANES));
            narrow.chunks(self.stride).for_each(|row| pad_onto(&mut self.entries, row, stride));
            self.stride = stride;
        }
        for (i, row) in link.rows.rows().enumerate() {
            let linear: f64 = row.iter().zip(reach).map(|(entry, reach)| entry.abs() * reach).sum();
            let size = linear + norms(&row[reach.len()..]).sum + link.own[i];
            let own = link.own[i].max(if i < link.constraints { LEAST_SLACK * size } else { 0.0 });
            self.rows.push(Row { own, center: link.centers[i], size: size + link.centers[i].abs() });
            pad_onto(&mut self.entries, row, self.stride);
        }
        self.weight_count = first_weight + shared + height;
        first_weight..first_weight + shared
    }

    /// That of a row, for a padded `point` of `z` and the shared weights, and the row's `own` weight.
    #[inline(always)]
    fn value(&self, row: usize, point: &[f64], own: f64) -> f64 {
        dot(point, &self.entries[row * point.len()..]) + (self.rows[row].own * own + self.rows[row].center)
    }

    /// Runs backwards through the chain. `multiplier` gives that of each row that must be zero, from
    /// the gradient of the later rows. Leaves the gradient of the rows' weighted sum in `gradient`,
    /// and returns that sum at zero weights, with the size of its terms.
    #[inline(always)]
    fn adjoint(
        &self,
        zero: impl Vector,
        gradient: &mut [f64],
        mut multiplier: impl FnMut(usize, &[f64]) -> f64,
    ) -> [f64; 2] {
        let (dimension, stride) = (self.start.len(), zero.as_ref().len());
        let (mut adjoint, mut later) = (zero.clone(), zero);
        let (adjoint, later) = (adjoint.as_mut(), later.as_mut());
        let (mut constant, mut size) = (0.0, 0.0);
        for layout in self.links.iter().rev() {
            let (shared, kept) = (layout.width - dimension, layout.height - layout.constraints..dimension);
            later.copy_from_slice(adjoint);
            for (j, entry) in adjoint.iter_mut().enumerate() {
                *entry = if kept.contains(&j) { *entry } else { 0.0 };
            }
            for i in (0..layout.height).rev() {
                let at = layout.first_row + i;
                let weight = if i < layout.constraints {
                    multiplier(at, adjoint)
                } else {
                    later[i - layout.constraints]
                };
                let row = self.rows[at];
                add_scaled(adjoint, weight, &self.entries[at * stride..]);
                gradient[layout.first_weight + shared + i] = weight * row.own;
                (constant, size) = (constant + weight * row.center, size + weight.abs() * row.size);
            }
            if shared > 0 {
                later.copy_from_slice(adjoint);
                gradient[layout.first_weight..][..shared].copy_from_slice(&later[dimension..layout.width]);
            }
        }
        later.copy_from_slice(adjoint);
        for ((gradient, side), adjoint) in gradient.iter_mut().zip(&self.start).zip(&*later) {
            *gradient = adjoint * side.radius();
            (constant, size) =
                (constant + adjoint * side.midpoint(), size + adjoint.abs() * side.magnitude());
        }
        [constant, size]
    }

    /// An upper bound on `sign` times one of the first weights, from any multipliers `λ` of the rows:
    /// `gᵀξ = (g + Aᵀλ)ᵀξ + λᵀc ≤ ‖g + Aᵀλ‖₁ + λᵀc`.
    fn certify(&self, objective: Objective, multipliers: &[f64]) -> f64 {
        let mut gradient = vec![0.0; self.weight_count];
        let [constant, size] = self.adjoint(vec![0.0; self.stride], &mut gradient, |row, _| multipliers[row]);
        gradient[objective.coordinate] += objective.sign;
        // No sum has more terms than this.
        let rounding = (self.weight_count + self.stride + 4) as f64 * f64::EPSILON * (3.0 * size + 1.0);
        Some(norms(&gradient).sum + constant + rounding)
            .filter(|bound| bound.is_finite())
            .unwrap_or(f64::INFINITY)
    }

    /// Moves some ends of the first box in to the points that pass through the chain. `None` if there
    /// are none. An end that cannot move by `worthwhile` of its side's width may be left alone.
    pub fn contract(
        &self,
        ends: impl Iterator<Item = Objective>,
        worthwhile: f64,
        solves: &mut usize,
    ) -> Option<Vec<Interval>> {
        /// The share of a side's radius to which a bound is found.
        const TOLERANCE: f64 = 0.02;
        let (mut contracted, enough) = (self.start.clone(), 1.0 - 2.0 * worthwhile);
        let mut witnesses: Vec<Vec<f64>> = Vec::new();
        for objective in ends {
            if witnesses.iter().any(|weights| objective.sign * weights[objective.coordinate] > enough) {
                continue;
            }
            *solves += 1;
            let Optimum { bound, weights } = self.maximize(objective, TOLERANCE, enough);
            let side = self.start[objective.coordinate];
            let left = Interval::UNIT.intersection(Interval::new(f64::NEG_INFINITY, bound))?;
            let left =
                Interval::point(side.midpoint()) + Interval::point(objective.sign * side.radius()) * left;
            contracted[objective.coordinate] = contracted[objective.coordinate].intersection(left)?;
            witnesses.extend(weights.map(|weights| weights[..self.start.len()].to_vec()));
        }
        Some(contracted)
    }
}

/// A padded row, as an array or on the heap.
trait Vector: Clone + AsRef<[f64]> + AsMut<[f64]> {}

impl<T: Clone + AsRef<[f64]> + AsMut<[f64]>> Vector for T {}

/// Sets some entries. It visits all, as a vector can stay in registers only if its positions are constants.
#[inline(always)]
fn overwrite(vector: &mut [f64], positions: Range<usize>, value: impl Fn(usize) -> f64) {
    for (j, entry) in vector.iter_mut().enumerate() {
        if positions.contains(&j) {
            *entry = value(j);
        }
    }
}

fn pad_onto(entries: &mut Vec<f64>, row: &[f64], stride: usize) {
    entries.extend_from_slice(row);
    entries.resize(entries.len() + stride - row.len(), 0.0);
}
