use eframe::egui::{PointerButton, vec2};

use super::*;
use crate::app::state::traces::TraceKind;
use crate::app::state::viewer::Tab;
use crate::figure::views::picture::Projection;
use crate::scenario::ViewKind;
use crate::testing::load_case;
use LayerRole::{Allowed, Core, Difference, Estimate, Origin, Pinned, Trail};
use Method::{CzJoint, Interval, Zonotope};

impl Window {
    fn areas(&self) -> Vec<f64> {
        self.scene().picture.layers.iter().map(|layer| layer.outlines[0].area()).collect()
    }
}

#[test]
fn the_first_launch_shows_the_methods_apart_and_offers_a_tour() {
    let window = Window::launch(Launch::default(), None, [1024.0, 700.0]);
    assert_eq!(window.roles(), [Estimate(CzJoint), Estimate(Zonotope), Estimate(Interval)]);
    assert!(window.areas().windows(2).all(|pair| pair[0] < 0.7 * pair[1]));
    window.assert_shows("CZ joint is tightest");
    window.assert_shows("Take the tour");
}

#[test]
fn keys_and_the_timeline_move_through_the_frames() {
    let mut window = Window::builtin("paper-nonlinear");
    for (key, k) in
        [(Key::End, 150), (Key::ArrowRight, 150), (Key::Home, 0), (Key::ArrowRight, 1), (Key::ArrowLeft, 0)]
    {
        window.key(key);
        assert_eq!(window.scene().k, k);
    }
    window.click_at(window.rect("Timeline").center());
    assert_eq!(window.scene().k, 75);
    window.click_at(window.rect("Area trace").right_center() - vec2(1.0, 0.0));
    assert!(window.scene().k > 147);

    window.key(Key::Home);
    window.0.key_press(Key::Space);
    window.wait_for(|window| window.scene().k >= 3);
    window.key(Key::Space);
    assert!(!window.app().viewer.is_playing());
    window.0.run_steps(40);
    assert!(!window.0.ctx.has_requested_repaint(), "an idle window must not draw");
}

#[test]
fn the_stages_show_their_sets_and_tell_their_numbers() {
    let mut window = Window::builtin("starved-reduction");
    window.assert_shows("Reduction removed 3 generators and 1 constraint, and added");
    window.press(Modifiers::SHIFT, Key::ArrowLeft);
    assert_eq!(window.roles(), [Difference, Core(CzJoint), Allowed(0)]);
    assert!(window.scene().picture.layers[2].strip.is_some());
    let areas = window.areas();
    window.assert_shows(&format!("cut away {} of the area", crate::text::percent(1.0 - areas[1] / areas[0])));
    window.click("Predict");
    assert_eq!(window.roles(), [Origin, Core(CzJoint)]);

    window.click("Matrices");
    window.assert_shows("Predict at k = 12: 6 generators and 0 constraints");
    window.click("Copy c and G");
}

#[test]
fn a_reading_of_a_hidden_variable_is_never_drawn_as_a_strip() {
    let mut window = Window::builtin("paper-nonlinear");
    window.click("Update");
    let strips: Vec<bool> =
        window.scene().picture.layers[2..].iter().map(|layer| layer.strip.is_some()).collect();
    assert_eq!(strips, [true, false]);
}

#[test]
fn the_camera_pans_zooms_fits_follows_and_stays() {
    let mut window = Window::builtin("paper-nonlinear");
    let (fitted, middle) = (window.ranges(), window.rect("The sets").center());
    window.drag(PointerButton::Primary, middle, vec2(80.0, 0.0));
    assert!(window.ranges()[0].lower() < fitted[0].lower() && window.ranges()[1] == fitted[1]);
    window.0.event(Event::Zoom(2.0));
    window.settle();
    assert!((window.ranges()[1].width() / fitted[1].width() - 0.5).abs() < 1e-9);
    window.key(Key::F);
    assert_eq!(window.ranges(), fitted);

    window.key(Key::ArrowRight);
    let followed = window.ranges();
    assert!(followed[0] != fitted[0] && followed[0].contains(window.scene().picture.truth[0].unwrap()));
    window.choose(&["Camera", "Fixed"]);
    let fixed = window.ranges();
    window.key(Key::ArrowRight);
    assert_eq!(window.ranges(), fixed);
    window.choose(&["Camera", "Trail"]);
    assert!(window.roles().contains(&Trail(CzJoint, 12)));
}

#[test]
fn the_3d_view_nests_the_sets_and_orbits() {
    for k in [3, 15, 149] {
        let mut window = Window::launch(
            Launch { step: Some(k), view: Some(ViewKind::Space), ..Launch::default() },
            None,
            [1024.0, 700.0],
        )
        .without_tour();
        assert_eq!(
            (window.scene().k, &window.scene().picture.projection),
            (k, &Projection::Space([0, 1, 2]))
        );
        let order = window.scene().picture.back_to_front();
        assert_eq!(
            order.iter().map(|layer| layer.role).collect::<Vec<_>>(),
            [Estimate(Interval), Estimate(Zonotope), Estimate(CzJoint)]
        );
        assert!(
            order.iter().all(|layer| layer
                .mesh
                .as_ref()
                .is_some_and(|mesh| mesh.error == 0.0 && mesh.edges.len() >= 6))
        );

        let (before, middle) = (window.app().viewer.orbit, window.rect("The sets").center());
        window.drag(PointerButton::Primary, middle, vec2(50.0, 0.0));
        window.drag(PointerButton::Secondary, middle, vec2(0.0, 30.0));
        let after = window.app().viewer.orbit;
        assert!(after.yaw < before.yaw && after.pitch == before.pitch && after.shift[1] > 20.0);
    }
}

#[test]
fn a_click_on_a_pair_opens_it() {
    let mut window = Window::builtin("paper-nonlinear");
    window.click("Pairs");
    assert_eq!(window.scene().picture.layers[0].outlines.len(), 3);
    window.click_at(window.rect("p against x₂").center());
    assert_eq!(window.scene().picture.projection, Projection::Plane([1, 2]));
    window.choose(&["Horizontal axis", "x₁"]);
    assert_eq!(window.scene().picture.names, ["x₁", "p"]);
}

#[test]
fn the_table_compares_the_methods_that_are_shown() {
    let mut window = Window::builtin("paper-nonlinear");
    window.click("Show CZ memory");
    window.click("Show Intervals");
    window.click("Table");
    let rows = window.table();
    assert_eq!(
        rows.iter().map(|row| &row[0][..]).collect::<Vec<_>>(),
        ["Method", "CZ joint", "Zonotope", "CZ memory"]
    );
    assert_eq!((&rows[1][2][..], &rows[1][8][..]), ("73%", "always"));
    window.assert_shows("73%");
    window.choose(&["The baseline", "CZ joint"]);
    window.assert_shows("compares with CZ joint");
}

#[test]
fn the_card_says_which_method_gave_a_bound() {
    let mut window = Window::builtin("paper-nonlinear");
    window.0.get_by_label_contains("p in [").hover();
    window.0.run_steps(30);
    window.assert_shows("Both bounds are from CZ joint");
}

#[test]
fn bounds_that_do_not_fit_the_card_are_a_click_away() {
    let loaded = Scenario::builtin("paper-linear").unwrap().load().unwrap();
    let launch =
        Launch { loaded: Some(loaded), step: Some(40), methods: vec![CzJoint, Zonotope], view: None };
    let mut window = Window::launch(launch, None, [1024.0, 700.0]).without_tour();
    let link = window.0.get_by_label_contains(" more…");
    assert!(link.rect().bottom() < window.rect("Timeline").top() - 10.0);
    link.click();
    window.settle();
    window.assert_shows("Guaranteed bounds at k = 40");
}

#[test]
fn a_slider_acts_while_it_is_dragged_and_is_one_step_to_undo() {
    let mut window = Window::builtin("starved-reduction");
    let (starved, slider) = (
        window.mean(CzJoint, Metric::Area),
        window.0.get_by_role_and_label(Role::Slider, "Generators").rect(),
    );
    window.click("Pin this run");
    window.click("Result");
    window.hold(
        PointerButton::Primary,
        slider.left_center() + vec2(12.0, 0.0),
        vec2(0.6 * slider.width(), 0.0),
    );
    assert!(
        window.run().job.settings.limits.generators > 20 && window.mean(CzJoint, Metric::Area) != starved
    );
    window.0.drop_at(slider.center());
    window.settle();
    assert_eq!(window.roles(), [Estimate(CzJoint), Pinned(CzJoint, 0)]);
    window.assert_shows("Pin 1: Scott, 4 generators, 0 constraints");
    window.assert_shows("of the pinned run's in this frame");

    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.mean(CzJoint, Metric::Area), starved);
    let slider = window.0.get_by_role_and_label(Role::Slider, "Constraints").rect();
    window.click_at(slider.center());
    assert_eq!(window.definition().limits().constraints, 1);
    window.assert_shows("a set needs a generator for each of its 3 variables and 1 constraint");
    window.choose(&["How generators are reduced", "Girard"]);
    assert_ne!(window.mean(CzJoint, Metric::Area), starved);
}

#[test]
fn long_analyses_can_be_cancelled_or_are_refused_at_once() {
    let loaded = Scenario::builtin("paper-linear").unwrap().load().unwrap();
    let mut window = Window::launch(
        Launch { loaded: Some(loaded), step: Some(100), methods: vec![CzJoint], view: None },
        None,
        [1400.0, 900.0],
    )
    .without_tour();
    for start in ["Exact limit", "Sweep limits"] {
        window.node(start).click();
        window.0.run_steps(3);
        assert!(window.app().is_busy());
        window.click("Cancel");
    }
    window.assert_shows("The sweep was cancelled");
    assert!(window.app().session.analyses.exact_limit(100).is_none());
    window.key(Key::End);
    // The refusal does not wait for the trace of the earlier frames.
    window.node("Exact limit").click();
    window.wait_for(|window| window.shows("Too large"));
}

#[test]
fn the_exact_limit_is_drawn_inside_every_method() {
    let mut window = Window::on(load_case("gaps"));
    window.click("Exact limit");
    let limit = window.app().session.analyses.exact.as_ref().unwrap();
    let exact = limit.layer(24, &Projection::Plane([0, 1])).unwrap().outlines[0].area();
    assert!(
        (exact / 0.294_094_750_701_893_4 - 1.0).abs() < 1e-6
            && window.areas().iter().all(|area| *area >= exact)
    );
    window.assert_shows("Mean width over the exact limit: CZ memory +");
}

#[test]
fn traces_can_be_chosen_scaled_and_averaged() {
    let mut window = Window::builtin("paper-nonlinear");
    window.click("Trace the loss");
    let (_, loss) = window.app().session.analyses.loss.last().unwrap();
    assert_eq!(loss.as_ref().unwrap().total(Metric::Area).len(), 151);
    window.click("Log scale");
    window.choose(&["Choose…", "Readings", "Average over"]);
    assert!(
        !window.app().settings.is_logarithmic && window.app().settings.traces.contains(&TraceKind::Outputs)
    );
    ["Readings trace", "Reduction loss trace", "mean of 10"]
        .into_iter()
        .for_each(|text| window.assert_shows(text));
    window.key(Key::Escape);
    let before = window.mean(CzJoint, Metric::Area);
    window.choose(&["Second variable of the area", "p"]);
    assert!(window.mean(CzJoint, Metric::Area) < 0.1 * before);
}

#[test]
fn an_inconsistent_frame_is_explained_and_can_be_skipped_or_fitted() {
    let mut window = Window::on(load_case("outlier"));
    assert_eq!(window.scene().k, 13);
    window.key(Key::End);
    window.click("Go there");
    assert_eq!(window.scene().k, 13);
    window.assert_shows("but the model allows");
    assert!(window.roles().iter().any(|role| matches!(role, Allowed(_))), "the reading must be in view");
    window.click("Skip such frames");
    window.assert_shows("CZ joint skipped this frame");
    window.key(Key::ArrowRight);
    window.assert_shows("If only the 1 skipped frame broke the bounds");
    window.key(Key::ArrowLeft);
    window.click("Stop at such frames");
    window.choose(&["Find the noise that fits", "On all noise", "Apply"]);
    assert!(window.run().track(CzJoint).unwrap().history().events.is_empty());
}

#[test]
fn nothing_is_called_guaranteed_once_the_truth_is_known_to_be_lost() {
    let mut definition = crate::testing::builtin("first-steps");
    definition.on_inconsistency = crate::estimator::OnInconsistency::Skip;
    if let crate::scenario::Data::Simulated { faults, .. } = &mut definition.data {
        *faults = ron::from_str(r#"[(variable: "speed", add: 2, from: 20, to: Some(20))]"#).unwrap();
    }
    let mut window = Window::on(crate::testing::load(definition));
    window.click_at(window.rect("Timeline").center());
    for tab in ["Table", "2D"] {
        window.click(tab);
        window.assert_shows("The truth left the set of CZ joint at k = 20");
    }
    window.key(Key::ArrowLeft);
    window.assert_shows("If the assumptions held so far");
}

/// The harness fails on a missing glyph, and on a control without an accessible name.
#[test]
fn every_view_of_every_degenerate_case_draws_inside_a_small_window() {
    let mut lone = crate::testing::builtin("first-steps");
    lone.remove(crate::scenario::edit::Group::Parameters, 0);
    lone.rename("speed", "0.5");
    let jobs = ["speck", "perfect-sensor", "mixed-units", "outlier"]
        .map(load_case)
        .into_iter()
        .chain([crate::testing::load(lone)]);
    for (loaded, size) in jobs.zip([[1024.0, 700.0], [683.0, 467.0]].into_iter().cycle()) {
        let mut window =
            Window::launch(Launch { loaded: Some(loaded), step: Some(13), ..Launch::default() }, None, size)
                .without_tour();
        for key in [Key::Num1, Key::Num2, Key::Num3] {
            window.key(key);
            for _ in 0..4 {
                window.press(Modifiers::SHIFT, Key::ArrowLeft);
                assert!(window.ranges().iter().all(|range| range.is_finite() && range.width() > 0.0));
                let plot = if window.shows("The sets") { "The sets" } else { "Maximise the view" };
                assert!([plot, "Timeline", "Matrices", "Fit"].iter().all(|label| {
                    Rect::from_min_size(Pos2::ZERO, size.into()).contains_rect(window.rect(label))
                }));
            }
        }
        [Key::Num4, Key::Num5].into_iter().for_each(|key| window.key(key));
        assert_eq!(window.app().viewer.tab, Tab::Sweep);
    }
}

#[test]
fn help_has_a_primer_and_lists_the_keys() {
    let mut window = Window::builtin("wrapping");
    window.choose(&["Help", "Primer"]);
    window.assert_shows("Constrained zonotope");
    window.key(Key::Escape);
    window.key(Key::F1);
    window.assert_shows("Play or pause");
    window.key(Key::End);
    assert_eq!(Some(window.scene().k), window.definition().view.step, "keys must not act behind a dialog");
}
