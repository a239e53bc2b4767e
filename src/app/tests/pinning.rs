//! Pinned runs, and the exact limit, beside the present run.

use super::*;
use crate::app::command::ViewCommand;
use crate::app::state::traces::TraceKind;
use crate::figure::plots::axis::{Axis, typeset};
use crate::sets::reduction::{Reduction, ReductionMethod};
use LayerRole::{Estimate, Pinned};
use Method::CzJoint;

const FIRST: &str = "Pin 1: Scott, 4 generators, 0 constraints";
const SECOND: &str = "Pin 2: Girard, 9 generators, 1 constraint";

fn girard() -> Reduction {
    Reduction { method: ReductionMethod::Girard, ..Reduction::new(9, 1) }
}

#[test]
fn several_pins_are_named_by_their_settings_wherever_they_show() {
    let mut window = Window::builtin("starved-reduction");
    for limits in [girard(), Reduction::new(12, 4)] {
        window.key(Key::P);
        window.set_limits(limits);
    }
    assert!(
        window.roles()[0] == LayerRole::Core(CzJoint)
            && window.roles().ends_with(&[Pinned(CzJoint, 0), Pinned(CzJoint, 1)])
    );
    window.click("Result");
    assert_eq!(window.roles(), [Estimate(CzJoint), Pinned(CzJoint, 0), Pinned(CzJoint, 1)]);
    let legend = window.scene().picture.legend(&LIGHT, |_| None);
    assert!(legend[1].0 == FIRST && legend[2].0 == SECOND && legend[1].1 != legend[2].1);
    ["of pin 1's and", "of pin 2's in this frame"].into_iter().for_each(|text| window.assert_shows(text));
    let names_both = |svg: String| svg.contains(FIRST) && svg.contains(SECOND);
    assert!(names_both(window.exported("View as SVG")) && names_both(window.exported("Traces as SVG")));

    window.click("Table");
    window.assert_shows("Pin 2: Girard\n9 generators\n1 constraint");
    assert!(names_both(window.exported("View as SVG")));
    let pinned_area = window.table()[3][1].clone();
    window.click("Remove pin 1");
    assert!(!window.shows("Pin 1"));
    window.click("Go back to pin 2");
    assert_eq!((window.definition().limits(), &window.table()[1][1]), (girard(), &pinned_area));
}

#[test]
fn pins_follow_the_methods_and_the_area_and_a_fifth_is_refused() {
    let mut window = Window::builtin("starved-reduction");
    let mut areas = Vec::new();
    for generators in 5..=9 {
        window.key(Key::P);
        window.set_limits(Reduction::new(generators, 1));
    }
    window.assert_shows("4 runs are pinned already");
    window.click("Show Zonotope");
    for variable in ["speed", "force"] {
        window.choose(&["Second variable of the area", variable]);
        let rows = window.table();
        assert_eq!(rows.len(), 1 + 2 + 2 * 4);
        areas.push(rows[3][1].clone());
    }
    assert_ne!(areas[0], areas[1]);
}

#[test]
fn after_adopting_a_pinned_set_is_in_view_or_marked() {
    let mut window = Window::builtin("starved-reduction");
    window.set_limits(Reduction { method: ReductionMethod::Girard, ..Reduction::new(4, 1) });
    ["Result", "Pin this run", "Sweep limits", "Adopt", "2D"]
        .into_iter()
        .for_each(|label| window.click(label));
    window.key(Key::End);
    window.0.run_steps(20);
    let pinned = window.scene().picture.layers[1].sides.clone().unwrap();
    assert!(window.ranges().iter().zip(&pinned).all(|(range, side)| range.encloses(*side)));
    window.choose(&["The variable to trace", "speed"]);
    let bound = window.app().session.pins.iter().next().unwrap().run.tracks[0].history().bounds_at(80, 1);
    let narrow = Axis::linear(crate::Interval::new(-1.0, 1.0));
    window.app_mut().apply(ViewCommand::ShowValues(TraceKind::Bounds, narrow).into());
    let note = format!("↑ {}", typeset(bound.unwrap().upper(), 3));
    assert!(window.exported("Traces as SVG").contains(&note), "{note}");

    for (part, remark) in [([0.49, 0.51], "larger than the view"), ([1e4, 1e4 + 1.0], "outside the view")] {
        window.app_mut().apply(ViewCommand::Reframe(0, crate::Interval::new(part[0], part[1])).into());
        assert!(window.exported("View as SVG").contains(&format!("1 constraint ({remark})")), "{remark}");
    }
}

#[test]
fn the_exact_limit_is_a_trace_below_every_method_and_follows_the_frame() {
    let mut window = Window::on(crate::testing::load_case("gaps"));
    window.click("Exact limit");
    let trace = window.app().session.analyses.exact.as_ref().unwrap().trace().clone();
    // This area comes from an independent solver.
    assert!(
        (trace.sizes[Metric::Area as usize].get(24).unwrap() / 0.294_094_750_701_893_4 - 1.0).abs() < 1e-6
    );
    for (track, k) in window.run().tracks.iter().flat_map(|track| (0..=24).map(move |k| (track, k))) {
        let size = track.history().metric(Metric::StateRadius).get(k).unwrap();
        assert!(trace.sizes[Metric::StateRadius as usize].get(k).unwrap() <= size * (1.0 + 1e-9));
    }
    let svg = window.exported("Traces as SVG");
    let [red, green, blue, _] = LayerRole::ExactLimit.look(&LIGHT).pen.color.0;
    let lines = svg.matches(&format!("stroke=\"#{red:02x}{green:02x}{blue:02x}\"")).count();
    // The legend's swatch, the parameter radius, and both bounds.
    assert!(svg.contains(">Exact limit<") && lines == 4, "{lines}");

    window.key(Key::ArrowLeft);
    let limit = window.app().session.analyses.exact_limit(23).unwrap();
    assert_eq!(trace.bounds[0][1].get(23), Some(limit.bounds[0].upper()));
    window.0.query_all_by_role_and_label(Role::Button, "Exact limit").next().unwrap().click();
    window.settle();
    assert!(!window.exported("Traces as SVG").contains("Exact"));
}
