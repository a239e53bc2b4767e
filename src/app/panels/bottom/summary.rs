//! What the card says of a finished frame: how the methods compare, and what is guaranteed.

use eframe::egui::{RichText, ScrollArea, TextStyle, TextWrapMode, Ui, Vec2, WidgetText, vec2};

use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::caveats::{UNPROVED, caveat, objection};
use crate::app::panels::shared::standings::{self, is_tie, ranking};
use crate::app::state::viewer::Tab;
use crate::app::ui::widgets::{self, note};
use crate::app::work::session::{Pin, Run, Scene};
use crate::estimator::Method;
use crate::figure::drawing::style::display_name;
use crate::figure::views::picture::{Projection, Role};
use crate::run::Metric;
use crate::run::exact::ExactLimit;
use crate::run::{CommonBounds, Guarantee};
use crate::text::{count, listed, multiple, percent, range, short};

const MOST_BOUNDS: usize = 8;
const ROW_HEIGHT: f32 = 16.0;
const GAPS: Vec2 = vec2(14.0, 1.0);

fn name(method: Method) -> &'static str {
    method.description().short_name
}

pub fn show(ui: &mut Ui, screen: &Screen, run: &Run, scene: &Scene) {
    let Some(headline) = headline(screen, run, scene) else { return };
    let (bounds, guarantee) = match run.common_bounds(scene.k) {
        Ok(found) => found,
        Err(refutation) => return widgets::problem(ui, objection(refutation, run.job.names())),
    };
    // A long comparison scrolls on its own, so that the bounds stay in sight.
    let room = (ui.available_height() - ROW_HEIGHT - ui.spacing().item_spacing.y).max(ROW_HEIGHT);
    let area = ScrollArea::vertical().id_salt("headline").auto_shrink([false, true]).min_scrolled_height(0.0);
    let response = area.max_height(room).show(ui, |ui| ui.label(headline)).inner;
    if run.track(Method::Kalman).is_some() {
        response.on_hover_text(UNPROVED);
    }
    if !bounds.is_empty() {
        list_bounds(ui, screen, run, &bounds, guarantee);
    }
}

/// How the sets compare, if there are any.
pub fn headline(screen: &Screen, run: &Run, scene: &Scene) -> Option<String> {
    let is_contest = ranking(scene).len() > 1
        || screen.session.pins.beside(run).next().is_some()
        || screen.session.analyses.exact_limit(scene.k).is_some();
    let filter = filter_record(run, scene);
    let guaranteed = among_guaranteed(screen, run, scene).filter(|_| is_contest || filter.is_none());
    [guaranteed, filter].into_iter().flatten().reduce(|first, second| format!("{first} {second}"))
}

/// How the Kalman filter compares with the tightest guaranteed set, and how often it has lost the truth.
fn filter_record(run: &Run, scene: &Scene) -> Option<String> {
    let size = standings::size_of(scene, Method::Kalman)?;
    let verdict = &run.track(Method::Kalman)?.history().verdict;
    let (lost, frames) = (verdict.misses_by(scene.k), count(scene.k + 1, "frame"));
    let record = match lost {
        _ if !verdict.has_truth => String::new(),
        0 => format!(", but has held the truth in {frames} so far"),
        _ => format!(", and has lost the truth in {lost} of {frames}"),
    };
    let measure = standings::measure(scene).0.to_lowercase();
    let share =
        ranking(scene).first().filter(|(_, best)| *best > 0.0).map_or_else(String::new, |(method, best)| {
            format!(" Its {measure} is {} of that of {}.", multiple(size / best), name(*method))
        });
    Some(format!("The Kalman filter guarantees nothing{record}.{share}"))
}

fn among_guaranteed(screen: &Screen, run: &Run, scene: &Scene) -> Option<String> {
    let (ranks, k) = (Some(ranking(scene)).filter(|ranks| !ranks.is_empty())?, scene.k);
    let exact = screen.session.analyses.exact_limit(k).map(|limit| against_limit(run, &ranks, limit, k));
    let pinned = against_pins(screen, run, scene);
    let asked_for = exact.into_iter().chain(pinned).reduce(|first, second| format!("{first} {second}"));
    Some(asked_for.unwrap_or_else(|| against_each_other(scene, &ranks)))
}

fn list_bounds(ui: &mut Ui, screen: &Screen, run: &Run, bounds: &[CommonBounds], guarantee: Guarantee) {
    let (heading, hint) = caveat(ui, guarantee).unwrap_or_else(|| {
        if !run.has_hard_bounds() {
            let hint = "The scenario's kind of errors governs only Identify. The methods take the noise's radii as hard bounds.";
            return (note("If every reading is within its bound:"), hint);
        }
        let hint = "The tightest bounds among the methods shown. The table lists every method's.";
        (note(if run.tracks.len() > 1 { "Best guarantee" } else { "Guaranteed" }), hint)
    });
    let names = run.job.names();
    let entry = |variable: usize| {
        let CommonBounds { bounds: side, sources } = bounds[variable];
        let text =
            format!("{} in {}", display_name(&names.variables[variable]), range(side.lower(), side.upper()));
        (RichText::new(text).size(12.5), sources)
    };
    let entries: Vec<_> =
        (names.state_count..bounds.len()).chain(0..names.state_count).take(MOST_BOUNDS).map(entry).collect();
    let rest = |shown: usize| RichText::new(format!("{} more…", bounds.len() - shown)).size(12.5);

    ui.spacing_mut().interact_size.y = ROW_HEIGHT;
    ui.spacing_mut().item_spacing = GAPS;
    let fits = |shown: &usize| {
        let texts =
            [heading.clone()].into_iter().chain(entries[..*shown].iter().map(|(text, _)| text.clone()));
        fits_wrapped(ui, texts.chain((*shown < bounds.len()).then(|| rest(*shown))))
    };
    let shown = (2..=entries.len()).rev().find(fits).unwrap_or(1);
    ui.horizontal_wrapped(|ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        ui.label(heading).on_hover_text(hint);
        for (text, sources) in entries.into_iter().take(shown) {
            ui.label(text).on_hover_text(credit(sources));
        }
        if shown < bounds.len() {
            let link = ui.link(rest(shown)).on_hover_text("Show every variable in the table");
            screen.send_if(link.clicked(), ViewCommand::ShowTab(Tab::Table));
        }
    });
}

/// Whether the texts, set in rows, stay within what is left of the card.
fn fits_wrapped(ui: &Ui, texts: impl Iterator<Item = RichText>) -> bool {
    let (mut rows, mut used) = (1.0, 0.0);
    for text in texts {
        let galley = WidgetText::from(text).into_galley(
            ui,
            Some(TextWrapMode::Extend),
            f32::INFINITY,
            TextStyle::Body,
        );
        if used > 0.0 && used + galley.size().x > ui.available_width() {
            (rows, used) = (rows + 1.0, 0.0);
        }
        used += galley.size().x + GAPS.x;
    }
    rows * (ROW_HEIGHT + GAPS.y) - GAPS.y <= ui.available_height()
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
        let ratio =
            limit.width_ratio(&run.track(method)?.history().all_bounds_at(k)?, 0..limit.bounds.len())?;
        Some(format!("{} +{}", name(method), percent((ratio - 1.0).max(0.0))))
    };
    format!(
        "Mean width over the exact limit: {}.",
        ranks.iter().filter_map(excess).collect::<Vec<_>>().join(", ")
    )
}

fn against_pins(screen: &Screen, run: &Run, scene: &Scene) -> Option<String> {
    let method = scene.focus;
    let size = |role: Role| {
        Some(standings::size(scene, scene.sizes.iter().find(|projected| projected.role == role)?))
    };
    let now = size(Role::Estimate(method))?;
    let ratio =
        |pin: &Pin| Some(multiple(now / size(Role::Pinned(method, pin.slot)).filter(|size| *size > 0.0)?));
    let ratios: Vec<_> = screen.session.pins.beside(run).filter_map(|pin| Some((pin, ratio(pin)?))).collect();
    let comparison = match &ratios[..] {
        [] => return None,
        [(pin, ratio)] if screen.session.pins.iter().count() == 1 => {
            let mean =
                mean_against(run, pin, scene).map(|mean| format!(", and {} on average", multiple(mean)));
            format!("{ratio} of the pinned run's in this frame{}", mean.unwrap_or_default())
        }
        _ => {
            let parts = ratios.iter().map(|(pin, ratio)| format!("{ratio} of {}'s", pin.short_name()));
            format!("{} in this frame", listed(parts))
        }
    };
    Some(format!("The {} of {} is {comparison}.", standings::measure(scene).1, name(method)))
}

/// The mean ratio of the areas on show, if those are the traced ones, which alone are known in every frame.
fn mean_against(run: &Run, pin: &Pin, scene: &Scene) -> Option<f64> {
    let is_on_show =
        |&[x, y]: &[usize; 2]| [[x, y], [y, x]].map(Projection::Plane).contains(&scene.picture.projection);
    run.job.area_of.filter(is_on_show)?;
    let [now, then] = [run.track(scene.focus)?.history(), pin.run.track(scene.focus)?.history()];
    now.metric(Metric::Area).mean_ratio(then.metric(Metric::Area))
}

fn against_each_other(scene: &Scene, ranks: &[(Method, f64)]) -> String {
    let (measure, (_, size), (worst, largest)) =
        (standings::measure(scene).1, ranks[0], ranks[ranks.len() - 1]);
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
