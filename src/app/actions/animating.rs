//! Writes the view as an animation: of the sets over many frames, or of the boxes over a search.

use std::path::PathBuf;
use std::time::Duration;

use crate::app::App;
use crate::app::dialogs::{AnimationDialog, Dialog};
use crate::app::state::purpose::Animation;
use crate::app::state::viewer::Tab;
use crate::app::work::task::Task;
use crate::export::animation;
use crate::export::page::Page;
use crate::figure::animation::run::RunAnimation;
use crate::figure::animation::search::SearchAnimation;
use crate::figure::plots::camera::CameraMode;
use crate::figure::views::still::STAGES;
use crate::identify::Budget;
use crate::run::{Job, Progress};

/// The boxes are filmed in a search of their own, which ends by then.
const LONGEST_SEARCH: Duration = Duration::from_secs(60);

/// Makes the pages of an animation, off the UI thread.
type Filming = Box<dyn FnOnce(&Progress) -> Vec<Page> + Send>;

impl App {
    pub(super) fn plan_animation(&mut self) {
        let Some(run) = self.session.run() else { return };
        let (viewer, is_dark) = (&self.viewer, self.context.global_style().visuals.dark_mode);
        self.dialog = Some(Dialog::Animation(match viewer.tab {
            Tab::Identify => AnimationDialog::of_boxes(!viewer.paving.shows_prior, is_dark),
            _ => AnimationDialog::of_sets(viewer.k, run.job.last_frame(), self.settings.speed, is_dark),
        }));
    }

    pub(super) fn start_animation(&mut self, title: String, job: Job, plan: Animation, path: PathBuf) {
        let film = if self.viewer.tab == Tab::Identify {
            self.film_boxes(title, job, plan)
        } else {
            self.film_sets(title, job, plan)
        };
        self.export = Some(Task::spawn(&self.waker, move |progress| {
            let pages = film(progress);
            if plan.is_numbered {
                Ok(format!("Exported {}", animation::write_numbered(&pages, &path, progress)?))
            } else {
                animation::write_gif(&pages, plan.speed, &path, progress)?;
                Ok(format!("Exported {}", path.display()))
            }
        }));
    }

    fn film_sets(&self, title: String, job: Job, plan: Animation) -> Filming {
        let viewer = &self.viewer;
        let [first, last] = plan.frames.map(|k| k.min(job.last_frame()));
        let animation = RunAnimation {
            methods: viewer.methods.clone(),
            focus: viewer.focus,
            projection: viewer.projection(job.names().variables.len()),
            orbit: viewer.orbit,
            frames: first..=last,
            stages: if plan.has_all_stages { STAGES.into() } else { vec![viewer.stage] },
            has_trail: self.settings.camera_mode(viewer) == CameraMode::Trail,
            has_anatomy: viewer.shows_anatomy(),
            has_equal_axes: viewer.has_equal_axes,
            follows: plan.follows,
        };
        Box::new(move |progress| {
            progress.expect(last + 1 + animation.picture_count());
            plan.slide.of_sets(&title, &job, &animation, &animation.stills(&job, progress))
        })
    }

    fn film_boxes(&self, title: String, job: Job, plan: Animation) -> Filming {
        let (variables, experiment) =
            (self.viewer.paving.variables(&job), self.viewer.paving.experiment(&job));
        Box::new(move |progress| {
            let mut animation = SearchAnimation::search(&job, Budget::time(LONGEST_SEARCH), &progress.cancel);
            animation.experiment = experiment;
            let pages = plan.slide.of_boxes(&title, &animation.pictures(&variables, plan.follows));
            progress.expect(pages.len());
            pages
        })
    }
}
