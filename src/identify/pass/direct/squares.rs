//! Contracts a box by its sum of squares, and by what the other groups of experiments add to that.

use super::{Contraction, Coordinates, Projection};
use crate::identify::paving::{Minorant, Piece, Refuted};
use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::lp::bands::Solver;
use crate::lp::quadratic::{Quadratic, Substitute};
use crate::matrix::kernels::norms;

/// The least squares of a box are found to this share of the room under the limit.
pub const SQUARES_TOLERANCE: f64 = 1e-3;
/// An end's multipliers are those of a point whose squares meet the limit to this share of that room. The
/// bound is then off by about its square.
pub const LIMIT_PRECISION: f64 = 0.08;

impl Contraction<'_> {
    pub(super) fn limit_squares(
        &mut self,
        columns: &[usize],
        piece: &mut Piece,
        projection: &mut Projection,
    ) -> Result<(), Refuted> {
        let (terms, round) = (self.terms, self.terms.round);
        // Until there is a fit, the squares have no limit.
        let Some(room) = Some(round.allowance - round.best_cost).filter(|room| room.is_finite()) else {
            return Ok(());
        };
        // Readings with next to no noise leave a room that no solver resolves in a wide box.
        let spare = (self.swept.rows.least_room() - room).max(0.0);
        let (scale, program) = (room + spare, self.swept.rows.program(columns, false));
        let (mut solver, tolerance) = (Solver::new(&program, scale), SQUARES_TOLERANCE * scale);
        piece.cost = piece.cost.max(solver.least_cost(&[], terms.budget, tolerance));
        if piece.cost > terms.budget {
            return Err(Refuted);
        }
        let bound_ends = |this: &mut Self, solver: &mut Solver, tilt: &[f64], budget: f64| {
            this.bound_ends(solver, columns, Vec::new(), |solver, objective, enough| {
                solver.maximize_within(objective, tilt, budget + spare, LIMIT_PRECISION, enough)
            })
        };
        let Some(others) = terms.others else { return bound_ends(self, &mut solver, &[], terms.budget) };
        piece.intercept = self.intercept(&mut solver, projection, scale);

        // The others cost at least `‖Rξ‖² + tiltᵀξ + rest`, and the rows of `R` count as readings do.
        let mut rest = self.coordinates.form_of(others, 1.0);
        let (tilt, squares) = (rest.take_slopes(), rest.take_squares());
        let left = (Interval::point(round.allowance) - rest.unit_range()).upper();
        squares.rows().for_each(|row| self.swept.rows.push_square(row));
        let joint_program = self.swept.rows.program(columns, false);
        let mut joint = Solver::new(&joint_program, scale);
        match left - joint.least_cost(&tilt, left, tolerance) {
            room if room < 0.0 => Err(Refuted),
            room if room < terms.budget - piece.cost => bound_ends(self, &mut joint, &tilt, left),
            _ => {
                solver.least_cost(&[], terms.budget, tolerance);
                bound_ends(self, &mut solver, &[], terms.budget)
            }
        }
    }

    /// The least of the squares less the group's minorant, which the first piece of a pass chooses. The solver
    /// is at the least squares.
    fn intercept(&self, solver: &mut Solver, projection: &mut Projection, scale: f64) -> f64 {
        let (setup, coordinates) = (self.terms.round.setup, self.coordinates);
        let (none_held, at_prior) = (vec![0.0; coordinates.open.len()], self.ends_at_prior(solver.point()));
        let mut profiles = vec![self.profile(&none_held)];
        profiles.extend((at_prior != none_held).then(|| self.profile(&at_prior)));
        let by_profiles = |minorant: &Minorant| {
            let least = |Profile { form, ranges }: &Profile| {
                let mut rest = form.clone();
                minorant.add_to(&mut rest, -1.0, coordinates.sides, coordinates.open);
                rest.range(|i| ranges[i]).lower()
            };
            profiles.iter().map(least).fold(f64::NEG_INFINITY, f64::max)
        };
        let minorant = projection.minorant(|| {
            let shaped = |form: &Quadratic| {
                Minorant::shaped_like(form, coordinates.sides, coordinates.open, setup.shared_unknowns())
            };
            let with_mean = |minorant| {
                (by_profiles(&minorant) + coordinates.form_of(&minorant, 1.0).unit_mean(), minorant)
            };
            let curved = profiles.iter().map(|profile| with_mean(shaped(&profile.form)));
            // A profile knows nothing of the facts, so its slopes are wrong where one binds.
            let highest = curved
                .filter(|(mean, _)| mean.is_finite() && !solver.has_binding_row())
                .max_by(|a, b| a.0.total_cmp(&b.0));
            highest.map_or_else(|| shaped(&self.tangent_plane(scale)), |(_, minorant)| minorant)
        });
        // The program does better than the profiles where the piece does not hold its group's best point.
        let mut rest = minorant
            .map_or_else(|| Quadratic::zero(coordinates.open.len()), |own| coordinates.form_of(own, -1.0));
        let (tilt, tolerance) =
            (rest.take_slopes(), SQUARES_TOLERANCE * scale / setup.quantities.groups.len() as f64);
        let least = solver.least_cost(&tilt, f64::INFINITY, tolerance).max(-norms(&tilt).sum * 1.001);
        let by_program = (Interval::point(least) + rest.unit_range()).lower();
        minorant.map_or(by_program, |minorant| by_program.max(by_profiles(minorant)))
    }

    /// The slopes of the least squares over the own sides, in the middle of the shared ones.
    fn tangent_plane(&self, scale: f64) -> Quadratic {
        let ((shared, own), rows) = (self.shared_and_own(), &self.swept.rows);
        let (program, count) = (rows.program(&own, true), self.coordinates.open.len());
        let (mut solver, mut plane) = (Solver::new(&program, scale), Quadratic::zero(count));
        solver.least_cost(&[], f64::INFINITY, SQUARES_TOLERANCE * scale / 100.0);
        for i in shared {
            plane.add_term(count, i, Interval::point(solver.slope_along(rows.column(i))));
        }
        plane
    }

    /// For each own coordinate that `point` has at an end of the prior, that end as ±1. The others are 0.
    fn ends_at_prior(&self, point: &[f64]) -> Vec<f64> {
        let (setup, Coordinates { sides, open }) = (self.terms.round.setup, self.coordinates);
        let end = |(&side, &at): (&usize, &f64)| {
            let (range, prior) = (sides[side], setup.prior.hull[side]);
            let is_at_end = (at == 1.0 && range.upper() >= prior.upper())
                || (at == -1.0 && range.lower() <= prior.lower());
            if is_at_end && !setup.quantities.shared.contains(&side) { at } else { 0.0 }
        };
        open.iter().zip(point).map(end).collect()
    }

    /// A bound on the squares with each own coordinate at its best, or `held` at an end. The variable of such
    /// a one is its offset from that end, so that a slope away from the end costs nothing.
    fn profile(&self, held: &[f64]) -> Profile {
        let free: Vec<usize> = self.shared_and_own().1.into_iter().filter(|&i| held[i] == 0.0).collect();
        let bound = self.swept.rows.quadratic_under_squares(&free, held, TUNING.own_curvature);
        let mut form = Quadratic::zero(held.len());
        form.add_substituted(1.0, &bound, |i| Substitute {
            offset: Interval::point(held[i]),
            scale: 1.0,
            variable: Some(i),
        });
        free.into_iter().for_each(|i| _ = form.take_square(i));
        Profile { form, ranges: held.iter().map(|&end| Interval::UNIT - Interval::point(end)).collect() }
    }
}

/// A quadratic under a group's squares that is mostly in the shared coordinates, and the range of each variable.
struct Profile {
    form: Quadratic,
    ranges: Vec<Interval>,
}

impl Coordinates<'_> {
    /// `sign` times a minorant, in these coordinates.
    fn form_of(&self, minorant: &Minorant, sign: f64) -> Quadratic {
        let mut form = Quadratic::zero(self.open.len());
        minorant.add_to(&mut form, sign, self.sides, self.open);
        form
    }
}
