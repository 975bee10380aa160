//! A polyphase windowed-sinc resampler, with a choice of two filters.

use std::f64::consts::PI;

use crate::kernels::{LANES, dot};
use crate::vectorised;

/// Smaller samples are silence. Their squares would be denormal, and slow.
pub const SMALLEST_SAMPLE: f32 = 1e-9;
/// Inputs taken in at a time.
const CHUNK: usize = 1024;

/// The constructors allocate; nothing else does.
pub struct Resampler {
    from: u64,
    to: u64,
    taps: usize,
    phases: u64,
    /// Oldest tap first, for each phase. Phase 0 is an output that falls on its newest input, and later ones fall earlier.
    filters: Vec<f32>,
    /// Samples are kept to this size, so that one wild value cannot overflow the sums that follow.
    largest: f32,
    /// The last `taps` inputs, and during a call the new ones.
    inputs: Vec<f32>,
    /// When the first output is due after a reset, and when the next is, in steps of `1 / to` of an input. An output
    /// that is due at `to` falls on the newest input, and a later one needs more.
    first_due: u64,
    due: u64,
}

impl Resampler {
    fn new(from: u32, to: u32, filters: Vec<f32>, taps: usize, largest: f32, first_due: u64) -> Self {
        let (phases, mut inputs) = ((filters.len() / taps) as u64, Vec::with_capacity(taps + CHUNK));
        inputs.resize(taps, 0.0);
        Self { from: from.into(), to: to.into(), taps, phases, filters, largest, inputs, first_due, due: first_due }
    }

    /// For tracking a pitch live: a short Hann-windowed filter that cuts off at `cutoff_hz`. It allows 36 dB over full scale.
    pub fn low_delay(from: u32, to: u32, cutoff_hz: f64) -> Self {
        /// The filter's length. Half of it is delay; a shorter one lets sibilants alias.
        const SECONDS: f64 = 0.00125;
        /// How finely an output is placed in time, in steps a second. Coarser steps add noise to high notes.
        const TIME_STEPS: u32 = 2_000_000;
        let taps = ((SECONDS * f64::from(from) / LANES as f64).round() as usize).max(1) * LANES;
        let (phases, cutoff) = (TIME_STEPS.div_ceil(from), (cutoff_hz / f64::from(from)).min(0.42));
        let filter = |phase: u32| {
            let tap = move |index: usize| {
                let x = index as f64 + 1.0 + f64::from(phase) / f64::from(phases) - taps as f64 / 2.0 - 0.5;
                let angle = 2.0 * PI * cutoff * x;
                (if angle == 0.0 { 1.0 } else { angle.sin() / angle }) * (PI * x / (taps + 1) as f64).cos().powi(2)
            };
            let gain: f64 = (0..taps).map(tap).sum();
            (0..taps).map(move |index| (tap(index) / gain) as f32)
        };
        Self::new(from, to, (0..phases).flat_map(filter).collect(), taps, 64.0, u64::from(from + to))
    }

    /// For spectra: a longer Blackman-windowed filter that keeps nearly all of the band. It allows 80 dB over full scale.
    pub fn full_band(from: u32, to: u32) -> Self {
        /// Zero crossings of the sinc on each side. Fewer let the top octave alias; more add delay.
        const CROSSINGS: f64 = 10.0;
        /// Share of the lower Nyquist frequency that passes. Higher aliases; lower dulls the top bins.
        const PASSBAND: f64 = 0.97;
        /// With fewer, the timing error is heard as noise above -60 dB.
        const MOST_PHASES: usize = 1024;
        let (from, phases) = (from.max(1), MOST_PHASES.min(to as usize));
        let cutoff = PASSBAND * (f64::from(to) / f64::from(from)).min(1.0);
        let taps = if from == to { 8 } else { ((2.0 * CROSSINGS / cutoff) as usize).next_multiple_of(8) };
        let half = (taps / 2) as f64;
        let tap = |index: usize| {
            let x = (index % taps) as f64 + 1.0 - half - (phases - 1 - index / taps) as f64 / phases as f64;
            if from == to {
                return f32::from(x == 0.0);
            }
            let sinc = if x == 0.0 { cutoff } else { (PI * cutoff * x).sin() / (PI * x) };
            (sinc * (0.42 + 0.5 * (PI * x / half).cos() + 0.08 * (2.0 * PI * x / half).cos())) as f32
        };
        Self::new(from, to, (0..phases * taps).map(tap).collect(), taps, 1e4, u64::from(to) + 1)
    }

    /// As [`full_band`](Self::full_band), with the filter's delay taken out. End with [`flush`](Self::flush).
    pub fn aligned(from: u32, to: u32) -> Self {
        let late = Self::full_band(from, to);
        let first_due = late.first_due + late.to * (late.taps / 2) as u64;
        Self { first_due, due: first_due, ..late }
    }

    pub fn reset(&mut self) {
        self.inputs.fill(0.0);
        self.due = self.first_due;
    }

    /// Takes samples, which may be anything, until `output` is full. Returns how many it took, and how many it gave.
    pub fn process(&mut self, input: &[f32], output: &mut [f32]) -> (usize, usize) {
        let (mut taken, mut given, largest) = (0, 0, self.largest);
        while given < output.len() {
            let needed = (self.due + (output.len() - given - 1) as u64 * self.from - 1) / self.to;
            let fresh = (needed.min(CHUNK as u64) as usize).min(input.len() - taken);
            let tame = |&x: &f32| if x.abs() > SMALLEST_SAMPLE { x.clamp(-largest, largest) } else { 0.0 };
            self.inputs.extend(input[taken..taken + fresh].iter().map(tame));
            taken += fresh;
            let ready = ((fresh as u64 + 1) * self.to + self.from).saturating_sub(self.due) / self.from;
            let count = (ready as usize).min(output.len() - given);
            self.filter(&mut output[given..given + count]);
            given += count;
            self.due = self.due + count as u64 * self.from - fresh as u64 * self.to;
            self.inputs.drain(..fresh);
            if taken == input.len() {
                break;
            }
        }
        (taken, given)
    }

    fn filter(&self, output: &mut [f32]) {
        if self.inputs.iter().all(|&x| x == 0.0) {
            return output.fill(0.0);
        }
        // The loop steps through the phases without dividing by anything that the compiler does not know.
        let (mut newest, step) = (((self.due - 1) / self.to) as usize, (self.from / self.to) as usize);
        let split = |steps: u64| ((steps * self.phases / self.to) as i64, (steps * self.phases % self.to) as i64);
        let (mut phase, mut rest) = split((newest as u64 + 1) * self.to - self.due);
        let (phase_step, rest_step) = split(self.from % self.to);
        vectorised!(|simd| {
            for sample in output {
                *sample = dot(simd, &self.filters[phase as usize * self.taps..][..self.taps], &self.inputs[newest..]);
                let borrow = i64::from(rest < rest_step);
                (phase, rest) = (phase - phase_step - borrow, rest - rest_step + borrow * self.to as i64);
                newest += step + usize::from(phase < 0);
                phase += i64::from(phase < 0) * self.phases as i64;
            }
        });
    }

    /// Adds to `output` all that `input` completes.
    pub fn extend(&mut self, mut input: &[f32], output: &mut Vec<f32>) {
        let mut block = [0.0; CHUNK];
        loop {
            let (taken, given) = self.process(input, &mut block);
            output.extend(&block[..given]);
            input = &input[taken..];
            if given < CHUNK {
                return;
            }
        }
    }

    /// Adds to `output` what is still in the filter.
    pub fn flush(&mut self, output: &mut Vec<f32>) {
        self.extend(&vec![0.0; self.taps / 2], output);
    }
}

/// A whole recording at another rate.
pub fn resampled(samples: &[f32], from: u32, to: u32) -> Vec<f32> {
    let (mut resampler, mut output) = (Resampler::aligned(from, to), Vec::new());
    resampler.extend(samples, &mut output);
    resampler.flush(&mut output);
    output.truncate((samples.len() as u64 * u64::from(to) / u64::from(from.max(1))) as usize);
    output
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

    #[test]
    fn with_low_delay_a_sine_stays_a_sine_and_what_would_alias_is_40_db_down() {
        let decimated = |hz, from| {
            let mut output = Vec::new();
            Resampler::low_delay(from, 16_000, 6200.0).extend(&sine(hz, from), &mut output);
            output
        };
        for from in [8000, 22_050, 44_100, 48_000, 192_000] {
            let output = decimated(1000.0, from);
            assert_eq!(output.len(), 1600);
            // A sine obeys x[n-1] + x[n+1] = 2 cos(w) x[n].
            let twice_cosine = 2.0 * (2.0 * PI / 16.0).cos() as f32;
            assert!(output[100..].windows(3).all(|x| (x[0] + x[2] - twice_cosine * x[1]).abs() < 0.01), "{from}");
            assert!(output[100..].iter().any(|&x| x > 0.95));
        }
        assert!(decimated(10_000.0, 48_000)[100..].iter().all(|x| x.abs() < 0.01));
    }

    #[test]
    fn the_output_does_not_depend_on_the_size_of_the_blocks() {
        for from in [1000, 11_025, 44_100, 1_536_000] {
            let in_blocks = |size: usize| {
                let (mut resampler, mut output) = (Resampler::low_delay(from, 16_000, 6200.0), Vec::new());
                sine(200.0, from).chunks(size).for_each(|block| resampler.extend(block, &mut output));
                output
            };
            assert!([1, 37].into_iter().all(|size| in_blocks(size) == in_blocks(usize::MAX)), "from {from} Hz");
        }
    }
}
