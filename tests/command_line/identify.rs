//! `zonoscope identify`.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use super::{number, rows, text, zonoscope};

/// A line through the origin, whose slope fits from 1.95 to 2.05 if the noise is 0.1.
fn line(noise: f64) -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let scenario = format!(
        r#"Scenario(version: 1, name: "Line", parameters: ["root"], inputs: ["x"], outputs: ["y"],
        model: Equations(output: ["sqrt(root)*x + v1"]), parameter_set: Bounds(lower: [0.01], upper: [900]),
        measurement_noise: Box(center: [0], radius: [{noise}]), data: Csv(path: "data.csv"),
        reduction: (generators: 10, constraints: 2))"#
    );
    fs::write(folder.path().join("data.csv"), "x,y\n1,2.05\n1.5,\n2,4\n1,1.95\n").unwrap();
    let path = folder.path().join("line.ron");
    fs::write(&path, scenario).unwrap();
    (folder, path.to_str().unwrap().to_owned())
}

#[test]
fn the_bounds_hold_the_exact_range_and_the_fits_lie_in_it() {
    let (_folder, path) = line(0.1);
    let output = zonoscope(&["identify", &path, "--passes", "500"]);
    assert!(
        output.status.success()
            && text(&output.stdout).starts_with("parameter,lower,upper,fit_lower,fit_upper,best,note\nroot,")
    );
    let [lower, fit_lower, fit_upper, upper] =
        ["lower", "fit_lower", "fit_upper", "upper"].map(|column| number(&rows(&output)[0], column));
    assert!([lower, 1.95 * 1.95, fit_lower, fit_upper, 2.05 * 2.05, upper].is_sorted());
    assert!(upper - lower <= 1.02 * (fit_upper - fit_lower));

    let json: Value = serde_json::from_slice(
        &zonoscope(&["identify", &path, "--passes", "500", "--format", "json"]).stdout,
    )
    .unwrap();
    assert!(json["version"] == 1 && json["status"] == "converged" && json["parameters"][0] == "root");
    assert!(json["lower"][0] == lower && json["boxes"][0]["upper"].is_array() && json["states"][3]["k"] == 3);
    assert!(json["fits"][0]["parameters"][0].is_number() && json["fits"][0]["initial_state"].is_array());
}

#[test]
fn where_nothing_fits_it_exits_with_3_and_gives_a_factor() {
    let (_folder, path) = line(0.01);
    let output = zonoscope(&["identify", &path, "--format", "json"]);
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(
        output.status.code() == Some(3)
            && json["status"] == "empty"
            && text(&output.stderr).contains("Nothing fits")
    );
    assert!((5.0..5.05).contains(&json["noise_factor"].as_f64().unwrap()), "{json}");
}

#[test]
fn bad_options_are_refused() {
    let (_folder, path) = line(0.1);
    for options in [["--seconds", "-1"], ["--tolerance", "NaN"], ["--out", &path]] {
        assert_eq!(
            zonoscope(&["identify", &path, options[0], options[1]]).status.code(),
            Some(2),
            "{options:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_search_still_writes_its_bounds() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let mut search = super::command(&["identify", "pendulum", "--tolerance", "0", "--passes", "100000000"]);
    let mut child = search.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().starts_with("searching")));
    assert!(
        Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap().success()
    );
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success() && number(&rows(&output)[0], "lower") < number(&rows(&output)[0], "upper")
    );
}
