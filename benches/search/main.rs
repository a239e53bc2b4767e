//! Times `identify` and enclosed integration, for `docs/performance.md`. Each ratio has both its sides
//! timed in this run.
//!
//! `cargo bench --bench search -- threads` runs only the named parts.

#[path = "../common/mod.rs"]
mod common;
mod rivals;
mod scaling;

use std::error::Error;
use std::ops::ControlFlow;
use std::time::Duration;

use common::{Outcome, run_chosen, time};
use zonoscope::{Budget, Record, Scenario, Search, SearchStatus};

fn main() -> Outcome {
    run_chosen(&[
        ("codac", rivals::codac),
        ("lmfit", rivals::lmfit),
        ("baseline", rivals::baseline),
        ("threads", threads),
        ("experiments", scaling::experiments),
        ("derived", scaling::derived),
        ("closed-form", scaling::closed_form),
        ("frames", scaling::frames),
        ("record", scaling::record),
        ("span", scaling::span),
    ])
}

const MOST_PASSES: usize = 200_000;

type Problem = (Scenario, Record);

fn problem(fields: &str) -> Result<Problem, Box<dyn Error>> {
    let text = format!(
        r#"Scenario(version: 1, name: "Benchmark", reduction: (generators: 30, constraints: 10), {fields})"#
    );
    let scenario = Scenario::from_ron(&text)?;
    Ok((scenario.clone(), scenario.record()?))
}

/// A static model of the input `x`.
struct Curve {
    name: &'static str,
    formula: &'static str,
    input: &'static str,
    steps: usize,
    noise: f64,
    /// The lower end, the truth and the upper end of `p1`, `p2`, ….
    parameters: &'static [[f64; 3]],
}

const CURVES: [Curve; 7] = [
    Curve {
        name: "Saturation",
        formula: "p1*(1 - exp(-p2*x))",
        input: "78 + 52*k",
        steps: 13,
        noise: 0.2,
        parameters: &[[50.0, 239.0, 1000.0], [1e-4, 5.5e-4, 2e-3]],
    },
    Curve {
        name: "Two exponentials",
        formula: "p1*exp(-p2*x) + p3*exp(-p4*x)",
        input: "0.75*(k + 1) + 0.22*k^2",
        steps: 9,
        noise: 0.3,
        parameters: &[[2.0, 20.0, 60.0], [0.0, 0.4, 1.0], [-30.0, -8.0, -1.0], [0.0, 0.1, 0.5]],
    },
    Curve {
        name: "A power",
        formula: "p1*exp(p2*log(x))",
        input: "1.3 + 0.075*k",
        steps: 5,
        noise: 0.05,
        parameters: &[[0.1, 0.77, 5.0], [1.0, 3.9, 20.0]],
    },
    Curve {
        name: "A logistic curve",
        formula: "p1/(1 + exp(p2 - p3*x))",
        input: "9 + 9*k",
        steps: 8,
        noise: 2.0,
        parameters: &[[18.0, 72.0, 430.0], [0.6, 2.6, 16.0], [0.017, 0.067, 0.4]],
    },
    Curve {
        name: "A decay over a line",
        formula: "exp(-p1*x)/(p2 + p3*x)",
        input: "0.5 + 0.1*k",
        steps: 53,
        noise: 5.0,
        parameters: &[[0.04, 0.17, 1.0], [0.0013, 0.0052, 0.03], [0.003, 0.012, 0.07]],
    },
    Curve {
        name: "A peak",
        formula: "p1/p2*exp(-0.5*((x - p3)/p2)^2)",
        input: "434 + k",
        steps: 34,
        noise: 0.012,
        parameters: &[[0.4, 1.55, 9.0], [1.0, 4.1, 25.0], [400.0, 451.5, 500.0]],
    },
    Curve {
        name: "A rational function",
        formula: "(p1 + p2*x)/(1 + p3*x + p4*x^2)",
        input: "0.25*k",
        steps: 40,
        noise: 0.1,
        parameters: &[[0.3, 1.2, 7.0], [1.0, 4.0, 24.0], [0.1, 0.4, 2.4], [0.05, 0.2, 1.2]],
    },
];

impl Curve {
    fn column(&self, part: usize) -> Vec<f64> {
        self.parameters.iter().map(|parameter| parameter[part]).collect()
    }

    /// `fields` are further fields of its scenario.
    fn problem(&self, fields: &str) -> Result<Problem, Box<dyn Error>> {
        let (Self { formula, input, steps, noise, .. }, [lower, truth, upper]) =
            (self, [0, 1, 2].map(|part| self.column(part)));
        let names: Vec<String> = (1..=lower.len()).map(|i| format!("p{i}")).collect();
        problem(&format!(
            r#"{fields} parameters: {names:?}, inputs: ["x"], outputs: ["y"], model: Equations(output: ["{formula} + v1"]),
            parameter_set: Bounds(lower: {lower:?}, upper: {upper:?}), measurement_noise: Box(center: [0], radius: [{noise}]),
            data: Simulated(steps: {steps}, seed: 1, parameters: {truth:?}, inputs: ["{input}"])"#
        ))
    }
}

fn search((scenario, record): &Problem, budget: Budget, is_done: impl Fn(&Search) -> bool) -> Search {
    let mut search = Search::new(scenario, record.clone()).expect("the record is the scenario's own");
    search.set_tolerance(0.002);
    search.run(
        budget,
        |search| if is_done(search) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) },
    );
    search
}

/// The time on one thread until the search has converged to the default gap. The picture is not waited for.
fn time_to_converge((scenario, record): &Problem) -> Result<Duration, Box<dyn Error>> {
    let is_close = |search: &Search| match search.gap() {
        Some(gap) if gap <= Search::DEFAULT_TOLERANCE => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let converge = || {
        let mut search = Search::new(scenario, record.clone()).expect("the record is the scenario's own");
        while search.run(Budget::passes(MOST_PASSES), is_close) != SearchStatus::Converged {
            assert!(search.gap().is_some_and(|gap| gap <= Search::DEFAULT_TOLERANCE), "it does not converge");
        }
    };
    on_threads(1, || {
        let first = time(1, converge);
        if first.as_secs() < 1 { time(5, converge) } else { first }
    })
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T, Box<dyn Error>> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work))
}

fn epidemic() -> Result<Problem, Box<dyn Error>> {
    problem(
        r#"states: ["S", "I"], parameters: ["beta", "gamma"], outputs: ["y"], time: Every(1), facts: ["S >= 0", "I >= 0"],
        model: Differential(derivative: ["-beta*S*I", "beta*S*I - gamma*I"], output: ["I + v1"]),
        initial_set: Bounds(lower: [0.98, 0.002], upper: [1, 0.008]), parameter_set: Bounds(lower: [0.5, 0.15], upper: [5, 1.5]),
        measurement_noise: Box(center: [0], radius: [0.04]), data: Simulated(steps: 14, parameters: [1.7, 0.45])"#,
    )
}

fn threads() -> Outcome {
    for (name, problem, passes) in
        [("Two exponentials", CURVES[1].problem("")?, 2000), ("Epidemic", epidemic()?, 1500)]
    {
        let work = || time(5, || search(&problem, Budget::passes(passes), |_| false));
        let (one, two) = (on_threads(1, work)?, on_threads(2, work)?);
        println!(
            "{name}, {passes} passes: {one:.2?} on one thread, and {:.2} times faster on two",
            one.div_duration_f64(two)
        );
    }
    Ok(())
}
