//! A descending phrase in Hicaz, sung by a few lines of arithmetic: a little out of tune, with slurs and vibrato.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use anyhow::Result;
use hound::{SampleFormat, WavSpec, WavWriter};

pub const TONIC_HZ: f64 = 220.0;
pub const MAKAM: &str = "Hicaz";

const RATE: u32 = 44_100;
/// Commas above the karar, cents out of tune, and seconds, for each note of each breath.
const BREATHS: [&[(f64, f64, f64)]; 2] = [
    &[(0.0, 4.0, 0.5), (5.0, -9.0, 0.4), (17.0, 7.0, 0.4), (22.0, -5.0, 1.0)],
    &[(31.0, -8.0, 0.5), (22.0, 6.0, 0.4), (17.0, -11.0, 0.4), (5.0, 9.0, 0.5), (0.0, -3.0, 1.3)],
];
const PAUSE_SECONDS: f64 = 0.3;
const SLUR_SECONDS: f64 = 0.05;
const FADE_SECONDS: f64 = 0.03;
const VIBRATO_HZ: f64 = 5.5;
const VIBRATO_CENTS: f64 = 22.0;
/// The centres and widths, in Hz, of the resonances of the vowel in "ah".
const FORMANTS: [(f64, f64); 3] = [(700.0, 130.0), (1150.0, 150.0), (2600.0, 250.0)];

pub fn write(path: &Path) -> Result<()> {
    let spec = WavSpec { channels: 1, sample_rate: RATE, bits_per_sample: 32, sample_format: SampleFormat::Float };
    let mut wav = WavWriter::create(path, spec)?;
    let times = |seconds: f64| (0..(seconds * f64::from(RATE)) as u32).map(|n| f64::from(n) / f64::from(RATE));
    for breath in BREATHS {
        times(PAUSE_SECONDS).try_for_each(|_| wav.write_sample(0.0))?;
        let (length, mut phase) = (breath.iter().map(|note| note.2).sum(), 0.0);
        for time in times(length) {
            let hz = TONIC_HZ * (cents_at(breath, time) / 1200.0).exp2();
            phase += TAU * hz / f64::from(RATE);
            let level = 0.1 * ease(time.min(length - time) / FADE_SECONDS);
            wav.write_sample((level * vowel(hz, phase)) as f32)?;
        }
    }
    Ok(wav.finalize()?)
}

fn cents_at(breath: &[(f64, f64, f64)], mut time: f64) -> f64 {
    let mut cents = None;
    for &(commas, error, seconds) in breath {
        let vibrato = VIBRATO_CENTS * ease((time - 0.3) / 0.4) * (TAU * VIBRATO_HZ * time).sin();
        let note = commas * 1200.0 / 53.0 + error + vibrato;
        cents = Some(cents.map_or(note, |before: f64| before + (note - before) * ease(time / SLUR_SECONDS)));
        time -= seconds;
    }
    cents.unwrap_or_default()
}

fn vowel(hz: f64, phase: f64) -> f64 {
    let resonance =
        |hz: f64| FORMANTS.iter().map(|(centre, width)| 1.0 / (1.0 + ((hz - centre) / width).powi(2))).sum::<f64>();
    (1..=14).map(f64::from).map(|n| (1.0 + 3.0 * resonance(n * hz)) * (n * phase).sin() / n).sum()
}

/// Rises smoothly from 0 to 1 as `x` does, and is level outside that.
fn ease(x: f64) -> f64 {
    0.5 - 0.5 * (PI * x.clamp(0.0, 1.0)).cos()
}
