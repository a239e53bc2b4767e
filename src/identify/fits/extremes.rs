//! The least and the greatest value of each fact's expression between the rows of one trajectory.
//!
//! This only steers the search for fits. An enclosure over each step confirms them.

use crate::model::{Lanes, PathFacts, System};

pub struct PathExtremes<'a, const L: usize> {
    facts: Option<&'a PathFacts>,
    /// The least and the greatest value of each expression. There are none before the first point.
    pub values: Vec<[Lanes<L>; 2]>,
    /// The time of the last point, and the expressions' values and time derivatives there.
    last: (f64, Vec<[Lanes<L>; 2]>),
    nodes: [Vec<Lanes<L>>; 2],
}

impl<'a, const L: usize> PathExtremes<'a, L> {
    pub fn new(system: &'a System) -> Self {
        Self {
            facts: system.path_facts(),
            values: Vec::new(),
            last: (0.0, Vec::new()),
            nodes: Default::default(),
        }
    }

    /// Takes in the next point of the trajectory, whose last unknown is the time.
    pub fn note(&mut self, unknowns: &[Lanes<L>], known: &[f64]) {
        let Some(between_rows) = self.facts else { return };
        let (time, [value_nodes, slope_nodes]) = (unknowns[unknowns.len() - 1][0], &mut self.nodes);
        let values = between_rows.facts.function.evaluate_into(value_nodes, unknowns, known);
        let length = time - std::mem::replace(&mut self.last.0, time);
        for (i, (value, slope)) in
            values.zip(between_rows.derivatives.evaluate_into(slope_nodes, unknowns, known)).enumerate()
        {
            if i == self.values.len() {
                self.values.push([value; 2]);
                self.last.1.push([value, slope]);
            }
            let ([least, greatest], [before, slope_before]) =
                (&mut self.values[i], std::mem::replace(&mut self.last.1[i], [value, slope]));
            for l in 0..L {
                let turn =
                    turning_value([before[l], value[l]], [slope_before[l] * length, slope[l] * length])
                        .unwrap_or(value[l]);
                (least[l], greatest[l]) =
                    (least[l].min(turn).min(value[l]), greatest[l].max(turn).max(value[l]));
            }
        }
    }

    /// 1 plus the first trajectory's worst miss of a fact as a share of its scale, or else 0.
    pub fn breach(&self, scales: &[f64]) -> f64 {
        let values = self.values.iter().map(|ends| ends.map(|end| end[0]));
        let miss = |facts: &PathFacts| facts.facts.worst_miss(values, &facts.scales(scales));
        self.facts.and_then(miss).map_or(0.0, |(_, share)| 1.0 + share)
    }
}

/// The value of Hermite's cubic on `[0, 1]` where the slope between its ends passes zero, if it does.
fn turning_value([first, last]: [f64; 2], [rise, fall]: [f64; 2]) -> Option<f64> {
    let s = (rise * fall < 0.0).then(|| rise / (rise - fall))?;
    Some(first + s * s * (3.0 - 2.0 * s) * (last - first) + s * (1.0 - s) * ((1.0 - s) * rise - s * fall))
}
