//! The programs of one local step, from the slopes of the residuals and the facts at a point.
//!
//! With `r + J·s` for the residuals after a step `s` within a trust region, the three programs are
//!
//! ```text
//! min Σ (r + Js)²        min t  with |r + Js| ≤ t        max gᵀs  with the cost within its allowance
//! ```

use super::point::{Misfit, Point};
use super::trace::{Condition, Trace};
use crate::identify::fits::local::Local;
use crate::identify::setup::{Direct, Reading};
use crate::interval::Interval;
use crate::lp::bands::{Program, RowKind, Solver};
use crate::matrix::kernels::{add_scaled, dot};
use crate::model::Lanes;

/// One walk gives the slopes by all but one of this many unknowns.
const LANES: usize = 4;

/// The slopes by one unknown, which has an effect on some rows only.
struct Column {
    first_row: usize,
    entries: Vec<f64>,
}

#[derive(Clone, Copy)]
enum Row {
    /// With the residuals that cost nothing.
    Reading(Interval),
    Condition(Condition),
}

pub struct Tangent {
    values: Vec<f64>,
    rows: Vec<Row>,
    columns: Vec<Column>,
    /// The slope of the objective by each column's unknown.
    gradient: Vec<f64>,
}

/// A step in each unknown that may move, and what the slopes predict for it.
pub struct Step {
    pub offsets: Vec<f64>,
    pub misfit: Misfit,
    pub gain: f64,
}

impl Tangent {
    /// Takes the slopes by forward differences. `objective` is the quantity that is pushed, if any.
    pub fn new(local: &mut Local, direct: &Direct, point: &Point, objective: Option<usize>) -> Self {
        let (setup, groups) = (local.setup, &local.setup.quantities.groups[local.groups.clone()]);
        let values: Vec<f64> =
            point.traces.iter().flat_map(|trace| trace.values.as_flattened()).copied().collect();
        let mut columns: Vec<Column> =
            local.open.iter().map(|_| Column { first_row: 0, entries: Vec::new() }).collect();
        let mut gradient: Vec<f64> =
            local.open.iter().map(|&quantity| f64::from(Some(quantity) == objective)).collect();
        let mut rows = Vec::with_capacity(values.len());
        for (group, trace) in groups.iter().zip(&point.traces) {
            let derived = group.slots[setup.dimension()..].iter().position(|&slot| Some(slot) == objective);
            let open: Vec<(usize, usize)> = group
                .slots
                .iter()
                .enumerate()
                .filter_map(|(side, &slot)| Some((side, local.column_of(slot)?)))
                .collect();
            for nudged in open.chunks(LANES - 1) {
                let mut start: Vec<Lanes<LANES>> =
                    group.slots.iter().map(|&slot| [point.values[slot]; LANES]).collect();
                for (lane, &(side, _)) in (1..).zip(nudged) {
                    start[side][lane] += local.nudge(group.slots[side], start[side][0]);
                }
                let there = Trace::new(setup, direct, group, &start)
                    .filter(|there| there.values.len() == trace.values.len());
                for (lane, &(side, number)) in (1..).zip(nudged) {
                    let slope = |at: &Lanes<LANES>| {
                        Some((at[lane] - at[0]) / (start[side][lane] - start[side][0]))
                            .filter(|slope| slope.is_finite())
                            .unwrap_or(0.0)
                    };
                    let column = &mut columns[number];
                    column.first_row = if column.entries.is_empty() { rows.len() } else { column.first_row };
                    column.entries.extend(there.iter().flat_map(|there| &there.values).map(slope));
                    column.entries.resize(rows.len() + trace.values.len() - column.first_row, 0.0);
                    there
                        .iter()
                        .zip(derived)
                        .for_each(|(there, i)| gradient[number] = slope(&there.derived[i]));
                }
            }
            rows.extend(
                direct
                    .readings_in(group.frames.clone())
                    .iter()
                    .map(|Reading { free, .. }| Row::Reading(*free)),
            );
            rows.extend(trace.conditions.iter().copied().map(Row::Condition));
            // A solution in time costs about as much as a pass, whose effort is two.
            let of_walk = 1 + usize::from(setup.system.is_differential());
            local.effort += group.experiments.len() * of_walk * open.len().div_ceil(LANES - 1);
        }
        Self { values, rows, columns, gradient }
    }

    /// For each unknown, the length of its column over the readings.
    pub fn sensitivities(&self) -> Vec<f64> {
        let length = |column: &Column| {
            let entries = column
                .entries
                .iter()
                .zip(&self.rows[column.first_row..])
                .filter(|(_, row)| matches!(row, Row::Reading(_)));
            entries.map(|(entry, _)| entry * entry).sum::<f64>().sqrt()
        };
        self.columns.iter().map(length).collect()
    }

    /// The rows after some offsets.
    fn after(&self, offsets: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut values = self.values.clone();
        for (column, offset) in self.columns.iter().zip(offsets) {
            add_scaled(&mut values[column.first_row..][..column.entries.len()], offset, &column.entries);
        }
        values
    }

    /// The program whose unit box is `region`. Each row stands `copies` times, and `demand` gives the band,
    /// the kind and the unit of each copy of a reading, which is numbered. Returns the units too.
    fn program(
        &self,
        region: &[Interval],
        copies: usize,
        demand: impl Fn(usize, usize, Interval) -> (Interval, RowKind, f64),
    ) -> (Program, Vec<f64>) {
        /// A condition's unit, as a share of its scale.
        const STIFFNESS: f64 = 1e-2;
        let (mut demands, mut units, mut number) = (Vec::new(), Vec::new(), 0);
        for ((row, &value), middle) in
            self.rows.iter().zip(&self.values).zip(self.after(region.iter().map(|side| side.midpoint())))
        {
            for copy in 0..copies {
                let (band, kind, unit) = match *row {
                    Row::Reading(free) => demand(number, copy, free),
                    Row::Condition(condition) => {
                        (condition.aim(value), RowKind::Hard, STIFFNESS * condition.scale)
                    }
                };
                demands.push((Interval::new(band.lower() - middle, band.upper() - middle), kind));
                units.push(unit);
            }
            number += usize::from(matches!(row, Row::Reading(_)));
        }
        let mut program = Program::new(demands.into_iter());
        for (column, side) in self.columns.iter().zip(region) {
            let entries =
                column.entries.iter().flat_map(|entry| std::iter::repeat_n(entry * side.radius(), copies));
            program.push_column(copies * column.first_row, entries, true);
        }
        (program, units)
    }

    fn step(&self, region: &[Interval], solution: &[f64], spare: usize) -> Step {
        let offsets: Vec<f64> = region
            .iter()
            .zip(solution)
            .map(|(side, u)| side.clamp(side.midpoint() + side.radius() * u))
            .collect();
        let (mut excesses, mut breach) = (Vec::new(), 0.0_f64);
        for (row, value) in self.rows.iter().zip(self.after(offsets.iter().copied())) {
            match row {
                Row::Reading(free) => excesses.push(value - free.clamp(value)),
                Row::Condition(condition) => breach = breach.max(condition.breach(value)),
            }
        }
        Step { misfit: Misfit::new(&excesses, spare, breach), gain: dot(&self.gradient, &offsets), offsets }
    }

    /// Gauss and Newton's step, without the readings that `now` omits.
    pub fn least_squares(&self, region: &[Interval], now: &Misfit) -> Step {
        const TOLERANCE: f64 = 1e-9;
        let (program, units) = self.program(region, 1, |number, _, free| {
            (if now.omits(number) { Interval::ENTIRE } else { free }, RowKind::Soft, 1.0)
        });
        let mut solver = Solver::with_units(&program, now.squares, &units);
        solver.least_cost(&[], f64::INFINITY, TOLERANCE * now.squares);
        self.step(region, solver.point(), now.omitted.len())
    }

    /// The step that makes the largest residual least, without the readings that `now` omits.
    pub fn least_largest(&self, region: &[Interval], now: &Misfit) -> Step {
        // The last column is `u` in `t = half·(1 + u)`, which has room to rise for a broken fact's sake.
        let half = now.largest.max(f64::MIN_POSITIVE) * if now.breach > 0.0 { 2.0 } else { 0.5 };
        let (mut program, units) = self.program(region, 2, |number, copy, free| {
            let band = match copy {
                _ if now.omits(number) => Interval::ENTIRE,
                0 => Interval::new(f64::NEG_INFINITY, free.upper() + half),
                _ => Interval::new(free.lower() - half, f64::INFINITY),
            };
            (band, RowKind::Hard, half)
        });
        let entries =
            self.rows.iter().flat_map(|row| if let Row::Reading(_) = row { [-half, half] } else { [0.0; 2] });
        program.push_column(0, entries, true);
        let objective: Vec<f64> = (0..=region.len()).map(|j| -f64::from(j == region.len())).collect();
        let mut solver = Solver::with_units(&program, 1.0, &units);
        solver.approach(&objective);
        self.step(region, solver.point(), now.omitted.len())
    }

    fn objective(&self, region: &[Interval], sign: f64) -> Vec<f64> {
        self.gradient.iter().zip(region).map(|(slope, side)| sign * slope * side.radius()).collect()
    }

    /// The step that gains most with a sum of squares of at most `budget`, which is about `room` over the least.
    pub fn furthest_under(&self, region: &[Interval], sign: f64, budget: f64, room: f64) -> Step {
        const PRECISION: f64 = 5e-5;
        let ((program, units), objective) =
            (self.program(region, 1, |_, _, free| (free, RowKind::Soft, 1.0)), self.objective(region, sign));
        let mut solver = Solver::with_units(&program, room, &units);
        solver.least_cost(&[], f64::INFINITY, PRECISION * room);
        if solver.penalty() < budget && objective.iter().any(|entry| *entry != 0.0) {
            solver.maximize_within(&objective, &[], budget, PRECISION, f64::INFINITY);
        }
        self.step(region, solver.point(), 0)
    }

    /// The step that gains most with all but `spare` residuals within `bound`.
    pub fn furthest_within(&self, region: &[Interval], sign: f64, bound: f64, spare: usize) -> Step {
        const MOST_SOLVES: usize = 60;
        let (mut objective, mut omitted) = (self.objective(region, sign), Misfit::default());
        objective[0] += f64::from(objective.iter().all(|entry| *entry == 0.0));
        let program = |omitted: &Misfit| {
            self.program(region, 1, |number, _, free| {
                (
                    if omitted.omits(number) { Interval::ENTIRE } else { free.widened(bound) },
                    RowKind::Omissible,
                    bound,
                )
            })
        };
        if spare > 0 {
            let (program, units) = program(&omitted);
            let mut solver = Solver::with_units(&program, 1.0, &units);
            let is_found =
                solver.maximize_omitting(&objective, spare, f64::INFINITY, MOST_SOLVES).value.is_finite();
            let here: Vec<f64> =
                region.iter().map(|side| -side.midpoint() / side.radius().max(f64::MIN_POSITIVE)).collect();
            omitted = self.step(region, if is_found { solver.point() } else { &here }, spare).misfit;
        }
        let (program, units) = program(&omitted);
        let mut solver = Solver::with_units(&program, 1.0, &units);
        solver.approach(&objective);
        self.step(region, solver.point(), spare)
    }
}

impl Condition {
    /// How far a value is beyond its band and half the tolerance, as a share of the scale.
    pub fn breach(&self, value: f64) -> f64 {
        ((value - self.band.clamp(value)).abs() - self.tolerance / 2.0).max(0.0) / self.scale
    }

    /// The band that a step from `value` aims for. It keeps clear of a bound, unless it rests on it.
    fn aim(&self, value: f64) -> Interval {
        let (lower, upper) = (self.band.lower(), self.band.upper());
        let margin = |end: f64| {
            if (value - end).abs() <= self.tolerance / 2.0 {
                -0.1 * self.tolerance
            } else {
                2.0 * self.tolerance
            }
        };
        if self.band.width() < 8.0 * self.tolerance {
            self.band
        } else {
            Interval::new(lower + margin(lower), upper - margin(upper))
        }
    }
}
