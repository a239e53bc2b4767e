//! Reads a record from the rows of a file.

mod live;

use csv::StringRecord;

pub use live::{Arrival, follow};

use super::error::{Checked, DataError};
use super::experiments::{Experiments, TimeOrder};
use super::limits::{MOST_FRAMES, MOST_VALUES};
use super::numbers::cell::{Cell, is_placeholder, is_same, read_cell, split_limit};
use super::omissions::Omissions;
use super::request::{Request, Time};
use super::tables::columns::Columns;
use super::tables::headings::is_heading;
use super::tables::layout::{MOST_HEADING_LINES, TableLayout};
use super::tables::lines::{is_value, unquoted};
use super::tables::rows::{Row, Separator};
use super::tables::shape::RowShape;
use super::tables::spacing::SpacingCheck;
use super::tables::{others, pairs};
use super::times::timeline::{Position, Timeline};
use super::values::ValueReader;
use crate::memory;
use crate::problem::Record;
use crate::text::{excerpt, listed};

/// Reads the frames of each experiment up to `last`, or all of them.
pub fn read(text: &str, request: &Request, last: Option<usize>) -> Checked<Record> {
    // A memory card pads a file with zeros, and DOS ends one with Ctrl+Z.
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    let layout = TableLayout::detect(text, request)?;
    let mut reader = Reader::new(text, &layout, request, last)?;
    let mut body = layout.body(text);
    while !reader.is_full()
        && let Some(row) = body.next_row()
    {
        reader.take(&row)?;
    }
    while reader.timeline.is_unsettled()
        && let Some(row) = body.next_row()
    {
        reader.timeline.learn_order(reader.columns.date_in(&row));
        reader.timeline.learn_meaning(reader.columns.time_in(&row));
    }
    reader.finish()
}

struct Reader<'a> {
    text: &'a str,
    layout: &'a TableLayout,
    request: &'a Request<'a>,
    columns: Columns<'a>,
    last: Option<usize>,
    /// Whether more rows may come, so that a bad one is never the end of the table.
    is_live: bool,
    record: Record,
    values: ValueReader<'a>,
    experiments: Experiments<'a>,
    timeline: Timeline,
    spacing: Option<SpacingCheck>,
    omissions: Omissions,
    /// Whether the first row of data starts with a number, a date or a time.
    starts_with_value: bool,
    /// The rows of data so far, those that `only` drops included.
    rows_seen: usize,
    /// Rows of bare separators, which are frames if data follows them.
    empty_frames: usize,
    /// A blank line amid a single column, which is a fault if data follows it.
    blank_line: Option<usize>,
    /// Whether a line without values stands between the last row and the next.
    is_after_gap: bool,
    /// The line and cells of rows at time zero that hold nothing, which are frames if data follows them.
    padding: Vec<(usize, StringRecord)>,
}

impl<'a> Reader<'a> {
    fn new(
        text: &'a str,
        layout: &'a TableLayout,
        request: &'a Request,
        last: Option<usize>,
    ) -> Checked<Self> {
        let columns = Columns::find(text, layout, request)?;
        let truths = columns.values.len() - request.required();
        let is_spacing_checked = request.is_sequence && columns.time.is_none();
        let time_header = columns.time.map_or("", |column| &layout.headers[column]);
        Ok(Self {
            text,
            layout,
            request,
            last,
            is_live: false,
            record: Record::new(request.inputs.len(), request.outputs.len(), truths),
            values: ValueReader::new(layout, request, &columns),
            experiments: Experiments::new(layout, &columns),
            timeline: Timeline::new(time_header, request.format),
            spacing: is_spacing_checked
                .then(|| SpacingCheck::find(text, layout, &columns, request.format))
                .flatten(),
            columns,
            omissions: Omissions::default(),
            starts_with_value: false,
            rows_seen: 0,
            empty_frames: 0,
            blank_line: None,
            is_after_gap: false,
            padding: Vec::new(),
        })
    }

    fn shape(&self) -> RowShape<'_> {
        RowShape { layout: self.layout, columns: &self.columns }
    }

    fn is_full(&self) -> bool {
        !self.request.is_rearranged() && self.last.is_some_and(|last| self.record.frames() > last)
    }

    fn take(&mut self, row: &Row) -> Checked<()> {
        self.is_after_gap |= row.is_remark || !row.source.contains(char::is_alphanumeric);
        if row.source.trim_matches([' ', '\n']).is_empty() {
            if self.layout.headers.len() == 1 && self.rows_seen > 0 && !self.layout.is_labelled() {
                self.blank_line.get_or_insert(row.line);
            }
        } else if row.is_remark {
            if self.shape().looks_like_data(row.source.trim_start_matches(['#', '%', '/', ' '])) {
                self.omissions.remarked_rows.push(row.line);
            }
        } else if self.layout.is_labelled() {
            self.take_labelled(row)?;
        } else if row.cells.iter().all(|cell| cell.trim().is_empty()) {
            if self.may_be_all_missing() {
                self.empty_frames += 1;
            } else if self.rows_seen > 0 {
                self.omissions.empty_rows.push(row.line);
            }
        } else if !self.shape().is_rule(row) {
            self.shape().check_quotes(row)?;
            if self.is_heading(row) {
                self.omissions.headings.push(row.line);
            } else if self.is_live {
                self.take_data(row)?;
            } else {
                self.take_data_or_footer(row)?;
            }
        }
        Ok(())
    }

    /// A serial log has messages too. One with loose digits may be a garbled row.
    fn take_labelled(&mut self, row: &Row) -> Checked<()> {
        let words = pairs::without_time(row.source).1;
        if self.columns.values.iter().flatten().any(|column| row.cell(*column) != Some("")) {
            return self.take_data(row);
        } else if words.contains(|c: char| c.is_ascii_digit()) && pairs::pairs(row.source).is_empty() {
            let cause =
                "this line has none of the `name:value` pairs that are read; delete it, or start it with #";
            return Err(DataError::at(row.line, cause));
        } else if words.contains(char::is_alphabetic) {
            self.omissions.messages.push(row.line);
        }
        Ok(())
    }

    /// Words may follow the last row, and a logger may have stopped in the middle of it.
    fn take_data_or_footer(&mut self, row: &Row) -> Checked<()> {
        let is_words = self.shape().is_words(row);
        if let Some(fault) = &self.omissions.footer {
            if !is_words {
                return Err(self.with_second_table_remedy(fault.clone()));
            }
            if row.cells.iter().filter(|cell| is_value(unquoted(cell))).count() > 1 {
                self.omissions.footer_rows.push(row.line);
            }
            return Ok(());
        }
        let is_cut = !row.source.ends_with('\n') && row.cells.len() < self.layout.headers.len();
        let is_after_gap = std::mem::take(&mut self.is_after_gap);
        match self.take_data(row) {
            Err(fault) if self.record.frames() > 0 && fault.line == Some(row.line) => {
                if is_words || is_cut {
                    self.omissions.footer = Some(fault);
                    Ok(())
                } else if is_after_gap || self.shape().may_be_header(row) {
                    Err(self.with_second_table_remedy(fault))
                } else {
                    Err(fault)
                }
            }
            outcome => outcome,
        }
    }

    /// Adds the way out, in case the line at `fault` begins a second table.
    fn with_second_table_remedy(&self, fault: DataError) -> DataError {
        if self.request.is_rearranged() {
            let cause =
                format!("{}; correct or delete the line, or give each table a file of its own", fault.cause);
            return DataError { cause, ..fault };
        }
        let cause = format!(
            "{}; if another table starts here, set `steps: {}` in `Csv(…)` to read only the one above, or \
                `first_line` to read the other; if not, correct or delete the line",
            fault.cause,
            self.record.frames() - 1
        );
        DataError { cause, ..fault }
    }

    fn note_first_cell(&mut self, row: &Row) {
        let first = row.cell(0).unwrap_or_default();
        if self.record.frames() == 0 {
            self.starts_with_value = is_value(first) && !self.columns.values.contains(&Some(0));
        } else if self.starts_with_value
            && first.starts_with(char::is_alphabetic)
            && read_cell(first, None) == Cell::Text
            && !is_value(first)
        {
            self.omissions.summary.get_or_insert_with(|| (row.line, first.to_owned()));
        }
    }

    /// Then a row of bare separators is how a frame without readings is written.
    fn may_be_all_missing(&self) -> bool {
        let (request, columns) = (self.request, &self.columns);
        (0..self.layout.headers.len()).all(|column| columns.needed.contains(&column))
            && (0..request.inputs.len()).all(|input| request.is_optional(input))
            && (columns.time.is_none() && columns.split.is_none())
    }

    fn is_heading(&self, row: &Row) -> bool {
        let format = self.request.format;
        (self.rows_seen == 0 && self.omissions.headings.len() < MOST_HEADING_LINES)
            && (format.first_line.is_none() && format.header.is_empty())
            && is_heading(row, &self.columns.needed, &format.missing, self.omissions.headings.is_empty())
    }

    fn take_data(&mut self, row: &Row) -> Checked<()> {
        // Whoever sets `first_line` has chosen among the tables.
        if self.rows_seen == 0 && self.request.format.first_line.is_none() && !self.layout.is_labelled() {
            self.omissions.tables = others::warnings(self.text, self.layout, &self.columns.needed, row);
        }
        self.rows_seen += 1;
        if let Some(line) = self.blank_line {
            return Err(DataError::at(
                line,
                "with one column, a blank line may or may not be a frame; write NaN for a missing \
                    reading, or delete the line",
            ));
        }
        self.values.clear();
        while self.empty_frames > 0 && !self.is_full() {
            self.empty_frames -= 1;
            self.push(row.line)?;
        }
        if self.is_full() {
            return Ok(());
        }
        self.shape().check_width(row)?;
        if !self.columns.only.iter().all(|(column, wanted)| is_same(row.cell(*column), wanted)) {
            self.timeline.learn_meaning(self.columns.time_in(row));
            return Ok(());
        }
        if self.is_padding(row) {
            self.padding.push((row.line, row.cells.clone()));
            return Ok(());
        }
        self.take_padding_as_frames()?;
        self.take_frame(row)
    }

    /// The cells of the inputs and the readings.
    fn measurements<'r>(&self, cells: &'r StringRecord) -> impl Iterator<Item = &'r str> {
        let columns = self.columns.values[..self.request.required()].iter().flatten();
        columns.map(|column| unquoted(cells.get(*column).unwrap_or_default()))
    }

    /// An instrument that is stopped early fills the rest of its table with the time zero, and blanks or zeros.
    fn is_padding(&self, row: &Row) -> bool {
        let is_void = |text: &str| {
            let cell = read_cell(text, None);
            cell == Cell::Missing || cell.number() == Some(0.0) || is_placeholder(text)
        };
        self.columns.time_in(row).is_some_and(|time| {
            (self.measurements(row.cells).all(is_void) && self.timeline.falls_to_zero(time))
                && !(self.request.format.sort || self.experiments.is_another(row))
        })
    }

    fn take_padding_as_frames(&mut self) -> Checked<()> {
        for (line, cells) in std::mem::take(&mut self.padding) {
            self.take_frame(&Row { line, cells: &cells, source: "", is_remark: false })?;
        }
        Ok(())
    }

    /// Leaves out the padding below the data. One row with a reading of zero at midnight is none.
    fn settle_padding(&mut self) -> Checked<()> {
        if let [(_, cells)] = &self.padding[..]
            && self.timeline.may_pass_midnight()
            && self.measurements(cells).any(is_value)
        {
            return self.take_padding_as_frames();
        }
        self.omissions.padding = self.padding.iter().map(|(line, _)| *line).collect();
        Ok(())
    }

    fn take_frame(&mut self, row: &Row) -> Checked<()> {
        if self.is_full() {
            return Ok(());
        }
        self.values.read(row, &self.columns)?;
        let experiment = self.experiments.number_of(row)?;
        self.read_time(row, experiment)?;
        self.experiments.add(row, experiment, self.record.frames());
        self.note_first_cell(row);
        self.omissions.last_frame_line = row.line;
        self.spacing.iter_mut().for_each(|spacing| spacing.note(row, experiment));
        self.push(row.line)
    }

    fn push(&mut self, line: usize) -> Checked<()> {
        self.values.push_to(&mut self.record, line);
        if self.record.frames() > MOST_FRAMES || self.record.frames() * self.record.width() > MOST_VALUES {
            let cause = format!("the data is beyond the limit of {MOST_FRAMES} rows or {MOST_VALUES} values");
            return Err(DataError::at(line, cause));
        }
        self.check_room(line)
    }

    /// Each time that the frames have doubled, asks for the memory to double them again.
    fn check_room(&self, line: usize) -> Checked<()> {
        let frames = self.record.frames();
        if !frames.is_power_of_two() {
            return Ok(());
        }
        let has_times = self.columns.time.is_some() || self.spacing.is_some();
        // Rows are rearranged into parts, and those are joined.
        let (copies, field) = if self.request.is_rearranged() { (3, "only") } else { (1, "steps") };
        let row_bytes =
            copies * self.record.width() * size_of::<f64>() + if has_times { Timeline::ROW_BYTES } else { 0 };
        memory::check_room_to_grow(frames * row_bytes).map_err(|cause| {
            DataError::at(line, format!("to read on {cause}; set `{field}` in `Csv(…)` to read fewer rows"))
        })
    }

    fn read_time(&mut self, row: &Row, experiment: usize) -> Checked<()> {
        let Some(column) = self.columns.time else { return Ok(()) };
        let text = row.cell(column).unwrap_or_default();
        let cell = self.values.read_cell(row, column, text)?;
        let date = self.columns.date.and_then(|column| row.cell(column));
        let outcome = match split_limit(text) {
            Some(_) => Err(format!(
                "`{}` is a limit, which only a reading may be; give the row a time",
                excerpt(text)
            )),
            None => self.timeline.push(Position { line: row.line, experiment }, cell, text, date),
        };
        outcome.map_err(|cause| self.values.bad_cell(row, column, &cause))
    }

    fn finish(mut self) -> Checked<Record> {
        if self.record.frames() == 0 {
            return Err(self.no_frames());
        }
        self.settle_padding()?;
        self.values.numbers.check_marks(self.layout.separator == Separator::Mark(b';'))?;
        self.omissions.summary.take_if(|(_, word)| self.experiments.has_name(word));
        let (mut warnings, mut doubts) = (self.warnings(), Vec::new());
        let Self { text, layout, request, last, .. } = self;
        match request.time {
            Some(Time::Every(period)) => self.record.set_period(*period),
            Some(Time::Column { unit, .. }) => {
                let (columns, timeline) = (&self.columns, &self.timeline);
                let (times, assumptions) = timeline.times(*unit)?;
                doubts = assumptions;
                TimeOrder { text, layout, columns, request, timeline, times: &times }.check()?;
                self.record.set_times(times);
            }
            None => {}
        }
        let mut record = self.experiments.arranged(self.record, request, last);
        warnings.extend(shortages(&record, request, last));
        warnings.into_iter().chain(doubts).for_each(|warning| record.warn(warning));
        Ok(record)
    }

    fn no_frames(&self) -> DataError {
        if let (0, Some(line)) = (self.rows_seen, self.omissions.remarked_rows.first()) {
            return DataError::at(
                *line,
                "every row starts with # or %, which makes it a remark; delete that mark",
            );
        } else if self.rows_seen == 0 {
            let cause = "there are no data rows below the header; an experiment needs at least one";
            return DataError::at(self.layout.header_line, cause);
        }
        let only = self.request.format.only.iter();
        let only = only.map(|(header, cell)| format!("`{}` in column `{}`", excerpt(cell), excerpt(header)));
        let first_row =
            self.layout.preview(self.text, self.omissions.headings.len() + 1).pop().unwrap_or_default().1;
        let present = self.columns.only.iter().filter_map(|(column, _)| first_row.get(*column));
        DataError::new(format!(
            "no row has {}, as `only` asks; choose cells that a row has, such as {}",
            only.collect::<Vec<_>>().join(" and "),
            listed(present.map(|cell| format!("`{}`", excerpt(cell))))
        ))
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = self.columns.warnings.clone();
        warnings.extend(self.omissions.warnings());
        warnings.extend(self.layout.doubtful_line.map(|line| {
            format!(
                "line {line} does not fit the `header`, and was passed over; set `first_line` if it is data"
            )
        }));
        warnings.extend(match &self.layout.separator {
            Separator::Labels(labels) => labels.doubt(),
            _ => self.values.numbers.unit_warning(),
        });
        warnings.extend(self.spacing.as_ref().and_then(SpacingCheck::warning));
        warnings.extend(self.experiments.warning(&self.record));
        warnings
    }
}

/// The warnings for a record that has fewer frames than were asked for, or an output that was never read.
fn shortages(record: &Record, request: &Request, last: Option<usize>) -> Vec<String> {
    let longest = record.experiments().iter().map(|experiment| experiment.frames.len()).max().unwrap_or(1);
    let early_end = last
        .filter(|last| *last >= longest)
        .map(|last| format!("the data ends at k = {}, before the {last} steps asked for", longest - 1));
    let is_unread = |output: &usize| (0..record.frames()).all(|k| record.observation(k, *output).is_none());
    let unread = (0..request.outputs.len()).filter(|_| !request.format.held_out).filter(is_unread);
    let unread = unread.map(|output| format!("the column of {} has no readings", request.outputs[output]));
    early_end.into_iter().chain(unread).collect()
}
