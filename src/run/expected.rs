//! What a model expects each reading to be, beside what was read.

use super::{Job, Progress, Series};
use crate::estimator::{Method, OnInconsistency, Stages};
use crate::interval::Interval;
use crate::sets::Body;

/// The middle of a band this many times as wide as the typical one is no estimate to compare with.
const WIDEST_BAND: f64 = 10.0;

/// What is expected of one output in one frame.
#[derive(Clone, Copy, Debug)]
pub struct Expectation {
    /// With the sensor's noise. It may be infinite.
    pub band: Interval,
    /// The value that a single point gives, if there is one to follow.
    pub fit: Option<f64>,
    /// Whether the reading is a miss, where the band does not settle that.
    pub is_miss: Option<bool>,
}

/// Readings and their band, over the frames.
#[derive(Clone, Debug, Default)]
pub struct BandedReadings {
    pub band: [Series; 2],
    pub hits: Series,
    pub misses: Series,
}

impl BandedReadings {
    fn push(&mut self, reading: Option<f64>, band: Interval, is_miss: bool, origin: f64) {
        for (series, end) in self.band.iter_mut().zip([band.lower(), band.upper()]) {
            series.push(if band.is_finite() { end - origin } else { f64::NAN });
        }
        let value = |is_wanted: bool| reading.filter(|_| is_wanted).map_or(f64::NAN, |value| value - origin);
        self.hits.push(value(!is_miss));
        self.misses.push(value(is_miss));
    }
}

/// One output's readings against what was expected of them.
#[derive(Clone, Debug, Default)]
pub struct Expected {
    pub readings: BandedReadings,
    /// The same, less the fit or else the middle of the band.
    pub residuals: BandedReadings,
    pub fit: Series,
    pub miss_count: usize,
}

impl Expected {
    /// `frames` may end before the record does.
    pub fn new(job: &Job, output: usize, frames: &[Expectation]) -> Self {
        let mut widths: Vec<f64> = frames.iter().map(|frame| frame.band.width()).collect();
        widths.sort_by(f64::total_cmp);
        let widest = widths.get(widths.len() / 2).map_or(0.0, |median| WIDEST_BAND * median);
        let unknown = Expectation { band: Interval::ENTIRE, fit: None, is_miss: None };
        let mut expected = Self::default();
        for k in 0..job.record().frames() {
            let Expectation { band, fit, is_miss } = frames.get(k).copied().unwrap_or(unknown);
            let observed = job.record().observation(k, output);
            let is_miss =
                observed.is_some_and(|observed| is_miss.unwrap_or(band.intersection(observed).is_none()));
            // A limit is no value to compare with, so it shows only where the band is on its wrong side.
            let reading =
                observed.filter(|observed| is_miss || observed.is_finite()).map(Interval::finite_end);
            let middle = (band.is_finite() && band.width() <= widest).then(|| band.midpoint());
            expected.readings.push(reading, band, is_miss, 0.0);
            expected.residuals.push(reading, band, is_miss, fit.or(middle).unwrap_or(f64::NAN));
            expected.fit.push(fit.unwrap_or(f64::NAN));
            expected.miss_count += usize::from(is_miss);
        }
        expected
    }

    /// For each output, what a method allowed just before it saw each frame's readings. The method
    /// goes past a miss whatever the scenario says, so that every miss shows.
    pub fn by_method(job: &Job, method: Method, progress: &Progress) -> Vec<Self> {
        let job = job.trial(OnInconsistency::Skip);
        let (names, mut frames) = (&job.names().outputs, job.frames(method, &progress.cancel));
        let (mut outputs, mut stages) = (vec![Vec::new(); names.len()], Stages::default());
        while let Some(frame) = frames.next_with(Some(&mut stages)) {
            let Some(predicted) = stages.predicted.take() else { break };
            let skipped = frame.outcome.as_ref().ok().and_then(|estimate| estimate.skipped());
            let bands = job.step_data(frame.k).possible_readings(Body::new(&predicted, stages.norm));
            for ((output, name), band) in outputs.iter_mut().zip(names).zip(bands) {
                let is_blamed = skipped.is_some_and(|why| why.misses.iter().any(|miss| miss.output == *name));
                output.push(Expectation { band, fit: None, is_miss: is_blamed.then_some(true) });
            }
        }
        outputs.iter().enumerate().map(|(output, frames)| Self::new(&job, output, frames)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{builtin, case, job};

    fn misses(expected: &Expected) -> Vec<usize> {
        (0..expected.fit.len()).filter(|&k| expected.readings.misses.get(k).is_some()).collect()
    }

    #[test]
    fn honest_readings_lie_in_every_methods_band() {
        for name in ["pendulum", "banana", "two-regions"] {
            let job = job(builtin(name));
            for &method in Method::ALL {
                let expected = &Expected::by_method(&job, method, &Progress::default())[0];
                assert!(misses(expected).is_empty(), "{name}, {method}");
                assert!(expected.readings.band[0].get(job.last_frame()).is_some(), "{name}, {method}");
            }
        }
    }

    #[test]
    fn an_outlier_is_the_only_miss_and_the_band_goes_on_after_it() {
        let outputs = Expected::by_method(&case("outlier"), Method::CzMemory, &Progress::default());
        let missed = outputs.iter().find(|expected| expected.miss_count > 0).unwrap();
        assert!(outputs.iter().flat_map(misses).all(|k| k == 13));
        assert!(missed.residuals.misses.get(13).is_some() && missed.readings.band[1].get(24).is_some());
    }
}
