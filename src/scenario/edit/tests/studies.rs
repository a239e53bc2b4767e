//! Edits of a scenario with initial values, jumps, derived quantities and a list of experiments.

use super::*;

const STUDY: &str = r#"Scenario(version: 1, name: "", states: ["gut", "blood"], parameters: ["ka", "volume", "share"],
    // Each subject has a volume.
    per_experiment: ["volume"],
    inputs: ["dose"], outputs: ["level"], time: Every(0.5),
    model: Differential(constants: {"first": 2}, initial: ["first", "1/volume"], jump: ["gut + share*dose", "blood"],
        derivative: ["-ka*gut", "ka*gut - blood"], output: ["1/volume + v1"]),
    derived: ["half_life = ln(2)/ka", "seen = at(level, 1)", "later = at(blood, 2)", "twice = 2*later*half_life"],
    parameter_set: Bounds(lower: [1, 1, 0.5], upper: [2, 2, 1]), measurement_noise: Box(center: [0], radius: [0.1]),
    errors: Outliers(1),
    data: Experiments([
        Simulated(steps: 3, parameters: [1.5, 1.2, 0.7], initial_state: [0, 0], inputs: ["first"]),
        Simulated(steps: 3, parameters: [1.5, 1.8, 0.7], inputs: ["first/2"], faults: [Fault(variable: "gut", add: 0)]),
    ]),
)"#;

fn study() -> Definition {
    syntax::parse(STUDY).unwrap()
}

#[test]
fn renaming_reaches_every_part_of_a_study() {
    for old in ["gut", "blood", "volume", "share", "dose", "level", "first", "half_life"] {
        let mut edited = study();
        edited.rename(old, "new");
        let text = syntax::write(&edited);
        assert!(model::mentions(&text.replace('"', " ")).all(|mention| mention.name != old), "{old}: {text}");
        assert_eq!(job(edited).record().truth(7, 1), job(study()).record().truth(7, 1), "{old}");
    }
    assert!(study().is_taken("at") && study().is_taken("later") && !tank().is_taken("at"));
}

#[test]
fn a_filled_input_is_renamed_and_removed_in_every_file() {
    let mut edited = syntax::parse(include_str!("../../../../tests/formats/version-1-study.ron")).unwrap();
    edited.rename_member(Group::Inputs, 0, "amount");
    let formats: Vec<_> = edited.data.sources().iter().map(Data::format).collect();
    assert_eq!(formats[0].fill, [("amount".to_owned(), 0.0)].into());
    assert!(formats.iter().all(|format| format.columns["amount"] == "dose"));
    edited.remove(Group::Inputs, 0);
    assert!(
        edited
            .data
            .sources()
            .iter()
            .map(Data::format)
            .all(|format| format.fill.is_empty() && format.columns.is_empty())
    );
}

#[test]
fn variables_come_and_go_in_a_study() {
    let with_offsets =
        Definition { initial_set: Shape::Box { center: vec![0.0; 2], radius: vec![0.1; 2] }, ..study() };
    for original in [study(), with_offsets] {
        for group in NAMED {
            let mut edited = original.clone();
            edited.add(group);
            assert_eq!(job(edited.clone()).record().truth(7, 1), job(original.clone()).record().truth(7, 1));
            edited.remove(group, original.names_of(group).len());
            assert_eq!(edited, original, "{group:?}");
        }
    }
    let mut edited = study();
    edited.remove(Group::States, 0);
    edited.remove(Group::Parameters, 1);
    assert_eq!([Part::Initial, Part::Jump].map(|part| edited.sources(part)), [["1/volume"], ["blood"]]);
    assert_eq!(edited.per_experiment, [""; 0]);
}

#[test]
fn what_another_kind_cannot_hold_is_set_aside_and_comes_back() {
    use ModelKind::{Difference, Differential, Matrices, Static};
    for kinds in [&[Difference][..], &[Static], &[Difference, Static], &[Static, Difference]] {
        assert_eq!(job(through(&study(), kinds)).record().experiments().len(), 2, "{kinds:?}");
        assert_eq!(through(&study(), &[kinds, &[Differential]].concat()), study(), "{kinds:?}");
    }
    assert_eq!(through(&study(), &[Static]).derived, study().derived[..2]);
    assert!(study().converted(Matrices, &mut Shelf::default()).unwrap_err().contains("initial values"));

    let mut shelf = Shelf::default();
    let (mut stepped, remark) = study().converted(Difference, &mut shelf).unwrap();
    assert!(remark.unwrap().contains("the jumps are set aside"));
    stepped.add(Group::States);
    let (back, _) = stepped.converted(Differential, &mut shelf).unwrap();
    assert_eq!(back.sources(Part::Jump), ["gut + share*dose", "blood", "x1"]);
}

#[test]
fn names_in_a_study_are_known_used_or_fixed() {
    assert!(study().unknown_names().is_empty());
    assert!([Group::Parameters, Group::Inputs].iter().all(|group| study().unused(*group).is_empty()));
    let text = STUDY
        .replace("1/volume\"]", "resting\"]")
        .replace("share*dose", "share*doze")
        .replace("at(level", "at(levl");
    let mut edited = syntax::parse(&text.replace("first/2", "second")).unwrap();
    let unknowns = edited.unknown_names();
    let places: Vec<_> =
        unknowns.iter().map(|unknown| (&unknown.name[..], edited.field_of(unknown.part))).collect();
    assert_eq!(
        places,
        [
            ("resting", "model.initial"),
            ("doze", "model.jump"),
            ("levl", "derived"),
            ("second", "data.inputs")
        ]
    );
    assert!(!edited.fixes(&unknowns[0]).contains(&Fix::Member(Group::States)));
    assert_eq!(edited.fixes(&unknowns[2])[0], Fix::Respell("level".to_owned()));
    unknowns.iter().for_each(|unknown| edited.fix(unknown, &edited.fixes(unknown)[0]));
    assert_eq!(job(edited).names().parameters(), ["ka", "volume", "share", "resting"]);
}

#[test]
fn saving_a_study_keeps_the_text_of_what_has_not_changed() {
    let mut edited = Definition { errors: crate::Errors::LEAST_SQUARES, derived: Vec::new(), ..study() };
    edited.data.set_held_out(job(study()).record().experiments(), 1, true);
    let text = syntax::rewrite(STUDY, &edited);
    assert!(text.contains("// Each subject") && text.contains(r#"{"first": 2}, initial"#), "{text}");
    assert!(job(syntax::parse(&text).unwrap()).record().experiments()[1].is_held_out);
    assert_eq!(syntax::parse(&text), Ok(edited));
}
