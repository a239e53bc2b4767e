//! Linear relaxation: encloses a function's graph over a region between parallel planes.
//!
//! The mean-value form's remainder grows with the square of the set, and knows nothing of a
//! function's range. Here each operation is relaxed by itself, over the best range known for its
//! operands, so no node's error exceeds its range.

mod forms;
mod plan;
mod walk;

pub(in crate::model) use plan::{Plan, Role};

use super::function::{Function, Undefined};
use super::linearize::{NOISE_MARGIN, rounding_of_image};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, add_scaled, norms, zeros};
use crate::sets::ConstrainedZonotope;

/// Cuts use up a set's limits, so an atom keeps them only if it is this share of some equation's range.
const NOTABLE_ATOM: f64 = 0.05;

/// Where the unknowns lie.
#[derive(Clone, Copy)]
pub struct Region<'a> {
    pub sides: &'a [Interval],
    /// A set around the first unknowns, which tells how they go together. Its constraints are ignored.
    pub shape: Option<&'a ConstrainedZonotope>,
}

/// How much a relaxation should record.
#[derive(Clone, Copy, Debug)]
pub struct Detail {
    /// Nonlinear nodes beyond this many get no atom, so their errors no longer cancel.
    pub most_atoms: usize,
    pub has_cuts: bool,
    pub attributes_errors: bool,
}

impl Detail {
    pub const PLAIN: Self = Self { most_atoms: 64, has_cuts: false, attributes_errors: false };
}

/// At each point `z` of a region there are atoms `e` in `[-1, 1]` for which
/// `rows · (z − anchor, e) + centers ± slacks` holds the equations' values, and then zero for each cut.
#[derive(Clone, Debug)]
pub struct Relaxation {
    pub anchor: Vec<f64>,
    pub rows: Matrix,
    pub centers: Vec<f64>,
    pub slacks: Vec<f64>,
    /// One for each equation.
    pub ranges: Vec<Interval>,
    /// Whether the equations' rows must be zero too, as the cuts must.
    pub is_constraint: bool,
    /// If asked for: how much of each equation's error is due to the width of each unknown.
    pub attribution: Matrix,
}

impl Function {
    /// Relaxes the chosen equations over the part of a region where the facts hold.
    pub fn relax(
        &self,
        equations: impl Iterator<Item = usize> + Clone,
        region: Region,
        known: &[f64],
        detail: Detail,
    ) -> Result<Relaxation, Undefined> {
        let walk = walk::walk(self, region, known, detail);
        let ranges: Vec<Interval> = equations
            .clone()
            .map(|equation| self.result(&walk.ranges, equation))
            .collect::<Result<_, _>>()?;
        let results = equations.map(|equation| &walk.nodes[self.results[equation]]);
        let is_notable = |atom: usize| {
            (results.clone().zip(&ranges)).any(|(form, range)| {
                walk.forms.coefficients(form)[atom].abs() > NOTABLE_ATOM * range.radius()
            })
        };
        let cuts: Vec<_> =
            walk.cuts.iter().filter(|(_, atom)| is_notable(*atom)).map(|(cut, _)| cut).collect();
        let mut rows = Matrix::with_room(ranges.len() + cuts.len(), walk.forms.columns());
        let forms = results.chain(cuts);
        forms.clone().for_each(|form| rows.push_row(walk.forms.coefficients(form)));

        let unknowns = region.sides.len();
        let mut attribution =
            Matrix::zeros(if detail.attributes_errors { ranges.len() } else { 0 }, unknowns);
        for i in 0..attribution.height() {
            for (size, shares) in rows.row(i)[unknowns..].iter().zip(walk.shares.rows()) {
                add_scaled(attribution.row_mut(i), size.abs(), shares);
            }
        }
        let middle = |side: &Interval| if side.is_finite() { side.midpoint() } else { 0.0 };
        Ok(Relaxation {
            anchor: region.sides.iter().map(middle).collect(),
            centers: forms.clone().map(|form| form.center).collect(),
            slacks: forms.map(|form| form.slack).collect(),
            rows,
            ranges,
            is_constraint: false,
            attribution,
        })
    }
}

impl Relaxation {
    /// The coefficients of one row on the unknowns.
    pub fn slopes(&self, row: usize) -> &[f64] {
        &self.rows.row(row)[..self.anchor.len()]
    }

    /// The coefficients of one row on the atoms.
    pub fn atoms(&self, row: usize) -> &[f64] {
        &self.rows.row(row)[self.anchor.len()..]
    }

    /// How far one equation can be from its plane.
    pub fn error(&self, row: usize) -> f64 {
        norms(self.atoms(row)).sum + self.slacks[row]
    }

    /// The claim that each equation lies in its target, as cuts alone. `share` of the numbers
    /// involved is added for their rounding.
    pub fn within(mut self, targets: impl Iterator<Item = Interval>, share: f64) -> Self {
        for (i, target) in targets.enumerate() {
            let target = target.cut_to(self.ranges[i]);
            let terms: f64 =
                self.slopes(i).iter().zip(&self.anchor).map(|(slope, z)| (slope * z).abs()).sum();
            // An outlier of any size must not widen its own margin beyond use.
            let margin = share * (target.magnitude().min(1e150) + terms);
            let gap = (Interval::point(self.centers[i]) - target).widened(self.slacks[i] + margin);
            (self.centers[i], self.slacks[i]) = (gap.midpoint(), gap.radius());
        }
        self.is_constraint = true;
        self
    }

    /// Shrinks the unknowns' box around the points at which each equation can lie in its target.
    pub fn contract(&self, mut sides: Vec<Interval>, targets: &[Interval]) -> Option<Vec<Interval>> {
        for (i, &target) in targets.iter().enumerate() {
            let error = self.error(i) * (1.0 + self.rows.width() as f64 * f64::EPSILON);
            let allowed = target - Interval::point(self.centers[i]).widened(error);
            for (j, &slope) in self.slopes(i).iter().enumerate().filter(|(_, slope)| **slope != 0.0) {
                let offset = |l: usize| {
                    if l == j { Interval::ZERO } else { sides[l] - Interval::point(self.anchor[l]) }
                };
                let rest = allowed - Interval::dot(self.slopes(i), (0..sides.len()).map(offset));
                let own = rest.checked_div(Interval::point(slope)).unwrap_or(Interval::ENTIRE);
                sides[j] = sides[j].intersection(own + Interval::point(self.anchor[j]))?;
            }
        }
        Some(sides)
    }

    /// The joint set one frame on: the equations give its first variables, and the others stay.
    pub fn image(&self, set: &ConstrainedZonotope, noise: &ConstrainedZonotope) -> ConstrainedZonotope {
        let (states, dimension) = (self.ranges.len(), set.dimension());
        self.graph(set, noise).projected((dimension..dimension + states).chain(states..dimension))
    }

    /// The graph over `set × noise`, whose variables are the first unknowns: a set over the
    /// variables of `set` and then the equations' values.
    pub fn graph(&self, set: &ConstrainedZonotope, noise: &ConstrainedZonotope) -> ConstrainedZonotope {
        let count = if self.is_constraint { 0 } else { self.ranges.len() };
        let (dimension, height) = (set.dimension(), self.rows.height());
        let (first_noise, first_atom) =
            (set.generator_count(), set.generator_count() + noise.generator_count());
        let is_used = |atom: &usize| (0..height).any(|i| self.atoms(i)[*atom] != 0.0);
        let atoms: Vec<usize> = (0..self.rows.width() - self.anchor.len()).filter(is_used).collect();
        let width = first_atom + atoms.len();

        let mut generators = Matrix::zeros(dimension + height, width);
        generators.paste(0, 0, set.generators());
        let (mut center, mut margins) = (set.center().to_vec(), zeros(dimension));
        let parts = [(set, 0, 0), (noise, dimension, first_noise)].map(|(part, first, column)| {
            let offset: Vec<f64> =
                part.center().iter().zip(&self.anchor[first..]).map(|(c, a)| c - a).collect();
            (part, first, column, offset, part.generators().row_sums())
        });
        for i in 0..height {
            let row = generators.row_mut(dimension + i);
            let (mut shift, mut margin) = (0.0, self.slacks[i]);
            for (part, first, column, offset, reach) in &parts {
                let slopes = &self.slopes(i)[*first..][..part.dimension()];
                add_rows(&mut row[*column..][..part.generator_count()], 1.0, slopes, part.generators());
                shift += slopes.iter().zip(offset).map(|(slope, offset)| slope * offset).sum::<f64>();
                margin += rounding_of_image(slopes, offset, reach);
            }
            row[first_atom..].iter_mut().zip(&atoms).for_each(|(entry, &atom)| *entry = self.atoms(i)[atom]);
            center.push(self.centers[i] + shift);
            let fresh = norms(&row[first_noise..]).sum;
            margins.push(margin + f64::EPSILON * self.centers[i].abs() + NOISE_MARGIN * fresh);
        }
        let graph = set.extended(noise, center, generators).widened(&margins);
        if height == count { graph } else { graph.where_last_are_zero(height - count) }
    }
}
