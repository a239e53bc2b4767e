//! Zooming a plot to a box that is dragged with the right button, or with Shift.
//!
//! `egui_plot` has such a gesture, but it misses a release outside the plot, and then takes the end of
//! the next drag for the other corner.

use eframe::egui::{CursorIcon, Id, PointerButton, Pos2, Rect, Response, StrokeKind, Ui};
use egui_plot::{PlotBounds, PlotTransform};

use super::theme;

/// The key under which a plot keeps the corner at which a box began.
pub struct ZoomBox(Id);

impl ZoomBox {
    pub fn of(plot: Id) -> Self {
        Self(plot.with("zoom box"))
    }

    fn corner(&self, ui: &Ui) -> Option<Pos2> {
        ui.data(|data| data.get_temp(self.0))
    }

    /// Whether a drag draws a box, and so must not pan. Shift may be let go once the box has begun.
    pub fn takes_drag(&self, ui: &Ui) -> bool {
        self.corner(ui).is_some() || ui.input(|input| input.modifiers.shift)
    }

    /// Draws the box while it is dragged. On its release, returns the part of it that is in the plot.
    pub fn follow(&self, ui: &Ui, response: &Response, transform: &PlotTransform) -> Option<PlotBounds> {
        let (origin, position, is_released) = ui.input(|input| {
            (input.pointer.press_origin(), input.pointer.interact_pos(), input.pointer.any_released())
        });
        if response.drag_started()
            && (response.dragged_by(PointerButton::Secondary) || ui.input(|input| input.modifiers.shift))
            && let Some(corner) = origin
        {
            ui.data_mut(|data| data.insert_temp(self.0, corner));
        }
        let corner = self.corner(ui)?;
        if !response.dragged() {
            ui.data_mut(|data| data.remove::<Pos2>(self.0));
        }
        let rect = Rect::from_two_pos(corner, position?).intersect(*transform.frame());
        if response.dragged() {
            ui.set_cursor_icon(CursorIcon::ZoomIn);
            let accent = theme::accent(ui);
            ui.painter().rect(rect, 0.0, accent.gamma_multiply(0.1), (1.5, accent), StrokeKind::Inside);
        }
        let [low, high] = [rect.left_bottom(), rect.right_top()].map(|at| transform.value_from_position(at));
        (response.drag_stopped() && is_released && rect.is_positive())
            .then(|| PlotBounds::from_min_max([low.x, low.y], [high.x, high.y]))
    }
}
