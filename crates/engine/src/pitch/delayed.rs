//! Decodes a stream of observations a fixed number of hops behind the newest.
//!
//! The pass backwards from the newest hop is spread over several hops, and begins again when it reaches the one that is
//! due. So every hop costs the same, and a frame has seen at least three quarters of the lookahead.

use perde_tuning::Seconds;

use super::decoder::{Decoder, Hindsight, apply_voicing};
use super::two_way::Backward;
use super::{Frame, HOP, Observation};
use crate::settings::Hearing;
use crate::{Lookahead, Settings};

/// The hops that the pass goes back for each that comes.
const PACE: usize = 7;
const MOST_WAITING: usize = (Lookahead::LONGEST.0 / HOP.0 + 1.5) as usize;
const _: () = assert!(MOST_WAITING < PACE * (PACE + 1), "a pass must begin by catching up on the hops that it missed");

pub struct DelayedDecoder {
    decoder: Decoder,
    hops: usize,
    /// The latest estimate of each hop that was waiting when the pass began, and how many it has still to reach.
    estimates: Vec<Frame>,
    left: usize,
    hindsight: Hindsight,
    /// Whether the last frame that was due was voiced.
    voiced: bool,
    frames: Vec<Frame>,
}

impl DelayedDecoder {
    pub fn new() -> Self {
        let [estimates, frames] = [(); 2].map(|()| Vec::with_capacity(MOST_WAITING));
        let (decoder, hindsight) = (Decoder::new(MOST_WAITING), [Backward::EMPTY; 2]);
        Self { decoder, hops: 0, estimates, left: 0, hindsight, voiced: false, frames }
    }

    pub fn reset(&mut self, lookahead: Seconds) {
        self.decoder.reset();
        self.estimates.clear();
        (self.hops, self.left, self.voiced) = (Lookahead::hops(lookahead), 0, false);
    }

    /// The frame that is now due, followed by the provisional ones after it. Empty until the lookahead has filled.
    pub fn push(&mut self, observation: &Observation, settings: &Settings) -> &[Frame] {
        self.frames.clear();
        self.decoder.finds_notes = settings.hearing() == Hearing::Voice;
        if self.hops == 0 {
            self.frames.push(self.decoder.decode_now(observation, settings));
            return &self.frames;
        }
        let waiting = self.decoder.push(observation);
        if self.left == 0 {
            self.decoder.trace_path();
            self.estimates.resize(waiting, Frame::SILENT);
            (self.left, self.hindsight) = (waiting, [Backward::EMPTY; 2]);
        }
        let first = self.left.saturating_sub(PACE);
        self.decoder.estimate(first, &mut self.estimates[first..self.left], &mut self.hindsight);
        self.left = first;
        if waiting > self.hops {
            self.frames.extend(&self.estimates);
            apply_voicing(&mut self.frames, self.voiced, settings);
            (self.voiced, self.left) = (self.frames[0].pitch.is_some(), self.left.saturating_sub(1));
            self.estimates.remove(0);
            self.decoder.give_up(1);
        }
        &self.frames
    }
}
