//! The formats of written music: telling them apart, reading them, and writing them with an account of what is lost.

use std::borrow::Cow;
use std::path::Path;

use perde_engine::notes::TimedEvent;
use perde_tuning::Makam;

use super::midi::{self, Playback};
use super::text::{apply_file_name, mu2, note_list, symbtr};
use super::{Code, Event, Notation, Note, Remarks, Score, Tempo, Transposition, Usul, musescore, musicxml};
use crate::files::{AUDIO_EXTENSIONS, FileError, decode_text, extension, read_bytes};

/// The largest file that is read. The corpus's largest is a five-hundredth of it.
const MAX_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Symbtr,
    Mu2,
    NoteList,
    Midi,
    /// These two are written only.
    MusicXml,
    MuseScore,
}

impl Format {
    /// The extensions of the formats that are read.
    pub const READ_EXTENSIONS: &[&str] = &["txt", "mu2", "notes", "mid", "midi", "kar", "rmi"];

    /// What `--to` and extensions call the formats. A format's first name is its extension.
    pub const NAMES: &[(&str, Self)] = &[
        ("txt", Self::Symbtr),
        ("symbtr", Self::Symbtr),
        ("mu2", Self::Mu2),
        ("notes", Self::NoteList),
        ("mid", Self::Midi),
        ("midi", Self::Midi),
        ("musicxml", Self::MusicXml),
        ("xml", Self::MusicXml),
        ("mscx", Self::MuseScore),
    ];

    pub fn of_extension(extension: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(name, _)| *name == extension).map(|&(_, format)| format)
    }

    pub fn extension(self) -> &'static str {
        Self::NAMES.iter().find(|(_, format)| *format == self).map_or("", |(name, _)| name)
    }
}

/// What a user may say about a score that is being read. Each overrides the file.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub makam: Option<Makam>,
    pub usul: Option<Usul>,
    pub tempo: Option<Tempo>,
    /// How the pitches of a MIDI file stand to written ones.
    pub transposition: Transposition,
}

impl Reading {
    pub(super) fn restate(&self, score: &mut Score) {
        if let Some(tempo) = self.tempo {
            score.set_tempo(tempo);
        }
        if let Some(usul) = &self.usul {
            score.set_usul(usul.clone());
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Writing {
    /// For MIDI.
    pub transposition: Transposition,
    /// For MIDI: gives each note a channel of an MPE zone.
    pub mpe: bool,
    /// For MusicXML and MuseScore.
    pub notation: Notation,
    /// For MusicXML: gives a plain sharp or flat the pitch that is played, which MuseScore would read as a natural.
    pub exact_alter: bool,
    /// Writes Mus2 in UTF-8, as the corpus has it, and not in the Windows-1254 that Mus2 itself reads.
    pub utf8: bool,
}

/// A file's bytes and its name, which may say what it is and what it holds.
pub struct Source<'a> {
    path: &'a Path,
    bytes: Vec<u8>,
}

impl<'a> Source<'a> {
    pub fn open(path: &'a Path) -> Result<Self, FileError> {
        Ok(Self::new(path, read_bytes(path, MAX_BYTES)?))
    }

    pub fn new(path: &'a Path, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path, bytes: bytes.into() }
    }

    /// Goes by the content, since extensions are often wrong; a broken file is judged as what its name says it is.
    pub fn is_midi(&self) -> bool {
        let named = Format::of_extension(&extension(self.path)) == Some(Format::Midi);
        let is_text = || decode_text(self.bytes.clone()).is_ok_and(|text| text_format(&text).is_some());
        midi::recognises(&self.bytes) || (named && !is_text())
    }

    pub fn score(self, reading: &Reading, remarks: &mut Remarks) -> Result<Score, FileError> {
        let (path, stem) = (self.path, self.path.file_stem().unwrap_or_default().to_string_lossy());
        // The makam is needed first, to spell the notes of a format that has no names for them.
        let mut named = Score::default();
        apply_file_name(&mut named, &stem);
        let spelling = Reading { makam: reading.makam.or_else(|| named.heading.known_makam()), ..reading.clone() };
        let read = match self.is_midi() {
            true => midi::read::read(&self.bytes, &spelling, remarks),
            false => self.text_score(&spelling, remarks),
        };
        let mut score = read.map_err(|error| error.in_file(path))?;
        apply_file_name(&mut score, &stem);
        if let Some(makam) = reading.makam.filter(|&makam| score.heading.known_makam() != Some(makam)) {
            (score.heading.makam, score.heading.signature) = (makam.name().to_owned(), None);
        }
        Ok(score)
    }

    fn text_score(self, reading: &Reading, remarks: &mut Remarks) -> Result<Score, FileError> {
        let named = Format::of_extension(&extension(self.path));
        let explained = |error| match AUDIO_EXTENSIONS.contains(&extension(self.path).as_str()) {
            true => FileError::malformed("this is audio, not a score; perde transcribe makes a score of it"),
            false => error,
        };
        let text = decode_text(self.bytes).map_err(explained)?;
        let mut score = match text_format(&text).or(named) {
            Some(Format::Symbtr) => symbtr::read(&text, remarks)?,
            Some(Format::Mu2) => mu2::read(&text, remarks)?,
            Some(Format::NoteList) => note_list::read(&text, reading.makam)?,
            Some(Format::MusicXml | Format::MuseScore) => {
                return Err(FileError::unsupported("MusicXML is written, but not read, and so are MuseScore's files"));
            }
            _ => return Err(FileError::malformed("not a SymbTr text, a Mus2 file, a note list or a MIDI file")),
        };
        reading.restate(&mut score);
        Ok(score)
    }

    /// What the file sounds like. A MIDI file keeps its chords and its bends, and is not transposed.
    pub fn note_events(self, reading: &Reading, remarks: &mut Remarks) -> Result<Vec<TimedEvent>, FileError> {
        let path = self.path;
        let events = match self.is_midi() {
            true => {
                if reading.tempo.is_some() || reading.transposition != Transposition::default() {
                    remarks.say("a MIDI file is played at its own pitch and tempo; convert it to change them");
                }
                Playback::parse(&self.bytes, remarks).and_then(|playback| playback.events(remarks))
            }
            false => self.score(reading, remarks)?.note_events(&reading.transposition),
        };
        events.map_err(|error| error.in_file(path))
    }
}

fn text_format(text: &str) -> Option<Format> {
    if text.trim_start().starts_with("<?xml") {
        Some(Format::MusicXml)
    } else if symbtr::recognises(text) {
        Some(Format::Symbtr)
    } else if mu2::recognises(text) {
        Some(Format::Mu2)
    } else {
        note_list::recognises(text).then_some(Format::NoteList)
    }
}

impl Score {
    /// The bytes of a file in `format`. What the format cannot hold is listed in `remarks`.
    pub fn write(&self, format: Format, writing: &Writing, remarks: &mut Remarks) -> Result<Vec<u8>, FileError> {
        let score = if format == Format::Mu2 { Cow::Borrowed(self) } else { self.unfolded()? };
        let bytes = match format {
            Format::Mu2 if writing.utf8 => mu2::write(&score, remarks).into_bytes(),
            Format::Mu2 => mu2::encode_for_mus2(&mu2::write(&score, remarks), remarks),
            Format::Symbtr => symbtr::write(&score, remarks).into_bytes(),
            Format::NoteList => note_list::write(&score).into_bytes(),
            Format::Midi => midi::write::write(&score, writing, remarks)?,
            Format::MusicXml => musicxml::write(&score, writing, remarks)?,
            Format::MuseScore => musescore::write(&score, writing.notation)?,
        };
        if matches!(score, Cow::Owned(_)) {
            remarks.say("the repeats are written out");
        }
        score.count_losses(format, remarks);
        Ok(bytes)
    }

    fn count_losses(&self, format: Format, remarks: &mut Remarks) {
        use Format::*;
        let notes = || self.notes();
        let events = |wanted: fn(&Event) -> bool| self.events().filter(|event| wanted(event)).count();
        let ornaments = notes().filter(|note| note.code.is_ornament());
        let signs = notes().filter_map(|note| note.pitch).filter(|pitch| pitch.played != pitch.drawn);
        let heading = &self.heading;
        let names = [&heading.title, &heading.makam, &heading.composer];
        let has_own_heading = !heading.is_file_name && names.iter().any(|name| !name.is_empty());
        let releases =
            notes().filter_map(|note| note.pitch.and(note.release)).filter(|&speed| speed != Note::USUAL_RELEASE);
        let losses: [(&[Format], usize, &str); 11] = [
            (
                &[MuseScore],
                notes().filter(|note| note.code.is_ornament() && musescore::ornament(note).is_none()).count(),
                "ornament code",
            ),
            (&[NoteList], notes().filter(|note| note.pitch.is_some() && note.is_grace()).count(), "grace note"),
            (&[NoteList, Midi], ornaments.count(), "ornament code"),
            (&[NoteList], notes().filter(|note| !note.lyric.is_empty()).count(), "lyric"),
            (&[Symbtr, NoteList, Midi], notes().filter(|note| note.has_second_verse()).count(), "second-verse lyric"),
            (&[Symbtr, NoteList, Midi, MusicXml, MuseScore], releases.count(), "release speed"),
            (&[NoteList], events(|event| matches!(event, Event::Usul(usul) if !usul.is_free())), "usul"),
            (&[NoteList], events(|event| matches!(event, Event::Tempo(_))), "tempo"),
            (&[NoteList, Midi], signs.count(), "AEU spelling"),
            (&[NoteList, Midi], self.marks().filter(|mark| is_content(mark.code)).count(), "mark"),
            (
                &[NoteList, Midi, MusicXml, MuseScore],
                self.marks().filter(|mark| mark.code.is_layout()).count(),
                "Mus2 layout row",
            ),
        ];
        for (_, count, what) in losses.iter().filter(|(formats, ..)| formats.contains(&format)) {
            remarks.dropped(*count, what);
        }
        let usual = (Note::USUAL_LEGATO, Note::USUAL_VELOCITY);
        let has_dynamics = notes().any(|note| note.pitch.is_some() && (note.legato, note.velocity) != usual);
        if format == NoteList && has_dynamics {
            remarks.dropped_the("LNS and velocities");
        }
        if matches!(format, Symbtr | NoteList) && has_own_heading {
            remarks.dropped_the("heading (makam, title, composer)");
        }
    }
}

/// Whether a mark says something about the music that is not said elsewhere.
fn is_content(code: Code) -> bool {
    !code.is_layout() && code != Code::TEMPO
}
