//! Traces over time. However long a run is, a chart draws about one point for each pixel.

use std::ops::Range;

use super::axis::{Axis, Ticks, drawable, typeset};
use super::camera::fitted;
use super::drawing::{Align, Color, Drawing, Item, Pen, Point, Rect};
use super::frame::{Frame, TICK_ROW, TITLE_ROW, horizontal_ticks, label_width};
use super::style::{Look, Palette};
use crate::interval::Interval;
use crate::run::Series;
use crate::text::short;

/// How faint the frames after the cursor are.
const FUTURE: f64 = 0.33;
/// Bounds more than this many times as wide as the tightest do not stretch the axis.
const WIDEST_BOUNDS: f64 = 4.0;

pub enum Trace<'a> {
    Line(&'a Series, Look),
    /// A lower and an upper bound.
    Bounds(&'a [Series; 2], Look),
    /// The area between zero and the values.
    Area(&'a Series, Color),
    Dots(&'a Series, Color),
}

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
pub struct Timeline {
    pub frames: Interval,
    pub cursor: Option<usize>,
    /// Whether this chart is the lowest, which carries the title of the time axis.
    pub has_title: bool,
    /// The room for the labels of the value axis. It is the same in every chart, so that they align.
    pub margin: f64,
}

impl Timeline {
    /// A timeline for `charts`, which are each about `height` high.
    pub fn shared<'a>(
        charts: impl IntoIterator<Item = &'a Chart<'a>>,
        frames: Interval,
        height: f64,
        palette: &Palette,
    ) -> Self {
        let time = Self { frames, cursor: None, has_title: false, margin: 0.0 };
        let needed = |chart: &Chart| {
            label_width(&chart.value_ticks(&chart.value_axis(time.visible()), height), palette)
        };
        Self { margin: charts.into_iter().map(needed).fold(0.0, f64::max), ..time }
    }

    fn visible(&self) -> Range<usize> {
        self.frames.lower().floor() as usize..self.frames.upper().ceil() as usize + 1
    }
}

/// Groups of frames about a pixel wide.
fn buckets(frames: Range<usize>, plot: &Frame) -> impl Iterator<Item = Range<usize>> + use<> {
    let size = (plot.axes[0].range.width() / plot.area.width()).floor().max(1.0) as usize;
    frames.clone().step_by(size).map(move |start| start..(start + size).min(frames.end))
}

impl Chart<'_> {
    fn value_axis(&self, frames: Range<usize>) -> Axis {
        let (mut plain, mut bounds) = (Vec::new(), Vec::new());
        for trace in &self.traces {
            match trace {
                Trace::Line(series, _) | Trace::Dots(series, _) => {
                    plain.extend(series.extent(frames.clone()))
                }
                Trace::Area(series, _) => plain.extend(
                    series.extent(frames.clone()).map(|extent| extent.hull(Interval::new(0.0, 0.01))),
                ),
                Trace::Bounds([lower, upper], _) => {
                    // The first frames still show the prior, which would flatten all the rest.
                    let settled = frames.start + frames.len().min(lower.len()) / 25..frames.end;
                    bounds.extend(
                        lower
                            .extent(settled.clone())
                            .zip(upper.extent(settled))
                            .map(|(low, high)| low.hull(high)),
                    );
                }
            }
        }
        // A method that blows up leaves through the top, instead of flattening the others.
        let lowest_peak = plain
            .iter()
            .map(|extent| extent.upper())
            .filter(|peak| *peak > 0.0)
            .fold(f64::INFINITY, f64::min);
        if self.traces.iter().all(|trace| matches!(trace, Trace::Line(..))) {
            let ceiling = lowest_peak * if self.is_logarithmic { 300.0 } else { 8.0 };
            plain.iter_mut().for_each(|extent| {
                *extent = Interval::new(extent.lower(), extent.upper().min(ceiling.max(extent.lower())))
            });
        }
        // A comparison needs two, so the runner-up gets the most room even if it needs more.
        bounds.sort_by(|a, b| a.width().total_cmp(&b.width()));
        let rival = bounds.first_chunk().and_then(|[tightest, second]| {
            second.intersection(tightest.widened((WIDEST_BOUNDS - 1.0) * tightest.radius()))
        });
        let range = plain
            .iter()
            .copied()
            .chain(rival)
            .chain(fitted(bounds.into_iter(), WIDEST_BOUNDS))
            .reduce(Interval::hull)
            .unwrap_or(Interval::new(0.0, 1.0));
        if !self.is_logarithmic || range.upper() <= 0.0 {
            return Axis::around(range, false);
        }
        // A flat set's area is zero, or rounding error, and lies on the floor.
        let floor = |extent: &Interval| {
            extent.lower().max(if extent.lower() > 0.0 { 0.0 } else { 1e-3 * extent.upper() })
        };
        let least = plain.iter().map(floor).filter(|least| *least > 0.0).fold(range.upper(), f64::min);
        Axis::around(Interval::new(least, range.upper()), true)
    }

    fn value_ticks(&self, axis: &Axis, height: f64) -> Ticks {
        let mut ticks = axis.ticks(height / 26.0, 0.0);
        if self.is_percentage {
            ticks.marks.iter_mut().for_each(|(value, label)| *label = format!("{}%", short(100.0 * *value)));
        }
        ticks
    }

    pub fn draw(&self, drawing: &mut Drawing, area: Rect, time: Timeline, palette: &Palette) -> Frame {
        let values = self.value_axis(time.visible());
        let area = area.inset([0.0, 0.0, 8.0, TICK_ROW + if time.has_title { TITLE_ROW } else { 0.0 }]);
        let up = self.value_ticks(&values, area.height());
        let area = area.inset([label_width(&up, palette).max(time.margin), 0.0, 0.0, 0.0]);
        let plot = Frame { area, axes: [Axis::linear(drawable(time.frames)), values] };
        let across = horizontal_ticks(&plot.axes[0], 1.3 * area.width(), 1.0, palette);
        plot.draw_grid(drawing, [&across, &up], palette);
        plot.label_bottom(drawing, &across, time.has_title.then_some("Frame k"), 10.0, palette);
        plot.label_left(drawing, &up, None, palette);

        let frames = time.visible();
        let split = time.cursor.map_or(frames.end, |cursor| (cursor + 1).clamp(frames.start, frames.end));
        for (part, opacity) in
            [(split.saturating_sub(1).max(frames.start)..frames.end, FUTURE), (frames.start..split, 1.0)]
        {
            for (rank, trace) in self.traces.iter().enumerate().filter(|_| !part.is_empty()) {
                trace.draw(drawing, &plot, part.clone(), opacity, rank);
            }
        }
        let mut rule = |k: usize, pen: Pen| {
            drawing.line_within(area, &[area.top, area.bottom].map(|y| [plot.x(k as f64), y]), pen)
        };
        self.flags.iter().for_each(|&(k, pen)| rule(k, pen));
        if let Some(cursor) = time.cursor {
            rule(cursor, Pen::new(palette.ink.faded(0.65), 1.0));
            for trace in &self.traces {
                let Trace::Line(series, look) = trace else { continue };
                let at = series.get(cursor).map(|value| plot.point([cursor as f64, value]));
                if let Some(at) = at.filter(|at| look.marker.is_some() && area.contains(*at)) {
                    look.mark(drawing, at, 4.0);
                }
            }
        }
        let noted = time.cursor.unwrap_or(frames.end - 1);
        if frames.contains(&noted) {
            self.note_strays(drawing, &plot, noted, palette);
        }
        if up.offset.is_some() {
            let (note, font) = (up.title("value"), palette.tick_font().aligned(Align::Start));
            let plate = Rect::new([area.left + 4.0, area.center()[1] - 8.0], [font.width(&note) + 8.0, 16.0]);
            drawing.fill(plate.corners(), palette.background.faded(0.9));
            drawing.text([plate.left + 4.0, plate.center()[1]], note, font);
        }
        plot
    }

    /// Names each method that is off the axis in frame `k`, at the edge through which it left.
    fn note_strays(&self, drawing: &mut Drawing, plot: &Frame, k: usize, palette: &Palette) {
        const MARKER_ROOM: f64 = 13.0;
        let (area, font) = (plot.area, palette.tick_font().aligned(Align::Start));
        for (end, arrow, top) in [(1, '↑', area.top + 1.0), (0, '↓', area.bottom - 15.0)] {
            let strays = self.traces.iter().filter_map(|trace| {
                let (value, look) = match trace {
                    Trace::Line(series, look) if end == 1 => (series.get(k)?, look),
                    Trace::Bounds(sides, look) => (sides[end].get(k)?, look),
                    _ => return None,
                };
                let is_off = if end == 1 { plot.y(value) < area.top } else { plot.y(value) > area.bottom };
                (is_off && look.marker.is_some()).then(|| (look, format!("{arrow} {}", typeset(value, 3))))
            });
            // The notes stand beside the cursor, since they are about its frame.
            let notes: Vec<_> = strays.collect();
            let width = |text: &str| MARKER_ROOM + font.width(text) + 6.0;
            let total: f64 = notes.iter().map(|(_, text)| width(text)).sum();
            let cursor = plot.x(k as f64).min(area.right);
            let start = if cursor + total < area.right { cursor + 2.0 } else { cursor - 2.0 - total };
            let mut left = start.max(area.left + 1.0);
            for (look, text) in notes {
                let plate = Rect::new([left, top], [width(&text), 14.0]);
                if plate.right > area.right + 2.0 {
                    break;
                }
                drawing.fill(plate.corners(), palette.background.faded(0.85));
                look.mark(drawing, [left + 7.0, plate.center()[1]], 3.2);
                drawing.text([left + MARKER_ROOM, plate.center()[1]], text, font);
                left = plate.right;
            }
        }
    }
}

impl Trace<'_> {
    fn draw(&self, drawing: &mut Drawing, plot: &Frame, frames: Range<usize>, opacity: f64, rank: usize) {
        let clamped = |k: usize, value: f64| {
            [
                plot.x(k as f64).clamp(plot.area.left, plot.area.right),
                plot.y(value).clamp(plot.area.top, plot.area.bottom),
            ]
        };
        let mut band = |range: &dyn Fn(Range<usize>) -> Option<Interval>, color: Color| {
            let rung = |bucket: Range<usize>| {
                range(bucket.clone())
                    .map(|range| [range.upper(), range.lower()].map(|value| clamped(bucket.start, value)))
            };
            drawing.items.push(Item::Band {
                rungs: buckets(frames.clone(), plot).filter_map(rung).collect(),
                color: color.faded(opacity),
            });
        };
        match *self {
            Self::Line(series, look) => {
                draw_line(drawing, plot, series, frames, Look { pen: look.pen.faded(opacity), ..look }, rank)
            }
            Self::Bounds([lower, upper], look) => {
                if let Some(fill) = look.fill {
                    band(&|bucket| Some(lower.extent(bucket.clone())?.hull(upper.extent(bucket)?)), fill);
                }
                let look = Look { pen: Pen { width: 1.2, ..look.pen.faded(opacity) }, ..look };
                draw_line(drawing, plot, lower, frames.clone(), Look { marker: None, ..look }, rank);
                draw_line(drawing, plot, upper, frames, look, rank);
            }
            Self::Area(series, color) => {
                band(&|bucket| Some(series.extent(bucket)?.hull(Interval::ZERO)), color)
            }
            Self::Dots(series, color) => {
                for (k, extent) in
                    buckets(frames, plot).filter_map(|bucket| Some((bucket.start, series.extent(bucket)?)))
                {
                    let [[x, top], [_, bottom]] =
                        [extent.upper(), extent.lower()].map(|value| clamped(k, value));
                    drawing.fill(
                        Rect { left: x - 1.1, top: top - 1.1, right: x + 1.1, bottom: bottom + 1.1 }
                            .corners(),
                        color.faded(opacity),
                    );
                }
            }
        }
    }
}

fn draw_line(
    drawing: &mut Drawing,
    plot: &Frame,
    series: &Series,
    frames: Range<usize>,
    look: Look,
    rank: usize,
) {
    let floor = |value: f64| {
        if plot.axes[1].is_logarithmic { value.max(plot.axes[1].range.lower() * 1.001) } else { value }
    };
    let mut points: Vec<Point> = Vec::new();
    for (k, extent) in buckets(frames, plot).filter_map(|bucket| Some((bucket.start, series.extent(bucket)?)))
    {
        points.push(plot.point([k as f64, floor(extent.upper())]));
        if extent.width() > 0.0 {
            points.push(plot.point([k as f64, floor(extent.lower())]));
        }
    }
    drawing.line_within(plot.area, &points, Pen { width: look.pen.width.min(1.4), ..look.pen });

    // Markers stand at fixed places, staggered so that those of equal traces do not cover each other.
    const SPACING: f64 = 90.0;
    let slot = |point: &Point| ((point[0] - plot.area.left) / SPACING + 0.9 - 0.19 * rank as f64).floor();
    for pair in points.windows(2).filter(|pair| {
        look.marker.is_some() && slot(&pair[0]) != slot(&pair[1]) && plot.area.contains(pair[1])
    }) {
        look.mark(drawing, pair[1], 2.8);
    }
}
