//! What the tracker says of one instant.

use perde_tuning::{Decibels, Hz, Seconds};

use super::decimator::{HOP_SAMPLES, RATE};

/// The time from one frame to the next, at every sample rate: 4 ms.
pub const HOP: Seconds = Seconds(HOP_SAMPLES as f64 / RATE as f64);

/// The spans, in hops, over which a frame says whether a note began.
pub(super) const ONSET_SPANS: [usize; 8] = [2, 4, 7, 11, 16, 24, 36, 56];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// `None` where nothing pitched sounds.
    pub pitch: Option<Hz>,
    /// How sure it is that something pitched sounds, from 0 to 1. It stays high for a pitch that the gate or the
    /// source's range shut out.
    pub confidence: f32,
    /// The input's RMS level.
    pub level: Decibels,
    /// From 0 for a dull tone to 1 for a harsh one.
    pub brightness: f32,
    /// How sure it is that the pitch is on its note, vibrato included, and not on the way to it or from it.
    pub arrived: f32,
    /// How likely it is, in 255ths, that the sounding note began within each of a few spans.
    pub onset_within: [u8; ONSET_SPANS.len()],
}

impl Frame {
    pub const SILENT: Self = Self {
        pitch: None,
        confidence: 0.0,
        level: Decibels::SILENCE,
        brightness: 0.0,
        arrived: 0.0,
        onset_within: [0; ONSET_SPANS.len()],
    };

    /// How likely it is that the sounding note began within the last `hops`.
    pub fn began_within(&self, hops: usize) -> f32 {
        let spans = ONSET_SPANS.partition_point(|&span| span <= hops);
        self.onset_within[..spans].iter().max().map_or(0.0, |&share| f32::from(share) / 255.0)
    }
}
