//! Where each frame stands on the horizontal axis of a trace.

use std::ops::Range;
use std::sync::Arc;

use super::axis::{Axis, drawable};
use super::scale::{Notation, Scale};
use crate::figure::drawing::style::display_name;
use crate::interval::Interval;
use crate::problem::Record;
use crate::run::Job;
use crate::text::{digits_for, significant};

#[derive(Clone, Debug)]
pub struct TimeAxis {
    frames: usize,
    /// The time of each frame. Without times, a frame stands at its number.
    times: Option<Arc<[f64]>>,
    title: String,
    /// What a time is called beside its value.
    symbol: String,
    /// A record of several experiments. Each has its own clock, so their frames stand at their numbers.
    study: Option<Arc<Record>>,
}

impl TimeAxis {
    /// An axis on which each frame stands at its number. There must be at least one.
    pub fn counting(frames: usize) -> Self {
        Self { frames, times: None, title: "Frame k".to_owned(), symbol: "k".to_owned(), study: None }
    }

    /// An axis for one or more frames, at times that never decrease.
    pub fn listed(times: Arc<[f64]>, title: impl Into<String>) -> Self {
        Self {
            frames: times.len(),
            times: Some(times),
            title: title.into(),
            symbol: "t".to_owned(),
            study: None,
        }
    }

    /// The axis of a job: its times if it has any, or else the input of a static curve, or else the
    /// frames' numbers.
    pub fn of(job: &Job) -> Self {
        let frames = job.record().frames();
        if job.record().experiments().len() > 1 {
            let (title, study) =
                ("Frames of all the experiments".to_owned(), Some(job.problem.record.clone()));
            return Self { title, study, ..Self::counting(frames) };
        }
        let Some(times) = (0..frames).map(|k| job.record().time(k)).collect() else {
            return Self::of_curve(job).unwrap_or_else(|| Self::counting(frames));
        };
        Self::of_times(job, times)
    }

    /// An axis through some times of a job, with their unit.
    pub fn of_times(job: &Job, times: Arc<[f64]>) -> Self {
        Self::listed(
            times,
            job.names().time_unit.as_ref().map_or("Time t".to_owned(), |unit| format!("Time t, in {unit}")),
        )
    }

    /// For a static model whose only input rises over the frames.
    fn of_curve(job: &Job) -> Option<Self> {
        let ([_], 0) = (&job.names().inputs[..], job.names().state_count) else { return None };
        let values: Arc<[f64]> = (0..job.record().frames()).map(|k| job.record().inputs(k)[0]).collect();
        let rises = values.is_sorted() && values.first() < values.last();
        rises.then(|| Self::of_input(job, 0, values))
    }

    /// An axis through some values of an input, in rising order.
    pub fn of_input(job: &Job, input: usize, values: Arc<[f64]>) -> Self {
        let name = display_name(&job.names().inputs[input]);
        Self { symbol: name.clone(), ..Self::listed(values, name) }
    }

    /// Whether a frame's place is the value of an input.
    pub fn runs_along_input(&self) -> bool {
        self.title == self.symbol
    }

    /// Some frames, cut where an experiment starts. No line joins two of these parts.
    pub fn stretches(&self, frames: Range<usize>) -> Vec<Range<usize>> {
        let Some(record) = &self.study else { return vec![frames] };
        let within = |own: &Range<usize>| own.start.max(frames.start)..own.end.min(frames.end);
        record
            .experiments()
            .iter()
            .map(|experiment| within(&experiment.frames))
            .filter(|part| !part.is_empty())
            .collect()
    }

    pub fn time(&self, k: usize) -> f64 {
        self.times.as_ref().map_or(k as f64, |times| times[k.min(self.frames - 1)])
    }

    /// The number of frames before `time`.
    pub fn frames_before(&self, time: f64) -> usize {
        match &self.times {
            Some(times) => times.partition_point(|own| *own < time),
            None => (time.ceil() as usize).min(self.frames),
        }
    }

    pub fn nearest_frame(&self, time: f64) -> usize {
        let after = self.frames_before(time).min(self.frames - 1);
        let before = after.saturating_sub(1);
        if time - self.time(before) < self.time(after) - time { before } else { after }
    }

    /// The frames within `times`, and one more on each side for the lines that lead in and out.
    pub fn frames_around(&self, times: Interval) -> Range<usize> {
        let up_to = |time: f64| self.frames_before(time.next_up());
        up_to(times.lower()).saturating_sub(1).min(self.frames_before(times.lower()))
            ..(self.frames_before(times.upper()) + 1).max(up_to(times.upper())).min(self.frames)
    }

    pub fn whole(&self) -> Interval {
        match self.times {
            Some(_) => drawable(Interval::new(self.time(0), self.time(self.frames - 1))),
            None => Interval::new(0.0, (self.frames - 1).max(1) as f64),
        }
    }

    /// The whole run, with room for the markers of its first and last frame.
    pub fn framed(&self) -> Interval {
        const MARGIN: f64 = 0.03;
        self.whole().widened(MARGIN * self.whole().width())
    }

    /// The range nearest to `wanted` that is worth showing, or `None` if that is the whole run.
    pub fn confine(&self, wanted: Interval) -> Option<Interval> {
        /// Listed times may come in bursts, so they can be magnified further than frames.
        const FINEST_SHARE: f64 = 1e-7;
        let whole = self.whole();
        let finest = if self.times.is_some() { FINEST_SHARE * whole.width() } else { 1.0 };
        let middle = wanted.midpoint().clamp(whole.lower(), whole.upper());
        let is_zoomed_out = wanted.width() > self.framed().width() * (1.0 + FINEST_SHARE);
        (!is_zoomed_out).then(|| Interval::point(middle).widened((wanted.width() / 2.0).max(finest)))
    }

    pub fn scale(&self, times: Interval) -> Scale {
        let notation = if self.times.is_some() { Notation::Plain } else { Notation::Whole };
        Scale { notation, ..Scale::new(Axis::linear(times), &self.title) }
    }

    /// "t = 1.5", for any place on the axis.
    pub fn place(&self, time: f64) -> String {
        format!("{} = {}", self.symbol, significant(time, digits_for(time, self.whole().width() / 10.0)))
    }

    /// "t = 1.5", if the frames have times.
    pub fn moment(&self, k: usize) -> Option<String> {
        if let Some(record) = &self.study {
            return record.time(k.min(self.frames - 1)).map(|time| format!("t = {}", significant(time, 6)));
        }
        let (time, step) = (self.time(k), self.whole().width() / self.frames as f64);
        self.times
            .is_some()
            .then(|| format!("{} = {}", self.symbol, significant(time, digits_for(time, step))))
    }

    /// "k = 3", with the experiment if there are several, and the time if there is one.
    pub fn describe(&self, k: usize) -> String {
        let frame = self
            .study
            .as_ref()
            .map_or_else(|| format!("k = {k}"), |record| record.frame_name(k.min(self.frames - 1)));
        self.moment(k).map_or_else(|| frame.clone(), |moment| format!("{frame}, {moment}"))
    }
}
