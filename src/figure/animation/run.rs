//! A run as a sequence of pictures, seen through a camera that does not jitter.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use crate::estimator::{Method, Stages};
use crate::figure::plots::axis::drawable;
use crate::figure::plots::camera::{Orbit, WIDEST_FITTED};
use crate::figure::views::picture::{Projection, Role};
use crate::figure::views::still::{Still, StillRequest, TRAIL_FRAMES};
use crate::interval::Interval;
use crate::run::{Frame, Job, Progress};
use crate::scenario::Stage;

/// In pictures a second. A stage takes longer to read than a frame.
pub const SPEED: u32 = 5;
pub const SPEED_OF_STAGES: u32 = 1;
/// A longer run is thinned evenly.
const MOST_PICTURES: usize = 300;
/// The room on each side of the sets, as a share of their width.
const MARGIN: f64 = 0.07;

/// What an animation of a run shows.
#[derive(Clone, Debug)]
pub struct RunAnimation {
    pub methods: Vec<Method>,
    pub focus: Method,
    pub projection: Projection,
    pub orbit: Orbit,
    pub frames: RangeInclusive<usize>,
    /// What to show of each frame.
    pub stages: Vec<Stage>,
    pub has_trail: bool,
    pub has_anatomy: bool,
    pub has_equal_axes: bool,
    /// Keeps the sets in the middle at one scale, instead of keeping the axes as they are.
    pub follows: bool,
}

/// The step between the frames that are shown, if each of them takes this many `pictures`.
pub fn stride(frames: &RangeInclusive<usize>, pictures: usize) -> usize {
    (frames.end() - frames.start()).div_ceil(MOST_PICTURES / pictures - 1).max(1)
}

/// The number of pictures of an animation in which each frame takes `pictures`.
pub fn picture_count(frames: &RangeInclusive<usize>, pictures: usize) -> usize {
    ((frames.end() - frames.start()).div_ceil(stride(frames, pictures)) + 1) * pictures
}

impl RunAnimation {
    /// Whether frame `k` is among those that are shown. The first and the last always are.
    fn shows(&self, k: usize) -> bool {
        let stride = stride(&self.frames, self.stages.len());
        self.frames.contains(&k)
            && (k == *self.frames.end() || (k - self.frames.start()).is_multiple_of(stride))
    }

    /// How many pictures there will be, if no method stops.
    pub fn picture_count(&self) -> usize {
        picture_count(&self.frames, self.stages.len())
    }

    /// The stills, in order. They end with the frame in which the last method stops, wherever that is.
    pub fn stills(&self, job: &Job, progress: &Progress) -> Vec<Still> {
        let job = &job.without_area();
        let mut runs: Vec<_> =
            self.methods.iter().map(|&method| (method, job.frames(method, &progress.cancel))).collect();
        let (mut stills, mut past) = (Vec::new(), VecDeque::new());
        for k in 0..=*self.frames.end() {
            let mut now = Vec::new();
            for (method, frames) in &mut runs {
                let mut stages = Stages::default();
                now.extend(frames.next_with(Some(&mut stages)).map(|frame| (*method, frame, stages)));
            }
            if now.is_empty() {
                break;
            }
            if job.record().number_in_experiment(k) == 0 {
                // An experiment does not follow from the one before, so it has no trail yet.
                past.clear();
            }
            let stopped = now.iter().filter(|(_, frame, _)| frame.outcome.is_err()).count();
            if self.shows(k) || stopped == now.len() || (stopped > 0 && self.frames.contains(&k)) {
                stills.extend(self.stages.iter().map(|&stage| self.still(job, k, stage, &now, &past)));
            }
            past.push_front(now);
            past.truncate(if self.has_trail { TRAIL_FRAMES } else { 0 });
            progress.advance(1);
        }
        stills
    }

    fn still(
        &self,
        job: &Job,
        k: usize,
        stage: Stage,
        now: &[Outcome],
        past: &VecDeque<Vec<Outcome>>,
    ) -> Still {
        let estimates = now
            .iter()
            .map(|(method, frame, stages)| (Role::Estimate(*method), frame.clone(), stages.clone()));
        let trail = past.iter().zip(1..).filter(|_| stage == Stage::Result).flat_map(|(outcomes, age)| {
            outcomes
                .iter()
                .map(move |(method, frame, _)| (Role::Trail(*method, age), frame.clone(), Stages::default()))
        });
        let request = StillRequest { k, stage, focus: self.focus, projection: self.projection.clone() };
        let mut still = Still::compose(request, job, estimates.chain(trail));
        if self.has_anatomy {
            still.add_anatomy(job, None);
        }
        // Hundreds of these would fill the memory, and only the picture is drawn.
        still.stages = Stages::default();
        still
    }

    /// Whether the sets move so far that fixed axes leave them hard to make out.
    pub fn needs_following(&self, stills: &[Still]) -> bool {
        const MOST_WIDTH_RATIO: f64 = 8.0;
        let [own, followed] =
            [self, &Self { follows: true, ..self.clone() }].map(|animation| animation.ranges(stills));
        let mut axes = own.iter().zip(&followed).take(1).flat_map(|(own, followed)| own.iter().zip(followed));
        axes.any(|(own, followed)| own.width() > MOST_WIDTH_RATIO * followed.width())
    }

    /// For each still, the range of each variable. Every still has the same scales.
    pub fn ranges(&self, stills: &[Still]) -> Vec<Vec<Interval>> {
        let along = |i: usize| {
            let of_frame = |frame: &[Still]| {
                frame.iter().filter_map(|still| still.picture.subject(i)).reduce(Interval::hull)
            };
            let subjects: Vec<_> = stills.chunks(self.stages.len()).map(of_frame).collect();
            ranges_of_one_width(&subjects, self.follows)
        };
        let axes: Vec<Vec<Interval>> = (0..self.projection.variables().len()).map(along).collect();
        (0..stills.len()).map(|n| axes.iter().map(|ranges| ranges[n / self.stages.len()]).collect()).collect()
    }
}

/// One method's frame.
type Outcome = (Method, Frame, Stages);

/// A range for each of `subjects`, all of one width.
fn ranges_of_one_width(subjects: &[Option<Interval>], follows: bool) -> Vec<Interval> {
    let mut known: Vec<Interval> =
        subjects.iter().flatten().copied().filter(|side| side.is_finite()).collect();
    known.sort_by(|a, b| a.width().total_cmp(&b.width()));
    let typical = known.get(known.len() / 2).map_or(0.0, |side| side.width());
    known.retain(|side| side.width() <= WIDEST_FITTED * typical || typical == 0.0);
    let with_margin = |range: Interval| drawable(range).widened(MARGIN * drawable(range).width());
    let fixed = with_margin(known.iter().copied().reduce(Interval::hull).unwrap_or(Interval::UNIT));
    // Wide enough for nine frames in ten.
    let followed = known.get(known.len() * 9 / 10).map(|side| with_margin(*side).radius());
    // A subject that hardly moves is not worth following.
    let followed = followed.filter(|radius| follows && 2.0 * radius < fixed.radius());
    let range = |subject: &Option<Interval>| {
        subject
            .zip(followed)
            .map_or(fixed, |(subject, radius)| Interval::point(subject.midpoint()).widened(radius))
    };
    subjects.iter().map(range).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::views::still::STAGES;
    use crate::scenario::Data;
    use crate::testing::{builtin, job};

    fn animation(frames: RangeInclusive<usize>, stages: &[Stage]) -> RunAnimation {
        RunAnimation {
            methods: vec![Method::CzJoint],
            focus: Method::CzJoint,
            projection: Projection::Plane([0, 1]),
            orbit: Orbit::default(),
            frames,
            stages: stages.to_vec(),
            has_trail: false,
            has_anatomy: false,
            has_equal_axes: false,
            follows: false,
        }
    }

    #[test]
    fn an_animation_keeps_its_axes_or_at_least_their_scale_and_never_loses_sight_of_the_truth() {
        let job = job(builtin("first-steps"));
        for follows in [false, true] {
            let animation = RunAnimation { follows, ..animation(0..=40, &STAGES) };
            let stills = animation.stills(&job, &Progress::default());
            let ranges = animation.ranges(&stills);
            assert_eq!((stills.len(), ranges.iter().any(|own| *own != ranges[0])), (164, follows));
            assert_eq!(animation.needs_following(&stills), !follows);
            for (still, own) in stills.iter().zip(&ranges) {
                assert!((own[0].width() / ranges[0][0].width() - 1.0).abs() < 1e-12);
                assert!(own[0].contains(still.picture.truth[0].unwrap()));
            }
        }
    }

    #[test]
    fn a_long_run_is_thinned_and_one_that_stops_ends_there() {
        let mut long = builtin("first-steps");
        long.data = Data::simulated(1001, 1);
        let stills = animation(0..=1001, &[Stage::Result]).stills(&job(long), &Progress::default());
        assert!((MOST_PICTURES / 2..=MOST_PICTURES).contains(&stills.len()));
        assert_eq!((stills[0].k, stills.last().unwrap().k), (0, 1001));

        let stills =
            animation(90..=100, &[Stage::Result]).stills(&job(builtin("motor-fault")), &Progress::default());
        assert_eq!((stills.len(), stills[0].picture.layers[0].role), (1, Role::Refuted(Method::CzJoint)));
    }
}
