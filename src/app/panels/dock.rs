//! Panels whose size the user can drag, and that is remembered.

use eframe::egui::{CursorIcon, Frame, Id, Panel, Rangef, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::center::identify;
use super::screen::Screen;
use crate::app::state::layout::Dock;
use crate::app::ui::theme;

/// What the view keeps, however the panels are dragged.
const LEAST_VIEW: [f32; 2] = [330.0, 220.0];
/// How far from an edge it can be grabbed.
const GRIP: f32 = 4.0;

/// A panel that has been drawn.
pub struct Docked {
    dock: Dock,
    pub rect: Rect,
    allowed: Rangef,
}

/// The size of a panel that has not been dragged, and the least that it can be dragged to.
pub fn natural_size(ui: &Ui, screen: &Screen, dock: Dock) -> [f32; 2] {
    let window = ui.content_rect().size();
    match dock {
        Dock::Setup => [(0.2 * window.x).clamp(284.0, 330.0), 250.0],
        Dock::Editor => {
            let least = (0.55 * window.x).min(410.0);
            [(0.3 * window.x).clamp(least, 560.0), least]
        }
        Dock::Traces => [(0.26 * window.x).clamp(268.0, 760.0), 268.0],
        Dock::Anatomy => [(0.33 * window.x).clamp(268.0, 760.0), 268.0],
        // It does not depend on the text, so that the view above it keeps still.
        Dock::Card => {
            const LINE: f32 = 18.0;
            let usual = if ui.available_width() > 724.0 { 88.0_f32 } else { 108.0 }.min(0.2 * window.y);
            // The comparisons with the pins and with the exact limit each add a sentence to every frame.
            let added = screen.session.pins.iter().count().min(2)
                + usize::from(screen.session.analyses.exact.is_some());
            [(usual + LINE * added as f32).min(0.25 * window.y) + 21.0, 48.0]
        }
        Dock::Report => {
            let wanted = screen.session.run().map_or(0.0, identify::report_height);
            [wanted.min(0.32 * window.y).max(48.0), 48.0]
        }
    }
}

/// Shows a panel, leaving `reserved` points for others besides the view.
pub fn show(
    ui: &mut Ui,
    screen: &Screen,
    dock: Dock,
    frame: Frame,
    reserved: f32,
    contents: impl FnOnce(&mut Ui),
) -> Docked {
    let [natural, least] = natural_size(ui, screen, dock);
    let (panel, axis) = match dock {
        Dock::Setup | Dock::Editor => (Panel::left("side"), 0),
        Dock::Traces | Dock::Anatomy => (Panel::right("traces"), 0),
        Dock::Card => (Panel::bottom("card"), 1),
        Dock::Report => (Panel::bottom("report"), 1),
    };
    let most = ui.available_size()[axis] - reserved - LEAST_VIEW[axis];
    let allowed = Rangef::new(least, most.max(natural));
    let size = allowed.clamp(screen.settings.sizes.get(&dock).map_or(natural, |size| f32::from(*size)));
    let panel = panel.frame(frame).resizable(false).exact_size(size.round());
    Docked { dock, rect: panel.show(ui, contents).response.rect, allowed }
}

impl Docked {
    /// Lets the inner edge be dragged. This comes after the neighbours, so as to lie on top of them.
    pub fn grip(&self, ui: &Ui, screen: &Screen) {
        let rect = self.rect;
        let (edge, axis, outer, name) = match self.dock {
            Dock::Setup => ([rect.right_top(), rect.right_bottom()], 0, rect.left(), "Resize the setup"),
            Dock::Editor => ([rect.right_top(), rect.right_bottom()], 0, rect.left(), "Resize the editor"),
            Dock::Traces => ([rect.left_top(), rect.left_bottom()], 0, rect.right(), "Resize the traces"),
            Dock::Anatomy => ([rect.left_top(), rect.left_bottom()], 0, rect.right(), "Resize the anatomy"),
            Dock::Card => ([rect.left_top(), rect.right_top()], 1, rect.bottom(), "Resize the card"),
            Dock::Report => ([rect.left_top(), rect.right_top()], 1, rect.bottom(), "Resize the table"),
        };
        let reach = [vec2(GRIP, 0.0), vec2(0.0, GRIP)][axis];
        let response = ui.interact(
            Rect::from_points(&edge).expand2(reach),
            Id::unique(name),
            Sense::CLICK | Sense::DRAG,
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, name));
        if response.hovered() || response.dragged() {
            ui.painter().line_segment(edge, (2.0, theme::accent(ui)));
            ui.set_cursor_icon([CursorIcon::ResizeHorizontal, CursorIcon::ResizeVertical][axis]);
        }
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            let size = self.allowed.clamp((pointer[axis] - outer) * (edge[0][axis] - outer).signum());
            screen.configure(|settings| _ = settings.sizes.insert(self.dock, size as u16));
        }
        if response.double_clicked() {
            screen.configure(|settings| _ = settings.sizes.remove(&self.dock));
        }
        response.on_hover_text("Drag to resize. A double click restores the usual size.");
    }
}
