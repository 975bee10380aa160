//! Finds the tonic and the makam of a WAV file, and prints its notes as perdes.
//!
//!     cargo run --release --package perde-engine --example perdes -- taksim.wav

use std::error::Error;

use hound::{SampleFormat, WavReader};
use perde_engine::{Given, Hz, Lookahead, Recorder, Settings, identify};

fn main() -> Result<(), Box<dyn Error>> {
    let mut wav = WavReader::open(std::env::args_os().nth(1).ok_or("name a WAV file")?)?;
    let spec = wav.spec();
    let full_scale = 2_f32.powi(i32::from(spec.bits_per_sample) - 1);
    let samples: Vec<f32> = match spec.sample_format {
        SampleFormat::Float => wav.samples().collect::<Result<_, _>>()?,
        SampleFormat::Int => {
            wav.samples::<i32>().map(|x| x.map(|x| x as f32 / full_scale)).collect::<Result<_, _>>()?
        }
    };
    let first_channel: Vec<f32> = samples.into_iter().step_by(spec.channels.into()).collect();

    let mut settings = Settings::default();
    let mut recorder = Recorder::new(Hz(spec.sample_rate.into()), &settings);
    recorder.push(&first_channel);
    let recording = recorder.finish();

    let found = identify(&recording.melody(&settings), Given::default())?;
    println!("{} on {:.1} Hz", found.answer(), found.tonic.0);
    (settings.tuning.tonic, settings.tuning.makam) = (found.tonic, Some(found.makam));
    for note in recording.perform(Lookahead::Whole, &settings).notes() {
        println!("{:7.2} s  {:7.2} s  {}", note.onset.0, note.offset.0, note.perde(&settings.tuning).name());
    }
    Ok(())
}
