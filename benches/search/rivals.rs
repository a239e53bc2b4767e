//! Races against other programs, each on one thread.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use zonoscope::Interval;

use super::common::report_ratio;
use super::*;

/// What a script beside the benchmarks prints, unless its packages are missing.
fn script<T: serde::de::DeserializeOwned>(name: &str, task: &Value) -> Option<T> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(name);
    let output = Command::new("python3").arg(path).arg(task.to_string()).env("OMP_NUM_THREADS", "1").output();
    serde_json::from_slice(&output.ok()?.stdout).ok()
}

/// Codac paves ever more finely, on one thread. One thread of ours must then reach each of its widths.
pub fn codac() -> Outcome {
    for curve in &CURVES[..2] {
        let problem = curve.problem("")?;
        let rows: Vec<_> =
            (0..=curve.steps).map(|k| (problem.1.inputs(k)[0], problem.1.readings(k)[0])).collect();
        let task = json!([curve.formula, curve.column(0), curve.column(2), curve.noise, rows]);
        let Some(pavings) = script::<Vec<(f64, Vec<f64>)>>("codac_paving.py", &task) else {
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

/// The states of a differential equation, each as its name, its first value and its rate. All are read.
struct Equation {
    name: &'static str,
    states: &'static [(&'static str, f64, &'static str)],
    period: f64,
    steps: usize,
    noise: f64,
    parameters: [[f64; 3]; 3],
}

const EQUATIONS: [Equation; 2] = [
    Equation {
        name: "Catalytic cracking",
        states: &[("a", 1.0, "-(p1 + p3)*a^2"), ("b", 0.0, "p1*a^2 - p2*b")],
        period: 0.045,
        steps: 20,
        noise: 0.02,
        parameters: [[1.0, 11.8, 40.0], [1.0, 8.3, 40.0], [0.01, 1.5, 20.0]],
    },
    Equation {
        name: "An oral dose",
        states: &[("a", 4.0, "-p1*a"), ("b", 0.0, "p1*a/p3 - p2*b")],
        period: 1.0,
        steps: 12,
        noise: 0.5,
        parameters: [[0.3, 1.0, 6.0], [0.01, 0.08, 0.25], [0.1, 0.37, 1.2]],
    },
];

/// `minimize` and `conf_interval`, from a start that is at most a fifth off the truth, against our proof from the prior.
pub fn lmfit() -> Outcome {
    let race = |name: &str, problem: &Problem, model: Value, parameters: &[[f64; 3]]| {
        let record = &problem.1;
        let row = |k: usize| (record.time(k).unwrap_or_else(|| record.inputs(k)[0]), record.readings(k));
        let task = json!([model, parameters, (0..record.frames()).map(row).collect::<Vec<_>>()]);
        match script::<f64>("lmfit_intervals.py", &task) {
            Some(seconds) => {
                report_ratio(name, time_to_converge(problem)?, "lmfit", Duration::from_secs_f64(seconds))
            }
            None => println!("{name}: lmfit found no intervals, or the comparison needs `pip install lmfit`"),
        }
        Outcome::Ok(())
    };
    for curve in &CURVES {
        race(curve.name, &curve.problem("errors: LeastSquares(),")?, json!(curve.formula), curve.parameters)?;
    }
    for Equation { name, states, period, steps, noise, parameters } in &EQUATIONS {
        let (first, rates): (Vec<f64>, Vec<&str>) =
            states.iter().map(|&(_, first, rate)| (first, rate)).unzip();
        let [lower, truth, upper] = [0, 1, 2].map(|part| parameters.map(|parameter| parameter[part]));
        let problem = problem(&format!(
            r#"states: ["a", "b"], parameters: ["p1", "p2", "p3"], outputs: ["y", "z"], time: Every({period}), errors: LeastSquares(),
            model: Differential(derivative: {rates:?}, output: ["a + v1", "b + v2"]), initial_set: Box(center: {first:?}, radius: [0, 0]),
            parameter_set: Bounds(lower: {lower:?}, upper: {upper:?}), measurement_noise: Box(center: [0, 0], radius: [{noise}, {noise}]),
            data: Simulated(steps: {steps}, seed: 1, parameters: {truth:?})"#
        ))?;
        race(name, &problem, json!(states), parameters)?;
    }
    Ok(())
}

/// Another build of the program, named by `ZONOSCOPE_BASELINE`, on the files in `ZONOSCOPE_PROBLEMS`.
pub fn baseline() -> Outcome {
    let Some((other, problems)) =
        std::env::var_os("ZONOSCOPE_BASELINE").zip(std::env::var_os("ZONOSCOPE_PROBLEMS"))
    else {
        println!("The comparison with another build needs ZONOSCOPE_BASELINE and ZONOSCOPE_PROBLEMS");
        return Ok(());
    };
    for path in std::env::split_paths(&problems) {
        let (ours, theirs) = (times(env!("CARGO_BIN_EXE_zonoscope").as_ref(), &path)?, times(&other, &path)?);
        report_ratio(&format!("{}, to the gap", path.display()), ours[1], "the other", theirs[1]);
        report_ratio("    the whole command", ours[0], "the other", theirs[0]);
    }
    Ok(())
}

/// The time of a program's `identify`, and that of about the fewest passes that reach the default gap.
fn times(program: &OsStr, scenario: &Path) -> Result<[Duration; 2], Box<dyn Error>> {
    let run = |passes: usize| {
        let mut command = Command::new(program);
        command
            .arg("identify")
            .arg(scenario)
            .args(["--passes", &passes.to_string()])
            .env("RAYON_NUM_THREADS", "1");
        let start = std::time::Instant::now();
        let summary = String::from_utf8(command.output()?.stderr)?;
        // It ends as in `and 519 passes: 241 boxes, the bounds exceed the range of the fits by 2.5%`.
        let last = summary.lines().rfind(|line| line.contains(" passes: ")).unwrap_or_default();
        let gap = last.rsplit(' ').next().and_then(|gap| gap.strip_suffix('%')?.parse::<f64>().ok());
        let passes = last.split(' ').nth(5).and_then(|passes| passes.parse::<usize>().ok());
        let is_close = gap.is_some_and(|gap| gap <= 100.0 * Search::DEFAULT_TOLERANCE);
        Ok::<_, Box<dyn Error>>(passes.filter(|_| is_close).zip(Some(start.elapsed())))
    };
    let (mut passes, whole) = run(MOST_PASSES)?.ok_or("it does not converge")?;
    let mut least = whole;
    while let Some((fewer, time)) = run(passes * 4 / 5)? {
        (passes, least) = (fewer, time);
    }
    Ok([whole, least])
}
