//! Reading text as people save it, and writing without ever leaving half a file.

mod lines;
mod read;
mod spool;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;
mod write;

use std::io;
use std::path::Path;

pub use lines::Lines;
#[cfg(test)]
pub use read::decode;
pub use read::read_text;
pub use spool::Spool;
pub use write::{abandon_writes, is_same_file, write_atomically};

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// An operating system's error without its number.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    // The project's own errors may quote a path, whose letter case matters.
    text.split_once(" (os error").map_or_else(|| text.clone(), |(words, _)| words.to_lowercase())
}

/// The message for a file that could not be written.
pub fn cannot_write(path: &Path, error: &io::Error) -> String {
    if spool::is_at_fault(error) {
        return error.to_string();
    }
    format!("{}: cannot write the file: {}", path.display(), describe(error))
}

/// Writes `bytes` atomically. The error is a whole message.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), String> {
    write_atomically(path, |out| out.write_all(bytes)).map_err(|error| cannot_write(path, &error))
}
