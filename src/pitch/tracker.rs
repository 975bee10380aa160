//! Audio to observations, by a running correlation.

use super::{Frame, HOP, Source};
use crate::tuning::{Decibels, Hz};

/// The evidence of one hop. It is plain data, so a take can keep it and decode it again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Observation(Frame);

impl Observation {
    pub const SILENT: Self = Self(Frame::SILENT);

    /// The input's RMS level.
    pub fn level(&self) -> Decibels {
        self.0.level
    }
}

pub struct Tracker {
    rate: f64,
    stride: usize,
    seen: u64,
    hops: u64,
    sum: f32,
    offset: f32,
    power: f32,
    past: Vec<f32>,
    product: Vec<f32>,
    energy: Vec<f32>,
    decay: Vec<f32>,
}

impl Tracker {
    pub fn new(rate: Hz) -> Self {
        let stride = (rate.0 / 16000.0).round().max(1.0) as usize;
        let low = rate.0 as f32 / stride as f32;
        let lags = (low / 48.0) as usize + 4;
        let decay = (0..lags).map(|lag| (-1.0 / (lag as f32).max(0.004 * low)).exp()).collect();
        let zeros = vec![0.0; lags];
        Self {
            rate: rate.0,
            stride,
            seen: 0,
            hops: 0,
            sum: 0.0,
            offset: 0.0,
            power: 0.0,
            past: zeros.clone(),
            product: zeros.clone(),
            energy: zeros,
            decay,
        }
    }

    pub fn reset(&mut self) {
        (self.seen, self.hops, self.sum, self.offset, self.power) = (0, 0, 0.0, 0.0, 0.0);
        [&mut self.past, &mut self.product, &mut self.energy].into_iter().for_each(|v| v.fill(0.0));
    }

    /// Calls `observed` with the index of each sample that completes a hop.
    pub fn process(&mut self, samples: &[f32], source: Source, mut observed: impl FnMut(usize, &Observation)) {
        for (index, &sample) in samples.iter().enumerate() {
            self.sum += if sample.abs() < 1e3 { sample } else { 0.0 };
            self.seen += 1;
            if self.seen.is_multiple_of(self.stride as u64) {
                let x = std::mem::take(&mut self.sum) / self.stride as f32 - self.offset + 1e-12;
                self.offset += 0.005 * x;
                self.power += 0.01 * (x * x - self.power) + 1e-20;
                self.past.rotate_right(1);
                self.past[0] = x;
                for (((p, e), y), d) in self.product.iter_mut().zip(&mut self.energy).zip(&self.past).zip(&self.decay) {
                    *p = *p * d + 2.0 * x * y + 1e-25;
                    *e = *e * d + x * x + y * y + 1e-15;
                }
            }
            if self.seen as f64 >= (self.hops + 1) as f64 * HOP.0 * self.rate {
                self.hops += 1;
                observed(index, &self.observe(source));
            }
        }
    }

    fn observe(&self, source: Source) -> Observation {
        let r = |lag: usize| self.product[lag] / self.energy[lag];
        let peaks = (3..self.past.len() - 1).filter(|&l| r(l) > r(l - 1) && r(l) >= r(l + 1));
        let best = peaks.clone().map(r).fold(0.0, f32::max);
        let (low, high) = source.range();
        let pitch = peaks.clone().find(|&l| r(l) > 0.9 * best && best > 0.75).map(|l| {
            let shift = 0.5 * (r(l - 1) - r(l + 1)) / (r(l - 1) - 2.0 * r(l) + r(l + 1));
            Hz(self.rate / self.stride as f64 / (l as f64 + f64::from(shift)))
        });
        let pitch = pitch.filter(|&hz| hz > low && hz < high);
        Observation(Frame {
            pitch,
            confidence: best,
            level: Decibels::from_power(self.power),
            brightness: 0.5,
            ..Frame::SILENT
        })
    }
}

pub struct Decoder;

impl Decoder {
    pub fn frame(observation: &Observation, gate: Decibels) -> Frame {
        Frame { pitch: observation.0.pitch.filter(|_| observation.0.level > gate), ..observation.0 }
    }
}
