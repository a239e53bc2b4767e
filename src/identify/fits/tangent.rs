//! The linear program of a candidate's neighbourhood, from the model's tangents along its trajectory.
//!
//! Its last coordinate `s` multiplies every constant, and the others are `s` times the true offsets.
//! Weights in `[-1, 1]` then stand for noise sets scaled by `1/s`, so to maximise `s` is to minimise
//! the noise factor.

use std::ops::Range;

use super::candidate::{Candidate, Choice, PATH_TOLERANCE};
use crate::flow::Integrator;
use crate::identify::pass::links::{link, membership};
use crate::identify::setup::Setup;
use crate::interval::Interval;
use crate::lp::chain::{Chain, Link, Objective};
use crate::matrix::Matrix;
use crate::matrix::kernels::norms;
use crate::model::Relaxation;
use crate::sets::ConstrainedZonotope;

/// A fact is heeded if it is within this share of its scale of being broken.
const NEAR: f64 = 0.05;
/// The share of a variable's size by which it is nudged to find a flow's slopes.
const NUDGE: f64 = 1e-6;

/// Whose weights a link shares.
#[derive(Clone, Copy)]
enum Owner {
    Prior,
    Process(usize),
    Measurement(usize),
    Fact,
}

pub struct Tangent<'a> {
    candidate: &'a Candidate,
    links: Vec<(Link, Owner)>,
}

/// The proposal of a linear program.
pub struct Proposal {
    pub choice: Choice,
    /// The noise factor that the tangents predict.
    pub factor: f64,
}

fn plane(anchor: Vec<f64>, centers: Vec<f64>, rows: Matrix) -> Relaxation {
    Relaxation {
        anchor,
        rows,
        slacks: vec![0.0; centers.len()],
        centers,
        ranges: Vec::new(),
        is_constraint: false,
        attribution: Matrix::default(),
    }
}

/// The same link, with its centres as the coefficients of one more coordinate.
fn homogeneous(link: Link, dimension: usize) -> Link {
    let entry = |i: usize, j: usize| {
        if j == dimension { link.centers[i] } else { link.rows[(i, j - usize::from(j > dimension))] }
    };
    Link {
        rows: Matrix::from_fn(link.rows.height(), link.rows.width() + 1, entry),
        centers: vec![0.0; link.centers.len()],
        ..link
    }
}

impl<'a> Tangent<'a> {
    pub fn new(setup: &Setup, candidate: &'a Candidate) -> Self {
        let (Candidate { choice, points, .. }, system, dimension) =
            (candidate, &setup.system, setup.dimension());
        let mut links = Vec::new();
        links.extend(
            membership(&setup.prior, &choice.start).map(|link| (homogeneous(link, dimension), Owner::Prior)),
        );
        for (k, point) in points.rows().enumerate() {
            let known = setup.known(k);
            let with_noise =
                |set: &ConstrainedZonotope, weights: &Matrix| [point, &set.point_at(weights.row(k))].concat();
            if setup.read(k).next().is_some() {
                let unknowns = with_noise(&system.output.noise.set, &choice.measurement);
                let (values, slopes) = system.output.function.tangent(&unknowns, &known);
                let misses = setup.read(k).map(|(i, reading)| values[i] - reading).collect();
                let rows = plane(unknowns, misses, slopes.select_rows(setup.read(k).map(|(i, _)| i)));
                links.push((
                    homogeneous(link(&rows, &system.output.noise.set, point, None), dimension),
                    Owner::Measurement(k),
                ));
            }
            links
                .extend(floors(setup, point, &known, &candidate.fact_scales).map(|link| (link, Owner::Fact)));
            if k + 1 < points.height() && setup.states() > 0 {
                let (unknowns, next) = (
                    with_noise(&system.next.noise.set, &choice.process),
                    &points.row(k + 1)[..setup.states()],
                );
                let slopes = motion_slopes(setup, &unknowns, &known);
                let motion =
                    link(&plane(unknowns, next.to_vec(), slopes), &system.next.noise.set, point, Some(next));
                links.push((homogeneous(motion, dimension), Owner::Process(k)));
            }
        }
        Self { candidate, links }
    }

    /// Solves for `objective`, with the start moving by `offsets` or less, and with `s` in `scale`.
    pub fn propose(&self, offsets: &[Interval], scale: Interval, objective: Objective) -> Option<Proposal> {
        const TOLERANCE: f64 = 1e-5;
        let least = Interval::point(scale.lower().max(self.candidate.factor.recip().min(scale.upper())));
        let start: Vec<Interval> = offsets.iter().map(|&offset| offset * least).chain([scale]).collect();
        let (mut chain, reach) = (Chain::new(start.clone()), vec![0.0; start.len()]);
        let places: Vec<Range<usize>> = self.links.iter().map(|(link, _)| chain.push(link, &reach)).collect();
        let weights = chain.maximize(objective, TOLERANCE, f64::INFINITY).weights?;

        let value = |j: usize| start[j].midpoint() + start[j].radius() * weights[j];
        let (factor, mut choice) = (value(offsets.len()).recip(), self.candidate.choice.clone());
        choice.start.iter_mut().enumerate().for_each(|(j, x)| *x += factor * value(j));
        for (place, (_, owner)) in places.into_iter().zip(&self.links) {
            let own = match *owner {
                Owner::Prior => &mut choice.prior[..],
                Owner::Process(k) => choice.process.row_mut(k),
                Owner::Measurement(k) => choice.measurement.row_mut(k),
                Owner::Fact => continue,
            };
            own.iter_mut().zip(&weights[place]).for_each(|(own, weight)| *own = factor * weight);
        }
        Some(Proposal { choice, factor })
    }
}

/// The slopes of the next states by the states, the parameters and the noise.
fn motion_slopes(setup: &Setup, unknowns: &[f64], known: &[f64]) -> Matrix {
    let system = &setup.system;
    if !system.is_differential() {
        return system.next.function.tangent(unknowns, known).1;
    }
    let (states, dimension) = (setup.states(), setup.dimension());
    let end = |unknowns: &[f64]| {
        Integrator::new(&system.next.function, PATH_TOLERANCE).next_states(
            system,
            &unknowns[..dimension],
            &unknowns[dimension..],
            known,
        )
    };
    let (here, mut slopes) = (end(unknowns), Matrix::zeros(states, unknowns.len()));
    for (j, side) in setup.prior.hull.iter().chain(&system.next.noise.hull).enumerate() {
        let size =
            if j < states { here[j].abs().max(1e-3 * norms(&here).largest) } else { 1e-3 * side.radius() };
        let (nudge, mut nudged) = (NUDGE * unknowns[j].abs().max(size), unknowns.to_vec());
        if j < states || side.width() > 0.0 {
            nudged[j] += nudge;
            let changes = end(&nudged).into_iter().zip(&here).map(|(there, here)| (there - here) / nudge);
            changes
                .enumerate()
                .filter(|(_, slope)| slope.is_finite())
                .for_each(|(i, slope)| slopes[(i, j)] = slope);
        }
    }
    slopes
}

/// For each bound of a fact that is near, the row `slopes · z + room · s ≥ 0`. Its upper end is far away.
fn floors(setup: &Setup, point: &[f64], known: &[f64], scales: &[f64]) -> Option<Link> {
    let facts = Some(&setup.system.facts).filter(|facts| !facts.is_empty())?;
    let (values, slopes) = facts.function.tangent(point, known);
    let mut link = Link { rows: Matrix::zeros(0, point.len() + 1), ..Link::default() };
    for (i, (band, play)) in facts.bands.iter().zip(facts.tolerances(scales)).enumerate() {
        for (sign, clear) in [(1.0, values[i] - band.lower()), (-1.0, band.upper() - values[i])] {
            // A point aims to keep clear of a bound. Only one that rests on it uses the tolerance, and
            // only a differential equation needs much of that.
            let rests = clear.abs() <= play || band.width() == 0.0;
            let room = clear
                + play
                    * if !rests {
                        -2.0
                    } else if setup.system.is_differential() {
                        0.5
                    } else {
                        0.01
                    };
            if room < NEAR * scales[i] {
                link.rows.push_row(
                    &slopes.row(i).iter().map(|slope| sign * slope).chain([room]).collect::<Vec<_>>(),
                );
                link.own.push(scales[i]);
                link.centers.push(-scales[i]);
                link.constraints += 1;
            }
        }
    }
    (link.constraints > 0).then_some(link)
}
