//! What a scenario with `e` is told, and what edits and searches make of it.

use std::ops::ControlFlow;

use crate::estimator::Method;
use crate::identify::{Budget, Search};
use crate::problem::Noises;
use crate::scenario::edit::{Group, ModelKind, Shelf};
use crate::scenario::{Model, Scenario};
use crate::testing::{builtin, job};

fn compiled(model: &str, fields: &str) -> Result<Scenario, String> {
    let text = format!(
        r#"Scenario(version: 1, name: "", states: ["x", "z"], parameters: ["p"], outputs: ["y"], {fields}
            model: Linear(c: [[1, 0]], b_p: [[1], [0]], {model}), data: Simulated(steps: 8, parameters: [0.3]),
            initial_set: Box(center: [0, 0], radius: [1, 5]), parameter_set: Box(center: [0], radius: [1]),
            process_noise: Box(center: [0, 0], radius: [0.02, 0.02]), measurement_noise: Box(center: [0], radius: [0.1]))"#
    );
    Scenario::from_ron(&text).map_err(|error| error.to_string())
}

#[test]
fn a_descriptor_system_that_cannot_be_solved_says_why() {
    for (model, fields, cause) in [
        ("e: [[1, 0]], a: [[1, 0], [0, 1]]", "", "model.e: expected 2 rows"),
        ("e: [[1, 1], [1, 1.0000000000001]], a: [[1, 0], [0, 1]]", "", "rank of `e` is in doubt"),
        ("e: [[1, 0], [0, 1e-15]], a: [[1, 0], [0, 1]]", "", "rank of `e` is in doubt"),
        ("e: [[1, 0], [0, 0]], a: [[1, 1], [0, 0]]", "", "do not determine z"),
        (
            "e: [[1, 0], [0, 0]], a: [[1, 1], [0, 0]]",
            r#"facts: ["z >= 0", "abs(x) <= 9"],"#,
            "do not determine z",
        ),
        ("e: [[1, 0], [0, 0]], a: [[1, 1], [0, 0]]", r#"facts: ["abs(z) <= k"],"#, "do not determine z"),
    ] {
        let error = compiled(model, fields).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_matrix_that_is_singular_in_decimals_has_a_static_row() {
    let scenario = compiled("e: [[0.1, 0.7], [0.3, 2.1]], a: [[0.1, 0], [0, 1]]", "").unwrap();
    assert_eq!(scenario.system.facts.texts.len(), 1);
    let regular = compiled("e: [[1, 0], [0, 1e-9]], a: [[1, 0], [0, 1e-9]]", "").unwrap();
    assert!(regular.system.facts.is_empty());
}

#[test]
fn a_start_that_breaks_a_static_row_is_a_contradiction_which_more_noise_lifts() {
    let mut definition = builtin("circuit");
    definition.initial_set = ron::from_str("Box(center: [1, 2.1], radius: [0, 0])").unwrap();
    let job = job(definition);
    let stop = job.first_stop(Method::CzJoint, &Default::default()).unwrap().to_string();
    assert!(stop.contains("`0 = -1*voltage - 2*current + 1*w2 + 1*supply`"), "{stop}");
    let noisier = crate::run::Job { problem: job.problem.with_scaled_noise(Noises::Process, 7.0), ..job };
    assert_eq!(noisier.first_stop(Method::CzJoint, &Default::default()), None);
}

#[test]
fn a_search_bounds_the_parameter_and_claims_fits_only_where_each_noise_drives_one_row() {
    for (b_w, has_fits) in
        [("[[1, 0], [0, 1]]", true), ("[[0, 0], [0, 0]]", true), ("[[1, 0], [1, 1]]", false)]
    {
        let scenario =
            compiled(&format!("e: [[1, 0], [0, 0]], a: [[0.5, 0.2], [1, -2]], b_w: {b_w}"), "").unwrap();
        let mut search = Search::new(&scenario, scenario.record().unwrap()).unwrap();
        search.run(Budget::passes(200), |_| ControlFlow::Continue(()));
        let findings = search.findings();
        let p = findings.bounds[2];
        assert!(p.contains(0.3) && p.width() < 0.2, "{b_w}: {p:?}");
        assert_eq!(!findings.fits.is_empty(), has_fits, "{b_w}: {:?}", findings.notes);
    }
}

#[test]
fn edits_keep_e_square_and_equations_cannot_take_it() {
    let mut definition = builtin("circuit");
    definition.add(Group::States);
    assert!(
        matches!(&definition.model, Model::Linear { e, .. } if e[1] == [0.0; 3] && e[2] == [0.0, 0.0, 1.0])
    );
    definition.remove(Group::States, 2);
    assert_eq!(definition.model, builtin("circuit").model);
    assert!(definition.converted(ModelKind::Difference, &mut Shelf::default()).unwrap_err().contains("E"));
}
