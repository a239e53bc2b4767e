//! Where the rows of each experiment stand on a horizontal axis, and what was read and given there.

use std::sync::Arc;

use crate::figure::plots::axis::Axis;
use crate::figure::plots::time_axis::TimeAxis;
use crate::interval::Interval;
use crate::problem::Experiment;
use crate::run::{Job, Series};

/// The positions of a whole record. What is in view is given in these, so that it suits every experiment.
pub fn whole() -> Interval {
    Interval::new(0.0, 1.0)
}

/// What the horizontal axis is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Abscissa {
    Time,
    Frame,
    /// The one input of a static model that changes within an experiment.
    Input(usize),
}

/// How several experiments share the room.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Arrangement {
    #[default]
    Apart,
    Together,
    Only(usize),
}

/// One experiment, with its rows in the order of the axis.
pub(super) struct Course {
    /// The frame of each row in the record.
    pub frames: Vec<usize>,
    pub axis: TimeAxis,
    /// For each output.
    pub readings: Vec<Series>,
    /// For each output, the place and the half-line of each reading that is beyond a limit.
    pub limits: Vec<Vec<(f64, Interval)>>,
    /// The places at which the states jump.
    pub doses: Vec<f64>,
}

pub struct Measured {
    pub(super) abscissa: Abscissa,
    pub(super) courses: Vec<Course>,
    /// From the first place of any experiment to the last.
    pub(super) axis: TimeAxis,
    /// Whether each experiment takes up enough of that axis to be read on it.
    are_alike: bool,
}

impl Abscissa {
    fn of(job: &Job) -> Self {
        let (record, inputs) = (job.record(), job.names().inputs.len());
        if record.time(0).is_some() {
            return Self::Time;
        }
        let is_static = job.names().state_count == 0
            && !job.system().output.function.uses(job.system().layout().frame_number());
        let varies = |input: &usize| record.experiments().iter().any(|own| !is_constant(job, own, *input));
        match (0..inputs).filter(|_| is_static).filter(varies).collect::<Vec<_>>()[..] {
            [only] => Self::Input(only),
            _ => Self::Frame,
        }
    }

    pub(super) fn place(self, job: &Job, k: usize) -> f64 {
        match self {
            Self::Time => job.record().time(k).unwrap_or_default(),
            Self::Frame => job.record().number_in_experiment(k) as f64,
            Self::Input(input) => job.record().inputs(k)[input],
        }
    }

    /// An axis through some places in rising order.
    fn axis(self, job: &Job, places: Arc<[f64]>) -> TimeAxis {
        match self {
            Self::Time => TimeAxis::of_times(job, places),
            Self::Frame => TimeAxis::counting(places[places.len() - 1] as usize + 1),
            Self::Input(input) => TimeAxis::of_input(job, input, places),
        }
    }
}

pub(super) fn is_constant(job: &Job, experiment: &Experiment, input: usize) -> bool {
    let value = |k: usize| job.record().inputs(k)[input];
    experiment.frames.clone().all(|k| value(k) == value(experiment.frames.start))
}

impl Course {
    fn new(job: &Job, abscissa: Abscissa, experiment: &Experiment) -> Self {
        let (record, system, outputs) = (job.record(), job.system(), 0..job.names().outputs.len());
        let place = |k: usize| abscissa.place(job, k);
        let mut frames: Vec<usize> = experiment.frames.clone().collect();
        frames.sort_by(|a, b| place(*a).total_cmp(&place(*b)));
        let point = system.ordinary_point(&system.next);
        let jumps = |k: &&usize| {
            system
                .jump()
                .is_some_and(|jump| !point.starts_with(&jump.evaluate(&point, &job.problem.known(**k))))
        };
        let readings =
            |output| frames.iter().map(|&k| record.reading(k, output).unwrap_or(f64::NAN)).collect();
        let limits = |output: usize| {
            let limit = |&k: &usize| {
                Some((place(k), record.observation(k, output).filter(|side| !side.is_finite())?))
            };
            frames.iter().filter_map(limit).collect()
        };
        Self {
            axis: abscissa.axis(job, frames.iter().map(|&k| place(k)).collect()),
            readings: outputs.clone().map(readings).collect(),
            limits: outputs.map(limits).collect(),
            doses: frames.iter().filter(jumps).map(|&k| place(k)).collect(),
            frames,
        }
    }

    pub fn last_place(&self) -> f64 {
        self.axis.time(self.frames.len() - 1)
    }
}

impl Measured {
    pub fn of(job: &Job) -> Self {
        const LEAST_SHARE: f64 = 0.2;
        let abscissa = Abscissa::of(job);
        let courses: Vec<Course> = job
            .record()
            .experiments()
            .iter()
            .map(|experiment| Course::new(job, abscissa, experiment))
            .collect();
        let spans = courses.iter().map(|course| Interval::new(course.axis.time(0), course.last_place()));
        let whole = spans.clone().reduce(Interval::hull).unwrap_or_default();
        Self {
            are_alike: spans.clone().all(|span| span.width() >= LEAST_SHARE * whole.width()),
            axis: abscissa.axis(job, [whole.lower(), whole.upper()].into()),
            abscissa,
            courses,
        }
    }

    /// Whether the readings stand where the frames of the other traces do.
    pub fn shares(&self, time_axis: &TimeAxis) -> bool {
        self.courses.len() == 1 && matches!(self.abscissa, Abscissa::Input(_)) == time_axis.runs_along_input()
    }

    /// The nearest arrangement that these experiments allow.
    pub fn allowed(&self, wanted: Arrangement) -> Arrangement {
        match wanted {
            _ if self.courses.len() == 1 => Arrangement::Only(0),
            Arrangement::Only(experiment) if experiment >= self.courses.len() => Arrangement::Apart,
            wanted => wanted,
        }
    }

    /// The axis whose positions are those of [`whole`], in the plot of an experiment.
    pub fn frame(&self, arrangement: Arrangement, experiment: usize) -> Axis {
        let is_common =
            arrangement == Arrangement::Together || (arrangement == Arrangement::Apart && self.are_alike);
        Axis::linear(if is_common { &self.axis } else { &self.courses[experiment].axis }.framed())
    }
}

/// The positions to show once a gesture has asked to go from `shown` to `wanted`, or `None` for the whole record.
/// While all of the record is in view it stays there, and dragging it aside draws out a forecast.
pub fn part_after_gesture(shown: Interval, wanted: Interval) -> Option<Interval> {
    /// A forecast ends at this many times the length of the record.
    const FURTHEST: f64 = 8.0;
    const FINEST: f64 = 1e-7;
    /// Some of the record always stays in view.
    const LATEST_START: f64 = 0.9;
    let is_pan = (wanted.width() - shown.width()).abs() < FINEST * shown.width();
    let end = match shown.widened(FINEST).encloses(whole()) && is_pan {
        true => wanted.upper(),
        false if wanted.width() >= 1.0 => wanted.width(),
        false => {
            let radius = wanted.radius().max(FINEST);
            return Some(
                Interval::point(wanted.midpoint().clamp(0.0, LATEST_START + radius)).widened(radius),
            );
        }
    };
    (end > 1.0).then(|| Interval::new(0.0, end.min(FURTHEST)))
}
