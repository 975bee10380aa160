//! A note's exact pitch, read from its own partials while other notes sound.

use perde_dsp::kernels::largest;
use perde_dsp::simd::summit_bits;
use perde_dsp::vectorised;

use super::spectrum::RATE;

/// Peaks kept of a spectrum, from the lowest up. A dense piano chord has about a hundred that matter.
const MOST_PEAKS: usize = 160;
/// Least power of a peak against the strongest: -54 dB. Lower fills the list with noise; higher loses soft voices.
const FAINTEST_PEAK: f32 = 4e-6;
/// Partials that vote. Higher ones are stretched on stiff strings; with fewer, a bass note has no clear one.
const PARTIALS: usize = 8;
/// How far a partial may lie from where it is expected, as a ratio: 55 cents. Wider takes the next semitone's.
const REACH: f32 = 0.032;
/// Votes this close to the median, as a ratio (10 cents), are averaged. Wider lets a stray peak pull the pitch.
const AGREEMENT: f32 = 0.006;
/// The weight left to a partial that another voice's partial overlaps. At 0 the upper note of an octave has no pitch.
const SHARED_WEIGHT: f32 = 0.03;

#[derive(Clone, Copy, Default)]
struct Peak {
    hz: f32,
    amplitude: f32,
}

/// What a note's partials say of it.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub hz: f32,
    /// RMS of the partials together, where a full-scale square wave has 1.
    pub level: f32,
    /// The mean number of its partials, weighted by amplitude: 1 for a sine.
    pub centroid: f32,
    /// The share of its amplitude that agrees on the pitch and belongs to no other voice, from 0 to 1.
    pub clarity: f32,
}

/// The peaks of one spectrum, in rising order.
#[derive(Clone)]
pub struct Peaks {
    peaks: [Peak; MOST_PEAKS],
    count: usize,
    /// Two partials closer than this, in Hz, bend each other's peaks.
    blur: f32,
}

impl Peaks {
    pub const NONE: Self = Self { peaks: [Peak { hz: 0.0, amplitude: 0.0 }; MOST_PEAKS], count: 0, blur: 0.0 };

    /// Finds the peaks in the power spectrum of a Hann window padded to twice its length.
    pub fn find(&mut self, power: &[f32]) {
        let line_hz = RATE as f32 / 2.0 / (power.len() - 1) as f32;
        let floor = (vectorised!(|simd| largest(simd, power)) * FAINTEST_PEAK).max(1e-16);
        (self.count, self.blur) = (0, 4.0 * line_hz);
        for line in summits_above(power, floor) {
            let Some(around) = line.checked_sub(3).and_then(|first| power[first..].first_chunk::<7>()) else {
                continue;
            };
            let top = around[3];
            // A side lobe of the window has a higher line within three of it; a partial has not.
            if around.iter().fold(true, |is_top, &other| is_top & (other <= top)) {
                let [a, b, c] = [around[2], top, around[4]].map(|power| power.max(top * 1e-3).ln());
                let offset = 0.5 * (a - c) / (a - 2.0 * b + c).min(-1e-6);
                let amplitude = (0.5 * (b - 0.25 * (a - c) * offset)).exp();
                self.peaks[self.count] = Peak { hz: (line as f32 + offset) * line_hz, amplitude };
                self.count += 1;
                if self.count == MOST_PEAKS {
                    break;
                }
            }
        }
    }

    /// The strongest peak within `reach` Hz of `hz`, nearer ones counting for more.
    fn near(&self, hz: f32, reach: f32) -> Option<Peak> {
        let peaks = &self.peaks[..self.count];
        let within =
            peaks[peaks.partition_point(|peak| peak.hz < hz - reach)..].iter().take_while(|peak| peak.hz < hz + reach);
        let merit = |peak: &Peak| peak.amplitude * (1.0 - (peak.hz - hz).abs() / reach);
        within.max_by(|a, b| merit(a).total_cmp(&merit(b))).copied()
    }

    /// Reads the note near `hz`, trusting least the partials that it shares with the notes at `others`.
    pub fn read(&self, hz: f32, others: impl Iterator<Item = f32> + Clone) -> Option<Reading> {
        let (mut votes, mut count) = ([(0.0, 0.0); PARTIALS], 0);
        let (mut power, mut sum, mut moment) = (0.0, 0.0, 0.0);
        for number in (1..=PARTIALS).map(|number| number as f32) {
            let Some(peak) = self.near(number * hz, (number * REACH).min(0.2) * hz) else { continue };
            let overlaps = |other: f32| {
                let theirs = (peak.hz / other).round();
                (1.0..=2.0 * PARTIALS as f32).contains(&theirs) && (peak.hz - theirs * other).abs() < self.blur
            };
            let share = if others.clone().any(overlaps) { SHARED_WEIGHT } else { 1.0 };
            votes[count] = (peak.hz / number, share * peak.amplitude);
            count += 1;
            power += peak.amplitude * peak.amplitude;
            sum += peak.amplitude;
            moment += peak.amplitude * number;
        }
        let votes = &mut votes[..count];
        votes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut rest = votes.iter().map(|vote| vote.1).sum::<f32>() / 2.0;
        let &(median, _) = votes.iter().find(|vote| {
            rest -= vote.1;
            rest <= 0.0
        })?;
        let agreeing = votes.iter().filter(|vote| (vote.0 - median).abs() <= AGREEMENT * median);
        let (weighted, weight) = agreeing.fold((0.0, 0.0), |(a, b), vote| (a + vote.0 * vote.1, b + vote.1));
        Some(Reading {
            hz: weighted / weight,
            level: (power / 2.0).sqrt(),
            centroid: moment / sum,
            clarity: weight / sum,
        })
    }
}

/// The lines that are above the floor and their neighbours, but for the last few.
fn summits_above(power: &[f32], floor: f32) -> impl Iterator<Item = usize> {
    power.windows(10).enumerate().step_by(8).flat_map(move |(first, lines)| {
        let mut bits = summit_bits(lines, floor);
        std::iter::from_fn(move || {
            let bit = (bits != 0).then(|| bits.trailing_zeros())?;
            bits &= bits - 1;
            Some(first + 1 + bit as usize)
        })
    })
}

#[cfg(test)]
mod tests {
    use perde_dsp::PowerSpectrum;

    use super::*;
    use crate::chords::spectrum::hz_key;
    use crate::chords::testing::chord;

    fn peaks_of(pitches: &[f32]) -> Peaks {
        let mut peaks = Peaks::NONE;
        peaks.find(PowerSpectrum::hann(2048, 4096).analyse(&chord(pitches, 0.2, RATE)));
        peaks
    }

    #[test]
    fn each_voice_of_a_chord_is_read_to_a_cent_from_a_guess_a_comma_and_a_half_off() {
        let pitches = [146.8, 181.0, 221.3, 297.0];
        for hz in pitches {
            let reading = peaks_of(&pitches).read(hz * 1.02, pitches.into_iter().filter(|&other| other != hz)).unwrap();
            assert!((hz_key(reading.hz) - hz_key(hz)).abs() < 0.01, "{hz} Hz read as {}", reading.hz);
        }
    }

    #[test]
    fn silence_gives_no_reading() {
        assert!(peaks_of(&[]).read(220.0, std::iter::empty()).is_none());
    }
}
