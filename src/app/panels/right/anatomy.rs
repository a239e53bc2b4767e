//! The panel that takes the set on show apart.

use eframe::egui::{Button, Frame, Margin, Panel, Ui};

use super::traces;
use crate::app::command::ViewCommand;
use crate::app::panels::screen::Screen;
use crate::app::panels::shared::controls::method_picker;
use crate::app::state::traces::TraceKind;
use crate::app::ui::widgets::{self, Icon, note, strong};
use crate::app::ui::{anatomy, matrices, weights};
use crate::app::work::session::Scene;
use crate::figure::drawing::style::display_name;

/// The least and the most height of the loss, below the anatomy.
const LOSS_HEIGHTS: [f32; 2] = [180.0, 250.0];

pub fn show(ui: &mut Ui, screen: &Screen) {
    // The loss says which frame to take apart, so it stays when the other traces make way.
    if let Some(run) = screen.session.run().filter(|_| screen.has_trace(TraceKind::Loss)) {
        let height = (0.3 * ui.available_height()).clamp(LOSS_HEIGHTS[0], LOSS_HEIGHTS[1]).round();
        let frame = Frame::new().inner_margin(Margin { top: 8, ..Margin::ZERO });
        let panel = Panel::bottom("loss").frame(frame).resizable(false).exact_size(height);
        panel.show(ui, |ui| traces::stack(ui, screen, run, &[TraceKind::Loss]));
    }
    let tools = |ui: &mut Ui| {
        let close = widgets::icon_button(ui, Icon::Close, "Close the anatomy", "Bring the traces back (A)");
        screen.send_if(close.clicked(), ViewCommand::ToggleAnatomy);
        let method = method_picker(ui, screen, "The method to take apart", screen.viewer.focus);
        screen.send_some(method.map(ViewCommand::Focus));
    };
    widgets::split_row(ui, |ui| ui.label(strong("Anatomy of the set")), tools);
    let (Some(run), Some(scene)) = (screen.session.run(), screen.session.scene()) else { return };
    widgets::split_row(
        ui,
        |ui| ui.label(anatomy::definition(scene.stages.norm)),
        |ui| offer_weights(ui, screen, scene),
    );
    widgets::dim_if_stale(ui, "anatomy", screen.session.is_stale());
    match &scene.anatomy {
        Some(parts) => {
            if let Some(before) = scene.weights(screen.viewer) {
                let mut after = before.clone();
                weights::show(ui, &parts.set, scene.focus, &mut after);
                screen.send_if(after != *before, ViewCommand::SetWeights(scene.moment(), scene.focus, after));
                ui.separator();
            }
            let names: Vec<String> =
                run.job.names().variables.iter().map(|name| display_name(name)).collect();
            screen.send_some(anatomy::show(ui, parts, &names).map(ViewCommand::TogglePart));
        }
        None if screen.session.is_drawing() => {}
        None => _ = ui.label(note("This method has no set at this stage.")),
    }
}

fn offer_weights(ui: &mut Ui, screen: &Screen, scene: &Scene) {
    if scene.can_be_weighed() {
        let button = ui.add(Button::new("Weights").selected(screen.viewer.has_weights));
        let hint = "Slide the weights ξ, and see the point c + Gξ move. Up to three are also drawn as a cube";
        screen.send_if(button.on_hover_text(hint).clicked(), ViewCommand::ToggleWeights);
    }
}

/// Lights the part that the pointer was on, once every panel has been drawn.
pub fn follow_pointer(ui: &Ui, screen: &Screen) {
    let hovered = matrices::take_hovered(ui);
    screen.send_if(hovered != screen.viewer.hovered_part, ViewCommand::HoverPart(hovered));
}
