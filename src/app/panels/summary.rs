//! What the card says of a finished frame: how the methods compare, and what is guaranteed.

use eframe::egui::{Label, RichText, Ui, vec2};

use super::sidebar::{is_tie, ranking, ranking_metric};
use crate::app::Screen;
use crate::app::session::Run;
use crate::app::widgets::{self, note};
use crate::estimator::Method;
use crate::figure::style::display_name;
use crate::interval::Interval;
use crate::run::Metric;
use crate::run::exact::ExactLimit;
use crate::text::{count, multiple, percent, range, short};

const MOST_BOUNDS: usize = 6;

fn name(method: Method) -> &'static str {
    method.description().short_name
}

fn bounds_of(run: &Run, method: Method, k: usize) -> Option<Vec<Interval>> {
    let history = run.track(method)?.history();
    (0..run.job.names().variables.len()).map(|variable| history.bounds_at(k, variable)).collect()
}

/// The name of the size that methods are ranked by, for the middle of a sentence.
fn measure(run: &Run) -> String {
    let title = super::traces::metric_title(run, ranking_metric(run));
    title[..1].to_lowercase() + &title[1..]
}

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run, k: usize) {
    let ranks = ranking(run, k);
    let Some(&(best, _)) = ranks.first() else { return };
    let bounds = match guarantee(run, &ranks, k) {
        Ok(bounds) => bounds,
        Err(objection) => return widgets::problem(ui, objection),
    };
    let exact = screen.session.analyses.exact_limit(k).map(|limit| against_limit(run, &ranks, limit, k));
    let pinned = || against_pin(run, screen.session.pinned.as_ref()?, screen.viewer.focus, k);
    ui.label(exact.or_else(pinned).unwrap_or_else(|| against_each_other(run, &ranks)));

    let skipped =
        run.track(best).map_or(0, |track| track.history().events.partition_point(|event| event.k <= k));
    let names = run.job.names();
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(14.0, 1.0);
        if skipped > 0 {
            let text = format!("If only the {} broke the bounds:", count(skipped, "skipped frame"));
            ui.label(note(text).color(ui.visuals().warn_fg_color)).on_hover_text(
                "Many skipped frames suggest that the model is wrong, and then these can miss the truth.",
            );
        } else {
            ui.label(note(if ranks.len() > 1 { "Best guarantee" } else { "Guaranteed" })).on_hover_text(
                "The tightest bounds among the methods shown. The table lists every method's.",
            );
        }
        for variable in (names.state_count..bounds.len()).chain(0..names.state_count).take(MOST_BOUNDS) {
            let (name, side) = (display_name(&names.variables[variable]), bounds[variable]);
            let text = format!("{name} in {}", range(side.lower(), side.upper()));
            ui.add(Label::new(RichText::new(text).size(12.5)).extend());
        }
    });
}

/// The intersection of all the methods' bounds, or the evidence that an assumption is broken.
pub fn guarantee(run: &Run, ranks: &[(Method, f64)], k: usize) -> Result<Vec<Interval>, String> {
    const VERDICT: &str = "So the model or one of its bounds is wrong, and nothing is guaranteed.";
    let miss = |&(method, _): &(Method, f64)| Some((run.track(method)?.history().first_miss?, method));
    if let Some((frame, method)) = ranks.iter().filter_map(miss).min().filter(|(frame, _)| *frame <= k) {
        return Err(format!("The truth left the set of {} at k = {frame}. {VERDICT}", name(method)));
    }
    let all: Vec<_> = ranks.iter().filter_map(|(method, _)| bounds_of(run, *method, k)).collect();
    let common = |(variable, name): (usize, &String)| {
        let whole = Interval::new(f64::NEG_INFINITY, f64::INFINITY);
        let common = all.iter().try_fold(whole, |common, bounds| common.intersection(bounds[variable]));
        common
            .ok_or_else(|| format!("The methods' bounds on {} do not overlap. {VERDICT}", display_name(name)))
    };
    run.job.names().variables.iter().enumerate().map(common).collect()
}

fn against_limit(run: &Run, ranks: &[(Method, f64)], limit: &ExactLimit, k: usize) -> String {
    let excess = |&(method, _): &(Method, f64)| {
        let ratio = limit.width_ratio(&bounds_of(run, method, k)?, 0..limit.bounds.len())?;
        Some(format!("{} +{}", name(method), percent((ratio - 1.0).max(0.0))))
    };
    format!(
        "Mean width over the exact limit: {}.",
        ranks.iter().filter_map(excess).collect::<Vec<_>>().join(", ")
    )
}

fn against_pin(run: &Run, pinned: &Run, method: Method, k: usize) -> Option<String> {
    let metric = ranking_metric(run);
    // A run that is its own pin shares its histories, which must not be locked twice.
    if run.id == pinned.id || (metric == Metric::Area && run.job.area_axes != pinned.job.area_axes) {
        return None;
    }
    let [now, then] = [run.track(method)?.history(), pinned.track(method)?.history()];
    let [now, then] = [now.metric(metric), then.metric(metric)];
    Some(format!(
        "The {} of {} is {} of the pinned run's in this frame, and {} on average.",
        measure(run),
        name(method),
        multiple(now.get(k)? / then.get(k).filter(|size| *size > 0.0)?),
        multiple(now.mean_ratio(then)?)
    ))
}

fn against_each_other(run: &Run, ranks: &[(Method, f64)]) -> String {
    let (measure, (_, size), (worst, largest)) = (measure(run), ranks[0], ranks[ranks.len() - 1]);
    let winners: Vec<&str> =
        ranks.iter().filter(|(_, own)| is_tie(size, *own)).map(|(method, _)| name(*method)).collect();
    let subject = match &winners[..] {
        [only] if ranks.len() == 1 => return format!("The {measure} of {only} is {}.", short(size)),
        [others @ .., last] if winners.len() < ranks.len() => match others {
            [] => format!("{last} is tightest: its"),
            _ => format!("{} and {last} are tightest: their", others.join(", ")),
        },
        _ => return format!("All methods have the same {measure} here, {}.", short(size)),
    };
    let share = if size < 0.001 * largest { "under 0.1%".to_owned() } else { percent(size / largest) };
    format!("{subject} {measure} is {}, which is {share} of that of {}.", short(size), name(worst))
}
