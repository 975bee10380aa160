//! What the network sees of each frame: three spectra and the dictionary's explanation of them.

use std::f32::consts::LN_2;

use perde_dsp::curves::log2;
use perde_dsp::kernels::{largest, sum};
use perde_dsp::{PowerSpectrum, vectorised};

use super::dictionary::{Dictionary, MOST_ATOMS};
use super::sparse::{Decomposer, TINY};
use super::spectrum::{BINS, LogAxis, WINDOWS};

/// The three spectra, then the note weights.
pub const CHANNELS: usize = WINDOWS.len() + 1;
pub type Features = [[f32; BINS]; CHANNELS];

// The network was trained on these four values: change one and it must be trained again.
/// What is left of the reference level after a frame: it falls 2 dB a second. Faster turns a dying note into a steady one.
const REFERENCE_DECAY: f32 = 0.9963;
/// The lowest reference level, -70 dBFS. Lower magnifies dither; higher hides soft playing.
const LEAST_REFERENCE: f32 = 3e-4;
/// Ratio of the reference to the faintest partial that still shows: 66 dB.
const SPECTRUM_RANGE: f32 = 2000.0;
/// The same for a note's weight, which sums all its partials.
const WEIGHT_RANGE: f32 = 30.0;

/// `default` allocates; nothing else does.
pub struct Extractor {
    windows: [(PowerSpectrum, LogAxis); WINDOWS.len()],
    decomposer: Decomposer,
    /// The strongest recent partial. Everything is measured against it, so the input's gain does not matter.
    reference: f32,
    features: Features,
}

impl Default for Extractor {
    fn default() -> Self {
        Self {
            windows: WINDOWS.map(|length| (PowerSpectrum::hann(length, 2 * length), LogAxis::new(length, 0.0))),
            decomposer: Decomposer::new(MOST_ATOMS),
            reference: 0.0,
            features: [[0.0; BINS]; CHANNELS],
        }
    }
}

impl Extractor {
    pub fn reset(&mut self) {
        self.decomposer.reset();
        self.reference = 0.0;
    }

    /// The power spectrum of one of the [`WINDOWS`] in the last frame.
    pub fn power(&self, window: usize) -> &[f32] {
        self.windows[window].0.power()
    }

    /// Analyses the frame that ends where `samples` does.
    pub fn extract(&mut self, samples: &[f32; WINDOWS[0]], dictionary: &Dictionary) -> &Features {
        let [spectra @ .., notes] = &mut self.features;
        for ((fourier, axis), spectrum) in self.windows.iter_mut().zip(&mut *spectra) {
            axis.gather(fourier.analyse(samples), spectrum);
        }
        let strongest = vectorised!(|simd| largest(simd, spectra.as_flattened())).max(LEAST_REFERENCE);
        // Only full scale is remembered, or one absurd sample would leave it deaf for a minute.
        self.reference = strongest.max(self.reference.min(1.0) * REFERENCE_DECAY);

        let total = sum(&spectra[0]).max(TINY);
        let weights = self
            .decomposer
            .explain(bytemuck::cast_slice(&dictionary.atoms), &spectra[0].map(|magnitude| magnitude / total));
        notes.fill(0.0);
        for (&bin, weight) in dictionary.bins.iter().zip(weights) {
            notes[usize::from(bin)] += weight * total;
        }

        for (values, range) in [(spectra.as_flattened_mut(), SPECTRUM_RANGE), (&mut notes[..], WEIGHT_RANGE)] {
            let scale = range / self.reference;
            vectorised!(|_| values.iter_mut().for_each(|value| *value = 0.25 * LN_2 * log2(1.0 + *value * scale)));
        }
        &self.features
    }
}
