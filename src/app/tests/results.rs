//! What Identify shows of studies and of each kind of errors, and what can be done with a result.

use std::fs;

use super::*;
use crate::app::command::Command;
use crate::app::state::purpose::Destination;
use crate::identify::SearchStatus;
use crate::problem::Errors;
use crate::testing::{builtin, load, scenario};

impl Window {
    /// On the scenario with these fields and this file as its data, after a search.
    fn searched(folder: &Path, fields: &str, options: &str, rows: &str) -> Self {
        let path = folder.join("data.csv");
        fs::write(&path, rows).unwrap();
        let fields = format!("{fields}, data: Csv(path: {path:?}, {options}), view: (kind: Identify)");
        Self::on(scenario(&fields).load().unwrap())
    }

    fn change(&mut self, change: impl FnOnce(&mut Definition)) {
        let mut definition = self.definition().clone();
        change(&mut definition);
        self.app_mut().apply(Command::Edit(Box::new(definition)));
        self.settle();
    }

    /// The SVG of the Readings trace.
    fn readings_figure(&mut self, folder: &Path) -> String {
        use crate::app::state::purpose::{Export, FilePurpose, Image};
        let export = Export::Traces(Some(crate::app::state::traces::TraceKind::Outputs), Image::Svg);
        self.app_mut().apply(Command::UseFile(FilePurpose::Export(export), folder.join("readings.svg")));
        self.settle();
        fs::read_to_string(folder.join("readings.svg")).unwrap()
    }

    /// What a menu item puts on the clipboard.
    fn copied_by(&mut self, item: &str) -> String {
        self.click("Export…");
        self.node(item).click();
        let copied = |command: &egui::OutputCommand| match command {
            egui::OutputCommand::CopyText(text) => Some(text.clone()),
            _ => None,
        };
        self.0.step();
        self.0.output().platform_output.commands.iter().find_map(copied).unwrap()
    }
}

/// A level that is read eight times with errors of up to 0.1, and once, on line 5, far off.
fn level(folder: &Path, errors: &str) -> Window {
    let fields = format!(
        r#"parameters: ["level"], outputs: ["y"], model: Equations(output: ["level + v1"]), errors: {errors},
        derived: ["double = 2*level"], parameter_set: Bounds(lower: [0], upper: [20]),
        measurement_noise: Box(center: [0], radius: [0.2])"#
    );
    Window::searched(folder, &fields, "", "y\n5.1\n4.9\n5\n9\n5.05\n4.95\n5.1\n4.9\n5\n")
}

#[test]
fn where_nothing_fits_each_remedy_has_its_figure_and_a_click_applies_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = level(folder.path(), "Bounded");
    let remedies =
        ["Something fits with", "something fits without line 5", "standard deviation is 1.34 for y"];
    remedies.into_iter().for_each(|text| window.assert_shows(text));

    window.click("Allow 1 outlier");
    assert_eq!(window.definition().errors, Errors::Outliers(1));
    let shown = ["Converged", "Guaranteed bounds", "all but at most 1 reading", "Proved wrong", "double"];
    shown.into_iter().for_each(|text| window.assert_shows(text));
    assert!(window.readings_figure(folder.path()).contains(">line 5<"));

    window.press(Modifiers::COMMAND, Key::Z);
    window.click("Use least squares");
    ["Converged", "95% interval", "nothing in the prior was missed"]
        .into_iter()
        .for_each(|text| window.assert_shows(text));
    for claim in ["uaranteed", "Use as prior", "1 miss", "contradiction"] {
        assert!(!window.shows(claim), "{claim}");
    }
}

#[test]
fn least_squares_has_profiles_and_its_table_copies() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = level(folder.path(), "LeastSquares()");
    window.click("Profiles");
    assert!(window.shows("Profile of level") && !window.shows("The boxes"));
    let markdown = window.copied_by("Copy the table as Markdown");
    assert!(markdown.contains("| level | 5.44") && markdown.contains("| double | 10.8"), "{markdown}");
    window.settle();
    assert!(window.copied_by("Copy the table as LaTeX").contains(r"Best fit & 95\% interval"));
    window.change(|definition| definition.errors = Errors::Outliers(1));
    assert!(window.shows("The boxes") && !window.shows("Profiles"));
}

#[test]
fn a_search_that_cannot_be_made_says_why_and_claims_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let window = level(folder.path(), "Outliers(9)");
    window.assert_shows("would leave none of the 9 readings");
    assert!(!window.shows("Guaranteed bounds") && !window.shows("Report…"));
}

#[test]
fn a_result_comes_back_with_undo_and_with_its_scenario_unless_the_data_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = level(folder.path(), "Outliers(1)");
    let (path, passes) = (folder.path().join("level.ron"), window.findings().unwrap().passes);
    window.app_mut().document.save_as(&path).unwrap();
    window.change(|definition| definition.errors = Errors::Outliers(2));
    assert!(window.findings().is_none());
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.findings().unwrap().passes, passes);

    let reopened = |window: &mut Window| {
        for destination in [Destination::Builtin("wrapping"), Destination::File(path.clone())] {
            window.app_mut().apply(Command::Discard(destination));
            window.settle();
        }
        window.app().session.analyses.identification.snapshot().cloned().unwrap()
    };
    let first = window.app().session.analyses.identification.snapshot().cloned().unwrap();
    assert!(Arc::ptr_eq(&first, &reopened(&mut window)));
    fs::write(folder.path().join("data.csv"), "y\n7.1\n6.9\n7\n9\n7.05\n6.95\n7.1\n6.9\n7\n").unwrap();
    assert!(reopened(&mut window).findings.bounds[0].contains(7.0));
}

#[test]
fn a_pinned_result_stands_beside_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = level(folder.path(), "Outliers(1)");
    let bounds = window.findings().unwrap().bounds[0];
    window.click("Pin");
    assert!(!window.shows("Pinned"));
    window.change(|definition| definition.errors = Errors::LEAST_SQUARES);
    window.click("Start");
    let shown = ["95% interval", "with up to 1 outlier", &crate::text::range(bounds.lower(), bounds.upper())];
    shown.into_iter().for_each(|text| window.assert_shows(text));
    assert!(window.readings_figure(folder.path()).contains(">Pinned<"));
    window.click("Pin");
    assert!(!window.shows("Pinned"));
}

#[test]
fn a_result_ends_the_advice_to_search_and_looks_stale_after_a_typo() {
    let mut window = Window::builtin("wrong-valley");
    window.click("2D");
    assert!(window.shows("Show the search") && !window.shows("Try Identify"));
    window.click("Show the search");
    window.change(|definition| definition.parameters[0] = "frequenzy".to_owned());
    window.assert_shows("Stale: of the last valid scenario");
}

#[test]
fn it_says_converged_while_the_picture_is_still_being_refined() {
    let mut window = Window::builtin("wild-readings");
    window.node("Go on").click();
    window.0.step();
    window.wait_for(|window| window.shows("Stop"));
    assert!(window.shows("Converged") && window.shows("Refining the picture"));
    window.settle();
    assert_eq!(window.findings().unwrap().status, SearchStatus::Converged);
}

#[test]
fn a_pattern_in_the_residuals_is_pointed_out_however_tight_the_bounds() {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..30).map(|k| format!("{}\n", 5.0 + 0.01 * f64::from(k))).collect();
    let fields = r#"parameters: ["level"], outputs: ["y"], model: Equations(output: ["level + v1"]),
        parameter_set: Bounds(lower: [0], upper: [20]), measurement_noise: Box(center: [0], radius: [0.2])"#;
    let window = Window::searched(folder.path(), fields, "", &format!("y\n{rows}"));
    ["Converged", "has a pattern", "The residuals of y follow a pattern"]
        .into_iter()
        .for_each(|text| window.assert_shows(text));
}

/// Three subjects with a volume each, of whom the last is held out and has one reading that is far off.
fn study(folder: &Path) -> Window {
    let fields = r#"states: ["amount"], parameters: ["rate", "volume"], per_experiment: ["volume"], inputs: ["dose"],
        outputs: ["y"], time: Column(name: "t"),
        model: Differential(initial: ["0"], jump: ["amount + dose"], derivative: ["-rate*amount"], output: ["amount/volume + v1"]),
        parameter_set: Bounds(lower: [0.1, 1], upper: [1, 3]), measurement_noise: Box(center: [0], radius: [0.2])"#;
    let rows = "who,t,dose,y\nA,0,10,\nA,1,0,6.1\nA,3,0,2.2\nA,9,0,<0.5\nB,0,10,\nB,1,0,3\nB,4,0,0.7\n\
        C,0,10,\nC,1,0,4\nC,6,0,9\n";
    Window::searched(folder, fields, r#"split_by: "who", hold_out: ["C"]"#, rows)
}

#[test]
fn a_study_has_small_plots_that_open_and_a_count_for_what_is_held_out() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = study(folder.path());
    let shown = [
        "volume[B]",
        "Readings of A",
        "Readings of C: 1 of 2 outside",
        "Predicted",
        "Dose",
        "Beyond a limit",
    ];
    shown.into_iter().for_each(|text| window.assert_shows(text));
    window.click_at(window.rect("Readings of B").center());
    assert!(window.shows("Readings trace") && !window.shows("Readings of A"));
    assert_eq!(window.app().viewer.paving.experiment(&window.run().job), 1);
    window.choose(&["The experiments to show", "One plot"]);
    let figure = window.readings_figure(folder.path());
    assert!([">A<", ">B<", ">Best next reading<"].iter().all(|text| figure.contains(text)), "{figure}");
    window.choose(&["The experiment whose own unknowns", "A"]);
    assert_eq!(window.app().viewer.paving.experiment(&window.run().job), 0);
}

#[test]
fn the_readings_are_smooth_between_rows_and_drag_out_into_a_forecast() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::builtin("wild-readings"));
    let plot = window.rect("Readings trace");
    // This is between the rows at 14 and 16.
    window.0.hover_at(plot.lerp_inside([0.533, 0.5]));
    window.settle();
    ["t = 1", "Best fit"].into_iter().for_each(|text| window.assert_shows(text));
    assert!(!window.shows("t = 14,") && !window.shows("t = 16,") && window.shows("Drag to the left"));

    window.drag(
        egui::PointerButton::Primary,
        plot.lerp_inside([0.9, 0.5]),
        egui::vec2(-0.6 * plot.width(), 0.0),
    );
    let times = window.app().viewer.times.unwrap();
    assert!(times.lower() < 0.0 && times.upper() > 40.0, "{times:?}");
    window.0.hover_at(plot.lerp_inside([(40.0 - times.lower() as f32) / times.width() as f32, 0.5]));
    window.settle();
    // The truth there is 20 + 65·exp(−3.2).
    assert!(window.texts().iter().any(|text| text.parse().is_ok_and(|best: f64| (best - 22.65).abs() < 0.5)));
    assert!(window.readings_figure(folder.path()).contains(">Forecast<"));
}

#[test]
fn a_report_says_how_to_repeat_a_scenario_that_has_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let reported = |definition: Definition, file: &str| {
        let mut window = Window::on(load(definition));
        window.click("Report…");
        window.enter_path(&folder.path().join(file));
        fs::read_to_string(folder.path().join(file)).unwrap()
    };
    let page = reported(Definition { name: "My cup".to_owned(), ..builtin("wild-readings") }, "cup.html");
    for part in
        ["Guaranteed bounds", "Save the scenario below as my-cup.ron", "export my-cup.ron --out cup.html"]
    {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn a_search_follows_the_assumptions_beside_it() {
    let mut window = Window::builtin("wild-readings");
    window.choose(&["The kind of errors", "Least squares"]);
    assert!(window.findings().unwrap().squares.is_some());
}
