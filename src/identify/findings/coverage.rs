//! How much of the prior the boxes still cover, and where.

use super::Findings;
use crate::interval::Interval;

impl Findings {
    /// The boxes' volume as a share of that of `prior`, over the sides that it leaves open.
    pub(crate) fn share_of(&self, prior: &[Interval]) -> f64 {
        let share = |sides: &Vec<Interval>| {
            let open = sides.iter().zip(prior).filter(|(_, whole)| whole.width() > 0.0);
            open.map(|(side, whole)| side.width() / whole.width()).product::<f64>()
        };
        self.boxes.iter().map(share).sum()
    }

    /// The values of a variable that some box has, as disjoint ranges in rising order.
    pub(crate) fn stretches(&self, variable: usize) -> Vec<Interval> {
        union(self.boxes.iter().map(|sides| sides[variable]))
    }
}

pub(super) fn union(sides: impl Iterator<Item = Interval>) -> Vec<Interval> {
    let mut union: Vec<Interval> = Vec::new();
    for side in sides {
        let first = union.partition_point(|known| known.upper() < side.lower());
        let end = union.partition_point(|known| known.lower() <= side.upper());
        match &union[first..end] {
            [only] => union[first] = only.hull(side),
            met => {
                let joined = met.iter().copied().fold(side, Interval::hull);
                union.splice(first..end, [joined]);
            }
        }
    }
    union
}

/// Joins `stretches` into regions that each hold one of `fits`, so that more than one proves that what
/// fits is not connected. Between two stretches with fits, the widest gap is the border.
pub(crate) fn regions(stretches: &[Interval], fits: &[f64]) -> Vec<Interval> {
    let has_fit = |i: &usize| fits.iter().any(|fit| stretches[*i].contains(*fit));
    let fitting: Vec<usize> = (0..stretches.len()).filter(has_fit).collect();
    let gap_before = |i: &usize| stretches[*i].lower() - stretches[i - 1].upper();
    let border =
        |pair: &[usize]| (pair[0] + 1..=pair[1]).max_by(|a, b| gap_before(a).total_cmp(&gap_before(b)));
    let borders: Vec<usize> =
        [0].into_iter().chain(fitting.windows(2).filter_map(border)).chain([stretches.len()]).collect();
    let region = |ends: &[usize]| stretches[ends[0]..ends[1]].iter().copied().reduce(Interval::hull);
    borders.windows(2).filter_map(region).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ranges(ends: &[[f64; 2]]) -> Vec<Interval> {
        ends.iter().map(|[lower, upper]| Interval::new(*lower, *upper)).collect()
    }

    #[test]
    fn sides_that_touch_or_overlap_are_joined() {
        let sides = ranges(&[[4.0, 5.0], [0.0, 1.0], [8.0, 9.0], [2.0, 3.0], [3.0, 4.5], [0.2, 0.4]]);
        assert_eq!(union(sides.into_iter()), ranges(&[[0.0, 1.0], [2.0, 5.0], [8.0, 9.0]]));
    }

    #[test]
    fn a_stretch_with_no_fit_is_covered_but_is_no_region() {
        let stretches = ranges(&[[0.0, 1.0], [1.5, 2.0], [6.0, 7.0], [8.0, 9.0]]);
        assert_eq!(regions(&stretches, &[0.5, 6.5]), ranges(&[[0.0, 2.0], [6.0, 9.0]]));
        assert_eq!(regions(&stretches, &[6.5]), ranges(&[[0.0, 9.0]]));
        assert_eq!(regions(&[], &[]), []);
    }
}
