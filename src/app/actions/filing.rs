//! Opening, saving, reloading and recovering scenarios.

use std::path::{Path, PathBuf};

use crate::app::command::{Analysis, Command};
use crate::app::dialogs::{Dialog, ImportDialog, Slot};
use crate::app::panels::top::tour;
use crate::app::state::document::Document;
use crate::app::state::drafts::Draft;
use crate::app::state::purpose::{Destination, FilePurpose};
use crate::app::state::viewer::{EditorTab, Viewer};
use crate::app::{App, FIRST_SCENARIO};
use crate::files;
use crate::scenario::Loaded;
use crate::scenario::{ScenarioError, Source, ViewKind, syntax};

impl App {
    /// Makes `document` the one on screen. `loaded` has its data, if that has been read already.
    pub(in crate::app) fn adopt(&mut self, document: Document, loaded: Option<Loaded>) {
        self.viewer = Viewer::opening(document.definition(), &self.viewer);
        if document.syntax_error().is_some() {
            self.viewer.editor = Some(EditorTab::Text);
        }
        self.session.start_afresh();
        self.session.preload(loaded);
        self.search_if_asked(document.definition().view.kind);
        self.settings.remember(&document);
        (self.document, self.dialog, self.notice) = (document, None, None);
    }

    /// Opening on the Identify view starts its search.
    pub(in crate::app) fn search_if_asked(&mut self, view: ViewKind) {
        self.apply(if view == ViewKind::Identify { Analysis::Search } else { Analysis::StopSearch }.into());
    }

    /// Opens what was open last, or else the first scenario.
    pub(in crate::app) fn resume(&mut self) {
        let last = self.settings.last_opened.as_deref().and_then(|name| Source::find(name).ok());
        let last = last.map(Document::new).filter(|document| document.syntax_error().is_none());
        match last {
            Some(document) => self.adopt(document, None),
            None => self.go(Destination::Builtin(FIRST_SCENARIO)),
        }
    }

    pub(in crate::app) fn go(&mut self, destination: Destination) {
        let untitled = |text: &str| Ok::<_, ScenarioError>(Source { path: None, text: text.into() });
        let source = match &destination {
            Destination::Builtin(name) => Source::builtin(name),
            Destination::Tour(step) => Source::builtin(tour::lesson(*step)),
            Destination::File(path) => Source::read(path),
            Destination::Template(text) => untitled(text),
            Destination::Random(recipe) => untitled(&syntax::write(&recipe.draw())),
            Destination::Quit => return self.quit(),
        };
        // A scenario with a slip in it opens for correction. Any other file leaves the work alone.
        let source = source.and_then(|source| {
            if source.text.contains("outputs:") || source.text.contains("states") {
                Ok(source)
            } else {
                source.parse().map(|_| source)
            }
        });
        match source {
            Ok(source) => self.adopt(Document::new(source), None),
            Err(error) => {
                self.dialog = None;
                return self.complain(error.to_string());
            }
        }
        match destination {
            Destination::Template(_) | Destination::Random(_) => self.viewer.editor = Some(EditorTab::Form),
            Destination::Tour(step) => self.show_tour(step),
            _ => {}
        }
    }

    pub(in crate::app) fn save(&mut self, then: Option<Destination>) {
        match self.document.path() {
            Some(path) => self.use_file(FilePurpose::Save(then), path.to_owned()),
            None => self.choose_file(FilePurpose::Save(then)),
        }
    }

    pub(in crate::app) fn choose_file(&mut self, purpose: FilePurpose) {
        if self.has_file_dialogs && !self.settings.types_paths {
            self.dialog = Some(Dialog::system(self.suggested_path(&purpose), purpose, &self.waker));
        } else {
            self.apply(Command::TypeFile(purpose));
        }
    }

    /// A file to write, or a folder to look in.
    pub(in crate::app) fn suggested_path(&self, purpose: &FilePurpose) -> PathBuf {
        let nearby = self
            .document
            .path()
            .or(self.settings.recent.first().map(PathBuf::as_path))
            .and_then(Path::parent);
        let folder = nearby
            .filter(|folder| folder.is_dir())
            .map_or_else(|| std::env::current_dir().unwrap_or_default(), Path::to_owned);
        let stem = self.document.file_stem();
        match purpose {
            FilePurpose::Open | FilePurpose::Import | FilePurpose::AddFile => folder.join(""),
            FilePurpose::Save(_) => folder.join(format!("{stem}.ron")),
            FilePurpose::Export(export) => {
                folder.join(format!("{stem}-{}.{}", export.suffix(), export.extension()))
            }
        }
    }

    pub(in crate::app) fn use_file(&mut self, purpose: FilePurpose, path: PathBuf) {
        self.dialog = None;
        let mut path = std::path::absolute(&path).unwrap_or(path);
        // Some system dialogs leave the extension off.
        let completed = path.with_extension(purpose.extensions()[0]);
        if path.extension().is_none() && !path.exists() && !completed.exists() {
            path = completed;
        }
        match purpose {
            FilePurpose::Open => self.open_dropped(path),
            FilePurpose::Import => self.import(path),
            FilePurpose::AddFile => self.open_import(path, Slot::Add),
            FilePurpose::Export(export) => self.start_export(export, path),
            FilePurpose::Save(then) => match self.document.save_as(&path) {
                Ok(()) => {
                    self.settings.remember(&self.document);
                    self.announce(format!("Saved {}", path.display()));
                    then.into_iter().for_each(|destination| self.go(destination));
                }
                Err(problem) => self.complain(format!(
                    "{problem}. Your work is still here; use Save as to put it elsewhere."
                )),
            },
        }
    }

    pub(in crate::app) fn open_dropped(&mut self, path: PathBuf) {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if FilePurpose::Import.extensions().contains(&extension.as_str()) {
            self.import(path);
        } else {
            self.apply(Command::Leave(Destination::File(path)));
        }
    }

    fn import(&mut self, path: PathBuf) {
        let known = self.document.data_files().find(|(_, file)| files::is_same_file(file, &path));
        self.open_import(path, known.map_or(Slot::Replace, |(source, _)| Slot::Review(source)));
    }

    pub(super) fn review_file(&mut self, source: usize) {
        let file = self.document.data_files().find(|(i, _)| *i == source);
        file.into_iter().for_each(|(_, path)| self.open_import(path, Slot::Review(source)));
    }

    fn open_import(&mut self, path: PathBuf, slot: Slot) {
        if self.document.syntax_error().is_some() {
            return self.complain("Correct the scenario's text first.");
        }
        self.dialog =
            Some(Dialog::Import(Box::new(ImportDialog::new(path, slot, &self.document, &self.waker))));
    }

    pub(in crate::app) fn reload(&mut self) {
        match self.document.path().map(Source::read) {
            Some(Ok(source)) => {
                self.document.reload(source);
                self.announce("Reloaded, because the file changed on disk");
            }
            Some(Err(error)) => self.complain(error.to_string()),
            None => {}
        }
    }

    pub(in crate::app) fn recover(&mut self, draft: Draft, is_wanted: bool) {
        if is_wanted {
            let saved = draft.path.as_deref().and_then(|path| Source::read(path).ok());
            let mut document =
                Document::new(saved.unwrap_or_else(|| Source { path: draft.path.clone(), text: "".into() }));
            document.edit_text(draft.text.clone());
            self.adopt(document, None);
        }
        self.dialog = None;
        self.drafts.settle(&draft, is_wanted);
    }

    /// Notices files that changed on disk.
    pub(super) fn poll_files(&mut self) {
        let data_files = self.document.data_files().map(|(_, file)| file).collect();
        let [has_scenario_changed, has_data_changed] =
            self.watcher.changes([Vec::from_iter(self.document.path().map(Path::to_owned)), data_files]);
        if has_data_changed {
            self.stay_at_end();
            self.session.reread_data();
        }
        if let Some(alarm) = self.session.take_alarm() {
            self.complain(alarm);
        }
        let on_disk =
            self.document.path().filter(|_| has_scenario_changed).and_then(|path| Source::read(path).ok());
        match on_disk.filter(|source| !self.document.was_saved_as(&source.text)) {
            Some(_) if self.document.is_modified() => {
                self.complain(
                    "The file changed on disk, and you have unsaved edits. Saving will replace the file.",
                );
                self.notice
                    .iter_mut()
                    .for_each(|notice| notice.remedy = Some(("Load the file instead", Command::Reload)));
            }
            Some(_) => self.reload(),
            None => {}
        }
    }
}
