//! Says which reading or fact a frame fails on.

use super::Step;
use super::stop::{Inconsistency, Miss};
use crate::interval::Interval;
use crate::model::{Equations, Expansion};
use crate::sets::{Body, ConstrainedZonotope};

impl Step<'_> {
    /// Finds the readings that `predicted` cannot explain: those that miss on their own, or else
    /// the first that conflicts with the ones before it.
    pub fn diagnose(&self, predicted: Body) -> Inconsistency {
        let (facts, hull) = (&self.system.facts, predicted.interval_hull());
        let predicted = self.tight_along_outputs(predicted);
        let fact = facts.impossible(&hull, &self.now).map(|fact| facts.texts[fact].clone());
        let hull = self.within_facts(hull);
        let bands: Vec<_> = hull.iter().copied().enumerate().filter(|_| !facts.is_empty()).collect();
        let misses =
            if fact.is_some() { Vec::new() } else { self.misses(&predicted.confined(&bands), &hull) };
        Inconsistency { misses, fact }
    }

    /// The range of each output over `predicted`, with its noise, whether or not it was read.
    pub fn possible_readings(&self, predicted: Body) -> Vec<Interval> {
        let Equations { function, noise } = &self.system.output;
        let (hull, outputs) =
            (self.within_facts(predicted.interval_hull()), Vec::from_iter(0..self.readings.len()));
        let predicted = &self.tight_along_outputs(predicted);
        let linear = function.linearize(&outputs, predicted, noise, || Expansion::of_box(&hull), &self.now);
        let ranges = linear.map(|linear| linear.image.plus(&linear.spread).interval_hull());
        let plain = function.enclose(&[&hull[..], &noise.hull].concat(), &self.now);
        let plain = plain.into_iter().map(|range| range.unwrap_or(Interval::ENTIRE));
        plain
            .zip(outputs)
            .map(|(plain, i)| ranges.as_ref().map_or(plain, |ranges| plain.narrowed(ranges[i])))
            .collect()
    }

    /// A polytope around a set, whose corners add nothing to the range of an affine output.
    fn tight_along_outputs(&self, body: Body) -> ConstrainedZonotope {
        let (Equations { function, noise }, center) = (&self.system.output, body.enclosure.center());
        let (_, jacobian) = function.tangent(&[center, &noise.middle()].concat(), &self.now);
        body.tight_along(&jacobian.select_columns(&Vec::from_iter(0..center.len())))
    }

    fn misses(&self, predicted: &ConstrainedZonotope, hull: &[Interval]) -> Vec<Miss> {
        let Equations { function, noise } = &self.system.output;
        let plain_ranges = function.enclose(&[hull, &noise.hull].concat(), &self.now);
        let (outputs, readings): (Vec<usize>, Vec<Interval>) = self.read().unzip();
        let Ok(linear) =
            function.linearize(&outputs, predicted, noise, || Expansion::of_box(hull), &self.now)
        else {
            return Vec::new();
        };
        let mut possible = linear.image.plus(&linear.spread);
        let name = |row: usize| self.system.names.outputs[outputs[row]].clone();
        let miss = |possible: &ConstrainedZonotope, row: usize, given: usize| {
            let range = possible.projected([row]).interval_hull()[0];
            let plain = plain_ranges[outputs[row]].as_ref().ok();
            let allowed = plain.and_then(|plain| plain.intersection(range)).unwrap_or(range);
            let (reading, given) = (readings[row], (0..given).map(name).collect());
            let is_miss = allowed.intersection(reading).is_none();
            is_miss.then(|| Miss {
                output: name(row),
                reading: reading.finite_end(),
                allowed,
                given,
                is_limit: !reading.is_finite(),
            })
        };

        let mut misses: Vec<Miss> = (0..outputs.len()).filter_map(|row| miss(&possible, row, 0)).collect();
        for row in 1..outputs.len() {
            if !misses.is_empty() {
                break;
            }
            let output = possible.projected([row - 1]);
            let earlier = readings[row - 1].cut_to(output.relaxed().interval_hull()[0]);
            possible = possible.where_image_in(&output, &ConstrainedZonotope::from_box(&[earlier]));
            misses.extend(miss(&possible, row, row));
        }
        misses
    }
}
