//! The window, driven as a user drives it: by labels, keys and the mouse.

mod closing;
mod editing;
mod equal_axes;
mod exercises;
mod figures;
mod filing;
mod identifying;
mod legibility;
mod lessons;
mod live;
mod loss;
mod modelling;
mod pinning;
mod playground;
mod plots;
mod results;
mod study_setup;
mod sweeping;
mod teaching;
mod verdicts;
mod viewing;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use eframe::egui::{self, Event, Key, Modifiers, Pos2, Rect, Role, Vec2};
use egui_kittest::kittest::{By, NodeT, Queryable};
use egui_kittest::{Harness, Node};

use crate::app::command::{Command, Outbox};
use crate::app::ui::theme;
use crate::app::work::session::{Run, Scene};
use crate::app::{App, Launch};
use crate::estimator::Method;
use crate::figure::drawing::style::LIGHT;
use crate::figure::views::picture::Role as LayerRole;
use crate::run::Metric;
use crate::scenario::{Definition, Scenario};

struct Window(Harness<'static, Option<App>>);

impl Window {
    fn launch(launch: Launch, folder: Option<&Path>, size: [f32; 2]) -> Self {
        let (mut launch, folder) = (Some(launch), folder.map(Path::to_owned));
        let show = move |ui: &mut egui::Ui, app: &mut Option<App>| {
            let app =
                app.get_or_insert_with(|| App::new(ui, launch.take().unwrap_or_default(), folder.clone()));
            app.tend();
            app.show(ui);
        };
        let builder = Harness::builder()
            .with_size(size)
            .with_step_dt(0.05)
            .with_max_steps(200)
            .with_context_setup(theme::install);
        let mut window = Self(builder.build_ui_state(show, None));
        window.settle();
        window
    }

    /// As after a restart, with the settings in `folder`. It is tall, to show the whole form.
    fn start(folder: &Path) -> Self {
        Self::launch(Launch::default(), Some(folder), [1500.0, 1900.0]).without_tour()
    }

    fn on(loaded: crate::scenario::Loaded) -> Self {
        Self::launch(Launch { loaded: Some(loaded), ..Launch::default() }, None, [1500.0, 1900.0])
            .without_tour()
    }

    fn builtin(name: &str) -> Self {
        Self::on(Scenario::builtin(name).unwrap().load().unwrap())
    }

    fn builtin_at(name: &str, size: [f32; 2]) -> Self {
        let loaded = Some(Scenario::builtin(name).unwrap().load().unwrap());
        Self::launch(Launch { loaded, ..Launch::default() }, None, size).without_tour()
    }

    fn send(&mut self, command: impl Into<Command>) {
        self.app_mut().apply(command.into());
        self.settle();
    }

    fn area_of(&self, role: LayerRole) -> f64 {
        self.scene().picture.layers.iter().find(|layer| layer.role == role).unwrap().outlines[0].area()
    }

    fn without_tour(mut self) -> Self {
        if self.app().viewer.tour.is_some() && self.app().dialog.is_none() {
            self.click("Skip");
        }
        self
    }

    fn app(&self) -> &App {
        self.0.state().as_ref().unwrap()
    }

    fn app_mut(&mut self) -> &mut App {
        self.0.state_mut().as_mut().unwrap()
    }

    fn run(&self) -> &Run {
        self.app().session.run().unwrap()
    }

    fn scene(&self) -> &Scene {
        self.app().session.scene().unwrap()
    }

    fn definition(&self) -> &Definition {
        self.app().document.definition()
    }

    fn ranges(&self) -> Vec<crate::Interval> {
        self.app().viewer.ranges(&self.scene().picture)
    }

    fn roles(&self) -> Vec<LayerRole> {
        self.scene().picture.layers.iter().map(|layer| layer.role).collect()
    }

    fn mean(&self, method: Method, metric: Metric) -> f64 {
        self.run().track(method).unwrap().history().metric(metric).mean().unwrap()
    }

    fn table(&self) -> Vec<Vec<String>> {
        crate::app::panels::center::table::comparison(
            &self.app().screen(&LIGHT, &Outbox::default()),
            self.run(),
        )
    }

    fn set_limits(&mut self, limits: crate::Reduction) {
        self.app_mut().apply(Command::SetLimits(limits));
        self.settle();
    }

    /// The text of what an item of the export menu writes.
    fn exported(&mut self, item: &str) -> String {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("figure.svg");
        self.choose(&["File", "Export", item]);
        self.enter_path(&path);
        std::fs::read_to_string(path).unwrap()
    }

    /// Draws until `is_done`. The deadline only turns a hang into a failure.
    fn wait_for(&mut self, is_done: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(300);
        while !is_done(self) {
            assert!(Instant::now() < deadline, "the window never got there");
            std::thread::sleep(Duration::from_millis(2));
            self.0.step();
        }
    }

    fn settle(&mut self) {
        self.0.run_steps(2);
        self.wait_for(|window| !window.app().is_busy());
        self.0.run_steps(3);
    }

    /// The last match, which is the one on top if a menu or a dialog is open.
    fn node<'a>(&'a self, label: &'a str) -> Node<'a> {
        self.0
            .query_all_by_label(label)
            .last()
            .unwrap_or_else(|| panic!("there is no `{label}` in {:#?}", self.texts()))
    }

    fn texts(&self) -> Vec<String> {
        let nodes = self.0.query_all(By::new().predicate(|_| true).include_labels());
        nodes.filter_map(|node| node.accesskit_node().label().or_else(|| node.value())).collect()
    }

    fn shows(&self, text: &str) -> bool {
        self.texts().iter().any(|shown| shown.contains(text))
    }

    #[track_caller]
    fn assert_shows(&self, text: &str) {
        assert!(self.shows(text), "`{text}` is not in {:#?}", self.texts());
    }

    fn click(&mut self, label: &str) {
        self.node(label).click();
        self.settle();
    }

    /// Clicks the control whose name starts with `start`, such as a menu item with a shortcut.
    fn click_starting(&mut self, start: &str) {
        let is_match = |node: &egui_kittest::kittest::AccessKitNode| {
            node.role() != Role::Label && node.label().is_some_and(|label| label.starts_with(start))
        };
        self.0
            .query_all_by(is_match)
            .last()
            .unwrap_or_else(|| panic!("nothing starts with `{start}` in {:#?}", self.texts()))
            .click();
        self.settle();
    }

    /// Opens a menu or a drop-down list, and goes down its items.
    fn choose(&mut self, path: &[&str]) {
        path.iter().for_each(|item| self.click_starting(item));
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn key(&mut self, key: Key) {
        self.press(Modifiers::NONE, key);
    }

    /// Replaces the text of a field, and stays in it.
    fn type_into(&mut self, label: &str, text: &str) {
        self.node(label).focus();
        self.0.run_steps(2);
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.event(Event::Text(text.to_owned()));
        self.settle();
    }

    /// Replaces the text of a field, and leaves it.
    fn fill(&mut self, label: &str, text: &str) {
        self.type_into(label, text);
        self.0.ctx.memory_mut(|memory| memory.stop_text_input());
        self.settle();
    }

    fn enter_path(&mut self, path: &Path) {
        self.type_into("Path", path.to_str().unwrap());
        self.key(Key::Enter);
    }

    /// Presses the button at `from`, and moves in steps. The button stays down.
    fn hold(&mut self, button: egui::PointerButton, from: Pos2, by: Vec2) {
        self.0.hover_at(from);
        self.0.event(Event::PointerButton { pos: from, button, pressed: true, modifiers: Modifiers::NONE });
        // A drag begins with a small move, as a hand's does.
        self.0.hover_at(from + 7.0 * by.normalized());
        for step in 1..=5 {
            self.0.hover_at(from + by * step as f32 / 5.0);
            self.settle();
        }
    }

    fn drag(&mut self, button: egui::PointerButton, from: Pos2, by: Vec2) {
        self.hold(button, from, by);
        self.0.event(Event::PointerButton {
            pos: from + by,
            button,
            pressed: false,
            modifiers: Modifiers::NONE,
        });
        self.settle();
    }

    fn click_at(&mut self, position: Pos2) {
        self.0.hover_at(position);
        self.0.drag_at(position);
        self.0.drop_at(position);
        // Long enough to tell it from a double click.
        self.0.run_steps(14);
        self.settle();
    }

    fn hover(&mut self, label: &str) {
        self.node(label).hover();
        self.settle();
        self.settle();
    }

    fn rect(&self, label: &str) -> Rect {
        self.node(label).rect()
    }

    fn drop_file(&mut self, path: &Path) {
        #[derive(Debug)]
        struct Dropped(PathBuf);
        impl egui::DroppedFile for Dropped {
            fn path(&self) -> &Path {
                &self.0
            }

            fn bytes(&self) -> Result<Vec<u8>, String> {
                std::fs::read(&self.0).map_err(|error| error.to_string())
            }
        }
        self.0.input_mut().dropped_files.push(Arc::new(Dropped(path.to_owned())));
        self.settle();
    }
}
