//! Tuning files: Scala's `.scl` and `.kbm`, Ableton's `.ascl`, and the scales that a user keeps by name.

use std::path::{Path, PathBuf};

use perde_engine::settings::TONIC;
use perde_tuning::{Grid, Hz, KeyMap, Keys, Listing, ScalaError, Scale, Tuning, kbm_tonic};
use serde::{Deserialize, Serialize};

use crate::files::{FileError, extension, is_stream, plain_name, read_text, write_beside, write_whole};

/// Many times the largest file in the Scala archive.
pub const MOST_BYTES: u64 = 4 << 20;
/// That of a scale which is kept by name.
pub const KEPT: &str = "perde-scale";
pub const EXTENSIONS: &[&str] = &["scl", "ascl", "kbm", KEPT];

/// Raised when an older Perde would misread a kept scale.
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Kept<S> {
    format: u32,
    scale: S,
}

fn in_file(path: &Path) -> impl Fn(ScalaError) -> FileError {
    move |fault| FileError { line: fault.line, ..FileError::malformed(fault.cause) }.in_file(path)
}

/// The file that holds the scale: for a `.kbm`, the `.scl` of the same name.
pub fn scale_file(path: &Path) -> PathBuf {
    let names = ["scl", "SCL"].map(|ending| path.with_extension(ending));
    if extension(path) == "kbm" {
        names.iter().find(|name| name.exists()).unwrap_or(&names[0]).clone()
    } else {
        path.into()
    }
}

/// A scale, and the tonic if the file that is named gives one.
pub fn read(path: &Path) -> Result<(Scale, Option<Hz>), FileError> {
    let tonic = if extension(path) == "kbm" { read_tonic(path)? } else { None };
    let path = &scale_file(path);
    let text = read_text(path, MOST_BYTES)?;
    match extension(path).as_str() {
        KEPT => Ok((parse_kept(&text).map_err(|error| error.in_file(path))?, None)),
        kind => Ok((
            Scale::from_scala(&text).map_err(in_file(path))?,
            if kind == "ascl" { read_tonic(path)? } else { tonic },
        )),
    }
}

/// That of a `.kbm` or an `.ascl`, moved by octaves if it lies outside the tonic's range.
pub fn read_tonic(path: &Path) -> Result<Option<Hz>, FileError> {
    let (text, beside) = (read_text(path, MOST_BYTES)?, scale_file(path));
    let listing = || Listing::of(&read_text(&beside, MOST_BYTES)?).map_err(in_file(&beside));
    let tonic = match extension(path).as_str() {
        "kbm" => kbm_tonic(&text, beside.exists().then(listing).transpose()?.as_ref()).map(Some),
        _ => listing()?.ableton_tonic(&text),
    };
    Ok(tonic.map_err(in_file(path))?.map(|tonic| TONIC.by_octaves(tonic)))
}

pub fn parse_kept(text: &str) -> Result<Scale, FileError> {
    let damaged =
        |error: serde_json::Error| FileError::malformed(format!("it is not a scale that Perde kept: {error}"));
    match serde_json::from_str::<Kept<serde::de::IgnoredAny>>(text).map_err(damaged)?.format {
        1..=FORMAT => Ok(serde_json::from_str::<Kept<Scale>>(text).map_err(damaged)?.scale),
        newer => Err(FileError::unsupported(format!("it has format {newer}, which needs a newer Perde"))),
    }
}

/// Keeps a scale in a folder under its description, and replaces nothing.
pub fn keep(folder: &Path, scale: &Scale) -> Result<PathBuf, FileError> {
    let text = serde_json::to_string_pretty(&Kept { format: FORMAT, scale })
        .map_err(|error| FileError::io(error.to_string()))?;
    write_beside(&folder.join(format!("{}.{KEPT}", plain_name(scale.description()))), text.as_bytes())
}

/// Writes an `.ascl`, or else a Scala file with a `.kbm` beside it. Gives what the user should know.
pub fn write(path: &Path, tuning: &Tuning, keys: Keys) -> Result<Option<String>, FileError> {
    let scale = tuning
        .scale()
        .ok_or_else(|| FileError::unsupported("the grid is off, so there is no scale to save").in_file(path))?;
    match extension(path).as_str() {
        "kbm" | KEPT => return Err(FileError::unsupported("the name must end in .scl or .ascl").in_file(path)),
        "ascl" => {
            return write_whole(path, scale.to_ableton(&Tuning { grid: Grid::Custom(&scale), ..*tuning }).as_bytes())
                .map(|()| None);
        }
        _ => write_whole(path, scale.to_scala().as_bytes())?,
    }
    if is_stream(path) {
        return Ok(None);
    }
    let (map, beside) = (KeyMap::new(&scale, tuning.tonic, keys), path.with_extension("kbm"));
    let is_own = || beside.is_file() && read_text(&beside, MOST_BYTES).is_ok_and(|text| KeyMap::is_own(&text));
    if beside.symlink_metadata().is_ok() && !is_own() {
        return Ok(Some(format!(
            "{} was not written by Perde, and is left as it is, so it may not have this tonic",
            beside.display()
        )));
    }
    write_whole(&beside, map.to_kbm().as_bytes())?;
    Ok((map.left_out() > 0).then(|| format!("{}: {} degrees have no piano key", beside.display(), map.left_out())))
}
