//! Finding the files of a kind under a folder.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::{Cause, FileError};

/// What counts as audio in a folder. A file named on its own is known by its content, whatever its extension.
///
/// The last four are not read. They are listed so that a folder's run names them, and does not pass them by in silence.
pub const AUDIO_EXTENSIONS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "aif", "aiff", "aifc", "caf", "flac", "mp3", "mp2", "m4a", "mp4", "aac", "ogg",
    "oga", "opus", "mka", "webm", "m4b", "mov", "mkv", "w64", "au", "qta", "3gp", "3g2", "3ga", "m4v", "wma", "amr",
    "ape", "wv",
];

const MAX_DEPTH: usize = 32;
const MAX_ENTRIES: usize = 1_000_000;

/// The extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The files under `folder` and its subfolders that have one of `extensions` (given in lower case), sorted by path.
///
/// Hidden entries, such as the `._take.wav` that macOS leaves on a memory stick, are passed over. Links are followed,
/// but no folder is entered twice.
pub fn list_folder(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, FileError> {
    let Listing { found, closed, .. } = list_readable(folder, extensions)?;
    closed.into_iter().next().map_or(Ok(found), Err)
}

#[derive(Default)]
pub struct Listing {
    pub found: Vec<PathBuf>,
    /// How many files have another extension.
    pub others: usize,
    /// The subfolders that cannot be read, such as a disk's `lost+found`.
    pub closed: Vec<FileError>,
}

/// As [`list_folder`], but it goes on past a subfolder that cannot be read.
pub fn list_readable(folder: &Path, extensions: &[&str]) -> Result<Listing, FileError> {
    let mut walk = Walk { extensions, entered: HashSet::new(), entries: 0, listing: Listing::default() };
    walk.enter(folder, 0).map_err(|error| error.in_file(folder))?;
    Ok(walk.listing)
}

struct Walk<'a> {
    extensions: &'a [&'a str],
    entered: HashSet<PathBuf>,
    entries: usize,
    listing: Listing,
}

impl Walk<'_> {
    fn enter(&mut self, folder: &Path, depth: usize) -> Result<(), FileError> {
        if depth > MAX_DEPTH {
            return Err(FileError::over_limit(format!("folders nested more than {MAX_DEPTH} deep")));
        }
        if !self.entered.insert(folder.canonicalize()?) {
            return Ok(());
        }
        let mut paths = Vec::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            self.entries += 1;
            if self.entries > MAX_ENTRIES {
                return Err(FileError::over_limit(format!("more than {MAX_ENTRIES} files")));
            }
            if !entry.file_name().as_encoded_bytes().starts_with(b".") {
                paths.push(entry.path());
            }
        }
        paths.sort();
        for path in paths {
            if path.is_dir() {
                match self.enter(&path, depth + 1).map_err(|error| error.in_file(&path)) {
                    Err(error) if error.cause == Cause::Io => self.listing.closed.push(error),
                    other => other?,
                }
            } else if self.extensions.contains(&extension(&path).as_str()) {
                self.listing.found.push(path);
            } else {
                self.listing.others += 1;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listing_is_sorted_ignores_case_and_skips_hidden_files_and_loops() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        fs::create_dir(root.join("b")).unwrap();
        for name in ["c.WAV", "b/şarkı 1.flac", "a.wav", "._a.wav", "notes.doc"] {
            fs::write(root.join(name), "").unwrap();
        }
        #[cfg(unix)]
        std::os::unix::fs::symlink(root, root.join("b/loop")).unwrap();
        let expected = ["a.wav", "b/şarkı 1.flac", "c.WAV"].map(|name| root.join(name));
        assert_eq!(list_folder(root, AUDIO_EXTENSIONS).unwrap(), expected);
    }
}
