//! The scenario under edit: its history, and its file.

use std::mem::discriminant;
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use eframe::egui::Id;

use crate::files;
use crate::scenario::edit::{ModelKind, Shelf};
use crate::scenario::templates::Recipe;
use crate::scenario::{Data, Definition, Scenario, ScenarioError, Sketch, Source, Time, builtin, syntax};
use crate::text::excerpt;

const MOST_UNDO_STEPS: usize = 200;

/// The scenario at one moment, as a definition and as text.
#[derive(Clone)]
struct Version {
    /// Unique among all versions.
    id: u64,
    /// With a syntax error, the last one that could be read.
    definition: Arc<Definition>,
    syntax_error: Option<ScenarioError>,
    /// Written only when needed, by changing `earlier_text` as little as possible.
    text: OnceLock<Arc<str>>,
    earlier_text: Arc<str>,
}

fn next_id() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}

impl Version {
    fn of_text(text: Arc<str>, fallback: impl FnOnce() -> Arc<Definition>) -> Self {
        let (definition, syntax_error) = match syntax::parse(&text) {
            Ok(definition) => (Arc::new(definition), None),
            Err(error) => (fallback(), Some(error)),
        };
        Self { id: next_id(), definition, syntax_error, text: text.clone().into(), earlier_text: text }
    }

    fn with(&self, definition: Definition) -> Self {
        let earlier_text = self.text.get().unwrap_or(&self.earlier_text).clone();
        Self {
            id: next_id(),
            definition: Arc::new(definition),
            syntax_error: None,
            text: OnceLock::new(),
            earlier_text,
        }
    }

    fn text(&self) -> &Arc<str> {
        self.text.get_or_init(|| syntax::rewrite(&self.earlier_text, &self.definition).into())
    }

    /// This version for a file that moves from `old` to `new`, still pointing at the same data.
    fn relocated(&self, old: &Source, new: &Path) -> Self {
        let mut definition = Definition::clone(&self.definition);
        for source in definition.data.sources_mut() {
            if let Data::Csv { path, .. } = source {
                *path = path_from(new.parent().unwrap_or(new), &old.data_path(path));
            }
        }
        if definition == *self.definition || self.syntax_error.is_some() {
            self.clone()
        } else {
            self.with(definition)
        }
    }
}

/// How a scenario in `folder` should write `file`: relative if it is near, so both can be moved.
fn path_from(folder: &Path, file: &Path) -> String {
    const MOST_STEPS_UP: usize = 2;
    let resolved = |path: &Path| {
        path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
    };
    let (folder, real) = (resolved(folder), resolved(file));
    let near = folder
        .ancestors()
        .take(MOST_STEPS_UP + 1)
        .enumerate()
        .filter(|(_, ancestor)| ancestor.parent().is_some());
    let relative = near.filter_map(|(ups, ancestor)| Some((ups, real.strip_prefix(ancestor).ok()?))).next();
    match relative {
        Some((ups, rest)) => {
            let parts = std::iter::repeat_n(Component::ParentDir, ups).chain(rest.components());
            parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
        }
        None => std::path::absolute(file).unwrap_or(real).to_string_lossy().into_owned(),
    }
}

pub struct Document {
    identity: u64,
    path: Option<PathBuf>,
    builtin: Option<&'static str>,
    current: Version,
    saved: Version,
    undo: Vec<Version>,
    redo: Vec<Version>,
    /// The drag or text field that is active, and whether it has made an edit yet.
    gesture: Option<(Id, bool)>,
    shelf: Shelf,
}

impl Default for Document {
    fn default() -> Self {
        Self::new(Source::default())
    }
}

impl Document {
    pub fn new(source: Source) -> Self {
        let builtin =
            builtin::names().find(|name| source.path.is_none() && builtin::text(name) == Some(&source.text));
        let path = source.path.map(|path| std::path::absolute(&path).unwrap_or(path));
        let blank = || {
            Arc::new(Definition {
                name: String::new(),
                ..Recipe { states: 1, parameters: 0, outputs: 1, seed: 0 }.draw()
            })
        };
        let current = Version::of_text(source.text, blank);
        Self {
            identity: current.id,
            path,
            builtin,
            saved: current.clone(),
            current,
            undo: Vec::new(),
            redo: Vec::new(),
            gesture: None,
            shelf: Shelf::default(),
        }
    }

    /// A scenario from the command line. Its overrides alone are no reason to ask about saving.
    pub fn of_scenario(scenario: &Scenario) -> Self {
        let mut document = Self::new(scenario.source.clone());
        document.current = document.current.with(Definition::clone(&scenario.definition));
        document.saved = document.current.clone();
        document
    }

    pub fn definition(&self) -> &Arc<Definition> {
        &self.current.definition
    }

    pub fn text(&self) -> &Arc<str> {
        self.current.text()
    }

    pub fn syntax_error(&self) -> Option<&ScenarioError> {
        self.current.syntax_error.as_ref()
    }

    /// Tells it from any other document, whatever is done to it.
    pub fn identity(&self) -> u64 {
        self.identity
    }

    /// Changes with every edit.
    pub fn revision(&self) -> u64 {
        self.current.id
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn builtin(&self) -> Option<&'static str> {
        self.builtin
    }

    /// What finds the document again, if the settings can hold it: a file, or a built-in name.
    pub fn address(&self) -> Option<&Path> {
        self.path().filter(|path| path.to_str().is_some()).or(self.builtin().map(Path::new))
    }

    /// Where the data is looked for. It has no text, since lines are found only when shown.
    pub fn source(&self) -> Source {
        Source { path: self.path.clone(), text: "".into() }
    }

    /// Each data file, with its position among the sources.
    pub fn data_files(&self) -> impl Iterator<Item = (usize, PathBuf)> {
        let sources = self.definition().data.sources().iter().enumerate();
        sources.filter_map(|(i, source)| Some((i, self.source().data_path(source.path()?))))
    }

    /// Whether the bound on the sensor's noise is still the number that a template came with.
    pub fn has_made_up_noise(&self) -> bool {
        let (now, first) = (self.definition(), &self.saved.definition);
        (self.path.is_none() && self.builtin.is_none())
            && (now.data.has_simulation() && now.measurement_noise == first.measurement_noise)
    }

    /// The sketch, unless the states' equations have been edited, when it may no longer be what they describe.
    pub fn sketch(&self) -> Option<&Sketch> {
        let (now, saved) = (self.definition(), &self.saved.definition);
        let [own, old] = [now, saved].map(|definition| definition.model.formulas());
        let is_same = now.model == saved.model
            || (!now.model.is_matrices()
                && now.model.is_differential() == saved.model.is_differential()
                && (own.motion, own.terms) == (old.motion, old.terms));
        // One that has just been written is meant for the equations as they are.
        let kind = |definition: &Definition| definition.sketch.as_ref().map(|sketch| sketch.kind);
        now.sketch.as_ref().filter(|_| is_same || kind(now) != kind(saved))
    }

    pub fn title(&self) -> String {
        let name = self.definition().name.trim();
        excerpt(&if name.is_empty() { self.file_stem() } else { name.to_owned() })
    }

    /// A file name without its extension.
    pub fn file_stem(&self) -> String {
        let own = self.path().and_then(Path::file_stem).map(|stem| stem.to_string_lossy().into_owned());
        let name = self.definition().name.to_lowercase();
        let words: Vec<&str> =
            name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(6).collect();
        own.or(self.builtin.map(str::to_owned))
            .unwrap_or_else(|| if words.is_empty() { "scenario".to_owned() } else { words.join("-") })
    }

    /// Whether there is work to lose. Trying other limits on a built-in scenario is not work.
    pub fn is_modified(&self) -> bool {
        let (current, saved) = (&self.current, &self.saved);
        if current.id == saved.id {
            return false;
        }
        let mut definition = Definition::clone(&current.definition);
        if self.builtin.is_some() {
            (definition.reduction, definition.on_inconsistency) =
                (saved.definition.reduction, saved.definition.on_inconsistency);
        }
        definition != *saved.definition
            || current.syntax_error.is_some()
            || (self.builtin.is_none() && current.text() != saved.text())
    }

    /// Whether `text` is what this document last read from its file or wrote to it.
    pub fn was_saved_as(&self, text: &str) -> bool {
        *self.saved.earlier_text == *text || **self.saved.text() == *text
    }

    /// Edits made under one gesture are undone together.
    pub fn set_gesture(&mut self, gesture: Option<Id>) {
        if self.gesture.map(|(id, _)| id) != gesture {
            self.gesture = gesture.map(|id| (id, false));
        }
    }

    fn push(&mut self, version: Version) {
        let previous = std::mem::replace(&mut self.current, version);
        if !self.gesture.as_mut().is_some_and(|(_, has_edited)| std::mem::replace(has_edited, true)) {
            self.undo.push(previous);
            self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDO_STEPS));
        }
        self.redo.clear();
    }

    pub fn edit(&mut self, definition: Definition) {
        if definition != **self.definition() {
            self.push(self.current.with(definition));
        }
    }

    /// Changes the kind of model. Returns what the user should know about that, or why it cannot be.
    pub fn convert(&mut self, kind: ModelKind) -> Result<Option<&'static str>, String> {
        let (definition, remark) = self.current.definition.converted(kind, &mut self.shelf)?;
        self.edit(definition);
        Ok(remark)
    }

    /// The scenario with the data that these variables last had from the other source, which is a
    /// file or a simulation.
    pub fn with_other_data(&self) -> Option<Definition> {
        let now = self.definition();
        let is_other = |then: &&Arc<Definition>| {
            discriminant(&then.data) != discriminant(&now.data) && then.names().has_variables_of(&now.names())
        };
        let then = self.undo.iter().rev().map(|version| &version.definition).find(is_other)?;
        let time = then.time.clone().or(now.time.clone().filter(|time| matches!(time, Time::Every(_))));
        Some(Definition { data: then.data.clone(), time, ..Definition::clone(now) })
    }

    pub fn edit_text(&mut self, text: String) {
        self.push(Version::of_text(text.into(), || self.definition().clone()));
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo(&mut self) {
        self.redo.extend(self.undo.pop().map(|version| std::mem::replace(&mut self.current, version)));
        self.gesture = None;
    }

    pub fn redo(&mut self) {
        self.undo.extend(self.redo.pop().map(|version| std::mem::replace(&mut self.current, version)));
        self.gesture = None;
    }

    /// Takes the file's new text. Undo brings back what was here.
    pub fn reload(&mut self, source: Source) {
        self.gesture = None;
        self.edit_text(source.text.to_string());
        self.saved = self.current.clone();
    }

    pub fn save_as(&mut self, path: &Path) -> Result<(), String> {
        let old = self.source();
        // A relative path that the user wrote stays as it is while the file stays where it is.
        let keeps_path = |version: &Version| {
            let mut files = version.definition.data.sources().iter().filter_map(Data::path);
            old.path.as_deref() == Some(path) && files.all(|file| Path::new(file).is_relative())
        };
        let relocate = |version: &Version| {
            if keeps_path(version) { version.clone() } else { version.relocated(&old, path) }
        };
        let version = relocate(&self.current);
        files::save(path, version.text().as_bytes())?;
        self.undo.iter_mut().chain(&mut self.redo).for_each(|version| *version = relocate(version));
        (self.path, self.builtin, self.gesture) = (Some(path.to_owned()), None, None);
        (self.current, self.saved) = (version.clone(), version);
        Ok(())
    }
}
