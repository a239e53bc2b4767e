//! Why a frame has no estimate.

use std::fmt;

use crate::interval::Interval;
use crate::matrix::SizeError;
use crate::text::{digits_for, excerpt, range_to, short, significant};

/// The reason why an estimator returned no set.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// No point fits the readings: the model or a bound is wrong, or there is a fault.
    #[error("{0}")]
    Inconsistent(Inconsistency),
    /// The set overflowed, or an equation is undefined somewhere on it.
    #[error("{0}")]
    Diverged(String),
    /// The number of inputs or readings is not the scenario's.
    #[error(transparent)]
    WrongSize(#[from] SizeError),
    /// The frame's time is missing, is not a number, or precedes the last.
    #[error("{0}")]
    WrongTime(String),
}

/// The readings that a frame's prediction cannot explain.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inconsistency {
    /// Empty if no single reading can be blamed.
    pub misses: Vec<Miss>,
    /// A fact that no point of the prediction keeps to.
    pub(super) fact: Option<String>,
}

/// One reading outside the range that the model allows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Miss {
    /// The output's name.
    pub output: String,
    /// What was measured, or the limit that the reading was beyond.
    pub reading: f64,
    /// What the model allows.
    pub allowed: Interval,
    /// The other outputs whose readings narrowed that range.
    pub given: Vec<String>,
    /// Whether the reading was beyond a limit.
    pub(super) is_limit: bool,
}

impl Miss {
    /// How far the reading is from the allowed range.
    pub fn distance(&self) -> f64 {
        (self.reading - self.allowed.clamp(self.reading)).abs()
    }
}

impl fmt::Display for Miss {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reading = significant(self.reading, digits_for(self.reading, self.distance()).max(4));
        // Rounded outward to fewer digits, the range could hold the reading.
        let allowed = range_to(self.allowed.lower(), self.allowed.upper(), self.distance());
        let given =
            if self.given.is_empty() { String::new() } else { format!("given {} ", self.given.join(", ")) };
        let (side, beyond) =
            if self.reading > self.allowed.upper() { ("high", "above ") } else { ("low", "below ") };
        let beyond = if self.is_limit { beyond } else { "" };
        let (output, distance) = (&self.output, short(self.distance()));
        write!(
            formatter,
            "{output} read {beyond}{reading}, but {given}the model allows {allowed}: too {side} by {distance}"
        )
    }
}

impl fmt::Display for Inconsistency {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(fact) = &self.fact {
            return write!(formatter, "no point that the model allows keeps to the fact `{}`", excerpt(fact));
        }
        if self.misses.is_empty() {
            return formatter.write_str("each reading is possible alone, but no point fits them all");
        }
        formatter.write_str(&self.misses.iter().map(Miss::to_string).collect::<Vec<_>>().join("; "))
    }
}
