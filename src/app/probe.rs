//! The window without a screen, for the benchmarks.

use std::time::{Duration, Instant};

use eframe::egui::{Context, Pos2, RawInput, Rect, vec2};

use crate::ScenarioError;
use crate::app::command::{Analysis, Command, ViewCommand};
use crate::app::state::paving_view::PavingCommand;
use crate::app::state::viewer::Tab;
use crate::app::{App, Launch};
use crate::cancel::Cancel;
use crate::estimator::Method;
use crate::scenario::templates::Recipe;
use crate::scenario::{Data, Definition, Scenario, Source};
use crate::sets::reduction::Reduction;

/// A window of 1920 × 1080 points that shows every method.
pub struct Probe {
    context: Context,
    app: App,
}

impl Probe {
    /// Opens a built-in scenario with `steps` steps, and waits until it is computed.
    pub fn open(name: &str, steps: usize) -> Result<Self, Box<dyn std::error::Error>> {
        let mut definition = Source::builtin(name)?.parse()?;
        if let Data::Simulated { steps: own, .. } = &mut definition.data {
            *own = steps;
        }
        Ok(Self::on(Scenario::new(definition, Source::builtin(name)?)?)?)
    }

    /// Opens a scenario, and waits until it is computed.
    pub fn on(scenario: Scenario) -> Result<Self, ScenarioError> {
        let loaded = scenario.load()?;
        let context = Context::default();
        let app = App::new(
            &context,
            Launch { loaded: Some(loaded), methods: Method::ALL.to_vec(), ..Launch::default() },
            None,
        );
        let mut probe = Self { context, app };
        probe.app.apply(Command::Tour(None));
        probe.settle();
        Ok(probe)
    }

    /// One pass, with tessellation. Returns how long it took.
    fn pass(&mut self) -> Duration {
        let start = Instant::now();
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0))),
            ..RawInput::default()
        };
        let mut output = self.context.run_ui(input, |ui| {
            self.app.tend();
            self.app.show(ui);
        });
        output.textures_delta.clear();
        std::hint::black_box(self.context.tessellate(output.shapes, output.pixels_per_point));
        start.elapsed()
    }

    /// The same after a pause, as between the frames of a screen.
    fn paced_pass(&mut self) -> Duration {
        std::thread::sleep(Duration::from_millis(12));
        self.pass()
    }

    /// Waits a moment for the workers, and draws nothing.
    fn collect(&mut self) {
        std::thread::sleep(Duration::from_micros(500));
        self.app.session.update(&self.app.document, &self.app.viewer, &self.app.settings);
    }

    fn settle(&mut self) {
        self.pass();
        while self.app.is_busy() {
            self.collect();
        }
        self.pass();
    }

    /// The time from a change of the limits to the finished traces and picture.
    pub fn retune(&mut self, limits: Reduction) -> Duration {
        let start = Instant::now();
        self.app.apply(Command::SetLimits(limits));
        self.settle();
        start.elapsed()
    }

    /// The time from a jump to frame `k` to its picture.
    pub fn scrub(&mut self, k: usize) -> Duration {
        let start = Instant::now();
        self.app.apply(ViewCommand::GoTo(k).into());
        self.settle();
        start.elapsed()
    }

    /// The boxes that the Identify view shows.
    pub fn box_count(&self) -> usize {
        self.app.session.analyses.identification.findings().map_or(0, |findings| findings.boxes.len())
    }

    /// Lets a search go on until it has `boxes` boxes. Returns the time of every pass meanwhile.
    pub fn search_until(&mut self, boxes: usize) -> Vec<Duration> {
        self.app.apply(ViewCommand::ShowTab(Tab::Identify).into());
        let mut times = Vec::new();
        while self.box_count() < boxes {
            self.app.apply(Analysis::Search.into());
            times.push(self.paced_pass());
        }
        self.app.apply(Analysis::StopSearch.into());
        self.settle();
        times
    }

    /// The time of each of some passes over the boxes, in one plot and then in all pairs.
    pub fn draw_boxes(&mut self, passes: usize) -> [Vec<Duration>; 2] {
        [(); 2].map(|()| {
            let times = (0..passes).map(|_| self.paced_pass()).collect();
            self.app.apply(PavingCommand::TogglePairs.into());
            times
        })
    }

    /// Lets a search go on for a while. Returns the time from an edit to the end of its worker.
    pub fn interrupt_search(&mut self, after: Duration) -> Duration {
        self.app.apply(Analysis::Search.into());
        self.pass();
        std::thread::sleep(after);
        let mut definition = Definition::clone(self.app.document.definition());
        definition.description.push('.');
        let start = Instant::now();
        self.app.apply(Command::Edit(Box::new(definition)));
        while self.app.session.is_identifying() {
            self.collect();
        }
        start.elapsed()
    }

    /// Plays in each view, and returns its name with the time of every pass.
    pub fn play_in_every_view(&mut self, passes: usize) -> Vec<(String, Vec<Duration>)> {
        let play = |tab: Tab| {
            [
                ViewCommand::ShowTab(tab),
                ViewCommand::StepFrame(0),
                ViewCommand::GoTo(20),
                ViewCommand::TogglePlay,
            ]
            .into_iter()
            .for_each(|command| self.app.apply(command.into()));
            (format!("{tab:?}"), (0..passes).map(|_| self.paced_pass()).collect())
        };
        [Tab::Plane, Tab::Space, Tab::Pairs, Tab::Table, Tab::Sweep].map(play).into()
    }
}

/// A random linear system by the paper's recipe, of the given states, parameters and outputs.
pub fn random_system(
    [states, parameters, outputs]: [usize; 3],
    reduction: Reduction,
) -> Result<Scenario, ScenarioError> {
    Scenario::new(
        Definition { reduction: Some(reduction), ..Recipe { states, parameters, outputs, seed: 1 }.draw() },
        Source::default(),
    )
}

/// How long all methods take to stop when they are cancelled after running for a while.
pub fn cancellation_delay(scenario: &Scenario, after: Duration) -> Result<Duration, ScenarioError> {
    let (job, cancel) = (&scenario.clone().load()?.job, &Cancel::default());
    let cancelled = std::thread::scope(|scope| {
        Method::ALL.iter().for_each(|&method| _ = scope.spawn(move || job.frames(method, cancel).count()));
        std::thread::sleep(after);
        cancel.cancel();
        Instant::now()
    });
    Ok(cancelled.elapsed())
}
