//! A series over time. However long a run is, it draws about one point for each pixel.

use std::ops::Range;

use super::time_axis::TimeAxis;
use super::viewport::Viewport;
use crate::figure::drawing::style::Look;
use crate::figure::drawing::{Color, Drawing, Item, Pen, Point, Rect};
use crate::interval::Interval;
use crate::run::Series;

#[derive(Clone, Copy)]
pub enum Values<'a> {
    Line(&'a Series),
    /// A lower and an upper bound.
    Bounds(&'a [Series; 2]),
    /// What `top` adds to `base`, or to zero, as a bar in each frame.
    Area {
        base: Option<&'a Series>,
        top: &'a Series,
    },
    Dots(&'a Series),
}

#[derive(Clone)]
pub struct Trace<'a> {
    /// What the readout calls it.
    pub name: String,
    pub values: Values<'a>,
    pub look: Look,
    /// Whether its value is written at the edge while it is off the axis.
    pub is_sought: bool,
}

impl<'a> Trace<'a> {
    pub fn new(name: impl Into<String>, values: Values<'a>, look: Look) -> Self {
        Self { name: name.into(), values, look, is_sought: look.marker.is_some() }
    }
}

/// Some frames of a trace, as a mark.
pub struct Segment<'a> {
    pub values: Values<'a>,
    pub look: Look,
    pub time_axis: &'a TimeAxis,
    pub frames: Range<usize>,
}

/// Frames that share a pixel, and where that is.
type Bucket = (f64, Range<usize>);

impl Segment<'_> {
    pub(super) fn draw(&self, [fills, lines]: [&mut Drawing; 2], viewport: &Viewport) {
        let stretches = match self.values {
            Values::Dots(_) => vec![self.frames.clone()],
            _ => self.time_axis.stretches(self.frames.clone()),
        };
        for frames in stretches {
            Self { frames, ..*self }.draw_stretch([fills, lines], viewport);
        }
    }

    fn draw_stretch(&self, [fills, lines]: [&mut Drawing; 2], viewport: &Viewport) {
        let (buckets, look) = (self.buckets(viewport), self.look);
        match self.values {
            Values::Line(series) => draw_line(lines, viewport, &buckets, series, look),
            Values::Bounds([lower, upper]) => {
                let range = |frames: &Range<usize>| {
                    Some(lower.extent(frames.clone())?.hull(upper.extent(frames.clone())?))
                };
                look.fill.into_iter().for_each(|fill| draw_band(fills, viewport, &buckets, range, fill));
                let look = Look { pen: Pen { width: 1.2, ..look.pen }, ..look };
                draw_line(lines, viewport, &buckets, lower, Look { marker: None, ..look });
                draw_line(lines, viewport, &buckets, upper, look);
            }
            Values::Area { base, top } => {
                let peak =
                    |series: &Series, frames: &Range<usize>| Some(series.extent(frames.clone())?.upper());
                let range = |frames: &Range<usize>| {
                    Some(Interval::new(
                        base.and_then(|base| peak(base, frames)).unwrap_or(0.0),
                        peak(top, frames)?,
                    ))
                };
                draw_bars(fills, viewport, &buckets, range, look.fill.unwrap_or(look.pen.color));
            }
            Values::Dots(series) => draw_dots(lines, viewport, &buckets, series, look),
        }
    }

    fn buckets(&self, viewport: &Viewport) -> Vec<Bucket> {
        let times = viewport.axes[0].range;
        let (visible, pixel) = (self.time_axis.frames_around(times), times.width() / viewport.area.width());
        let (mut start, end) = (self.frames.start.max(visible.start), self.frames.end.min(visible.end));
        let mut buckets = Vec::new();
        while start < end {
            let time = self.time_axis.time(start);
            let next = self.time_axis.frames_before(time + pixel).clamp(start + 1, end);
            buckets.push((time, start..next));
            start = next;
        }
        buckets
    }
}

fn draw_band(
    drawing: &mut Drawing,
    viewport: &Viewport,
    buckets: &[Bucket],
    range: impl Fn(&Range<usize>) -> Option<Interval>,
    color: Color,
) {
    let rung = |(time, frames): &Bucket| {
        range(frames).map(|range| [range.upper(), range.lower()].map(|value| viewport.point([*time, value])))
    };
    let rungs: Vec<[Point; 2]> = buckets.iter().filter_map(rung).collect();
    drawing.items.push(Item::Band { rungs: band_within(viewport.area, &rungs), color });
}

/// A bar is at least a point wide, so that it shows its full height. The tip of a spike would be too thin to.
fn draw_bars(
    drawing: &mut Drawing,
    viewport: &Viewport,
    buckets: &[Bucket],
    range: impl Fn(&Range<usize>) -> Option<Interval>,
    color: Color,
) {
    let (area, x) = (viewport.area, |bucket: &Bucket| viewport.x(bucket.0));
    let closest =
        buckets.windows(2).map(|pair| x(&pair[1]) - x(&pair[0])).fold(area.width() / 10.0, f64::min);
    let half = if closest > 4.0 { 0.4 * closest } else { 0.5 * closest.max(1.0) };
    for bucket in buckets {
        let Some(range) = range(&bucket.1).filter(|range| range.width() > 0.0) else { continue };
        let [top, bottom] = [range.upper(), range.lower()].map(|value| viewport.y(value));
        let points = area
            .clip_polygon(Rect { left: x(bucket) - half, top, right: x(bucket) + half, bottom }.corners());
        drawing.items.extend((points.len() > 2).then_some(Item::Fill { points, color, is_facet: true }));
    }
}

/// Cuts a band to `area`. It gets a rung wherever an edge crosses the border, to keep its slopes.
fn band_within(area: Rect, rungs: &[[Point; 2]]) -> Vec<[Point; 2]> {
    let clamped = |[x, y]: Point| [x.clamp(area.left, area.right), y.clamp(area.top, area.bottom)];
    let mut within: Vec<[Point; 2]> = rungs.iter().take(1).map(|rung| rung.map(clamped)).collect();
    for (from, to) in rungs.iter().zip(rungs.iter().skip(1)) {
        if !from.iter().chain(to).all(|point| area.contains(*point)) {
            let borders = [(0, area.left), (0, area.right), (1, area.top), (1, area.bottom)];
            let crossings = [0, 1]
                .map(|edge| borders.map(|(i, at)| (at - from[edge][i]) / (to[edge][i] - from[edge][i])));
            let mut shares: Vec<f64> =
                crossings.into_iter().flatten().filter(|share| *share > 0.0 && *share < 1.0).collect();
            shares.sort_by(f64::total_cmp);
            let between = |share: f64, edge: usize| {
                [0, 1].map(|i| from[edge][i] + share * (to[edge][i] - from[edge][i]))
            };
            within.extend(shares.into_iter().map(|share| [0, 1].map(|edge| clamped(between(share, edge)))));
        }
        within.push(to.map(clamped));
    }
    within
}

/// Dots grow where they are few. Those that share a pixel merge into a bar, unless they are few as well.
fn draw_dots(drawing: &mut Drawing, viewport: &Viewport, buckets: &[Bucket], series: &Series, look: Look) {
    const FEW: usize = 400;
    let area = viewport.area;
    let are_few = buckets.iter().map(|(_, frames)| frames.len()).sum::<usize>() <= FEW;
    let parts = buckets.iter().flat_map(|(time, frames)| {
        let size = if are_few { 1 } else { frames.len() };
        frames.clone().step_by(size).map(move |first| (*time, first..first + size))
    });
    let dots: Vec<_> = parts.filter_map(|(time, frames)| Some((time, series.extent(frames)?))).collect();
    let radius = (0.3 * area.width() / dots.len() as f64).min(0.03 * area.height()).clamp(1.1, 3.0);
    for (time, extent) in dots {
        let x = viewport.x(time);
        let (top, bottom) =
            (viewport.y(extent.upper()).max(area.top), viewport.y(extent.lower()).min(area.bottom));
        if top > bottom || !area.contains([x, top]) {
            continue;
        }
        if top == bottom && radius > 1.5 {
            look.mark(drawing, [x, top], radius);
        } else {
            let bar = Rect { left: x, top, right: x, bottom }.inset([-radius; 4]);
            drawing.fill(bar.corners(), look.pen.color);
        }
    }
}

fn draw_line(drawing: &mut Drawing, viewport: &Viewport, buckets: &[Bucket], series: &Series, look: Look) {
    // A flat set's area is zero, which lies on the floor of a logarithmic axis.
    let floor = viewport.axes[1].is_logarithmic.then(|| viewport.axes[1].value(0.002));
    let lifted = |value: f64| floor.filter(|_| value <= 0.0).unwrap_or(value);
    let mut points: Vec<Point> = Vec::new();
    for (time, extent) in
        buckets.iter().filter_map(|(time, frames)| Some((*time, series.extent(frames.clone())?)))
    {
        points.push(viewport.point([time, lifted(extent.upper())]));
        if extent.width() > 0.0 {
            points.push(viewport.point([time, lifted(extent.lower())]));
        }
    }
    drawing.line_within(viewport.area, &points, Pen { width: look.pen.width.min(1.4), ..look.pen });

    // Markers stand at fixed places, staggered so that those of equal traces do not cover each other.
    const SPACING: f64 = 90.0;
    let Some(marker) = look.marker else { return };
    let slot = |point: &Point| {
        ((point[0] - viewport.area.left) / SPACING + 0.9 - 0.19 * f64::from(marker as u8)).floor()
    };
    for pair in
        points.windows(2).filter(|pair| slot(&pair[0]) != slot(&pair[1]) && viewport.area.contains(pair[1]))
    {
        look.mark(drawing, pair[1], 2.8);
    }
}
