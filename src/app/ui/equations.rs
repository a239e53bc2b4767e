//! A scenario's equations, which are typeset once and then only painted.

use std::sync::Arc;

use eframe::egui::{Role, Sense, Ui, WidgetInfo, vec2};

use super::widgets::note;
use super::{paint, theme};
use crate::figure::drawing::Drawing;
use crate::figure::formulas::equations::Equations;
use crate::figure::formulas::notation::spoken;
use crate::figure::formulas::typesetting::Typesetter;
use crate::scenario::Definition;

struct Typeset {
    definition: Arc<Definition>,
    /// The width, the pixels to a point, and whether the theme is dark.
    conditions: (f32, f32, bool),
    drawing: Drawing,
    height: f32,
    spoken: String,
    remarks: String,
}

/// `definition` must have passed its checks.
pub fn show(ui: &mut Ui, definition: &Arc<Definition>) {
    let typeset = typeset(ui, definition);
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), typeset.height), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, &typeset.spoken));
    if ui.is_rect_visible(rect) {
        paint::paint(ui.painter(), typeset.drawing.placed(paint::point(rect.min.round()), 1.0));
    }
    ui.label(note(&typeset.remarks));
}

fn typeset(ui: &Ui, definition: &Arc<Definition>) -> Arc<Typeset> {
    let (id, palette) = (ui.scope_id().with("equations"), theme::palette(ui));
    let conditions = (ui.available_width(), ui.pixels_per_point(), palette.is_dark);
    let kept = ui.data(|data| data.get_temp::<Arc<Typeset>>(id));
    kept.filter(|kept| Arc::ptr_eq(&kept.definition, definition) && kept.conditions == conditions)
        .unwrap_or_else(|| {
            let Equations { rows, remarks } = Equations::of(definition);
            let measure =
                |text: &str, font| paint::galley(ui.painter(), text.to_owned(), font).size().x.into();
            let (drawing, height) =
                Typesetter { font: palette.label_font(), measure: &measure }.set(&rows, conditions.0.into());
            let spoken = rows.iter().map(|row| spoken(row)).collect::<Vec<_>>().join("; ");
            let typeset = Arc::new(Typeset {
                definition: definition.clone(),
                conditions,
                drawing,
                height: height as f32,
                spoken,
                remarks,
            });
            ui.data_mut(|data| data.insert_temp(id, typeset.clone()));
            typeset
        })
}
