use super::*;
use crate::scenario::{Data, Model, Noise, Shape};

fn editing(name: &str) -> Window {
    let mut window = Window::builtin(name);
    window.click("Edit scenario");
    window
}

#[test]
fn an_error_shows_in_place_while_the_last_valid_run_stays() {
    let mut window = editing("first-steps");
    let run = window.run().id;
    window.type_into("Equation of position", "position + 2speed");
    window.assert_shows("An operator is missing; write `2*speed` for a product.");
    window.assert_shows("Stale: the last valid run");
    assert_eq!(window.run().id, run);

    let k = window.scene().k;
    [Key::Home, Key::ArrowRight, Key::F].into_iter().for_each(|key| window.key(key));
    assert_eq!(window.scene().k, k, "keys must yield to a text field");
    window.fill("Equation of position", "position + 2*speed + w1");
    assert!(window.app().session.error.is_none() && window.run().id != run);

    window.press(Modifiers::COMMAND, Key::Z);
    assert!(!window.app().document.is_modified());
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert!(window.app().document.text().contains("2*speed"));
}

#[test]
fn a_new_name_in_an_equation_can_be_declared_with_one_click() {
    let mut window = editing("first-steps");
    window.fill("Equation of position", "position + dt*speed + wind + w1");
    window.assert_shows("Unknown names: dt, wind.");
    window.click("wind: parameter");
    window.click("dt: constant");
    window.0.event(Event::Text("0.5".to_owned()));
    window.settle();
    assert_eq!(window.definition().constants(), [("dt".to_owned(), 0.5)], "the keyboard goes to its value");
    assert_eq!(window.run().job.names().variables, ["position", "speed", "wind"]);
}

#[test]
fn bad_numbers_and_names_are_refused_with_their_cause() {
    let mut window = editing("first-steps");
    window.fill("Sensor noise, v1, radius", "-1");
    window.assert_shows("The radius of v1 is negative");
    window.type_into("Sensor noise, v1, radius", "nan");
    window.assert_shows("`nan` is not a finite number");
    window.fill("Sensor noise, v1, radius", "1/4");
    window.type_into("Sensor noise, v1, radius", "0.");
    window.0.event(Event::Text("o5".to_owned()));
    window.key(Key::Tab);
    assert_eq!(window.definition().measurement_noise, Shape::Box { center: vec![0.0], radius: vec![0.25] });
    for (name, cause) in [("speed", "is taken"), ("pi", "is reserved")] {
        window.type_into("Name of state 1", name);
        window.assert_shows(cause);
        window.key(Key::Enter);
        assert_eq!(window.definition().states, ["position"]);
    }
}

#[test]
fn a_matrix_can_be_pasted_and_variables_added() {
    let mut window = editing("motor-fault");
    let paste = |window: &mut Window, text: &str| {
        window.node("A, current, current").focus();
        window.0.run_steps(2);
        window.0.event(Event::Paste(text.to_owned()));
        window.settle();
    };
    paste(&mut window, "0.5\t0\r\n0.1\t0.9\r\n");
    assert!(matches!(&window.definition().model, Model::Linear { a, .. } if *a == [[0.5, 0.0], [0.1, 0.9]]));
    paste(&mut window, "[1 2 3; 4 5 6]");
    window.assert_shows("a 2 × 3 block does not fit here");
    window.click("Add state");
    assert_eq!(window.run().job.names().variables, ["current", "speed", "x1", "load"]);
    window.choose(&["Form of: Initial states", "Half-spaces"]);
    window.choose(&["The kind of model", "Difference equations"]);
    assert!(
        window.app().session.error.is_none()
            && matches!(window.definition().initial_set, Shape::Polytope { .. })
    );
    window.assert_shows("Equation of x1");
}

#[test]
fn a_matrix_of_the_wrong_size_can_be_cut_to_what_the_form_shows() {
    let mut window = editing("motor-fault");
    let original = window.definition().clone();
    let mut wide = original.clone();
    let Model::Linear { a, .. } = &mut wide.model else { panic!() };
    a.iter_mut().for_each(|row| row.push(7.0));
    window.click("Text");
    window.fill("Scenario text", &crate::scenario::syntax::rewrite("", &wide));
    window.click("Form");
    assert!(window.app().session.error.is_some());
    window.click("Make it the 2 × 2 shown here");
    assert!(*window.definition() == original && window.app().session.error.is_none());
}

#[test]
fn faults_and_extreme_noise_reach_the_simulation() {
    let mut window = editing("first-steps");
    window.click("Extreme");
    window.click("Add fault");
    window.fill("Offset of fault 1", "30");
    assert!(matches!(window.definition().data, Data::Simulated { noise: Noise::Extreme, .. }));
    assert_eq!(window.run().track(Method::CzJoint).unwrap().history().stop().map(|stop| stop.k), Some(20));
}

#[test]
fn the_text_tab_and_the_form_show_one_scenario() {
    let mut window = editing("first-steps");
    window.click("Text");
    let text = window.app().document.text().to_string();
    window.fill("Scenario text", &text.replace("outputs:", "outptus:"));
    window.assert_shows("line 8, column 5: unknown field `outptus`; did you mean `outputs`?");
    window.fill(
        "Scenario text",
        &text.replace("steps: 40", "steps: 60").replace("    states:", "    // In metres.\n    states:"),
    );
    assert_eq!(window.run().job.last_frame(), 60);
    window.click("Form");
    window.fill("Seed", "9");
    assert!(["seed: 9", "// In metres."].iter().all(|part| window.app().document.text().contains(part)));
}

#[test]
fn every_template_runs() {
    let mut window = Window::builtin("first-steps");
    for (template, variables) in [
        ("Differential equations", 4),
        ("Difference equations", 3),
        ("Static curve fit", 2),
        ("Linear model", 3),
    ] {
        window.choose(&["File", "New", template]);
        assert_eq!(window.run().job.names().variables.len(), variables);
        assert!(
            window.run().tracks.iter().all(
                |track| track.history().events.is_empty() && track.history().verdict.first_miss.is_none()
            )
        );
    }
    window.choose(&["File", "New", "Random linear system"]);
    window.fill("Parameters", "1");
    window.click("Create");
    assert_eq!(window.run().job.names().variables.len(), 11);
}
