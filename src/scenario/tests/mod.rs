mod descriptor;
mod studies;

use proptest::prelude::*;

use super::*;
use crate::testing::{builtin as gallery, case_folder, job, seeded};

fn gaps() -> String {
    std::fs::read_to_string(case_folder("gaps").join("scenario.ron")).unwrap()
}

fn fault(text: &str) -> String {
    Scenario::from_ron(text).and_then(|scenario| scenario.record()).unwrap_err().to_string()
}

#[test]
fn bad_input_is_named_with_its_place_and_cause() {
    let initial = "Box(center: [0, 0], radius: [1, 1])";
    let faults = [
        ("version: 1", "version: 2, novelty: 1", "line 2, version: version 2 is from a later Zonoscope"),
        (
            "parameters:",
            "paramters:",
            "line 6, column 5: unknown field `paramters`; did you mean `parameters`?",
        ),
        (
            "[-0.2, 0.8]",
            "[-0.2]",
            "line 10, model.a, entry 2: expected 2 columns, one for each state, but found 1",
        ),
        ("[[0], [0.2]]", "[[0]]", "line 14, model.d_u: expected 2 rows, one for each output, but found 1"),
        ("\"speed\"", "\"position\"", "line 5, states, entry 2: `position` is repeated"),
        ("\"bias\"", "\"w1\"", "line 6, parameters, entry 1: `w1` is reserved"),
        ("\"push\"", "\"2 push\"", "line 7, inputs, entry 1: `2 push` is not a name"),
        (
            "radius: [1, 1]",
            "radius: [1, -1]",
            "line 17, initial_set.radius, entry 2: the radius of speed is negative",
        ),
        (
            "radius: [1, 1]",
            "radius: [NaN, 1]",
            "line 17, initial_set.radius, entry 1: NaN is not a finite number",
        ),
        ("0.9,", "inf,", "line 10, model.a, entry 1: inf is not a finite number"),
        (
            "upper: [2]",
            "upper: [-2]",
            "line 18, parameter_set.lower, entry 1: the lower bound of bias (-1) is above",
        ),
        (
            initial,
            "Polytope(a: [[1, 0], [-1, 0], [0, 1]], b: [1, 1, 1])",
            "line 17, initial_set: the polytope is unbounded in speed",
        ),
        (
            initial,
            "Polytope(a: [[1, 0], [-1, 0], [0, 1], [0, -1]], b: [1, -2, 1, 1])",
            "line 17, initial_set: the polytope is empty",
        ),
        (
            initial,
            "Constrained(center: [0, 0], generators: [[1], [1]], a: [[1]], b: [2])",
            "line 17, initial_set: the set is empty",
        ),
        (
            "generators: 12",
            "generators: 6",
            "line 22, reduction.generators: a limit of 6 generators is too small",
        ),
        ("generators: 12", "generators: 9000000", "more than the limit of 5000"),
        ("Csv(path: \"data.csv\")", "Csv(path: \"nowhere.csv\")", "nowhere.csv: cannot read the file"),
        ("Csv(path: \"data.csv\")", "Csv(path: \"x\", columns: {\"rang\": \"r\"})", "did you mean `range`?"),
        (
            "Csv(path: \"data.csv\")",
            "Simulated(steps: 99999999999)",
            "line 21, data.steps: 99999999999 steps are more than the limit",
        ),
        (
            "Csv(path: \"data.csv\")",
            "Simulated(steps: 9, inputs: [\"2k\"])",
            "data.inputs, entry 1, character 2: an operator is missing",
        ),
        (
            "Csv(path: \"data.csv\")",
            "Simulated(steps: 9, inputs: [\"1/(k - 3)\"])",
            "no finite value at k = 3",
        ),
        (
            "Csv(path: \"data.csv\")",
            "Simulated(steps: 9, faults: [(variable: \"push\", add: 1)])",
            "`push` is not a state",
        ),
    ];
    for (good, bad, message) in faults {
        let found = fault(&gaps().replacen(good, bad, 1));
        assert!(found.contains(message), "{bad}: {found}");
    }
}

#[test]
fn no_break_spaces_count_as_spaces() {
    assert_eq!(syntax::parse(&gaps().replace(": ", ":\u{a0}")), syntax::parse(&gaps()));
}

#[test]
fn nested_comments_and_raw_strings_hide_their_text() {
    for disguise in ["/* a /* b */ version: 2, */", "/*/ version: 2, /**/ */"] {
        let text = gaps().replacen("version: 1", &format!("{disguise} version: 1"), 1);
        assert_eq!(syntax::parse(&text), syntax::parse(&gaps()), "{disguise}");
    }
    for name in [r#"r"C:\""#, r##"r#"a " /* states: ("#"##] {
        let mut lines: Vec<String> =
            gaps().replace("\"speed\"", "\"position\"").lines().map(String::from).collect();
        lines[2] = format!("name: {name},");
        assert!(fault(&lines.join("\n")).starts_with("line 5, states, entry 2"), "{name}");
    }
}

#[test]
fn a_time_is_checked_and_reaches_the_record() {
    let with = |time: &str, data: &str| {
        gaps().replace("data: Csv(path: \"data.csv\")", &format!("time: {time}, data: {data}"))
    };
    let simulated = "Simulated(steps: 9)";
    let record = Scenario::from_ron(&with("Every(0.25)", simulated)).unwrap().record().unwrap();
    assert_eq!(record.time(6), Some(1.5));
    assert!(fault(&with("Every(0)", simulated)).starts_with("line 21, time"));
    assert!(fault(&with("Column(name: \"t\")", simulated)).contains("Every"));

    let file = r#"Csv(path: "a", dates: DayFirst, header: ["t", "y"], first_line: 3, only: {"Run": "1"})"#;
    let definition = syntax::parse(&with("Column(name: \"t\", unit: Days)", file)).unwrap();
    assert_eq!(syntax::parse(&syntax::write(&definition)), Ok(definition));
}

#[test]
fn a_written_scenario_reads_back_the_same() {
    for name in builtin::names() {
        assert_eq!(syntax::parse(&syntax::write(&gallery(name))), Ok(gallery(name)), "{name}");
    }
}

/// Later releases must keep reading these files, which use every field of version 1.
#[test]
fn every_field_of_version_1_is_read_and_written() {
    for text in [
        include_str!("../../../tests/formats/version-1-simulated.ron"),
        include_str!("../../../tests/formats/version-1-measured.ron"),
        include_str!("../../../tests/formats/version-1-differential.ron"),
        include_str!("../../../tests/formats/version-1-study.ron"),
        include_str!("../../../tests/formats/version-1-simulated-study.ron"),
        include_str!("../../../tests/formats/version-1-descriptor.ron"),
        include_str!("../../../tests/formats/version-1-lesson.ron"),
    ] {
        let definition = Scenario::from_ron(text).unwrap().definition;
        let written = syntax::write(&definition);
        assert_eq!(syntax::parse(&written).as_ref(), Ok(&*definition));
        let fields = text.split([' ', '(']).filter(|word| word.ends_with(':'));
        fields.for_each(|field| assert!(written.contains(field), "{field} is lost"));
    }
}

#[test]
fn rewriting_keeps_the_comments_of_untouched_fields() {
    let text = gaps()
        .replace("    states:", "    // Metres, and metres a second.\n    states:")
        .replace("[0.9, 0.3]", "[0.9, /* coupling */ 0.3]");
    let mut definition = syntax::parse(&text).unwrap();
    (definition.reduction.as_mut().unwrap().generators, definition.on_inconsistency) =
        (20, crate::estimator::OnInconsistency::Skip);
    definition.description.clear();
    let rewritten = syntax::rewrite(&text, &definition);
    assert!(rewritten.contains("// Metres") && rewritten.contains("/* coupling */"), "{rewritten}");
    assert_eq!(syntax::parse(&rewritten), Ok(definition));
}

/// A seed means the same in every release, so these numbers never change.
#[test]
fn a_seed_gives_the_same_draws_for_ever() {
    let record = job(gallery("paper-nonlinear")).problem.record;
    assert_eq!(record.readings(0), [Some(10.232837684789123), Some(-9.525813462824052)]);
    assert_eq!(record.truth(1, 0), Some(13.820000327851455));
}

#[test]
fn the_linear_example_is_the_first_draw_of_the_recipe() {
    assert_eq!(gallery("paper-linear").model, templates::Recipe::PAPER.draw().model);
}

#[test]
fn extreme_noise_takes_only_vertices_and_faults_only_their_frames() {
    let mut definition = gallery("first-steps");
    let Data::Simulated { noise, faults, .. } = &mut definition.data else { unreachable!() };
    *noise = Noise::Extreme;
    let fault =
        |variable: &str, from, to| InjectedFault { variable: variable.to_owned(), add: 10.0, from, to };
    *faults = vec![fault("reading", 3, Some(4)), fault("speed", 30, None)];
    let record = job(definition).problem.record;
    for k in 0..record.frames() {
        let error = record.reading(k, 0).unwrap()
            - record.truth(k, 0).unwrap()
            - if (3..=4).contains(&k) { 10.0 } else { 0.0 };
        assert!((error.abs() - 0.5).abs() < 1e-12, "k = {k}");
        assert_eq!(record.truth(k, 1), Some(if k < 30 { 0.6 } else { 10.6 }));
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_damaged_scenario_runs_or_gives_a_message(name in 0..3_usize, at in 0..2000_usize, length in 0..6_usize, patch in r#"[\[\](),:"0-9e.\-θ/*]{0,4}"#) {
        let mut text = builtin::text(["paper-nonlinear", "motor-fault", "two-tanks"][name]).unwrap().to_owned();
        let start = text.floor_char_boundary(at % text.len());
        text.replace_range(start..text.ceil_char_boundary(start + length), &patch);
        match Scenario::from_ron(&text) {
            Ok(scenario) => drop(scenario.estimator(Method::CzJoint).step(&vec![0.0; scenario.system.names.inputs.len()], &[None])),
            Err(error) => prop_assert!(!error.0.cause.is_empty()),
        }
    }
}

const DECAY: &str = r#"states: ["x"], parameters: ["K"], inputs: ["u"], outputs: ["y"], time: Column(name: "t"),
    model: Differential(derivative: ["-K*x"], output: ["x + v1"]), initial_set: Bounds(lower: [1], upper: [1]),
    parameter_set: Bounds(lower: [0.1], upper: [1]), measurement_noise: Box(center: [0], radius: [0.01]),"#;

fn with_rows(fields: &str, rows: &str) -> Result<(Scenario, Record), ScenarioError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.csv"), format!("t,u,y\n{rows}")).unwrap();
    let scenario =
        crate::testing::scenario(&format!("{fields} data: Csv(path: {:?})", folder.path().join("data.csv")));
    scenario.record().map(|record| (scenario, record))
}

#[test]
fn an_early_start_is_a_frame_without_readings() {
    let rows = "1,7,0.6065\n3,8,0.2231\n";
    assert!(with_rows(DECAY, rows).unwrap().1.warnings()[0].contains("`start_time: 0`"));
    let (scenario, record) = with_rows(&format!("{DECAY} start_time: 0,"), rows).unwrap();
    assert!(record.warnings().is_empty() && record.frames() == 3);
    assert_eq!((record.time(0), record.inputs(0), record.readings(0)), (Some(0.0), &[7.0][..], vec![None]));
    let mut estimator = scenario.estimator(Method::CzMemory);
    let estimate = estimator.step_to(1.0, &[7.0], &[Some(0.6065)]).unwrap();
    assert!(estimate.bounds()[1].contains(0.5) && estimator.next_frame() == 2);
    let late = with_rows(&format!("{DECAY} start_time: 2,"), rows).unwrap_err().to_string();
    assert!(late.contains("start_time: the start, 2, is after the first row"), "{late}");
}

#[test]
fn a_simulation_may_start_before_its_first_row() {
    let fields = DECAY.replace(r#"Column(name: "t")"#, "Every(0.5), start_time: -2");
    let scenario =
        crate::testing::scenario(&format!("{fields} data: Simulated(steps: 2, parameters: [0.5])"));
    let record = scenario.record().unwrap();
    assert_eq!([0, 1, 2].map(|k| record.time(k).unwrap()), [-2.0, 0.0, 0.5]);
    assert!(record.readings(0) == [None] && (record.truth(2, 0).unwrap() - f64::exp(-1.25)).abs() < 1e-9);
}

#[test]
fn an_undeclared_k_is_the_frame_and_a_declared_one_wins() {
    let warnings = |fields: String| with_rows(&fields, "0,0,1\n").unwrap().1.warnings().join("\n");
    let slip = warnings(DECAY.replace("-K*x", "-k*x"));
    assert!(slip.contains("no equation uses the parameter K; `k`"), "{slip}");
    assert_eq!(warnings(DECAY.replace('K', "k")), "");
}

#[test]
fn a_dose_in_no_time_is_named_with_its_line_and_stops_a_method() {
    let fields = DECAY.replace("-K*x", "-K*x + u/dt");
    let (scenario, record) = with_rows(&fields, "0,0,1\n0,100,1\n0,0,101\n1,0,60\n").unwrap();
    let cause = "x divides by 0 where dt is 0, and has no finite limit there";
    assert!(
        record.warnings()[0].starts_with(&format!("at line 3, the equation of {cause}; say")),
        "{record:?}"
    );
    let mut estimator = scenario.estimator(Method::CzMemory);
    let stop = (0..3).find_map(|k| estimator.step_to(0.0, record.inputs(k), &record.readings(k)).err());
    assert!(estimator.next_frame() == 2 && stop.unwrap().to_string().ends_with(cause));
}
