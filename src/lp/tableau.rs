//! The condensed tableau of the bounded-variable simplex.
//!
//! With basic variables `ξ_B`, nonbasic ones `ξ_N` at their bounds, and costs `g`, it holds
//!
//! ```text
//! T = A_B⁻¹·A_N,    ξ_B = A_B⁻¹·b − T·ξ_N,    d = g_N − Tᵀ·g_B.
//! ```
//!
//! The basis is optimal once each reduced cost `d_j` has the sign of its variable's bound, and `ξ_B` is
//! within bounds. The multipliers are then `μ = A_B⁻ᵀ·g_B`.
//!
//! Each row starts with a basic variable of its own: a weight that appears in no other row, or
//! else an artificial one, fixed at zero. Once those have left the basis, their columns hold its
//! inverse, and so the multipliers. Most rows have such a weight, which saves a column and a pivot.

use super::certificate::Constraints;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, add_scaled, dot, exchange, padded, row_products, zeros};
use crate::tally;

/// A weight below this share of its row is too small to solve the row for.
const SMALLEST_OWN_ENTRY: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Variable {
    /// The generator whose weight this is, unless it is artificial.
    weight: Option<usize>,
    /// The row whose own variable it is.
    row: Option<usize>,
}

impl Variable {
    /// The variable lies in `[-limit, limit]`.
    pub fn limit(self) -> f64 {
        f64::from(self.weight.is_some())
    }

    fn cost(self, costs: &[f64]) -> f64 {
        self.weight.map_or(0.0, |j| costs[j])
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

    /// After an exchange, the new row of the variable that entered.
    pivot_row: Vec<f64>,
    basic_costs: Vec<f64>,
    /// The reciprocal of each row's coefficient on its own variable.
    own_scales: Vec<f64>,
    weight_count: usize,
    /// Scratch space of the ratio test.
    pub breakpoints: Vec<f64>,
}

/// A fixed, irregular sequence in `[1, 2)`, for breaking ties.
pub fn tie_breaker(index: usize) -> f64 {
    1.0 + (index as f64 * std::f64::consts::GOLDEN_RATIO).fract()
}

/// Makes each nonbasic variable prefer its present bound by about `size` more.
pub fn perturb(reduced_costs: &mut [f64], sides: &[f64], size: f64) {
    for (j, (cost, side)) in reduced_costs.iter_mut().zip(sides).enumerate() {
        *cost += side * size * tie_breaker(j);
    }
}

impl Tableau {
    pub fn new(constraints: &Constraints) -> Self {
        let Constraints { a, b, .. } = constraints;
        let mut uses = vec![0_u32; a.width()];
        for row in a.rows() {
            uses.iter_mut().zip(row).for_each(|(uses, entry)| *uses += u32::from(*entry != 0.0));
        }
        let own = |(i, row): (usize, &[f64])| {
            let private = (0..row.len()).filter(|&j| uses[j] == 1 && row[j].abs() >= SMALLEST_OWN_ENTRY);
            Variable { weight: private.max_by(|&j, &l| row[j].abs().total_cmp(&row[l].abs())), row: Some(i) }
        };
        let basic: Vec<Variable> = a.rows().enumerate().map(own).collect();
        let own_scales: Vec<f64> =
            basic.iter().zip(a.rows()).map(|(own, row)| own.weight.map_or(1.0, |j| row[j].recip())).collect();
        basic.iter().filter_map(|own| own.weight).for_each(|j| uses[j] = u32::MAX);
        let columns: Vec<usize> = (0..a.width()).filter(|&j| uses[j] != u32::MAX).collect();

        let width = padded(columns.len());
        let mut entries = Matrix::zeros(a.height(), width);
        for (i, row) in a.rows().enumerate() {
            entries
                .row_mut(i)
                .iter_mut()
                .zip(&columns)
                .for_each(|(entry, &j)| *entry = row[j] * own_scales[i]);
        }
        let sides: Vec<f64> = (0..width).map(|j| f64::from(j < columns.len())).collect();
        Self {
            basic_values: (0..b.len()).map(|i| b[i] * own_scales[i] - dot(entries.row(i), &sides)).collect(),
            nonbasic: columns.into_iter().map(|j| Variable { weight: Some(j), row: None }).collect(),
            reduced_costs: zeros(width),

            pivot_row: zeros(width),
            basic_costs: zeros(a.height()),
            breakpoints: zeros(width),
            weight_count: a.width(),
            basic,
            own_scales,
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
    /// `perturbation` is a small extra cost for leaving the present bound.
    pub fn set_costs(&mut self, costs: &[f64], perturbation: f64) {
        let mut reduced = std::mem::take(&mut self.reduced_costs);
        self.price(costs, &mut reduced);
        if perturbation > 0.0 {
            perturb(&mut reduced, &self.sides, perturbation);
        }
        for ((shift, side), cost) in self.pivot_row.iter_mut().zip(&mut self.sides).zip(&reduced) {
            *shift = if cost * *side < 0.0 { -2.0 * *side } else { 0.0 };
            *side += *shift;
        }
        row_products(&self.entries, &self.pivot_row, &mut self.basic_costs);
        add_scaled(&mut self.basic_values, -1.0, &self.basic_costs);
        self.reduced_costs = reduced;
    }

    /// Moves a nonbasic variable to its other bound.
    #[inline(always)]
    pub fn flip(&mut self, column: usize) {
        let change = -2.0 * self.sides[column];
        let entries = self.entries.entries().iter().skip(column).step_by(self.sides.len());
        self.basic_values.iter_mut().zip(entries).for_each(|(value, entry)| *value -= entry * change);
        self.sides[column] += change;
    }

    /// Swaps the basic variable of `row`, which comes to rest at `side`, with that of `column`.
    #[inline(always)]
    pub fn exchange(&mut self, row: usize, column: usize, side: f64) {
        tally::add(self.basic.len() * self.nonbasic.len());
        let reciprocal = self.entries[(row, column)].recip();
        let change = (self.basic_values[row] - side) * reciprocal;
        self.pivot_row.iter_mut().zip(self.entries.row(row)).for_each(|(new, old)| *new = old * reciprocal);
        self.entries[(row, column)] = 0.0;
        exchange(&mut self.entries, column, &self.pivot_row, reciprocal, &mut self.basic_values, change);

        let cost = self.reduced_costs[column];
        add_scaled(&mut self.reduced_costs, -cost, &self.pivot_row);
        self.reduced_costs[column] = -cost * reciprocal;
        self.pivot_row[column] = reciprocal;
        self.entries.row_mut(row).copy_from_slice(&self.pivot_row);
        self.basic_values[row] = self.sides[column] + change;
        self.sides[column] = side;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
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
        let mut point = zeros(self.weight_count);
        for (variable, value) in self.assignments() {
            if let Some(j) = variable.weight {
                point[j] = value;
            }
        }
        point
    }

    fn assignments(&self) -> impl Iterator<Item = (Variable, f64)> {
        let basic = self.basic.iter().zip(&self.basic_values);
        basic.chain(self.nonbasic.iter().zip(&self.sides)).map(|(v, value)| (*v, *value))
    }

    /// The multipliers of the objective `costs`, whose reduced costs are `reduced`.
    pub fn multipliers(&self, costs: &[f64], reduced: &[f64], multipliers: &mut [f64]) {
        let basic = self.basic.iter().map(|variable| (variable, &0.0));
        for (variable, reduced) in basic.chain(self.nonbasic.iter().zip(reduced)) {
            if let Some(i) = variable.row {
                multipliers[i] = (variable.cost(costs) - reduced) * self.own_scales[i];
            }
        }
    }

    /// The combination of the original rows that `row` of the tableau is.
    pub fn row_combination(&self, row: usize) -> Vec<f64> {
        let mut multipliers = zeros(self.basic.len());
        for (variable, entry) in
            self.nonbasic.iter().zip(self.entries.row(row)).chain([(&self.basic[row], &1.0)])
        {
            if let Some(i) = variable.row {
                multipliers[i] = entry * self.own_scales[i];
            }
        }
        multipliers
    }
}
