//! The boxes of Identify.

use super::{Camera, Export, Kind, Rendering, refuse};
use crate::cancel::Cancel;
use crate::cli::console::report;
use crate::cli::interrupt;
use crate::cli::outcome::Ending;
use crate::figure::animation::search::{self, SearchAnimation};
use crate::figure::views::paving::{self, MOST_PAIRED};
use crate::identify::{Search, SearchStatus};
use crate::run::Job;
use crate::scenario::Loaded;

impl Export {
    pub(super) fn draw_boxes(
        &self,
        loaded @ Loaded { job, .. }: &Loaded,
        kind: Kind,
    ) -> Result<Rendering, String> {
        refuse(
            &self.flags_for_sets(),
            "is for the methods' sets, and this is the Identify view: try --view 2d",
        )?;
        let (variables, stop) = (self.unknowns(loaded)?, Cancel::default());
        self.search(job)?;
        report("searching; Ctrl+C draws what has been found so far");
        let animation =
            interrupt::cancelling(&stop, || SearchAnimation::search(job, self.effort.budget(), &stop));
        animation.result().notes.iter().for_each(|note| report(format!("note: {note}")));
        let pictures = animation.pictures(&variables, self.camera != Some(Camera::Fixed));
        let first = if kind.is_animation() { 0 } else { pictures.len() - 1 };
        Ok(Rendering {
            pages: self.slide().of_boxes(self.title(loaded), &pictures[first..]),
            speed: search::SPEED,
            ending: if animation.result().status == SearchStatus::Empty {
                Ending::StoppedEarly
            } else {
                Ending::Complete
            },
        })
    }

    /// Whether each flag that a search has no use for was given.
    pub(super) fn flags_for_sets(&self) -> [(&'static str, bool); 7] {
        [
            ("--step", self.step.is_some()),
            ("--from", self.from.is_some()),
            ("--stage", self.stage.is_some()),
            ("--trail", self.trail),
            ("--anatomy", self.anatomy),
            ("--equal-axes", self.equal_axes),
            ("--methods", !self.overrides.methods.is_empty()),
        ]
    }

    /// The error says why there can be none.
    pub(super) fn search(&self, job: &Job) -> Result<Search, String> {
        let search = Search::of_job(job.clone());
        match search.objection() {
            Some(objection) => Err(format!("{}: {objection}", self.scenario.display())),
            None => Ok(search),
        }
    }

    /// Those that --axes names, or else the two that the window would open on.
    fn unknowns(&self, Loaded { scenario, job, .. }: &Loaded) -> Result<Vec<usize>, String> {
        let (chosen, names) = (self.chosen_axes(job, MOST_PAIRED)?, &job.names().variables);
        if let Some(&known) = chosen.iter().find(|variable| !paving::unknowns(job).contains(variable)) {
            return Err(format!(
                "--axes: the prior fixes where `{}` starts, so there is nothing to identify",
                names[known]
            ));
        }
        let position = |name: &String| names.iter().position(|known| known == name);
        let opening: Vec<usize> = scenario.definition.view.axes.iter().filter_map(position).collect();
        Ok(if chosen.is_empty() { paving::axes(job, &opening) } else { chosen })
    }
}
