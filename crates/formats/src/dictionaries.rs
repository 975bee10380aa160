//! The dictionaries that users keep for Perde.

use std::path::Path;
use std::sync::Arc;

use perde_engine::chords::{ChordModel, Dictionary, DictionaryError};

use crate::files::{FileError, read_bytes};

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
