//! Reads a record from CSV text. What could mean two things is an error, never a guess.

use std::collections::BTreeMap;

use super::Record;
use super::cell::{Cell, read_cell};
use super::clock::Clock;
use super::layout::{Layout, Row, is_remark, unquoted};
use crate::model::Names;
use crate::scenario::DecimalMark;
use crate::scenario::error::{Checked, ScenarioError};
use crate::scenario::limits::{MOST_FRAMES, MOST_VALUES};
use crate::text::{count, excerpt, shortened, suggestion};

/// How a scenario wants its file read.
pub struct Columns<'a> {
    pub names: &'a Names,
    /// The header of any name that has a different one. An empty header means no column.
    pub headers: &'a BTreeMap<String, String>,
    pub decimal: Option<DecimalMark>,
}

impl Columns<'_> {
    /// The inputs, the outputs and the truth, each with its header.
    pub fn wanted(&self) -> Vec<(&str, &str)> {
        let names = self.names.inputs.iter().chain(&self.names.outputs).chain(&self.names.variables);
        names.map(|name| (name.as_str(), self.headers.get(name).unwrap_or(name).as_str())).collect()
    }

    pub fn layout(&self, text: &str) -> Checked<Layout> {
        let headers: Vec<&str> =
            self.wanted().into_iter().map(|(_, header)| header).filter(|header| !header.is_empty()).collect();
        Layout::detect(text, &headers).ok_or_else(|| ScenarioError::new("", "the file is empty"))
    }

    /// The column of each wanted name. Only the truth may lack one.
    fn find(&self, layout: &Layout) -> Checked<Vec<Option<usize>>> {
        let wanted = self.wanted();
        let required = self.names.inputs.len() + self.names.outputs.len();
        let matches: Vec<_> = wanted.iter().map(|(_, header)| layout.columns_named(header)).collect();
        // With names `T` and `t`, neither may borrow the other's column.
        let claimed: Vec<usize> = matches
            .iter()
            .filter(|(_, is_exact)| *is_exact)
            .flat_map(|(columns, _)| columns.clone())
            .collect();
        let mut found = Vec::new();
        for (i, ((name, header), (mut columns, is_exact))) in wanted.into_iter().zip(matches).enumerate() {
            let is_borrowed =
                |column: &usize| !is_exact && (claimed.contains(column) || found.contains(&Some(*column)));
            columns.retain(|column| !header.is_empty() && !is_borrowed(column));
            found.push(match columns[..] {
                [column] => Some(column),
                [] if i >= required => None,
                [] => return Err(fault(layout.header_line, missing_column(layout, name, header))),
                [first, second, ..] => {
                    let cause = format!(
                        "columns {} and {} are both named `{}`; rename one",
                        first + 1,
                        second + 1,
                        excerpt(header)
                    );
                    return Err(fault(layout.header_line, cause));
                }
            });
        }
        Ok(found)
    }
}

fn fault(line: usize, cause: impl Into<String>) -> ScenarioError {
    ScenarioError::new("", cause).at_line(line, None)
}

fn missing_column(layout: &Layout, name: &str, header: &str) -> String {
    if header.is_empty() {
        return format!("no column is chosen for {name}");
    }
    let purpose = if name == header { String::new() } else { format!(" for {name}") };
    let hint = match &layout.headers[..] {
        headers if headers.iter().all(|cell| read_cell(cell, None) != Cell::Text) => {
            "; the file needs a header row of names".to_owned()
        }
        [only] if only.contains([' ', '|']) => {
            "; separate the columns with commas, semicolons or tabs".to_owned()
        }
        headers => suggestion(header, headers.iter().map(String::as_str)),
    };
    let headers: Vec<String> = layout.headers.iter().take(30).map(|cell| excerpt(cell)).collect();
    format!(
        "there is no column `{}`{purpose} among {}{hint}",
        excerpt(header),
        shortened(&headers.join(", "), 200)
    )
}

/// The first cell seen with each decimal mark, and whether any proved the comma to be one.
#[derive(Default)]
struct Marks {
    point: Option<(usize, String)>,
    comma: Option<(usize, String)>,
    is_comma_proved: bool,
}

impl Marks {
    fn note(&mut self, mark: DecimalMark, is_ambiguous: bool, line: usize, cell: &str) {
        let first = if mark == DecimalMark::Comma { &mut self.comma } else { &mut self.point };
        first.get_or_insert_with(|| (line, excerpt(cell)));
        self.is_comma_proved |= mark == DecimalMark::Comma && !is_ambiguous;
    }

    fn check(&self, separator: u8) -> Checked<()> {
        const FIX: &str = "set `decimal: Comma` or `decimal: Point` in `Csv(…)`";
        match (&self.comma, &self.point) {
            (Some((line, comma)), Some((other, point))) => Err(fault(
                *line,
                format!(
                    "`{comma}` has a decimal comma, but `{point}` on line {other} has a point; use one \
                        of them, or {FIX}"
                ),
            )),
            // Semicolons are what spreadsheets use where the comma is the decimal mark.
            (Some((line, comma)), None) if !self.is_comma_proved && separator != b';' => Err(fault(
                *line,
                format!("the comma in `{comma}` may be a decimal mark or separate thousands; {FIX}"),
            )),
            _ => Ok(()),
        }
    }
}

struct Reader<'a> {
    layout: Layout,
    columns: Vec<Option<usize>>,
    decimal: Option<DecimalMark>,
    names: &'a Names,
    marks: Marks,
    values: Vec<f64>,
}

/// Reads the frames up to `last`, or all of them.
pub fn read_csv(text: &str, request: &Columns, last: Option<usize>) -> Checked<Record> {
    let most_frames = last.map_or(usize::MAX, |last| last.saturating_add(1));
    let (names, layout) = (request.names, request.layout(text)?);
    let mut columns = request.find(&layout)?;
    let required = names.inputs.len() + names.outputs.len();
    let mut record = Record::new(names, columns[required..].iter().any(Option::is_some));
    columns.truncate(record.rows.width());
    // Then a row of bare separators is how a frame without readings is written.
    let has_only_outputs =
        (0..layout.headers.len()).all(|i| columns[names.inputs.len()..required].contains(&Some(i)));
    let (mut body, mut clock) = (layout.body(text), Clock::find(&layout, &columns));
    let mut reader = Reader {
        values: vec![f64::NAN; columns.len()],
        layout,
        columns,
        decimal: request.decimal,
        names,
        marks: Marks::default(),
    };

    let (mut empty_frames, mut doubtful_line) = (0, None);
    while record.frames() < most_frames {
        let Some(row) = body.next_row() else { break };
        let is_blank_line = row.source.trim_matches([' ', '\n']).is_empty();
        if reader.layout.headers.len() == 1
            && record.frames() > 0
            && (row.follows_empty_line || is_blank_line)
        {
            doubtful_line.get_or_insert(row.line - usize::from(row.follows_empty_line));
        }
        if row.cells.iter().all(|cell| cell.trim().is_empty()) {
            empty_frames += usize::from(has_only_outputs && !is_blank_line);
        } else if is_remark(row.cells) {
        } else if record.frames() == 0 && record.warnings.is_empty() && is_row_of_units(&row) {
            record
                .warnings
                .push(format!("line {} has no numbers, and was taken for a row of units", row.line));
        } else if let Some(line) = doubtful_line {
            return Err(fault(
                line,
                "with one column, a blank line may or may not be a frame; write NaN for a missing \
                    reading, or delete the line",
            ));
        } else {
            reader.values.fill(f64::NAN);
            (0..std::mem::take(&mut empty_frames)).for_each(|_| record.rows.push_row(&reader.values));
            reader.read_row(&row)?;
            clock.iter_mut().for_each(|clock| clock.note(&row, request.decimal));
            record.rows.push_row(&reader.values);
            if record.frames() > MOST_FRAMES || record.rows.entries().len() > MOST_VALUES {
                return Err(fault(
                    row.line,
                    format!("the data is beyond the limit of {MOST_FRAMES} rows or {MOST_VALUES} values"),
                ));
            }
        }
    }
    if record.frames() == 0 {
        return Err(fault(reader.layout.header_line, "there are no data rows below the header"));
    }
    reader.marks.check(reader.layout.separator)?;
    record.warnings.extend(clock.and_then(|clock| clock.warning(&reader.layout)));
    if record.frames() > most_frames {
        record.rows = record.rows.select_rows(0..most_frames);
    } else if let Some(last) = last.filter(|last| *last >= record.frames()) {
        record
            .warnings
            .push(format!("the data ends at k = {}, before the {last} steps asked for", record.frames() - 1));
    }
    for (output, name) in names.outputs.iter().enumerate() {
        if (0..record.frames()).all(|k| record.reading(k, output).is_none()) {
            record.warnings.push(format!("the column of {name} has no readings"));
        }
    }
    Ok(record)
}

fn is_row_of_units(row: &Row) -> bool {
    let cells = || row.cells.iter().map(unquoted);
    let is_unit = |cell: &&str| read_cell(cell, None) == Cell::Text && !cell.starts_with('#');
    let has_no_numbers = cells().all(|cell| is_unit(&cell) || read_cell(cell, None) == Cell::Missing);
    has_no_numbers
        && cells().filter(is_unit).any(|cell| !cell.contains(|c: char| c.is_ascii_digit()))
        && (row.cells.len() > 1 || row.source.starts_with(['[', '(']))
}

impl Reader<'_> {
    fn read_row(&mut self, row: &Row) -> Checked<()> {
        let width = self.layout.headers.len();
        let wrong_width = |hint: &str| {
            fault(
                row.line,
                format!("the row has {} but the header has {width}{hint}", count(row.cells.len(), "cell")),
            )
        };
        if row.source.trim_end().contains('\n') && row.source.matches('"').count() % 2 == 1 {
            return Err(fault(row.line, "a quote opens here and is never closed"));
        }
        if row.cells.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
            let is_comma = self.layout.separator == b',';
            return Err(wrong_width(if is_comma {
                "; decimal commas need quotes, or semicolons between the cells"
            } else {
                ""
            }));
        }
        for (i, column) in self.columns.iter().enumerate() {
            let Some(column) = *column else { continue };
            let text = unquoted(row.cells.get(column).ok_or_else(|| wrong_width(""))?);
            let bad = |cause: &str| {
                fault(row.line, format!("in column `{}`, {cause}", excerpt(&self.layout.headers[column])))
            };
            match read_cell(text, self.decimal) {
                Cell::Number { value, mark, is_ambiguous } => {
                    self.values[i] = value;
                    if let Some(mark) = mark {
                        self.marks.note(mark, is_ambiguous, row.line, text);
                    }
                }
                Cell::Missing if i < self.names.inputs.len() => {
                    return Err(bad(&format!(
                        "the input {} is missing; only readings may be",
                        self.names.inputs[i]
                    )));
                }
                Cell::Missing => {}
                Cell::Infinite => return Err(bad(&format!("`{}` is not a finite number", excerpt(text)))),
                Cell::Text => return Err(bad(&format!("`{}` is not a number", excerpt(text)))),
            }
        }
        Ok(())
    }
}
