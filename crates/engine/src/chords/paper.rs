//! The paper's method as published: sparse KL updates over a catalogue, a median filter and a threshold.

use ndarray::Array2;
use perde_dsp::{PowerSpectrum, Random, Resampler};
use perde_tuning::{Decibels, Hz, Seconds};

use super::catalogue::{Basis, Catalogue, HOP, LINES, RATE, WINDOW, normalise};
use super::chord::{Chord, Tone};
use super::sparse::{TINY, sharpen};
use super::svd::Factors;
use crate::Settings;

/// Updates a frame. Fewer leave the weight smeared over many notes; more cost much for little.
const ITERATIONS: usize = 32;
/// The paper's λ, which it leaves to be tuned. At 0 wrong notes keep some weight; much higher, one note takes it all.
const SPARSITY: f32 = 0.05;
/// The share of a spectrum that makes a note sound, at middle sensitivity. Lower adds octaves; higher loses inner voices.
const THRESHOLD: f32 = 0.055;
/// Frames in the median filter, as in the paper.
const MEDIAN_FRAMES: usize = 15;
/// At rank k the model can be negative, so it is held above this share of the spectrum. Lower lets one such line swamp
/// the rest; higher slows the rise of a missing note.
const LEAST_FIT: f32 = 0.1;
/// Frames solved together, so that the catalogue is read from memory once for all of them.
const BATCH: usize = 96;

impl Basis {
    /// The paper's equation 4, or at rank k its equation 8, without the product with `weights`.
    /// Each matrix has a row for each frame.
    fn gains(&self, spectra: &Array2<f32>, weights: &Array2<f32>) -> Array2<f32> {
        let mut ratio = match self {
            Self::Exact(whole) => weights.dot(&whole.t()),
            Self::LowRank(Factors { left, right }) => weights.dot(&right.t()).dot(&left.t()),
        };
        ratio.zip_mut_with(spectra, |model, wanted| *model = wanted / model.max(LEAST_FIT * wanted + TINY));
        match self {
            Self::Exact(whole) => ratio.dot(whole),
            Self::LowRank(Factors { left, right }) => ratio.dot(left).dot(right),
        }
    }
}

/// Transcribes a whole recording with a [`Catalogue`].
pub struct PaperTracker<'a> {
    catalogue: &'a Catalogue,
    resampler: Resampler,
    fourier: PowerSpectrum,
    /// Samples not yet analysed, at the paper's rate.
    waiting: Vec<f32>,
    /// For each frame, its level and each note's share of it.
    frames: Vec<(Decibels, Vec<f32>)>,
    random: Random,
}

impl<'a> PaperTracker<'a> {
    pub fn new(rate: Hz, catalogue: &'a Catalogue) -> Self {
        let (resampler, fourier) =
            (Resampler::full_band(rate.0.round() as u32, RATE), PowerSpectrum::hann(WINDOW, WINDOW));
        // Half a window of silence centres frame n on n hops.
        Self {
            catalogue,
            resampler,
            fourier,
            waiting: vec![0.0; WINDOW / 2],
            frames: Vec::new(),
            random: Random::new(1),
        }
    }

    pub fn push(&mut self, samples: &[f32]) {
        for samples in samples.chunks(HOP) {
            self.resampler.extend(samples, &mut self.waiting);
            if self.waiting.len() >= WINDOW + (BATCH - 1) * HOP {
                self.solve();
            }
        }
    }

    fn solve(&mut self) {
        let Catalogue { keys, notes, basis } = self.catalogue;
        let count = self.waiting.windows(WINDOW).step_by(HOP).len();
        let (mut spectra, mut levels) = (vec![[0.0; LINES]; count], Vec::new());
        for (spectrum, window) in spectra.iter_mut().zip(self.waiting.windows(WINDOW).step_by(HOP)) {
            normalise(self.fourier.analyse(window), spectrum);
            levels.push(Decibels::from_power(window.iter().map(|x| x * x).sum::<f32>() / WINDOW as f32));
        }
        self.waiting.drain(..count * HOP);

        let (spectra, start) = (Array2::from(spectra), || 2.0 * self.random.uniform() / notes.len() as f32);
        let mut weights = Array2::from_shape_simple_fn((count, notes.len()), start);
        for _ in 0..ITERATIONS {
            let gains = basis.gains(&spectra, &weights);
            weights.zip_mut_with(&gains, |weight, gain| *weight *= gain.max(0.0));
            weights.rows_mut().into_iter().filter_map(|row| row.into_slice()).for_each(|row| sharpen(row, SPARSITY));
        }
        for (weights, level) in weights.rows().into_iter().zip(levels) {
            let mut shares = vec![0.0; keys.len()];
            notes.iter().zip(weights).for_each(|(&note, weight)| shares[usize::from(note)] += weight);
            self.frames.push((level, shares));
        }
    }

    /// The chord of every frame, with its time.
    pub fn finish(mut self, settings: &Settings) -> Vec<(Seconds, Chord)> {
        self.waiting.extend([0.0; WINDOW / 2]);
        self.solve();
        let threshold = THRESHOLD * (1.7 - 1.4 * settings.sensitivity);
        let mut slots = [None; Chord::VOICES];
        let chord_at = |frame: usize| {
            let (level, mut chord) = (self.frames[frame].0, Chord::SILENT);
            let shares: Vec<f32> =
                (0..self.catalogue.keys.len()).map(|note| median_share(&self.frames, frame, note)).collect();
            let sounds = |note: usize| shares[note] > threshold && level >= settings.gate;
            let held = slots.map(|slot: Option<usize>| slot.filter(|&note| sounds(note)));
            let mut new = (0..shares.len()).filter(|&note| sounds(note) && !held.contains(&Some(note)));
            slots = held.map(|slot| slot.or_else(|| new.next()));
            for ((tone, slot), held) in chord.tones.iter_mut().zip(slots).zip(held) {
                *tone = slot.map(|note| {
                    let key = self.catalogue.keys[note];
                    Tone::new(key, key, level + Decibels(20.0 * shares[note].log10()), 0.5, held.is_none())
                });
            }
            (Seconds((frame * HOP) as f64 / f64::from(RATE)), chord)
        };
        (0..self.frames.len()).map(chord_at).collect()
    }
}

/// Beyond the recording's ends a note has no share.
fn median_share(frames: &[(Decibels, Vec<f32>)], frame: usize, note: usize) -> f32 {
    let share =
        |step: usize| frames.get((frame + step).wrapping_sub(MEDIAN_FRAMES / 2)).map_or(0.0, |frame| frame.1[note]);
    *std::array::from_fn::<f32, MEDIAN_FRAMES, _>(share).select_nth_unstable_by(MEDIAN_FRAMES / 2, f32::total_cmp).1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chords::CatalogueBuilder;
    use crate::chords::spectrum::key_hz;
    use crate::chords::testing::chord;

    #[test]
    fn a_chord_of_taught_notes_is_found_exactly_and_at_low_rank() {
        for rank in [None, Some(24)] {
            let mut builder = CatalogueBuilder::new(std::io::Cursor::new(Vec::new()), 2);
            for hz in (55..70).map(|key| key_hz(key as f32)) {
                builder.add(&chord(&[hz], 0.2, 22_050), 22_050, Hz(hz.into())).unwrap();
            }
            let catalogue = builder.finish(rank).unwrap();
            let mut tracker = PaperTracker::new(Hz(48_000.0), &catalogue);
            tracker.push(&[chord(&[57.0, 61.0, 64.0].map(key_hz), 0.6, 48_000), vec![0.0; 20_000]].concat());
            let chords = tracker.finish(&Settings { gate: Decibels(-66.0), ..Settings::default() });
            let struck = chords.iter().flat_map(|(_, chord)| chord.tones).flatten().filter(|tone| tone.struck);
            let mut keys: Vec<i32> = struck.map(|tone| tone.pitch().midi_key().round() as i32).collect();
            keys.sort_unstable();
            assert_eq!(keys, [57, 61, 64], "rank {rank:?}");
            let end = chords.iter().rfind(|(_, chord)| *chord != Chord::SILENT).unwrap().0;
            assert!((end.0 - 0.6).abs() < 0.05, "rank {rank:?}: ends at {end:?}");
        }
    }

    #[test]
    fn the_median_filter_removes_seven_frames_and_keeps_eight() {
        for (length, kept) in [(7, 0.0), (8, 1.0)] {
            let frames: Vec<_> =
                (0..40).map(|frame| (Decibels(0.0), vec![f32::from((16..16 + length).contains(&frame))])).collect();
            assert_eq!(median_share(&frames, 20, 0), kept);
        }
    }
}
