//! The one error that readers and writers give: which file, which line, and why.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The kind of fault, which tells a user whether to mend the file, convert it, split it or look at the disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The file breaks the rules of its format, or is not in that format at all.
    Malformed,
    /// The file may well be valid, but Perde does not read its kind.
    Unsupported,
    /// The file is larger, longer or deeper than a stated limit.
    OverLimit,
    /// The system could not read or write it.
    Io,
}

/// A fault in a file. It reads `take.wav: line 3: what is wrong`.
///
/// A parser that sees only text leaves the path out, and its caller adds it with [`FileError::in_file`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct FileError {
    pub path: Option<PathBuf>,
    /// Counted from 1.
    pub line: Option<usize>,
    pub cause: Cause,
    pub message: String,
}

impl FileError {
    fn new(cause: Cause, message: impl Into<String>) -> Self {
        Self { path: None, line: None, cause, message: message.into() }
    }

    pub fn malformed(message: impl Into<String>) -> Self {
        Self::new(Cause::Malformed, message)
    }

    pub fn unsupported(message: impl Into<String>) -> Self {
        Self::new(Cause::Unsupported, message)
    }

    pub fn over_limit(message: impl Into<String>) -> Self {
        Self::new(Cause::OverLimit, message)
    }

    pub fn io(message: impl Into<String>) -> Self {
        Self::new(Cause::Io, message)
    }

    #[must_use]
    pub fn at_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    /// Names the file, unless a step nearer the fault already has.
    #[must_use]
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.path.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::io("no such file or folder"),
            io::ErrorKind::PermissionDenied => Self::io("permission denied"),
            io::ErrorKind::ReadOnlyFilesystem => Self::io("the disk is read-only"),
            io::ErrorKind::StorageFull => Self::io("no space left on the disk"),
            io::ErrorKind::UnexpectedEof => Self::malformed("the file ends too soon"),
            _ => Self::io(error.to_string()),
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        match self.cause {
            Cause::Malformed | Cause::Io => {}
            Cause::Unsupported => f.write_str("not supported: ")?,
            Cause::OverLimit => f.write_str("over the limit: ")?,
        }
        f.write_str(&self.message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_names_the_file_nearest_the_fault_then_the_line_then_the_cause() {
        let error = FileError::over_limit("more than 9 notes").at_line(3).in_file("a.scl").in_file("b.wav");
        assert_eq!(error.to_string(), "a.scl: line 3: over the limit: more than 9 notes");
    }
}
