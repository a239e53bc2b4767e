//! The best fit's curve and the band of all that fits, at the rows, between them and after the last.

use super::measured::{Abscissa, Arrangement, Course, Measured, is_constant};
use crate::cancel::Cancel;
use crate::figure::plots::time_axis::TimeAxis;
use crate::figure::views::residuals::has_fit;
use crate::identify::findings::Predictor;
use crate::identify::{Findings, ReadingId};
use crate::interval::Interval;
use crate::model::Clock;
use crate::run::expected::Expected;
use crate::run::{Job, Series};

/// Rows beyond this many lie close enough to be joined by straight lines.
const MOST_ROWS_SMOOTHED: usize = 200;
/// The places between the rows are shared out among the experiments, within these limits for each.
const PLACES: usize = 960;
const PLACES_OF_ONE: [usize; 2] = [24, 240];
/// Few rows are often closest where the curve bends most, so each gap between them gets some places.
const FEW_ROWS: usize = 30;
const PLACES_IN_A_GAP: usize = 4;

/// How much of the curves is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    pub arrangement: Arrangement,
    /// The position at which the forecast ends. At 1 there is none.
    pub reach: f64,
    /// Each place of a band costs part of a pass over many boxes. A running search has none to spare, so its
    /// band joins the rows with straight lines.
    pub has_smooth_bands: bool,
}

/// What is known of one output at one place.
#[derive(Clone, Copy)]
struct Sample {
    place: f64,
    best: f64,
    band: Interval,
    /// What the noise alone makes of the best fit.
    noise: Interval,
}

/// One output in one experiment.
pub(super) struct Curve {
    pub best_axis: TimeAxis,
    pub best: Series,
    pub band_axis: TimeAxis,
    pub band: [Series; 2],
    /// The band's width over that of the noise. A reading tells most where this is greatest.
    pub doubt: Series,
    /// The readings that are missed, along the experiment's rows.
    pub misses: Series,
}

pub struct Prediction {
    /// For each experiment and each output.
    pub(super) curves: Vec<Vec<Curve>>,
    /// The readings that are taken for outliers, and whether each is proved to be one.
    pub(super) rings: Vec<(ReadingId, bool)>,
    pub(super) miss_counts: Vec<usize>,
    /// For each experiment that is held out: its readings outside the band, and all of them.
    pub(super) validations: Vec<(usize, [usize; 2])>,
    pub(super) is_empty: bool,
    /// The title of the axis, the outputs and the experiments, which another result must share to be compared.
    pub(super) subject: (String, Vec<String>, Vec<String>),
}

/// What one experiment is sampled from.
struct Sampler<'a> {
    job: &'a Job,
    findings: &'a Findings,
    abscissa: Abscissa,
    course: &'a Course,
    experiment: usize,
}

impl Sampler<'_> {
    fn outputs(&self) -> std::ops::Range<usize> {
        0..self.job.names().outputs.len()
    }

    /// Whether the model has a value at every place. Inputs that change say nothing of the time between rows.
    fn is_continuous(&self) -> bool {
        match self.abscissa {
            Abscissa::Input(_) => true,
            Abscissa::Time if self.job.names().state_count > 0 => self.job.system().is_differential(),
            Abscissa::Time => self.has_steady_inputs(),
            Abscissa::Frame => false,
        }
    }

    fn has_steady_inputs(&self) -> bool {
        let experiment = &self.job.record().experiments()[self.experiment];
        (0..self.job.names().inputs.len()).all(|input| is_constant(self.job, experiment, input))
    }

    /// The rows and about `count` places between them. With process noise, only the rows have tight bounds.
    fn places_within(&self, count: usize) -> Option<Vec<f64>> {
        let (axis, rows) = (&self.course.axis, self.course.frames.len());
        if !self.is_continuous() || rows > MOST_ROWS_SMOOTHED || self.job.system().has_process_noise() {
            return None;
        }
        let least = if rows <= FEW_ROWS { PLACES_IN_A_GAP } else { 1 };
        let mut places = vec![axis.time(0)];
        for (from, to) in
            (1..rows).map(|row| (axis.time(row - 1), axis.time(row))).filter(|(from, to)| from < to)
        {
            let parts = least.max((count as f64 * (to - from) / axis.whole().width()).ceil() as usize);
            places.extend(self.just_after_dose(from, to));
            places.extend((1..parts).map(|part| from + (to - from) * part as f64 / parts as f64));
            places.push(to);
        }
        Some(places)
    }

    /// A row is before its jump, so it takes a second place to draw the jump upright.
    fn just_after_dose(&self, from: f64, to: f64) -> Option<f64> {
        self.course.doses.contains(&from).then_some(from + 1e-4 * (to - from))
    }

    /// Up to `count` places after the last row. A difference equation has only whole steps.
    fn places_ahead(&self, end: f64, count: usize) -> Vec<f64> {
        let (last, rows) = (self.course.last_place(), self.course.frames.len());
        if end <= last {
            return Vec::new();
        }
        if self.is_continuous() {
            let even = (1..=count).map(|part| last + (end - last) * part as f64 / count as f64);
            return self
                .just_after_dose(last, last + (end - last) / count as f64)
                .into_iter()
                .chain(even)
                .collect();
        }
        let period = match self.job.system().clock {
            Clock::Every(period) => period,
            _ if rows > 1 => last - self.course.axis.time(rows - 2),
            _ => 1.0,
        };
        if period <= 0.0 || (self.job.names().state_count == 0 && !self.has_steady_inputs()) {
            return Vec::new();
        }
        let steps = ((end - last) / period).ceil() as usize;
        let stride = steps.div_ceil(count);
        (1..=steps.div_ceil(stride)).map(|part| last + (part * stride) as f64 * period).collect()
    }

    fn at_rows(&self) -> Vec<Vec<Sample>> {
        let (findings, first) =
            (self.findings, self.job.record().experiments()[self.experiment].frames.start);
        let validation =
            findings.validations.iter().find(|validation| validation.experiment == self.experiment);
        let sample = |output: usize, row: usize, k: usize| {
            let best = findings.best.as_ref().map(|best| (best.outputs[k][output], best.bands[k][output]));
            let (best, noise) = best.unwrap_or((f64::NAN, Interval::ENTIRE));
            let bands =
                validation.and_then(|validation| validation.bands.get(k - first)).or(findings.outputs.get(k));
            let band = bands.map_or(Interval::ENTIRE, |bands| bands[output]);
            Sample { place: self.course.axis.time(row), best, band, noise }
        };
        let frames = self.course.frames.iter().enumerate();
        self.outputs()
            .map(|output| frames.clone().map(|(row, &k)| sample(output, row, k)).collect())
            .collect()
    }

    /// For each output. There are no samples if the model has no states at one of the places.
    fn at(&self, places: &[f64], predictor: &Predictor, cancel: &Cancel) -> Vec<Vec<Sample>> {
        let curves = match self.abscissa {
            _ if places.is_empty() => None,
            Abscissa::Input(input) => Some(predictor.curves_along(self.experiment, input, places, cancel)),
            _ => predictor.curves(self.experiment, places, cancel).ok(),
        };
        let Some(curves) = curves else { return self.outputs().map(|_| Vec::new()).collect() };
        // The band of least squares is that of the model alone, and a new reading has its own error besides.
        let adds_noise = self.job.problem.errors.is_least_squares()
            && self.job.record().experiments()[self.experiment].is_held_out;
        let sample = |output: usize, i: usize| {
            let [band, noise] = [&curves.bands, &curves.noises]
                .map(|sides| sides.get(i).map_or(Interval::ENTIRE, |row| row[output]));
            let best = curves.best.get(i).map_or(f64::NAN, |row| row[output]);
            let band = match adds_noise {
                true if best.is_finite() => band + (noise - Interval::point(best)),
                true => Interval::ENTIRE,
                false => band,
            };
            Sample { place: places[i], best, band, noise }
        };
        self.outputs().map(|output| (0..places.len()).map(|i| sample(output, i)).collect()).collect()
    }

    fn curves(&self, end: f64, has_smooth_bands: bool, expected: &[Expected], cancel: &Cancel) -> Vec<Curve> {
        let (findings, experiments) = (self.findings, self.job.record().experiments().len());
        let count = (PLACES / experiments).clamp(PLACES_OF_ONE[0], PLACES_OF_ONE[1]);
        let (within, ahead) = (self.places_within(count), self.places_ahead(end, count / 2));
        let predictor =
            if has_smooth_bands { findings.predictor.clone() } else { findings.predictor.without_bands() };
        let places = [within.as_deref().unwrap_or_default(), &ahead].concat();
        let is_shown = has_fit(self.job, findings, self.experiment)
            && (!findings.fits.is_empty() || findings.boxes.is_empty());
        let curve = |(output, (rows, between)): (usize, (Vec<Sample>, Vec<Sample>))| {
            let is_smooth = within.is_some() && !between.is_empty();
            let all = if is_smooth { between } else { [&rows[..], &between].concat() };
            let banded = if has_smooth_bands { &all } else { &rows };
            let axis = |samples: &[Sample]| {
                TimeAxis::listed(samples.iter().map(|sample| sample.place).collect(), "")
            };
            let band = |sample: &Sample| if findings.boxes.is_empty() { sample.noise } else { sample.band };
            let finite = |value: f64| if value.is_finite() { value } else { f64::NAN };
            let ends = |end: fn(Interval) -> f64| {
                banded
                    .iter()
                    .map(band)
                    .map(|band| if band.is_finite() { end(band) } else { f64::NAN })
                    .collect()
            };
            let missed = |&k: &usize| expected[output].readings.misses.get(k).unwrap_or(f64::NAN);
            Curve {
                best_axis: axis(&all),
                best: all
                    .iter()
                    .map(|sample| if is_shown { finite(sample.best) } else { f64::NAN })
                    .collect(),
                band_axis: axis(banded),
                band: [ends(Interval::lower), ends(Interval::upper)],
                doubt: banded
                    .iter()
                    .map(|sample| finite(sample.band.width() / sample.noise.width()))
                    .collect(),
                misses: self.course.frames.iter().map(missed).collect(),
            }
        };
        self.at_rows().into_iter().zip(self.at(&places, &predictor, cancel)).enumerate().map(curve).collect()
    }
}

impl Prediction {
    /// `expected` says which readings of each output are missed.
    pub fn new(
        job: &Job,
        measured: &Measured,
        (findings, expected): (&Findings, &[Expected]),
        Sampling { arrangement, reach, has_smooth_bands }: Sampling,
        cancel: &Cancel,
    ) -> Self {
        let curves = |(experiment, course): (usize, &Course)| {
            let end =
                if reach > 1.0 { measured.frame(arrangement, experiment).value(reach) } else { f64::MIN };
            let sampler = Sampler { job, findings, abscissa: measured.abscissa, course, experiment };
            sampler.curves(end, has_smooth_bands, expected, cancel)
        };
        let spared = match &findings.remedies {
            Some(remedies) => remedies.outliers.as_ref(),
            None => findings.best.as_ref().filter(|_| !findings.fits.is_empty()).map(|best| &best.missed),
        };
        let unproved = spared.into_iter().flatten().filter(|reading| !findings.outliers.contains(reading));
        let rings = findings.outliers.iter().map(|&reading| (reading, true));
        let validations =
            findings.validations.iter().map(|own| (own.experiment, [own.outside, own.readings]));
        Self {
            // A running search keeps the pool of threads busy, so these must not queue for it.
            curves: measured.courses.iter().enumerate().map(curves).collect(),
            rings: rings.chain(unproved.map(|&reading| (reading, false))).collect(),
            miss_counts: expected.iter().map(|expected| expected.miss_count).collect(),
            validations: validations.collect(),
            is_empty: findings.boxes.is_empty(),
            subject: subject(job, measured),
        }
    }
}

pub(super) fn subject(job: &Job, measured: &Measured) -> (String, Vec<String>, Vec<String>) {
    let experiments = job.record().experiments().iter().map(|experiment| experiment.name.clone());
    (measured.axis.scale(measured.axis.framed()).title, job.names().outputs.clone(), experiments.collect())
}
