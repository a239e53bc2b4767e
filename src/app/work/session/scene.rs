//! Computes the picture of one moment, by replaying its frame from a checkpoint.

use std::ops::Deref;
use std::sync::Arc;

use super::pins::Pins;
use super::run::{Run, Track};
use crate::app::state::settings::Settings;
use crate::app::state::viewer::{Moment, Viewer};
use crate::app::work::task::{Task, Waker};
use crate::cancel;
use crate::estimator::Method;
use crate::figure::plots::camera::CameraMode;
use crate::figure::views::anatomy::Anatomy;
use crate::figure::views::arrows::Part;
use crate::figure::views::picture::Role;
use crate::figure::views::still::{Still, StillRequest, TRAIL_FRAMES};
use crate::figure::views::weights::Weights;
use crate::run::{Job, Replay, Status};
use crate::scenario::Stage;
use crate::sets::Norm;

/// With more, a slider would lag behind the pointer.
const MOST_WEIGHTS: usize = 100;

/// Everything that a picture depends on.
#[derive(Clone, Debug, PartialEq)]
pub struct SceneKey {
    /// The ids of the run and of the pinned ones, and their methods that have reached the frame.
    runs: Vec<(u64, Vec<Method>)>,
    /// The slot and the name of each pin.
    pins: Vec<(usize, String)>,
    request: StillRequest,
    has_trail: bool,
    has_anatomy: bool,
    has_weights: bool,
    lit: Option<Part>,
}

impl SceneKey {
    pub fn new(run: &Run, pins: &Pins, viewer: &Viewer, settings: &Settings) -> Self {
        // Until the run reaches the frame, its newest one stands in.
        let k = viewer.k.min(run.frames_done().saturating_sub(1));
        let ready = |run: &Run| {
            let has_frame =
                |method: &Method| run.track(*method).is_some_and(|track| track.history().frames() > k);
            (run.id, viewer.methods.iter().copied().filter(has_frame).collect())
        };
        let projection = viewer.projection(run.job.names().variables.len());
        Self {
            runs: std::iter::once(run).chain(pins.iter().map(|pin| &pin.run)).map(ready).collect(),
            pins: pins.iter().map(|pin| (pin.slot, pin.name())).collect(),
            request: StillRequest { k, stage: viewer.stage, focus: viewer.focus, projection },
            has_trail: settings.camera_mode(viewer) == CameraMode::Trail,
            has_anatomy: viewer.shows_anatomy(),
            has_weights: viewer.has_weights,
            lit: viewer.lit(),
        }
    }
}

/// A still of one of the session's runs.
pub struct Scene {
    run: u64,
    still: Still,
    pub anatomy: Option<Anatomy>,
    /// Where the anatomy's sliders start, if they were asked for.
    weights: Option<Weights>,
}

impl Scene {
    pub fn moment(&self) -> Moment {
        Moment { run: self.run, k: self.k, stage: self.stage }
    }

    /// Whether the anatomy's set can have sliders. The weights of an ellipsoid do not lie in a cube.
    pub fn can_be_weighed(&self) -> bool {
        let count = self.anatomy.as_ref().map_or(0, |anatomy| anatomy.set.generator_count());
        self.stages.norm == Norm::Maximum && (1..=MOST_WEIGHTS).contains(&count)
    }

    /// The weights of the anatomy's set, while its sliders are on show.
    pub fn weights<'a>(&'a self, viewer: &'a Viewer) -> Option<&'a Weights> {
        let first = self.weights.as_ref().filter(|_| viewer.has_weights)?;
        Some(viewer.slid_weights(self.moment(), self.focus).unwrap_or(first))
    }
}

impl Deref for Scene {
    type Target = Still;

    fn deref(&self) -> &Still {
        &self.still
    }
}

pub fn spawn(key: SceneKey, run: &Run, pins: &Pins, waker: &Waker) -> Task<Scene> {
    let mut replays: Vec<(Role, Job, Replay)> = Vec::new();
    let runs = std::iter::once((None, run)).chain(pins.iter().map(|pin| (Some(pin.slot), &pin.run)));
    for ((slot, run), (_, methods)) in runs.zip(&key.runs) {
        let job = run.job.without_area();
        let is_result = key.request.stage == Stage::Result;
        // What a reduction leaves is what the limits decide, so that stage has its method's pins too.
        let is_reduced = |method: Method| key.request.stage == Stage::Reduce && method == key.request.focus;
        for &method in methods.iter().filter(|method| is_result || slot.is_none() || is_reduced(**method)) {
            let trail = (1..=TRAIL_FRAMES.min(key.request.k))
                .filter(|_| key.has_trail && is_result && slot.is_none());
            let now = (slot.map_or(Role::Estimate(method), |slot| Role::Pinned(method, slot)), key.request.k);
            for (role, k) in
                std::iter::once(now).chain(trail.map(|age| (Role::Trail(method, age), key.request.k - age)))
            {
                replays.extend(
                    run.track(method)
                        .and_then(|track| track.history().replay(k))
                        .map(|replay| (role, job.clone(), replay)),
                );
            }
        }
    }
    replays.extend(last_sets(run, &key.request));
    let job = run.job.clone();
    Task::spawn(waker, move |_| compose(key, &job, replays))
}

/// Once every method has diverged, their last sets are all that there is to see.
fn last_sets(run: &Run, request: &StillRequest) -> Vec<(Role, Job, Replay)> {
    let last = |track: &Arc<Track>| {
        let history = track.history();
        let stop = history.stop().filter(|stop| stop.status == Status::Diverged && stop.k <= request.k)?;
        Some((Role::Last(track.method), run.job.without_area(), history.replay(stop.k.checked_sub(1)?)?))
    };
    let sets: Option<Vec<_>> = run.tracks.iter().map(last).collect();
    sets.filter(|_| request.stage == Stage::Result).unwrap_or_default()
}

fn compose(key: SceneKey, job: &Job, replays: Vec<(Role, Job, Replay)>) -> Scene {
    let frames = replays.into_iter().take_while(|_| !cancel::requested()).map(|(role, job, replay)| {
        let (frame, stages) = replay.run(&job);
        (role, frame, stages)
    });
    let mut still = Still::compose(key.request, job, frames);
    key.pins.into_iter().for_each(|(slot, name)| still.picture.name_pin(slot, name));
    let anatomy = key.has_anatomy.then(|| still.add_anatomy(job, key.lit)).flatten();
    let mut scene = Scene { run: key.runs[0].0, still, anatomy, weights: None };
    if key.has_weights && scene.can_be_weighed() {
        scene.weights = scene.anatomy.as_ref().map(|anatomy| Weights::within(&anatomy.set));
    }
    scene
}
