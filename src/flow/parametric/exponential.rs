//! The solution of `x′ = A·x + B` over one step, where the entries of `A` and `B` are Taylor models.
//!
//! The step is `x(h) = Φ·x + Γ`, and `[Φ Γ]` is the top of the exponential of `h·[A B; 0 0]`. That is summed by
//! Horner's rule over a short step, which is then doubled: `[Φ Γ] ← [Φ·Φ  Φ·Γ + Γ]`. Each product takes its
//! operands' remainders as independent, so `A` and `B` may vary in time within their models.
//!
//! Rates that do not use the time have the columns of the identity for `B`. Steps of one length then share
//! their exponential, whatever their inputs.

use multiversion::multiversion;

use crate::flow::tuning::TUNING;
use crate::interval::Interval;
use crate::model::{Layout, LinearParts, TaylorEvaluator, TaylorModels};

/// Where each matrix starts among the rows of the models, in units of its size.
const SCALED: usize = 0;
const RESULT: usize = 1;
const PRODUCT: usize = 2;

pub struct Exponential<'a> {
    parts: &'a LinearParts,
    pub coefficients: TaylorEvaluator<'a>,
    /// The unknowns with zero for each state.
    at_rest: TaylorModels,
    /// Three matrices, the next states, and two spare rows.
    pub models: TaylorModels,
    states: usize,
    /// The states whose rates have a column in `B`. It is empty if `B` is the one column `b`.
    driven: Vec<usize>,
    width: usize,
    /// Which entries of `[A B]`, and of its exponential, are not always zero.
    is_given: Vec<bool>,
    is_reached: Vec<bool>,
    /// The states that do not feed back on themselves through others, for which `Φᵢᵢ = exp(h·Aᵢᵢ)`.
    solitary: Vec<usize>,
    /// The length and the known values for which the result holds.
    key: Option<(f64, Vec<f64>)>,
}

impl<'a> Exponential<'a> {
    pub fn new(parts: &'a LinearParts, layout: Layout, unknowns: &TaylorModels) -> Self {
        let (basis, states) = (unknowns.basis(), layout.state_count);
        let driven: Vec<usize> =
            layout.states().filter(|&i| parts.is_driven[i] && !parts.uses_time).collect();
        let width = states + if parts.uses_time { 1 } else { driven.len() };
        let mut is_given = vec![false; states * width];
        parts.entries.iter().for_each(|[i, j]| is_given[i * width + j] = true);
        for i in layout.states().filter(|&i| parts.is_driven[i]) {
            is_given[i * width + states + driven.iter().position(|&state| state == i).unwrap_or(0)] = true;
        }
        // Warshall's algorithm finds which states each one depends on, however indirectly.
        let mut is_reached: Vec<bool> =
            (0..states * width).map(|at| is_given[at] || at / width == at % width).collect();
        for (l, i) in layout.states().flat_map(|l| layout.states().map(move |i| (l, i))) {
            (0..width).for_each(|j| {
                is_reached[i * width + j] |= is_reached[i * width + l] && is_reached[l * width + j]
            });
        }
        let is_solitary = |&i: &usize| {
            layout.states().all(|j| j == i || !(is_reached[i * width + j] && is_reached[j * width + i]))
        };
        let solitary = layout.states().filter(is_solitary).collect();
        let mut at_rest = unknowns.clone();
        layout.states().for_each(|state| at_rest.set_constant(state, Interval::ZERO));
        let (coefficients, models) = (
            TaylorEvaluator::new(&parts.function, basis, 0..layout.time()),
            TaylorModels::new(basis, 3 * states * width + states + 2),
        );
        Self {
            parts,
            coefficients,
            at_rest,
            models,
            states,
            driven,
            width,
            is_given,
            is_reached,
            solitary,
            key: None,
        }
    }

    /// Evaluates `A` and `b` for times in `time`. The error is an equation that has no result.
    pub fn evaluate(&mut self, layout: Layout, time: Interval, known: &[f64]) -> Result<(), usize> {
        self.at_rest.set_constant(layout.time(), time);
        self.coefficients.evaluate(&self.at_rest, known);
        let equations = 0..self.parts.entries.len() + self.states;
        equations
            .into_iter()
            .find(|&equation| self.coefficients.result(equation).is_none())
            .map_or(Ok(()), Err)
    }

    /// The state whose rate an equation of the coefficients belongs to.
    pub fn state_of(&self, equation: usize) -> usize {
        self.parts.entries.get(equation).map_or_else(|| equation - self.parts.entries.len(), |[i, _]| *i)
    }

    /// How far each rate can be from its polynomial, for states of the sizes in `unknowns`.
    pub fn rate_errors(&self, unknowns: &TaylorModels) -> Vec<f64> {
        let slack = |equation: usize| self.coefficients.models.slack(self.coefficients.row_of(equation));
        let mut errors: Vec<f64> = (0..self.states).map(|i| slack(self.parts.entries.len() + i)).collect();
        for (equation, &[i, j]) in self.parts.entries.iter().enumerate() {
            errors[i] += slack(equation) * unknowns.range(j).magnitude();
        }
        errors
    }

    /// The row of a next state.
    pub fn row_of(&self, state: usize) -> usize {
        3 * self.states * self.width + state
    }

    #[inline(always)]
    fn at(&self, matrix: usize, i: usize, j: usize) -> usize {
        (matrix * self.states + i) * self.width + j
    }

    /// Computes the states after `length`, from the coefficients as last evaluated. `precision` is the
    /// relative error that is worth having on a single point. Returns whether they are bounded.
    pub fn step(&mut self, unknowns: &TaylorModels, length: f64, known: &[f64], precision: f64) -> bool {
        let used = || self.parts.known_in_matrix.iter().map(|&i| known[i]);
        if self.parts.uses_time
            || !self
                .key
                .as_ref()
                .is_some_and(|(old, values)| *old == length && used().eq(values.iter().copied()))
        {
            self.key = Some((length, used().collect()));
            exponentiate(self, length, precision);
        }
        apply(self, unknowns);
        (0..self.states).all(|state| self.models.head(self.row_of(state)).spread().is_finite())
    }

    /// Puts `[A B]` times a short length into place. Returns `‖A‖` times that, and the doublings to come.
    #[inline(always)]
    fn scale(&mut self, length: f64) -> (f64, i32) {
        const MOST_DOUBLINGS: i32 = 1000;
        let (source, entries) = (&self.coefficients, &self.parts.entries);
        let size = |equation: usize| source.models.range(source.row_of(equation)).magnitude();
        let row_sum = |i: usize| {
            entries
                .iter()
                .enumerate()
                .filter(|(_, [row, _])| *row == i)
                .map(|(equation, _)| size(equation))
                .sum()
        };
        let norm = (0..self.states).map(row_sum).fold(0.0, f64::max) * length * (1.0 + 1e-10);
        let doublings =
            (0..MOST_DOUBLINGS).find(|&count| libm::scalbn(norm, -count) <= TUNING.exponential_norm);
        let doublings = doublings.unwrap_or(MOST_DOUBLINGS);
        let short = Interval::point(libm::scalbn(length, -doublings));
        let forcing = (0..self.states).filter(|&i| self.parts.is_driven[i] && self.parts.uses_time);
        let forcing = forcing.map(|i| (entries.len() + i, [i, self.states]));
        for (equation, [i, j]) in entries.iter().copied().enumerate().chain(forcing) {
            let row = self.at(SCALED, i, j);
            self.models.copy_from(row, &source.models, source.row_of(equation));
            self.models.scale(row, row, short);
        }
        for (column, &i) in self.driven.iter().enumerate() {
            self.models.set_constant(self.at(SCALED, i, self.states + column), short);
        }
        (libm::scalbn(norm, -doublings), doublings)
    }

    /// The terms of the series after which the rest is small beside the models' own remainders.
    fn term_count(&self, norm: f64, precision: f64) -> usize {
        const MOST_TERMS: usize = 30;
        let heads = self.parts.entries.iter().map(|&[i, j]| self.models.head(self.at(SCALED, i, j)));
        let spread = heads.map(|head| head.spread() / head.range.magnitude()).fold(0.0, f64::max).min(0.1);
        let (tolerance, mut rest) = ((TUNING.exponential_error * spread).max(precision), 1.0);
        let is_enough = |&terms: &usize| {
            rest *= norm / (terms + 1) as f64;
            rest <= tolerance
        };
        (1..MOST_TERMS).find(is_enough).unwrap_or(MOST_TERMS)
    }

    /// `Σₖ Xᵏ·q!/(q + k)!` lies within `2‖X‖/(q + 1)` of the identity, column by column.
    #[inline(always)]
    fn set_tail(&mut self, norm: f64, terms: usize) {
        for j in 0..self.width {
            let given = (0..self.states).filter(|i| self.is_given[i * self.width + j]);
            let largest =
                given.map(|i| self.models.range(self.at(SCALED, i, j)).magnitude()).fold(0.0, f64::max);
            let tail = if norm <= 1.0 { 2.0 * largest / (terms + 1) as f64 } else { f64::INFINITY };
            for i in (0..self.states).filter(|i| self.is_reached[i * self.width + j]) {
                self.models
                    .set_constant(self.at(RESULT, i, j), Interval::point(f64::from(i == j)).widened(tail));
            }
        }
    }

    /// The product of a matrix and the result, each with `[0 I]` below it.
    #[inline(always)]
    fn multiply(&mut self, left: usize) {
        let (spare, width) = (self.row_of(self.states), self.width);
        let is_left = if left == SCALED { &self.is_given } else { &self.is_reached };
        for (i, j) in
            (0..self.states * width).filter(|&at| self.is_reached[at]).map(|at| (at / width, at % width))
        {
            let (target, mut is_started) =
                (self.at(PRODUCT, i, j), j >= self.states && is_left[i * width + j]);
            if is_started {
                self.models.copy(target, self.at(left, i, j));
            }
            for l in (0..self.states).filter(|l| is_left[i * width + l] && self.is_reached[l * width + j]) {
                self.models.multiply(
                    if is_started { spare } else { target },
                    self.at(left, i, l),
                    self.at(RESULT, l, j),
                );
                if std::mem::replace(&mut is_started, true) {
                    self.models.add(target, target, spare);
                }
            }
            if !is_started {
                self.models.set_constant(target, Interval::ZERO);
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn exponentiate(exponential: &mut Exponential, length: f64, precision: f64) {
    let (norm, doublings) = exponential.scale(length);
    let (terms, size, width) =
        (exponential.term_count(norm, precision), exponential.states * exponential.width, exponential.width);
    exponential.set_tail(norm, terms);
    for stage in 0..terms + doublings as usize {
        let term = terms.checked_sub(stage).filter(|term| *term > 0);
        exponential.multiply(if term.is_some() { SCALED } else { RESULT });
        let Exponential { models, is_reached, is_given, solitary, .. } = exponential;
        let factor = term.and_then(|term| Interval::ONE.checked_div(Interval::point(term as f64)));
        for at in (0..size).filter(|&at| is_reached[at]) {
            let (target, source) = (RESULT * size + at, PRODUCT * size + at);
            match factor {
                Some(factor) => models.scale(target, source, factor),
                None => models.copy(target, source),
            }
            if factor.is_some() && at / width == at % width {
                models.shift(target, Interval::ONE);
            }
        }
        let level = (stage + 1)
            .checked_sub(terms)
            .filter(|level| *level as i32 == doublings || *level >= TUNING.first_exact_level);
        for (level, at) in
            level.into_iter().flat_map(|level| solitary.iter().map(move |i| (level, i * width + i)))
        {
            if is_given[at] {
                models.scale(
                    RESULT * size + at,
                    SCALED * size + at,
                    Interval::point(libm::scalbn(1.0, level as i32)),
                );
                models.exp(RESULT * size + at, RESULT * size + at);
            }
        }
    }
}

/// `x⁺ = Φ·x + Γ·b`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn apply(exponential: &mut Exponential, unknowns: &TaylorModels) {
    let (states, width, first_rate) =
        (exponential.states, exponential.width, exponential.parts.entries.len());
    let [first, operand, term] = [0, states, states + 1].map(|state| exponential.row_of(state));
    let Exponential { models, coefficients, driven, is_reached, .. } = exponential;
    for j in 0..width {
        let is_factor = j < states + driven.len();
        match j.checked_sub(states).map(|column| driven.get(column)) {
            None => models.copy_from(operand, unknowns, j),
            Some(Some(state)) => {
                models.copy_from(operand, &coefficients.models, coefficients.row_of(first_rate + state))
            }
            Some(None) => {}
        }
        for i in (0..states).filter(|i| is_reached[i * width + j]) {
            let entry = (RESULT * states + i) * width + j;
            let is_first = !is_reached[i * width..][..j].contains(&true);
            if is_factor {
                models.multiply(if is_first { first + i } else { term }, entry, operand);
            }
            if !is_first {
                models.add(first + i, first + i, if is_factor { term } else { entry });
            }
        }
    }
}
