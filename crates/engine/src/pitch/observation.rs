//! The tracker's record of one hop.

use perde_dsp::curves::log2;
use perde_tuning::{Decibels, Hz};

use super::candidates::CANDIDATES;
use super::features::FrameFeatures;

/// A pitch from 27 Hz to 6 kHz, in sevenths of a cent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pitch(pub(super) u16);

impl Pitch {
    /// Cents are counted from here.
    const BOTTOM: Hz = Hz(32.0);
    const LEAST_CENTS: f32 = -300.0;
    const STEPS_PER_CENT: f32 = 7.0;

    pub const LOWEST: Self = Self(0);

    pub fn new(pitch: Hz) -> Self {
        Self::from_cents(Self::cents_of(pitch))
    }

    /// Above the bottom, unrounded.
    pub fn cents_of(pitch: Hz) -> f32 {
        pitch.above(Self::BOTTOM).0 as f32
    }

    /// The same to a quarter of a cent, and quicker.
    pub fn rough_cents_of(pitch: Hz) -> f32 {
        1200.0 * log2((pitch.0 / Self::BOTTOM.0) as f32)
    }

    /// From cents above the bottom.
    pub fn from_cents(cents: f32) -> Self {
        Self((Self::STEPS_PER_CENT * (cents - Self::LEAST_CENTS) + 0.5) as u16)
    }

    /// Above the bottom.
    pub fn cents(self) -> f32 {
        f32::from(self.0) / Self::STEPS_PER_CENT + Self::LEAST_CENTS
    }

    /// The pitch at so many cents above the bottom.
    pub fn hz(cents: f32) -> Hz {
        Self::BOTTOM.shifted(perde_tuning::Cents(f64::from(cents)))
    }
}

/// The evidence of one hop. It is plain data, and small, so a take can keep it and decode it again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Observation {
    pub(super) pitches: [Pitch; CANDIDATES],
    /// For each candidate, the one before it on its likeliest path.
    pub(super) previous: [u8; CANDIDATES],
    /// The candidate to trace the path back from.
    pub(super) best: u8,
    /// In 255ths.
    pub(super) brightness: u8,
    /// In hundredths of a decibel.
    pub(super) level: i16,
    pub features: FrameFeatures,
}

impl Observation {
    /// What the tracker reports while it sleeps through digital silence.
    pub const SILENT: Self = Self {
        pitches: [Pitch(0); CANDIDATES],
        previous: [0; CANDIDATES],
        best: 0,
        brightness: 0,
        level: i16::MIN,
        features: FrameFeatures::ZERO,
    };

    pub(super) fn is_silent(&self) -> bool {
        self.level == Self::SILENT.level
    }

    /// The input's RMS level.
    pub fn level(&self) -> Decibels {
        Decibels((f32::from(self.level) / 100.0).max(Decibels::SILENCE.0))
    }

    /// Each observation's candidate on the one best path through them all.
    pub fn best_path(observations: &[Self]) -> Vec<u8> {
        let mut path = vec![0; observations.len()];
        let mut candidate = observations.last().map_or(0, |last| last.best);
        for (observation, chosen) in observations.iter().zip(&mut path).rev() {
            *chosen = candidate;
            candidate = observation.previous[usize::from(candidate)];
        }
        path
    }

    /// This observation with its choice revised to a candidate from [`best_path`](Self::best_path).
    pub fn choosing(&self, candidate: u8) -> Self {
        Self { best: candidate, ..*self }
    }

    /// The best candidate's pitch, in cents above 32 Hz.
    pub fn best_cents(&self) -> f32 {
        self.pitches[usize::from(self.best)].cents()
    }
}
