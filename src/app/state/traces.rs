//! The charts over time that a user can choose from.

use serde::{Deserialize, Serialize};

use crate::run::Metric;
use crate::scenario::Trace;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TraceKind {
    Size(Metric),
    Bounds,
    Outputs,
    Loss,
    Residuals,
    Inputs,
}

impl From<Trace> for TraceKind {
    fn from(trace: Trace) -> Self {
        match trace {
            Trace::Readings => Self::Outputs,
            Trace::Residual => Self::Residuals,
            Trace::Input => Self::Inputs,
            Trace::Area => Self::Size(Metric::Area),
            Trace::StateRadius => Self::Size(Metric::StateRadius),
            Trace::ParameterRadius => Self::Size(Metric::ParameterRadius),
            Trace::Bounds => Self::Bounds,
            Trace::Loss => Self::Loss,
        }
    }
}

impl TraceKind {
    pub const ALL: [Self; 8] = [
        Self::Outputs,
        Self::Residuals,
        Self::Inputs,
        Self::Loss,
        Self::Size(Metric::Area),
        Self::Size(Metric::StateRadius),
        Self::Size(Metric::ParameterRadius),
        Self::Bounds,
    ];
    pub(super) const USUAL: [Self; 4] = [
        Self::Size(Metric::Area),
        Self::Size(Metric::StateRadius),
        Self::Size(Metric::ParameterRadius),
        Self::Bounds,
    ];
    pub(super) const USUAL_FOR_DATA: [Self; 3] =
        [Self::Outputs, Self::Size(Metric::ParameterRadius), Self::Bounds];
    pub(super) const USUAL_FOR_SEARCH: [Self; 3] = [Self::Outputs, Self::Residuals, Self::Bounds];

    pub fn name(self) -> &'static str {
        match self {
            Self::Size(metric) => metric.name(),
            Self::Bounds => "Bounds",
            Self::Outputs => "Readings",
            Self::Loss => "Reduction loss",
            Self::Residuals => "Residual",
            Self::Inputs => "Input",
        }
    }
}

/// What the traces are there for. Each has its own choice of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Comparing methods on a simulation.
    Methods,
    Data,
    Search,
}
