//! A typed path with a list of the folder, which works where the system has no file dialog.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{Button, Id, Key, ScrollArea, TextEdit, Ui};

use super::{FilePurpose, buttons};
use crate::app::command::{Command, Outbox};
use crate::app::ui::widgets::{self, note};

const ROW_HEIGHT: f32 = 18.0;
const TALLEST_LIST: f32 = 230.0;
/// The height of all else in the dialog.
const AROUND_LIST: f32 = 120.0;

pub struct PathDialog {
    purpose: FilePurpose,
    text: String,
    /// The folder that was last listed, with its entries. A folder's name ends in a separator.
    listing: (Option<PathBuf>, Vec<String>),
    wants_focus: bool,
    is_always_used: bool,
    /// The existing file that the user has been warned about.
    warned_about: Option<PathBuf>,
}

impl PathDialog {
    pub fn new(suggestion: PathBuf, purpose: FilePurpose, is_always_used: bool) -> Self {
        Self {
            purpose,
            text: suggestion.display().to_string(),
            listing: Default::default(),
            wants_focus: true,
            is_always_used,
            warned_about: None,
        }
    }

    /// What was typed, without the quotes that a file manager adds, and with `~` expanded. A whole path that is
    /// pasted after the suggested folder stands by itself.
    fn typed(&self) -> PathBuf {
        let restarts = ["//", "/~/", "/\"/", "/'/"].map(|joint| self.text.rfind(joint).filter(|at| *at > 0));
        let is_in_folder = || Path::new(&self.text).parent().is_some_and(Path::is_dir);
        let start = restarts.into_iter().flatten().max().filter(|_| !is_in_folder()).map_or(0, |at| at + 1);
        let text = self.text[start..].trim().trim_matches(['"', '\'']);
        text.strip_prefix("~/")
            .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
            .unwrap_or_else(|| text.into())
    }

    fn target(&self) -> Result<PathBuf, &'static str> {
        let path = self.typed();
        match path.parent() {
            _ if path.is_dir() || path.file_name().is_none() => Err(""),
            Some(folder) if !folder.as_os_str().is_empty() && !folder.is_dir() => {
                Err("That folder does not exist.")
            }
            _ if self.purpose.writes() && path.extension().is_none() => {
                Ok(path.with_extension(self.purpose.extensions()[0]))
            }
            _ if !self.purpose.writes() && !path.exists() => Err("There is no such file."),
            _ => Ok(path),
        }
    }

    fn list(&mut self) -> PathBuf {
        let typed = self.typed();
        let folder = if typed.is_dir() { typed } else { typed.parent().unwrap_or(Path::new("")).to_owned() };
        if self.listing.0.as_ref() != Some(&folder) {
            let extensions = self.purpose.extensions();
            let name = |path: PathBuf| {
                let name = path.file_name()?.to_str().filter(|name| !name.starts_with('.'))?;
                let is_wanted = path
                    .extension()
                    .is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)));
                if path.is_dir() {
                    Some(format!("{name}{MAIN_SEPARATOR}"))
                } else {
                    is_wanted.then(|| name.to_owned())
                }
            };
            let entries = folder.join(".").read_dir().into_iter().flatten().flatten().take(5000);
            let mut names: Vec<String> = entries.filter_map(|entry| name(entry.path())).collect();
            names.sort_by_key(|name| (!name.ends_with(MAIN_SEPARATOR), name.to_lowercase()));
            names.splice(0..0, folder.parent().map(|_| format!("..{MAIN_SEPARATOR}")));
            self.listing = (Some(folder.clone()), names);
        }
        folder
    }

    /// Returns whether Enter was pressed in it.
    fn path_field(&mut self, ui: &mut Ui) -> bool {
        let id = Id::unique("path");
        let field = TextEdit::singleline(&mut self.text).id(id).desired_width(f32::INFINITY);
        let mut field = field.margin(6).return_key(None).show(ui);
        let is_entered = field.response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if std::mem::take(&mut self.wants_focus) {
            let end = CCursorRange::one(CCursor::new(self.text.chars().count()));
            field.response.request_focus();
            field.state.cursor.set_char_range(Some(end));
            field.state.store(ui, id);
        }
        field.response.response.accessible_name("Path");
        is_entered
    }

    /// Lists the folder. Returns the entry that was clicked.
    fn entries(&self, ui: &mut Ui, height: f32) -> Option<String> {
        let (names, mut picked) = (&self.listing.1, None);
        let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false);
        area.show_rows(ui, ROW_HEIGHT, names.len(), |ui, rows| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for name in &names[rows] {
                if ui.add(Button::selectable(false, name).truncate()).clicked() {
                    picked = Some(name.clone());
                }
            }
        });
        picked
    }

    fn pick(&mut self, folder: &Path, name: &str) {
        // Moving between folders keeps the name that is to be written.
        let kept = Some(self.typed())
            .filter(|typed| self.purpose.writes() && !typed.is_dir() && name.ends_with(MAIN_SEPARATOR));
        let path = if name.starts_with("..") {
            folder.parent().unwrap_or(folder).join("")
        } else {
            folder.join(name)
        };
        let path = kept.and_then(|typed| Some(path.join(typed.file_name()?))).unwrap_or(path);
        (self.text, self.wants_focus) = (path.display().to_string(), true);
    }

    pub(super) fn show(&mut self, ui: &mut Ui, outbox: &Outbox, height: f32) {
        ui.heading(
            format!("{} a {} file", self.purpose.verb(), self.purpose.extensions()[0].to_uppercase())
                .replace("a SVG", "an SVG"),
        );
        let is_entered = self.path_field(ui);
        let folder = self.list();
        if let Some(name) = self.entries(ui, (height - AROUND_LIST).min(TALLEST_LIST)) {
            self.pick(&folder, &name);
        }

        let target = self.target();
        let replaces = target.as_ref().is_ok_and(|path| self.purpose.writes() && path.exists());
        match target {
            Err(cause) => _ = ui.label(note(cause)),
            Ok(_) if replaces => widgets::problem(ui, "That file exists, and will be replaced."),
            Ok(_) => _ = ui.label(note("")),
        }
        let always = ui.checkbox(&mut self.is_always_used, "Always type paths");
        let always = always.on_hover_text("Come straight here, without trying the system's file dialog");
        outbox.send_if(always.changed(), Command::AlwaysTypePaths(self.is_always_used));
        // Enter replaces a file only on the second press, once the warning has been on show.
        let is_confirmed = !replaces || self.warned_about == target.clone().ok();
        self.warned_about = if is_entered { target.clone().ok() } else { self.warned_about.take() };
        let command = target.ok().map(|path| Command::UseFile(self.purpose.clone(), path));
        outbox.send_some(command.clone().filter(|_| is_entered && is_confirmed));
        buttons(
            ui,
            outbox,
            Some((if replaces { "Replace" } else { self.purpose.verb() }, command)),
            &[("Cancel", Command::CloseDialog)],
        );
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_whole_path_that_is_pasted_after_the_folder_stands_by_itself() {
        let folder = tempfile::tempdir().unwrap();
        let (file, name) = (folder.path().join("a.ron"), folder.path().display());
        for text in
            [format!("{name}/{name}/a.ron"), format!("{name}/'{name}/a.ron'"), format!("{name}//a.ron")]
        {
            assert_eq!(PathDialog::new(text.into(), FilePurpose::Open, false).typed(), file);
        }
    }
}
