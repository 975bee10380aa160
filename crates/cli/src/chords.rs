//! `--poly` and `--dictionary`

use std::path::{Path, PathBuf};

use clap::Args;
use perde_engine::chords::{ChordModel, Dictionary};
use perde_engine::{Lookahead, Recorder, Recording, Settings};
use perde_formats::{MonoAudio, read_chord_model};

use super::Failure;
use super::input::{self, InputArgs};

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
    pub fn load(&self) -> Result<Option<ChordModel>, Failure> {
        Ok(match &self.dictionary {
            Some(path) => Some(read_chord_model(path)?),
            None => self.poly.then(|| ChordModel::Dictionary(Dictionary::built_in())),
        })
    }
}

/// Reads a file once, for its chords and for the leading line from which the tonic and the makam are found.
pub fn listen(
    path: &Path,
    input: InputArgs,
    model: &ChordModel,
    lookahead: Lookahead,
    settings: &Settings,
) -> Result<Recording, Failure> {
    let audio = MonoAudio::open(path).map_err(|not_audio| match input.read(path, lookahead, &input.settings()) {
        Ok(_) | Err(Failure::Usage(_)) => {
            Failure::Usage(format!("{}: a pitch track has one voice, so --poly needs the audio", path.display()))
        }
        _ => not_audio.into(),
    })?;
    let recorder = Recorder::with(audio.rate(), model, lookahead, settings).only_for(lookahead);
    Ok(input::record(path, audio, recorder)?)
}
