//! A point of a local search, and how far it is from fitting.

use super::trace::Trace;
use crate::identify::fits::local::Local;
use crate::identify::setup::Direct;
use crate::model::one_lane;

#[derive(Clone, Debug)]
pub struct Point {
    pub values: Vec<f64>,
    /// One for each group of the search.
    pub traces: Vec<Trace>,
    pub misfit: Misfit,
}

/// The size of some residuals, once the largest few are omitted as outliers.
#[derive(Clone, Debug, Default)]
pub struct Misfit {
    pub squares: f64,
    pub largest: f64,
    /// The numbers of those readings, in their order.
    pub omitted: Vec<usize>,
    /// The worst miss of a fact, as a share of its scale.
    pub breach: f64,
}

impl Misfit {
    pub fn new(residuals: &[f64], spare: usize, breach: f64) -> Self {
        let mut omitted: Vec<usize> = if spare > 0 { (0..residuals.len()).collect() } else { Vec::new() };
        if spare < omitted.len() {
            omitted.select_nth_unstable_by(spare, |&a, &b| {
                residuals[b].abs().total_cmp(&residuals[a].abs()).then(a.cmp(&b))
            });
            omitted.truncate(spare);
            omitted.sort_unstable();
        }
        let mut misfit = Self { omitted, breach, ..Self::default() };
        for (number, residual) in residuals.iter().enumerate() {
            if !misfit.omits(number) {
                (misfit.squares, misfit.largest) =
                    (misfit.squares + residual * residual, misfit.largest.max(residual.abs()));
            }
        }
        misfit
    }

    pub fn omits(&self, number: usize) -> bool {
        self.omitted.binary_search(&number).is_ok()
    }

    /// The share of the noise bounds that is needed. A broken fact counts as more than 1.
    pub fn factor(&self) -> f64 {
        if self.breach > 0.0 { self.largest.max(1.0 + self.breach) } else { self.largest }
    }
}

impl Point {
    /// `None` if the model is undefined there.
    pub fn new(local: &Local, direct: &Direct, mut values: Vec<f64>) -> Option<Self> {
        let (setup, mut traces, mut excesses, mut breach) = (local.setup, Vec::new(), Vec::new(), 0.0);
        for group in &setup.quantities.groups[local.groups.clone()] {
            let (trace, readings) = (
                Trace::new(setup, direct, group, one_lane(&group.gather(&values)))?,
                direct.readings_in(group.frames.clone()),
            );
            excesses.extend(
                readings
                    .iter()
                    .zip(&trace.values)
                    .map(|(reading, &[value])| value - reading.free.clamp(value)),
            );
            let breaches = trace
                .conditions
                .iter()
                .zip(&trace.values[readings.len()..])
                .map(|(condition, &[value])| condition.breach(value));
            breach = breaches.fold(breach, f64::max);
            group.slots[setup.dimension()..]
                .iter()
                .zip(&trace.derived)
                .for_each(|(&slot, &[value])| values[slot] = value);
            traces.push(trace);
        }
        Some(Self { values, traces, misfit: Misfit::new(&excesses, local.spare(), breach) })
    }

    /// The point after a share of a step.
    pub fn moved(&self, local: &Local, direct: &Direct, offsets: &[f64], share: f64) -> Option<Self> {
        let mut values = self.values.clone();
        for (&quantity, offset) in local.open.iter().zip(offsets) {
            values[quantity] = local.within[quantity].clamp(values[quantity] + share * offset);
        }
        Self::new(local, direct, values)
    }
}
