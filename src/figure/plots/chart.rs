//! Traces that share a plot over time: the range of their values, and their readout.

use std::ops::Range;

use super::axis::{Axis, drawable};
use super::camera::fitted;
use super::mark::Mark;
use super::plot::Plot;
use super::scale::{Notation, Scale};
use super::time_axis::TimeAxis;
use super::trace::{Segment, Trace, Values};
use crate::figure::drawing::Pen;
use crate::figure::drawing::style::{Look, Palette};
use crate::interval::Interval;
use crate::text::{digits_for, outward_to, significant};

/// How faint the frames after the cursor are while playing.
const FUTURE: f64 = 0.33;
/// Bounds more than this many times as wide as the tightest do not stretch the axis.
const WIDEST_BOUNDS: f64 = 4.0;
/// The axis ends at this many times the lowest of the lines' peaks. The first factor is for a linear
/// axis, and the second for a logarithmic one.
const HIGHEST_PEAK: [f64; 2] = [8.0, 300.0];
/// The first `1/PRIOR_SHARE` of the frames is taken to show the prior still.
const PRIOR_SHARE: usize = 25;

#[derive(Default)]
pub struct Chart<'a> {
    pub traces: Vec<Trace<'a>>,
    pub is_logarithmic: bool,
    /// The values are shares, to be labelled in percent.
    pub is_percentage: bool,
    /// Frames to mark with a line.
    pub flags: Vec<(usize, Pen)>,
}

/// What the charts of one run share.
#[derive(Clone, Copy, Debug)]
pub struct TimeView<'a> {
    pub time_axis: &'a TimeAxis,
    /// What is in view.
    pub times: Interval,
    pub cursor: Option<usize>,
    pub is_playing: bool,
    /// Whether this chart is the lowest, which carries the title of the time axis.
    pub has_title: bool,
}

impl<'a> TimeView<'a> {
    /// The whole run, with no cursor.
    pub fn whole(time_axis: &'a TimeAxis) -> Self {
        Self { time_axis, times: time_axis.framed(), cursor: None, is_playing: false, has_title: true }
    }
}

/// One line of a readout.
pub struct Readout {
    pub name: String,
    pub look: Look,
    pub value: String,
}

impl<'a> Chart<'a> {
    /// The vertical axis is `chosen` if that is of the right kind, and otherwise fits what is in view.
    pub fn plot(&self, time: TimeView<'a>, chosen: Option<Axis>, palette: &Palette) -> Plot<'a> {
        let TimeView { time_axis, cursor, .. } = time;
        let frames = time_axis.frames_around(time.times);
        let fitting = self.fitting_axis(frames.clone());
        let axis = chosen.filter(|axis| axis.is_logarithmic == fitting.is_logarithmic).unwrap_or(fitting);
        let notation = if self.is_percentage { Notation::Percent } else { Notation::Plain };
        let mut across = time_axis.scale(time.times);
        if !time.has_title {
            across.title.clear();
        }

        let mut marks = self.segments(time);
        marks.extend(self.flags.iter().map(|&(k, pen)| Mark::Rule { x: time_axis.time(k), pen }));
        marks.extend(cursor.into_iter().flat_map(|k| self.cursor(k, time_axis.time(k), palette)));
        let noted = cursor.unwrap_or(frames.end.saturating_sub(1));
        marks.extend(frames.contains(&noted).then(|| self.out_of_range(noted, time_axis.time(noted))));
        Plot { scales: [across, Scale { notation, ..Scale::new(axis, "") }], marks }
    }

    fn segments(&self, time: TimeView<'a>) -> Vec<Mark<'a>> {
        let parts = match time.cursor.filter(|_| time.is_playing) {
            Some(k) => vec![(k..usize::MAX, FUTURE), (0..k + 1, 1.0)],
            None => vec![(0..usize::MAX, 1.0)],
        };
        let segments = parts.into_iter().flat_map(|(frames, opacity)| {
            self.traces.iter().map(move |&Trace { values, look, .. }| {
                Mark::Trace(Segment {
                    values,
                    look: look.faded(opacity),
                    time_axis: time.time_axis,
                    frames: frames.clone(),
                })
            })
        });
        segments.collect()
    }

    fn cursor(&self, k: usize, x: f64, palette: &Palette) -> Vec<Mark<'a>> {
        let dots = self.traces.iter().filter_map(|&Trace { values, look, .. }| match values {
            Values::Line(series) if look.marker.is_some() => {
                Some(Mark::Dot { at: [x, series.get(k)?], look, radius: 4.0 })
            }
            _ => None,
        });
        std::iter::once(Mark::Rule { x, pen: Pen::new(palette.ink.faded(0.65), 1.0) }).chain(dots).collect()
    }

    fn out_of_range(&self, k: usize, x: f64) -> Mark<'a> {
        let marked = self.traces.iter().filter(|trace| trace.is_sought);
        let [below, above] = [0, 1].map(|end| {
            let value = |trace: &Trace| match trace.values {
                Values::Line(series) => series.get(k).filter(|value| end == 1 || *value != 0.0),
                Values::Bounds(sides) => sides[end].get(k),
                _ => None,
            };
            marked.clone().filter_map(|trace| Some((value(trace)?, trace.look))).collect()
        });
        Mark::OutOfRange { x, above, below }
    }

    fn fitting_axis(&self, frames: Range<usize>) -> Axis {
        let extents = self.extents(frames.clone());
        let all = extents
            .iter()
            .copied()
            .chain(self.range_of_bounds(frames.clone()).and_then(|range| self.near_dots(range, frames)));
        let range = all.reduce(Interval::hull).unwrap_or(Interval::new(0.0, 1.0));
        if !self.is_logarithmic || range.upper() <= 0.0 {
            return Axis::around(range, false);
        }
        // A flat set's area is zero, and lies on a floor three decades down.
        let floor =
            |extent: &Interval| if extent.lower() > 0.0 { extent.lower() } else { 1e-3 * extent.upper() };
        let least = extents.iter().map(floor).filter(|least| *least > 0.0).fold(range.upper(), f64::min);
        Axis::around(Interval::new(least, range.upper()), true)
    }

    /// The part of `range` to show beside dots, which a wide band must not flatten.
    fn near_dots(&self, range: Interval, frames: Range<usize>) -> Option<Interval> {
        const MARGIN: f64 = 0.2;
        let extent = |trace: &Trace| match trace.values {
            Values::Dots(series) => series.extent(frames.clone()),
            _ => None,
        };
        match self.traces.iter().filter_map(extent).reduce(Interval::hull).map(drawable) {
            Some(dots) if range.width() > WIDEST_BOUNDS * dots.width() => {
                range.intersection(dots.widened(MARGIN * dots.width()))
            }
            _ => Some(range),
        }
    }

    /// What to show of each trace other than bounds.
    fn extents(&self, frames: Range<usize>) -> Vec<Interval> {
        let extent = |trace: &Trace| match trace.values {
            Values::Line(series) | Values::Dots(series) => series.extent(frames.clone()),
            Values::Area { top, .. } => Some(top.extent(frames.clone())?.hull(Interval::new(0.0, 0.01))),
            Values::Bounds(_) => None,
        };
        let extents: Vec<Interval> = self.traces.iter().filter_map(extent).collect();
        if !self.traces.iter().all(|trace| matches!(trace.values, Values::Line(_))) {
            return extents;
        }
        // A method that blows up leaves through the top, instead of flattening the others.
        let peaks = extents.iter().map(|extent| extent.upper()).filter(|peak| *peak > 0.0);
        let ceiling = peaks.fold(f64::INFINITY, f64::min) * HIGHEST_PEAK[usize::from(self.is_logarithmic)];
        let capped =
            |extent: Interval| Interval::new(extent.lower(), extent.upper().min(ceiling.max(extent.lower())));
        extents.into_iter().map(capped).collect()
    }

    /// What to show of the bounds. The prior is left out, since it would flatten all the rest.
    fn range_of_bounds(&self, frames: Range<usize>) -> Option<Interval> {
        let extent = |trace: &Trace| {
            let Values::Bounds([lower, upper]) = trace.values else { return None };
            let settled = frames.start + frames.len().min(lower.len()) / PRIOR_SHARE..frames.end;
            Some(lower.extent(settled.clone())?.hull(upper.extent(settled)?))
        };
        let mut bounds: Vec<Interval> = self.traces.iter().filter_map(extent).collect();
        // A comparison needs two, so the runner-up gets the most room even if it needs more.
        bounds.sort_by(|a, b| a.width().total_cmp(&b.width()));
        let runner_up = bounds.first_chunk().and_then(|[tightest, second]| {
            second.intersection(tightest.widened((WIDEST_BOUNDS - 1.0) * tightest.radius()))
        });
        runner_up.into_iter().chain(fitted(bounds.into_iter(), WIDEST_BOUNDS)).reduce(Interval::hull)
    }

    /// Every trace that has a value in frame `k`, with enough digits to tell them apart.
    pub fn readout(&self, k: usize) -> Vec<Readout> {
        let range = |trace: &Trace| match trace.values {
            Values::Line(series) | Values::Dots(series) => series.get(k).map(Interval::point),
            Values::Bounds([lower, upper]) => Some(Interval::new(lower.get(k)?, upper.get(k)?)),
            Values::Area { base, top } => {
                /// A smaller share is what the rounding of linear programs leaves of two equal sizes.
                const ROUNDING: f64 = 1e-6;
                let added = top.get(k)? - base.and_then(|base| base.get(k)).unwrap_or(0.0);
                Some(Interval::point(if added > ROUNDING { added } else { 0.0 }))
            }
        };
        let ranges: Vec<_> = self.traces.iter().filter_map(|trace| Some((trace, range(trace)?))).collect();
        let digits = distinguishing_digits(
            ranges.iter().flat_map(|(_, range)| [range.lower(), range.upper()]).collect(),
        );
        let line = |(trace, range): (&Trace, Interval)| {
            let value = match trace.values {
                Values::Bounds(_) => {
                    let digits = digits.max(digits_for(range.magnitude(), range.width()));
                    format!("[{}]", outward_to(range.lower(), range.upper(), digits).join(", "))
                }
                _ if self.is_percentage => format!("{}%", significant(100.0 * range.lower(), digits)),
                Values::Dots(_) => significant(range.lower(), digits.max(6)),
                _ => significant(range.lower(), digits),
            };
            Readout { name: trace.name.clone(), look: trace.look, value }
        };
        ranges.into_iter().map(line).collect()
    }
}

/// The fewest significant digits with which no two values look alike, unless rounding alone parts them.
fn distinguishing_digits(mut values: Vec<f64>) -> usize {
    const DIGITS: std::ops::RangeInclusive<usize> = 3..=12;
    values.sort_by(f64::total_cmp);
    let needed = |pair: &[f64]| {
        DIGITS.into_iter().find(|&digits| significant(pair[0], digits) != significant(pair[1], digits))
    };
    values.windows(2).filter_map(needed).fold(*DIGITS.start(), usize::max)
}
