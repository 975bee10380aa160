//! What the tracker says of one instant.

use crate::tuning::{Decibels, Hz, Seconds};

/// The time from one frame to the next, at every sample rate.
pub const HOP: Seconds = Seconds(0.004);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// `None` where nothing pitched sounds.
    pub pitch: Option<Hz>,
    /// How sure it is that something pitched sounds, from 0 to 1.
    pub confidence: f32,
    /// The input's RMS level.
    pub level: Decibels,
    /// From 0 for a pure tone to 1 for a harsh one.
    pub brightness: f32,
    /// How likely it is, in 255ths, that the sounding note began within the last 1, 2, 3... of these spans.
    pub youth: [u8; 8],
}

impl Frame {
    pub const SILENT: Self =
        Self { pitch: None, confidence: 0.0, level: Decibels::SILENCE, brightness: 0.0, youth: [0; 8] };
}
