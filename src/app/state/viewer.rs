//! What the user is looking at. None of it is saved with the scenario.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::layout::Pane;
use super::paving_view::PavingView;
use super::traces::{Topic, TraceKind};
use crate::estimator::Method;
use crate::figure::plots::axis::Axis;
use crate::figure::plots::camera::{AxisCamera, CameraMode, Orbit};
use crate::figure::views::arrows::Part;
use crate::figure::views::opening;
use crate::figure::views::picture::{Picture, Projection};
use crate::figure::views::weights::Weights;
use crate::interval::Interval;
use crate::run::{Job, Metric};
use crate::scenario::limits::MOST_FRAMES;
use crate::scenario::{Definition, Stage, ViewKind};

pub const MOST_PAIR_VARIABLES: usize = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tab {
    #[default]
    Plane,
    Space,
    Pairs,
    Table,
    Sweep,
    Identify,
}

impl From<ViewKind> for Tab {
    fn from(kind: ViewKind) -> Self {
        match kind {
            ViewKind::Plane => Self::Plane,
            ViewKind::Space => Self::Space,
            ViewKind::Pairs => Self::Pairs,
            ViewKind::Identify => Self::Identify,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EditorTab {
    Form,
    Text,
}

/// Which side panel shows when there is room for only one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    #[default]
    Setup,
    Traces,
}

/// What stands beside the view while presenting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Presented {
    pub has_lesson: bool,
    pub has_trace: bool,
}

/// What a picture is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub run: u64,
    pub k: usize,
    pub stage: Stage,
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
    pub(super) playing: Option<f64>,
    pub tab: Tab,
    pub side: Side,
    pub maximised: Option<Pane>,
    pub editor: Option<EditorTab>,
    pub has_inspector: bool,
    pub has_anatomy: bool,
    /// Whether the anatomy has its sliders.
    pub has_weights: bool,
    /// The weights as they were slid, and whose set they are of.
    pub(super) weights: Option<(Moment, Method, Weights)>,
    pub hovered_part: Option<Part>,
    /// The part that was clicked, and stays lit.
    pub(super) kept_part: Option<Part>,
    pub is_presenting: bool,
    pub presented: Presented,
    /// The trace that was chosen for presenting.
    pub presented_trace: Option<TraceKind>,
    /// The scenario asks for the trail, and the user has not chosen a camera since.
    pub(super) wants_trail: bool,
    /// The traces of a scenario that asks for its own. They leave those in the settings as they are.
    pub own_traces: Option<Vec<TraceKind>>,
    pub tour: Option<usize>,
    /// Never empty, and in the order of [`Method::REGISTERED`].
    pub methods: Vec<Method>,
    /// The method that stages, the loss, the sweep and the inspector are about.
    pub focus: Method,
    pub baseline: Method,
    /// Distinct, as far as there are variables.
    pub axes: [usize; 3],
    /// Whether a unit is as long on both axes of the 2D view.
    pub has_equal_axes: bool,
    pub pair_variables: Vec<usize>,
    pub area_axes: [usize; 2],
    pub traced_variable: usize,
    pub traced_output: usize,
    pub traced_input: usize,
    pub loss_metric: Metric,
    pub sweep_metric: Metric,
    pub averages_seeds: bool,
    /// What the traces show, unless it is the whole run.
    pub times: Option<Interval>,
    /// The vertical axes that have been panned or zoomed. The others fit what is in view.
    pub(super) value_axes: Vec<(TraceKind, Axis)>,
    /// What the camera is aimed at.
    pub(super) aim: Option<Moment>,
    pub(super) cameras: BTreeMap<usize, AxisCamera>,
    pub orbit: Orbit,
    pub paving: PavingView,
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
            has_anatomy: false,
            has_weights: false,
            weights: None,
            hovered_part: None,
            kept_part: None,
            is_presenting: false,
            presented: Presented::default(),
            presented_trace: None,
            wants_trail: false,
            own_traces: None,
            tour: None,
            methods: Method::ALL.to_vec(),
            focus: Method::CzJoint,
            baseline: Method::Zonotope,
            axes: [0, 1, 2],
            has_equal_axes: false,
            pair_variables: Vec::new(),
            area_axes: [0, 1],
            traced_variable: 0,
            traced_output: 0,
            traced_input: 0,
            loss_metric: Metric::Area,
            sweep_metric: Metric::StateRadius,
            averages_seeds: false,
            times: None,
            value_axes: Vec::new(),
            aim: None,
            maximised: None,
            cameras: BTreeMap::new(),
            orbit: Orbit::default(),
            paving: PavingView::default(),
        }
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
            axes: opening::axes(&view.axes, &names),
            has_equal_axes: view.equal_axes,
            wants_trail: view.trail,
            own_traces: (!view.traces.is_empty())
                .then(|| view.traces.iter().map(|&trace| trace.into()).collect()),
            is_presenting: before.is_presenting,
            presented: before.presented,
            traced_output: names
                .outputs
                .iter()
                .position(|name| Some(name) == view.trace.as_ref())
                .unwrap_or(0),
            traced_variable: view.trace.as_ref().and_then(position).unwrap_or(names.state_count),
            ..Self::default()
        };
        viewer.area_axes = [viewer.axes[0], viewer.axes[1]];
        if view.kind == ViewKind::Identify {
            viewer.paving.axes = view.axes.iter().filter_map(position).collect();
        }
        if !view.methods.is_empty() {
            viewer.show_methods(view.methods.clone());
        }
        viewer
    }

    pub fn show_methods(&mut self, methods: Vec<Method>) {
        self.methods = Method::REGISTERED.iter().copied().filter(|method| methods.contains(method)).collect();
        self.focus = opening::among(&self.methods, self.focus);
        self.baseline = opening::among(&self.methods, self.baseline);
    }

    pub(super) fn set_axis(&mut self, slot: usize, variable: usize) {
        opening::set_axis(&mut self.axes, slot, variable);
    }

    pub fn shows_sets(&self) -> bool {
        matches!(self.tab, Tab::Plane | Tab::Space | Tab::Pairs)
    }

    pub fn shows_anatomy(&self) -> bool {
        self.has_anatomy && self.shows_sets()
    }

    /// The part of the set that the anatomy explains.
    pub fn lit(&self) -> Option<Part> {
        self.hovered_part.or(self.kept_part).filter(|_| self.shows_anatomy())
    }

    /// The weights that were chosen for a method's set at one moment. Those of another set would mean nothing.
    pub fn slid_weights(&self, moment: Moment, method: Method) -> Option<&Weights> {
        let (own_moment, own_method, weights) = self.weights.as_ref()?;
        ((*own_moment, *own_method) == (moment, method)).then_some(weights)
    }

    pub fn topic(&self, definition: &Definition) -> Topic {
        match definition.data {
            _ if self.tab == Tab::Identify => Topic::Search,
            ref data if data.sources().iter().any(|source| source.path().is_some()) => Topic::Data,
            _ => Topic::Methods,
        }
    }

    /// The method whose prediction the readings are plotted against: the tightest, if that is shown.
    pub fn predictor(&self) -> Method {
        if self.methods.contains(&Method::CzMemory) { Method::CzMemory } else { self.focus }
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
            Tab::Identify if !self.paving.axes.is_empty() => {
                let ends = [self.paving.axes[0], self.paving.axes[self.paving.axes.len() - 1]];
                Projection::Plane(ends.map(|axis| axis.min(dimension - 1)))
            }
            _ => Projection::Plane([x, y]),
        }
    }

    pub fn value_axis(&self, kind: TraceKind) -> Option<Axis> {
        self.value_axes.iter().find(|(own, _)| *own == kind).map(|(_, axis)| *axis)
    }

    /// The range of each of a picture's variables.
    pub fn ranges(&self, picture: &Picture) -> Vec<Interval> {
        let camera = |(i, variable)| {
            self.cameras
                .get(variable)
                .copied()
                .unwrap_or_else(|| AxisCamera::fitting(picture.subject(i).unwrap_or(Interval::UNIT)))
        };
        picture.projection.variables().iter().enumerate().map(|axis| camera(axis).range()).collect()
    }

    /// Lets `seconds` of playing pass, at `speed` frames a second. Playing waits while it is not
    /// `ready`, and then catches up.
    pub fn play(&mut self, seconds: f64, speed: u32, last: usize, is_ready: bool) {
        let Some(elapsed) = &mut self.playing else { return };
        *elapsed += seconds * f64::from(speed);
        if is_ready {
            self.k = (self.k + *elapsed as usize).min(last);
            *elapsed = elapsed.fract();
        }
        *elapsed = elapsed.min(1.0 + f64::from(speed) / 2.0);
        self.playing.take_if(|_| self.k >= last);
    }

    /// Lets the camera follow a picture. Returns whether it is still moving.
    pub fn follow(&mut self, picture: &Picture, moment: Moment, mode: CameraMode, seconds: f64) -> bool {
        if !self.has_arrived && !self.wants_end && moment.k == self.k {
            // The opening view must not depend on which stand-ins happened to be drawn.
            self.has_arrived = true;
            self.cameras.clear();
        }
        let variables = picture.projection.variables();
        self.cameras.retain(|variable, _| variables.contains(variable));
        let subjects: Vec<(usize, Interval)> = variables
            .iter()
            .enumerate()
            .filter_map(|(i, variable)| Some((*variable, picture.subject(i)?)))
            .collect();
        let holds_still = self.holds_still(moment, &subjects);
        self.aim = if holds_still { self.aim } else { Some(moment) };
        let mut is_moving = false;
        for (variable, subject) in subjects {
            let camera = self.cameras.entry(variable).or_insert_with(|| AxisCamera::fitting(subject));
            if mode != CameraMode::Fixed {
                if !holds_still {
                    camera.aim(subject);
                }
                is_moving |= camera.advance(seconds);
            }
        }
        is_moving
    }

    /// The stages of one frame are seen from one place, unless that would show too little of this one.
    fn holds_still(&self, moment: Moment, subjects: &[(usize, Interval)]) -> bool {
        const LEGIBLE_FILL: RangeInclusive<f64> = 0.02..=4.0;
        /// The result makes room for looser methods, which a stage does not show.
        const LEGIBLE_FILL_OF_RESULT: RangeInclusive<f64> = 0.12..=4.0;
        let Some(aim) = self.aim else { return false };
        let legible = if aim.stage == Stage::Result { LEGIBLE_FILL_OF_RESULT } else { LEGIBLE_FILL };
        let is_legible = |(variable, subject): &(usize, Interval)| {
            self.cameras.get(variable).is_some_and(|camera| legible.contains(&camera.fill(*subject)))
        };
        (aim.run, aim.k) == (moment.run, moment.k)
            && aim.stage != moment.stage
            && subjects.iter().all(is_legible)
    }

    /// Brings every choice within what the job has, which an edit may have changed.
    pub fn fit_to(&mut self, job: &Job) {
        let names = job.names();
        let dimension = names.variables.len();
        self.k = self.k.min(job.last_frame());
        if self.axes.iter().take(dimension).any(|&axis| axis >= dimension) {
            self.axes = [0, 1, 2];
        }
        if self.area_axes.iter().any(|&axis| axis >= dimension) {
            self.area_axes = [0, 1];
        }
        self.pair_variables.retain(|&variable| variable < dimension);
        if self.pair_variables.len() < dimension.min(2) {
            self.pair_variables = opening::pair_variables(names);
        }
        self.traced_variable = if self.traced_variable < dimension { self.traced_variable } else { 0 };
        self.traced_output = self.traced_output.min(names.outputs.len() - 1);
        for metric in [&mut self.loss_metric, &mut self.sweep_metric]
            .into_iter()
            .filter(|metric| !metric.applies_to(names))
        {
            *metric = if names.state_count > 0 { Metric::StateRadius } else { Metric::ParameterRadius };
        }
        self.traced_input = self.traced_input.min(names.inputs.len().saturating_sub(1));
        self.paving.fit_to(job);
        if dimension < 3 && matches!(self.tab, Tab::Space | Tab::Pairs) {
            self.tab = Tab::Plane;
        }
    }
}
