//! Dates, times of day and durations as people and programs write them.

use jiff::civil;

use crate::data::request::DateOrder;

pub const SECOND: i128 = 1_000_000_000;
pub const HOUR: i128 = 3600 * SECOND;
pub const DAY: i128 = 24 * HOUR;

/// In English, German, French, Spanish, Italian, Portuguese and Dutch.
const MONTHS: [&str; 12] = [
    "january janvier enero gennaio janeiro januari jänner",
    "february février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// The zones that a log passes between when the clocks change, in hours east of Greenwich.
#[rustfmt::skip]
const ZONES: [(&str, i32); 20] = [
    ("Z", 0), ("UTC", 0), ("GMT", 0), ("BST", 1), ("WET", 0), ("WEST", 1), ("CET", 1), ("CEST", 2),
    ("EET", 2), ("EEST", 3), ("EST", -5), ("EDT", -4), ("CST", -6), ("CDT", -5), ("MST", -7), ("MDT", -6),
    ("PST", -8), ("PDT", -7), ("AEST", 10), ("AEDT", 11),
];
/// As Excel writes them in Spanish, Chinese, Japanese and Korean.
#[rustfmt::skip]
const HALF_DAYS: [(&str, &str); 10] = [
    ("a. m.", "AM"), ("p. m.", "PM"), ("a.\u{a0}m.", "AM"), ("p.\u{a0}m.", "PM"), ("上午", "AM"), ("下午", "PM"),
    ("午前", "AM"), ("午後", "PM"), ("오전", "AM"), ("오후", "PM"),
];
/// Longer text is a note.
const LONGEST: usize = 80;

/// A date, a time, or both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    pub date: Option<Date>,
    pub clock: Option<ClockTime>,
    pub zone: Zone,
}

/// A date as each of `ORDERS` reads it, where that gives one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Date(pub [Option<civil::Date>; 3]);

pub const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];

/// A time of day or a duration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClockTime {
    pub nanoseconds: i64,
    /// Whether it is written like `12:30`, and read as hours and minutes for want of any other sign.
    pub may_be_minutes: bool,
    /// Whether it is written like `12:30.5`, and so starts again each hour.
    pub is_minutes: bool,
    /// `None` if it could mean either.
    pub meaning: Option<Meaning>,
}

/// What a time such as `1:30:00` counts from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    TimeOfDay,
    Duration,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Zone {
    Unstated,
    /// Seconds east of Greenwich.
    Offset(i32),
    /// The letters of an abbreviation whose offset is not known.
    Named([u8; 5]),
}

impl Stamp {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let text = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
        // The name of a zone may follow its offset: `+02:00[Europe/Paris]`, `GMT+0200 (Summer Time)`.
        let text = text.split(['[', '(']).next().filter(|text| text.len() <= LONGEST)?;
        if let Some((mark, plain)) = HALF_DAYS.iter().find(|(mark, _)| text.contains(mark)) {
            return Self::parse(&format!("{} {plain}", text.replace(mark, " ")));
        }
        let Some(colon) = text.find(':') else {
            let date = || Date::parse(text).filter(|_| whole::<u32>(text).is_none());
            return compact(text).or_else(|| without_colons(text)).or_else(|| date().map(Self::of_date));
        };
        let start = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let is_in_clock = |c: char| c.is_ascii_digit() || ":.,".contains(c);
        let end = text.len() - text[colon..].trim_start_matches(is_in_clock).len();
        let before = text[..start].trim_end_matches(['T', ' ', ',', '_']);
        let suffix = Suffix::parse(&text[end..])?;
        let (days, date) = match (before, elapsed_days(before), suffix.year) {
            ("", _, None) => (0, None),
            (_, Some(days), None) => (days, None),
            (_, _, Some(year)) => (0, Some(Date::parse(&format!("{before} {year}"))?)),
            _ => (0, Some(Date::parse(before)?)),
        };
        let is_of_day = !before.is_empty() || suffix.is_afternoon.is_some() || suffix.zone != Zone::Unstated;
        let mut clock =
            ClockTime::parse(text[start..end].trim_end_matches(','), is_of_day, suffix.is_afternoon)?;
        clock.nanoseconds = clock.nanoseconds.checked_add(days.checked_mul(DAY as i64)?)?;
        if date.is_none() && !before.is_empty() {
            clock.meaning = Some(Meaning::Duration);
        }
        Some(Self { date, clock: Some(clock), zone: suffix.zone })
    }

    /// The nanoseconds of a time that has no date.
    pub fn bare_time(&self) -> Option<i128> {
        self.clock.filter(|_| self.date.is_none()).map(|clock| clock.nanoseconds.into())
    }

    pub fn of_date(date: Date) -> Self {
        Self { date: Some(date), clock: None, zone: Zone::Unstated }
    }
}

fn whole<T: std::str::FromStr>(digits: &str) -> Option<T> {
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().ok())?
}

/// ISO 8601 without separators: `20250417T170000Z`.
fn compact(text: &str) -> Option<Stamp> {
    let (date, time) = text.split_once(['T', '_', ' ', '-']).filter(|(date, _)| date.len() == 8)?;
    let [year, month, day] = [date.get(..4)?, date.get(4..6)?, date.get(6..)?];
    let [hour, minute, rest] = [time.get(..2)?, time.get(2..4)?, time.get(4..)?];
    Stamp::parse(&format!("{year}-{month}-{day}T{hour}:{minute}:{rest}"))
}

/// As in a file's name, or in Finland: `2025-04-17_17-00-00`, `17.4.2025 17.00.00`.
fn without_colons(text: &str) -> Option<Stamp> {
    let (date, time) = text.rsplit_once(['T', '_', ' ']).filter(|(date, _)| Date::parse(date).is_some())?;
    time.contains(['.', '-'])
        .then(|| Stamp::parse(&format!("{date} {}", time.replacen(['.', '-'], ":", 2))))?
}

/// The start of a duration as Python writes it: `2 days`.
fn elapsed_days(text: &str) -> Option<i64> {
    whole(text.strip_suffix(" days").or_else(|| text.strip_suffix(" day"))?)
}

/// The position of the one entry with a name that `word` spells or shortens.
fn position_among(entries: &[&str], word: &str) -> Option<usize> {
    let word = (word.len() >= 3 && word.starts_with(char::is_alphabetic)).then(|| word.to_lowercase())?;
    let mut found = (0..entries.len()).filter(|i| entries[*i].split(' ').any(|name| name.starts_with(&word)));
    found.next().filter(|_| found.next().is_none())
}

impl Date {
    pub fn parse(text: &str) -> Option<Self> {
        let words =
            text.split([' ', '-', '/', '.', ',', '年', '月', '日']).filter(|word| !["", "de"].contains(word));
        let words: Vec<&str> = words.filter(|word| position_among(&WEEKDAYS, word).is_none()).collect();
        let is_month = |word: &str| position_among(&MONTHS, word).is_some();
        let is_year = |word: &str| word.len() == 4 && whole::<i16>(word).is_some();
        let certain = |date: Option<civil::Date>| Some(Self([Some(date?); 3]));
        match words[..] {
            [year, month, day] if is_year(year) => certain(civil_date(year, month, day)),
            [month, day, year] if is_month(month) => certain(civil_date(year, month, day)),
            [day, month, year] if is_month(month) => certain(civil_date(year, month, day)),
            [a, b, c] if !text.trim().contains(' ') || text.contains('.') => {
                let day_first = civil_date(c, b, a);
                // Where dates are written with points, the day comes first.
                if text.contains('.') && day_first.is_some() {
                    return certain(day_first).filter(|_| is_year(c) || a.len() + b.len() == 4);
                }
                let readings = [day_first, civil_date(c, a, b), civil_date(a, b, c)];
                readings.iter().any(Option::is_some).then_some(Self(readings))
            }
            [digits] if digits.len() == 8 && text == digits => {
                certain(civil_date(digits.get(..4)?, digits.get(4..6)?, digits.get(6..)?))
            }
            [year, month] if is_year(year) && !text.contains(['.', ',', ' ']) => {
                certain(civil_date(year, month, "1"))
            }
            [month, year] if is_year(year) && is_month(month) => certain(civil_date(year, month, "1")),
            _ => None,
        }
    }
}

fn civil_date(year: &str, month: &str, day: &str) -> Option<civil::Date> {
    // As in POSIX, two digits are a year from 1969 to 2068.
    let year = match (year.len(), whole::<i16>(year)?) {
        (4, year) => year,
        (2, year) => year + if year < 69 { 2000 } else { 1900 },
        _ => return None,
    };
    let month = whole(month).or_else(|| Some(position_among(&MONTHS, month)? as i8 + 1))?;
    let day = ["st", "nd", "rd", "th"].iter().find_map(|ending| day.strip_suffix(ending)).unwrap_or(day);
    civil::Date::new(year, month, whole(day).filter(|_| day.len() <= 2)?).ok()
}

impl ClockTime {
    fn parse(text: &str, is_of_day: bool, is_afternoon: Option<bool>) -> Option<Self> {
        let (text, fraction) = text.split_once(['.', ',']).map_or((text, None), |(a, b)| (a, Some(b)));
        let fields: Vec<&str> = text.split(':').collect();
        let is_minutes = fields.len() == 2 && fraction.is_some() && !is_of_day;
        let (hours, minutes, seconds, fraction) = match (&fields[..], fraction) {
            (&[minutes, seconds], Some(_)) if is_minutes => ("0", minutes, seconds, fraction),
            (&[hours, minutes], None) if minutes.len() == 2 => (hours, minutes, "0", None),
            (&[hours, minutes, seconds], _) => (hours, minutes, seconds, fraction),
            (&[hours, minutes, seconds, milli], None) if milli.len() == 3 => {
                (hours, minutes, seconds, Some(milli))
            }
            _ => return None,
        };
        let [hours, minutes, seconds] =
            [hours, minutes, seconds].map(|field| whole::<u32>(field).map(i128::from));
        let hours = match is_afternoon {
            Some(is_afternoon) => hours.filter(|hours| *hours <= 12)? % 12 + 12 * i128::from(is_afternoon),
            None => hours.filter(|hours| *hours <= 24 || !is_of_day)?,
        };
        let minutes = minutes.filter(|minutes| *minutes < 60 || is_minutes)?;
        let seconds = seconds.filter(|seconds| *seconds <= 60)?;
        let fraction: i128 = fraction.map_or(Some(0), |digits| whole(format!("{digits:0<9}").get(..9)?))?;
        let nanoseconds: i64 =
            (hours * HOUR + (60 * minutes + seconds) * SECOND + fraction).try_into().ok()?;
        let passes_day = i128::from(nanoseconds) > DAY;
        let meaning = is_of_day.then_some(Meaning::TimeOfDay).or(passes_day.then_some(Meaning::Duration));
        let may_be_minutes = fields.len() == 2 && !is_of_day && !is_minutes;
        Some(Self { nanoseconds, may_be_minutes, is_minutes, meaning })
    }
}

/// What may follow a time of day.
struct Suffix<'a> {
    is_afternoon: Option<bool>,
    zone: Zone,
    /// As in `Thu Apr 17 17:00:00 2025`.
    year: Option<&'a str>,
}

impl<'a> Suffix<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let mut suffix = Self { is_afternoon: None, zone: Zone::Unstated, year: None };
        for word in text.split_whitespace() {
            match word.to_ascii_lowercase().as_str() {
                "am" | "a.m." => suffix.is_afternoon = Some(false),
                "pm" | "p.m." => suffix.is_afternoon = Some(true),
                year if year.len() == 4 && whole::<i16>(year).is_some() => suffix.year = Some(word),
                // An offset says more than the name after it.
                _ if matches!(suffix.zone, Zone::Offset(_)) && !word.contains(['+', '-']) => {
                    _ = Zone::parse(word)?
                }
                _ => suffix.zone = Zone::parse(word)?,
            }
        }
        Some(suffix)
    }
}

impl Zone {
    fn parse(word: &str) -> Option<Self> {
        if let Some((_, hours)) = ZONES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
            return Some(Self::Offset(3600 * hours));
        }
        if (3..=5).contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_uppercase()) {
            return Some(Self::Named(format!("{word:5}").as_bytes().try_into().ok()?));
        }
        let offset = word.trim_start_matches("GMT").trim_start_matches("UTC");
        let digits = offset.strip_prefix(['+', '-'])?;
        let (hours, minutes) = match digits.split_once(':') {
            None if digits.len() == 4 => digits.split_at_checked(2)?,
            parts => parts.unwrap_or((digits, "0")),
        };
        let (hours, minutes) = (whole::<i32>(hours)?, whole::<i32>(minutes)?);
        let sign = if offset.starts_with('-') { -1 } else { 1 };
        (hours < 24 && minutes < 60).then(|| Self::Offset(sign * (3600 * hours + 60 * minutes)))
    }
}
