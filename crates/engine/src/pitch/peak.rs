//! A peak of a correlation curve, placed between its samples.

use perde_dsp::simd::summit_bits;

use super::correlator::{Curve, LAGS};

/// How far a peak is looked for, as a share of the lag: nearly a semitone.
const REACH: f32 = 0.05;

const TWELFTH: f32 = 1.0 / 12.0;

#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub lag: f32,
    pub height: f32,
    /// The curvature at the top; 0 where the curve has no top within reach.
    pub sharpness: f32,
}

impl Peak {
    /// The highest sample of the peak whose slope `lag` lies on, if that is within reach.
    #[inline(always)]
    pub fn climb(curve: &Curve, lag: f32) -> Option<usize> {
        let mut top = nearest(lag);
        for _ in 0..2 + (REACH * lag) as i32 {
            let next = if curve[top + 1] > curve[top - 1] { top + 1 } else { top - 1 };
            if curve[next] <= curve[top] {
                return Some(top);
            }
            top = next.clamp(3, LAGS - 4);
        }
        None
    }

    #[inline(always)]
    pub fn near(curve: &Curve, lag: f32) -> Self {
        match Self::climb(curve, lag) {
            Some(top) => Self::at(curve, top),
            None => Self { lag: nearest(lag) as f32, height: curve[nearest(lag)], sharpness: 0.0 },
        }
    }

    /// The top of the quartic through five samples around `top`. A parabola is cents out on a bright tone.
    #[inline(always)]
    fn at(curve: &Curve, top: usize) -> Self {
        let [far_left, left, centre, right, far_right] = std::array::from_fn(|index| curve[top + index - 2]);
        let (near_step, far_step) = (right - left, far_right - far_left);
        let (near_bend, far_bend) = ((left - centre) + (right - centre), (far_left - centre) + (far_right - centre));
        let slope = (8.0 * near_step - far_step) * TWELFTH;
        let bend = ((16.0 * near_bend - far_bend) * TWELFTH).min(-1e-9);
        let (third, fourth) = (far_step / 2.0 - near_step, far_bend - 4.0 * near_bend);
        let (reach, sixth) = (-1.0 / bend, 2.0 * TWELFTH);
        let first = (slope * reach).clamp(-0.6, 0.6);
        let x = ((slope + first * first * (third / 2.0 + first * fourth * sixth)) * reach).clamp(-0.6, 0.6);
        let height = centre + x * (slope + x * (bend / 2.0 + x * sixth * (third + x * fourth / 4.0)));
        Self { lag: top as f32 + x, height, sharpness: -bend }
    }

    /// The height of the parabola through three samples around `top`: good enough to rank by.
    #[inline(always)]
    pub fn rough_height(curve: &Curve, top: usize) -> f32 {
        let (left, centre, right) = (curve[top - 1], curve[top], curve[top + 1]);
        let (slope, bend) = ((right - left).abs() / 2.0, 2.0 * centre - left - right);
        centre + 0.5 * slope * (slope / bend.max(1e-9)).min(1.0)
    }

    /// The mean of two lags, each weighted by the inverse of its variance.
    #[inline(always)]
    pub fn blend(a: Self, b: Self) -> f32 {
        let weight = |peak: Self| {
            // Noise sharpens a peak that it lowers, so a low peak counts for still less than its noise implies.
            let noise = (1.0 - peak.height).max(0.0) + 0.002;
            peak.sharpness.sqrt() * peak.height.max(0.0).powi(2) / noise + 1e-12
        };
        a.lag + (b.lag - a.lag) * weight(b) / (weight(a) + weight(b))
    }
}

/// Each lag that is higher than the one before and no lower than the one after, shortest first.
#[inline(always)]
pub fn summits(curve: &Curve) -> impl Iterator<Item = usize> {
    let mut words = [0_u64; LAGS.div_ceil(64)];
    for first in (0..LAGS).step_by(8) {
        // The last group is moved back, so as not to read past the end.
        let from = first.min(LAGS - 10);
        words[first / 64] |=
            u64::from(summit_bits(&curve[from..from + 10], f32::MIN) >> (first - from)) << (first % 64);
    }
    let mut word = 0;
    std::iter::from_fn(move || {
        while *words.get(word)? == 0 {
            word += 1;
        }
        let bit = words[word].trailing_zeros() as usize;
        words[word] &= words[word] - 1;
        Some(64 * word + bit + 1)
    })
}

/// The nearest lag that has room for a peak around it.
fn nearest(lag: f32) -> usize {
    ((lag + 0.5) as i32).clamp(3, LAGS as i32 - 4) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_summits_agree_with_the_plain_loop() {
        for step in [0.0, 0.001, 0.37, 0.5, 1.3] {
            let curve: Curve = std::array::from_fn(|lag| (4.0 * ((lag * lag) as f32 * step).sin()).round());
            let plain = (1..LAGS - 1).filter(|&lag| curve[lag] > curve[lag - 1] && curve[lag] >= curve[lag + 1]);
            assert_eq!(summits(&curve).collect::<Vec<_>>(), plain.collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_cosines_peak_is_placed_within_a_hundredth_of_a_sample() {
        for period in [7.7, 8.3, 20.5, 290.9] {
            let curve = std::array::from_fn(|lag| (std::f32::consts::TAU * lag as f32 / period).cos());
            let peak = Peak::near(&curve, 1.03 * period);
            assert!((peak.lag - period).abs() < 0.01 && (peak.height - 1.0).abs() < 0.001, "{period}: {peak:?}");
        }
    }
}
