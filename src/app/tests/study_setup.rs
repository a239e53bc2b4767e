//! Stating a study and its errors: in the form, in the import dialog, and beside Identify.

use super::modelling::new;
use super::*;
use crate::app::state::viewer::Tab;
use crate::problem::{Errors, Scale};
use crate::scenario::edit::Part;
use crate::scenario::{Data, Shape, Source};

const CURVE: &str = "x,y\n1,0.67\n2,1.02\n3,1.18\n4,1.34\n";

impl Window {
    /// The name of each experiment, with a star if it is held out.
    fn experiment_names(&self) -> Vec<String> {
        assert_eq!(self.app().session.error, None);
        let experiments = self.run().job.record().experiments().iter();
        experiments.map(|each| format!("{}{}", each.name, if each.is_held_out { "*" } else { "" })).collect()
    }

    fn can_click(&self, label: &str) -> bool {
        !self.node(label).accesskit_node().is_disabled()
    }
}

#[test]
fn initial_values_come_and_go_without_moving_the_start() {
    let mut window = new("Differential equations");
    let first_reading = window.run().job.record().reading(1, 0).unwrap();
    window.click("Add initial values");
    assert_eq!(window.definition().sources(Part::Initial), ["1", "0.025"]);
    assert_eq!(window.definition().initial_set.radii(), Some(&[0.05, 0.025][..]));
    assert!((window.run().job.record().reading(1, 0).unwrap() - first_reading).abs() < 1e-9);

    window.click("Remove the initial offset");
    window.fill("Initial value of x1", "start");
    window.click("start: parameter");
    assert!(window.app().session.error.is_none() && window.definition().initial_set.dimension() == 0);
    window.click("Add initial offset");
    window.fill("Initial offset, x2, radius", "0.01");
    window.click("Remove the initial values");
    assert_eq!(
        window.definition().initial_set,
        Shape::Box { center: vec![0.0, 0.025], radius: vec![0.0, 0.01] }
    );
    assert!(window.app().session.error.is_none() && !window.shows("Where the states start"));
}

#[test]
fn the_form_adds_a_jump_a_derived_quantity_and_a_start_and_drops_the_limits() {
    let mut window = new("Differential equations");
    assert!(["Jump of", "Derived", "Start time", "Experiments"].iter().all(|text| !window.shows(text)));
    window.choose(&["Add jump", "Add derived quantity", "Add start time"]);
    window.fill_all(&[
        ("Jump of x1", "x1 + 0.1"),
        ("Value of derived quantity 1", "ln(2)/p2"),
        ("Name of derived quantity 1", "half_life"),
        ("Start time of the frames", "-1"),
        ("Name of parameter 2", "loss"),
    ]);
    window.click("Let the limits follow the model's size");
    let definition = window.definition();
    assert_eq!(window.app().session.error, None);
    assert_eq!(definition.sources(Part::Jump), ["x1 + 0.1", "x2"]);
    assert_eq!(definition.derived, ["half_life = ln(2)/loss"]);
    assert_eq!((window.row_times()[0], definition.reduction), (-1.0, None));

    window.fill("Value of derived quantity 1", "x1");
    window.assert_shows("say when, as in `at(x1, 10)`");
    window.choose(&["Remove derived quantity 1", "Remove the jump", "Remove the start time"]);
    let definition = window.definition();
    assert!(definition.derived.is_empty() && definition.sources(Part::Jump).is_empty());
    assert_eq!((definition.start_time, &window.app().session.error), (None, &None));
}

#[test]
fn the_form_states_each_kind_of_errors() {
    let mut window = new("Difference equations");
    window.choose(&["The kind of errors", "With outliers"]);
    window.fill("Most outliers", "3");
    assert_eq!(window.definition().errors, Errors::Outliers(3));
    window.choose(&["The kind of errors", "Least squares", "Remove the process noise"]);
    assert_eq!(window.definition().sources(Part::Motion)[0], "x1 + 0.1*x2");
    window.fill("Confidence in percent", "120");
    window.assert_shows("The confidence must lie between 0 and 1");
    window.fill("Confidence in percent", "68.3");
    window.click("The standard deviation is known");
    assert_eq!(window.definition().errors, Errors::LeastSquares { confidence: 0.683, scale: Scale::Known });
    assert_eq!(window.app().session.error, None);
}

#[test]
fn simulations_are_added_named_and_removed() {
    let mut window = new("Static curve fit");
    let original = window.definition().clone();
    window.click("Add simulation");
    window.fill_all(&[("Name of the source", "long"), ("Steps", "25")]);
    window.choose(&["Own p1 in each experiment", "Use experiment long"]);
    assert_eq!(window.experiment_names(), ["1", "long*"]);
    assert_eq!(
        (window.run().job.record().frames(), &window.definition().per_experiment[0]),
        (47, &"p1".into())
    );
    window.choose(&["Own p1 in each experiment", "Remove this source"]);
    assert_eq!(*window.definition(), original);
}

#[test]
fn a_stacked_table_of_doses_goes_from_new_to_intervals() {
    let (rate, mut table) = (0.1, "id,time,dose,conc\n".to_owned());
    for (id, volume) in [("A", 2.0), ("B", 4.0)] {
        let level = |t: f64| 10.0 / volume * (f64::exp(-rate * t) + f64::exp(-rate * (t - 4.0)));
        let [first, second] = [level(5.0) + 0.02, level(12.0) - 0.02];
        let early = 10.0 / volume * f64::exp(-rate * 2.0);
        table += &format!("{id},0,10,\n{id},2,,{early}\n{id},4,10,BLQ\n{id},5,,{first}\n{id},12,,{second}\n");
    }
    let mut window = new("Repeated doses");
    let _folder = window.offer(&table);
    assert!(!window.can_click("Import"));
    window.choose(&["Fill dose with 0", "Take BLQ for no reading", "Split by id"]);
    window.assert_shows("2 experiments, in 10 frames from t = 0 to 12, with 4 missing readings");
    window.click("Import");
    window.assert_shows("dose is 0 where missing  ·  split by id  ·  no reading at BLQ");
    assert_eq!(window.definition().errors, Errors::LEAST_SQUARES);
    assert_eq!(window.definition().measurement_noise, Shape::centered(vec![1.0]));
    let bounds = &window.findings().unwrap().bounds;
    assert!(
        [rate, 2.0, 4.0]
            .iter()
            .all(|truth| bounds.iter().any(|b| b.contains(*truth) && b.width() < 0.2 * truth))
    );

    window.choose(&["Use experiment B", "Columns and rows…", "Import"]);
    assert_eq!(window.experiment_names(), ["A", "B*"], "a second look keeps what is held out");
}

#[test]
fn the_bound_is_asked_for_in_the_units_of_the_data_and_no_bound_means_least_squares() {
    let mut window = new("Static curve fit");
    let _folder = window.offer(CURVE);
    window.click("Yes");
    assert!(window.shows("y is within ±") && window.shows("Type the bound") && !window.can_click("Import"));
    window.fill("Known bound on v1", "-1");
    assert!(window.shows("cannot be negative") && !window.can_click("Import"));
    window.fill("Known bound on v1", "0.03");
    window.click("Import");
    let definition = window.definition();
    assert_eq!(
        (definition.errors, &definition.measurement_noise),
        (Errors::Bounded, &Shape::centered(vec![0.03]))
    );
    assert_ne!(window.app().viewer.tab, Tab::Identify);

    let _other = window.offer(CURVE);
    assert_eq!(window.node("Known bound on v1").value().as_deref(), Some("0.03"));
    window.choose(&["No", "Import"]);
    assert_eq!((window.definition().errors, window.app().viewer.tab), (Errors::LEAST_SQUARES, Tab::Identify));
    assert!(window.findings().unwrap().squares.is_some());
}

#[test]
fn a_late_first_row_is_offered_a_start_and_replicates_a_sort() {
    let mut window = new("Differential equations");
    let _folder = window.offer("t,y1\n0.5,0.36\n2,0.59\n1,0.53\n0.5,0.37\n");
    window.click("Sort by time");
    window.assert_shows("The first row is at t = 0.5");
    window.click("Start at 0");
    window.fill("Start time of the rows", "1");
    window.assert_shows("Line 2 is before the start time");
    window.fill("Start time of the rows", "0");
    window.import_with_bound("0.1");
    assert_eq!(window.row_times(), [0.0, 0.5, 0.5, 1.0, 2.0]);
    window.choose(&["Remove the start time", "Start at 0.5"]);
    assert_eq!((window.definition().start_time, window.row_times().len()), (Some(0.5), 4));
}

#[test]
fn a_second_file_joins_the_first_and_both_move_with_the_scenario_and_are_watched() {
    let mut window = new("Static curve fit");
    let folder = window.offer(CURVE);
    window.import_with_bound("0.05");
    let second = folder.path().join("plan.csv");
    std::fs::write(&second, "day\n1\n2\n").unwrap();
    window.click("Add file");
    window.enter_path(&second);
    assert!(!window.shows("Do you know"));
    window.choose(&["Column of y", "No column", "Is held out"]);
    window.fill("Fill of x", "7");
    window.click("Import");
    assert_eq!(window.experiment_names(), ["log", "plan*"]);
    assert_eq!(window.run().job.record().inputs(5), [7.0]);

    let path = folder.path().join("study.ron");
    window.press(Modifiers::COMMAND, Key::S);
    window.enter_path(&path);
    let saved = Source::read(&path).unwrap().parse().unwrap();
    assert!(saved.data.sources().iter().filter_map(Data::path).eq(["log.dat", "plan.csv"]));
    std::fs::write(&second, "day\n1\n2\n3\n").unwrap();
    window.wait_for(|window| window.run().job.record().frames() == 7);

    let _third = window.offer(CURVE);
    window.choose(&["Is added to it", "Import"]);
    assert_eq!(window.experiment_names(), ["log", "plan*", "log-2"]);
    window.choose(&["The file or simulation to edit", "2 of 3: plan", "Remove this source"]);
    assert_eq!(window.experiment_names(), ["log", "log-2"]);
}

#[test]
fn beside_identify_are_the_errors_the_priors_and_the_experiments_and_nothing_else() {
    let mut window = new("Static curve fit");
    let _folder = window.offer("run,x,y\nA,1,0.67\nA,2,1.02\nB,3,1.18\nB,4,1.34\nC,5,1.43\nC,6,1.5\n");
    window.choose(&["The column that names the experiments", "One for each run"]);
    window.import_with_bound("0.05");
    window.click("Done");
    assert!(window.shows("Generators") && !window.shows("Priors"));
    window.click("Identify");
    assert!(["Methods", "Generators", "Reduction", "Pin this run"].iter().all(|text| !window.shows(text)));

    window.fill_all(&[("Bound of v1", "0.04"), ("Parameter set, p2, upper", "2.5")]);
    window.choose(&["Use experiment A", "Use experiment C", "Use experiment A"]);
    window.assert_shows("2 of 3 used");
    assert_eq!(window.experiment_names(), ["A", "B", "C*"]);
    let system = window.run().job.system();
    assert_eq!((system.output.noise.hull[0].upper(), system.parameters.hull[1].upper()), (0.04, 2.5));
    window.choose(&["The kind of errors", "Least squares"]);
    assert!(!window.shows("Bound of v1"), "one output needs no weight");
    window.click("The standard deviation is known");
    window.assert_shows("Standard deviation of v1");
}

#[test]
fn a_quick_click_near_the_foot_of_the_form_moves_nothing() {
    let mut window = Window::launch(Launch::default(), None, [1024.0, 700.0]).without_tour();
    window.choose(&["File", "New", "Differential equations"]);
    let field = "Initial states, x1, lower";
    let foot = window.rect("Valid: a nonlinear model, over 31 frames.").top();
    // The window is cut off just below the field.
    window.0.set_size(egui::vec2(1024.0, 700.0 - foot + window.rect(field).bottom() + 20.0));
    window.settle();
    let before = window.rect(field);
    window.0.hover_at(before.center());
    window.0.step();
    let (pos, button, modifiers) = (before.center(), egui::PointerButton::Primary, Modifiers::NONE);
    let click = [true, false].map(|pressed| Event::PointerButton { pos, button, pressed, modifiers });
    window.0.input_mut().events.extend(click);
    window.0.run_steps(20);
    assert!(window.node(field).is_focused());
    assert_eq!(window.rect(field), before);
}

#[test]
fn a_low_dialog_keeps_its_buttons_in_view_and_lends_no_value_to_an_absent_column() {
    let mut window = Window::launch(Launch::default(), None, [1024.0, 700.0]).without_tour();
    window.choose(&["File", "New", "Static curve fit"]);
    let _first = window.offer("x,y\nmg,mg\n1,0.67 V\n,0.01 V\n#3,1.18 V\n,\n4,1.34 V\nThe end\n");
    window.choose(&["Fill x with 0", "Missing readings"]);
    assert!(window.shows("row of units") && window.shows("remark") && window.shows("ended there"));
    assert!(window.rect("Import").bottom() < 700.0 && window.rect("Import measurements").top() > 0.0);
    window.import_with_bound("0.05");
    let _second = window.offer("y\n0.67\n1.02\n");
    window.assert_shows("Choose the column that holds x");
}
