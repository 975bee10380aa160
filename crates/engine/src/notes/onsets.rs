//! Turns the note network's probabilities into onsets, each given once.

use crate::pitch::Frame;

/// The network may place one onset this many hops later than it first did, and still mean the same one.
const SAME_ONSET_HOPS: usize = 12;
/// Live, an onset that is less likely than `PLAIN` must stay likely for this many more hops.
const DOUBT_HOPS: usize = 2;
const PLAIN: f32 = 0.9;
/// How likely an onset must be at no sensitivity, live and with lookahead, and how much less at full sensitivity.
const NEEDED_LIVE: f32 = 0.9;
const NEEDED_AHEAD: f32 = 0.9;
const SENSITIVITY_RANGE: f32 = 0.8;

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

    /// Moves on to `frame`, and says whether a note begins there. A `live` frame was decided with no later one in sight.
    pub fn step(&mut self, frame: &Frame, live: bool, sensitivity: f32) -> bool {
        self.age += 1;
        let likelihood = frame.note.began_within(self.age.saturating_sub(k!(SAME_ONSET_HOPS)));
        let needed = if live { k!(NEEDED_LIVE) } else { k!(NEEDED_AHEAD) } - SENSITIVITY_RANGE * sensitivity;
        self.likely_for = if likelihood > needed { self.likely_for + 1 } else { 0 };
        let begins = self.likely_for > if live && likelihood < k!(PLAIN) { k!(DOUBT_HOPS) } else { 0 };
        if begins {
            *self = Self::FRESH;
        }
        begins
    }
}
