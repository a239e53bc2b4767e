//! Turns a column of numbers, dates or times into the time of each row. What one cell leaves open,
//! the column as a whole may settle.

use jiff::civil;

use super::origin::{Evidence, Interpretation};
use super::stamp::{DAY, Date, HOUR, Meaning, ORDERS, SECOND, Stamp, Zone};
use crate::data::error::{Checked, DataError};
use crate::data::numbers::cell::{Cell, read_cell};
use crate::data::request::{Format, TimeUnit};
use crate::text::excerpt;

/// Loggers jitter, so only steps that differ by more than this factor are uneven.
pub const JITTER: f64 = 1.8;

enum Moment {
    /// NaN is a gap.
    Number(f64),
    Stamp(Stamp),
}

/// Where a row stands.
#[derive(Clone, Copy)]
pub struct Position {
    pub line: usize,
    /// Counted from 0, in the order of first appearance.
    pub experiment: usize,
}

/// A date or a time on a scale that never starts again.
#[derive(Clone, Copy)]
struct Instant {
    nanoseconds: i128,
    /// What the clock shows, if it has started again since the row above.
    restart: Option<i128>,
}

/// The experiments of a file write their times alike, but each has a clock of its own.
pub struct Timeline {
    moments: Vec<(Position, Moment)>,
    experiments: usize,
    /// Whether the rows may come in any order, so that a fall says nothing about midnight.
    is_unordered: bool,
    /// The first cell, to quote.
    first: String,
    /// The first of the dates or times, which the others must be like.
    first_stamp: Option<Stamp>,
    first_count: Option<i128>,
    /// Which of `ORDERS` every date so far allows.
    orders: [bool; 3],
    /// Whether the order matters to any date so far.
    has_unordered_date: bool,
    evidence: Evidence,
}

impl Timeline {
    /// The memory that one row takes here, and as a time.
    pub const ROW_BYTES: usize = size_of::<(Position, Moment)>() + size_of::<f64>();

    pub fn new(header: &str, format: &Format) -> Self {
        let orders = ORDERS.map(|order| format.dates.is_none_or(|declared| declared == order));
        Self {
            moments: Vec::new(),
            experiments: 0,
            is_unordered: format.sort,
            first: String::new(),
            first_stamp: None,
            first_count: None,
            orders,
            has_unordered_date: false,
            evidence: Evidence::of_header(header),
        }
    }

    /// Adds the `cell` read from `text`, with the `date` from another column. The error is a cause.
    pub fn push(
        &mut self,
        position: Position,
        cell: Cell,
        text: &str,
        date: Option<&str>,
    ) -> Result<(), String> {
        let whole = || excerpt(&date.map_or_else(|| text.to_owned(), |date| format!("{date} {text}")));
        let moment = match cell {
            Cell::Missing => return Err("the time is missing".to_owned()),
            Cell::Number { value, .. } => Moment::Number(self.counted(text, value)),
            Cell::Infinite | Cell::Text => Moment::Stamp(
                stamp_of(text, date)
                    .ok_or_else(|| format!("`{}` is not a number, a date or a time", whole()))?,
            ),
        };
        if self.first.is_empty() {
            self.first = whole();
            self.first_stamp = if let Moment::Stamp(stamp) = moment { Some(stamp) } else { None };
        }
        let is_alike = match (&moment, &self.first_stamp) {
            (Moment::Stamp(stamp), Some(first)) => is_comparable(stamp, first),
            (moment, first) => matches!(moment, Moment::Number(_)) && first.is_none(),
        };
        if !is_alike {
            return Err(format!("`{}` is not written like the first time, `{}`", whole(), self.first));
        }
        if let Moment::Stamp(Stamp { date: Some(date), .. }) = moment
            && !self.narrow(date)
        {
            return Err(format!("`{}` has its day and month in another order than the other dates", whole()));
        }
        if let Moment::Stamp(stamp) = &moment {
            self.weigh(stamp);
        }
        self.add(position, moment);
        Ok(())
    }

    fn add(&mut self, position: Position, moment: Moment) {
        self.experiments = self.experiments.max(position.experiment + 1);
        self.moments.push((position, moment));
    }

    fn weigh(&mut self, stamp: &Stamp) {
        if let (None, Some(clock)) = (stamp.date, stamp.clock) {
            self.evidence.stated = self.evidence.stated.or(clock.meaning);
            self.evidence.latest = self.evidence.latest.max(clock.nanoseconds.into());
        }
    }

    /// A column that starts with a whole number too long for an `f64`, such as nanoseconds since 1970,
    /// counts from that. Rounding would lose the steps between its rows.
    fn counted(&mut self, text: &str, value: f64) -> f64 {
        let count = text.trim().parse::<i64>().ok().map(i128::from);
        if self.moments.is_empty() {
            self.first_count = count.filter(|count| count >> f64::MANTISSA_DIGITS > 0);
        }
        match (self.first_count, count) {
            (Some(first), Some(count)) => (count - first) as f64,
            (Some(first), None) => value - first as f64,
            (None, _) => value,
        }
    }

    /// Adds a row whose time is not known.
    pub fn push_gap(&mut self, position: Position) {
        self.add(position, Moment::Number(f64::NAN));
    }

    /// Takes back the last row.
    pub fn pop(&mut self) {
        self.moments.pop();
    }

    /// Forgets the rows that later times do not depend on. It keeps the `first` few, the last, and those on
    /// either side of a clock's restart.
    pub fn thin_out(&mut self, first: usize) {
        let clock = |row: usize| match self.moments.get(row)? {
            (_, Moment::Stamp(stamp)) => stamp.bare_time(),
            _ => None,
        };
        let falls_after = |row: usize| clock(row).zip(clock(row + 1)).is_some_and(|(now, next)| next < now);
        let is_kept = |row: usize| {
            row < first.max(1) || row + 1 == self.moments.len() || falls_after(row - 1) || falls_after(row)
        };
        let mut kept = (0..self.moments.len()).map(is_kept).collect::<Vec<bool>>().into_iter();
        self.moments.retain(|_| kept.next() == Some(true));
    }

    /// Keeps the orders that `date` allows, unless that leaves none.
    fn narrow(&mut self, Date(readings): Date) -> bool {
        let orders = std::array::from_fn(|i| self.orders[i] && readings[i].is_some());
        let is_possible = orders.contains(&true);
        if is_possible {
            self.orders = orders;
            self.has_unordered_date |= readings.iter().any(|reading| *reading != readings[0]);
        }
        is_possible
    }

    fn orders(&self) -> impl Iterator<Item = usize> {
        (0..ORDERS.len()).filter(|i| self.orders[*i]).take(if self.has_unordered_date {
            ORDERS.len()
        } else {
            1
        })
    }

    fn has_open_order(&self) -> bool {
        self.orders().count() > 1
    }

    /// Whether a row further down may show which number of a date is the day, or that times are durations.
    pub fn is_unsettled(&self) -> bool {
        let has_bare_times = self.first_stamp.is_some_and(|stamp| stamp.date.is_none());
        self.has_open_order() || (has_bare_times && self.evidence.stated.is_none())
    }

    /// Learns the order of dates from the `cell` with the date of a row that is no frame.
    pub fn learn_order(&mut self, cell: Option<&str>) {
        if let Some(date) = cell.and_then(|cell| Stamp::parse(cell)?.date) {
            self.narrow(date);
        }
    }

    /// Learns whether times are durations from the `cell` with the time of a row that is no frame, so
    /// that all runs in a file are read alike.
    pub fn learn_meaning(&mut self, cell: Option<&str>) {
        if let Some(stamp) = cell.and_then(Stamp::parse) {
            self.weigh(&stamp);
        }
    }

    /// Whether the time in `text` is zero, although the last row's is later.
    pub fn falls_to_zero(&self, text: &str) -> bool {
        match self.moments.last() {
            Some((_, Moment::Number(last))) => *last > 0.0 && read_cell(text, None).number() == Some(0.0),
            Some((_, Moment::Stamp(last))) => {
                let is_zero = || Stamp::parse(text).is_some_and(|stamp| stamp.bare_time() == Some(0));
                last.bare_time().is_some() && self.evidence.latest > 0 && is_zero()
            }
            None => false,
        }
    }

    /// Whether a fall to zero after the last row would be midnight.
    pub fn may_pass_midnight(&self) -> bool {
        let Some((_, Moment::Stamp(last))) = self.moments.last() else { return false };
        self.evidence.stated != Some(Meaning::Duration) && last.bare_time().is_some_and(|time| time > DAY / 2)
    }

    pub fn has_stamps(&self) -> bool {
        self.first_stamp.is_some()
    }

    pub fn line(&self, row: usize) -> usize {
        self.moments[row].0.line
    }

    /// Each two rows that follow one another within an experiment.
    pub fn steps(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let mut last = vec![None; self.experiments];
        let rows = self.moments.iter().enumerate();
        rows.filter_map(move |(row, (position, _))| Some((last[position.experiment].replace(row)?, row)))
    }

    /// The least of each experiment's `values`, of which there is one for each row.
    fn origins<T: Copy + PartialOrd>(&self, values: impl Iterator<Item = Option<T>>) -> Vec<Option<T>> {
        let mut origins = vec![None; self.experiments];
        for ((position, _), value) in self.moments.iter().zip(values) {
            let origin = &mut origins[position.experiment];
            if origin.is_none() || (value.is_some() && value < *origin) {
                *origin = value;
            }
        }
        origins
    }

    /// Counts the number of each row from the least in its experiment.
    fn since_origins(&self, numbers: &[f64]) -> impl Iterator<Item = f64> {
        let origins = self.origins(numbers.iter().copied().map(Some));
        let rows = self.moments.iter().zip(numbers);
        rows.map(move |((position, _), number)| number - origins[position.experiment].unwrap_or_default())
    }

    /// The numbers, or the seconds, in each way that the dates may be read.
    pub fn readings(&self) -> impl Iterator<Item = Vec<f64>> {
        self.orders().map(|order| self.elapsed(order, TimeUnit::Seconds))
    }

    /// The time of each row, and a warning for each assumption that its reading rests on.
    pub fn times(&self, unit: TimeUnit) -> Checked<(Vec<f64>, Vec<String>)> {
        let mut readings = self.orders().map(|order| self.elapsed(order, unit));
        let mut times = readings.next().unwrap_or_default();
        if readings.any(|other| other != times) {
            return Err(DataError::at(self.line(0), self.open_order()));
        }
        let mut doubt = self.assumption(unit);
        match seconds_of_compact_dates(&times) {
            // A count of seconds or milliseconds may have eight digits too.
            Some(_) if unit == TimeUnit::Seconds && times[0] < 1e8 => {
                doubt =
                    Some(format!("`{}` was read as a number; if it is a date, set `unit: Days`", self.first));
            }
            Some(seconds) => {
                times = self.since_origins(&seconds).map(|seconds| seconds / unit.seconds()).collect()
            }
            None if self.first_count.is_some() => times = self.since_origins(&times).collect(),
            None if unit != TimeUnit::Days && !self.has_stamps() && are_spreadsheet_days(&times) => {
                doubt = Some(format!(
                    "`{}` may be a spreadsheet's date, which counts days, and is not converted; format the column as dates, or set `unit: Days`",
                    self.first
                ));
            }
            None => {}
        }
        let meaning =
            self.interpretation(unit).and_then(|interpretation| interpretation.warning(&self.first));
        let doubts =
            [doubt, meaning, self.sudden_restart(&times, unit), self.sorted_past_midnight(&times, unit)];
        Ok((times, doubts.into_iter().flatten().collect()))
    }

    /// How times without a date are read. `None` for numbers and dates.
    fn interpretation(&self, unit: TimeUnit) -> Option<Interpretation> {
        self.first_stamp.filter(|stamp| stamp.date.is_none())?;
        let mut instants = self.instants(0, unit).flatten();
        let first = instants.clone().map(|instant| instant.nanoseconds).min()?;
        Some(if instants.any(|instant| instant.restart.is_some()) {
            Interpretation { meaning: Meaning::TimeOfDay, is_doubtful: false }
        } else {
            self.evidence.interpretation(first, &self.first)
        })
    }

    /// A clock that drops to about zero in a step longer than all its others may have been reset.
    fn sudden_restart(&self, times: &[f64], unit: TimeUnit) -> Option<String> {
        self.first_stamp.filter(|stamp| stamp.date.is_none())?;
        let restarts: Vec<_> = self.instants(0, unit).map(|instant| instant?.restart).collect();
        let steps = self.steps().map(|(from, to)| ((times[to] - times[from], restarts[to]), self.line(to)));
        let usual = steps.clone().filter_map(|((step, restart), _)| restart.is_none().then_some(step));
        let longest = JITTER * usual.reduce(f64::max)?;
        let (_, line) = { steps }
            .find(|((step, restart), _)| restart.is_some_and(|shown| shown < HOUR) && *step > longest)?;
        Some(format!(
            "the time falls at line {line}, and was taken to run on after a gap; if another run starts \
                there, tell them apart with `split_by`, or choose one with `first_line` or `steps` in `Csv(…)`"
        ))
    }

    /// Sorting takes times of day to be of one day, although they may have passed midnight.
    fn sorted_past_midnight(&self, times: &[f64], unit: TimeUnit) -> Option<String> {
        self.interpretation(unit).filter(|read| self.is_unordered && read.meaning == Meaning::TimeOfDay)?;
        let half_day = (DAY / 2 / SECOND) as f64 / unit.seconds();
        let (_, row) = self.steps().find(|&(from, to)| times[from] - times[to] > half_day)?;
        Some(format!(
            "the times of day were sorted as those of one day; if line {} is after midnight, give the rows dates",
            self.line(row)
        ))
    }

    fn open_order(&self) -> String {
        let choices: Vec<String> = self.orders().map(|i| format!("`dates: {:?}`", ORDERS[i])).collect();
        let (first, choices) = (&self.first, choices.join(" or "));
        format!(
            "nothing in the file shows which is the day and which the month in `{first}`; set {choices} in `Csv(…)`"
        )
    }

    fn assumption(&self, unit: TimeUnit) -> Option<String> {
        if self.has_open_order() {
            return Some(format!("{}, though these times are the same either way", self.open_order()));
        }
        let reading = if self.counts_minutes(unit) { "minutes and seconds" } else { "hours and minutes" };
        self.clocks().all(|clock| clock.may_be_minutes).then_some(self.first_stamp?.clock?)?;
        Some(format!("`{}` was read as {reading}; write h:mm:ss to leave no doubt", self.first))
    }

    fn clocks(&self) -> impl Iterator<Item = super::stamp::ClockTime> {
        self.moments.iter().filter_map(|(_, moment)| match moment {
            Moment::Stamp(stamp) => stamp.clock,
            Moment::Number(_) => None,
        })
    }

    /// Whether `12:30` is minutes and seconds: beside `12:30.5`, in a stopwatch's count from zero, or
    /// where the count passes 24.
    fn counts_minutes(&self, unit: TimeUnit) -> bool {
        let open =
            || self.clocks().filter(|clock| clock.may_be_minutes).map(|clock| i128::from(clock.nanoseconds));
        let passes_day = open().any(|time| time > DAY);
        let is_stopwatch = open().next().is_some_and(|time| time < HOUR);
        // A stopwatch shows `59:59`, then `1:00:00`.
        let reaches_hours = open().next().is_some() && self.clocks().any(|clock| !clock.may_be_minutes);
        self.clocks().any(|clock| clock.is_minutes)
            || match unit {
                TimeUnit::Seconds => passes_day || is_stopwatch,
                TimeUnit::Minutes => passes_day || (is_stopwatch && reaches_hours),
                TimeUnit::Hours | TimeUnit::Days => false,
            }
    }

    /// One for each row, or `None` where that has a number.
    fn instants(&self, order: usize, unit: TimeUnit) -> impl Iterator<Item = Option<Instant>> + Clone {
        let counts_minutes = self.counts_minutes(unit);
        let period = if counts_minutes { HOUR } else { DAY };
        let may_restart =
            !self.is_unordered && (counts_minutes || self.evidence.stated != Some(Meaning::Duration));
        let mut clocks = vec![(None, 0); self.experiments];
        self.moments.iter().map(move |(position, moment)| {
            let Moment::Stamp(stamp) = moment else { return None };
            let (last, restarts) = &mut clocks[position.experiment];
            let now = nanoseconds(stamp, order, counts_minutes);
            // A clock without a date starts again at midnight. A smaller fall is a step backwards.
            let has_fallen = |last: i128| last <= period && last - now > period / 2;
            let is_restart = may_restart && stamp.date.is_none() && last.replace(now).is_some_and(has_fallen);
            *restarts += i128::from(is_restart);
            Some(Instant { nanoseconds: now + *restarts * period, restart: is_restart.then_some(now) })
        })
    }

    /// Numbers and durations as they stand, and dates and times of day counted from the earliest of
    /// their experiment.
    fn elapsed(&self, order: usize, unit: TimeUnit) -> Vec<f64> {
        let are_durations = self
            .interpretation(unit)
            .is_some_and(|interpretation| interpretation.meaning == Meaning::Duration);
        let origins = self.origins(self.instants(order, unit).map(|instant| Some(instant?.nanoseconds)));
        let elapsed =
            |((position, moment), instant): (&(Position, Moment), Option<Instant>)| match (moment, instant) {
                (_, Some(Instant { nanoseconds: now, .. })) => {
                    let origin = origins[position.experiment].filter(|_| !are_durations).unwrap_or_default();
                    (now - origin) as f64 / (SECOND as f64 * unit.seconds())
                }
                (Moment::Number(value), None) => *value,
                (Moment::Stamp(_), None) => unreachable!("every stamp has an instant"),
            };
        self.moments.iter().zip(self.instants(order, unit)).map(elapsed).collect()
    }
}

fn stamp_of(text: &str, date: Option<&str>) -> Option<Stamp> {
    match date {
        Some(date) => Stamp::parse(&format!("{date} {text}")),
        None => Stamp::parse(text),
    }
}

/// Whether the time between two stamps is known.
fn is_comparable(a: &Stamp, b: &Stamp) -> bool {
    let has_offsets = matches!((a.zone, b.zone), (Zone::Offset(_), Zone::Offset(_)));
    a.date.is_some() == b.date.is_some() && (has_offsets || a.zone == b.zone)
}

/// Since a fixed origin, or since midnight for a stamp without a date.
fn nanoseconds(stamp: &Stamp, order: usize, counts_minutes: bool) -> i128 {
    let date = stamp.date.and_then(|Date(readings)| readings[order]);
    let days = date.map_or(0, |date| date.duration_since(civil::Date::ZERO).as_nanos());
    let time = stamp.clock.map_or(0, |clock| {
        i128::from(clock.nanoseconds) / if counts_minutes && clock.may_be_minutes { 60 } else { 1 }
    });
    let offset = if let Zone::Offset(seconds) = stamp.zone { i128::from(seconds) * SECOND } else { 0 };
    days + time - offset
}

/// Whether numbers look like dates whose format a spreadsheet has lost: days since 1900, with the long
/// fractions that a count of seconds would not have.
fn are_spreadsheet_days(numbers: &[f64]) -> bool {
    const FROM_1990_TO_2050: std::ops::Range<f64> = 32_874.0..54_789.0;
    let has_long_fraction = |number: &f64| (number * 1e6).round() / 1e6 != *number;
    numbers.iter().all(|number| FROM_1990_TO_2050.contains(number)) && numbers.iter().any(has_long_fraction)
}

/// The seconds since the first, if every number is a date such as `20250417`, `202504171700` or
/// `20250417170000`.
fn seconds_of_compact_dates(numbers: &[f64]) -> Option<Vec<f64>> {
    let moment = |number: &f64| {
        let digits = number.to_string();
        let is_date = [8, 12, 14].contains(&digits.len()) && ["18", "19", "20"].contains(&digits.get(..2)?);
        civil::DateTime::strptime("%Y%m%d%H%M%S", is_date.then(|| format!("{digits:0<14}"))?).ok()
    };
    let first = moment(numbers.first()?)?;
    numbers.iter().map(|number| Some(moment(number)?.duration_since(first).as_secs_f64())).collect()
}
