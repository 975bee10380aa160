//! The files that users keep for Perde: scales and dictionaries.

use std::path::Path;
use std::sync::Arc;

use perde_engine::chords::{ChordModel, Dictionary, DictionaryError};
use perde_tuning::Scale;

use crate::files::{FileError, read_bytes, read_text};

/// Many times the largest file in the Scala archive.
pub const MAX_SCALA_BYTES: u64 = 4 << 20;

pub fn read_scala(path: &Path) -> Result<Scale, FileError> {
    Scale::from_scala(&read_text(path, MAX_SCALA_BYTES)?)
        .map_err(|fault| FileError { line: fault.line, ..FileError::malformed(fault.cause) }.in_file(path))
}

pub fn read_chord_model(path: &Path) -> Result<ChordModel, FileError> {
    ChordModel::from_bytes(&read_bytes(path, ChordModel::MOST_BYTES)?).map_err(|error| refusal(error, path))
}

/// Reads a dictionary that can play live.
pub fn read_dictionary(path: &Path) -> Result<Arc<Dictionary>, FileError> {
    read_chord_model(path)?.for_live().map_err(|error| refusal(error, path))
}

fn refusal(error: DictionaryError, path: &Path) -> FileError {
    match error {
        DictionaryError::Malformed(message) => FileError::malformed(message),
        DictionaryError::Unsupported(message) => FileError::unsupported(message),
        DictionaryError::OverLimit(message) => FileError::over_limit(message),
    }
    .in_file(path)
}
