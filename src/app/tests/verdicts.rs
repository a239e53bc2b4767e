//! The window says only what is proved, about what is on show.

use eframe::egui::vec2;

use super::*;
use crate::app::command::{Command, ViewCommand};
use crate::app::panels::center::table::winner;
use crate::estimator::OnInconsistency;
use crate::interval::Interval;
use crate::scenario::Data;
use crate::scenario::templates::Recipe;
use crate::sets::reduction::Reduction;
use crate::testing::{builtin, load, load_case};
use crate::text::short;

/// A cart that speeds up at frame 20, and which has no known truth.
/// Only the methods that have learnt its speed notice.
fn cart_that_speeds_up(folder: &Path, on_inconsistency: OnInconsistency) -> Window {
    let position = |k: u32| 0.5 * f64::from(k) + 0.3 * f64::from(k.saturating_sub(20));
    let path = folder.join("cart.csv");
    std::fs::write(&path, (0..61).fold("reading\n".to_owned(), |text, k| format!("{text}{}\n", position(k))))
        .unwrap();
    let data: Data = ron::from_str(&format!("Csv(path: {path:?})")).unwrap();
    Window::on(load(Definition { data, on_inconsistency, ..builtin("first-steps") }))
}

#[test]
fn nothing_is_guaranteed_and_no_stopped_method_wins_once_a_set_is_empty() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = cart_that_speeds_up(folder.path(), OnInconsistency::Stop);
    assert!(window.shows("If the assumptions held so far") && !window.shows("uarantee"));
    window.key(Key::End);
    assert!(
        window.shows("CZ joint stopped at")
            && window.shows("Not guaranteed")
            && !window.shows("Best guarantee")
    );
    let best = winner(window.run(), Metric::ParameterRadius).map(|i| window.run().tracks[i].method);
    assert!(best.is_some_and(|method| method != Method::CzJoint));
    window.click("Show CZ joint");
    window.assert_shows("Not guaranteed");
    window.click("Table");
    assert!(window.shows("Bounds at k = 60") && !window.shows("Guaranteed"));
}

#[test]
fn the_card_counts_skipped_frames_and_misses_a_set_that_is_out_of_view() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = cart_that_speeds_up(folder.path(), OnInconsistency::Skip);
    window.key(Key::End);
    let skipped = window.run().track(Method::CzJoint).unwrap().history().events.len();
    assert!(skipped > 1);
    window.assert_shows(&format!("{skipped} of 61"));
    window.assert_shows(&format!("{skipped} skipped frames"));
    window.app_mut().apply(ViewCommand::Reframe(0, Interval::new(5.0, 6.0)).into());
    window.settle();
    assert!(window.texts().iter().any(|text| text.contains("CZ joint")
        && text.contains("of 61")
        && text.contains("outside the view")));
}

#[test]
fn the_card_and_the_sidebar_rank_by_the_axes_on_show() {
    let mut window = Window::builtin("paper-nonlinear");
    window.choose(&["Vertical axis", "p"]);
    let area = short(window.scene().picture.layers[0].outlines[0].area());
    window.assert_shows(&format!("its area in (x₁, p) is {area}"));
    window.click("Update");
    assert!(window.texts().contains(&area));
    window.choose(&["Result", "3D"]);
    window.assert_shows("its mean area in (x₁, p, x₂)");
}

#[test]
fn every_part_shows_the_same_frame_during_play() {
    let mut window = Window::builtin("paper-nonlinear");
    window.app_mut().settings.speed = 50;
    window.0.key_press(Key::Space);
    while window.scene().k < 60 {
        window.0.step();
        let texts = window.texts();
        let k = texts.iter().find_map(|text| text.strip_prefix("Frame ")).unwrap();
        assert!(texts.contains(&format!("Area at k = {k}")) && texts.contains(&format!("k = {k} / 150")));
    }
}

#[test]
fn old_traces_are_marked_while_new_limits_are_computed() {
    let launch =
        Launch { loaded: Some(load(builtin("heater"))), methods: vec![Method::CzJoint], ..Launch::default() };
    let mut window = Window::launch(launch, None, [1400.0, 900.0]);
    assert!(!window.shows("Out of date"));
    window.app_mut().apply(Command::SetLimits(Reduction::new(900, 400)));
    window.0.run_steps(4);
    assert_eq!(window.texts().iter().filter(|text| *text == "Out of date").count(), 4);
}

#[test]
fn a_sweep_whose_best_cell_is_on_its_edge_says_so_and_extends() {
    // Each frame brings six constraints, and the first grid stops at twelve.
    let mut definition = Recipe { states: 4, parameters: 2, outputs: 6, seed: 1 }.draw();
    (definition.reduction, definition.view.methods) = (Some(Reduction::new(12, 2)), vec![Method::CzJoint]);
    if let Data::Simulated { steps, .. } = &mut definition.data {
        *steps = 8;
    }
    let mut window = Window::on(load(definition));
    window.click("Sweep");
    let sweep = |window: &Window| {
        let sweep = window.app().session.analyses.sweep().unwrap();
        (
            sweep.generators.last().unwrap() + sweep.constraints.last().unwrap(),
            sweep.ranking(Metric::StateRadius).best().unwrap(),
        )
    };
    let before = sweep(&window);
    window.assert_shows("The best cell is on the grid's edge");
    window.click("Extend the grid");
    assert!(sweep(&window).0 > before.0 && sweep(&window).1 < before.1);
}

#[test]
fn a_large_model_is_swept_beyond_its_own_limits_however_low_they_were_dragged() {
    let loaded = load(Definition { reduction: Some(Reduction::new(70, 4)), ..builtin("paper-linear") });
    let sweep = crate::run::sweep::Sweep::new(&loaded.job, Method::CzJoint);
    assert!(sweep.constraints.last() > Some(&builtin("paper-linear").limits().constraints));
}

#[test]
fn the_table_keeps_all_five_methods_within_a_small_window() {
    for (loaded, size) in [(load(builtin("heater")), [1024.0, 700.0]), (load_case("speck"), [683.0, 700.0])] {
        let launch = Launch { loaded: Some(loaded), methods: Method::ALL.to_vec(), ..Launch::default() };
        let mut window = Window::launch(launch, None, size).without_tour();
        window.click("Table");
        let corner = window.rect("Maximise the view").right_top() + vec2(1.0, 0.0);
        let cells: Vec<_> = window
            .0
            .query_all_by(|node| node.value().is_some_and(|text| text.starts_with('[') || text == "always"))
            .collect();
        assert!(cells.len() >= 10 && cells.iter().all(|cell| cell.rect().right() <= corner.x));
    }
}

#[test]
fn the_story_of_an_update_does_not_stutter_on_an_output_called_reading() {
    let mut window = Window::builtin("first-steps");
    window.click("Update");
    window.assert_shows("With reading = 2.145, the update cut away");
}

#[test]
fn the_optional_methods_are_folded_away_and_then_drawn_in_every_view() {
    let mut window = Window::builtin("pendulum");
    assert!(!window.shows("Kalman filter"));
    window.click("More methods");
    Method::OPTIONAL
        .iter()
        .for_each(|method| window.click(&format!("Show {}", method.description().short_name)));
    for view in ["3D", "Pairs", "2D"] {
        window.click(view);
        assert!(Method::OPTIONAL.iter().all(|&method| window.roles().contains(&LayerRole::Estimate(method))));
    }
    window.app_mut().apply(ViewCommand::Focus(Method::Ellipsoid).into());
    window.click("Reduce");
    window.assert_shows("An ellipsoid never gets more complex");
    window.click("Anatomy");
    window.assert_shows("fill the ellipsoid");
}

#[test]
fn a_kalman_filter_that_loses_the_truth_takes_no_guarantee_away_and_wins_nothing() {
    let mut window = Window::builtin("kalman-biased");
    window.assert_shows("The Kalman filter guarantees nothing, and has lost the truth in");
    window.assert_shows("Best guarantee");
    let (bounds, _) = window.run().common_bounds(60).unwrap();
    assert!(bounds.iter().all(|common| common.sources == [Method::CzMemory; 2]));
    assert_eq!(winner(window.run(), Metric::Area), Some(0));
    window.click("Show CZ memory");
    assert!(!window.shows("Best guarantee") && !window.shows("Guaranteed"));
    window.click("Table");
    assert!(window.shows("lost in") && !window.shows("Guaranteed"));
}
