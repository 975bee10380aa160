//! One harmonic tone, computed a tick at a time.

use std::array;
use std::f32::consts::TAU;

use perde_dsp::vectorised;
use perde_tuning::{Hz, Seconds};

use super::Partials;

/// Samples between two updates of pitch and level, which move in straight lines meanwhile. More delays each note;
/// fewer leaves the vector units idle.
pub const TICK: usize = 32;

/// The time constant of a change of pitch. Shorter makes each bend a step; longer smears ornaments.
const GLIDE: Seconds = Seconds(0.003);

/// The time constant of each of the two stages that smooth a level. Shorter clicks; longer makes the synth feel late.
const ATTACK: Seconds = Seconds(0.003);

/// The time constant of the fade after a note's end. Shorter is abrupt; longer blurs a run, and rings into the microphone.
const RELEASE: Seconds = Seconds(0.014);

/// Partials fade out over this last part of the band, so that one crossing Nyquist in a slide does not click.
const FADE_BAND: f32 = 0.03;

/// An amplitude that is as good as silence: -120 dB.
const INAUDIBLE: f32 = 1e-6;

/// Adding this and taking it away again rounds to a whole number, in vector registers on every processor.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// How far each smoothed value moves towards its target in a tick.
#[derive(Clone, Copy)]
pub struct Pace {
    rate: Hz,
    glide: f64,
    attack: f32,
    release: f32,
}

impl Pace {
    pub fn new(rate: Hz) -> Self {
        let share = |time: Seconds| 1.0 - (-(TICK as f64) / (time.0 * rate.0)).exp();
        Self { rate, glide: share(GLIDE), attack: share(ATTACK) as f32, release: share(RELEASE) as f32 }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Oscillator {
    /// The pitch that it glides towards.
    pub pitch: Hz,
    /// The amplitude that it moves towards.
    pub amplitude: f32,
    /// In cycles, from 0 to 1.
    pub phase: f64,
    /// In cycles per sample.
    step: f64,
    /// Each partial's amplitude after the first stage of smoothing, and after the second.
    rough: [f32; Partials::COUNT],
    smooth: [f32; Partials::COUNT],
}

impl Oscillator {
    /// Whether it has faded to nothing.
    pub fn is_silent(&self) -> bool {
        self.smooth == [0.0; Partials::COUNT]
    }

    /// Adds the next tick to `out`.
    pub fn add_tick(&mut self, partials: &Partials, pace: &Pace, out: &mut [f32; TICK]) {
        let target = if self.pitch.0 > 0.0 { (self.pitch.0 / pace.rate.0).min(0.5) } else { self.step };
        if self.is_silent() {
            if self.amplitude == 0.0 {
                return;
            }
            self.step = target;
        }
        vectorised!(|_| self.sound(target, partials, pace, out));
    }

    /// This and all that it calls are inlined, to be compiled for each processor that `vectorised` tells apart.
    #[inline(always)]
    fn sound(&mut self, target: f64, partials: &Partials, pace: &Pace, out: &mut [f32; TICK]) {
        let (step, next_step) = (self.step, self.step + pace.glide * (target - self.step));
        let before = self.audible(step);
        self.ease_levels(partials, pace);
        let after = self.audible(next_step);

        let bend = (next_step - step) / (2 * TICK) as f64;
        let mut phases = [0.0; TICK];
        for (i, phase) in (0..TICK as i32).map(f64::from).zip(&mut phases) {
            let cycles = self.phase + i * (step + i * bend);
            *phase = (cycles - (cycles + ROUNDER - ROUNDER)) as f32;
        }
        add_harmonics(&phases, &before, &after, out);
        self.phase = (self.phase + TICK as f64 * (step + next_step) / 2.0).fract();
        self.step = next_step;
    }

    #[inline(always)]
    fn ease_levels(&mut self, partials: &Partials, pace: &Pace) {
        let share = if self.amplitude == 0.0 { pace.release } else { pace.attack };
        for ((rough, smooth), level) in self.rough.iter_mut().zip(&mut self.smooth).zip(partials.0) {
            let target = level * self.amplitude;
            *rough += share * (target - *rough);
            *smooth += pace.attack * (*rough - *smooth);
            if target < INAUDIBLE && rough.max(*smooth) < INAUDIBLE {
                (*rough, *smooth) = (0.0, 0.0);
            }
        }
    }

    /// The partials' amplitudes, without those that `step` puts above Nyquist.
    #[inline(always)]
    fn audible(&self, step: f64) -> [f32; Partials::COUNT] {
        array::from_fn(|n| self.smooth[n] * ((1.0 - 2.0 * step as f32 * (n + 1) as f32) / FADE_BAND).clamp(0.0, 1.0))
    }
}

/// Adds the sum over n of a(n) sin(2π n phase), each a(n) moving from `before` to `after`.
///
/// Clenshaw's recurrence gets all ten sines from one sine and one cosine, and every loop runs along the samples, so it
/// vectorises.
#[inline(always)]
fn add_harmonics(
    phases: &[f32; TICK],
    before: &[f32; Partials::COUNT],
    after: &[f32; Partials::COUNT],
    out: &mut [f32; TICK],
) {
    let slopes: [f32; Partials::COUNT] = array::from_fn(|n| (after[n] - before[n]) / TICK as f32);
    for (i, (sample, &phase)) in out.iter_mut().zip(phases).enumerate() {
        let twice_cosine = 2.0 * quarter_sine(0.25 - phase.abs());
        let sine = quarter_sine((0.25 - (0.25 - phase.abs()).abs()).copysign(phase));
        let (mut sum, mut previous) = (0.0, 0.0);
        for n in (0..Partials::COUNT).rev() {
            (sum, previous) = (before[n] + slopes[n] * i as i32 as f32 - previous + twice_cosine * sum, sum);
        }
        *sample += sum * sine;
    }
}

/// The sine of up to a quarter of a cycle either way, by its Taylor series, which errs by under 1e-7 there.
#[inline(always)]
fn quarter_sine(cycles: f32) -> f32 {
    const TERMS: [f32; 6] = [-1.0 / 39_916_800.0, 1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    let angle = TAU * cycles;
    angle * TERMS[1..].iter().fold(TERMS[0], |sum, term| sum * (angle * angle) + term)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recurrence_agrees_with_ten_plain_sines() {
        let levels = array::from_fn(|n| 1.0 / (n + 1) as f32);
        for start in 0..100 {
            let phases = array::from_fn(|i| (start * TICK + i) as f32 / (100 * TICK) as f32 - 0.5);
            let mut fast = [0.0; TICK];
            add_harmonics(&phases, &levels, &levels, &mut fast);
            for (phase, fast) in phases.into_iter().zip(fast) {
                let angle = std::f64::consts::TAU * f64::from(phase);
                let plain: f64 = (1..=10).map(|n| (f64::from(n) * angle).sin() / f64::from(n)).sum();
                assert!((plain - f64::from(fast)).abs() < 1e-5, "{plain} against {fast} at {phase}");
            }
        }
    }
}
