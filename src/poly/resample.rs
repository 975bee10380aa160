//! Brings any sample rate to the one that a dictionary was made for, a sample at a time.

use std::f64::consts::PI;

/// Zero crossings of the sinc on each side. Fewer let the top octave alias; more add delay.
const CROSSINGS: f64 = 10.0;
/// Share of the lower Nyquist frequency that passes. Higher aliases; lower dulls the top bins.
const PASSBAND: f64 = 0.97;
/// Fractional delays that have a filter of their own. With fewer, the timing error is heard as noise above -60 dB.
const PHASES: usize = 1024;
/// Filters are padded to a multiple of this, and summed in as many lanes.
const LANES: usize = 8;
/// Samples are held within this, so that no input can overflow a spectrum.
const LOUDEST: f32 = 1e4;
/// Smaller samples count as silence, since their squares would be denormal and slow.
const FAINTEST: f32 = 1e-10;

/// A polyphase windowed-sinc resampler. `new` allocates; nothing else does.
pub struct Resampler {
    filters: Vec<f32>,
    /// The last inputs, twice over, so that any window of them is contiguous.
    history: Vec<f32>,
    taps: usize,
    oldest: usize,
    from: u64,
    to: u64,
    /// When the next output is due after the previous input, in steps of `1 / to` of an input sample.
    due: u64,
}

impl Resampler {
    pub fn new(from: u32, to: u32) -> Self {
        let cutoff = PASSBAND * (f64::from(to) / f64::from(from)).min(1.0);
        let taps = if from == to { LANES } else { ((2.0 * CROSSINGS / cutoff) as usize).next_multiple_of(LANES) };
        let half = (taps / 2) as f64;
        let tap = |index: usize| {
            let x = (index % taps) as f64 + 1.0 - half - (index / taps) as f64 / PHASES as f64;
            if from == to {
                return f32::from(x == 0.0);
            }
            let sinc = if x == 0.0 { cutoff } else { (PI * cutoff * x).sin() / (PI * x) };
            (sinc * (0.42 + 0.5 * (PI * x / half).cos() + 0.08 * (2.0 * PI * x / half).cos())) as f32
        };
        let filters = (0..PHASES * taps).map(tap).collect();
        Self { filters, history: vec![0.0; 2 * taps], taps, oldest: 0, from: from.max(1).into(), to: to.into(), due: 0 }
    }

    /// How far the output lags, in input samples.
    pub fn delay(&self) -> usize {
        self.taps / 2
    }

    pub fn reset(&mut self) {
        self.history.fill(0.0);
        (self.oldest, self.due) = (0, 0);
    }

    /// Takes one sample, which may be anything, and gives the finite outputs that it completes.
    #[inline]
    pub fn push(&mut self, sample: f32, mut output: impl FnMut(f32)) {
        let sample = if sample.is_finite() && sample.abs() > FAINTEST { sample.clamp(-LOUDEST, LOUDEST) } else { 0.0 };
        self.history[self.oldest] = sample;
        self.history[self.oldest + self.taps] = sample;
        self.oldest = if self.oldest + 1 == self.taps { 0 } else { self.oldest + 1 };
        while self.due < self.to {
            let phase = (self.due * PHASES as u64 / self.to) as usize;
            let filter = self.filters[phase * self.taps..][..self.taps].as_chunks::<LANES>().0;
            let mut sums = [0.0; LANES];
            for (taps, inputs) in filter.iter().zip(self.history[self.oldest..].as_chunks::<LANES>().0) {
                for lane in 0..LANES {
                    sums[lane] += taps[lane] * inputs[lane];
                }
            }
            output(sums.iter().sum());
            self.due += self.from;
        }
        self.due -= self.to;
    }
}

/// A whole recording at another rate, with the filter's delay removed.
pub fn resampled(samples: &[f32], from: u32, to: u32) -> Vec<f32> {
    let (mut resampler, mut out) = (Resampler::new(from, to), Vec::new());
    let delay = resampler.delay();
    for (index, &sample) in samples.iter().chain(std::iter::repeat_n(&0.0, delay)).enumerate() {
        if index == delay {
            out.clear();
            resampler.due = 0;
        }
        resampler.push(sample, |value| out.push(value));
    }
    out.truncate((samples.len() as u64 * u64::from(to) / u64::from(from.max(1))) as usize);
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sine(hz: f64, rate: u32) -> Vec<f32> {
        (0..rate / 10).map(|i| (2.0 * PI * hz * f64::from(i) / f64::from(rate)).sin() as f32).collect()
    }

    #[test]
    fn a_tone_keeps_its_pitch_level_and_timing_from_any_rate() {
        for from in [8_000, 16_000, 22_050, 44_100, 48_000, 192_000] {
            let (got, want) = (resampled(&sine(1000.0, from), from, 16_000), sine(1000.0, 16_000));
            assert_eq!(got.len(), want.len());
            assert!((100..1500).all(|i| (got[i] - want[i]).abs() < 2e-3), "from {from} Hz");
        }
    }

    #[test]
    fn a_tone_above_the_new_nyquist_frequency_is_removed() {
        let got = resampled(&sine(11_000.0, 48_000), 48_000, 16_000);
        assert!(got[100..1500].iter().all(|sample| sample.abs() < 1e-3));
    }
}
