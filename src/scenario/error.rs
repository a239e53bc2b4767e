//! Faults in a scenario or its data, and where they are.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A scenario or its data cannot be used. The message names the file, the place and the cause.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ScenarioError(pub(crate) Box<Details>);

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Details {
    pub file: Option<PathBuf>,
    pub line: Option<usize>,
    pub column: Option<usize>,
    /// The path of the field, such as `model.next`.
    pub field: String,
    /// The position in that field's list, from zero.
    pub entry: Option<usize>,
    /// An expression and the bytes of it that are at fault.
    pub expression: Option<(String, Range<usize>)>,
    pub cause: String,
}

pub(crate) type Checked<T> = Result<T, ScenarioError>;

impl ScenarioError {
    pub(crate) fn new(field: impl Into<String>, cause: impl Into<String>) -> Self {
        Self(Box::new(Details { field: field.into(), cause: cause.into(), ..Details::default() }))
    }

    pub(crate) fn at_entry(mut self, entry: usize) -> Self {
        self.0.entry = Some(entry);
        self
    }

    /// Moves an error in a field of `data` to one entry of its list of experiments.
    pub(crate) fn in_experiment(mut self, entry: usize) -> Self {
        if let Some(field) = self.0.field.strip_prefix("data.") {
            let position = self.0.entry.map(|i| format!(", entry {}", i + 1)).unwrap_or_default();
            self.0.cause = format!("in `{field}`{position}, {}", self.0.cause);
            (self.0.field, self.0.entry) = ("data".to_owned(), Some(entry));
        }
        self
    }

    pub(crate) fn at_line(mut self, line: usize, column: Option<usize>) -> Self {
        (self.0.line, self.0.column) = (Some(line), column);
        self
    }

    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }
}

impl fmt::Display for ScenarioError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, line, column, field, entry, expression, cause } = &*self.0;
        let place = [
            file.as_ref().map(|file| file.display().to_string()),
            line.map(|line| format!("line {line}")),
            column.map(|column| format!("column {column}")),
            (!field.is_empty()).then(|| field.clone()),
            entry.map(|entry| format!("entry {}", entry + 1)),
            expression
                .as_ref()
                .map(|(text, span)| format!("character {}", text[..span.start].chars().count() + 1)),
        ];
        let place = place.into_iter().flatten().collect::<Vec<_>>().join(", ");
        write!(formatter, "{place}{}{cause}", if place.is_empty() { "" } else { ": " })
    }
}

impl std::error::Error for ScenarioError {}
