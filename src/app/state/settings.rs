//! What is remembered between launches. Whatever a release has saved must keep loading, so a new
//! field needs a default and an old one keeps its meaning.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use eframe::egui::ThemePreference;
use serde::{Deserialize, Serialize};

use super::document::Document;
use super::layout::Dock;
use super::recall::Recall;
use super::traces::{Topic, TraceKind};
use super::viewer::Viewer;
use crate::export::paper::Paper;
use crate::figure::plots::camera::CameraMode;
use crate::files;
use crate::scenario::Definition;

const VERSION: u32 = 1;
const FILE: &str = "settings.ron";
const MOST_RECENT: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Theme {
    #[default]
    System,
    Light,
    Dark,
}

impl From<Theme> for ThemePreference {
    fn from(theme: Theme) -> Self {
        match theme {
            Theme::System => Self::System,
            Theme::Light => Self::Light,
            Theme::Dark => Self::Dark,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    version: u32,
    pub theme: Theme,
    pub zoom: f32,
    pub camera: CameraMode,
    /// For comparing methods on a simulation.
    pub traces: Vec<TraceKind>,
    /// For measured data, once they have been chosen.
    data_traces: Option<Vec<TraceKind>>,
    /// Beside the Identify view.
    search_traces: Vec<TraceKind>,
    pub is_logarithmic: bool,
    /// In frames a second.
    pub speed: u32,
    pub has_seen_tour: bool,
    /// Instead of using the system's file dialogs.
    pub types_paths: bool,
    pub recent: Vec<PathBuf>,
    /// A file, or the name of a built-in scenario.
    pub last_opened: Option<PathBuf>,
    pub last_view: Option<Recall>,
    /// The panels that have been dragged, in points.
    pub sizes: BTreeMap<Dock, u16>,
    /// The size of the last figure for a paper.
    pub paper: Paper,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: VERSION,
            theme: Theme::System,
            zoom: 1.0,
            camera: CameraMode::Follow,
            traces: TraceKind::USUAL.to_vec(),
            data_traces: None,
            search_traces: TraceKind::USUAL_FOR_SEARCH.to_vec(),
            is_logarithmic: true,
            speed: 5,
            has_seen_tour: false,
            types_paths: false,
            recent: Vec::new(),
            last_opened: None,
            last_view: None,
            sizes: BTreeMap::new(),
            paper: Paper::default(),
        }
    }
}

impl Settings {
    /// The saved settings, or the defaults. A file that cannot be read is set aside, not replaced.
    pub fn load(folder: &Path) -> Self {
        let path = folder.join(FILE);
        let Ok(text) = files::read_text(&path, 1_000_000) else { return Self::default() };
        let Ok(settings) = ron::from_str::<Self>(&text) else {
            let _ = std::fs::rename(&path, path.with_extension("ron.unreadable"));
            return Self::default();
        };
        Self {
            zoom: if (0.5..=4.0).contains(&settings.zoom) { settings.zoom } else { 1.0 },
            speed: settings.speed.max(1),
            paper: settings.paper.checked().unwrap_or_default(),
            ..settings
        }
    }

    /// Settings from a later release are left as they are.
    pub fn save(&self, folder: &Path) -> Result<(), String> {
        if self.version > VERSION {
            return Ok(());
        }
        let path = folder.join(FILE);
        std::fs::create_dir_all(folder).map_err(|error| files::cannot_write(&path, &error))?;
        let text = ron::ser::to_string_pretty(self, Default::default()).map_err(|error| error.to_string())?;
        files::save(&path, text.as_bytes())
    }

    /// The camera in use: the scenario's own, until the user chooses one.
    pub fn camera_mode(&self, viewer: &Viewer) -> CameraMode {
        if viewer.wants_trail { CameraMode::Trail } else { self.camera }
    }

    /// The traces on show: the scenario's own, if it asks for any.
    pub fn shown_traces(&self, viewer: &Viewer, definition: &Definition) -> Vec<TraceKind> {
        viewer.own_traces.clone().unwrap_or_else(|| self.chosen_traces(viewer.topic(definition)))
    }

    pub fn chosen_traces(&self, topic: Topic) -> Vec<TraceKind> {
        match &self.data_traces {
            _ if topic == Topic::Methods => self.traces.clone(),
            _ if topic == Topic::Search => self.search_traces.clone(),
            Some(chosen) => chosen.clone(),
            None if self.traces == TraceKind::USUAL => TraceKind::USUAL_FOR_DATA.to_vec(),
            None => [&self.traces[..], &[TraceKind::Outputs]].concat(),
        }
    }

    pub fn show_trace(&mut self, topic: Topic, kind: TraceKind, is_shown: bool) {
        let mut chosen = self.chosen_traces(topic);
        chosen.retain(|other| *other != kind);
        chosen.extend(is_shown.then_some(kind));
        match topic {
            Topic::Methods => self.traces = chosen,
            Topic::Data => self.data_traces = Some(chosen),
            Topic::Search => self.search_traces = chosen,
        }
    }

    /// Notes that `document` is the one that is open.
    pub fn remember(&mut self, document: &Document) {
        self.last_opened = document.address().map(Path::to_owned).or(self.last_opened.take());
        if let Some(path) = document.path().filter(|path| path.to_str().is_some()) {
            self.recent.retain(|known| known != path);
            self.recent.insert(0, path.to_owned());
            self.recent.truncate(MOST_RECENT);
        }
    }
}
