//! Where one note gives way to the next.

use crate::pitch::Frame;
use crate::tuning::{Cents, Hz};

/// An onset must lie this many hops after the last note was started, with lookahead and live. Fewer, and one attack
/// is heard as two; more, and quick notes run together.
const DISTINCT_HOPS: [usize; 2] = [8, 14];
/// How many hops a new note may wait for its pitch to arrive. Without waiting it starts on the old note's key.
const PATIENCE_HOPS: usize = 5;

/// The hops of a note over which its home pitch is averaged: past any scoop, and some cycles of vibrato long.
const HOME_HOPS: std::ops::Range<usize> = 40..170;
/// How fast each of two smoothings follows the pitch, each hop. Together they leave a tenth of a vibrato.
const DRIFT_FOLLOW: f64 = 0.04;
/// A note that has slid this far from home is another note: just under the smallest step of makam music, 4 commas.
const DRIFT: Cents = Cents(80.0);
/// No one frame pulls harder than this, so that a passing octave error is no slide.
const STRONGEST_PULL: Cents = Cents(250.0);

/// Watches a sounding note for the onset of the next.
#[derive(Clone, Copy, Default)]
pub struct Boundary {
    /// Hops since the note was started.
    age: usize,
    /// Hops for which an onset has been certain.
    waited: usize,
    home: Hz,
    /// The pitch against home, smoothed once and twice.
    drift: [Cents; 2],
}

impl Boundary {
    pub fn age(&self) -> usize {
        self.age
    }

    /// Moves on to the first of `frames`, and says whether a new note starts there.
    pub fn crossed(&mut self, frames: &[Frame], sensitivity: f32) -> bool {
        let Some(frame @ &Frame { pitch: Some(pitch), .. }) = frames.first() else { return false };
        self.age += 1;
        let live = frames.len() == 1;
        let distinct = if live { crate::pitch::tune("DL", 14.0) } else { crate::pitch::tune("DA", 8.0) } as usize;
        let base = if live { crate::pitch::tune("TL", 0.0) } else { crate::pitch::tune("TA", 0.0) };
        let onset = frame.began_within(self.age.saturating_sub(distinct)) > 0.9 - 0.8 * sensitivity + base;
        self.waited = if onset { self.waited + 1 } else { 0 };
        // One hop alone cannot tell an attack from the click of a note cut off.
        let seen = self.waited + frames.len() - 1;
        let ready = seen > crate::pitch::tune("PAT", 5.0) as usize
            || seen > crate::pitch::tune("MW", 1.0) as usize && frames.iter().any(|frame| frame.arrived > 0.5);
        self.has_slid(pitch) || onset && ready
    }

    /// Whether the pitch has moved to another note too slowly for any instant to be heard as an onset.
    fn has_slid(&mut self, pitch: Hz) -> bool {
        if self.age <= HOME_HOPS.start {
            self.home = pitch;
            return false;
        }
        let pull = Cents(pitch.above(self.home).0.clamp(-STRONGEST_PULL.0, STRONGEST_PULL.0));
        if HOME_HOPS.contains(&self.age) {
            self.home = self.home.shifted(pull * (1.0 / (self.age - HOME_HOPS.start) as f64));
            return false;
        }
        let [once, twice] = self.drift;
        self.drift = [once + (pull - once) * DRIFT_FOLLOW, twice + (once - twice) * DRIFT_FOLLOW];
        twice.0.abs() > DRIFT.0
    }

    /// How many of `frames` belong to the note that holds the first, or `None` if it goes on beyond them.
    pub fn end_in(mut self, frames: &[Frame], sensitivity: f32) -> Option<usize> {
        (1..frames.len()).find(|&hop| frames[hop].pitch.is_none() || self.crossed(&frames[hop..], sensitivity))
    }
}
