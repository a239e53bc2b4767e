//! What changes with time alone: playing, and the camera.

use crate::app::App;
use crate::app::state::viewer::Tab;

impl App {
    /// Lets time pass. Returns whether anything is in motion.
    pub(in crate::app) fn pass_time(&mut self, seconds: f64) -> bool {
        let Self { viewer, session, settings, .. } = self;
        let Some(run) = session.run() else { return false };
        // A run that is about to be replaced says nothing about what the next one has.
        if !session.is_replacing() {
            viewer.fit_to(&run.job);
            if viewer.wants_end {
                viewer.wants_end = !run.is_finished();
                // Where the methods stop says nothing about a search that assumes less than they do.
                let is_apart = viewer.tab == Tab::Identify && !run.has_hard_bounds();
                viewer.k = if is_apart { run.job.last_frame() } else { run.last_reached() };
            }
        }
        let is_ready = viewer.is_playing() && !session.is_drawing() && run.has_reached(viewer.k + 1);
        viewer.play(seconds, settings.speed, run.job.last_frame(), is_ready);
        let camera = settings.camera_mode(viewer);
        let is_camera_moving = session
            .scene()
            .is_some_and(|scene| viewer.follow(&scene.picture, scene.moment(), camera, seconds));
        let search = &session.analyses.identification;
        let is_paving_moving = viewer.tab == Tab::Identify
            && viewer.paving.follow(
                &session.paving(&run.job, viewer.paving.experiment(&run.job)),
                !search.is_running(),
                seconds,
            ) | search.is_melting();
        is_camera_moving || is_paving_moving || viewer.is_playing()
    }
}
