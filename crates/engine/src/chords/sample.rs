//! One recorded note to learn from: where it starts, its true pitch, and its spectrum as it dies away.

use perde_dsp::{PowerSpectrum, resampled};
use perde_tuning::Hz;

use super::partials::Peaks;
use super::spectrum::{HOP, KEYS, LOWEST_KEY, RATE, WINDOWS, hz_key, key_hz};

/// The attack is the first sample to reach this share of the highest. Lower trips on noise; higher is late on bowed notes.
const ATTACK_SHARE: f32 = 0.1;
/// A recording whose highest sample is under this, -70 dBFS, is silent.
const SILENCE: f32 = 3e-4;
/// Seconds of a note that are studied. Later, little but the room is left.
const LONGEST: f32 = 2.5;
/// Seconds that a note must last, to fill a window.
const SHORTEST: f32 = 0.1;
/// Frames that count as the attack, 0.3 s. The rest is the decay, which has fewer partials.
const ATTACK_FRAMES: usize = 18;
/// Frames weaker than this share of the strongest, -30 dB, are dropped: scaled up, they would teach noise.
const QUIET_SHARE: f32 = 0.03;
/// Semitones that a note may lie from its label. Sample sets hold notes a full semitone out; at 2 a wrong label passes.
const LABEL_REACH: f32 = 1.3;
/// Samples in the window that measures pitch: 256 ms parts the partials of the lowest note.
const PITCH_WINDOW: usize = 4096;
/// How far a note's best partial must stand above the spectrum around it, as a ratio of powers. Noise reaches about 6.
const LEAST_PROMINENCE: f32 = 20.0;
/// With less of its amplitude in the odd partials, a note is an octave above its label. Real notes have over twice this.
const LEAST_ODD_SHARE: f32 = 0.04;

/// Why a recording teaches nothing.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum Unusable {
    #[error("it is silent")]
    Silent,
    #[error("it is shorter than a tenth of a second")]
    TooShort,
    #[error("it holds no steady pitch")]
    NoPitch,
    #[error("its pitch lies outside A0 to C8")]
    OutOfRange,
}

/// A note's measured pitch, and its mean power spectrum in the attack and in the decay.
pub struct NoteSample {
    pub(super) key: f32,
    pub(super) stages: [Vec<f32>; 2],
}

impl NoteSample {
    /// Analyses a recording of one note that lies within about a semitone of `near`.
    pub fn analyse(samples: &[f32], sample_rate: u32, near: Hz) -> Result<Self, Unusable> {
        let magnitudes = || samples.iter().map(|sample| if sample.is_finite() { sample.abs() } else { 0.0 });
        let highest = magnitudes().fold(SILENCE, f32::max);
        let start = magnitudes()
            .position(|sample| highest > SILENCE && sample >= ATTACK_SHARE * highest)
            .ok_or(Unusable::Silent)?;
        let length = (samples.len() - start).min((LONGEST * sample_rate as f32) as usize);
        if (length as f32) < SHORTEST * sample_rate as f32 {
            return Err(Unusable::TooShort);
        }
        let mut note = vec![0.0; WINDOWS[0] / 4];
        note.extend(resampled(&samples[start..start + length], sample_rate, RATE));
        note.resize(note.len().max(PITCH_WINDOW), 0.0);

        let in_range =
            |key: f32, slack: f32| (LOWEST_KEY - slack..=LOWEST_KEY + (KEYS - 1) as f32 + slack).contains(&key);
        let label = hz_key(near.0 as f32);
        if !in_range(label, LABEL_REACH) {
            return Err(Unusable::OutOfRange);
        }
        Ok(Self { key: true_key(&note, label).ok_or(Unusable::NoPitch)?, stages: stages(&note) })
    }

    /// The pitch that the note was really played at.
    pub fn pitch(&self) -> Hz {
        Hz(key_hz(self.key).into())
    }
}

fn true_key(note: &[f32], label: f32) -> Option<f32> {
    let (mut fourier, mut power) = (PowerSpectrum::hann(PITCH_WINDOW, 2 * PITCH_WINDOW), vec![0.0; PITCH_WINDOW + 1]);
    for window in note.windows(PITCH_WINDOW).step_by(PITCH_WINDOW / 4) {
        power.iter_mut().zip(fourier.analyse(window)).for_each(|(sum, line)| *sum += line);
    }
    let partial_lines = |key: f32| {
        let spacing = key_hz(key) * 2.0 * PITCH_WINDOW as f32 / RATE as f32;
        (1..=8)
            .map(move |number| (number as f32 * spacing).round() as usize)
            .filter(|&line| line < PITCH_WINDOW * 9 / 10)
    };
    let strength = |key: f32| partial_lines(key).map(|line| power[line].sqrt()).sum::<f32>();
    let candidates = (-130..=130).map(|step| label + LABEL_REACH * step as f32 / 130.0);
    let best = candidates.max_by(|&a, &b| strength(a).total_cmp(&strength(b)))?;

    let strongest = power[10..].iter().fold(0.0, |a: f32, &b| a.max(b));
    let stands_out = |line: usize| {
        let mut around = power[line.saturating_sub(60)..line + 60].to_vec();
        around.sort_unstable_by(f32::total_cmp);
        power[line] > LEAST_PROMINENCE * around[around.len() / 2] && power[line] > 0.01 * strongest
    };
    let odd_strength = |key: f32| partial_lines(key).step_by(2).map(|line| power[line].sqrt()).sum::<f32>();
    let too_low = odd_strength(best) < LEAST_ODD_SHARE * strength(best);
    let too_high = partial_lines(best - 12.0).step_by(2).filter(|&line| stands_out(line)).count() >= 2;
    if too_low || too_high || !partial_lines(best).any(stands_out) {
        return None;
    }
    // Only the note's own partials are left, so that noise cannot crowd them out of the list of peaks.
    let (mut own, mut peaks) = (vec![0.0; power.len()], Peaks::NONE);
    for line in partial_lines(best) {
        let span = line.saturating_sub(6 + line / 200)..line + 7 + line / 200;
        own[span.clone()].copy_from_slice(&power[span]);
    }
    peaks.find(&own);
    peaks.read(key_hz(best), std::iter::empty()).map(|reading| hz_key(reading.hz))
}

fn stages(note: &[f32]) -> [Vec<f32>; 2] {
    let mut fourier = PowerSpectrum::hann(WINDOWS[0], 2 * WINDOWS[0]);
    let mut sums = [vec![0.0; WINDOWS[0] + 1], vec![0.0; WINDOWS[0] + 1]];
    let (mut strongest, mut decays) = (0.0_f32, false);
    for (frame, window) in note.windows(WINDOWS[0]).step_by(HOP).enumerate() {
        let power = fourier.analyse(window);
        let level = power.iter().sum::<f32>().sqrt();
        strongest = strongest.max(level);
        if level > QUIET_SHARE * strongest {
            decays |= frame >= ATTACK_FRAMES;
            let sum = &mut sums[usize::from(frame >= ATTACK_FRAMES)];
            sum.iter_mut().zip(power).for_each(|(sum, line)| *sum += line / level);
        }
    }
    if !decays {
        sums[1] = sums[0].clone();
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chords::testing::{chord, noise};

    #[test]
    fn a_note_a_semitone_off_its_label_is_measured_to_a_cent_at_any_rate() {
        for (hz, label, rate) in [(58.27, 55.0, 8_000), (423.8, 440.0, 44_100), (2217.5, 2093.0, 96_000)] {
            let example = NoteSample::analyse(&chord(&[hz], 0.6, rate), rate, Hz(label)).unwrap();
            assert!((example.key - hz_key(hz)).abs() < 0.01, "{hz} Hz measured as {:?}", example.pitch());
        }
    }

    #[test]
    fn silence_noise_a_click_and_a_wrong_label_teach_nothing() {
        let noise = noise(16_000, 0.1);
        let fault = |samples: &[f32], hz| NoteSample::analyse(samples, RATE, Hz(hz)).err();
        assert_eq!(fault(&[0.0; 8000], 220.0), Some(Unusable::Silent));
        assert_eq!(fault(&[], 220.0), Some(Unusable::Silent));
        assert_eq!(fault(&noise, 220.0), Some(Unusable::NoPitch));
        assert_eq!(fault(&noise[..100], 220.0), Some(Unusable::TooShort));
        for wrong in [110.0, 440.0, 3000.0] {
            assert_eq!(fault(&chord(&[220.0], 0.5, RATE), wrong), Some(Unusable::NoPitch), "{wrong} Hz");
        }
        assert_eq!(fault(&chord(&[220.0], 0.5, RATE), 9000.0), Some(Unusable::OutOfRange));
    }
}
