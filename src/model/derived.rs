//! Quantities that follow from the parameters and the trajectory, such as a half-life or a later level.

use super::{Detail, Function, Leaf, Region, Undefined};
use crate::interval::Interval;
use crate::sets::ConstrainedZonotope;

#[derive(Clone, Debug)]
pub struct Derived {
    pub names: Vec<String>,
    /// Its unknowns are the states, which it does not use, the parameters, and then the value of each probe.
    pub function: Function,
    /// One equation over the states and the parameters for each `at(x, time)`.
    pub probes: Function,
    /// The time of each probe or, in a system without time, its frame.
    pub probe_times: Vec<f64>,
    /// The unknowns and the known values that each quantity depends on.
    pub leaves: Vec<Vec<Leaf>>,
}

impl Derived {
    /// The probes that a quantity uses. `dimension` is the number of states and parameters.
    pub fn probes_of(&self, quantity: usize, dimension: usize) -> impl Iterator<Item = usize> {
        self.leaves[quantity]
            .iter()
            .filter_map(move |leaf| if let Leaf::Unknown(j) = leaf { j.checked_sub(dimension) } else { None })
    }

    /// Bounds on a quantity without probes, over a joint set that lies in the box `sides`. The quantity is
    /// relaxed over the set itself, because its parameters go together.
    pub fn bounds(
        &self,
        quantity: usize,
        set: &ConstrainedZonotope,
        sides: &[Interval],
        known: &[f64],
    ) -> Result<Interval, Undefined> {
        let sides = [sides, &vec![Interval::ZERO; self.probe_times.len()]].concat();
        let (region, detail) =
            (Region { sides: &sides, shape: Some(set) }, Detail { has_cuts: true, ..Detail::PLAIN });
        let relaxation = self.function.relax(quantity..quantity + 1, region, known, detail)?;
        let graph = relaxation.graph(set, &ConstrainedZonotope::point(Vec::new()));
        Ok(relaxation.ranges[0].narrowed(graph.projected([set.dimension()]).interval_hull()[0]))
    }
}
