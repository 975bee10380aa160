//! The short-time spectrum, which shows attacks, changes of vowel, and which harmonics are present.

use std::f32::consts::FRAC_PI_2;

use perde_dsp::curves::log2;
use perde_dsp::kernels::sum;
use perde_dsp::{PowerSpectrum, vectorised};

use super::decimator::HOP_SAMPLES;

pub const SIZE: usize = 512;
/// The bins below the decimator's cutoff.
const BINS: usize = 208;
/// The window peaks this many samples from its newest end. Fewer sees an attack sooner but smears the harmonics.
const WINDOW_FALL: usize = 80;
/// Each band's first bin, 31.25 Hz apiece, and the end of the last.
const BAND_EDGES: [usize; BANDS + 1] = [1, 6, 11, 17, 24, 33, 44, 58, 76, 98, 126, 162, BINS];
pub const BANDS: usize = 12;
/// Bins further below the whole than this, 60 dB, count as empty.
const DEPTH: f32 = 1e-6;
/// How fast the remembered spectrum follows, each hop: a memory of 30 ms.
const FOLLOW: f32 = 0.125;

/// Levels here are base-2 logarithms of power: one unit is 3 dB.
pub struct Spectrum {
    power: PowerSpectrum,
    samples: [f32; SIZE],
    levels: [f32; BINS],
    remembered: [f32; BINS],
    remembered_bands: [f32; BANDS],
    total: f32,
    /// Each band's level against the whole.
    pub shape: [f32; BANDS],
    /// Each band's level against its recent past.
    pub change: [f32; BANDS],
    /// How far the low, middle and high bins stand above what was at or beside them before. Vibrato barely moves it.
    pub flux: [f32; 3],
    /// The mean frequency, in bins, weighted by amplitude.
    pub centroid: f32,
}

impl Spectrum {
    const SILENT_LEVEL: f32 = -40.0;

    pub fn new() -> Self {
        let window = (0..SIZE).map(|n| {
            let height = ((n + 1) as f32 / (SIZE - WINDOW_FALL) as f32).min((SIZE - n) as f32 / WINDOW_FALL as f32);
            (FRAC_PI_2 * height).sin().powi(2) * 4.0 / SIZE as f32
        });
        Self {
            power: PowerSpectrum::new(window.collect(), SIZE),
            samples: [0.0; SIZE],
            levels: [Self::SILENT_LEVEL; BINS],
            remembered: [Self::SILENT_LEVEL; BINS],
            remembered_bands: [Self::SILENT_LEVEL; BANDS],
            total: Self::SILENT_LEVEL,
            shape: [0.0; BANDS],
            change: [0.0; BANDS],
            flux: [0.0; 3],
            centroid: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.samples.fill(0.0);
        self.levels.fill(Self::SILENT_LEVEL);
        self.remembered.fill(Self::SILENT_LEVEL);
        self.remembered_bands.fill(Self::SILENT_LEVEL);
    }

    pub fn push(&mut self, hop: &[f32; HOP_SAMPLES]) {
        self.samples.copy_within(HOP_SAMPLES.., 0);
        self.samples[SIZE - HOP_SAMPLES..].copy_from_slice(hop);
        self.power.analyse(&self.samples);
        vectorised!(|_| self.measure());
    }

    #[inline(always)]
    fn measure(&mut self) {
        let Some(powers) = self.power.power().first_chunk::<BINS>() else { return };
        let bands: [f32; BANDS] = std::array::from_fn(|band| sum(&powers[BAND_EDGES[band]..BAND_EDGES[band + 1]]));
        let total = bands.iter().sum::<f32>() + Self::SILENT_LEVEL.exp2();
        let floor = DEPTH * total;
        self.total = log2(total);
        for (bin, power) in powers.iter().enumerate() {
            self.remembered[bin] += FOLLOW * (self.levels[bin] - self.remembered[bin]);
            self.levels[bin] = log2(power + floor);
        }
        let mut rises = [0.0; BINS];
        for (rise, (level, before)) in
            rises[1..].iter_mut().zip(self.levels[1..].iter().zip(self.remembered.windows(3)))
        {
            *rise = (level - before[0].max(before[1]).max(before[2])).max(0.0);
        }
        self.flux = [1..32, 32..96, 96..BINS].map(|bins| sum(&rises[bins.clone()]) / bins.len() as f32);
        let (mut moment, mut mass) = (0.0, f32::MIN_POSITIVE);
        for (band, power) in bands.into_iter().enumerate() {
            let level = log2(power + floor);
            self.shape[band] = level - self.total;
            self.change[band] = level - self.remembered_bands[band];
            self.remembered_bands[band] += FOLLOW * self.change[band];
            moment += power.sqrt() * (BAND_EDGES[band] + BAND_EDGES[band + 1]) as f32 / 2.0;
            mass += power.sqrt();
        }
        self.centroid = moment / mass;
    }

    /// The level at a fractional bin, against the whole.
    pub fn level_at(&self, bin: f32) -> f32 {
        self.levels[nearest(bin)] - self.total
    }

    /// The level at a fractional bin, against its recent past.
    pub fn rise_at(&self, bin: f32) -> f32 {
        self.levels[nearest(bin)] - self.remembered[nearest(bin)]
    }
}

fn nearest(bin: f32) -> usize {
    ((bin + 0.5) as i32 as usize).min(BINS - 1)
}
