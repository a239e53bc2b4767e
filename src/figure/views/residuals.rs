//! The readings less the best fit of a search, or less the middle of a method's band.

use super::paving::{band_look, miss_look};
use crate::figure::drawing::Pen;
use crate::figure::drawing::legend::Entry;
use crate::figure::drawing::style::{Look, Marker, Palette};
use crate::figure::plots::trace::{Trace, Values};
use crate::identify::Findings;
use crate::interval::Interval;
use crate::run::Job;
use crate::run::expected::{BandedReadings, Expectation, Expected};

pub fn reading_look(palette: &Palette) -> Look {
    Look { marker: Some(Marker::Circle), ..Look::line(Pen::new(palette.ink, 0.0)) }
}

/// The sensor's noise around one point.
pub fn noise_look(palette: &Palette) -> Look {
    Look::region(Pen::new(palette.muted, 0.8), palette.muted.faded(0.2))
}

/// Readings or residuals called `name`, over their band.
pub fn traces<'a>(
    banded: &'a BandedReadings,
    (label, look): &Entry,
    name: &str,
    palette: &Palette,
) -> Vec<Trace<'a>> {
    vec![
        Trace::new(label, Values::Bounds(&banded.band), *look),
        Trace::new(name, Values::Dots(&banded.hits), reading_look(palette)),
        Trace::new(format!("{name}, missed"), Values::Dots(&banded.misses), miss_look(palette)),
    ]
}

/// What the band of [`expected`] is.
pub fn band_entry(job: &Job, findings: &Findings, palette: &Palette) -> Entry {
    match findings.boxes.is_empty() || job.problem.errors.is_least_squares() {
        true => ("Noise".to_owned(), noise_look(palette)),
        false => ("Not ruled out".to_owned(), band_look(palette)),
    }
}

/// One output's readings against the best point, and the band of all that is left. Where nothing fits, and for
/// least squares, the band is the noise around that point.
pub fn expected(job: &Job, findings: &Findings, output: usize) -> Expected {
    let best = findings.best.as_ref().filter(|_| !findings.fits.is_empty() || findings.boxes.is_empty());
    let (record, is_squares) = (job.record(), job.problem.errors.is_least_squares());
    let frame = |k: usize| {
        let (number, first) = (record.experiment_number(k), record.experiment_of(k).frames.start);
        let validation = findings.validations.iter().find(|validation| validation.experiment == number);
        let left = findings.outputs.get(k).filter(|_| !is_squares);
        let band = validation
            .and_then(|validation| validation.bands.get(k - first))
            .or(left)
            .or(best.and_then(|best| best.bands.get(k)));
        let fit = best.and_then(|best| best.outputs.get(k)).map(|outputs| outputs[output]);
        Expectation {
            band: band.map_or(Interval::ENTIRE, |bands| bands[output]),
            fit: fit.filter(|fit| fit.is_finite() && has_fit(job, findings, number)),
            // Normal errors have no bound to break, and one in twenty is expected outside the band.
            is_miss: (is_squares && validation.is_none()).then_some(false).or_else(|| {
                findings.outliers.iter().any(|wild| (wild.frame, wild.output) == (k, output)).then_some(true)
            }),
        }
    };
    Expected::new(job, output, &(0..record.frames()).map(frame).collect::<Vec<_>>())
}

/// Whether the best point says anything about an experiment. Unknowns of its own were not fitted to one that
/// is held out.
pub fn has_fit(job: &Job, findings: &Findings, experiment: usize) -> bool {
    !job.record().experiments()[experiment].is_held_out || findings.layout.groups.len() == 1
}
