//! `--poly` and `--dictionary`

use std::path::{Path, PathBuf};

use clap::Args;

use super::Failure;
use super::input::{Input, InputArgs};
use super::mono::MonoAudio;
use crate::engine::{ChordRecorder, ChordRecording, Lookahead, Recorder, Recording, Settings};
use crate::poly::{Dictionary, Learned};

#[derive(Args)]
#[command(next_help_heading = "Chords")]
pub struct ChordArgs {
    /// Hear several notes at once, each on its own comma and its own MIDI channel
    #[arg(long)]
    poly: bool,
    /// A dictionary from `perde learn`, in place of the built-in one; implies --poly
    #[arg(long, value_name = "FILE")]
    pub dictionary: Option<PathBuf>,
}

impl ChordArgs {
    /// The dictionary to hear chords with, if they were asked for.
    pub fn load(&self) -> Result<Option<Learned>, Failure> {
        Ok(match &self.dictionary {
            Some(path) => Some(Learned::read(path)?),
            None => self.poly.then(|| Learned::Dictionary(Dictionary::built_in())),
        })
    }
}

/// Reads a file once, for its chords and for the leading line from which the tonic and the makam are found.
pub fn listen(
    path: &Path,
    input: InputArgs,
    learned: &Learned,
    lookahead: Lookahead,
    settings: &Settings,
) -> Result<(Recording, ChordRecording), Failure> {
    let audio = MonoAudio::open(path).map_err(|not_audio| match input.read(path) {
        Ok(Input::Track { .. }) | Err(Failure::Usage(_)) => {
            Failure::Usage(format!("{}: a pitch track has one voice, so --poly needs the audio", path.display()))
        }
        _ => not_audio.into(),
    })?;
    let mut lead = Recorder::new(audio.rate(), settings.source);
    let mut chords = ChordRecorder::new(audio.rate(), learned, lookahead, settings);
    audio.stream(|samples| {
        lead.push(samples);
        chords.push(samples);
    })?;
    Ok((lead.finish(), chords.finish()))
}
