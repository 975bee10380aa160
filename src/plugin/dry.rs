//! The input's way to the output: delayed by the lookahead, and turned down by `Dry`.

use perde_engine::Lookahead;
use perde_tuning::{Hz, Seconds};

/// The most channels of any layout.
pub(super) const CHANNELS: usize = 2;
/// The time from full level to off. Shorter clicks; longer lags behind the fader.
const FADE: Seconds = Seconds(0.01);

/// At a gain of 1 it does no arithmetic on the samples, so they pass bit for bit.
pub(super) struct Dry {
    /// A ring for each channel, of which the first `delay` samples are in use.
    rings: [Box<[f32]>; CHANNELS],
    delay: usize,
    position: usize,
    gain: f32,
    gain_step: f32,
}

impl Dry {
    pub fn new(rate: Hz) -> Self {
        let ring: Box<[f32]> = vec![0.0; (Lookahead::LONGEST.0 * rate.0).ceil() as usize].into();
        Self {
            rings: [ring.clone(), ring],
            delay: 0,
            position: 0,
            gain: 1.0,
            gain_step: (1.0 / (FADE.0 * rate.0)) as f32,
        }
    }

    /// Empties the delay, and takes its new length in samples and the gain to start from.
    pub fn reset(&mut self, delay: usize, gain: f32) {
        (self.delay, self.position, self.gain) = (delay.min(self.rings[0].len()), 0, gain);
        self.rings.iter_mut().for_each(|ring| ring[..self.delay].fill(0.0));
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]], target_gain: f32) {
        let (first_position, first_gain) = (self.position, self.gain);
        for (samples, ring) in channels.iter_mut().zip(&mut self.rings) {
            self.position = delay(samples, &mut ring[..self.delay], first_position);
            self.gain = fade(samples, first_gain, target_gain, self.gain_step);
        }
    }
}

/// Gives the ring's next position.
fn delay(mut samples: &mut [f32], ring: &mut [f32], mut position: usize) -> usize {
    while !samples.is_empty() && !ring.is_empty() {
        let (run, rest) = samples.split_at_mut(samples.len().min(ring.len() - position));
        run.swap_with_slice(&mut ring[position..position + run.len()]);
        (position, samples) = ((position + run.len()) % ring.len(), rest);
    }
    position
}

/// Gives the gain reached.
fn fade(samples: &mut [f32], mut gain: f32, target: f32, step: f32) -> f32 {
    let mut faded = 0;
    while gain != target && faded < samples.len() {
        gain = target.clamp(gain - step, gain + step);
        samples[faded] *= gain;
        faded += 1;
    }
    match gain {
        1.0 => {}
        0.0 => samples[faded..].fill(0.0),
        _ => samples[faded..].iter_mut().for_each(|sample| *sample *= gain),
    }
    gain
}
