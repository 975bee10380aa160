//! Decodes a stream of observations a fixed number of hops behind the newest.

use perde_tuning::Seconds;

use super::{Decoder, Frame, Observation};
use crate::{Lookahead, Settings};

pub struct DelayedDecoder {
    decoder: Decoder,
    hops: usize,
    live: [Frame; 1],
}

impl DelayedDecoder {
    pub fn new() -> Self {
        Self { decoder: Decoder::new(Lookahead::hops(Lookahead::LONGEST) + 1), hops: 0, live: [Frame::SILENT] }
    }

    pub fn reset(&mut self, lookahead: Seconds) {
        self.decoder.reset();
        self.hops = Lookahead::hops(lookahead);
    }

    /// The frame that is now due, followed by the provisional ones after it. Empty until the lookahead has filled.
    pub fn push(&mut self, observation: &Observation, settings: &Settings) -> &[Frame] {
        if self.hops == 0 {
            self.live = [self.decoder.decode_now(observation, settings)];
            &self.live
        } else if self.decoder.push(observation) > self.hops {
            self.decoder.decode(1, settings)
        } else {
            &[]
        }
    }
}
