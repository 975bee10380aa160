//! Sounds to play into the plugin.

use std::f64::consts::TAU;

pub use perde_dsp::Random;

pub const COMMA_CENTS: f64 = 1200.0 / 53.0;
pub const HICAZ: [f64; 8] = [0.0, 5.0, 17.0, 22.0, 31.0, 39.0, 44.0, 53.0];

pub fn above(tonic_hz: f64, commas: f64) -> f64 {
    tonic_hz * (commas / 53.0).exp2()
}

pub fn cents(hz: f64, from_hz: f64) -> f64 {
    1200.0 * (hz / from_hz).log2()
}

pub fn silence(rate: f64, seconds: f64) -> Vec<f32> {
    vec![0.0; (rate * seconds) as usize]
}

/// A voice-like tone of six harmonics at about −17 dBFS RMS, whose pitch is a function of time.
pub fn voice(rate: f64, seconds: f64, hz_at: impl Fn(f64) -> f64) -> Vec<f32> {
    const FADE_SECONDS: f64 = 0.01;
    let mut phase = 0.0;
    (0..(rate * seconds) as usize)
        .map(|n| {
            let time = n as f64 / rate;
            let hz = hz_at(time);
            phase += TAU * hz / rate;
            let harmonics = (1..=6).map(f64::from).filter(|h| h * hz < rate / 2.0);
            let wave: f64 = harmonics.map(|h| (h * phase).sin() / h).sum();
            (0.16 * wave * (time.min(seconds - time) / FADE_SECONDS).min(1.0)) as f32
        })
        .collect()
}

pub fn tone(rate: f64, seconds: f64, hz: f64) -> Vec<f32> {
    voice(rate, seconds, |_| hz)
}

/// Each pitch for 0.4 s, with 0.1 s of silence before and 0.4 s after the last.
pub fn melody(rate: f64, pitches: impl IntoIterator<Item = f64>) -> Vec<f32> {
    let notes = pitches.into_iter().flat_map(|hz| [silence(rate, 0.1), tone(rate, 0.4, hz)]);
    notes.chain([silence(rate, 0.4)]).flatten().collect()
}

/// A slurred Hicaz scale on 220 Hz with a slight vibrato, between silences.
pub fn phrase(rate: f64) -> Vec<f32> {
    let sung = voice(rate, 2.4, |time| above(220.0, HICAZ[(time / 0.3) as usize % 8] + 0.7 * (TAU * 5.5 * time).sin()));
    [silence(rate, 0.25), sung, silence(rate, 0.5)].concat()
}

pub fn mix(sounds: &[Vec<f32>]) -> Vec<f32> {
    (0..sounds[0].len()).map(|n| sounds.iter().map(|sound| sound[n]).sum()).collect()
}

/// The amplitude of the sinusoid at `hz`, through a Hann window.
pub fn amplitude(samples: &[f32], rate: f64, hz: f64) -> f64 {
    let length = samples.len() as f64;
    let (real, imaginary) = samples.iter().enumerate().fold((0.0, 0.0), |(real, imaginary), (n, &sample)| {
        let windowed = f64::from(sample) * (1.0 - (TAU * n as f64 / length).cos());
        let (sin, cos) = (TAU * hz * n as f64 / rate).sin_cos();
        (real + windowed * cos, imaginary + windowed * sin)
    });
    2.0 * f64::hypot(real, imaginary) / length
}
