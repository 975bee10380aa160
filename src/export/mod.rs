//! A performance in any output format. `perde transcribe` and the editor's *Save take* both end here.

mod table;

use std::path::Path;

use crate::files::{FileError, extension};
use crate::midi::{self, TempoMap};
use crate::notes::Performance;
use crate::tuning::Tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Midi,
    Csv,
}

impl Format {
    /// What `--to` and extensions call the formats. A format's first name is its extension.
    pub const NAMES: &[(&str, Self)] = &[("mid", Self::Midi), ("midi", Self::Midi), ("csv", Self::Csv)];

    /// The format that a path's extension names, in any case.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = extension(path);
        Self::NAMES.iter().find(|(name, _)| *name == extension).map(|&(_, format)| format)
    }

    pub fn extension(self) -> &'static str {
        Self::NAMES.iter().find(|(_, format)| *format == self).map_or("", |(name, _)| name)
    }
}

pub struct Options<'a> {
    pub title: &'a str,
    /// The tuning that the performance was quantised to.
    pub tuning: Tuning<'a>,
    pub midi: midi::Options,
    /// `None` where nobody has said.
    pub tempo: Option<TempoMap>,
}

/// The bytes of the file.
pub fn export(performance: &Performance, format: Format, options: &Options) -> Result<Vec<u8>, FileError> {
    Ok(match format {
        Format::Midi => midi::performance_file(performance, &options.midi, &options.tempo.clone().unwrap_or_default()),
        Format::Csv => table::notes(performance, &options.tuning).into_bytes(),
    })
}
