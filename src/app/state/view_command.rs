//! The changes that a user can make to what is shown.

use super::layout::Pane;
use super::paving_view::PavingCommand;
use super::traces::TraceKind;
use super::viewer::{EditorTab, MOST_PAIR_VARIABLES, Moment, Side, Tab, Viewer};
use crate::estimator::Method;
use crate::figure::plots::axis::Axis;
use crate::figure::plots::camera::Orbit;
use crate::figure::views::arrows::Part;
use crate::figure::views::still::STAGES;
use crate::figure::views::weights::Weights;
use crate::interval::Interval;
use crate::run::{Job, Metric};
use crate::scenario::Stage;

/// Changes what is shown, and not what is computed.
#[derive(Clone, Debug, PartialEq)]
pub enum ViewCommand {
    TogglePlay,
    /// Past the end means the last frame.
    GoTo(usize),
    /// Goes to a frame of a run that may not have been loaded yet.
    Await(usize),
    StepFrame(isize),
    StepStage(isize),
    /// Steps through the frames, while presenting.
    Advance(isize),
    ShowStage(Stage),
    ShowTab(Tab),
    ShowSide(Side),
    ShowEditor(Option<EditorTab>),
    ToggleEditor,
    ToggleInspector,
    ToggleAnatomy,
    ShowAnatomy(bool),
    ToggleWeights,
    /// Chooses one point of a method's set.
    SetWeights(Moment, Method, Weights),
    KeepPart(Option<Part>),
    HoverPart(Option<Part>),
    /// Keeps a part of the set lit, or lets it go.
    TogglePart(Part),
    TogglePresenting,
    /// Shows or hides the lesson, while presenting.
    TogglePresentedLesson,
    /// Shows or hides the one trace, while presenting.
    TogglePresentedTrace,
    PresentTrace(TraceKind),
    /// Leaves the camera to the settings, whatever the scenario asked for.
    ReleaseCamera,
    /// Lets a pane fill the window, or brings the others back.
    ToggleMaximised(Pane),
    Restore,
    SetAxis(usize, usize),
    ToggleEqualAxes,
    OpenPair([usize; 2]),
    TogglePairVariable(usize),
    ToggleMethod(Method),
    Focus(Method),
    SetBaseline(Method),
    /// Only for a scenario that has its own traces.
    ToggleTrace(TraceKind),
    TraceVariable(usize),
    TraceOutput(usize),
    TraceInput(usize),
    Paving(PavingCommand),
    SetAreaAxes([usize; 2]),
    SetLossMetric(Metric),
    SetSweepMetric(Metric),
    ToggleSeeds,
    /// Zooms the traces to some times, or shows them all.
    ShowTimes(Option<Interval>),
    ShowValues(TraceKind, Axis),
    FitTraces,
    Fit,
    /// Shows what lies between two positions on a variable's axis, whose ends are 0 and 1.
    Reframe(usize, Interval),
    Turn([f64; 2]),
    /// Shifts the 3D view by some points, and magnifies it by a factor.
    Dolly([f64; 2], f64),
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
    pub fn apply(&mut self, command: ViewCommand, job: Option<&Job>) {
        let last = job.map_or(0, Job::last_frame);
        let is_step = matches!(command, ViewCommand::StepFrame(_) | ViewCommand::StepStage(_));
        self.playing.take_if(|_| is_step);
        self.wants_end &= !is_step && !matches!(command, ViewCommand::GoTo(_) | ViewCommand::TogglePlay);
        self.forget_what_changes(&command);
        match command {
            ViewCommand::TogglePlay if self.is_playing() => self.playing = None,
            ViewCommand::TogglePlay => {
                (self.k, self.playing) = (if self.k >= last { 0 } else { self.k }, Some(0.0))
            }
            ViewCommand::GoTo(k) => self.k = k.min(last),
            ViewCommand::Await(k) => (self.k, self.playing, self.wants_end) = (k, None, false),
            ViewCommand::StepFrame(by) => self.k = self.k.saturating_add_signed(by).min(last),
            ViewCommand::StepStage(by) => self.step_stage(by, job),
            ViewCommand::Advance(by) if self.is_presenting => self.apply(ViewCommand::StepFrame(by), job),
            ViewCommand::Advance(_) => {}
            ViewCommand::ShowStage(stage) => {
                self.stage = stage;
                self.tab = if self.shows_sets() { self.tab } else { Tab::Plane };
            }
            ViewCommand::ShowTab(tab) => self.tab = tab,
            ViewCommand::ShowSide(side) => self.side = side,
            ViewCommand::ShowEditor(tab) => self.editor = tab,
            ViewCommand::ToggleEditor => self.editor = self.editor.xor(Some(EditorTab::Form)),
            ViewCommand::ToggleInspector => self.has_inspector ^= true,
            ViewCommand::ToggleAnatomy if self.shows_sets() => self.has_anatomy ^= true,
            ViewCommand::ToggleAnatomy => (self.tab, self.has_anatomy) = (Tab::Plane, true),
            ViewCommand::ShowAnatomy(is_shown) => self.has_anatomy = is_shown,
            ViewCommand::ToggleWeights => self.has_weights ^= true,
            ViewCommand::SetWeights(moment, method, weights) => {
                self.weights = Some((moment, method, weights))
            }
            ViewCommand::KeepPart(part) => self.kept_part = part,
            ViewCommand::HoverPart(part) => self.hovered_part = part,
            ViewCommand::TogglePart(part) => {
                self.kept_part = Some(part).filter(|_| self.kept_part != Some(part))
            }
            ViewCommand::TogglePresenting => self.is_presenting ^= true,
            ViewCommand::TogglePresentedLesson => self.presented.has_lesson ^= self.is_presenting,
            ViewCommand::TogglePresentedTrace => self.presented.has_trace ^= self.is_presenting,
            ViewCommand::PresentTrace(kind) => self.presented_trace = Some(kind),
            ViewCommand::ReleaseCamera => self.wants_trail = false,
            ViewCommand::ToggleMaximised(pane) => self.maximised = self.maximised.xor(Some(pane)),
            ViewCommand::Restore if self.is_presenting => self.is_presenting = false,
            ViewCommand::Restore => self.maximised = None,
            ViewCommand::SetAxis(slot, variable) => self.set_axis(slot, variable),
            ViewCommand::ToggleEqualAxes => self.has_equal_axes ^= true,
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
            ViewCommand::ToggleTrace(kind) => self.toggle_own_trace(kind),
            ViewCommand::TraceVariable(variable) => self.traced_variable = variable,
            ViewCommand::TraceOutput(output) => self.traced_output = output,
            ViewCommand::TraceInput(input) => self.traced_input = input,
            ViewCommand::Paving(command) => self.paving.apply(command),
            ViewCommand::SetAreaAxes(axes) => self.area_axes = axes,
            ViewCommand::SetLossMetric(metric) => self.loss_metric = metric,
            ViewCommand::SetSweepMetric(metric) => self.sweep_metric = metric,
            ViewCommand::ToggleSeeds => self.averages_seeds ^= true,
            ViewCommand::ShowTimes(times) => self.times = times,
            ViewCommand::ShowValues(kind, axis) => self.value_axes.push((kind, axis)),
            ViewCommand::FitTraces => {
                (self.times, self.paving.part, self.value_axes) = (None, None, Vec::new())
            }
            ViewCommand::Fit => self.fit(),
            ViewCommand::Reframe(variable, part) => {
                self.cameras.get_mut(&variable).into_iter().for_each(|camera| camera.reframe(part))
            }
            ViewCommand::Turn(drag) => self.orbit.turn(drag),
            ViewCommand::Dolly(shift, factor) => self.dolly(shift, factor),
        }
    }

    /// Stages run on from one frame into the next.
    fn step_stage(&mut self, by: isize, job: Option<&Job>) {
        let last = job.map_or(0, Job::last_frame);
        let position = (self.k.min(last) * STAGES.len() + self.stage as usize).saturating_add_signed(by);
        let position = position.min((last + 1) * STAGES.len() - 1);
        self.k = position / STAGES.len();
        self.apply(ViewCommand::ShowStage(STAGES[position % STAGES.len()]), job);
    }

    fn toggle_own_trace(&mut self, kind: TraceKind) {
        let Some(traces) = &mut self.own_traces else { return };
        match traces.iter().position(|own| *own == kind) {
            Some(position) => _ = traces.remove(position),
            None => traces.push(kind),
        }
    }

    fn fit(&mut self) {
        self.paving.release();
        self.cameras.clear();
        self.orbit = Orbit { zoom: 1.0, shift: [0.0; 2], ..self.orbit };
    }

    fn dolly(&mut self, [across, down]: [f64; 2], factor: f64) {
        const ZOOMS: [f64; 2] = [0.3, 20.0];
        self.orbit.shift = [self.orbit.shift[0] + across, self.orbit.shift[1] + down];
        self.orbit.zoom = (self.orbit.zoom * factor).clamp(ZOOMS[0], ZOOMS[1]);
    }

    /// Drops the zooms, the aim and the layout that would hide what `command` asks to see.
    fn forget_what_changes(&mut self, command: &ViewCommand) {
        let mut refit = |trace: TraceKind| self.value_axes.retain(|(kind, _)| *kind != trace);
        match command {
            ViewCommand::ShowValues(kind, _) => refit(*kind),
            ViewCommand::TraceVariable(_) => refit(TraceKind::Bounds),
            ViewCommand::TraceOutput(_) => {
                [TraceKind::Outputs, TraceKind::Residuals].into_iter().for_each(refit)
            }
            ViewCommand::Paving(PavingCommand::Arrange(_)) => refit(TraceKind::Outputs),
            ViewCommand::TraceInput(_) => refit(TraceKind::Inputs),
            ViewCommand::SetAreaAxes(_) => refit(TraceKind::Size(Metric::Area)),
            ViewCommand::SetLossMetric(_) => refit(TraceKind::Loss),
            ViewCommand::ToggleMethod(_) | ViewCommand::Focus(_) => self.aim = None,
            ViewCommand::ToggleAnatomy => (self.aim, self.kept_part, self.maximised) = (None, None, None),
            ViewCommand::ShowEditor(_) | ViewCommand::ToggleEditor => self.maximised = None,
            ViewCommand::ShowTab(_) | ViewCommand::ShowStage(_) => {
                _ = self.maximised.take_if(|pane| *pane != Pane::View)
            }
            _ => {}
        }
    }
}
