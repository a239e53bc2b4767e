//! The residuals, the facts and the derived quantities of one group of experiments, at one point
//! or at a few close together.

use crate::identify::fits::path::{Path, derive};
use crate::identify::quantities::Group;
use crate::identify::setup::{Direct, Setup};
use crate::interval::Interval;
use crate::model::{Facts, Lanes};

/// A residual counts as at most this large, so that its square is finite.
const LARGEST_RESIDUAL: f64 = 1e100;

/// What a fact, or a face of the prior, asks of one value.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub band: Interval,
    /// The size against which a miss is small.
    pub scale: f64,
    /// By how much the band may be missed.
    pub tolerance: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Trace<const L: usize = 1> {
    /// The residual of each reading, and then the value under each condition.
    pub values: Vec<Lanes<L>>,
    pub conditions: Vec<Condition>,
    pub derived: Vec<Lanes<L>>,
    /// Of each experiment.
    pub fact_scales: Vec<Vec<f64>>,
}

impl<const L: usize> Trace<L> {
    /// `start` has the initial states and the parameters. `None` if the model is undefined at the first point.
    pub fn new(setup: &Setup, direct: &Direct, group: &Group, start: &[Lanes<L>]) -> Option<Self> {
        let (system, derived) = (&setup.system, vec![[f64::NAN; L]; group.derived.len()]);
        let mut trace = Self {
            values: Vec::with_capacity(direct.readings_in(group.frames.clone()).len()),
            derived,
            ..Self::default()
        };
        let unknowns = start[..setup.dimension()]
            .iter()
            .copied()
            .chain(system.output.noise.hull.iter().map(|side| [side.midpoint(); L]));
        let (mut outputs, mut conditioned) = (
            Outputs { unknowns: unknowns.collect(), direct, nodes: Vec::new(), results: Vec::new() },
            Vec::new(),
        );
        for experiment in group.experiments.clone() {
            let frames = setup.record().experiments()[experiment].frames.clone();
            let mut path = Path::new(system, start, direct.known(frames.start));
            let mut probes = vec![[f64::NAN; L]; system.derived.probe_times.len()];
            for frame in frames.clone() {
                if frame > frames.start {
                    path.advance(direct.known(frame - 1))?;
                }
                outputs.push_residuals(frame, &path.point()[..setup.states()], &mut trace.values);
                if !system.facts.is_empty() {
                    conditioned.extend(system.facts.function.evaluate_into(
                        &mut outputs.nodes,
                        path.point(),
                        direct.known(frame),
                    ));
                }
                for probe in
                    setup.probes[experiment].iter().filter(|probe| frames.start + probe.frame == frame)
                {
                    probes[probe.number] = path.probe(probe);
                }
            }
            let scales = path.fact_scales(direct.known(frames.start));
            frames.for_each(|_| trace.conditions.extend(conditions(&system.facts, &scales)));
            if let Some(between_rows) = system.path_facts() {
                for (condition, extremes) in
                    conditions(&between_rows.facts, &between_rows.scales(&scales)).zip(&path.extremes.values)
                {
                    trace.conditions.extend([condition; 2]);
                    conditioned.extend(extremes);
                }
            }
            trace.fact_scales.push(scales);
            if group.derived.iter().any(|(_, own)| *own == experiment) {
                let formulas = derive(setup, experiment, start, &probes);
                let instances =
                    trace.derived.iter_mut().zip(&group.derived).filter(|(_, (_, own))| *own == experiment);
                instances.for_each(|(value, (formula, _))| *value = formulas[*formula]);
            }
        }
        for (normal, bound) in &direct.faces {
            const TOLERANCE: f64 = 1e-7;
            let scale = Interval::dot(normal, setup.prior.hull.iter().copied()).width();
            // A face has no tolerance, so the band makes up for it.
            let band = Interval::new(f64::NEG_INFINITY, bound - TOLERANCE * scale);
            trace.conditions.push(Condition { band, scale, tolerance: TOLERANCE * scale });
            conditioned
                .push(std::array::from_fn(|l| normal.iter().zip(start).map(|(slope, x)| slope * x[l]).sum()));
        }
        trace.values.extend(conditioned);
        trace.values.iter().all(|value| value[0].is_finite()).then_some(trace)
    }
}

fn conditions<'a>(facts: &'a Facts, scales: &'a [f64]) -> impl Iterator<Item = Condition> + 'a {
    let parts = facts.bands.iter().zip(scales).zip(facts.tolerances(scales));
    parts.map(|((&band, &scale), tolerance)| Condition { band, scale, tolerance })
}

/// Evaluates residuals without allocating.
struct Outputs<'a, const L: usize> {
    direct: &'a Direct,
    /// The states, the parameters, and the middle of the measurement noise.
    unknowns: Vec<Lanes<L>>,
    nodes: Vec<Lanes<L>>,
    results: Vec<Lanes<L>>,
}

impl<const L: usize> Outputs<'_, L> {
    fn push_residuals(&mut self, frame: usize, states: &[Lanes<L>], residuals: &mut Vec<Lanes<L>>) {
        let (function, readings) =
            (&self.direct.residuals.function, self.direct.readings_in(frame..frame + 1));
        if readings.is_empty() {
            return;
        }
        self.unknowns.iter_mut().zip(states).for_each(|(own, state)| *own = *state);
        self.results.clear();
        self.results.extend(function.evaluate_into(
            &mut self.nodes,
            &self.unknowns,
            self.direct.known_with_readings(frame),
        ));
        let (solved, outputs) = self.results.split_at(self.results.len() / 2);
        for reading in readings {
            let (residual, output) = (solved[reading.id.output], outputs[reading.id.output]);
            // A zero under a relative noise gives its reading whatever that noise is.
            let is_given = !residual[0].is_finite() && reading.observed.contains(output[0]);
            residuals.push(if is_given {
                [0.0; L]
            } else {
                residual.map(|r| r.clamp(-LARGEST_RESIDUAL, LARGEST_RESIDUAL))
            });
        }
    }
}
