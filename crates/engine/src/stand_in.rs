//! A plain tone that plays a pitch track, so that the one engine can find its notes.

use std::f64::consts::TAU;

use perde_tuning::{Hz, Seconds};

use crate::pitch::HOP;

pub const RATE: Hz = Hz(16_000.0);
const HOP_SAMPLES: usize = (HOP.0 * RATE.0) as usize;
/// Neighbouring values further apart than this, in cents, are a leap and not a glide.
const GLIDE_CENTS: f64 = 200.0;

/// The track at the times of the engine's frames.
pub fn at_frames(hop: Seconds, pitches: &[Option<Hz>]) -> Vec<Option<Hz>> {
    let value = |index: f64| pitches.get(index as usize).copied().flatten();
    let at = |position: f64| match (value(position), value(position + 1.0)) {
        (Some(from), Some(to)) if to.above(from).0.abs() < GLIDE_CENTS => {
            Some(from.shifted(to.above(from) * position.fract()))
        }
        _ => value(position.round()),
    };
    (0..=(pitches.len() as f64 * hop.0 / HOP.0) as usize).map(|frame| at(frame as f64 * HOP.0 / hop.0)).collect()
}

/// Calls `hear` with each hop of the tone.
pub fn play(frames: &[Option<Hz>], mut hear: impl FnMut(&[f32])) {
    let (mut phase, mut hz, mut gain) = (0.0_f64, 0.0, 0.0);
    for pitch in frames.iter().skip(1) {
        let (from, to) = (gain, if pitch.is_some() { 0.1 } else { 0.0 });
        (hz, gain) = (pitch.map_or(hz, |pitch| pitch.0), to);
        hear(&std::array::from_fn::<_, HOP_SAMPLES, _>(|n| {
            phase = (phase + hz / RATE.0).fract();
            let (sine, cosine) = ((TAU * phase) as f32).sin_cos();
            (from + (to - from) * n as f32 / HOP_SAMPLES as f32) * sine * (1.0 + cosine)
        }));
    }
}
