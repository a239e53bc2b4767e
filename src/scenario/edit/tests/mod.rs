mod studies;

use proptest::prelude::*;

use super::matrix_text::{number_text, parse_matrix, parse_number};
use super::*;
use crate::scenario::{Time, syntax, templates};
use crate::testing::{Random, builtin, job, seeded};

const NAMED: [Group; 4] = [Group::States, Group::Parameters, Group::Inputs, Group::Outputs];

#[test]
fn adding_and_then_removing_a_variable_gives_the_scenario_back() {
    for name in ["motor-fault", "paper-nonlinear", "wrapping", "pendulum"] {
        for group in NAMED.into_iter().chain([Group::ProcessNoise, Group::MeasurementNoise]) {
            let (original, mut edited) = (builtin(name), builtin(name));
            edited.add(group);
            assert_eq!(job(edited.clone()).names().variables.len(), edited.dimension(), "{name}, {group:?}");
            edited.remove(group, original.names_of(group).len());
            assert_eq!(edited, original, "{name}, {group:?}");
        }
    }
}

#[test]
fn a_linear_scenario_stays_valid_under_any_edits() {
    for seed in 0..40 {
        let (random, mut definition) = (&mut Random::new(seed, 0), builtin("starved-reduction"));
        for _ in 0..12 {
            let group = NAMED[random.below(4)];
            let count = definition.names_of(group).len();
            match random.below(3) {
                0 if count > 1 => definition.remove(group, random.below(count)),
                1 => {
                    definition.initial_set = definition
                        .initial_set
                        .converted(ShapeKind::ALL[random.below(5)], definition.states.len())
                }
                _ => definition.add(group),
            }
            assert_eq!(definition.system().and(definition.settings()).err(), None, "seed {seed}");
        }
    }
}

#[test]
fn renaming_reaches_equations_faults_and_the_view() {
    for (name, group, new) in [
        ("heater", Group::Parameters, "κ"),
        ("motor-fault", Group::Parameters, "torque"),
        ("pendulum", Group::Inputs, "u"),
    ] {
        let mut edited = builtin(name);
        let old = edited.names_of(group).remove(0);
        edited.rename_member(group, 0, new);
        assert!(!edited.view.axes.contains(&old));
        assert_eq!(job(edited).record().readings(70), job(builtin(name)).record().readings(70));
    }
}

#[test]
fn a_renamed_output_keeps_its_column() {
    let original = crate::testing::load_case("gaps");
    let mut edited = Definition::clone(&original.scenario.definition);
    edited.rename_member(Group::Outputs, 0, "distance");
    let record = crate::Scenario::new(edited, original.scenario.source.clone()).unwrap().record().unwrap();
    assert_eq!(record.readings(0), original.job.record().readings(0));
}

#[test]
fn matrices_and_equations_convert_without_loss_or_not_at_all() {
    let mut definition = builtin("motor-fault");
    definition.convert_to_equations();
    assert!(
        matches!(&definition.model, Model::Equations { next, .. } if next[0] == "0.6*current - 0.1*speed + 0.2*voltage + w1")
    );
    assert_eq!((definition.convert_to_matrices(), definition), (Ok(()), builtin("motor-fault")));
    assert!(builtin("pendulum").convert_to_matrices().unwrap_err().contains("not linear"));
    let mut offset = builtin("first-steps");
    offset.model = Model::equations(vec!["position + 1".into()], vec!["position".into()]);
    assert!(offset.convert_to_matrices().unwrap_err().contains("constant term"));
}

/// A differential equation with every field.
fn tank() -> Definition {
    let text = r#"Scenario(version: 1, name: "", states: ["level", "heat"], parameters: ["leak"], inputs: ["pump"],
        outputs: ["gauge"], time: Every(0.5), facts: ["leak <= top", "0 <= level <= top", "flow >= 0"],
        model: Differential(constants: {"top": 9}, tables: {"valve": (x: [0, 9], y: [0, 3])},
            terms: ["rate = leak/2", "flow = rate*valve(level)", "loss = heat + w2"],
            derivative: ["pump - flow + w1", "sin(t) - loss"], output: ["leak + v1"]),
        initial_set: Box(center: [4, 0], radius: [1, 1]), parameter_set: Bounds(lower: [0.2], upper: [0.4]),
        process_noise: Box(center: [0, 0], radius: [0.01, 0.02]), measurement_noise: Box(center: [0], radius: [1]),
        data: Simulated(steps: 5, initial_state: [4, 0], inputs: ["top/20"]),
        reduction: (generators: 30, constraints: 10))"#;
    syntax::parse(text).unwrap()
}

fn through(start: &Definition, kinds: &[ModelKind]) -> Definition {
    let mut shelf = Shelf::default();
    kinds.iter().fold(start.clone(), |definition, kind| {
        let (converted, _) = definition.converted(*kind, &mut shelf).unwrap();
        assert_eq!(converted.kind(), *kind);
        converted
    })
}

#[test]
fn any_change_of_kind_can_be_taken_back() {
    use ModelKind::{Difference, Differential, Matrices, Static};
    for kinds in [&[Difference][..], &[Static], &[Difference, Static], &[Static, Difference]] {
        assert_eq!(through(&tank(), kinds).system().err(), None, "{kinds:?}");
        assert_eq!(through(&tank(), &[kinds, &[Differential]].concat()), tank(), "{kinds:?}");
    }
    let motor = Definition { time: Some(Time::Every(0.5)), ..builtin("motor-fault") };
    for kind in [Differential, Difference, Static] {
        assert_eq!(through(&motor, &[kind, Matrices]), motor, "{kind:?}");
    }
    let mut named = through(&motor, &[Difference]);
    named.model.formulas_mut().unwrap().terms.push("twice = 2*speed".to_owned());
    assert_eq!(through(&named, &[Matrices, Difference]), named);
    assert!(tank().converted(Matrices, &mut Shelf::default()).unwrap_err().contains("`top`"));
    let curve = syntax::parse(templates::STATIC).unwrap();
    [Differential, Difference].into_iter().for_each(|kind| _ = job(through(&curve, &[kind])));
}

#[test]
fn euler_steps_follow_the_differential_equation_whatever_is_called_dt() {
    let mut exact = Definition { time: Some(Time::Every(0.01)), process_noise: Shape::default(), ..tank() };
    exact.rename("top", "dt");
    ["w1", "w2"].into_iter().for_each(|noise| exact.rename(noise, "0"));
    let change = |definition: Definition| job(definition).record().truth(5, 0).unwrap() - 4.0;
    let (stepped, exact) = (change(through(&exact, &[ModelKind::Difference])), change(exact));
    assert!(stepped != exact && (stepped / exact - 1.0).abs() < 0.01, "{stepped} against {exact}");
}

#[test]
fn states_come_back_beside_a_name_that_was_reused() {
    let mut shelf = Shelf::default();
    let (mut formula, _) = tank().converted(ModelKind::Static, &mut shelf).unwrap();
    formula.add_named(Group::Inputs, "level".to_owned());
    let (back, _) = formula.converted(ModelKind::Differential, &mut shelf).unwrap();
    assert_eq!((&back.states[0][..], &back.facts[1][..]), ("level_1", "0 <= level_1 <= top"));
    job(back);
}

#[test]
fn renaming_reaches_terms_tables_and_facts() {
    for old in ["level", "leak", "pump", "top", "valve", "flow"] {
        let mut edited = tank();
        edited.rename(old, "new");
        assert!(!edited.has_name(old) && edited.unknown_names().is_empty(), "{old}");
        assert_eq!(job(edited).record().truth(5, 0), job(tank()).record().truth(5, 0), "{old}");
    }
    assert!(tank().is_taken("t") && !tank().is_taken("dt") && !tank().is_taken("pow"));
}

#[test]
fn noises_come_and_go_in_terms_too() {
    let mut edited = tank();
    edited.remove(Group::ProcessNoise, 0);
    assert_eq!(edited.sources(Part::Motion)[0], "pump - flow");
    assert_eq!(edited.sources(Part::Terms)[2], "loss = heat + w1");

    let quiet = syntax::parse(templates::DIFFERENTIAL).unwrap();
    let mut noisy = quiet.clone();
    noisy.add_process_noise();
    assert!(noisy.sources(Part::Motion)[1].ends_with(" + w2") && noisy.system().unwrap().has_process_noise());
    [1, 0].into_iter().for_each(|i| noisy.remove(Group::ProcessNoise, i));
    assert_eq!(noisy, quiet);
}

#[test]
fn variables_come_and_go_in_every_template() {
    for text in [templates::DIFFERENTIAL, templates::STATIC] {
        let original = syntax::parse(text).unwrap();
        for group in NAMED {
            let mut edited = original.clone();
            edited.add(group);
            job(edited.clone());
            edited.remove(group, original.names_of(group).len());
            assert_eq!(edited, original, "{group:?}");
        }
    }
}

#[test]
fn all_unknown_names_are_found_and_each_fix_settles_its_own() {
    let mut edited = Definition { time: None, ..through(&tank(), &[ModelKind::Difference]) };
    edited.model.formulas_mut().unwrap().output[0] = "gain*levl + curve(gain) + arctan(gain) + v3".to_owned();
    edited.facts.push("level <= brim".to_owned());
    let unknowns = edited.unknown_names();
    let names: Vec<&str> = unknowns.iter().map(|unknown| unknown.name.as_str()).collect();
    assert_eq!(names, ["dt", "t", "gain", "levl", "curve", "arctan", "v3", "brim"]);
    assert_eq!(edited.fixes(&unknowns[3])[0], Fix::Respell("level".to_owned()));
    for unknown in &unknowns {
        for fix in edited.fixes(unknown) {
            let mut fixed = edited.clone();
            fixed.fix(unknown, &fix);
            assert!(fixed.unknown_names().iter().all(|left| left != unknown && names.contains(&&*left.name)));
        }
    }
    while let Some(unknown) = edited.unknown_names().first() {
        edited.fix(unknown, &edited.fixes(unknown)[0]);
    }
    assert_eq!(edited.system().err(), None);
}

#[test]
fn a_name_declared_for_a_file_looks_for_its_own_column() {
    let mut edited = Definition::clone(&crate::testing::load_case("gaps").scenario.definition);
    let before = edited.data.clone();
    edited.add_named(Group::Inputs, "wind".to_owned());
    assert_eq!(edited.data, before);
}

#[test]
fn terms_are_put_in_order_unless_they_go_round() {
    let mut edited = tank();
    assert_eq!(edited.terms_in_order(), None);
    edited.model.formulas_mut().unwrap().terms.swap(0, 1);
    assert_eq!(edited.terms_in_order().unwrap(), tank().sources(Part::Terms));
    edited.model.formulas_mut().unwrap().terms[1] = "rate = flow".to_owned();
    assert_eq!(edited.terms_in_order(), None);
}

#[test]
fn a_box_survives_every_form() {
    let original = Shape::Box { center: vec![22.2, 0.0], radius: vec![0.3, 1.0] };
    for kind in ShapeKind::ALL {
        assert_eq!(original.converted(kind, 2).converted(ShapeKind::Box, 2), original, "{kind:?}");
    }
}

#[test]
fn matrices_are_read_as_other_programs_write_them() {
    let texts = [
        "[1 -2.5; 3 4]",
        "A = [1, -2.5;\n 3, 4];",
        "1\t-2.5\r\n3\t4\r\n",
        "1\t-2,5\n3\t4",
        "1;-2,5\n3;4",
        "np.array([[1, -2.5], [3, 4]])",
        "1,-2.5\n3,4",
        "[1 ...\n -5/2; 3 2^2]",
    ];
    for text in texts {
        assert_eq!(parse_matrix(text), Ok(vec![vec![1.0, -2.5], vec![3.0, 4.0]]), "{text}");
    }
    assert_eq!(parse_matrix("[1 2; 3]").unwrap_err(), "row 2 has 1 number, but row 1 has 2");
    assert_eq!(parse_matrix("[1 NaN]").unwrap_err(), "row 1, column 2: `NaN` is not a finite number");
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn any_paste_gives_a_finite_rectangle_or_a_message(text in r"([0-9]{1,3}|[\[\];,\t\n\r .\-e=/^]|pi|\.\.\.|\PC){0,16}") {
        if let Ok(rows) = parse_matrix(&text) {
            prop_assert!(rows.iter().all(|row| !row.is_empty() && row.len() == rows[0].len() && row.iter().all(|x| x.is_finite())));
        }
    }

    #[test]
    fn a_number_reads_back_exactly(value in proptest::num::f64::NORMAL) {
        prop_assert_eq!(parse_number(&number_text(value)), Ok(value));
    }
}
