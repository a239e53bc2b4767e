//! A search's findings at one moment, made ready to draw.

use crate::figure::views::paving::MergedBoxes;
use crate::identify::Findings;
use crate::interval::Interval;
use crate::run::expected::{Expectation, Expected};
use crate::run::{Job, Series};

pub struct Snapshot {
    pub findings: Findings,
    /// For each output: the band of all that is left and the best fit. Where nothing fits, the nearest
    /// miss with the sensor's noise around it.
    pub expected: Vec<Expected>,
    /// The lower and the upper bounds of each variable over the frames.
    pub bounds: Vec<[Series; 2]>,
    pub merged_boxes: MergedBoxes,
    /// For each variable, the values that some box has.
    pub stretches: Vec<Vec<Interval>>,
    /// How much of the prior is left.
    pub share: f64,
    /// Whether no box holds what is known of the truth.
    pub has_lost_truth: bool,
}

impl Snapshot {
    pub(super) fn new(job: &Job, findings: Findings) -> Self {
        let prior = job.system().prior().hull;
        let holds_truth = |sides: &Vec<Interval>| {
            let mut sides = sides.iter().enumerate();
            sides.all(|(variable, side)| {
                job.record().truth(0, variable).is_none_or(|truth| side.contains(truth))
            })
        };
        Self {
            stretches: (0..prior.len()).map(|variable| findings.stretches(variable)).collect(),
            share: findings.share_of(&prior),
            has_lost_truth: !findings.boxes.iter().any(holds_truth),
            expected: (0..job.names().outputs.len()).map(|output| expected(job, &findings, output)).collect(),
            bounds: (0..findings.bounds.len()).map(|variable| bounds(&findings, variable)).collect(),
            merged_boxes: MergedBoxes::of(job, &findings),
            findings,
        }
    }
}

fn expected(job: &Job, findings: &Findings, output: usize) -> Expected {
    let best = findings.best.as_ref().filter(|_| !findings.fits.is_empty() || findings.boxes.is_empty());
    let frame = |k: usize| {
        let band = findings.outputs.get(k).or(best.and_then(|best| best.bands.get(k)));
        let fit = best.and_then(|best| best.outputs.get(k)).map(|outputs| outputs[output]);
        Expectation {
            band: band.map_or(Interval::ENTIRE, |bands| bands[output]),
            fit: fit.filter(|fit| fit.is_finite()),
            is_blamed: false,
        }
    };
    Expected::new(job, output, &(0..job.record().frames()).map(frame).collect::<Vec<_>>())
}

fn bounds(findings: &Findings, variable: usize) -> [Series; 2] {
    let sides =
        findings.states.iter().map(|states| *states.get(variable).unwrap_or(&findings.bounds[variable]));
    [Interval::lower, Interval::upper]
        .map(|end| sides.clone().map(|side| if side.is_finite() { end(side) } else { f64::NAN }).collect())
}
