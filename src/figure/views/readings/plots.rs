//! The plots of one output: its readings, limits and doses, with the curves of a search over them.

use std::ops::Range;

use super::measured::{Arrangement, Measured};
use super::prediction::{Curve, Prediction, subject};
use crate::figure::drawing::legend::Entry;
use crate::figure::drawing::style::{Look, Marker, Palette, display_name};
use crate::figure::drawing::{Align, Dash, Font, Pen, Point};
use crate::figure::plots::axis::{Axis, drawable};
use crate::figure::plots::grid::Grid;
use crate::figure::plots::mark::Mark;
use crate::figure::plots::plot::Plot;
use crate::figure::plots::scale::Scale;
use crate::figure::plots::time_axis::TimeAxis;
use crate::figure::plots::trace::{Segment, Trace, Values};
use crate::figure::views::paving::{band_look, best_color, miss_look, pinned_look};
use crate::figure::views::residuals::{noise_look, reading_look};
use crate::interval::Interval;
use crate::problem::Errors;
use crate::run::Job;
use crate::text::{count, excerpt, shortened, significant};

/// More labels than these would cover each other: the names of curves in one plot, or the lines of outliers.
const MOST_LABELS: usize = 12;
/// More arrows or ticks than these in one plot are thinned out.
const MOST_SIGNS: usize = 400;

pub struct Readings<'a> {
    pub(super) job: &'a Job,
    pub(super) measured: &'a Measured,
    prediction: Option<&'a Prediction>,
    pinned: Option<&'a Prediction>,
    pub(super) output: usize,
    pub arrangement: Arrangement,
    /// The positions in view, where the whole record is from 0 to 1.
    pub part: Interval,
    palette: &'a Palette,
    /// The experiment and the place, among those in view, at which one more reading would tell most.
    most_telling: Option<(usize, f64)>,
}

fn segment<'a>(time_axis: &'a TimeAxis, Trace { values, look, .. }: Trace<'a>) -> Mark<'a> {
    Mark::Trace(Segment { values, look, time_axis, frames: 0..usize::MAX })
}

fn thinned<T>(signs: Vec<T>) -> impl Iterator<Item = T> {
    let stride = 1 + signs.len() / MOST_SIGNS;
    signs.into_iter().step_by(stride)
}

impl<'a> Readings<'a> {
    /// The `predictions` are that of the job and a pinned one. Either is drawn only if it is about the same things.
    pub fn new(
        (job, measured): (&'a Job, &'a Measured),
        predictions: [Option<&'a Prediction>; 2],
        output: usize,
        (arrangement, part): (Arrangement, Interval),
        palette: &'a Palette,
    ) -> Self {
        let (subject, arrangement) = (subject(job, measured), measured.allowed(arrangement));
        let [prediction, pinned] = predictions.map(|own| own.filter(|own| own.subject == subject));
        let readings = Self {
            job,
            measured,
            prediction,
            pinned,
            output,
            arrangement,
            part,
            palette,
            most_telling: None,
        };
        Self { most_telling: readings.find_most_telling(), ..readings }
    }

    /// Those on show.
    pub fn experiments(&self) -> Range<usize> {
        match self.arrangement {
            Arrangement::Only(experiment) => experiment..experiment + 1,
            _ => 0..self.measured.courses.len(),
        }
    }

    pub(super) fn times(&self, experiment: usize) -> Interval {
        self.measured.frame(self.arrangement, experiment).part(self.part).range
    }

    /// Whether the small plots share their horizontal axis.
    pub fn are_aligned(&self) -> bool {
        self.experiments().all(|experiment| self.times(experiment) == self.times(self.experiments().start))
    }

    pub(super) fn curve(&self, experiment: usize) -> Option<&'a Curve> {
        Some(&self.prediction?.curves[experiment][self.output])
    }

    fn is_held_out(&self, experiment: usize) -> bool {
        self.job.record().experiments()[experiment].is_held_out
    }

    fn find_most_telling(&self) -> Option<(usize, f64)> {
        self.prediction.filter(|prediction| !prediction.is_empty)?;
        let peak = |experiment: usize| {
            let (Curve { band_axis, doubt, .. }, times) = (self.curve(experiment)?, self.times(experiment));
            let places = band_axis.frames_before(times.lower())..band_axis.frames_before(times.upper());
            Some((experiment, doubt.extent(places.clone())?.upper(), places))
        };
        let peaks = self.experiments().filter(|&experiment| !self.is_held_out(experiment)).filter_map(peak);
        let (experiment, peak, mut places) =
            peaks.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|peak| peak.1 > 0.0)?;
        let curve = self.curve(experiment)?;
        Some((experiment, curve.band_axis.time(places.find(|&i| curve.doubt.get(i) == Some(peak))?)))
    }

    fn band_entry(&self, is_held_out: bool) -> Entry {
        let look = band_look(self.palette);
        let (label, look) = match self.job.problem.errors {
            _ if self.prediction.is_some_and(|prediction| prediction.is_empty) => {
                ("Noise".to_owned(), noise_look(self.palette))
            }
            _ if is_held_out => {
                ("Predicted".to_owned(), Look { pen: look.pen.with(Dash::Dashed), ..look.faded(0.6) })
            }
            Errors::LeastSquares { confidence, .. } => {
                (format!("{}% interval", significant(100.0 * confidence, 6)), look)
            }
            _ => ("Not ruled out".to_owned(), look),
        };
        (label, look)
    }

    fn best_entry(&self) -> Entry {
        let (label, color) = match self.prediction.is_some_and(|prediction| prediction.is_empty) {
            true => ("Nearest miss", self.palette.muted),
            false => ("Best fit", best_color(self.palette)),
        };
        (label.to_owned(), Look::line(Pen::new(color, 1.4)))
    }

    fn ring_entry(&self, is_proved: bool) -> Entry {
        let (label, color) = if is_proved {
            ("Proved wrong", self.palette.danger)
        } else {
            ("May be wrong", self.palette.muted)
        };
        (label.to_owned(), Look { marker: Some(Marker::Ring), ..Look::line(Pen::new(color, 0.0)) })
    }

    fn telling_pen(&self) -> Pen {
        Pen::new(self.palette.counterpart, 1.0).with(Dash::Dashed)
    }

    /// The outliers of some experiments, each with its frame and whether it is proved to be one.
    fn rings(&self, experiments: Range<usize>) -> Vec<(usize, bool)> {
        let rings = self.prediction.iter().flat_map(|prediction| &prediction.rings);
        let rings = rings.filter(|(reading, _)| {
            reading.output == self.output
                && experiments.contains(&self.job.record().experiment_number(reading.frame))
        });
        rings.map(|(reading, is_proved)| (reading.frame, *is_proved)).collect()
    }

    pub fn key(&self) -> Vec<Entry> {
        let (rings, mut key) = (self.rings(self.experiments()), Vec::new());
        let has = |has_some: &dyn Fn(usize) -> bool| self.experiments().any(has_some);
        let sign = |label: &str, marker| {
            (label.to_owned(), Look { marker: Some(marker), ..reading_look(self.palette) })
        };
        match self.prediction {
            None => key.push(("Measured".to_owned(), reading_look(self.palette))),
            Some(prediction) => {
                let bands =
                    [false, true].into_iter().filter(|&kind| has(&|own| self.is_held_out(own) == kind));
                key.extend(bands.map(|is_held_out| self.band_entry(is_held_out)));
                key.dedup();
                let has_best = has(&|own| self.curve(own).is_some_and(|curve| curve.best.mean().is_some()));
                key.extend(has_best.then(|| self.best_entry()));
                let misses = prediction.miss_counts[self.output];
                let proved = rings.iter().filter(|(_, is_proved)| *is_proved).count();
                key.extend((misses > proved).then(|| (count(misses, "miss"), miss_look(self.palette))));
            }
        }
        let kinds =
            [true, false].into_iter().filter(|kind| rings.iter().any(|(_, is_proved)| is_proved == kind));
        key.extend(kinds.map(|is_proved| self.ring_entry(is_proved)));
        let courses = &self.measured.courses;
        key.extend(
            has(&|own| !courses[own].limits[self.output].is_empty())
                .then(|| sign("Beyond a limit", Marker::Arrow)),
        );
        key.extend(has(&|own| !courses[own].doses.is_empty()).then(|| sign("Dose", Marker::Tick)));
        key.extend(self.pinned.map(|_| ("Pinned".to_owned(), pinned_look(self.palette))));
        key.extend(
            self.most_telling.map(|_| ("Best next reading".to_owned(), Look::line(self.telling_pen()))),
        );
        key
    }

    /// The vertical axis for all that is on show. A wide band must not flatten the readings.
    pub fn values(&self) -> Axis {
        const ROOM_FOR_BANDS: f64 = 0.6;
        let (mut lines, mut bands, mut has_limits) = (Vec::new(), Vec::new(), false);
        for experiment in self.experiments() {
            let (course, times) = (&self.measured.courses[experiment], self.times(experiment));
            lines.extend(course.readings[self.output].extent(course.axis.frames_around(times)));
            let limits = course.limits[self.output].iter().filter(|(place, _)| times.contains(*place));
            has_limits |= limits.clone().next().is_some();
            lines.extend(limits.map(|(_, side)| Interval::point(side.finite_end())));
            let Some(curve) = self.curve(experiment) else { continue };
            lines.extend(curve.best.extent(curve.best_axis.frames_around(times)));
            bands.extend(
                curve.band.iter().filter_map(|side| side.extent(curve.band_axis.frames_around(times))),
            );
        }
        let [lines, bands] = [lines, bands].map(|ranges| ranges.into_iter().reduce(Interval::hull));
        let range = drawable(lines.or(bands).unwrap_or(Interval::new(0.0, 1.0)));
        let near = bands.and_then(|bands| bands.intersection(range.widened(ROOM_FOR_BANDS * range.width())));
        let range = near.map_or(range, |near| near.hull(range));
        Axis::around(range.widened(if has_limits { 0.04 * range.width() } else { 0.0 }), false)
    }

    /// One experiment's traces from back to front, each with its own axis.
    pub(super) fn traces(&self, experiment: usize) -> Vec<(&'a TimeAxis, Trace<'a>)> {
        let (course, name) =
            (&self.measured.courses[experiment], display_name(&self.job.names().outputs[self.output]));
        let (curve, mut traces) = (self.curve(experiment), Vec::new());
        let trace = |(label, look): Entry, values| Trace::new(label, values, look);
        if let Some(curve) = curve {
            let band = self.band_entry(self.is_held_out(experiment));
            traces.push((&curve.band_axis, trace(band, Values::Bounds(&curve.band))));
            traces.push((&curve.best_axis, trace(self.best_entry(), Values::Line(&curve.best))));
        }
        if let Some(Curve { best_axis, best, .. }) =
            self.pinned.map(|pinned| &pinned.curves[experiment][self.output])
        {
            traces.push((best_axis, Trace::new("Pinned", Values::Line(best), pinned_look(self.palette))));
        }
        let readings = Values::Dots(&course.readings[self.output]);
        traces.push((&course.axis, Trace::new(&name, readings, reading_look(self.palette))));
        let missed =
            |curve: &'a Curve| Trace::new("Missed", Values::Dots(&curve.misses), miss_look(self.palette));
        traces.extend(curve.map(|curve| (&course.axis, missed(curve))));
        traces
    }

    /// The arrows of the limits and the ticks of the doses.
    fn signs(&self, experiment: usize, times: Interval) -> Vec<Mark<'a>> {
        const ARROW: f64 = 12.0;
        let (course, pen) = (&self.measured.courses[experiment], Pen::new(self.palette.ink, 1.1));
        let limits = course.limits[self.output].iter().filter(|(place, _)| times.contains(*place));
        let arrows = thinned(limits.collect()).map(|(place, side)| Mark::Pointer {
            at: [*place, side.finite_end()],
            by: [0.0, if side.upper().is_finite() { ARROW } else { -ARROW }],
            pen,
        });
        let look = Look { marker: Some(Marker::Tick), ..reading_look(self.palette) };
        let doses = thinned(course.doses.iter().filter(|place| times.contains(**place)).collect());
        arrows.chain(doses.map(|&x| Mark::Footmark { x, look })).collect()
    }

    /// Text beside a point, on the side that has more room.
    fn label(
        &self,
        at: Point,
        times: Interval,
        [across, down]: [f64; 2],
        text: String,
        font: Font,
    ) -> Mark<'a> {
        let (side, align) = if at[0] > times.midpoint() { (-1.0, Align::End) } else { (1.0, Align::Start) };
        Mark::Label { at, shift: [side * across, down], text, font: font.aligned(align) }
    }

    fn outliers(&self, experiments: Range<usize>, times: Interval) -> Vec<Mark<'a>> {
        let (record, rings, mut marks) = (self.job.record(), self.rings(experiments), Vec::new());
        for &(k, is_proved) in &rings {
            let Some(observed) = record.observation(k, self.output) else { continue };
            let (at, look) = (
                [self.measured.abscissa.place(self.job, k), observed.finite_end()],
                self.ring_entry(is_proved).1,
            );
            marks.push(Mark::Dot { at, look, radius: 6.5 });
            let text = record.line(k).map_or_else(
                || format!("k = {}", record.number_in_experiment(k)),
                |line| format!("line {line}"),
            );
            let font = Font { color: look.pen.color, ..self.palette.tick_font() };
            marks
                .extend((rings.len() <= MOST_LABELS).then(|| self.label(at, times, [11.0, 0.0], text, font)));
        }
        marks
    }

    /// Some experiments in one plot.
    pub fn plot(&self, experiments: Range<usize>, values: Axis) -> Plot<'a> {
        let (times, font, mut marks) = (self.times(experiments.start), self.palette.tick_font(), Vec::new());
        let courses = &self.measured.courses[experiments.clone()];
        let last = courses.iter().map(|course| course.last_place()).fold(f64::MIN, f64::max);
        if self.part.upper() > 1.0 && times.contains(last) {
            marks.push(Mark::Rule { x: last, pen: Pen::new(self.palette.axis, 1.0) });
            let (at, font) = ([last, values.value(1.0 - 1e-6)], font.aligned(Align::Start));
            let has_room =
                self.arrangement != Arrangement::Apart && times.upper() - last > 0.2 * times.width();
            marks.extend(has_room.then(|| Mark::Label {
                at,
                shift: [5.0, 10.0],
                text: "Forecast".to_owned(),
                font,
            }));
        }
        let telling = self.most_telling.filter(|(experiment, _)| experiments.contains(experiment));
        marks.extend(telling.map(|(_, x)| Mark::Rule { x, pen: self.telling_pen() }));
        for experiment in experiments.clone() {
            marks.extend(self.traces(experiment).into_iter().map(|(axis, trace)| segment(axis, trace)));
            marks.extend(self.signs(experiment, times));
        }
        if (2..=MOST_LABELS).contains(&experiments.len()) {
            marks.extend(self.names(times, values));
        }
        marks.extend(self.outliers(experiments, times));
        Plot { scales: [self.measured.axis.scale(times), Scale::new(values, "")], marks }
    }

    /// Each experiment's name above its last reading, unless another name is there already.
    fn names(&self, times: Interval, values: Axis) -> Vec<Mark<'a>> {
        const ROOM: [f64; 2] = [0.15, 0.06];
        let (mut taken, mut marks): (Vec<Point>, _) = (Vec::new(), Vec::new());
        for (experiment, course) in self.measured.courses.iter().enumerate() {
            let point = |row: usize| Some([course.axis.time(row), course.readings[self.output].get(row)?]);
            let is_free = |at: &Point| {
                let room = [times.width() * ROOM[0], values.range.width() * ROOM[1]];
                times.contains(at[0])
                    && taken.iter().all(|old| (0..2).any(|i| (old[i] - at[i]).abs() > room[i]))
            };
            let Some(at) = course.axis.frames_around(times).rev().filter_map(point).find(is_free) else {
                continue;
            };
            let name = shortened(&self.name(experiment), 28);
            marks.push(self.label(at, times, [0.0, -10.0], name, self.palette.tick_font()));
            taken.push(at);
        }
        marks
    }

    /// An experiment's name, and how it fared if it was held out.
    pub fn name(&self, experiment: usize) -> String {
        let name = excerpt(&self.job.record().experiments()[experiment].name);
        let mut validations = self.prediction.iter().flat_map(|prediction| &prediction.validations);
        match validations.find(|(own, _)| *own == experiment) {
            Some((_, [_, 0])) => format!("{name}: forecast"),
            Some((_, [outside, readings])) => format!("{name}: {outside} of {readings} outside"),
            None if self.is_held_out(experiment) => format!("{name}: held out"),
            None => name,
        }
    }

    /// A small plot for each experiment on show.
    pub fn grid(&self, legend: Vec<Entry>, values: Axis, columns: usize) -> Grid<'a> {
        let name = |experiment: usize| {
            if self.measured.courses.len() > 1 { self.name(experiment) } else { String::new() }
        };
        let plot = |experiment: usize| (name(experiment), self.plot(experiment..experiment + 1, values));
        Grid::new(legend, self.experiments().map(plot).collect(), columns)
    }
}
