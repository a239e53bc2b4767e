//! The panels, and how they share the window.

// Each module uses only those above it.
mod screen;

mod shared;

pub mod right;

pub mod center;

mod left;

mod bottom;

pub mod top;

mod inspector;

mod dock;

use eframe::egui::{CentralPanel, Panel, Rect, Ui};

use crate::app::command::ViewCommand;
use crate::app::editor::{self, Editor};
use crate::app::state::layout::{Dock, Pane};
use crate::app::state::viewer::{Side, Tab};
use crate::app::ui::widgets;
use bottom::{card, presenting, transport};
use center::{identify, sweep, table, toolbar, view};
use dock::Docked;
use left::sidebar;
use right::{anatomy, traces};
pub use screen::Screen;
use shared::controls::panel_frame;
pub use top::menu::Status;
use top::tour::Regions;
use top::{menu, tour};

/// Below this width the setup and the traces take turns in one panel.
const NARROW: f32 = 1000.0;
/// From this width on the traces stay beside the editor.
const WIDE: f32 = 1380.0;
/// What the table of Identify needs to show all its columns.
const REPORT_WIDTH: f32 = 680.0;

pub fn show(ui: &mut Ui, screen: &Screen, status: Status) {
    let is_presenting = screen.viewer.is_presenting;
    if !is_presenting {
        Panel::top("menu").frame(panel_frame(ui, 8, 3)).show(ui, |ui| menu::show(ui, screen, status));
        tour::show(ui, screen);
    }
    menu::show_banner(ui, screen, status);
    let transport = Panel::bottom("transport").frame(panel_frame(ui, 12, 7));
    let transport = transport.show(ui, |ui| transport::show(ui, screen)).response.rect;

    // A scenario that cannot run has no button to come back with.
    let maximised = screen.viewer.maximised.filter(|_| screen.session.run().is_some());
    if is_presenting {
        presenting::show(ui, screen);
    }
    let [side, traces, card] = match maximised {
        _ if is_presenting => [None, None, None],
        None => show_docks(ui, screen),
        Some(Pane::View) => [None, None, show_report(ui, screen)],
        Some(_) => [None, None, None],
    };
    let stage = panel_frame(ui, 12, 10).fill(ui.visuals().extreme_bg_color);
    CentralPanel::no_frame().frame(stage).show(ui, |ui| match maximised {
        Some(Pane::Traces | Pane::Trace(_)) => traces::show(ui, screen),
        _ => show_view(ui, screen),
    });
    [&side, &traces, &card].into_iter().flatten().for_each(|docked| docked.grip(ui, screen));
    if !is_presenting {
        inspector::show(ui, screen);
        let [traces, side, card] = [traces.as_ref().or(side.as_ref()), side.as_ref(), card.as_ref()]
            .map(|docked| docked.map_or(Rect::NOTHING, |docked| docked.rect));
        tour::highlight(ui, screen, &Regions { side, card, traces, transport });
    }
    anatomy::follow_pointer(ui, screen);
}

/// The side, the traces and the card, as far as there is room and use for them.
fn show_docks(ui: &mut Ui, screen: &Screen) -> [Option<Docked>; 3] {
    let (width, frame, editor) = (ui.available_width(), panel_frame(ui, 12, 10), screen.viewer.editor);
    let has_traces = width >= if editor.is_some() { WIDE } else { NARROW };
    let has_card = screen.viewer.shows_sets() && screen.session.run().is_some();
    let has_anatomy = has_card && screen.viewer.has_anatomy;
    let (right, show_right): (Dock, fn(&mut Ui, &Screen)) =
        if has_anatomy { (Dock::Anatomy, anatomy::show) } else { (Dock::Traces, traces::show) };
    let reserved = if has_traces { dock::natural_size(ui, screen, right)[0] } else { 0.0 };
    // The report reaches under the traces, and then under the setup, until it has its width.
    let is_cramped = |ui: &Ui, taken: f32| ui.available_width() - taken < REPORT_WIDTH;
    let goes_first = editor.is_none() && is_cramped(ui, dock::natural_size(ui, screen, Dock::Setup)[0]);
    let report = goes_first.then(|| show_report(ui, screen)).flatten();
    let side = dock::show(ui, screen, editor.map_or(Dock::Setup, |_| Dock::Editor), frame, reserved, |ui| {
        match editor {
            Some(tab) => {
                let Screen { document, session, outbox, .. } = *screen;
                editor::show(ui, &Editor { document, session, outbox }, tab)
            }
            None if has_traces => sidebar::show(ui, screen),
            None if has_anatomy => anatomy::show(ui, screen),
            None => show_shared_side(ui, screen),
        }
    });
    let report = report.or_else(|| is_cramped(ui, reserved).then(|| show_report(ui, screen))?);
    let traces = has_traces.then(|| dock::show(ui, screen, right, frame, 0.0, |ui| show_right(ui, screen)));
    let card = has_card.then(|| dock::show(ui, screen, Dock::Card, frame, 0.0, |ui| card::show(ui, screen)));
    [Some(side), traces, card.or(report).or_else(|| show_report(ui, screen))]
}

/// In the Identify view, its report takes the place of the card.
fn show_report(ui: &mut Ui, screen: &Screen) -> Option<Docked> {
    let run = screen.session.run().filter(|_| screen.viewer.tab == Tab::Identify)?;
    let frame = panel_frame(ui, 12, 10);
    Some(dock::show(ui, screen, Dock::Report, frame, 0.0, |ui| identify::show_report(ui, screen, run)))
}

fn show_view(ui: &mut Ui, screen: &Screen) {
    let Some(run) = screen.session.run() else { return view::show_placeholder(ui, screen) };
    if !screen.viewer.is_presenting {
        toolbar::show(ui, screen, run);
    }
    match screen.viewer.tab {
        Tab::Table => table::show(ui, screen, run),
        Tab::Sweep => sweep::show(ui, screen),
        Tab::Identify => identify::show(ui, screen, run),
        _ => view::show(ui, screen),
    }
}

fn show_shared_side(ui: &mut Ui, screen: &Screen) {
    let sides = [
        (Side::Setup, "Setup", "The scenario, the methods and the limits"),
        (Side::Traces, "Traces", "Sizes and bounds over time"),
    ];
    screen.send_some(widgets::segments(ui, screen.viewer.side, &sides).map(ViewCommand::ShowSide));
    match screen.viewer.side {
        Side::Setup => sidebar::show(ui, screen),
        Side::Traces => traces::show(ui, screen),
    }
}
