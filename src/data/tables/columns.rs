//! Matches the wanted names to the columns of a file.

use super::layout::{MOST_HEADING_LINES, TableLayout};
use super::lines::is_value;
use super::rows::Row;
use crate::data::error::{Checked, DataError};
use crate::data::numbers::cell::{Cell, read_cell};
use crate::data::request::Request;
use crate::data::times::stamp::Stamp;
use crate::text::{excerpt, nearest, shortened};

/// The headers of a clock and of a counter. In capitals they are a temperature and a gain.
const CLOCK_LETTERS: [&str; 2] = ["t", "k"];

/// Where everything that is read stands.
pub struct Columns<'a> {
    /// Of the inputs, the outputs and, if the file has any of it, the truth.
    pub values: Vec<Option<usize>>,
    pub time: Option<usize>,
    /// The dates that go with a time column that holds only times of day.
    pub date: Option<usize>,
    /// The cells that a row must have to be kept.
    pub only: Vec<(usize, &'a str)>,
    /// The column that names the experiments.
    pub split: Option<usize>,
    /// Of the inputs, the outputs and the time, which every row has.
    pub needed: Vec<usize>,
    pub warnings: Vec<String>,
}

struct Matcher<'a> {
    layout: &'a TableLayout,
    /// The first rows that hold values.
    sample: Vec<Vec<String>>,
}

impl<'a> Columns<'a> {
    pub fn find(text: &str, layout: &TableLayout, request: &Request<'a>) -> Checked<Self> {
        let sample = layout.preview(text, 2 * MOST_HEADING_LINES).into_iter().map(|(_, cells)| cells);
        let sample = sample.filter(|cells| cells.iter().any(|cell| is_value(cell))).collect();
        let matcher = Matcher { layout, sample };
        let (mut values, warnings) = matcher.values(request)?;
        if values[request.required()..].iter().all(Option::is_none) {
            values.truncate(request.required());
        }
        let time = request.time_column().map(|(header, _)| matcher.one(header, "the time")).transpose()?;
        let time = time.map(|time| matcher.times_of_day_beside(time).unwrap_or(time));
        let only = request.format.only.iter();
        let only = only.map(|(header, cell)| Ok((matcher.one(header, "`only`")?, cell.trim())));
        let split = request.format.split_by.as_ref().map(|header| matcher.one(header, "`split_by`"));
        Ok(Self {
            split: split.transpose()?,
            needed: values[..request.required()].iter().flatten().copied().chain(time).collect(),
            date: time.and_then(|time| date_beside(matcher.sample.first()?, time)),
            only: only.collect::<Checked<_>>()?,
            values,
            time,
            warnings,
        })
    }

    /// The columns that say whether a row is kept, and in which experiment.
    pub fn selecting(&self) -> impl Iterator<Item = &usize> {
        self.only.iter().map(|(column, _)| column).chain(&self.split)
    }

    pub fn time_in<'r>(&self, row: &Row<'r>) -> Option<&'r str> {
        row.cell(self.time?)
    }

    /// The cell that holds a row's date, which may be that of its time.
    pub fn date_in<'r>(&self, row: &Row<'r>) -> Option<&'r str> {
        row.cell(self.date.or(self.time)?)
    }
}

/// The column of dates next to a column of times of day, as one row's `cells` show it.
pub fn date_beside(cells: &[String], time: usize) -> Option<usize> {
    let stamp = |column: usize| Stamp::parse(cells.get(column)?);
    stamp(time).filter(|stamp| stamp.date.is_none())?;
    let is_date = |column: &usize| stamp(*column).is_some_and(|stamp| stamp.clock.is_none());
    [time.checked_sub(1), Some(time + 1)].into_iter().flatten().find(is_date)
}

impl Matcher<'_> {
    /// The column of each wanted name, and warnings about doubtful matches.
    fn values(&self, request: &Request) -> Checked<(Vec<Option<usize>>, Vec<String>)> {
        // With names `T` and `t`, neither may borrow the other's column.
        let matches = request.headers().into_iter().map(|header| self.layout.columns_named(header));
        let claimed: Vec<usize> =
            matches.filter(|(_, is_exact)| *is_exact).flat_map(|(all, _)| all).collect();
        let (mut found, mut warnings) = (Vec::new(), Vec::new());
        for (i, (name, header)) in request.wanted().into_iter().enumerate() {
            let is_required = i < request.required();
            let (mut columns, is_exact) = self.layout.columns_named(header);
            let is_taken = |column: &usize| claimed.contains(column) || found.contains(&Some(*column));
            columns.retain(|column| !header.is_empty() && (is_exact || !is_taken(column)));
            let column = self.single(&columns, header)?;
            let is_doubtful = !is_exact && CLOCK_LETTERS.contains(&header.to_lowercase().as_str());
            found.push(match column {
                None if is_required && request.is_optional(i) => {
                    warnings.extend(self.overlooked_column(header, name, &claimed));
                    None
                }
                None if is_required => return Err(self.missing(header, name, Some(name))),
                Some(_) if is_doubtful && !is_required => None,
                Some(column) if is_doubtful => {
                    warnings.push(self.doubtful_match(column, name)?);
                    Some(column)
                }
                column => column,
            });
        }
        Ok((found, warnings))
    }

    /// The warning for a name that does without a column, although one seems to have been meant for it.
    fn overlooked_column(&self, header: &str, name: &str, claimed: &[usize]) -> Option<String> {
        let is_free = |likely: &str| claimed.iter().all(|column| self.layout.headers[*column] != likely);
        let is_meant = header != name || self.likely_column(header).is_some_and(is_free);
        (is_meant && !header.is_empty())
            .then(|| format!("nothing is read for {name}, as {}", self.why_missing(header, name, Some(name))))
    }

    /// The column of times of day that tells apart rows with the same `date`.
    fn times_of_day_beside(&self, date: usize) -> Option<usize> {
        let first = self.sample.first()?;
        let repeats = self.sample.windows(2).any(|rows| rows[0].get(date) == rows[1].get(date));
        let mut neighbours = [Some(date + 1), date.checked_sub(1)].into_iter().flatten();
        neighbours.find(|time| repeats && date_beside(first, *time) == Some(date))
    }

    /// The warning for matching `T` to `t` or the like, or an error if the column runs like a clock.
    fn doubtful_match(&self, column: usize, name: &str) -> Checked<String> {
        let header = self.layout.headers[column].as_str();
        let remedy = format!("`columns: {{\"{name}\": \"{header}\"}}` in `Csv(…)`");
        let numbers = self.sample.iter().filter_map(|cells| read_cell(cells.get(column)?, None).number());
        let numbers: Vec<f64> = numbers.collect();
        if CLOCK_LETTERS.contains(&header) && (numbers.is_sorted() || numbers.iter().rev().is_sorted()) {
            let cause = format!(
                "there is no column `{name}`, and `{header}` looks like a clock; if it is {name}, write {remedy}"
            );
            return Err(DataError::at(self.layout.header_line, cause));
        }
        Ok(format!("the column `{header}` was taken for {name}; if that is right, write {remedy}"))
    }

    /// The column with this header, which is needed for `purpose`.
    fn one(&self, header: &str, purpose: &str) -> Checked<usize> {
        let column = self.single(&self.layout.columns_named(header).0, header)?;
        column.ok_or_else(|| self.missing(header, purpose, None))
    }

    fn single(&self, columns: &[usize], header: &str) -> Checked<Option<usize>> {
        let [first, second, ..] = columns else { return Ok(columns.first().copied()) };
        let (first, second, header) = (first + 1, second + 1, excerpt(header));
        let cause = format!("columns {first} and {second} are both named `{header}`; rename one");
        Err(DataError::at(self.layout.header_line, cause))
    }

    /// `name` is the key that `columns` could give another header.
    fn missing(&self, header: &str, purpose: &str, name: Option<&str>) -> DataError {
        DataError::at(self.layout.header_line, self.why_missing(header, purpose, name))
    }

    /// The header that is the wanted one with a unit, or else one that is spelt like it.
    fn likely_column(&self, header: &str) -> Option<&str> {
        let headers = || self.layout.headers.iter().map(String::as_str);
        let has_stem = |other: &&str| {
            other
                .split([' ', '(', '[', '/', '_', ','])
                .next()
                .is_some_and(|stem| stem == header || (header.len() > 1 && stem.eq_ignore_ascii_case(header)))
        };
        headers().find(has_stem).or_else(|| nearest(header, headers()))
    }

    fn why_missing(&self, header: &str, purpose: &str, name: Option<&str>) -> String {
        let headers = &self.layout.headers;
        if header.is_empty() {
            return format!("no column is chosen for {purpose}");
        }
        let purpose = if purpose == header { String::new() } else { format!(" for {purpose}") };
        let is_data = |cell: &str| is_value(cell) || read_cell(cell, None) != Cell::Text;
        let is_row = |cell: &String| is_data(cell) || cell.split([' ', ',', ';']).all(is_data);
        const REMEDY: &str = "name the columns with `header: [\"…\", \"…\"]` in `Csv(…)`";
        if headers.iter().all(is_row) {
            return format!("the file needs a header row of names, and has none; add one, or {REMEDY}");
        }
        let mut hint = self.likely_column(header).map_or_else(String::new, |likely| {
            let entry = format!("{:?}: {:?}", name.unwrap_or_default(), excerpt(likely));
            let remedy = name.map(|_| format!(" Then write `columns: {{{entry}}}` in `Csv(…)`"));
            format!("; did you mean `{}`?{}", excerpt(likely), remedy.unwrap_or_default())
        });
        let is_within = |line: &str| line.split([' ', ',', ';']).any(|word| word == header);
        if matches!(&headers[..], [line] if is_within(line) && !line.contains(['(', '['])) {
            hint = format!(
                "; that is read as one name, so put a comma between the cells of every line, with no quotes around a whole line, or {REMEDY}"
            );
        } else if hint.is_empty() && !header.is_ascii() && headers.iter().any(|cell| !cell.is_ascii()) {
            hint = "; if those letters are wrong, save the file as UTF-8".to_owned();
        } else if hint.is_empty() && (headers.len() == 1 || headers.iter().any(|cell| is_value(cell))) {
            hint = format!("; if that is not the header, {REMEDY}");
        } else if hint.is_empty() && name.is_none() {
            hint = "; name one of those".to_owned();
        }
        let headers: Vec<String> = headers.iter().take(30).map(|cell| excerpt(cell)).collect();
        let headers = shortened(&headers.join(", "), 200);
        format!("there is no column `{}`{purpose} among {headers}{hint}", excerpt(header))
    }
}
