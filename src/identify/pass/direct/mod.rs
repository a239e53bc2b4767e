//! Contracts a box through Taylor models of its readings.
//!
//! A [sweep] writes each reading as `c + G·(ξ, m) ± e`, over the coordinates `ξ` of the box and their
//! monomials `m`. A [program](crate::lp::bands) over those rows then bounds each coordinate and each derived
//! quantity from both sides.

mod convexity;
mod fractions;
mod prober;
mod projection;
mod rows;
mod squares;
mod sweep;

use std::sync::Arc;

use super::Terms;
use crate::identify::paving::{Piece, Refuted, Slope};
use crate::identify::setup::{Direct, Probe, Setup};
use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::lp::bands::{Maximum, Solver};
use crate::matrix::kernels::{dot, norms};
use crate::model::Basis;
use prober::Prober;
pub(super) use projection::Projection;
use rows::{Polynomial, Rows};
pub(super) use squares::{LIMIT_PRECISION, SQUARES_TOLERANCE};
use sweep::{Sweep, Swept};

/// The basis whose coordinates are the sides that have a width.
fn basis_of(setup: &Setup, sides: &[Interval]) -> Basis {
    let coordinates = sides.iter().filter(|side| side.width() > 0.0).count();
    Basis::new(coordinates, setup.states(), coordinates <= TUNING.most_quadratic_unknowns)
}

pub(super) fn contract(
    direct: &Direct,
    terms: &Terms,
    piece: &mut Piece,
    projection: &mut Projection,
    effort: &mut usize,
) -> Result<(), Refuted> {
    let setup = terms.round.setup;
    *effort += 2 * terms.group.experiments.len();
    let mut swept = Sweep::run(direct, terms, piece)?;
    let coordinates: Vec<usize> = (0..setup.dimension()).filter(|&j| piece.sides[j].width() > 0.0).collect();
    for (normal, bound) in &direct.faces {
        let middle = Interval::dot(normal, piece.sides.iter().map(|side| Interval::point(side.midpoint())));
        let slopes: Vec<f64> = coordinates.iter().map(|&j| normal[j] * piece.sides[j].radius()).collect();
        if Interval::dot(normal, piece.sides.iter().copied()).upper() > *bound {
            swept.rows.push_plane(&slopes, Interval::new(f64::NEG_INFINITY, *bound) - middle);
        }
    }
    let frame = Coordinates { sides: &piece.sides.clone(), open: &coordinates };
    let own_rows = swept.rows.len();
    for cut in terms.cuts {
        let (constant, tilt) = frame.tilt(&cut.slopes);
        swept.rows.push_plane(&tilt, Interval::new(f64::NEG_INFINITY, cut.bound) - constant);
    }
    piece.cost = piece.cost.max(swept.least_squares).max(swept.missed.len() as f64);
    let is_wanted =
        &|side: usize, sign: f64, reach: f64| side < setup.dimension() || terms.is_open(side, sign, reach);
    Contraction { terms, coordinates: frame, swept: &mut swept, is_wanted }.run(piece, projection)?;

    let Swept { mut rows, sides, derived, missed, tube, loss, .. } = swept;
    let slack = rows.slack_over_span().filter(|_| direct.takes_many_steps() && loss.is_none());
    if let Some(slack) = slack.filter(|slack| *slack > TUNING.step_error_shares[0]) {
        piece.is_stale = slack > TUNING.step_error_shares[1] && piece.depth < TUNING.deepest_repetition;
        piece.depth += TUNING.depth_for_shorter_steps;
    }
    add_other_blame(terms, &mut rows, &coordinates, &sides, &derived, own_rows);
    let by_side = |shares: &[f64]| {
        let mut all = vec![0.0; setup.dimension()];
        coordinates.iter().zip(shares).for_each(|(&j, share)| all[j] = *share);
        all
    };
    piece.record_blame(
        by_side(&rows.blame),
        loss.map(|loss| crate::flow::Loss { shares: by_side(&loss.shares), ..loss }),
    );
    (piece.sides, piece.missed) = (sides.into(), missed);
    piece.tube = tube.map_or_else(|| piece.tube.clone(), Arc::new);
    Ok(())
}

/// Bounds the outputs at some probes as it does derived quantities, by the rows of the piece.
pub(super) fn predict(
    direct: &Direct,
    terms: &Terms,
    experiment: usize,
    piece: &Piece,
    probes: &[Probe],
) -> Result<Vec<Interval>, Refuted> {
    let (setup, mut swept, first) = (terms.round.setup, Sweep::run(direct, terms, piece)?, piece.sides.len());
    let (ranges, models) = prober::outputs_at(setup, direct, experiment, piece, probes);
    swept.sides.extend(ranges);
    swept.derived.extend(models);
    let open: Vec<usize> = (0..setup.dimension()).filter(|&j| piece.sides[j].width() > 0.0).collect();
    let (coordinates, is_wanted) =
        (Coordinates { sides: &piece.sides, open: &open }, &|side: usize, _: f64, _: f64| side >= first);
    Contraction { terms, coordinates, swept: &mut swept, is_wanted }
        .run(&mut piece.clone(), &mut Projection::default())?;
    Ok(swept.sides.split_off(first))
}

/// Adds what the rows do not show: the errors of the derived quantities, and what is lost between groups.
/// The first `own_rows` are the group's own.
fn add_other_blame(
    terms: &Terms,
    rows: &mut Rows,
    coordinates: &[usize],
    sides: &[Interval],
    derived: &[Option<Polynomial>],
    own_rows: usize,
) {
    let setup = terms.round.setup;
    for (side, polynomial) in
        (setup.dimension()..).zip(derived).filter_map(|(side, polynomial)| Some((side, polynomial.as_ref()?)))
    {
        if terms.is_open(side, 1.0, sides[side].upper()) || terms.is_open(side, -1.0, -sides[side].lower()) {
            let weight = TUNING.derived_blame / (norms(&polynomial.coefficients).sum + polynomial.slack);
            rows.blame
                .iter_mut()
                .zip(&polynomial.blame)
                .for_each(|(sum, part)| *sum += if weight.is_finite() { weight * part } else { 0.0 });
        }
    }
    let shared = coordinates
        .iter()
        .enumerate()
        .filter(|(_, j)| setup.quantities.groups.len() > 1 && setup.quantities.shared.contains(j));
    for (i, _) in shared {
        // For least squares, the minorant takes up the first order and most of the second.
        let loss = |entry: f64| if setup.errors().is_least_squares() { entry * entry } else { entry.abs() };
        rows.blame[i] += TUNING.coupling_blame
            * rows
                .relative_column(i)
                .take(own_rows)
                .map(|entry| loss(entry) / (1.0 + loss(entry)))
                .sum::<f64>();
    }
}

/// The box of a sweep, whose open sides are `midpoint + radius·ξ`.
#[derive(Clone, Copy)]
struct Coordinates<'a> {
    sides: &'a [Interval],
    open: &'a [usize],
}

impl Coordinates<'_> {
    /// A plane over the sides as `constant + tilt·ξ`, with the rounding of the tilt in the constant.
    fn tilt(&self, slopes: &[Slope]) -> (Interval, Vec<f64>) {
        let (mut constant, mut tilt) = (Interval::ZERO, vec![0.0; self.open.len()]);
        for &Slope { side, slope, anchor } in slopes {
            let range = self.sides[side];
            let offset = Interval::point(range.midpoint()) - Interval::point(anchor);
            constant = (constant + Interval::point(slope) * offset)
                .widened(f64::EPSILON * (slope * range.radius()).abs());
            self.open
                .iter()
                .position(|&j| j == side)
                .into_iter()
                .for_each(|i| tilt[i] = slope * range.radius());
        }
        (constant, tilt)
    }
}

struct Contraction<'a> {
    terms: &'a Terms<'a>,
    coordinates: Coordinates<'a>,
    swept: &'a mut Swept,
    /// Whether the end of a side with this sign, which reaches so far, is worth a program.
    is_wanted: &'a dyn Fn(usize, f64, f64) -> bool,
}

impl Contraction<'_> {
    fn run(&mut self, piece: &mut Piece, projection: &mut Projection) -> Result<(), Refuted> {
        let (terms, round) = (self.terms, self.terms.round);
        let columns =
            self.swept.rows.useful_columns(&self.swept.derived.iter().flatten().collect::<Vec<_>>());
        if round.setup.errors().is_least_squares() {
            return self.limit_squares(&columns, piece, projection);
        }
        let program = self.swept.rows.program(&columns, false);
        let (mut solver, spare) =
            (Solver::new(&program, 1.0), (terms.budget - self.swept.missed.len() as f64) as usize);
        let maximize = |solver: &mut Solver, objective: &[f64], enough: f64| match spare {
            0 => solver.maximize(objective),
            _ => solver.maximize_omitting(objective, spare, enough, TUNING.most_omitting_solves),
        };
        let is_shared = round.setup.quantities.groups.len() > 1;
        let witnesses =
            if is_shared { self.cut(&mut solver, projection, piece.depth, maximize) } else { Vec::new() };
        if self.swept.rows.len() == 0 {
            return Ok(());
        }
        self.bound_ends(&mut solver, &columns, witnesses, maximize)
    }

    /// Narrows both ends of each coordinate, and the open ends of each derived quantity. An end that one of
    /// the `witnesses` nearly reaches is left as it is.
    fn bound_ends(
        &mut self,
        solver: &mut Solver,
        columns: &[usize],
        mut witnesses: Vec<Vec<f64>>,
        maximize: impl Fn(&mut Solver, &[f64], f64) -> Maximum,
    ) -> Result<(), Refuted> {
        let (Coordinates { sides, open }, dimension) = (self.coordinates, self.terms.round.setup.dimension());
        let of_coordinate = |(i, &j): (usize, &usize)| {
            let objective: Vec<f64> = (0..=i).map(|l| f64::from(l == i)).collect();
            (j, objective, Interval::point(sides[j].midpoint()), sides[j].radius())
        };
        let of_derived = |(j, polynomial): (usize, &Option<Polynomial>)| {
            let Polynomial { center, coefficients, slack, .. } = polynomial.as_ref()?;
            let left_out = (0..coefficients.len())
                .filter(|l| columns.binary_search(l).is_err())
                .map(|l| Interval::UNIT * Interval::point(coefficients[l]));
            let offset = left_out.fold(Interval::point(*center).widened(*slack), |sum, term| sum + term);
            Some((j, columns.iter().map(|&l| coefficients[l]).collect(), offset, 1.0))
        };
        let derived: Vec<_> = (dimension..).zip(&self.swept.derived).filter_map(of_derived).collect();
        for (side, mut objective, offset, scale) in open.iter().enumerate().map(of_coordinate).chain(derived)
        {
            let size = norms(&objective).sum;
            for sign in [1.0, -1.0] {
                let (range, enough) =
                    (self.swept.sides[side], (1.0 - 2.0 * TUNING.worthwhile_contraction) * size);
                let reach = (Interval::point(sign) * range).upper();
                let is_wanted = (self.is_wanted)(side, sign, reach);
                // An experiment's own side is seldom split, so nothing else would move its open ends.
                let is_own = !self.terms.round.setup.quantities.shared.contains(&side);
                let is_due = is_own && self.terms.is_open(side, sign, reach);
                let enough = if is_due { size } else { enough };
                if is_wanted && size > 0.0 && !witnesses.iter().any(|point| dot(&objective, point) > enough) {
                    let Maximum { bound, value } = maximize(solver, &objective, enough);
                    if bound < -size * (1.0 + 1e-9) {
                        return Err(Refuted);
                    }
                    let left =
                        offset + Interval::point(sign * scale) * Interval::new(f64::NEG_INFINITY, bound);
                    self.swept.sides[side] = range.intersection(left).ok_or(Refuted)?;
                    witnesses.extend((value <= bound + 0.01 * size).then(|| solver.point().to_vec()));
                }
                objective.iter_mut().for_each(|entry| *entry = -*entry);
            }
        }
        Ok(())
    }
}
