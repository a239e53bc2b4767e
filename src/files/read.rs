//! Reads text in the encodings and line ends that people save.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::describe;
use crate::memory;

/// Reads a text file of at most `most_bytes`. The error is a cause, to follow the file's name.
pub fn read_text(path: &Path, most_bytes: u64) -> Result<String, String> {
    let too_large = || format!("the file is larger than the limit of {} MB", most_bytes / 1_000_000);
    let file = open(path)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > most_bytes {
        return Err(too_large());
    }
    memory::check_room(size as usize).map_err(too_large_for_memory)?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(most_bytes + 1).read_to_end(&mut bytes).map_err(cannot_read)?;
    if bytes.len() as u64 > most_bytes { Err(too_large()) } else { decode(bytes) }
}

pub(super) fn open(path: &Path) -> Result<File, String> {
    if path.is_dir() {
        Err("this is a folder, not a file".to_owned())
    } else {
        File::open(path).map_err(cannot_read)
    }
}

fn cannot_read(error: io::Error) -> String {
    format!("cannot read the file: {}", describe(&error))
}

fn too_large_for_memory(cause: String) -> String {
    format!("the file {cause}; split it")
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and makes every line end `\n`.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("this is a workbook or an archive, not text; save it as CSV first".to_owned());
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0));
    bytes.drain(..mark);
    // Any text but UTF-8 is decoded into a copy.
    let check_room = |bytes: &[u8]| memory::check_room_to_grow(bytes.len()).map_err(too_large_for_memory);
    let text = if encoding == UTF_8 {
        String::from_utf8(bytes)
            .or_else(|error| check_room(error.as_bytes()).map(|()| decoded_by_line(error.as_bytes())))?
    } else {
        check_room(&bytes)?;
        encoding.decode_without_bom_handling(&bytes).0.into_owned()
    };
    Ok(with_plain_line_ends(text))
}

/// Text that is not all UTF-8. A line is Windows-1252 unless most of what is not ASCII in it is UTF-8,
/// since a log may have a character cut short, noise from a serial port, or lines from two programs.
fn decoded_by_line(bytes: &[u8]) -> String {
    let decoded = |line| {
        let (mut whole, mut broken) = (0, 0);
        for chunk in <[u8]>::utf8_chunks(line) {
            whole += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            broken += usize::from(!chunk.invalid().is_empty());
        }
        (if whole >= broken { UTF_8 } else { WINDOWS_1252 }).decode_without_bom_handling(line).0
    };
    bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).map(decoded).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_byte_spoils_no_other_character() {
        let decoded = |bytes: &[u8]| decode(bytes.to_vec()).unwrap();
        assert!(decoded(b"T\xc2\xb0\n1,\xc3").starts_with("T°\n1,"));
        assert!(decoded(b"\xff\x00\xfe\x81\nT\xc2\xb0,\xc3\n").ends_with("\nT°,\u{fffd}\n"));
        assert_eq!(decoded(b"T\xb0\nT\xc2\xb0\n"), "T°\nT°\n");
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
