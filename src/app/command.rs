//! Everything that a user can ask for. Keys, menus, widgets and tests all send these.

use std::path::PathBuf;

use super::dialogs::{FilePurpose, Page};
use super::drafts::Draft;
use super::settings::Settings;
use super::viewer::{EditorTab, Side, Tab};
use crate::estimator::Method;
use crate::interval::Interval;
use crate::run::Metric;
use crate::scenario::templates::Recipe;
use crate::scenario::{Definition, Noises, Stage};
use crate::sets::reduction::Reduction;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    View(ViewCommand),
    Analyse(Analysis),
    Configure(Box<Settings>),

    Edit(Box<Definition>),
    EditText(String),
    /// An edit that brings new data, and ends the import dialog.
    Import(Box<Definition>),
    SetLimits(Reduction),
    SkipInconsistent(bool),
    ScaleNoise(Noises, f64),
    Undo,
    Redo,

    /// Goes somewhere else, asking first if there are unsaved changes.
    Leave(Destination),
    Discard(Destination),
    /// Saves, and then goes on if a destination is given.
    Save(Option<Destination>),
    ChooseFile(FilePurpose),
    /// The system has no file dialog, so a typed path must do.
    TypeFile(FilePurpose),
    UseFile(FilePurpose, PathBuf),
    Drop(PathBuf),
    Reload,
    Recover(Draft, bool),
    CancelExport,

    Open(Page),
    CloseDialog,
    Complain(String),
    DismissNotice,
    /// Shows a step of the tour, or ends it.
    Tour(Option<usize>),
}

/// Where the user goes on leaving the present scenario.
#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    Builtin(&'static str),
    File(PathBuf),
    Template(&'static str),
    Random(Recipe),
    Quit,
}

/// Changes what is shown, and not what is computed.
#[derive(Clone, Debug, PartialEq)]
pub enum ViewCommand {
    TogglePlay,
    /// Past the end means the last frame.
    GoTo(usize),
    StepFrame(isize),
    StepStage(isize),
    ShowStage(Stage),
    ShowTab(Tab),
    ShowSide(Side),
    ShowEditor(Option<EditorTab>),
    ToggleEditor,
    ToggleInspector,
    SetAxis(usize, usize),
    OpenPair([usize; 2]),
    TogglePairVariable(usize),
    ToggleMethod(Method),
    Focus(Method),
    SetBaseline(Method),
    TraceVariable(usize),
    TraceOutput(usize),
    SetAreaAxes([usize; 2]),
    SetLossMetric(Metric),
    SetSweepMetric(Metric),
    ToggleSeeds,
    /// Zooms the traces to some frames, or shows them all.
    ShowFrames(Option<Interval>),
    Fit,
    /// Drags a variable's axis by a share of the view.
    Pan(usize, f64),
    /// Magnifies a variable's axis by a factor, about a position from 0 to 1.
    Zoom(usize, f64, f64),
    Turn([f64; 2]),
    /// Shifts the 3D view by some points, and magnifies it by a factor.
    Dolly([f64; 2], f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Analysis {
    TogglePin,
    FindExactLimit,
    DropExactLimit,
    RestartSweep,
    CancelSweep,
    FindNoiseFactor(Method, Noises),
    DropNoiseFactor,
}

impl From<ViewCommand> for Command {
    fn from(command: ViewCommand) -> Self {
        Self::View(command)
    }
}

impl From<Analysis> for Command {
    fn from(analysis: Analysis) -> Self {
        Self::Analyse(analysis)
    }
}
