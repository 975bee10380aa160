//! The pitch of a performance at one fixed, slow rate, whatever tracked it.

use perde_tuning::{Cents, Hz, Seconds};

use crate::pitch::{Frame, HOP};

/// The time from one pitch to the next, in seconds. Longer, and a vibrato's cycle has too few to average; shorter
/// only costs time.
pub const STEP: f32 = 0.02;

/// A pause is kept up to this many steps. A longer one says no more about the phrase, and would fill the memory of an
/// instance left listening.
const LONGEST_PAUSE: usize = 100;

/// Pitches outside this range are no melody.
const AUDIBLE_HZ: std::ops::RangeInclusive<f64> = 20.0..=8000.0;

/// What pitches are counted from.
const ORIGIN: Hz = Hz(440.0);

pub fn to_cents(pitch: Hz) -> f32 {
    pitch.above(ORIGIN).0 as f32
}

pub fn to_hz(cents: f32) -> Hz {
    ORIGIN.shifted(Cents(f64::from(cents)))
}

/// What recognition listens to. It grows by 200 bytes for each second of music, so it is not for the audio thread.
#[derive(Clone, Debug, Default)]
pub struct Melody {
    /// Cents above `ORIGIN`, one a step; NaN in a pause.
    #[doc(hidden)]
    pub steps: Vec<f32>,
    /// The time pushed since the last step, in steps.
    owed: f64,
    /// How many steps the pause at the end has lasted.
    pause: usize,
}

impl Melody {
    #[doc(hidden)]
    pub fn from_frames(frames: &[Frame]) -> Self {
        Self::from_pitches(HOP, frames.iter().map(|frame| frame.pitch))
    }

    /// Takes a pitch track with one value every `hop`.
    pub fn from_pitches(hop: Seconds, pitches: impl IntoIterator<Item = Option<Hz>>) -> Self {
        let mut melody = Self::default();
        pitches.into_iter().for_each(|pitch| melody.push(pitch, hop));
        melody
    }

    /// Adds a pitch, or a pause, that lasts for `length`.
    pub fn push(&mut self, pitch: Option<Hz>, length: Seconds) {
        self.owed += length.0.max(0.0) / f64::from(STEP);
        let count = self.owed as usize;
        self.owed -= count as f64;
        if count == 0 {
            return;
        }
        if let Some(pitch) = pitch.filter(|pitch| AUDIBLE_HZ.contains(&pitch.0)) {
            self.steps.extend(std::iter::repeat_n(to_cents(pitch), count));
            self.pause = 0;
        } else {
            let count = count.min(LONGEST_PAUSE - self.pause);
            self.steps.extend(std::iter::repeat_n(f32::NAN, count));
            self.pause += count;
        }
    }

    /// Forgets all but the end. A long pause counts as two seconds.
    #[doc(hidden)]
    pub fn keep_last(&mut self, length: Seconds) {
        let kept = (length.0 / f64::from(STEP)) as usize;
        self.steps.drain(..self.steps.len().saturating_sub(kept));
    }

    /// The middle pitch of the last half second that sounded.
    #[doc(hidden)]
    pub fn last_note(&self) -> Option<Hz> {
        let sounding = self.steps.iter().rev().copied().filter(|cents| !cents.is_nan());
        let mut close: Vec<f32> = sounding.take((0.5 / STEP) as usize).collect();
        close.sort_by(f32::total_cmp);
        close.get(close.len() / 2).copied().map(to_hz)
    }

    /// Every pitch that sounded, each standing for the same length of time.
    #[doc(hidden)]
    pub fn pitches(&self) -> impl Iterator<Item = Hz> {
        self.steps.iter().filter(|cents| !cents.is_nan()).map(|&cents| to_hz(cents))
    }
}
