//! Reads rows as they arrive. The first few show the format, and after those nothing piles up.

use std::ops::ControlFlow;

use super::Reader;
use crate::data::error::{Checked, DataError};
use crate::data::request::{Request, Time};
use crate::data::tables::layout::{MOST_PREAMBLE_LINES, TableLayout};
use crate::data::tables::lines::Place;
use crate::data::tables::rows::{Row, Rows, Separator};
use crate::problem::Record;

/// The rows of data from which the format is detected.
const HEAD_ROWS: usize = 3;
/// After this many lines that start with a number, a header that has not been found is not going to come.
const MOST_UNEXPLAINED_ROWS: usize = 12;

/// What the newest lines have brought.
pub enum Arrival {
    /// Two frames: the first of all, whose inputs derived quantities take, and the new one.
    Frame(Record),
    Warning(String),
}

/// Shows `take` what each of `lines` brings, before the next is asked for. The frames are those that
/// [`read`](super::read) would give, and a line that it would refuse gets a warning.
pub fn follow(
    mut lines: impl Iterator<Item = Result<String, String>>,
    request: &Request,
    mut take: impl FnMut(Arrival) -> ControlFlow<()>,
) -> Checked<()> {
    let mut next_line = || lines.next().transpose().map_err(DataError::new);
    let head = head(&mut next_line, request)?;
    let layout = TableLayout::detect(&head, request)?;
    let mut live = LiveReader::new(Reader { is_live: true, ..Reader::new(&head, &layout, request, None)? });
    let Place { offset, mut line } = layout.body(&head).place;
    let (mut pending, mut has_ended) = (head[offset..].to_owned(), false);
    loop {
        let mut rows = Rows::new(&pending, &layout.separator, Place { offset: 0, line });
        let mut taken = rows.place;
        while let Some(row) = rows.next_row() {
            let is_last = pending[taken.offset + row.source.len()..].trim().is_empty();
            if is_last && !has_ended && may_go_on(&layout, &row) {
                break;
            }
            live.take(&row);
            taken = rows.place;
        }
        pending.drain(..taken.offset);
        line = taken.line;
        if live.arrivals()?.into_iter().try_for_each(&mut take).is_break() {
            return Ok(());
        }
        if has_ended {
            return if live.sent == 0 { Err(live.reader.no_frames()) } else { Ok(()) };
        }
        match next_line()? {
            Some(text) => pending += &text,
            None => has_ended = true,
        }
    }
}

/// The lines up to the third row of data, or as many as show that there will be none.
fn head(next_line: &mut impl FnMut() -> Checked<Option<String>>, request: &Request) -> Checked<String> {
    let (mut head, mut numeric) = (String::new(), 0);
    let rows_in = |head: &str| -> Checked<usize> {
        let layout = TableLayout::detect(head, request)?;
        let (mut reader, mut body) =
            (Reader { is_live: true, ..Reader::new(head, &layout, request, None)? }, layout.body(head));
        while let Some(row) = body
            .next_row()
            .filter(|row| !(layout.is_labelled() && may_go_on(&layout, row) && head.ends_with(row.source)))
        {
            // Its faults are reported when it is read for good.
            _ = reader.take(&row);
        }
        Ok(reader.rows_seen)
    };
    for _ in 1..request.format.first_line.unwrap_or(1) {
        let Some(line) = next_line()? else { break };
        head += &line;
    }
    for _ in 0..MOST_PREAMBLE_LINES {
        let Some(line) = next_line()? else { break };
        head += &line;
        numeric += usize::from(
            line.trim_start_matches([' ', '"', '-', '+', '.']).starts_with(|c: char| c.is_ascii_digit()),
        );
        if rows_in(&head).map_or(numeric >= MOST_UNEXPLAINED_ROWS, |rows| rows >= HEAD_ROWS) {
            break;
        }
    }
    Ok(head)
}

/// Whether a frame that takes several lines still lacks its last value.
fn may_go_on(layout: &TableLayout, row: &Row) -> bool {
    matches!(&layout.separator, Separator::Labels(labels) if labels.is_spread)
        && row.cells.iter().next_back().is_some_and(str::is_empty)
}

struct LiveReader<'a> {
    /// Its record holds the first frame, the last that was sent, and those that are yet to be.
    reader: Reader<'a>,
    /// How many frames at the start of that record have been sent.
    old: usize,
    /// How many have been sent in all.
    sent: usize,
    /// The times of the first frame and of the last that was sent.
    sent_times: [f64; 2],
    /// The times of the rows that the timeline holds, and the doubts about them.
    times: Checked<(Vec<f64>, Vec<String>)>,
    warnings: Vec<String>,
}

impl<'a> LiveReader<'a> {
    fn new(reader: Reader<'a>) -> Self {
        Self {
            reader,
            old: 0,
            sent: 0,
            sent_times: [0.0; 2],
            times: Ok(Default::default()),
            warnings: Vec::new(),
        }
    }

    fn take(&mut self, row: &Row) {
        let frames = self.reader.record.frames();
        let mut warning = self.reader.take(row).err().map(|fault| (fault, self.salvage(row)));
        if let Some((_, unit)) =
            self.reader.request.time_column().filter(|_| self.reader.record.frames() > frames)
        {
            self.times = self.reader.timeline.times(unit);
            if matches!(self.times.as_ref().map(|(times, _)| &times[..]), Ok([.., before, now]) if now < before)
            {
                self.reader.timeline.pop();
                self.reader.record = self.reader.record.selected(&Vec::from_iter(0..frames));
                self.times = self.reader.timeline.times(unit);
                warning = Some((DataError::at(row.line, "the time runs backwards"), self.left_out()));
            }
        }
        if let Some(line) = self.reader.blank_line.take() {
            warning = Some((
                DataError::at(line, "the line is blank; write NaN for a missing reading"),
                self.left_out(),
            ));
        }
        self.reader.omissions.padding.extend(self.reader.padding.drain(..).map(|(line, _)| line));
        self.warnings.extend(warning.map(|(fault, outcome)| format!("{fault}. {outcome}")));
    }

    /// Keeps what can be kept of a bad row, and says what that is. Where only their order gives the rows their
    /// times, to drop one would put every later reading in the wrong frame.
    fn salvage(&mut self, row: &Row) -> &'static str {
        let (inputs, reader) = (self.reader.request.inputs.len(), &mut self.reader);
        if reader.shape().is_words(row) || reader.shape().may_be_header(row) {
            return self.left_out();
        }
        let is_blanked = |column: usize| reader.columns.values[inputs..].contains(&Some(column));
        let cells =
            row.cells.iter().enumerate().map(|(column, cell)| if is_blanked(column) { "" } else { cell });
        let (cells, frames) = (cells.collect(), reader.record.frames());
        if reader.take_data(&Row { cells: &cells, ..*row }).is_ok() && reader.record.frames() > frames {
            return "It was taken as a frame without readings";
        }
        if reader.columns.time.is_some() || (inputs > 0 && frames == 0) {
            return self.left_out();
        }
        let mut values = vec![f64::NAN; reader.record.width()];
        if inputs > 0 {
            values[..inputs].copy_from_slice(reader.record.inputs(frames - 1));
        }
        reader.record.push_from_line(&values, row.line);
        match inputs {
            0 => "It was taken as a frame without readings",
            _ => {
                "It was taken as a frame without readings and with the last inputs, and the bounds hold only if those were right"
            }
        }
    }

    fn left_out(&self) -> &'static str {
        let request = self.reader.request;
        match (request.is_sequence, self.reader.columns.time) {
            (true, None) => "It was left out, and the bounds hold only if it was no frame",
            (true, Some(_)) if !request.inputs.is_empty() => {
                "It was left out, and the bounds hold only if no input changed there"
            }
            _ => "It was left out",
        }
    }

    /// The warnings and the frames since the last call.
    fn arrivals(&mut self) -> Checked<Vec<Arrival>> {
        let (frames, reader) = (self.reader.record.frames(), &mut self.reader);
        let (mut warnings, (times, doubts)) = (std::mem::take(&mut self.warnings), self.times.clone()?);
        reader.values.numbers.settle_marks(reader.layout.separator == Separator::Mark(b';'))?;
        reader.omissions.last_frame_line = usize::MAX;
        if self.sent > 0 {
            warnings.extend(reader.omissions.warnings());
        } else if frames > 0 {
            warnings.extend(reader.warnings().into_iter().chain(doubts));
        }
        let mut arrivals: Vec<Arrival> = warnings.into_iter().map(Arrival::Warning).collect();
        if frames == 0 {
            return Ok(arrivals);
        }
        (reader.omissions, reader.spacing) = Default::default();

        // The timeline and the record end with the same rows.
        let time_of =
            |frame: usize| (times.len() + frame).checked_sub(frames).and_then(|row| times.get(row)).copied();
        if self.old > 0 && !times.is_empty() && time_of(self.old - 1) != Some(self.sent_times[1]) {
            let cause = "this row shows that the times above it were misread; write times that leave no doubt, such \
                as plain numbers or 2025-04-17 17:00:00";
            return Err(DataError { line: reader.record.line(frames - 1), ..DataError::new(cause) });
        }
        for frame in self.old..frames {
            let mut record = reader.record.selected(&[0, frame]);
            let time = match reader.request.time {
                Some(Time::Every(period)) => {
                    record.set_period(*period);
                    record.time(self.sent)
                }
                _ => time_of(frame),
            };
            if let Some(time) = time {
                self.sent_times = [if self.sent == 0 { time } else { self.sent_times[0] }, time];
                record.set_times(self.sent_times.into());
            }
            self.sent += 1;
            arrivals.push(Arrival::Frame(record));
        }
        (reader.record, self.old) = (reader.record.selected(&[0, frames - 1]), 2);
        reader.timeline.thin_out(HEAD_ROWS);
        Ok(arrivals)
    }
}
