//! One trajectory of one experiment, computed closely but with no guarantee.

use super::extremes::PathExtremes;
use crate::cancel;
use crate::flow::Integrator;
use crate::identify::setup::{Probe, Setup};
use crate::identify::tuning::TUNING;
use crate::interval::Interval;
use crate::model::{Moment, System};

pub struct Path<'a> {
    system: &'a System,
    integrator: Integrator<'a>,
    /// The present states, and the parameters.
    pub point: Vec<f64>,
    pub extremes: PathExtremes<'a>,
    /// A box around the points so far and their halves, which give a size to a difference of equal terms.
    /// It is empty if there are no facts.
    typical: Vec<Interval>,
}

impl<'a> Path<'a> {
    /// From a point of the prior, in a first frame that has the `known` values.
    pub fn new(system: &'a System, start: &[f64], known: &[f64]) -> Self {
        let point = system.first_point(start[..system.layout().dimension()].to_vec(), known);
        let typical =
            point.iter().filter(|_| !system.facts.is_empty()).map(|&x| Interval::new(x, x / 2.0)).collect();
        let integrator = Integrator::new(&system.next.function, TUNING.path_tolerance);
        Self { system, integrator, point, extremes: PathExtremes::new(system), typical }
    }

    /// Moves on from the frame that has the `known` values. `None` if the solution ends.
    pub fn advance(&mut self, noise: &[f64], known: &[f64]) -> Option<()> {
        if self.system.names.state_count > 0 {
            let (span, observe) = (Moment::of(known).span, |at: &[f64]| self.extremes.note(at, known));
            let next =
                self.integrator.next_states_observing(self.system, &self.point, noise, known, span, observe);
            self.point[..next.len()].copy_from_slice(&next);
            self.typical
                .iter_mut()
                .zip(&next)
                .for_each(|(side, &x)| *side = side.hull(Interval::new(x, x / 2.0)));
        }
        (self.point.iter().all(|x| x.is_finite()) && !cancel::requested()).then_some(())
    }

    /// The size of each fact along the path. That over a wide prior would forgive gross misses.
    pub fn fact_scales(&self, known: &[f64]) -> Vec<f64> {
        if self.typical.is_empty() { Vec::new() } else { self.system.facts.scales(&self.typical, known) }
    }
}

/// The states and the parameters at a probe, from those in its frame, under a constant process noise.
pub fn point_at(system: &System, probe: &Probe, point: &[f64], noise: &[f64]) -> Vec<f64> {
    let (mut integrator, mut point) =
        (Integrator::new(&system.next.function, TUNING.path_tolerance), point.to_vec());
    for (known, span) in &probe.moves {
        let next = integrator.next_states_observing(system, &point, noise, known, *span, |_| ());
        point[..next.len()].copy_from_slice(&next);
    }
    point
}

/// The value of `at(x, time)`, from the same.
pub fn probe_value(system: &System, probe: &Probe, point: &[f64], noise: &[f64]) -> f64 {
    system.derived.probes.evaluate(&point_at(system, probe, point, noise), &probe.known)[probe.number]
}

/// Every derived formula in one experiment, from a point of the prior and the value of each probe.
pub fn derive(setup: &Setup, experiment: usize, start: &[f64], probes: &[f64]) -> Vec<f64> {
    let known = setup.job.problem.known(setup.record().experiments()[experiment].frames.start);
    setup.system.derived.function.evaluate(&[&start[..setup.dimension()], probes].concat(), &known)
}
