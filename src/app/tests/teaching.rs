//! Anatomy, presenting, animations and the tour.

use super::*;
use crate::app::command::{Command, ViewCommand};
use crate::app::state::viewer::Viewer;
use crate::figure::views::anatomy::Anatomy;
use crate::figure::views::arrows::Part;
use crate::scenario::{Shape, Stage};

impl Window {
    fn anatomy(&self) -> &Anatomy {
        self.scene().anatomy.as_ref().unwrap()
    }
}

#[test]
fn the_anatomy_shows_what_a_generator_and_a_constraint_do() {
    let mut window = Window::builtin("first-steps");
    window.send(ViewCommand::GoTo(3));
    window.click("Anatomy");
    let estimate = LayerRole::Estimate(Method::CzJoint);
    assert_eq!(window.roles(), [estimate, LayerRole::Unconstrained]);
    let (set, view) = (window.anatomy().set.clone(), window.rect("The sets"));
    let mut shares = Vec::new();
    for row in 0..set.constraint_count() {
        window.hover(&format!("Constraint {}", row + 1));
        assert_eq!(window.anatomy().lit, Some(Part::Constraint(row)));
        let share = window.area_of(LayerRole::Lit) / window.area_of(estimate) - 1.0;
        window.assert_shows(&if share > 0.001 {
            format!("would be {} larger", crate::text::percent(share))
        } else {
            "cuts away nothing".to_owned()
        });
        shares.push(share);
    }
    assert!(shares.iter().all(|share| *share > -1e-9) && shares.iter().any(|share| *share > 0.05));

    let longest = (0..set.generator_count())
        .max_by(|&a, &b| set.generators()[(1, a)].abs().total_cmp(&set.generators()[(1, b)].abs()))
        .unwrap();
    window.hover(&format!("Generator {}", longest + 1));
    window.assert_shows(&format!("generator {} moves", longest + 1));
    assert!(window.area_of(LayerRole::Lit) < window.area_of(LayerRole::Unconstrained));
    assert_eq!(window.rect("The sets"), view);

    window.hover("Timeline");
    assert_eq!(window.anatomy().lit, None);
    window.click("Constraint 2");
    window.hover("Timeline");
    assert_eq!(window.anatomy().lit, Some(Part::Constraint(1)));
    window.key(Key::A);
    assert!(window.scene().anatomy.is_none() && window.roles().len() == 3);
    window.click("Table");
    window.key(Key::A);
    window.assert_shows("Anatomy of the set");
}

#[test]
fn the_anatomy_of_a_reduction_names_what_went_and_the_costs_add_up() {
    let mut window = Window::builtin("starved-reduction");
    window.key(Key::A);
    for method in [Method::CzJoint, Method::CzState, Method::Zonotope] {
        window.app_mut().viewer.show_methods(vec![method]);
        window.settle();
        let total = window.area_of(LayerRole::Difference) / window.area_of(LayerRole::Core(method)) - 1.0;
        let [before, after] = window.scene().stages.sizes;
        let anatomy = window.anatomy();
        assert!((anatomy.costs.iter().map(|cost| cost.growth).sum::<f64>() - total).abs() < 1e-6, "{method}");
        assert_eq!(anatomy.gone().len(), before[0] - after[0] + before[1] - after[1], "{method}");
    }
    window.app_mut().viewer.show_methods(vec![Method::CzJoint]);
    window.settle();
    window.click_starting("Constraint 1, with generator");
    window.assert_shows("The reduction solved constraint 1");
    assert!(window.area_of(LayerRole::Lit) > 1.05 * window.area_of(LayerRole::Core(Method::CzJoint)));
}

#[test]
fn every_method_can_be_taken_apart_in_every_view_and_stage() {
    let mut window = Window::builtin("pendulum");
    window.key(Key::A);
    window.send(ViewCommand::KeepPart(Some(Part::Generator(0))));
    for (&method, key) in Method::ALL.iter().zip([Key::Num2, Key::Num3, Key::Num1].into_iter().cycle()) {
        window.app_mut().viewer.show_methods(vec![method]);
        window.key(key);
        for stage in crate::figure::views::still::STAGES {
            window.send(ViewCommand::ShowStage(stage));
            let arrows = window.scene().picture.arrows.as_ref().unwrap();
            assert_eq!(arrows.generators.len(), window.anatomy().set.generator_count());
            assert!(!window.anatomy().explanation.contains("NaN"));
        }
    }
}

#[test]
fn presenting_leaves_the_picture_a_caption_and_the_timeline_and_then_all_comes_back() {
    let mut window = Window::builtin("first-steps");
    window.key(Key::F5);
    assert!(window.0.ctx.zoom_factor() > 1.5 && window.app().settings.zoom == 1.0);
    for hidden in ["File", "Edit scenario", "Matrices", "Area trace", "Sweep"] {
        assert!(!window.shows(hidden), "{hidden}");
    }
    ["The sets", "Timeline", "CZ joint is tightest"].into_iter().for_each(|shown| window.assert_shows(shown));
    window.key(Key::A);
    assert!(window.shows("Start at the centre") && !window.shows("Hover over a column"));
    window.key(Key::PageDown);
    window.send(ViewCommand::ShowStage(Stage::Update));
    assert_eq!(window.scene().k, 5);
    window.assert_shows("the update");

    window.key(Key::Escape);
    window.assert_shows("Edit scenario");
    assert_eq!((window.0.ctx.zoom_factor(), window.app().settings.zoom), (1.0, 1.0));
}

#[test]
fn an_animation_is_written_as_chosen() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::builtin("wrapping"));
    window.choose(&["File", "Export", "Animation"]);
    window.fill("Last frame to show", "2");
    window.choose(&["Dark", "4:3", "Export…"]);
    window.enter_path(&folder.path().join("turn.gif"));
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let film = options.read_info(std::fs::File::open(folder.path().join("turn.gif")).unwrap()).unwrap();
    assert_eq!((film.width(), film.height()), (1280, 960));
    let frames: Vec<_> = film.into_iter().map(Result::unwrap).collect();
    assert_eq!(
        (frames.len(), &frames[0].buffer[..4]),
        (3, &crate::figure::drawing::style::DARK.background.0[..])
    );

    window.key(Key::End);
    window.choose(&["File", "Export", "Animation", "Its stages", "Numbered", "Export…"]);
    window.enter_path(&folder.path().join("stage.png"));
    assert_eq!(
        ["000", "003", "004"].map(|n| folder.path().join(format!("stage-{n}.png")).exists()),
        [true, true, false]
    );
}

#[test]
fn the_tour_starts_on_lesson_one_can_go_back_and_ends_on_the_next_lesson() {
    let mut window = Window::launch(Launch::default(), None, [1024.0, 700.0]);
    window.click("Take the tour");
    assert_eq!((window.app().document.builtin(), window.scene().k), (Some("first-steps"), 4));
    window.click("Next");
    window.assert_shows("A zonotope is a centre");
    window.click("Next");
    assert!(window.area_of(LayerRole::Lit) > 1.2 * window.area_of(LayerRole::Estimate(Method::CzJoint)));
    for stage in [Stage::Predict, Stage::Update, Stage::Reduce] {
        window.click("Next");
        assert_eq!(window.scene().stage, stage);
    }
    assert!(window.anatomy().costs[0].growth > 0.05);
    window.click("Back");
    assert_eq!((window.app().document.builtin(), window.scene().stage), (Some("first-steps"), Stage::Update));
    (0..3).for_each(|_| window.click("Next"));
    window.click("Glossary");
    ["CZ-J and CZMV-J", "In the paper, FBP.", "Memory", "Exact limit", "The paper"]
        .into_iter()
        .for_each(|word| window.assert_shows(word));
    window.click("Ideas");
    window.assert_shows("1. Predict");
    window.choose(&["Close", "On to lesson 2"]);
    assert_eq!((window.app().document.builtin(), window.app().viewer.tour), (Some("wrapping"), None));
    assert!(window.app().settings.has_seen_tour);
}

#[test]
fn the_tour_asks_before_it_leaves_unsaved_work() {
    let mut window = Window::builtin("wrapping");
    let edited = Definition { name: "Mine".to_owned(), ..window.definition().clone() };
    window.send(Command::Edit(Box::new(edited)));
    window.choose(&["Help", "Guided tour", "Cancel"]);
    assert_eq!((window.definition().name.as_str(), window.app().viewer.tour), ("Mine", None));
}

#[test]
fn lessons_open_on_the_picture_that_proves_their_text() {
    let mut wrapping = Window::builtin("wrapping");
    assert!(wrapping.roles().contains(&LayerRole::Trail(Method::Zonotope, 3)));
    wrapping.choose(&["Camera", "Follow"]);
    assert_eq!(wrapping.roles(), [Method::Zonotope, Method::Interval].map(LayerRole::Estimate));
    let fault = Window::builtin("motor-fault");
    assert!(fault.roles().contains(&LayerRole::Refuted(Method::CzJoint)));
    assert_eq!(fault.run().job.names().outputs[fault.app().viewer.traced_output], "tachometer");
    let linear = crate::testing::builtin("paper-linear");
    let axes = Viewer::opening(&linear, &Viewer::default()).axes;
    assert!(axes[..2].iter().all(|&axis| axis >= linear.names().state_count));
}

#[test]
fn a_lessons_own_traces_leave_the_users_choice_as_it_was() {
    let mut window = Window::builtin("excitation");
    let chosen = window.app().settings.traces.clone();
    assert!(window.shows("Input trace") && window.shows("Bounds trace") && !window.shows("Area trace"));
    window.choose(&["Choose…", "Area"]);
    assert!(window.shows("Area trace") && window.app().settings.traces == chosen);
}

#[test]
fn the_boxes_of_identify_can_be_presented_and_filmed() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::builtin("banana"));
    window.key(Key::F5);
    ["The boxes", "of the prior is left", "Go on"].into_iter().for_each(|shown| window.assert_shows(shown));
    assert!(!window.shows("Guaranteed bounds"));
    window.key(Key::F5);

    // A prior that nothing fits makes a short film.
    let mut edited = window.definition().clone();
    edited.parameter_set = Some(Shape::Bounds { lower: vec![90.0, 5.0], upper: vec![99.0, 6.0] });
    window.send(Command::Edit(Box::new(edited)));
    window.choose(&["File", "Export", "Animation"]);
    assert!(window.shows("Follow the boxes") && !window.shows("Its stages"));
    window.choose(&["Numbered", "Export…"]);
    window.enter_path(&folder.path().join("melt.png"));
    let picture = |number: &str| std::fs::read(folder.path().join(format!("melt-{number}.png"))).unwrap();
    assert_ne!(picture("000"), picture("003"));
}

#[test]
fn a_lesson_has_its_number_and_leads_to_its_neighbours() {
    let mut window = Window::builtin("first-steps");
    assert!(window.shows("Lesson 1") && window.node("Previous lesson").accesskit_node().is_disabled());
    window.click("Next lesson");
    assert!(window.shows("Lesson 2") && window.app().document.builtin() == Some("wrapping"));
    window.click("Previous lesson");
    assert_eq!(window.app().document.builtin(), Some("first-steps"));
    window.choose(&["File", "New", "Static curve fit", "Done"]);
    assert!(!window.shows("Lesson") && !window.shows("Next lesson"));
}

#[test]
fn the_anatomys_weights_move_a_point_of_the_set_and_a_cube_is_drawn_for_three() {
    let mut window = Window::builtin("first-steps");
    window.key(Key::Home);
    window.key(Key::A);
    assert!(!window.shows("Weight ξ₁"));
    window.click("Weights");
    window.assert_shows("The cube of the weights");
    let point =
        |window: &Window| window.scene().weights(&window.app().viewer).unwrap().point(&window.anatomy().set);
    window.drag(egui::PointerButton::Primary, window.rect("Weight ξ₂").center(), egui::vec2(400.0, 0.0));
    assert!((point(&window)[1] - 1.0).abs() < 1e-9, "the speed is at the top of its prior");
    assert!(window.exported("View as SVG").contains("c + Gξ"));

    window.send(ViewCommand::GoTo(4));
    assert!(window.shows("Weight ξ₅") && !window.shows("The cube of the weights"));
    let first = point(&window);
    window.drag(egui::PointerButton::Primary, window.rect("Weight ξ₃").center(), egui::vec2(-60.0, 0.0));
    assert!(point(&window) != first && window.anatomy().set.contains(&point(&window)).unwrap());
    window.click("All zero");
    window.assert_shows("the centre is outside the set");

    window.app_mut().viewer.show_methods(vec![Method::Ellipsoid]);
    window.settle();
    assert!(window.0.query_by_label("Weights").is_none() && !window.shows("Weight ξ₁"));
}

#[test]
fn presenting_can_add_the_lesson_and_one_trace_and_keeps_them_for_the_next_lesson() {
    let mut window = Window::builtin_at("first-steps", [1440.0, 900.0]);
    window.key(Key::L);
    window.key(Key::F5);
    assert!(!window.shows("A cart drifts") && !window.shows("Bounds trace"));
    window.click("Lesson");
    window.key(Key::T);
    for shown in ["A cart drifts", "Try this.", "position^+ =", "Sketch: position in", "Bounds trace"] {
        window.assert_shows(shown);
    }
    assert!(window.rect("The sets").bottom() < window.rect("Bounds trace").top());
    window.choose(&["The trace to present", "Area"]);
    assert!(window.shows("Area trace") && !window.shows("Bounds trace"));
    window.click("Next lesson");
    assert!(window.shows("Boxes grow") && window.shows("Bounds trace") && !window.shows("Edit scenario"));
    window.key(Key::L);
    window.click("Trace");
    assert!(!window.shows("Boxes grow") && !window.shows("Bounds trace"));
}
