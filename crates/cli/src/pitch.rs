//! `perde pitch`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use perde_engine::Lookahead;
use perde_engine::pitch::{Frame, HOP};
use perde_formats::files::extension;
use perde_tuning::Seconds;

use super::input::{self, InputArgs};
use super::options::{self, Choice};
use super::{Failure, batch, cautions, console};

/// Write the pitch of a recording as CSV: time,hz,confidence, with 0 Hz where nothing pitched sounds
#[derive(Args)]
#[command(after_help = "\
Examples:
  perde pitch taksim.wav -o taksim.csv
  perde pitch taksim.wav -o taksim.pitch --hop 128/44100
  perde pitch recordings -o tracks --source ney")]
pub struct Pitch {
    /// Audio files, or folders of them
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The file to write, whose extension chooses the format; a folder for several inputs; - is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    out: PathBuf,
    /// The format, whatever the extension; pitch is one column of hertz, and needs --hop [default: csv]
    #[arg(long, value_name = "FORMAT", value_parser = Choice::of(Format::NAMES))]
    to: Option<Format>,
    /// How far ahead to look before deciding, up to 200 ms; 0 is what the plugin hears live
    #[arg(long, value_name = "MS", value_parser = options::lookahead, default_value = "whole")]
    lookahead: Lookahead,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Csv,
    Tsv,
    /// Hertz alone, as the makam recognition datasets have it.
    Column,
}

impl Format {
    /// A format's first name is its extension.
    const NAMES: &[(&str, Self)] =
        &[("csv", Self::Csv), ("txt", Self::Csv), ("f0", Self::Csv), ("tsv", Self::Tsv), ("pitch", Self::Column)];

    fn extension(self) -> &'static str {
        Self::NAMES.iter().find(|(_, format)| *format == self).map_or("", |(name, _)| name)
    }

    /// Writes a row every `hop`, from the frame nearest to it.
    fn write(self, frames: &[Frame], hop: Seconds, out: &mut dyn Write) -> io::Result<()> {
        let between = if self == Self::Tsv { '\t' } else { ',' };
        if self != Self::Column {
            writeln!(out, "time{between}hz{between}confidence")?;
        }
        let times = (0..).map(|row: u32| hop.0 * f64::from(row));
        for (time, frame) in times.map_while(|time| Some((time, frames.get((time / HOP.0).round() as usize)?))) {
            let hz = frame.pitch.map_or(0.0, |pitch| pitch.0);
            match self {
                Self::Column => writeln!(out, "{hz:.3}")?,
                _ => writeln!(out, "{time:.4}{between}{hz:.3}{between}{:.3}", frame.confidence)?,
            }
        }
        Ok(())
    }
}

impl Pitch {
    pub fn run(self) -> Result<(), Failure> {
        let format = self.format()?;
        let track = |input: &_, output: &_| {
            let settings = self.input.settings();
            let frames =
                self.input.read(input, self.lookahead, &settings)?.into_recording().frames(self.lookahead, &settings);
            cautions::warn_of_range(input, &frames, settings.source);
            if frames.iter().all(|frame| frame.pitch.is_none()) {
                console::warn(format_args!("{}: nothing pitched was heard", input.display()));
            }
            console::write_to(output, |out| format.write(&frames, self.input.hop.map_or(HOP, Seconds), out))
        };
        input::with_kinds(|kinds| batch::convert(&self.inputs, kinds, &self.out, format.extension(), track))
    }

    fn format(&self) -> Result<Format, Failure> {
        let extension = extension(&self.out);
        let named = Format::NAMES.iter().find(|(name, _)| *name == extension).map(|&(_, format)| format);
        let asked = self.to.or(extension.is_empty().then_some(Format::Csv));
        let format = batch::output_format(&self.inputs, &self.out, asked, named, Format::NAMES)?;
        if format == Some(Format::Column) && self.input.hop.is_none() {
            return Err(Failure::Usage("a .pitch track has no times, so it needs --hop SECONDS".to_owned()));
        }
        Ok(format.unwrap_or(Format::Csv))
    }
}
