//! Times the estimators and the window, for `docs/performance.md`. Each ratio has both its sides timed in this run.
//!
//! `cargo bench -- hull outline` runs only the named parts.

mod common;

use std::error::Error;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use common::{Outcome, Part, quantile, report_ratio, run_chosen, time};
use minilp::{ComparisonOp, OptimizationDirection, Problem};
use zonoscope::internal::{Probe, cancellation_delay, random_system};
use zonoscope::{ConstrainedZonotope, Method, Reduction, Scenario};

const PROGRAM: &str = env!("CARGO_BIN_EXE_zonoscope");

fn main() -> Outcome {
    let parts: [(&str, Part); 9] = [
        ("hull", hull),
        ("outline", outline),
        ("process", process),
        ("live", live),
        ("edit", edit),
        ("frames", frames),
        ("boxes", boxes),
        ("large", large),
        ("scaling", scaling),
    ];
    run_chosen(&parts)
}

/// Every twentieth set of `cz-joint` on the linear example: 16 variables, 70 generators and 20 constraints.
fn linear_sets() -> Result<Vec<ConstrainedZonotope>, Box<dyn Error>> {
    let scenario = Scenario::builtin("paper-linear")?;
    let (record, mut estimator) = (scenario.record()?, scenario.estimator(Method::CzJoint));
    let sets = (0..record.frames())
        .map(|k| Ok(estimator.step(record.inputs(k), &record.readings(k))?.set().clone()));
    Ok(sets.collect::<Result<Vec<_>, Box<dyn Error>>>()?.into_iter().skip(20).step_by(20).collect())
}

/// The maximiser of `weights · (rows of G) · ξ`, by `minilp`, as the values of those rows.
fn minilp_support<const N: usize>(
    set: &ConstrainedZonotope,
    rows: [&[f64]; N],
    weights: [f64; N],
) -> [f64; N] {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let cost = |j: usize| rows.iter().zip(weights).map(|(row, weight)| row[j] * weight).sum();
    let variables: Vec<_> =
        (0..set.generator_count()).map(|j| problem.add_var(cost(j), (-1.0, 1.0))).collect();
    let (a, b) = set.constraints();
    for (row, &value) in a.rows().zip(b) {
        let terms: Vec<_> =
            variables.iter().copied().zip(row.iter().copied()).filter(|(_, entry)| *entry != 0.0).collect();
        problem.add_constraint(terms, ComparisonOp::Eq, value);
    }
    let solution = problem.solve().expect("the set is not empty");
    rows.map(|row| row.iter().zip(&variables).map(|(entry, variable)| entry * solution[*variable]).sum())
}

fn hull() -> Outcome {
    let sets = linear_sets()?;
    let rival = |set: &ConstrainedZonotope| {
        set.generators()
            .rows()
            .map(|row| [1.0, -1.0].map(|sign| minilp_support(set, [row], [sign])[0]))
            .collect::<Vec<_>>()
    };
    for set in &sets {
        let agrees = |(ours, [upper, lower]): (zonoscope::Interval, [f64; 2])| {
            (2.0 * ours.radius() - (upper - lower)).abs() < 1e-6
        };
        assert!(set.interval_hull().into_iter().zip(rival(set)).all(agrees));
    }
    let ours = time(51, || sets.iter().map(ConstrainedZonotope::interval_hull).collect::<Vec<_>>());
    let theirs = time(5, || sets.iter().map(rival).collect::<Vec<_>>());
    report_ratio("Interval hull", ours / sets.len() as u32, "minilp", theirs / sets.len() as u32);
    Ok(())
}

fn outline() -> Outcome {
    let sets = linear_sets()?;
    let outlines = || sets.iter().filter_map(|set| set.outline(0, 1)).collect::<Vec<_>>();
    let polygons: Vec<Vec<[f64; 2]>> =
        outlines().iter().map(|outline| outline.vertices().collect()).collect();
    // `minilp` is told a direction that finds each vertex, so it solves the fewest programs possible.
    let rival = |(set, polygon): (&ConstrainedZonotope, &Vec<[f64; 2]>)| {
        let rows: Vec<&[f64]> = set.generators().rows().collect();
        let vertex = |i: usize| {
            let [before, after] = [i + polygon.len() - 1, i + 1].map(|i| polygon[i % polygon.len()]);
            let length = (after[0] - before[0]).hypot(after[1] - before[1]);
            minilp_support(
                set,
                [rows[0], rows[1]],
                [(after[1] - before[1]) / length, (before[0] - after[0]) / length],
            )
        };
        (0..polygon.len()).map(vertex).collect::<Vec<_>>()
    };
    let (ours, theirs) =
        (time(51, outlines), time(1, || sets.iter().zip(&polygons).map(rival).collect::<Vec<_>>()));
    let what = format!("Outline of {} vertices", polygons.iter().map(Vec::len).sum::<usize>() / sets.len());
    report_ratio(&what, ours / sets.len() as u32, "minilp", theirs / sets.len() as u32);
    Ok(())
}

fn run(repeats: usize, arguments: &[&str]) -> Duration {
    time(repeats, || {
        assert!(
            Command::new(PROGRAM)
                .arg("run")
                .args(arguments)
                .stdout(Stdio::null())
                .status()
                .is_ok_and(|status| status.success())
        )
    })
}

/// The time from writing a row to reading its answer, against the method's own time for that frame.
fn live() -> Outcome {
    const SAMPLE: usize = 5000;
    for (method, rows) in [(Method::CzMemory, 2 * SAMPLE), (Method::CzJoint, 1_000_000)] {
        let mut program = Command::new(PROGRAM)
            .args(["run", "first-steps", "--data", "-", "--methods", &method.to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut input = program.stdin.take().ok_or("no input")?;
        let mut answers = BufReader::new(program.stdout.take().ok_or("no output")?).lines();
        let mut estimator = Scenario::builtin("first-steps")?.estimator(method);
        let (mut answered, mut own) = (Vec::new(), Vec::new());
        input.write_all(b"reading\n")?;
        for k in 0..rows {
            let reading = 0.6 * k as f64 + 0.45 * (2.4 * k as f64).sin();
            let (row, start) = (format!("{reading}\n"), Instant::now());
            input.write_all(row.as_bytes())?;
            // The header and the first three answers come together.
            for _ in 0..[0, 0, 4].get(k).copied().unwrap_or(1) {
                answers.next().ok_or("the run has ended")??;
            }
            answered.push(start.elapsed());
            if k < SAMPLE {
                own.push(time(1, || estimator.step(&[], &[Some(reading)])));
            }
        }
        drop(input);
        assert!(program.wait()?.success());
        let [own, first, last] = [&own[..], &answered[..SAMPLE], &answered[rows - SAMPLE..]]
            .map(|times| quantile(times.to_vec(), 0.5));
        println!(
            "Live, {method}: a frame takes {own:.1?}; a row is answered in {first:.1?} at first, and in {last:.1?} after {rows}"
        );
    }
    let mut echo = Command::new("cat").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut input = echo.stdin.take().ok_or("no input")?;
    let mut answers = BufReader::new(echo.stdout.take().ok_or("no output")?).lines();
    let pipes = time(SAMPLE, || input.write_all(b"0\n").map(|()| answers.next()));
    drop(input);
    echo.wait()?;
    println!("Live, the pipes alone: {pipes:.1?} of each answer");
    Ok(())
}

fn process() -> Outcome {
    let arguments = ["paper-linear", "--methods", "cz-joint"];
    let ours = run(9, &arguments);
    let mut sets = Command::new(PROGRAM)
        .arg("run")
        .args(arguments)
        .args(["--format", "json"])
        .stdout(Stdio::piped())
        .spawn()?;
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/highs_hulls.py");
    let highs = Command::new("python3").arg(script).stdin(sets.stdout.take().ok_or("no output")?).output();
    sets.wait()?;
    match highs.ok().and_then(|output| String::from_utf8(output.stdout).ok()?.trim().parse().ok()) {
        Some(seconds) => {
            report_ratio("Whole process", ours, "HiGHS on its hulls alone", Duration::from_secs_f64(seconds))
        }
        None => println!("Whole process: {ours:.2?}; the comparison needs `pip install highspy`"),
    }
    Ok(())
}

fn edit() -> Outcome {
    let mut window = Probe::open("paper-nonlinear", 150)?;
    let times: Vec<Duration> = (0..60).map(|i| window.retune(Reduction::new(9 - i % 2, 3))).collect();
    println!(
        "Edit to full result, five methods: median {:.2?}, 95% within {:.2?}",
        quantile(times.clone(), 0.5),
        quantile(times, 0.95)
    );
    Ok(())
}

fn frames() -> Outcome {
    for (view, times) in Probe::open("paper-linear", 200)?.play_in_every_view(200) {
        println!(
            "UI thread, {view}: median {:.2?}, 95% within {:.2?}",
            quantile(times.clone(), 0.5),
            quantile(times, 0.95)
        );
    }
    Ok(())
}

fn boxes() -> Outcome {
    let mut window = Probe::on(Scenario::from_ron(
        r#"Scenario(version: 1, name: "Decay", parameters: ["start", "rate", "floor"], outputs: ["y"],
            model: Equations(output: ["start*exp(-rate*k) + floor + v1"]),
            parameter_set: Bounds(lower: [0, 0.01, -5], upper: [10, 2, 5]),
            measurement_noise: Box(center: [0], radius: [0.3]),
            data: Simulated(steps: 7, parameters: [3, 0.3, 1]), reduction: (generators: 12, constraints: 4))"#,
    )?)?;
    let searching = window.search_until(50_000);
    let ([single, pairs], count) = (window.draw_boxes(100), window.box_count());
    for (what, times) in [("searching for", searching), ("one plot of", single), ("all pairs of", pairs)] {
        let [median, most] = [0.5, 0.95].map(|share| quantile(times.clone(), share));
        println!("UI thread, {what} {count} boxes: median {median:.2?}, 95% within {most:.2?}");
    }
    for (what, mut window) in [("these boxes", window), ("an epidemic", Probe::open("epidemic", 14)?)] {
        let delays = (0..10).map(|i| window.interrupt_search(Duration::from_millis(100 + 37 * i))).collect();
        println!("Edit to the end of the search, on {what}: at worst {:.2?}", quantile(delays, 1.0));
    }
    Ok(())
}

fn large() -> Outcome {
    let scenario = random_system([50, 10, 20], Reduction::new(300, 60))?;
    let record = scenario.record()?;
    for method in [Method::CzJoint, Method::CzMemory] {
        let (mut estimator, mut frames) = (scenario.estimator(method), 0..);
        let mut step = || {
            frames
                .next()
                .map(|k| estimator.step(record.inputs(k), &record.readings(k)).expect("the data fits"))
        };
        // The first frames have not reached the limits.
        time(5, &mut step);
        println!("One frame of {method} on 50 states, 10 parameters and 20 outputs: {:.2?}", time(9, step));
    }
    let delays = (0..6)
        .map(|i| cancellation_delay(&scenario, Duration::from_millis(1500 + 370 * i)))
        .collect::<Result<_, _>>()?;
    println!("Cancelling 50 states, 10 parameters and 20 outputs: at worst {:.2?}", quantile(delays, 1.0));
    Ok(())
}

fn scaling() -> Outcome {
    for (name, steps, repeats) in [("paper-linear", 200, 1), ("paper-nonlinear", 10_000, 3)] {
        let [short, long] =
            [steps, 10 * steps].map(|steps| run(repeats, &[name, "--steps", &steps.to_string()]));
        println!(
            "{name}, five methods: {short:.2?} for {steps} steps, and {:.1} times that for ten times as many",
            long.div_duration_f64(short)
        );
    }
    let mut window = Probe::open("paper-nonlinear", 100_000)?;
    let times: Vec<Duration> = (0..200).map(|i| window.scrub(i * 7919 % 100_000)).collect();
    println!(
        "Scrubbing 100,000 steps, jump to picture: median {:.2?}, 95% within {:.2?}",
        quantile(times.clone(), 0.5),
        quantile(times, 0.95)
    );
    Ok(())
}
