//! Takes the Taylor models of one box through a group's experiments, and gathers their rows.

use super::fractions::Fractions;
use super::rows::{Polynomial, Rows, bend};
use super::{Prober, basis_of};
use crate::cancel;
use crate::flow::{Loss, ParametricState, Transition};
use crate::identify::pass::Terms;
use crate::identify::pass::watch::WidthWatch;
use crate::identify::paving::{Piece, Refuted, Tube};
use crate::identify::setup::{Direct, Reading, ReadingId, Setup};
use crate::identify::tuning::{TUNING, patience, tolerances};
use crate::interval::Interval;
use crate::lp::bands::RowKind;
use crate::model::{Moment, TaylorEvaluator};
use crate::text::significant;

/// What a sweep has found.
pub struct Swept {
    pub rows: Rows,
    /// The box as intervals alone have narrowed it. The rows are over the box as it was.
    pub sides: Vec<Interval>,
    /// The model of each derived quantity, if it has one.
    pub derived: Vec<Option<Polynomial>>,
    /// The readings that no point gives, and the least that the squares sum to, reading by reading.
    pub missed: Vec<ReadingId>,
    pub least_squares: f64,
    pub tube: Option<Tube>,
    /// The first thing that could not be enclosed.
    pub loss: Option<Loss>,
}

pub struct Sweep<'a> {
    setup: &'a Setup,
    direct: &'a Direct,
    terms: &'a Terms<'a>,
    piece: &'a Piece,
    state: ParametricState<'a>,
    /// Of the residuals for least squares, and else of the signals.
    outputs: TaylorEvaluator<'a>,
    facts: Option<TaylorEvaluator<'a>>,
    fractions: Option<Fractions<'a>>,
    /// The size of a typical residual.
    deviation: f64,
    /// A box around the present states and the parameters.
    sides: Vec<Interval>,
    losses: usize,
    /// The steps since a row last told something.
    idle_steps: usize,
    /// Whether the states have no models.
    is_lost: bool,
    found: Swept,
}

impl<'a> Sweep<'a> {
    pub fn run(direct: &'a Direct, terms: &'a Terms<'a>, piece: &'a Piece) -> Result<Swept, Refuted> {
        let (setup, group) = (terms.round.setup, terms.group);
        let (first, residuals) = (&piece.sides[..setup.dimension()], &direct.residuals);
        let (basis, parameters) = (basis_of(setup, first), setup.system.layout().parameters());
        let function =
            if setup.errors().is_least_squares() { &residuals.function } else { &residuals.signals };
        let found = Swept {
            rows: Rows::new(basis, direct.readings_in(group.frames.clone()).len()),
            sides: piece.sides.to_vec(),
            derived: vec![None; group.derived.len()],
            missed: piece.missed.clone(),
            least_squares: 0.0,
            tube: terms.keeps_tube.then(|| Tube::clone(&piece.tube)),
            loss: None,
        };
        let mut sweep = Self {
            state: ParametricState::new(direct.dynamics(first), first, basis, tolerances(piece.depth)),
            outputs: TaylorEvaluator::new(function, basis, parameters.clone()),
            facts: None,
            fractions: residuals
                .fractions
                .as_ref()
                .filter(|_| setup.errors().is_least_squares())
                .map(|function| Fractions::new(function, basis, parameters)),
            deviation: (terms.round.allowance.min(1e200) / direct.readings.len().max(1) as f64).sqrt(),
            sides: first.to_vec(),
            losses: 0,
            idle_steps: 0,
            is_lost: false,
            setup,
            direct,
            terms,
            piece,
            found,
        };
        group.experiments.clone().try_for_each(|experiment| sweep.experiment(experiment))?;
        sweep.found.sides[setup.states()..setup.dimension()].copy_from_slice(&sweep.sides[setup.states()..]);
        Ok(sweep.found)
    }

    fn experiment(&mut self, number: usize) -> Result<(), Refuted> {
        let (setup, frames) = (self.setup, self.setup.record().experiments()[number].frames.clone());
        let mut prober = Prober::new(&setup.system, &setup.probes[number], &self.state);
        (self.losses, self.idle_steps, self.is_lost) = (0, 0, false);
        let started = self.state.start(&self.piece.sides, self.direct.known(frames.start));
        self.note(started);
        for frame in frames.clone().take_while(|_| !cancel::requested()) {
            if frame > frames.start && setup.states() > 0 && !self.is_lost {
                self.advance(frame)?;
            }
            // The first pass has noted what the readings alone say of the later frames.
            if self.losses > TUNING.most_losses && self.piece.depth > 0 {
                break;
            }
            self.frame(frame)?;
            if frame == frames.start && setup.system.initial_map.is_none() {
                self.found.sides[..setup.states()].copy_from_slice(&self.sides[..setup.states()]);
            }
            if !self.is_lost {
                prober.visit(frame - frames.start, &mut self.state);
            }
        }
        self.derive(number, prober, self.direct.known(frames.start))
    }

    fn note(&mut self, outcome: Result<(), Loss>) {
        if let Err(loss) = outcome {
            (self.losses, self.is_lost) = (self.losses + 1, true);
            self.found.loss.get_or_insert(loss);
        }
    }

    /// Moves on to `frame`.
    fn advance(&mut self, frame: usize) -> Result<(), Refuted> {
        let (system, known) = (&self.setup.system, self.direct.known(frame - 1));
        let transition = || Transition::new(system, &system.next.noise, known, tolerances(0));
        let size = self.direct.takes_many_steps().then(|| transition().size(&self.sides)).flatten();
        let watch =
            size.map(|size| WidthWatch::new(self.setup, &self.sides, self.piece.tube.states(frame), size));
        let mut watch = watch.unwrap_or_default();
        let outcome = self.state.advance(known, Moment::of(known).span, &mut watch);
        self.idle_steps += watch.steps;
        let is_idle = self.idle_steps as f64 > TUNING.idle_steps * patience(self.piece.depth);
        if is_idle && outcome.is_ok() {
            let cause = format!(
                "the states are too wide to tell anything by t = {}",
                significant(Moment::of(known).time, 6)
            );
            (self.losses, self.is_lost) = (TUNING.most_losses + 1, true);
            self.found.loss.get_or_insert(self.state.lost(cause));
        }
        self.note(outcome);
        if watch.is_refuted { Err(Refuted) } else { Ok(()) }
    }

    /// Takes in what is known of a frame's states, its facts and its readings.
    fn frame(&mut self, frame: usize) -> Result<(), Refuted> {
        let (states, facts, known) =
            (self.setup.states(), &self.setup.system.facts, self.direct.known(frame));
        for (side, range) in self.sides[..states].iter_mut().zip(self.state.sides()) {
            *side = if self.is_lost { Interval::ENTIRE } else { range };
        }
        for (side, earlier) in self.sides.iter_mut().zip(self.piece.tube.states(frame)) {
            *side = side.intersection(*earlier).ok_or(Refuted)?;
        }
        let reach = |row: usize| self.state.unknowns().head(row).reach();
        let is_idle = self.is_lost || facts.is_empty();
        let open = if is_idle {
            Vec::new()
        } else {
            facts.open(&(0..self.sides.len()).map(reach).collect::<Vec<_>>(), known)
        };
        if self.is_lost || !open.is_empty() {
            self.sides = facts.contract(std::mem::take(&mut self.sides), known).ok_or(Refuted)?;
        }
        if self.is_lost {
            self.narrow_by_readings(frame)?;
            self.is_lost = self.losses > TUNING.most_losses
                || self.sides.iter().any(|side| side.magnitude() > TUNING.largest_state)
                || !self.state.restart(&self.sides[..states]);
        }
        if !self.is_lost {
            // With bounded errors, a state keeps even a poor model until its readings have their rows, which may
            // rule out much of the box. A sum of squares gets a better bound from the state's range.
            let is_squares = self.setup.errors().is_least_squares();
            let hand_over = if is_squares { ParametricState::narrow } else { ParametricState::confine };
            (0..states).for_each(|state| hand_over(&mut self.state, state, self.sides[state]));
            self.demand_facts(&open, known);
            let is_loose = self.demand_readings(frame)?;
            if is_loose {
                self.narrow_by_readings(frame)?;
            } else {
                self.idle_steps = 0;
            }
            if is_loose || !is_squares {
                (0..states).for_each(|state| self.state.narrow(state, self.sides[state]));
            }
        }
        let (outputs, count) =
            (&self.outputs, if self.is_lost { 0 } else { self.setup.system.names.outputs.len() });
        let ranges = (0..count).filter_map(|i| Some((i, outputs.models.range(outputs.result(count + i)?))));
        self.found
            .tube
            .iter_mut()
            .zip([ranges])
            .for_each(|(tube, ranges)| tube.narrow(frame, self.sides.iter().copied(), ranges));
        Ok(())
    }

    fn demand_facts(&mut self, open: &[(usize, Interval)], known: &[f64]) {
        let (system, basis) = (&self.setup.system, self.found.rows.basis);
        if open.is_empty() {
            return;
        }
        let facts = self.facts.get_or_insert_with(|| {
            TaylorEvaluator::new(&system.facts.function, basis, system.layout().parameters())
        });
        facts.evaluate(self.state.unknowns(), known);
        for (band, row) in
            open.iter().filter_map(|&(fact, _)| Some((system.facts.bands[fact], facts.result(fact)?)))
        {
            // A row that is mostly slack would only slow the solver down.
            let head = facts.models.head(row);
            if facts.models.slack(row) < head.linear {
                self.found.rows.push(&facts.models, row, band, head.spread(), RowKind::Hard);
            }
        }
    }

    /// Adds the rows of a frame's readings. Returns whether any is so loose that intervals could say more.
    fn demand_readings(&mut self, frame: usize) -> Result<bool, Refuted> {
        let (system, is_squares) = (&self.setup.system, self.setup.errors().is_least_squares());
        let noises =
            system.output.noise.hull.iter().map(|&side| if is_squares { Interval::ZERO } else { side });
        self.state.set_measurement_noises(noises);
        self.outputs.evaluate(self.state.unknowns(), self.direct.known_with_readings(frame));
        let mut is_loose = false;
        for reading in self.direct.readings_in(frame..frame + 1) {
            let Some(row) = self.outputs.result(reading.id.output) else {
                let loss = || {
                    Loss::undefined(
                        &self.outputs,
                        reading.id.output,
                        &system.names.outputs[reading.id.output],
                    )
                };
                is_loose = true;
                self.found.loss.get_or_insert_with(loss);
                self.demand_cleared(reading, f64::INFINITY);
                continue;
            };
            let error =
                if is_squares { self.demand_square(reading, row)? } else { self.demand_band(reading, row)? };
            is_loose |= error > TUNING.loose_row;
        }
        Ok(is_loose)
    }

    /// Returns the row's error, as a share of how far its residual may go.
    fn demand_square(&mut self, reading: &Reading, row: usize) -> Result<f64, Refuted> {
        let (models, found) = (&self.outputs.models, &mut self.found);
        let least = Interval::point((models.range(row) - reading.free).clamp(0.0));
        found.least_squares = (Interval::point(found.least_squares) + least.square()).lower();
        if found.least_squares > self.terms.budget {
            return Err(Refuted);
        }
        let error = bend(models, row);
        if !self.demand_cleared(reading, error) {
            self.found.rows.push(&self.outputs.models, row, reading.free, self.deviation, RowKind::Soft);
        }
        Ok(error / (self.terms.budget - self.found.least_squares).sqrt())
    }

    /// Adds a reading's row with its denominator cleared, if that loses less than `error`. Returns whether it did.
    fn demand_cleared(&mut self, reading: &Reading, error: f64) -> bool {
        let is_worth_trying =
            reading.free == Interval::ZERO && error > TUNING.worth_clearing * self.deviation;
        let Some(fractions) = self.fractions.as_mut().filter(|_| is_worth_trying) else { return false };
        fractions.evaluate(self.state.unknowns(), self.direct, reading.id.frame);
        let row =
            fractions.cleared(reading.id.output, self.deviation).filter(|cleared| cleared.error < error);
        row.map(|cleared| self.found.rows.push_cleared(&cleared, self.deviation)).is_some()
    }

    /// Returns the row's error, as a share of its band.
    fn demand_band(&mut self, reading: &Reading, row: usize) -> Result<f64, Refuted> {
        let (models, found) = (&self.outputs.models, &mut self.found);
        let (range, Err(place)) = (models.range(row), found.missed.binary_search(&reading.id)) else {
            return Ok(0.0);
        };
        match reading.signal.filter(|band| band.intersection(range).is_some()) {
            // The range may owe to this very reading, so only the model can show that the row is idle.
            Some(band) if band.encloses(models.head(row).reach()) => Ok(0.0),
            Some(band) => {
                let unit = if band.is_finite() {
                    band.radius()
                } else {
                    self.setup.system.output.noise.hull[self.direct.residuals.noises[reading.id.output]]
                        .radius()
                };
                Ok(found.rows.push(models, row, band, unit, RowKind::Omissible))
            }
            None => {
                found.missed.insert(place, reading.id);
                if found.missed.len() as f64 > self.terms.budget { Err(Refuted) } else { Ok(0.0) }
            }
        }
    }

    /// Contracts the box by the readings of a frame, if those must hold.
    fn narrow_by_readings(&mut self, frame: usize) -> Result<(), Refuted> {
        let (output, found) = (&self.setup.system.output, &self.found);
        let scale = match self.setup.errors().is_least_squares() {
            // The squares of this frame have been counted already, and must not be taken off twice.
            true => Interval::point(self.terms.budget).sqrt().map_or(0.0, Interval::upper),
            false if found.missed.len() as f64 + 1.0 <= self.terms.budget => return Ok(()),
            false => 1.0,
        };
        let mut targets = vec![None; self.setup.system.names.outputs.len()];
        for reading in self
            .direct
            .readings_in(frame..frame + 1)
            .iter()
            .filter(|reading| found.missed.binary_search(&reading.id).is_err())
        {
            targets[reading.id.output] = Some(reading.observed.loosened(f64::EPSILON));
        }
        let dimension = self.sides.len();
        self.sides.extend(output.noise.hull.iter().map(|&side| side * Interval::point(scale)));
        self.sides =
            output.function.contract(&self.sides, self.direct.known(frame), &targets).ok_or(Refuted)?;
        self.sides.truncate(dimension);
        Ok(())
    }

    /// Takes the derived quantities of an experiment, whose first frame has the `known` values.
    fn derive(&mut self, experiment: usize, prober: Prober, known: &[f64]) -> Result<(), Refuted> {
        let Some((evaluator, probe_loss)) = prober.derived(known) else { return Ok(()) };
        let instances =
            self.terms.group.derived.iter().enumerate().filter(|(_, (_, own))| *own == experiment);
        for (i, &(formula, _)) in instances {
            let side = self.setup.dimension() + i;
            let Some(row) = evaluator.result(formula) else {
                // The box is still needed for the other quantities, so it must not be set aside for this one.
                let undefined =
                    || Loss::undefined(&evaluator, formula, &self.setup.system.derived.names[formula]);
                if self.found.loss.is_none()
                    && [1.0, -1.0].into_iter().any(|sign| self.terms.is_open(side, sign, f64::INFINITY))
                {
                    self.found.loss =
                        Some(Loss { is_singular: false, ..probe_loss.clone().unwrap_or_else(undefined) });
                }
                continue;
            };
            self.found.sides[side] =
                self.found.sides[side].intersection(evaluator.models.range(row)).ok_or(Refuted)?;
            self.found.derived[i] = Some(Polynomial::of(&evaluator.models, row));
        }
        Ok(())
    }
}
