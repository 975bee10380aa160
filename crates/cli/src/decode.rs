//! `perde decode`

use std::io;
use std::path::PathBuf;

use clap::Args;
use hound::{SampleFormat, WavSpec, WavWriter};
use perde_formats::MonoAudio;
use perde_formats::files::{FileError, extension, refuse_overwriting};

use super::Failure;
use super::console::{self, WriteSeek};
use super::options::Choice;

/// A plain WAV file counts its bytes in 32 bits, and a sample here takes four.
const MAX_SAMPLES: usize = (1 << 30) - 1024;

/// Write what Perde hears in an audio file, as a WAV: one channel, with any encoder delay removed
#[derive(Args)]
#[command(after_help = "Example:\n  perde decode lesson.m4a -o heard.wav")]
pub struct Decode {
    /// An audio file
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The WAV file to write; - is standard output
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
    /// The format, whatever the extension
    #[arg(long, value_name = "FORMAT", value_parser = Choice::of(&[("wav", ())]))]
    to: Option<()>,
}

impl Decode {
    pub fn run(self) -> Result<(), Failure> {
        refuse_overwriting(&self.out, &[&self.input])?;
        if self.to.is_none() && !["wav", "wave", ""].contains(&extension(&self.out).as_str()) {
            return Err(Failure::Usage(format!("{}: decode writes only .wav", self.out.display())));
        }
        let audio = MonoAudio::open(&self.input)?;
        console::write_seeking(&self.out, |file| {
            write_wav(audio, file).map_err(|error| match error {
                hound::Error::IoError(error) => error,
                _ => io::Error::other(FileError::over_limit("a WAV file holds at most 4 GB")),
            })
        })
    }
}

fn write_wav(audio: MonoAudio, file: &mut dyn WriteSeek) -> hound::Result<()> {
    let sample_rate = audio.rate().0.round() as u32;
    let spec = WavSpec { channels: 1, sample_rate, bits_per_sample: 32, sample_format: SampleFormat::Float };
    let (mut wav, mut written) = (WavWriter::new(file, spec)?, Ok(()));
    let read = audio.stream(|samples| {
        if written.is_ok() {
            written = match wav.len() as usize + samples.len() {
                ..=MAX_SAMPLES => samples.iter().try_for_each(|&sample| wav.write_sample(sample)),
                _ => Err(hound::Error::TooWide),
            };
        }
    });
    read.map_err(io::Error::other)?.iter().for_each(console::warn);
    written.and_then(|()| wav.finalize())
}
