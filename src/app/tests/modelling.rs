//! Setting up one's own model and file, in the form and the import dialog alone.

use super::*;
use crate::data::TimeUnit;
use crate::scenario::edit::{ModelKind, Part};
use crate::scenario::{Shape, Time, ViewKind};

pub(super) fn new(template: &str) -> Window {
    let mut window = Window::builtin("first-steps");
    window.choose(&["File", "New", template]);
    window
}

impl Window {
    pub(super) fn fill_all(&mut self, entries: &[(&str, &str)]) {
        entries.iter().for_each(|(field, text)| self.fill(field, text));
    }

    /// Drops a file with this text. It lasts as long as the folder that is returned.
    pub(super) fn offer(&mut self, text: &str) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("log.dat"), text).unwrap();
        self.drop_file(&folder.path().join("log.dat"));
        folder
    }

    /// Ends the first import into a template, which has no bound on its noise to go by.
    pub(super) fn import_with_bound(&mut self, bound: &str) {
        self.click("Yes");
        self.fill("Known bound on v1", bound);
        self.click("Import");
    }

    pub(super) fn row_times(&self) -> Vec<f64> {
        let record = &self.run().job.record();
        (0..record.frames()).filter_map(|k| record.time(k)).collect()
    }
}

#[test]
fn a_differential_equation_gets_terms_tables_and_facts() {
    let mut window = new("Differential equations");
    assert!(!window.shows("Terms") && !window.shows("Process noise, w1"));
    window.fill_all(&[("Equation of x1", "-flow"), ("Equation of x2", "flow - p2*x2")]);
    window.click("flow: term");
    window.fill("Value of term 1", "p1*valve(x1)/size");
    window.choose(&["valve: table", "size: constant", "Add process noise", "Add fact"]);
    window.fill_all(&[
        ("Fact 1", "x1 <= 2*size"),
        ("Table 1, 1, x", "[0 0; 1 1; 2 1.5]"),
        ("Name of term 1", "q"),
    ]);
    let definition = window.definition();
    assert_eq!(window.app().session.error, None);
    assert_eq!(definition.sources(Part::Terms), ["q = p1*valve(x1)/size"]);
    assert_eq!(definition.sources(Part::Motion), ["-q + w1", "q - p2*x2 + w2"]);
    assert_eq!(definition.model.formulas().tables[0].1.y, [0.0, 1.0, 1.5]);

    window.fill("Equation of x2", "q - k*x2");
    window.click("Make it a parameter");
    window.click("Remove it");
    assert_eq!(window.definition().parameters, ["p1", "k"]);
    assert_eq!(window.definition().sources(Part::Motion)[1], "q - k*x2");
}

#[test]
fn the_form_points_out_a_forgotten_noise_and_a_made_up_range_and_drops_an_empty_fact() {
    let mut window = new("Static curve fit");
    window.fill("Equation of y", "top*x/(p2 + x)");
    window.assert_shows("Without v1, y is taken as exact.");
    window.choose(&["Add the noise", "top: parameter", "Remove it"]);
    assert_eq!(window.definition().sources(Part::Output), ["top*x/(p2 + x) + v1"]);
    window.assert_shows("Say where top can lie");
    window.fill("Parameter set, top, upper", "4");
    assert!(!window.shows("Say where") && !window.shows("taken as exact"));
    window.click("Add fact");
    window.key(Key::Escape);
    assert!(window.definition().facts.is_empty() && window.app().session.error.is_none());
}

#[test]
fn a_low_form_scrolls_to_the_keyboard_and_to_its_error_and_starts_anew_at_the_top() {
    let mut window = Window::launch(Launch::default(), None, [1024.0, 700.0]).without_tour();
    window.choose(&["File", "New", "Differential equations"]);
    let is_in_view = |window: &mut Window, label: &str| {
        window.0.run_steps(10);
        (70.0..630.0).contains(&window.rect(label).center().y)
    };
    window.fill("Equation of x1", "-rate*x1");
    window.fill("Seed", "2");
    assert!(is_in_view(&mut window, "Seed") && !is_in_view(&mut window, "Scenario name"));
    window.node("Skip frames that contradict the model").focus();
    assert!(!is_in_view(&mut window, "rate: parameter"));
    window.click("Unknown name `rate`.");
    assert!(is_in_view(&mut window, "rate: parameter"));
    window.choose(&["File", "New", "Differential equations", "Discard"]);
    assert!(is_in_view(&mut window, "Scenario name"));
}

#[test]
fn the_view_goes_on_to_the_end_once_an_edit_lets_the_run_get_there() {
    let mut window = new("Static curve fit");
    let _folder = window.offer("x,y\n1,0.67\n2,0.1\n3,1.2\n4,1.33\n");
    window.import_with_bound("0.05");
    assert_eq!(window.scene().k, 1);
    window.fill("Sensor noise, v1, radius", "2");
    assert_eq!(window.scene().k, 3);
}

#[test]
fn an_epidemic_that_blows_up_is_offered_the_facts_that_hold_it() {
    let mut definition = crate::testing::builtin("epidemic");
    (definition.facts, definition.view.kind) = (Vec::new(), ViewKind::Plane);
    definition.view.methods = vec![Method::CzMemory];
    let mut window = Window::on(crate::testing::load(definition));
    let has_stopped = |window: &Window| window.run().tracks[0].history().stop().is_some();
    assert!(has_stopped(&window));
    window.press(Modifiers::COMMAND, Key::E);
    window.click("Add the fact");
    assert!(window.definition().facts.len() == 2 && !has_stopped(&window));
}

#[test]
fn a_static_formula_hides_the_states_and_gives_them_back() {
    let mut window = new("Differential equations");
    let original = window.definition().clone();
    window.choose(&["The kind of model", "A static formula"]);
    assert_eq!(window.definition().kind(), ModelKind::Static);
    assert!(["Add state", "Initial states", "Process noise"].iter().all(|control| !window.shows(control)));
    window.choose(&["The kind of model", "Differential equations"]);
    assert_eq!(*window.definition(), original);
}

#[test]
fn dragging_a_bound_or_a_constant_recomputes_at_once_and_is_one_step_to_undo() {
    let mut window = new("Static curve fit");
    window.fill("Equation of y", "c*p1*x/(p2 + x) + v1");
    window.click("c: constant");
    let grip = window.rect("Drag to scale c").center();
    window.drag(egui::PointerButton::Primary, grip, egui::vec2(240.0, 0.0));
    assert_eq!(window.run().scenario.definition.constants()[0].1, 10.0);
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.definition().constants()[0].1, 1.0);

    let grip = window.rect("Drag to scale the bound on v1").center();
    window.hold(egui::PointerButton::Primary, grip, egui::vec2(-240.0, 0.0));
    let noise = &window.run().scenario.definition.measurement_noise;
    assert_eq!(*noise, Shape::Box { center: vec![0.0], radius: vec![0.005] });
}

#[test]
fn dates_become_the_time_and_their_order_is_asked_for() {
    let mut window = new("Differential equations");
    let _folder = window.offer("date,cases\n01/02/2024,0\n03/02/2024,0.6\n04/02/2024,0.5\n");
    window.assert_shows("choose their order under Time");
    window.choose(&["The order of day", "Day first"]);
    window.assert_shows("3 frames from t = 0 to 3 days");
    window.assert_shows("cases from 0 to 0.6");
    window.import_with_bound("0.02");
    assert_eq!(
        (window.row_times(), window.run().job.record().reading(1, 0)),
        (vec![0.0, 2.0, 3.0], Some(0.6))
    );

    window.click("Columns and rows…");
    window.choose(&["The unit of the model's time", "hours"]);
    window.click("Import");
    assert_eq!(window.definition().time, Some(Time::Column { name: "date".into(), unit: TimeUnit::Hours }));
    assert_eq!(window.row_times(), [0.0, 48.0, 72.0]);
    assert_eq!(window.definition().outputs, ["cases"], "a made-up name gives way to the header");
    let _next = window.offer("stamp,cases\n2024-02-01 08:00,0\n2024-02-01 09:30,0.6\n2024-02-01 11:00,0.5\n");
    window.click("Import");
    assert_eq!(window.row_times(), [0.0, 1.5, 3.0], "the rates keep their unit");
    window.click("Simulated");
    assert_eq!(window.definition().time, Some(Time::Every(1.5)));
}

#[test]
fn no_edit_drops_a_field() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tank.csv");
    let rows = "A;01/02/2024;0,5;4\nB;01/02/2024;0;9\nA;02/02/2024;0,5;4,1\nA;04/02/2024;0,5;4,2\n";
    std::fs::write(&path, format!("Tank log\nA;31/01/2024;0;0\n{rows}")).unwrap();
    let scenario = crate::testing::scenario(&format!(
        r#"states: ["level"], parameters: ["leak"], inputs: ["pump"], outputs: ["gauge"],
        model: Differential(constants: {{"top": 9}}, tables: {{"valve": (x: [0, 9], y: [0, 3])}},
            terms: ["flow = leak*valve(level)"], derivative: ["pump - flow + w1"], output: ["level + v1"]),
        time: Column(name: "day", unit: Days), facts: ["0 <= level <= top"],
        initial_set: Zonotope(center: [4], generators: [[1]]), parameter_set: Polytope(a: [[1], [-1]], b: [0.4, -0.2]),
        process_noise: Box(center: [0], radius: [0.01]), measurement_noise: Bounds(lower: [-1], upper: [1]),
        data: Csv(path: {path:?}, columns: {{"gauge": "h"}}, decimal: Comma, dates: DayFirst, steps: 1,
            header: ["tank", "day", "pump", "h"], first_line: 3, only: {{"tank": "A"}}),
        on_inconsistency: Skip, view: (kind: Pairs, axes: ["leak", "level"], trace: "leak")"#
    ));
    let mut window = Window::on(scenario.load().unwrap());
    let expected = Definition { name: "Tank".to_owned(), ..window.definition().clone() };
    window.press(Modifiers::COMMAND, Key::E);
    window.fill("Scenario name", "Tank");
    let detours: [&[&str]; 4] = [
        &["Columns and rows…", "Import"],
        &["Simulated", "From a file"],
        &["The kind of model", "Difference equations", "The kind of model", "Differential equations"],
        &["The kind of model", "A static formula", "The kind of model", "Differential equations"],
    ];
    for detour in detours {
        let revision = window.app().document.revision();
        window.choose(detour);
        assert!(detour[1] == "Import" || window.app().document.revision() != revision, "{detour:?}");
        assert_eq!(*window.definition(), expected, "{detour:?}");
        assert_eq!(crate::scenario::syntax::parse(window.app().document.text()).unwrap(), expected);
    }
}

#[test]
fn a_column_named_like_a_state_is_its_reading_and_not_its_truth() {
    let mut window = new("Differential equations");
    window.fill("Name of state 2", "level");
    let _folder = window.offer("t,level\n0,0\n1,0.55\n");
    window.import_with_bound("0.02");
    let record = &window.run().job.record();
    assert_eq!((record.reading(1, 0), record.truth(1, 1)), (Some(0.55), None));
}

#[test]
fn a_time_or_an_input_that_is_needed_after_the_import_comes_from_the_file() {
    let mut window = new("Static curve fit");
    let _folder = window.offer("minutes,x,y,heat (W)\n0,1,0.67,0\n5,2,1,0\n7,3,1.2,0\n");
    window.import_with_bound("0.05");
    window.fill("Equation of y", "p1*x/(p2 + x) + heat*t + v1");
    window.choose(&["t: time", "Import"]);
    window.click("heat: input");
    window.assert_shows("; choose its column.");
    assert!(!window.shows("Csv(…)"));
    window.choose(&["Columns and rows…", "Import"]);
    assert_eq!((window.row_times(), &window.app().session.error), (vec![0.0, 5.0, 7.0], &None));
}

#[test]
fn one_run_is_picked_from_a_file_of_several() {
    let mut window = new("Differential equations");
    let _folder = window.offer("Subject,Time,y1\nA,0,0\nA,1,0.5\nB,0,0\nB,0.5,0.35\nB,2,0.6\n");
    window.assert_shows("keep one run under Rows");
    window.click("Keep only Subject A");
    window.choose(&["Value of Subject", "B"]);
    window.import_with_bound("0.02");
    assert_eq!(window.row_times(), [0.0, 0.5, 2.0]);
    window.assert_shows("only Subject = B");
}

#[test]
fn numbers_below_a_report_are_found_and_the_first_line_can_be_moved() {
    let mut window = new("Static curve fit");
    let report = "Saturation, second try\n\nRows: 4 (lines 6 to 9)\n\nData:  y  x\n";
    let _folder = window.offer(&format!("{report}  0.67  1\n  1.0  2\n  1.2  3\n  1.33  4\n"));
    window.assert_shows("4 frames");
    window.click("As written");
    window.click("Line 7");
    window.import_with_bound("0.05");
    let record = &window.run().job.record();
    assert_eq!((record.frames(), record.inputs(0), record.reading(0, 0)), (3, &[2.0][..], Some(1.0)));

    let _folder = window.offer("1,0.67\n2,1.0\n");
    window.assert_shows("Choose the column that holds y");
    window.fill("Names of the columns", "x, y");
    window.click("Import");
    assert_eq!((window.run().job.record().frames(), window.run().job.record().inputs(0)), (2, &[1.0][..]));
}

#[test]
fn a_lab_file_leads_from_new_to_tight_bounds_on_the_truth() {
    let (uptake, loss) = (1.5, 0.3);
    let row = |(patient, dose): (&str, f64), (i, day): (i32, i32)| {
        let decay = |rate: f64| f64::exp(-rate * f64::from(day));
        let level = dose * uptake / (uptake - loss) * (decay(loss) - decay(uptake));
        format!("{patient},2024-03-{:02},{}\n", day + 1, level + 0.04 * f64::from(i % 3 - 1))
    };
    let days = || (0..).zip([0, 1, 2, 3, 5, 8]);
    let rows = [("A", 9.0), ("B", 4.0)].into_iter().flat_map(|who| days().map(move |day| row(who, day)));

    let mut window = new("Differential equations");
    window.fill_all(&[
        ("Name of state 1", "gut"),
        ("Name of state 2", "blood"),
        ("Equation of gut", "-uptake*gut"),
        ("Equation of blood", "uptake*gut - loss*blood"),
    ]);
    window.choose(&["uptake: parameter", "loss: parameter", "Remove them"]);
    window.fill_all(&[
        ("Initial states, gut, lower", "[4 4; 0 0]"),
        ("Parameter set, uptake, lower", "[0.5 5; 0.05 1]"),
        ("Sensor noise, v1, radius", "0.05"),
    ]);
    let _folder = window.offer(&format!("patient,date,level\n{}", rows.collect::<String>()));
    window.choose(&["Keep only patient A", "Value of patient", "B", "Import"]);
    assert_eq!(window.row_times(), [0.0, 1.0, 2.0, 3.0, 5.0, 8.0]);

    window.choose(&["Identify", "Start"]);
    let bounds = &window.findings().unwrap().bounds[2..];
    for (bound, truth) in bounds.iter().zip([uptake, loss]) {
        assert!(bound.contains(truth) && bound.width() < 0.2 * truth, "{bound:?}");
    }
}
