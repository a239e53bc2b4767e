//! The traces: charts over time that share one cursor.

mod controls;
mod pointer;
mod readings;
mod sources;

use eframe::egui::{ScrollArea, Ui, vec2};

use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::controls::maximise_button;
use crate::app::state::layout::Pane;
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
use crate::run::Metric;
use sources::Sources;

/// A trace with its header. Below this the traces scroll.
const LEAST_HEIGHT: f32 = 112.0;
const HEADER_HEIGHT: f32 = 22.0;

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

fn timeline<'a>(screen: &Screen, run: &'a Run) -> TimeView<'a> {
    let whole = TimeView::whole(&run.time_axis);
    // An edit may have left the zoom beyond the end of the run.
    let times = screen.viewer.times.filter(|times| times.intersection(whole.times).is_some());
    TimeView { times: times.unwrap_or(whole.times), ..whole }
}

/// The charts as plots to be stacked, as they are zoomed.
fn plots<'a>(screen: &Screen, charts: &[(TraceKind, Chart<'a>)], time: TimeView<'a>) -> Vec<Plot<'a>> {
    let plot = |(row, (kind, chart)): (usize, &(TraceKind, Chart<'a>))| {
        let time = TimeView { has_title: row + 1 == charts.len(), ..time };
        chart.plot(time, screen.viewer.value_axis(*kind), screen.palette)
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

/// One trace, or all that are shown, on a page.
pub fn page(screen: &Screen, only: Option<TraceKind>) -> Option<Page> {
    let run = screen.session.run()?;
    let kinds = only.map_or_else(|| shown(screen, run), |kind| vec![kind]);
    let sources = Sources::gather(screen, run, PALETTE);
    let mut entries = legend::of_methods_in_short(&screen.viewer.methods, PALETTE);
    entries.retain(|_| kinds.iter().any(|kind| matches!(kind, TraceKind::Size(_) | TraceKind::Bounds)));
    entries.extend(sources.ghost_key());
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
    let plots: Vec<_> = titles.zip(plots(screen, &charts, timeline(screen, run))).collect();
    (!plots.is_empty()).then(|| Page::of_plots(&screen.document.title(), &entries, &plots))
}

pub fn show(ui: &mut Ui, screen: &Screen) {
    let Some(run) = screen.session.run() else { return };
    let title = |ui: &mut Ui| {
        ui.label(strong("Traces"));
        if screen.viewer.maximised.is_some() {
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
    let sources = Sources::gather(screen, run, screen.palette);
    let charts: Vec<_> = shown(screen, run).into_iter().map(|kind| (kind, sources.chart(kind))).collect();
    if charts.is_empty() {
        ui.label(note("No trace is chosen."));
        return;
    }
    let height =
        ((ui.available_height() - TITLE_ROW as f32 - 1.0) / charts.len() as f32).max(LEAST_HEIGHT).floor();
    let time = TimeView {
        cursor: Some(screen.k()),
        is_playing: screen.viewer.is_playing(),
        ..timeline(screen, run)
    };
    let plots = plots(screen, &charts, time);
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
            let bottom = top + height + plot.scales[0].title_room() as f32;
            let (_, rect) = ui.allocate_space(vec2(ui.available_width(), bottom - ui.cursor().top()));
            let slot = Slot::within(paint::area(rect), [left, plot.bottom_margin()]);
            let shown = show_plot(ui, screen, *kind, plot, slot, sources.is_stale(*kind));
            pointer::react(screen, &run.time_axis, *kind, chart, &shown);
        }
    });
}

fn show_plot(
    ui: &mut Ui,
    screen: &Screen,
    kind: TraceKind,
    plot: &Plot,
    slot: Slot,
    is_stale: bool,
) -> plot::Shown {
    let (name, opacity) = (format!("{} trace", kind.name()), ui.opacity());
    let is_dimmed = widgets::dim_if_stale(ui, &name, is_stale);
    let has_fitted_values = screen.viewer.value_axis(kind).is_none();
    let shown = plot::show(ui, &name, plot, slot, Kind::Trace { has_fitted_values });
    ui.set_opacity(opacity);
    if is_dimmed {
        widgets::badge(ui, shown.response.rect.center(), "Out of date");
    }
    shown
}
