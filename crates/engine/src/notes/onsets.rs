//! Turns the note network's probabilities into onsets, each given once.

use crate::pitch::Frame;

/// The network may place one onset this many hops later than it first did, and still mean the same one.
const SAME_ONSET_HOPS: usize = 12;
/// Live, an onset with no change of pitch must stay likely for this many more hops, in which a new pitch may show.
const DOUBT_HOPS: usize = 2;
/// How likely an onset must be at no sensitivity, live and with lookahead, and how much less at full sensitivity.
const NEEDED_LIVE: f32 = 0.92;
const NEEDED_AHEAD: f32 = 0.88;
const SENSITIVITY_RANGE: f32 = 0.8;

/// What stands behind a frame's probabilities.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    Ahead,
    Live,
    /// The pitch has left the note too, which bears an onset out.
    LiveAndMoved,
}

#[derive(Clone, Copy)]
pub struct Onsets {
    /// Hops since the last.
    age: usize,
    /// Hops for which another has been likely.
    likely_for: usize,
}

impl Default for Onsets {
    fn default() -> Self {
        Self { age: usize::MAX / 2, likely_for: 0 }
    }
}

impl Onsets {
    /// Just after an onset.
    pub const FRESH: Self = Self { age: 0, likely_for: 0 };

    pub fn age(&self) -> usize {
        self.age
    }

    /// Moves on to `frame`, and says whether a note begins there.
    pub fn step(&mut self, frame: &Frame, sight: Sight, sensitivity: f32) -> bool {
        self.age += 1;
        let likelihood = frame.note.began_within(self.age.saturating_sub(SAME_ONSET_HOPS));
        let needed = match sight {
            Sight::Ahead => NEEDED_AHEAD,
            Sight::Live | Sight::LiveAndMoved => NEEDED_LIVE,
        } - SENSITIVITY_RANGE * sensitivity;
        self.likely_for = if likelihood > needed { self.likely_for + 1 } else { 0 };
        let begins = self.likely_for > if sight == Sight::Live { DOUBT_HOPS } else { 0 };
        if begins {
            *self = Self::FRESH;
        }
        begins
    }
}
