//! A small picture of the thing that is estimated, such as a cart or a tank.
//!
//! Each figure is a scale for one variable. The only colour on it is the band of a method's bounds. The thing
//! itself is grey, and stands where the truth is, so it is left out where no truth is known.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::figure::drawing::style::{Look, Palette};
use crate::figure::drawing::{Align, Color, Dash, Drawing, Item, Pen, Point, Rect};
use crate::figure::plots::axis::Axis;
use crate::interval::Interval;
use crate::scenario::SketchKind;

/// More figures would not fit side by side.
pub const MOST_FIGURES: usize = 2;
const TRUTH_RADIUS: f64 = 3.6;

/// One variable in one frame.
#[derive(Clone, Debug)]
pub struct Gauge {
    pub name: String,
    /// The values that it takes in the whole run, so that the scale keeps still.
    pub extent: Interval,
    pub bounds: Option<Interval>,
    pub truth: Option<f64>,
}

/// The look of the band in a method's colour.
pub fn band_look(color: Color) -> Look {
    Look::region(Pen::new(color, 1.2), color.faded(0.4))
}

/// Fills `area` with a figure for each gauge.
pub fn draw(
    drawing: &mut Drawing,
    area: Rect,
    kind: SketchKind,
    gauges: &[Gauge],
    band: Look,
    palette: &Palette,
) {
    for (column, gauge) in gauges.iter().enumerate() {
        // The scale always holds the whole band, which would otherwise look narrower than it is.
        let range = gauge.bounds.into_iter().fold(gauge.extent, Interval::hull);
        let axis = match kind {
            // A tank has its floor at zero, and is never full to the brim.
            SketchKind::Tank => Axis::linear(range.hull(Interval::new(0.0, 1.1 * range.upper().max(0.0)))),
            _ => Axis::around(range, false),
        };
        let cell = area.cell([column, 0], [gauges.len(), 1]);
        let mut figure = Figure { drawing, cell, gauge, axis, band, palette };
        match kind {
            SketchKind::Cart => figure.cart(),
            SketchKind::Tank => figure.column(44.0, false),
            SketchKind::Thermometer => figure.column(8.0, true),
            SketchKind::Dial => figure.dial(),
            SketchKind::Pendulum => figure.pendulum(),
        }
    }
}

/// The point at a distance from `center`, at an angle anticlockwise from straight down.
fn polar([x, y]: Point, distance: f64, angle: f64) -> Point {
    [x + distance * angle.sin(), y + distance * angle.cos()]
}

fn arc(center: Point, radius: f64, [from, to]: [f64; 2]) -> Vec<Point> {
    let steps = ((to - from).abs() * radius.sqrt()).ceil().max(1.0) as u32;
    (0..=steps)
        .map(|step| polar(center, radius, from + (to - from) * f64::from(step) / f64::from(steps)))
        .collect()
}

struct Figure<'a> {
    drawing: &'a mut Drawing,
    cell: Rect,
    gauge: &'a Gauge,
    axis: Axis,
    band: Look,
    palette: &'a Palette,
}

impl Figure<'_> {
    fn pen(&self) -> Pen {
        Pen::new(self.palette.muted, 1.2)
    }

    fn grey(&self) -> Color {
        self.palette.background.mixed(self.palette.muted, 0.25)
    }

    fn body(&mut self, corners: Vec<Point>) {
        self.drawing.fill(corners.clone(), self.grey());
        self.drawing.outline(corners, self.pen());
    }

    fn disc(&mut self, center: Point, radius: f64) {
        self.body(arc(center, radius, [-PI, PI]).split_off(1));
    }

    fn name(&mut self, at: Point, align: Align) {
        self.drawing.text(at, &self.gauge.name, self.palette.tick_font().aligned(align));
    }

    fn truth(&mut self, at: Point) {
        self.palette.truth().mark(self.drawing, at, TRUTH_RADIUS);
    }

    /// Round values with their labels. Labels that are offsets would need a title, so those are left out.
    fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        Some(self.axis.ticks(most, 0.0)).filter(|ticks| ticks.offset.is_none()).unwrap_or_default().marks
    }

    /// Draws the band through its `rungs`, each of which runs across it.
    fn band(&mut self, rungs: impl FnOnce(Interval) -> Vec<[Point; 2]>) {
        let Some(rungs) = self.gauge.bounds.map(rungs) else { return };
        let border = rungs.iter().map(|rung| rung[0]).chain(rungs.iter().rev().map(|rung| rung[1])).collect();
        self.drawing.items.extend(self.band.fill.map(|color| Item::Band { rungs, color }));
        self.drawing.outline(border, self.band.pen);
    }

    /// The band between two radii, over the angles that `angles` gives the bounds.
    fn curved_band(&mut self, center: Point, radii: [f64; 2], angles: impl FnOnce(Interval) -> [f64; 2]) {
        let inward =
            |[x, y]: Point| [0, 1].map(|i| center[i] + ([x, y][i] - center[i]) * radii[0] / radii[1]);
        self.band(|bounds| {
            arc(center, radii[1], angles(bounds)).into_iter().map(|outer| [inward(outer), outer]).collect()
        });
    }

    fn cart(&mut self) {
        const HALF_LENGTH: f64 = 17.0;
        let (track, axis) = (self.cell.inset([HALF_LENGTH, 0.0, HALF_LENGTH, 17.0]), self.axis);
        let (x, rail) =
            (|value: f64| track.left + axis.position(value) * track.width(), track.bottom.round() + 0.5);
        self.name([self.cell.left, self.cell.top + 6.0], Align::Start);
        self.drawing.line([[self.cell.left, rail], [self.cell.right, rail]], self.pen());
        for (value, label) in self.ticks(track.width() / 45.0) {
            self.drawing.line([[x(value), rail], [x(value), rail + 4.0]], self.pen());
            self.drawing.text([x(value), rail + 11.0], label, self.palette.tick_font());
        }
        let middle = self.gauge.truth.map(x);
        if let Some(middle) = middle {
            self.body(Rect::new([middle - HALF_LENGTH, rail - 25.0], [2.0 * HALF_LENGTH, 17.0]).corners());
            [-11.0, 11.0].into_iter().for_each(|offset| self.disc([middle + offset, rail - 5.5], 4.5));
        }
        self.band(|bounds| {
            [bounds.lower(), bounds.upper()].map(|end| [[x(end), rail - 38.0], [x(end), rail]]).into()
        });
        middle.into_iter().for_each(|middle| self.truth([middle, rail - 16.5]));
    }

    /// A tank, or with a bulb a thermometer.
    fn column(&mut self, width: f64, has_bulb: bool) {
        const OVERHANG: f64 = 4.0;
        let name_width = self.palette.tick_font().width(&self.gauge.name);
        let left = (self.cell.center()[0] - (width + name_width) / 2.0 + 8.0).round();
        let glass = Rect {
            left,
            right: left + width,
            ..self.cell.inset([0.0, 7.0, 0.0, if has_bulb { 13.0 } else { 6.0 }])
        };
        let (axis, middle) = (self.axis, glass.center()[0]);
        let y = |value: f64| glass.bottom - axis.position(value) * glass.height();
        self.name([glass.right + OVERHANG + 4.0, glass.center()[1]], Align::Start);
        for (value, label) in self.ticks(3.0) {
            self.drawing.line([[left - OVERHANG, y(value)], [left, y(value)]], self.pen());
            self.drawing.text(
                [left - OVERHANG - 3.0, y(value)],
                label,
                self.palette.tick_font().aligned(Align::End),
            );
        }
        if has_bulb {
            self.disc([middle, glass.bottom + 5.0], 7.0);
        }
        let level = self.gauge.truth.map(y);
        if let Some(top) = level {
            self.drawing.fill(
                Rect { top, bottom: glass.bottom + if has_bulb { 2.0 } else { 0.0 }, ..glass }.corners(),
                self.grey(),
            );
        }
        let [brim, feet] = [glass.top - 4.0, glass.bottom].map(|y| [[left, y], [glass.right, y]]);
        let walls = if has_bulb {
            [feet[0], brim[0], brim[1], feet[1]]
        } else {
            [brim[0], feet[0], feet[1], brim[1]]
        };
        self.drawing.line(walls, self.pen());
        let across = |end: f64| [[left - OVERHANG, y(end)], [glass.right + OVERHANG, y(end)]];
        self.band(|bounds| [bounds.lower(), bounds.upper()].map(across).into());
        level.into_iter().for_each(|level| self.truth([middle, level]));
    }

    fn dial(&mut self) {
        let radius = (self.cell.height() - 32.0).min(self.cell.width() / 2.0 - 22.0);
        let (hub, axis) = ([self.cell.center()[0], self.cell.bottom - 17.0], self.axis);
        let angle = |value: f64| -FRAC_PI_2 - PI * axis.position(value);
        self.name([hub[0], hub[1] + 11.0], Align::Middle);
        self.drawing.line(arc(hub, radius, [-FRAC_PI_2, -3.0 * FRAC_PI_2]), self.pen());
        for (value, label) in self.ticks(3.0) {
            let (font, angle) = (self.palette.tick_font(), angle(value));
            self.drawing.line([radius - 4.0, radius].map(|distance| polar(hub, distance, angle)), self.pen());
            let clearance = 8.0 + angle.sin().abs() * (font.width(&label) / 2.0 - 4.0);
            self.drawing.text(polar(hub, radius + clearance, angle), label, font);
        }
        self.curved_band(hub, [0.5 * radius, radius], |bounds| [bounds.lower(), bounds.upper()].map(angle));
        if let Some(tip) = self.gauge.truth.map(|truth| polar(hub, 0.72 * radius, angle(truth))) {
            self.drawing.line([hub, tip], self.pen());
            self.truth(tip);
        }
        self.disc(hub, 2.5);
    }

    fn pendulum(&mut self) {
        // One that swings above its pivot needs room on all sides.
        let swings_over =
            self.gauge.bounds.into_iter().fold(self.gauge.extent, Interval::hull).magnitude() > FRAC_PI_2;
        let [x, middle] = self.cell.center();
        let pivot = [x, if swings_over { middle } else { self.cell.top + 3.0 }];
        let reach = (self.cell.bottom - pivot[1] - 1.0).min(self.cell.width() / 2.0);
        self.name([self.cell.left, self.cell.bottom - 7.0], Align::Start);
        self.drawing.line([[x - 14.0, pivot[1]], [x + 14.0, pivot[1]]], self.pen());
        self.drawing
            .line([pivot, polar(pivot, reach, 0.0)], Pen::new(self.palette.axis, 1.0).with(Dash::Dotted));
        let bob = self.gauge.truth.map(|angle| polar(pivot, 0.75 * reach, angle));
        if let Some(bob) = bob {
            self.drawing.line([pivot, bob], self.pen());
            self.disc(bob, 8.0);
        }
        let angles = |bounds: Interval| {
            if bounds.width() < 2.0 * PI { [bounds.lower(), bounds.upper()] } else { [-PI, PI] }
        };
        self.curved_band(pivot, [0.5 * reach, reach], angles);
        bob.into_iter().for_each(|bob| self.truth(bob));
    }
}
