//! The paper's method as published: sparse KL updates over a catalogue, a median filter and a threshold.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use super::catalogue::{Basis, Catalogue, HOP, LINES, RATE, WINDOW, normalise};
use super::chord::{Chord, Tone};
use super::random::Random;
use super::resample::Resampler;
use super::sparse::{TINY, sharpen};
use super::spectrum::Fourier;
use super::svd::Factors;
use super::voices::Hearing;
use crate::tuning::{Decibels, Hz, Seconds};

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
    fn gains(&self, spectra: &Mat<f32>, weights: &Mat<f32>, gains: &mut Mat<f32>) {
        let model = match self {
            Self::Exact(whole) => whole * weights,
            Self::LowRank(Factors { left, right }) => left * (right * weights),
        };

        let ratio = Mat::from_fn(LINES, spectra.ncols(), |line, frame| {
            let wanted = spectra[(line, frame)];
            wanted / model[(line, frame)].max(LEAST_FIT * wanted + TINY)
        });
        match self {
            Self::Exact(whole) => matmul(gains, Accum::Replace, whole.transpose(), &ratio, 1.0, Par::Seq),
            Self::LowRank(Factors { left, right }) => {
                matmul(gains, Accum::Replace, right.transpose(), left.transpose() * &ratio, 1.0, Par::Seq)
            }
        }
    }
}

/// Transcribes a whole recording with a [`Catalogue`].
pub struct PaperTracker<'a> {
    catalogue: &'a Catalogue,
    resampler: Resampler,
    fourier: Fourier,
    /// Samples not yet analysed, at the paper's rate.
    waiting: Vec<f32>,
    /// For each frame, its level and each note's share of it.
    frames: Vec<(Decibels, Vec<f32>)>,
    random: Random,
}

impl<'a> PaperTracker<'a> {
    pub fn new(rate: Hz, catalogue: &'a Catalogue) -> Self {
        let (resampler, fourier) = (Resampler::new(rate.0.round() as u32, RATE), Fourier::new(WINDOW, WINDOW));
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
        for &sample in samples {
            self.resampler.push(sample, |sample| self.waiting.push(sample));
            if self.waiting.len() >= WINDOW + (BATCH - 1) * HOP {
                self.solve();
            }
        }
    }

    fn solve(&mut self) {
        let Catalogue { keys, notes, basis } = self.catalogue;
        let count = self.waiting.windows(WINDOW).step_by(HOP).len();
        let mut spectra = Mat::zeros(LINES, count);
        let mut levels = Vec::new();
        for (frame, window) in self.waiting.windows(WINDOW).step_by(HOP).enumerate() {
            normalise(self.fourier.analyse(window), spectra.col_as_slice_mut(frame));
            levels.push(Decibels::from_power(window.iter().map(|x| x * x).sum::<f32>() / WINDOW as f32));
        }
        self.waiting.drain(..count * HOP);

        let mut weights = Mat::from_fn(notes.len(), count, |_, _| 2.0 * self.random.uniform() / notes.len() as f32);
        let mut gains = Mat::zeros(notes.len(), count);
        for _ in 0..ITERATIONS {
            basis.gains(&spectra, &weights, &mut gains);
            for frame in 0..count {
                let weights = weights.col_as_slice_mut(frame);
                weights.iter_mut().zip(gains.col_as_slice(frame)).for_each(|(weight, gain)| *weight *= gain.max(0.0));
                sharpen(weights, SPARSITY);
            }
        }
        for (frame, level) in levels.into_iter().enumerate() {
            let mut shares = vec![0.0; keys.len()];
            notes
                .iter()
                .zip(weights.col_as_slice(frame))
                .for_each(|(&note, weight)| shares[usize::from(note)] += weight);
            self.frames.push((level, shares));
        }
    }

    /// The chord of every frame, with its time.
    pub fn finish(mut self, hearing: Hearing) -> Vec<(Seconds, Chord)> {
        self.waiting.extend([0.0; WINDOW / 2]);
        self.solve();
        let threshold = THRESHOLD * (1.7 - 1.4 * hearing.sensitivity);
        let mut slots = [None; Chord::VOICES];
        let chord_at = |frame: usize| {
            let (level, mut chord) = (self.frames[frame].0, Chord::SILENT);
            let shares: Vec<f32> =
                (0..self.catalogue.keys.len()).map(|note| median_share(&self.frames, frame, note)).collect();
            let sounds = |note: usize| shares[note] > threshold && level >= hearing.gate;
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
    use crate::poly::CatalogueBuilder;
    use crate::poly::spectrum::key_hz;
    use crate::poly::testing::chord;

    #[test]
    fn a_chord_of_taught_notes_is_found_exactly_and_at_low_rank() {
        for rank in [None, Some(24)] {
            let mut builder = CatalogueBuilder::new(2).unwrap();
            for hz in (55..70).map(|key| key_hz(key as f32)) {
                builder.add(&chord(&[hz], 0.2, 22_050), 22_050, Hz(hz.into())).unwrap();
            }
            let catalogue = builder.finish(rank).unwrap();
            let mut tracker = PaperTracker::new(Hz(48_000.0), &catalogue);
            tracker.push(&[chord(&[57.0, 61.0, 64.0].map(key_hz), 0.6, 48_000), vec![0.0; 20_000]].concat());
            let chords = tracker.finish(Hearing { gate: Decibels(-66.0), sensitivity: 0.5 });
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
