//! `run` on standard input, and on a file as it grows.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use super::*;

fn spawn(arguments: &[&str]) -> Child {
    command(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn piped(arguments: &[&str], data: &[u8]) -> Output {
    let mut child = spawn(&[&["run", "--data", "-"], arguments].concat());
    // A run that ends early need not have read it all.
    _ = child.stdin.take().unwrap().write_all(data);
    child.wait_with_output().unwrap()
}

fn sorted_lines(output: &Output) -> Vec<&str> {
    let mut lines: Vec<&str> = text(&output.stdout).lines().collect();
    lines.sort_unstable();
    lines
}

#[test]
fn standard_input_gives_the_rows_and_the_exit_code_of_the_file() {
    for case in ["gaps", "outlier", "pushed-swing"] {
        let scenario = format!("{case}/scenario.ron");
        let data =
            fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(case).join("data.csv"));
        let (live, whole) = (piped(&[&scenario], &data.unwrap()), zonoscope(&["run", &scenario]));
        assert_eq!(
            (sorted_lines(&live), live.status.code()),
            (sorted_lines(&whole), whole.status.code()),
            "{case}"
        );
    }
}

#[test]
fn an_early_start_and_derived_quantities_are_as_in_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let (scenario, data) =
        (folder.path().join("dose.ron"), "t,dose,y\n1,4,2.4\n2,0,1.5\n3,0,0.9\n5,0,0.3\n6,0,0.2\n");
    let fields = r#"Scenario(version: 1, name: "", states: ["x"], parameters: ["rate"], inputs: ["dose"], outputs: ["y"],
        model: Differential(initial: ["dose"], derivative: ["-rate*x"], output: ["x + v1"]),
        time: Column(name: "t"), start_time: 0, derived: ["area = dose/rate"], data: Csv(path: "data.csv", steps: 4),
        parameter_set: Bounds(lower: [0.3], upper: [0.7]), measurement_noise: Box(center: [0], radius: [0.1]))"#;
    fs::write(&scenario, fields).unwrap();
    fs::write(folder.path().join("data.csv"), data).unwrap();
    let arguments = [scenario.to_str().unwrap(), "--methods", "cz-memory"];
    let (live, whole) = (piped(&arguments, data.as_bytes()), zonoscope(&[&["run"], &arguments[..]].concat()));
    assert_eq!((text(&live.stdout), rows(&live).len()), (text(&whole.stdout), 5));
}

#[test]
fn each_row_is_answered_before_the_next_is_written() {
    let mut child =
        spawn(&["run", "first-steps", "--data", "-", "--methods", "cz-joint", "--format", "json"]);
    let (mut input, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut answer = || serde_json::from_str::<Value>(&answers.next().unwrap().unwrap()).unwrap();
    input.write_all(b"reading\n0\n0.5\n1\n").unwrap();
    (0..3).for_each(|k| assert_eq!(answer()["k"], k));
    for (k, line) in [(3, "1.5\n"), (4, "2,7\n"), (5, "2.5\n")] {
        input.write_all(line.as_bytes()).unwrap();
        let frame = answer();
        assert_eq!(
            (&frame["k"], &frame["method"], &frame["status"]),
            (&k.into(), &"cz-joint".into(), &"ok".into())
        );
    }
    drop(input);
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && text(&output.stderr).starts_with("warning: line 6:"), "{output:?}");
}

#[test]
fn a_followed_file_waits_for_the_end_of_a_line_and_must_not_shrink() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.csv");
    fs::write(&path, "reading\n0\n0.5\n1\n0").unwrap();
    let mut child =
        spawn(&["run", "first-steps", "--follow", "--data", path.to_str().unwrap(), "--methods", "cz-joint"]);
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(answers.nth(3).unwrap().starts_with("cz-joint,2,ok"));
    // Taken alone, the 0 would fit with nothing that follows.
    fs::OpenOptions::new().append(true).open(&path).unwrap().write_all(b"1.9\n2.9\n").unwrap();
    assert!(
        answers.next().unwrap().starts_with("cz-joint,3,ok")
            && answers.next().unwrap().starts_with("cz-joint,4,ok")
    );
    fs::write(&path, "").unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.code() == Some(2) && text(&output.stderr).contains("cut short"), "{output:?}");
}

#[test]
fn what_cannot_be_live_is_refused() {
    for (arguments, cause) in [
        (&["run", "first-steps", "--follow"][..], "name it with --data"),
        (&["run", "first-steps", "--follow", "--data", "absent.csv"], "cannot read the file"),
        (&["run", "first-steps", "--data", "-"], "standard input: the file is empty"),
        (&["identify", "first-steps", "--data", "-"], "only `run`"),
    ] {
        let output = zonoscope(arguments);
        assert!(output.status.code() == Some(2) && text(&output.stderr).contains(cause), "{output:?}");
    }
}
