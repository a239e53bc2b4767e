//! The library, through its public interface alone.

use std::ops::ControlFlow;

use zonoscope::{
    Budget, Guarantee, Interval, Method, Record, Reduction, Run, Scenario, ScenarioBuilder, Search,
};

/// `x(t) = exp(−rate·t)`.
fn decay() -> ScenarioBuilder {
    Scenario::builder()
        .state("x", 1.0..=1.0)
        .parameter("rate", 0.1..=1.0)
        .derivative("x", "-rate*x")
        .output("y", "x + v1")
        .measurement_noise(-0.01..=0.01)
}

/// Its readings for a rate of 0.5.
fn decayed(times: &[f64]) -> Vec<f64> {
    times.iter().map(|time| f64::exp(-0.5 * time)).collect()
}

fn bounds(run: Run) -> Vec<Vec<Interval>> {
    run.map(|estimate| estimate.unwrap().bounds().to_vec()).collect()
}

#[test]
fn a_built_scenario_and_record_give_what_their_files_give() {
    let folder = tempfile::tempdir().unwrap();
    let text = r#"Scenario(version: 1, name: "", states: ["a", "b"], parameters: ["p"], inputs: ["u"], outputs: ["y", "z"],
        model: Equations(constants: {"c": 0.5}, tables: {"gain": (x: [0, 2], y: [0, 1])}, terms: ["drive = gain(u)*p"],
            next: ["c*a + drive + w1", "b + dt*a"], output: ["a + v1", "b + v2"]),
        time: Every(0.1), start_time: -0.5, facts: ["a >= 0"],
        initial_set: Bounds(lower: [-1, 0], upper: [1, 0.5]), parameter_set: Bounds(lower: [0], upper: [3]),
        process_noise: Bounds(lower: [-0.01], upper: [0.02]), measurement_noise: Bounds(lower: [-0.1, -0.5], upper: [0.1, 0.5]),
        data: Csv(path: "log.csv"), reduction: (generators: 9, constraints: 2), on_inconsistency: Skip)"#;
    std::fs::write(folder.path().join("model.ron"), text).unwrap();
    std::fs::write(folder.path().join("log.csv"), "u,y,z\n2,1.25,0.5\n1,,0.6\n0,1.3,\n0,99,0.9\n").unwrap();
    let filed = Scenario::open(folder.path().join("model.ron")).unwrap();

    let built = Scenario::builder()
        .next("b", "b + dt*a")
        .next("a", "c*a + drive + w1")
        .state("a", -1.0..=1.0)
        .state("b", 0.0..=0.5)
        .parameter("p", 0.0..=3.0)
        .input("u")
        .output("y", "a + v1")
        .output("z", "b + v2")
        .constant("c", 0.5)
        .table("gain", [(0.0, 0.0), (2.0, 1.0)])
        .term("drive = gain(u)*p")
        .fact("a >= 0")
        .process_noise(-0.01..=0.02)
        .measurement_noise(-0.1..=0.1)
        .measurement_noise(-0.5..=0.5)
        .period(0.1)
        .start_time(-0.5)
        .reduction(Reduction::new(9, 2))
        .skip_inconsistent()
        .build()
        .unwrap();
    let record = Record::builder()
        .input([2.0, 1.0, 0.0, 0.0])
        .readings([1.25, f64::NAN, 1.3, 99.0])
        .readings([Some(0.5), Some(0.6), None, Some(0.9)])
        .build()
        .unwrap();
    assert!(built.inputs() == ["u"] && built.outputs() == ["y", "z"]);
    for &method in Method::ALL {
        let ours = bounds(built.run(method, record.clone()).unwrap());
        assert_eq!(ours.len(), 5);
        assert_eq!(ours, bounds(filed.run(method, filed.record().unwrap()).unwrap()), "{method}");
    }
}

#[test]
fn a_search_of_values_in_memory_starts_at_the_start_time() {
    let times = [1.0, 2.5, 4.0];
    let record = Record::builder().times(times).readings(decayed(&times)).build().unwrap();
    let mut search = Search::new(&decay().start_time(0.0).build().unwrap(), record).unwrap();
    search.run(Budget::passes(50), |_| ControlFlow::Continue(()));
    assert!(search.bounds()[1].contains(0.5) && search.bounds()[1].width() < 0.03);
}

#[test]
fn a_run_ends_at_a_contradiction_and_its_verdict_says_so() {
    let mut readings = decayed(&[0.0, 1.0, 2.0, 3.0]);
    readings[2] = 5.0;
    let record = Record::builder().readings(readings).build().unwrap();
    let mut run = decay().period(1.0).build().unwrap().run(Method::CzMemory, record).unwrap();
    assert_eq!(run.by_ref().take(2).flatten().count(), 2);
    assert_eq!(run.verdict().guarantee(1), Guarantee::Holds);
    assert!(run.next().unwrap().is_err() && run.next().is_none());
    let verdict = run.verdict();
    assert_eq!((verdict.stopped_at(), verdict.guarantee(1)), (Some(2), Guarantee::IfRightSoFar));
    assert!(!verdict.has_blown_up() && verdict.warnings()[0].starts_with("cz-memory stopped at k = 2"));
}

#[test]
fn a_verdict_names_the_parameters_that_were_not_narrowed() {
    let record = Record::builder().readings(decayed(&[0.0, 1.0, 2.0])).build().unwrap();
    let scenario = decay().parameter("idle", 0.0..=1.0).period(1.0).build().unwrap();
    let mut run = scenario.run(Method::CzMemory, record).unwrap();
    assert_eq!(run.by_ref().flatten().count(), 3);
    assert_eq!(run.verdict().unlearnt(), ["idle"]);
}

#[test]
fn a_wrong_model_gets_its_place_and_its_cause() {
    for (builder, message) in [
        (Scenario::builder(), "states: at least one state or parameter"),
        (decay().state("z", 0.0..=1.0), "model.derivative: the state `z` has no equation"),
        (decay().derivative("x", "0"), "the state `x` has more than one equation"),
        (decay().derivative("rate", "0"), "`rate` is not a state"),
        (decay().next("x", "x"), "do not mix them"),
        (decay().parameter("x", 0.0..=1.0), "parameters, entry 2: `x` is repeated"),
        (decay().parameter("p", 2.0..=1.0), "the lower bound of p (2) is above"),
        (decay().parameter("p", 0.0..=f64::INFINITY), "inf is not a finite number"),
        (decay().output("z", "x + v2"), "model.output, entry 2, character 5"),
        (decay().table("empty", []), "model.tables"),
        (decay().period(f64::NAN), "NaN is not a finite number"),
    ] {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(decay().build().unwrap().record().unwrap_err().to_string().contains("Record::builder"));
}

#[test]
fn a_wrong_record_gets_its_place_and_its_cause() {
    let two = || Record::builder().readings([1.0, 0.6]);
    for (builder, message) in [
        (Record::builder().input([1.0]), "a record needs `readings`"),
        (two().input([1.0]), "input 1: expected 2 values, as output 1 has, but found 1"),
        (two().input([1.0, f64::NAN]), "input 1, k = 1: NaN is not a finite number"),
        (two().readings([0.0, f64::INFINITY]), "output 2, k = 1: inf is not"),
        (two().times([1.0, 0.0]), "times, k = 1: the time runs backwards"),
        (two().below(2, 0.5), "output 1, k = 2: the limit is past the last frame, 1"),
        (two().above(0, f64::NAN), "output 1, k = 0: the limit NaN is not"),
        (two().above(0, 0.1).below(0, 2.0), "output 1, k = 0: a reading can be beyond only one limit"),
        (Record::builder().below(0, 1.0).readings([1.0]), "a limit must follow the `readings`"),
    ] {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let scenario = decay().start_time(0.5).build().unwrap();
    for (builder, message) in [
        (two().input([0.0, 0.0]), "run: expected 0 inputs, found 1"),
        (two().readings([0.0, 0.0]), "run: expected 1 readings, found 2"),
        (two(), "run: expected 1 time columns, found 0"),
        (two().times([0.0, 1.0]), "run: expected 0 frames before the scenario's start time, found 1"),
    ] {
        let error = scenario.run(Method::Interval, builder.build().unwrap()).unwrap_err();
        assert_eq!(error.to_string(), message);
    }
}

#[test]
fn each_experiment_of_a_built_record_gets_the_period_and_the_start() {
    let first = Record::builder().name("A").readings(decayed(&[1.0, 2.0])).below(1, 0.4);
    let second = Record::builder().readings([7.0, 7.0, 7.0]).held_out();
    let record = Record::from_experiments([first.build().unwrap(), second.build().unwrap()]).unwrap();
    let summary = |experiment: &zonoscope::Experiment| {
        (experiment.name.clone(), experiment.frames.clone(), experiment.is_held_out)
    };
    let experiments: Vec<_> = record.experiments().iter().map(summary).collect();
    assert_eq!(experiments, [("A".to_owned(), 0..2, false), ("2".to_owned(), 2..5, true)]);

    let scenario = decay().period(1.0).start_time(-1.0).build().unwrap();
    let found = bounds(scenario.run(Method::CzMemory, record.clone()).unwrap());
    let mut search = Search::new(&scenario, record).unwrap();
    search.run(Budget::passes(100), |_| ControlFlow::Continue(()));
    let findings = search.findings();
    assert!(
        findings
            .quantity("rate")
            .unwrap()
            .bounds
            .is_some_and(|rate| rate.contains(0.5) && rate.radius() < 0.03)
    );
    let truths = decayed(&[0.0, 1.0, 2.0, 0.0, 1.0, 2.0, 3.0]);
    assert_eq!((found.len(), findings.states.len()), (truths.len(), truths.len()));
    assert!(found.iter().zip(truths).all(|(sides, truth)| sides[0].contains(truth)), "{found:?}");
    // The second experiment starts afresh, with what the first has taught about the rate.
    assert!(found[3][0].width() < 1e-9 && found[3][1].width() < 0.4, "{found:?}");
}

#[test]
fn records_that_do_not_go_together_are_refused() {
    let one = || Record::builder().readings([1.0]);
    for (builders, message) in [
        (vec![], "there are no experiments"),
        (
            vec![one(), one().input([0.0])],
            "record 2: expected 0 inputs, 1 output and no times, as record 1 has, but found 1 input",
        ),
        (vec![one().times([0.0]), one()], "but found 0 inputs, 1 output and no times"),
        (vec![one().name("2"), one()], "experiment 2: an earlier one is called `2` too"),
        (vec![one(); 501], "the limit of 500 experiments"),
    ] {
        let error = Record::from_experiments(builders.into_iter().map(|builder| builder.build().unwrap()))
            .unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
    let timed = |time: f64| one().times([time]).build().unwrap();
    let scenario = decay().start_time(0.5).build().unwrap();
    let early = Record::from_experiments([timed(1.0), timed(0.0)]).unwrap();
    assert!(
        scenario
            .run(Method::Interval, early)
            .unwrap_err()
            .to_string()
            .contains("before the scenario's start")
    );
    let late = scenario.estimator(Method::Interval).step_from(&timed(1.0)).unwrap_err();
    assert!(late.to_string().contains("after the scenario's `start_time`"), "{late}");
}
