//! A search as a sequence of pictures, in which the boxes that are ruled out fade away.

use std::ops::ControlFlow;
use std::time::Instant;

use super::easing::EasedRange;
use crate::cancel::Cancel;
use crate::figure::drawing::style::Palette;
use crate::figure::plots::sheet::Sheet;
use crate::figure::views::paving::{Paving, prior_of, share_left};
use crate::identify::{Budget, Findings, Search, SearchStatus};
use crate::interval::Interval;
use crate::run::Job;
use crate::text::left_of_prior;

/// In pictures a second.
pub const SPEED: u32 = 10;
/// The boxes shrink ever more slowly, so a moment is kept each time the passes have grown by this factor.
const PASSES_RATIO: f64 = 1.2;
/// The first moments change the most, so they are held for this many pictures. The others take one.
const PICTURES_PER_MOMENT: [usize; 12] = [7, 5, 5, 5, 4, 4, 3, 3, 2, 2, 2, 2];
/// What was ruled out fades over this many pictures.
const FADING_PICTURES: usize = 4;
/// A search that has converged within so many passes is asked for a finer picture, up to twice.
const QUICK_PASSES: usize = 600;
const MOST_REFINEMENTS: usize = 2;

/// What a search had found at one moment after another. The last is its result.
pub struct SearchAnimation<'a> {
    job: &'a Job,
    moments: Vec<Findings>,
    /// The one whose own unknowns are drawn.
    pub experiment: usize,
}

/// One picture of the animation.
pub struct SearchPicture<'a> {
    paving: Paving<'a>,
    variables: &'a [usize],
    ranges: Vec<Interval>,
}

impl<'a> SearchAnimation<'a> {
    /// Searches until it has converged, `budget` is spent or `stop` is raised. The moments go by
    /// passes and not by time, so a search that ends by itself gives the same pictures on every machine.
    pub fn search(job: &'a Job, budget: Budget, stop: &Cancel) -> Self {
        let (began, mut search) = (Instant::now(), Search::for_picture(job.clone()));
        let snapshot =
            |search: &Search| Findings { states: Vec::new(), outputs: Vec::new(), ..search.findings() };
        let mut moments = vec![snapshot(&search)];
        for _ in 0..=MOST_REFINEMENTS {
            let left = Budget {
                time: budget.time.map(|time| time.saturating_sub(began.elapsed())),
                passes: budget.passes.map(|passes| passes.saturating_sub(search.passes())),
            };
            let status = search.run_unless(stop, left, |search| {
                let shown = moments.last().map_or(0, |last| last.passes);
                if search.passes() as f64 > PASSES_RATIO * shown as f64 {
                    moments.push(snapshot(search));
                }
                ControlFlow::Continue(())
            });
            if status != SearchStatus::Converged || search.passes() > QUICK_PASSES {
                break;
            }
            search.refine();
            search.set_tolerance(Search::DEFAULT_TOLERANCE);
        }
        moments.pop_if(|last| last.passes == search.passes());
        moments.push(snapshot(&search));
        Self { job, moments, experiment: 0 }
    }

    pub fn result(&self) -> &Findings {
        &self.moments[self.moments.len() - 1]
    }

    /// All the pictures. A camera that `follows` closes in on what is left, and any other shows the whole prior.
    /// They go on until everything has come to rest, so the last one serves as a figure.
    pub fn pictures<'b>(&'b self, variables: &'b [usize], follows: bool) -> Vec<SearchPicture<'b>> {
        let mut eased_ranges: Vec<EasedRange> = variables
            .iter()
            .map(|&variable| EasedRange::fitting(prior_of(self.job, variable, self.experiment)))
            .collect();
        let (mut pictures, last_start) = (Vec::new(), first_picture(self.moments.len() - 1));
        for number in 0.. {
            let (paving, mut is_moving) = (self.paving(number), false);
            let is_followed = follows && paving.findings.is_some_and(|now| !now.boxes.is_empty());
            for (eased, &variable) in eased_ranges.iter_mut().zip(variables).filter(|_| is_followed) {
                eased.aim(paving.subject(variable), number >= last_start);
                is_moving |= eased.advance(1.0 / f64::from(SPEED));
            }
            pictures.push(SearchPicture {
                paving,
                variables,
                ranges: eased_ranges.iter().map(|eased| eased.shown).collect(),
            });
            if number >= last_start + FADING_PICTURES && !is_moving {
                break;
            }
        }
        pictures
    }

    /// What picture `number` shows.
    fn paving(&self, number: usize) -> Paving<'_> {
        let now = (1..self.moments.len()).take_while(|&moment| first_picture(moment) <= number).count();
        let fading = |earlier: usize| {
            let age = number - first_picture(earlier + 1);
            (age < FADING_PICTURES).then(|| {
                (&self.moments[earlier], (FADING_PICTURES - age) as f64 / (FADING_PICTURES + 1) as f64)
            })
        };
        Paving {
            fading: (0..now).filter_map(fading).collect(),
            experiment: self.experiment,
            ..Paving::of(self.job, Some(&self.moments[now]))
        }
    }
}

fn first_picture(moment: usize) -> usize {
    (0..moment).map(|earlier| PICTURES_PER_MOMENT.get(earlier).copied().unwrap_or(1)).sum()
}

impl SearchPicture<'_> {
    pub fn sheet(&self, palette: &Palette) -> Sheet<'_> {
        self.paving.sheet(self.variables, &self.ranges, palette)
    }

    /// How far the search has come.
    pub fn note(&self) -> String {
        match self.paving.findings.filter(|findings| findings.passes > 0) {
            None => "The prior".to_owned(),
            Some(findings) if findings.boxes.is_empty() => "Nothing fits".to_owned(),
            Some(findings) => left_of_prior(share_left(self.paving.job, findings)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{builtin, job};

    #[test]
    fn the_animation_goes_from_the_prior_to_the_result_and_every_picture_holds_the_truth() {
        let job = job(builtin("first-steps"));
        let animation = SearchAnimation::search(&job, Budget::passes(100), &Cancel::default());
        let truth = [0, 1].map(|variable| job.record().truth(0, variable).unwrap());
        let holds_truth = |sides: &Vec<Interval>| sides.iter().zip(truth).all(|(side, x)| side.contains(x));
        for follows in [false, true] {
            let pictures = animation.pictures(&[0, 1], follows);
            let (first, last) = (&pictures[0], &pictures[pictures.len() - 1]);
            assert!(pictures.len() > 10 && first.note() == "The prior" && last.paving.fading.is_empty());
            assert_eq!(last.paving.findings.unwrap().passes, animation.result().passes);
            assert_eq!(pictures.iter().any(|picture| picture.ranges != first.ranges), follows);
            for picture in &pictures {
                assert!(
                    holds_truth(&picture.ranges)
                        && picture.paving.findings.unwrap().boxes.iter().any(holds_truth)
                );
            }
        }
    }
}
