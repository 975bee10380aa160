//! What the listening commands take: audio, a pitch track, or a table of notes.

use std::path::Path;

use clap::{ArgAction, Args};
use perde_engine::chords::ChordModel;
use perde_engine::pitch::Source;
use perde_engine::pitch::{Frame, HOP};
use perde_engine::recognition::Melody;
use perde_engine::settings::GATE;
use perde_engine::{Lookahead, Recorder, Recording, Settings};
use perde_formats::files::{AUDIO_EXTENSIONS, FileError, extension, read_text};
use perde_formats::pitch_track::{HOP_RANGE, PitchTrack};
use perde_formats::score::{self, Reading, Remarks};
use perde_formats::{MonoAudio, note_table};
use perde_tuning::{Decibels, Hz, Seconds};

use super::cautions::Clipping;
use super::options::{Choice, number};
use super::{Failure, console};

const MAX_TRACK_BYTES: u64 = 512 << 20;
const TRACK_EXTENSIONS: &[&str] = &["pitch", "f0", "pitchtier"];
/// These are often something else, such as a folder's index, or Perde's own results.
const TABLE_EXTENSIONS: &[&str] = &["csv", "tsv"];
const SCORE_ADVICE: &str = "not audio: this is a score or a MIDI file, which `perde convert` and `perde render` take";

#[derive(Args, Clone, Copy, Debug)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// What is playing; naming it narrows the range of the notes
    #[arg(long, value_parser = Choice::<Source>::named(), default_value = "any")]
    pub source: Source,
    /// Follow the melody of a plucked instrument among its ringing strings; oud, tanbur and kanun imply it
    #[arg(long, value_name = "on|off", value_parser = Choice::of(&[("on", true), ("off", false)]), default_value = "off")]
    #[arg(action = ArgAction::Set, num_args = 1)]
    strings: bool,
    /// Input below this level, in dBFS, is silence
    #[arg(long, value_name = "DB", allow_negative_numbers = true, value_parser = number(GATE))]
    gate: Option<f64>,
    /// The time between the values of a one-column pitch track, or the rows that `pitch` writes; 128/44100 will do
    #[arg(long, value_name = "SECONDS", value_parser = number(HOP_RANGE))]
    pub hop: Option<f64>,
}

pub enum Input {
    /// Audio, or a table of notes.
    Recording(Recording),
    /// Value `n` stands at `n` hops.
    Track { hop: Seconds, pitches: Vec<Option<Hz>> },
}

impl Input {
    /// With the frames that it is made of.
    pub fn melody(self, settings: &Settings) -> (Melody, Vec<Frame>) {
        match self {
            Self::Recording(mut recording) => {
                let frames = recording.take_frames(settings);
                (Melody::from_frames(&frames), frames)
            }
            Self::Track { hop, pitches } => {
                let at_frames = (0_u32..).map_while(|frame| pitches.get((HOP.0 * f64::from(frame) / hop.0) as usize));
                (
                    Melody::from_pitches(hop, pitches.iter().copied()),
                    at_frames.map(|&pitch| Frame { pitch, ..Frame::SILENT }).collect(),
                )
            }
        }
    }

    pub fn into_recording(self) -> Recording {
        match self {
            Self::Recording(recording) => recording,
            Self::Track { hop, pitches } => Recording::from_pitch_track(hop, &pitches),
        }
    }
}

/// Gives `batch` the kinds of file to take from a folder: audio and pitch tracks, or tables if it has neither.
pub fn with_kinds<T>(batch: impl FnOnce(&[&[&str]]) -> T) -> T {
    batch(&[&[AUDIO_EXTENSIONS, TRACK_EXTENSIONS].concat(), TABLE_EXTENSIONS])
}

/// Gives a recorder the whole file, and warns of any damage to it, and of clipping.
pub fn record(path: &Path, audio: MonoAudio, mut recorder: Recorder) -> Result<Recording, FileError> {
    let mut clipping = Clipping::default();
    let damage = audio.stream(|samples| {
        clipping.hear(samples);
        recorder.push(samples);
    });
    damage?.iter().for_each(console::warn);
    clipping.warn(path);
    Ok(recorder.finish())
}

fn is_score(path: &Path) -> bool {
    let score = score::Source::open(path).and_then(|file| file.score(&Reading::default(), &mut Remarks::default()));
    score.is_ok_and(|score| score.notes().next().is_some())
}

impl InputArgs {
    /// The engine's settings, with the tuning and the phrasing still to be chosen.
    pub fn settings<'a>(&self) -> Settings<'a> {
        let mut settings = Settings::default();
        (settings.source, settings.gate) = (self.source, self.gate.map_or(settings.gate, |gate| Decibels(gate as f32)));
        settings.strings = self.strings;
        settings
    }

    /// Reads a file as whichever it holds, for this lookahead alone. Strings are heard with these settings, once and for all.
    pub fn read(&self, path: &Path, lookahead: Lookahead, settings: &Settings) -> Result<Input, Failure> {
        let listen = |audio: MonoAudio| {
            let recorder =
                Recorder::with(audio.rate(), ChordModel::built_in(), lookahead, settings).only_for(lookahead);
            Ok(Input::Recording(record(path, audio, recorder)?))
        };
        self.audio_or_track(path, listen).map_err(|failure| match is_score(path) {
            true => FileError::malformed(SCORE_ADVICE).in_file(path).into(),
            false => failure,
        })
    }

    /// If the file is neither, its extension decides which complaint is the useful one.
    fn audio_or_track(
        &self,
        path: &Path,
        listen: impl Fn(MonoAudio) -> Result<Input, Failure>,
    ) -> Result<Input, Failure> {
        let extension = extension(path);
        if [TRACK_EXTENSIONS, TABLE_EXTENSIONS, &["txt"]].concat().contains(&extension.as_str()) {
            match read_text(path, MAX_TRACK_BYTES) {
                Ok(text) => match note_table::parse(&text) {
                    Some(notes) => {
                        Ok(Input::Recording(Recording::from_notes(notes.map_err(|error| error.in_file(path))?)))
                    }
                    None => self.track(path, PitchTrack::parse(&text).map_err(|error| error.in_file(path))?),
                },
                Err(not_text) => listen(MonoAudio::open(path).or(Err(not_text))?),
            }
        } else {
            match MonoAudio::open(path) {
                Ok(audio) => listen(audio),
                Err(not_audio) if AUDIO_EXTENSIONS.contains(&extension.as_str()) => Err(not_audio.into()),
                Err(not_audio) => {
                    let track = read_text(path, MAX_TRACK_BYTES).and_then(|text| PitchTrack::parse(&text));
                    self.track(
                        path,
                        track.ok().filter(|track| track.hop.is_some() || self.hop.is_some()).ok_or(not_audio)?,
                    )
                }
            }
        }
    }

    fn track(&self, path: &Path, track: PitchTrack) -> Result<Input, Failure> {
        let hop = track.hop.or(self.hop.map(Seconds)).ok_or_else(|| {
            Failure::Usage(format!(
                "{}: a one-column pitch track needs --hop SECONDS, the time between its values",
                path.display()
            ))
        })?;
        track.check_length(hop).map_err(|error| error.in_file(path))?;
        Ok(Input::Track { hop, pitches: track.pitches })
    }
}
