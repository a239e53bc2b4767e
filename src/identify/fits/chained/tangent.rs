//! The linear program of a trial's neighbourhood, from the model's tangents along its trajectories.
//!
//! The coordinates of its chain are the present states, the unknowns that may move, the probes, the
//! objective, and `s`. That last one multiplies every constant, and the others are `s` times the true
//! offsets. Weights in `[-1, 1]` then stand for noise sets scaled by `1/s`, so to maximise `s` is to minimise
//! the noise factor.

use std::ops::Range;

use super::Trial;
use super::candidate::{Candidate, Choice};
use crate::flow::Integrator;
use crate::identify::fits::local::Local;
use crate::identify::fits::path::{derive, point_at};
use crate::identify::pass::links::{link, membership, placed};
use crate::identify::paving::End;
use crate::identify::setup::{ExperimentView, Setup};
use crate::interval::Interval;
use crate::lp::chain::{Chain, Link, Objective};
use crate::matrix::Matrix;
use crate::matrix::kernels::norms;
use crate::model::{Relaxation, one_lane};
use crate::sets::ConstrainedZonotope;

/// A fact is heeded if it is within this share of its scale of being broken.
const NEAR: f64 = 0.05;
/// The share of a variable's size by which it is nudged to find a flow's slopes.
const NUDGE: f64 = 1e-6;

/// Whose weights a link shares, within its experiment.
#[derive(Clone, Copy)]
enum Owner {
    Prior,
    Process(usize),
    Measurement(usize),
    Nobody,
}

pub struct Tangent<'a> {
    trial: &'a Trial,
    states: usize,
    /// How far each probe, and then a derived objective, may move. It is empty without such an objective.
    derived_reach: Vec<f64>,
    width: usize,
    /// Each with the position of its candidate.
    links: Vec<(Link, usize, Owner)>,
}

/// The proposal of a linear program.
pub struct Proposal {
    /// Of each unknown that may move.
    pub offsets: Vec<f64>,
    pub choices: Vec<Choice>,
    /// The noise factor that the tangents predict, and the gain towards the end.
    pub factor: f64,
    pub gain: f64,
}

fn plane(anchor: Vec<f64>, centers: Vec<f64>, rows: Matrix) -> Relaxation {
    let (slacks, ranges, attribution) = (vec![0.0; centers.len()], Vec::new(), Matrix::default());
    Relaxation { anchor, rows, slacks, centers, ranges, is_constraint: false, attribution }
}

impl<'a> Tangent<'a> {
    /// `objective` is the quantity that is pushed, if any.
    pub fn new(local: &Local, views: &[ExperimentView], trial: &'a Trial, objective: Option<usize>) -> Self {
        let (setup, groups) = (local.setup, &local.setup.quantities.groups[local.groups.clone()]);
        let derived = groups.iter().enumerate().find_map(|(position, group)| {
            let instance =
                group.slots[setup.dimension()..].iter().position(|&slot| Some(slot) == objective)?;
            Some((position, group.derived[instance].0))
        });
        let reach = |value: &f64| if value.is_finite() { 10.0 * value.abs() + 1e-3 } else { 0.0 };
        let derived_reach: Vec<f64> = derived.map_or(Vec::new(), |(position, formula)| {
            let candidate = &trial.candidates[position];
            candidate.probes.iter().chain([&candidate.derived[formula]]).map(reach).collect()
        });
        let width = setup.states() + local.open.len() + derived_reach.len() + 1;
        let mut tangent = Self { trial, states: setup.states(), derived_reach, width, links: Vec::new() };
        for (position, (view, group)) in views.iter().zip(groups).enumerate() {
            let at_start = group.slots[..setup.dimension()]
                .iter()
                .map(|&slot| Some(setup.states() + local.column_of(slot)?));
            let formula = derived.filter(|(own, _)| *own == position).map(|(_, formula)| formula);
            tangent.add_experiment(view, position, at_start.collect(), formula);
        }
        tangent
    }

    /// Places a link in the chain, with its centres as the coefficients of `s`.
    fn homogeneous(&self, link: Link, places: &[Option<usize>]) -> Link {
        let mut link = placed(link, places, self.width);
        for (i, center) in link.centers.iter_mut().enumerate() {
            link.rows[(i, self.width - 1)] = std::mem::take(center);
        }
        link
    }

    /// `at_start` has the coordinate of each initial state and parameter, and `formula` is the derived
    /// objective if it belongs to this experiment.
    fn add_experiment(
        &mut self,
        view: &ExperimentView,
        position: usize,
        at_start: Vec<Option<usize>>,
        formula: Option<usize>,
    ) {
        let (setup, system, states) = (view.setup, &view.setup.system, self.states);
        let candidate @ Candidate { choice, points, .. } = &self.trial.candidates[position];
        let places: Vec<Option<usize>> =
            (0..states).map(Some).chain(at_start[states..].iter().copied()).collect();
        let (mut links, no_noise) = (Vec::new(), ConstrainedZonotope::point(Vec::new()));
        links.extend(
            membership(&setup.prior, &choice.start)
                .map(|link| (self.homogeneous(link, &at_start), Owner::Prior)),
        );
        if states > 0 {
            let identity = || Matrix::from_fn(states, places.len(), |i, j| f64::from(i == j));
            let slopes = system
                .initial_map
                .as_ref()
                .map_or_else(identity, |map| map.tangent(&choice.start, &view.known(0)).1);
            let first = &points.row(0)[..states];
            let start = link(
                &plane(choice.start.clone(), first.to_vec(), slopes),
                &no_noise,
                &choice.start,
                Some(first),
            );
            links.push((self.homogeneous(start, &at_start), Owner::Nobody));
        }
        for (k, point) in points.rows().enumerate() {
            let known = view.known(k);
            links.extend(
                self.readings(view, k, point, choice, &places).map(|link| (link, Owner::Measurement(k))),
            );
            links.extend(
                self.floors(setup, point, &known, &candidate.fact_scales, &places)
                    .map(|link| (link, Owner::Nobody)),
            );
            let probes =
                setup.probes[view.number].iter().filter(|probe| probe.frame == k && formula.is_some());
            let next = if k + 1 < points.height() { &points.row(k + 1)[..states] } else { &[] };
            let (noise, mut slopes) =
                (&system.next.noise.set, Matrix::zeros(0, point.len() + system.next.noise.hull.len()));
            let unknowns = [point, &noise.point_at(choice.process.row(k))].concat();
            for probe in probes.clone() {
                slopes = slopes.above(&differences(setup, &unknowns, |point, noise| {
                    vec![
                        system.derived.probes.evaluate(&point_at(system, probe, point, noise), &probe.known)
                            [probe.number],
                    ]
                }));
            }
            let count = slopes.height();
            if !next.is_empty() {
                slopes = slopes.above(&motion_slopes(setup, &unknowns, &known));
            }
            if slopes.height() > 0 {
                let centers = [&vec![0.0; count], next].concat();
                let mut motion = self.homogeneous(
                    link(&plane(unknowns, centers.clone(), slopes), noise, point, Some(&centers)),
                    &places,
                );
                for probe in probes {
                    motion.rows
                        [(motion.constraints, self.width - 1 - self.derived_reach.len() + probe.number)] =
                        -1.0;
                    motion.constraints += 1;
                }
                links.push((motion, Owner::Process(k)));
            }
        }
        links.extend(
            formula.map(|formula| (self.derivation(view, candidate, formula, &places), Owner::Nobody)),
        );
        self.links.extend(links.into_iter().map(|(link, owner)| (link, position, owner)));
    }

    /// The row that makes the objective's coordinate follow the parameters and the probes.
    fn derivation(
        &self,
        view: &ExperimentView,
        candidate: &Candidate,
        formula: usize,
        places: &[Option<usize>],
    ) -> Link {
        let (unknowns, first) = (
            [&candidate.choice.start[..], &candidate.probes].concat(),
            self.width - 1 - self.derived_reach.len(),
        );
        let slope = |j: usize| {
            let mut nudged = unknowns.clone();
            nudged[j] += NUDGE * unknowns[j].abs().max(1e-6);
            let [there] =
                derive(view.setup, view.number, one_lane(&nudged), one_lane(&nudged[places.len()..]))
                    [formula];
            Some((there - candidate.derived[formula]) / (nudged[j] - unknowns[j]))
                .filter(|slope| slope.is_finite())
                .unwrap_or(0.0)
        };
        let rows =
            Matrix::from_fn(1, unknowns.len() + 1, |_, j| if j < unknowns.len() { slope(j) } else { -1.0 });
        let places: Vec<Option<usize>> =
            places.iter().copied().chain((first..self.width - 1).map(Some)).collect();
        self.homogeneous(
            Link {
                rows,
                own: vec![1e-9 * self.derived_reach[self.derived_reach.len() - 1]],
                centers: vec![0.0],
                constraints: 1,
            },
            &places,
        )
    }

    /// The rows of a frame's readings. One beyond a limit is a band whose other end is far away.
    fn readings(
        &self,
        view: &ExperimentView,
        k: usize,
        point: &[f64],
        choice: &Choice,
        places: &[Option<usize>],
    ) -> Option<Link> {
        /// That end is this many times as far as the noise and the present distance together.
        const FAR: f64 = 100.0;
        let (output, read) = (&view.setup.system.output, view.read(k));
        read.clone().next()?;
        let unknowns = [point, &output.noise.set.point_at(choice.measurement.row(k))].concat();
        let (values, slopes) = output.function.tangent(&unknowns, &view.known(k));
        let misses = read.clone().map(|(i, observed)| values[i] - observed.finite_end()).collect();
        let rows = plane(unknowns, misses, slopes.select_rows(read.clone().map(|(i, _)| i)));
        let mut link = self.homogeneous(link(&rows, &output.noise.set, point, None), places);
        for (row, (_, observed)) in (output.noise.set.constraint_count()..)
            .zip(read)
            .filter(|(_, (_, observed))| !observed.is_finite())
        {
            let far = FAR * norms(&link.rows.row(row)[self.width - 1..]).sum;
            (link.own[row], link.centers[row]) = (far, if observed.upper().is_finite() { far } else { -far });
        }
        Some(link)
    }

    /// For each bound of a fact that is near, the row `slopes · z + room · s ≥ 0`. Its upper end is far away.
    fn floors(
        &self,
        setup: &Setup,
        point: &[f64],
        known: &[f64],
        scales: &[f64],
        places: &[Option<usize>],
    ) -> Option<Link> {
        let facts = Some(&setup.system.facts).filter(|facts| !facts.is_empty())?;
        let (values, slopes) = facts.function.tangent(point, known);
        let mut link = Link { rows: Matrix::zeros(0, point.len()), ..Link::default() };
        // Only a differential equation needs much of the tolerance.
        let resting_share = if setup.system.is_differential() { 0.5 } else { 0.01 };
        for (i, (band, tolerance)) in facts.bands.iter().zip(facts.tolerances(scales)).enumerate() {
            for (sign, clear) in [(1.0, values[i] - band.lower()), (-1.0, band.upper() - values[i])] {
                // A point aims to keep clear of a bound. Only one that rests on it uses the tolerance.
                let rests = clear.abs() <= tolerance || band.width() == 0.0;
                let room = clear + tolerance * if rests { resting_share } else { -2.0 };
                if room < NEAR * scales[i] {
                    link.rows.push_row(&slopes.row(i).iter().map(|slope| sign * slope).collect::<Vec<_>>());
                    link.own.push(scales[i]);
                    link.centers.push(room);
                    link.constraints += 1;
                }
            }
        }
        let mut link = (link.constraints > 0).then(|| self.homogeneous(link, places))?;
        link.centers = link.own.iter().map(|own| -own).collect();
        Some(link)
    }

    /// Solves for an end or, without one, for the least noise. The unknowns move by `offsets` or less, and
    /// `s` lies in `scale`.
    pub fn propose(
        &self,
        local: &Local,
        offsets: &[Interval],
        scale: Interval,
        end: Option<End>,
    ) -> Option<Proposal> {
        const TOLERANCE: f64 = 1e-5;
        let least = Interval::point(scale.lower().max(self.trial.factor.recip().min(scale.upper())));
        let moving = offsets
            .iter()
            .map(|&offset| offset * least)
            .chain(self.derived_reach.iter().map(|&reach| Interval::new(-reach, reach)));
        let start: Vec<Interval> =
            std::iter::repeat_n(Interval::ZERO, self.states).chain(moving).chain([scale]).collect();
        let objective = end.map_or(Objective { coordinate: self.width - 1, sign: 1.0 }, |end| Objective {
            coordinate: local.column_of(end.quantity).map_or(self.width - 2, |column| self.states + column),
            sign: end.sign,
        });
        let (mut chain, reach) = (Chain::new(start.clone()), vec![0.0; start.len()]);
        let places: Vec<Range<usize>> =
            self.links.iter().map(|(link, ..)| chain.push(link, &reach)).collect();
        let weights = chain.maximize(objective, TOLERANCE, f64::INFINITY).weights?;

        let value = |j: usize| start[j].midpoint() + start[j].radius() * weights[j];
        let factor = value(self.width - 1).recip();
        let offsets: Vec<f64> =
            (0..offsets.len()).map(|column| factor * value(self.states + column)).collect();
        let mut choices: Vec<Choice> =
            self.trial.candidates.iter().map(|candidate| candidate.choice.clone()).collect();
        for (choice, group) in choices.iter_mut().zip(&local.setup.quantities.groups[local.groups.clone()]) {
            choice
                .start
                .iter_mut()
                .zip(&group.slots)
                .for_each(|(x, &slot)| *x += local.column_of(slot).map_or(0.0, |column| offsets[column]));
        }
        for (place, (_, position, owner)) in places.into_iter().zip(&self.links) {
            let own = match *owner {
                Owner::Prior => &mut choices[*position].prior[..],
                Owner::Process(k) => choices[*position].process.row_mut(k),
                Owner::Measurement(k) => choices[*position].measurement.row_mut(k),
                Owner::Nobody => continue,
            };
            own.iter_mut().zip(&weights[place]).for_each(|(own, weight)| *own = factor * weight);
        }
        Some(Proposal {
            offsets,
            choices,
            factor,
            gain: objective.sign * factor * value(objective.coordinate),
        })
    }
}

/// The slopes of the next states by the states, the parameters and the noise.
fn motion_slopes(setup: &Setup, unknowns: &[f64], known: &[f64]) -> Matrix {
    let system = &setup.system;
    if !system.is_differential() {
        return system.next.function.tangent(unknowns, known).1;
    }
    differences(setup, unknowns, |point, noise| {
        Integrator::new(&system.next.function, NUDGE / 1000.0).next_states(system, point, noise, known)
    })
}

/// The slopes of a function of the states and parameters and of the process noise, by forward differences.
fn differences(setup: &Setup, unknowns: &[f64], function: impl Fn(&[f64], &[f64]) -> Vec<f64>) -> Matrix {
    let (states, at) = (setup.states(), |unknowns: &[f64]| {
        function(&unknowns[..setup.dimension()], &unknowns[setup.dimension()..])
    });
    let here = at(unknowns);
    let (mut slopes, largest) = (Matrix::zeros(here.len(), unknowns.len()), norms(&here).largest);
    let sides = setup.prior.hull.iter().chain(&setup.system.next.noise.hull).enumerate();
    for (j, side) in sides.filter(|(j, side)| *j < states || side.width() > 0.0) {
        let size = if j < states {
            here.get(j).map_or(0.0, |x| x.abs()).max(1e-3 * largest)
        } else {
            1e-3 * side.radius()
        };
        let (nudge, mut nudged) = (NUDGE * unknowns[j].abs().max(size), unknowns.to_vec());
        nudged[j] += nudge;
        let changes = at(&nudged).into_iter().zip(&here).map(|(there, here)| (there - here) / nudge);
        changes
            .enumerate()
            .filter(|(_, slope)| slope.is_finite())
            .for_each(|(i, slope)| slopes[(i, j)] = slope);
    }
    slopes
}
