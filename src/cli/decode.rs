//! `perde decode`

use std::path::PathBuf;

use clap::Args;
use hound::{SampleFormat, WavSpec, WavWriter};

use super::Failure;
use super::mono::MonoAudio;
use crate::files::{FileError, Output, refuse_overwriting};

/// A plain WAV file counts its bytes in 32 bits, and a sample here takes four.
const MAX_SAMPLES: usize = (1 << 30) - 1024;

/// Write what Perde hears in an audio file, as a WAV: one channel, with any encoder delay removed
#[derive(Args)]
#[command(after_help = "Example:\n  perde decode lesson.m4a -o heard.wav")]
pub struct Decode {
    /// An audio file
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The WAV file to write
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
}

impl Decode {
    pub fn run(self) -> Result<(), Failure> {
        refuse_overwriting(&self.out, &[&self.input])?;
        let audio = MonoAudio::open(&self.input)?;
        let failed = |error| {
            let error = match error {
                hound::Error::IoError(error) => FileError::from(error),
                _ => FileError::over_limit("a WAV file holds at most 4 GB"),
            };
            error.in_file(&self.out)
        };
        let sample_rate = audio.rate().0.round() as u32;
        let spec = WavSpec { channels: 1, sample_rate, bits_per_sample: 32, sample_format: SampleFormat::Float };
        let mut output = Output::create(&self.out)?;
        let mut wav = WavWriter::new(&mut output, spec).map_err(failed)?;
        let mut written = Ok(());
        audio.stream(|samples| {
            if written.is_ok() {
                written = match wav.len() as usize + samples.len() {
                    ..=MAX_SAMPLES => samples.iter().try_for_each(|&sample| wav.write_sample(sample)),
                    _ => Err(hound::Error::TooWide),
                };
            }
        })?;
        written.and_then(|()| wav.finalize()).map_err(failed)?;
        Ok(output.finish()?)
    }
}
