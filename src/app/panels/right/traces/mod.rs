//! The traces: charts over time that share one cursor.

mod controls;
mod fitted;
mod pointer;
mod readings;
mod sources;

use eframe::egui::{Rect, ScrollArea, Ui, vec2};

use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::controls::maximise_button;
use crate::app::panels::shared::sketch;
use crate::app::state::layout::Pane;
use crate::app::state::purpose::Figure;
use crate::app::state::traces::TraceKind;
use crate::app::state::viewer::{Side, Tab};
use crate::app::ui::paint;
use crate::app::ui::plot::{self, Kind};
use crate::app::ui::widgets::{self, note, strong};
use crate::app::work::session::Run;
use crate::export::page::{PALETTE, Page};
use crate::figure::drawing::legend;
use crate::figure::drawing::style::display_name;
use crate::figure::plots::chart::{Chart, TimeView};
use crate::figure::plots::plot::{Plot, Slot};
use crate::figure::plots::scale::{TICK_ROW, TITLE_ROW};
use crate::figure::views::readings::Arrangement;
use crate::run::Metric;
use sources::Sources;

/// A trace with its header. Below this the traces scroll.
const LEAST_HEIGHT: f32 = 112.0;
const HEADER_HEIGHT: f32 = 22.0;
/// The header of the loss also has its key, and the way to the worst frame.
const LOSS_ROWS: f32 = 40.0;

pub fn metric_title(run: &Run, metric: Metric) -> String {
    match run.job.area_of.filter(|_| metric == Metric::Area) {
        Some(axes) => format!(
            "Area of ({})",
            axes.map(|axis| display_name(&run.job.names().variables[axis])).join(", ")
        ),
        None => metric.name().to_owned(),
    }
}

/// The variables whose bounds can be traced. Those that a search has for a parameter do not change with time.
fn traceable<'a>(screen: &Screen, run: &'a Run) -> &'a [String] {
    let names = run.job.names();
    match screen.viewer.tab {
        Tab::Identify if run.nothing_fits => &[],
        Tab::Identify => &names.variables[..names.state_count],
        _ => &names.variables,
    }
}

fn applies(kind: TraceKind, screen: &Screen, run: &Run) -> bool {
    match kind {
        TraceKind::Size(metric) => metric.applies_to(run.job.names()) && screen.viewer.tab != Tab::Identify,
        TraceKind::Inputs => !run.job.names().inputs.is_empty() && !run.time_axis.runs_along_input(),
        TraceKind::Bounds => !traceable(screen, run).is_empty(),
        _ => true,
    }
}

fn shown(screen: &Screen, run: &Run) -> Vec<TraceKind> {
    match screen.viewer.maximised {
        Some(Pane::Trace(kind)) if applies(kind, screen, run) => vec![kind],
        _ => TraceKind::ALL
            .into_iter()
            .filter(|kind| screen.has_trace(*kind) && applies(*kind, screen, run))
            .collect(),
    }
}

/// The one trace for presenting. Unless another was chosen, that is the bounds, or in Identify the readings.
pub fn presented(screen: &Screen, run: &Run) -> TraceKind {
    let usual = (screen.viewer.tab != Tab::Identify).then_some(TraceKind::Bounds);
    let mut kinds = screen.viewer.presented_trace.into_iter().chain(usual);
    kinds.find(|kind| applies(*kind, screen, run)).unwrap_or(TraceKind::Outputs)
}

/// The height in which a trace can be read without scrolling, when it is alone.
pub fn least_room(kind: TraceKind) -> f32 {
    /// The readings have a key, and a name above each experiment's plot.
    const READINGS_ROWS: f32 = 52.0;
    let key = match kind {
        TraceKind::Loss => LOSS_ROWS,
        TraceKind::Outputs => READINGS_ROWS,
        _ => 0.0,
    };
    LEAST_HEIGHT + TITLE_ROW as f32 + key + HEADER_HEIGHT
}

fn timeline<'a>(screen: &Screen, run: &'a Run) -> TimeView<'a> {
    let whole = TimeView::whole(&run.time_axis);
    // An edit may have left the zoom beyond the end of the run.
    let times = screen.viewer.times.filter(|times| times.intersection(whole.times).is_some());
    TimeView { times: times.unwrap_or(whole.times), ..whole }
}

/// The charts as plots to be stacked, as they are zoomed.
fn plots<'a>(
    screen: &Screen,
    run: &Run,
    sources: &Sources<'a>,
    charts: &[(TraceKind, Chart<'a>)],
    time: TimeView<'a>,
) -> Vec<Plot<'a>> {
    let plot = |(row, (kind, chart)): (usize, &(TraceKind, Chart<'a>))| {
        let time = TimeView { has_title: row + 1 == charts.len(), ..time };
        match sources.fitted.as_ref().filter(|_| *kind == TraceKind::Outputs) {
            Some(readings) => fitted::plot(screen, run, readings, time),
            None => chart.plot(time, screen.viewer.value_axis(*kind), screen.palette),
        }
    };
    charts.iter().enumerate().map(plot).collect()
}

pub fn toggle(screen: &Screen, kind: TraceKind) {
    let is_shown = screen.has_trace(kind);
    if screen.viewer.own_traces.is_some() {
        screen.send(ViewCommand::ToggleTrace(kind));
    } else {
        screen.configure(|settings| settings.show_trace(screen.topic(), kind, !is_shown));
    }
    screen.send_if(!is_shown, ViewCommand::ShowSide(Side::Traces));
}

/// One trace, or all that are shown, on a page. A `figure` gives that its size and its title.
pub fn page(screen: &Screen, only: Option<TraceKind>, figure: Option<&Figure>) -> Option<Page> {
    let (paper, title) = (figure.map(|figure| figure.paper), figure.map(|figure| figure.title.clone()));
    let run = screen.session.run()?;
    let kinds = only.map_or_else(|| shown(screen, run), |kind| vec![kind]);
    let sources = Sources::gather(screen, run, PALETTE);
    let apart = sources.fitted.as_ref().filter(|readings| readings.arrangement == Arrangement::Apart);
    if let Some(readings) = apart.filter(|_| kinds == [TraceKind::Outputs]) {
        let title = title
            .unwrap_or_else(|| format!("{}: {}", screen.document.title(), sources.title(TraceKind::Outputs)));
        return Some(Page::of_readings(&title, readings, fitted::values(screen, readings), paper));
    }
    let mut entries = legend::of_methods_in_short(&screen.viewer.methods, PALETTE);
    entries.retain(|_| {
        sources.fitted.is_none()
            && kinds.iter().any(|kind| matches!(kind, TraceKind::Size(_) | TraceKind::Bounds))
    });
    entries.extend(sources.comparison_key(&kinds));
    entries.extend(sources.flag_key());
    let own_keys =
        kinds.iter().map(|&kind| if kind == TraceKind::Residuals { TraceKind::Outputs } else { kind });
    for entry in own_keys.flat_map(|kind| sources.key(kind)) {
        if !entries.iter().any(|(label, _)| *label == entry.0) {
            entries.push(entry);
        }
    }
    let charts: Vec<_> = kinds.iter().map(|&kind| (kind, sources.chart(kind))).collect();
    let titles = kinds.iter().map(|&kind| sources.title(kind));
    let plots: Vec<_> = titles.zip(plots(screen, run, &sources, &charts, timeline(screen, run))).collect();
    let title = title.unwrap_or_else(|| screen.document.title());
    (!plots.is_empty()).then(|| Page::of_plots(&title, &entries, &plots, paper))
}

pub fn show(ui: &mut Ui, screen: &Screen) {
    let Some(run) = screen.session.run() else { return };
    if screen.viewer.maximised.is_none() {
        sketch::show(ui, screen);
    }
    let title = |ui: &mut Ui| {
        ui.label(strong("Traces"));
        if screen.viewer.maximised.is_some() && screen.viewer.tab != Tab::Identify {
            controls::key(ui, &legend::of_methods_in_short(&screen.viewer.methods, screen.palette));
        }
    };
    widgets::split_row(ui, title, |ui| {
        maximise_button(ui, screen, Pane::Traces, "the traces");
        controls::options(ui, screen, run);
    });
    if let Some((_, fraction)) = screen.session.analyses.seeds.running() {
        screen.send_if(widgets::cancellable(ui, "Averaging progress", fraction), ViewCommand::ToggleSeeds);
    }
    stack(ui, screen, run, &shown(screen, run));
}

/// Fills `ui` with some traces, one below the other.
pub fn stack(ui: &mut Ui, screen: &Screen, run: &Run, kinds: &[TraceKind]) {
    let sources = Sources::gather(screen, run, screen.palette);
    let charts: Vec<_> = kinds.iter().map(|&kind| (kind, sources.chart(kind))).collect();
    if charts.is_empty() {
        ui.label(note("No trace is chosen."));
        return;
    }
    controls::key_in_rows(ui, &sources.comparison_key(kinds));
    let [height, readings_height] = heights(ui, run, &sources, &charts);
    let time = TimeView {
        cursor: Some(screen.k()),
        is_playing: screen.viewer.is_playing(),
        ..timeline(screen, run)
    };
    let plots = plots(screen, run, &sources, &charts, time);
    let inner_height = f64::from(height - HEADER_HEIGHT) - TICK_ROW;
    let left = plots.iter().map(|plot| plot.left_margin(inner_height, screen.palette)).fold(0.0, f64::max);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing = vec2(4.0, 0.0);
        ui.spacing_mut().interact_size.y = 18.0;
        ui.spacing_mut().button_padding = vec2(5.0, 1.0);
        for ((kind, chart), plot) in charts.iter().zip(&plots) {
            let top = ui.cursor().top();
            controls::header(ui, screen, run, &sources, *kind);
            ui.add_space((top + HEADER_HEIGHT - ui.cursor().top()).max(2.0));
            let readings = sources.fitted.as_ref().filter(|_| *kind == TraceKind::Outputs);
            let height = height + if *kind == TraceKind::Loss { LOSS_ROWS } else { 0.0 };
            let bottom =
                top + readings.map_or(height, |_| readings_height) + plot.scales[0].title_room() as f32;
            let (_, rect) = ui.allocate_space(vec2(ui.available_width(), bottom - ui.cursor().top()));
            if let Some(readings) = readings.filter(|readings| readings.arrangement == Arrangement::Apart) {
                let show = |ui: &mut Ui| fitted::show_apart(ui, screen, run, readings, rect);
                dimmed(ui, *kind, rect, sources.is_stale(*kind), show);
                continue;
            }
            let slot = Slot::within(paint::area(rect), [left, plot.bottom_margin()]);
            let gestures = Kind::Trace { has_fitted_values: screen.viewer.value_axis(*kind).is_none() };
            let show = |ui: &mut Ui| plot::show(ui, &name(*kind), plot, slot, gestures);
            let shown = dimmed(ui, *kind, paint::rect(slot.area), sources.is_stale(*kind), show);
            if let Some(readings) = readings {
                fitted::react(screen, run, readings, &shown);
                continue;
            }
            if sources.fitted.is_some() && run.measured().shares(&run.time_axis) {
                fitted::follow(screen, run, &shown);
            } else {
                pointer::follow(screen, &run.time_axis, &shown);
            }
            pointer::react(screen, &run.time_axis, *kind, chart, &shown);
        }
    });
}

/// The height of a trace, and that of the readings of a search, which are what it is judged by.
fn heights(ui: &Ui, run: &Run, sources: &Sources, charts: &[(TraceKind, Chart)]) -> [f32; 2] {
    const WEIGHT: f32 = 2.0;
    /// The header of the readings, with two rows of its key.
    const HEADER: f32 = 62.0;
    let loss_rows = if charts.iter().any(|(kind, _)| *kind == TraceKind::Loss) { LOSS_ROWS } else { 0.0 };
    let (room, count) = (ui.available_height() - TITLE_ROW as f32 - 1.0 - loss_rows, charts.len() as f32);
    let Some(readings) = sources.fitted.as_ref().filter(|_| charts[0].0 == TraceKind::Outputs) else {
        return [(room / count).max(LEAST_HEIGHT).floor(); 2];
    };
    // An axis of their own has a title of its own.
    let has_title = count > 1.0 && !run.measured().shares(&run.time_axis);
    let room = room - if has_title { TITLE_ROW as f32 } else { 0.0 };
    let least = HEADER
        + fitted::least_height(readings, ui.available_width(), charts.len() == 1).unwrap_or(LEAST_HEIGHT);
    let own = (room * WEIGHT / (count - 1.0 + WEIGHT)).min(room - (count - 1.0) * LEAST_HEIGHT).max(least);
    [((room - own) / (count - 1.0).max(1.0)).max(LEAST_HEIGHT).floor(), own.floor()]
}

fn name(kind: TraceKind) -> String {
    format!("{} trace", kind.name())
}

/// Shows a trace in `area`, dimmed and marked if it is out of date.
fn dimmed<R>(ui: &mut Ui, kind: TraceKind, area: Rect, is_stale: bool, show: impl FnOnce(&mut Ui) -> R) -> R {
    let opacity = ui.opacity();
    let is_dimmed = widgets::dim_if_stale(ui, &name(kind), is_stale);
    let shown = show(ui);
    ui.set_opacity(opacity);
    if is_dimmed {
        widgets::badge(ui, area.center(), "Out of date");
    }
    shown
}
