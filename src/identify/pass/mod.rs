//! One pass over the record, which contracts a box or proves that nothing in it fits.

mod attribution;
pub mod links;
mod observer;
pub mod propagator;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::cancel;
use crate::flow::{StepObserver, Tolerances};
use crate::identify::pass::links::membership;
use crate::identify::pass::propagator::{LARGEST_STATE, Propagator, Refuted};
use crate::identify::paving::{Action, Cell, Tube};
use crate::identify::setup::Setup;
use crate::interval::Interval;

/// A box gets another pass, rather than a split, if a side has shrunk to this share.
const SHRUNK: f64 = 0.7;
/// An end is not worth a linear program if it cannot move by this share of its side.
const WORTHWHILE: f64 = 0.08;
/// A pass that loses the states more often than this has stopped learning.
const MOST_LOSSES: usize = 1;

pub struct PassOutcome {
    /// `None` if nothing in the box fits.
    pub cell: Option<Cell>,
    /// The number of linear programs and sweeps.
    pub effort: usize,
}

/// `keeps_tube` says whether there is memory for the bounds of each frame.
pub fn pass(setup: &Setup, cell: &Cell, keeps_tube: bool) -> PassOutcome {
    let mut effort = 1;
    PassOutcome { cell: contract(setup, cell, keeps_tube, &mut effort).ok(), effort }
}

/// Wide boxes are many and mostly hopeless, so they get few steps. A box that was split often gets more.
fn tolerances(cell: &Cell) -> Tolerances {
    let patience = libm::pow(1.15, cell.depth.min(50).into());
    Tolerances {
        series_error: 0.01,
        linear_error: 0.03,
        linear_steps: (6.0 * patience).min(300.0),
        directions: 3,
        final_directions: 2,
        most_steps: (30.0 * patience) as usize,
        attributes_errors: true,
    }
}

fn contract(setup: &Setup, cell: &Cell, keeps_tube: bool, effort: &mut usize) -> Result<Cell, Refuted> {
    let (states, dimension) = (setup.states(), setup.dimension());
    let mut sweep = Sweep {
        setup,
        propagator: Propagator::new(&setup.system, &cell.sides, tolerances(cell)),
        losses: 0,
        is_lost: false,
    };
    let middles = sweep.propagator.origin().to_vec();
    membership(&setup.prior, &middles).map_or(Ok(()), |rows| sweep.propagator.demand(rows))?;

    let (mut tube, mut sides) = (keeps_tube.then(|| Tube::clone(&cell.tube)), cell.sides.to_vec());
    for k in (0..setup.frames()).take_while(|_| !cancel::requested()) {
        let outputs = sweep.frame(k, cell.tube.states(k))?;
        // The first pass has noted what the readings alone say of the later frames.
        if sweep.losses > MOST_LOSSES && cell.depth > 0 {
            break;
        }
        if k == 0 {
            sides[..states].copy_from_slice(&sweep.propagator.sides[..states]);
        }
        tube.iter_mut().for_each(|tube| tube.narrow(k, &sweep.propagator.sides[..states], &outputs));
    }
    sides[states..].copy_from_slice(&sweep.propagator.sides[states..]);

    let Propagator { chain, attribution, .. } = sweep.propagator;
    if chain.has_constraints() {
        // With process noise, a later reading says little about the first states.
        let first = if setup.has_process_noise { setup.sought().start } else { 0 };
        let open = (first..dimension).rev().filter(|&j| sides[j].width() > 0.0);
        let offsets = chain.contract(open, WORTHWHILE, effort).ok_or(Refuted)?;
        for ((side, middle), offset) in sides.iter_mut().zip(middles).zip(offsets) {
            *side = side.intersection(Interval::point(middle) + offset).ok_or(Refuted)?;
        }
    }
    let has_shrunk =
        sides.iter().zip(&cell.sides).any(|(side, before)| side.width() < SHRUNK * before.width());
    let next = if has_shrunk { Action::Pass } else { side_to_split(setup, &sides, &attribution.total) };
    Ok(Cell {
        sides: sides.into(),
        tube: tube.map_or_else(|| cell.tube.clone(), Arc::new),
        next,
        depth: cell.depth,
    })
}

/// The side that is most to blame for the errors. Where those say nothing, the relatively widest.
fn side_to_split(setup: &Setup, sides: &[Interval], attribution: &[f64]) -> Action {
    /// No parameter starves: it is split if it has kept this many times more of its prior.
    const STARVED: f64 = 200.0;
    let width = |j: usize| Cell::share(sides[j], setup.prior.hull[j]);
    let most = |sides: Range<usize>, score: &dyn Fn(usize) -> f64| {
        sides.max_by(|&a, &b| score(a).total_cmp(&score(b)))
    };
    let if_split = |j: usize, score: f64| if Cell::can_split(sides[j]) { score } else { -1.0 };
    let blamed = most(0..sides.len(), &|j| if_split(j, attribution[j])).filter(|&j| attribution[j] > 0.0);
    let widest = |sides: Range<usize>| most(sides, &|j| if_split(j, width(j)));
    let side = match (blamed, widest(setup.sought())) {
        (Some(blamed), Some(widest)) if width(widest) > STARVED * width(blamed) => Some(widest),
        _ => blamed.or_else(|| widest(0..sides.len())),
    };
    side.filter(|&j| Cell::can_split(sides[j])).map_or(Action::Rest, Action::Split)
}

/// Moves on from frame `k` towards states that lie in `target`. A differential equation is given up
/// once its box dwarfs both ends, for its steps then grow short and tell nothing. Returns
/// whether the states are still enclosed.
fn advance(
    setup: &Setup,
    propagator: &mut Propagator,
    k: usize,
    target: &[Interval],
) -> Result<bool, Refuted> {
    const USELESS: f64 = 10.0;
    /// The same for a state of unknown size, or one that a noise may spread.
    const HOPELESS: f64 = 1e4;
    /// A small state borrows this share of the largest one's size.
    const BORROWED: f64 = 1e-3;
    let (noise, known) = (&setup.system.next.noise, setup.known(k));
    let transition = propagator.transition(noise, &known);
    let Some(largest) = transition.size(&propagator.sides) else {
        return Ok(propagator.advance(transition, &mut ()).is_some());
    };
    let widest = |(side, target): (&Interval, &Interval)| match target.is_finite() {
        true => {
            side.magnitude().max(target.magnitude()).max(BORROWED * largest)
                * if setup.has_process_noise { HOPELESS } else { USELESS }
        }
        false if largest > 0.0 => HOPELESS * largest,
        false => f64::INFINITY,
    };
    let largest_radii = propagator.sides.iter().zip(target).map(widest).collect();
    let mut watch = WidthWatch { largest_radii, is_refuted: false };
    let is_enclosed = propagator.advance(transition, &mut watch).is_some();
    if watch.is_refuted { Err(Refuted) } else { Ok(is_enclosed) }
}

/// Ends a frame whose box has grown too wide, or has left the facts.
struct WidthWatch {
    largest_radii: Vec<f64>,
    is_refuted: bool,
}

impl StepObserver for WidthWatch {
    fn proceeds(&mut self, sides: Option<&[Interval]>) -> bool {
        self.is_refuted = sides.is_none();
        sides.is_some_and(|sides| {
            sides.iter().zip(&self.largest_radii).all(|(side, most)| side.radius() <= *most)
        })
    }
}

struct Sweep<'a> {
    setup: &'a Setup,
    propagator: Propagator<'a>,
    losses: usize,
    /// Whether nothing links the present states to the first box.
    is_lost: bool,
}

impl Sweep<'_> {
    /// Takes in frame `k`, whose states are known to lie in `earlier`. Returns the ranges of outputs.
    fn frame(&mut self, k: usize, earlier: &[Interval]) -> Result<Vec<(usize, Interval)>, Refuted> {
        let (setup, propagator, states) = (self.setup, &mut self.propagator, self.setup.states());
        let system = &setup.system;
        if k > 0 && states > 0 && (self.is_lost || !advance(setup, propagator, k - 1, earlier)?) {
            (self.losses, self.is_lost) = (self.losses + usize::from(!self.is_lost), true);
            propagator.sides[..states].fill(Interval::ENTIRE);
        }
        for (side, earlier) in propagator.sides.iter_mut().zip(earlier) {
            *side = side.intersection(*earlier).ok_or(Refuted)?;
        }
        let known = setup.known(k);
        let open = system.facts.open(&propagator.sides, &known);
        let mut noise = Cow::Borrowed(&system.output.noise.hull);
        // On affine outputs the observer does all that the contractor would.
        if self.is_lost || !open.is_empty() || !system.output.function.is_affine() {
            let readings = setup.job.record().readings(k);
            let left = system
                .contract(std::mem::take(&mut propagator.sides), &known, &readings, 0.0)
                .ok_or(Refuted)?;
            (propagator.sides, noise) = (left.sides, Cow::Owned(left.noise));
        }
        if self.is_lost {
            if self.losses > MOST_LOSSES
                || propagator.sides.iter().any(|side| side.magnitude() > LARGEST_STATE)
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
        let (system, read, propagator) = (&self.setup.system, self.setup.read(k), &mut self.propagator);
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
