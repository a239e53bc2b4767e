//! The keyboard. One table serves the keys themselves, the menus and the list under F1.

use eframe::egui::{Context, Key, KeyboardShortcut, Modifiers, Ui};

use crate::app::command::{Analysis, Command, Outbox, ViewCommand};
use crate::app::state::layout::Pane;
use crate::app::state::purpose::{Destination, FilePurpose, Page};
use crate::app::state::viewer::Tab;

pub struct Binding {
    shortcut: KeyboardShortcut,
    pub command: Command,
    pub purpose: &'static str,
}

/// A key with more modifiers comes before the same key with fewer, which would also match it.
pub fn bindings() -> Vec<Binding> {
    let (plain, shift, control) = (Modifiers::NONE, Modifiers::SHIFT, Modifiers::COMMAND);
    let table: [(Modifiers, Key, Command, &str); _] = [
        (plain, Key::Space, ViewCommand::TogglePlay.into(), "Play or pause"),
        (shift, Key::ArrowRight, ViewCommand::StepStage(1).into(), "Next stage"),
        (shift, Key::ArrowLeft, ViewCommand::StepStage(-1).into(), "Previous stage"),
        (plain, Key::ArrowRight, ViewCommand::StepFrame(1).into(), "Next frame"),
        (plain, Key::ArrowLeft, ViewCommand::StepFrame(-1).into(), "Previous frame"),
        (plain, Key::Home, ViewCommand::GoTo(0).into(), "First frame"),
        (plain, Key::End, ViewCommand::GoTo(usize::MAX).into(), "Last frame"),
        (plain, Key::F, ViewCommand::Fit.into(), "Fit the sets in the view"),
        (plain, Key::M, ViewCommand::ToggleMaximised(Pane::View).into(), "Fill the window, or come back"),
        (plain, Key::A, ViewCommand::ToggleAnatomy.into(), "Anatomy of the set"),
        (plain, Key::F5, ViewCommand::TogglePresenting.into(), "Present, or come back"),
        (plain, Key::L, ViewCommand::TogglePresentedLesson.into(), "Presenting: the lesson"),
        (plain, Key::T, ViewCommand::TogglePresentedTrace.into(), "Presenting: one trace"),
        (plain, Key::Num1, ViewCommand::ShowTab(Tab::Plane).into(), "2D view"),
        (plain, Key::Num2, ViewCommand::ShowTab(Tab::Space).into(), "3D view"),
        (plain, Key::Num3, ViewCommand::ShowTab(Tab::Pairs).into(), "Pairs"),
        (plain, Key::Num4, ViewCommand::ShowTab(Tab::Table).into(), "Comparison table"),
        (plain, Key::Num5, ViewCommand::ShowTab(Tab::Sweep).into(), "Sweep"),
        (plain, Key::Num6, ViewCommand::ShowTab(Tab::Identify).into(), "Identify"),
        (plain, Key::P, Analysis::TogglePin.into(), "Pin or unpin the run"),
        (control, Key::E, ViewCommand::ToggleEditor.into(), "Show or hide the editor"),
        (control, Key::O, Command::ChooseFile(FilePurpose::Open), "Open"),
        (control | shift, Key::S, Command::ChooseFile(FilePurpose::Save(None)), "Save as"),
        (control, Key::S, Command::Save(None), "Save"),
        (control | shift, Key::Z, Command::Redo, "Redo"),
        (control, Key::Z, Command::Undo, "Undo"),
        (control, Key::Q, Command::Leave(Destination::Quit), "Quit"),
        (plain, Key::F1, Command::Open(Page::Keys), "This list"),
    ];
    table
        .map(|(modifiers, key, command, purpose)| Binding {
            shortcut: KeyboardShortcut::new(modifiers, key),
            command,
            purpose,
        })
        .into()
}

impl Binding {
    pub fn label(&self, context: &Context) -> String {
        context.format_shortcut(&self.shortcut).replace("Right", "→").replace("Left", "←")
    }

    /// Whether a text field has its own use for the key.
    fn is_for_typing(&self) -> bool {
        matches!(self.command, Command::Undo | Command::Redo)
            || !(self.shortcut.modifiers.command || matches!(self.shortcut.logical_key, Key::F1 | Key::F5))
    }
}

/// The key of a command, or nothing.
pub fn label(context: &Context, command: &Command) -> String {
    bindings()
        .iter()
        .find(|binding| binding.command == *command)
        .map(|binding| binding.label(context))
        .unwrap_or_default()
}

pub fn read(ui: &Ui, outbox: &Outbox, has_dialog: bool) {
    if has_dialog || ui.any_popup_open() {
        return;
    }
    let is_typing = ui.text_edit_focused();
    // Someone who has tabbed to a control presses it with Space and moves it with the arrows.
    let has_focus = ui.memory(|memory| memory.focused().is_some());
    // Not consumed, since a field that is being edited needs it too.
    outbox.send_if(ui.input(|input| input.key_pressed(Key::Escape)), ViewCommand::Restore);
    // A presenter's remote control sends these.
    for (key, by) in [(Key::PageDown, 1), (Key::PageUp, -1)] {
        outbox.send_if(!is_typing && ui.input(|input| input.key_pressed(key)), ViewCommand::Advance(by));
    }
    for binding in bindings() {
        let is_for_control =
            matches!(binding.shortcut.logical_key, Key::Space | Key::ArrowLeft | Key::ArrowRight);
        if !(is_typing && binding.is_for_typing() || has_focus && is_for_control) {
            let presses = ui.input_mut(|input| {
                input.count_and_consume_key(binding.shortcut.modifiers, binding.shortcut.logical_key)
            });
            (0..presses).for_each(|_| outbox.send(binding.command.clone()));
        }
    }
}
