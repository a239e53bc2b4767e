//! How the time of a search grows with what is asked of it.

use zonoscope::Method;

use super::*;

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
pub fn record() -> Outcome {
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
pub fn span() -> Outcome {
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

/// A drug that is absorbed and eliminated. `fields` has the model and the data.
fn drug(fields: &str) -> Result<Problem, Box<dyn Error>> {
    problem(&format!(
        r#"parameters: ["ka", "ke", "volume"], outputs: ["y"], time: Every(1), {fields},
        parameter_set: Bounds(lower: [0.5, 0.05, 1], upper: [3, 0.4, 4]), measurement_noise: Box(center: [0], radius: [0.1])"#
    ))
}

const COMPARTMENTS: &str = r#"states: ["gut", "blood"],
    model: Differential(initial: ["10", "0"], derivative: ["-ka*gut", "ka*gut/volume - ke*blood"], output: ["blood + v1"])"#;

/// The sum over some seeds, as the shape of the set decides much of one search's time.
fn over_seeds(
    seeds: u64,
    problem: impl Fn(u64) -> Result<Problem, Box<dyn Error>>,
) -> Result<Duration, Box<dyn Error>> {
    (1..=seeds).map(|seed| time_to_converge(&problem(seed)?)).sum()
}

/// Each subject has a volume and a first concentration of its own.
pub fn experiments() -> Outcome {
    [("Bounded", 5), ("LeastSquares()", 1)].into_iter().try_for_each(|(errors, seeds)| {
        tenfold(&format!("{errors} errors, by experiments, {seeds} studies"), 4, |count| {
            over_seeds(seeds, |seed| {
                let subjects = vec![format!("Simulated(steps: 10, seed: {seed})"); count].join(", ");
                drug(&format!(
                    r#"{COMPARTMENTS}, per_experiment: ["volume"], initial_set: Bounds(lower: [0, 0], upper: [0, 2]),
                    errors: {errors}, data: Experiments([{subjects}])"#
                ))
            })
        })
    })
}

fn compare(what: &str, [base, other]: [&str; 2]) -> Outcome {
    let timed = |fields: &str| {
        over_seeds(5, |seed| drug(&format!("{fields}, data: Simulated(steps: 10, seed: {seed})")))
    };
    let (base, other) = (timed(base)?, timed(other)?);
    println!(
        "{what}: {other:.2?} for five records, which is {:.2} times {base:.2?}",
        other.div_duration_f64(base)
    );
    Ok(())
}

pub fn derived() -> Outcome {
    let derived =
        r#"derived: ["half_life = ln(2)/ke", "exposure = 10/(ke*volume)", "later = at(blood, 14.5)"]"#;
    compare("Three derived quantities against none", [COMPARTMENTS, &format!("{COMPARTMENTS}, {derived}")])
}

pub fn closed_form() -> Outcome {
    let formula = r#"model: Equations(output: ["10/volume*ka/(ka - ke)*(exp(-ke*t) - exp(-ka*t)) + v1"])"#;
    compare("A differential equation against its closed form", [formula, COMPARTMENTS])
}

/// A sensor that lags behind a tank, mildly or by a millisecond, and a stiff reaction that is not linear.
pub fn frames() -> Outcome {
    let sensors =
        [("A lag", "y - x"), ("A stiff lag", "1000*(y - x)"), ("A stiff square", "1000*(y - x - 0.1*x^2)")];
    sensors.into_iter().try_for_each(|(name, rate)| {
        tenfold(&format!("{name}, 20 passes, by frames"), 30, |steps| {
            let problem = problem(&format!(
                r#"states: ["x", "y"], parameters: ["gain", "rate"], inputs: ["u"], outputs: ["z"], time: Every(0.5),
                model: Differential(initial: ["0", "0"], derivative: ["{rate}", "gain*u - rate*y"], output: ["x + v1"]),
                parameter_set: Bounds(lower: [0.5, 0.3], upper: [2, 1.5]), measurement_noise: Box(center: [0], radius: [0.05]),
                data: Simulated(steps: {steps}, parameters: [1, 0.7], inputs: ["1 + sign(sin(k/3))/2"])"#
            ))?;
            on_threads(1, || time(1, || search(&problem, Budget::passes(20), |_| false)))
        })
    })
}
