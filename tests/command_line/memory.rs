//! Large input under a cap on memory: it runs or is refused, and never aborts.

use super::*;

/// Runs the interval method on one thread, with an address space of `megabytes`.
fn run_capped(megabytes: usize, scenario: &Path) -> Output {
    let script = format!("ulimit -v {} && exec \"$@\"", 1000 * megabytes);
    Command::new("sh")
        .args(["-c", &script, "sh", env!("CARGO_BIN_EXE_zonoscope"), "run", "--methods", "interval"])
        .arg(scenario)
        .env("RAYON_NUM_THREADS", "1")
        .output()
        .unwrap()
}

/// A scenario of 100 states that decay.
fn wide_scenario(data: &str) -> String {
    let list = |entry: fn(usize) -> String| (0..100).map(entry).collect::<Vec<_>>().join(", ");
    let [states, next] = [list(|i| format!("\"x{i}\"")), list(|i| format!("\"x{i}/2\""))];
    format!(
        r#"Scenario(version: 1, name: "wide", states: [{states}], outputs: ["y"],
            model: Equations(next: [{next}], output: ["x0 + v1"]), initial_set: Box(center: [{ones}], radius: [{ones}]),
            measurement_noise: Box(center: [0], radius: [1]), reduction: (generators: 120, constraints: 5), data: {data})"#,
        ones = list(|_| "1".to_owned())
    )
}

#[test]
fn data_beyond_the_memory_is_refused_with_a_remedy() {
    let folder = tempfile::tempdir().unwrap();
    // One column of the truth gives every frame room for all of it.
    fs::write(folder.path().join("rows.csv"), format!("y,x0\n{}", "0,0\n".repeat(1_000_000))).unwrap();
    fs::File::create(folder.path().join("vast.csv")).unwrap().set_len(1_500_000_000).unwrap();
    let cases = [
        ("Simulated(steps: 4900000)", "take fewer steps"),
        (r#"Csv(path: "rows.csv")"#, "set `steps`"),
        (r#"Csv(path: "vast.csv")"#, "split it"),
    ];
    for (data, remedy) in cases {
        let scenario = folder.path().join("scenario.ron");
        fs::write(&scenario, wide_scenario(data)).unwrap();
        let output = run_capped(600, &scenario);
        let said = text(&output.stderr);
        assert!(
            output.status.code() == Some(2) && said.contains("MB of memory") && said.contains(remedy),
            "{output:?}"
        );
    }
}
