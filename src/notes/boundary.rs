//! Where one note gives way to the next.

use crate::pitch::Frame;

/// An onset must lie this many hops after the last note was started. Fewer, and one attack is heard as two; more, and
/// quick notes run together.
const DISTINCT_HOPS: usize = 8;
/// How many hops a new note may wait for its pitch to arrive. Without waiting it starts on the old note's key.
const PATIENCE_HOPS: usize = 5;

/// Watches a sounding note for the onset of the next.
#[derive(Clone, Copy, Default)]
pub struct Boundary {
    /// Hops since the note was started.
    age: usize,
    /// Hops for which an onset has been certain.
    waited: usize,
}

impl Boundary {
    pub fn age(&self) -> usize {
        self.age
    }

    /// Moves on to the first of `frames`, and says whether a new note starts there.
    pub fn crossed(&mut self, frames: &[Frame], sensitivity: f32) -> bool {
        self.age += 1;
        let needed = 0.9 - 0.8 * sensitivity;
        let onset =
            frames.first().is_some_and(|frame| frame.began_within(self.age.saturating_sub(DISTINCT_HOPS)) > needed);
        self.waited = if onset { self.waited + 1 } else { 0 };
        onset && (self.waited + frames.len() > PATIENCE_HOPS + 1 || frames.iter().any(|frame| frame.arrived > 0.5))
    }

    /// How many of `frames` belong to the note that holds the first, or `None` if it goes on beyond them.
    pub fn end_in(mut self, frames: &[Frame], sensitivity: f32) -> Option<usize> {
        (1..frames.len()).find(|&hop| frames[hop].pitch.is_none() || self.crossed(&frames[hop..], sensitivity))
    }
}
