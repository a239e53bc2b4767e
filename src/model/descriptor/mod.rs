//! Descriptor systems, `E·x⁺ = A·x + Bu·u + Bp·p + Bw·w`, in which `E` may be singular.
//!
//! Elimination on `E` splits the rows into dynamic ones, and static ones that hold in every frame:
//!
//! ```text
//! E₁·x⁺ = A₁·x  + Bu₁·u  + Bp₁·p + W₁·w
//!     0 = A₂·x⁺ + Bu₂·u⁺ + Bp₂·p + W₂·w⁺
//! ```
//!
//! Solved together, they give `x⁺ = f(x, p, w, w⁺, d; u, u⁺)`, where `d` holds the next values of the states
//! that they leave open, within the bounds of the facts. That is an ordinary affine step with a longer noise
//! and more inputs, so no method needs to know of `E`. The elimination is in interval arithmetic, and the
//! coefficients of `f` are its enclosures.
//!
//! No step leads into the first frame, so there the static rows are facts. One that only restricts the
//! dynamic states is a fact in every frame.

mod elimination;
mod solution;

use std::sync::Arc;

use super::operations::{Binary, Unary};
use super::{Claim, Equations, Facts, Function, GivenSet, Leaf, NodeId, System, Tape};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::sets::ConstrainedZonotope;
use crate::text::significant;
use elimination::Row;
use solution::{Columns, Solution, Split, terms};

/// Why a descriptor system has no step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DescriptorFault {
    /// This row of `E` is nearly zero, or nearly a combination of the others.
    RankInDoubt(usize),
    /// Neither the equations nor the facts bound these states.
    Unbounded(Vec<usize>),
}

/// What a descriptor system's step does not tell of it.
#[derive(Clone, Debug)]
pub struct Descriptor {
    /// The set of `w`, as it was given.
    pub noise: GivenSet,
    /// The states in `d`, with their bounds.
    free: Vec<(usize, Interval)>,
    /// They are zero in each frame, for the unknowns and the known values of the step from it.
    pub static_rows: Function,
    /// Like the step, but it keeps `E·x` as it is.
    settling: Function,
    /// Whether every run of the step is one of the system. Otherwise the step has more, as it takes a noise
    /// afresh that several rows share.
    pub is_exact: bool,
}

impl Descriptor {
    /// The set of `(w, w⁺, d)`.
    fn step_noise(&self) -> GivenSet {
        let GivenSet { set, hull } = &self.noise;
        let free: Vec<Interval> = self.free.iter().map(|(_, bounds)| *bounds).collect();
        GivenSet {
            set: set.cartesian_product(set).cartesian_product(&ConstrainedZonotope::from_box(&free)),
            hull: [&hull[..], hull, &free].concat(),
        }
    }

    /// Puts the noise of the `last` step's end at the start of the `next`, as both are of one frame.
    pub fn carry_noise(&self, last: &[f64], next: &mut [f64]) {
        let count = self.noise.hull.len();
        next[..count].copy_from_slice(&last[count..2 * count]);
    }

    /// Moves the states of a point onto the static rows, under the `w⁺` of a step's `noise` and the `u⁺` of
    /// its `known` values. `E·x` and the states that the rows leave open stay as they are.
    pub fn settle(&self, point: &mut [f64], noise: &[f64], known: &[f64]) {
        let free: Vec<f64> = self.free.iter().map(|(state, _)| point[*state]).collect();
        let states =
            self.settling.evaluate(&[point, &noise[..2 * self.noise.hull.len()], &free].concat(), known);
        point[..states.len()].copy_from_slice(&states);
    }
}

impl System {
    /// The system whose states follow `E·x⁺ = …`, where `blocks` are `A`, `Bu`, `Bp` and `Bw`. Its facts must
    /// already leave room for `u⁺` among the known values. The process noise is scaled about `noise_center`.
    pub fn into_descriptor(
        mut self,
        e: &Matrix,
        blocks: &[Matrix; 4],
        noise_center: &[f64],
    ) -> Result<Self, DescriptorFault> {
        let (layout, noise) = (self.layout(), self.next.noise.clone());
        let columns = Columns::new(
            layout.state_count,
            layout.parameter_count,
            noise.hull.len(),
            self.names.inputs.len(),
        );
        let plain = Split::new(&columns, e, blocks)?;
        let is_separate = |split: &Split| split.has_separate_noises(&columns, &noise);
        let separate = [plain.clone(), plain.with_noises_substituted(&columns)].into_iter().find(is_separate);
        let (is_exact, split) = (separate.is_some(), separate.unwrap_or(plain));

        let bounds = self.bounds_by_facts();
        let bounded: Vec<usize> = layout.states().filter(|&state| bounds[state].is_finite()).collect();
        let Solution { rows, free, is_enforced } = split.solve(&columns, &bounded)?;
        let unknowns = layout.dimension() + 2 * noise.hull.len() + free.len();
        let function = |rows: &[Row], sign: Interval| {
            let mut tape = Tape::default();
            let signed =
                |row| terms(&columns, row, [columns.given()]).map(|(value, leaf)| (sign * value, leaf));
            let results: Vec<NodeId> =
                rows.iter().map(|row| tape.enclosed_combination(signed(row))).collect();
            Function::new(&tape, &results, unknowns)
        };
        let settled = split.without_motion(&columns).solve(&columns, &bounded)?;
        let descriptor = Descriptor {
            free: free.iter().map(|&state| (state, bounds[state])).collect(),
            static_rows: function(&split.statics, Interval::ONE),
            settling: function(&settled.rows, -Interval::ONE),
            is_exact,
            noise,
        };
        self.next =
            Equations { function: Arc::new(function(&rows, -Interval::ONE)), noise: descriptor.step_noise() };
        self.descriptor = Some(Arc::new(descriptor));
        self.facts = Arc::new(self.facts_with(&columns, split.statics.iter().zip(is_enforced), noise_center));
        Ok(self)
    }

    /// The set of the process noise, as it was given.
    pub fn process_noise(&self) -> &GivenSet {
        self.descriptor.as_ref().map_or(&self.next.noise, |descriptor| &descriptor.noise)
    }

    /// Replaces the process noise by `scaled`, which is `factor` times as wide about its centre.
    pub fn set_scaled_process_noise(&mut self, scaled: GivenSet, factor: f64) {
        let Some(descriptor) = self.descriptor.as_mut().map(Arc::make_mut) else {
            self.next.noise = scaled;
            return;
        };
        descriptor.noise = scaled;
        self.next.noise = descriptor.step_noise();
        let bands = Arc::make_mut(&mut self.facts).bands.iter_mut().rev();
        bands
            .take(descriptor.static_rows.equation_count())
            .for_each(|band| *band = *band * Interval::point(factor));
    }

    /// Whether the step allows runs that the model does not, so that following it proves no fit.
    pub fn is_step_relaxed(&self) -> bool {
        self.descriptor.as_ref().is_some_and(|descriptor| !descriptor.is_exact)
    }

    /// Shrinks a box around the points that keep to the static rows. A box forgets that the step has put its
    /// states on them, and without this a reading of one state would say nothing of the others.
    pub(super) fn within_static_rows(&self, sides: Vec<Interval>, known: &[f64]) -> Option<Vec<Interval>> {
        let Some(Descriptor { static_rows, .. }) = self.descriptor.as_deref() else { return Some(sides) };
        let targets = vec![Some(Interval::ZERO); static_rows.equation_count()];
        let mut kept =
            static_rows.contract(&[&sides[..], &self.next.noise.hull].concat(), known, &targets)?;
        kept.truncate(sides.len());
        Some(kept)
    }

    /// What the facts say of each variable in all frames. A NaN makes whatever varies with them unknown.
    fn bounds_by_facts(&self) -> Vec<Interval> {
        const PASSES: usize = 3;
        let known = vec![f64::NAN; 2 * self.layout().known_count()];
        let sides = [&vec![Interval::ENTIRE; self.names.state_count][..], &self.parameters.hull].concat();
        (0..PASSES).fold(sides, |sides, _| self.facts.contract(sides.clone(), &known).unwrap_or(sides))
    }

    /// The facts, and after them each static row as `A₂·x + Bu₂·u + Bp₂·p + W₂·m ∈ −W₂·(W − m)`, for the
    /// noise's centre `m`. A row that the step enforces is multiplied by zero after the first frame.
    fn facts_with<'a>(
        &self,
        columns: &Columns,
        rows: impl Iterator<Item = (&'a Row, bool)>,
        center: &[f64],
    ) -> Facts {
        let Facts { function, bands, texts } = &*self.facts;
        let mut tape = function.tape.clone();
        let given = function.results.iter().zip(bands).zip(texts);
        let mut claims: Vec<_> = given.map(|((&node, &band), text)| (node, band, text.clone())).collect();
        let k = tape.leaf(self.layout().frame_number());
        let (minus_k, branches) = (tape.unary(Unary::Negate, k), [tape.number(1.0), tape.number(0.0)]);
        let in_first_frame = tape.select(minus_k, branches);
        for (row, is_enforced) in rows {
            let weights: Vec<Interval> =
                row.entries[columns.noise.clone()].iter().map(|entry| entry.value).collect();
            let offset = (Interval::dot(center, weights.iter().copied()), Leaf::constant(1.0));
            let ranges = [&columns.states, &columns.parameters, &columns.inputs].map(Clone::clone);
            let sum = tape.enclosed_combination(terms(columns, row, ranges).chain([offset]));
            let node = if is_enforced { tape.binary(Binary::Multiply, in_first_frame, sum) } else { sum };
            claims.push((
                node,
                -range_about(&weights, self.process_noise(), center),
                self.text_of(columns, row),
            ));
        }
        let claim = |(position, (node, band, text))| Claim { node, band, text, position };
        Facts::new(&tape, claims.into_iter().enumerate().map(claim).collect(), self.names.variables.len())
    }

    /// Such as `0 = 0.3*x1 - 2*x2 + 0.1*w3`.
    fn text_of(&self, columns: &Columns, row: &Row) -> String {
        let noises = (1..=columns.noise.len()).map(|number| format!("w{number}"));
        let names =
            self.names.variables.iter().cloned().chain(noises).chain(self.names.inputs.iter().cloned());
        let entries =
            (columns.states.start..columns.noise.end).chain(columns.inputs.clone()).map(|j| row.entries[j]);
        let term = |(entry, name): (elimination::Entry, String)| {
            (!entry.is_zero()).then(|| format!("{}*{name}", significant(entry.value.midpoint(), 4)))
        };
        format!("0 = {}", entries.zip(names).filter_map(term).collect::<Vec<_>>().join(" + "))
            .replace("+ -", "- ")
    }
}

/// The range of `weightsᵀ(w − center)` over a noise's set, and zero.
fn range_about(weights: &[Interval], noise: &GivenSet, center: &[f64]) -> Interval {
    let middle: Vec<f64> = weights.iter().map(|weight| weight.midpoint()).collect();
    let image = noise.set.mapped(&Matrix::from_fn(1, middle.len(), |_, j| middle[j]));
    let sizes = noise.set.generators().row_sums().into_iter().zip(noise.set.center()).zip(center);
    let rounding = (middle.len() + 2) as f64 * f64::EPSILON;
    let error = |(weight, ((reach, own), center)): (&Interval, ((f64, &f64), &f64))| {
        (2.0 * weight.radius() + rounding * weight.magnitude()) * (reach + own.abs() + center.abs())
    };
    let shift = Interval::dot(&middle, center.iter().copied().map(Interval::point));
    (image.interval_hull()[0] - shift)
        .widened(weights.iter().zip(sizes).map(error).sum())
        .hull(Interval::ZERO)
}
