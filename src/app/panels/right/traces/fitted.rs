//! The readings beside the Identify view: each experiment against the curves of the search.

use eframe::egui::{CursorIcon, FontId, Label, Rect, Ui};

use super::pointer;
use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::state::paving_view::PavingCommand;
use crate::app::state::traces::TraceKind;
use crate::app::state::viewer::Tab;
use crate::app::ui::plot::{self, Kind, Shown};
use crate::app::ui::widgets::{self, note};
use crate::app::ui::{paint, theme};
use crate::app::work::session::Run;
use crate::figure::drawing::legend::{Entry, SWATCH};
use crate::figure::drawing::style::Palette;
use crate::figure::plots::axis::Axis;
use crate::figure::plots::chart::{Chart, TimeView};
use crate::figure::plots::grid;
use crate::figure::plots::plot::Plot;
use crate::figure::plots::scale::TICK_ROW;
use crate::figure::views::readings::{Arrangement, Readings, part_after_gesture};
use crate::text::shortened;

/// The least room for one small plot. With less, the traces scroll.
const LEAST_CELL: [f32; 2] = [96.0, 80.0];
/// What the labels of the axes take from the small plots.
const MARGINS: [f32; 2] = [44.0, 40.0];
const FORECAST_HINT: &str = "Drag to the left for a forecast";

/// `None` outside the Identify view.
pub fn gather<'a>(screen: &Screen<'a>, run: &'a Run, palette: &'a Palette) -> Option<Readings<'a>> {
    let (viewer, session) = (screen.viewer, screen.session);
    let pinned = session.other_search().and_then(|pinned| pinned.prediction.as_ref());
    let predictions = [session.analyses.identification.prediction(), pinned].map(|own| own.map(|own| &**own));
    let output = viewer.traced_output.min(run.job.names().outputs.len() - 1);
    (viewer.tab == Tab::Identify).then(|| {
        let view = (viewer.paving.arrangement, run.readings_part(viewer));
        Readings::new((&run.job, run.measured()), predictions, output, view, palette)
    })
}

pub fn values(screen: &Screen, readings: &Readings) -> Axis {
    screen.viewer.value_axis(TraceKind::Outputs).unwrap_or_else(|| readings.values())
}

/// All that is on show in one plot. On the axis of the other traces it has their cursor, and their title.
pub fn plot<'a>(screen: &Screen, run: &Run, readings: &Readings<'a>, time: TimeView<'a>) -> Plot<'a> {
    let mut plot = readings.plot(readings.experiments(), values(screen, readings));
    if run.measured().shares(&run.time_axis) {
        let bare = Chart::default().plot(time, None, screen.palette);
        plot.scales[0] = bare.scales[0].clone();
        plot.marks.extend(bare.marks);
    }
    plot
}

fn most_columns(width: f32) -> usize {
    (((width - MARGINS[0]) / LEAST_CELL[0]) as usize).max(1)
}

/// The height that the small plots need, if they are on show. Among other traces they claim two rows at least.
pub fn least_height(readings: &Readings, width: f32, is_alone: bool) -> Option<f32> {
    let rows = readings.experiments().len().div_ceil(most_columns(width));
    let height = LEAST_CELL[1] + if readings.are_aligned() { 0.0 } else { TICK_ROW as f32 };
    (readings.arrangement == Arrangement::Apart)
        .then(|| rows.max(if is_alone { 1 } else { 2 }) as f32 * height + MARGINS[1])
}

pub fn show_apart(ui: &mut Ui, screen: &Screen, run: &Run, readings: &Readings, room: Rect) {
    let size = paint::point(room.size().to_pos2());
    let columns = grid::columns(readings.experiments().len(), size).min(most_columns(room.width()));
    let grid = readings.grid(Vec::new(), values(screen, readings), columns);
    for (experiment, shown) in plot::show_grid(ui, "Readings", &grid, room, Kind::Panel) {
        if shown.click.is_some() {
            screen.send(PavingCommand::Arrange(Arrangement::Only(experiment)));
        }
        follow(screen, run, &shown);
        pointer::react_in_common(screen, TraceKind::Outputs, &shown);
        if let Some(at) = shown.pointer() {
            let (heading, lines) = readings.readout(experiment..experiment + 1, at);
            pointer::show_readout(&shown, &heading, &lines, Some("Click to open, or drag for a forecast"));
            shown.response.on_hover_cursor(CursorIcon::PointingHand);
        }
    }
}

/// What the pointer does on the one plot.
pub fn react(screen: &Screen, run: &Run, readings: &Readings, shown: &Shown) {
    follow(screen, run, shown);
    pointer::react_in_common(screen, TraceKind::Outputs, shown);
    let click = shown.click.filter(|_| run.measured().shares(&run.time_axis));
    screen.send_some(click.map(|[time, _]| ViewCommand::GoTo(run.time_axis.nearest_frame(time))));
    if let Some(at) = shown.pointer() {
        let (heading, lines) = readings.readout(readings.experiments(), at);
        pointer::show_readout(
            shown,
            &heading,
            &lines,
            (readings.part.upper() <= 1.0).then_some(FORECAST_HINT),
        );
    }
}

/// Follows a pan or a zoom of the horizontal axis, which may lead past the last row.
pub fn follow(screen: &Screen, run: &Run, shown: &Shown) {
    let Some(positions) = shown.parts[0] else { return };
    let before = run.readings_part(screen.viewer);
    let part = part_after_gesture(before, Axis::linear(before).part(positions).range);
    if run.measured().shares(&run.time_axis) {
        screen.send(ViewCommand::ShowTimes(
            part.map(|part| Axis::linear(run.time_axis.framed()).part(part).range),
        ));
    } else {
        screen.send(PavingCommand::ShowPart(part));
    }
}

/// The list of the ways to show several experiments.
pub fn arrangement_picker(ui: &mut Ui, screen: &Screen, run: &Run, readings: &Readings) {
    const MOST_LETTERS: usize = 28;
    let count = run.job.record().experiments().len();
    if count == 1 {
        return;
    }
    let all =
        [(Arrangement::Apart, "Small plots".to_owned()), (Arrangement::Together, "One plot".to_owned())];
    let single =
        (0..count).map(|number| (Arrangement::Only(number), shortened(&readings.name(number), MOST_LETTERS)));
    let chosen =
        widgets::picker(ui, "The experiments to show", &readings.arrangement, all.into_iter().chain(single));
    screen.send_some(chosen.map(PavingCommand::Arrange));
}

/// A key that takes as many rows as it needs.
pub fn key(ui: &mut Ui, entries: &[Entry]) {
    ui.horizontal_wrapped(|ui| {
        for (label, look) in entries {
            let font = FontId::proportional(theme::SMALL);
            let text = ui.painter().layout_no_wrap(label.clone(), font, ui.visuals().text_color()).size().x;
            if SWATCH as f32 + ui.spacing().item_spacing.x + text > ui.available_size_before_wrap().x {
                ui.end_row();
            }
            widgets::swatch(ui, look);
            ui.add(Label::new(note(label)).extend()).on_hover_text(explanation(label));
            ui.add_space(3.0);
        }
    });
}

fn explanation(label: &str) -> &'static str {
    match label {
        "Measured" => "The readings in the data",
        "Not ruled out" => "The readings that the remaining boxes allow, with the sensor's noise",
        "Predicted" => "The readings that the other experiments predict for one that is held out",
        "Noise" => "The sensor's noise around the nearest miss",
        "Best fit" => "The curve of the best point, without noise",
        "Nearest miss" => "The curve of the point that needs the least noise",
        "Proved wrong" => "Nothing that fits can give these readings",
        "May be wrong" => "Something fits without these readings, but they are not proved wrong",
        "Beyond a limit" => "The reading was somewhere on the side that the arrow points to",
        "Dose" => "The states jump just after these rows",
        "Pinned" => "The best fit of the pinned result",
        "Best next reading" => {
            "Where the band in view is widest against the noise, so one more reading would tell most"
        }
        _ if label.ends_with("interval") => {
            "The interval of the curve itself. Readings scatter more widely than this"
        }
        _ => "Readings outside the band",
    }
}
