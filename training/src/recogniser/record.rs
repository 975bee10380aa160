//! The data set has no audio. This plays its contours on a stand-in voice, and hears them with Perde's own tracker.

use std::f64::consts::TAU;

use perde_dsp::Random;
use perde_engine::recognition::Melody;
use perde_engine::{Recorder, Settings};
use perde_tuning::Hz;

use super::corpus::HOP;

const RATE: f64 = 16_000.0;
const LEVEL: f64 = 0.1;
const PARTIALS: u32 = 12;

/// A horn recording passes this band, which leaves out the fundamental of most voices.
const BAND_HZ: (f64, f64) = (300.0, 2500.0);
/// Surface noise, as a peak beside the voice's: after the band, it is about 12 dB below the melody.
const HISS: f64 = 0.35;
const CLICKS_A_SECOND: f64 = 8.0;
/// A disc whose hole is off centre swings the pitch by 0.7 %, or 12 cents, 78 times a minute.
const WOW: (f64, f64) = (0.007, 1.3);

#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    Clean,
    Shellac,
}

pub fn hear(pitches: &[Option<Hz>], medium: Medium) -> Melody {
    let mut recorder = Recorder::new(Hz(RATE), &Settings::default());
    let mut disc = Disc { random: Random::new(1), lows: [0.0; 4], highs: [0.0; 4] };
    let (mut phase, mut level, mut hz, mut played, mut block) = (0.0, 0.0, 200.0, 0, Vec::new());
    for (index, pitch) in pitches.iter().enumerate() {
        let time = (index + 1) as f64 * HOP.0;
        let speed = if medium == Medium::Shellac { 1.0 + WOW.0 * (TAU * WOW.1 * time).sin() } else { 1.0 };
        hz = pitch.map_or(hz, |pitch| pitch.0 * speed);
        block.clear();
        while f64::from(played) < time * RATE {
            phase = (phase + hz / RATE).fract();
            level += (pitch.map_or(0.0, |_| LEVEL) - level) / (0.005 * RATE) + 1e-12;
            let sound = level * voice(phase, PARTIALS.min((RATE / 2.0 / hz) as u32));
            block.push(if medium == Medium::Shellac { disc.play(sound) } else { sound } as f32);
            played += 1;
        }
        recorder.push(&block);
    }
    recorder.finish().melody(&Settings::default())
}

/// Partials that fall as a sawtooth's do, each sine got from the two before.
fn voice(phase: f64, partials: u32) -> f64 {
    let (sine, cosine) = (TAU * phase).sin_cos();
    let add =
        |(sum, now, before): (f64, f64, f64), k: u32| (sum + now / f64::from(k), 2.0 * cosine * now - before, now);
    (1..=partials).fold((0.0, sine, 0.0), add).0
}

struct Disc {
    random: Random,
    /// The states of four one-pole filters at each edge of the band.
    lows: [f64; 4],
    highs: [f64; 4],
}

impl Disc {
    fn play(&mut self, sound: f64) -> f64 {
        let click = if f64::from(self.random.uniform()) < CLICKS_A_SECOND / RATE { 10.0 * LEVEL } else { 0.0 };
        let mut sample = sound + (HISS * LEVEL + click) * (2.0 * f64::from(self.random.uniform()) - 1.0);
        let pull = |hz: f64| 1.0 - (-TAU * hz / RATE).exp();
        for (low, high) in self.lows.iter_mut().zip(&mut self.highs) {
            *low += pull(BAND_HZ.0) * (sample - *low);
            *high += pull(BAND_HZ.1) * (sample - *low - *high);
            sample = *high;
        }
        2.0 * sample
    }
}
