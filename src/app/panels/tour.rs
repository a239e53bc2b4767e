//! A short guided tour, which never gets in the way of the controls that it points at.

use eframe::egui::{self, Align2, Area, Frame, Id, LayerId, Order, Rect, StrokeKind, Ui, vec2};

use super::Regions;
use crate::app::command::{Command, ViewCommand};
use crate::app::viewer::{Side, Tab};
use crate::app::widgets::{self, note, strong};
use crate::app::{Screen, theme};
use crate::scenario::Stage;

struct Stop {
    title: &'static str,
    text: &'static str,
    region: fn(&Regions) -> Rect,
    stage: Stage,
    side: Side,
}

const STOPS: [Stop; 6] = [
    Stop {
        title: "Welcome to Zonoscope",
        text: "Each shape is one method's guarantee: the truth, ×, is inside. Smaller is better. A \
            minute's tour shows how the shapes come about.",
        region: |_| Rect::NOTHING,
        stage: Stage::Result,
        side: Side::Setup,
    },
    Stop {
        title: "First, predict",
        text: "Every frame has three stages. The model moves last frame's set on, and the noise makes \
            it grow. The card below tells each stage with real numbers.",
        region: |regions| regions.card,
        stage: Stage::Predict,
        side: Side::Setup,
    },
    Stop {
        title: "Then, update",
        text: "A reading rules out every point that could not have produced it. The yellow part is cut \
            away. Shift+→ steps through the stages, and Space plays.",
        region: |regions| regions.transport,
        stage: Stage::Update,
        side: Side::Setup,
    },
    Stop {
        title: "Last, reduce",
        text: "Cuts make the set ever more complex, so a simpler, slightly larger one replaces it. Drag \
            the limits on the left, and watch the yellow part change.",
        region: |regions| regions.side,
        stage: Stage::Reduce,
        side: Side::Setup,
    },
    Stop {
        title: "The whole run",
        text: "The traces show how large each method's set is over time. Click one to go to that frame. \
            The Table tab says which method wins overall.",
        region: |regions| regions.traces,
        stage: Stage::Result,
        side: Side::Traces,
    },
    Stop {
        title: "Your turn",
        text: "The scenario list is a course of ten lessons. For your own model, use File, New, and \
            drop a CSV file on the window. Help has a primer.",
        region: |regions| regions.side,
        stage: Stage::Result,
        side: Side::Setup,
    },
];

/// What the window should show for a step.
pub fn preparation(step: usize) -> [ViewCommand; 4] {
    let stop = &STOPS[step];
    [
        ViewCommand::ShowEditor(None),
        ViewCommand::ShowTab(Tab::Plane),
        ViewCommand::ShowStage(stop.stage),
        ViewCommand::ShowSide(stop.side),
    ]
}

pub fn show(ui: &mut Ui, screen: &Screen, regions: &Regions) {
    let Some(step) = screen.viewer.tour else { return };
    let (stop, accent) = (&STOPS[step], theme::accent(ui));
    let painter = ui.layer_painter(LayerId::new(Order::Middle, Id::unique("tour highlight")));
    painter.rect_stroke((stop.region)(regions).shrink(2.0), 6.0, (2.0, accent), StrokeKind::Inside);

    let corner = regions.view.right_bottom() + vec2(-28.0, -60.0_f32.min(regions.view.height() * 0.1));
    Area::new(Id::unique("tour")).order(Order::Middle).pivot(Align2::RIGHT_BOTTOM).fixed_pos(corner).show(
        ui,
        |ui| {
            Frame::popup(ui.style()).inner_margin(12).stroke(egui::Stroke::new(1.0, accent)).show(ui, |ui| {
                ui.set_width(270.0);
                ui.label(strong(stop.title));
                ui.label(stop.text);
                let buttons = |ui: &mut Ui| {
                    let next = (step + 1 < STOPS.len()).then_some(step + 1);
                    let label = if step == 0 { "Take the tour" } else { next.map_or("Finish", |_| "Next") };
                    screen.send_if(ui.add(widgets::primary(ui, label)).clicked(), Command::Tour(next));
                    if next.is_some() {
                        screen.send_if(ui.button("Skip").clicked(), Command::Tour(None));
                    }
                };
                let place = |ui: &mut Ui| {
                    ui.label(note(if step == 0 {
                        String::new()
                    } else {
                        format!("{step} of {}", STOPS.len() - 1)
                    }))
                };
                widgets::split_row(ui, place, buttons);
            });
        },
    );
}
