//! Faults in a data file.

/// Why a file cannot be read, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{cause}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub struct DataError {
    pub line: Option<usize>,
    pub cause: String,
}

impl DataError {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into() }
    }

    pub(super) fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }
}

pub type Checked<T> = Result<T, DataError>;
