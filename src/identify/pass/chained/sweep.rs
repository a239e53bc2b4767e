//! Takes one box through an experiment, and solves the chain that this leaves.

use std::borrow::Cow;

use super::links::membership;
use super::propagator::Propagator;
use crate::cancel;
use crate::flow::{Loss, Transition};
use crate::identify::pass::Terms;
use crate::identify::pass::watch::WidthWatch;
use crate::identify::paving::{Piece, Refuted, Tube, reach};
use crate::identify::setup::ExperimentView;
use crate::identify::tuning::{TUNING, tolerances};
use crate::interval::Interval;
use crate::lp::chain::Objective;

/// What a sweep leaves of a piece.
pub struct Swept {
    pub sides: Vec<Interval>,
    pub tube: Option<Tube>,
    pub blame: Vec<f64>,
    pub loss: Option<Loss>,
}

pub struct Sweep<'a> {
    view: &'a ExperimentView<'a>,
    propagator: Propagator<'a>,
    losses: usize,
    /// Whether nothing links the present states to the first box.
    is_lost: bool,
}

impl<'a> Sweep<'a> {
    pub fn run(
        terms: &Terms,
        view: &'a ExperimentView,
        piece: &Piece,
        keeps_tube: bool,
        effort: &mut usize,
    ) -> Result<Swept, Refuted> {
        let (setup, states, dimension) = (view.setup, view.setup.states(), view.setup.dimension());
        let propagator = Propagator::new(&setup.system, &piece.sides[..dimension], tolerances(piece.depth));
        let (middles, mut sweep) =
            (propagator.origin().to_vec(), Self { view, propagator, losses: 0, is_lost: false });
        membership(&setup.prior, &middles).map_or(Ok(()), |rows| sweep.propagator.demand(rows))?;
        *effort += 1;

        let (mut tube, mut sides) = (keeps_tube.then(|| Tube::clone(&piece.tube)), piece.sides.to_vec());
        let mut probes = vec![None; setup.system.derived.probe_times.len()];
        for k in (0..view.frame_count()).take_while(|_| !cancel::requested()) {
            let outputs = sweep.frame(k, piece.tube.states(view.frames.start + k))?;
            // The first pass has noted what the readings alone say of the later frames.
            if sweep.losses > TUNING.most_losses && piece.depth > 0 {
                break;
            }
            let present = &sweep.propagator.sides[..states];
            if k == 0 && setup.system.initial_map.is_none() {
                sides[..states].copy_from_slice(present);
            }
            tube.iter_mut().for_each(|tube| {
                tube.narrow(view.frames.start + k, present.iter().copied(), outputs.iter().copied())
            });
            for probe in setup.probes[view.number].iter().filter(|probe| probe.frame == k && !sweep.is_lost) {
                let range = |sides: Vec<Interval>| {
                    setup.system.derived.probes.enclose(&sides, &probe.known).swap_remove(probe.number).ok()
                };
                probes[probe.number] = sweep.propagator.sides_at(probe).and_then(range);
            }
        }
        sides[states..dimension].copy_from_slice(&sweep.propagator.sides[states..]);
        sweep.derive(terms, &probes, &mut sides, effort)?;

        let Propagator { chain, attribution, loss, .. } = sweep.propagator;
        if chain.has_constraints() {
            // With process noise, a later reading says little about the first states.
            let first = if setup.has_process_noise && states < dimension { states } else { 0 };
            let open = (first..dimension).rev().filter(|&j| sides[j].width() > 0.0);
            let mut ends: Vec<Objective> = open.flat_map(Objective::ends_of).collect();
            // The ends that the search waits for go first, as their points often show that others cannot move.
            ends.sort_by_key(|end| {
                !terms.is_open(end.coordinate, end.sign, reach(&sides, end.coordinate, end.sign))
            });
            let offsets =
                chain.contract(ends.into_iter(), TUNING.worthwhile_contraction, effort).ok_or(Refuted)?;
            for ((side, middle), offset) in sides.iter_mut().zip(middles).zip(offsets) {
                *side = side.intersection(Interval::point(middle) + offset).ok_or(Refuted)?;
            }
        }
        Ok(Swept { sides, tube, blame: attribution.total, loss })
    }

    /// Narrows the derived quantities among `sides`, given the range of each probe that has one.
    fn derive(
        &mut self,
        terms: &Terms,
        probes: &[Option<Interval>],
        sides: &mut [Interval],
        effort: &mut usize,
    ) -> Result<(), Refuted> {
        /// The share of a quantity's range to which its ends are found.
        const TOLERANCE: f64 = 2e-3;
        let (derived, dimension) = (&self.view.setup.system.derived, self.view.setup.dimension());
        let ranges: Vec<Interval> = probes.iter().map(|range| range.unwrap_or(Interval::ZERO)).collect();
        for (side, &(formula, _)) in (dimension..).zip(&terms.group.derived) {
            let is_known = derived.probes_of(formula, dimension).all(|probe| probes[probe].is_some());
            let Some((range, weight)) =
                is_known.then(|| self.propagator.derive(formula, &ranges, &self.view.known(0))).flatten()
            else {
                continue;
            };
            sides[side] = sides[side].intersection(range).ok_or(Refuted)?;
            for sign in [1.0, -1.0] {
                if terms.is_open(side, sign, reach(sides, side, sign)) {
                    *effort += 1;
                    let bound = self
                        .propagator
                        .chain
                        .maximize(Objective { coordinate: weight, sign }, TOLERANCE, f64::INFINITY)
                        .bound;
                    let left = Interval::point(range.midpoint())
                        + Interval::point(sign * range.radius()) * Interval::new(f64::NEG_INFINITY, bound);
                    sides[side] = sides[side].intersection(left).ok_or(Refuted)?;
                }
            }
        }
        Ok(())
    }

    /// Moves into frame `k`, whose states lie in `target`. Returns whether they are still enclosed.
    fn enter(&mut self, k: usize, target: &[Interval]) -> Result<bool, Refuted> {
        let (setup, propagator, known) =
            (self.view.setup, &mut self.propagator, self.view.known(k.saturating_sub(1)));
        let transition = match k {
            0 => Transition::into_first_frame(&setup.system, &known),
            _ => Some(propagator.transition(&setup.system.next.noise, &known)),
        };
        let Some(transition) = transition else { return Ok(true) };
        let watch = transition
            .size(&propagator.sides)
            .map(|size| WidthWatch::new(setup, &propagator.sides, target, size));
        let mut watch = watch.unwrap_or_default();
        let is_enclosed = propagator.advance(transition, &mut watch).is_some();
        if watch.is_refuted { Err(Refuted) } else { Ok(is_enclosed) }
    }

    /// Takes in frame `k`, whose states are known to lie in `earlier`. Returns the ranges of outputs.
    fn frame(&mut self, k: usize, earlier: &[Interval]) -> Result<Vec<(usize, Interval)>, Refuted> {
        let (system, states) = (&self.view.setup.system, self.view.setup.states());
        if states > 0 && (self.is_lost || !self.enter(k, earlier)?) {
            (self.losses, self.is_lost) = (self.losses + usize::from(!self.is_lost), true);
            self.propagator.sides[..states].fill(Interval::ENTIRE);
        }
        let (propagator, known) = (&mut self.propagator, self.view.known(k));
        for (side, earlier) in propagator.sides.iter_mut().zip(earlier) {
            *side = side.intersection(*earlier).ok_or(Refuted)?;
        }
        let open = system.facts.open(&propagator.sides, &known);
        let mut noise = Cow::Borrowed(&system.output.noise.hull);
        // On affine outputs the observer does all that the contractor would.
        if self.is_lost || !open.is_empty() || !system.output.function.is_affine() {
            let left = system
                .contract(std::mem::take(&mut propagator.sides), &known, &self.view.observations(k), 0.0)
                .ok_or(Refuted)?;
            (propagator.sides, noise) = (left.sides, Cow::Owned(left.noise));
        }
        if self.is_lost {
            if self.losses > TUNING.most_losses
                || propagator.sides.iter().any(|side| side.magnitude() > TUNING.largest_state)
            {
                return Ok(Vec::new());
            }
            propagator.restart();
            self.is_lost = false;
        }
        self.observe(k, &noise, &open, &known)
    }

    /// Demands the readings of frame `k` and the `open` facts. Returns the ranges of outputs.
    fn observe(
        &mut self,
        k: usize,
        noise: &[Interval],
        open: &[(usize, Interval)],
        known: &[f64],
    ) -> Result<Vec<(usize, Interval)>, Refuted> {
        let (system, read, propagator) = (&self.view.setup.system, self.view.read(k), &mut self.propagator);
        let mut ranges = Vec::new();
        if read.clone().next().is_some() {
            ranges.extend(read.clone().map(|(output, _)| output).zip(propagator.read(read, noise, known)?));
        }
        // A noise that the readings have narrowed would make the ranges cling to them.
        if noise != system.output.noise.hull {
            ranges.clear();
        }
        propagator.assume(open, known)?;
        propagator.feed_back()?;
        if ranges.len() < system.names.outputs.len() {
            let unknowns = [&propagator.sides[..], &system.output.noise.hull].concat();
            let all = system.output.function.enclose(&unknowns, known).into_iter().enumerate();
            ranges.extend(all.filter_map(|(output, range)| Some((output, range.ok()?))));
        }
        Ok(ranges)
    }
}
