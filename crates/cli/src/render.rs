//! `perde render`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use hound::{SampleFormat, WavSpec, WavWriter};
use perde_engine::notes::TimedEvent;
use perde_engine::synth::{self, Partials};
use perde_formats::files::{FileError, extension};
use perde_formats::score::{Format, Reading, Remarks, Source};
use perde_tuning::{Hz, Seconds};

use super::options::Choice;
use super::score_options::{ReadingArgs, report};
use super::{Failure, batch, console};

/// The longest piece that is played. At the usual rate its file is 1.9 GB.
const LONGEST: Seconds = Seconds(4.0 * 3600.0);
/// A WAV file counts its bytes in 32 bits. This leaves room for the header and the last note's release.
const MAX_BYTES: f64 = 4.29e9;
/// The rounding of 16 bits would stand above the synth's own aliases in a quiet note.
const BITS: u16 = 24;

/// Play a score or a MIDI file through the additive synth, exactly in tune
#[derive(Args)]
#[command(after_help = "\
Examples:
  perde render song.txt -o song.wav
  perde render song.mu2 -o song.wav --ahenk kiz --tempo 50
  perde render take.mid -o take.wav --partials 1,0.5,0.25")]
pub struct Render {
    /// Scores (.txt, .mu2, .notes) or MIDI files, or folders of them
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The WAV file to write; a folder for several inputs; - is standard output
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
    /// The format, whatever the extension
    #[arg(long, value_name = "FORMAT", value_parser = Choice::of(&[("wav", ())]))]
    to: Option<()>,
    /// The amplitudes of up to ten partials, each from 0 to 1
    #[arg(long, value_name = "A,B,...", allow_hyphen_values = true)]
    partials: Option<Partials>,
    /// Samples a second
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(8000..=192_000), default_value_t = 44_100)]
    rate: u32,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl Render {
    pub fn run(self) -> Result<(), Failure> {
        let is_wav = self.to.is_some() || ["wav", "wave", ""].contains(&&*extension(&self.out));
        if !is_wav && !batch::is_folder_output(&self.inputs, &self.out) {
            return Err(Failure::Usage(format!("{}: only .wav is written", self.out.display())));
        }
        let reading = self.reading.reading();
        let work = |input: &_, output: &_| self.render(input, output, &reading);
        batch::convert(&self.inputs, &[Format::READ_EXTENSIONS], &self.out, "wav", work)
    }

    fn render(&self, input: &Path, output: &Path, reading: &Reading) -> Result<(), Failure> {
        let mut remarks = Remarks::default();
        let events = Source::open(input)?.note_events(reading, &mut remarks)?;
        let longest = LONGEST.0.min(MAX_BYTES / f64::from(self.rate * u32::from(BITS / 8)));
        match events.last() {
            Some(last) if last.time.0 > longest => {
                let message = format!("it lasts {:.0} s, and at most {longest:.0} s can be played", last.time.0);
                return Err(FileError::over_limit(message).in_file(input).into());
            }
            Some(_) => {}
            None => remarks.say("it holds no notes, so the result is empty"),
        }
        console::write_seeking(output, |file| self.write_wav(&events, file))?;
        report(input, &remarks);
        Ok(())
    }

    fn write_wav(&self, events: &[TimedEvent], file: impl Write + io::Seek) -> io::Result<()> {
        let full_scale = ((1 << (BITS - 1)) - 1) as f32;
        let write = || {
            let sample_format = SampleFormat::Int;
            let spec = WavSpec { channels: 1, sample_rate: self.rate, bits_per_sample: BITS, sample_format };
            let mut wav = WavWriter::new(file, spec)?;
            synth::render(events, self.partials.unwrap_or_default(), Hz(self.rate.into()), |block| {
                block.iter().try_for_each(|sample| wav.write_sample((sample * full_scale).round() as i32))
            })?;
            wav.finalize()
        };
        write().map_err(|error| if let hound::Error::IoError(error) = error { error } else { io::Error::other(error) })
    }
}
