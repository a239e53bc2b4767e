//! Everything that is computed for the open scenario, and the workers that compute it.

mod analyses;
mod exact;
mod identification;
mod pins;
mod run;
mod scene;

use std::sync::Arc;
use std::time::Duration;

pub use analyses::Analyses;
pub use identification::PinnedSearch;
pub use pins::{Pin, Pins};
pub use run::Run;
pub use scene::Scene;

use crate::app::command::Analysis;
use crate::app::state::document::Document;
use crate::app::state::settings::Settings;
use crate::app::state::viewer::Viewer;
use crate::app::work::task::{Latest, Task, Waker};
pub use crate::export::snapshot::Snapshot;
use crate::figure::views::paving::Paving;
use crate::run::{Job, Metric};
use crate::scenario::{Definition, Loaded, Scenario, ScenarioError};
use identification::Archive;
use scene::SceneKey;

/// A run that ends within this time appears whole, so that a drag does not flicker.
const PATIENCE: Duration = Duration::from_millis(150);
/// How long a picture of an older moment may go on being drawn before it is given up.
const SCENE_GRACE: Duration = Duration::from_millis(250);

pub struct Session {
    waker: Waker,
    /// The revision of the document that was last taken in.
    revision: Option<u64>,
    loading: Option<Task<Result<Loaded, ScenarioError>>>,
    /// The newest valid scenario, with its data.
    loaded: Option<Loaded>,
    is_data_stale: bool,
    /// What is wrong with the document. The last valid run stays meanwhile.
    pub error: Option<ScenarioError>,
    shown: Option<Run>,
    /// The run that takes over from the shown one once it has something to show.
    pending: Option<Run>,
    pub pins: Pins,
    scene: Latest<SceneKey, Scene>,
    pub analyses: Analyses,
    /// Identify is to start as soon as the run is that of the document.
    wants_search: bool,
    /// The last frame of a growing file that the alarm has been raised for.
    alarmed: Option<usize>,
    archive: Archive,
    pub pinned_search: Option<PinnedSearch>,
}

impl Session {
    pub fn new(waker: Waker) -> Self {
        let (loading, loaded, error, shown, pending, pins, scene) = Default::default();
        let analyses = Analyses::new(waker.clone());
        Self {
            waker,
            revision: None,
            is_data_stale: false,
            wants_search: false,
            alarmed: None,
            archive: Archive::default(),
            pinned_search: None,
            loading,
            loaded,
            error,
            shown,
            pending,
            pins,
            scene,
            analyses,
        }
    }

    /// Makes way for another document. Only the results of searches stay.
    pub fn start_afresh(&mut self) {
        self.analyses.close(&mut self.archive);
        let old = std::mem::replace(self, Self::new(self.waker.clone()));
        (self.archive, self.pinned_search) = (old.archive, old.pinned_search);
    }

    /// Offers a scenario that has been loaded already.
    pub fn preload(&mut self, loaded: Option<Loaded>) {
        self.loaded = loaded;
    }

    pub fn reread_data(&mut self) {
        (self.is_data_stale, self.revision) = (true, None);
    }

    /// The words for a contradiction that a growing file has brought since the last call.
    pub fn take_alarm(&mut self) -> Option<String> {
        let run = self.shown.as_ref()?;
        self.alarmed.take_if(|_| run.live_from.is_none());
        let event = run.live_contradiction().filter(|event| Some(event.k) > self.alarmed)?;
        self.alarmed = Some(event.k);
        Some(format!(
            "Alarm: {} contradicts the model or its bounds. At k = {}, {}.",
            run.job.record().place(event.k),
            event.k,
            event.reason
        ))
    }

    /// The run on screen.
    pub fn run(&self) -> Option<&Run> {
        self.shown.as_ref()
    }

    /// The last picture that was finished.
    pub fn scene(&self) -> Option<&Scene> {
        self.scene.last().map(|(_, scene)| scene)
    }

    /// Whether what is on screen is older than the document.
    pub fn is_stale(&self) -> bool {
        let is_scene_old =
            self.scene().zip(self.run()).is_some_and(|(scene, run)| scene.moment().run != run.id);
        self.is_replacing() || self.error.is_some() || is_scene_old
    }

    pub fn is_replacing(&self) -> bool {
        self.loading.is_some() || self.pending.is_some()
    }

    pub fn is_drawing(&self) -> bool {
        self.scene.is_busy()
    }

    pub fn is_identifying(&self) -> bool {
        self.wants_search || self.analyses.identification.is_running()
    }

    /// The pinned result of a search, unless it is the one on show.
    pub fn other_search(&self) -> Option<&PinnedSearch> {
        let shown = self.analyses.identification.snapshot();
        self.pinned_search
            .as_ref()
            .filter(|pinned| !shown.is_some_and(|shown| Arc::ptr_eq(shown, &pinned.snapshot)))
    }

    /// The picture of the search as it is at this instant.
    pub fn paving<'a>(&'a self, job: &'a Job, experiment: usize) -> Paving<'a> {
        let pinned = self.other_search().map(|pinned| &pinned.snapshot.findings);
        Paving { pinned, experiment, ..self.analyses.identification.paving(job) }
    }

    fn stop_search(&mut self) {
        self.wants_search = false;
        self.analyses.identification.stop();
    }

    /// How far the newest run has come, while it is unfinished.
    pub fn progress(&self) -> Option<f64> {
        let newest = self.pending.as_ref().or(self.run());
        self.loading.as_ref().map(|_| 0.0).or(newest.filter(|run| !run.is_finished()).map(Run::progress))
    }

    pub fn is_busy(&self) -> bool {
        let is_pin_busy = self.pins.iter().any(|pin| !pin.run.is_finished());
        self.progress().is_some()
            || self.pending.is_some()
            || is_pin_busy
            || self.is_drawing()
            || self.analyses.is_busy()
    }

    pub fn analyse(&mut self, analysis: Analysis, viewer: &Viewer) {
        match (analysis, &self.shown) {
            (Analysis::TogglePin, Some(run)) => self.pins.toggle(run),
            (Analysis::Unpin(slot), _) => self.pins.remove(slot),
            (Analysis::ToggleSearchPin, shown) => {
                let result = shown.as_ref().zip(self.analyses.identification.snapshot());
                self.pinned_search =
                    result.filter(|_| self.pinned_search.is_none()).map(|(run, snapshot)| PinnedSearch {
                        title: run.scenario.definition.name.clone(),
                        snapshot: snapshot.clone(),
                        prediction: self.analyses.identification.prediction().cloned(),
                    });
            }
            (Analysis::Search, _) => self.wants_search = true,
            (Analysis::RestartSearch, _) => {
                (self.analyses.identification, self.wants_search) = (Default::default(), true)
            }
            (Analysis::StopSearch, _) => self.stop_search(),
            (analysis, Some(run)) => self.analyses.request(analysis, run, viewer),
            _ => {}
        }
    }

    /// Collects finished work, and starts what the document and the view now call for.
    pub fn update(&mut self, document: &Document, viewer: &Viewer, settings: &Settings) {
        self.take_in(document);
        self.update_runs(viewer);
        self.wants_search &= self.error.is_none() || self.loading.is_some();
        let is_current = !self.is_replacing();
        let Some(run) = &mut self.shown else { return };
        self.pins.keep_up(run, &viewer.methods, &self.waker);
        self.wants_search &= !self.analyses.turn_to(run, &mut self.archive);
        self.analyses.update(run, viewer, settings);
        run.nothing_fits = self.analyses.identification.is_empty();
        if is_current && self.wants_search && !self.analyses.identification.is_running() {
            self.wants_search = false;
            self.analyses.identification.start(&run.job, &self.waker);
        }
        if self.pending.is_none() {
            let key = SceneKey::new(run, &self.pins, viewer, settings);
            self.scene.want(key.clone(), SCENE_GRACE, || scene::spawn(key, run, &self.pins, &self.waker));
        }
        self.scene.poll();
    }

    fn take_in(&mut self, document: &Document) {
        let mut loaded = self.loading.as_mut().and_then(Task::take);
        self.loading.take_if(|task| task.is_spent());
        self.is_data_stale &= !matches!(loaded, Some(Ok(_)));
        if self.revision.replace(document.revision()) != Some(document.revision()) {
            self.analyses.identification.stop();
            let previous = self.loaded.clone().filter(|_| !self.is_data_stale);
            let at_once = document
                .syntax_error()
                .cloned()
                .map(Err)
                .or_else(|| previous.as_ref()?.retuned(document.definition()));
            self.loading = at_once.is_none().then(|| {
                let (definition, source) = (Definition::clone(document.definition()), document.source());
                let may_have_grown = self.loaded.clone().filter(|old| {
                    self.is_data_stale
                        && *old.scenario.definition == definition
                        && old.scenario.source.path == source.path
                });
                Task::spawn(&self.waker, move |_| match may_have_grown.and_then(|old| old.grown()) {
                    Some(grown) => Ok(grown),
                    None => Scenario::new(definition, source)?.reload(previous),
                })
            });
            loaded = at_once;
        }
        match loaded {
            Some(Ok(loaded)) => (self.loaded, self.error) = (Some(loaded), None),
            Some(Err(error)) => self.error = Some(error),
            None => {}
        }
    }

    fn update_runs(&mut self, viewer: &Viewer) {
        let Some(loaded) = &mut self.loaded else { return };
        let job = &mut loaded.job;
        let dimension = job.names().variables.len();
        let axes =
            if viewer.area_axes.iter().all(|&axis| axis < dimension) { viewer.area_axes } else { [0, 1] };
        job.area_of = Metric::Area.applies_to(job.names()).then_some(axes);

        match self.pending.as_mut().or(self.shown.as_mut()).filter(|run| run.computes(&loaded.job)) {
            Some(newest) => newest.keep_up(loaded, &viewer.methods, &self.waker),
            None => {
                let continued = self
                    .pending
                    .as_ref()
                    .or(self.shown.as_ref())
                    .and_then(|run| run.continued(loaded, &self.waker));
                self.pending =
                    Some(continued.unwrap_or_else(|| Run::start(loaded, &viewer.methods, &self.waker)));
                self.shown.iter().for_each(Run::abandon);
            }
        }
        let is_ready =
            |run: &mut Run| run.is_finished() || (run.age() > PATIENCE && run.has_reached(viewer.k));
        let is_first = self.shown.is_none();
        if let Some(run) = self.pending.take_if(|run| is_first || is_ready(run)) {
            self.shown = Some(run);
        }
    }
}
