//! The second-order filters that split the signal into the tracker's bands.

use std::f64::consts::{PI, SQRT_2};

use perde_dsp::SMALLEST_SAMPLE;
use perde_tuning::Hz;

use super::decimator::{HOP_SAMPLES, RATE};

#[derive(Clone, Copy)]
pub struct Filter {
    forward: [f64; 3],
    back: [f64; 2],
    state: [f64; 2],
}

impl Filter {
    /// A Butterworth low-pass.
    pub fn low_pass(corner: Hz) -> Self {
        let k = warped(corner);
        Self::with_poles([k * k, 2.0 * k * k, k * k], k * k, SQRT_2 * k)
    }

    /// A Butterworth high-pass.
    pub fn high_pass(corner: Hz) -> Self {
        let k = warped(corner);
        Self::with_poles([1.0, -2.0, 1.0], k * k, SQRT_2 * k)
    }

    /// Falls by 6 dB an octave on either side.
    pub fn band_pass(low: Hz, high: Hz) -> Self {
        let (low, high) = (warped(low), warped(high));
        Self::with_poles([low + high, 0.0, -low - high], low * high, low + high)
    }

    /// The bilinear transform of a filter whose denominator is s² + `damping` s + `square`.
    fn with_poles(forward: [f64; 3], square: f64, damping: f64) -> Self {
        let scale = 1.0 / (1.0 + damping + square);
        let back = [2.0 * (square - 1.0) * scale, (1.0 - damping + square) * scale];
        Self { forward: forward.map(|gain| gain * scale), back, state: [0.0; 2] }
    }

    pub fn reset(&mut self) {
        self.state = [0.0; 2];
    }

    /// Runs the filters side by side, which takes little longer than one, since each waits on its own last sample.
    pub fn run<const N: usize>(filters: &mut [Self; N], hop: &[f32; HOP_SAMPLES]) -> [[f32; HOP_SAMPLES]; N] {
        let (mut running, mut outputs) = (*filters, [[0.0; HOP_SAMPLES]; N]);
        for (index, &sample) in hop.iter().enumerate() {
            for (filter, output) in running.iter_mut().zip(&mut outputs) {
                output[index] = filter.step(f64::from(sample)) as f32;
            }
        }
        for sample in outputs.as_flattened_mut() {
            *sample = if sample.abs() > SMALLEST_SAMPLE { *sample } else { 0.0 };
        }
        for (filter, ran) in filters.iter_mut().zip(running) {
            filter.state = ran.state.map(|value| if value.abs() > 1e-20 { value } else { 0.0 });
        }
        outputs
    }

    #[inline(always)]
    fn step(&mut self, x: f64) -> f64 {
        let [first, second] = self.state;
        let y = self.forward[0] * x + first;
        self.state = [(self.forward[1] * x + second) - self.back[0] * y, self.forward[2] * x - self.back[1] * y];
        y
    }
}

fn warped(corner: Hz) -> f64 {
    (PI * corner.0 / RATE as f64).tan()
}
