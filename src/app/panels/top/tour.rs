//! A short guided tour, which never gets in the way of the controls that it points at.

use eframe::egui::{Button, Frame, Id, Label, LayerId, Margin, Order, Panel, Rect, StrokeKind, Ui};

use crate::app::command::{Command, ViewCommand};
use crate::app::panels::screen::Screen;
use crate::app::state::gallery::gallery;
use crate::app::state::purpose::{Destination, Page};
use crate::app::state::viewer::{Side, Tab};
use crate::app::ui::theme;
use crate::app::ui::widgets::{self, note, strong};
use crate::estimator::Method;
use crate::figure::views::arrows::Part;
use crate::scenario::Stage;

const FIRST_LESSON: &str = "first-steps";

struct Stop {
    title: &'static str,
    text: &'static str,
    region: fn(&Regions) -> Rect,
    lesson: &'static str,
    k: usize,
    stage: Stage,
    side: Side,
    /// With the part to light.
    anatomy: Option<Option<Part>>,
}

/// The offer of a tour, over whatever is open. The other stops fall back on its fields.
const WELCOME: Stop = Stop {
    title: "Welcome to Zonoscope",
    text: "A filled shape holds all that fits the model and the readings, so smaller is better. A short tour \
        shows how the shapes come about.",
    region: |_| Rect::NOTHING,
    lesson: FIRST_LESSON,
    k: 4,
    stage: Stage::Result,
    side: Side::Setup,
    anatomy: None,
};

const STOPS: [Stop; 9] = [
    WELCOME,
    Stop {
        title: "All that is possible",
        text: "A cart's speed is unknown, and its position is read with an error. Each shape holds all that \
            still fits. The smallest is a constrained zonotope, or CZ.",
        ..WELCOME
    },
    Stop {
        title: "A zonotope",
        text: "A zonotope is a centre plus some arrows, its generators, each times a weight between −1 and 1. \
            Here they fill the dashed shape. They are the columns of G: hover over one.",
        region: |regions| regions.traces,
        k: 1,
        anatomy: Some(None),
        ..WELCOME
    },
    Stop {
        title: "A constraint",
        text: "A constraint is an equation that the weights must meet. It cuts the zonotope to a CZ, and so remembers \
            a reading. This one cuts away the violet parts.",
        region: |regions| regions.traces,
        k: 1,
        anatomy: Some(Some(Part::Constraint(1))),
        ..WELCOME
    },
    Stop {
        title: "First, predict",
        text: "Every frame has three stages. The model moves last frame's set on, and the noise makes \
            it grow. The card below tells each stage with real numbers.",
        region: |regions| regions.card,
        stage: Stage::Predict,
        ..WELCOME
    },
    Stop {
        title: "Then, update",
        text: "A reading rules out every point that could not have produced it. The yellow part is cut \
            away. Shift+→ steps through the stages, and Space plays.",
        region: |regions| regions.transport,
        stage: Stage::Update,
        ..WELCOME
    },
    Stop {
        title: "Last, reduce",
        text: "Cuts pile up, so a simpler set takes over. In this other lesson the limits are very tight: \
            the reduction gives up a constraint, and the yellow part comes back.",
        region: |regions| regions.traces,
        lesson: "starved-reduction",
        k: 12,
        stage: Stage::Reduce,
        anatomy: Some(None),
        ..WELCOME
    },
    Stop {
        title: "The whole run",
        text: "Back to the cart. The traces show how large each method's set is over time. Click one to go \
            to that frame. The Table tab says which method wins overall.",
        region: |regions| regions.traces,
        side: Side::Traces,
        ..WELCOME
    },
    Stop {
        title: "Your turn",
        text: "The scenario list is a course, and this was its first lesson. The Glossary explains every word, and Help \
            has a playground. For your own model, use File, New.",
        region: |regions| regions.side,
        ..WELCOME
    },
];

/// The built-in scenario that a step is about.
pub fn lesson(step: usize) -> &'static str {
    STOPS[step].lesson
}

/// What the window should show for a step, once its lesson is open.
pub fn preparation(step: usize) -> [ViewCommand; 9] {
    let stop = &STOPS[step];
    [
        ViewCommand::ShowEditor(None),
        ViewCommand::ShowTab(Tab::Plane),
        ViewCommand::Focus(Method::CzJoint),
        ViewCommand::Await(stop.k),
        ViewCommand::ShowStage(stop.stage),
        ViewCommand::ShowSide(stop.side),
        ViewCommand::ShowAnatomy(stop.anatomy.is_some()),
        ViewCommand::KeepPart(stop.anatomy.flatten()),
        ViewCommand::Fit,
    ]
}

/// Where the parts of the window are, for the tour to point at.
pub struct Regions {
    pub side: Rect,
    pub card: Rect,
    pub traces: Rect,
    pub transport: Rect,
}

/// Frames the part of the window that the step is about.
pub fn highlight(ui: &Ui, screen: &Screen, regions: &Regions) {
    let Some(step) = screen.viewer.tour else { return };
    let painter = ui.layer_painter(LayerId::new(Order::Middle, Id::unique("tour highlight")));
    let region = (STOPS[step].region)(regions).shrink(2.0);
    painter.rect_stroke(region, 6.0, (2.0, theme::accent(ui)), StrokeKind::Inside);
}

/// A band across the window. A floating card would cover the very sets that it explains.
pub fn show(ui: &mut Ui, screen: &Screen) {
    let Some(step) = screen.viewer.tour else { return };
    let next = (step + 1 < STOPS.len()).then_some(step + 1);
    let buttons = |ui: &mut Ui| {
        if next.is_some() {
            let label = if step == 0 { "Take the tour" } else { "Next" };
            screen.send_if(ui.add(widgets::primary(ui, label)).clicked(), Command::Tour(next));
        } else if let Some((name, title)) =
            gallery().iter().skip_while(|(name, _)| *name != FIRST_LESSON).nth(1)
        {
            let button = ui.add(widgets::primary(ui, "On to lesson 2")).on_hover_text(title);
            screen.send_if(button.clicked(), Command::Leave(Destination::Builtin(name)));
        }
        if step > 0 {
            let back = ui.add_enabled(step > 1, Button::new("Back"));
            screen.send_if(back.clicked(), Command::Tour(Some(step - 1)));
        }
        screen.send_if(ui.button(next.map_or("Finish", |_| "Skip")).clicked(), Command::Tour(None));
        if step > 0 {
            let glossary =
                ui.button("Glossary").on_hover_text("What each word means. It is in the Help menu too");
            screen.send_if(glossary.clicked(), Command::Open(Page::Glossary));
            ui.label(note(format!("{step} of {}", STOPS.len() - 1)));
        }
    };
    let text = |ui: &mut Ui| {
        ui.label(strong(STOPS[step].title));
        ui.add_space(4.0);
        ui.add(Label::new(STOPS[step].text).wrap());
    };
    let fill = ui.visuals().panel_fill.lerp_to_gamma(theme::accent(ui), 0.16);
    let frame = Frame::new().fill(fill).inner_margin(Margin::symmetric(12, 4));
    Panel::top("tour")
        .frame(frame)
        .resizable(false)
        .show(ui, |ui| widgets::split_band(ui, 36.0, text, buttons));
}
