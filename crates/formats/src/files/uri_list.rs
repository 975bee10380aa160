//! The names of dragged files, as `text/uri-list` (RFC 2483) has them.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode, percent_encode};

/// No more of a list than this is read.
pub const MOST_BYTES: usize = 1 << 20;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// Takes a full path.
pub fn of(path: &Path) -> String {
    format!("file://{}\r\n", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED))
}

/// The files of a list. Any host that is named is taken for this one, and other kinds of address are left out.
pub fn paths(list: &[u8]) -> Vec<PathBuf> {
    let path = |line: &[u8]| {
        let address = line.trim_ascii().strip_prefix(b"file:")?;
        let after_host = address.strip_prefix(b"//").unwrap_or(address);
        let bytes: Vec<u8> = percent_decode(&after_host[after_host.iter().position(|&byte| byte == b'/')?..]).collect();
        #[cfg(unix)]
        return Some(PathBuf::from(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes)));
        #[cfg(not(unix))]
        String::from_utf8(bytes).ok().map(PathBuf::from)
    };
    list[..list.len().min(MOST_BYTES)].split(|byte| b"\n\0".contains(byte)).filter_map(path).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_escaped_as_python_escapes_it_and_every_spelling_is_read() {
        let path = Path::new("/Perde Takes/şarkı #1.mid");
        assert_eq!(of(path), "file:///Perde%20Takes/%C5%9Fark%C4%B1%20%231.mid\r\n");
        let list = format!(
            "# a comment\r\n{}file://localhost/b.wav\nfile:/c.wav\r\nhttps://example.org/d.wav\r\n\0",
            of(path)
        );
        assert_eq!(paths(list.as_bytes()), [path, Path::new("/b.wav"), Path::new("/c.wav")]);
    }
}
