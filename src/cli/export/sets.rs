//! The methods' sets, in 2D, in 3D or in pairs.

use std::ops::RangeInclusive;

use super::{Camera, Export, Kind, Rendering, Stages, refuse};
use crate::cli::console::{report, with_progress};
use crate::cli::identify::Effort;
use crate::cli::loading::note_hard_bounds;
use crate::cli::outcome::Ending;
use crate::estimator::Method;
use crate::figure::animation::run::{self, RunAnimation};
use crate::figure::plots::camera::Orbit;
use crate::figure::views::opening;
use crate::figure::views::paving::MOST_PAIRED;
use crate::figure::views::picture::Projection;
use crate::figure::views::still::STAGES;
use crate::scenario::Loaded;
use crate::scenario::{Stage, ViewKind};

impl Export {
    pub(super) fn draw_sets(
        &self,
        loaded @ Loaded { job, .. }: &Loaded,
        kind: Kind,
    ) -> Result<Rendering, String> {
        refuse(&[("--seconds and --passes", self.effort != Effort::default())], "are for --view identify")?;
        refuse(
            &[("--outliers and --least-squares", self.errors != Default::default())],
            "are for --view identify",
        )?;
        let animation = self.animation(loaded, kind)?;
        note_hard_bounds(job);
        let stills = with_progress("Running", |progress| {
            progress.expect(animation.frames.end() + 1);
            animation.stills(job, progress)
        });
        let stop = stills.last().map(|last| last.k).filter(|k| k < animation.frames.end());
        if let Some(k) = stop {
            let frame = job.record().frame_name(k);
            report(format!("warning: every method has stopped by {frame}, so that is the last frame shown"));
        }
        if self.camera.is_none() && animation.needs_following(&stills) {
            report(
                "note: the sets are small beside the way that they move; --camera follow shows them larger",
            );
        }
        Ok(Rendering {
            pages: self.slide().of_sets(self.title(loaded), job, &animation, &stills),
            speed: if animation.stages.len() > 1 { run::SPEED_OF_STAGES } else { run::SPEED },
            ending: stop.map_or(Ending::Complete, |_| Ending::StoppedEarly),
        })
    }

    /// What the scenario opens on, as far as no flag says otherwise.
    fn animation(
        &self,
        loaded @ Loaded { scenario, .. }: &Loaded,
        kind: Kind,
    ) -> Result<RunAnimation, String> {
        let view = &scenario.definition.view;
        let chosen =
            self.overrides.methods_or(if view.methods.is_empty() { Method::ALL } else { &view.methods });
        let methods: Vec<Method> =
            Method::REGISTERED.iter().copied().filter(|method| chosen.contains(method)).collect();
        let projection = self.projection(loaded)?;
        refuse(
            &[("--equal-axes", self.equal_axes && !projection.is_one_plane())],
            "is for the 2D view of two variables",
        )?;
        Ok(RunAnimation {
            focus: opening::among(
                &methods,
                self.overrides.methods.first().copied().unwrap_or(Method::CzJoint),
            ),
            methods,
            projection,
            orbit: Orbit::default(),
            frames: self.frames(loaded, kind)?,
            stages: match self.stage {
                None => vec![view.stage],
                Some(Stages::Predict) => vec![Stage::Predict],
                Some(Stages::Update) => vec![Stage::Update],
                Some(Stages::Reduce) => vec![Stage::Reduce],
                Some(Stages::Result) => vec![Stage::Result],
                Some(Stages::All) => STAGES.into(),
            },
            has_trail: self.trail || view.trail,
            has_anatomy: self.anatomy,
            has_equal_axes: self.equal_axes || view.equal_axes,
            follows: self.camera == Some(Camera::Follow),
        })
    }

    fn frames(
        &self,
        Loaded { scenario, job, .. }: &Loaded,
        kind: Kind,
    ) -> Result<RangeInclusive<usize>, String> {
        let (opening, end) =
            (scenario.definition.view.step.filter(|_| !kind.is_animation()), job.last_frame());
        let last = self.step.or(opening.map(|step| step.min(end))).unwrap_or(end);
        let first = if kind.is_animation() { self.from.unwrap_or(0) } else { last };
        if last > end {
            Err(format!("--step {last} is past the last frame, {end}"))
        } else if first > last {
            Err(format!("--from {first} is past the last frame to show, {last}"))
        } else {
            Ok(first..=last)
        }
    }

    fn projection(&self, loaded @ Loaded { scenario, job, .. }: &Loaded) -> Result<Projection, String> {
        let (view, names) = (self.view(loaded), job.names());
        let most = match view {
            ViewKind::Space => 3,
            ViewKind::Pairs => MOST_PAIRED,
            _ => 2,
        };
        let (chosen, dimension) = (self.chosen_axes(job, most)?, names.variables.len());
        let wanted = if chosen.is_empty() { &scenario.definition.view.axes } else { &self.axes };
        let [x, y, z] = opening::axes(wanted, names).map(|axis| axis.min(dimension - 1));
        Ok(match view {
            ViewKind::Space if dimension > 2 => Projection::Space([x, y, z]),
            ViewKind::Space if self.view.is_some() => {
                return Err(format!("--view 3d needs three variables, and this scenario has {dimension}"));
            }
            ViewKind::Pairs if chosen.len() > 1 => Projection::Pairs(chosen),
            ViewKind::Pairs if chosen.is_empty() && dimension > 2 => {
                Projection::Pairs(opening::pair_variables(names))
            }
            _ => Projection::Plane([x, y]),
        })
    }
}
