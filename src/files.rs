//! Reading text as people save it, and writing without ever leaving half a file.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads a text file of at most `most_bytes`. The error is a cause, to follow the file's name.
pub fn read_text(path: &Path, most_bytes: u64) -> Result<String, String> {
    let too_large = || format!("the file is larger than the limit of {} MB", most_bytes / 1_000_000);
    let cannot_read = |error: io::Error| format!("cannot read the file: {}", describe(&error));
    if path.is_dir() {
        return Err("this is a folder, not a file".to_owned());
    }
    let file = File::open(path).map_err(cannot_read)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > most_bytes {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(most_bytes + 1).read_to_end(&mut bytes).map_err(cannot_read)?;
    if bytes.len() as u64 > most_bytes { Err(too_large()) } else { decode(bytes) }
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and makes every line end `\n`.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("this is a workbook or an archive, not text; save it as CSV first".to_owned());
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0));
    bytes.drain(..mark);
    let recoded = |encoding: &'static Encoding, bytes: &[u8]| {
        encoding.decode_without_bom_handling(bytes).0.into_owned()
    };
    let text = if encoding == UTF_8 {
        String::from_utf8(bytes).unwrap_or_else(|error| recoded(WINDOWS_1252, error.as_bytes()))
    } else {
        recoded(encoding, &bytes)
    };
    Ok(with_plain_line_ends(text))
}

/// Tells UTF-16 without a byte-order mark by its zero bytes.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(256)];
    let is_mostly_zero =
        |offset| 4 * sample.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count() > sample.len();
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}

/// Works in place, because data files are large. `\r\r\n` is one line end, written twice over.
fn with_plain_line_ends(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let mut bytes = text.into_bytes();
    let mut length = 0;
    for i in 0..bytes.len() {
        if !matches!(bytes[i..], [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..]) {
            bytes[length] = if bytes[i] == b'\r' { b'\n' } else { bytes[i] };
            length += 1;
        }
    }
    bytes.truncate(length);
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}

/// An operating system's error without its number.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

/// Writes a file through a temporary one beside it, so that a failure leaves the old file whole.
pub fn write_atomically<T>(
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<T>,
) -> io::Result<T> {
    // Follows a symbolic link instead of replacing it.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&path).ok();
    match &existing {
        Some(metadata) if metadata.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        // A pipe or a device cannot be replaced.
        Some(metadata) if !metadata.is_file() => return write(&mut File::options().write(true).open(&path)?),
        Some(metadata) if metadata.permissions().readonly() => {
            return Err(io::Error::other("the file is read-only"));
        }
        _ => {}
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made like any new file: a temporary file's own permissions are private.
    let mut temporary =
        tempfile::Builder::new().prefix(".zonoscope").make_in(folder, |path| File::create_new(path))?;
    let mut buffered = BufWriter::new(temporary.as_file_mut());
    let result = write(&mut buffered)?;
    buffered.into_inner()?.sync_all()?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    temporary.persist(&path)?;
    Ok(result)
}

/// The message for a file that could not be written.
pub fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("{}: cannot write the file: {}", path.display(), describe(error))
}

/// Writes `bytes` atomically. The error is a whole message.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), String> {
    write_atomically(path, |out| out.write_all(bytes)).map_err(|error| cannot_write(path, &error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.txt");
        save(&path, b"old").unwrap();
        let failed: io::Result<()> = write_atomically(&path, |out| {
            out.write_all(b"half")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failed.is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
            format!("{mark}T°\r\n1\r\n").encode_utf16().flat_map(order).collect()
        };
        let files: [Vec<u8>; 6] = [
            "\u{feff}T°\n1\n".into(),
            b"T\xb0\r1\r".into(),
            "T°\r\r\n1\r\r\n".into(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
        ];
        for bytes in files {
            assert_eq!(decode(bytes).unwrap(), "T°\n1\n");
        }
    }
}
