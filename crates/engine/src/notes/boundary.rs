//! Where one note gives way to the next.

use perde_tuning::{Cents, Decibels, Hz};

use crate::pitch::Frame;

/// An onset must lie this many hops after the last note was started, with lookahead and live. Fewer, and one attack
/// is heard as two; more, and quick notes run together.
const DISTINCT_HOPS: [usize; 2] = [14, 17];
/// An onset sooner than this must also move the pitch or strike hard. Fewer hops, and a bow's scrape is a note; more,
/// and a quick repeated syllable is lost.
const DOUBTFUL_HOPS: usize = 35;
/// How many hops a new note may wait to show itself. Without waiting it starts on the old note's key, in the dip
/// before its attack; with more, a soft repeat comes late.
const PATIENCE_HOPS: usize = 9;
/// How far ahead of an onset its move or its stroke is looked for.
const STROKE_HOPS: usize = 8;
/// A pitch this far from where it was has moved: more than most vibratos, and less than the smallest step.
const MOVED: Cents = Cents(50.0);
/// A level this far out of its dip is rising again, and this far, was struck.
const RISING: Decibels = Decibels(2.0);
const STRUCK: Decibels = Decibels(8.0);
/// While an onset is less likely than this, the note is taken to be going on undisturbed.
const CALM: f32 = 0.2;
/// How fast the undisturbed pitch follows, each hop. Faster, it runs on into the next note's glide.
const CALM_FOLLOW: f64 = 0.15;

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
    /// The pitch when the note was last undisturbed, and its lowest level since.
    before: Hz,
    trough: Decibels,
    home: Hz,
    /// The pitch against home, smoothed once and twice.
    drift: [Cents; 2],
}

impl Boundary {
    pub fn age(&self) -> usize {
        self.age
    }

    /// Lets a hop with no pitch go by.
    pub fn wait(&mut self) {
        self.age += 1;
    }

    /// Moves on to the first of `frames`, and says whether a new note starts there.
    pub fn crossed(&mut self, frames: &[Frame], sensitivity: f32) -> bool {
        let Some(frame @ &Frame { pitch: Some(pitch), .. }) = frames.first() else { return false };
        self.age += 1;
        let (age, distinct) = (self.age, DISTINCT_HOPS[usize::from(frames.len() == 1)]);
        if age <= distinct {
            (self.before, self.trough) = (pitch, frame.level);
        } else if frame.began_within(distinct) < CALM {
            (self.before, self.trough) = (self.before.shifted(pitch.above(self.before) * CALM_FOLLOW), frame.level);
        }
        self.trough = Decibels(self.trough.0.min(frame.level.0));

        let onset_after = |hops: usize| frame.began_within(age.saturating_sub(hops)) > 0.9 - 0.8 * sensitivity;
        self.waited = if onset_after(distinct) { self.waited + 1 } else { 0 };
        let attacked = self.waited > 0
            && self.is_ready(frames)
            && (onset_after(DOUBTFUL_HOPS) || frames.iter().take(STROKE_HOPS).any(|next| self.differs(next, STRUCK)));
        self.has_slid(pitch) || attacked
    }

    /// Whether the note after an onset has shown itself, or has been waited for long enough.
    fn is_ready(&self, frames: &[Frame]) -> bool {
        let seen = self.waited + frames.len() - 1;
        // One hop alone cannot tell an attack from the click of a note cut off.
        seen > PATIENCE_HOPS || seen > 1 && frames.iter().any(|next| next.arrived > 0.5 && self.differs(next, RISING))
    }

    /// Whether a frame has left the undisturbed pitch, or has risen by `rise`.
    fn differs(&self, frame: &Frame, rise: Decibels) -> bool {
        frame.pitch.is_some_and(|pitch| pitch.above(self.before).0.abs() > MOVED.0) || frame.level - rise > self.trough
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
