//! What a search's results say about the readings: the best fit's curve, and the held-out experiments.

use super::prediction::outputs_of;
use super::{Findings, Squares};
use crate::identify::fits::Fit;
use crate::identify::setup::{Probe, ReadingId, Setup};
use crate::interval::Interval;

/// The best fit or the nearest miss, with its outputs.
#[derive(Clone, Debug)]
pub struct Best {
    pub point: Vec<f64>,
    /// The share of the noise bounds that it needs.
    pub factor: f64,
    pub missed: Vec<ReadingId>,
    /// For each frame, with the measurement noise in the middle of its set.
    pub outputs: Vec<Vec<f64>>,
    /// The same with any measurement noise or, for least squares, with any at its confidence.
    pub bands: Vec<Vec<Interval>>,
}

/// How an experiment that was held out agrees with the band that the others predict for it.
#[derive(Clone, Debug)]
pub struct Validation {
    pub experiment: usize,
    pub readings: usize,
    pub outside: usize,
    /// For each of its frames, the readings that may be expected.
    pub bands: Vec<Vec<Interval>>,
}

impl Best {
    pub(super) fn new(setup: &Setup, fit: &Fit, squares: Option<Squares>) -> Self {
        let (mut outputs, mut bands) = (Vec::new(), Vec::new());
        let scale =
            squares.zip(setup.squares_limit).map_or(1.0, |(squares, limit)| limit.reach(squares.upper));
        for (number, experiment) in setup.record().experiments().iter().enumerate() {
            for (point, frame) in fit.trajectory(setup, number).rows().zip(experiment.frames.clone()) {
                let (own, band) = outputs_of(&setup.system, point, &setup.job.problem.known(frame), scale);
                outputs.push(own);
                bands.push(band);
            }
            let count = setup.system.names.outputs.len();
            outputs.resize(experiment.frames.end, vec![f64::NAN; count]);
            bands.resize(experiment.frames.end, vec![Interval::ENTIRE; count]);
        }
        Self {
            point: setup.reported_point(&fit.values),
            factor: fit.factor(),
            missed: fit.missed().collect(),
            outputs,
            bands,
        }
    }

    /// The correlation of an output's residuals with those of its next readings, if that is plainly more than
    /// chance gives.
    pub(super) fn correlation(&self, setup: &Setup, output: usize) -> Option<f64> {
        /// Independent residuals have a correlation of about `1/√n`. It counts from this many times that,
        const DEVIATIONS: f64 = 2.3;
        /// and from this size, at which the intervals are a third too narrow.
        const LEAST: f64 = 0.3;
        let (mut products, mut squares, mut count) = (0.0, 0.0, 0.0_f64);
        for experiment in setup.record().experiments().iter().filter(|experiment| !experiment.is_held_out) {
            let residual = |k: usize| {
                Some(
                    (setup.record().reading(k, output)? - self.outputs[k][output])
                        / self.bands[k][output].radius(),
                )
            };
            let mut last = 0.0;
            for residual in
                experiment.frames.clone().filter_map(residual).filter(|residual| residual.is_finite())
            {
                (products, squares, count, last) =
                    (products + residual * last, squares + residual * residual, count + 1.0, residual);
            }
        }
        Some(products / squares).filter(|correlation| *correlation > LEAST.max(DEVIATIONS / count.sqrt()))
    }
}

impl Validation {
    pub(super) fn of(setup: &Setup, findings: &Findings) -> Vec<Self> {
        let band = |k: usize, output: usize, predicted: Option<&Vec<Interval>>| {
            let [tube, predicted] = [findings.outputs.get(k), predicted]
                .map(|outputs| outputs.map_or(Interval::ENTIRE, |outputs| outputs[output]));
            let band = tube.narrowed(predicted);
            // The boxes of least squares bound the model alone, and a new reading has its own error besides.
            match findings.best.as_ref().filter(|_| setup.errors().is_least_squares()) {
                Some(best) => band + (best.bands[k][output] - Interval::point(best.outputs[k][output])),
                None => band,
            }
        };
        let held_out = setup
            .record()
            .experiments()
            .iter()
            .enumerate()
            .filter(|(_, experiment)| experiment.is_held_out && !findings.boxes.is_empty());
        let validation = |(number, experiment): (usize, &crate::problem::Experiment)| {
            let outputs = 0..setup.system.names.outputs.len();
            let predicted = findings.predictor.bands(
                number,
                &Probe::at_rows(&setup.job.problem, experiment),
                &Default::default(),
            );
            let bands: Vec<Vec<Interval>> = experiment
                .frames
                .clone()
                .map(|k| {
                    outputs
                        .clone()
                        .map(|output| band(k, output, predicted.get(k - experiment.frames.start)))
                        .collect()
                })
                .collect();
            let readings = experiment.frames.clone().zip(&bands).flat_map(|(k, bands)| {
                bands.iter().enumerate().filter_map(move |(output, band)| {
                    Some(band.intersection(setup.record().observation(k, output)?))
                })
            });
            Self {
                experiment: number,
                readings: readings.clone().count(),
                outside: readings.filter(Option::is_none).count(),
                bands,
            }
        };
        held_out.map(validation).collect()
    }
}
