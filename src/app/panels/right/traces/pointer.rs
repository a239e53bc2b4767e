//! What the pointer does on a trace.

use eframe::egui::{Grid, PopupAnchor, RichText, Tooltip, Ui};

use crate::app::command::{Command, ViewCommand};
use crate::app::panels::screen::Screen;
use crate::app::state::purpose::{Export, FilePurpose, Image, Subject};
use crate::app::state::traces::TraceKind;
use crate::app::ui::plot::Shown;
use crate::app::ui::theme;
use crate::app::ui::widgets::{self, note, strong};
use crate::figure::plots::chart::{Chart, Readout};
use crate::figure::plots::time_axis::TimeAxis;

pub fn react(screen: &Screen, time_axis: &TimeAxis, kind: TraceKind, chart: &Chart, shown: &Shown) {
    screen.send_some(shown.click.map(|[time, _]| ViewCommand::GoTo(time_axis.nearest_frame(time))));
    react_in_common(screen, kind, shown);
    if let Some([time, _]) = shown.pointer() {
        let k = time_axis.nearest_frame(time);
        show_readout(shown, &time_axis.describe(k), &chart.readout(k), None);
    }
}

/// Follows a pan or a zoom of time, within the run.
pub fn follow(screen: &Screen, time_axis: &TimeAxis, Shown { parts, viewport, .. }: &Shown) {
    screen.send_some(parts[0].map(|_| ViewCommand::ShowTimes(time_axis.confine(viewport.axes[0].range))));
}

/// What does not depend on the horizontal axis.
pub fn react_in_common(screen: &Screen, kind: TraceKind, Shown { response, viewport, parts, .. }: &Shown) {
    screen.send_some(parts[1].map(|_| ViewCommand::ShowValues(kind, viewport.axes[1])));
    screen.send_if(response.double_clicked(), ViewCommand::FitTraces);
    response.context_menu(|ui| menu(ui, screen, kind));
}

pub fn show_readout(Shown { response, .. }: &Shown, heading: &str, lines: &[Readout], hint: Option<&str>) {
    if !response.context_menu_opened() {
        Tooltip::always_open(response.ctx.clone(), response.layer_id, response.id, PopupAnchor::Pointer)
            .gap(14.0)
            .show(|ui| {
                readout(ui, heading, lines);
                hint.into_iter().for_each(|hint| _ = ui.label(note(hint)));
            });
    }
}

fn menu(ui: &mut Ui, screen: &Screen, kind: TraceKind) {
    screen.send_if(ui.button("Fit the traces").clicked(), ViewCommand::FitTraces);
    for (label, image) in
        [("Export this trace as SVG…", Image::Svg), ("Export this trace as PNG…", Image::Png)]
    {
        let purpose = FilePurpose::Export(Export::Traces(Some(kind), image));
        screen.send_if(ui.button(label).clicked(), Command::ChooseFile(purpose));
    }
    let figure = ui.button("Export this trace for a paper…");
    screen.send_if(figure.clicked(), Command::PlanFigure(Subject::Traces(Some(kind))));
}

fn readout(ui: &mut Ui, moment: &str, lines: &[Readout]) {
    ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Extend);
    ui.label(strong(moment));
    Grid::new("readout").min_row_height(16.0).min_col_width(0.0).spacing([6.0, 1.0]).show(ui, |ui| {
        for Readout { name, look, value } in lines {
            widgets::swatch(ui, look);
            ui.label(note(name));
            ui.label(RichText::new(value).size(theme::SMALL));
            ui.end_row();
        }
    });
}
