//! Fills the screen while presenting, and magnifies everything for the back row.

use eframe::egui::ViewportCommand;

use crate::app::App;
use crate::app::state::viewer::Presented;

/// While presenting, the window is about this many points across and down, whatever its pixels.
const POINTS: [f32; 2] = [700.0, 500.0];
/// The same, with the lesson or a trace beside the view.
const POINTS_WITH_PANELS: [f32; 2] = [880.0, 600.0];
const MOST_ZOOM: f32 = 5.0;
/// The zoom moves in steps, so that rounding cannot keep it changing.
const ZOOM_STEP: f32 = 0.125;

impl App {
    /// Only a zoom that the user chose goes into the settings.
    pub(in crate::app) fn keep_zoom(&mut self) {
        let (context, is_presenting) = (&self.context, self.viewer.is_presenting);
        let was_presenting = std::mem::replace(&mut self.was_presenting, is_presenting);
        if is_presenting != was_presenting {
            context.send_viewport_cmd(ViewportCommand::Fullscreen(is_presenting));
        }
        let zoom = context.zoom_factor();
        if is_presenting {
            let size = context.content_rect().size() * zoom;
            let points =
                if self.viewer.presented == Presented::default() { POINTS } else { POINTS_WITH_PANELS };
            let wanted = (size.x / points[0]).min(size.y / points[1]).clamp(1.0, MOST_ZOOM);
            if (wanted - zoom).abs() > ZOOM_STEP {
                context.set_zoom_factor((wanted / ZOOM_STEP).round() * ZOOM_STEP);
            }
        } else if was_presenting {
            context.set_zoom_factor(self.settings.zoom);
        } else {
            self.settings.zoom = zoom;
        }
    }
}
