//! A search's findings at one moment, made ready for the window or a report.

use super::estimates::Estimates;
use super::wording;
use crate::figure::views::paving::{self, MergedBoxes};
use crate::figure::views::profiles::Profiles;
use crate::figure::views::residuals;
use crate::identify::Findings;
use crate::interval::Interval;
use crate::run::expected::Expected;
use crate::run::{Job, Series};

pub struct Snapshot {
    pub findings: Findings,
    pub estimates: Estimates,
    /// For each output, its readings against the best point.
    pub expected: Vec<Expected>,
    /// For each output, whether its residuals have a plain pattern.
    pub patterns: Vec<bool>,
    /// The lower and the upper bounds of each state over the frames.
    pub bounds: Vec<[Series; 2]>,
    pub merged_boxes: MergedBoxes,
    pub profiles: Option<Profiles>,
    /// For each unknown, the values that some box has.
    pub stretches: Vec<Vec<Interval>>,
    /// What the readings say besides the table, in sentences.
    pub remarks: Remarks,
    /// How much of the prior is left.
    pub share: f64,
    /// Whether no box holds what is known of the truth.
    pub has_lost_truth: bool,
}

pub struct Remarks {
    pub regions: Option<String>,
    pub pattern: Option<String>,
}

impl Snapshot {
    pub fn new(job: &Job, findings: Findings) -> Self {
        let (estimates, outputs) = (Estimates::new(job, Some(&findings)), &job.names().outputs);
        let truths: Vec<(usize, f64)> =
            estimates.rows.iter().filter_map(|row| Some((row.unknown?.0, row.truth?))).collect();
        let holds_truth =
            |sides: &Vec<Interval>| truths.iter().all(|&(side, truth)| sides[side].contains(truth));
        let stretches: Vec<_> =
            findings.layout.unknowns().map(|unknown| findings.stretches(unknown)).collect();
        Self {
            remarks: Remarks {
                regions: wording::regions(&findings, &stretches),
                pattern: wording::pattern(&findings, outputs),
            },
            share: paving::share_left(job, &findings),
            has_lost_truth: findings.objection().is_none() && !findings.boxes.iter().any(holds_truth),
            expected: (0..outputs.len()).map(|output| residuals::expected(job, &findings, output)).collect(),
            patterns: (0..outputs.len()).map(|output| findings.has_pattern(output)).collect(),
            bounds: (0..job.names().state_count).map(|state| bounds(&findings, state)).collect(),
            merged_boxes: MergedBoxes::of(job, &findings),
            profiles: Profiles::of(&findings),
            stretches,
            estimates,
            findings,
        }
    }
}

fn bounds(findings: &Findings, state: usize) -> [Series; 2] {
    let sides = findings.states.iter().map(|states| states[state]);
    [Interval::lower, Interval::upper]
        .map(|end| sides.clone().map(|side| if side.is_finite() { end(side) } else { f64::NAN }).collect())
}
