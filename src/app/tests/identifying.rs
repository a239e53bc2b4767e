//! The Identify view, the readings, and the help for a run that is of no use.

use std::fs;

use super::*;
use crate::app::command::{Command, ViewCommand};
use crate::app::state::viewer::Tab;
use crate::identify::{Findings, SearchStatus};
use crate::scenario::{Shape, ViewKind};
use crate::testing::{builtin, load, load_case, scenario};

impl Window {
    pub(super) fn findings(&self) -> Option<&Findings> {
        self.app().session.analyses.identification.findings()
    }

    /// Clicks, and does not wait for the work that follows.
    fn click_briefly(&mut self, label: &str) {
        self.node(label).click();
        self.0.run_steps(3);
    }
}

/// A lesson that opens on the 2D view, so that no search starts by itself.
fn unsearched(name: &str) -> Window {
    let mut definition = builtin(name);
    definition.view.kind = ViewKind::Plane;
    Window::on(load(definition))
}

/// A saturating curve, measured with errors of ±0.1, and a noise bound of `noise`.
fn measured_curve(folder: &Path, noise: f64) -> Window {
    let row = |k: i32| {
        let dose = 0.5 * f64::from(k * k + 1);
        format!("{dose},{}\n", 3.0 * (1.0 - f64::exp(-0.1 * dose)) + 0.1 * f64::from(k % 2 * 2 - 1))
    };
    let path = folder.join("curve.csv");
    fs::write(&path, format!("dose,y\n{}", (0..10).map(row).collect::<String>())).unwrap();
    Window::on(
        crate::Scenario::load(scenario(&format!(
            r#"parameters: ["top", "rate", "idle"], inputs: ["dose"], outputs: ["y"],
        model: Equations(output: ["top*(1 - exp(-rate*dose)) + 0*idle + v1"]),
        parameter_set: Bounds(lower: [1, 0.01, 0], upper: [9, 1, 1]),
        measurement_noise: Box(center: [0], radius: [{noise}]), data: Csv(path: {path:?})"#
        )))
        .unwrap(),
    )
}

#[test]
fn a_lesson_opens_on_boxes_that_melt_in_many_steps_around_the_truth() {
    let mut window = Window::builtin("first-steps");
    window.app_mut().apply(Command::Leave(crate::app::state::purpose::Destination::Builtin("banana")));
    let seen = std::cell::RefCell::new(std::collections::BTreeSet::new());
    window.wait_for(|window| {
        seen.borrow_mut().extend(window.findings().map(|findings| findings.passes));
        !window.app().session.is_identifying()
    });
    window.settle();
    assert!(seen.borrow().len() > 5 && window.app().viewer.tab == Tab::Identify);
    ["Converged", "Guaranteed bounds", "Range of the fits", "Tight", "Best fit", "Readings trace"]
        .into_iter()
        .for_each(|text| window.assert_shows(text));
    window.assert_shows("% of the prior is left");
    assert!(!window.shows("Separate regions") && !window.shows("Bounds trace"));
    let boxes = window.findings().unwrap().boxes.len();
    window.click("Go on");
    assert!(window.findings().unwrap().boxes.len() > boxes);
    window.click_briefly("Start over");
    assert!(window.findings().is_none_or(|findings| findings.boxes.len() < boxes));
}

#[test]
fn separate_regions_are_named_and_the_table_keeps_its_columns_in_a_small_window() {
    let launch = Launch { loaded: Some(load(builtin("two-regions"))), ..Launch::default() };
    let mut window = Window::launch(launch, None, [1024.0, 700.0]).without_tour();
    window.assert_shows("Separate regions fit: uptake is in [0.2");
    let headings = ["Prior", "Guaranteed bounds", "Range of the fits", "Truth", "Gap", "What is left"];
    let rects = headings.map(|heading| {
        window
            .0
            .query_all_by_label(heading)
            .map(|node| node.rect())
            .max_by_key(|rect| rect.top() as i32)
            .unwrap()
    });
    assert!(rects.windows(2).all(|pair| pair[0].right() < pair[1].left() && pair[0].top() == pair[1].top()));
    let (plot, edge) = (window.rect("The boxes"), window.rect("Resize the table"));
    window.drag(egui::PointerButton::Primary, edge.center(), egui::vec2(0.0, 50.0));
    assert!(window.rect("The boxes").height() > plot.height() + 40.0);
}

#[test]
fn a_run_that_learnt_nothing_leads_to_a_search_that_stops_goes_on_and_becomes_the_prior() {
    let mut window = unsearched("epidemic");
    window.assert_shows("No method narrowed contact and recovery");
    window.click_briefly("Try Identify");
    window.wait_for(|window| window.findings().is_some_and(|findings| findings.passes > 0));
    window.click("Stop");
    let stopped = window.findings().unwrap().clone();
    assert!(stopped.status == SearchStatus::Stopped && window.shows("Stopped"));
    window.click_briefly("Go on");
    window.wait_for(|window| window.findings().unwrap().bounds[2].width() < 0.1);
    window.click_briefly("Use as prior");
    window.settle();
    let Some(Shape::Bounds { lower, upper }) = &window.definition().parameter_set else { panic!() };
    assert!(lower[0] < 1.4 && 1.4 < upper[0] && upper[0] - lower[0] < 0.11 && window.findings().is_none());
}

#[test]
fn a_run_that_blows_up_says_why_its_view_is_empty_and_offers_identify() {
    let growth = scenario(
        r#"states: ["x"], parameters: ["rate"], outputs: ["y"], time: Every(1),
        model: Differential(derivative: ["rate*x^2"], output: ["x + v1"]),
        initial_set: Bounds(lower: [1], upper: [1]), parameter_set: Bounds(lower: [-1], upper: [9]),
        measurement_noise: Box(center: [0], radius: [0.02]), data: Simulated(steps: 3, parameters: [-0.5])"#,
    );
    let mut window = Window::on(growth.load().unwrap());
    window.assert_shows("No method has a set to show");
    window.click_briefly("Try Identify");
    assert!(window.app().viewer.tab == Tab::Identify && window.app().session.is_identifying());
}

#[test]
fn any_edit_ends_the_search_and_only_one_to_the_model_drops_its_findings() {
    let mut window = unsearched("epidemic");
    window.click("Identify");
    for (changes_model, label) in [(false, "Start"), (true, "Go on")] {
        window.click_briefly(label);
        window.wait_for(|window| window.findings().is_some());
        let mut definition = Definition { name: label.to_owned(), ..window.definition().clone() };
        definition.facts.retain(|_| !changes_model);
        window.app_mut().apply(Command::Edit(Box::new(definition)));
        window.settle();
        let status = window.findings().map(|findings| findings.status);
        assert_eq!(status, (!changes_model).then_some(SearchStatus::Stopped));
    }
}

#[test]
fn where_nothing_fits_a_factor_is_offered_that_lets_every_method_finish() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = measured_curve(folder.path(), 0.04);
    window.choose(&["Identify", "Start"]);
    ["Nothing fits", "Nearest miss", " misses", "Something fits with y within ±0.1."]
        .into_iter()
        .for_each(|text| window.assert_shows(text));
    window.click("2D");
    assert!(!window.shows("Best guarantee") && window.shows("Apply ±0.152"));
    window.choose(&["Identify", "Apply ±0.152"]);
    assert!(window.run().tracks.iter().all(|track| track.history().events.is_empty()));
    let bounds = &window.findings().unwrap().bounds;
    assert!(bounds[0].contains(3.0) && bounds[0].width() < 0.3);
    window.assert_shows("Not narrowed by the data");
}

#[test]
fn pairs_open_with_a_click_and_everything_exports() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = measured_curve(folder.path(), 0.15);
    window.choose(&["Identify", "Start", "All pairs"]);
    window.click_at(window.rect("idle against rate").center());
    assert_eq!(window.app().viewer.paving.variables(&window.run().job), [1, 2]);
    let exports = [
        (&["Export…", "Bounds as CSV"][..], "b.csv", "top,2.9"),
        (&["File", "Export", "Identified bounds as JSON"], "b.json", r#""status":"converged""#),
        (&["Export…", "Picture as SVG"], "b.svg", "Not ruled out"),
        (&["File", "Export", "Traces as SVG"], "t.svg", "Residual of y from the best fit"),
    ];
    for (menu, file, expected) in exports {
        // By their whole names, since "Export" also begins the button below the boxes.
        let (item, menus) = menu.split_last().unwrap();
        menus.iter().for_each(|name| window.click(name));
        window.click_starting(item);
        window.enter_path(&folder.path().join(file));
        let written = fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(written.contains(expected), "{written}");
    }
}

#[test]
fn measured_data_shows_its_readings_with_the_misses_and_the_input_a_click_away() {
    let mut window = Window::on(load_case("outlier"));
    let missed =
        window.app().session.analyses.expected.last().unwrap().1.iter().position(|one| one.miss_count > 0);
    window.app_mut().apply(ViewCommand::TraceOutput(missed.unwrap()).into());
    window.settle();
    ["1 miss", "Predicted"].into_iter().for_each(|text| window.assert_shows(text));

    let mut window = Window::builtin("two-tanks");
    window.choose(&["Choose…", "Readings"]);
    window.key(Key::Escape);
    window.choose(&["Show the input", "Show the residual"]);
    ["Input trace", "Residual trace"].into_iter().for_each(|text| window.assert_shows(text));
}

#[test]
fn a_static_model_runs_along_its_input_and_draws_in_every_view() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = measured_curve(folder.path(), 0.15);
    window.assert_shows("dose = 41");
    for view in ["3D", "Pairs", "Table", "Sweep", "Identify", "2D", "Predict"] {
        window.click(view);
        assert!(!window.shows("State radius"), "{view}");
    }
    window.assert_shows("A static model has no state to move");
}

#[test]
fn a_lone_unknown_is_searched_and_a_change_of_time_reads_the_data_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("decay.csv");
    fs::write(&path, "minutes,y\n0,1\n2,0.37\n6,0.05\n").unwrap();
    let decay = scenario(&format!(
        r#"states: ["x"], parameters: ["rate"], outputs: ["y"], time: Every(1),
        model: Differential(derivative: ["-rate*x"], output: ["x + v1"]),
        initial_set: Bounds(lower: [1], upper: [1]), parameter_set: Bounds(lower: [0.1], upper: [2]),
        measurement_noise: Box(center: [0], radius: [0.02]), data: Csv(path: {path:?})"#
    ));
    let mut window = Window::on(decay.load().unwrap());
    let time = Some(ron::from_str(r#"Column(name: "minutes")"#).unwrap());
    let definition = Definition { time, ..window.definition().clone() };
    window.app_mut().apply(Command::Edit(Box::new(definition)));
    window.settle();
    window.assert_shows("t = 6");
    window.choose(&["Identify", "Start"]);
    let rate = window.findings().unwrap().bounds[1];
    assert!(rate.contains(0.5) && rate.width() < 0.07);
}

#[test]
fn the_table_says_which_bounds_are_only_the_priors() {
    let identified = |[lowest_start, highest_rate]: [f64; 2]| {
        let mut window = Window::on(
            scenario(&format!(
                r#"states: ["x"], parameters: ["a"], outputs: ["y"], model: Equations(next: ["a*x"], output: ["x + v1"]),
                initial_set: Bounds(lower: [{lowest_start}], upper: [9]), parameter_set: Bounds(lower: [0], upper: [{highest_rate}]),
                measurement_noise: Box(center: [0], radius: [0.1]),
                data: Simulated(steps: 4, initial_state: [4], parameters: [0.5])"#
            )).load().unwrap(),
        );
        window.choose(&["Identify", "Start"]);
        window.assert_shows("Converged");
        ["Set by the prior", "Lower bound", "Upper bound"].map(|text| window.shows(text))
    };
    assert_eq!(identified([0.0, 1.0]), [false, false, false]);
    assert_eq!(identified([4.0, 1.0]), [true, true, false]);
    assert_eq!(identified([0.0, 0.5]), [true, false, true]);
}
