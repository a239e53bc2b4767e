//! A scenario as a lesson: its number, its text, one thing to try, and its equations.

use eframe::egui::text::LayoutJob;
use eframe::egui::{CollapsingHeader, Color32, FontId, Frame, Margin, RichText, TextFormat, Ui};

use crate::app::command::Command;
use crate::app::panels::screen::Screen;
use crate::app::state::gallery::gallery;
use crate::app::state::purpose::Destination;
use crate::app::ui::widgets::{self, Icon, strong};
use crate::app::ui::{equations, theme};
use crate::text::shortened;

const TYPE_SIZE: f32 = 13.0;
const MOST_LETTERS: usize = 900;

/// A lesson has its number, and the ways to its neighbours.
pub fn heading(ui: &mut Ui, screen: &Screen) {
    /// The buttons keep their place from one lesson to the next.
    const WIDTH: f32 = 70.0;
    let Some(position) = gallery().iter().position(|(name, _)| screen.document.builtin() == Some(name))
    else {
        ui.label(strong("Scenario"));
        return;
    };
    ui.spacing_mut().item_spacing.x = 0.0;
    ui.scope(|ui| {
        ui.set_min_width(WIDTH);
        let number = position + 1;
        ui.label(strong(format!("Lesson {number}")))
            .on_hover_text(format!("{number} of {}", gallery().len()));
    });
    let neighbours = [
        (Icon::Previous, "Previous lesson", position.checked_sub(1)),
        (Icon::Next, "Next lesson", Some(position + 1)),
    ];
    for (icon, label, neighbour) in neighbours {
        let lesson = neighbour.and_then(|neighbour| gallery().get(neighbour));
        let hint = lesson.map_or_else(String::new, |(_, title)| format!("{label}: {title}"));
        let button =
            ui.add_enabled_ui(lesson.is_some(), |ui| widgets::icon_button(ui, icon, label, &hint)).inner;
        screen.send_some(
            lesson.filter(|_| button.clicked()).map(|(name, _)| Command::Leave(Destination::Builtin(name))),
        );
    }
}

/// The equations start folded away unless they `are_open`.
pub fn show(ui: &mut Ui, screen: &Screen, are_open: bool) {
    let definition = screen.document.definition();
    if !definition.description.is_empty() {
        let text = RichText::new(shortened(&definition.description, MOST_LETTERS));
        ui.label(text.size(TYPE_SIZE).color(ink(ui)));
    }
    if !definition.exercise.is_empty() {
        exercise(ui, &definition.exercise);
    }
    // These are the equations that the sets on show come from, which an edit with a mistake leaves as they were.
    let Some(run) = screen.session.run() else { return };
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 18.0;
        ui.spacing_mut().item_spacing.y = 3.0;
        let header = CollapsingHeader::new(strong("Equations")).id_salt(("equations", are_open));
        let section = header.default_open(are_open).show_unindented(ui, |ui| {
            widgets::dim_if_stale(ui, "equations", screen.session.is_stale());
            equations::show(ui, &run.scenario.definition);
        });
        section.header_response.on_hover_text("The model that the estimates rest on");
    });
}

/// A paragraph in full ink would draw the eye away from the sets.
fn ink(ui: &Ui) -> Color32 {
    ui.visuals().text_color().lerp_to_gamma(ui.visuals().weak_text_color(), 0.4)
}

fn exercise(ui: &mut Ui, text: &str) {
    let mut words = LayoutJob::default();
    words.append("Try this. ", 0.0, TextFormat::simple(theme::bold(TYPE_SIZE), theme::accent(ui)));
    let format = TextFormat::simple(FontId::proportional(TYPE_SIZE), ink(ui));
    words.append(&shortened(text, MOST_LETTERS), 0.0, format);
    let fill = ui.visuals().panel_fill.lerp_to_gamma(theme::accent(ui), 0.1);
    Frame::new().fill(fill).corner_radius(6).inner_margin(Margin::symmetric(8, 5)).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.label(words);
    });
}
