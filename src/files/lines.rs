//! The lines of a pipe or of a growing file, each as soon as it has ended.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::describe;
use super::read::{decode, open};

/// How often the end of a growing file is looked at.
const POLL: Duration = Duration::from_millis(20);
const LONGEST_LINE: usize = 1_000_000;

/// Yields each line with `\n` for its end. An error is a cause, to follow the source's name.
pub struct Lines {
    reader: Box<dyn BufRead>,
    /// The file that is waited for at its end.
    followed: Option<PathBuf>,
    bytes_read: u64,
    /// Whether the last line ended with `\r`, so that a `\n` may still belong to it.
    is_after_return: bool,
}

impl Lines {
    /// They end when the reader does.
    pub fn of(reader: impl BufRead + 'static) -> Self {
        Self { reader: Box::new(reader), followed: None, bytes_read: 0, is_after_return: false }
    }

    /// They never end, and a half-written line waits for its rest.
    pub fn following(path: &Path) -> Result<Self, String> {
        let file: File = open(path)?;
        // A named pipe or a device waits by itself.
        let followed = file.metadata().is_ok_and(|metadata| metadata.is_file()).then(|| path.to_owned());
        Ok(Self { followed, ..Self::of(BufReader::new(file)) })
    }

    /// Reads up to the end of a line, or of all there is. Returns whether the line has ended.
    fn read_into(&mut self, line: &mut Vec<u8>) -> Result<bool, String> {
        loop {
            let buffer = match self.reader.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other.map_err(|error| format!("cannot read on: {}", describe(&error)))?,
            };
            let Some(&first) = buffer.first() else {
                let Some(path) = &self.followed else { return Ok(false) };
                if !path.metadata().is_ok_and(|metadata| metadata.len() >= self.bytes_read) {
                    return Err(
                        "the file was removed or cut short, so it no longer holds the rows that were read"
                            .to_owned(),
                    );
                }
                std::thread::sleep(POLL);
                continue;
            };
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let is_same_end = self.is_after_return && matches!(first, b'\n' | b'\r');
            line.extend(&buffer[..end.unwrap_or(buffer.len())]);
            self.is_after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let length = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(length);
            self.bytes_read += length as u64;
            if line.len() > LONGEST_LINE {
                return Err(format!("a line is longer than {LONGEST_LINE} bytes, so this is no table"));
            } else if end.is_some() && !is_same_end {
                return Ok(true);
            }
        }
    }
}

impl Iterator for Lines {
    type Item = Result<String, String>;

    fn next(&mut self) -> Option<Self::Item> {
        let (mut line, is_first) = (Vec::new(), self.bytes_read == 0);
        match self.read_into(&mut line) {
            Err(cause) => Some(Err(cause)),
            Ok(false) if line.is_empty() => None,
            Ok(_) if is_first && encoding_rs::Encoding::for_bom(&line).is_some_and(|(_, mark)| mark == 2) => {
                Some(Err("UTF-16 cannot be read line by line; have it written as UTF-8".to_owned()))
            }
            Ok(_) => Some(decode(line).map(|line| line + "\n")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_gives_the_same_lines_however_the_bytes_arrive() {
        for text in [&b"T\xc2\xb0\n\n1\n2"[..], b"T\xb0\r\n\r\n1\r\n2\r\n", b"T\xb0\r\r\n\r\r\n1\r2\r"] {
            for capacity in [1, 2, 64] {
                let lines = Lines::of(BufReader::with_capacity(capacity, text));
                assert_eq!(lines.collect::<Result<Vec<_>, _>>().unwrap(), ["T°\n", "\n", "1\n", "2\n"]);
            }
        }
    }
}
