//! What the methods' runs prove in one frame, and on what condition.
//!
//! All methods rest on the same model and the same bounds. So evidence against those, from any one
//! method, takes the guarantee from the others too.

use super::Verdict;
use crate::estimator::Method;
use crate::interval::Interval;

/// The condition on which a frame's bounds contain the truth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guarantee {
    /// Nothing speaks against the model or its bounds.
    Holds,
    /// A later frame contradicts them, so the bounds hold only if they were right until then.
    IfRightSoFar,
    /// The bounds hold if nothing but this many skipped frames broke the assumptions.
    IfOnlySkipped(usize),
    /// The model or one of its bounds has been proved wrong.
    Refuted,
    /// The method guarantees nothing, whatever the model.
    Unproved,
}

/// Why the methods' bounds have no intersection that is worth showing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refutation {
    /// The record's truth left a method's set in frame `k`.
    LostTruth { method: Method, k: usize },
    /// Two methods' bounds on a variable do not overlap.
    Disjoint { variable: usize },
}

/// What the methods together say about one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CommonBounds {
    pub bounds: Interval,
    /// The methods that gave the lower and the upper bound.
    pub sources: [Method; 2],
}

/// All that is known for and against the assumptions of one job.
pub struct Evidence<'a> {
    /// One for each method that has run.
    pub verdicts: Vec<&'a Verdict>,
    /// Whether a search has proved that nothing fits, which a method may not have noticed.
    pub nothing_fits: bool,
}

/// A method's verdict, with its bounds in one frame.
type Bounded<'a> = (&'a Verdict, Vec<Interval>);

impl Evidence<'_> {
    /// The guarantee in frame `k`, for bounds that ignore the readings of so many `skipped` frames.
    fn guarantee(&self, k: usize, skipped: usize) -> Guarantee {
        let is_refuted_by = |k: usize| self.verdicts.iter().any(|verdict| verdict.is_refuted_by(k));
        let is_contradicted_by = |k: usize| {
            is_refuted_by(k) || self.verdicts.iter().any(|verdict| !verdict.skipped_by(k).is_empty())
        };
        if skipped > 0 && !is_refuted_by(k) {
            Guarantee::IfOnlySkipped(skipped)
        } else if self.nothing_fits || is_contradicted_by(k) {
            Guarantee::Refuted
        } else if is_contradicted_by(usize::MAX) {
            Guarantee::IfRightSoFar
        } else {
            Guarantee::Holds
        }
    }

    /// The intersection of the guaranteed ones among some methods' bounds in frame `k`, and its guarantee.
    pub fn common_bounds(
        &self,
        k: usize,
        mut methods: Vec<Bounded>,
    ) -> Result<(Vec<CommonBounds>, Guarantee), Refutation> {
        methods.retain(|(verdict, _)| verdict.method.is_guaranteed());
        let misses = methods.iter().filter_map(|(verdict, _)| Some((verdict.first_miss?, verdict.method)));
        if let Some((k, method)) = misses.min().filter(|(miss, _)| *miss <= k) {
            return Err(Refutation::LostTruth { method, k });
        }
        intersection(&methods)?;
        // A method that used a reading which another skipped does not share that one's condition.
        let skipped = methods.iter().map(|(verdict, _)| verdict.skipped_by(k));
        let most_skipped = skipped.max_by_key(|frames| frames.len()).unwrap_or_default();
        methods.retain(|(verdict, _)| verdict.skipped_by(k) == most_skipped);
        Ok((intersection(&methods)?, self.guarantee(k, most_skipped.len())))
    }
}

fn intersection(methods: &[Bounded]) -> Result<Vec<CommonBounds>, Refutation> {
    let common = |variable: usize| {
        let sides = || methods.iter().map(|(verdict, bounds)| (verdict.method, bounds[variable]));
        let (from, floor) = sides().min_by(|a, b| b.1.lower().total_cmp(&a.1.lower()))?;
        let (to, ceiling) = sides().min_by(|a, b| a.1.upper().total_cmp(&b.1.upper()))?;
        let common = floor.intersection(ceiling).map(|bounds| CommonBounds { bounds, sources: [from, to] });
        Some(common.ok_or(Refutation::Disjoint { variable }))
    };
    (0..methods.first().map_or(0, |(_, bounds)| bounds.len())).filter_map(common).collect()
}

impl Verdict {
    /// The condition on which the bounds of frame `k` contain the truth, by all the frames so far.
    pub fn guarantee(&self, k: usize) -> Guarantee {
        if !self.method.is_guaranteed() {
            return Guarantee::Unproved;
        }
        Evidence { verdicts: vec![self], nothing_fits: false }.guarantee(k, self.skipped_by(k).len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cancel::Cancel;
    use crate::estimator::OnInconsistency;
    use crate::run::Job;
    use crate::testing::case;

    fn verdict(job: &Job, method: Method) -> Verdict {
        let mut verdict = Verdict::new(method);
        job.frames(method, &Cancel::default()).for_each(|frame| verdict.add(job, &frame));
        verdict
    }

    #[test]
    fn an_outlier_puts_a_condition_on_the_frames_before_it_and_after_it() {
        let [stopping, skipping] = [OnInconsistency::Stop, OnInconsistency::Skip]
            .map(|policy| verdict(&case("outlier").trial(policy), Method::CzJoint));
        assert_eq!([12, 13].map(|k| stopping.guarantee(k)), [Guarantee::IfRightSoFar, Guarantee::Refuted]);
        assert_eq!(
            [12, 13].map(|k| skipping.guarantee(k)),
            [Guarantee::IfRightSoFar, Guarantee::IfOnlySkipped(1)]
        );
        assert_eq!((stopping.stopped_at(), skipping.skipped()), (Some(13), &[13][..]));
    }

    #[test]
    fn bounds_are_intersected_and_any_evidence_counts_against_all_of_them() {
        let [first, second] = [Method::Zonotope, Method::Interval].map(Verdict::new);
        let stopped = verdict(&case("outlier").trial(OnInconsistency::Stop), Method::CzJoint);
        let common = |verdicts: Vec<&Verdict>, nothing_fits: bool, lower: f64| {
            let methods =
                vec![(&first, vec![Interval::new(0.0, 2.0)]), (&second, vec![Interval::new(lower, 4.0)])];
            Evidence { verdicts, nothing_fits }.common_bounds(20, methods)
        };
        let bounds = vec![CommonBounds {
            bounds: Interval::new(1.0, 2.0),
            sources: [Method::Interval, Method::Zonotope],
        }];
        assert_eq!(common(vec![&first, &second], false, 1.0), Ok((bounds.clone(), Guarantee::Holds)));
        assert_eq!(common(vec![&first, &second], true, 1.0), Ok((bounds.clone(), Guarantee::Refuted)));
        assert_eq!(common(vec![&first, &second, &stopped], false, 1.0), Ok((bounds, Guarantee::Refuted)));
        assert_eq!(common(vec![&first, &second], false, 3.0), Err(Refutation::Disjoint { variable: 0 }));
    }
}
