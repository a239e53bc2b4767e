use super::drawing::style::{LIGHT, Look, display_name};
use super::drawing::{Drawing, Font, Item, Pen, Rect};
use super::plots::axis::Axis;
use super::plots::camera::{AxisCamera, fitted};
use super::plots::chart::{Chart, TimeView};
use super::plots::mark::Mark;
use super::plots::plot::{Plot, Slot};
use super::plots::scale::Scale;
use super::plots::time_axis::TimeAxis;
use super::plots::trace::{Trace, Values};
use crate::estimator::Method;
use crate::export::page::Page;
use crate::interval::Interval;
use crate::run::Series;
use crate::testing::Random;

const AREA: Rect = Rect { left: 50.0, top: 0.0, right: 350.0, bottom: 150.0 };

fn drawn(plot: &Plot) -> Drawing {
    let mut drawing = Drawing::default();
    plot.draw(&mut drawing, Slot { area: AREA, margins: [50.0, 40.0], overhang: 8.0 }, &LIGHT);
    drawing
}

/// The filled shapes of one mark, on axes that have a unit for each point of `AREA`.
fn fills(mark: Mark) -> Vec<Vec<[f64; 2]>> {
    let scales = [[AREA.left, AREA.right], [-AREA.bottom, -AREA.top]]
        .map(|[from, to]| Scale::new(Axis::linear(Interval::new(from, to)), ""));
    let points = |item| match item {
        Item::Fill { points, .. } => Some(points),
        _ => None,
    };
    drawn(&Plot { scales, marks: vec![mark] }).items.into_iter().filter_map(points).collect()
}

#[test]
fn a_set_outside_the_view_gets_an_arrow_at_the_edge() {
    let look = Look::line(Pen::new(LIGHT.ink, 1.0));
    let heads = |left: f64, is_sought| {
        fills(Mark::Region { corners: Rect::new([left, -95.0], [40.0; 2]).corners(), look, is_sought })
    };
    assert!(heads(330.0, true).is_empty() && heads(900.0, false).is_empty());
    assert_eq!(heads(900.0, true)[0][0], [AREA.right - 5.0, 75.0]);
    assert_eq!(heads(-1e30, true)[0][0], [AREA.left + 5.0, 75.0]);
    let strip = Mark::Strip { normal: [0.0, 2.0], range: Interval::new(5e3, 6e3), look };
    assert_eq!(fills(strip)[0][0], [200.0, AREA.top + 5.0]);
}

#[test]
fn many_boxes_are_all_covered_by_few_shapes_that_do_not_overlap() {
    let random = &mut Random::new(0, 0);
    let mut corner = || {
        let (sin, cos) = (4.0 * random.signed()).sin_cos();
        [200.0 + (60.0 + 5.0 * random.signed()) * cos, 75.0 + 60.0 * sin]
    };
    let corners: Vec<[f64; 2]> = (0..50_000).map(|_| corner()).collect();
    let sides = corners.iter().map(|[x, y]| [*x, -y].map(|at| Interval::point(at).widened(0.01))).collect();
    let shapes = fills(Mark::Boxes {
        sides,
        look: Look::region(Pen::new(LIGHT.ink, 0.0), LIGHT.ink),
        have_seams: false,
    });
    let covering = |[x, y]: [f64; 2]| {
        shapes
            .iter()
            .filter(|shape| {
                (shape[0][0]..shape[2][0]).contains(&x) && (shape[0][1]..shape[2][1]).contains(&y)
            })
            .count()
    };
    assert!(shapes.len() < 500 && covering(AREA.center()) == 0);
    assert!(corners.into_iter().step_by(20).all(|corner| covering(corner) == 1));
}

#[test]
fn a_clock_finds_frames_at_uneven_and_equal_times() {
    let time_axis = TimeAxis::listed([0.0, 0.0, 1.0, 10.0, 10.0].into(), "Time");
    assert_eq!(
        [-3.0, 0.6, 5.0, 6.0].map(|time| time_axis.time(time_axis.nearest_frame(time))),
        [0.0, 1.0, 1.0, 10.0]
    );
    assert_eq!(
        (time_axis.frames_around(time_axis.whole()), time_axis.frames_around(Interval::new(2.0, 3.0))),
        (0..5, 2..4)
    );
    assert!(
        time_axis.framed().lower() < time_axis.time(0) && time_axis.confine(time_axis.framed()).is_some()
    );
    assert_eq!(time_axis.confine(Interval::new(-1.0, 11.0)), None);
    assert!(time_axis.confine(Interval::new(50.0, 52.0)).unwrap().contains(10.0));
}

#[test]
fn a_long_trace_keeps_its_one_spike_in_a_few_points() {
    let series: Series = (0..100_000).map(|k| if k == 54_321 { 2.0 } else { 1.0 }).collect();
    let (pen, time_axis) = (Pen::new(LIGHT.danger, 1.0), TimeAxis::counting(100_000));
    let chart =
        Chart { traces: vec![Trace::new("", Values::Line(&series), Look::line(pen))], ..Chart::default() };
    let line = |item| match item {
        Item::Line { points, pen: own } if own == pen => Some(points),
        _ => None,
    };
    let points = drawn(&chart.plot(TimeView::whole(&time_axis), None, &LIGHT))
        .items
        .into_iter()
        .find_map(line)
        .unwrap();
    assert!(points.len() < 2 * AREA.width() as usize && points.iter().any(|[_, y]| *y < 10.0));
}

#[test]
fn frames_after_the_cursor_fade_only_while_playing() {
    let (series, time_axis) = ((0..9).map(f64::from).collect(), TimeAxis::counting(9));
    let look = LIGHT.look(Method::CzJoint);
    let chart = Chart { traces: vec![Trace::new("", Values::Line(&series), look)], ..Chart::default() };
    for is_playing in [false, true] {
        let plot =
            chart.plot(TimeView { cursor: Some(4), is_playing, ..TimeView::whole(&time_axis) }, None, &LIGHT);
        let is_faded = |mark: &Mark| matches!(mark, Mark::Trace(stretch) if stretch.look != look);
        assert_eq!(plot.marks.iter().any(is_faded), is_playing);
    }
}

#[test]
fn a_readout_has_the_digits_to_tell_its_values_apart() {
    let series = [1.234_51, 1.234_58, 1.234_58, 20.0].map(|value| Series::from_iter([value]));
    let traces = series.iter().map(|series| Trace::new("", Values::Line(series), LIGHT.truth())).collect();
    let values: Vec<_> =
        Chart { traces, ..Chart::default() }.readout(0).into_iter().map(|line| line.value).collect();
    assert_eq!(values, ["1.2345", "1.2346", "1.2346", "20"]);
}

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
fn the_camera_keeps_its_scale_for_small_changes_and_zooms_to_a_part() {
    let mut camera = AxisCamera::fitting(Interval::new(0.0, 1.0));
    let width = camera.range().width();
    camera.aim(Interval::new(5.0, 6.1));
    assert!(!camera.advance(0.016) && (camera.range().width() - width).abs() < 1e-12);
    camera.aim(Interval::new(5.0, 5.1));
    while camera.advance(0.016) {}
    assert!((camera.range().width() - 0.1 * width).abs() < 1e-12);
    let part = Interval::new(0.1, 0.4);
    let wanted = Axis::linear(camera.range()).part(part).range;
    camera.reframe(part);
    assert!(
        (camera.range().lower() - wanted.lower()).abs() + (camera.range().upper() - wanted.upper()).abs()
            < 1e-12
    );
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
    let traces =
        traces.map(|(sides, method)| Trace::new("", Values::Bounds(sides), LIGHT.look(method))).into();
    let chart = Chart { traces, ..Chart::default() };
    let notes = |cursor: Option<usize>| {
        let time_axis = TimeAxis::counting(50);
        let drawing = drawn(&chart.plot(TimeView { cursor, ..TimeView::whole(&time_axis) }, None, &LIGHT));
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

#[test]
fn no_line_joins_one_experiment_to_the_next() {
    let fields = r#"states: ["x"], outputs: ["y"], model: Equations(next: ["x"], output: ["x + v1"]), time: Every(0.5),
        initial_set: Box(center: [0], radius: [1]), measurement_noise: Box(center: [0], radius: [1]),
        data: Experiments([Simulated(steps: 3, name: "A"), Simulated(steps: 1, name: "B")])"#;
    let time_axis = TimeAxis::of(&crate::testing::scenario(fields).load().unwrap().job);
    assert_eq!(time_axis.describe(5), "k = 1 of experiment B, t = 0.5");
    assert!((0..6).all(|k| time_axis.nearest_frame(time_axis.time(k)) == k));
    let (series, pen): (Series, _) = ((0..6).map(f64::from).collect(), Pen::new(LIGHT.danger, 1.0));
    let chart =
        Chart { traces: vec![Trace::new("", Values::Line(&series), Look::line(pen))], ..Chart::default() };
    let length = |item| match item {
        Item::Line { points, pen: own } if own == pen => Some(points.len()),
        _ => None,
    };
    let items = drawn(&chart.plot(TimeView::whole(&time_axis), None, &LIGHT)).items;
    assert_eq!(items.into_iter().filter_map(length).collect::<Vec<_>>(), [4, 2]);
}

#[test]
fn the_boxes_of_a_study_are_drawn_under_their_own_names() {
    use super::views::paving::{Paving, name_of, prior_of};
    let fields = r#"states: ["x"], parameters: ["own", "shared"], per_experiment: ["own"], outputs: ["y", "z"],
        model: Equations(initial: ["own + 100"], next: ["x"], output: ["x + v1", "shared + v2"]),
        parameter_set: Bounds(lower: [0, 20], upper: [10, 30]), measurement_noise: Box(center: [0, 0], radius: [0.1, 0.1]),
        data: Experiments([Simulated(steps: 1, name: "A", parameters: [2, 25]), Simulated(steps: 1, parameters: [8, 25])])"#;
    let job = crate::testing::scenario(fields).load().unwrap().job;
    let mut search = crate::Search::of_job(job.clone());
    search.run(crate::Budget::passes(40), |_| std::ops::ControlFlow::Continue(()));
    let findings = search.findings();
    for (variable, name, truth) in [(0, "x(0)[A]", 102.0), (1, "own[A]", 2.0), (2, "shared", 25.0)] {
        let shown = Paving::of(&job, Some(&findings)).subject(variable);
        assert!(
            shown.contains(truth) && shown.width() < 0.5 && prior_of(&job, variable, 0).contains(truth),
            "{name}: {shown:?}"
        );
        assert_eq!(name_of(&job, variable, Some(0)), name);
    }
    let second = Paving { experiment: 1, ..Paving::of(&job, Some(&findings)) }.subject(1);
    assert!(second.contains(8.0) && second.width() < 0.5, "{second:?}");
}

#[test]
fn a_lone_peak_of_the_loss_is_a_bar_of_full_height_and_rounding_reads_as_nothing() {
    let time_axis = TimeAxis::counting(2000);
    let base: Series = (0..2000).map(|k| if k == 152 { 0.27 } else { 0.01 }).collect();
    let top: Series = (0..2000).map(|k| base.get(k).unwrap() + 4e-16).collect();
    let areas = [Values::Area { base: None, top: &base }, Values::Area { base: Some(&base), top: &top }];
    let traces = areas.map(|values| Trace::new("", values, Look::line(Pen::new(LIGHT.ink, 1.0)))).into();
    let chart = Chart { traces, is_percentage: true, ..Chart::default() };
    let plot = chart.plot(TimeView::whole(&time_axis), None, &LIGHT);
    let peak = AREA.bottom - AREA.height() * plot.scales[1].axis.position(0.27);
    let is_peak = |item: &Item| match item {
        Item::Fill { points, .. } => {
            let [left, right] = [points[0], points[1]];
            (left[1] - peak).abs() < 1e-6 && right[1] == left[1] && right[0] - left[0] >= 1.0
        }
        _ => false,
    };
    assert!(drawn(&plot).items.iter().any(is_peak));
    assert_eq!(chart.readout(152).into_iter().map(|line| line.value).collect::<Vec<_>>(), ["27%", "0%"]);
}

#[test]
fn the_grid_shows_inside_a_set_and_a_low_trace_has_more_than_two_ticks() {
    let scales = [0, 1].map(|_| Scale::new(Axis::linear(Interval::new(0.0, 1.0)), ""));
    let look = Look::region(Pen::new(LIGHT.danger, 1.0), LIGHT.danger);
    let marks =
        vec![Mark::Region { corners: Rect::new([0.1; 2], [0.8; 2]).corners(), look, is_sought: false }];
    let items = drawn(&Plot { scales, marks }).items;
    let fill = items.iter().position(|item| matches!(item, Item::Fill { .. })).unwrap();
    let is_grid = |item: &&Item| matches!(item, Item::Line { points, .. } if points.len() == 2);
    assert!(items[fill..].iter().filter(is_grid).count() > 4);

    let scale = Scale::new(Axis::linear(Interval::new(0.3, 2.9)), "");
    assert!(
        scale.ticks_up(70.0, 8.0, &LIGHT).marks.iter().filter(|(_, label)| !label.is_empty()).count() > 2
    );
}
