//! What must stay in sight: in a small window, beside other tools, and after a method has stopped.

use super::*;
use crate::app::command::Command;
use crate::sets::reduction::Reduction;
use crate::testing::{builtin, load, scenario};

#[test]
fn the_exact_limit_leaves_the_ratio_to_the_pin_on_the_card() {
    let mut window = Window::builtin("first-steps");
    window.click("Pin this run");
    window.app_mut().apply(Command::SetLimits(Reduction::new(6, 1)));
    window.settle();
    window.click("Exact limit");
    ["over the exact limit", "of the pinned run's"].into_iter().for_each(|text| window.assert_shows(text));
}

#[test]
fn the_last_set_of_a_method_that_has_diverged_stays_in_view() {
    let growth = scenario(
        r#"states: ["x"], parameters: ["rate"], outputs: ["y"], time: Every(1),
        model: Differential(derivative: ["rate*x^2"], output: ["x + v1"]),
        initial_set: Bounds(lower: [0.9], upper: [1.1]), parameter_set: Bounds(lower: [-1], upper: [9]),
        measurement_noise: Box(center: [0], radius: [0.02]), data: Simulated(steps: 3, parameters: [-0.5]),
        view: (methods: [CzJoint])"#,
    );
    let window = Window::on(growth.load().unwrap());
    assert_eq!((window.scene().k, window.roles()), (1, vec![LayerRole::Last(Method::CzJoint)]));
    assert!(window.ranges()[1].contains(9.0));
}

#[test]
fn what_was_not_learnt_is_written_out_in_a_small_window() {
    let mut definition = builtin("epidemic");
    definition.view.kind = crate::scenario::ViewKind::Plane;
    definition.view.methods = vec![Method::CzJoint];
    let launch = Launch { loaded: Some(load(definition)), ..Launch::default() };
    let window = Window::launch(launch, None, [760.0, 700.0]).without_tour();
    let line = window.rect("CZ joint did not narrow contact and recovery.");
    let needed = window.0.ctx.fonts_mut(|fonts| {
        let (text, font) =
            ("CZ joint did not narrow contact and recovery.", egui::FontId::proportional(theme::SMALL));
        fonts.layout(text.to_owned(), font, egui::Color32::WHITE, line.width() + 1.0).size().y
    });
    assert!(line.height() >= needed - 1.0 && line.right() < window.rect("Try Identify").left());
}

#[test]
fn a_set_that_has_lost_the_truth_is_not_called_the_tightest() {
    let mut window = Window::builtin("motor-fault");
    let lost = window.run().track(Method::CzJoint).unwrap().history().verdict.first_miss.unwrap();
    window.app_mut().apply(crate::app::command::ViewCommand::GoTo(lost).into());
    window.settle();
    let own = window.scene().sizes.iter().find(|size| size.role == LayerRole::Estimate(Method::CzJoint));
    let size = crate::text::short(own.unwrap().areas[0]);
    window.hover(&size);
    assert!(window.shows("The truth has left this method's set") && !window.shows("The tightest in this"));
}
