//! Bytes to text, however the file was saved.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1254};

use super::FileError;

const MEGABYTE: u64 = 1 << 20;

/// Opens a regular file. A pipe or a device is refused before it is opened, since opening one can wait for ever.
pub(super) fn open(path: &Path) -> Result<File, FileError> {
    if path == "-" {
        return Err(FileError::unsupported("standard input; save it as a file first"));
    }
    let kind = fs::metadata(path)?.file_type();
    if kind.is_dir() {
        return Err(FileError::io("this is a folder, where a file is needed"));
    }
    if !kind.is_file() {
        return Err(FileError::unsupported("a pipe or a device as input; save it as a file first"));
    }
    Ok(File::open(path)?)
}

/// Reads a whole file of at most `max_bytes`. A larger one is refused unread.
pub fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>, FileError> {
    let read = || {
        let file = open(path)?;
        let mut bytes = Vec::new();
        let stated = file.metadata()?.len();
        if stated <= max_bytes {
            bytes.reserve_exact(stated as usize);
            file.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes)?;
        }
        if stated.max(bytes.len() as u64) > max_bytes {
            let limit = match max_bytes / MEGABYTE {
                0 => format!("{max_bytes} bytes"),
                megabytes => format!("{megabytes} MB"),
            };
            return Err(FileError::over_limit(format!("a file of this kind may hold at most {limit}")));
        }
        Ok(bytes)
    };
    read().map_err(|error| error.in_file(path))
}

/// Reads a text file of at most `max_bytes`, as [`decode_text`] does.
pub fn read_text(path: &Path, max_bytes: u64) -> Result<String, FileError> {
    decode_text(read_bytes(path, max_bytes)?).map_err(|error| error.in_file(path))
}

/// Decodes UTF-8 or UTF-16, with or without a mark, or else Windows-1254. Every line of the result ends in `\n` alone.
///
/// Windows-1254 is Latin-1 but for six Icelandic letters, so it serves old Scala files too.
pub fn decode_text(bytes: impl Into<Vec<u8>>) -> Result<String, FileError> {
    let mut bytes = bytes.into();
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err(FileError::unsupported("text in UTF-32; save it as UTF-8"));
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0));
    bytes.drain(..mark);
    let mut text = if encoding == UTF_8 {
        String::from_utf8(bytes).unwrap_or_else(|error| decode_line_by_line(error.as_bytes()))
    } else {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        text.ok_or_else(|| FileError::malformed("broken UTF-16 text"))?.into_owned()
    };
    // DOS ended a file with Ctrl-Z, and some programs pad one with zeros.
    text.truncate(text.trim_end_matches(['\u{1A}', '\0']).len());
    if text.contains('\0') {
        return Err(FileError::malformed("not a text file: it holds binary data"));
    }
    if text.contains(['\r', '\u{FEFF}', '\u{85}', '\u{2028}']) {
        text = with_plain_line_ends(&text);
    }
    Ok(text)
}

/// In UTF-16, digits and Latin letters leave every other byte zero; no other text has zeros at all.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes[..bytes.len().min(512)].chunks_exact(2);
    let mostly_zero =
        |side: usize| pairs.clone().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() * 2 > pairs.len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else {
        UTF_8
    }
}

/// For bytes that are not all UTF-8. Lines are judged apart, because a file edited in two programs can hold both.
/// A line that is mostly UTF-8 stays so around its stray bytes.
fn decode_line_by_line(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        let legacy = |bytes| WINDOWS_1254.decode_without_bom_handling(bytes).0;
        let accented = line.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|letter| !letter.is_ascii());
        let strays: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        if accented.count() > strays {
            line.utf8_chunks().for_each(|chunk| text.extend([chunk.valid(), &legacy(chunk.invalid())]));
        } else {
            text.push_str(&legacy(line));
        }
    }
    text
}

/// Also drops the marks that joining files leaves inside them.
fn with_plain_line_ends(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut returns = 0;
    for letter in text.chars() {
        match letter {
            '\r' => returns += 1,
            '\u{FEFF}' => {}
            // Returns before a line feed belong to it, even the doubled ones of a file converted twice.
            '\n' | '\u{85}' | '\u{2028}' => {
                returns = 0;
                plain.push('\n');
            }
            _ => {
                plain.extend(std::iter::repeat_n('\n', std::mem::take(&mut returns)));
                plain.push(letter);
            }
        }
    }
    plain.extend(std::iter::repeat_n('\n', returns));
    plain
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::Cause;

    const TEXT: &str = "Uşşak\t305\nDügâh ıİ\n";

    fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(to_bytes).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{FEFF}{TEXT}");
        for bytes in [
            TEXT.as_bytes().to_vec(),
            marked.as_bytes().to_vec(),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            ["Uşşak\t305\nDüg".as_bytes(), b"\xE2", "h ıİ\n".as_bytes()].concat(),
            b"U\xFE\xFEak\t305\nD\xFCg\xE2h \xFD\xDD\n".to_vec(),
            ["Uşşak\t305\n".as_bytes(), b"D\xFCg\xE2h \xFD\xDD\n\x1A"].concat(),
        ] {
            assert_eq!(decode_text(bytes).unwrap(), TEXT);
        }
    }

    #[test]
    fn every_line_end_gives_the_same_lines_and_keeps_the_empty_ones() {
        for end in ["\r\n", "\r", "\r\r\n", "\u{2028}"] {
            assert_eq!(decode_text("a\n\nb\n".replace('\n', end)).unwrap(), "a\n\nb\n");
        }
    }

    #[test]
    fn binary_data_is_not_text() {
        assert_eq!(decode_text(*b"RIFF\x24\0\0\0WAVEfmt ").unwrap_err().cause, Cause::Malformed);
    }

    #[test]
    fn a_file_over_its_limit_is_refused_by_name() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("long.txt");
        fs::write(&path, "12345").unwrap();
        assert_eq!(read_text(&path, 5).unwrap(), "12345");
        let error = read_text(&path, 4).unwrap_err();
        assert_eq!((error.cause, error.path), (Cause::OverLimit, Some(path)));
    }
}
