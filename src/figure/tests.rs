use super::axis::Axis;
use super::camera::{Lens, fitted};
use super::chart::{Chart, Timeline, Trace};
use super::drawing::{Drawing, Font, Item, Pen, Rect};
use super::style::{LIGHT, display_name};
use crate::estimator::Method;
use crate::export::page::Page;
use crate::interval::Interval;
use crate::run::Series;
use crate::testing::Random;

#[test]
fn ticks_are_in_range_and_distinct_at_any_scale() {
    let random = &mut Random::new(0, 0);
    for _ in 0..3000 {
        let [center, width] = [(); 2].map(|()| random.signed() * 10_f64.powi(random.below(40) as i32 - 20));
        let axis = Axis::linear(Interval::new(center, center + width));
        let marks = axis.ticks(2.0 + random.below(10) as f64, 0.0).marks;
        assert!((1..30).contains(&marks.len()), "{axis:?}");
        assert!(marks.windows(2).all(|pair| pair[0].1 != pair[1].1), "{marks:?}");
        assert!(
            marks
                .iter()
                .all(|(value, label)| (-0.02..1.02).contains(&axis.position(*value))
                    && label.chars().count() < 14),
            "{marks:?}"
        );
    }
}

#[test]
fn a_narrow_axis_far_from_zero_is_labelled_by_offsets() {
    let ticks = Axis::linear(Interval::new(1.0 - 2.5e-10, 1.0 + 2.5e-10)).ticks(3.0, 0.0);
    assert_eq!(ticks.title("x"), "x − 1");
    assert_eq!(ticks.marks.iter().map(|(_, label)| &label[..]).collect::<Vec<_>>(), ["−2e−10", "0", "2e−10"]);
}

#[test]
fn a_logarithmic_axis_has_round_ticks() {
    let labels = |lower, upper| {
        Axis::around(Interval::new(lower, upper), true)
            .ticks(5.0, 0.0)
            .marks
            .into_iter()
            .map(|(_, label)| label)
            .collect::<Vec<_>>()
    };
    assert_eq!(labels(0.001, 5.0), ["0.001", "0.01", "0.1", "1"]);
    assert_eq!(labels(0.2, 2.0), ["0.2", "0.5", "1", "2"]);
}

#[test]
fn the_camera_keeps_its_scale_for_small_changes_and_zooms_about_the_pointer() {
    let mut lens = Lens::fitting(Interval::new(0.0, 1.0));
    let width = lens.range().width();
    assert!(!lens.follow(Interval::new(5.0, 6.1), 0.016) && (lens.range().width() - width).abs() < 1e-12);
    while lens.follow(Interval::new(5.0, 5.1), 0.016) {}
    assert!((lens.range().width() - 0.1 * width).abs() < 1e-12);
    let pointed = Axis::linear(lens.range()).value(0.2);
    lens.zoom(3.0, 0.2);
    assert!((Axis::linear(lens.range()).value(0.2) - pointed).abs() < 1e-12);
}

#[test]
fn a_set_that_dwarfs_the_others_is_not_fitted() {
    let sides = [
        Interval::new(0.0, 1.0),
        Interval::new(-1.0, 2.0),
        Interval::new(-500.0, 500.0),
        Interval::point(0.5),
    ];
    assert_eq!(fitted(sides.into_iter(), 16.0), Some(sides[1]));
}

#[test]
fn a_trace_that_runs_off_the_axis_says_where_it_is() {
    let bounds = |radius: fn(f64) -> f64| -> [Series; 2] {
        [-1.0, 1.0].map(|sign| (0..50).map(|k| sign * radius(f64::from(k))).collect())
    };
    let (tight, growing) = (bounds(|_| 1.0), bounds(|k| 1.0 + k * k));
    let traces = [(&tight, Method::CzJoint), (&growing, Method::Interval)];
    let traces = traces.map(|(sides, method)| Trace::Bounds(sides, LIGHT.look(method))).into();
    let chart = Chart { traces, ..Chart::default() };
    let notes = |cursor: Option<usize>| {
        let (mut drawing, area) = (Drawing::default(), Rect::new([0.0; 2], [300.0, 150.0]));
        let time = Timeline { cursor, ..Timeline::shared([&chart], Interval::new(0.0, 49.0), 150.0, &LIGHT) };
        chart.draw(&mut drawing, area, time, &LIGHT);
        let note = |item| match item {
            Item::Text { text, .. } if text.starts_with(['↑', '↓']) => Some(text),
            _ => None,
        };
        drawing.items.into_iter().filter_map(note).collect::<Vec<_>>()
    };
    assert!(notes(Some(1)).is_empty());
    assert_eq!(notes(Some(10)), ["↑ 101", "↓ −101"]);
    assert_eq!(notes(None), ["↑ 2402", "↓ −2402"]);
}

#[test]
fn a_line_is_cut_to_its_area() {
    let mut drawing = Drawing::default();
    let pen = Pen::new(LIGHT.ink, 1.0);
    drawing.line_within(
        Rect::new([0.0; 2], [10.0; 2]),
        &[[5.0, 5.0], [1e30, 5.0], [1e30, 8.0], [5.0, 8.0]],
        pen,
    );
    let pieces = [[[5.0, 5.0], [10.0, 5.0]], [[10.0, 8.0], [5.0, 8.0]]];
    assert_eq!(drawing.items, pieces.map(|points| Item::Line { points: points.into(), pen }));
}

#[test]
fn a_huge_polygon_is_cut_to_its_area() {
    let band = Rect { left: -1e40, top: 2.0, right: 1e40, bottom: 4.0 };
    let mut corners = Rect::new([1.0, 0.0], [9.0, 10.0]).clip_polygon(band.corners());
    corners.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert_eq!(corners, [[1.0, 2.0], [1.0, 4.0], [10.0, 2.0], [10.0, 4.0]]);
}

#[test]
fn a_users_text_stays_text_in_svg() {
    let mut page = Page::new("</text><script>a & b\0", [600.0, 100.0]);
    page.drawing.text([0.0; 2], display_name("x12"), Font::new(10.0, LIGHT.ink));
    let svg = page.svg();
    assert!(
        svg.contains(">&lt;/text&gt;&lt;script&gt;a &amp; b\u{fffd}</text>") && svg.contains(">x₁₂</text>")
    );
}
