//! What the pointer finds in a plot of the readings.

use std::ops::Range;

use super::plots::Readings;
use crate::figure::drawing::Point;
use crate::figure::plots::chart::{Chart, Readout};
use crate::figure::plots::time_axis::TimeAxis;
use crate::figure::plots::trace::{Trace, Values};

impl Readings<'_> {
    /// The place near a point of a plot, and the value of each trace there. A reading that is near takes the
    /// place of the point. Of several experiments, it is that of the nearest.
    pub fn readout(&self, experiments: Range<usize>, [x, y]: Point) -> (String, Vec<Readout>) {
        const NEAR: f64 = 0.03;
        let row = |experiment: usize| self.measured.courses[experiment].axis.nearest_frame(x);
        let distance = |experiment: &usize| {
            let reading = self.measured.courses[*experiment].readings[self.output].get(row(*experiment));
            let best =
                self.curve(*experiment).and_then(|curve| curve.best.get(curve.best_axis.nearest_frame(x)));
            best.or(reading).map_or(f64::INFINITY, |value| (value - y).abs())
        };
        let experiment = experiments.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_default();
        let (course, row) = (&self.measured.courses[experiment], row(experiment));
        let is_at_row = (course.axis.time(row) - x).abs() < NEAR * self.times(experiment).width();
        let (axis, x) = match self.curve(experiment).filter(|_| !is_at_row) {
            Some(curve) => (&curve.band_axis, x),
            None => (&course.axis, course.axis.time(row)),
        };
        let x = axis.time(axis.nearest_frame(x));
        let line = |(axis, trace): (&TimeAxis, Trace)| {
            let i = if std::ptr::eq(axis, &course.axis) { row } else { axis.nearest_frame(x) };
            // A curve gets as many digits as a reading.
            let values =
                if let Values::Line(series) = trace.values { Values::Dots(series) } else { trace.values };
            let chart = Chart { traces: vec![Trace { values, ..trace }], ..Chart::default() };
            if axis.time(i) == x { chart.readout(i) } else { Vec::new() }
        };
        let (record, place) = (self.job.record(), self.measured.axis.place(x));
        let heading = match record.place(course.frames[row]) {
            row_name if course.axis.time(row) == x && row_name.starts_with(&place) => row_name,
            row_name if course.axis.time(row) == x => format!("{row_name}, {place}"),
            _ if self.measured.courses.len() > 1 => format!("{}, {place}", self.name(experiment)),
            _ => place,
        };
        (heading, self.traces(experiment).into_iter().flat_map(line).collect())
    }
}
