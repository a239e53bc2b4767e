//! Linear programs that go to `minilp`: unbounded variables, and second opinions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use minilp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

use crate::matrix::Matrix;
use crate::matrix::kernels::norms;

/// Why a linear program has no optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Infeasible,
    Unbounded,
    /// The solver broke down.
    Numerical,
}

fn solve(problem: &Problem) -> Result<Solution, Failure> {
    match catch_unwind(AssertUnwindSafe(|| problem.solve())) {
        Ok(Ok(solution)) if solution.objective().is_finite() => Ok(solution),
        Ok(Ok(_) | Err(minilp::Error::Unbounded)) => Err(Failure::Unbounded),
        Ok(Err(minilp::Error::Infeasible)) => Err(Failure::Infeasible),
        Err(_) => Err(Failure::Numerical),
    }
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

/// The maximum of `objective · z` subject to `a·z ≤ b`.
pub fn maximize(a: &Matrix, b: &[f64], objective: &[f64]) -> Result<f64, Failure> {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let variables = FreeVariables::new(&mut problem, objective);
    for (row, bound) in a.rows().zip(b) {
        let size = norms(row).largest;
        if size > 0.0 {
            let terms = variables.terms(row.iter().map(|entry| entry / size));
            problem.add_constraint(terms, ComparisonOp::Le, bound / size);
        } else if *bound < 0.0 {
            return Err(Failure::Infeasible);
        }
    }
    solve(&problem).map(|solution| solution.objective())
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
    solve(&problem).ok().map(|solution| multipliers.values(&solution))
}
