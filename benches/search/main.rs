//! Times `identify` and enclosed integration, for `docs/performance.md`. Each ratio has both its sides
//! timed in this run.
//!
//! `cargo bench --bench search -- threads` runs only the named parts.

mod common;

use std::error::Error;
use std::ops::ControlFlow;
use std::process::Command;
use std::time::Duration;

use common::{Outcome, report_ratio, run_chosen, time};
use zonoscope::{Budget, Interval, Method, Record, Scenario, Search};

fn main() -> Outcome {
    run_chosen(&[("codac", codac), ("threads", threads), ("record", record), ("span", span)])
}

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

const CURVES: [Curve; 2] = [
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
];

impl Curve {
    fn column(&self, part: usize) -> Vec<f64> {
        self.parameters.iter().map(|parameter| parameter[part]).collect()
    }

    fn problem(&self) -> Result<Problem, Box<dyn Error>> {
        let (Self { formula, input, steps, noise, .. }, [lower, truth, upper]) =
            (self, [0, 1, 2].map(|part| self.column(part)));
        let names: Vec<String> = (1..=lower.len()).map(|i| format!("p{i}")).collect();
        problem(&format!(
            r#"parameters: {names:?}, inputs: ["x"], outputs: ["y"], model: Equations(output: ["{formula} + v1"]),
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

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T, Box<dyn Error>> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work))
}

/// Codac paves ever more finely, on one thread. One thread of ours must then reach each of its widths.
fn codac() -> Outcome {
    for curve in &CURVES {
        let problem = curve.problem()?;
        let rows: Vec<_> =
            (0..=curve.steps).map(|k| (problem.1.inputs(k)[0], problem.1.readings(k)[0])).collect();
        let task = serde_json::json!([curve.formula, curve.column(0), curve.column(2), curve.noise, rows]);
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/codac_paving.py");
        let output = Command::new("python3").args([script, &task.to_string()]).output().ok();
        let Some(pavings) =
            output.and_then(|output| serde_json::from_slice::<Vec<(f64, Vec<f64>)>>(&output.stdout).ok())
        else {
            println!("{}: the comparison needs `pip install codac`", curve.name);
            continue;
        };
        let fits = search(&problem, Budget::default(), |_| false).findings().fit_bounds;
        for (seconds, widths) in pavings {
            let is_as_narrow = |bounds: &[Interval]| {
                bounds.iter().zip(&widths).all(|(side, width)| 2.0 * side.radius() <= width * (1.0 + 1e-9))
            };
            let ours = on_threads(1, || {
                time(9, || search(&problem, Budget::default(), |search| is_as_narrow(search.bounds())))
            })?;
            let excess = widths
                .iter()
                .zip(&fits)
                .map(|(width, fits)| width / (2.0 * fits.radius()))
                .fold(0.0, f64::max);
            let what = format!("{}, to {excess:.3} times the range of the fits", curve.name);
            report_ratio(&what, ours, "Codac", Duration::from_secs_f64(seconds));
        }
    }
    Ok(())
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
        [("Two exponentials", CURVES[1].problem()?, 2000), ("Epidemic", epidemic()?, 1500)]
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

/// Times something at a size and at ten times that.
fn tenfold(what: &str, size: usize, timed: impl Fn(usize) -> Result<Duration, Box<dyn Error>>) -> Outcome {
    let (short, long) = (timed(size)?, timed(10 * size)?);
    println!(
        "{what}: {short:.2?} for {size}, and {:.1} times that for ten times as many",
        long.div_duration_f64(short)
    );
    Ok(())
}

/// The first pass over a lag with an uncertain time constant, with and without process noise.
fn record() -> Outcome {
    [0.0, 0.01].into_iter().try_for_each(|noise| {
        tenfold(&format!("One pass with process noise {noise}, by frames"), 1000, |steps| {
            let problem = problem(&format!(
                r#"states: ["x"], parameters: ["lag", "gain"], inputs: ["u"], outputs: ["y"],
                model: Equations(next: ["x + (gain*u - x)/lag + w1"], output: ["x + v1"]),
                initial_set: Bounds(lower: [-1], upper: [1]), parameter_set: Bounds(lower: [6, 1.5], upper: [10, 2.5]),
                process_noise: Box(center: [0], radius: [{noise}]), measurement_noise: Box(center: [0], radius: [0.1]),
                data: Simulated(steps: {steps}, parameters: [8, 2], inputs: ["sign(sin(k/9))"])"#
            ))?;
            Ok(time(5, || search(&problem, Budget::passes(1), |_| false)))
        })
    })
}

/// `cz-memory` on a limit cycle, and on a stiff system.
fn span() -> Outcome {
    let cycle = r#"derivative: ["y", "p*(1 - x^2)*y - x"]"#;
    let stiff = r#"derivative: ["1000*(y - x)", "sin(t) - p*y"]"#;
    [("Van der Pol", cycle), ("A lag of a millisecond", stiff)].into_iter().try_for_each(|(name, rates)| {
        tenfold(&format!("{name}, by frames"), 60, |steps| {
            let (scenario, record) = problem(&format!(
                r#"states: ["x", "y"], parameters: ["p"], outputs: ["z"], time: Every(0.25),
                model: Differential({rates}, output: ["x + v1"]), data: Simulated(steps: {steps}),
                initial_set: Box(center: [2, 0], radius: [0.1, 0.1]), parameter_set: Bounds(lower: [0.85], upper: [1.2]),
                measurement_noise: Box(center: [0], radius: [0.01])"#
            ))?;
            Ok(time(3, || {
                let mut estimator = scenario.estimator(Method::CzMemory);
                (0..=steps).for_each(|k| _ = estimator.step(&[], &record.readings(k)).expect("the data fits"));
            }))
        })
    })
}
