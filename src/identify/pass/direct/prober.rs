//! Follows the states to the times that derived quantities ask about.

use super::basis_of;
use super::rows::Polynomial;
use crate::flow::{Loss, ParametricState};
use crate::identify::paving::Piece;
use crate::identify::setup::{Direct, Probe, Setup};
use crate::identify::tuning::tolerances;
use crate::interval::Interval;
use crate::model::{Moment, System, TaylorEvaluator, TaylorModels};

pub struct Prober<'a> {
    system: &'a System,
    /// Those still to come.
    probes: &'a [Probe],
    /// The unknowns of the derived quantities, if there are any: the variables, and then the probes.
    values: Option<TaylorModels>,
    loss: Option<Loss>,
}

impl<'a> Prober<'a> {
    pub fn new(system: &'a System, probes: &'a [Probe], state: &ParametricState) -> Self {
        let (dimension, count) = (system.layout().dimension(), system.derived.probe_times.len());
        let values = (!system.derived.names.is_empty()).then(|| {
            let mut values = state.unknowns().with_more_rows(count);
            (dimension..dimension + count).for_each(|row| values.set_constant(row, Interval::ENTIRE));
            values
        });
        Self { system, probes, values, loss: None }
    }

    /// Takes the probes that start from frame `k` of the experiment, where `state` is.
    pub fn visit(&mut self, k: usize, state: &mut ParametricState) {
        let (derived, dimension) = (&self.system.derived, self.system.layout().dimension());
        self.probes = &self.probes[self.probes.partition_point(|probe| probe.frame < k)..];
        for probe in self.probes.iter().take_while(|probe| probe.frame == k) {
            let Some(values) = &mut self.values else { return };
            let outcome = state.branch(|state| {
                probe.moves.iter().try_for_each(|(known, span)| state.advance(known, *span, &mut ()))?;
                let mut evaluator = TaylorEvaluator::new(&derived.probes, state.unknowns().basis(), 0..0);
                evaluator.evaluate(state.unknowns(), &probe.known);
                let row = evaluator
                    .result(probe.number)
                    .ok_or_else(|| Loss::undefined(&evaluator, probe.number, "`at`"))?;
                values.copy_from(dimension + probe.number, &evaluator.models, row);
                // The errors `η` of one time are not those of another.
                values.absorb_errors(dimension + probe.number);
                Ok(())
            });
            self.loss = self.loss.take().or(outcome.err());
        }
    }

    /// The derived quantities, if there are any, and the first loss on the way to a probe.
    pub fn derived(self, known: &[f64]) -> Option<(TaylorEvaluator<'a>, Option<Loss>)> {
        let values = self.values?;
        let mut evaluator = TaylorEvaluator::new(&self.system.derived.function, values.basis(), 0..0);
        evaluator.evaluate(&values, known);
        Some((evaluator, self.loss))
    }
}

/// The range over a piece of each output at each of some probes of an experiment, and its model if it has one.
/// A bounded measurement noise is included.
pub fn outputs_at(
    setup: &Setup,
    direct: &Direct,
    experiment: usize,
    piece: &Piece,
    probes: &[Probe],
) -> (Vec<Interval>, Vec<Option<Polynomial>>) {
    let (system, sides, first) = (
        &setup.system,
        &piece.sides[..setup.dimension()],
        setup.record().experiments()[experiment].frames.start,
    );
    let mut state =
        ParametricState::new(direct.dynamics(sides), sides, basis_of(setup, sides), tolerances(piece.depth));
    let mut outputs =
        TaylorEvaluator::new(&system.output.function, state.unknowns().basis(), system.layout().parameters());
    let (mut frame, mut is_enclosed) = (first, state.start(sides, direct.known(first)).is_ok());
    let (mut ranges, mut models) = (Vec::new(), Vec::new());
    let is_squares = setup.errors().is_least_squares();
    let noises = system.output.noise.hull.iter().map(|&side| if is_squares { Interval::ZERO } else { side });
    for probe in probes {
        while is_enclosed && frame < first + probe.frame {
            is_enclosed =
                state.advance(direct.known(frame), Moment::of(direct.known(frame)).span, &mut ()).is_ok();
            frame += 1;
        }
        let evaluated = state.branch(|state| {
            (is_enclosed
                && probe.moves.iter().all(|(known, span)| state.advance(known, *span, &mut ()).is_ok()))
            .then(|| {
                state.set_measurement_noises(noises.clone());
                outputs.evaluate(state.unknowns(), &probe.known);
            })
        });
        for row in (0..system.names.outputs.len()).map(|output| evaluated.and(outputs.result(output))) {
            ranges.push(row.map_or(Interval::ENTIRE, |row| outputs.models.range(row)));
            models.push(row.map(|row| Polynomial::of(&outputs.models, row)));
        }
    }
    (ranges, models)
}
