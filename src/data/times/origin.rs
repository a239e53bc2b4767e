//! Tells durations, which stand as they are, from times of day, which count from the first row.

use super::stamp::{HOUR, Meaning};

/// The words by which a header says what its column holds.
const HEADER_WORDS: [(&str, Meaning); 3] =
    [("time of day", Meaning::TimeOfDay), ("elapsed", Meaning::Duration), ("duration", Meaning::Duration)];
/// Few records begin before this time of day.
const DAWN: i128 = 5 * HOUR;

/// What a file shows about a column of times such as `1:30:00`.
#[derive(Default)]
pub struct Evidence {
    /// What the header says, or else the first cell that can mean only one thing.
    pub stated: Option<Meaning>,
    /// The largest time in any row, in nanoseconds.
    pub latest: i128,
}

/// How a column is read.
#[derive(Clone, Copy)]
pub struct Interpretation {
    pub meaning: Meaning,
    /// Whether the other meaning is likely too, and would give other times.
    pub is_doubtful: bool,
}

impl Evidence {
    pub fn of_header(header: &str) -> Self {
        let header = header.to_lowercase().replace(['_', '-'], " ");
        let stated = HEADER_WORDS.iter().find(|(word, _)| header.contains(word));
        Self { stated: stated.map(|(_, meaning)| *meaning), latest: 0 }
    }

    /// The interpretation on a column that never passes midnight, and starts at `first` nanoseconds, written as `cell`.
    pub fn interpretation(&self, first: i128, cell: &str) -> Interpretation {
        let is_stopwatch = first == 0 || cell.starts_with("0:");
        if let Some(meaning) = self.stated.or(is_stopwatch.then_some(Meaning::Duration)) {
            return Interpretation { meaning, is_doubtful: false };
        }
        // An experiment is seldom left unread for longer than it is then watched.
        let (is_early, starts_soon) = (first < DAWN, first <= self.latest - first);
        let is_duration = first < HOUR || (is_early && starts_soon);
        let meaning = if is_duration { Meaning::Duration } else { Meaning::TimeOfDay };
        Interpretation { meaning, is_doubtful: is_early || starts_soon }
    }
}

impl Interpretation {
    /// Says how a column that starts with `cell` was read, if that is in doubt.
    pub fn warning(self, cell: &str) -> Option<String> {
        let (reading, other, word) = match self.meaning {
            Meaning::Duration => ("a duration, and stands as it is", "a time of day", "time of day"),
            Meaning::TimeOfDay => {
                ("a time of day, so times count from the first row", "a duration", "elapsed")
            }
        };
        self.is_doubtful.then(|| {
            format!("`{cell}` was read as {reading}; if it is {other}, put `{word}` in the column's name")
        })
    }
}
