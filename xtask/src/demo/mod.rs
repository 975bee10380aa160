//! `cargo xtask demo`: Perde's main job with no DAW. Audio goes through the real `.clap`, and its MIDI is saved.

mod host;
pub mod phrase;
mod take;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use host::Host;
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use take::Take;

use crate::workspace::{self, Built};

const BLOCK: usize = 256;
/// Silence after the audio, in which the last note ends and dies away.
const RUN_OUT_SECONDS: f64 = 0.5;
const NOTES_SHOWN: usize = 20;

pub fn run(audio: Option<&Path>, dev: bool) -> Result<()> {
    if let Some(audio) = audio {
        ensure!(audio.is_file(), "{}: no such file", audio.display());
    }
    let built = Built::new(dev)?;
    let folder = workspace::target()?.join("demo");
    fs::create_dir_all(&folder)?;
    let name = audio.and_then(Path::file_stem).map_or("phrase".into(), |stem| stem.to_string_lossy());
    let named = |ending: &str| folder.join(format!("{name}{ending}"));
    let (heard, midi, synth) = (named("-heard.wav"), named(".mid"), named("-synth.wav"));

    let (tonic, makam) = match audio {
        Some(audio) => {
            let decoded =
                Command::new(&built.binary).arg("decode").arg("-o").arg(&heard).arg("--").arg(audio).status()?;
            ensure!(decoded.success(), "the demo needs an audio file");
            karar_of(&built.binary, &heard)
        }
        None => {
            phrase::write(&heard)?;
            (phrase::TONIC_HZ, phrase::MAKAM.to_owned())
        }
    };
    // One channel without pressure is what every MIDI player plays in tune.
    let tonic_text = format!("{tonic} Hz");
    let settings = [
        ("Tonic", tonic_text.as_str()),
        ("Makam", &makam),
        ("Output", "Single channel"),
        ("Dynamics", "Off"),
        ("Dry", "Off"),
        ("Monitor", "70"),
    ];
    let clap = built.bundles.join("Perde.clap");
    let take = play(&clap, &settings, &heard, &synth)?;
    fs::write(&midi, take.to_file()?).with_context(|| format!("cannot write {}", midi.display()))?;

    println!("\nPerde.clap listened live, with Tonic at {tonic:.1} Hz and Makam at {makam}.\n");
    show(&take, tonic);
    println!();
    for (what, path) in [
        ("What it heard", heard),
        ("The MIDI it played", midi),
        ("That, on its own synth", synth),
        ("The plugins", clap),
        ("", built.bundles.join("Perde.vst3")),
        ("The command line", built.binary),
    ] {
        println!("{what:24}{}", shortened(path).display());
    }
    println!("\nNext: `cargo xtask demo YOUR-RECORDING`, or `cargo xtask install` to use it in a DAW.");
    Ok(())
}

/// The tonic and makam that `perde identify` finds, or else the plugin's defaults.
fn karar_of(perde: &Path, audio: &Path) -> (f64, String) {
    let identify = || -> Result<_> {
        let json = workspace::output(Command::new(perde).arg("identify").arg(audio).arg("--json"))?;
        let found: serde_json::Value = serde_json::from_str(&json)?;
        found["tonic_hz"].as_f64().zip(found["makam"].as_str().map(String::from)).context("no answer")
    };
    identify().unwrap_or_else(|why| {
        eprintln!("warning: no tonic or makam was found ({})", why.to_string().trim_start_matches("error: "));
        (220.0, "None".to_owned())
    })
}

/// Streams a mono WAV through the plugin, saving the plugin's own sound as `synth`.
fn play(clap: &Path, settings: &[(&str, &str)], audio: &Path, synth: &Path) -> Result<Take> {
    let mut input = WavReader::open(audio)?;
    let sample_rate = input.spec().sample_rate;
    let spec = WavSpec { channels: 1, sample_rate, bits_per_sample: 16, sample_format: SampleFormat::Int };
    let mut output = WavWriter::create(synth, spec).with_context(|| format!("cannot write {}", synth.display()))?;
    let rate = f64::from(sample_rate);
    let (mut host, mut take) = (Host::start(clap, settings, rate, BLOCK)?, Take::default());
    let length = input.len() as usize + (RUN_OUT_SECONDS * rate) as usize;
    let (mut samples, mut block) = (input.samples::<f32>(), [0.0; BLOCK]);
    for start in (0..length).step_by(BLOCK) {
        for sample in &mut block {
            *sample = samples.next().unwrap_or(Ok(0.0))?;
        }
        host.process(&mut block, |offset, bytes| take.messages.push(((start + offset) as f64 / rate, bytes)))?;
        block.iter().try_for_each(|sample| output.write_sample((sample * f32::from(i16::MAX)) as i16))?;
    }
    output.finalize()?;
    Ok(take)
}

fn show(take: &Take, tonic: f64) {
    let notes = take.notes();
    if notes.is_empty() {
        return println!("It heard no notes.");
    }
    println!("  start  length  key  bend in cents  commas above the tonic");
    for note in notes.iter().take(NOTES_SHOWN) {
        let semitones = f64::from(note.key) + note.cents / 100.0 - 69.0 - 12.0 * (tonic / 440.0).log2();
        // Adding zero turns a rounded -0 into 0.
        let commas = (semitones * 53.0 / 12.0 * 10.0).round() / 10.0 + 0.0;
        println!("{:7.2}{:8.2}{:5}{:+15.1}{commas:24.1}", note.start, note.end - note.start, note.key, note.cents);
    }
    if notes.len() > NOTES_SHOWN {
        println!("  and {} more", notes.len() - NOTES_SHOWN);
    }
}

fn shortened(path: PathBuf) -> PathBuf {
    std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok().map(Path::to_owned)).unwrap_or(path)
}
