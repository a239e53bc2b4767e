//! What the card says of a finished frame: how the methods compare, and what is guaranteed.

use eframe::egui::{Label, RichText, Ui, vec2};

use super::standings::{Guarantee, bounds_of, guarantees, is_tie, ranking, ranking_metric};
use crate::app::Screen;
use crate::app::session::Run;
use crate::app::widgets::{self, note};
use crate::estimator::Method;
use crate::figure::style::display_name;

use crate::run::exact::ExactLimit;
use crate::text::{count, multiple, percent, range, short};

const MOST_BOUNDS: usize = 6;

fn name(method: Method) -> &'static str {
    method.description().short_name
}

/// The name of the size that methods are ranked by, for the middle of a sentence.
fn measure(run: &Run) -> String {
    let title = super::traces::metric_title(run, ranking_metric(run));
    title[..1].to_lowercase() + &title[1..]
}

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run, k: usize) {
    let ranks = ranking(run, k);
    let Some(&(best, _)) = ranks.first() else { return };
    let bounds = match guarantees(run, &ranks, k) {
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
            let Guarantee { bounds: side, sources } = bounds[variable];
            let variable = display_name(&names.variables[variable]);
            let text = format!("{variable} in {}", range(side.lower(), side.upper()));
            ui.add(Label::new(RichText::new(text).size(12.5)).extend()).on_hover_text(credit(sources));
        }
    });
}

fn credit([lower, upper]: [Method; 2]) -> String {
    if lower == upper {
        format!("Both bounds are from {}", name(lower))
    } else {
        format!("The lower bound is from {}, and the upper from {}", name(lower), name(upper))
    }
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
    if run.id == pinned.id || !run.measures_like(pinned, metric) {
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
