//! Stage 1: audio at any rate to hops at the one rate that the tracker works at.

use perde_dsp::Resampler;
use perde_tuning::Hz;

/// Samples a second, inside the tracker.
pub const RATE: usize = 16_000;
/// Samples in a hop, inside the tracker.
pub const HOP_SAMPLES: usize = 64;

const CUTOFF: Hz = Hz(6200.0);

pub struct Decimator {
    resampler: Resampler,
    hop: [f32; HOP_SAMPLES],
    filled: usize,
}

impl Decimator {
    pub fn new(rate: Hz) -> Self {
        let rate = (rate.0.round() as u32).clamp(1000, 1_536_000);
        Self { resampler: Resampler::low_delay(rate, RATE as u32, CUTOFF.0), hop: [0.0; HOP_SAMPLES], filled: 0 }
    }

    pub fn reset(&mut self) {
        self.resampler.reset();
        self.filled = 0;
    }

    /// Takes samples up to the end of the hop. Returns how many it took, and the hop if it is complete.
    pub fn feed(&mut self, samples: &[f32]) -> (usize, Option<[f32; HOP_SAMPLES]>) {
        let (taken, given) = self.resampler.process(samples, &mut self.hop[self.filled..]);
        self.filled += given;
        let is_complete = self.filled == HOP_SAMPLES;
        self.filled %= HOP_SAMPLES;
        (taken, is_complete.then_some(self.hop))
    }
}
