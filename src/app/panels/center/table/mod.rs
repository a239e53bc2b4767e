//! The comparison of the methods, and every variable's bounds.

pub(super) mod columns;

use std::time::Duration;

use eframe::egui::{ScrollArea, Ui};

use crate::app::panels::right::traces::metric_title;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::caveats::{UNPROVED, caveat, objection};
use crate::app::ui::widgets::{self, note, strong};
use crate::app::work::session::{Pin, Run};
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

/// The pinned runs of each method that may differ from its present run.
fn pinned<'a>(screen: &Screen<'a>, run: &'a Run) -> Vec<(&'a Pin, Method)> {
    let pairs =
        run.tracks.iter().flat_map(|track| screen.session.pins.beside(run).map(|pin| (pin, track.method)));
    pairs
        .filter(|(pin, method)| {
            pin.run.track(*method).is_some() && (method.is_reduced() || pin.is_of_earlier_scenario)
        })
        .collect()
}

/// A header, then one row for each method, and one for each of their [`pinned`] runs.
pub fn comparison(screen: &Screen, run: &Run) -> Vec<Vec<String>> {
    let name = |method: Method| method.description().short_name.to_owned();
    let current = run.tracks.iter().map(|track| (name(track.method), track.history()));
    let pinned = pinned(screen, run).into_iter().filter_map(|(pin, method)| {
        Some((format!("{}, {}", name(method), pin.name()), pin.run.track(method)?.history()))
    });
    let histories: Vec<_> = current.chain(pinned).collect();
    let baseline = histories
        .iter()
        .map(|(_, history)| history)
        .find(|history| history.verdict.method == screen.viewer.baseline);
    let sizes = metrics(run).flat_map(|metric| [metric_title(run, metric), "ratio".to_owned()]);
    let header = ["Method".to_owned()]
        .into_iter()
        .chain(sizes)
        .chain(["Time per step", "Holds the truth", "Frames"].map(str::to_owned));
    let row = |name: &String, history: &History| {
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
        [name.clone()]
            .into_iter()
            .chain(metrics(run).flat_map(size))
            .chain([duration(history.time_per_step()), truth_verdict(history), frames])
            .collect()
    };
    std::iter::once(header.collect())
        .chain(histories.iter().map(|(name, history)| row(name, history)))
        .collect()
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
        "The tightest method of this run is in bold, unless it stops or skips much. A mean ratio compares with \
            {baseline} frame by frame, so early, large frames weigh no more than late ones."
    )));
    let rows = comparison(screen, run);
    let winners: Vec<Option<usize>> = metrics(run).map(|metric| winner(run, metric)).collect();
    let pinned =
        pinned(screen, run).into_iter().map(|(pin, method)| screen.palette.pinned_look(method, pin.slot));
    let looks: Vec<_> =
        run.tracks.iter().map(|track| screen.palette.look(track.method)).chain(pinned).collect();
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
            look: Some(looks[i]),
            cells: cells.iter().enumerate().map(|(line, text)| (text.clone(), emphasis(line))).collect(),
        }
    };
    let labels = [Column { look: None, cells: rows[0].iter().enumerate().map(label).collect() }];
    let mut columns: Vec<_> = rows[1..].iter().enumerate().map(column).collect();
    // Each part of a pin's name takes a line, or its column would be far wider than its numbers.
    for pinned in &mut columns[run.tracks.len()..] {
        pinned.cells[0].0 = pinned.cells[0].0.replace(", ", "\n");
    }
    columns::show(ui, "means", &labels, &columns);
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
