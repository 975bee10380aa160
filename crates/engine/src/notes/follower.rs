//! One voice's frames to its notes as they stream in, with the singer's drift taken out if it is followed.

use super::{Drift, NoteEvent, Segmenter};
use crate::pitch::Frame;
use crate::{Lookahead, Settings};

pub struct Follower {
    pub drift: Drift,
    pub segmenter: Segmenter,
    moved: Vec<Frame>,
}

impl Default for Follower {
    fn default() -> Self {
        let moved = Vec::with_capacity(Lookahead::hops(Lookahead::LONGEST) + 1);
        Self { drift: Drift::default(), segmenter: Segmenter::default(), moved }
    }
}

impl Follower {
    /// As [`Segmenter::step`].
    pub fn step(&mut self, frames: &[Frame], settings: &Settings, emit: &mut impl FnMut(NoteEvent)) {
        frames.first().inspect(|frame| self.drift.hear(frame, &settings.tuning));
        let drift = self.drift.followed();
        if !settings.follow_tonic || drift.0 == 0.0 {
            return self.segmenter.step(frames, settings, emit);
        }
        frames.clone_into(&mut self.moved);
        self.moved.iter_mut().for_each(|frame| Drift::remove(drift, frame));
        self.segmenter.step(&self.moved, settings, emit);
    }
}
