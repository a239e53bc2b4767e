//! Contracts a box whose solutions could not be enclosed, by the
//! [mean rates](crate::flow::contract_by_mean_rates) between its rows.
//!
//! While `q` outliers may be among the readings, pairs of neighbouring rows are dealt out into `q + 1` hands.
//! One of those has no outlier, so the hull of what they leave is valid.

use super::Terms;
use crate::cancel;
use crate::flow::contract_by_mean_rates;
use crate::identify::paving::{Piece, Refuted, hull_of};
use crate::interval::Interval;

pub(super) fn contract(terms: &Terms, piece: &mut Piece) -> Result<(), Refuted> {
    let (setup, parameters) = (terms.round.setup, terms.round.setup.system.layout().parameters());
    if piece.loss.is_none() || !setup.system.is_differential() {
        return Ok(());
    }
    let experiments = &setup.record().experiments()[terms.group.experiments.clone()];
    let frames = experiments.iter().flat_map(|experiment| experiment.frames.clone().skip(1));
    let frames = frames.take_while(|frame| !piece.tube.states(*frame).is_empty() && !cancel::requested());
    let through = |left: Vec<Interval>, frame: usize, [from, to]: [Vec<Interval>; 2]| {
        contract_by_mean_rates(&setup.system, &setup.job.problem.known(frame - 1), [&from, &to], &left)
    };
    let spare = match setup.errors().is_least_squares() {
        true => 0,
        false => (terms.budget as usize).saturating_sub(piece.missed.len()),
    };
    let whole = &piece.sides[parameters.clone()];
    let left = if spare == 0 {
        frames.clone().try_fold(whole.to_vec(), |left, frame| {
            through(left, frame, [frame - 1, frame].map(|k| piece.tube.states(k).to_vec()))
        })
    } else {
        let hand = |number: usize| {
            frames.clone().skip(2 * number).step_by(2 * (spare + 1)).try_fold(
                whole.to_vec(),
                |left, frame| {
                    let [from, to] = [frame - 1, frame].map(|k| states_as_read(terms, piece, k, &left));
                    through(left, frame, [from?, to?])
                },
            )
        };
        let hands: Vec<Vec<Interval>> = (0..=spare).filter_map(hand).collect();
        (!hands.is_empty()).then(|| hull_of(hands.iter().map(Vec::as_slice)))
    };
    piece.sides[parameters].copy_from_slice(&left.ok_or(Refuted)?);
    Ok(())
}

/// The states of a frame, if it has no outlier but those that the piece is known to miss.
fn states_as_read(
    terms: &Terms,
    piece: &Piece,
    frame: usize,
    parameters: &[Interval],
) -> Option<Vec<Interval>> {
    let (setup, sides) = (terms.round.setup, [piece.tube.states(frame), parameters].concat());
    let mut readings = setup.record().observations(frame);
    let missed = piece.missed.iter().filter(|reading| reading.frame == frame);
    missed.for_each(|reading| readings[reading.output] = None);
    let mut sides = setup.system.contract(sides, &setup.job.problem.known(frame), &readings, 0.0)?.sides;
    sides.truncate(setup.states());
    Some(sides)
}
