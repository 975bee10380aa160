//! Stage 1: audio at any rate to hops at the one rate that the tracker works at.

use std::f64::consts::PI;

use super::kernels::{LANES, dot};
use super::simd::vectorised;
use crate::tuning::Hz;

/// Samples a second, inside the tracker.
pub const RATE: usize = 16_000;
/// Samples in a hop, inside the tracker.
pub const HOP_SAMPLES: usize = 64;

/// The filter's length in seconds. Half of it is delay; a shorter one lets sibilants alias.
const FILTER_SECONDS: f64 = 0.00125;
const CUTOFF: Hz = Hz(6200.0);
/// How finely an output sample is placed in time, in steps a second. Coarser steps add noise to high notes.
const TIME_STEPS: usize = 2_000_000;
/// Samples are kept to this size, 36 dB over full scale, so that one wild value cannot deafen the running sums.
const LARGEST_SAMPLE: f32 = 64.0;
/// Smaller samples are silence. Their squares would be denormal, and slow.
pub const SMALLEST_SAMPLE: f32 = 1e-9;

pub struct Decimator {
    rate: u64,
    taps: usize,
    phases: u64,
    /// A windowed sinc for each phase, oldest tap first.
    filters: Vec<f32>,
    /// `taps` samples of the past, then this hop's input so far.
    input: Vec<f32>,
    hops: u64,
}

impl Decimator {
    pub fn new(rate: Hz) -> Self {
        let rate = (rate.0.round() as u64).clamp(1000, 1_536_000);
        let taps = ((FILTER_SECONDS * rate as f64 / LANES as f64).round() as usize).max(1) * LANES;
        let phases = TIME_STEPS.div_ceil(rate as usize);
        let cutoff = (CUTOFF.0 / rate as f64).min(0.42);
        let filters = (0..phases).flat_map(|phase| low_pass(taps, cutoff, phase as f64 / phases as f64)).collect();
        let mut input = Vec::with_capacity(taps + (rate as usize * HOP_SAMPLES).div_ceil(RATE));
        input.resize(taps, 0.0);
        Self { rate, taps, phases: phases as u64, filters, input, hops: 0 }
    }

    pub fn reset(&mut self) {
        self.input.clear();
        self.input.resize(self.taps, 0.0);
        self.hops = 0;
    }

    /// How many input samples it takes to make the first `outputs` output samples.
    fn inputs_for(&self, outputs: u64) -> u64 {
        (outputs * self.rate).div_ceil(RATE as u64)
    }

    /// Takes samples up to the end of the hop. Returns how many it took, and the hop if it is complete.
    pub fn feed(&mut self, samples: &[f32]) -> (usize, Option<[f32; HOP_SAMPLES]>) {
        let first = self.hops * HOP_SAMPLES as u64;
        let start = self.inputs_for(first);
        let full = self.taps + (self.inputs_for(first + HOP_SAMPLES as u64) - start) as usize;
        let taken = samples.len().min(full - self.input.len());
        let tame = |&x: &f32| if x.abs() > SMALLEST_SAMPLE { x.clamp(-LARGEST_SAMPLE, LARGEST_SAMPLE) } else { 0.0 };
        self.input.extend(samples[..taken].iter().map(tame));
        if self.input.len() < full {
            return (taken, None);
        }
        let mut hop = [0.0; HOP_SAMPLES];
        if self.input.iter().any(|&x| x != 0.0) {
            vectorised!(|simd| {
                for (outputs, sample) in (first + 1..).zip(&mut hop) {
                    let inputs = self.inputs_for(outputs);
                    let phase = (inputs * RATE as u64 - outputs * self.rate) * self.phases / RATE as u64;
                    let filter = &self.filters[phase as usize * self.taps..][..self.taps];
                    *sample = dot(simd, filter, &self.input[(inputs - start) as usize..]);
                }
            });
        }
        self.input.drain(..full - self.taps);
        self.hops += 1;
        (taken, Some(hop))
    }
}

/// A Hann-windowed sinc with unit gain, centred `early` of a sample before the middle.
fn low_pass(taps: usize, cutoff: f64, early: f64) -> Vec<f32> {
    let tap = |index: usize| {
        let from_centre = index as f64 + 1.0 + early - taps as f64 / 2.0 - 0.5;
        let angle = 2.0 * PI * cutoff * from_centre;
        let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
        sinc * (PI * from_centre / (taps + 1) as f64).cos().powi(2)
    };
    let gain: f64 = (0..taps).map(tap).sum();
    (0..taps).map(|index| (tap(index) / gain) as f32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimated_sine(rate: f64, hz: f64) -> Vec<f32> {
        let input: Vec<f32> = (0..rate as usize).map(|n| (2.0 * PI * hz * n as f64 / rate).sin() as f32).collect();
        let (mut decimator, mut rest, mut output) = (Decimator::new(Hz(rate)), &input[..], Vec::new());
        while !rest.is_empty() {
            let (taken, hop) = decimator.feed(rest);
            rest = &rest[taken..];
            output.extend(hop.into_iter().flatten());
        }
        output
    }

    #[test]
    fn a_second_at_any_rate_is_a_second_of_the_same_sine() {
        for rate in [8000.0, 11025.0, 44100.0, 48000.0, 192_000.0] {
            let output = decimated_sine(rate, 1000.0);
            assert_eq!(output.len(), RATE);
            // A sine obeys x[n-1] + x[n+1] = 2 cos(w) x[n].
            let twice_cosine = 2.0 * (2.0 * PI / 16.0).cos() as f32;
            assert!(output[100..].windows(3).all(|x| (x[0] + x[2] - twice_cosine * x[1]).abs() < 0.01), "{rate}");
            assert!(output[100..].iter().any(|&x| x > 0.95));
        }
    }

    #[test]
    fn what_would_alias_is_40_db_down() {
        assert!(decimated_sine(48000.0, 10_000.0)[100..].iter().all(|x| x.abs() < 0.01));
    }
}
