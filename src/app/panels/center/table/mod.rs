//! The comparison of the methods, and every variable's bounds.

pub(super) mod columns;

use std::sync::RwLockReadGuard;
use std::time::Duration;

use eframe::egui::{ScrollArea, Ui};

use crate::app::panels::right::traces::metric_title;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::caveats::{UNPROVED, caveat, objection};
use crate::app::state::viewer::Viewer;
use crate::app::ui::widgets::{self, note, strong};
use crate::app::work::session::Run;
use crate::estimator::Method;
use crate::figure::drawing::style::display_name;
use crate::interval::Interval;
use crate::run::{Guarantee, History, Metric};
use crate::text::{count, digits_for, multiple, range, short, significant};
use columns::{Column, Emphasis};

const NONE: &str = "–";

fn metrics(run: &Run) -> impl Iterator<Item = Metric> {
    Metric::ALL.into_iter().filter(|metric| metric.applies_to(run.job.names()))
}

/// A time per step, in the unit that suits it.
fn duration(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds if seconds < 1e-3 => format!("{} µs", significant(seconds * 1e6, 2)),
        seconds if seconds < 1.0 => format!("{} ms", significant(seconds * 1e3, 2)),
        seconds => format!("{} s", significant(seconds, 2)),
    }
}

fn truth_verdict(history: &History) -> String {
    let lost = history.verdict.misses_by(usize::MAX);
    match history.verdict.first_miss {
        Some(k) => format!("lost at k = {k}"),
        None if lost > 0 => format!("lost in {}", count(lost, "frame")),
        None if history.verdict.has_truth => "always".to_owned(),
        None => "not known".to_owned(),
    }
}

/// A header, then one row for each method.
pub fn comparison(run: &Run, viewer: &Viewer) -> Vec<Vec<String>> {
    let histories: Vec<_> = run.tracks.iter().map(|track| (track.method, track.history())).collect();
    let baseline =
        histories.iter().find(|(method, _)| *method == viewer.baseline).map(|(_, history)| history);
    let sizes = metrics(run).flat_map(|metric| [metric_title(run, metric), "ratio".to_owned()]);
    let header = ["Method".to_owned()]
        .into_iter()
        .chain(sizes)
        .chain(["Time per step", "Holds the truth", "Frames"].map(str::to_owned));
    let row = |(method, history): &(Method, RwLockReadGuard<History>)| {
        let size = |metric: Metric| {
            let ratio =
                baseline.and_then(|baseline| history.metric(metric).mean_ratio(baseline.metric(metric)));
            [history.metric(metric).mean().map(short), ratio.map(multiple)]
                .map(|text| text.unwrap_or_else(|| NONE.to_owned()))
        };
        let frames = match (history.stop(), history.events.len()) {
            (Some(stop), _) => format!("{} at k = {}", stop.status.word(), stop.k),
            (None, 0) => history.frames().to_string(),
            (None, skipped) => format!("{}, {skipped} skipped", history.frames()),
        };
        let name = method.description().short_name.to_owned();
        [name]
            .into_iter()
            .chain(metrics(run).flat_map(size))
            .chain([duration(history.time_per_step()), truth_verdict(history), frames])
            .collect()
    };
    std::iter::once(header.collect()).chain(histories.iter().map(row)).collect()
}

/// A method that guarantees nothing, stopped, lost the truth or skipped more than outliers is small for the
/// wrong reason.
fn may_win(history: &History) -> bool {
    const FRAMES_PER_OUTLIER: usize = 10;
    history.verdict.method.is_guaranteed()
        && history.stop().is_none()
        && history.verdict.first_miss.is_none()
        && FRAMES_PER_OUTLIER * history.events.len() <= history.frames()
}

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run) {
    widgets::dim_if_stale(ui, "table", screen.session.is_stale());
    ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        ui.add_space(4.0);
        means(ui, screen, run);
        ui.add_space(6.0);
        bounds(ui, screen, run);
    });
}

/// Which of the run's tracks has the smallest mean, if there is a contest.
pub fn winner(run: &Run, metric: Metric) -> Option<usize> {
    let means = run.tracks.iter().enumerate().filter_map(|(i, track)| {
        let history = track.history();
        Some((i, history.metric(metric).mean().filter(|_| may_win(&history))?))
    });
    means
        .min_by(|a, b| (a.1 as f32).total_cmp(&(b.1 as f32)))
        .map(|(i, _)| i)
        .filter(|_| run.tracks.len() > 1)
}

fn means(ui: &mut Ui, screen: &Screen, run: &Run) {
    ui.label(strong("Means over the run"));
    let baseline = screen.viewer.baseline.description().short_name;
    ui.label(note(format!(
        "The tightest is in bold, unless it stops or skips much. A mean ratio compares with {baseline} frame by frame, \
            so early, large frames weigh no more than late ones."
    )));
    let rows = comparison(run, screen.viewer);
    let winners: Vec<Option<usize>> = metrics(run).map(|metric| winner(run, metric)).collect();
    // Methods are the columns, as in the bounds below, which suits a narrow window too.
    let label = |(line, text): (usize, &String)| match &text[..] {
        _ if line == 0 => (String::new(), Emphasis::Plain),
        "ratio" => ("   mean ratio".to_owned(), Emphasis::Faint),
        _ => (text.clone(), Emphasis::Plain),
    };
    let column = |(i, cells): (usize, &Vec<String>)| {
        let emphasis = |line: usize| match &rows[0][line][..] {
            "ratio" => Emphasis::Faint,
            _ if line > 0 && winners.get(line / 2) == Some(&Some(i)) => Emphasis::Bold,
            _ => Emphasis::Plain,
        };
        Column {
            look: Some(screen.palette.look(run.tracks[i].method)),
            cells: cells.iter().enumerate().map(|(line, text)| (text.clone(), emphasis(line))).collect(),
        }
    };
    let labels = Column { look: None, cells: rows[0].iter().enumerate().map(label).collect() };
    columns::show(ui, "means", &[labels], &rows[1..].iter().enumerate().map(column).collect::<Vec<_>>());
}

fn bounds_heading(ui: &mut Ui, run: &Run, k: usize) {
    let guarantee = run.common_bounds(k).map(|(_, guarantee)| guarantee);
    let has_filter = run.track(Method::Kalman).is_some();
    let is_guaranteed = guarantee == Ok(Guarantee::Holds) && !has_filter;
    ui.label(strong(format!("{} at k = {k}", if is_guaranteed { "Guaranteed bounds" } else { "Bounds" })));
    match guarantee.map(|guarantee| caveat(ui, guarantee)) {
        Ok(Some((_, reason))) => widgets::warning(ui, reason),
        Ok(None) => {}
        Err(refutation) => widgets::problem(ui, objection(refutation, run.job.names())),
    }
    if has_filter {
        ui.label(note(UNPROVED));
    }
}

fn bounds(ui: &mut Ui, screen: &Screen, run: &Run) {
    let (k, names) = (screen.k(), run.job.names());
    bounds_heading(ui, run, k);
    let order: Vec<usize> = (names.state_count..names.variables.len()).chain(0..names.state_count).collect();
    let histories: Vec<_> = run.tracks.iter().map(|track| (track.method, track.history())).collect();
    let has_skips = histories.iter().any(|(_, history)| !history.verdict.skipped_by(k).is_empty());
    let tightest = |variable: usize| {
        let sides = histories
            .iter()
            .filter(|(_, history)| may_win(history))
            .filter_map(|(_, history)| history.bounds_at(k, variable));
        sides.map(Interval::width).fold(f64::INFINITY, f64::min)
    };
    let tightest: Vec<f64> = (0..names.variables.len()).map(tightest).collect();
    let column = |look, heading: &str, cell: &dyn Fn(usize) -> (String, Emphasis), skips: String| {
        let cells = std::iter::once((heading.to_owned(), Emphasis::Plain))
            .chain(order.iter().map(|&variable| cell(variable)));
        Column { look, cells: cells.chain(has_skips.then_some((skips, Emphasis::Faint))).collect() }
    };
    let name = |variable: usize| (display_name(&names.variables[variable]), Emphasis::Plain);
    let truth = |variable: usize| {
        let text = run
            .job
            .record()
            .truth(k, variable)
            .map(|truth| significant(truth, digits_for(truth, tightest[variable])));
        (text.unwrap_or_else(|| NONE.to_owned()), Emphasis::Faint)
    };
    let mut labels = vec![column(None, "", &name, "Skipped".to_owned())];
    if order.iter().any(|&variable| run.job.record().truth(k, variable).is_some()) {
        labels.push(column(None, "Truth", &truth, String::new()));
    }
    let methods = histories.iter().map(|(method, history)| {
        let cell = |variable: usize| {
            let Some(side) = history.bounds_at(k, variable) else {
                return (NONE.to_owned(), Emphasis::Plain);
            };
            let is_best =
                histories.len() > 1 && may_win(history) && side.width() <= tightest[variable] * (1.0 + 1e-6);
            (range(side.lower(), side.upper()), if is_best { Emphasis::Bold } else { Emphasis::Plain })
        };
        column(
            Some(screen.palette.look(*method)),
            method.description().short_name,
            &cell,
            history.verdict.skipped_by(k).len().to_string(),
        )
    });
    columns::show(ui, "bounds", &labels, &methods.collect::<Vec<_>>());
}
