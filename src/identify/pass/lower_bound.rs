//! Adds up what the groups of a cell are known to cost.

use super::Round;
use super::direct::{LIMIT_PRECISION, SQUARES_TOLERANCE};
use crate::identify::paving::{Cell, Minorant, Refuted};
use crate::identify::setup::Setup;
use crate::interval::Interval;
use crate::lp::bands::{Program, RowKind, Solver};
use crate::lp::quadratic::Quadratic;
use crate::matrix::kernels::norms;

/// What some groups cost at least.
pub struct LowerBound {
    /// Anywhere in the cell.
    pub cost: Interval,
    /// As a function of the shared sides, for least squares over several groups.
    pub minorant: Option<Minorant>,
}

impl LowerBound {
    /// That of no groups.
    pub fn new(setup: &Setup, cell: &Cell) -> Self {
        let is_coupled = setup.errors().is_least_squares() && cell.groups.len() > 1;
        let zero = || Minorant::zero(&setup.quantities.groups[0].gather(&cell.hull), setup.shared_unknowns());
        Self { cost: Interval::ZERO, minorant: is_coupled.then(zero) }
    }

    /// Adds a group's part, or takes it out again if `sign` is −1.
    pub fn add(&mut self, cell: &Cell, group: usize, sign: f64) {
        let (boxes, signed) = (&cell.groups[group], |value: f64| Interval::point(sign * value));
        self.cost = self.cost + signed(boxes.least(|piece| piece.cost));
        if let Some(total) = &mut self.minorant {
            total.form.add_constant(signed(boxes.least(|piece| piece.intercept)));
            boxes.minorant.iter().for_each(|own| total.add(sign, own));
        }
    }

    /// Records the bound of all groups in a cell, and cuts off where it is over the allowance.
    pub fn restrict(&self, round: Round, cell: &mut Cell) -> Result<(), Refuted> {
        cell.cost = cell.cost.max(self.cost.lower());
        if cell.cost > round.allowance {
            return Err(Refuted);
        }
        let (room, group) = (round.allowance - round.best_cost, &round.setup.quantities.groups[0]);
        let Some(minorant) = self.minorant.as_ref().filter(|_| room.is_finite()) else { return Ok(()) };
        let (sides, shared) = (group.gather(&cell.hull), Vec::from_iter(round.setup.shared_unknowns()));
        let mut rest = Quadratic::zero(shared.len());
        minorant.add_to(&mut rest, 1.0, &sides, &shared);
        let (tilt, squares) = (rest.take_slopes(), rest.take_squares());
        let rest = Interval::point(rest.unit_range().lower());
        let mut program = Program::new(squares.rows().map(|_| (Interval::ZERO, RowKind::Soft)));
        (0..shared.len()).for_each(|j| program.push_column(0, squares.column(j), true));
        let (mut solver, left) =
            (Solver::new(&program, room), (Interval::point(round.allowance) - rest).upper());
        let least = solver.least_cost(&tilt, left, SQUARES_TOLERANCE * room).max(-norms(&tilt).sum * 1.001);
        cell.cost = cell.cost.max((Interval::point(least) + rest).lower());
        if cell.cost > round.allowance {
            return Err(Refuted);
        }
        for (i, sign) in (0..shared.len()).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
            let objective: Vec<f64> = (0..=i).map(|j| if j == i { sign } else { 0.0 }).collect();
            let bound = solver.maximize_within(&objective, &tilt, left, LIMIT_PRECISION, f64::INFINITY).bound;
            let (side, range) = (sides[shared[i]], &mut cell.hull[group.slots[shared[i]]]);
            let offsets = Interval::point(sign * side.radius()) * Interval::new(f64::NEG_INFINITY, bound);
            *range = range.intersection(Interval::point(side.midpoint()) + offsets).ok_or(Refuted)?;
        }
        Ok(())
    }
}
