//! Deals the rows of a file out to its experiments, and sees that the times of each are in order.

use std::collections::HashMap;

use super::error::{Checked, DataError, Remedy};
use super::limits::MOST_EXPERIMENTS;
use super::numbers::cell::{is_same, narrow};
use super::request::Request;
use super::tables::columns::Columns;
use super::tables::layout::TableLayout;
use super::tables::rows::Row;
use super::times::timeline::Timeline;
use crate::problem::Record;
use crate::text::excerpt;

/// What people write for "as above".
const DITTO_MARKS: [&str; 5] = ["\"", "''", "〃", "”", "ditto"];

/// The experiments of a file, in the order of first appearance. Without `split_by` there is one.
pub struct Experiments<'a> {
    /// The column that names them, and its header.
    column: Option<(usize, &'a str)>,
    names: Vec<String>,
    numbers: HashMap<String, usize>,
    /// The frames of each. This is left empty for a file that is not split.
    frames: Vec<Vec<usize>>,
    /// The experiment of the last frame.
    latest: Option<usize>,
}

impl<'a> Experiments<'a> {
    pub fn new(layout: &'a TableLayout, columns: &Columns) -> Self {
        let column = columns.split.map(|column| (column, layout.headers[column].as_str()));
        Self { column, names: Vec::new(), numbers: HashMap::new(), frames: Vec::new(), latest: None }
    }

    fn name_in<'r>(&self, row: &Row<'r>) -> Option<&'r str> {
        self.column.map(|(column, _)| row.cell(column).unwrap_or_default().trim())
    }

    /// The number that a row's experiment has, or will have once the row is [added](Self::add).
    pub fn number_of(&self, row: &Row) -> Checked<usize> {
        let (Some(name), Some((_, header))) = (self.name_in(row), self.column) else { return Ok(0) };
        let cause = match self.numbers.get(name) {
            Some(number) => return Ok(*number),
            None if name.is_empty() || DITTO_MARKS.contains(&name) => {
                "the row names no experiment; `split_by` needs the name in every row".to_owned()
            }
            None if self.names.len() == MOST_EXPERIMENTS => format!(
                "`{}` starts one more than the limit of {MOST_EXPERIMENTS} experiments; split by another \
                    column, or keep fewer rows with `only` in `Csv(…)`",
                excerpt(name)
            ),
            None => return Ok(self.names.len()),
        };
        Err(DataError::at(row.line, format!("in column `{}`, {cause}", excerpt(header))))
    }

    pub fn add(&mut self, row: &Row, number: usize, frame: usize) {
        let Some(name) = self.name_in(row) else { return };
        if number == self.names.len() {
            self.names.push(name.to_owned());
            self.numbers.insert(name.to_owned(), number);
            self.frames.push(Vec::new());
        }
        self.frames[number].push(frame);
        self.latest = Some(number);
    }

    /// Whether a row names another experiment than the last frame did. A blank or a zero is padding.
    pub fn is_another(&self, row: &Row) -> bool {
        let name = self.name_in(row).filter(|name| !name.is_empty() && !is_same(Some(name), "0"));
        name.is_some_and(|name| self.numbers.get(name).copied() != self.latest)
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.numbers.contains_key(name)
    }

    /// The warning for an experiment that was probably not meant as one.
    pub fn warning(&self, record: &Record) -> Option<String> {
        let place = |number: usize| {
            Some(format!(
                "`{}` on line {}",
                excerpt(&self.names[number]),
                record.line(self.frames[number][0])?
            ))
        };
        let mut pairs =
            (0..self.names.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        if let Some((earlier, later)) = pairs.find(|&(a, b)| are_alike(&self.names[a], &self.names[b])) {
            return Some(format!(
                "{} is taken for another experiment than `{}`; if they are one, write them alike",
                place(later)?,
                excerpt(&self.names[earlier])
            ));
        }
        let lone: Vec<usize> =
            (0..self.names.len()).filter(|number| self.frames[*number].len() == 1).collect();
        let first = lone.first().filter(|_| 2 * lone.len() <= self.names.len())?;
        Some(format!(
            "{} is taken for an experiment of one row; if it is a slip, correct it, and if it is a summary, start \
                it with #",
            place(*first)?
        ))
    }

    /// The rows of `record` by experiment, each sorted if that is asked for, and cut after its frame `last`.
    pub fn arranged(self, record: Record, request: &Request, last: Option<usize>) -> Record {
        if !request.is_rearranged() {
            return record;
        }
        let groups = if self.column.is_some() { self.frames } else { vec![(0..record.frames()).collect()] };
        let mut names = self.names.into_iter();
        let parts = groups.into_iter().map(|mut frames| {
            if request.format.sort {
                // Adding zero makes −0 and 0 one time, whose rows keep their order.
                let time = |k: &usize| record.time(*k).unwrap_or_default() + 0.0;
                frames.sort_by(|a, b| time(a).total_cmp(&time(b)));
            }
            frames.truncate(last.map_or(usize::MAX, |last| last.saturating_add(1)));
            let mut part = record.selected(&frames);
            let experiment = &mut part.experiments_mut()[0];
            experiment.cell = names.next();
            experiment.name = experiment.cell.clone().unwrap_or_default();
            part
        });
        Record::joined(parts.collect())
    }
}

/// Whether two names are one number, or differ only in case, spaces, a final stop or how an accent is encoded.
fn are_alike(a: &str, b: &str) -> bool {
    let is_accent = |c: char| ('\u{300}'..='\u{36f}').contains(&c);
    let has_loose_accents = a.contains(is_accent) != b.contains(is_accent);
    let outline = |name: &str| {
        let mut letters = Vec::new();
        for c in
            name.trim_end_matches('.').chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase)
        {
            // A letter with an accent, in one character or in two, counts as any such letter.
            letters.truncate(letters.len().saturating_sub(usize::from(has_loose_accents && is_accent(c))));
            letters.push(Some(narrow(c)).filter(|c| c.is_ascii() || !has_loose_accents));
        }
        letters
    };
    outline(a) == outline(b) || is_same(Some(a), b)
}

/// The times of a file's rows as they stand, with what is needed to tell why they are out of order.
pub struct TimeOrder<'a> {
    pub text: &'a str,
    pub layout: &'a TableLayout,
    pub columns: &'a Columns<'a>,
    pub request: &'a Request<'a>,
    pub timeline: &'a Timeline,
    pub times: &'a [f64],
}

impl TimeOrder<'_> {
    pub fn check(&self) -> Checked<()> {
        const OTHERS: &str = "`sort: true` if the rows are replicates, or choose one run with `only`, \
            `first_line` or `steps`";
        let times = self.times;
        let fall = self.timeline.steps().find(|&(from, to)| times[to] < times[from]);
        let Some((from, to)) = fall.filter(|_| !self.request.format.sort) else { return Ok(()) };
        let is_reversed = self.timeline.steps().all(|(from, to)| times[to] <= times[from]);
        let header = (!is_reversed).then(|| self.splitting_header()).flatten();
        let advice = match header {
            _ if is_reversed => "sort the rows oldest first, or set `sort: true` in `Csv(…)`".to_owned(),
            Some(header) => format!(
                "in `Csv(…)`, set `split_by: {:?}` if each of its cells is an experiment, or {OTHERS}",
                excerpt(header)
            ),
            None if self.columns.split.is_some() => {
                "both rows are in one experiment, so correct the time, or set `sort: true` in `Csv(…)`"
                    .to_owned()
            }
            None => {
                format!("in `Csv(…)`, set `split_by` to a column that names the experiments, or {OTHERS}")
            }
        };
        let cause = format!("the time runs backwards from line {}; {advice}", self.timeline.line(from));
        let remedy = header.map_or(Remedy::Sort, |header| Remedy::SplitBy(header.to_owned()));
        Err(DataError::at(self.timeline.line(to), cause).offering(remedy))
    }

    /// The column that parts the rows into the fewest experiments whose times are all in order. One that
    /// leaves under two rows to an experiment would do so by chance.
    fn splitting_header(&self) -> Option<&str> {
        let inputs = &self.columns.values[..self.request.inputs.len()];
        let is_input = |column: usize| inputs.contains(&Some(column));
        let is_candidate = |column: &usize| {
            let is_free = is_input(*column) || !self.columns.needed.contains(column);
            is_free && Some(*column) != self.columns.time && !self.layout.headers[*column].is_empty()
        };
        // Each candidate has the latest time of each of its cells.
        let mut candidates: Vec<(usize, HashMap<String, f64>)> = (0..self.layout.headers.len())
            .filter(is_candidate)
            .map(|column| (column, HashMap::new()))
            .collect();
        let (most, mut frame) = (MOST_EXPERIMENTS.min(self.times.len() / 2), 0);
        self.layout.visit_rows(self.text, |row| {
            if row.line == self.timeline.line(frame) {
                let time = self.times[frame];
                candidates.retain_mut(|(column, latest)| {
                    let cell = row.cell(*column).unwrap_or_default();
                    let is_in_order = latest.insert(cell.to_owned(), time).is_none_or(|last| last <= time);
                    is_in_order && !cell.is_empty() && latest.len() <= most
                });
                frame += 1;
            }
            frame < self.times.len() && !candidates.is_empty()
        });
        let best = candidates.iter().min_by_key(|(column, cells)| (cells.len(), is_input(*column)));
        best.map(|(column, _)| self.layout.headers[*column].as_str())
    }
}
