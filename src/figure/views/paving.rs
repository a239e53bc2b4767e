//! The boxes that a search has left, in two unknowns or in every pair of several.
//!
//! An unknown is given by its position among the system's variables. Where each experiment has its own, it
//! is that of the experiment on show.

use std::collections::BTreeMap;

use super::picture::Layer;
use crate::figure::drawing::legend::Entry;
use crate::figure::drawing::style::{Look, Marker, Palette, display_name};
use crate::figure::drawing::{Color, Dash, Pen, Point};
use crate::figure::plots::axis::Axis;
use crate::figure::plots::boxes;
use crate::figure::plots::mark::Mark;
use crate::figure::plots::scale::{Notation, Scale};
use crate::figure::plots::sheet::{self, Sheet};
use crate::identify::Findings;
use crate::interval::Interval;
use crate::run::Job;
use crate::text::excerpt;

/// More plots than these give would be too small to read.
pub const MOST_PAIRED: usize = 6;
/// Beyond this many boxes, a plot can draw [`MergedBoxes`] in their place.
const MOST_DRAWN_SINGLY: usize = 4000;
const MOST_FITS_DRAWN: usize = 400;
/// Where a lone unknown's boxes lie, on a blank axis from 0 to 1.
const BAR: [f64; 2] = [0.4, 0.6];

pub fn prior_of(job: &Job, variable: usize, experiment: usize) -> Interval {
    let (system, states) = (job.system(), job.names().state_count);
    let Some(offsets) = system.initial.hull.get(variable) else {
        return system.parameters.hull[variable - states];
    };
    let known = job.problem.known(job.record().experiments()[experiment].frames.start);
    let values = system
        .initial_map
        .as_ref()
        .and_then(|map| map.enclose(&system.prior().hull, &known).swap_remove(variable).ok());
    values.filter(|values| values.is_finite()).unwrap_or(*offsets)
}

/// Where an unknown is in the points and the boxes of some findings.
fn side_of(findings: &Findings, variable: usize, experiment: usize) -> usize {
    findings.layout.groups[findings.layout.group_of(experiment)].slots[variable]
}

/// Whether each of several experiments has its own value of an unknown.
pub fn is_own(job: &Job, variable: usize) -> bool {
    job.record().experiments().len() > 1
        && (variable < job.names().state_count || job.system().per_experiment.contains(&variable))
}

/// The boxes' volume as a share of the prior's.
pub fn share_left(job: &Job, findings: &Findings) -> f64 {
    let mut prior = findings.layout.priors[findings.layout.unknowns()].to_vec();
    // With `initial`, the prior holds offsets and the boxes hold states, so those do not count.
    if job.system().initial_map.is_some() {
        prior[..findings.layout.parameters.start].fill(Interval::ZERO);
    }
    findings.share_of(&prior)
}

/// The parameters, and then the initial states that the prior leaves open. There is at least one.
pub fn unknowns(job: &Job) -> Vec<usize> {
    let (states, dimension) = (job.names().state_count, job.names().variables.len());
    let open = (0..states).filter(|&state| job.system().initial.hull[state].width() > 0.0);
    let unknowns: Vec<usize> = (states..dimension).chain(open).collect();
    if unknowns.is_empty() { vec![0] } else { unknowns }
}

/// One or two unknowns for a plot: those that are `wanted`, as far as the job has them, and then its first.
pub fn axes(job: &Job, wanted: &[usize]) -> Vec<usize> {
    let unknowns = unknowns(job);
    let mut axes = Vec::new();
    for variable in wanted.iter().chain(&unknowns).filter(|variable| unknowns.contains(variable)) {
        if axes.len() < 2 && !axes.contains(variable) {
            axes.push(*variable);
        }
    }
    axes
}

/// The unknowns of the sheet of all pairs: the parameters, unless they are too few for one.
pub fn paired(job: &Job) -> Vec<usize> {
    let parameters = job.names().parameters().len();
    let most = if parameters > 2 { parameters.min(MOST_PAIRED) } else { MOST_PAIRED };
    unknowns(job).into_iter().take(most).collect()
}

/// A state's name says that its initial value is meant. An experiment's own unknown says whose it is, if
/// `experiment` is given.
pub fn name_of(job: &Job, variable: usize, experiment: Option<usize>) -> String {
    let suffix = if variable < job.names().state_count { "(0)" } else { "" };
    let owner = experiment.filter(|_| is_own(job, variable));
    let owner = owner.map(|number| format!("[{}]", job.record().experiments()[number].name));
    quantity_name(&format!("{}{suffix}{}", job.names().variables[variable], owner.unwrap_or_default()))
}

/// A name such as `x1(0)[B]` for display.
pub fn quantity_name(name: &str) -> String {
    let (variable, suffix) = name.split_at(name.find(['(', '[']).unwrap_or(name.len()));
    display_name(variable) + &excerpt(suffix)
}

/// How all that is left is drawn as a band over time.
pub fn band_look(palette: &Palette) -> Look {
    Look::region(Pen::new(palette.counterpart, 0.8), palette.counterpart.faded(0.26))
}

/// The colour of the best fit, in every plot.
pub fn best_color(palette: &Palette) -> Color {
    palette.highlight.mixed(palette.ink, if palette.is_dark { 0.0 } else { 0.2 })
}

pub(super) fn box_look(palette: &Palette) -> Look {
    let fill = palette.background.mixed(palette.counterpart, if palette.is_dark { 0.42 } else { 0.3 });
    Look::region(Pen::new(palette.counterpart, 1.0), fill)
}

/// What has just been ruled out glows, and fades as `left` goes from 1 to 0.
fn fading_look(left: f64, palette: &Palette) -> Look {
    let glow = palette.counterpart.mixed(palette.danger, 1.0 - 0.5 * left);
    let fill = palette.background.mixed(glow, 0.5 * left);
    Look::region(Pen::new(fill, 0.0), fill)
}

/// The boxes in two of their sides.
fn project(findings: &Findings, [x, y]: [usize; 2]) -> Vec<[Interval; 2]> {
    let up = |sides: &[Interval]| if x == y { Interval::new(BAR[0], BAR[1]) } else { sides[y] };
    findings.boxes.iter().map(|sides| [sides[x], up(sides)]).collect()
}

/// Very many boxes, merged into a few for each pair of the first experiment's [`paired`] unknowns. They
/// cover the boxes, with enough detail for a plot that shows them all.
#[derive(Default)]
pub struct MergedBoxes(BTreeMap<[usize; 2], Vec<[Interval; 2]>>);

impl MergedBoxes {
    pub fn of(job: &Job, findings: &Findings) -> Self {
        if findings.boxes.len() <= MOST_DRAWN_SINGLY {
            return Self::default();
        }
        let variables = paired(job);
        let merged = |pair: [usize; 2]| {
            let sides = pair.map(|i| side_of(findings, variables[i], 0));
            (sides, boxes::merged(&project(findings, sides), sides.map(|side| findings.bounds[side])))
        };
        Self(sheet::pairs(variables.len()).into_iter().map(merged).collect())
    }

    fn get(&self, [x, y]: [usize; 2]) -> Option<Vec<[Interval; 2]>> {
        let turned = || Some(self.0.get(&[y, x])?.iter().map(|&[up, across]| [across, up]).collect());
        self.0.get(&[x, y]).cloned().or_else(turned)
    }
}

pub struct Paving<'a> {
    pub job: &'a Job,
    /// Before a search, the prior is the only box.
    pub findings: Option<&'a Findings>,
    /// Earlier findings, the oldest first, each with how much is left of it, from 1 to 0.
    pub fading: Vec<(&'a Findings, f64)>,
    /// To be drawn instead of the boxes, where they have the pair.
    pub merged_boxes: Option<&'a MergedBoxes>,
    /// A method's set in the same two variables, for comparison.
    pub comparison: Option<(String, &'a Layer)>,
    /// Another result, whose bounds are drawn where it has unknowns of the same names.
    pub pinned: Option<&'a Findings>,
    /// The one whose own unknowns are meant.
    pub experiment: usize,
}

impl<'a> Paving<'a> {
    pub fn of(job: &'a Job, findings: Option<&'a Findings>) -> Self {
        Self {
            job,
            findings,
            fading: Vec::new(),
            merged_boxes: None,
            comparison: None,
            pinned: None,
            experiment: 0,
        }
    }

    pub fn prior(&self, variable: usize) -> Interval {
        prior_of(self.job, variable, self.experiment)
    }

    fn truth(&self, variable: usize) -> Option<f64> {
        self.job.record().truth(self.job.record().experiments()[self.experiment].frames.start, variable)
    }

    fn sides(&self, findings: &Findings, pair: [usize; 2]) -> [usize; 2] {
        pair.map(|variable| side_of(findings, variable, self.experiment))
    }

    fn pinned_bounds(&self, variable: usize) -> Option<Interval> {
        let name = &self.findings?.layout.names[side_of(self.findings?, variable, self.experiment)];
        self.pinned?.quantity(name)?.bounds.filter(|bounds| bounds.is_finite())
    }

    /// What a camera should show of a variable.
    pub fn subject(&self, variable: usize) -> Interval {
        /// From this share on, the whole prior is worth its room.
        const LARGE: f64 = 0.5;
        let prior = self.prior(variable);
        let left = self
            .findings
            .and_then(|findings| findings.bounds.get(side_of(findings, variable, self.experiment)).copied());
        let left = left.filter(|left| left.width() < LARGE * prior.width());
        let truth = self.truth(variable).map(Interval::point);
        truth.into_iter().chain(self.pinned_bounds(variable)).fold(left.unwrap_or(prior), Interval::hull)
    }

    /// The plots of one or more unknowns, with the given range for each.
    pub fn sheet(&self, variables: &[usize], ranges: &[Interval], palette: &Palette) -> Sheet<'a> {
        let scale = |(variable, range): (&usize, &Interval)| {
            Scale::new(Axis::linear(*range), name_of(self.job, *variable, Some(self.experiment)))
        };
        let mut scales: Vec<Scale> = variables.iter().zip(ranges).map(scale).collect();
        if scales.len() == 1 {
            scales.push(Scale {
                notation: Notation::Blank,
                ..Scale::new(Axis::linear(Interval::new(0.0, 1.0)), "")
            });
        }
        Sheet::of_pairs(self.legend(variables, palette), &scales, |_, pair| {
            let pair = pair.map(|i| variables[i.min(variables.len() - 1)]);
            let mut marks = self.regions(pair, palette);
            marks.extend(self.points(pair, palette));
            marks
        })
    }

    fn legend(&self, variables: &[usize], palette: &Palette) -> Vec<Entry> {
        let mut entries = vec![("Prior", prior_look(palette))];
        // What a search adds comes last, so that nothing before it moves.
        let has_truth = variables.iter().all(|&variable| self.truth(variable).is_some());
        entries.extend(has_truth.then(|| ("Truth", palette.truth())));
        match self.findings {
            Some(findings) if findings.boxes.is_empty() => {
                entries.extend(findings.best.as_ref().map(|_| ("Nearest miss", miss_look(palette))))
            }
            Some(findings) => {
                entries.extend([("Not ruled out", box_look(palette)), ("Fits", fit_look(palette))]);
                entries.extend((!findings.fits.is_empty()).then(|| ("Best fit", best_look(palette))));
            }
            None => entries.push(("Not ruled out", box_look(palette))),
        }
        let is_pinned = variables.iter().filter(|&&variable| self.pinned_bounds(variable).is_some()).count();
        entries.extend((is_pinned >= variables.len().min(2)).then(|| ("Pinned", pinned_look(palette))));
        entries.extend(
            self.comparison.as_ref().map(|(label, layer)| (&label[..], comparison_look(layer, palette))),
        );
        entries.into_iter().map(|(label, look)| (label.to_owned(), look)).collect()
    }

    fn regions(&self, pair: [usize; 2], palette: &Palette) -> Vec<Mark<'a>> {
        let [across, up] = pair.map(|variable| self.prior(variable));
        let up = if pair[0] == pair[1] { Interval::new(BAR[0], BAR[1]) } else { up };
        let fading = self.fading.iter().map(|(findings, left)| Mark::Boxes {
            sides: project(findings, self.sides(findings, pair)).into(),
            look: fading_look(*left, palette),
            have_seams: false,
        });
        let merged = self.merged_boxes.zip(self.findings);
        let (sides, have_seams) = match (
            merged.and_then(|(merged, findings)| merged.get(self.sides(findings, pair))),
            self.findings,
        ) {
            (Some(merged), _) => (merged.into(), false),
            (None, Some(findings)) => (project(findings, self.sides(findings, pair)).into(), true),
            (None, None) => (vec![[across, up]].into(), false),
        };
        let left = Mark::Boxes { sides, look: box_look(palette), have_seams };
        let prior = outline([across, up], prior_look(palette));
        let pinned = self.pinned_bounds(pair[0]).zip(self.pinned_bounds(pair[1]));
        let pinned =
            pinned.map(|(x, y)| outline([x, if pair[0] == pair[1] { up } else { y }], pinned_look(palette)));
        let comparison = self.comparison.as_ref().map(|(_, layer)| Mark::Region {
            corners: layer.outlines[0].vertices().collect(),
            look: comparison_look(layer, palette),
            is_sought: false,
        });
        fading.chain([left, prior]).chain(comparison).chain(pinned).collect()
    }

    fn points(&self, [x, y]: [usize; 2], palette: &Palette) -> Vec<Mark<'a>> {
        let place = |across: f64, up: f64| -> Point { [across, if x == y { 0.5 } else { up }] };
        let mut marks = Vec::new();
        if let Some(findings) = self.findings {
            let [across, up] = self.sides(findings, [x, y]);
            let dot =
                |point: &[f64], look, radius| Mark::Dot { at: place(point[across], point[up]), look, radius };
            let fits = findings.fits.iter().step_by(1 + findings.fits.len() / MOST_FITS_DRAWN);
            marks.extend(fits.map(|fit| dot(fit, fit_look(palette), 2.4)));
            // A point that needs too much noise is of interest only once nothing better can come.
            let best =
                findings.best.as_ref().filter(|_| !findings.fits.is_empty() || findings.boxes.is_empty());
            if let Some(best) = best {
                let look = if findings.fits.is_empty() { miss_look(palette) } else { best_look(palette) };
                marks.push(dot(&best.point, Look { pen: Pen::new(palette.background, 0.0), ..look }, 6.2));
                marks.push(dot(&best.point, look, 4.6));
            }
        }
        let truth = self.truth(x).zip(self.truth(y));
        marks.extend(truth.map(|(across, up)| Mark::Truth(place(across, up))));
        marks
    }
}

fn outline([across, up]: [Interval; 2], look: Look) -> Mark<'static> {
    let (xs, ys) = ([across.lower(), across.upper()], [up.lower(), up.upper()]);
    let corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| [xs[i], ys[j]]).into();
    Mark::Region { corners, look, is_sought: false }
}

/// How a pinned result is drawn, in every plot.
pub fn pinned_look(palette: &Palette) -> Look {
    Look::line(Pen::new(palette.ink.faded(0.8), 1.4).with(Dash::Dotted))
}

fn prior_look(palette: &Palette) -> Look {
    Look::line(Pen::new(palette.muted, 1.2).with(Dash::Dashed))
}

pub(super) fn fit_look(palette: &Palette) -> Look {
    Look { marker: Some(Marker::Circle), ..Look::line(Pen::new(palette.ink, 0.0)) }
}

pub(super) fn best_look(palette: &Palette) -> Look {
    Look { marker: Some(Marker::Diamond), ..Look::line(Pen::new(best_color(palette), 0.0)) }
}

/// A point or a reading that does not fit.
pub fn miss_look(palette: &Palette) -> Look {
    Look { marker: Some(Marker::Diamond), ..Look::line(Pen::new(palette.danger, 0.0)) }
}

fn comparison_look(layer: &Layer, palette: &Palette) -> Look {
    Look { fill: None, ..layer.role.look(palette) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::identify::Search;
    use crate::testing::{builtin, job};

    #[test]
    fn a_few_merged_boxes_cover_very_many_boxes_whichever_way_the_axes_are() {
        let job = job(builtin("banana"));
        let mut findings = Search::of_job(job.clone()).findings();
        let side = |from: f64| Interval::new(from, from + 0.01);
        let along = (0..2 * MOST_DRAWN_SINGLY).map(|i| i as f64 / MOST_DRAWN_SINGLY as f64);
        findings.boxes = along.map(|t| vec![side(1.0 + 5.0 * t), side(1.0 - 0.4 * t)]).collect();
        let merged_boxes = MergedBoxes::of(&job, &findings);
        for pair in [[0, 1], [1, 0]] {
            let merged = merged_boxes.get(pair).unwrap();
            let is_covered = |sides: &Vec<Interval>| {
                merged.iter().any(|cover| (0..2).all(|i| cover[i].contains(sides[pair[i]].midpoint())))
            };
            assert!(merged.len() < 1000 && findings.boxes.iter().all(is_covered));
        }
    }
}
