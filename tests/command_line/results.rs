//! What `run` adds to the bounds: times and verdicts.

use super::*;

#[test]
fn a_time_is_the_last_column_under_a_name_that_is_free() {
    let folder = tempfile::tempdir().unwrap();
    let scenario = folder.path().join("timed.ron");
    let timed =
        include_str!("../cases/outlier/scenario.ron").replace("data: Csv", "time: Every(0.5), data: Csv");
    let run = |format| {
        let path = scenario.to_str().unwrap();
        zonoscope(&["run", path, "--data", "outlier/data.csv", "--methods", "interval", "--format", format])
    };
    for (names, header) in [(["position", "speed"], "t"), (["t", "speed"], "time"), (["t", "time"], "time_")]
    {
        let renamed = timed.replace("\"position\"", &format!("{:?}", names[0]));
        fs::write(&scenario, renamed.replace("\"speed\"", &format!("{:?}", names[1]))).unwrap();
        let output = run("csv");
        let lines: Vec<&str> = text(&output.stdout).lines().collect();
        assert!(lines[0].ends_with(&format!(",bias_upper,{header}")) && lines[4].ends_with(",1.5"));
        assert_eq!(lines[14], "interval,13,inconsistent,,,,,,,,,,,,6.5");
    }
    let json: Value = serde_json::from_slice(&run("json").stdout).unwrap();
    assert_eq!(json["runs"][0]["frames"][3]["t"], 1.5);
}

#[test]
fn a_run_that_learns_nothing_says_so_and_succeeds() {
    let run = |method| zonoscope(&["run", "paper-nonlinear", "--steps", "40", "--methods", method]);
    let (blind, sharp) =
        (zonoscope(&["run", "first-steps", "--steps", "0", "--methods", "interval"]), run("cz-joint"));
    let said = text(&blind.stderr);
    assert!(
        blind.status.success() && said.contains("interval ends with speed no narrower than its prior"),
        "{said}"
    );
    assert!(said.contains("zonoscope identify") && !text(&sharp.stderr).contains("identify"));
}

#[test]
fn a_contradiction_takes_the_guarantee_from_the_methods_that_did_not_notice_it() {
    let said = |methods| text(&zonoscope(&["run", "motor-fault", "--methods", methods]).stderr).to_owned();
    assert!(said("cz-joint,cz-state").contains("the bounds of cz-state are not guaranteed, since another"));
    assert!(!said("cz-joint").contains("not guaranteed"));
}
