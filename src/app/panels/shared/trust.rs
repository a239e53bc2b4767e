//! What a run proves in one frame, and on what condition.

use eframe::egui::{RichText, Ui};

use crate::app::ui::widgets::note;
use crate::app::work::session::Run;
use crate::estimator::Method;
use crate::figure::drawing::style::display_name;
use crate::interval::Interval;
use crate::run::{Event, History, Status};
use crate::text::count;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// Nothing speaks against the assumptions.
    Guaranteed,
    /// A later frame contradicts them.
    SoFar,
    /// The bounds hold if nothing but so many skipped frames broke them.
    Skipping(usize),
    /// A method has found its set empty.
    Refuted,
}

impl Trust {
    /// What to say before bounds, and why.
    pub fn caveat(self, ui: &Ui) -> Option<(RichText, &'static str)> {
        let (warning, error) = (ui.visuals().warn_fg_color, ui.visuals().error_fg_color);
        Some(match self {
            Self::Guaranteed => return None,
            Self::SoFar => (
                note("If the assumptions held so far:").color(warning),
                "A later frame contradicts the model or its bounds. If they were wrong all along, these can miss the truth.",
            ),
            Self::Skipping(frames) => (
                note(format!("If only the {} broke the bounds:", count(frames, "skipped frame")))
                    .color(warning),
                "Many skipped frames suggest that the model is wrong, and then these can miss the truth.",
            ),
            Self::Refuted => (
                note("Not guaranteed:").color(error),
                "A method found no point that fits, so the model or one of its bounds is wrong, for every method.",
            ),
        })
    }
}

/// What the methods together say about one variable.
pub struct Common {
    pub bounds: Interval,
    /// The methods that gave the lower and the upper bound.
    pub sources: [Method; 2],
}

/// The frames up to `k` that were skipped.
pub fn skipped(history: &History, k: usize) -> &[Event] {
    &history.events[..history.events.partition_point(|event| event.k <= k && event.status == Status::Skipped)]
}

pub fn skip_count(run: &Run, method: Method, k: usize) -> usize {
    run.track(method).map_or(0, |track| skipped(&track.history(), k).len())
}

pub fn bounds_of(run: &Run, method: Method, k: usize) -> Option<Vec<Interval>> {
    let history = run.track(method)?.history();
    (0..run.job.names().variables.len()).map(|variable| history.bounds_at(k, variable)).collect()
}

fn trust(run: &Run, k: usize, most_skipped: usize) -> Trust {
    let any = |test: &dyn Fn(&History) -> bool| run.all_tracks().any(|track| test(&track.history()));
    let is_refuted_by = |history: &History, k: usize| {
        history.first_miss.is_some_and(|miss| miss <= k)
            || history.stop().is_some_and(|stop| stop.k <= k && stop.status == Status::Inconsistent)
    };
    let is_contradicted_by =
        |history: &History, k: usize| is_refuted_by(history, k) || !skipped(history, k).is_empty();
    if most_skipped > 0 && !any(&|history| is_refuted_by(history, k)) {
        Trust::Skipping(most_skipped)
    } else if run.nothing_fits || any(&|history| is_contradicted_by(history, k)) {
        Trust::Refuted
    } else if any(&|history| is_contradicted_by(history, usize::MAX)) {
        Trust::SoFar
    } else {
        Trust::Guaranteed
    }
}

/// The intersection of the shown methods' bounds, or the evidence that there is nothing to trust.
pub fn common_bounds(run: &Run, k: usize) -> Result<(Vec<Common>, Trust), String> {
    let mut all: Vec<_> = run
        .tracks
        .iter()
        .filter_map(|track| Some((track.method, bounds_of(run, track.method, k)?)))
        .collect();
    let miss = |(method, _): &(Method, _)| Some((run.track(*method)?.history().first_miss?, *method));
    if let Some((frame, method)) = all.iter().filter_map(miss).min().filter(|(frame, _)| *frame <= k) {
        return Err(objection(format!(
            "The truth left the set of {} at k = {frame}",
            method.description().short_name
        )));
    }
    intersect(run, &all)?;
    // A method that believed a reading which another skipped does not share its condition.
    let frames = |method: Method| -> Vec<usize> {
        run.track(method)
            .map_or_else(Vec::new, |track| skipped(&track.history(), k).iter().map(|event| event.k).collect())
    };
    let wariest = all.iter().map(|(method, _)| *method).max_by_key(|method| skip_count(run, *method, k));
    let most_skipped = wariest.map_or_else(Vec::new, frames);
    all.retain(|(method, _)| frames(*method) == most_skipped);
    Ok((intersect(run, &all)?, trust(run, k, most_skipped.len())))
}

fn objection(evidence: String) -> String {
    format!("{evidence}. So the model or one of its bounds is wrong, and nothing is guaranteed.")
}

fn intersect(run: &Run, all: &[(Method, Vec<Interval>)]) -> Result<Vec<Common>, String> {
    let common = |(variable, name): (usize, &String)| {
        let sides = || all.iter().map(|(method, bounds)| (*method, bounds[variable]));
        let (from, floor) = sides().min_by(|a, b| b.1.lower().total_cmp(&a.1.lower()))?;
        let (to, ceiling) = sides().min_by(|a, b| a.1.upper().total_cmp(&b.1.upper()))?;
        let common = floor.intersection(ceiling).map(|bounds| Common { bounds, sources: [from, to] });
        Some(common.ok_or_else(|| {
            objection(format!("The methods' bounds on {} do not overlap", display_name(name)))
        }))
    };
    run.job.names().variables.iter().enumerate().filter_map(common).collect()
}
