//! Lists of files and simulations, and the warnings about a study.

use std::fs;

use crate::problem::Record;
use crate::scenario::{Data, Definition, Scenario};
use crate::testing::scenario;

/// An amount that takes doses and decays, with a volume for each experiment.
fn dosing(fields: &str) -> Scenario {
    scenario(&format!(
        r#"states: ["amount"], parameters: ["rate", "volume", "weight"], per_experiment: ["volume"], inputs: ["dose"],
        outputs: ["y"], derived: ["per_kilogram = volume/weight"],
        model: Differential(initial: ["1/volume"], jump: ["amount + dose"], derivative: ["-rate*amount"], output: ["amount + v1"]),
        parameter_set: Bounds(lower: [0.1, 1, 60], upper: [1, 5, 80]), measurement_noise: Box(center: [0], radius: [0.1]), {fields}"#
    ))
}

fn simulated(list: &str) -> Record {
    dosing(&format!("time: Every(1), data: Experiments([{list}])")).record().unwrap()
}

/// The rate and the volume of each experiment.
fn truths(record: &Record) -> Vec<[f64; 2]> {
    record
        .experiments()
        .iter()
        .map(|experiment| [1, 2].map(|j| record.truth(experiment.frames.start, j).unwrap()))
        .collect()
}

/// A scenario on files that all hold the runs 1 and 2, in a folder that lasts as long as the first result.
fn filed(fields: &str) -> (tempfile::TempDir, Scenario) {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("later")).unwrap();
    for name in ["a.csv", "b.csv", "later/a.csv"] {
        fs::write(folder.path().join(name), "run,t,dose,y\n1,0,0,1\n1,1,0,1\n2,1,3,1\n2,2,0,<1\n").unwrap();
    }
    let mut scenario = dosing(&format!(r#"time: Column(name: "t"), {fields}"#));
    scenario.source.path = Some(folder.path().join("study.ron"));
    (folder, scenario)
}

#[test]
fn simulations_share_some_parameters_and_draw_the_others_and_their_noise_afresh() {
    let record = simulated("Simulated(steps: 2), Simulated(steps: 1), Simulated(steps: 1, seed: 4)");
    let [first, second, third] = truths(&record)[..] else { panic!() };
    assert!(first[0] == second[0] && first[0] == third[0] && first[1] != second[1] && second[1] != third[1]);
    let noise = |k: usize| record.readings(k)[0].unwrap() - record.truth(k, 0).unwrap();
    assert!((noise(0) - noise(3)).abs() > 1e-6);
    assert_eq!((record.time(4), record.truth(3, 0)), (Some(1.0), Some(1.0 / second[1])));
    assert_eq!(record.warnings(), [""; 0]);
    let alone = dosing("time: Every(1), data: Simulated(steps: 2)").record().unwrap();
    assert_eq!(record.readings(2), alone.readings(2));
}

#[test]
fn a_simulated_dose_comes_after_its_rows_reading() {
    let record = simulated(r#"Simulated(steps: 2, parameters: [0.5, 2, 70], inputs: ["if(k == 1, 3, 0)"])"#);
    let decay = f64::exp(-0.5);
    for (k, amount) in [0.5, 0.5 * decay, (0.5 * decay + 3.0) * decay].into_iter().enumerate() {
        assert!((record.truth(k, 0).unwrap() - amount).abs() < 1e-10, "k = {k}");
    }
}

#[test]
fn a_shared_value_that_one_simulation_gives_holds_for_all() {
    let record = simulated("Simulated(steps: 1), Simulated(steps: 1, parameters: [0.5, 2, 70])");
    assert_eq!((truths(&record)[0][0], truths(&record)[1]), (0.5, [0.5, 2.0]));
    let record = simulated(
        "Simulated(steps: 1, parameters: [0.4, 3, 70]), Simulated(steps: 1, parameters: [0.5, 2, 70])",
    );
    assert!(record.warnings()[0].starts_with("one simulation has rate = 0.4 and another 0.5"));
}

#[test]
fn experiments_get_the_shortest_names_that_tell_them_apart() {
    let one = r#"only: {"run": "1"}"#;
    let cases: [(&str, &[&str]); 5] = [
        (r#"Csv(path: "a.csv", split_by: "run")"#, &["1", "2"]),
        (r#"Experiments([Csv(path: "a.csv", split_by: "run"), Csv(path: "b.csv", ONE)])"#, &["1", "2", "b"]),
        (
            r#"Experiments([Csv(path: "a.csv", split_by: "run"), Csv(path: "b.csv", split_by: "run", name: "B")])"#,
            &["a:1", "a:2", "B:1", "B:2"],
        ),
        (r#"Experiments([Csv(path: "a.csv", ONE), Csv(path: "later/a.csv", ONE)])"#, &["a", "a-2"]),
        (r#"Experiments([Csv(path: "a.csv", ONE), Csv(path: "b.csv", ONE, name: "a")])"#, &["a-2", "a"]),
    ];
    for (data, names) in cases {
        let (_folder, scenario) = filed(&format!("data: {}", data.replace("ONE", one)));
        let record = scenario.record().unwrap();
        assert_eq!(record.experiments().iter().map(|experiment| &experiment.name).collect::<Vec<_>>(), names);
    }
}

#[test]
fn each_experiment_of_a_file_gets_the_start_and_the_steps() {
    let (_folder, scenario) = filed(r#"start_time: 0, data: Csv(path: "a.csv", split_by: "run", steps: 1)"#);
    let record = scenario.record().unwrap();
    let frames: Vec<_> = (0..record.frames()).map(|k| (record.time(k).unwrap(), record.line(k))).collect();
    assert_eq!(frames, [(0.0, Some(2)), (1.0, Some(3)), (0.0, None), (1.0, Some(4))]);
    let warning =
        "the start has the inputs of line 4 of experiment 2, so `jump` uses that row's dose at t = 0 too";
    assert!(matches!(record.warnings(), [only] if only.starts_with(warning)), "{:?}", record.warnings());

    let (_folder, scenario) = filed(r#"start_time: -1, data: Csv(path: "a.csv", split_by: "run")"#);
    let record = scenario.record().unwrap();
    assert_eq!((record.frames(), record.observation(5, 0).map(|side| side.upper())), (6, Some(1.0)));
}

#[test]
fn any_experiment_can_be_held_out_and_taken_back() {
    let data =
        r#"data: Experiments([Csv(path: "a.csv", split_by: "run"), Csv(path: "b.csv", split_by: "run")])"#;
    let (_folder, original) = filed(data);
    let (mut scenario, mut expected) = (original.clone(), [false; 4]);
    for number in [3, 2, 0, 3, 0, 2] {
        let (mut definition, record) = (Definition::clone(&scenario.definition), scenario.record().unwrap());
        expected[number] ^= true;
        definition.data.set_held_out(record.experiments(), number, expected[number]);
        scenario = Scenario::new(definition, scenario.source).unwrap();
        let record = scenario.record().unwrap();
        assert_eq!(
            record.experiments().iter().map(|experiment| experiment.is_held_out).collect::<Vec<_>>(),
            expected
        );
    }
    assert_eq!(scenario.definition, original.definition);
}

#[test]
fn a_study_that_uses_no_reading_says_so() {
    assert!(
        simulated("Simulated(steps: 1, held_out: true)").warnings()[0]
            .starts_with("every experiment is held out")
    );
    let mut definition = Definition::clone(&dosing("time: Every(1), data: Simulated(steps: 1)").definition);
    definition.derived.clear();
    definition.data = Data::Experiments(vec![definition.data.clone(); 2]);
    assert_eq!(crate::testing::load(definition).warnings[..], ["no equation uses the parameter weight"]);
}
