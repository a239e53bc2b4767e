//! Seeded inputs and independent oracles for the tests.

mod edges;
mod studies;
mod systems;

use std::path::{Path, PathBuf};

use minilp::{ComparisonOp, OptimizationDirection, Problem};
use proptest::test_runner::{Config, RngSeed};

pub use edges::random_edge_case;
pub use studies::{Study, random_study};
pub use systems::{random_flow, random_populations, random_system, system_count};

use crate::estimator::Method;
use crate::matrix::Matrix;
pub use crate::problem::random::Random;
use crate::problem::{self, Record};
use crate::run::Job;
use crate::scenario::{Definition, Loaded, Scenario, Source};
use crate::sets::ConstrainedZonotope;

/// Every method that promises to keep the truth.
pub fn guaranteed_methods() -> Vec<Method> {
    Method::REGISTERED.iter().copied().filter(|method| method.is_guaranteed()).collect()
}

/// The same `cases` inputs in every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn vector(random: &mut Random, length: usize) -> Vec<f64> {
    (0..length).map(|_| random.signed()).collect()
}

pub fn matrix(random: &mut Random, height: usize, width: usize) -> Matrix {
    Matrix::from_fn(height, width, |_, _| random.signed())
}

/// A set that is not empty. Some have zero and repeated generators, or dependent constraints.
pub fn set(
    random: &mut Random,
    dimension: usize,
    generators: usize,
    constraints: usize,
) -> ConstrainedZonotope {
    let mut lifted = matrix(random, dimension + constraints, generators);
    let quirk = random.below(5);
    for i in 0..lifted.height() {
        match quirk {
            0 => lifted[(i, 0)] = 0.0,
            1 => lifted[(i, 0)] = lifted[(i, generators - 1)],
            2 => lifted.row_mut(i).iter_mut().for_each(|entry| *entry = (2.0 * *entry).round()),
            _ => {}
        }
    }
    if quirk == 3 && lifted.height() > 1 {
        let (last, above) = (lifted.height() - 1, lifted.row(lifted.height() - 2).to_vec());
        lifted.row_mut(last).iter_mut().zip(above).for_each(|(entry, above)| *entry = 2.0 * above);
    }
    let a = lifted.select_rows(dimension..lifted.height());
    let b = a.apply(&vector(random, generators));
    ConstrainedZonotope::new(vector(random, dimension), lifted.select_rows(0..dimension), a, b).unwrap()
}

/// `max objective·ξ` over the constrained unit box by `minilp`, or `None` if it is infeasible.
pub fn oracle_maximum(a: &Matrix, b: &[f64], objective: &[f64]) -> Option<f64> {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let weights: Vec<_> = objective.iter().map(|&cost| problem.add_var(cost, (-1.0, 1.0))).collect();
    for (row, &value) in a.rows().zip(b) {
        problem.add_constraint(
            weights.iter().copied().zip(row.iter().copied()).collect::<Vec<_>>(),
            ComparisonOp::Eq,
            value,
        );
    }
    problem.solve().ok().map(|solution| solution.objective())
}

/// The support function of a set, by `minilp`.
pub fn oracle_support(set: &ConstrainedZonotope, direction: &[f64]) -> f64 {
    let line = set.mapped(&Matrix::from_rows(&[direction]).unwrap());
    let (a, b) = line.constraints();
    line.center()[0] + oracle_maximum(a, b, line.generators().row(0)).unwrap()
}

/// A vertex of a set.
pub fn vertex(random: &mut Random, set: &ConstrainedZonotope) -> Vec<f64> {
    let mut solver = set.solver();
    set.support_with(&mut solver, &vector(random, set.dimension()));
    set.point_at_optimum(&solver)
}

pub fn case_folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name)
}

pub fn load_case(name: &str) -> Loaded {
    Scenario::open(case_folder(name).join("scenario.ron")).unwrap().load().unwrap()
}

pub fn case(name: &str) -> Job {
    load_case(name).job
}

pub fn builtin(name: &str) -> Definition {
    Source::builtin(name).unwrap().parse().unwrap()
}

pub fn load(definition: Definition) -> Loaded {
    Scenario::new(definition, Source::default()).unwrap().load().unwrap()
}

pub fn job(definition: Definition) -> Job {
    load(definition).job
}

/// A job on the same system, with another record.
pub fn with_record(job: &Job, record: Record) -> Job {
    Job { problem: problem::Problem { record: record.into(), ..job.problem.clone() }, ..job.clone() }
}

/// A scenario from the fields that a test cares about.
pub fn scenario(fields: &str) -> Scenario {
    let text = format!(
        r#"Scenario(version: 1, name: "Test", reduction: (generators: 30, constraints: 10), {fields})"#
    );
    Scenario::from_ron(&text).unwrap_or_else(|error| panic!("{error}"))
}
