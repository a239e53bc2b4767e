//! Readings and noises in words, for the notes and for the window.

use super::Findings;
use crate::identify::setup::{ReadingId, Setup};
use crate::interval::Interval;
use crate::text::{listed, significant};

/// A list in a note has at most this many items.
const MOST_LISTED: usize = 8;

pub(super) fn some_of(items: Vec<String>) -> String {
    match items.len().checked_sub(MOST_LISTED + 1) {
        None => listed(items),
        Some(more) => format!("{} and {} more", items[..MOST_LISTED].join(", "), more + 1),
    }
}

impl Setup {
    /// Such as `y on line 4 and y on line 9`.
    pub(super) fn places(&self, readings: &[ReadingId]) -> String {
        let (record, outputs) = (self.record(), &self.system.names.outputs);
        let place = |reading: &ReadingId| match outputs.len() {
            1 => record.place(reading.frame),
            _ => format!("{} at {}", outputs[reading.output], record.place(reading.frame)),
        };
        some_of(readings.iter().map(place).collect())
    }

    /// Each measurement noise at a multiple of its radius, in the data's units.
    pub(super) fn noise_at(&self, factor: f64) -> String {
        let (system, noises) = (&self.system, self.direct.as_ref().map(|direct| &direct.residuals.noises));
        let size = |(number, side): (usize, &Interval)| {
            let output = noises.and_then(|noises| noises.iter().position(|noise| *noise == number));
            let name =
                output.map_or(format!("v{}", number + 1), |output| system.names.outputs[output].clone());
            format!("{} for {name}", significant(factor * side.radius(), 3))
        };
        some_of(system.output.noise.hull.iter().enumerate().map(size).collect())
    }
}

impl Findings {
    /// Where some readings are in their files.
    pub(crate) fn places(&self, readings: &[ReadingId]) -> String {
        self.predictor.setup.places(readings)
    }

    /// Each measurement noise at a multiple of its radius, such as `0.4 for y`.
    pub(crate) fn noise_at(&self, factor: f64) -> String {
        self.predictor.setup.noise_at(factor)
    }

    /// Why there was no search, with the remedy.
    pub(crate) fn objection(&self) -> Option<&str> {
        self.predictor.setup.objection.as_deref()
    }

    /// Whether the residuals of the best point are plainly correlated from one reading to the next. A process
    /// noise is chosen to suit the readings, so its residuals say nothing about the model.
    pub(crate) fn has_pattern(&self, output: usize) -> bool {
        let setup = &self.predictor.setup;
        let best = self.best.as_ref().filter(|_| !self.fits.is_empty() || self.boxes.is_empty());
        !setup.has_process_noise && best.is_some_and(|best| best.correlation(setup, output).is_some())
    }
}
