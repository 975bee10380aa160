//! `perde pitch`

use std::path::PathBuf;

use clap::Args;

use super::input::{self, InputArgs};
use super::{Failure, batch, console, options};
use crate::engine::Lookahead;
use crate::pitch::HOP;

/// Write the pitch of a recording as CSV: time,hz,confidence, with 0 Hz where nothing pitched sounds
#[derive(Args)]
#[command(after_help = "\
Examples:
  perde pitch taksim.wav -o taksim.csv
  perde pitch recordings -o tracks --source ney")]
pub struct Pitch {
    /// Audio files, or folders of them
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The file to write, or a folder for several; - is standard output
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    out: PathBuf,
    /// How far ahead to look before deciding, up to 200 ms; 0 is what the plugin hears live
    #[arg(long, value_name = "MS", value_parser = options::lookahead, default_value = "whole")]
    lookahead: Lookahead,
    #[command(flatten)]
    input: InputArgs,
}

impl Pitch {
    pub fn run(self) -> Result<(), Failure> {
        let track = |input: &_, output: &_| {
            let frames = self.input.read(input)?.into_recording().frames(self.lookahead, &self.input.settings());
            if frames.iter().all(|frame| frame.pitch.is_none()) {
                console::warn(format_args!("{}: nothing pitched was heard", input.display()));
            }
            console::write_to(output, |out| {
                writeln!(out, "time,hz,confidence")?;
                frames.iter().enumerate().try_for_each(|(n, frame)| {
                    let hz = frame.pitch.map_or(0.0, |pitch| pitch.0);
                    writeln!(out, "{:.4},{hz:.3},{:.3}", HOP.0 * n as f64, frame.confidence)
                })
            })
        };
        input::with_kinds(|kinds| batch::convert(&self.inputs, kinds, &self.out, "csv", track))
    }
}
