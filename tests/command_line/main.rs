//! The command line as scripts see it. What these tests assert is a promise to users.

mod cases;
mod export;
mod identify;
mod live;
#[cfg(target_os = "linux")]
mod memory;
mod reading;
mod report;
mod results;
mod studies;
#[cfg(unix)]
mod writing;

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_zonoscope"));
    command.args(arguments).current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"));
    command
}

fn zonoscope(arguments: &[&str]) -> Output {
    command(arguments).output().unwrap()
}

fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

fn rows(output: &Output) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(&output.stdout[..]).deserialize().map(Result::unwrap).collect()
}

fn number(row: &HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_help_names_every_method() {
    let help = zonoscope(&["run", "--help"]);
    let flag = text(&help.stdout).split("--methods").nth(1).unwrap().split("--data").next().unwrap();
    assert!(zonoscope::Method::ALL.iter().all(|method| flag.contains(&method.to_string())), "{flag}");
}

#[test]
fn the_columns_and_their_order_are_fixed() {
    let output = zonoscope(&["run", "outlier/scenario.ron", "--methods", "interval,cz-joint"]);
    let lines: Vec<&str> = text(&output.stdout).lines().collect();
    let bounds = "position_lower,position_upper,speed_lower,speed_upper,bias_lower,bias_upper";
    assert_eq!(
        lines[0],
        format!("method,k,status,generators,constraints,state_radius,parameter_radius,area,{bounds}")
    );
    assert_eq!(lines[14], "interval,13,inconsistent,,,,,,,,,,,");
    assert!(lines[15].starts_with("cz-joint,0,ok,"));
    assert!(text(&output.stderr).contains("but the model allows"));
}

#[test]
fn json_holds_the_same_numbers_and_the_sets() {
    let arguments = ["run", "paper-nonlinear", "--steps", "3", "--seed", "5", "--reduction", "pca"];
    let json: Value =
        serde_json::from_slice(&zonoscope(&[&arguments[..], &["--format", "json"]].concat()).stdout).unwrap();
    assert_eq!(
        (&json["version"], &json["variables"][2], &json["runs"][4]["method"]),
        (&1.into(), &"p".into(), &"cz-memory".into())
    );
    let frame = &json["runs"][0]["frames"][3];
    assert_eq!(frame["upper"][2].as_f64(), Some(number(&rows(&zonoscope(&arguments))[3], "p_upper")));
    let length = |value: &Value| value.as_array().unwrap().len();
    assert_eq!(
        [&frame["set"]["center"], &frame["set"]["generators"][0], &frame["set"]["a"], &frame["set"]["b"]]
            .map(length),
        [3, 8, 3, 3]
    );
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let run = |threads| {
        command(&["run", "paper-linear", "--steps", "12"])
            .env("RAYON_NUM_THREADS", threads)
            .output()
            .unwrap()
            .stdout
    };
    assert!(run("1") == run("5"));
}

#[test]
fn bad_input_exits_with_2_and_names_the_file_and_the_cause() {
    let cases: [(&[&str], &str); 8] = [
        (&["run", "paper-nonliner"], "did you mean `paper-nonlinear`"),
        (&["run", "missing.ron"], "missing.ron: cannot read the file"),
        (&["run", "gaps/data.csv"], "gaps/data.csv, line 1"),
        (&["run", "paper-nonlinear", "--methods", "cz-jiont"], "did you mean `cz-joint`"),
        (&["run", "paper-nonlinear", "--generators", "5"], "need at least 6"),
        (&["run", "paper-nonlinear", "--data", "gaps/data.csv"], "data.csv, line 1: there is no column `y1`"),
        (&["run", "paper-nonlinear", "--out", "no/such/folder.csv"], "folder.csv: cannot write the file"),
        (&["run", "gaps/scenario.ron", "--out", "gaps/data.csv"], "would overwrite an input"),
    ];
    for (arguments, message) in cases {
        let output = zonoscope(arguments);
        assert!(
            output.status.code() == Some(2)
                && output.stdout.is_empty()
                && text(&output.stderr).contains(message),
            "{output:?}"
        );
    }
}

#[test]
fn a_scenario_from_a_windows_editor_gives_the_same_file() {
    let folder = tempfile::tempdir().unwrap();
    let (scenario, out) = (folder.path().join("windows.ron"), folder.path().join("out.csv"));
    let original = include_str!("../cases/gaps/scenario.ron").replace('\n', "\r\n");
    fs::write(
        &scenario,
        format!("\u{feff}{original}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
    )
    .unwrap();
    assert!(
        zonoscope(&[
            "run",
            scenario.to_str().unwrap(),
            "--data",
            "gaps/data.csv",
            "--out",
            out.to_str().unwrap()
        ])
        .status
        .success()
    );
    assert!(fs::read(out).unwrap() == zonoscope(&["run", "gaps/scenario.ron"]).stdout);
}

#[test]
fn inconsistent_data_can_be_skipped_or_given_a_noise_factor() {
    let skipped = zonoscope(&["run", "outlier/scenario.ron", "--methods", "cz-joint", "--skip-inconsistent"]);
    assert!(skipped.status.success() && rows(&skipped)[13]["status"] == "skipped");
    assert!(
        number(
            &rows(&zonoscope(&["noise-factor", "outlier/scenario.ron", "--methods", "cz-joint"]))[0],
            "factor"
        ) > 1.0
    );
}

#[test]
fn every_listed_scenario_runs() {
    let list = zonoscope(&["list"]);
    let names: Vec<&str> = text(&list.stdout).lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert!(names.contains(&"paper-nonlinear") && names.contains(&"paper-linear"));
    for name in names {
        let experiments = zonoscope::Scenario::builtin(name).unwrap().record().unwrap().experiments().len();
        assert_eq!(rows(&zonoscope(&["run", name, "--steps", "2"])).len(), 15 * experiments, "{name}");
    }
}

#[test]
fn tightness_ranks_memory_first() {
    let output = zonoscope(&["tightness", "--systems", "1", "--step", "12"]);
    let ratio = |method: &str| {
        text(&output.stdout)
            .lines()
            .find(|line| line.contains(method))
            .unwrap()
            .split(' ')
            .nth(3)
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    assert!(
        1.0 <= ratio("cz-memory")
            && ratio("cz-memory") < ratio("cz-joint")
            && ratio("cz-joint") < ratio("zonotope")
    );
}

#[test]
fn reproduce_writes_three_figures_and_the_ratios() {
    let folder = tempfile::tempdir().unwrap();
    let output = zonoscope(&["reproduce", "--out", folder.path().to_str().unwrap()]);
    assert!(
        output.status.success()
            && text(&output.stdout).contains("71%")
            && text(&output.stdout).contains("34%")
    );
    let figures: Vec<String> = fs::read_dir(folder.path())
        .unwrap()
        .map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect();
    assert!(
        figures.len() == 3 && figures.iter().all(|svg| svg.contains("<polyline") && !svg.contains("NaN"))
    );
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_display_the_window_points_to_run() {
    let output = command(&[])
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .env_remove("WAYLAND_SOCKET")
        .output()
        .unwrap();
    assert!(output.status.code() == Some(2) && text(&output.stderr).contains("zonoscope run"));
}
