//! One trajectory of one experiment, or a few close together, computed with no guarantee.

use super::extremes::PathExtremes;
use crate::cancel;
use crate::flow::Integrator;
use crate::identify::setup::{Probe, Setup};
use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::model::{Lanes, Moment, System, one_lane};

pub struct Path<'a, const L: usize> {
    system: &'a System,
    integrator: Integrator<'a, L>,
    /// The present states, the parameters, the process noise and the time.
    unknowns: Vec<Lanes<L>>,
    pub extremes: PathExtremes<'a, L>,
    /// A box around the points so far and their halves, which give a size to a difference of equal terms.
    /// It is empty if there are no facts.
    typical: Vec<Interval>,
}

/// Several solutions are followed only for their differences, which need far less accuracy.
pub fn integrator<const L: usize>(system: &System) -> Integrator<'_, L> {
    let tolerance = match L {
        _ if system.next.function.has_switches() => TUNING.switching_tolerance,
        1 => TUNING.path_tolerance,
        _ => TUNING.slope_tolerance,
    };
    Integrator::new(&system.next.function, tolerance)
}

impl<'a, const L: usize> Path<'a, L> {
    /// From a point of the prior, in a first frame that has the `known` values.
    pub fn new(system: &'a System, start: &[Lanes<L>], known: &[f64]) -> Self {
        let mut point = start[..system.layout().dimension()].to_vec();
        let first =
            system.initial_map.as_ref().map(|map| map.evaluate_lanes(&point, known)).unwrap_or_default();
        point[..first.len()].copy_from_slice(&first);
        let typical = point
            .iter()
            .filter(|_| !system.facts.is_empty())
            .map(|x| Interval::new(x[0], x[0] / 2.0))
            .collect();
        point.extend(system.next.noise.hull.iter().map(|side| [side.midpoint(); L]).chain([[0.0; L]]));
        Self {
            system,
            integrator: integrator(system),
            unknowns: point,
            extremes: PathExtremes::new(system),
            typical,
        }
    }

    /// The present states, and the parameters.
    pub fn point(&self) -> &[Lanes<L>] {
        &self.unknowns[..self.system.layout().dimension()]
    }

    /// Sets the process noise from now on. At first it is in the middle of its set.
    pub fn set_noise(&mut self, noise: &[f64]) {
        self.unknowns[self.system.layout().process_noises()]
            .iter_mut()
            .zip(noise)
            .for_each(|(own, &noise)| *own = [noise; L]);
    }

    /// Moves on from the frame that has the `known` values. `None` if the solution ends.
    pub fn advance(&mut self, known: &[f64]) -> Option<()> {
        let states = self.system.names.state_count;
        if states > 0 {
            self.integrator.advance(self.system, &mut self.unknowns, known, Moment::of(known).span, |at| {
                self.extremes.note(at, known)
            });
            self.typical
                .iter_mut()
                .zip(&self.unknowns[..states])
                .for_each(|(side, x)| *side = side.hull(Interval::new(x[0], x[0] / 2.0)));
        }
        (states == 0 || (self.unknowns[..states].iter().all(|x| x[0].is_finite()) && !cancel::requested()))
            .then_some(())
    }

    /// The value of a probe that starts from the present frame.
    pub fn probe(&self, probe: &Probe) -> Lanes<L> {
        self.system
            .derived
            .probes
            .evaluate_lanes(&moved(self.system, probe, self.unknowns.clone()), &probe.known)[probe.number]
    }

    /// The size of each fact along the path. That over a wide prior would forgive gross misses.
    pub fn fact_scales(&self, known: &[f64]) -> Vec<f64> {
        if self.typical.is_empty() { Vec::new() } else { self.system.facts.scales(&self.typical, known) }
    }
}

/// The states and the parameters at a probe, from all the unknowns of the motion in its frame.
fn moved<const L: usize>(system: &System, probe: &Probe, mut unknowns: Vec<Lanes<L>>) -> Vec<Lanes<L>> {
    let mut integrator = integrator(system);
    probe
        .moves
        .iter()
        .for_each(|(known, span)| integrator.advance(system, &mut unknowns, known, *span, |_| ()));
    unknowns.truncate(system.layout().dimension());
    unknowns
}

/// The same from the states and the parameters, under a constant process noise.
pub fn point_at(system: &System, probe: &Probe, point: &[f64], noise: &[f64]) -> Vec<f64> {
    moved(system, probe, one_lane(&[point, noise, &[0.0]].concat()).to_vec()).into_flattened()
}

/// Every derived formula in one experiment, from a point of the prior and the value of each probe.
pub fn derive<const L: usize>(
    setup: &Setup,
    experiment: usize,
    start: &[Lanes<L>],
    probes: &[Lanes<L>],
) -> Vec<Lanes<L>> {
    let known = setup.job.problem.known(setup.record().experiments()[experiment].frames.start);
    setup.system.derived.function.evaluate_lanes(&[&start[..setup.dimension()], probes].concat(), &known)
}
