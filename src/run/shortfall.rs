//! Tells a run that learnt nothing from one that did. Its bounds are true either way, but of no use.

use std::fmt;

use super::Job;
use crate::interval::Interval;
use crate::text::{count, listed, range};

/// A parameter that keeps this share of its prior's width has not been narrowed.
const SAME_WIDTH: f64 = 0.99;
/// A state that has blown up is at least this many times wider than at the start.
const LEAST_GROWTH: f64 = 1000.0;
/// Its growth is also at least this times the number of frames, which noise that only adds up cannot explain.
const LEAST_GROWTH_PER_FRAME: f64 = 10.0;
/// It must also be this many times wider than any reading or its noise, since a start may be known exactly.
const LEAST_OVER_READINGS: f64 = 10.0;
/// How many parameters a sentence names.
const MOST_NAMES: usize = 5;

/// How a method's last bounds fall short. It reads as a sentence after the method's name.
#[derive(Clone, Debug, PartialEq)]
pub struct Shortfall {
    /// The parameters that are no narrower than their prior.
    pub unlearnt: Vec<String>,
    /// The state that has grown most, with its bounds, if it has blown up.
    pub blown_up: Option<(String, Interval)>,
}

impl Shortfall {
    /// The first and the last frame of the last experiment that is not held out, by which a method is judged.
    fn judged_frames(job: &Job) -> Option<[usize; 2]> {
        let frames = &job.record().experiments().iter().rfind(|experiment| !experiment.is_held_out)?.frames;
        Some([frames.start, frames.end - 1])
    }

    /// The frame whose bounds give each state its scale, since a prior may be a point. By then noise
    /// has had the time to reach every state.
    pub fn early_frame(job: &Job) -> Option<usize> {
        Self::judged_frames(job).map(|[first, last]| first + job.names().state_count.min((last - first) / 2))
    }

    /// The frame by which a method has seen all the readings.
    pub fn late_frame(job: &Job) -> Option<usize> {
        Self::judged_frames(job).map(|[_, last]| last)
    }

    /// Judges a method by its bounds in the [early](Self::early_frame) and the [late](Self::late_frame) frame.
    /// `None` if it narrowed every parameter, and no state has blown up.
    pub fn of(job: &Job, early: &[Interval], last: &[Interval]) -> Option<Self> {
        let (names, prior) = (job.names(), job.system().prior().hull);
        let is_unlearnt =
            |i: &usize| prior[*i].width() > 0.0 && last[*i].width() >= SAME_WIDTH * prior[*i].width();
        let unlearnt = (names.state_count..last.len()).filter(is_unlearnt);
        let unlearnt: Vec<String> = unlearnt.map(|i| names.variables[i].clone()).collect();

        let growth = |i: &usize| last[*i].width() / prior[*i].width().max(early[*i].width());
        let least = LEAST_GROWTH.max(LEAST_GROWTH_PER_FRAME * job.record().frames() as f64);
        let has_blown_up = |i: &usize| {
            // Bounds that merely keep pace with a growing state still say how large it is.
            let is_vague = |size: f64| last[*i].width() > size;
            growth(i) > least
                && is_vague(last[*i].midpoint().abs())
                && is_vague(LEAST_OVER_READINGS * largest_reading(job))
        };
        let worst =
            (0..names.state_count).filter(has_blown_up).max_by(|a, b| growth(a).total_cmp(&growth(b)));
        let blown_up = worst.map(|i| (names.variables[i].clone(), last[i]));
        (!unlearnt.is_empty() || blown_up.is_some()).then_some(Self { unlearnt, blown_up })
    }

    /// The part that is not about parameters.
    pub fn on_states(self) -> Option<Self> {
        self.blown_up.is_some().then(|| Self { unlearnt: Vec::new(), ..self })
    }
}

fn largest_reading(job: &Job) -> f64 {
    let readings = (0..job.record().frames()).flat_map(|k| job.record().readings(k)).flatten();
    let noises = job.system().output.noise.hull.iter().map(|side| side.magnitude());
    readings.map(f64::abs).chain(noises).fold(0.0, f64::max)
}

impl fmt::Display for Shortfall {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unlearnt = match &self.unlearnt[..] {
            [] => None,
            [only] => Some(format!("{only} no narrower than its prior")),
            names if names.len() > MOST_NAMES => {
                Some(format!("{} no narrower than their priors", count(names.len(), "parameter")))
            }
            names => Some(format!("{} no narrower than their priors", listed(names))),
        };
        let blown_up = self.blown_up.as_ref().map(|(name, bounds)| {
            format!("a set that has blown up, to {name} in {}", range(bounds.lower(), bounds.upper()))
        });
        let faults: Vec<String> = unlearnt.into_iter().chain(blown_up).collect();
        write!(formatter, "ends with {}", faults.join(", and with "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimator::Method;
    use crate::scenario::Scenario;

    /// How the interval method falls short, for a state that starts at exactly 1 and a parameter in [1, 2].
    fn shortfall(next: &str, output: &str) -> Option<String> {
        let text = format!(
            r#"Scenario(version: 1, name: "", states: ["x"], parameters: ["p"], outputs: ["y"],
                model: Equations(next: ["{next}"], output: ["{output}"]),
                initial_set: Box(center: [1], radius: [0]), parameter_set: Bounds(lower: [1], upper: [2]),
                process_noise: Box(center: [0], radius: [0.01]), measurement_noise: Box(center: [0], radius: [0.1]),
                data: Simulated(steps: 60), reduction: (generators: 10, constraints: 2))"#
        );
        let job = Scenario::from_ron(&text).unwrap().load().unwrap().job;
        let cancel = Default::default();
        let bounds =
            |k| job.frames(Method::Interval, &cancel).nth(k).unwrap().outcome.unwrap().bounds().to_vec();
        Shortfall::of(&job, &bounds(Shortfall::early_frame(&job).unwrap()), &bounds(60))
            .map(|shortfall| shortfall.to_string())
    }

    #[test]
    fn a_prior_given_back_and_a_set_blown_up_are_named() {
        assert_eq!(shortfall("x + w1", "x + v1").unwrap(), "ends with p no narrower than its prior");
        let blown_up = shortfall("2*x - 1 + w1", "p + v1").unwrap();
        assert!(blown_up.starts_with("ends with a set that has blown up, to x in [-1.1"), "{blown_up}");
    }

    #[test]
    fn noise_that_adds_up_and_a_state_that_grows_are_no_faults() {
        assert_eq!(shortfall("x + w1", "p + v1"), None);
        assert_eq!(shortfall("2*x + w1", "p + v1"), None);
        assert_eq!(shortfall("step(k - 9)*w1", "p + v1"), None);
    }
}
