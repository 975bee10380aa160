//! The short-time power spectrum.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use crate::vectorised;

/// The constructors allocate; nothing else does.
pub struct PowerSpectrum {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    input: Vec<f32>,
    output: Vec<Complex32>,
    scratch: Vec<Complex32>,
    power: Vec<f32>,
}

impl PowerSpectrum {
    /// The windowed samples are padded with zeros to `size`.
    pub fn new(window: Vec<f32>, size: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let (input, output, scratch) = (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
        Self { window, power: vec![0.0; output.len()], fft, input, output, scratch }
    }

    /// With a Hann window of `length` samples, scaled so that a sine of amplitude 1 peaks at 1.
    pub fn hann(length: usize, size: usize) -> Self {
        let window = (0..length).map(|i| (1.0 - (TAU * (i as f32 + 0.5) / length as f32).cos()) * 2.0 / length as f32);
        Self::new(window.collect(), size)
    }

    /// Analyses the end of `samples`, which must be at least a window long.
    pub fn analyse(&mut self, samples: &[f32]) -> &[f32] {
        let (windowed, padding) = self.input.split_at_mut(self.window.len());
        let samples = &samples[samples.len() - self.window.len()..];
        vectorised!(|_| {
            for ((out, sample), weight) in windowed.iter_mut().zip(samples).zip(&self.window) {
                *out = sample * weight;
            }
        });
        padding.fill(0.0);
        // It fails only on buffers of the wrong length, and the plan made these itself.
        let _ = self.fft.process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch);
        vectorised!(|_| self.power.iter_mut().zip(&self.output).for_each(|(power, bin)| *power = bin.norm_sqr()));
        &self.power
    }

    /// The last spectrum analysed.
    pub fn power(&self) -> &[f32] {
        &self.power
    }
}
