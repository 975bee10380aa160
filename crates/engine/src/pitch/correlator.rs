//! Stage 2: how alike one band is to itself a lag ago, for every lag.
//!
//! A window of fixed length is late by half its length at every pitch. Here each lag forgets at a rate set by its own
//! length, so a period shows as soon as it has sounded twice.

use perde_dsp::kernels::{LANES, RUNS, Term, add_rows, correlate, decay};
use perde_dsp::vectorised;

use super::decimator::HOP_SAMPLES;

/// Lags, in samples: a little more than the period of the lowest pitch.
pub const LAGS: usize = 544;
const _: () = assert!(LAGS.is_multiple_of(32), "`correlate` would leave out the rest");
/// The sums decay once in this many samples.
const STEP: usize = LANES;
const _: () = assert!(HOP_SAMPLES == RUNS * STEP);
/// The past has room for this many more samples, so that it is seldom moved.
const ROOM: usize = 8 * HOP_SAMPLES;
const PAST: usize = ROOM + LAGS;

/// A lag's memory, in its own lengths. Shorter, and part of a period passes for the whole; longer is later.
const MEMORY_PERIODS: f32 = 0.8;
/// The least memory, in samples: 3 ms. Shorter, and noise correlates by chance.
const LEAST_MEMORY: f32 = 48.0;
/// What the steady sums keep from hop to hop: a memory of 18 ms, which spans the glottal pulses of a low voice.
const STEADY_KEEP: f32 = 0.8;
/// Keeps the sums off zero and clear of denormals.
const FLOOR: f32 = 1e-14;

pub type Curve = [f32; LAGS];

#[derive(Clone)]
#[repr(align(64))]
struct Sums {
    product: Curve,
    /// The energy of the newer samples in the products, and of the older.
    now: Curve,
    then: Curve,
}

impl Sums {
    const EMPTY: Self = Self { product: [0.0; LAGS], now: [FLOOR; LAGS], then: [FLOOR; LAGS] };

    /// Takes in a hop of the quick sums, and gives the normalised correlation of both. In one loop, the rest is done
    /// while the slow roots and divisions are waited for.
    #[inline(always)]
    fn follow(&mut self, quick: &Self, quick_curve: &mut Curve, curve: &mut Curve) {
        for lag in 0..LAGS {
            self.product[lag] = STEADY_KEEP * self.product[lag] + quick.product[lag];
            self.now[lag] = STEADY_KEEP * self.now[lag] + quick.now[lag];
            self.then[lag] = STEADY_KEEP * self.then[lag] + quick.then[lag];
            quick_curve[lag] = quick.likeness(lag);
            curve[lag] = self.likeness(lag);
        }
    }

    #[inline(always)]
    fn likeness(&self, lag: usize) -> f32 {
        self.product[lag] / (self.now[lag] * self.then[lag]).sqrt()
    }
}

/// Every array starts on a cache line.
#[repr(C, align(64))]
pub struct Correlator {
    /// The band's samples, newest first from `newest` on.
    past: [f32; PAST],
    /// The energy of the `STEP` samples from each of those backwards.
    energies: [f32; PAST],
    keep: Curve,
    quick_sums: Sums,
    steady_sums: Sums,
    /// The normalised correlation over about one period.
    pub quick: Curve,
    /// The same over some 20 ms: later, but less easily fooled.
    pub steady: Curve,
    newest: usize,
}

impl Correlator {
    pub fn new() -> Self {
        let keep = std::array::from_fn(|lag| (-(STEP as f32) / (MEMORY_PERIODS * lag as f32).max(LEAST_MEMORY)).exp());
        Self::silent(keep)
    }

    fn silent(keep: Curve) -> Self {
        let (past, zeros) = ([0.0; PAST], [0.0; LAGS]);
        Self {
            past,
            energies: past,
            keep,
            quick_sums: Sums::EMPTY,
            steady_sums: Sums::EMPTY,
            quick: zeros,
            steady: zeros,
            newest: ROOM,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::silent(self.keep);
    }

    pub fn push(&mut self, hop: &[f32; HOP_SAMPLES]) {
        if self.newest == 0 {
            self.past.copy_within(..LAGS, ROOM);
            self.energies.copy_within(..LAGS, ROOM);
            self.newest = ROOM;
        }
        self.newest -= HOP_SAMPLES;
        let (past, energies) = (&mut self.past[self.newest..], &mut self.energies[self.newest..]);
        past.iter_mut().zip(hop.iter().rev()).for_each(|(stored, &sample)| *stored = sample);
        let mut squares = [0.0; HOP_SAMPLES + STEP];
        squares.iter_mut().zip(&*past).for_each(|(square, sample)| *square = sample * sample);
        energies[..HOP_SAMPLES].fill(FLOOR);
        let (sums, each_age): (_, [Term; STEP]) = (&mut self.quick_sums, std::array::from_fn(|age| (age as u32, 1.0)));
        vectorised!(|simd| {
            add_rows(simd, &mut energies[..HOP_SAMPLES], &each_age, &squares);
            // The hop is added `STEP` samples at a time, from its oldest.
            let energies = energies[..LAGS + HOP_SAMPLES].as_chunks().0;
            decay::<RUNS>(simd, &mut sums.now, &self.keep, |step, _| [energies[RUNS - 1 - step][0]; STEP]);
            decay::<RUNS>(simd, &mut sums.then, &self.keep, |step, group| energies[RUNS - 1 - step + group]);
            correlate(simd, &mut sums.product, &self.keep, &past[..LAGS + HOP_SAMPLES]);
            self.steady_sums.follow(sums, &mut self.quick, &mut self.steady);
        });
    }

    /// The band's power over the memory of this lag.
    pub fn power(&self, lag: usize) -> f32 {
        self.quick_sums.now[lag] * (1.0 - self.keep[lag]) / STEP as f32
    }

    /// That power against the power one lag earlier.
    pub fn swell(&self, lag: usize) -> f32 {
        self.quick_sums.now[lag] / self.quick_sums.then[lag]
    }

    /// That power against the steady power.
    pub fn attack(&self, lag: usize) -> f32 {
        self.quick_sums.now[lag] / (self.steady_sums.now[lag] * (1.0 - STEADY_KEEP))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_running_sums_agree_with_sums_taken_afresh() {
        let signal: Vec<f32> = (0..20 * HOP_SAMPLES).map(|n| ((n * n) as f32 * 1e-4).sin()).collect();
        let mut correlator = Correlator::new();
        signal.as_chunks().0.iter().for_each(|hop| correlator.push(hop));
        let at = |age: usize| signal.len().checked_sub(age + 1).map_or(0.0, |n| signal[n]);
        for lag in [1, 8, 63, 200, LAGS - 1] {
            let sum = |a: usize, b: usize| -> f32 {
                (0..signal.len())
                    .map(|age| correlator.keep[lag].powi((age / STEP) as i32) * at(age + a) * at(age + b))
                    .sum()
            };
            assert!((correlator.quick[lag] - sum(0, lag) / (sum(0, 0) * sum(lag, lag)).sqrt()).abs() < 1e-4, "{lag}");
        }
    }
}
