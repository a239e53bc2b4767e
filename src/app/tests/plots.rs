//! The gestures on plots, and the layout.

use eframe::egui::{MouseWheelSource, MouseWheelUnit, PointerButton, TouchPhase, vec2};

use super::*;
use crate::app::state::traces::TraceKind;
use crate::app::state::viewer::Tab;
use crate::interval::Interval;
use crate::testing::load_case;

const AREA: TraceKind = TraceKind::Size(Metric::Area);

impl Window {
    fn turn_wheel(&mut self, at: Pos2, by: f32) {
        self.0.hover_at(at);
        let (unit, phase) = (MouseWheelUnit::Point, TouchPhase::Move);
        self.0.event(Event::MouseWheel {
            unit,
            delta: vec2(0.0, by),
            phase,
            source: MouseWheelSource::Trackpad,
            modifiers: Modifiers::NONE,
        });
        self.0.run_steps(20);
    }

    fn double_click_at(&mut self, pos: Pos2) {
        self.0.hover_at(pos);
        self.0.step();
        for pressed in [true, false, true, false] {
            let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
            self.0.event(Event::PointerButton { pos, button, pressed, modifiers });
        }
        self.0.run_steps(20);
        self.settle();
    }

    fn times(&self) -> Interval {
        self.app().viewer.times.unwrap_or(self.run().time_axis.framed())
    }
}

/// Where `inner` lies on `outer`, whose ends are 0 and 1.
#[track_caller]
fn assert_part(inner: Interval, outer: Interval, expected: [f64; 2]) {
    let found = [inner.lower(), inner.upper()].map(|end| (end - outer.lower()) / outer.width());
    assert!((0..2).all(|i| (found[i] - expected[i]).abs() < 0.03), "{found:?} is not {expected:?}");
}

#[test]
fn the_plane_zooms_by_wheel_axis_and_box_even_on_a_speck() {
    for mut window in [Window::builtin("paper-nonlinear"), Window::on(load_case("speck"))] {
        window.0.run_steps(20);
        let (fitted, plot) = (window.ranges(), window.rect("The sets"));
        window.turn_wheel(plot.lerp_inside(vec2(0.2, 0.8)), 198.0);
        (0..2).for_each(|axis| assert_part(window.ranges()[axis], fitted[axis], [0.1, 0.6]));
        window.double_click_at(plot.center());
        assert_eq!(window.ranges(), fitted);

        window.drag(PointerButton::Primary, plot.center_bottom() + vec2(0.0, 10.0), vec2(30.0, 0.0));
        assert!(window.ranges()[0].width() < 0.8 * fitted[0].width() && window.ranges()[1] == fitted[1]);
        window.key(Key::F);
        window.drag(
            PointerButton::Secondary,
            plot.lerp_inside(vec2(0.5, 0.1)),
            plot.size() * vec2(0.25, 0.2),
        );
        assert_part(window.ranges()[0], fitted[0], [0.5, 0.75]);
        assert_part(window.ranges()[1], fitted[1], [0.7, 0.9]);

        window.key(Key::F);
        window.0.event(Event::ModifiersChanged(Modifiers::SHIFT));
        window.drag(PointerButton::Primary, plot.center(), plot.size() * 0.25);
        assert_part(window.ranges()[0], fitted[0], [0.5, 0.75]);
    }
}

#[test]
fn a_box_released_outside_the_plot_zooms_to_its_edge_and_the_next_drag_pans() {
    let mut window = Window::builtin("paper-nonlinear");
    window.0.run_steps(20);
    let (fitted, plot) = (window.ranges(), window.rect("The sets"));
    window.drag(PointerButton::Secondary, plot.center(), plot.size() * vec2(0.6, 0.25));
    let zoomed = window.ranges();
    assert_part(zoomed[0], fitted[0], [0.5, 1.0]);
    assert_part(zoomed[1], fitted[1], [0.25, 0.5]);
    window.drag(PointerButton::Primary, plot.lerp_inside(vec2(0.1, 0.1)), plot.size() * 0.25);
    assert_part(window.ranges()[0], zoomed[0], [-0.25, 0.75]);
}

#[test]
fn a_pair_pans_the_others_that_share_its_variables_and_a_double_click_only_fits() {
    let mut window = Window::builtin("paper-nonlinear");
    window.click("Pairs");
    let (fitted, plot) = (window.ranges(), window.rect("p against x₁"));
    window.drag(PointerButton::Primary, plot.center(), plot.size() * 0.25);
    assert_part(window.ranges()[0], fitted[0], [-0.25, 0.75]);
    assert_part(window.ranges()[2], fitted[2], [0.25, 1.25]);
    assert_eq!(window.ranges()[1], fitted[1]);
    window.double_click_at(plot.center());
    assert_eq!((window.ranges(), window.app().viewer.tab), (fitted, Tab::Pairs));
}

#[test]
fn traces_pan_and_zoom_together_and_a_double_click_only_resets() {
    let mut window = Window::builtin("paper-nonlinear");
    let (k, whole, plot) = (window.scene().k, window.times(), window.rect("Area trace"));
    window.turn_wheel(plot.center(), 198.0);
    assert_part(window.times(), whole, [0.25, 0.75]);
    window.drag(PointerButton::Primary, plot.center(), vec2(-0.2 * plot.width(), 3.0));
    assert_part(window.times(), whole, [0.35, 0.85]);
    assert!(window.app().viewer.value_axis(AREA).is_none(), "the values must go on fitting what is in view");

    window.drag(PointerButton::Primary, plot.left_center() - vec2(15.0, 0.0), vec2(0.0, 30.0));
    let zoomed = window.app().viewer.value_axis(AREA).unwrap();
    window.drag(PointerButton::Secondary, plot.center(), plot.size() * 0.25);
    let boxed = window.app().viewer.value_axis(AREA).unwrap();
    assert!(boxed.is_logarithmic && (zoomed.position(boxed.range.lower()) - 0.25).abs() < 0.03);
    assert_part(window.times(), whole, [0.6, 0.725]);
    assert_eq!(window.scene().k, k);

    window.click_at(window.rect("Bounds trace").center());
    let clicked = window.times().midpoint().round() as usize;
    assert_eq!(window.scene().k, clicked);
    window.double_click_at(plot.lerp_inside(vec2(0.1, 0.5)));
    assert_eq!(
        (window.scene().k, window.times(), window.app().viewer.value_axis(AREA)),
        (clicked, whole, None)
    );
}

#[test]
fn the_readout_gives_every_series_and_the_pinned_ones() {
    let mut window = Window::builtin("paper-nonlinear");
    window.click("Pin this run");
    window.click_at(window.0.get_by_role_and_label(Role::Slider, "Generators").rect().center());
    window.0.hover_at(window.rect("Bounds trace").center());
    window.0.run_steps(3);
    ["k = 75", "CZ joint, pin 1", "Intervals, pin 1"].into_iter().for_each(|text| window.assert_shows(text));
    assert_eq!(window.texts().iter().filter(|text| text.starts_with('[')).count(), 6);
}

#[test]
fn the_camera_holds_still_across_the_stages_of_a_frame() {
    let mut window = Window::builtin("first-steps");
    for stages in [["Predict", "Update", "Reduce", "Result"], ["Reduce", "Update", "Predict", "Result"]] {
        window.key(Key::ArrowRight);
        window.0.run_steps(20);
        let before = window.ranges();
        for stage in stages {
            window.click(stage);
            assert_eq!(window.ranges(), before, "{stage}");
        }
    }
}

#[test]
fn a_view_or_a_trace_fills_the_window_and_comes_back() {
    let mut window = Window::builtin("paper-nonlinear");
    let before = ["The sets", "Bounds trace"].map(|name| window.rect(name));
    window.click("Maximise the view");
    assert!(window.rect("The sets").width() > 1350.0 && !window.shows("Bounds trace"));
    window.key(Key::Escape);
    window.click("Maximise the bounds trace");
    assert!(
        window.rect("Bounds trace").height() > 1600.0
            && !window.shows("Area trace")
            && !window.shows("The sets")
    );
    window.click("Restore the panels");
    assert_eq!(["The sets", "Bounds trace"].map(|name| window.rect(name)), before);
}

#[test]
fn the_layout_axes_methods_and_traces_return_after_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::start(folder.path());
    let edges = [
        ("Resize the traces", vec2(-200.0, 0.0)),
        ("Resize the setup", vec2(60.0, 0.0)),
        ("Resize the card", vec2(0.0, -90.0)),
    ];
    let usual = window.rect("Resize the traces").center();
    let dragged = edges.map(|(edge, by)| {
        let from = window.rect(edge).center();
        window.drag(PointerButton::Primary, from, by);
        assert!(window.rect(edge).center().distance(from + by) < 2.0, "{edge}");
        window.rect(edge)
    });
    window.choose(&["Vertical axis", "p", "The variable to trace", "x₂"]);
    window.click("Show CZ memory");
    window.click("Show Intervals");
    drop(window);

    let mut window = Window::start(folder.path());
    let viewer = &window.app().viewer;
    assert_eq!(viewer.methods, [Method::CzJoint, Method::Zonotope, Method::CzMemory]);
    assert!(viewer.traced_variable == 1 && window.scene().picture.names == ["x₁", "p"]);
    assert_eq!(edges.map(|(edge, _)| window.rect(edge)), dragged);
    window.double_click_at(dragged[0].center());
    assert_eq!(window.rect("Resize the traces").center(), usual);
}

#[test]
fn the_3d_box_fills_a_low_view() {
    use crate::figure::drawing::{self, Drawing, Item};
    let mut window = Window::builtin("paper-nonlinear");
    window.click("3D");
    let (mut drawing, area) = (Drawing::default(), drawing::Rect::new([0.0; 2], [400.0, 200.0]));
    let (viewer, palette) = (&window.app().viewer, &crate::figure::drawing::style::LIGHT);
    crate::figure::views::space::draw(
        &mut drawing,
        area,
        &window.scene().picture,
        &window.ranges(),
        viewer.orbit,
        palette,
    );
    let corners = drawing.items.iter().flat_map(|item| match item {
        Item::Fill { points, color, .. } if *color == palette.grid.faded(0.4) => &points[..],
        _ => &[],
    });
    let size =
        Rect::from_points(&corners.copied().map(crate::app::ui::paint::position).collect::<Vec<_>>()).size();
    assert!(size.x > 190.0 && size.y > 125.0, "{size:?}");
}
