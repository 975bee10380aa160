//! The analysis for chords, and a frequency axis on which every note has the same shape.

/// Samples a second after resampling. Partials above 7 kHz say little about pitch.
pub const RATE: u32 = 16_000;
/// Samples between frames: 16 ms. Shorter costs more; longer delays every note.
pub const HOP: usize = 256;
/// Samples in each window, all ending at the present: the long one parts low partials, the short one sees an attack first.
pub const WINDOWS: [usize; 3] = [2048, 1024, 384];
/// Semitones that the spectrum covers.
pub const ROW: usize = 96;
/// One value for each of them.
pub type Row = [f32; ROW];
pub const BINS_PER_SEMITONE: usize = 3;
pub const BINS: usize = ROW * BINS_PER_SEMITONE;
/// The MIDI key of the lowest note, A0. It lies on bin 1.
pub const LOWEST_KEY: f32 = 21.0;
/// Semitones on which a note can be found: A0 to C8.
pub const KEYS: usize = 88;

/// Frequency of a fractional MIDI key.
pub fn key_hz(key: f32) -> f32 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

/// Fractional MIDI key of a frequency.
pub fn hz_key(hz: f32) -> f32 {
    69.0 + 12.0 * (hz / 440.0).log2()
}

/// Fractional MIDI key at the centre of a bin.
pub fn bin_key(bin: usize) -> f32 {
    LOWEST_KEY + (bin as f32 - 1.0) / BINS_PER_SEMITONE as f32
}

/// Gathers the power spectrum of a window padded to twice its length into [`BINS`] magnitudes.
pub struct LogAxis {
    /// For each bin, the first line of the spectrum that it takes, and its part of `weights`.
    spans: Vec<(usize, std::ops::Range<usize>)>,
    weights: Vec<f32>,
}

impl LogAxis {
    /// The sound comes out `transposition` semitones higher than it went in.
    pub fn new(window: usize, transposition: f32) -> Self {
        /// Lines over which a padded Hann window spreads a sine's power.
        const SINE_LINES: f32 = 3.0;
        let line = |bin: usize| key_hz(bin_key(bin) - transposition) * 2.0 * window as f32 / RATE as f32;
        let mut axis = Self { spans: Vec::new(), weights: Vec::new() };
        for bin in 0..BINS {
            let (centre, reach) = (line(bin), (line(bin + 1) - line(bin)).max(1.0));
            let (first, start) = (((centre - reach).ceil() as usize).min(window), axis.weights.len());
            let lines = first..((centre + reach).ceil() as usize).min(window);
            axis.weights
                .extend(lines.map(|i| (1.0 - (i as f32 - centre).abs() / reach).max(0.0) / reach.min(SINE_LINES)));
            axis.spans.push((first, start..axis.weights.len()));
        }
        axis
    }

    pub fn gather(&self, power: &[f32], magnitudes: &mut [f32; BINS]) {
        for (magnitude, (first, span)) in magnitudes.iter_mut().zip(&self.spans) {
            *magnitude =
                self.weights[span.clone()].iter().zip(&power[*first..]).map(|(w, p)| w * p).sum::<f32>().sqrt();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use perde_dsp::PowerSpectrum;

    use super::*;

    #[test]
    fn a_sine_peaks_on_its_own_bin_at_its_own_amplitude_and_can_be_transposed() {
        for (hz, bin) in [(110.0, 73), (440.0, 145), (3520.0, 253)] {
            let sine: Vec<f32> = (0..2048).map(|i| 0.5 * (TAU * hz * i as f32 / RATE as f32).sin()).collect();
            for (transposition, bin) in [(0.0, bin), (2.0, bin + 6)] {
                let mut magnitudes = [0.0; BINS];
                LogAxis::new(2048, transposition)
                    .gather(PowerSpectrum::hann(2048, 4096).analyse(&sine), &mut magnitudes);
                assert_eq!((0..BINS).max_by(|&a, &b| magnitudes[a].total_cmp(&magnitudes[b])), Some(bin));
                assert!((magnitudes[bin] - 0.5).abs() < 0.06, "{hz} Hz: {}", magnitudes[bin]);
            }
        }
    }
}
