//! Linear programs that go to `minilp`: unbounded variables, and the fallback for our own simplex.

use std::panic::{AssertUnwindSafe, catch_unwind};

use minilp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

use crate::matrix::Matrix;
use crate::matrix::kernels::norms;

/// The optimum, if `minilp` finds one. It may panic, and its "unbounded" and "infeasible" prove nothing.
fn solve(problem: &Problem) -> Option<Solution> {
    let solution = catch_unwind(AssertUnwindSafe(|| problem.solve())).ok()?.ok()?;
    solution.objective().is_finite().then_some(solution)
}

/// Free variables, each the difference of two non-negative ones. `minilp` mishandles a variable
/// that has no bound at all.
struct FreeVariables(Vec<[Variable; 2]>);

impl FreeVariables {
    fn new(problem: &mut Problem, costs: &[f64]) -> Self {
        let mut add = |cost| problem.add_var(cost, (0.0, f64::INFINITY));
        Self(costs.iter().map(|&cost| [add(cost), add(-cost)]).collect())
    }

    fn terms(&self, coefficients: impl Iterator<Item = f64>) -> Vec<(Variable, f64)> {
        let used = self.0.iter().zip(coefficients).filter(|(_, a)| *a != 0.0);
        used.flat_map(|([plus, minus], a)| [(*plus, a), (*minus, -a)]).collect()
    }

    fn values(&self, solution: &Solution) -> Vec<f64> {
        self.0.iter().map(|[plus, minus]| solution[*plus] - solution[*minus]).collect()
    }
}

/// The maximum of `objective · z` subject to `a·z ≤ b`, and a point that reaches it.
pub fn maximize(a: &Matrix, b: &[f64], objective: &[f64]) -> Option<(f64, Vec<f64>)> {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let variables = FreeVariables::new(&mut problem, objective);
    for (row, bound) in a.rows().zip(b) {
        let size = norms(row).largest;
        if size > 0.0 {
            let terms = variables.terms(row.iter().map(|entry| entry / size));
            problem.add_constraint(terms, ComparisonOp::Le, bound / size);
        } else if *bound < 0.0 {
            return None;
        }
    }
    solve(&problem).map(|solution| (solution.objective(), variables.values(&solution)))
}

/// The weights `λ ≥ 0` with `aᵀλ = 0` that make `bᵀλ` least, at a fixed scale. A row whose part in the
/// sum is below `noise` gets none.
pub fn cancelling_weights(a: &Matrix, b: &[f64], noise: f64) -> Option<Vec<f64>> {
    let sizes: Vec<f64> =
        a.rows().map(|row| norms(row).largest).map(|size| if size > 0.0 { size } else { 1.0 }).collect();
    let costs = b.iter().zip(&sizes).map(|(bound, size)| bound / size);
    let deepest = costs.clone().map(|cost| -cost).reduce(f64::max).filter(|depth| *depth > 0.0)?;
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let weights: Vec<Variable> = costs.map(|cost| problem.add_var(cost / deepest, (0.0, 1.0))).collect();
    for j in 0..a.width() {
        let terms =
            weights.iter().zip(a.column(j)).zip(&sizes).map(|((weight, a), size)| (*weight, a / size));
        let terms: Vec<_> = terms.filter(|(_, a)| *a != 0.0).collect();
        if !terms.is_empty() {
            problem.add_constraint(terms, ComparisonOp::Eq, 0.0);
        }
    }
    let solution = solve(&problem)?;
    let weight = |(weight, size): (&Variable, &f64)| {
        if solution[*weight] > noise { solution[*weight] / size } else { 0.0 }
    };
    Some(weights.iter().zip(&sizes).map(weight).collect())
}

/// The `μ` that minimises `μᵀb + |g − Aᵀμ|₁`. `minilp` gives no duals, so it solves the dual.
pub fn box_multipliers(a: &Matrix, b: &[f64], objective: &[f64]) -> Option<Vec<f64>> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let multipliers = FreeVariables::new(&mut problem, b);
    for (j, &cost) in objective.iter().enumerate() {
        let mut terms = multipliers.terms(a.column(j));
        terms.extend([1.0, -1.0].map(|sign| (problem.add_var(1.0, (0.0, f64::INFINITY)), sign)));
        problem.add_constraint(terms, ComparisonOp::Eq, cost);
    }
    solve(&problem).map(|solution| multipliers.values(&solution))
}
