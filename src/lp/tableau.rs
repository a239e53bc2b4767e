//! The condensed tableau of the bounded-variable simplex.
//!
//! Row `i` gets an artificial variable `b_i − a_i·ξ`, fixed at zero. The artificials are the first
//! basis, and once they have left it their columns hold its inverse, and so the multipliers.

use super::certificate::Constraints;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, add_scaled, dot, exchange, padded, row_products};

#[derive(Clone, Copy)]
pub enum Variable {
    /// A generator's weight, in `[-1, 1]`.
    Weight(usize),
    /// The residual of a row, fixed at zero.
    Artificial(usize),
}

impl Variable {
    /// The variable lies in `[-limit, limit]`.
    pub fn limit(self) -> f64 {
        f64::from(matches!(self, Self::Weight(_)))
    }

    fn cost(self, costs: &[f64]) -> f64 {
        match self {
            Self::Weight(j) => costs[j],
            Self::Artificial(_) => 0.0,
        }
    }
}

#[derive(Clone)]
pub struct Tableau {
    /// Raising nonbasic `j` by one lowers basic `i` by entry `(i, j)`. Padded with zero columns.
    pub entries: Matrix,
    pub basic: Vec<Variable>,
    pub basic_values: Vec<f64>,
    nonbasic: Vec<Variable>,
    /// The bound at which each nonbasic variable sits: ±1, or 0 for artificials and padding.
    pub sides: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    /// The squared length of each row, for steepest-edge pricing.
    pub row_lengths: Vec<f64>,
    /// After an exchange, the new row of the variable that entered.
    pivot_row: Vec<f64>,
    basic_costs: Vec<f64>,
    /// Scratch space of the ratio test.
    pub breakpoints: Vec<(f64, usize)>,
}

/// A fixed, irregular sequence in `[1, 2)`, for breaking ties.
pub fn jitter(index: usize) -> f64 {
    1.0 + (index as f64 * std::f64::consts::GOLDEN_RATIO).fract()
}

/// Makes each nonbasic variable prefer its present bound by about `size` more.
pub fn perturb(reduced_costs: &mut [f64], sides: &[f64], size: f64) {
    for (j, (cost, side)) in reduced_costs.iter_mut().zip(sides).enumerate() {
        *cost += side * size * jitter(j);
    }
}

impl Tableau {
    pub fn new(constraints: &Constraints) -> Self {
        let Constraints { a, b, .. } = constraints;
        let width = padded(a.width());
        let mut entries = Matrix::zeros(a.height(), width);
        entries.paste(0, 0, a);
        let sides: Vec<f64> = (0..width).map(|j| f64::from(j < a.width())).collect();
        Self {
            basic: (0..a.height()).map(Variable::Artificial).collect(),
            basic_values: a.rows().zip(b).map(|(row, b)| b - dot(row, &sides)).collect(),
            nonbasic: (0..a.width()).map(Variable::Weight).collect(),
            reduced_costs: vec![0.0; width],
            row_lengths: a.rows().map(|row| dot(row, row)).collect(),
            pivot_row: vec![0.0; width],
            basic_costs: vec![0.0; a.height()],
            breakpoints: vec![(0.0, 0); width + 1],
            entries,
            sides,
        }
    }

    /// Writes how `costs · ξ` changes with each nonbasic variable.
    pub fn price(&mut self, costs: &[f64], reduced: &mut [f64]) {
        reduced.iter_mut().zip(&self.nonbasic).for_each(|(d, v)| *d = v.cost(costs));
        self.basic_costs.iter_mut().zip(&self.basic).for_each(|(c, v)| *c = v.cost(costs));
        add_rows(reduced, -1.0, &self.basic_costs, &self.entries);
    }

    /// Adopts an objective. Every variable has two bounds, so moving each to the one that its
    /// reduced cost favours makes any basis dual feasible: there is no first phase.
    ///
    /// `inertia` is a small extra cost for leaving the present bound.
    pub fn set_costs(&mut self, costs: &[f64], inertia: f64) {
        let mut reduced = std::mem::take(&mut self.reduced_costs);
        self.price(costs, &mut reduced);
        if inertia > 0.0 {
            perturb(&mut reduced, &self.sides, inertia);
        }
        for ((shift, side), cost) in self.pivot_row.iter_mut().zip(&mut self.sides).zip(&reduced) {
            *shift = if cost * *side < 0.0 { -2.0 * *side } else { 0.0 };
            *side += *shift;
        }
        row_products(&self.entries, &self.pivot_row, &mut self.basic_costs);
        add_scaled(&mut self.basic_values, -1.0, &self.basic_costs);
        self.reduced_costs = reduced;
    }

    fn shift(&mut self, column: usize, change: f64) {
        for (value, entry) in self.basic_values.iter_mut().zip(self.entries.column(column)) {
            *value -= entry * change;
        }
    }

    /// Moves a nonbasic variable to its other bound.
    pub fn flip(&mut self, column: usize) {
        self.shift(column, -2.0 * self.sides[column]);
        self.sides[column] *= -1.0;
    }

    /// Swaps the basic variable of `row`, which comes to rest at `side`, with that of `column`.
    pub fn exchange(&mut self, row: usize, column: usize, side: f64) {
        let reciprocal = self.entries[(row, column)].recip();
        let change = (self.basic_values[row] - side) * reciprocal;
        self.shift(column, change);
        self.basic_values[row] = self.sides[column] + change;
        self.sides[column] = side;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);

        let source = self.entries.row(row);
        self.pivot_row.iter_mut().zip(source).for_each(|(new, old)| *new = old * reciprocal);
        self.pivot_row[column] = 1.0;
        self.entries[(row, column)] = 0.0;
        exchange(&mut self.entries, column, &self.pivot_row, reciprocal, &mut self.row_lengths);
        self.pivot_row[column] = reciprocal;
        self.entries.row_mut(row).copy_from_slice(&self.pivot_row);
        self.row_lengths[row] = dot(&self.pivot_row, &self.pivot_row);
        let cost = std::mem::take(&mut self.reduced_costs[column]);
        add_scaled(&mut self.reduced_costs, -cost, &self.pivot_row);
    }

    /// Brings another row of reduced costs up to date after an exchange in `column`.
    pub fn update_costs(&self, reduced: &mut [f64], column: usize) {
        let cost = std::mem::take(&mut reduced[column]);
        add_scaled(reduced, -cost, &self.pivot_row);
    }

    /// `costs · ξ` at the current vertex.
    pub fn value(&self, costs: &[f64]) -> f64 {
        self.assignments().map(|(variable, value)| variable.cost(costs) * value).sum()
    }

    /// The current vertex `ξ`.
    pub fn point(&self) -> Vec<f64> {
        let mut point = vec![0.0; self.nonbasic.len()];
        for (variable, value) in self.assignments() {
            if let Variable::Weight(j) = variable {
                point[j] = value;
            }
        }
        point
    }

    fn assignments(&self) -> impl Iterator<Item = (Variable, f64)> {
        let basic = self.basic.iter().zip(&self.basic_values);
        basic.chain(self.nonbasic.iter().zip(&self.sides)).map(|(v, value)| (*v, *value))
    }

    /// The multipliers of the current objective.
    pub fn multipliers(&self, multipliers: &mut [f64]) {
        self.read_artificials(&self.reduced_costs, -1.0, multipliers);
    }

    /// The combination of the original rows that `row` of the tableau is.
    pub fn row_combination(&self, row: usize) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.basic.len()];
        self.read_artificials(self.entries.row(row), 1.0, &mut multipliers);
        if let Variable::Artificial(i) = self.basic[row] {
            multipliers[i] = 1.0;
        }
        multipliers
    }

    fn read_artificials(&self, row: &[f64], sign: f64, multipliers: &mut [f64]) {
        multipliers.fill(0.0);
        for (variable, entry) in self.nonbasic.iter().zip(row) {
            if let Variable::Artificial(i) = variable {
                multipliers[*i] = sign * entry;
            }
        }
    }
}
