//! What the user is looking at. None of it is saved with the scenario.

use std::collections::BTreeMap;

use super::command::ViewCommand;
use super::session::{Scene, Session};
use super::settings::Settings;
use crate::estimator::Method;
use crate::figure::camera::{CameraMode, Lens, Orbit};
use crate::figure::picture::{Picture, Projection};
use crate::interval::Interval;
use crate::run::{Job, Metric};
use crate::scenario::limits::MOST_FRAMES;
use crate::scenario::{Definition, Stage, ViewKind};

pub const STAGES: [Stage; 4] = [Stage::Predict, Stage::Update, Stage::Reduce, Stage::Result];
pub const MOST_PAIR_VARIABLES: usize = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Plane,
    Space,
    Pairs,
    Table,
    Sweep,
}

impl From<ViewKind> for Tab {
    fn from(kind: ViewKind) -> Self {
        match kind {
            ViewKind::Plane => Self::Plane,
            ViewKind::Space => Self::Space,
            ViewKind::Pairs => Self::Pairs,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EditorTab {
    Form,
    Text,
}

/// Which side panel shows when there is room for only one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Side {
    #[default]
    Setup,
    Traces,
}

#[derive(Clone, Debug)]
pub struct Viewer {
    pub k: usize,
    /// Go to the last frame that any method gets to, once it is known which that is.
    pub wants_end: bool,
    /// Whether the wanted frame has been on screen. Until then, earlier frames stand in for it.
    has_arrived: bool,
    pub stage: Stage,
    /// While playing, the fraction of a frame that has passed.
    playing: Option<f64>,
    pub tab: Tab,
    pub side: Side,
    pub editor: Option<EditorTab>,
    pub has_inspector: bool,
    pub tour: Option<usize>,
    /// Never empty, and in the order of [`Method::ALL`].
    pub methods: Vec<Method>,
    /// The method that stages, the loss, the sweep and the inspector are about.
    pub focus: Method,
    pub baseline: Method,
    /// Distinct, as far as there are variables.
    pub axes: [usize; 3],
    pub pair_variables: Vec<usize>,
    pub area_axes: [usize; 2],
    pub traced_variable: usize,
    pub traced_output: usize,
    pub loss_metric: Metric,
    pub sweep_metric: Metric,
    pub averages_seeds: bool,
    pub frames: Option<Interval>,
    lenses: BTreeMap<usize, Lens>,
    pub orbit: Orbit,
}

impl Default for Viewer {
    fn default() -> Self {
        Self {
            k: 0,
            wants_end: false,
            has_arrived: false,
            stage: Stage::Result,
            playing: None,
            tab: Tab::Plane,
            side: Side::Setup,
            editor: None,
            has_inspector: false,
            tour: None,
            methods: Method::ALL.to_vec(),
            focus: Method::CzJoint,
            baseline: Method::Zonotope,
            axes: [0, 1, 2],
            pair_variables: Vec::new(),
            area_axes: [0, 1],
            traced_variable: 0,
            traced_output: 0,
            loss_metric: Metric::Area,
            sweep_metric: Metric::StateRadius,
            averages_seeds: false,
            frames: None,
            lenses: BTreeMap::new(),
            orbit: Orbit::default(),
        }
    }
}

/// Adds `item` to a sorted list or takes it out, keeping the list's length within `allowed`.
fn toggle<T: Ord>(list: &mut Vec<T>, item: T, allowed: std::ops::RangeInclusive<usize>) {
    match list.binary_search(&item) {
        Ok(position) if list.len() > *allowed.start() => _ = list.remove(position),
        Err(position) if list.len() < *allowed.end() => list.insert(position, item),
        _ => {}
    }
}

impl Viewer {
    /// The view that a scenario asks for, with the panels as they were.
    pub fn opening(definition: &Definition, before: &Self) -> Self {
        let (names, view) = (definition.names(), &definition.view);
        let position = |name: &String| names.variables.iter().position(|known| known == name);
        let mut viewer = Self {
            k: view.step.unwrap_or(0).min(MOST_FRAMES),
            wants_end: view.step.is_none(),
            stage: view.stage,
            tab: view.kind.into(),
            editor: before.editor,
            tour: before.tour.filter(|step| *step > 0),
            traced_variable: view.trace.as_ref().and_then(position).unwrap_or(names.state_count),
            ..Self::default()
        };
        // The paper's 3D figure has two states and a parameter.
        viewer.set_axis(2, names.state_count.max(2));
        view.axes
            .iter()
            .filter_map(position)
            .take(3)
            .enumerate()
            .for_each(|(slot, variable)| viewer.set_axis(slot, variable));
        viewer.area_axes = [viewer.axes[0], viewer.axes[1]];
        if !view.methods.is_empty() {
            viewer.show_methods(view.methods.clone());
        }
        viewer
    }

    pub fn show_methods(&mut self, methods: Vec<Method>) {
        self.methods = Method::ALL.iter().copied().filter(|method| methods.contains(method)).collect();
        self.focus = if self.methods.contains(&self.focus) { self.focus } else { self.methods[0] };
        self.baseline = if self.methods.contains(&self.baseline) { self.baseline } else { self.methods[0] };
    }

    fn set_axis(&mut self, slot: usize, variable: usize) {
        match self.axes.iter().position(|&other| other == variable) {
            Some(other) => self.axes.swap(slot, other),
            None => self.axes[slot] = variable,
        }
    }

    pub fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    /// The variables of the view of sets. Behind the table and the sweep, that is the 2D one.
    pub fn projection(&self, dimension: usize) -> Projection {
        let [x, y, z] = self.axes.map(|axis| axis.min(dimension - 1));
        let pairs: Vec<usize> =
            self.pair_variables.iter().copied().filter(|&variable| variable < dimension).collect();
        match self.tab {
            Tab::Space if dimension > 2 => Projection::Space([x, y, z]),
            Tab::Pairs if pairs.len() > 1 => Projection::Pairs(pairs),
            _ => Projection::Plane([x, y]),
        }
    }

    /// The range of each of a picture's variables.
    pub fn ranges(&self, picture: &Picture) -> Vec<Interval> {
        let lens = |(i, variable)| {
            self.lenses
                .get(variable)
                .copied()
                .unwrap_or_else(|| Lens::fitting(picture.subject(i).unwrap_or(Interval::UNIT)))
        };
        picture.projection.variables().iter().enumerate().map(|axis| lens(axis).range()).collect()
    }

    pub fn apply(&mut self, command: ViewCommand, job: Option<&Job>) {
        let last = job.map_or(0, Job::last_frame);
        let is_step = matches!(command, ViewCommand::StepFrame(_) | ViewCommand::StepStage(_));
        self.playing.take_if(|_| is_step);
        self.wants_end &= !is_step && !matches!(command, ViewCommand::GoTo(_) | ViewCommand::TogglePlay);
        match command {
            ViewCommand::TogglePlay if self.is_playing() => self.playing = None,
            ViewCommand::TogglePlay => {
                (self.k, self.playing) = (if self.k >= last { 0 } else { self.k }, Some(0.0))
            }
            ViewCommand::GoTo(k) => self.k = k.min(last),
            ViewCommand::StepFrame(by) => self.k = self.k.saturating_add_signed(by).min(last),
            ViewCommand::StepStage(by) => {
                let position =
                    (self.k.min(last) * STAGES.len() + self.stage as usize).saturating_add_signed(by);
                let position = position.min((last + 1) * STAGES.len() - 1);
                self.k = position / STAGES.len();
                self.apply(ViewCommand::ShowStage(STAGES[position % STAGES.len()]), job);
            }
            ViewCommand::ShowStage(stage) => {
                self.stage = stage;
                self.tab = if matches!(self.tab, Tab::Table | Tab::Sweep) { Tab::Plane } else { self.tab };
            }
            ViewCommand::ShowTab(tab) => self.tab = tab,
            ViewCommand::ShowSide(side) => self.side = side,
            ViewCommand::ShowEditor(tab) => self.editor = tab,
            ViewCommand::ToggleEditor => self.editor = self.editor.xor(Some(EditorTab::Form)),
            ViewCommand::ToggleInspector => self.has_inspector ^= true,
            ViewCommand::SetAxis(slot, variable) => self.set_axis(slot, variable),
            ViewCommand::OpenPair([x, y]) => {
                self.set_axis(0, x);
                self.set_axis(1, y);
                self.tab = Tab::Plane;
            }
            ViewCommand::TogglePairVariable(variable) => {
                toggle(&mut self.pair_variables, variable, 2..=MOST_PAIR_VARIABLES)
            }
            ViewCommand::ToggleMethod(method) => {
                toggle(&mut self.methods, method, 1..=usize::MAX);
                self.show_methods(self.methods.clone());
            }
            ViewCommand::Focus(method) => self.focus = method,
            ViewCommand::SetBaseline(method) => self.baseline = method,
            ViewCommand::TraceVariable(variable) => self.traced_variable = variable,
            ViewCommand::TraceOutput(output) => self.traced_output = output,
            ViewCommand::SetAreaAxes(axes) => self.area_axes = axes,
            ViewCommand::SetLossMetric(metric) => self.loss_metric = metric,
            ViewCommand::SetSweepMetric(metric) => self.sweep_metric = metric,
            ViewCommand::ToggleSeeds => self.averages_seeds ^= true,
            ViewCommand::ShowFrames(frames) => self.frames = frames,
            ViewCommand::Fit => {
                self.lenses.clear();
                self.orbit = Orbit { zoom: 1.0, shift: [0.0; 2], ..self.orbit };
            }
            ViewCommand::Pan(variable, share) => {
                self.lenses.get_mut(&variable).into_iter().for_each(|lens| lens.pan(share))
            }
            ViewCommand::Zoom(variable, factor, position) => {
                self.lenses.get_mut(&variable).into_iter().for_each(|lens| lens.zoom(factor, position));
            }
            ViewCommand::Turn(drag) => self.orbit.turn(drag),
            ViewCommand::Dolly([across, down], factor) => {
                self.orbit.shift = [self.orbit.shift[0] + across, self.orbit.shift[1] + down];
                self.orbit.zoom = (self.orbit.zoom * factor).clamp(0.3, 20.0);
            }
        }
    }

    /// Lets time pass: for playing, and for the camera. Returns whether anything is in motion.
    pub fn update(&mut self, session: &Session, settings: &Settings, seconds: f64) -> bool {
        let Some(run) = session.run() else { return false };
        // A run that is about to be replaced says nothing about what the next one has.
        if !session.is_replacing() {
            self.fit_to(&run.job);
            if self.wants_end {
                self.wants_end = !run.is_finished();
                let ends = run
                    .tracks
                    .iter()
                    .map(|track| track.history().stop().map_or(run.job.last_frame(), |stop| stop.k));
                self.k = ends.max().unwrap_or(0);
            }
        }
        if let Some(elapsed) = &mut self.playing {
            // Playing waits for a slow picture, and then catches up.
            *elapsed += seconds * f64::from(settings.speed);
            if !session.is_drawing() && run.has_reached(self.k + 1) {
                self.k = (self.k + *elapsed as usize).min(run.job.last_frame());
                *elapsed = elapsed.fract();
            }
            *elapsed = elapsed.min(1.0 + f64::from(settings.speed) / 2.0);
            self.playing.take_if(|_| self.k >= run.job.last_frame());
        }

        let Some(Scene { k, picture, .. }) = session.scene() else { return self.is_playing() };
        if !self.has_arrived && !self.wants_end && *k == self.k {
            // The opening view must not depend on which stand-ins happened to be drawn.
            self.has_arrived = true;
            self.lenses.clear();
        }
        let variables = picture.projection.variables();
        self.lenses.retain(|variable, _| variables.contains(variable));
        let mut is_moving = self.is_playing();
        for (variable, subject) in
            variables.iter().enumerate().filter_map(|(i, variable)| Some((*variable, picture.subject(i)?)))
        {
            let lens = self.lenses.entry(variable).or_insert_with(|| Lens::fitting(subject));
            is_moving |= settings.camera != CameraMode::Fixed && lens.follow(subject, seconds);
        }
        is_moving
    }

    /// Brings every choice within what the job has, which an edit may have changed.
    fn fit_to(&mut self, job: &Job) {
        let names = job.names();
        let dimension = names.variables.len();
        self.k = self.k.min(job.last_frame());
        self.frames.take_if(|frames| frames.upper() > job.last_frame() as f64);
        if self.axes.iter().take(dimension).any(|&axis| axis >= dimension) {
            self.axes = [0, 1, 2];
        }
        if self.area_axes.iter().any(|&axis| axis >= dimension) {
            self.area_axes = [0, 1];
        }
        self.pair_variables.retain(|&variable| variable < dimension);
        if self.pair_variables.len() < dimension.min(2) {
            let parameters = (names.state_count..dimension).take(2);
            self.pair_variables =
                (0..names.state_count.min(4 - parameters.len())).chain(parameters).collect();
        }
        self.traced_variable = if self.traced_variable < dimension { self.traced_variable } else { 0 };
        self.traced_output = self.traced_output.min(names.outputs.len() - 1);
        for metric in [&mut self.loss_metric, &mut self.sweep_metric]
            .into_iter()
            .filter(|metric| !metric.applies_to(names))
        {
            *metric = Metric::StateRadius;
        }
        if dimension < 3 && matches!(self.tab, Tab::Space | Tab::Pairs) {
            self.tab = Tab::Plane;
        }
    }
}
