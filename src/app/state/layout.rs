//! How the window is shared out.

use serde::{Deserialize, Serialize};

use super::traces::TraceKind;

/// A panel whose inner edge can be dragged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Dock {
    Setup,
    Editor,
    Traces,
    Card,
    Anatomy,
    /// Below the boxes of Identify.
    Report,
}

/// What can fill the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pane {
    View,
    Traces,
    Trace(TraceKind),
}
