//! What the readings of one group of experiments say about the shared sides `z` alone.
//!
//! The shared parameters are mostly correlated, so a box around them says little. Each group therefore also
//! hands the others a part of its program's dual, as in Benders' decomposition:
//!
//! | Errors | The group shows that |
//! |---|---|
//! | Least squares | Its squares are at least an intercept plus a quadratic in `z`, its [minorant](super::squares) |
//! | Bounded | Every point that fits has `slopesᵀ(z − anchor) ≤ bound`, for a few cuts |

use std::sync::Arc;

use super::{Contraction, Coordinates};
use crate::identify::paving::{Cut, GroupBoxes, Minorant, Slope, rise};
use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::lp::bands::{Maximum, Solver};
use crate::matrix::kernels::{dot, norms};

/// It is gathered piece by piece, and can be renewed only by a pass that takes all of a group's pieces.
#[derive(Default)]
pub struct Projection {
    minorant: Option<Arc<Minorant>>,
    /// Whether the next piece chooses the minorant.
    is_minorant_due: bool,
    /// `None` if the cuts stay as they are.
    trials: Option<Vec<Trial>>,
    /// The pieces that have had their turn.
    passed: Vec<Vec<Interval>>,
}

/// A cut whose bound is being found anew.
struct Trial {
    cut: Cut,
    /// The furthest that the pieces so far reach along it.
    reach: f64,
    /// Whether the group's own readings have a part in that.
    is_binding: bool,
}

impl Projection {
    pub fn new(boxes: &GroupBoxes) -> Self {
        let is_due = boxes.pieces.iter().all(|piece| piece.is_stale);
        let trial = |cut: &Cut| Trial { cut: cut.clone(), reach: f64::NEG_INFINITY, is_binding: false };
        let trials = is_due.then(|| boxes.cuts.iter().map(trial).collect());
        Self { minorant: boxes.minorant.clone(), is_minorant_due: is_due, trials, passed: Vec::new() }
    }

    /// The group's minorant. If a new one is due, that is what `choose` gives.
    pub(super) fn minorant(&mut self, choose: impl FnOnce() -> Minorant) -> Option<&Minorant> {
        if std::mem::take(&mut self.is_minorant_due) {
            self.minorant = Some(Arc::new(choose()));
        }
        self.minorant.as_deref()
    }

    /// Hands the result to the group, once all its pieces have had their turn.
    pub fn store(self, boxes: &mut GroupBoxes) {
        boxes.minorant = self.minorant;
        if let Some(trials) = self.trials {
            let binding = trials.into_iter().filter(|trial| trial.is_binding);
            boxes.cuts =
                binding.map(|Trial { cut, reach, .. }| Cut { bound: cut.bound.min(reach), ..cut }).collect();
        }
    }
}

impl Contraction<'_> {
    /// The coordinates that are shared, and the others.
    pub(super) fn shared_and_own(&self) -> (Vec<usize>, Vec<usize>) {
        let (open, shared) = (self.coordinates.open, &self.terms.round.setup.quantities.shared);
        (0..open.len()).partition(|&i| shared.contains(&open[i]))
    }

    /// The slopes of the solver's cost along the shared sides, without the rows of other groups' cuts. `None`
    /// unless the group's own readings hold a fair share of the last objective back.
    fn binding_slopes(&self, solver: &Solver) -> Option<Vec<Slope>> {
        let (Coordinates { sides, open }, rows) = (self.coordinates, &self.swept.rows);
        let slope = |i: usize| Slope {
            side: open[i],
            slope: solver.slope_along(rows.column(i).take(rows.len() - self.terms.cuts.len()))
                / sides[open[i]].radius(),
            anchor: sides[open[i]].midpoint(),
        };
        let slopes: Vec<Slope> =
            self.shared_and_own().0.into_iter().map(slope).filter(|slope| slope.slope.is_normal()).collect();
        let held: f64 = slopes.iter().map(|slope| (slope.slope * sides[slope.side].radius()).abs()).sum();
        (held > TUNING.binding_share * solver.pull()).then_some(slopes)
    }

    /// Looks for new cuts towards some corners of the shared sides, and bounds the piece along all cuts. The
    /// corners change with the `depth` of the piece. Returns the points that it has come to.
    pub(super) fn cut(
        &self,
        solver: &mut Solver,
        projection: &mut Projection,
        depth: u32,
        maximize: impl Fn(&mut Solver, &[f64], f64) -> Maximum,
    ) -> Vec<Vec<f64>> {
        let (shared, mut witnesses) = (self.shared_and_own().0, Vec::new());
        let Some(trials) = projection.trials.as_mut() else { return witnesses };
        let normal = |slopes: &[Slope]| {
            let tilt = self.coordinates.tilt(slopes).1;
            let length = dot(&tilt, &tilt).sqrt();
            tilt.into_iter().map(|entry| entry / length).collect::<Vec<_>>()
        };
        // One shared side is cut by its own ends.
        let corners = if shared.len() > 1 { TUNING.cut_corners } else { 0 };
        for corner in (corners * depth as usize..).take(corners) {
            let mut objective = vec![0.0; self.coordinates.open.len()];
            for (place, &i) in shared.iter().enumerate() {
                // Each odd corner is opposite the one before it.
                let bit = if place == 0 { 0 } else { corner >> place.min(31) };
                objective[i] = if (bit ^ corner) & 1 == 0 { 1.0 } else { -1.0 };
            }
            let Maximum { bound, value } = maximize(solver, &objective, f64::INFINITY);
            witnesses.extend((value <= bound + 0.01).then(|| solver.point().to_vec()));
            let Some(slopes) = self.binding_slopes(solver) else { continue };
            let is_new =
                |trial: &Trial| dot(&normal(&trial.cut.slopes), &normal(&slopes)) < TUNING.parallel_cuts;
            if slopes.len() > 1
                && trials.len() < TUNING.cuts_per_side * shared.len()
                && trials.iter().all(is_new)
            {
                let reach = projection.passed.iter().map(|sides| rise(&slopes, sides).upper());
                let reach = reach.fold(f64::NEG_INFINITY, f64::max);
                trials.push(Trial { cut: Cut { slopes, bound: f64::INFINITY }, reach, is_binding: true });
            }
        }
        for trial in trials {
            let (constant, tilt) = self.coordinates.tilt(&trial.cut.slopes);
            let size = norms(&tilt).sum;
            let bound = if size > 0.0 {
                maximize(solver, &tilt, f64::INFINITY).bound.clamp(-size, size * 1.001)
            } else {
                0.0
            };
            trial.reach = trial.reach.max((constant + Interval::point(bound)).upper());
            trial.is_binding |= self.binding_slopes(solver).is_some();
        }
        projection.passed.push(self.coordinates.sides.to_vec());
        witnesses
    }
}
