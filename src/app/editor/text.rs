//! The scenario as RON text, with the line at fault marked.

use eframe::egui::{ScrollArea, TextBuffer, TextEdit, Ui};

use super::fields::highlighted;
use crate::app::Screen;
use crate::app::command::Command;
use crate::app::viewer::EditorTab;

/// Laying out more text than this would stall the window at every key.
const MOST_BYTES: usize = 300_000;

pub fn show(ui: &mut Ui, screen: &Screen) {
    let original = screen.document.text();
    if original.len() > MOST_BYTES {
        ui.label(
            "This scenario is too long to edit as text here. Use the form, or save it and use a \
            text editor: the window reloads the file when it changes.",
        );
        return;
    }
    let line = super::placed_error(screen, EditorTab::Text)
        .filter(|error| error.0.file.is_none())
        .and_then(|error| error.0.line);
    let mut layouter = |ui: &Ui, buffer: &dyn TextBuffer, width: f32| {
        let text = buffer.as_str();
        let faulty = line.and_then(|line| {
            let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
            let content = text[start..].lines().next()?;
            Some(start + content.len() - content.trim_start().len()..start + content.len())
        });
        highlighted(ui, text, faulty, width)
    };
    let mut text = original.to_string();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let editor = TextEdit::multiline(&mut text)
            .code_editor()
            .margin(6)
            .desired_width(f32::INFINITY)
            .min_size(ui.available_size());
        if ui.add(editor.layouter(&mut layouter)).accessible_name("Scenario text").changed() {
            screen.send(Command::EditText(text));
        }
    });
}
