//! Signals whose notes are known, and the engine's answer to them.

use std::f64::consts::TAU;

use perde_dsp::Random;
use perde_tuning::{Cents, Grid, Hz, Seconds, Tuning};

use crate::chords::ChordModel;
use crate::notes::{Note, Performance};
use crate::{Lookahead, Recorder, Recording, Settings};

pub const RATE: f64 = 44_100.0;
pub const LIVE: Lookahead = Lookahead::Limited(Seconds(0.0));
/// Live, bouncing, and from a file.
pub const MODES: [Lookahead; 3] = [LIVE, Lookahead::Limited(Lookahead::LONGEST), Lookahead::Whole];

pub const SINE: &[f64] = &[1.0];
pub const REED: &[f64] = &[1.0, 0.5, 0.33, 0.25, 0.2, 0.17, 0.14, 0.12];

/// A tone whose pitch is `hz` raised by `cents(time)`, at about -20 dBFS, with 10 ms fades.
pub fn tone(hz: f64, harmonics: &[f64], seconds: f64, cents: impl Fn(f64) -> f64) -> Vec<f32> {
    let (mut phase, size) = (0.0, 0.1 * (2.0 / harmonics.iter().map(|a| a * a).sum::<f64>()).sqrt());
    let sample = |time: f64| {
        phase += TAU * Hz(hz).shifted(Cents(cents(time))).0 / RATE;
        let wave: f64 = (1..).zip(harmonics).map(|(k, a)| a * (f64::from(k) * phase).sin()).sum();
        (size * wave * (time.min(seconds - time) / 0.01).min(1.0)) as f32
    };
    times(seconds).map(sample).collect()
}

pub fn steady(hz: f64, harmonics: &[f64], seconds: f64) -> Vec<f32> {
    tone(hz, harmonics, seconds, |_| 0.0)
}

/// A string whose upper partials die first, unless `thin`, when its fundamental does.
pub fn pluck(hz: f64, seconds: f64, thin: bool) -> Vec<f32> {
    let partial = |k: f64, time: f64| {
        let decay = if thin && k == 1.0 { 5.0 } else { 1.5 + 0.6 * k };
        0.2 / k * (-decay * time).exp() * (TAU * hz * k * time + k * k).sin()
    };
    times(seconds).map(|time| (1..=10).map(|k| partial(f64::from(k), time)).sum::<f64>() as f32).collect()
}

/// A pluck with the click of its plectrum, which is damped just before it ends.
pub fn picked(hz: f64, seconds: f64) -> Vec<f32> {
    let shape = |(time, (string, hiss)): (f64, (f32, f32))| {
        (string + hiss * (-time / 0.005).exp() as f32) * ((seconds - time) / 0.006).min(1.0) as f32
    };
    times(seconds).zip(pluck(hz, seconds, false).into_iter().zip(hiss(-20.0, seconds))).map(shape).collect()
}

/// White noise of this RMS level.
pub fn hiss(decibels: f32, seconds: f64) -> Vec<f32> {
    let mut random = Random::new(1);
    times(seconds).map(|_| gain(decibels) * random.normal()).collect()
}

pub fn times(seconds: f64) -> impl Iterator<Item = f64> {
    (0..(seconds * RATE) as usize).map(|n| n as f64 / RATE)
}

pub fn gain(decibels: f32) -> f32 {
    10.0_f32.powf(decibels / 20.0)
}

/// Rises from 0 to 1 over `length`, centred on `at`.
pub fn ramp(time: f64, at: f64, length: f64) -> f64 {
    ((time - at) / length + 0.5).clamp(0.0, 1.0)
}

pub fn rest(seconds: f64) -> Vec<f32> {
    vec![0.0; (seconds * RATE) as usize]
}

/// With 0.3 s of silence on either side.
pub fn framed(sound: &[f32]) -> Vec<f32> {
    [&rest(0.3), sound, &rest(0.3)].concat()
}

/// `sound` with `other` added at this gain in decibels.
pub fn mixed(sound: &[f32], other: &[f32], decibels: f32) -> Vec<f32> {
    let at = |samples: &[f32], n: usize| samples.get(n).copied().unwrap_or(0.0);
    (0..sound.len().max(other.len())).map(|n| at(sound, n) + gain(decibels) * at(other, n)).collect()
}

pub fn record(samples: &[f32]) -> Recording {
    let mut recorder = Recorder::new(Hz(RATE), &Settings::default());
    recorder.push(samples);
    recorder.finish()
}

pub fn unquantised() -> Settings<'static> {
    Settings::default().with_tuning(Tuning { grid: Grid::Off, ..Tuning::default() })
}

pub fn perform(samples: &[f32], lookahead: Lookahead) -> Performance {
    record(samples).perform(lookahead, &unquantised())
}

pub fn perform_as(samples: &[f32], lookahead: Lookahead, settings: &Settings) -> Performance {
    let mut recorder = Recorder::with(Hz(RATE), ChordModel::built_in(), lookahead, settings);
    recorder.push(samples);
    recorder.finish().perform(lookahead, settings)
}

/// Checks that in every mode the signal gives exactly these notes, each within `cents`.
#[track_caller]
pub fn assert_notes(samples: &[f32], expected: &[f64], cents: f64) {
    let recording = record(samples);
    for mode in MODES {
        let notes = recording.perform(mode, &unquantised()).notes();
        let right = |(note, &hz): (&Note, &f64)| note.centre.above(Hz(hz)).0.abs() <= cents;
        let heard: Vec<_> =
            notes.iter().map(|note| (note.onset.0 as f32, note.offset.0 as f32, note.centre.0 as f32)).collect();
        assert!(
            notes.len() == expected.len() && notes.iter().zip(expected).all(right),
            "{mode:?}: {heard:?} for {expected:?}"
        );
    }
}
