//! A peak of a correlation curve, placed between its samples.

use super::correlator::{Curve, LAGS};

/// How far a peak is looked for, as a share of the lag: nearly a semitone.
const REACH: f32 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub lag: f32,
    pub height: f32,
    /// The curvature at the top; 0 where the curve has no top within reach.
    pub sharpness: f32,
}

impl Peak {
    /// Climbs from `lag` to the nearest top.
    pub fn near(curve: &Curve, lag: f32) -> Self {
        let start = ((lag + 0.5) as usize).clamp(3, LAGS - 4);
        let mut top = start;
        for _ in 0..2 + (REACH * lag) as usize {
            let next = if curve[top + 1] > curve[top - 1] { top + 1 } else { top - 1 };
            if curve[next] <= curve[top] {
                return Self::at(curve, top);
            }
            top = next.clamp(3, LAGS - 4);
        }
        Self { lag: start as f32, height: curve[start], sharpness: 0.0 }
    }

    /// The top of the quartic through five samples around `top`. A parabola is cents out on a bright tone.
    pub fn at(curve: &Curve, top: usize) -> Self {
        let [far_left, left, centre, right, far_right] = std::array::from_fn(|index| curve[top + index - 2]);
        let (near_step, far_step) = (right - left, far_right - far_left);
        let (near_bend, far_bend) = ((left - centre) + (right - centre), (far_left - centre) + (far_right - centre));
        let slope = (8.0 * near_step - far_step) / 12.0;
        let bend = ((16.0 * near_bend - far_bend) / 12.0).min(-1e-9);
        let (third, fourth) = (far_step / 2.0 - near_step, far_bend - 4.0 * near_bend);
        let first = (-slope / bend).clamp(-0.6, 0.6);
        let x = (-(slope + first * first * (third / 2.0 + first * fourth / 6.0)) / bend).clamp(-0.6, 0.6);
        let height = centre + x * (slope + x * (bend / 2.0 + x * (third / 6.0 + x * fourth / 24.0)));
        Self { lag: top as f32 + x, height, sharpness: -bend }
    }

    /// The mean of two lags, each weighted by the inverse of its variance.
    pub fn blend(a: Self, b: Self) -> f32 {
        let weight = |peak: Self| {
            // Noise sharpens a peak that it lowers, so a low peak counts for still less than its noise implies.
            let noise = (1.0 - peak.height).max(0.0) + 0.002;
            peak.sharpness.sqrt() * peak.height.max(0.0).powi(2) / noise + 1e-12
        };
        a.lag + (b.lag - a.lag) * weight(b) / (weight(a) + weight(b))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cosines_peak_is_placed_within_a_hundredth_of_a_sample() {
        for period in [7.7, 8.3, 20.5, 290.9] {
            let curve = std::array::from_fn(|lag| (std::f32::consts::TAU * lag as f32 / period).cos());
            let peak = Peak::near(&curve, 1.03 * period);
            assert!((peak.lag - period).abs() < 0.01 && (peak.height - 1.0).abs() < 0.001, "{period}: {peak:?}");
        }
    }
}
