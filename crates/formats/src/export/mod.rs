//! A performance in any output format. `perde transcribe` and the editor's *Save take* both end here.

mod table;

use std::path::Path;

use perde_engine::midi;
use perde_engine::notes::Performance;
use perde_tuning::{Grid, Tuning};

use crate::files::{FileError, extension};
use crate::midi::{TempoMap, performance_file};
use crate::plot;
use crate::score::{self, Notation, Remarks, Tempo, Transcription, Usul, Writing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Midi,
    Csv,
    /// A picture of the pitch and its notes.
    Svg,
    /// Written music, with note values.
    Score(score::Format),
}

impl Format {
    /// What `--to` and extensions call the formats. A format's first name is its extension.
    pub const NAMES: &[(&str, Self)] = &[
        ("mid", Self::Midi),
        ("midi", Self::Midi),
        ("csv", Self::Csv),
        ("svg", Self::Svg),
        ("txt", Self::Score(score::Format::Symbtr)),
        ("symbtr", Self::Score(score::Format::Symbtr)),
        ("mu2", Self::Score(score::Format::Mu2)),
        ("notes", Self::Score(score::Format::NoteList)),
        ("musicxml", Self::Score(score::Format::MusicXml)),
        ("xml", Self::Score(score::Format::MusicXml)),
        ("mscx", Self::Score(score::Format::MuseScore)),
    ];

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
    /// The tempo of the project that a `.mid` is for; `None` where nobody has said. A score takes it only if the
    /// performer kept to it.
    pub tempo: Option<TempoMap>,
    pub page: Page,
}

/// What is given for a score. The rest is found from the performance.
#[derive(Clone, Debug, Default)]
pub struct Page {
    pub tempo: Option<Tempo>,
    pub usul: Option<Usul>,
    /// Unless it is given, the folk grid has folk signs and any other has AEU's.
    pub notation: Option<Notation>,
    /// See [`Writing::exact_alter`].
    pub exact_alter: bool,
}

pub struct Exported {
    pub bytes: Vec<u8>,
    /// What the user should know about the file.
    pub remarks: Remarks,
}

pub fn export(performance: &Performance, format: Format, options: &Options) -> Result<Exported, FileError> {
    let mut remarks = Remarks::default();
    let bytes = match format {
        Format::Midi => performance_file(performance, &options.midi, &options.tempo.clone().unwrap_or_default()),
        Format::Csv => table::notes(performance, &options.tuning).into_bytes(),
        Format::Svg => plot::transcription(performance, &options.tuning, options.title).into_bytes(),
        Format::Score(format) => written(performance, format, options, &mut remarks)?,
    };
    Ok(Exported { bytes, remarks })
}

fn written(
    performance: &Performance,
    format: score::Format,
    options: &Options,
    remarks: &mut Remarks,
) -> Result<Vec<u8>, FileError> {
    let (Page { tempo, usul, notation, exact_alter }, tuning) = (options.page.clone(), options.tuning);
    let backing = options.tempo.as_ref().map(|map| Tempo::quarters(map.opening()));
    let mut score = Transcription { tuning, tempo, backing, usul }.of_performance(performance, remarks)?;
    options.title.clone_into(&mut score.heading.title);
    let notation = notation.unwrap_or(if tuning.grid == Grid::Folk17 { Notation::Folk } else { Notation::Aeu });
    // What a format leaves out of a score that nobody has seen is no loss to tell of.
    score.write(format, &Writing { notation, exact_alter, ..Writing::default() }, &mut Remarks::default())
}
