//! Splits the rows of a descriptor system, and solves them for the next states.

use std::ops::Range;

use super::DescriptorFault;
use super::elimination::{Entry, Row, eliminate};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{GivenSet, Leaf};

/// A row of `E` that is below this share of its row of `A` may as well be a zero that was computed.
const NEGLIGIBLE_ROW: f64 = 1e-12;

/// Where each variable stands in a row. From `states` to `free` that is the order of a tape's unknowns, and
/// the two inputs have the order of its known values.
pub struct Columns {
    pub next: Range<usize>,
    pub states: Range<usize>,
    pub parameters: Range<usize>,
    pub noise: Range<usize>,
    pub next_noise: Range<usize>,
    /// The next values of the states that only facts bound. Few of these columns are used.
    pub free: Range<usize>,
    pub inputs: Range<usize>,
    pub next_inputs: Range<usize>,
}

impl Columns {
    pub fn new(states: usize, parameters: usize, noises: usize, inputs: usize) -> Self {
        let mut end = 0;
        let [next, states, parameters, noise, next_noise, free, inputs, next_inputs] =
            [states, states, parameters, noises, noises, states, inputs, inputs].map(|count| {
                end += count;
                end - count..end
            });
        Self { next, states, parameters, noise, next_noise, free, inputs, next_inputs }
    }

    /// What a column other than those of `next` stands for on a tape.
    pub fn leaf(&self, column: usize) -> Leaf {
        column.checked_sub(self.inputs.start).map_or(Leaf::Unknown(column - self.states.start), Leaf::Known)
    }

    /// All but `next`.
    pub fn given(&self) -> Range<usize> {
        self.states.start..self.next_inputs.end
    }

    fn row(&self, origin: usize, entries: impl IntoIterator<Item = (usize, Entry)>) -> Row {
        let mut row = Row { entries: vec![Entry::default(); self.next_inputs.end], origin, pivot: None };
        entries.into_iter().for_each(|(column, entry)| row.entries[column] = entry);
        row
    }

    /// A static row, one frame later.
    fn shifted(&self, row: &Row) -> Row {
        let from = [&self.states, &self.parameters, &self.noise, &self.inputs].into_iter().cloned().flatten();
        let to = [&self.next, &self.parameters, &self.next_noise, &self.next_inputs]
            .into_iter()
            .cloned()
            .flatten();
        self.row(row.origin, to.zip(from.map(|column| row.entries[column])))
    }
}

/// The rows of `A·x + Bu·u + Bp·p + Bw·w − E·x⁺ = 0`, combined so that the static ones are without `x⁺`.
#[derive(Clone)]
pub struct Split {
    dynamic: Vec<Row>,
    pub statics: Vec<Row>,
}

/// The next states.
pub struct Solution {
    /// For each state, a row in which it is the only one of `x⁺`.
    pub rows: Vec<Row>,
    /// The states whose next values are in the `free` columns.
    pub free: Vec<usize>,
    /// Whether the solution keeps to each static row by itself.
    pub is_enforced: Vec<bool>,
}

impl Split {
    /// `blocks` are `A`, `Bu`, `Bp` and `Bw`.
    pub fn new(columns: &Columns, e: &Matrix, blocks: &[Matrix; 4]) -> Result<Self, DescriptorFault> {
        let [a, b_u, b_p, b_w] = blocks;
        let minus_e = e.clone().mapped(|entry| -entry);
        let Columns { next, states, inputs, parameters, noise, .. } = columns;
        let parts = [(next, &minus_e), (states, a), (inputs, b_u), (parameters, b_p), (noise, b_w)];
        let row = |i: usize| {
            let entries = parts.iter().flat_map(|(range, block)| (*range).clone().zip(block.row(i)));
            columns.row(i, entries.map(|(column, number)| (column, Entry::typed(*number))))
        };
        let mut rows: Vec<Row> = (0..e.height()).map(row).collect();
        let is_faint = |row: &&Row| {
            let size = row.magnitude(next.clone());
            0.0 < size && size < NEGLIGIBLE_ROW * row.magnitude(states.clone())
        };
        if let Some(row) = rows.iter().find(is_faint) {
            return Err(DescriptorFault::RankInDoubt(row.origin));
        }
        eliminate(&mut rows, next.clone());
        let (dynamic, statics): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| row.pivot.is_some());
        let is_zero_in =
            |row: &Row, range: Range<usize>| row.entries[range].iter().all(|entry| entry.is_zero());
        if let Some(row) = statics.iter().find(|row| !is_zero_in(row, next.clone())) {
            return Err(DescriptorFault::RankInDoubt(row.origin));
        }
        // The row of an unknown input says only that 0 = 0, or repeats what the others say.
        let statics: Vec<Row> = statics.iter().map(|row| present_part(columns, row)).collect();
        let mut reduced = statics.clone();
        eliminate(&mut reduced, columns.given());
        let news =
            statics.into_iter().zip(reduced).filter(|(_, reduced)| !is_zero_in(reduced, columns.given()));
        Ok(Self { dynamic, statics: news.map(|(row, _)| row).collect() })
    }

    /// Whether the dynamic rows together, and each static row, have a part of the noise to themselves. Only
    /// then is nothing lost by drawing the noise afresh for each.
    pub fn has_separate_noises(&self, columns: &Columns, noise: &GivenSet) -> bool {
        /// What a weight does to a row is rounding, below this share of the terms that cancel in it.
        const CANCELLED: f64 = 1e-13;
        let (generators, (constraints, _)) = (noise.set.generators(), noise.set.constraints());
        let moves = |row: &Row, weight: usize| {
            let terms = row.entries[columns.noise.clone()].iter().zip(generators.column(weight));
            let terms =
                terms.filter(|(entry, _)| !entry.is_zero()).map(|(entry, g)| entry.value.midpoint() * g);
            let [sum, size] = terms.fold([0.0; 2], |[sum, size], term| [sum + term, size + term.abs()]);
            sum.abs() > CANCELLED * size
        };
        let groups = || self.statics.chunks(1).chain([&self.dynamic[..]]);
        let is_unshared = |weights: &[usize]| {
            groups().filter(|rows| rows.iter().any(|row| weights.iter().any(|&j| moves(row, j)))).count() <= 1
        };
        let weights = || 0..generators.width();
        let tied: Vec<usize> =
            weights().filter(|&j| constraints.column(j).any(|entry| entry != 0.0)).collect();
        is_unshared(&tied) && weights().all(|weight| is_unshared(&[weight]))
    }

    /// The same equations, in which each static row has taken one noise out of all the other rows.
    pub fn with_noises_substituted(&self, columns: &Columns) -> Self {
        let Self { mut dynamic, mut statics } = self.clone();
        eliminate(&mut statics, columns.noise.clone());
        for row in &mut statics {
            dynamic.iter_mut().for_each(|other| other.reduce_by(row));
            row.pivot = None;
        }
        Self { dynamic, statics }
    }

    /// The same with `E₁·x⁺ = E₁·x` for its dynamic rows.
    pub fn without_motion(&self, columns: &Columns) -> Self {
        let at_rest = |row: &Row| {
            let both = |j: usize| [(j, row.entries[j]), (columns.states.start + j, row.entries[j].negated())];
            Row { pivot: row.pivot, ..columns.row(row.origin, columns.next.clone().flat_map(both)) }
        };
        Self { dynamic: self.dynamic.iter().map(at_rest).collect(), statics: self.statics.clone() }
    }

    /// Solves the dynamic rows with the next frame's static ones. States in `bounded` fill what is left open.
    pub fn solve(&self, columns: &Columns, bounded: &[usize]) -> Result<Solution, DescriptorFault> {
        let mut rows = self.dynamic.clone();
        let append = |rows: &mut Vec<Row>, new: Vec<Row>| {
            for mut row in new {
                rows.iter().for_each(|other| row.reduce_by(other));
                rows.push(row);
            }
            eliminate(rows, columns.next.clone());
        };
        append(&mut rows, self.statics.iter().map(|row| columns.shifted(row)).collect());
        let is_enforced = rows[self.dynamic.len()..].iter().map(|row| row.pivot.is_some()).collect();
        rows.retain(|row| row.pivot.is_some());

        let is_solved = |rows: &[Row], state: usize| rows.iter().any(|row| row.pivot == Some(state));
        let (mut candidates, mut free) = (bounded.to_vec(), Vec::new());
        candidates.sort_by_key(|&state| is_solved(&rows, state));
        for state in candidates {
            let entries = [(state, Entry::ONE), (columns.free.start + free.len(), Entry::ONE.negated())];
            append(&mut rows, vec![columns.row(state, entries)]);
            if rows.pop_if(|row| row.pivot.is_none()).is_none() {
                free.push(state);
            }
        }
        let open: Vec<usize> = columns.next.clone().filter(|&state| !is_solved(&rows, state)).collect();
        if !open.is_empty() {
            return Err(DescriptorFault::Unbounded(open));
        }
        rows.sort_by_key(|row| row.pivot);
        Ok(Solution { rows, free, is_enforced })
    }
}

/// A row without what rounding has left in it of `E`.
fn present_part(columns: &Columns, row: &Row) -> Row {
    columns.row(row.origin, columns.given().map(|column| (column, row.entries[column])))
}

/// The terms of a row in some columns, as they go on a tape.
pub fn terms(
    columns: &Columns,
    row: &Row,
    ranges: impl IntoIterator<Item = Range<usize>>,
) -> impl Iterator<Item = (Interval, Leaf)> {
    ranges.into_iter().flatten().map(|column| (row.entries[column].value, columns.leaf(column)))
}
