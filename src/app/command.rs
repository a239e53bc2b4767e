//! Everything that a user can ask for. Keys, menus, widgets and tests all send these.

use std::cell::RefCell;
use std::path::PathBuf;
use std::time::Instant;

use super::state::drafts::Draft;
use super::state::paving_view::PavingCommand;
use super::state::purpose::{Destination, FilePurpose, Page, Subject};
use super::state::settings::Settings;
pub use super::state::view_command::ViewCommand;
use crate::problem::Noises;
use crate::scenario::Definition;
use crate::scenario::edit::ModelKind;
use crate::sets::reduction::Reduction;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    View(ViewCommand),
    Analyse(Analysis),
    Configure(Box<Settings>),

    Edit(Box<Definition>),
    EditText(String),
    ConvertModel(ModelKind),
    /// An edit that brings new data, and ends the import dialog.
    Import(Box<Definition>),
    /// Opens the import dialog on the file at this position among the sources.
    ReviewFile(usize),
    SetLimits(Reduction),
    SkipInconsistent(bool),
    ScaleNoise(Noises, f64),
    /// Makes the bounds of Identify the prior.
    AdoptBounds,
    Undo,
    Redo,

    /// Goes somewhere else, asking first if there are unsaved changes.
    Leave(Destination),
    Discard(Destination),
    /// Saves, and then goes on if a destination is given.
    Save(Option<Destination>),
    ChooseFile(FilePurpose),
    /// The system's dialog was cancelled, or could not open. It does not say which.
    ChooseNoFile(FilePurpose),
    TypeFile(FilePurpose),
    AlwaysTypePaths(bool),
    UseFile(FilePurpose, PathBuf),
    Drop(PathBuf),
    Reload,
    Recover(Draft, bool),
    /// Asks how the view should be animated.
    PlanAnimation,
    /// Asks for the size, the title and the format of a figure for a paper.
    PlanFigure(Subject),
    CancelExport,

    Open(Page),
    CloseDialog,
    DismissNotice,
    /// Shows a step of the tour, or ends it.
    Tour(Option<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Analysis {
    /// Pins the run on show, or lets it go if it is pinned.
    TogglePin,
    /// Lets go of the pin in this slot.
    Unpin(usize),
    FindExactLimit,
    DropExactLimit,
    ResumeSweep,
    ExtendSweep,
    CancelSweep,
    /// Starts Identify, or lets it go on.
    Search,
    RestartSearch,
    StopSearch,
    /// Keeps the result of Identify to compare with, or lets it go.
    ToggleSearchPin,
    FindNoiseFactor(Noises),
    DropNoiseFactor,
}

impl From<ViewCommand> for Command {
    fn from(command: ViewCommand) -> Self {
        Self::View(command)
    }
}

impl From<PavingCommand> for Command {
    fn from(command: PavingCommand) -> Self {
        ViewCommand::Paving(command).into()
    }
}

impl From<Analysis> for Command {
    fn from(analysis: Analysis) -> Self {
        Self::Analyse(analysis)
    }
}

/// Collects the commands of one pass.
#[derive(Default)]
pub struct Outbox(RefCell<Vec<Command>>);

impl Outbox {
    pub fn send(&self, command: impl Into<Command>) {
        self.0.borrow_mut().push(command.into());
    }

    pub fn send_some(&self, command: Option<impl Into<Command>>) {
        self.0.borrow_mut().extend(command.map(Into::into));
    }

    pub fn send_if(&self, condition: bool, command: impl Into<Command>) {
        self.send_some(condition.then_some(command));
    }

    pub fn into_commands(self) -> Vec<Command> {
        self.0.into_inner()
    }
}

/// A line for the user. News fades, and a problem stays until it is dismissed.
pub struct Notice {
    pub text: String,
    pub is_problem: bool,
    /// A button's label, and what it asks for.
    pub remedy: Option<(&'static str, Command)>,
    pub since: Instant,
}

impl Notice {
    pub fn news(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_problem: false, remedy: None, since: Instant::now() }
    }

    pub fn problem(text: impl Into<String>) -> Self {
        Self { is_problem: true, ..Self::news(text) }
    }
}
