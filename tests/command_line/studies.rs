//! Studies: several experiments, doses, limits and derived quantities, and the message for each fault in one.

use super::*;

const SCENARIO: &str = r#"Scenario(
    version: 1, name: "", states: ["amount"], parameters: ["rate", "volume"], inputs: ["dose"], outputs: ["level"],
    per_experiment: ["volume"],
    model: Differential(
        initial: ["0"],
        jump: ["amount + dose"],
        derivative: ["-rate*amount"], output: ["amount/volume + v1"],
    ),
    time: Column(name: "hours"),
    derived: ["half_life = ln(2)/rate", "later = at(level, 9)", "peak = dose/volume"],
    parameter_set: Bounds(lower: [0.4, 1.5], upper: [0.6, 4.5]), measurement_noise: Box(center: [0], radius: [0.1]),
    data: Csv(path: "data.csv", split_by: "subject", fill: {"dose": 0}),
)"#;

/// Made with a rate of 0.5, and volumes of 2 and 4.
const DATA: &str =
    "subject,hours,dose,level\nA,0,8,\nA,1,,2.4\nA,3,,0.9\nA,8,,<0.2\nB,0,12,\nB,2,,1.1\nB,4,,0.4\n";

/// Runs a command on the study, with some of its text replaced in the scenario or in the data.
fn changed(arguments: &[&str], changes: &[(&str, &str)]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    assert!(changes.iter().all(|(old, _)| SCENARIO.contains(old) || DATA.contains(old)), "{changes:?}");
    for (name, original) in [("study.ron", SCENARIO), ("data.csv", DATA), ("other.csv", DATA)] {
        let text = changes.iter().fold(original.to_owned(), |text, (old, new)| text.replace(old, new));
        fs::write(folder.path().join(name), text).unwrap();
    }
    fs::write(folder.path().join("new.csv"), "subject,hours,level\nC,0,0\n").unwrap();
    command(&[&[arguments[0], "study.ron"], &arguments[1..]].concat())
        .current_dir(folder.path())
        .output()
        .unwrap()
}

const FILE: &str = r#"Csv(path: "data.csv", split_by: "subject", fill: {"dose": 0})"#;

#[test]
fn the_derived_quantities_and_the_experiment_are_the_last_columns() {
    let output = changed(&["run"], &[]);
    let header = text(&output.stdout).lines().next().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert!(
        header.ends_with(",volume_upper,t,half_life_lower,half_life_upper,peak_lower,peak_upper,experiment")
    );
    let rows = rows(&output);
    let places: Vec<String> = rows.iter().map(|row| format!("{}{}", row["experiment"], row["k"])).collect();
    assert_eq!(places, ["A0", "A1", "A2", "A3", "B0", "B1", "B2"].repeat(5));
    for row in &rows {
        let peak = if row["experiment"] == "A" { 4.0 } else { 3.0 };
        for (name, truth) in [("half_life", 2.0 * std::f64::consts::LN_2), ("peak", peak)] {
            assert!(
                (number(row, &format!("{name}_lower"))..=number(row, &format!("{name}_upper")))
                    .contains(&truth)
            );
        }
    }
    let json: Value = serde_json::from_slice(&changed(&["run", "--format", "json"], &[]).stdout).unwrap();
    let last = &json["runs"][4]["frames"][6];
    assert_eq!(
        (&last["k"], &last["experiment"], &last["derived"][1]["name"]),
        (&2.into(), &"B".into(), &"peak".into())
    );
    assert_eq!(last["derived"][1]["upper"].as_f64(), Some(number(&rows[34], "peak_upper")));
}

#[test]
fn the_name_of_an_experiment_is_one_cell_and_no_formula() {
    let output = changed(&["run", "--methods", "interval"], &[("\nA,", "\n\"=1+1, a\","), ("\nB,", "\n-5,")]);
    assert_eq!([0, 4].map(|i| rows(&output)[i]["experiment"].clone()), ["'=1+1, a", "-5"]);
}

#[test]
fn a_stop_names_its_experiment_and_keeps_the_columns() {
    let output = changed(&["run", "--methods", "cz-memory"], &[("B,4,,0.4", "B,4,,>9")]);
    assert!(
        text(&output.stderr).contains("stopped at k = 2 of experiment B, inconsistent: level read above 9"),
        "{output:?}"
    );
    let last = rows(&output).pop().unwrap();
    assert_eq!((&last["peak_lower"][..], &last["experiment"][..], output.status.code()), ("", "B", Some(3)));
}

#[test]
fn an_undefined_quantity_has_empty_cells_and_one_warning() {
    let output = changed(&["run"], &[("ln(2)/rate", "1/(rate - 0.5)")]);
    let said = text(&output.stderr);
    assert!(
        output.status.success() && said.matches("derived, entry 1: half_life has no bounds").count() == 1,
        "{said}"
    );
    assert!(said.contains("narrow `parameter_set`"), "{said}");
    assert!(
        rows(&output).iter().all(|row| row["half_life_lower"].is_empty() && !row["peak_lower"].is_empty())
    );
}

#[test]
fn the_methods_say_once_that_they_take_the_radii_as_bounds() {
    let [plain, assumed] =
        ["time:", "errors: Outliers(1), time:"].map(|new| changed(&["run"], &[("time:", new)]));
    let notes =
        |output: &Output| text(&output.stderr).matches("take the noise's radii as hard bounds").count();
    assert_eq!((notes(&plain), notes(&assumed), &plain.stdout), (0, 1, &assumed.stdout));
}

#[test]
fn the_data_flag_replaces_the_file_whose_readings_are_used_or_else_the_list() {
    let run = |held_out: bool| {
        let other = format!(
            r#"Csv(path: "other.csv", only: {{"subject": "B"}}, fill: {{"dose": 0}}, held_out: {held_out})"#
        );
        let list = format!("Experiments([{FILE}, {other}])");
        changed(&["run", "--methods", "interval", "--data", "new.csv"], &[(FILE, &list)])
    };
    let names: Vec<String> = rows(&run(true)).iter().map(|row| row["experiment"].clone()).collect();
    assert_eq!(names, ["C", "other", "other", "other"]);
    let whole = run(false);
    assert!(
        rows(&whole).len() == 1 && text(&whole.stderr).contains("--data takes the place of the whole list")
    );
}

#[test]
fn a_picture_of_a_study_says_which_experiment_it_shows() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("picture.svg");
    for (flags, words) in [
        (&["--step", "5"][..], "k = 1 of experiment B, t = 2"),
        (&["--view", "identify", "--passes", "20"], "volume[A]"),
    ] {
        let output = changed(&[&["export", "--out", out.to_str().unwrap()], flags].concat(), &[]);
        assert!(output.status.success() && fs::read_to_string(&out).unwrap().contains(words), "{output:?}");
    }
}

#[test]
fn each_fault_of_a_study_gets_its_place_and_its_remedy() {
    let many_rows: String = (0..499).map(|subject| format!("{subject},0,1,\n")).collect();
    let many_quantities: String = (0..98).map(|i| format!("\"q{i} = rate\", ")).collect();
    let (many_rows, many_quantities) = (format!("{many_rows}B,0,"), format!("derived: [{many_quantities}"));
    let list = |entries: &str| format!("Experiments([\n{entries}])");
    let many_files = list(&format!("{FILE},\n").repeat(251));
    let [empty, nested, twins, second_wrong] = [
        String::new(),
        format!("Experiments([{FILE}])"),
        format!("{FILE},\n{FILE}").replace("split_by", "name: \"a\", split_by"),
        format!("{FILE},\n{}", FILE.replace("dose", "dos")),
    ]
    .map(|entries| list(&entries));
    #[rustfmt::skip]
    let faults = [
        ("[\"volume\"]", "[\"volum\"]", "study.ron, line 3, per_experiment, entry 1", "did you mean `volume`?"),
        ("[\"volume\"]", "[\"amount\"]", "study.ron, line 3, per_experiment", "its own initial states already"),
        ("[\"0\"]", "[\"amount\"]", "line 5, model.initial, entry 1", "uses only parameters, constants and inputs"),
        ("[\"0\"]", "[0]", "study.ron, line 5", "one expression in quotes for each state"),
        ("amount + dose\"", "amount\", \"0\"", "line 6, model.jump", "expected 1 expression, one for each state"),
        ("amount + dose", "amount + w1", "line 6, model.jump, entry 1", "make its size a parameter"),
        ("ln(2)/rate", "amount", "line 10, derived, entry 1", "as in `at(amount, 10)`"),
        ("derived: [", &many_quantities, "line 10, derived", "more than the limit of 100"),
        ("time:", "start_time: 0.5, time:", "line 9, start_time: the start, 0.5, is after the first row, at 0, which is line 2 of experiment A", "start no later"),
        ("time:", "split_by: \"subject\", time:", "study.ron, line 9", "belongs inside `Csv(…)`"),
        ("split_by: \"subject\", ", "", "data.csv, line 6: the time runs backwards", "set `split_by: \"subject\"`"),
        ("A,3,", "A,0.5,", "data.csv, line 4: the time runs backwards", "set `sort: true`"),
        ("\"subject\"", "\"subjct\"", "data.csv, line 1: there is no column `subjct` for `split_by`", "did you mean `subject`?"),
        ("\"subject\"", "\"who\"", "data.csv, line 1: there is no column `who` for `split_by`", "name one of those"),
        ("split_by", "only: {\"subject\": \"Z\"}, split_by", "data.csv: no row has `Z` in column `subject`", "such as `A`"),
        (DATA, "subject,hours,dose,level\n", "data.csv, line 1: there are no data rows", "needs at least one"),
        ("B,0,", &many_rows, "data.csv, line 505: in column `subject`", "limit of 500 experiments; split by another"),
        (", fill: {\"dose\": 0}", "", "data.csv, line 3: in column `dose`", "set `fill: {\"dose\": 0}`"),
        ("{\"dose\": 0}", "{\"level\": 0}", "line 12, data.fill: `level` is not an input", "needs no value"),
        ("{\"dose\": 0}", "{\"dose\": NaN}", "line 12, data.fill", "NaN is not a finite number"),
        ("<0.2", "BLQ", "data.csv, line 5: in column `level`", "set `missing: [\"BLQ\"]`"),
        ("A,0,8", "A,0,<8", "data.csv, line 2: in column `dose`, `<8` is a limit", "give the input dose a number"),
        ("split_by", "hold_out: [\"C\"], split_by", "line 12, data.hold_out, entry 1", "choose among A and B"),
        ("split_by", "hold_out: [1], split_by", "study.ron, line 12", "write `hold_out: [\"3\", \"7\"]`"),
        ("split_by: \"subject\"", "sort: true, hold_out: [\"A\"]", "line 12, data.hold_out", "write `held_out: true`"),
        (FILE, &empty, "line 12, data: the list is empty", "add a `Csv(…)`"),
        (FILE, &nested, "line 13, data, entry 1", "put its entries here"),
        (FILE, &twins, "line 14, data, entry 2", "give each its own `name`"),
        (FILE, &second_wrong, "line 14, data, entry 2: in `fill`", "did you mean `dose`?"),
        (FILE, &many_files, "line 263, data, entry 251", "limit of 500 experiments; take some out"),
    ];
    for (old, new, place, remedy) in faults {
        let output = changed(&["run"], &[(old, new)]);
        let said = text(&output.stderr);
        assert!(
            output.status.code() == Some(2) && said.contains(place) && said.contains(remedy),
            "{place}: {said}"
        );
    }
    let unsortable =
        changed(&["run"], &[("Column(name: \"hours\")", "Every(1)"), ("split_by", "sort: true, split_by")]);
    assert!(text(&unsortable.stderr).contains("line 12, data.sort: there are no times to sort by"));
}
