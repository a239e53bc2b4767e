//! The least and the greatest value of each fact's expression between the rows of one trajectory.
//!
//! This only steers the search for fits. An enclosure over each step confirms them.

use crate::model::{PathFacts, System};

pub struct PathExtremes<'a> {
    facts: Option<&'a PathFacts>,
    extremes: Vec<[f64; 2]>,
    /// The time of the last point, and the expressions' values and time derivatives there.
    last: Option<(f64, Vec<f64>, Vec<f64>)>,
}

impl<'a> PathExtremes<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { facts: system.path_facts(), extremes: Vec::new(), last: None }
    }

    /// Takes in the next point of the trajectory, whose last unknown is the time.
    pub fn note(&mut self, unknowns: &[f64], known: &[f64]) {
        let Some(between_rows) = self.facts else { return };
        let (time, values) =
            (unknowns[unknowns.len() - 1], between_rows.facts.function.evaluate(unknowns, known));
        let slopes = between_rows.derivatives.evaluate(unknowns, known);
        self.extremes.resize(values.len(), [f64::INFINITY, f64::NEG_INFINITY]);
        for (i, [least, greatest]) in self.extremes.iter_mut().enumerate() {
            let turn = self.last.as_ref().and_then(|(then, before, slopes_before)| {
                turning_value(
                    [before[i], values[i]],
                    [slopes_before[i], slopes[i]].map(|slope| slope * (time - then)),
                )
            });
            for value in turn.into_iter().chain([values[i]]) {
                (*least, *greatest) = (least.min(value), greatest.max(value));
            }
        }
        self.last = Some((time, values, slopes));
    }

    /// The least and the greatest value of each expression. There are none before the first point.
    pub fn values(&self) -> impl Iterator<Item = [f64; 2]> {
        self.extremes.iter().copied()
    }

    /// 1 plus the worst miss of a fact as a share of its scale, or else 0.
    pub fn breach(&self, scales: &[f64]) -> f64 {
        let miss = |facts: &PathFacts| facts.facts.worst_miss(self.values(), &facts.scales(scales));
        self.facts.and_then(miss).map_or(0.0, |(_, share)| 1.0 + share)
    }
}

/// The value of Hermite's cubic on `[0, 1]` where the slope between its ends passes zero, if it does.
fn turning_value([first, last]: [f64; 2], [rise, fall]: [f64; 2]) -> Option<f64> {
    let s = (rise * fall < 0.0).then(|| rise / (rise - fall))?;
    Some(first + s * s * (3.0 - 2.0 * s) * (last - first) + s * (1.0 - s) * ((1.0 - s) * rise - s * fall))
}
