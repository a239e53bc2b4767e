//! Faults in a data file.

/// Why a file cannot be read, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{cause}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub struct DataError {
    pub line: Option<usize>,
    pub cause: String,
    /// What the cause offers in words, for a dialog to offer as a button.
    pub remedy: Option<Remedy>,
}

/// A change to a file's format that would get past a fault.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    /// The time starts again with each cell of the column that has this header. Sorting would do too.
    SplitBy(String),
    /// The times are out of order, and no column explains that.
    Sort,
    /// The input of this name has missing cells.
    Fill(String),
    /// This word stands where a reading should.
    Missing(String),
}

impl DataError {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into(), remedy: None }
    }

    pub(super) fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into(), remedy: None }
    }

    pub(super) fn offering(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }
}

pub type Checked<T> = Result<T, DataError>;
