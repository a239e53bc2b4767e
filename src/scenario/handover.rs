//! Makes the bounds of a search the prior of its scenario.

use super::{Data, Definition, Loaded, Shape};
use crate::identify::Findings;
use crate::interval::Interval;
use crate::model::GivenSet;
use crate::text::outward;

impl Findings {
    /// The scenario with its prior sets cut down to the bounds. `None` if that would cut nothing, or all.
    pub(crate) fn as_prior(&self, Loaded { scenario, job, .. }: &Loaded) -> Option<Definition> {
        let (system, mut definition) = (job.system(), Definition::clone(&scenario.definition));
        let of_all = |side: usize| {
            self.layout
                .groups
                .iter()
                .filter_map(|group| self.bounds.get(group.slots[side]).copied())
                .reduce(Interval::hull)
        };
        let bounds: Vec<Interval> = (0..system.layout().dimension()).map(of_all).collect::<Option<_>>()?;
        let (states, parameters) = bounds.split_at(system.names.state_count);
        // With `initial`, the initial set holds offsets, and not the states that the bounds are of.
        let initial = cut(&system.initial, states).filter(|_| system.initial_map.is_none());
        let constant = cut(&system.parameters, parameters);
        if matches!(definition.data, Data::Experiments(_)) && definition.data.has_simulation() {
            return None;
        }
        // A truth that is drawn from the prior would change with it, and the readings too.
        if let Data::Simulated { initial_state, parameters: given, .. } = &mut definition.data {
            let truth = |variables: std::ops::Range<usize>| -> Option<Vec<f64>> {
                variables.map(|variable| job.record().truth(0, variable)).collect()
            };
            if initial.is_some() && initial_state.is_none() {
                *initial_state = truth(0..states.len());
            }
            if constant.is_some() && given.is_none() {
                *given = truth(states.len()..bounds.len());
            }
        }
        let has_changed = initial.is_some() || constant.is_some();
        definition.initial_set = initial.unwrap_or(definition.initial_set);
        definition.parameter_set = constant.or(definition.parameter_set);
        has_changed.then_some(definition)
    }
}

/// The part of `prior` within `bounds`, which are rounded outward to be easy to read.
fn cut(prior: &GivenSet, bounds: &[Interval]) -> Option<Shape> {
    let rounded = |(side, whole): (&Interval, &Interval)| {
        let [lower, upper] = outward(side.lower(), side.upper()).map(|end| end.parse().ok());
        Interval::new(lower.unwrap_or(side.lower()), upper.unwrap_or(side.upper())).narrowed(*whole)
    };
    let sides: Vec<Interval> = bounds.iter().zip(&prior.hull).map(rounded).collect();
    let narrower: Vec<_> =
        sides.iter().copied().enumerate().filter(|(i, side)| *side != prior.hull[*i]).collect();
    if narrower.is_empty() {
        return None;
    }
    if prior.is_box() {
        let ends = |end: fn(Interval) -> f64| sides.iter().copied().map(end).collect();
        return Some(Shape::Bounds { lower: ends(Interval::lower), upper: ends(Interval::upper) });
    }
    let set = prior.set.clone().confined(&narrower);
    let (a, b) = set.constraints();
    Some(Shape::Constrained {
        center: set.center().to_vec(),
        generators: set.generators().to_rows(),
        a: a.to_rows(),
        b: b.to_vec(),
    })
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use crate::identify::{Budget, Search};
    use crate::testing::{job, scenario};

    #[test]
    fn the_new_prior_keeps_every_fit_the_old_priors_shape_and_the_readings() {
        let triangle = "Polytope(a: [[-1, 0], [0, -1], [1, 1]], b: [0, 0, 4])";
        for prior in ["Bounds(lower: [0, 0], upper: [4, 4])", triangle] {
            let old = scenario(&format!(
                r#"parameters: ["a", "b"], outputs: ["y"], model: Equations(output: ["a + b*k + v1"]),
                parameter_set: {prior}, measurement_noise: Box(center: [0], radius: [0.5]),
                data: Simulated(steps: 4, seed: 3)"#
            ))
            .load()
            .unwrap();
            let mut search = Search::of_job(old.job.clone());
            search.run(Budget::passes(200), |_| ControlFlow::Continue(()));
            let findings = search.findings();
            let new = job(findings.as_prior(&old).unwrap());
            let [before, after] = [&old.job, &new].map(|job| &job.system().parameters);
            assert!(
                after.hull[1].width() < 0.2 * before.hull[1].width() && after.is_box() == before.is_box()
            );
            assert!(
                findings.fits.len() > 1
                    && findings.fits.iter().all(|fit| after.set.contains(fit) == Ok(true))
            );
            assert_eq!(new.record().readings(4), old.job.record().readings(4));
        }
    }
}
