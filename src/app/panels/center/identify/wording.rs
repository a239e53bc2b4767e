//! What a search has found, in words.

use std::time::Duration;

use crate::app::work::session::{Run, Snapshot};
use crate::figure::views::paving::{name_of, unknowns};
use crate::identify::findings::{self, coverage};
use crate::identify::{self, Search};
use crate::interval::Interval;
use crate::run::{Guarantee, Job};
use crate::text::{count, percent, range, significant};

/// The evidence that an assumption is false, if there is any.
pub fn doubt(run: &Run, snapshot: &Snapshot) -> Option<&'static str> {
    if !matches!(run.common_bounds(run.job.last_frame()), Ok((_, Guarantee::Holds))) {
        Some("A method has met a contradiction, so the model or a bound is wrong, and nothing is guaranteed.")
    } else if snapshot.has_lost_truth {
        Some("The truth has been ruled out, so the model or a bound is wrong, and nothing is guaranteed.")
    } else {
        None
    }
}

/// How far `bounds` could still shrink.
pub fn gap(prior: Interval, bounds: Interval, fits: Option<Interval>) -> String {
    /// From this gap on, a number says no more than "wide open".
    const OPEN: f64 = 10.0;
    let Some(fits) = fits else { return "No fit yet".to_owned() };
    match identify::gap(bounds, fits) {
        _ if prior.width() == 0.0 => "Fixed by the prior".to_owned(),
        _ if findings::is_unlearnt(prior, fits) => "Not narrowed by the data".to_owned(),
        gap if gap >= OPEN => "Wide open".to_owned(),
        gap if gap >= 1.0 => format!("Up to {} times too wide", significant(1.0 + gap, 2)),
        gap if gap > Search::DEFAULT_TOLERANCE => format!("Up to {} too wide", percent(gap)),
        gap => format!("Tight to {}", percent(gap.max(1e-3))),
    }
}

/// The ends of `bounds` that are only those of the prior, if there are any.
pub fn ends_at_prior(prior: Interval, bounds: Interval) -> Option<&'static str> {
    match findings::ends_at_prior(prior, bounds) {
        [true, true] => Some("Both bounds"),
        [true, false] => Some("Lower bound"),
        [false, true] => Some("Upper bound"),
        [false, false] => None,
    }
}

pub fn progress(snapshot: &Snapshot, time: Duration) -> String {
    let seconds = time.as_secs().max(1);
    match snapshot.findings.boxes.len() {
        0 => format!("No box is left after {seconds} s"),
        boxes => {
            let share = significant(100.0 * snapshot.share, 2);
            format!("{share}% of the prior is left ({}, {seconds} s)", count(boxes, "box"))
        }
    }
}

/// Says so where one unknown's values prove that what fits is in several pieces.
pub fn regions(job: &Job, snapshot: &Snapshot) -> Option<String> {
    const MOST_LISTED: usize = 3;
    let regions_of = |variable: usize| {
        let fits: Vec<f64> = snapshot.findings.fits.iter().map(|fit| fit[variable]).collect();
        (variable, coverage::regions(&snapshot.stretches[variable], &fits))
    };
    let (variable, regions) =
        unknowns(job).into_iter().rev().map(regions_of).max_by_key(|(_, regions)| regions.len())?;
    let (name, number) = (name_of(job, variable), regions.len());
    let ranges: Vec<String> = regions.iter().map(|side| range(side.lower(), side.upper())).collect();
    match number {
        0 | 1 => None,
        2..=MOST_LISTED => Some(format!("Separate regions fit: {name} is in {}.", ranges.join(" or in "))),
        _ => Some(format!("Separate regions fit: {name} is in one of {number} ranges.")),
    }
}
