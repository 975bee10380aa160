//! The engine as the audio thread runs it. Only `new` allocates.

use super::follower::Follower;
use super::{Lookahead, Settings};
use crate::notes::{NoteEvent, Segmenter};
use crate::pitch::{Frame, Observation, Tracker};
use crate::tuning::{Hz, Seconds};

/// Receives what the engine finds. Each `offset` is an index into the samples being processed, and never falls.
pub trait Listener {
    /// The evidence of the hop that ends at `offset`. It is never delayed by the lookahead.
    fn observation(&mut self, _offset: usize, _observation: &Observation) {}

    /// The decision about the instant one lookahead before `offset`.
    fn frame(&mut self, _offset: usize, _frame: &Frame) {}

    /// An event one lookahead before `offset`.
    fn note(&mut self, offset: usize, event: NoteEvent);
}

pub struct Engine {
    rate: Hz,
    lookahead: Seconds,
    tracker: Tracker,
    follower: Follower,
    segmenter: Segmenter,
}

impl Engine {
    pub fn new(rate: Hz) -> Self {
        let follower = Follower::new();
        Self { rate, lookahead: Seconds(0.0), tracker: Tracker::new(rate), follower, segmenter: Segmenter::default() }
    }

    /// Forgets the past, sounding notes included: whoever was sent their starts must end them.
    pub fn reset(&mut self) {
        self.tracker.reset();
        self.follower.reset(self.lookahead);
        self.segmenter.release(&mut |_| {});
    }

    /// Sets the lookahead, and [resets](Self::reset).
    pub fn set_lookahead(&mut self, lookahead: Seconds) {
        self.lookahead = Seconds(lookahead.0.clamp(0.0, Lookahead::LONGEST.0));
        self.reset();
    }

    /// The lookahead in samples: the latency to report, and to delay the audio by.
    pub fn latency(&self) -> usize {
        (self.lookahead.0 * self.rate.0).round() as usize
    }

    /// Takes mono samples, in blocks of any size.
    pub fn process(&mut self, samples: &[f32], settings: &Settings, listener: &mut impl Listener) {
        self.tracker.process(samples, settings.source, |offset, observation| {
            listener.observation(offset, observation);
            if let frames @ [frame, ..] = self.follower.push(observation, settings.limits()) {
                listener.frame(offset, frame);
                self.segmenter.step(frames, &settings.phrasing, &mut |event| listener.note(offset, event));
            }
        });
    }

    /// Ends the sounding notes at `offset`. A sound that goes on starts a new note.
    pub fn release(&mut self, offset: usize, listener: &mut impl Listener) {
        self.segmenter.release(&mut |event| listener.note(offset, event));
    }
}
