//! Contracts a box through a chain of linear programs, which takes noises of any shape in every frame.
//!
//! With `q` outliers, the frames are dealt out in turn into `q + 1` hands. One hand has no outlier, so the
//! hull of what the hands leave is valid. A reading that none of them can give is one of the `q`.

mod attribution;
pub mod links;
mod observer;
pub mod propagator;
mod sweep;

use std::sync::Arc;

use super::Terms;
use crate::identify::paving::{Piece, Refuted};
use crate::identify::setup::{Probe, ReadingId};
use crate::identify::tuning::tolerances;
use crate::interval::Interval;
use crate::matrix::kernels::add_scaled;
use propagator::Propagator;
use sweep::{Sweep, Swept};

pub(super) fn contract(terms: &Terms, piece: &mut Piece, effort: &mut usize) -> Result<(), Refuted> {
    let (setup, group) = (terms.round.setup, terms.group);
    loop {
        let Some(spare) = (terms.budget as usize).checked_sub(piece.missed.len()) else {
            return Err(Refuted);
        };
        let is_undecided = |reading: &ReadingId| spare > 0 && piece.missed.binary_search(reading).is_err();
        let undecided: Vec<ReadingId> = setup
            .readings_in(group.frames.clone())
            .map(|(reading, _)| reading)
            .filter(is_undecided)
            .collect();
        let hands = 1 + spare.min(undecided.len());
        let sweep = |hand: usize| {
            let others = undecided
                .chunk_by(|a, b| a.frame == b.frame)
                .enumerate()
                .filter(|(turn, _)| turn % hands != hand);
            let mut ignored: Vec<ReadingId> =
                others.flat_map(|(_, readings)| readings).chain(&piece.missed).copied().collect();
            ignored.sort_unstable();
            Sweep::run(
                terms,
                &setup.experiment(group.experiments.start, &ignored),
                piece,
                terms.keeps_tube || spare > 0,
                effort,
            )
            .ok()
        };
        let left: Vec<Swept> = (0..hands).filter_map(sweep).collect();
        // Each hand that is refuted has an outlier.
        piece.cost = piece.cost.max((piece.missed.len() + hands - left.len()) as f64);
        let Swept { sides, tube, blame, loss } = left.into_iter().reduce(Swept::joined).ok_or(Refuted)?;

        let is_missed = |reading: &ReadingId| {
            let observed = setup
                .record()
                .observation(reading.frame, reading.output)
                .map(|observed| observed.loosened(f64::EPSILON));
            tube.as_ref().zip(observed).is_some_and(|(tube, observed)| {
                tube.output(reading.frame, reading.output).intersection(observed).is_none()
            })
        };
        let missed: Vec<ReadingId> = undecided.into_iter().filter(is_missed).collect();
        piece.record_blame(blame, loss);
        piece.sides = sides.into();
        piece.tube = tube.filter(|_| terms.keeps_tube).map_or_else(|| piece.tube.clone(), Arc::new);
        if missed.is_empty() {
            return Ok(());
        }
        piece.missed.extend(missed);
        piece.missed.sort_unstable();
    }
}

/// The range of each output at each probe, from the bounds on the states in the probe's frame.
pub(super) fn predict(terms: &Terms, piece: &Piece, probes: &[Probe]) -> Vec<Interval> {
    let (setup, output) = (terms.round.setup, &terms.round.setup.system.output);
    let outputs = |probe: &Probe| {
        let sides = [
            piece.tube.states(terms.group.frames.start + probe.frame),
            &piece.sides[setup.states()..setup.dimension()],
        ]
        .concat();
        let is_bounded = sides.len() == setup.dimension() && sides.iter().all(|side| side.is_finite());
        let there = is_bounded
            .then(|| Propagator::new(&setup.system, &sides, tolerances(piece.depth)).sides_at(probe))
            .flatten();
        let ranges = there
            .map(|sides| output.function.enclose(&[&sides[..], &output.noise.hull].concat(), &probe.known))
            .unwrap_or_default();
        (0..setup.system.names.outputs.len())
            .map(move |i| ranges.get(i).and_then(|range| range.clone().ok()).unwrap_or(Interval::ENTIRE))
    };
    probes.iter().flat_map(outputs).collect()
}

impl Swept {
    fn joined(mut self, other: Self) -> Self {
        self.sides.iter_mut().zip(other.sides).for_each(|(side, other)| *side = side.hull(other));
        add_scaled(&mut self.blame, 1.0, &other.blame);
        let tube = self.tube.zip(other.tube).map(|(own, other)| own.joined(&other));
        Self { tube, loss: self.loss.or(other.loss), ..self }
    }
}
