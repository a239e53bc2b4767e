//! What a lesson shows beside its sets: the equations, the exercise, the sketch and the words.

use super::*;
use crate::app::command::ViewCommand;
use crate::scenario::builtin::names;
use crate::testing::builtin;
use crate::text::range;

#[test]
fn the_equations_follow_an_edit_and_a_users_own_scenario_has_them_too() {
    let mut window = Window::builtin("first-steps");
    window.assert_shows("position^+ = position + speed + w₁; reading = position + v₁");
    window.click("Edit scenario");
    window.fill("Equation of position", "position + speed/2 + w1");
    window.fill("Exercise", "Halve it again.");
    window.click("Done");
    assert!(window.shows("position + speed/2 + w₁") && window.shows("Try this. Halve it again."));

    let folder = tempfile::tempdir().unwrap();
    let mut own = Window::start(folder.path());
    own.choose(&["File", "New", "Differential equations", "Done"]);
    assert!(own.shows("(d x₁)/(dt) =") && !own.shows("Try this") && !own.shows("Sketch"));
}

#[test]
fn in_a_low_window_the_equations_start_folded_so_that_the_tools_stay_in_sight() {
    // The harness keeps a margin of 8 points, so this is a window of 1024 × 700.
    let mut window = Window::builtin_at("first-steps", [1040.0, 716.0]);
    assert!(
        !window.shows("position^+")
            && window.rect("Exact limit").bottom() < window.rect("Timeline").top() - 14.0
    );
    window.click("Equations");
    window.assert_shows("position^+");
}

#[test]
fn the_sketch_has_the_bounds_of_the_frame_and_goes_when_the_equations_change() {
    let mut window = Window::builtin("first-steps");
    for k in [0, 17] {
        window.send(ViewCommand::GoTo(k));
        let bounds = window.run().track(Method::CzJoint).unwrap().history().bounds_at(k, 0).unwrap();
        window.assert_shows(&format!("Sketch: position in {}", range(bounds.lower(), bounds.upper())));
    }
    window.click("Edit scenario");
    window.fill("Equation of position", "0.5*position + speed + w1");
    assert!(!window.shows("Sketch"));
    window.send(Command::Undo);
    window.assert_shows("Sketch: position in");
}

#[test]
fn the_sketch_has_no_band_that_is_not_proved() {
    let mut window = Window::builtin("motor-fault");
    assert!(window.shows("no bounds on speed") && window.shows("Nothing is guaranteed in this frame"));
    window.send(ViewCommand::GoTo(30));
    assert!(window.shows("Sketch: speed in") && window.shows("CZ joint, if right so far"));
    window.app_mut().viewer.show_methods(vec![Method::Kalman]);
    window.settle();
    assert!(window.shows("no bounds on speed") && window.shows("No guaranteed method is shown"));
}

#[test]
fn every_lesson_has_an_exercise_and_its_sketch_names_its_variables() {
    for definition in names().map(builtin) {
        let variables = definition.names().variables;
        let mut sketched = definition.sketch.iter().flat_map(|sketch| &sketch.of);
        assert!(
            !definition.exercise.is_empty() && sketched.all(|name| variables.contains(name)),
            "{}",
            definition.name
        );
    }
}

#[test]
fn the_first_screen_and_the_first_lesson_use_no_word_that_they_do_not_explain() {
    for mut window in
        [Window::launch(Launch::default(), None, [1440.0, 900.0]), Window::builtin("first-steps")]
    {
        window.assert_shows("constrained zonotope (CZ)");
        for word in ["CZMV", "CZ-J", "FBP", "paper", "wider than plain intervals"] {
            assert!(!window.shows(word), "{word}");
        }
        window.hover("Intervals");
        window.assert_shows("Rego et al. (2022) call it FBP.");
        window.click("Open the glossary");
        window.assert_shows("The words in this window");
    }
}
