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

#[test]
fn of_five_methods_in_3d_only_the_tightest_is_filled() {
    use crate::figure::drawing::{self, Drawing, Item};
    let launch = Launch {
        view: Some(crate::scenario::ViewKind::Space),
        methods: Method::ALL.to_vec(),
        ..Launch::default()
    };
    let window = Window::launch(launch, None, [1440.0, 900.0]).without_tour();
    let filled = |picture: &crate::figure::views::picture::Picture| {
        let (mut drawing, area) = (Drawing::default(), drawing::Rect::new([0.0; 2], [800.0, 600.0]));
        crate::figure::views::space::draw(
            &mut drawing,
            area,
            picture,
            &window.ranges(),
            Default::default(),
            &LIGHT,
        );
        let facets =
            drawing.items.iter().filter(|item| matches!(item, Item::Fill { is_facet: true, .. })).count();
        let is_shadow = |item: &&Item| {
            let tints = Method::ALL.iter().map(|method| LIGHT.color(*method).faded(0.05));
            matches!(item, Item::Fill { color, is_facet: false, .. } if tints.clone().any(|tint| tint == *color))
        };
        (facets, drawing.items.iter().filter(is_shadow).count())
    };
    let all = &window.scene().picture;
    let tightest = all.back_to_front()[4];
    let mesh = tightest.mesh.as_ref().unwrap();
    let area = |&[a, b, c]: &[usize; 3]| {
        (mesh.offsets[b] - mesh.offsets[a]).cross(&(mesh.offsets[c] - mesh.offsets[a])).norm()
    };
    // A triangle whose corners are apart only by rounding may have nothing to fill.
    let (facets, largest) = (mesh.triangles.len(), mesh.triangles.iter().map(area).fold(0.0, f64::max));
    let solid = mesh.triangles.iter().filter(|triangle| area(triangle) > 1e-9 * largest).count();
    let (fills, shadows) = filled(all);
    assert!((solid..=facets).contains(&fills) && shadows == 0, "{fills} of {solid} to {facets}, {shadows}");

    let mut three = all.clone();
    three.layers = all.back_to_front()[2..].iter().copied().cloned().collect();
    assert!(filled(&three).0 > facets && filled(&three).1 > 0);
}

#[test]
fn the_fix_for_a_mistyped_name_says_what_it_does() {
    let mut window = Window::builtin("heater");
    window.click("Edit scenario");
    window.fill("Equation of sensor", "sensor + lag*(heatr - sensor) + w2");
    assert!(window.app().session.error.is_some() && !window.shows("slip for"));
    window.click("heatr: change to heater");
    assert!(window.app().session.error.is_none());
    assert_eq!(window.definition().model, builtin("heater").model);
}

#[test]
fn the_bounds_stay_on_the_card_beside_pins_the_exact_limit_and_a_warning() {
    use crate::app::command::{Analysis, ViewCommand};
    let mut window = Window::builtin_at("motor-fault", [1024.0, 700.0]);
    window.send(ViewCommand::GoTo(8));
    for limits in [Reduction::new(12, 4), Reduction::new(16, 6), Reduction::new(20, 7)] {
        window.send(Analysis::TogglePin);
        window.set_limits(limits);
    }
    window.send(Analysis::FindExactLimit);
    ["Show why", "over the exact limit", "of pin 3's"].into_iter().for_each(|text| window.assert_shows(text));
    let is_bound = |node: &egui_kittest::kittest::AccessKitNode| {
        node.role() == Role::Label && node.value().is_some_and(|text| text.starts_with("load in ["))
    };
    let bound = window.0.query_all_by(is_bound).next().unwrap().rect();
    assert!(bound.bottom() < window.rect("Timeline").top() - 14.0, "{bound:?}");
}
